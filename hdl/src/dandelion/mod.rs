//! The Xerox Dandelion's rigid disk controller.
//!
//! | Layer | Blocks |
//! |---|---|
//! | Host side | `control` holds the control word and starts and stops the channel; `status` gathers the flags; `memory_port` makes the accesses. `wishbone` puts these on that bus |
//! | Command engine | `channel` is a small sequencer, and its `microcode` interprets channel programs |
//! | Drive side | `field` reads, writes or verifies one field; `write_guard` owns write gate; [`crate::shugart`] is the cable |
//!
//! `docs/cores/dandelion-timing.md` says what happens in which clock.

mod channel;
mod control;
mod field;
mod field_timer;
mod instruction;
mod memory_port;
mod microcode;
mod status;
mod top;
mod wishbone;
mod write_guard;

use headstack_spec::dandelion::Settings;
use headstack_spec::wishbone::HostBus;

use crate::prelude::*;
pub use memory_port::MemoryPins;
pub use top::{Dandelion, DrivePins};
use wishbone::DandelionOnWishbone;

/// The core for these settings, on either bus.
pub fn new(settings: &Settings) -> Box<dyn Block> {
    match settings.bus {
        HostBus::Native => Box::new(Dandelion::new(settings)),
        HostBus::Wishbone => Box::new(DandelionOnWishbone::new(settings)),
    }
}
