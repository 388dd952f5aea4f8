//! What the RH20 adds to the script language.

use std::time::Duration;

use headstack_host::rh20::Bus;
use headstack_spec::drives::Interface;
use headstack_spec::ports::Ports;
use headstack_spec::rh20::ports::Rh20;
use headstack_spec::rh20::{WORD_BITS, ebus};

use super::Rig;
use super::memory::{WORD_MASK, WORDS};
use crate::bench::Fault;
use crate::bench::time::Picos;
use crate::script::{Dialect, Disk, Machine, OwnCommand};

const fn output(name: &'static str, operands: &'static [(&str, u64)]) -> OwnCommand {
    OwnCommand {
        name,
        operands,
        has_value: false,
    }
}

const fn input(name: &'static str) -> OwnCommand {
    OwnCommand {
        name,
        operands: &[],
        has_value: true,
    }
}

pub const DIALECT: Dialect = Dialect {
    core: Rh20::CORE,
    word_bits: WORD_BITS as u32,
    memory_words: WORDS as u64,
    units: 8,
    drives: 8,
    interfaces: &[Interface::Massbus],
    commands: &[
        output("cono", &[("V", WORD_MASK)]),
        input("coni"),
        output("datao", &[("V", WORD_MASK)]),
        input("datai"),
        output("slot", &[("N", ebus::SLOTS as u64 - 1)]),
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
        self.irq(limit)
    }

    fn peek(&mut self, address: u64) -> u64 {
        self.memory.peek(address as u32, 1)[0]
    }

    fn poke(&mut self, address: u64, word: u64) {
        self.memory.poke(address as u32, &[word]);
    }

    fn disk(&mut self, unit: usize) -> Option<&mut dyn Disk> {
        Some(self.cable(0).disk(unit as u8)?)
    }

    fn own(&mut self, name: &str, operands: &[u64]) -> Result<Option<u64>, Fault> {
        let slot = self.pins[0].wiring.slot;
        match (name, operands) {
            ("cono", &[word]) => self.cono(slot, word).map(|()| None),
            ("coni", []) => self.coni(slot).map(Some),
            ("datao", &[word]) => self.datao(slot, word).map(|()| None),
            ("datai", []) => self.datai(slot).map(Some),
            ("slot", &[number]) => {
                self.pins[0].wiring.slot = number as u8;
                self.reset().map(|()| None)
            }
            _ => unreachable!("the parser admits only the dialect's commands"),
        }
    }
}
