// docs/cores/dcu4-timing.md, "Reads and writes". A pin is seen two clocks late, and the gate shows in
// the third.

`include "one_clock.sv"

(* probe = "u_channel0.u_field.writing" *) wire writing0;
(* probe = "u_channel1.u_field.writing" *) wire writing1;
(* probe = "u_channel2.u_field.writing" *) wire writing2;
(* probe = "u_channel3.u_field.writing" *) wire writing3;

// Bit n of each is channel n's.
`define DRIVES(pin) {drive3_``pin, drive2_``pin, drive1_``pin, drive0_``pin}
wire [3:0] write_gate = `DRIVES(write_gate);
wire [3:0] fit = `DRIVES(reserved) & `DRIVES(on_cylinder) & ~`DRIVES(fault);
wire [3:0] writable = ~`DRIVES(offset) & ~write_protect;
wire [3:0] has_data = {|drive3_write_data, |drive2_write_data, |drive1_write_data, |drive0_write_data};
wire [3:0] writing = {writing3, writing2, writing1, writing0};

always @(posedge clock) if (has_past) begin
    needs_a_fit_drive: assert (!(write_gate & ~$past(fit, 3)));
    needs_a_centred_unprotected_drive: assert (!(write_gate & ~$past(writable, 3)));
    needs_a_written_field: assert (!(write_gate & ~writing));
    is_never_with_read_gate: assert (!(write_gate & `DRIVES(read_gate)));
    data_needs_the_gate: assert (!(has_data & ~write_gate));
    falls_at_reset: assert (!(write_gate && $past(reset)));

    opens_on_every_drive: cover (&write_gate);
    is_shut_by_a_fault: cover ($fell(drive0_write_gate) && $past(drive0_fault, 3));
end
