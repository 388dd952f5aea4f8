// The slave, against a master that may do anything, even give up. Its includer sets `LONGEST`, the
// most clocks that an access lasts after its first.

(* probe = "u_slave.beginning" *) wire access_begins;
(* probe = "u_slave.accessing" *) wire accessing;
(* probe = "u_slave.awaited" *) wire awaited;
(* probe = "u_slave.answering" *) wire answering;

wire strobed = wbs_cyc_i && wbs_stb_i;
wire goes_on = strobed && !wbs_ack_o && !reset;

// The cycle's clocks so far, whether it has had its access, and that access's clocks so far.
reg [10:0] waited = 0, spent = 0;
reg was_accessed = 0, has_given_up = 0;
always @(posedge clock) begin
    waited <= goes_on ? waited + 1 : 0;
    was_accessed <= goes_on && (was_accessed || access_begins);
    spent <= accessing ? spent + 1 : 0;
    has_given_up <= !reset && (has_given_up || (accessing && !strobed));
end

always @(posedge clock) if (has_past) begin
    if (wbs_ack_o) begin
        answers_only_a_strobe: assert (strobed);
        answers_only_after_its_own_access: assert (was_accessed);
    end
    if (access_begins) accesses_once_in_a_cycle: assert (waited != 0 && !was_accessed);
    if (access_begins && !$past(reset, 2)) rests_between_accesses: assert (!$past(accessing, 2));
    // The cycle may have to wait for an access that its master gave up.
    always_answers: assert (waited <= 2 * LONGEST + 4);
    if ($past(reset)) is_silent_after_reset: assert (!wbs_ack_o);

    lemma_beginning: assert (!access_begins || (accessing && awaited && spent == 0));
    lemma_phases: assert (!(accessing && answering));
    lemma_accessed: assert (was_accessed == ((answering || accessing) && awaited && !access_begins));
    if (accessing) lemma_spent: assert (spent <= LONGEST);
    if (accessing) lemma_access: assert (waited <= (awaited ? LONGEST + 3 + spent : spent));
    if (answering && !awaited) lemma_rest: assert (waited <= LONGEST + 1);
    if (!accessing && !answering) lemma_idle: assert (waited <= LONGEST + 2);

    is_read: cover (wbs_ack_o && !wbs_we_i);
    is_answered_after_one_given_up: cover (wbs_ack_o && has_given_up);
end
