//! The host's memory: four gigabytes, made as they are written.

use std::collections::HashMap;
use std::ops::RangeInclusive;
use std::time::Duration;

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::{Board, Cycle, Lines, Reply};
use crate::bench::time::{NEVER, PICOS_PER_NS, Picos, picos};

const PAGE_BYTES: u32 = 4096;
const DEFAULT_ACCESS: Picos = 200 * PICOS_PER_NS;

#[derive(Clone, Copy)]
enum State {
    Idle,
    /// It will answer at this time.
    Access(Picos),
    Answer,
    /// It will drop its answer at this time.
    Release(Picos),
}

/// It answers D8, D16 and D32 with any modifier, from every master but the CPU.
pub struct Memory {
    pub(super) drives: Board,
    pages: HashMap<u32, Box<[u8; PAGE_BYTES as usize]>>,
    access: RangeInclusive<Picos>,
    release: Picos,
    failing: Vec<RangeInclusive<u32>>,
    silent: Vec<RangeInclusive<u32>>,
    state: State,
    /// When a cycle from another kind of bus began, and when it is due.
    served: Option<(Picos, Picos)>,
    rng: ChaCha8Rng,
}

impl Memory {
    pub(super) fn new(seed: u64) -> Self {
        Self {
            drives: Board::default(),
            pages: HashMap::new(),
            access: DEFAULT_ACCESS..=DEFAULT_ACCESS,
            release: 0,
            failing: Vec::new(),
            silent: Vec::new(),
            state: State::Idle,
            served: None,
            rng: ChaCha8Rng::seed_from_u64(seed),
        }
    }

    /// The byte at `address`; 0 if it was never written.
    pub fn peek(&self, address: u32) -> u8 {
        let page = self.pages.get(&(address / PAGE_BYTES));
        page.map_or(0, |page| page[(address % PAGE_BYTES) as usize])
    }

    /// The bytes from `address` on, which wraps at the top.
    pub fn bytes(&self, address: u32, count: usize) -> Vec<u8> {
        (0..count)
            .map(|offset| self.peek(address.wrapping_add(offset as u32)))
            .collect()
    }

    /// Writes `bytes` from `address` on, in no time.
    pub fn poke(&mut self, mut address: u32, bytes: &[u8]) {
        for &byte in bytes {
            let page = (self.pages.entry(address / PAGE_BYTES))
                .or_insert_with(|| Box::new([0; PAGE_BYTES as usize]));
            page[(address % PAGE_BYTES) as usize] = byte;
            address = address.wrapping_add(1);
        }
    }

    /// Draws each time from strobe to answer from this range. It is 200 ns at first.
    pub fn set_access(&mut self, time: RangeInclusive<Duration>) {
        self.access = picos(*time.start())..=picos(*time.end());
    }

    /// Makes each answer, and any data with it, outlast its strobe by `time`.
    pub fn set_release(&mut self, time: Duration) {
        self.release = picos(time);
    }

    /// Answers BERR to any cycle that touches these bytes.
    pub fn fail(&mut self, addresses: RangeInclusive<u32>) {
        self.failing.push(addresses);
    }

    /// Never answers a cycle that touches these bytes.
    pub fn silence(&mut self, addresses: RangeInclusive<u32>) {
        self.silent.push(addresses);
    }

    /// Undoes [`fail`](Self::fail) and [`silence`](Self::silence), and answers a cycle that hangs.
    pub fn heal(&mut self) {
        self.failing.clear();
        self.silent.clear();
        if let State::Access(NEVER) = self.state {
            self.state = State::Idle;
        }
    }

    pub(super) fn step(&mut self, now: Picos, lines: &Lines, selected: bool) {
        let strobed = selected && lines.strobed() && !lines.iack;
        self.state = match self.state {
            State::Idle if strobed && touches(&self.silent, &Cycle::on(lines)) => {
                State::Access(NEVER)
            }
            State::Idle if strobed => {
                State::Access(now.saturating_add(self.rng.random_range(self.access.clone())))
            }
            State::Access(_) if !strobed => State::Idle,
            State::Access(due) if now >= due => {
                self.answer(&Cycle::on(lines));
                State::Answer
            }
            State::Answer if !strobed => State::Release(now + self.release),
            state => state,
        };
        if matches!(self.state, State::Release(due) if now >= due) {
            (self.drives, self.state) = (Board::default(), State::Idle);
        }
    }

    /// Takes a clock of a cycle from another kind of bus. At its end, gives its start and its reply too.
    pub(super) fn serve(
        &mut self,
        now: Picos,
        cycle: Option<Cycle>,
    ) -> Option<(Picos, Cycle, Reply)> {
        let (served, cycle) = (self.served.take(), cycle?);
        let (began, due) =
            served.unwrap_or_else(|| (now, now + self.rng.random_range(self.access.clone())));
        if now < due || touches(&self.silent, &cycle) {
            self.served = Some((began, due));
            return None;
        }
        Some((began, cycle, self.obey(&cycle)))
    }

    fn answer(&mut self, cycle: &Cycle) {
        let Reply::Data(value) = self.obey(cycle) else {
            self.drives.berr = true;
            return;
        };
        self.drives.dtack = true;
        self.drives.data = cycle.write.is_none().then(|| cycle.place(value));
    }

    fn obey(&mut self, cycle: &Cycle) -> Reply {
        let count = cycle.width as usize;
        match cycle.write {
            _ if touches(&self.failing, cycle) => Reply::BusError,
            Some(value) => {
                self.poke(cycle.address, &value.to_be_bytes()[4 - count..]);
                Reply::Data(0)
            }
            None => {
                let bytes = self.bytes(cycle.address, count).into_iter();
                Reply::Data(bytes.fold(0, |value, byte| value << 8 | u32::from(byte)))
            }
        }
    }
}

fn touches(ranges: &[RangeInclusive<u32>], cycle: &Cycle) -> bool {
    let last = cycle.address.saturating_add(cycle.width as u32 - 1);
    (ranges.iter()).any(|range| *range.start() <= last && cycle.address <= *range.end())
}
