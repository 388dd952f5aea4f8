//! The list of cores.

use crate::cray::{Dcu4Settings, Dcu5Settings, DsuKind, DsuSettings};
use crate::ports::Ports;
use crate::settings::{Configurable, Setting, SettingError, key_of};
use crate::text::unknown_name;
use crate::wishbone::HostBus;
use crate::{dandelion, fire, rh20, xy751};

/// The key that [`Core::parse`] takes for the host bus.
pub const BUS_KEY: &str = "bus";

/// A core with its settings.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Core {
    Dandelion(dandelion::Settings),
    Xy751(xy751::Settings),
    Rh20(rh20::Settings),
    Dcu4(Dcu4Settings),
    Dcu5(Dcu5Settings),
    /// The logic of a DD-49 or DD-39.
    Dsu(DsuSettings),
    Fire(fire::Settings),
}

impl Core {
    /// Every core, with its default settings.
    pub fn all() -> Vec<Self> {
        vec![
            Self::Dandelion(dandelion::Settings::default()),
            Self::Xy751(xy751::Settings::default()),
            Self::Rh20(rh20::Settings::default()),
            Self::Dcu4(Dcu4Settings::default()),
            Self::Dcu5(Dcu5Settings::default()),
            Self::Dsu(DsuSettings::of(DsuKind::Dd49)),
            Self::Dsu(DsuSettings::of(DsuKind::Dd39)),
            Self::Fire(fire::Settings::default()),
        ]
    }

    /// The core of that name, with each `KEY=VALUE` applied. The key `bus` chooses its host bus.
    pub fn parse(name: &str, assignments: &[String]) -> Result<Self, SettingError> {
        let all = Self::all();
        let found = all.iter().find(|it| it.name().eq_ignore_ascii_case(name));
        let unknown = || SettingError(unknown_name("core", name, all.iter().map(Self::name)));
        let mut core = found.ok_or_else(unknown)?.clone();
        let mut others = Vec::new();
        for assignment in assignments {
            match assignment.split_once('=') {
                Some((_, bus)) if key_of(assignment) == BUS_KEY => core.set_bus(bus.trim())?,
                _ => others.push(assignment.clone()),
            }
        }
        match core {
            Self::Dandelion(settings) => settings.with(&others).map(Self::Dandelion),
            Self::Xy751(settings) => settings.with(&others).map(Self::Xy751),
            Self::Rh20(settings) => settings.with(&others).map(Self::Rh20),
            Self::Dcu4(settings) => settings.with(&others).map(Self::Dcu4),
            Self::Dcu5(settings) => settings.with(&others).map(Self::Dcu5),
            Self::Dsu(settings) => settings.with(&others).map(Self::Dsu),
            Self::Fire(settings) => settings.with(&others).map(Self::Fire),
        }
    }

    /// Every core on each of its buses.
    pub fn on_every_bus() -> Vec<Self> {
        let on_wishbone = Self::all().into_iter().filter_map(|mut core| {
            *core.host_bus_mut()? = HostBus::Wishbone;
            Some(core)
        });
        Self::all().into_iter().chain(on_wishbone).collect()
    }

    fn set_bus(&mut self, name: &str) -> Result<(), SettingError> {
        let names = self.buses();
        let Some(place) = names.iter().position(|it| it.eq_ignore_ascii_case(name)) else {
            return Err(SettingError(unknown_name(
                "bus",
                name,
                names.iter().copied(),
            )));
        };
        if let Some(bus) = self.host_bus_mut() {
            *bus = [HostBus::Native, HostBus::Wishbone][place];
        }
        Ok(())
    }

    /// `None` if the core is no controller.
    fn host_bus_mut(&mut self) -> Option<&mut HostBus> {
        match self {
            Self::Dandelion(settings) => Some(&mut settings.bus),
            Self::Xy751(settings) => Some(&mut settings.bus),
            Self::Rh20(settings) => Some(&mut settings.bus),
            Self::Dcu4(settings) => Some(&mut settings.bus),
            Self::Dcu5(settings) => Some(&mut settings.bus),
            Self::Dsu(_) | Self::Fire(_) => None,
        }
    }

