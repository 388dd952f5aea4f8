// The control bus's DEM and TRA, against a drive that may do anything.

`include "massbus_cycle.sv"

(* probe = "u_cable.test_tra" *) wire test_tra;
(* probe = "u_control_bus.had_answer" *) wire had_answer;
(* probe = "u_control_bus.tra" *) wire seen_tra;
(* probe = "u_cable.enable" *) wire enabled;

// The diagnostic register can stand in for a drive's TRA.
wire tra = massbus_tra || test_tra;
wire [24:0] lines = {massbus_ds, massbus_rs, massbus_ctod, massbus_ctod ? massbus_c_o : 16'd0};

reg [24:0] last_lines = 0;
reg [3:0] were_still_for = 0;
reg [7:0] demanded_for = 0;
reg [1:0] late_tra = 0;
reg was_answered = 0, was_free = 0;
wire [3:0] still_for = lines != last_lines ? 0 : were_still_for + (were_still_for != 15);
always @(posedge clock) begin
    last_lines <= lines;
    were_still_for <= still_for;
    demanded_for <= massbus_dem ? demanded_for + 1 : 0;
    late_tra <= {late_tra[0], tra};
    was_answered <= massbus_dem && (was_answered || late_tra[1]);
    // Whether the last cycle's TRA had ended as this one's lines were set up.
    if (phase < SET_UP) was_free <= !seen_tra;
end

always @(posedge clock) if (has_past) begin
    if (massbus_dem) begin
        lines_are_deskewed_and_held: assert (still_for >= DESKEW);
        a_write_is_driven: assert (massbus_c_oe || !massbus_ctod);
        waits_for_the_last_tra: assert (was_free);
        is_never_with_init: assert (!massbus_init);
        always_ends: assert (demanded_for < TIMEOUT + DESKEW);
    end
    if ($fell(massbus_dem))
        holds_until_tra_or_the_time_out: assert (was_answered || demanded_for == TIMEOUT || massbus_init);

    if (phase >= SET_UP) lemma_began: assert (was_free && !massbus_init);
    if (phase == SET_UP) lemma_set_up: assert (timer < DESKEW && still_for + timer >= DESKEW - 1);
    if (massbus_dem && phase == DEMAND) lemma_demand: assert (demanded_for + timer == TIMEOUT - 1);
    if (massbus_dem && phase == SETTLE)
        lemma_settle: assert (was_answered && demanded_for + timer < TIMEOUT + DESKEW);
    if (had_answer && phase != IDLE)
        lemma_answer: assert (phase >= DEMAND && (was_answered || !enabled));

    a_write_is_answered: cover ($fell(massbus_dem) && $past(massbus_ctod && massbus_tra) && !massbus_init);
end
