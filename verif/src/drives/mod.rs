//! Drives, as a controller meets them at the cable.
//!
//! Each model is a plain struct that is told the time and the controller's lines. It answers with
//! its own lines, or with the [`Violation`] of a rule of its cable, and says when it next has
//! something to do. `docs/drives.md` lists the rules and the faults that can be injected.

pub mod cray;
mod delay;
pub mod massbus;
pub mod shugart;
pub mod smd;
mod spindle;

/// The controller broke a rule of the drive's cable.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the drive objects at {} ns: {what}", at_ps / NS)]
pub struct Violation {
    pub at_ps: u64,
    pub what: String,
}

/// Picoseconds in a nanosecond and a microsecond.
pub const NS: u64 = 1000;
pub const US: u64 = 1000 * NS;

/// The time of an event that is not coming.
const NEVER: u64 = u64::MAX;

/// Uses up one of a count of faults, if there is one.
fn spend(count: &mut u8) -> bool {
    std::mem::replace(count, count.saturating_sub(1)) > 0
}
