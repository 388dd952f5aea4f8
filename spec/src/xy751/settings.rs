use super::timing::FAST_FACTOR;
use crate::codes::{Code, FIRE_32, FIRE_48};
use crate::settings::{Configurable, Setting, number_in};
use crate::wishbone::HostBus;

/// What can be chosen when the core is generated.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Settings {
    pub bus: HostBus,
    pub clock_hz: u64,
    /// The registers' base in A16 space.
    pub address: u16,
    pub request_level: u8,
    pub controller_type: u8,
    pub header_sync: u8,
    pub data_sync: u8,
    pub code_32: Code,
    pub code_48: Code,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            bus: HostBus::Native,
            clock_hz: 62_500_000,
            address: 0xEE40,
            request_level: 3,
            controller_type: 0x51,
            header_sync: 0x19,
            data_sync: 0x19,
            code_32: FIRE_32,
            code_48: FIRE_48,
        }
    }
}

impl Settings {
    /// A time in clocks, rounded up.
    pub fn clocks(&self, nanoseconds: u64) -> u64 {
        (nanoseconds * self.clock_hz).div_ceil(1_000_000_000)
    }

    /// The clocks in a millisecond under `fast_timeouts`.
    pub fn fast_tick_clocks(&self) -> u64 {
        self.clock_hz / (1000 * FAST_FACTOR)
    }
}

impl Configurable for Settings {
    fn describe(&self) -> Vec<Setting> {
        let hex = |key, value: u64, help| Setting {
            key,
            value: format!("{value:#x}"),
            help,
        };
        let decimal = |key, value: u64, help| Setting {
            key,
            value: value.to_string(),
            help,
        };
        vec![
            decimal("clock_hz", self.clock_hz, "the main clock, 60 to 75 MHz"),
            hex(
                "address",
                self.address.into(),
                "the registers' base in A16 space",
            ),
            decimal(
                "request_level",
                self.request_level.into(),
                "the bus request level, 0 to 3",
            ),
            hex(
                "type",
                self.controller_type.into(),
                "the type byte; NetBSD and SunOS 4 need 0x53",
            ),
            hex(
                "header_sync",
                self.header_sync.into(),
                "the byte before a header (a substitute)",
            ),
            hex(
                "data_sync",
                self.data_sync.into(),
                "the byte before the data (a substitute)",
            ),
            hex(
                "polynomial32",
                self.code_32.polynomial,
                "the 32-bit ECC, without its top term (a substitute)",
            ),
            hex(
                "preset32",
                self.code_32.preset,
                "its register's first contents (a substitute)",
            ),
            hex(
                "polynomial48",
                self.code_48.polynomial,
                "the 48-bit ECC, without its top term (a substitute)",
            ),
            hex(
                "preset48",
                self.code_48.preset,
                "its register's first contents (a substitute)",
            ),
        ]
    }

    fn set(&mut self, key: &str, value: &str) -> Result<(), String> {
        let of_bits = |bits: u32| number_in(value, 0..=(1_u64 << bits) - 1);
        match key {
            "clock_hz" => self.clock_hz = number_in(value, 60_000_000..=75_000_000)?,
            "address" => self.address = number_in(value, 0..=u16::MAX)?,
            "request_level" => self.request_level = number_in(value, 0..=3)?,
            "type" => self.controller_type = number_in(value, 0..=u8::MAX)?,
            "header_sync" => self.header_sync = number_in(value, 1..=u8::MAX)?,
            "data_sync" => self.data_sync = number_in(value, 1..=u8::MAX)?,
            "polynomial32" => self.code_32.polynomial = of_bits(32)?,
            "preset32" => self.code_32.preset = of_bits(32)?,
            "polynomial48" => self.code_48.polynomial = of_bits(48)?,
            _ => self.code_48.preset = of_bits(48)?,
        }
        Ok(())
    }

    fn check(&self) -> Result<(), String> {
        let usual = Self::default();
        if self.bus == HostBus::Wishbone
            && (self.address, self.request_level) != (usual.address, usual.request_level)
        {
            return Err(
                "address and request_level are the VMEbus's; on Wishbone the interconnect decides both"
                    .into(),
            );
        }
        if !self.address.is_multiple_of(16) {
            return Err(format!(
                "address={:#x} is not a multiple of 16",
                self.address
            ));
        }
        match [self.code_32, self.code_48]
            .iter()
            .find(|code| code.polynomial & 1 == 0)
        {
            Some(Code {
                check_bits,
                polynomial,
                ..
            }) => Err(format!(
                "polynomial{check_bits}={polynomial:#x} is even, but a generator ends in + 1"
            )),
            None => Ok(()),
        }
    }
}
