// The master, against a slave that may do anything. Its includer sets `tags`, the lines of its own
// that go with a cycle, and `timed_out`.

wire cycle_ends = wbm_cyc_o && (wbm_ack_i || wbm_err_i);
wire [127:0] lines = {tags, wbm_adr_o, wbm_we_o, wbm_sel_o, wbm_we_o ? wbm_dat_o : 1'b0};

always @(posedge clock) if (has_past) begin
    strobes_just_within_a_cycle: assert (wbm_stb_o == wbm_cyc_o);
    if (wbm_cyc_o) selects_a_byte: assert (wbm_sel_o != 0);
    if ($past(wbm_cyc_o && !cycle_ends && !timed_out && !reset))
        holds_its_lines_until_answered: assert (wbm_cyc_o && $stable(lines));
    if ($past(cycle_ends)) ends_when_answered: assert (!wbm_cyc_o);
    if ($past(reset)) leaves_at_reset: assert (!wbm_cyc_o);

    writes_after_a_wait: cover (cycle_ends && wbm_we_o && $past(wbm_cyc_o));
    reads_after_a_wait: cover (cycle_ends && !wbm_we_o && $past(wbm_cyc_o));
end
