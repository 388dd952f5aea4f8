//! What the two controllers add to the script language.

use std::time::Duration;

use headstack_spec::cray::CHANNELS;
use headstack_spec::cray::ports::{Dcu4, Dcu5};
use headstack_spec::drives::Interface;
use headstack_spec::ports::Ports;

use super::memory::PARCELS;
use super::rig::{Rig, System};
use crate::bench::Fault;
use crate::bench::time::Picos;
use crate::script::{Dialect, Disk, Machine, OwnCommand};

const CHANNEL: (&str, u64) = ("CHANNEL", CHANNELS as u64 - 1);
const FUNCTION: OwnCommand = OwnCommand {
    name: "fn",
    operands: &[CHANNEL, ("FUNCTION", 0o17), ("[A]", u16::MAX as u64)],
    has_value: true,
};
const FLAGS: OwnCommand = OwnCommand {
    name: "flags",
    operands: &[CHANNEL],
    has_value: true,
};

pub const DCU4: Dialect = Dialect {
    core: Dcu4::CORE,
    word_bits: u16::BITS,
    memory_words: PARCELS as u64,
    units: CHANNELS,
    drives: CHANNELS,
    interfaces: &[Interface::Dcu4],
    commands: &[FUNCTION, FLAGS],
};

pub const DCU5: Dialect = Dialect {
    core: Dcu5::CORE,
    interfaces: &[Interface::Dcu5],
    ..DCU4
};

impl<S: System> Machine for Rig<S> {
    fn now(&self) -> Picos {
        self.now()
    }

    fn run(&mut self, time: Duration) -> Result<(), Fault> {
        self.run(time)
    }

    fn skip_idle(&mut self, end: Picos) {
        self.skip_idle(end);
    }

    fn irq(&mut self, limit: Duration) -> Result<Option<u64>, Fault> {
        Ok(self.irq(limit)?.map(|channel| channel as u64))
    }

    fn peek(&mut self, address: u64) -> u64 {
        self.memory.peek(address as u16, 1)[0].into()
    }

    fn poke(&mut self, address: u64, word: u64) {
        self.memory.poke(address as u16, &[word as u16]);
    }

    fn disk(&mut self, unit: usize) -> Option<&mut dyn Disk> {
        self.system.disk(unit)
    }

    fn own(&mut self, name: &str, operands: &[u64]) -> Result<Option<u64>, Fault> {
        Ok(Some(match (name, operands) {
            ("fn", &[channel, function, accumulator]) => {
                (self.function(channel as usize, function as u8, accumulator as u16)?).into()
            }
            ("flags", &[channel]) => self.test_flags(channel as usize)?.into(),
            _ => unreachable!("the parser admits only the dialect's commands"),
        }))
    }
}
