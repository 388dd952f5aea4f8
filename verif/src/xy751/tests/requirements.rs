//! What the firmware and the disk side must do. A § is a section of the 751's manual.

use crate::plan::Requirement;

macro_rules! requirements {
    ($($section:literal, $text:literal: $($test:ident),+;)*) => {
        &[$(Requirement { section: $section, text: $text, tests: &[$(stringify!($test)),+] }),*]
    };
}

pub const REQUIREMENTS: &[Requirement] = requirements! {
    "§1.6", "A transfer has an implied seek, and crosses heads and cylinders":
        a_transfer_spirals_over_heads_and_cylinders, the_last_two_tracks_of_an_m2333_move_at_full_speed;
    "§1.6", "Several IOPBs run in one revolution":
        contiguous_iopbs_run_in_one_turn_a_track, four_iopbs_for_one_track_run_in_one_turn_in_any_order;
    "§1.6", "The 32-bit ECC corrects 11 bits and detects 22; the 48-bit one, 14 and 28":
        mode_2_corrects_every_length_of_burst_and_goes_on, a_burst_past_the_span_is_a_hard_error;
    "§1.7", "At 1:1 and up to 24 Mbit/s, no revolution is lost at a head switch or to a correction":
        at_24_mbit_no_turn_is_lost_at_a_head_switch, no_turn_is_lost_to_a_mode_2_correction,
        suns_sector_sizes_lose_no_turn_even_without_their_spare,
        the_smallest_and_largest_sectors_also_run_at_1_to_1, a_filling_queue_costs_a_transfer_in_word_mode_no_turn;
    "§1.7", "Drives of different rates are mixed, and each keeps its own time":
        two_drives_differ_in_size_code_and_rate, the_spindles_speed_and_the_read_clocks_phase_do_not_matter;
    "§2.3", "Without jumper JE 1-2 only fields 5 and 5A are set, with code 01":
        the_lockout_jumper_lets_only_the_sizes_change;
    "§2.9.2", "A runt of six bytes or more is neither counted nor formatted":
        the_sector_count_has_spares_but_no_runt, a_format_names_each_sector_marks_spares_and_erases_the_runt;
    "§2.9.5", "Bus bit 10 carries cylinders past 1023": cylinders_past_1023_use_bus_bit_10;
    "§3.3.1", "47 addresses can be pending": forty_seven_addresses_wait_and_the_next_stays_pending;
    "§3.3.1", "CRST releases the drives and stops the sequencer":
        a_dual_port_drive_is_kept_until_it_is_released, each_reset_ends_a_write_at_once_and_spoils_one_sector;
    "§4.1.3", "Byte 2 has the drive's lines, DPB, SR and CSE":
        the_status_byte_shows_the_iopbs_own_drive, the_buffer_rides_out_8_kib_and_then_a_revolution_slips,
        a_busy_drive_is_awaited_for_two_seconds_or_taken_by_priority;
    "§4.1.6", "Units 0 to 7 work on either B cable": any_unit_number_works_on_either_b_cable;
    "§4.2, §5.8, §5.11", "Controller parameters are written and read, with the type and the PROM's number":
        controller_parameters_read_back_with_the_boards_identity;
    "§4.3, §5.9, §5.12", "Drive parameters are written and read, with the sectors counted":
        each_unit_has_drive_parameters_for_each_medium, the_sector_count_has_spares_but_no_runt;
    "§4.3.1", "C450 reads and writes the 450's format, but does not format":
        mode_450_has_its_own_header_and_swaps_data_bytes;
    "§4.3.1", "EC32 chooses the header's check and the data's code":
        raw_reads_give_the_header_the_data_and_both_checks, a_pack_in_the_other_code_is_not_read;
    "§4.4, §5.10, §5.13", "Format parameters are written and read; an illegal field gives 15 to 1B":
        format_parameters_read_back_and_refuse_each_illegal_field;
    "§5.0.2", "Only bytes 0 to 3 are updated, but for AUD, an error or a command that returns values":
        auto_update_leaves_the_iopb_one_past_its_transfer, a_nop_changes_only_its_first_four_bytes;
    "§5.1", "NOP": a_nop_changes_only_its_first_four_bytes;
    "§5.2, §5.3", "Write and Read":
        a_transfer_spirals_over_heads_and_cylinders, queues_in_order_on_two_drives, reordered_queues_on_two_drives;
    "§5.4, §5.5, §9.3.3", "Report Current Address, with or without a seek, passes over spare and bad headers":
        seeks_report_the_first_good_header;
    "§5.6", "Start Seek completes at once": a_started_seek_is_reported_before_it_ends;
    "§5.7, §9.3.4", "Drive Reset is a fault clear and a recalibration, awaited in the background":
        a_drive_reset_clears_the_fault_and_then_recalibrates, seeks_overlap_only_when_enabled;
    "§5.14", "Read Drive Status Extended": extended_status_gives_the_bytes_of_tags_4_and_5;
    "§5.15, §5.20, §9.3.6.1", "Write and Read Track Headers": track_headers_move_in_order_from_the_index;
    "§5.16, §7.6, §8.3.1", "Write Track Format names each sector, zeroes its data and marks the spares":
        a_format_names_each_sector_marks_spares_and_erases_the_runt;
    "§5.17, §5.22, §8.20", "Raw reads and writes move physical sectors with their checks, low bit first":
        raw_reads_give_the_header_the_data_and_both_checks, an_error_is_simulated_by_a_raw_write;
    "§5.18, §5.19", "Write Defect Map, and Extended": a_defect_map_is_written_where_the_maker_puts_it;
    "§5.21, §9.3.6.4", "Verify gives 49 at the sector that differs": a_verify_names_the_sector_with_one_wrong_bit;
    "§5.23, §5.24, §8.5", "Read Defect Map, and Extended": the_makers_defect_map_is_read_from_either_place;
    "§5.25", "Diagnostics": the_diagnostics_pass_and_keep_the_parameters;
    "§6.1.2.2", "10 to 13: an illegal address, or a count of zero": addresses_past_the_drives_parameters_are_illegal;
    "§6.1.2.2", "14: a reserved command": reserved_commands_and_subfunctions_are_unimplemented;
    "§6.1.2.2", "1C and 1F: a list of the wrong length or alignment":
        a_list_of_the_wrong_length_or_alignment_moves_nothing;
    "§6.1.2.2, §6.1.2.6", "1D and 70: too few sectors, or too short": a_format_that_does_not_fit_the_drive_is_refused;
    "§6.1.2.2, §6.5", "1E and F2: an IOPB at an odd address": an_odd_iopb_address_ends_a_chain_or_is_fatal;
    "§6.1.2.2", "20: a scatter read reverts to mode 0": a_scatter_read_leaves_its_correction_to_the_host;
    "§6.1.2.4", "40: an uncorrectable error": a_burst_past_the_span_is_a_hard_error;
    "§6.1.2.4, §6.1.2.5", "41, 61 and 62: no such header, or those of another cylinder or head":
        a_failed_search_says_what_it_met_and_writes_nothing;
    "§6.1.2.4, §6.1.2.5", "42, 60 and 64: not ready, a fault, a seek error":
        each_failure_of_a_drive_has_its_code_until_a_reset;
    "§6.1.2.4", "43: the operation's time-out": a_servo_that_never_settles_times_out;
    "§6.1.2.4", "44 and 4B: memory that is silent, or gives BERR. 4A, for DMA that stops without a cause, cannot arise: the engine stops only for these":
        failing_memory_stops_a_transfer_at_its_sector;
    "§6.1.2.4", "45: an unformatted track, or missing signals":
        an_unformatted_track_is_a_sequencer_error, a_drive_without_clocks_or_pulses_is_a_sequencer_error;
    "§6.1.2.4, §9.1.5", "46: the buffer's parity": bad_parity_in_the_buffer_never_passes_as_good_data;
    "§6.1.2.4", "48: a header's check": a_header_with_a_bad_check_is_never_trusted;
    "§6.1.2.5", "63: the drive leaves its cylinder": a_drive_that_leaves_its_cylinder_in_mid_read_is_63_or_retried;
    "§6.1.2.6", "71, the 8031 firmware's check of its own state, cannot arise: this firmware has no such check, and is held to its model instead":
        queues_in_order_on_two_drives, reordered_queues_on_two_drives;
    "§6.1.2.7, §6.6", "81 and E0: the parameters' checksum":
        a_bad_parameter_checksum_is_reported_until_parameters_are_written;
    "§6.1.2.8", "90: a write to a protected drive": no_command_writes_to_an_unfit_or_protected_drive;
    "§6.2, §8.7", "A zero-latency read starts in mid-transfer, and retries an early error last":
        a_zero_latency_read_starts_with_the_sector_at_hand, an_error_early_in_a_zero_latency_read_is_retried_last,
        a_fault_early_in_a_zero_latency_read_fails_it_at_its_start;
    "§6.4.1", "Mode 0 gives 80, with a pattern and an offset":
        mode_0_stops_with_a_pattern_and_offset_that_mend_the_sector, the_driver_splits_transfers_and_corrects_in_mode_0;
    "§6.4.2", "Mode 1 gives 31, and goes on": mode_1_flags_an_error_and_delivers_it;
    "§6.4.3", "Mode 2 corrects, with 30": mode_2_corrects_every_length_of_burst_and_goes_on;
    "§8.1.1", "Sector slipping": a_slipped_track_still_moves_in_one_turn, the_driver_leans_and_slips_to_save_a_sector;
    "§8.1.2", "Cylinder sparing": a_sector_is_found_among_the_last_heads_spares;
    "§8.1.3", "Track remapping": a_remapped_track_is_followed_and_left_again;
    "§8.2, §9.4", "Chains and queues go on past an IOPB that fails":
        a_chain_returns_each_iopb_in_turn_despite_an_error, the_driver_keeps_a_long_queue_full_and_names_each_failure;
    "§8.3.2, §8.18", "Sectors have 256 to 4096 bytes, and a drive may use the alternate size":
        sectors_have_256_to_4096_bytes, two_drives_differ_in_size_code_and_rate;
    "§8.3.3", "The fields set the gaps and the gates": the_fields_set_the_gaps_and_the_gates;
    "§8.3.4", "Interleave": interleave_spreads_the_sectors_and_is_invisible;
    "§8.4.1", "ASR resets the drive and retries twice, with 32":
        automatic_seek_retry_resets_the_drive_twice_at_most, a_write_cut_short_by_a_fault_is_retried_whole;
    "§8.4.2", "RBC reads again first, with 33": a_retry_comes_before_any_correction;
    "§8.9, §9.2.5", "COP orders the queue as an elevator":
        the_elevator_goes_up_and_then_down, the_elevator_keeps_a_read_behind_its_write_and_its_parameters;
    "§8.11", "Scatter and gather":
        a_scatter_read_parts_labels_from_data, thirty_two_elements_of_any_even_length_gather_and_scatter;
    "§8.13", "Black hole transfers, and 21": a_black_hole_takes_every_transfer_at_one_address;
    "§8.14", "Priority IOPBs and chains": a_priority_chain_follows_the_iopb_in_process, priority_needs_both_its_bits;
    "§8.15", "IOPB checksums, and F0": checksums_are_checked_and_renewed;
    "§8.16", "Fixed and removable media": fixed_and_removable_media_are_two_drives_in_one;
    "§8.17", "Embedded servo": an_embedded_servo_settles_after_each_head_select;
    "§8.19", "Dual port: reserve, release, priority select, and 47":
        a_dual_port_drive_is_kept_until_it_is_released, a_busy_drive_is_awaited_for_two_seconds_or_taken_by_priority;
    "§8.21", "IEC": iec_returns_a_chain_once_with_its_first_iopbs_interrupt;
    "§9.1.5", "The buffer holds 8 KiB": the_buffer_rides_out_8_kib_and_then_a_revolution_slips;
    "§9.1.9", "ACFAIL lets a write finish its sector": acfail_lets_the_sector_finish_and_then_opens_the_cable;
    "§9.1.10", "SYSRESET ends a write at once": each_reset_ends_a_write_at_once_and_spoils_one_sector;
    "§9.2.3, §9.2.4", "OVS overlaps seeks": seeks_overlap_only_when_enabled;
    "Timing page, The sequencer", "Write gate needs a write, its header, and one fit, unprotected drive":
        no_command_that_reads_raises_write_gate, no_command_writes_to_an_unfit_or_protected_drive,
        two_drives_with_one_number_are_never_written, a_failed_search_says_what_it_met_and_writes_nothing,
        a_header_with_a_bad_check_is_never_trusted;
    "Timing page, The sequencer", "Write gate falls with any of its conditions, and at the next pulse":
        write_gate_falls_as_the_drive_becomes_unfit, a_write_that_loses_its_clock_ends_at_the_next_pulse;
    "Core page, Loading the codes", "Polynomials, presets, spans and syncs are loaded at run time":
        loaded_codes_and_syncs_replace_the_built_in_ones, the_block_of_codes_shows_the_settings_and_refuses_nonsense,
        the_driver_reads_back_the_parameters_that_it_sets;
    "Core page, Loading the codes", "Reads can use a servo offset or a shifted strobe":
        a_marginal_sector_reads_with_an_offset_or_a_strobe;
    "Real drivers", "NetBSD, SunOS 4 and Sun's boot PROM start up, and see the type byte that was set":
        netbsd_attaches_and_keeps_31_requests_going, sunos_4_attaches_and_survives_a_corrected_error,
        the_boot_prom_reads_a_label_with_no_parameters;
    "Real drivers", "RSTA shows at once, is over in 300 µs, and loses no AIO":
        netbsd_attaches_and_keeps_31_requests_going, the_boot_prom_reads_a_label_with_no_parameters;
    "Real drivers", "CRST keeps the parameters": a_controller_reset_keeps_every_parameter;
    "Real drivers", "The parameters at power-up can read sector 0, with FIXD or without":
        the_boot_prom_reads_a_label_with_no_parameters, the_defaults_read_sector_0_of_fixed_media_too;
    "Real drivers", "Field 5A may be 0; reserved bits and stale bytes are ignored; FIXD, the vector and byte 0F are kept":
        reserved_bits_and_stale_bytes_are_ignored_and_kept;
    "Real drivers", "DONE is written last": done_is_the_last_thing_written;
    "Real drivers", "A failed IOPB points at its failing sector, even without AUD":
        a_failed_iopb_can_be_resubmitted_as_it_was_left;
    "Real drivers", "Addresses written and read are apart, each IOPB has one RIO, and a stray CRIO is harmless":
        a_new_address_leaves_the_returned_one_and_a_stray_crio_is_harmless;
    "Real drivers", "An absent unit answers 42 promptly": an_absent_unit_is_not_ready_at_once;
};
