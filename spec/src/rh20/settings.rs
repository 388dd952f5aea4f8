use crate::settings::{Configurable, Setting, number_in};
use crate::text::unknown_name;
use crate::wishbone::HostBus;

/// What serves the controller's CBus.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ChannelKind {
    /// The core has its own channel, and a memory port.
    Mbox,
    /// The CBus is on the core's pins.
    None,
}

impl ChannelKind {
    const ALL: [Self; 2] = [Self::Mbox, Self::None];

    fn name(self) -> &'static str {
        match self {
            Self::Mbox => "mbox",
            Self::None => "none",
        }
    }
}

/// What can be chosen when the core is generated. The Massbus times are from recollection.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Settings {
    pub bus: HostBus,
    pub clock_hz: u64,
    pub channel: ChannelKind,
    pub deskew_ns: u64,
    pub timeout_ns: u64,
    pub init_ns: u64,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            bus: HostBus::Native,
            clock_hz: 50_000_000,
            channel: ChannelKind::Mbox,
            deskew_ns: 225,
            timeout_ns: 1500,
            init_ns: 400,
        }
    }
}

impl Settings {
    /// A time in clocks, rounded up.
    pub fn clocks(&self, nanoseconds: u64) -> u64 {
        (nanoseconds * self.clock_hz).div_ceil(1_000_000_000)
    }

    /// How long a host should wait for XFER: a file transfer may come first, and each control bus
    /// cycle may wait out two time-outs.
    pub fn longest_command_ns(&self) -> u64 {
        4 * (self.timeout_ns + self.deskew_ns) + 1000
    }
}

impl Configurable for Settings {
    fn describe(&self) -> Vec<Setting> {
        let setting = |key, value, help| Setting { key, value, help };
        vec![
            setting(
                "clock_hz",
                self.clock_hz.to_string(),
                "the controller clock, 25 to 100 MHz",
            ),
            setting(
                "channel",
                self.channel.name().into(),
                "`mbox` for a channel and a memory port, or `none` for the bare CBus",
            ),
            setting(
                "deskew_ns",
                self.deskew_ns.to_string(),
                "control bus set-up before DEM, and settling after TRA; from recollection",
            ),
            setting(
                "timeout_ns",
                self.timeout_ns.to_string(),
                "how long a drive has to answer DEM; from recollection",
            ),
            setting(
                "init_ns",
                self.init_ns.to_string(),
                "the INIT pulse; from recollection",
            ),
        ]
    }

    fn set(&mut self, key: &str, value: &str) -> Result<(), String> {
        match key {
            "clock_hz" => self.clock_hz = number_in(value, 25_000_000..=100_000_000)?,
            "deskew_ns" => self.deskew_ns = number_in(value, 100..=1000)?,
            "timeout_ns" => self.timeout_ns = number_in(value, 1000..=5000)?,
            "init_ns" => self.init_ns = number_in(value, 200..=2500)?,
            _ => {
                let found = ChannelKind::ALL
                    .into_iter()
                    .find(|kind| kind.name() == value);
                let names = ChannelKind::ALL.map(ChannelKind::name);
                self.channel = found.ok_or_else(|| unknown_name("channel", value, names))?;
            }
        }
        Ok(())
    }

    fn check(&self) -> Result<(), String> {
        if (self.bus, self.channel) == (HostBus::Wishbone, ChannelKind::None) {
            return Err("on Wishbone the channel does the DMA; leave out channel=none".into());
        }
        if self.clocks(self.init_ns) >= self.clocks(self.timeout_ns) {
            return Err(format!(
                "init_ns={} must be shorter than timeout_ns={}, or an access just after a clear would time out",
                self.init_ns, self.timeout_ns
            ));
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bad_setting_names_its_cause() {
        for (assignment, cause) in [
            ("channel=nome", "did you mean `none`"),
            ("init_ns=1500", "shorter than timeout_ns"),
            ("deskew_ns=0", "from 100 to 1000"),
        ] {
            let error = Settings::parse(&[assignment.to_owned()]).unwrap_err().0;
            assert!(error.contains(cause), "{assignment}: {error}");
        }
    }
}
