//! DEC's RH20 Massbus controller, and the MBox channel that serves it.
//!
//! A Massbus drive does its own seeking, framing and ECC, so the controller only moves words. The cable
//! is two buses in one. On the *control bus* the controller reads and writes a drive's registers, with
//! DEM and TRA as a handshake. On the *data bus* the drive sets the pace: SCLK for each half-word, and
//! EBL after each block, at whose end it looks at RUN to see whether to go on.
//!
//! | Layer | Blocks |
//! |---|---|
//! | Host side | `handshake` decodes the EBus and counts time states; `commands` acts in them, on `registers`; `answer` is what is read; `slot` takes the controller's turn on the CBus, and `channel` is its other end. `wishbone` puts the whole on that bus |
//! | Command engine | `command_file` queues transfers; `transfer` runs one; `errors` holds what went wrong |
//! | Drive side | `control_bus`, whose `write_guard` can refuse a write; `data_path`; `cable` has the drivers and receivers |
//!
//! `docs/cores/rh20-timing.md` says what happens in which clock.

mod answer;
mod cable;
mod channel;
mod command_file;
mod commands;
mod control_bus;
mod controller;
mod data_path;
mod errors;
mod handshake;
mod ports;
mod registers;
mod slot;
mod top;
mod transfer;
mod wishbone;
mod write_guard;

use headstack_spec::rh20::{ChannelKind, Settings};
use headstack_spec::wishbone::HostBus;

use crate::prelude::*;
pub use controller::Controller;
pub use ports::{CbusPins, EbusPins, MassbusPins, MemoryPins};
pub use top::Rh20;
use wishbone::Rh20OnWishbone;

/// The core for these settings: with its channel, on either bus, or bare.
pub fn new(settings: &Settings) -> Box<dyn Block> {
    match (settings.bus, settings.channel) {
        (HostBus::Wishbone, _) => Box::new(Rh20OnWishbone::new(settings)),
        (_, ChannelKind::Mbox) => Box::new(Rh20::new(settings)),
        (_, ChannelKind::None) => Box::new(Controller::new(settings)),
    }
}
