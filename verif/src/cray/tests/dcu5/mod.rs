//! The plans of the DCU-5 and of its drives' logic, over sections 3 and 4.

mod channel;
mod commands;
mod dd39;
mod dd49;
mod ecc;
mod lab;
mod master_clear;
mod sectors;
mod streaming;
pub mod trial;

use headstack_spec::cray::{Dcu5Settings, DsuKind, DsuSettings};

use crate::plan::{Plan, requirements};

pub fn plan() -> Plan<Dcu5Settings> {
    requirements! {
        "§3, §4, programming examples", "Each step gives the statuses that the manual checks":
            channel::each_step_of_a_read_has_the_manuals_statuses;
        "§3, DIA : 0, 6 and 7", "Done interrupts while enabled, and a clear ends the function and the mode":
            channel::done_interrupts_while_enabled, channel::a_clear_drops_the_function_its_errors_and_the_mode;
        "§3, DIA : 10, 11, 14 and 15", "Each channel has two addresses, whose low bits last until they step":
            channel::each_channel_keeps_two_addresses;
        "§3, DIA : 12 and 17, table 3-13", "Status 0 shows readiness and errors, and is refreshed on request":
            channel::function_17_takes_10_to_20_clocks_and_shows_readiness, channel::a_function_for_no_drive_fails_at_once;
        "§3, table 3-14", "Buffer echo goes through two quarter-sector buffers":
            channel::buffer_echo_returns_the_second_half_twice;
        "§1, table 3-14", "Parity is odd, is checked on every line, and can be forced":
            channel::forced_parity_is_an_error_only_where_it_is_wrong, channel::forced_data_parity_shows_at_the_buffers_output,
            channel::a_wrong_bit_on_the_cable_is_named;
        "§3, DIA : 16", "A chain alternates the addresses, and interrupts after each sector":
            streaming::a_chain_interrupts_after_each_sector, streaming::a_late_or_failed_link_ends_the_chain;
        "§3, table 3-9", "Memory that does not keep up is an overrun or an underrun":
            streaming::stalled_memory_overruns_a_read_and_cuts_a_write_short;
        "§1, table 1-1", "Four channels keep their full rate together, across a head switch":
            streaming::four_dd49s_lose_no_revolution, streaming::four_dd39s_lose_no_revolution;
    }
}

/// The plan of that drive's logic.
pub fn logic_plan(kind: DsuKind) -> Plan<DsuSettings> {
    let shared = requirements! {
        "§3, §4, unit select and release", "A drive serves the one port that has selected it":
            commands::only_a_selected_drive_obeys, commands::the_other_port_is_busy_until_it_takes_over;
        "§3, §4, DIA : 4, head select, diagnostic select", "Parameters are echoed, with a parity error on request":
            commands::parameters_are_echoed, commands::a_diagnostic_forces_each_parity_error;
        "§3, §4, general status", "Each kind of bad function has its flag, until clear faults":
            commands::bad_functions_are_flagged_until_cleared, commands::a_second_function_is_lost_but_a_reset_is_not;
        "§3, §4, DIA : 5, return to zero", "Seeks and offsets; a seek error lasts until return to zero":
            commands::a_seek_error_outlasts_clear_faults, commands::an_offset_needs_the_cylinder_and_bars_writes;
        "§3, §4, clear faults", "A fault or the protect switch keeps the medium as it is":
            commands::a_fault_stops_a_write_and_bars_the_next, commands::the_protect_switch_bars_every_write;
        "figures 3-1 and 4-1", "A sector is recorded bit for bit, and the channels are deskewed":
            sectors::a_sector_is_recorded_as_the_figure_shows, sectors::channels_may_be_15_bits_apart;
        "§3, §4, read and write data", "The ID must match on all four channels, and the next head takes effect afterwards":
            sectors::a_wrong_id_is_not_found_but_read_absolute_needs_none, sectors::the_next_head_applies_to_the_next_function,
            sectors::a_blank_track_or_a_dead_channel_times_out;
        "§3, §4, sector slipping", "Defective IDs slip the sectors after them, at no cost to a chain":
            sectors::a_slipped_track_is_formatted_and_chained, sectors::the_search_ends_with_the_tracks_last_sector;
        "§3, §4, read and write buffer", "The drive's buffer echoes a packet": sectors::the_buffer_echoes_16_parcels;
        "§3, §4, error correction", "Each channel has its own ECC flag, syndrome and vector":
            ecc::each_channel_flags_its_own_error, ecc::syndromes_are_laid_out_as_the_manual_shows,
            ecc::vectors_are_laid_out_as_the_manual_shows, ecc::vectors_mend_every_burst_up_to_the_span,
            ecc::a_zero_ecc_is_uncorrectable, ecc::reports_need_a_sector_to_have_been_read,
            ecc::two_bits_past_the_span_are_uncorrectable, ecc::a_vector_does_not_outlast_its_sector;
        "the timing pages", "Master Clear leaves the logic with no flag set": master_clear::no_flag_outlasts_it;
    };
    shared.and(match kind {
        DsuKind::Dd49 => requirements! {
            "§3, select status", "Every status word reads, and the logic's own follow what it did":
                dd49::all_24_status_words_read, dd49::statuses_20_to_22_tell_of_each_candidate,
                dd49::the_candidate_that_matches_tells_of_its_data_sync;
            "§3, CE cylinders, table 3-10", "CE cylinders are protected, except in maintenance mode":
                dd49::ce_cylinders_are_written_only_in_maintenance_mode, dd49::cylinders_886_and_888_do_not_exist;
            "§3, reset", "Reset drops Ready, ends with an error, and restores the defaults":
                dd49::reset_ends_with_an_error_and_restores_the_defaults;
            "§3, diagnostic select", "While the spindle is sequenced, only selection and general status work":
                dd49::a_sequencing_drive_obeys_little;
        },
        DsuKind::Dd39 => requirements! {
            "§4, unit select, DIA : 5", "Three spindles seek at once, and each has its own data":
                dd39::three_spindles_seek_together, dd39::an_illegal_cylinder_is_a_seek_error;
            "§4, select status", "Five status words share their low byte": dd39::the_status_words_share_their_low_byte;
            "§4, track header", "The header is written and read apart from the sectors":
                dd39::the_track_header_keeps_its_parcels;
            "§4, reset", "Reset clears all faults and returns to zero": dd39::reset_clears_a_seek_error;
        },
    })
}
