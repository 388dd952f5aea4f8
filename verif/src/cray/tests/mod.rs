//! The Cray cores' test plans. A § is a section of the *Disk Systems Hardware Reference Manual*.
//!
//! Their expected values are literals, so a wrong bit in `spec` shows.

mod dcu4;
mod dcu5;
mod driver;
mod hostile;
mod lab;
mod program;
mod random;
mod trial;
mod wishbone;

use headstack_spec::cray::{Dcu4Settings, Dcu5Settings, DsuKind, DsuSettings};
use headstack_spec::wishbone::HostBus;

use crate::plan::{Plan, requirements};
pub use dcu4::trial as dcu4_trial;
pub use dcu5::trial as dcu5_trial;

pub fn dcu4_plan(bus: HostBus) -> Plan<Dcu4Settings> {
    let both = dcu4::plan().and(driver::dcu4_plan()).and(requirements! {
        "§1", "Four channels read back what they wrote, and no function harms a drive":
            random::dcu4::checked_transfers_keep_lock_step, random::dcu4::wild_functions_keep_lock_step;
        "the timing pages", "No fault harms another sector or passes wrong data, and reset recovers":
            dcu4_trial::seeded_faults_spoil_at_most_the_sector_in_flight, dcu4_trial::a_write_stops_for_good_when_its_clock_is_lost;
    });
    match bus {
        HostBus::Native => both.and(requirements! {
            "the timing pages", "Every output is determined at every clock, whatever the inputs do":
                hostile::dcu4::rare_mishaps_keep_lock_step, hostile::dcu4::constant_mishaps_keep_lock_step;
        }),
        HostBus::Wishbone => both.without(wishbone::DCU4_NATIVE_ONLY).and(wishbone::dcu4_plan()),
    }
}

pub fn dcu5_plan(bus: HostBus) -> Plan<Dcu5Settings> {
    let both = dcu5::plan().and(driver::dcu5_plan()).and(requirements! {
        "§1", "Chains read back what they wrote, and no function harms a drive":
            random::dcu5::checked_chains_keep_lock_step, random::dcu5::wild_functions_keep_lock_step;
        "the timing pages", "No fault harms another sector or passes wrong data, and reset recovers":
            dcu5_trial::seeded_faults_spoil_at_most_the_sector_in_flight;
    });
    match bus {
        HostBus::Native => both.and(requirements! {
            "the timing pages", "Every output is determined at every clock, whatever the inputs do":
                hostile::dcu5::rare_mishaps_keep_lock_step, hostile::dcu5::constant_mishaps_keep_lock_step;
        }),
        HostBus::Wishbone => both.and(wishbone::dcu5_plan()),
    }
}

/// The plan of a DD-49's logic, or a DD-39's.
pub fn logic_plan(kind: DsuKind) -> Plan<DsuSettings> {
    dcu5::logic_plan(kind).and(requirements! {
        "§1", "Chains read back what they wrote, and no function harms a drive":
            random::dcu5::checked_chains_keep_lock_step, random::dcu5::wild_functions_keep_lock_step;
        "the timing pages", "Every output is determined at every clock, whatever the inputs do":
            hostile::logic::rare_mishaps_keep_lock_step, hostile::logic::constant_mishaps_keep_lock_step;
        "the timing pages", "No fault harms another sector or passes wrong data, and reset recovers":
            dcu5_trial::seeded_faults_spoil_at_most_the_sector_in_flight, dcu5_trial::a_write_stops_for_good_when_its_clock_is_lost;
    })
}
