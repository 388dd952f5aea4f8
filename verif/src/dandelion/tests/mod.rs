//! The Dandelion's test plan.
//!
//! Most tests run hand-spelt channel programs on tiny drives of both types, and judge the medium
//! with the software codec. Their expected values are literals, so a wrong bit in `spec` shows.

mod driver;
mod hostile;
mod instructions;
mod iocb;
mod lab;
mod random;
mod registers;
mod requirements;
mod safety;
mod signals;
mod stopping;
mod transfers;
pub mod trial;
mod wishbone;

use std::time::Duration;

use headstack_spec::dandelion::Settings;
use headstack_spec::wishbone::HostBus;

use crate::plan::{Plan, requirements, tests};

const LONG: Duration = Duration::from_secs(1);

/// Every requirement on that bus, and every test.
pub fn plan(bus: HostBus) -> Plan<Settings> {
    match bus {
        HostBus::Native => own_bus().and(requirements! {
            "Timing page", "Every output is determined at every clock, whatever the inputs do":
                hostile::mishaps_keep_lock_step;
        }),
        HostBus::Wishbone => own_bus()
            .without(wishbone::NATIVE_ONLY)
            .and(wishbone::plan()),
    }
}

/// The longest tests come first, so that the threads finish together.
fn own_bus() -> Plan<Settings> {
    Plan {
        requirements: requirements::REQUIREMENTS.to_vec(),
        tests: tests![
            driver::an_sa1004_loses_no_turn => LONG,
            driver::a_q2040_loses_no_turn => LONG,
            driver::a_q2080_loses_no_turn => LONG,
            driver::an_sa4008_loses_no_turn => LONG,
            driver::an_inner_cylinder_is_formatted_and_written_with_reduced_current,
            driver::an_erase_leaves_no_mark,
            driver::the_driver_names_each_failure_and_carries_on,
            random::chains_on_an_sa1000 => LONG,
            random::chains_on_an_sa4000 => LONG,
            trial::seeded_faults_spoil_at_most_the_sector_in_flight,
            trial::a_write_stops_for_good_when_its_clock_is_lost,
            random::nonsense_stays_in_its_bank_and_can_be_stopped,
            transfers::each_field_is_read_written_or_verified_in_any_combination,
            transfers::a_run_steps_its_header_label_and_page,
            transfers::without_the_stepping_flag_one_page_serves_the_run,
            transfers::all_16_bits_of_page_header_and_label_addresses_count,
            transfers::only_the_low_word_of_the_page_number_steps,
            transfers::a_run_moves_to_the_next_head_after_16_or_28_sectors,
            transfers::fail_count_is_spent_on_each_wrong_field,
            transfers::fail_count_is_one_budget_for_the_whole_run,
            transfers::a_count_of_0_means_65536,
            transfers::a_field_moves_count_words_or_one_more_in_a_verify,
            transfers::a_verify_sees_one_wrong_bit_anywhere,
            transfers::a_wrong_label_ends_the_run_before_its_data_is_written,
            transfers::each_field_answers_to_its_own_mask,
            transfers::the_tag_flag_tells_an_sa1000s_headers_from_its_other_fields,
            transfers::a_fields_control_word_is_ored_with_the_freeze_word,
            transfers::a_flaw_in_the_data_or_its_crc_is_a_crc_error,
            signals::fields_carry_the_known_crcs,
            signals::a_write_without_the_crc_bit_leaves_zeros_for_it,
            signals::each_field_opens_with_zeros_and_its_mark,
            signals::marks_lie_where_xeroxs_microcode_put_them,
            signals::an_sa4000s_gates_keep_their_distance_from_the_sector_pulse,
            signals::precompensation_moves_pulses_by_the_table,
            signals::the_timing_clock_is_the_bit_rate_over_16,
            signals::cells_of_8_25_to_8_94_mhz_are_read,
            signals::jitter_of_30_ns_is_read_at_both_nominal_rates,
            signals::fields_written_at_another_speed_read_back_through_their_splices,
            signals::a_mark_needs_32_pulses_of_preamble,
            signals::weak_bits_read_differently_and_never_pass,
            safety::write_gate_needs_each_of_its_conditions,
            safety::no_mask_opens_write_gate_after_a_wrong_header,
            safety::write_gate_drops_when_the_drive_becomes_unfit_and_stays_down,
            safety::a_memory_error_anywhere_is_posted_and_ends_the_chain,
            safety::a_memory_error_ends_a_run_after_its_sector,
            safety::a_memory_error_leaves_no_wrong_words_under_a_good_crc,
            safety::a_stalled_memory_is_an_overrun,
            safety::a_memory_that_takes_most_of_a_word_keeps_up,
            stopping::the_host_stops_a_search_on_a_blank_track,
            stopping::a_lost_clock_stalls_a_read_until_the_host_stops_it,
            stopping::a_stop_in_any_clock_ends_all_but_the_access_under_way,
            stopping::a_stop_or_a_reset_forgets_the_error_and_the_parameters,
            stopping::parameters_outlast_their_chain,
            stopping::a_running_channel_keeps_its_own_control_word,
            stopping::a_start_after_the_status_is_posted_is_never_lost,
            stopping::a_stop_in_mid_write_drops_write_gate_before_the_other_lines,
            stopping::a_reset_in_mid_write_spoils_only_that_sector,
            instructions::a_start_reads_the_csb_and_the_map_and_changes_neither,
            instructions::a_nil_csb_sends_0000_and_posts_nothing,
            instructions::increment_skips_two_words_when_it_makes_0,
            instructions::increment_jump_and_load_use_only_an_operands_low_byte,
            instructions::undecoded_opcode_bits_are_ignored,
            instructions::a_meaningless_opcode_stops_the_channel,
            instructions::every_address_wraps_within_its_page,
            instructions::load_reads_17_parameters_and_the_words_that_will_step,
            instructions::initialize_saves_the_status_under_its_mask,
            instructions::send_holds_8_us_and_then_waits_for_its_condition,
            instructions::the_field_code_and_saved_error_last_until_initialize,
            instructions::finish_writes_the_count_then_the_status_then_interrupts,
            instructions::an_interrupt_carries_its_mask_and_0_raises_none,
            instructions::the_posted_status_has_the_live_bits_of_its_drive_type,
            instructions::a_chain_goes_on_without_its_stop_words_until_an_error,
            instructions::pilots_seek_gives_steps_16_to_28_us_apart,
            registers::each_control_bit_reaches_its_line_one_clock_late,
            registers::status_follows_the_selected_drive,
            registers::the_host_clears_a_write_fault,
            registers::the_host_steps_by_hand,
            registers::index_and_sector_flags_hold_until_the_channel_clears_them,
            registers::an_index_edge_outlasts_a_clearing_in_the_same_clock,
            registers::a_dormant_channel_wakes_on_the_chosen_condition,
            registers::the_sector_pin_identifies_each_drive,
        ],
    }
}
