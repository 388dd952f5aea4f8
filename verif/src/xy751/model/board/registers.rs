//! The seven registers (§3), the queues of addresses behind them, and the pending interrupt.

use std::collections::VecDeque;

use headstack_spec::xy751::ports::Outputs;
use headstack_spec::xy751::registers::{
    CSR, FATAL, MAX_OUTSTANDING, MODIFIER, PRIO, control, status,
};

use super::slave::Access;

/// Where an IOPB is: what the five address registers hold (§3.1, §3.2).
#[derive(Clone, Copy, Default)]
pub struct Pointer {
    pub address: u32,
    /// With PRIO.
    pub modifier: u8,
}

/// What one AIO hands over.
#[derive(Clone, Copy, Default)]
pub struct Entry {
    pub pointer: Pointer,
    pub mm: bool,
    pub rmm: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Queue {
    Normal,
    Priority,
}

/// What the firmware hands back.
#[derive(Clone, Copy, Default)]
pub struct Post {
    pub pointer: Pointer,
    pub level: u8,
    pub vector: u8,
    pub retires: bool,
}

#[derive(Default)]
pub struct Registers {
    /// What was last written, by offset ÷ 2.
    written: [u8; 8],
    returned: Pointer,
    mm: bool,
    rmm: bool,
    aiop: bool,
    pub rio: bool,
    rbs: bool,
    rsta: bool,
    testing: bool,
    pub reset_request: bool,
    pub maintenance_active: bool,
    /// The fatal code, while FERR is set.
    pub fatal: Option<u8>,
    queues: [VecDeque<Entry>; 2],
    outstanding: u8,
    /// The entry that the firmware last took.
    pub taken: Entry,
    pub interrupt_level: u8,
    vector: u8,
}

impl Registers {
    pub fn after_reset() -> Self {
        Self {
            rsta: true,
            testing: true,
            ..Self::default()
        }
    }

    #[inline]
    pub fn is_halted(&self) -> bool {
        self.reset_request || self.fatal.is_some()
    }

    /// Whether the firmware has nothing to do for the host.
    pub fn is_at_rest(&self) -> bool {
        self.outstanding == 0 && !self.aiop && !self.rsta && !self.is_halted()
    }

    pub fn queued(&self) -> [bool; 2] {
        self.queues.each_ref().map(|queue| !queue.is_empty())
    }

    /// §3.3.2, and §8.6.2.4 for maintenance mode.
    #[inline]
    fn is_busy(&self) -> bool {
        match self.maintenance_active {
            true => self.rmm,
            false => self.rio || self.outstanding > 0,
        }
    }

    /// The byte that an access puts on the bus, if it reads.
    pub fn answer(&self, access: Access) -> Option<u8> {
        match access {
            Access::Read { offset } => Some(self.read(offset)),
            Access::ReadNothing => Some(0),
            Access::Vector => Some(self.vector),
            Access::Write { .. } => None,
        }
    }

    fn read(&self, offset: u16) -> u8 {
        let index = usize::from(offset / 2);
        match offset {
            CSR => self.status(),
            _ if offset > FATAL => 0,
            _ if self.mm && self.rmm => self.written[index],
            FATAL => self.fatal.unwrap_or(0),
            MODIFIER => self.returned.modifier,
            _ => self.returned.address.to_le_bytes()[index],
        }
    }

    fn status(&self) -> u8 {
        let bits = [
            (self.is_busy(), status::BUSY),
            (self.fatal.is_some(), status::FERR),
            (self.maintenance_active, status::MMA),
            (self.rsta, status::RSTA),
            (self.aiop, status::AIOP),
            (self.rio, status::RIO),
            (self.rbs, status::RBS),
        ];
        bits.iter().filter(|bit| bit.0).map(|bit| bit.1).sum()
    }

    /// Makes the changes that an access brings, and says whether it asks for a controller reset.
    pub fn undergo(&mut self, access: Access, byte: u8, acfail: bool) -> bool {
        match access {
            Access::Vector => self.interrupt_level = 0,
            // §8.8.2: whoever reads it clear now owns the registers.
            Access::Read { offset: CSR } => self.rbs = true,
            Access::Write { offset: CSR } if byte & control::CRST == 0 => self.control(byte),
            // §9.1.9: a failing supply's error cannot be reset.
            Access::Write { offset: CSR } => return !(self.fatal.is_some() && acfail),
            Access::Write { offset } => self.written[usize::from(offset / 2)] = byte,
            Access::Read { .. } | Access::ReadNothing => {}
        }
        false
    }

    /// §3.3.1.
    fn control(&mut self, byte: u8) {
        self.mm = byte & control::MM != 0;
        self.rmm = byte & control::RMM != 0;
        self.aiop |= byte & control::AIO != 0;
        self.rio &= byte & control::CRIO == 0;
        self.rbs &= byte & control::CRBS == 0;
    }

    /// CRST. It comes last in its clock, so it undoes what a step did to these registers.
    pub fn reset_by_host(&mut self) {
        *self = Self {
            written: self.written,
            returned: self.returned,
            vector: self.vector,
            testing: self.testing,
            rsta: true,
            reset_request: true,
            ..Self::default()
        };
    }

    /// Stores the address that AIO offers, if there is room.
    #[inline]
    pub fn accept(&mut self) {
        if !self.aiop || self.fatal.is_some() || self.outstanding >= MAX_OUTSTANDING {
            return;
        }
        let [a, b, c, d, modifier, ..] = self.written;
        let queue = match modifier & PRIO != 0 || self.mm || self.maintenance_active {
            true => Queue::Priority,
            false => Queue::Normal,
        };
        let address = u32::from_le_bytes([a, b, c, d]);
        self.queues[queue as usize].push_back(Entry {
            pointer: Pointer { address, modifier },
            mm: self.mm,
            rmm: self.rmm,
        });
        self.outstanding += 1;
        self.aiop = false;
    }

    pub fn take(&mut self, queue: Queue) {
        let entry = self.queues[queue as usize].pop_front();
        self.taken = entry.expect("only CRST empties a queue unasked, and it refuses the step");
    }

    pub fn post(&mut self, post: Post) {
        (self.returned, self.rio) = (post.pointer, true);
        if post.level != 0 {
            (self.interrupt_level, self.vector) = (post.level, post.vector);
        }
        self.outstanding -= u8::from(post.retires);
    }

    pub fn become_ready(&mut self) {
        (self.rsta, self.testing) = (false, false);
    }

    /// §2.6, §9.1.8.
    #[inline]
    pub fn show(&self, pins: &mut Outputs) {
        pins.vme_sysfail = self.fatal.is_some() || self.testing;
        pins.smd_cable_enable = !pins.vme_sysfail;
        pins.busy_led = self.is_busy();
        pins.vme_irq = (1 << self.interrupt_level) >> 1;
    }
}
