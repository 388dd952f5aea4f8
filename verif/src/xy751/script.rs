//! What the 751 adds to the script language.

use std::time::Duration;

use headstack_spec::drives::Interface;
use headstack_spec::ports::Ports;
use headstack_spec::xy751::ports::Xy751;

use super::Rig;
use crate::bench::Fault;
use crate::bench::time::Picos;
use crate::script::{Dialect, Disk, Machine, OwnCommand};

/// The core answers to 16 bytes of A16 space.
const OFFSET: (&str, u64) = ("OFFSET", 0xF);

pub const DIALECT: Dialect = Dialect {
    core: Xy751::CORE,
    word_bits: u8::BITS,
    memory_words: 1 << u32::BITS,
    units: 8,
    drives: 2,
    interfaces: &[Interface::Smd],
    commands: &[
        OwnCommand {
            name: "write",
            operands: &[OFFSET, ("V", u8::MAX as u64)],
            has_value: false,
        },
        OwnCommand {
            name: "read",
            operands: &[OFFSET],
            has_value: true,
        },
    ],
};

impl Machine for Rig {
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
        Ok(self.irq(limit)?.map(|(_, vector)| vector.into()))
    }

    fn peek(&mut self, address: u64) -> u64 {
        self.peek(address as u32).into()
    }

    fn poke(&mut self, address: u64, word: u64) {
        self.poke(address as u32, &[word as u8]);
    }

    fn disk(&mut self, unit: usize) -> Option<&mut dyn Disk> {
        Some(self.attached(unit as u8)?)
    }

    fn own(&mut self, name: &str, operands: &[u64]) -> Result<Option<u64>, Fault> {
        match (name, operands) {
            ("write", &[offset, byte]) => self.write(offset as u16, byte as u8).map(|()| None),
            ("read", &[offset]) => Ok(Some(self.read(offset as u16)?.into())),
            _ => unreachable!("the parser admits only the dialect's commands"),
        }
    }
}
