// The counts that both FIFOs keep, at up to half the main clock: more than the two fifths promised.
// The including file gives the probes.

`define RATIO 2
`include "two_clocks.sv"

always @* assume (!vme_sysreset);

function [1:0] gray(input [1:0] count);
    gray = count ^ count >> 1;
endfunction

reg [2:0] edges = 0, ticks = 0;
always @(posedge `DRIVE_CLOCK) edges <= edges + 1;
always @(posedge clock) ticks <= ticks + tick;
wire [2:0] owed = edges - ticks;

always @* begin
    one_bit_of_the_pointer_changes_at_a_time: assert (drive_slot == gray(edges));
    ticks_follow_the_slots: assert (slot == gray(ticks));
    never_falls_behind: assert (owed <= 2);
    ticks_only_for_an_edge: assert (!tick || owed != 0);
    if (rest >= 3 && !drive_rises) answers_every_edge_in_three_clocks: assert (owed == 0);
    lemma_no_reset: assert (!reset_comes && !drive_reset);
end
