// The slave, against a master that may do anything.

`include "vme_bus.sv"

wire is_acknowledge = vme_iack && vme_iackin;

always @(posedge clock) if (has_past) begin
    if ($rose(vme_dtack_o)) begin
        answers_a_strobe_after_30_ns: assert ($past(strobed, 6));
        answers_only_its_own: assert ($past(is_ours || is_acknowledge, 6));
        read_data_leads_dtack:
            assert ($past(slave_drives_data) == $past(!vme_write_i, 4) || $past(vme_iack, 6));
    end
    if ($fell(vme_dtack_o) && !$past(resetting)) begin
        holds_dtack_until_the_strobes_end: assert ($past(vme_ds_i == 0, 4));
        frees_the_data_lines_first: assert (!$past(slave_drives_data));
    end
    if ($fell(slave_drives_data) && !$past(resetting))
        holds_data_until_the_strobes_end: assert ($past(vme_ds_i == 0, 3));
    if ($past(vme_dtack_o, 2) && $past(vme_ds_i == 0, 4)) drops_dtack_promptly: assert (!vme_dtack_o);

    is_read: cover ($fell(vme_dtack_o) && $past(vme_data_oe, 2) && !$past(resetting) && !vme_master_oe);
    is_written: cover ($rose(vme_dtack_o) && !vme_data_oe);
end
