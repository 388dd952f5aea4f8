//! The times that Xerox left to microcode and analogue parts. They are this design's choices;
//! `docs/cores/dandelion-timing.md` says how each is used.

use std::ops::RangeInclusive;
use std::time::Duration;

/// Clocks from the end of one step of the channel to the start of the next: the shortest and the
/// longest path through the microcode, which a test of it finds.
pub const CHANNEL_LATENCY: RangeInclusive<u64> = 5..=61;

/// How long Send holds a control word, so that two make a step pulse that any drive accepts.
pub const SEND_HOLD: Duration = Duration::from_micros(8);

/// Words of zeros before a written mark. With the pad, they put the marks where Xerox's lie.
pub const PREAMBLE_WORDS: u16 = 10;
/// Words from the sector pulse or a head switch to a header's preamble.
pub const HEADER_WAIT_WORDS: u16 = 3;
/// Words from where a write would begin to read gate. The SA1000's separator finds its own way
/// past a splice; the SA4000's must start after the latest one that Xerox's microcode leaves.
pub const SA1000_READ_WAIT_WORDS: u16 = 1;
pub const SA4000_READ_WAIT_WORDS: u16 = 4;
/// Words that the SA4000's separator is given to lock.
pub const SA4000_LOCK_WORDS: u16 = 2;

/// The MFM data separator.
pub mod separator {
    /// The cell rate that the loop starts from: the middle of the range that it must capture.
    pub const CENTRE_HZ: u64 = 8_600_000;
    pub const PHASE_BITS: usize = 14;
    pub const TRIM_FRACTION_BITS: usize = 6;
    /// The pulses of preamble that a mark needs.
    pub const LOCK_PULSES: u32 = 32;

    /// The loop's gains, as right shifts of the phase error, from a number of pulses on.
    #[derive(Clone, Copy, Debug)]
    pub struct Gear {
        pub from_pulse: u32,
        pub phase_shift: u32,
        pub trim_shift: u32,
    }

    /// Each doubling of the pulses halves one gain and quarters the other, as a least-squares
    /// fit to all the pulses so far would.
    pub const GEARS: [Gear; 4] = [
        Gear {
            from_pulse: 1,
            phase_shift: 2,
            trim_shift: 2,
        },
        Gear {
            from_pulse: 16,
            phase_shift: 3,
            trim_shift: 4,
        },
        Gear {
            from_pulse: 32,
            phase_shift: 4,
            trim_shift: 6,
        },
        Gear {
            from_pulse: 64,
            phase_shift: 5,
            trim_shift: 8,
        },
    ];
}
