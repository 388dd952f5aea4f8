//! What the core must do. A section is one of *DiskDlion.dfn* unless it names one of the core's pages.

use crate::plan::Requirement;

pub const REQUIREMENTS: &[Requirement] = &[
    Requirement {
        section: "Control word layout",
        text: "Each control bit drives its line, one clock after it is written",
        tests: &[
            "each_control_bit_reaches_its_line_one_clock_late",
            "the_host_steps_by_hand",
            "the_host_clears_a_write_fault",
        ],
    },
    Requirement {
        section: "Raw Status word layout",
        text: "The status shows the head inverted, the drive's type and its lines",
        tests: &[
            "status_follows_the_selected_drive",
            "each_control_bit_reaches_its_line_one_clock_late",
        ],
    },
    Requirement {
        section: "Raw Status word layout",
        text: "The index and sector flags latch, and only the channel clears them",
        tests: &[
            "index_and_sector_flags_hold_until_the_channel_clears_them",
            "an_index_edge_outlasts_a_clearing_in_the_same_clock",
        ],
    },
    Requirement {
        section: "Raw Status word layout",
        text: "On an SA1000 the sector bit tells a header from the other fields",
        tests: &["the_tag_flag_tells_an_sa1000s_headers_from_its_other_fields"],
    },
    Requirement {
        section: "Wakeup conditions",
        text: "Firmware enable, seek complete, the index or a sector wakes the channel",
        tests: &[
            "a_dormant_channel_wakes_on_the_chosen_condition",
            "send_holds_8_us_and_then_waits_for_its_condition",
        ],
    },
    Requirement {
        section: "Core page, Registers",
        text: "The sector pin identifies the drive",
        tests: &["the_sector_pin_identifies_each_drive"],
    },
    Requirement {
        section: "Overview",
        text: "A start finds the IOCB through the CSB and the page map; a nil CSB is no work",
        tests: &[
            "a_start_reads_the_csb_and_the_map_and_changes_neither",
            "a_nil_csb_sends_0000_and_posts_nothing",
        ],
    },
    Requirement {
        section: "Command Summary",
        text: "Opcodes are decoded by masks 8000, 0800 and 0007 alone",
        tests: &[
            "undecoded_opcode_bits_are_ignored",
            "a_meaningless_opcode_stops_the_channel",
        ],
    },
    Requirement {
        section: "Assumptions, 5 and 6",
        text: "Addresses stay in the IOCB's page or bank, and wrap within a page",
        tests: &[
            "increment_jump_and_load_use_only_an_operands_low_byte",
            "all_16_bits_of_page_header_and_label_addresses_count",
            "every_address_wraps_within_its_page",
        ],
    },
    Requirement {
        section: "Commands 1 and 2",
        text: "Increment skips on zero, and with Jump and Send makes a seek",
        tests: &[
            "increment_skips_two_words_when_it_makes_0",
            "pilots_seek_gives_steps_16_to_28_us_apart",
        ],
    },
    Requirement {
        section: "Command 3",
        text: "Send clears the flags, waits, and leaves the field code alone",
        tests: &[
            "send_holds_8_us_and_then_waits_for_its_condition",
            "the_field_code_and_saved_error_last_until_initialize",
        ],
    },
    Requirement {
        section: "Command 4",
        text: "Load takes 17 parameters, which last until a stop or a reset",
        tests: &[
            "load_reads_17_parameters_and_the_words_that_will_step",
            "parameters_outlast_their_chain",
            "a_stop_or_a_reset_forgets_the_error_and_the_parameters",
        ],
    },
    Requirement {
        section: "Command 5",
        text: "Each field is read, written or verified as its control word says",
        tests: &[
            "each_field_is_read_written_or_verified_in_any_combination",
            "a_fields_control_word_is_ored_with_the_freeze_word",
            "a_field_moves_count_words_or_one_more_in_a_verify",
            "a_verify_sees_one_wrong_bit_anywhere",
        ],
    },
    Requirement {
        section: "Command 5",
        text: "A run steps its sector, head, file page number and data page",
        tests: &[
            "a_run_steps_its_header_label_and_page",
            "without_the_stepping_flag_one_page_serves_the_run",
            "only_the_low_word_of_the_page_number_steps",
            "a_run_moves_to_the_next_head_after_16_or_28_sectors",
        ],
    },
    Requirement {
        section: "Command 5",
        text: "FailCount bounds the search, and a count of 0 is 65536",
        tests: &[
            "fail_count_is_spent_on_each_wrong_field",
            "fail_count_is_one_budget_for_the_whole_run",
            "a_count_of_0_means_65536",
        ],
    },
    Requirement {
        section: "Command 5",
        text: "A status bit under a field's quit mask ends the run without the skip",
        tests: &[
            "each_field_answers_to_its_own_mask",
            "a_wrong_label_ends_the_run_before_its_data_is_written",
        ],
    },
    Requirement {
        section: "Command 5",
        text: "A field is zeros, a mark, its words and a CRC",
        tests: &[
            "each_field_opens_with_zeros_and_its_mark",
            "fields_carry_the_known_crcs",
            "a_write_without_the_crc_bit_leaves_zeros_for_it",
            "marks_lie_where_xeroxs_microcode_put_them",
        ],
    },
    Requirement {
        section: "Command 5",
        text: "Damaged data is a CRC error",
        tests: &[
            "a_flaw_in_the_data_or_its_crc_is_a_crc_error",
            "weak_bits_read_differently_and_never_pass",
        ],
    },
    Requirement {
        section: "Command 6",
        text: "Finish posts the count and the status, interrupts, and stops or chains",
        tests: &[
            "finish_writes_the_count_then_the_status_then_interrupts",
            "an_interrupt_carries_its_mask_and_0_raises_none",
            "a_chain_goes_on_without_its_stop_words_until_an_error",
        ],
    },
    Requirement {
        section: "Command 6",
        text: "The host can tell from the posted status whether to restart the channel",
        tests: &[
            "a_start_after_the_status_is_posted_is_never_lost",
            "a_running_channel_keeps_its_own_control_word",
        ],
    },
    Requirement {
        section: "Command 7",
        text: "Initialize saves the masked status, and the field code for no transfer",
        tests: &[
            "initialize_saves_the_status_under_its_mask",
            "the_field_code_and_saved_error_last_until_initialize",
        ],
    },
    Requirement {
        section: "IOCB Status word layout",
        text: "The posted status has the live bits of the drive's type",
        tests: &["the_posted_status_has_the_live_bits_of_its_drive_type"],
    },
    Requirement {
        section: "IOCB Status word layout",
        text: "A memory error is posted, ends the run and the chain, and closes write gate",
        tests: &[
            "a_memory_error_anywhere_is_posted_and_ends_the_chain",
            "a_memory_error_ends_a_run_after_its_sector",
            "a_memory_error_leaves_no_wrong_words_under_a_good_crc",
        ],
    },
    Requirement {
        section: "Assumptions, 1",
        text: "Memory has a word's time for each word, and more is an overrun",
        tests: &[
            "a_memory_that_takes_most_of_a_word_keeps_up",
            "a_stalled_memory_is_an_overrun",
        ],
    },
    Requirement {
        section: "Overview",
        text: "A track is formatted, written or read in one turn, with none lost at a head switch",
        tests: &[
            "an_sa1004_loses_no_turn",
            "a_q2040_loses_no_turn",
            "a_q2080_loses_no_turn",
            "an_sa4008_loses_no_turn",
        ],
    },
    Requirement {
        section: "Core page, Programming",
        text: "Channel programs alone recalibrate, erase and format, and report failures",
        tests: &[
            "an_inner_cylinder_is_formatted_and_written_with_reduced_current",
            "an_erase_leaves_no_mark",
            "the_driver_names_each_failure_and_carries_on",
        ],
    },
    Requirement {
        section: "Core page, Programming",
        text: "Any channel program follows the rules",
        tests: &[
            "chains_on_an_sa1000",
            "chains_on_an_sa4000",
            "nonsense_stays_in_its_bank_and_can_be_stopped",
        ],
    },
    Requirement {
        section: "Timing page, Starting and stopping",
        text: "The host can always stop the channel",
        tests: &[
            "the_host_stops_a_search_on_a_blank_track",
            "a_lost_clock_stalls_a_read_until_the_host_stops_it",
            "a_stop_in_any_clock_ends_all_but_the_access_under_way",
        ],
    },
    Requirement {
        section: "Timing page, Write gate",
        text: "Write gate needs an accepted header and a drive fit to write",
        tests: &[
            "write_gate_needs_each_of_its_conditions",
            "no_mask_opens_write_gate_after_a_wrong_header",
            "write_gate_drops_when_the_drive_becomes_unfit_and_stays_down",
        ],
    },
    Requirement {
        section: "Timing page, Write gate",
        text: "A stop or a reset ends a write at once",
        tests: &[
            "a_stop_in_mid_write_drops_write_gate_before_the_other_lines",
            "a_reset_in_mid_write_spoils_only_that_sector",
        ],
    },
    Requirement {
        section: "Timing page, A field",
        text: "An SA4000's gates are timed from its sector pulse",
        tests: &["an_sa4000s_gates_keep_their_distance_from_the_sector_pulse"],
    },
    Requirement {
        section: "Timing page, Ticks",
        text: "An SA1000 gets its timing clock",
        tests: &["the_timing_clock_is_the_bit_rate_over_16"],
    },
    Requirement {
        section: "Timing page, MFM encoder",
        text: "Write pulses are MFM, precompensated as set",
        tests: &["precompensation_moves_pulses_by_the_table"],
    },
    Requirement {
        section: "Timing page, Data separator",
        text: "It reads 8.25 to 8.94 MHz, 30 ns of jitter, and across splices",
        tests: &[
            "cells_of_8_25_to_8_94_mhz_are_read",
            "jitter_of_30_ns_is_read_at_both_nominal_rates",
            "fields_written_at_another_speed_read_back_through_their_splices",
            "a_mark_needs_32_pulses_of_preamble",
        ],
    },
    Requirement {
        section: "Timing page, Write gate",
        text: "No fault harms another sector or passes wrong data, and reset recovers",
        tests: &[
            "seeded_faults_spoil_at_most_the_sector_in_flight",
            "a_write_stops_for_good_when_its_clock_is_lost",
        ],
    },
];
