//! The angle of the disk, in cells.

use headstack_media::cray::sector_start;
use headstack_media::picoseconds;
use headstack_spec::cray::layout::Layout;
use headstack_spec::drives::Drive;

use crate::bench::time::Picos;
use crate::drives::US;

/// The first spindle's first index, and how much later each next one's is.
const FIRST_INDEX: Picos = 80 * US;
const STAGGER: Picos = 8 * US;
/// The shortest bit that a core follows.
const RACING_CLOCKS: u64 = 3;
/// A race ends this far before its sector, so that a read which a DCU-4 anticipated in it is over.
const RUN_IN_COUNTS: usize = 120;
/// Time is kept finer than picoseconds, so that a turn is true to one.
const FRACTION_BITS: u32 = 20;

pub struct Rotation {
    layout: Layout,
    cells: usize,
    /// The first spindle's cell, and the cells by which each next one lags.
    cell: usize,
    stagger: usize,
    period: u128,
    next_at: u128,
    /// The cell up to which the disk races, and the spindle that this is for.
    goal: Option<(usize, u8)>,
}

impl Rotation {
    pub fn new(drive: &Drive, layout: Layout) -> Self {
        let cells = layout.track_bits as usize;
        let period = (u128::from(picoseconds(drive.turn)) << FRACTION_BITS) / cells as u128;
        let cells_in = |time: Picos| ((u128::from(time) << FRACTION_BITS) / period) as usize;
        Self {
            layout,
            cells,
            cell: cells - cells_in(FIRST_INDEX),
            stagger: cells_in(STAGGER),
            period,
            next_at: period,
            goal: None,
        }
    }

    /// The cell under that spindle's heads.
    #[inline]
    pub fn cell(&self, spindle: u8) -> usize {
        let lag = usize::from(spindle) * self.stagger;
        (self.cell.checked_sub(lag)).unwrap_or_else(|| self.cell + self.cells - lag)
    }

    pub fn is_racing(&self) -> bool {
        self.goal.is_some()
    }

    /// The time of a turn, if the disk keeps its own pace on that clock and the spindle is not
    /// near its index.
    pub fn rest(&self, spindle: u8, clock: Picos) -> Option<Picos> {
        let keeps_pace = self.period >= u128::from(RACING_CLOCKS * clock) << FRACTION_BITS;
        let is_clear = (RUN_IN_COUNTS..self.cells - RUN_IN_COUNTS).contains(&self.cell(spindle));
        let turn = (self.period * self.cells as u128) >> FRACTION_BITS;
        (keeps_pace && is_clear && !self.is_racing()).then_some(turn as Picos)
    }

    /// Passes over the bits that are due by then, and counts them.
    pub fn skip(&mut self, now: Picos) -> u128 {
        let late = (u128::from(now) << FRACTION_BITS).checked_sub(self.next_at);
        let bits = late.map_or(0, |late| late / self.period + 1);
        self.cell = ((self.cell as u128 + bits) % self.cells as u128) as usize;
        self.next_at += bits * self.period;
        bits
    }

    pub fn race_to(&mut self, sector: u16, spindle: u8) {
        let (count, cell) = (usize::from(self.layout.count_bits), self.cell(spindle));
        let start = sector_start(&self.layout, sector.min(u16::from(self.layout.sectors) - 1));
        let goal = (start + self.cells - RUN_IN_COUNTS * count - 1) % self.cells;
        if (start + self.cells - cell) % self.cells <= (RUN_IN_COUNTS + 1) * count {
            return;
        }
        // Only a DCU-4 minds an early index, and only its count can be raced to much effect.
        if count == 1 && cell > goal.min(start) {
            self.cell = (self.cell + 2 * self.cells - RUN_IN_COUNTS - 2 - cell) % self.cells;
        }
        self.goal = Some((goal, spindle));
    }

    /// Moves on to the next bit if it is due, and says so. The last began `clocks` ago.
    #[inline]
    pub fn advance(&mut self, now: Picos, clocks: u64) -> bool {
        let now = u128::from(now) << FRACTION_BITS;
        if clocks < RACING_CLOCKS || self.goal.is_none() && now < self.next_at {
            return false;
        }
        self.cell += 1;
        if self.is_racing() {
            self.cell = (self.cell + 1).next_multiple_of(self.layout.count_bits.into()) - 1;
            self.next_at = now;
        }
        if self.cell >= self.cells {
            self.cell -= self.cells;
        }
        self.next_at += self.period;
        self.goal = (self.goal).filter(|&(goal, spindle)| self.cell(spindle) != goal);
        true
    }
}
