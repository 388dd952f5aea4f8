// docs/cores/dandelion-timing.md, "Write gate". A pin is seen two clocks late, and the gate shows in
// the third.

`include "one_clock.sv"

(* probe = "u_guard.is_header" *) wire is_header;
(* probe = "u_guard.field_ended" *) wire field_ended;
(* probe = "u_guard.header_accepted" *) wire header_accepted;
(* probe = "u_control.running" *) wire running;

wire fit = drive_ready && drive_seek_complete && !drive_write_fault && !write_protect;
wire memory_fails = mem_request && mem_ack && mem_error;

// Whether the latest header left no overrun, CRC error or verify error in the status.
reg header_was_clean = 0;
always @(posedge clock)
    if (reset) header_was_clean <= 0;
    else if (field_ended && is_header) header_was_clean <= status[2:0] == 0;

always @(posedge clock) if (has_past) begin
    if (drive_write_gate) begin
        needs_a_fit_drive: assert ($past(fit, 3));
        needs_a_selected_drive_at_rest: assert (drive_select && !drive_step);
        needs_a_clean_header: assert ($past(is_header || header_was_clean));
        falls_at_a_memory_error: assert (!$past(memory_fails && running, 2));
        falls_at_reset: assert (!$past(reset));
    end
    lemma_accepted: assert (!header_accepted || header_was_clean);

    opens_behind_a_header: cover (drive_write_gate && $past(!is_header));
    is_shut_by_a_fault: cover ($fell(drive_write_gate) && $past(drive_write_fault, 3));
end
