//! What both controllers show the I/O Processor: its functions, and one port to its Local Memory.

mod memory;
mod mover;

use headstack_spec::cray::CHANNELS;

use crate::common::constant;
use crate::prelude::*;
pub use memory::{BurstClient, MemoryEnd, MemoryPins, MemoryPort};
pub use mover::Mover;

/// The IOP's four channels.
#[derive(LogicInterface, Default)]
#[join = "IopEnd"]
pub struct IopPins {
    /// A function is issued in this clock.
    pub strobe: Signal<In, Bit>,
    pub channel: Signal<In, Bits<2>>,
    pub function: Signal<In, Bits<4>>,
    pub accumulator_i: Signal<In, Bits<16>>,
    /// What the latest function read, from two clocks after its strobe.
    pub accumulator_o: Signal<Out, Bits<16>>,
    pub busy: Signal<Out, Bits<4>>,
    pub done: Signal<Out, Bits<4>>,
    pub interrupt: Signal<Out, Bits<4>>,
}

/// The other end of [`IopPins`].
#[derive(LogicInterface, Default)]
#[join = "IopPins"]
pub struct IopEnd {
    pub strobe: Signal<Out, Bit>,
    pub channel: Signal<Out, Bits<2>>,
    pub function: Signal<Out, Bits<4>>,
    pub accumulator_i: Signal<Out, Bits<16>>,
    pub accumulator_o: Signal<In, Bits<16>>,
    pub busy: Signal<In, Bits<4>>,
    pub done: Signal<In, Bits<4>>,
    pub interrupt: Signal<In, Bits<4>>,
}

/// What one channel gets from the IOP, and shows it.
#[derive(LogicInterface, Default)]
#[join = "FunctionSource"]
pub struct FunctionLink {
    pub got: Signal<In, Bit>,
    pub function: Signal<In, Bits<4>>,
    pub accumulator: Signal<In, Bits<16>>,
    /// The function reads a register, which is this.
    pub reads: Signal<Out, Bit>,
    pub register: Signal<Out, Bits<16>>,
    pub busy: Signal<Out, Bit>,
    pub done: Signal<Out, Bit>,
    pub interrupt: Signal<Out, Bit>,
}

/// The other end of [`FunctionLink`].
#[derive(LogicInterface, Default)]
#[join = "FunctionLink"]
pub struct FunctionSource {
    pub got: Signal<Out, Bit>,
    pub function: Signal<Out, Bits<4>>,
    pub accumulator: Signal<Out, Bits<16>>,
    pub reads: Signal<In, Bit>,
    pub register: Signal<In, Bits<16>>,
    pub busy: Signal<In, Bit>,
    pub done: Signal<In, Bit>,
    pub interrupt: Signal<In, Bit>,
}

/// Hands each function to its channel.
#[derive(LogicBlock, Construct)]
pub struct FunctionPort {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub pins: IopPins,
    pub channels: [FunctionSource; CHANNELS],

    strobe: Reg<Bit>,
    channel: Reg<Bits<2>>,
    function: Reg<Bits<4>>,
    accumulator: Reg<Bits<16>>,
    answer: Reg<Bits<16>>,
    #[init([0_u8, 1, 2, 3].map(constant))]
    numbers: [Constant<Bits<2>>; CHANNELS],
}

impl Logic for FunctionPort {
    #[with_reset]
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, strobe, channel, function, accumulator, answer);
        self.strobe.d.next = self.pins.strobe.val();
        self.channel.d.next = self.pins.channel.val();
        self.function.d.next = self.pins.function.val();
        self.accumulator.d.next = self.pins.accumulator_i.val();
        self.pins.accumulator_o.next = self.answer.q.val();
        self.pins.busy.next = 0.into();
        self.pins.done.next = 0.into();
        self.pins.interrupt.next = 0.into();
        for i in 0..CHANNELS {
            self.channels[i].got.next =
                self.strobe.q.val() & (self.channel.q.val() == self.numbers[i].val());
            self.channels[i].function.next = self.function.q.val();
            self.channels[i].accumulator.next = self.accumulator.q.val();
            if self.strobe.q.val()
                & (self.channel.q.val() == self.numbers[i].val())
                & self.channels[i].reads.val()
            {
                self.answer.d.next = self.channels[i].register.val();
            }
            self.pins.busy.next = self
                .pins
                .busy
                .val()
                .replace_bit(i, self.channels[i].busy.val());
            self.pins.done.next = self
                .pins
                .done
                .val()
                .replace_bit(i, self.channels[i].done.val());
            self.pins.interrupt.next = self
                .pins
                .interrupt
                .val()
                .replace_bit(i, self.channels[i].interrupt.val());
        }
    }
}
