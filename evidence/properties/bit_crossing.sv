// The Dandelion's crossing, at up to a fifth of the main clock: each edge gives one tick with the bit
// that it sampled, and the next edge sends the bit given at that tick.

(* probe = "u_crossing.tick" *) wire tick;
(* probe = "u_crossing.received" *) wire received;
(* probe = "u_crossing.to_send" *) wire to_send;
(* probe = "u_drive_side.outgoing" *) wire outgoing;
(* probe = "u_drive_side.toggle" *) wire toggle;
(* probe = "u_drive_side.reset" *) wire drive_reset;
(* probe = "u_drive_reset.unsettled" *) wire reset_comes;

`define DRIVE_CLOCK nrz_clock
`define RATIO 5
`include "two_clocks.sv"

reg [1:0] edges = 0, ticks = 0;
reg sampled = 0, given = 0, due = 0;
always @(posedge nrz_clock) {edges, sampled, due} <= {edges + 2'd1, nrz_read_data, given};
always @(posedge clock) if (tick) {ticks, given} <= {ticks + 2'd1, to_send};
wire [1:0] owed = edges - ticks;

always @* begin
    never_falls_behind: assert (owed <= 1);
    if (tick) delivers_the_bit_of_an_edge: assert (owed == 1 && received == sampled);
    if (rest >= 3 && !drive_rises) answers_every_edge_in_three_clocks: assert (owed == 0);
    sends_the_bit_of_the_last_tick: assert (nrz_write_data == due);
    lemma_outgoing: assert (outgoing == given);
    lemma_toggle: assert (toggle == edges[0]);
    lemma_sampled: assert (received == sampled);
    lemma_no_reset: assert (!reset_comes && !drive_reset);
    carries_ones_both_ways: cover (nrz_write_data && tick && sampled);
end
