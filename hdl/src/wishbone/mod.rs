//! Wishbone B4, in classic cycles.
//!
//! It is a synchronous bus for the inside of a chip. A *master* raises CYC and STB with an address, and
//! holds them until the clock in which the *slave* answers ACK or ERR. An interconnect of the user's
//! decodes addresses and shares the bus.
//!
//! No slave here waits for its own core's master, so the two can be on one shared bus without deadlock.

mod slave;

use crate::prelude::*;
pub use slave::{Slave, SlavePins};

/// A master with `A` address lines, `D` data lines and `S` byte lanes.
#[derive(LogicInterface, Default)]
pub struct MasterPins<const A: usize, const D: usize, const S: usize> {
    pub cyc_o: Signal<Out, Bit>,
    pub stb_o: Signal<Out, Bit>,
    pub we_o: Signal<Out, Bit>,
    /// It counts whole words of the port.
    pub adr_o: Signal<Out, Bits<A>>,
    pub sel_o: Signal<Out, Bits<S>>,
    pub dat_o: Signal<Out, Bits<D>>,
    pub dat_i: Signal<In, Bits<D>>,
    pub ack_i: Signal<In, Bit>,
    pub err_i: Signal<In, Bit>,
}
