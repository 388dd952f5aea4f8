//! The Xylogics 751.
//!
//! | Layer | Blocks |
//! |---|---|
//! | `host` | The seven registers with their queue of addresses, and the DMA controller |
//! | `engine` | A small processor in place of the 8031, with its clock and its view of the world; it runs the `firmware` |
//! | `drive` | The sector sequencer, ECC and write gate, over [`crate::smd`] |
//!
//! These are the `controller`, which `vme` or `wishbone` puts on a bus.
//! The `buffer` lies between host and drive, and `ports` is the firmware's interface to all of them.
//! `docs/cores/xy751-timing.md` says what happens in which clock.

mod buffer;
mod controller;
mod drive;
mod engine;
mod firmware;
mod host;
mod ports;
mod top;
mod vme;
mod wishbone;

use headstack_spec::wishbone::HostBus;
use headstack_spec::xy751::Settings;

use crate::prelude::*;
pub use drive::ACablePins;
pub use top::Xy751;
pub use vme::VmePins;
use wishbone::Xy751OnWishbone;

/// The core for these settings, on either bus.
pub fn new(settings: &Settings) -> Box<dyn Block> {
    match settings.bus {
        HostBus::Native => Box::new(Xy751::new(settings)),
        HostBus::Wishbone => Box::new(Xy751OnWishbone::new(settings)),
    }
}
