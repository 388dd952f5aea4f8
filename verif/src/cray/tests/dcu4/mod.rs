//! The DCU-4's plan, over section 2.

mod commands;
mod errors;
mod format;
mod lab;
mod registers;
mod streaming;
pub mod trial;

use headstack_spec::cray::Dcu4Settings;

use crate::plan::{Plan, requirements};

pub fn plan() -> Plan<Dcu4Settings> {
    requirements! {
        "Cray's I/O Subsystem", "Its start-up tests, seeks and transfers pass":
            registers::the_io_subsystem_starts_a_drive;
        "§2, DKA : 0, 6 and 7", "Done interrupts while enabled, and a clear leaves the function at work":
            registers::done_interrupts_while_enabled, registers::a_clear_does_not_end_the_function;
        "§2, DKA : 10, 11, 14 and 15", "Each channel has its own address and status response":
            registers::each_channel_keeps_its_two_registers, registers::the_address_steps_by_bursts_and_wraps;
        "§2, buffer echo mode", "From Master Clear to the first function 1, transfers reach only the buffers":
            registers::echo_lasts_from_master_clear_to_function_1;
        "§2, parameters 000xxx and 001xxx", "A drive is reserved to one port at a time":
            commands::reserve_and_release_show_in_the_head_register, commands::two_ports_share_a_drive_by_reservation;
        "§2, parameters 002xxx and 006xxx", "The drive's error flags are read, and cleared":
            commands::address_errors_stay_until_cleared, errors::a_drive_fault_stops_a_write_and_bars_the_next;
        "§2, parameter 003xxx", "Return to zero recovers from a seek error":
            commands::a_seek_error_fails_seeks_until_return_to_zero;
        "§2, parameters 004xxx and 007002", "A margin reads back complemented, and a seek cancels it":
            commands::a_margin_holds_until_the_next_seek;
        "§2, parameter 005xxx", "Sectors begin every 746 servo pulses from the index":
            format::the_sector_number_follows_the_servo_count, errors::a_stray_index_is_an_angular_position_error;
        "§2, parameter 007003", "The interlock flags are table 2-4's": commands::interlocks_show_in_their_own_bits;
        "§2, DKA : 5", "A seek ends with the first ID that passes, and a status function can watch it":
            commands::a_seek_gives_the_next_id, commands::a_seek_of_one_cylinder_takes_15_ms,
            commands::a_status_function_aborts_the_verification_but_not_the_seek;
        "§2, figure 2-1", "A sector is recorded bit for bit on four heads, with four Fire checkwords":
            format::a_write_records_figure_2_1;
        "§2, figures 2-2 and 2-5, table 2-1", "Format mode records IDs with their parity, and reads from them":
            format::format_mode_records_figure_2_5, format::a_blank_track_reads_only_once_it_is_formatted;
        "§2, registers and buffers", "The heads are deskewed": format::heads_may_be_seven_bits_apart;
        "§2, DKA : 2", "A read is anticipated until buffer A is full":
            streaming::a_late_read_is_in_time_until_buffer_a_is_full, streaming::a_read_reaches_memory_a_buffer_at_a_time;
        "§2, DKA : 3", "A write is done while its last buffer is still going to the disk":
            streaming::a_write_is_done_a_buffer_early;
        "§2, DKA : 4", "A head select waits for the function in hand, and others wait for it":
            streaming::a_head_select_is_stacked_behind_a_transfer, commands::head_selects_are_kept_apart;
        "§1, §2, DKA : 4", "Four channels keep their full rate together, across a head switch":
            streaming::four_channels_lose_no_revolution;
        "§2, abnormal conditions", "Lost data, a lost function and a time-out each end as described":
            errors::slow_memory_loses_the_data_of_a_read, errors::lost_data_cuts_a_write_short,
            errors::a_function_for_a_busy_channel_is_lost, errors::clear_faults_recovers_from_a_time_out;
        "§2, table 2-3", "No transfer runs off cylinder, and no write with a margin":
            errors::a_transfer_off_cylinder_fails, errors::a_margin_or_write_protect_bars_writes_alone;
        "§2, error correction", "Each head has its data error flag, and its checkword corrects 11 bits":
            errors::the_checkwords_locate_a_burst_on_each_head, format::zero_checkwords_are_a_data_error;
        "§2, special modes", "Early, late and margin reads recover weak bits":
            errors::weak_bits_yield_to_the_right_strobe_or_margin;
    }
}
