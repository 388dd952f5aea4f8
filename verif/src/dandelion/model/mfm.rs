//! The SA1000's side of the cable: local ticks, the MFM encoder and the data separator.

use headstack_spec::dandelion::Settings;
use headstack_spec::dandelion::format::{HEADER_MARK_CELLS, TAGGED_MARK_CELLS};
use headstack_spec::dandelion::timing::separator::{
    GEARS, LOCK_PULSES, PHASE_BITS, TRIM_FRACTION_BITS,
};

/// Bits in each half of the timing clock's period.
const TIMING_HALF_BITS: u64 = 8;

/// A bit on its way to the medium.
#[derive(Clone, Copy, Default)]
pub struct Emitted {
    pub value: bool,
    /// It is the bit of a mark that has no clock pulse.
    pub omit_clock: bool,
}

/// Counts clocks into bits, and turns bits into pulses (timing page, "MFM encoder").
pub struct Encoder {
    cell: u64,
    precomp: u64,
    /// This clock's place in its bit, and the bits since reset.
    offset: u64,
    bits: u64,
    /// The latest four bits, newest lowest: two before, the one being sent, and the next.
    pattern: u8,
    next_omits_clock: bool,
    /// When this bit's pulse is due, if it has one: without precompensation, and with.
    due: Option<[u64; 2]>,
    pulse_clocks_left: u64,
}

impl Encoder {
    pub fn new(settings: &Settings) -> Self {
        let precomp = settings.precomp_clocks();
        Self {
            cell: settings.cell_clocks(),
            precomp,
            offset: 0,
            bits: 0,
            pattern: 0,
            next_omits_clock: false,
            due: Some([precomp; 2]),
            pulse_clocks_left: 0,
        }
    }

    /// Whether this clock is a local tick.
    #[inline]
    pub fn ticks(&self) -> bool {
        self.offset == 2 * self.cell - 1
    }

    #[inline]
    pub fn timing_clock(&self) -> bool {
        self.bits / TIMING_HALF_BITS % 2 == 1
    }

    pub fn timing_period(&self) -> u64 {
        2 * TIMING_HALF_BITS * 2 * self.cell
    }

    /// Gives `mfm_write_data` for the next clock.
    #[inline]
    pub fn pulse(&mut self, gate: bool, precompensate: bool) -> bool {
        self.pulse_clocks_left = self.pulse_clocks_left.saturating_sub(1);
        if gate && self.due.map(|due| due[usize::from(precompensate)]) == Some(self.offset) {
            self.pulse_clocks_left = self.cell / 2;
        }
        self.pulse_clocks_left > 0
    }

    /// Ends the clock. If it is a tick, `bit` is shifted in.
    #[inline]
    pub fn advance(&mut self, bit: Emitted) {
        if !self.ticks() {
            self.offset += 1;
            return;
        }
        self.offset = 0;
        self.bits += 1;
        self.pattern = (self.pattern << 1 | u8::from(bit.value)) & 0b1111;
        let omit_clock = std::mem::replace(&mut self.next_omits_clock, bit.omit_clock);
        let nominal = match self.pattern >> 1 & 0b11 {
            0b01 | 0b11 => Some(self.cell + self.precomp),
            0b00 if !omit_clock => Some(self.precomp),
            _ => None,
        };
        self.due = nominal.map(|nominal| match self.pattern {
            0b0011 | 0b1011 | 0b1000 => [nominal, nominal + self.precomp],
            0b0110 | 0b1110 | 0b0001 => [nominal, nominal - self.precomp],
            _ => [nominal; 2],
        });
    }
}

/// What the separator gives the channel in one clock.
#[derive(Clone, Copy, PartialEq)]
pub enum Separated {
    Nothing,
    Mark { tagged: bool },
    Bit(bool),
}

#[derive(Clone, Copy)]
enum Search {
    Preamble {
        previous: bool,
    },
    /// The first `length` cells of a mark.
    Mark {
        cells: u32,
        length: u32,
    },
    Found {
        is_data_cell: bool,
    },
}

/// The phase-locked loop and the search for a mark (timing page, "Data separator").
pub struct Separator {
    rate: i32,
    phase: i32,
    trim: i16,
    count: u32,
    /// Whether the present cell has had a pulse.
    cell: bool,
    reported: Option<bool>,
    search: Search,
}

impl Separator {
    const CELL: i32 = 1 << PHASE_BITS;
    const CENTRE: i32 = Self::CELL / 2;
    const MAX_COUNT: u32 = GEARS[GEARS.len() - 1].from_pulse;

    pub fn new(settings: &Settings) -> Self {
        Self {
            rate: settings.separator_rate() as i32,
            phase: 0,
            trim: 0,
            count: 0,
            cell: false,
            reported: None,
            search: Search::Preamble { previous: false },
        }
    }

    #[inline]
    pub fn clock(&mut self, read_gate: bool, pulse: bool) -> Separated {
        let reported = self.reported.take();
        if !read_gate {
            self.count = 0;
            return Separated::Nothing;
        }
        let judged = reported.map_or(Some(Separated::Nothing), |cell| self.judge(cell));
        if self.count > 0 {
            self.track(pulse);
        } else if pulse {
            (self.phase, self.trim, self.count) = (Self::CENTRE + self.rate, 0, 1);
            self.cell = true;
            self.search = Search::Preamble { previous: false };
        }
        judged.unwrap_or_else(|| {
            self.count = 0;
            Separated::Nothing
        })
    }

    #[inline]
    fn track(&mut self, pulse: bool) {
        let error = self.phase - Self::CENTRE;
        self.phase += self.rate + i32::from(self.trim >> TRIM_FRACTION_BITS);
        if pulse {
            let gear = GEARS[GEARS.partition_point(|gear| gear.from_pulse <= self.count) - 1];
            self.phase -= error >> gear.phase_shift;
            self.trim = self.trim.wrapping_sub((error >> gear.trim_shift) as i16);
            self.count = (self.count + 1).min(Self::MAX_COUNT);
            self.cell = true;
        }
        if self.phase >= Self::CELL {
            self.phase -= Self::CELL;
            self.reported = Some(std::mem::take(&mut self.cell));
        }
    }

    /// Takes a reported cell into the search. `None` means that the cell breaks it.
    fn judge(&mut self, cell: bool) -> Option<Separated> {
        let (cells, length) = match self.search {
            Search::Preamble { previous } if cell != previous => {
                self.search = Search::Preamble { previous: cell };
                return Some(Separated::Nothing);
            }
            Search::Preamble { .. } if self.count < LOCK_PULSES => return None,
            Search::Preamble { .. } => (u32::from(cell), 1),
            Search::Mark { cells, length } => (cells << 1 | u32::from(cell), length + 1),
            Search::Found { is_data_cell } => {
                self.search = Search::Found {
                    is_data_cell: !is_data_cell,
                };
                return Some(if is_data_cell {
                    Separated::Bit(cell)
                } else {
                    Separated::Nothing
                });
            }
        };
        let begins = |mark: u32| mark >> (u32::BITS - length) == cells;
        if !begins(HEADER_MARK_CELLS) && !begins(TAGGED_MARK_CELLS) {
            return None;
        }
        if length < u32::BITS {
            self.search = Search::Mark { cells, length };
            return Some(Separated::Nothing);
        }
        self.search = Search::Found {
            is_data_cell: false,
        };
        Some(Separated::Mark {
            tagged: cells == TAGGED_MARK_CELLS,
        })
    }
}
