// Both Wishbone ports of a DCU, whatever its channels ask for.

`include "one_clock.sv"

localparam LONGEST = 3;
wire tags = 0, timed_out = 0;

`include "wishbone_slave.sv"
`include "wishbone_master.sv"

(* probe = "u_bridge.waited" *) wire [1:0] own_count;
(* probe = "u_bridge.beat" *) wire [1:0] beat;
(* probe = "u_memory.phase" *) wire [6:0] phase;
(* probe = "u_memory.requesting" *) wire requesting;
(* probe = "u_memory.bursting" *) wire bursting;
(* probe = "u_memory.showing" *) wire showing;

wire [7:0] stages = {requesting, phase};

always @(posedge clock) if (has_past) begin
    lemma_count: assert (own_count == (accessing ? spent : 0));
    lemma_stages: assert ((stages & (stages - 8'd1)) == 0 && bursting == (stages != 0));
    lemma_parcels: assert (showing == |phase[5:2] && beat == {|phase[5:4], phase[5] || phase[3]});
    if (wbm_cyc_o) lemma_whole_word: assert (phase[5:0] == 0);
    if (wbm_cyc_o && !wbm_we_o) lemma_fetch: assert (requesting);
end
