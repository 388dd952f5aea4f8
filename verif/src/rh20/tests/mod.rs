//! The RH20's test plan. A § is a section of the *RH20 Unit Description*.
//!
//! Most tests run on both kinds of core, with a tiny disk at the fastest SCLK. Their expected values
//! are literals, so a wrong bit in `spec` shows.

mod cbus;
mod channel;
mod control_bus;
mod diagnostics;
mod driver;
mod drives;
mod ebus;
mod errors;
mod hostile;
mod lab;
mod software;
mod transfers;
pub mod trial;
mod wishbone;

use headstack_spec::rh20::{ChannelKind, Settings};
use headstack_spec::wishbone::HostBus;

use crate::plan::{Plan, requirements};

/// Every requirement on that kind of core, and every test.
pub fn plan(settings: &Settings) -> Plan<Settings> {
    let own_bus = own_bus(settings.channel);
    match settings.bus {
        HostBus::Native => own_bus,
        HostBus::Wishbone => own_bus.without(wishbone::NATIVE_ONLY).and(wishbone::plan()),
    }
}

fn own_bus(kind: ChannelKind) -> Plan<Settings> {
    both_kinds().and(match kind {
        ChannelKind::Mbox => requirements! {
            "§2.4", "The RP04, RP06, RP07 and RM03 are read and written at their own size and speed":
                driver::the_driver_reaches_the_last_sectors_of_each_real_drive;
            "§2.4", "The header commands format a pack": drives::each_disk_is_formatted_by_its_header_commands;
            "§2.3", "The ECC position and pattern locate a burst":
                drives::each_disks_ecc_registers_mend_a_burst_as_tops_20_does;
        },
        ChannelKind::None => requirements! {
            "§2.1.3, §3.2.1", "The CBus's lines keep to their time slots, with parity for each half":
                cbus::each_line_is_raised_once_in_its_cycle_at_any_cycle_length;
            "§1.1, §3.1.8", "Controllers transfer at once, and the lowest is served first":
                cbus::two_controllers_share_the_cbus_and_the_ebus;
            "§3.2.8", "A drive that outruns the CBus is an overrun":
                cbus::a_cbus_that_is_too_slow_overruns_the_controller_alone,
                cbus::a_write_that_runs_dry_sends_only_zeros_from_then_on;
            "§3.2.5, §3.2.7", "A write takes one word before SCLK, and a read sends all its words before DONE":
                cbus::a_write_takes_one_word_until_the_drive_starts, cbus::a_read_hands_over_its_last_words_after_ebl;
        },
    })
}

