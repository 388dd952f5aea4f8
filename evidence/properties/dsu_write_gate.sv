// docs/cores/dcu5-timing.md, "Transfers". The mechanics' lines are synchronous, so the gate answers
// in the next clock.

`include "one_clock.sv"

(* probe = "u_transfer.has_place" *) wire has_place;
(* probe = "u_transfer.reading" *) wire reading;
(* probe = "u_transfer.lost_place" *) wire lost_place;
(* probe = "u_selection.protected_" *) wire is_protected;

wire fit = mech_spinning && mech_on_cylinder && !mech_seek_error && !mech_fault;
wire writable = !mech_write_protect && !mech_offset && !is_protected;

always @(posedge clock) if (has_past) begin
    if (heads_write_gate) begin
        needs_a_fit_drive: assert ($past(fit));
        needs_a_centred_unprotected_cylinder: assert ($past(writable));
        needs_a_write_at_its_place: assert ($past(has_place && !reading));
        falls_at_a_misplaced_index: assert (!$past(lost_place));
        falls_at_reset: assert (!$past(reset));
    end else begin
        data_needs_the_gate: assert (heads_write_data == 0);
    end

    opens: cover (heads_write_gate);
    is_shut_by_a_fault: cover ($fell(heads_write_gate) && $past(mech_fault));
end
