// docs/cores/xy751-timing.md, "The sequencer". A pin is seen two clocks late, and the gate shows in
// the third.

`include "one_clock.sv"

(* probe = "u_sequencer.engaged" *) wire engaged;
(* probe = "u_sequencer.job_search" *) wire searches;
(* probe = "u_sequencer.job_match_header" *) wire match_header;
(* probe = "u_sequencer.job_write_header" *) wire write_header;
(* probe = "u_sequencer.job_write_data" *) wire write_data;
(* probe = "u_sequencer.place_header_differs" *) wire header_differs;
(* probe = "u_sequencer.place_check_differs" *) wire check_differs;
(* probe = "u_sequencer.known" *) wire known;
(* probe = "u_registers.halted" *) wire halted;

wire write_gate = smd_tag3 && smd_bus[0];
wire fit = b0_selected != b1_selected && smd_ready && smd_on_cylinder
    && !smd_fault && !smd_seek_error && !smd_busy;
wire is_protected = smd_write_protected || write_protect;

reg [1:0] pulse_pins = 0;
always @(posedge clock) pulse_pins <= {smd_index, smd_sector};
wire pulse = |({smd_index, smd_sector} & ~pulse_pins);

wire writes = write_header || write_data;
wire header_is_good = !check_differs && !(match_header && header_differs);
wire position_is_known = !searches && known;

always @(posedge clock) if (has_past) begin
    if (write_gate) begin
        needs_a_fit_drive: assert ($past(fit, 3));
        needs_an_unprotected_drive: assert (!$past(is_protected, 3));
        needs_an_engaged_write: assert ($past(engaged && writes));
        falls_at_the_next_sector: assert (!$past(pulse, 3));
        falls_at_a_halt: assert (!$past(halted));
        falls_at_reset: assert (!$past(reset));
    end
    if ($rose(engaged)) engages_by_header_or_position: assert ($past(header_is_good || position_is_known));

    opens: cover (write_gate);
    is_shut_by_a_fault: cover ($fell(write_gate) && $past(smd_fault, 3));
end
