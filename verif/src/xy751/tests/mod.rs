//! The 751's test plan.
//!
//! Most tests run hand-spelt IOPBs on tiny drives at 24 Mbit/s, and judge the medium with the software
//! codec. Their expected values are literals from the manual, so a wrong bit in `spec` shows.

mod bus;
mod cable;
mod clients;
mod commands;
mod defects;
mod driver;
mod drives;
mod ecc;
mod formats;
mod hostile;
mod iopb;
mod lab;
mod memory;
mod parameters;
mod queues;
mod random;
mod requirements;
mod safety;
mod speed;
pub mod trial;
mod wishbone;

use std::time::Duration;

use headstack_spec::wishbone::HostBus;
use headstack_spec::xy751::Settings;

use crate::plan::{Plan, tests};

const LONG: Duration = Duration::from_secs(1);

/// Every requirement on that bus, and every test.
pub fn plan(bus: HostBus) -> Plan<Settings> {
    match bus {
        HostBus::Native => own_bus(),
        HostBus::Wishbone => own_bus()
            .without(wishbone::NATIVE_ONLY)
            .and(wishbone::plan()),
    }
}

fn own_bus() -> Plan<Settings> {
    disk_side()
        .and(bus::plan())
        .and(hostile::plan())
        .and(trial::plan())
}

