// Both Wishbone ports of the Dandelion, whatever its microcode is.

`include "one_clock.sv"

localparam LONGEST = 0;
wire tags = 0, timed_out = 0;

`include "wishbone_slave.sv"
`include "wishbone_master.sv"

localparam DECODE = 0, AWAIT_MEMORY = 2, AWAIT_FIELD = 4;
(* probe = "u_channel.phase" *) wire [2:0] phase;
(* probe = "u_control.awake" *) wire awake;
(* probe = "u_field.first_clock" *) wire field_begins;
(* probe = "u_field.busy" *) wire in_field;

always @(posedge clock) if (has_past) begin
    if (!awake) lemma_dormant: assert (phase == DECODE);
    if (awake && wbm_cyc_o) lemma_awaited: assert (phase == AWAIT_MEMORY || phase == AWAIT_FIELD);
    if (in_field || field_begins) lemma_field: assert (phase == AWAIT_FIELD);
    if (field_begins) lemma_first_word: assert (!wbm_cyc_o && in_field);
end
