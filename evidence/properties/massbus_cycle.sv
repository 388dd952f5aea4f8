// What the proofs of the Massbus's control bus share. Times are in clocks of 20 ns.

`include "one_clock.sv"

localparam DESKEW = 12, TIMEOUT = 75;

localparam IDLE = 0, WAIT = 1, SET_UP = 2, DEMAND = 3, SETTLE = 4;
(* probe = "u_control_bus.phase" *) wire [2:0] phase;
(* probe = "u_control_bus.timer" *) wire [8:0] timer;
(* probe = "u_control_bus.is_write" *) wire is_write;
(* probe = "u_control_bus.ctod" *) wire ctod;
(* probe = "u_control_bus.dem" *) wire dem;

always @(posedge clock) if (has_past) begin
    lemma_phase: assert (phase <= SETTLE);
    lemma_dem: assert (!dem || phase >= DEMAND);
    lemma_ctod: assert (ctod == (phase >= SET_UP && is_write));
end
