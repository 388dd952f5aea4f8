// Both Wishbone ports of the 751, whatever its firmware does.

`include "one_clock.sv"

localparam LONGEST = 0;
wire [5:0] tags = wbm_tga_o;
(* probe = "u_dma.timed_out" *) wire timed_out;

`include "wishbone_slave.sv"
`include "wishbone_master.sv"

(* probe = "u_master.pace" *) wire [3:0] pace;
(* probe = "u_master.setting_up" *) wire setting_up;

always @(posedge clock) if (has_past) begin
    if (setting_up) lemma_set_up: assert (pace == 9 && !wbm_cyc_o);
    if (wbm_cyc_o) lemma_pace: assert (pace >= 3);
end
