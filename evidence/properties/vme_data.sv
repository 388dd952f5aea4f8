// The slave and the master share one data register. On a bus whose other boards keep the rules, neither
// disturbs the other's data.

`include "vme_bus.sv"

wire grant = vme_bgin[LEVEL];
wire may_be_ours = is_ours || (vme_iack && vme_iackin);

always @(posedge clock) begin
    // The lines show what the core drives, and it is not told to move data to its own registers.
    if (vme_dtack_o) assume (vme_dtack_i);
    if (vme_master_oe) assume (vme_as_i == vme_as_o && !may_be_ours);
    // A grant lasts until it is taken or passed on, and meanwhile no other master begins a cycle.
    if ($past(grant && !vme_bbsy && !vme_bgout[LEVEL])) assume (grant);
    if ($rose(vme_as_i) && !vme_master_oe) assume (!vme_bbsy && (!grant || vme_bgout[LEVEL]));
    // A master waits for the last answer to end, and holds its cycle until the next.
    if ($rose(strobed && may_be_ours)) assume (!vme_dtack_o);
    if ($past(strobed && may_be_ours && !vme_dtack_o)) assume (strobed && may_be_ours);
end

always @(posedge clock) if (has_past) begin
    if (vme_dtack_o && slave_drives_data) read_data_holds_under_dtack: assert ($stable(vme_data_o));
    if (vme_as_o && vme_write_o) begin
        write_data_is_set_up_and_held: assert ($stable(vme_data_o) && vme_data_o == $past(vme_data_o, 3));
    end
    if (cycle >= SETTLE && cycle <= DRIVE)
        lemma_in_step: assert (strobed && $past(strobed && may_be_ours, 3) && may_be_ours);
    lemma_one_role_at_a_time: assert (!(vme_master_oe && cycle >= SETTLE));

    is_read_and_then_writes: cover (vme_as_o && vme_write_o && $past(vme_dtack_o && slave_drives_data, 10));
end
