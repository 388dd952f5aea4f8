//! The 751 as the VMEbus meets it. The bus monitor watches every one of these tests.

mod dma;
mod host;
mod registers;
mod resets;
mod sharing;

use headstack_spec::xy751::Settings;

use crate::plan::{Plan, Requirement, tests};

pub fn plan() -> Plan<Settings> {
    Plan {
        requirements: REQUIREMENTS.to_vec(),
        tests: tests![
            dma::a_byte_and_a_word_align_a_transfer_at_either_end,
            dma::iopbs_move_as_words_and_each_address_has_its_own_modifier,
            dma::longwords_move_at_12_mb_a_second_with_200_ns_memory,
            dma::memory_may_answer_and_let_go_at_any_pace,
            dma::a_bus_error_on_an_iopb_is_f1,
            dma::silent_memory_is_given_up_only_under_edt,
            dma::a_bus_that_is_never_granted_is_f1_under_edt,
            resets::sysfail_lasts_until_the_power_up_self_test_has_passed,
            resets::the_self_test_command_spares_the_parameters_and_the_queue,
            resets::crst_cancels_every_iopb_and_keeps_the_parameters,
            resets::crst_stops_a_dma_transfer_however_slow_the_memory,
            resets::crst_in_mid_write_spoils_only_that_sector,
            resets::sysreset_ends_a_write_at_once_and_runs_the_self_test,
            resets::sysreset_takes_the_core_off_the_bus_in_any_clock,
            resets::acfail_is_f6_until_it_ends_and_the_core_is_reset,
            resets::acfail_gives_up_a_silent_cycle_even_without_edt,
            resets::acfail_in_mid_write_finishes_that_sector_and_begins_no_other,
            sharing::the_throttle_limits_each_tenure,
            sharing::dead_time_keeps_the_core_from_asking_again,
            sharing::under_ror_the_bus_is_kept_until_asked_for_and_the_burst_is_over,
            sharing::grants_reach_the_boards_behind_it_idle_or_busy,
            sharing::each_iopb_interrupts_at_its_own_level_and_vector,
            sharing::the_iack_chain_serves_the_boards_in_slot_order,
            registers::the_address_registers_return_the_finished_iopb,
            registers::only_its_own_addresses_and_modifiers_are_answered,
            registers::a_word_reaches_the_odd_byte_and_an_even_byte_nothing,
            registers::rbs_is_a_semaphore_that_only_a_read_of_the_csr_takes,
            registers::the_next_iopb_is_returned_only_after_crio_and_busy_ends_with_the_last,
            registers::aio_is_accepted_within_2_us_whatever_is_under_way,
            registers::maintenance_mode_echoes_the_registers_and_fetches_nothing,
            registers::maintenance_tests_pass_and_an_unknown_one_is_f5,
        ],
    }
}