fn both_kinds() -> Plan<Settings> {
    requirements! {
        "§1.3, §3.1.1", "Each of the eight slots has its device code": ebus::each_slot_answers_its_own_device_code_alone;
        "§3.1.2 to §3.1.6", "The time states sequence each command": ebus::xfer_comes_in_each_commands_time_state;
        "§2.5.1, §2.5.2", "CONO loads the PI level and two enables, and CONI shows them":
            ebus::cono_stores_the_level_and_the_enables_alone;
        "§2.5.3, §2.5.4", "SBAR, STCR and IVIR read back": ebus::internal_registers_keep_their_own_bits;
        "§2.8.2, §3.1.5, §3.1.6", "Undefined and one-way registers do nothing, and some give no XFER":
            ebus::registers_that_cannot_be_written_or_read_do_nothing;
        "table 2-1", "DATA DISABLE turns the data drivers off": ebus::data_disable_silences_the_data_lines;
        "§2.8.1, table 2-1", "A clear or RESET initializes the controller and its drives":
            ebus::a_clear_or_ebus_reset_zeroes_everything_and_sends_init;
        "§3.2.8", "No fault harms another sector or passes wrong data, and reset recovers":
            trial::seeded_faults_spoil_at_most_the_sector_in_flight;
        "table 2-2", "FAIL shows a power failure": ebus::power_fail_is_passed_on;
        "§3.1.7", "Done, ATTN and RAE interrupt": ebus::done_attention_and_rae_interrupt_until_dismissed;
        "§3.1.8", "PI SERVED gives the slot, and PI ADR IN the vector": ebus::an_interrupt_is_served_on_its_level_by_its_slot;
        "§2.1.2, §3.1.10", "The control bus reaches 32 registers of eight drives":
            control_bus::each_of_eight_drives_keeps_its_own_registers, control_bus::a_cycle_deskews_before_dem_and_after_tra,
            control_bus::an_access_waits_for_init_to_end;
        "§2.8.2", "A time-out sets RAE, which locks DATAO out unless DRAES is set":
            control_bus::a_missing_drive_times_out_and_locks_datao_out, control_bus::draes_lets_rae_neither_interrupt_nor_lock_out,
            control_bus::a_tra_that_never_falls_is_a_time_out;
        "§3.1.11", "Control parity is checked, and can be sent even": control_bus::bad_control_parity_is_caught_at_either_end;
        "§3.1.10", "The attention summary runs to the time-out, without an error":
            control_bus::the_attention_summary_waits_for_every_drive;
        "§2.5.1", "Massbus enable gates the drivers": control_bus::without_massbus_enable_no_drive_hears;
        "§1.3", "Other drives take commands during a transfer": control_bus::another_drive_seeks_during_a_transfer;
        "the core's page", "`write_protect` lets no drive write": control_bus::write_protect_withholds_every_function_that_writes;
        "§3.1.9", "The command file sends the block address and the function, and its halves change places":
            transfers::the_file_sends_the_block_address_and_then_the_function, transfers::ebus_commands_wait_for_a_file_transfer,
            transfers::a_command_waits_for_a_busy_drive_or_channel;
        "§2.8.3", "The backup command starts in the sector gap":
            transfers::queued_commands_lose_no_revolution, transfers::the_backup_command_does_not_wait_for_done_to_be_cleared;
        "§3.2.5 to §3.2.7", "Reads and writes move whole blocks, and end when the drive and the channel have":
            transfers::a_read_and_a_write_cross_a_track, transfers::run_and_wclk_frame_a_write_left_half_first;
        "§2.1.3", "Every slot keeps up with an SCLK of 500 ns": transfers::a_500_ns_sclk_overruns_in_no_slot;
        "§3.2.2", "The block counter has ten bits": diagnostics::the_block_counter_counts_to_1024;
        "§2.6, §2.7", "The channel transfers forward and in reverse, jumps, halts, skips and fills, and logs out":
            channel::a_list_scatters_jumps_and_skips, channel::a_write_fills_from_the_ept_wherever_that_is,
            channel::the_next_list_starts_after_a_last_transfer_or_where_a_halt_says,
            channel::a_command_word_counts_2047_words, channel::random_lists_move_what_they_say;
        "§2.5.3.3, §2.6", "A tape takes a frame count, and reads in reverse":
            drives::sbar_gives_a_tape_its_frame_count, drives::a_tape_read_in_reverse_lands_the_right_way_round;
        "§3.2.8", "A list that does not match the block count is a long or short word count":
            errors::a_list_that_is_too_long_is_a_long_word_count, errors::a_list_that_is_too_short_is_a_short_word_count,
            errors::a_write_with_an_empty_list_never_raises_run;
        "§2.7.1, table 3-2", "Each channel error is logged, and causes its errors in the controller":
            errors::memory_errors_in_mid_sector_give_table_3_2, errors::slow_memory_overruns_the_channel,
            errors::a_failed_store_of_status_aborts_the_next_transfer, errors::starting_a_busy_channel_is_an_rh20_error;
        "§3.2.8", "A drive that takes no command is a drive response error": errors::a_missing_drive_is_a_drive_response_error;
        "§3.2.3, §3.2.8", "Data parity is passed on and checked, and ends only a read without DTES":
            errors::bad_data_parity_ends_a_read_unless_dtes_is_set, errors::bad_parity_from_memory_reaches_the_drive;
        "§3.2.8", "An exception ends a transfer, unless DTES is set and the drive goes on":
            errors::an_exception_ends_a_read_with_its_sector_unless_dtes_is_set,
            errors::dtes_cannot_prolong_a_transfer_that_the_drive_aborts;
        "§2.8.3", "An error holds the backup command, which can be deleted":
            errors::an_error_holds_the_backup_command_until_cleared_or_deleted;
        "§2.5.1", "Stop and clear end a transfer":
            errors::stop_ends_a_hung_command_and_keeps_its_status, errors::stop_in_mid_transfer_lets_the_drive_finish_its_sector,
            errors::a_clear_in_mid_transfer_needs_a_reset_of_the_channel;
        "§3.3.1", "The DCR stands in for a drive's lines":
            diagnostics::the_dcr_simulates_attention_and_an_exception, diagnostics::wr_loops_back_to_rr;
        "§3.3.2", "The control bus and the command file loop back":
            diagnostics::the_control_bus_loops_back, diagnostics::the_command_file_loops_back;
        "§3.3.3", "A write and a read can be stepped": diagnostics::a_write_is_stepped_into_rr, diagnostics::a_read_is_stepped_from_wr;
        "TOPS-20 and BOOT", "What DEC's software relies on holds":
            software::the_monitor_and_boot_find_the_controller_and_its_drives, software::boot_reads_a_page_with_its_own_words,
            software::the_monitors_mask_sees_a_part_sector_but_not_a_data_check, software::look_ahead_moves_while_the_monitor_polls_it,
            software::an_interrupt_routine_can_restore_the_preparation_register;
        "§2.8", "A driver can find, format, read and correct, with a second command queued":
            driver::the_driver_finds_drives_and_keeps_a_second_command_queued,
            driver::the_driver_formats_a_track_and_corrects_a_flaw;
        "the timing page", "Every output is determined at every clock, whatever the inputs do":
            hostile::rare_mishaps_keep_lock_step, hostile::constant_mishaps_keep_lock_step;
    }
}
