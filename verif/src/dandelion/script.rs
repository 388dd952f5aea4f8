//! What the Dandelion adds to the script language.

use std::time::Duration;

use headstack_host::dandelion::Bus;
use headstack_spec::dandelion::status;
use headstack_spec::drives::Interface;
use headstack_spec::ports::Ports;

use super::{Memory, Rig};
use crate::bench::Fault;
use crate::bench::time::Picos;
use crate::script::{Dialect, Disk, Machine, OwnCommand};

pub const DIALECT: Dialect = Dialect {
    core: headstack_spec::dandelion::ports::Dandelion::CORE,
    word_bits: u16::BITS,
    memory_words: Memory::WORDS as u64,
    units: 1,
    interfaces: &[Interface::Sa1000, Interface::Sa4000],
    drives: 1,
    commands: &[
        OwnCommand {
            name: "control",
            operands: &[("V", u16::MAX as u64)],
            has_value: false,
        },
        OwnCommand {
            name: "status",
            operands: &[],
            has_value: true,
        },
        OwnCommand {
            name: "test",
            operands: &[],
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
        Ok(self.irq(limit)?.map(u64::from))
    }

    fn peek(&mut self, address: u64) -> u64 {
        self.peek(address as u32).into()
    }

    fn poke(&mut self, address: u64, word: u64) {
        self.poke(address as u32, &[word as u16]);
    }

    fn disk(&mut self, _unit: usize) -> Option<&mut dyn Disk> {
        Some(self.attached()?)
    }

    fn own(&mut self, name: &str, operands: &[u64]) -> Result<Option<u64>, Fault> {
        match (name, operands) {
            ("control", &[word]) => self.control(word as u16).map(|()| None),
            ("status", []) => Ok(Some(Bus::status(self)?.into())),
            // Xerox's test register has the sector pin where the status has the sector flag.
            ("test", []) => Ok(Some(
                u64::from(self.sector_pin()?) * u64::from(status::SECTOR_OR_TAG),
            )),
            _ => unreachable!("the parser admits only the dialect's commands"),
        }
    }
}
