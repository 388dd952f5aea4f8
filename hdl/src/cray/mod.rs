//! Cray's DCU-4 and DCU-5 disk controllers, and the interface logic of the DD-49 and DD-39.
//!
//! These drives are fast because they read four heads at once. The four streams arrive a few bits out of
//! step, so each finds its own sync and is delayed to match the last, and each has its own check bits. On
//! a DD-29 that work is the controller's. The later drives do it themselves, and send whole parcels.
//!
//! | Layer | DCU-4 | DCU-5 | A drive's logic |
//! |---|---|---|---|
//! | Host side | `host`, and perhaps `wishbone` | The same | `dsu::port` |
//! | Command engine | `dcu4::functions` | `dcu5::channel` | `dsu::executor` and `dsu::transfer` |
//! | Drive side | `dcu4::commands` and `heads` | `dcu5::cable` | `heads` |
//!
//! `docs/cores/cray-timing.md` and the pages beside it say what happens in which clock.

mod dcu4;
mod dcu5;
mod dsu;
mod heads;
mod host;
mod wishbone;

use headstack_spec::cray::{Dcu4Settings, Dcu5Settings};
use headstack_spec::wishbone::HostBus;

use crate::prelude::*;
pub use dcu4::Dcu4;
pub use dcu5::Dcu5;
pub use dsu::drive_logic;
use wishbone::{Dcu4OnWishbone, Dcu5OnWishbone};

/// The DCU-4 for these settings, on either bus.
pub fn dcu4(settings: &Dcu4Settings) -> Box<dyn Block> {
    match settings.bus {
        HostBus::Native => Box::new(Dcu4::new(settings)),
        HostBus::Wishbone => Box::new(Dcu4OnWishbone::new(settings)),
    }
}

/// The DCU-5 likewise.
pub fn dcu5(settings: &Dcu5Settings) -> Box<dyn Block> {
    match settings.bus {
        HostBus::Native => Box::new(Dcu5::default()),
        HostBus::Wishbone => Box::new(Dcu5OnWishbone::default()),
    }
}
