//! What the two controllers share: four channels behind one function port and one memory port.

use headstack_spec::cray::CHANNELS;
use headstack_spec::cray::ports::{FromIop, FromMemory, ToIop, ToMemory};

use super::memory_port::{Burst, Kept, MemoryPort, Need, Service};

/// A function, as its channel gets it.
#[derive(Clone, Copy)]
pub struct Function {
    pub code: u8,
    pub parameter: u16,
}

/// What the IOP can test.
#[derive(Clone, Copy, Default)]
pub struct Flags {
    pub busy: bool,
    pub done: bool,
    pub interrupt: bool,
}

/// One channel of either controller.
pub trait Channel {
    /// The inputs that are its alone.
    type Drive: Copy;

    fn flags(&self) -> Flags;
    /// The register that this function reads, if any.
    fn register(&self, code: u8) -> Option<u16>;
    /// The burst that it would have now.
    fn burst(&self) -> Burst;
    /// The parcel at that place in its buffer, which wraps.
    fn kept(&self, place: u16) -> Kept;
    fn clock(&mut self, got: Option<Function>, service: &Service, drive: Self::Drive) -> Need;
    /// Whether it has no function in hand, and none to come.
    fn is_at_rest(&self) -> bool;
    /// Zeroes all but the buffer.
    fn reset(&mut self);
}

pub struct Controller<C> {
    pub channels: [C; CHANNELS],
    /// The pins of the clock before.
    issued: FromIop,
    accumulator: u16,
    port: MemoryPort,
}

impl<C: Channel> Controller<C> {
    pub fn new(channel: impl Fn() -> C) -> Self {
        Self {
            channels: std::array::from_fn(|_| channel()),
            issued: FromIop::default(),
            accumulator: 0,
            port: MemoryPort::default(),
        }
    }

    #[inline]
    pub fn clock(
        &mut self,
        reset: bool,
        iop: FromIop,
        memory: FromMemory,
        drives: [C::Drive; CHANNELS],
    ) -> (ToIop, ToMemory) {
        let issued = std::mem::replace(&mut self.issued, iop);
        let served = &self.channels[self.port.turn()];
        let burst = served.burst();
        let fetched = self.port.place_to_fetch().map(|place| served.kept(place));

        let mut needs = [Need::default(); CHANNELS];
        for (number, channel) in self.channels.iter_mut().enumerate() {
            let is_addressed = issued.strobe && usize::from(issued.channel) == number;
            let got = is_addressed.then_some(Function {
                code: issued.function,
                parameter: issued.accumulator_i,
            });
            if let Some(value) = got.and_then(|got| channel.register(got.code)) {
                self.accumulator = value;
            }
            needs[number] = channel.clock(got, &self.port.service(number), drives[number]);
        }
        self.port.clock(memory, burst, fetched, needs);

        if reset {
            self.channels.iter_mut().for_each(C::reset);
            (self.issued, self.accumulator, self.port) = Default::default();
        }
        (self.to_iop(), self.port.pins)
    }

    /// The clocks in which the memory port passes every channel, if none has work.
    pub fn rest(&self) -> Option<u64> {
        let has_none = !self.issued.strobe && self.channels.iter().all(C::is_at_rest);
        (has_none && self.port.is_at_rest()).then_some(CHANNELS as u64)
    }

    #[inline]
    fn to_iop(&self) -> ToIop {
        let mut pins = ToIop {
            accumulator_o: self.accumulator,
            ..ToIop::default()
        };
        for (number, channel) in self.channels.iter().enumerate() {
            let flags = channel.flags();
            pins.busy |= u8::from(flags.busy) << number;
            pins.done |= u8::from(flags.done) << number;
            pins.interrupt |= u8::from(flags.interrupt) << number;
        }
        pins
    }
}
