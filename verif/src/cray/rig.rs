//! An I/O Processor and its Local Memory, around either controller and its drives.

use std::ops::RangeInclusive;
use std::time::Duration;

use headstack_host::cray::{Flags, Iop};
use headstack_spec::cray::ports::{FromIop, FromMemory, ToIop, ToMemory};
use headstack_spec::wishbone::cray as registers;
use rand::Rng;
use rand_chacha::ChaCha8Rng;

use super::memory::Memory;
use crate::bench::Fault;
use crate::bench::idle::skip_noise;
use crate::bench::time::{Picos, picos};
use crate::script::Disk;
use crate::wishbone::{Access, Port};

const RESET_CLOCKS: u32 = 4;
/// The clocks that the drives' lines take to be seen after a reset.
const SETTLE_CLOCKS: u64 = 8;
/// A channel's flags, as [`Rig::flags`] gives them.
pub const BUSY: u8 = 2;
pub const DONE: u8 = 1;

/// A controller with its drives.
pub trait System {
    /// The least clocks from one function to the next.
    const FUNCTION_CLOCKS: u64;
    /// The functions that load the accumulator.
    const READS: RangeInclusive<u8>;

    fn now(&self) -> Picos;
    /// Ends a clock that had these inputs, and gives the next one's outputs.
    fn clock(
        &mut self,
        reset: bool,
        iop: FromIop,
        memory: FromMemory,
    ) -> Result<(ToIop, ToMemory), Fault>;
    /// The bus, if it is Wishbone. Of what `clock` takes and gives, only the flags are then pins.
    fn wishbone(&mut self) -> Option<&mut Port>;
    fn disk(&mut self, unit: usize) -> Option<&mut dyn Disk>;
    /// As [`Rig::skip_idle`], without the IOP.
    fn skip_idle(&mut self, end: Picos) -> Option<u64>;
}

/// The drive and the port at the far end of a channel's cable.
#[derive(Clone, Copy, PartialEq)]
pub struct Plug {
    pub drive: usize,
    /// 0 for A, and 1 for B.
    pub port: usize,
}

impl Plug {
    /// Channel n on port A of drive n.
    pub fn straight<const N: usize>() -> [Self; N] {
        std::array::from_fn(|drive| Self { drive, port: 0 })
    }
}

/// What a test or a script holds. Each call that lets time pass fails on any fault in that time.
pub struct Rig<S> {
    pub system: S,
    pub memory: Memory,
    to_iop: ToIop,
    to_memory: ToMemory,
    /// The clocks until another function may be issued.
    pause: u64,
    rng: ChaCha8Rng,
}

impl<S: System> Rig<S> {
    /// The system, just after a Master Clear.
    pub fn new(system: S, rng: ChaCha8Rng) -> Result<Self, Fault> {
        let mut rig = Self {
            system,
            memory: Memory::default(),
            to_iop: ToIop::default(),
            to_memory: ToMemory::default(),
            pause: 0,
            rng,
        };
        rig.master_clear()?;
        Ok(rig)
    }

    /// The simulated time.
    #[inline]
    pub fn now(&self) -> Picos {
        self.system.now()
    }

    /// Resets the controller and any drive's logic. Memory and media are kept.
    pub fn master_clear(&mut self) -> Result<(), Fault> {
        for _ in 0..RESET_CLOCKS {
            (self.to_iop, self.to_memory) =
                (self.system).clock(true, FromIop::default(), FromMemory::default())?;
        }
        self.memory.reset();
        self.run_clocks(SETTLE_CLOCKS)
    }

    /// Issues a function as soon as it may, and gives the accumulator two clocks later, or on
    /// Wishbone with its ACK.
    pub fn function(
        &mut self,
        channel: usize,
        function: u8,
        accumulator: u16,
    ) -> Result<u16, Fault> {
        let is_read = S::READS.contains(&function);
        let issued = FromIop {
            strobe: true,
            channel: channel as u8,
            function,
            accumulator_i: accumulator,
        };
        let register = registers::function(channel as u8, function);
        let answer =
            match self.register(register, (!is_read).then_some(accumulator), Some(issued))? {
                Some(answer) => answer,
                None => {
                    self.run_clocks(self.pause)?;
                    self.pause = S::FUNCTION_CLOCKS;
                    self.clock(Some(issued))?;
                    self.clock(None)?;
                    self.to_iop.accumulator_o
                }
            };
        Ok(if is_read { answer } else { accumulator })
    }

    /// Reads or writes a register, if the bus is Wishbone. The system is told of any function.
    pub fn register(
        &mut self,
        register: u8,
        parcel: Option<u16>,
        mut function: Option<FromIop>,
    ) -> Result<Option<u16>, Fault> {
        if let Some(port) = self.system.wishbone() {
            let written = parcel.map(u64::from);
            port.start(Access { register, written });
        }
        while let Some(port) = self.system.wishbone() {
            match port.answer() {
                None => self.clock(function.take())?,
                Some(answer) => return Ok(Some(answer as u16)),
            }
        }
        Ok(None)
    }