    /// What the core's host side is.
    pub fn host_bus(&self) -> HostBus {
        self.clone().host_bus_mut().copied().unwrap_or_default()
    }

    /// The same, as one of [`buses`](Self::buses).
    pub fn bus(&self) -> &'static str {
        self.buses()[self.host_bus() as usize]
    }

    /// The name on the command line and, after the prefix, in Verilog.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Dandelion(_) => "dandelion",
            Self::Xy751(_) => "xy751",
            Self::Rh20(_) => "rh20",
            Self::Dcu4(_) => "dcu4",
            Self::Dcu5(_) => "dcu5",
            Self::Dsu(settings) => match settings.kind {
                DsuKind::Dd49 => "dd49",
                DsuKind::Dd39 => "dd39",
            },
            Self::Fire(_) => "fire",
        }
    }

    /// What the core is, in a line.
    pub fn summary(&self) -> &'static str {
        match self {
            Self::Dandelion(_) => {
                "Xerox Dandelion rigid disk controller, for SA1000, Q2000 and SA4000 drives"
            }
            Self::Xy751(_) => "Xylogics 751 VMEbus disk controller, for two SMD-E drives",
            Self::Rh20(_) => "DEC RH20 Massbus controller with its MBox channel, for eight drives",
            Self::Dcu4(_) => "Cray DCU-4 disk controller, for four DD-29 drives",
            Self::Dcu5(_) => "Cray DCU-5 disk controller, for four DD-49 or DD-39 drives",
            Self::Dsu(settings) => match settings.kind {
                DsuKind::Dd49 => "The interface logic of a Cray DD-49, for the DCU-5's cable",
                DsuKind::Dd39 => "The interface logic of a Cray DD-39, for the DCU-5's cable",
            },
            Self::Fire(_) => "The ECC engine alone: encoder, checker and burst corrector",
        }
    }

    /// The host buses that the core can be generated for; the first is its own.
    pub fn buses(&self) -> &'static [&'static str] {
        match self {
            Self::Xy751(_) => &["vme", "wishbone"],
            Self::Dsu(_) | Self::Fire(_) => &["native"],
            _ => &["native", "wishbone"],
        }
    }

    /// The frequency that the port `clock` needs, unless the core keeps no time.
    pub fn clock_hz(&self) -> Option<u64> {
        match self {
            Self::Dandelion(settings) => Some(settings.clock_hz),
            Self::Xy751(settings) => Some(settings.clock_hz),
            Self::Rh20(settings) => Some(settings.clock_hz),
            Self::Dcu4(settings) => Some(settings.clock_hz),
            Self::Dcu5(settings) => Some(settings.clock_hz),
            Self::Dsu(settings) => Some(settings.clock_hz),
            Self::Fire(_) => None,
        }
    }

    /// Each input that is a drive's clock, and the highest frequency that the core can follow.
    pub fn drive_clocks(&self) -> Vec<(&'static str, u64)> {
        let (clocks, fastest) = match self {
            Self::Dandelion(settings) => {
                (dandelion::ports::Dandelion::CLOCKS, settings.clock_hz / 5)
            }
            Self::Xy751(settings) => (xy751::ports::Xy751::CLOCKS, settings.clock_hz * 2 / 5),
            _ => return Vec::new(),
        };
        clocks[1..].iter().map(|&name| (name, fastest)).collect()
    }

    /// Every setting but the bus, with its present value.
    pub fn settings(&self) -> Vec<Setting> {
        match self {
            Self::Dandelion(settings) => settings.describe(),
            Self::Xy751(settings) => settings.describe(),
            Self::Rh20(settings) => settings.describe(),
            Self::Dcu4(settings) => settings.describe(),
            Self::Dcu5(settings) => settings.describe(),
            Self::Dsu(settings) => settings.describe(),
            Self::Fire(settings) => settings.describe(),
        }
    }
}
