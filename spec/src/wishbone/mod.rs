//! The controllers as Wishbone B4 cores. `docs/wishbone.md` says what happens in which clock.
//!
//! Each has a slave, `wbs_…`, for its registers, and a master, `wbm_…`, for its DMA. They take the
//! place of its own host bus; every other port stays.

mod ports;

pub use ports::{FromBus, Inputs, Joined, OnWishbone, Outputs, Shape, ToBus, Wishbone};

/// What a controller's host side is generated for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum HostBus {
    /// The original's.
    #[default]
    Native,
    Wishbone,
}

/// Where the Dandelion's registers are.
pub mod dandelion {
    /// Write the control word, or read the live status.
    pub const CONTROL: u8 = 0;
    /// The sector pin, where Xerox's test register has it, and [`BUS_ERROR`].
    pub const TEST: u8 = 1;
    /// The OR of the interrupts' masks. Writing ones clears them.
    pub const WAKEUPS: u8 = 2;

    /// ERR has stopped the channel since the last control word.
    pub const BUS_ERROR: u16 = 0x8000;
}

/// The 751's. The manual's register at offset n is at n ÷ 2.
pub mod xy751 {
    /// Reading it acknowledges the interrupt.
    pub const VECTOR: u8 = 7;
}

/// The RH20's.
pub mod rh20 {
    /// CONO and CONI.
    pub const CONDITIONS: u8 = 0;
    /// DATAO and DATAI.
    pub const DATA: u8 = 1;
    /// PI ADR IN.
    pub const VECTOR: u8 = 2;

    /// In the data tags: the word has bad parity.
    pub const BAD_PARITY: u8 = 1;
    /// In the tag that comes with ACK: the address had.
    pub const BAD_ADDRESS: u8 = 2;
}

/// The DCU-4's and the DCU-5's.
pub mod cray {
    /// The address of a channel's function.
    pub const fn function(channel: u8, function: u8) -> u8 {
        channel << 4 | function
    }

    pub const FLAGS: u8 = 0x40;

    // In the flags, each with channel 0 lowest.
    pub const BUSY: u16 = 0x000F;
    pub const DONE: u16 = 0x00F0;
    pub const INTERRUPT: u16 = 0x0F00;
    /// Memory has answered ERR.
    pub const MEMORY_ERROR: u16 = 0x8000;
}
