// RUN, EBL, OCC and WCLK, against a drive that may do anything. A pin is seen two clocks late.

`include "one_clock.sv"

localparam IDLE = 0, ACTIVE = 1;
(* probe = "u_transfer.stage" *) wire [1:0] stage;
(* probe = "u_transfer.blocks" *) wire [9:0] blocks;
(* probe = "u_transfer.run" *) wire run;
(* probe = "u_transfer.done" *) wire done;
(* probe = "u_transfer.stop" *) wire stop;
(* probe = "u_transfer.fatal" *) wire fatal;
(* probe = "u_transfer.begin_" *) wire begins;
(* probe = "u_transfer.writing" *) wire writing;
(* probe = "u_cable.test_ebl" *) wire test_ebl;
(* probe = "u_cable.test_sclk" *) wire test_sclk;
(* probe = "u_cable.enable" *) wire enabled;

wire is_active = stage == ACTIVE;
wire is_last_block = &blocks;
wire is_aborted = stop || fatal;

// The diagnostic register can stand in for a drive's EBL and SCLK.
wire ebl = massbus_ebl || (enabled && test_ebl);
wire sclk = massbus_sclk || test_sclk;
reg [2:0] late_ebl = 0;
always @(posedge clock) late_ebl <= reset ? 0 : {late_ebl[1:0], ebl};
wire last_block_ends = late_ebl[2:1] == 2'b01 && is_last_block;

always @(posedge clock) if (has_past) begin
    if (begins) a_command_waits_for_occ_to_fall: assert (!$past(massbus_occ, 6));
    if ($rose(done)) done_waits_for_occ_to_fall: assert (!$past(massbus_occ, 3));
    if (massbus_run) begin
        run_needs_a_transfer: assert (is_active);
        run_falls_at_the_last_ebl: assert (!$past(is_active && last_block_ends && !begins));
        a_write_is_driven: assert (massbus_d_oe || !writing);
    end
    if ($fell(massbus_run) && enabled)
        run_holds_until_then: assert ($past(last_block_ends || is_aborted || begins));
    if (massbus_wclk)
        wclk_echoes_sclk_in_a_write: assert ($past(sclk, 3) && $past(writing));
    lemma_run: assert (!run || is_active);

    a_transfer_ends: cover ($fell(massbus_run) && enabled && $past(last_block_ends));
    a_word_is_clocked: cover (massbus_wclk);
end
