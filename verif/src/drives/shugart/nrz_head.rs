//! The SA4000's clock and data separator. A cell runs from one fall of the clock to the next.

use headstack_media::Nrz;
use rand::Rng;

use super::Noise;
use crate::drives::spindle::Spindle;

/// The zeros on which the separator locks. Until then it gives garbage.
const LOCK_CELLS: u32 = 24;
/// The cells of garbage left where the write current rises or falls.
const SPLICE_CELLS: usize = 3;

pub struct NrzHead {
    /// The turn that holds the coming clock edge, and that edge's number: two for each cell.
    spindle: Spindle,
    edge: usize,
    half_cell: f64,
    pub next_event: u64,
    /// The cell under the head.
    cell: usize,
    /// The zeros met in a row, held once the separator has locked.
    zeros: u32,
    /// The cells that the present write has recorded, and has let pass since the latest.
    written: usize,
    unwritten: usize,
    pub clock: bool,
    pub read_data: bool,
}

impl NrzHead {
    pub fn new(spindle: Spindle) -> Self {
        Self {
            spindle,
            edge: 0,
            half_cell: 0.0,
            next_event: 0,
            cell: 0,
            zeros: 0,
            written: 0,
            unwritten: 0,
            clock: false,
            read_data: false,
        }
    }

    /// Follows a change of the spindle's speed, with no stray edge on the clock.
    pub fn retune(&mut self, now: u64, spindle: Spindle, track: &Nrz) {
        self.spindle = spindle;
        self.half_cell = track.turn() as f64 / (2 * track.cells()) as f64;
        self.edge = (spindle.position(now) as f64 / self.half_cell) as usize + 1;
        self.edge += usize::from(self.edge.is_multiple_of(2) != self.clock);
        self.schedule(track);
    }

    #[inline]
    fn position(&self) -> u64 {
        (self.edge as i64 as f64 * self.half_cell) as i64 as u64
    }

    #[inline]
    fn schedule(&mut self, track: &Nrz) {
        if self.edge >= 2 * track.cells() {
            self.edge -= 2 * track.cells();
            self.spindle = self.spindle.next_turn();
        }
        self.next_event = self.spindle.time_of(self.position());
    }

    /// Passes over the whole turns in `time`.
    pub fn skip(&mut self, time: u64) {
        self.next_event += self.spindle.skip(time);
    }

    pub fn unlock(&mut self) {
        self.zeros = 0;
    }

    /// Makes the clock edges that are due.
    #[inline]
    pub fn advance(&mut self, now: u64, reading: bool, track: &Nrz, noise: &mut Noise) {
        while now >= self.next_event {
            self.clock = !self.clock;
            if !self.clock {
                self.cell = self.edge / 2;
                self.unwritten += 1;
                self.read_data = reading && self.separate(track, noise);
            }
            self.edge += 1;
            self.schedule(track);
        }
    }

    fn separate(&mut self, track: &Nrz, noise: &mut Noise) -> bool {
        let bit = track.bit(self.cell);
        if track.is_splice(self.cell) {
            self.unlock();
        } else if self.zeros < LOCK_CELLS {
            self.zeros = if bit { 0 } else { self.zeros + 1 };
        } else if !noise.is_weak(self.position()) {
            return bit;
        }
        noise.rng.random()
    }

    pub fn start_write(&mut self) {
        (self.written, self.unwritten) = (0, 0);
    }

    /// Records a bit as the write clock rises.
    pub fn write(&mut self, bit: bool, track: &mut Nrz, noise: &mut Noise) {
        if self.written < SPLICE_CELLS {
            track.splice(self.cell, noise.rng.random());
        } else {
            track.record(self.cell, bit);
        }
        self.written += 1;
        self.unwritten = 0;
    }

    /// The write clock echoes the drive's, so a cell that had none is not the controller's to write.
    pub fn withhold_clock(&mut self) {
        self.unwritten = 0;
    }

    /// Whether a whole cell has passed under write gate with no write clock.
    pub fn missed_a_cell(&self) -> bool {
        self.unwritten > 1
    }

    pub fn finish_write(&mut self, track: &mut Nrz, noise: &mut Noise) {
        for cell in self.cell + 1..=self.cell + SPLICE_CELLS {
            track.splice(cell % track.cells(), noise.rng.random());
        }
    }
}
