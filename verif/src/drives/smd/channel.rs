//! The B cable's clocks and data. A cell runs from one fall of the servo clock to the next.

use std::ops::Range;

use headstack_media::Nrz;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::Weak;
use crate::drives::NEVER;
use crate::drives::spindle::Spindle;

/// The cells of garbage left where the write current rises or falls.
const SPLICE_CELLS: usize = 3;

/// Cells that do not read as they were written.
#[derive(Clone, Debug)]
pub struct Weakness {
    pub cylinder: u16,
    pub head: u8,
    pub cells: Range<usize>,
    pub kind: Weak,
}

/// The state of the PLO.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Lock {
    /// Read gate is low.
    Idle,
    /// It has met this many zeros in a row, which is too few.
    Seeking(u32),
    Locked,
    /// It ran through a splice while locked, and is half a cell out until read gate falls.
    Slipped,
}

/// The read clock and the read data.
type ReadLines = (bool, bool);

pub struct Channel {
    rng: ChaCha8Rng,
    lock_bits: u32,
    /// The turn that holds the coming servo edge, and that edge's number: two for each cell.
    spindle: Spindle,
    edge: usize,
    half_cell: f64,
    next_edge: u64,
    cell: usize,
    lock: Lock,
    /// The amplifier gives garbage until then.
    recovers_at: u64,
    lag: u64,
    lagging: (u64, ReadLines),
    data: bool,
    /// The cells that the present write has recorded, and has let pass since the latest.
    written: usize,
    unwritten: usize,
    pub weaknesses: Vec<Weakness>,
    /// The cylinder and head of the track.
    pub place: Option<(u16, u8)>,
    /// The bus under tag 3, for its servo offsets and data strobes.
    pub leaning: u16,
    pub servo_clock: bool,
    pub read: ReadLines,
}

impl Channel {
    pub fn new(spindle: Spindle, lock_bits: u32, seed: u64) -> Self {
        Self {
            rng: ChaCha8Rng::seed_from_u64(seed),
            lock_bits,
            spindle,
            edge: 0,
            half_cell: 0.0,
            next_edge: NEVER,
            cell: 0,
            lock: Lock::Idle,
            recovers_at: 0,
            lag: 0,
            lagging: (NEVER, (false, false)),
            data: false,
            written: 0,
            unwritten: 0,
            weaknesses: Vec::new(),
            place: None,
            leaning: 0,
            servo_clock: false,
            read: (false, false),
        }
    }

    pub fn is_running(&self) -> bool {
        self.next_edge != NEVER
    }

    /// Starts the clocks, or follows a change of speed with no stray edge.
    pub fn run(&mut self, now: u64, spindle: Spindle, track: &Nrz, lag: u64) {
        self.spindle = spindle;
        self.half_cell = track.turn() as f64 / (2 * track.cells()) as f64;
        self.lag = lag.min((0.9 * self.half_cell) as u64);
        self.edge = (spindle.position(now) as f64 / self.half_cell) as usize;
        self.cell = self.edge / 2 % track.cells();
        self.edge += 1 + usize::from(self.edge.is_multiple_of(2) == self.servo_clock);
        self.schedule(track);
    }

    /// Passes over the whole turns in `time`.
    pub fn skip(&mut self, time: u64) {
        self.next_edge = self.next_edge.saturating_add(self.spindle.skip(time));
    }

    pub fn stop(&mut self) {
        (self.next_edge, self.lagging.0) = (NEVER, NEVER);
        (self.servo_clock, self.read) = (false, (false, false));
    }

    #[inline]
    fn schedule(&mut self, track: &Nrz) {
        if self.edge >= 2 * track.cells() {
            self.edge -= 2 * track.cells();
            self.spindle = self.spindle.next_turn();
        }
        let position = self.edge as i64 as f64 * self.half_cell;
        self.next_edge = self.spindle.time_of(position as i64 as u64);
    }

    #[inline]
    pub fn next_event(&self) -> u64 {
        self.next_edge.min(self.lagging.0)
    }

    pub fn set_read_gate(&mut self, high: bool) {
        if high == (self.lock == Lock::Idle) {
            self.lock = if high { Lock::Seeking(0) } else { Lock::Idle };
        }
    }

    /// Spoils what is read until then.
    pub fn saturate(&mut self, until: u64) {
        self.recovers_at = self.recovers_at.max(until);
    }

    /// Makes the clock edges that are due.
    #[inline]
    pub fn advance(&mut self, now: u64, track: &Nrz) {
        while now >= self.next_event() {
            if self.lagging.0 <= self.next_edge {
                (self.read, self.lagging.0) = (self.lagging.1, NEVER);
                continue;
            }
            self.servo_clock = !self.servo_clock;
            let reading = self.lock != Lock::Idle;
            if !self.servo_clock {
                self.cell = self.edge / 2;
                self.unwritten += 1;
                self.data = reading && self.separate(track);
            }
            if reading && self.lag > 0 {
                self.lagging = (self.next_edge + self.lag, (self.servo_clock, self.data));
            } else {
                self.read = (self.servo_clock, self.data);
            }
            self.edge += 1;
            self.schedule(track);
        }
    }

    fn separate(&mut self, track: &Nrz) -> bool {
        let (bit, splice) = (track.bit(self.cell), track.is_splice(self.cell));
        let lock = self.lock;
        self.lock = match lock {
            Lock::Seeking(_) if bit || splice => Lock::Seeking(0),
            Lock::Seeking(zeros) if zeros + 1 < self.lock_bits => Lock::Seeking(zeros + 1),
            Lock::Seeking(_) => Lock::Locked,
            _ if splice => Lock::Slipped,
            _ => lock,
        };
        if splice || matches!(lock, Lock::Seeking(_)) || self.next_edge < self.recovers_at {
            return self.rng.random();
        }
        bit ^ (lock == Lock::Slipped) ^ self.is_misread()
    }

    fn is_misread(&mut self) -> bool {
        let here = |weak: &&mut Weakness| {
            weak.cells.contains(&self.cell) && self.place == Some((weak.cylinder, weak.head))
        };
        let mut wrong = false;
        for weak in self.weaknesses.iter_mut().filter(here) {
            match &mut weak.kind {
                Weak::Unless(bits) => wrong ^= self.leaning & *bits != *bits,
                Weak::Random => wrong ^= self.rng.random::<bool>(),
                Weak::Reads(0) => {}
                Weak::Reads(reads) => {
                    wrong ^= true;
                    *reads -= u8::from(self.cell + 1 == weak.cells.end);
                }
            }
        }
        wrong
    }

    pub fn start_write(&mut self) {
        (self.written, self.unwritten) = (0, 0);
    }

    /// Records a bit as the write clock rises.
    #[inline]
    pub fn write(&mut self, bit: bool, track: &mut Nrz) {
        if self.written < SPLICE_CELLS {
            track.splice(self.cell, self.rng.random());
        } else {
            track.record(self.cell, bit);
        }
        self.written += 1;
        self.unwritten = 0;
    }

    /// Whether a whole cell has passed under write gate with no write clock.
    pub fn missed_a_cell(&self) -> bool {
        self.unwritten > 1
    }

    pub fn finish_write(&mut self, track: &mut Nrz) {
        let first = self.cell + usize::from(self.unwritten == 0);
        for cell in first..first + SPLICE_CELLS {
            track.splice(cell % track.cells(), self.rng.random());
        }
    }
}