const REQUIREMENTS: &[Requirement] = &[
    Requirement {
        section: "§2.2.1, §4.2.1",
        text: "The registers answer at their base in A16, to modifier 2D, and to 29 under NPRM",
        tests: &["only_its_own_addresses_and_modifiers_are_answered"],
    },
    Requirement {
        section: "§2.2.2, §10.1",
        text: "It requests at its own level, and passes every other grant down the chain",
        tests: &[
            "grants_reach_the_boards_behind_it_idle_or_busy",
            "dead_time_keeps_the_core_from_asking_again",
        ],
    },
    Requirement {
        section: "§2.4, §2.11.1",
        text: "SYSFAIL lasts through a self test at power-up, which a jumper skips",
        tests: &["sysfail_lasts_until_the_power_up_self_test_has_passed"],
    },
    Requirement {
        section: "§3.0",
        text: "A register may be reached as a byte or a word",
        tests: &["a_word_reaches_the_odd_byte_and_an_even_byte_nothing"],
    },
    Requirement {
        section: "§3.1, §3.2",
        text: "The address registers take one IOPB's address and modifier, and return another's",
        tests: &["the_address_registers_return_the_finished_iopb"],
    },
    Requirement {
        section: "§3.3.1",
        text: "CRST stops the DMA and the disk, deselects the drives, cancels the queue and zeroes the CSR",
        tests: &[
            "crst_cancels_every_iopb_and_keeps_the_parameters",
            "crst_stops_a_dma_transfer_however_slow_the_memory",
            "crst_in_mid_write_spoils_only_that_sector",
        ],
    },
    Requirement {
        section: "§3.3.2",
        text: "RIO waits for CRIO, and BUSY lasts until the last IOPB is removed",
        tests: &["the_next_iopb_is_returned_only_after_crio_and_busy_ends_with_the_last"],
    },
    Requirement {
        section: "§4.1.7, §4.1.8, §8.8.1",
        text: "Each IOPB gives its interrupt's level and vector, and level 0 gives none",
        tests: &["each_iopb_interrupts_at_its_own_level_and_vector"],
    },
    Requirement {
        section: "§4.1.13 to §4.1.16, §8.8.3",
        text: "IOPBs and data lie anywhere in A32, each under its own modifier",
        tests: &["iopbs_move_as_words_and_each_address_has_its_own_modifier"],
    },
    Requirement {
        section: "§4.2.1",
        text: "AIO is accepted sooner than any AIOR asks: within 2 µs",
        tests: &["aio_is_accepted_within_2_us_whatever_is_under_way"],
    },
    Requirement {
        section: "§4.2.1",
        text: "Data moves in words, or in longwords under TMOD, from any address",
        tests: &["a_byte_and_a_word_align_a_transfer_at_either_end"],
    },
    Requirement {
        section: "§4.2.1",
        text: "EDT times a DMA transfer out; without it the core waits",
        tests: &[
            "silent_memory_is_given_up_only_under_edt",
            "a_bus_that_is_never_granted_is_f1_under_edt",
        ],
    },
    Requirement {
        section: "§4.2.4",
        text: "The throttle limits each burst, of data or of an IOPB, to 1 to 256 transfers",
        tests: &["the_throttle_limits_each_tenure"],
    },
    Requirement {
        section: "§6.5",
        text: "A failed DMA transfer of an IOPB is F1, which asserts SYSFAIL until CRST",
        tests: &[
            "a_bus_error_on_an_iopb_is_f1",
            "a_bus_that_is_never_granted_is_f1_under_edt",
        ],
    },
    Requirement {
        section: "§6.5",
        text: "ACFAIL is F6, and stops the core between sectors",
        tests: &[
            "acfail_is_f6_until_it_ends_and_the_core_is_reset",
            "acfail_gives_up_a_silent_cycle_even_without_edt",
            "acfail_in_mid_write_finishes_that_sector_and_begins_no_other",
        ],
    },
    Requirement {
        section: "Table 4-2",
        text: "The Self Test command passes, and disturbs nothing",
        tests: &["the_self_test_command_spares_the_parameters_and_the_queue"],
    },
    Requirement {
        section: "§8.6",
        text: "Maintenance mode echoes the registers and runs tests; an unknown test is F5",
        tests: &[
            "maintenance_mode_echoes_the_registers_and_fetches_nothing",
            "maintenance_tests_pass_and_an_unknown_one_is_f5",
        ],
    },
    Requirement {
        section: "§8.8.2",
        text: "RBS is a semaphore",
        tests: &["rbs_is_a_semaphore_that_only_a_read_of_the_csr_takes"],
    },
    Requirement {
        section: "§8.12",
        text: "TDT keeps the core off the bus for 0, 3.2, 6.4 or 12.8 µs between bursts",
        tests: &["dead_time_keeps_the_core_from_asking_again"],
    },
    Requirement {
        section: "§8.22",
        text: "Under ROR the bus is released only on a request, and between bursts",
        tests: &["under_ror_the_bus_is_kept_until_asked_for_and_the_burst_is_over"],
    },
    Requirement {
        section: "§9.1.1, §10.1",
        text: "As a master it keeps the handshake with any slave, at 12 MB/s with 200 ns memory",
        tests: &[
            "memory_may_answer_and_let_go_at_any_pace",
            "longwords_move_at_12_mb_a_second_with_200_ns_memory",
        ],
    },
    Requirement {
        section: "§9.1.1, §10.1",
        text: "As an interrupter it takes its turn in the IACK chain",
        tests: &["the_iack_chain_serves_the_boards_in_slot_order"],
    },
    Requirement {
        section: "§9.1.10",
        text: "SYSRESET ends a write at once, frees the bus and runs the power-up tests",
        tests: &[
            "sysreset_ends_a_write_at_once_and_runs_the_self_test",
            "sysreset_takes_the_core_off_the_bus_in_any_clock",
        ],
    },
];
