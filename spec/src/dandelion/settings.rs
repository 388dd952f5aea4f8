use std::ops::RangeInclusive;

use super::program::{ADDRESS_BITS, CSB_OFFSET, PAGE_WORDS};
use super::timing::{SEND_HOLD, separator};
use crate::settings::{Configurable, Setting, number_in};
use crate::text::unknown_name;
use crate::wishbone::HostBus;

/// Any slower and 16 sectors overrun an SA1004's turn; Shugart's own rate is the top.
const CELL_HZ: RangeInclusive<u64> = 8_470_000..=8_700_000;
/// With fewer clocks in a cell, sampling eats the margin for jitter.
const CELL_CLOCKS: RangeInclusive<u64> = 6..=10;
const NS_PER_SECOND: u64 = 1_000_000_000;

/// When write precompensation applies. The core does not know the cylinder, so by default it takes
/// the host's reduce-write-current bit to mean an inner one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PrecompWhen {
    ReducedCurrent,
    Always,
}

impl PrecompWhen {
    const ALL: [Self; 2] = [Self::ReducedCurrent, Self::Always];

    fn name(self) -> &'static str {
        match self {
            Self::ReducedCurrent => "reduced-current",
            Self::Always => "always",
        }
    }
}

/// What can be chosen when the core is generated.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Settings {
    pub bus: HostBus,
    pub clock_hz: u64,
    pub io_page: u32,
    pub precomp_ns: u64,
    pub precomp_when: PrecompWhen,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            bus: HostBus::Native,
            clock_hz: 51_040_000,
            io_page: 0x2_0000,
            precomp_ns: 12,
            precomp_when: PrecompWhen::ReducedCurrent,
        }
    }
}

impl Settings {
    /// The real address of the word that points to the first IOCB.
    pub fn csb_address(&self) -> u32 {
        self.io_page + CSB_OFFSET
    }

    /// Clocks in a written MFM cell, which is half a bit.
    pub fn cell_clocks(&self) -> u64 {
        self.clock_hz / CELL_HZ.start()
    }

    pub fn precomp_clocks(&self) -> u64 {
        (self.precomp_ns * self.clock_hz + NS_PER_SECOND / 2) / NS_PER_SECOND
    }

    pub fn send_hold_clocks(&self) -> u64 {
        (u64::from(SEND_HOLD.subsec_nanos()) * self.clock_hz).div_ceil(NS_PER_SECOND)
    }

    /// The phase that the data separator gains in a clock before it is trimmed.
    pub fn separator_rate(&self) -> u64 {
        ((separator::CENTRE_HZ << separator::PHASE_BITS) + self.clock_hz / 2) / self.clock_hz
    }
}

impl Configurable for Settings {
    fn describe(&self) -> Vec<Setting> {
        let setting = |key, value, help| Setting { key, value, help };
        vec![
            setting(
                "clock_hz",
                self.clock_hz.to_string(),
                "the main clock: 6 to 10 times a cell rate of 8.47 to 8.70 MHz",
            ),
            setting(
                "io_page",
                format!("{:#x}", self.io_page),
                "the real address of the IOPage, whose word 1 is the CSB",
            ),
            setting(
                "precomp_ns",
                self.precomp_ns.to_string(),
                "write precompensation, rounded to whole clocks; 0 turns it off",
            ),
            setting(
                "precomp_when",
                self.precomp_when.name().into(),
                "precompensate with `reduced-current`, or `always`",
            ),
        ]
    }

    fn set(&mut self, key: &str, value: &str) -> Result<(), String> {
        match key {
            "clock_hz" => {
                let slowest = CELL_HZ.start() * CELL_CLOCKS.start();
                self.clock_hz = number_in(value, slowest..=CELL_HZ.end() * CELL_CLOCKS.end())?;
            }
            "io_page" => self.io_page = number_in(value, 0..=(1 << ADDRESS_BITS) - PAGE_WORDS)?,
            "precomp_ns" => self.precomp_ns = number_in(value, 0..=40)?,
            _ => {
                let found = PrecompWhen::ALL
                    .into_iter()
                    .find(|when| when.name() == value);
                let names = PrecompWhen::ALL.map(PrecompWhen::name);
                self.precomp_when = found.ok_or_else(|| unknown_name("choice", value, names))?;
            }
        }
        Ok(())
    }

    fn check(&self) -> Result<(), String> {
        let cell_clocks = self.cell_clocks();
        if !CELL_CLOCKS.contains(&cell_clocks) || !CELL_HZ.contains(&(self.clock_hz / cell_clocks))
        {
            return Err(format!(
                "clock_hz={} is not 6 to 10 times a cell rate of 8.47 to 8.70 MHz; try 51040000, 68000000 or 85000000",
                self.clock_hz
            ));
        }
        if !self.io_page.is_multiple_of(PAGE_WORDS) {
            return Err(format!(
                "io_page={:#x} is not the start of a 256-word page",
                self.io_page
            ));
        }
        if self.precomp_ns > 0 && self.precomp_clocks() == 0 {
            return Err(format!(
                "precomp_ns={} is under half a clock, so it would do nothing; give 0, or more, or a faster clock_hz",
                self.precomp_ns
            ));
        }
        if 2 * self.precomp_clocks() >= cell_clocks {
            return Err(format!(
                "precomp_ns={} would move a pulse out of its cell",
                self.precomp_ns
            ));
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(assignment: &str) -> Result<Settings, String> {
        Settings::parse(&[assignment.to_owned()]).map_err(|error| error.0)
    }

    #[test]
    fn the_defaults_give_xeroxs_rate_and_csb() {
        let settings = Settings::parse(&[]).unwrap();
        assert_eq!(settings.cell_clocks(), 6);
        assert_eq!(settings.csb_address(), 0x20001);
        assert_eq!(settings.precomp_clocks(), 1);
        assert_eq!(settings.send_hold_clocks(), 409);
        assert_eq!(settings.separator_rate(), 2761);
    }

    #[test]
    fn keys_and_values_ignore_case() {
        assert_eq!(parse("IO-Page=0X14000").unwrap().io_page, 0x14000);
        assert_eq!(
            parse("precomp_when=Always").unwrap().precomp_when,
            PrecompWhen::Always
        );
    }

    #[test]
    fn a_bad_setting_names_its_cause() {
        for (assignment, cause) in [
            ("clock_hz=55000000", "not 6 to 10 times"),
            ("clock_hz=fast", "expected a whole number"),
            ("io_page=0x20001", "not the start of a 256-word page"),
            ("io_page=0x100000", "expected a whole number"),
            ("precomp_ns=5", "under half a clock"),
            ("precomp_when=allways", "did you mean `always`"),
            ("precomp_nz=1", "did you mean `precomp_ns`"),
            ("precomp_ns", "KEY=VALUE"),
        ] {
            let error = parse(assignment).unwrap_err();
            assert!(error.contains(cause), "{assignment}: {error}");
        }
    }
}
