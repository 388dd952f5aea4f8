// Both Wishbone ports of the RH20, whatever comes down the CBus and the Massbus.

`include "one_clock.sv"

localparam LONGEST = 395;
wire tags = wbm_we_o && wbm_tgd_o, timed_out = 0;

`include "wishbone_slave.sv"
`include "wishbone_master.sv"

(* probe = "waited" *) wire [11:0] own_count;
(* probe = "u_channel.step" *) wire [3:0] step;

always @(posedge clock) if (has_past) begin
    if (accessing) lemma_count: assert (own_count == spent);
    if (wbm_cyc_o) lemma_no_step: assert (step == 0);
end
