//! The head lines, and the angular position that is counted from them.

use headstack_spec::cray::layout::Layout;
use headstack_spec::cray::ports::FromHeads;

use super::Synchronizer;

/// The clocks without a tick after which the position is lost.
const LOST_AFTER: u8 = 16;

/// What the lines held for one bit.
#[derive(Clone, Copy, Default)]
pub struct Tick {
    pub data: u8,
    index: bool,
    /// Whether the position counts this bit.
    counted: bool,
}

/// Turns each change of `bit_phase` into a tick.
#[derive(Default)]
pub struct HeadLines {
    lines: Synchronizer<(bool, Tick)>,
    phase: bool,
    /// `bit_phase` was seen to change in the clock before.
    changed: bool,
    taken: Option<Tick>,
    pub tick: Option<Tick>,
}

impl HeadLines {
    #[inline]
    pub fn clock(&mut self, pins: FromHeads, counted: bool) {
        let (phase, seen) = self.lines.seen;
        (self.tick, self.taken) = (self.taken, self.changed.then_some(seen));
        (self.changed, self.phase) = (phase != self.phase, phase);
        let bit = Tick {
            data: pins.read_data,
            index: pins.index,
            counted,
        };
        self.lines.clock((pins.bit_phase, bit));
    }
}

/// The places in a sector at which a field may start.
#[derive(Clone, Copy, PartialEq)]
pub enum Mark {
    WriteId,
    ReadId,
    WriteData,
    ReadData,
}

impl Mark {
    const ALL: [Self; 4] = [Self::WriteId, Self::ReadId, Self::WriteData, Self::ReadData];

    pub fn of(writes: bool, at_id: bool) -> Self {
        match (writes, at_id) {
            (true, true) => Self::WriteId,
            (false, true) => Self::ReadId,
            (true, false) => Self::WriteData,
            (false, false) => Self::ReadData,
        }
    }
}

pub struct Position {
    pub sector: u8,
    pub in_header: bool,
    pub is_known: bool,
    /// The mark that comes in this clock.
    pub mark: Option<Mark>,
    /// A misplaced index is noticed in this clock.
    pub misplaced: bool,
    count: u16,
    /// What the tick of the clock before did.
    has_moved: bool,
    was_misplaced: bool,
    /// The clocks without a tick since the latest.
    silent_for: u8,
    marks: [u16; 4],
    last_sector: u8,
    sector_counts: u16,
    header_counts: u16,
}

impl Position {
    pub fn new(layout: &Layout) -> Self {
        Self {
            sector: 0,
            in_header: false,
            is_known: false,
            mark: None,
            misplaced: false,
            count: 0,
            has_moved: false,
            was_misplaced: false,
            silent_for: 0,
            marks: layout.marks(),
            last_sector: layout.sectors - 1,
            sector_counts: layout.sector_bits / layout.count_bits,
            header_counts: layout.header_bits / layout.count_bits,
        }
    }

    #[inline]
    pub fn clock(&mut self, tick: Option<Tick>) {
        (self.mark, self.misplaced) = (None, std::mem::take(&mut self.was_misplaced));
        if std::mem::take(&mut self.has_moved) && self.is_known {
            let place = self.marks.iter().position(|&count| count == self.count);
            self.mark = place.map(|place| Mark::ALL[place]);
        }
        self.silent_for = tick.map_or(self.silent_for.saturating_add(1), |_| 0);
        match tick {
            None if self.silent_for == LOST_AFTER => {
                self.was_misplaced = std::mem::take(&mut self.is_known);
            }
            Some(Tick { index: true, .. }) => self.start_track(),
            Some(Tick { counted: true, .. }) => self.step(),
            _ => {}
        }
    }

    fn start_track(&mut self) {
        let is_due = self.sector == self.last_sector && self.count >= self.sector_counts - 1;
        self.was_misplaced = self.is_known && !is_due;
        (self.sector, self.count, self.in_header) = (0, 0, self.header_counts != 0);
        (self.is_known, self.has_moved) = (true, true);
    }

    #[inline]
    fn step(&mut self) {
        (self.count, self.has_moved) = (self.count + 1, true);
        if self.in_header {
            if self.count == self.header_counts {
                (self.in_header, self.count) = (false, 0);
            }
        } else if self.sector != self.last_sector {
            if self.count == self.sector_counts {
                (self.sector, self.count) = (self.sector + 1, 0);
            }
        } else if self.count == self.sector_counts.next_power_of_two() {
            (self.is_known, self.count) = (false, 0);
        }
    }
}
