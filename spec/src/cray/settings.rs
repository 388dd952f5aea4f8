use std::ops::RangeInclusive;

use super::dsu::{dd39, dd49};
use super::layout::{DD39, DD49, Layout};
use crate::codes::{Code, FIRE_32, FIRE_48};
use crate::settings::{Configurable, Setting, number_in};
use crate::wishbone::HostBus;

/// The IOP's clock period is 12.5 ns.
const IOP_HZ: u64 = 80_000_000;
/// A bit must last three clocks, which a DD-49's does from 72 MHz.
const DCU5_HZ: RangeInclusive<u64> = 75_000_000..=100_000_000;
const DCU4_HZ: RangeInclusive<u64> = 40_000_000..=100_000_000;

fn clocks(clock_hz: u64, nanoseconds: u64) -> u64 {
    (nanoseconds * clock_hz).div_ceil(1_000_000_000)
}

fn clock_setting(clock_hz: u64, help: &'static str) -> Setting {
    Setting {
        key: "clock_hz",
        value: clock_hz.to_string(),
        help,
    }
}

/// Declares the settings of a controller, which has only its bus and its clock.
macro_rules! controller_settings {
    ($(#[$doc:meta])* $name:ident, $range:expr, $help:literal) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub struct $name {
            pub bus: HostBus,
            pub clock_hz: u64,
        }

        impl Default for $name {
            fn default() -> Self {
                Self { bus: HostBus::Native, clock_hz: IOP_HZ }
            }
        }

        impl $name {
            /// A time in clocks, rounded up.
            pub fn clocks(&self, nanoseconds: u64) -> u64 {
                clocks(self.clock_hz, nanoseconds)
            }
        }

        impl Configurable for $name {
            fn describe(&self) -> Vec<Setting> {
                vec![clock_setting(self.clock_hz, $help)]
            }

            fn set(&mut self, _: &str, value: &str) -> Result<(), String> {
                self.clock_hz = number_in(value, $range)?;
                Ok(())
            }

            fn check(&self) -> Result<(), String> {
                Ok(())
            }
        }
    };
}

controller_settings! {
    /// What can be chosen when the DCU-4 is generated.
    Dcu4Settings, DCU4_HZ, "the clock, 40 to 100 MHz"
}

controller_settings! {
    /// What can be chosen when the DCU-5 is generated.
    Dcu5Settings, DCU5_HZ, "the clock that it shares with its drives, 75 to 100 MHz"
}

/// A drive that has interface logic of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DsuKind {
    Dd49,
    Dd39,
}

/// What can be chosen when a drive's logic is generated.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct DsuSettings {
    pub kind: DsuKind,
    pub clock_hz: u64,
    pub code: Code,
    pub sync: u8,
}

impl Default for DsuSettings {
    fn default() -> Self {
        Self::of(DsuKind::Dd49)
    }
}

impl DsuSettings {
    /// The defaults for that drive. Its code and its sync are substitutes.
    pub fn of(kind: DsuKind) -> Self {
        let (code, layout) = match kind {
            DsuKind::Dd49 => (FIRE_48, DD49),
            DsuKind::Dd39 => (FIRE_32, DD39),
        };
        Self {
            kind,
            clock_hz: IOP_HZ,
            code,
            sync: layout.sync,
        }
    }

    pub fn layout(&self) -> Layout {
        let layout = match self.kind {
            DsuKind::Dd49 => DD49,
            DsuKind::Dd39 => DD39,
        };
        Layout {
            sync: self.sync,
            ..layout
        }
    }

    /// A time in clocks, rounded up.
    pub fn clocks(&self, nanoseconds: u64) -> u64 {
        clocks(self.clock_hz, nanoseconds)
    }

    /// The status words that function 7 can name.
    pub fn status_words(&self) -> u8 {
        match self.kind {
            DsuKind::Dd49 => dd49::STATUS_WORDS,
            DsuKind::Dd39 => dd39::STATUS_WORDS,
        }
    }

    /// Whether some burst leaves the syndrome of another that lies later in the same field.
    fn confuses_bursts(&self) -> bool {
        let layout = self.layout();
        let generator = 1 << self.code.check_bits | self.code.polynomial;
        let bursts = 1_u64 << layout.span;
        (1..bursts).step_by(2).any(|mut remainder| {
            (1..layout.field_bits()).any(|_| {
                remainder <<= 1;
                if remainder >> self.code.check_bits != 0 {
                    remainder ^= generator;
                }
                remainder < bursts && remainder % 2 == 1
            })
        })
    }
}

impl Configurable for DsuSettings {
    fn describe(&self) -> Vec<Setting> {
        let hex = |key, value: u64, help| Setting {
            key,
            value: format!("{value:#x}"),
            help,
        };
        vec![
            clock_setting(
                self.clock_hz,
                "the clock that it shares with the DCU-5, 75 to 100 MHz",
            ),
            hex(
                "polynomial",
                self.code.polynomial,
                "the ECC's generator without its top term; a substitute",
            ),
            hex(
                "sync",
                self.sync.into(),
                "the sync byte, top bit first; a substitute",
            ),
        ]
    }

    fn set(&mut self, key: &str, value: &str) -> Result<(), String> {
        match key {
            "clock_hz" => self.clock_hz = number_in(value, DCU5_HZ)?,
            "polynomial" => {
                self.code.polynomial = number_in(value, 1..=(1 << self.code.check_bits) - 1)?
            }
            _ => self.sync = number_in(value, 1..=u8::MAX)?,
        }
        Ok(())
    }

    fn check(&self) -> Result<(), String> {
        let polynomial = self.code.polynomial;
        if polynomial.is_multiple_of(2) {
            return Err(format!("polynomial={polynomial:#x} must be odd"));
        }
        if self.confuses_bursts() {
            return Err(format!(
                "polynomial={polynomial:#x} cannot tell apart all the bursts of {} bits in a sector",
                self.layout().span
            ));
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_default_codes_correct_their_bursts_and_weak_ones_are_refused() {
        for kind in [DsuKind::Dd49, DsuKind::Dd39] {
            let with = |assignment: &str| DsuSettings::of(kind).with(&[assignment.to_owned()]);
            assert!(with("sync=0xa1").is_ok());
            assert!(
                with("polynomial=1")
                    .unwrap_err()
                    .0
                    .contains("cannot tell apart")
            );
            assert!(with("polynomial=6").unwrap_err().0.contains("must be odd"));
        }
    }
}
