//! What a bus joins: its slave to the registers, and its master to the DMA.

use crate::prelude::*;
use crate::vme::Size;

/// The registers and the pending interrupt. An access takes one clock.
#[derive(LogicInterface, Default)]
#[join = "RegisterUser"]
pub struct RegisterPort {
    pub number: Signal<In, Bits<3>>,
    pub read: Signal<In, Bit>,
    pub write: Signal<In, Bit>,
    pub read_vector: Signal<In, Bit>,
    pub written_byte: Signal<In, Bits<8>>,
    /// The answer to `read` or `read_vector`, or else 0.
    pub read_byte: Signal<Out, Bits<8>>,
    /// NPRM.
    pub allow_user: Signal<Out, Bit>,
    /// 0 if none is pending.
    pub interrupt_level: Signal<Out, Bits<3>>,
    pub irq: Signal<Out, Bits<7>>,
}

/// The other end of [`RegisterPort`].
#[derive(LogicInterface, Default)]
#[join = "RegisterPort"]
pub struct RegisterUser {
    pub number: Signal<Out, Bits<3>>,
    pub read: Signal<Out, Bit>,
    pub write: Signal<Out, Bit>,
    pub read_vector: Signal<Out, Bit>,
    pub written_byte: Signal<Out, Bits<8>>,
    pub read_byte: Signal<In, Bits<8>>,
    pub allow_user: Signal<In, Bit>,
    pub interrupt_level: Signal<In, Bits<3>>,
    pub irq: Signal<In, Bits<7>>,
}

/// A DMA job's transfers. The names are those of [`crate::vme::Master`].
#[derive(LogicInterface, Default)]
#[join = "TransferUser"]
pub struct TransferPort {
    pub throttle: Signal<Out, Bits<8>>,
    pub dead_time: Signal<Out, Bits<2>>,
    pub release_on_request: Signal<Out, Bit>,
    pub start: Signal<Out, Bit>,
    pub active: Signal<Out, Bit>,
    pub hold_back: Signal<Out, Bit>,
    pub timed_out: Signal<Out, Bit>,
    pub last: Signal<Out, Bit>,
    /// These three are of the transfer that may begin.
    pub next_size: Signal<Out, Size>,
    pub to_memory: Signal<Out, Bit>,
    pub gathered: Signal<Out, Bits<32>>,
    pub begins: Signal<In, Bit>,
    /// A31 to A01. These three hold from the clock after `begins`.
    pub address: Signal<Out, Bits<31>>,
    pub modifier: Signal<Out, Bits<6>>,
    pub write: Signal<Out, Bit>,
    pub in_transfer: Signal<In, Bit>,
    pub size: Signal<In, Size>,
    pub acknowledged: Signal<In, Bit>,
    pub failed: Signal<In, Bit>,
    /// As on the VMEbus, bytes and words are in the low half.
    pub read_data: Signal<In, Bits<32>>,
}

/// The other end of [`TransferPort`].
#[derive(LogicInterface, Default)]
#[join = "TransferPort"]
pub struct TransferUser {
    pub throttle: Signal<In, Bits<8>>,
    pub dead_time: Signal<In, Bits<2>>,
    pub release_on_request: Signal<In, Bit>,
    pub start: Signal<In, Bit>,
    pub active: Signal<In, Bit>,
    pub hold_back: Signal<In, Bit>,
    pub timed_out: Signal<In, Bit>,
    pub last: Signal<In, Bit>,
    pub next_size: Signal<In, Size>,
    pub to_memory: Signal<In, Bit>,
    pub gathered: Signal<In, Bits<32>>,
    pub begins: Signal<Out, Bit>,
    pub address: Signal<In, Bits<31>>,
    pub modifier: Signal<In, Bits<6>>,
    pub write: Signal<In, Bit>,
    pub in_transfer: Signal<Out, Bit>,
    pub size: Signal<Out, Size>,
    pub acknowledged: Signal<Out, Bit>,
    pub failed: Signal<Out, Bit>,
    pub read_data: Signal<Out, Bits<32>>,
}