    /// [`flags`](Self::flags) as a program tests them, which on Wishbone takes a cycle.
    pub fn test_flags(&mut self, channel: usize) -> Result<u8, Fault> {
        let Some(word) = self.register(registers::FLAGS, None, None)? else {
            return Ok(Self::flags(self, channel));
        };
        let has = |field: u16| u8::from(word >> field.trailing_zeros() >> channel & 1 != 0);
        Ok(has(registers::BUSY) * BUSY + has(registers::DONE) * DONE)
    }

    /// A channel's [`BUSY`] and [`DONE`].
    #[inline]
    pub fn flags(&self, channel: usize) -> u8 {
        (self.to_iop.busy >> channel & 1) * BUSY + (self.to_iop.done >> channel & 1) * DONE
    }

    /// A bit for each channel that interrupts.
    #[inline]
    pub fn interrupts(&self) -> u8 {
        self.to_iop.interrupt
    }

    /// Waits at most `limit` for an interrupt, and gives the lowest channel that has one.
    pub fn irq(&mut self, limit: Duration) -> Result<Option<usize>, Fault> {
        let has_come = self.run_until(limit, |rig| rig.interrupts() != 0)?;
        Ok(has_come.then(|| self.interrupts().trailing_zeros() as usize))
    }

    /// Lets `time` pass, to the next whole clock.
    pub fn run(&mut self, time: Duration) -> Result<(), Fault> {
        self.run_until(time, |_| false).map(drop)
    }

    /// Lets that many clocks pass.
    pub fn run_clocks(&mut self, clocks: u64) -> Result<(), Fault> {
        (0..clocks).try_for_each(|_| self.clock(None))
    }

    /// Asks `done` in each clock from this one on, until it says yes or `limit` has passed.
    pub fn run_until(
        &mut self,
        limit: Duration,
        mut done: impl FnMut(&Self) -> bool,
    ) -> Result<bool, Fault> {
        let end = self.now().saturating_add(picos(limit));
        while !done(self) {
            if self.now() >= end {
                return Ok(false);
            }
            self.clock(None)?;
        }
        Ok(true)
    }

    /// See [`Machine::skip_idle`](crate::script::Machine::skip_idle). Gives the clocks skipped.
    pub fn skip_idle(&mut self, end: Picos) -> Option<u64> {
        let clocks = self.system.skip_idle(end)?;
        self.pause = self.pause.saturating_sub(clocks);
        skip_noise(&mut self.rng, clocks);
        Some(clocks)
    }

    fn clock(&mut self, function: Option<FromIop>) -> Result<(), Fault> {
        let noise: u32 = self.rng.random();
        let iop = function.unwrap_or(FromIop {
            strobe: false,
            channel: (noise >> 16 & 3) as u8,
            function: (noise >> 18 & 0xF) as u8,
            accumulator_i: (noise >> 8) as u16,
        });
        let mut memory = FromMemory {
            ack: noise >> 31 != 0,
            read_data: noise as u16,
        };
        let at = self.now();
        let mut verdict = Ok(());
        match self.system.wishbone() {
            Some(port) => port.reply = self.memory.reply(&port.outputs, &mut self.rng),
            None => verdict = (self.memory).serve(self.to_memory, &mut memory, &mut self.rng),
        }
        self.pause = self.pause.saturating_sub(1);
        (self.to_iop, self.to_memory) = self.system.clock(false, iop, memory)?;
        verdict.map_err(|rule| Fault::Bus { at, rule })
    }
}

impl<S: System> Iop for Rig<S> {
    type Error = Fault;

    fn function(&mut self, channel: u8, function: u8, accumulator: u16) -> Result<u16, Fault> {
        self.function(channel.into(), function, accumulator)
    }

    fn flags(&mut self, channel: u8) -> Result<Flags, Fault> {
        let flags = self.test_flags(channel.into())?;
        Ok(Flags {
            busy: flags & BUSY != 0,
            done: flags & DONE != 0,
        })
    }

    fn read_memory(&mut self, address: u16, parcels: &mut [u16]) -> Result<(), Fault> {
        parcels.copy_from_slice(&self.memory.peek(address, parcels.len()));
        Ok(())
    }

    fn write_memory(&mut self, address: u16, parcels: &[u16]) -> Result<(), Fault> {
        self.memory.poke(address, parcels);
        Ok(())
    }

    fn wait_for_interrupt(&mut self, channel: u8, limit: Duration) -> Result<bool, Fault> {
        self.run_until(limit, |rig| rig.interrupts() >> channel & 1 != 0)
    }

    fn wait(&mut self, time: Duration) -> Result<(), Fault> {
        self.run(time)
    }
}
