//! Cray's drives, after the *Disk Systems Hardware Reference Manual* (HR-0077).
//!
//! Each reads and writes with a group of four heads at once, and tells of the disk's angle only by an
//! index and a clock, so that whoever drives it counts its way to a sector. For a [`Dd29`] that is the
//! DCU-4. A DD-49 or DD-39 has logic of its own, which is a core, and [`Mechanics`] are all the rest.
//! Both turn a [`Surface`] under heads that a `Positioner` moves.
//!
//! Unlike the other models, these are told of every clock.

mod dd29;
mod dd49;
mod mechanics;
mod positioner;
mod rotation;
mod surface;
#[cfg(test)]
mod tests;

use std::time::Duration;

use headstack_spec::drives::Drive;
use headstack_spec::drives::cray::with_sectors;
use headstack_spec::drives::smd::servo;

pub use dd29::Dd29;
pub use mechanics::Mechanics;
pub use surface::{Surface, Weak};

/// What is wrong with a drive, and its switches. The default is nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Faults {
    /// The disk is not up to speed, and the heads are not loaded.
    pub not_ready: bool,
    /// A drive fault, which no clear removes while this is set. A DD-29 calls it multiple head select.
    pub is_unsafe: bool,
    /// The switch of a DD-49 or DD-39.
    pub write_locked: bool,
    /// Sensors, which only show in a status word or the interlock register.
    pub overheated: bool,
    pub low_voltage: bool,
    pub no_air: bool,
    /// The next bit has an index pulse.
    pub stray_index: bool,
    /// The head lines stand still while the disk turns on.
    pub lost_clock: bool,
    /// The seeks that will end in a seek error.
    pub failed_seeks: u8,
    /// The seeks that will end a cylinder from their goal, and say nothing.
    pub missed_seeks: u8,
    /// The heads, a bit each, that fault as soon as they write.
    pub write_faults: u8,
    /// The heads that read zeros.
    pub dead_heads: u8,
    /// The ports of a DD-49 or DD-39 that are switched off.
    pub disabled_ports: u8,
}

/// A drive like `model` whose seeks take 20 to 100 µs.
pub const fn quick(model: Drive) -> Drive {
    Drive {
        seek: servo(Duration::from_micros(20), Duration::from_micros(100)),
        ..model
    }
}

/// A quick one with only that many sectors in a track, besides the spares. A core takes its index
/// for misplaced, which a DCU-4 flags and a drive's logic minds only within a sector.
pub const fn short(model: Drive, sectors: u8) -> Drive {
    quick(with_sectors(model, sectors))
}

/// The bits whose conditions hold.
fn bits<const N: usize>(conditions: [(u16, bool); N]) -> u16 {
    let set = conditions.into_iter().filter(|&(_, holds)| holds);
    set.fold(0, |all, (bits, _)| all | bits)
}

/// Gives a model, which has `faults` and a `surface`, what a test or a script reaches them by.
macro_rules! access {
    () => {
        pub fn faults(&mut self) -> &mut Faults {
            &mut self.faults
        }

        pub fn surface(&mut self) -> &mut Surface {
            &mut self.surface
        }

        /// Both at once.
        pub(crate) fn surface_and_faults(&mut self) -> (&mut Surface, &mut Faults) {
            (&mut self.surface, &mut self.faults)
        }

        /// The medium, with every bit written so far.
        pub fn medium(&mut self) -> &mut Medium {
            self.surface.medium()
        }

        /// See [`Medium::flaw_cray`].
        pub fn flaw(
            &mut self,
            at: headstack_media::Address,
            bit: usize,
            pattern: &[bool],
        ) -> Result<(), headstack_media::Error> {
            self.medium().flaw_cray(at, bit, pattern)
        }

        /// See [`Medium::save`].
        pub fn save(
            &mut self,
            path: &std::path::Path,
            cylinders: Option<std::ops::RangeInclusive<u16>>,
        ) -> Result<headstack_media::Saved, headstack_media::Error> {
            self.medium().save(path, cylinders)
        }
    };
}
use access;
