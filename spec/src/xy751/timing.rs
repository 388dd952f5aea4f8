//! The core's own times; `docs/cores/xy751-timing.md` says how each is used.

use std::ops::RangeInclusive;

/// Clocks from the end of one of the firmware's steps to the start of the next.
pub const FIRMWARE_LATENCY: RangeInclusive<u64> = 2..=1792;
/// One run of the self test, with the way to the next step. On sound RAMs the test itself takes one path.
pub const SELF_TEST_RUN: u64 = 806_623;
/// The same as [`FIRMWARE_LATENCY`], after [`Step::SelfTest`]. Only that way differs from run to run.
pub const SELF_TEST: RangeInclusive<u64> =
    SELF_TEST_RUN - *FIRMWARE_LATENCY.end()..=SELF_TEST_RUN + *FIRMWARE_LATENCY.end();

/// What `trace_step` shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    Pause = 1,
    Cable,
    Move,
    Sector,
    Cancel,
    Correct,
    Take,
    Post,
    Configure,
    Fatal,
    Acknowledge,
    Ready,
    SelfTest,
}

// The cable's times are recollections of CDC's specification, so substitutes.
pub const TAG_SETUP_NS: u64 = 200;
pub const TAG_WIDTH_NS: u64 = 1_000;
pub const SELECT_NS: u64 = 1_000;
pub const STATUS_TAG_NS: u64 = 2_000;
pub const HEAD_TO_WRITE_NS: u64 = 5_000;
pub const HEAD_TO_READ_NS: u64 = 24_000;
/// Long enough for NetBSD to see RSTA, and short enough for Sun's boot PROM, which does not look.
pub const RESET_NS: u64 = 100_000;
/// The shortest throttle dead time other than none (table 8-4).
pub const DEAD_TIME_NS: u64 = 3_200;

/// How much `fast_timeouts` shortens a millisecond.
pub const FAST_FACTOR: u64 = 64;
/// §6.1.2.4.
pub const OPERATION_MS: u16 = 2000;
/// §4.1.3.
pub const SEEK_MS: u16 = 500;
pub const SEQUENCER_MS: u16 = 250;
pub const DMA_MS: u16 = 4;

/// The last bytes of a data field, in which the firmware attends to nothing else.
pub const CLOSING_BYTES: u16 = 96;
/// From a header's end to read gate, past the write splice.
pub const SPLICE_BYTES: u16 = 2;
/// From a header's end to write gate (§8.3.3.4).
pub const TURN_BITS: u16 = 4;
