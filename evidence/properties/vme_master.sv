// The master, against a slave that may do anything.

`include "vme_bus.sv"

(* probe = "u_master.timed_out" *) wire timed_out;

wire [39:0] lines = {vme_master_oe, vme_address_o, vme_am_o, vme_lword_o, vme_write_o};

always @(posedge clock) if (has_past) begin
    strobes_go_together: assert (vme_as_o == (vme_ds_o != 0));
    if ($rose(vme_master_oe)) waits_for_the_last_master: assert (!$past(vme_as_i || answered, 3));
    if (vme_as_o) begin
        drives_what_it_strobes: assert (vme_master_oe && (vme_data_oe || !vme_write_o));
        sets_up_for_35_ns_and_holds:
            assert (lines == $past(lines) && lines == $past(lines, 2) && lines == $past(lines, 3));
        if ($past(vme_as_o)) holds_the_strobes: assert ($stable(vme_ds_o));
    end
    if ($rose(vme_as_o)) begin
        rests_for_40_ns: assert (!$past(vme_as_o, 2) && !$past(vme_as_o, 3));
        waits_for_the_last_answer_to_end: assert (!$past(answered, 3));
    end
    if ($fell(vme_as_o) && !$past(resetting))
        holds_until_answered_or_timed_out: assert ($past(answered, 3) || $past(timed_out));
    if ($past(resetting)) leaves_at_reset: assert (!vme_master_oe && !vme_data_oe);

    is_answered: cover ($fell(vme_as_o) && !$past(resetting) && $past(vme_dtack_i, 3));
end