/// The longest tests come first, so that the threads finish together.
fn disk_side() -> Plan<Settings> {
    Plan {
        requirements: requirements::REQUIREMENTS.to_vec(),
        tests: tests![
            driver::the_last_two_tracks_of_an_m2333_move_at_full_speed => LONG,
            driver::the_driver_reads_back_the_parameters_that_it_sets,
            driver::the_driver_splits_transfers_and_corrects_in_mode_0,
            driver::the_driver_leans_and_slips_to_save_a_sector,
            driver::the_driver_keeps_a_long_queue_full_and_names_each_failure,
            random::queues_in_order_on_two_drives => LONG,
            random::reordered_queues_on_two_drives => LONG,
            speed::at_24_mbit_no_turn_is_lost_at_a_head_switch,
            speed::suns_sector_sizes_lose_no_turn_even_without_their_spare,
            speed::the_smallest_and_largest_sectors_also_run_at_1_to_1,
            speed::a_filling_queue_costs_a_transfer_in_word_mode_no_turn,
            speed::no_turn_is_lost_to_a_mode_2_correction,
            speed::contiguous_iopbs_run_in_one_turn_a_track,
            speed::four_iopbs_for_one_track_run_in_one_turn_in_any_order,
            speed::seeks_overlap_only_when_enabled,
            speed::a_zero_latency_read_starts_with_the_sector_at_hand,
            speed::an_error_early_in_a_zero_latency_read_is_retried_last,
            speed::a_fault_early_in_a_zero_latency_read_fails_it_at_its_start,
            drives::each_failure_of_a_drive_has_its_code_until_a_reset,
            drives::automatic_seek_retry_resets_the_drive_twice_at_most,
            drives::a_drive_that_leaves_its_cylinder_in_mid_read_is_63_or_retried,
            drives::a_servo_that_never_settles_times_out,
            drives::a_drive_without_clocks_or_pulses_is_a_sequencer_error,
            drives::a_dual_port_drive_is_kept_until_it_is_released,
            drives::a_busy_drive_is_awaited_for_two_seconds_or_taken_by_priority,
            drives::fixed_and_removable_media_are_two_drives_in_one,
            drives::an_embedded_servo_settles_after_each_head_select,
            drives::cylinders_past_1023_use_bus_bit_10,
            drives::the_spindles_speed_and_the_read_clocks_phase_do_not_matter,
            ecc::mode_2_corrects_every_length_of_burst_and_goes_on,
            ecc::mode_0_stops_with_a_pattern_and_offset_that_mend_the_sector,
            ecc::mode_1_flags_an_error_and_delivers_it,
            ecc::a_burst_past_the_span_is_a_hard_error,
            ecc::a_retry_comes_before_any_correction,
            ecc::an_error_is_simulated_by_a_raw_write,
            ecc::loaded_codes_and_syncs_replace_the_built_in_ones,
            ecc::a_pack_in_the_other_code_is_not_read,
            ecc::a_marginal_sector_reads_with_an_offset_or_a_strobe,
            ecc::bad_parity_in_the_buffer_never_passes_as_good_data,
            formats::a_format_names_each_sector_marks_spares_and_erases_the_runt,
            formats::the_fields_set_the_gaps_and_the_gates,
            formats::interleave_spreads_the_sectors_and_is_invisible,
            formats::sectors_have_256_to_4096_bytes,
            formats::two_drives_differ_in_size_code_and_rate,
            formats::a_format_that_does_not_fit_the_drive_is_refused,
            formats::track_headers_move_in_order_from_the_index,
            formats::raw_reads_give_the_header_the_data_and_both_checks,
            formats::mode_450_has_its_own_header_and_swaps_data_bytes,
            formats::the_makers_defect_map_is_read_from_either_place,
            formats::a_defect_map_is_written_where_the_maker_puts_it,
            defects::a_slipped_track_still_moves_in_one_turn,
            defects::a_sector_is_found_among_the_last_heads_spares,
            defects::a_remapped_track_is_followed_and_left_again,
            defects::a_failed_search_says_what_it_met_and_writes_nothing,
            defects::a_header_with_a_bad_check_is_never_trusted,
            defects::an_unformatted_track_is_a_sequencer_error,
            memory::a_scatter_read_parts_labels_from_data,
            memory::thirty_two_elements_of_any_even_length_gather_and_scatter,
            memory::a_list_of_the_wrong_length_or_alignment_moves_nothing,
            memory::a_scatter_read_leaves_its_correction_to_the_host,
            memory::a_black_hole_takes_every_transfer_at_one_address,
            memory::failing_memory_stops_a_transfer_at_its_sector,
            memory::the_buffer_rides_out_8_kib_and_then_a_revolution_slips,
            queues::a_chain_returns_each_iopb_in_turn_despite_an_error,
            queues::iec_returns_a_chain_once_with_its_first_iopbs_interrupt,
            queues::an_odd_iopb_address_ends_a_chain_or_is_fatal,
            queues::forty_seven_addresses_wait_and_the_next_stays_pending,
            queues::a_priority_chain_follows_the_iopb_in_process,
            queues::priority_needs_both_its_bits,
            queues::the_elevator_goes_up_and_then_down,
            queues::the_elevator_keeps_a_read_behind_its_write_and_its_parameters,
            queues::checksums_are_checked_and_renewed,
            safety::no_command_that_reads_raises_write_gate,
            safety::no_command_writes_to_an_unfit_or_protected_drive,
            safety::two_drives_with_one_number_are_never_written,
            safety::write_gate_falls_as_the_drive_becomes_unfit,
            safety::a_write_cut_short_by_a_fault_is_retried_whole,
            safety::a_write_that_loses_its_clock_ends_at_the_next_pulse,
            safety::each_reset_ends_a_write_at_once_and_spoils_one_sector,
            safety::acfail_lets_the_sector_finish_and_then_opens_the_cable,
            clients::netbsd_attaches_and_keeps_31_requests_going,
            clients::sunos_4_attaches_and_survives_a_corrected_error,
            clients::the_boot_prom_reads_a_label_with_no_parameters,
            clients::the_defaults_read_sector_0_of_fixed_media_too,
            clients::a_controller_reset_keeps_every_parameter,
            clients::reserved_bits_and_stale_bytes_are_ignored_and_kept,
            clients::done_is_the_last_thing_written,
            clients::a_failed_iopb_can_be_resubmitted_as_it_was_left,
            clients::a_new_address_leaves_the_returned_one_and_a_stray_crio_is_harmless,
            clients::an_absent_unit_is_not_ready_at_once,
            parameters::controller_parameters_read_back_with_the_boards_identity,
            parameters::each_unit_has_drive_parameters_for_each_medium,
            parameters::the_sector_count_has_spares_but_no_runt,
            parameters::format_parameters_read_back_and_refuse_each_illegal_field,
            parameters::the_lockout_jumper_lets_only_the_sizes_change,
            parameters::a_bad_parameter_checksum_is_reported_until_parameters_are_written,
            parameters::the_block_of_codes_shows_the_settings_and_refuses_nonsense,
            commands::a_nop_changes_only_its_first_four_bytes,
            commands::reserved_commands_and_subfunctions_are_unimplemented,
            commands::a_transfer_spirals_over_heads_and_cylinders,
            commands::a_verify_names_the_sector_with_one_wrong_bit,
            commands::addresses_past_the_drives_parameters_are_illegal,
            commands::auto_update_leaves_the_iopb_one_past_its_transfer,
            commands::the_status_byte_shows_the_iopbs_own_drive,
            commands::any_unit_number_works_on_either_b_cable,
            commands::seeks_report_the_first_good_header,
            commands::a_started_seek_is_reported_before_it_ends,
            commands::a_drive_reset_clears_the_fault_and_then_recalibrates,
            commands::extended_status_gives_the_bytes_of_tags_4_and_5,
            commands::the_diagnostics_pass_and_keep_the_parameters,
        ],
    }
}
