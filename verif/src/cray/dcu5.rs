//! A DCU-5, its cables, and each drive's logic and mechanics.
//!
//! Either the controller or the drives' logic is the core under test. The other is its reference
//! model, alone on a bench of its own.

use std::ops::RangeInclusive;

use headstack_media::Medium;
use headstack_spec::cray::dia::{function, mode};
use headstack_spec::cray::ports::{
    Bundles, Dcu5Outputs, DsuOutputs, FromDsu, FromIop, FromMemory, ToDsu, ToIop, ToMemory,
};
use headstack_spec::cray::{CHANNELS, Dcu5Settings, DsuSettings};
use headstack_spec::wishbone::HostBus;

use super::model::{CrayBridge, Dcu5Model, LogicModel};
use super::monitor::CableMonitor;
use super::rig::{Plug, System};
use crate::bench::idle::landing;
use crate::bench::time::Picos;
use crate::bench::{Bench, Engine, Fault, Setup};
use crate::drives::cray::Mechanics;
use crate::script::Disk;
use crate::wishbone::{Port, Socket};

const FORCED_PARITY: u16 = mode::FUNCTION_PARITY | mode::BUS_OUT_PARITY | mode::DATA_PARITY;

/// The settings of a core that stands at one end of the cable.
pub trait End {
    fn clock_hz(&self) -> u64;
    /// The drives' logic, if that is the core.
    fn logic(&self) -> Option<DsuSettings>;
    /// The controller's.
    fn bus(&self) -> HostBus {
        HostBus::Native
    }
}

impl End for Dcu5Settings {
    fn clock_hz(&self) -> u64 {
        self.clock_hz
    }

    fn logic(&self) -> Option<DsuSettings> {
        None
    }

    fn bus(&self) -> HostBus {
        self.bus
    }
}

impl End for DsuSettings {
    fn clock_hz(&self) -> u64 {
        self.clock_hz
    }

    fn logic(&self) -> Option<DsuSettings> {
        Some(*self)
    }
}

/// For each parity line, how many good sendings pass before one is inverted on its way.
#[derive(Clone, Copy, Default)]
pub struct CableFaults {
    pub function_parity: Option<u32>,
    pub bus_out_parity: Option<u32>,
    pub status_parity: Option<u32>,
    pub bus_in_parity: Option<u32>,
}

/// Counts a sending, and says whether it is the one to spoil.
fn is_due(fault: &mut Option<u32>) -> bool {
    std::mem::replace(fault, fault.and_then(|left| left.checked_sub(1))) == Some(0)
}

impl CableFaults {
    #[inline]
    fn spoil(&mut self, to: &mut ToDsu, from: &mut FromDsu) {
        if to.function_ready {
            to.function_parity ^= is_due(&mut self.function_parity);
            to.bus_out_parity ^= is_due(&mut self.bus_out_parity);
        }
        if from.status_ready || from.done {
            from.status_parity ^= is_due(&mut self.status_parity);
            from.bus_in_parity ^= is_due(&mut self.bus_in_parity);
        }
    }
}

/// A DD-49 or DD-39.
pub struct Dsu {
    pub mechanics: Mechanics,
    logic: Bench<LogicModel>,
}

impl Dsu {
    /// The logic's outputs in this clock.
    pub fn pins(&self) -> &DsuOutputs {
        self.logic.outputs()
    }

    #[inline]
    fn clock(&mut self, reset: bool) -> Result<(), Fault> {
        self.logic.inputs.reset = reset;
        self.logic.clock()?;
        let (now, told) = (self.logic.now(), self.pins());
        let (lines, heads) = self.mechanics.step(now, told.bundle(0), told.bundle(0))?;
        self.logic.inputs.set_bundle(0, lines);
        self.logic.inputs.set_bundle(0, heads);
        Ok(())
    }
}

pub struct Dcu5System {
    pub drives: Vec<Option<Dsu>>,
    /// Where each channel's cable goes. No two may share a port.
    pub plugs: [Plug; CHANNELS],
    pub faults: [CableFaults; CHANNELS],
    /// Whether a broken rule of a cable is a fault.
    pub is_strict: bool,
    monitors: [CableMonitor; CHANNELS],
    bench: Socket<CrayBridge<Dcu5Model>>,
}

impl Dcu5System {
    /// The controller, with a drive for each medium. A drive's logic that is under test serves the
    /// media of its own kind.
    pub fn new(setup: &Setup<impl End>, media: Vec<Option<Medium>>) -> Result<Self, Fault> {
        let (clock_hz, tested) = (setup.settings.clock_hz(), setup.settings.logic());
        let alone = Setup::new(Engine::Model, 0, "");
        let dsu = |mut medium: Medium| -> Result<Dsu, Fault> {
            let kind = medium.drive().cray.and_then(|cray| cray.logic);
            let usual = DsuSettings {
                clock_hz,
                ..DsuSettings::of(kind.expect("the medium is a DD-49's or DD-39's"))
            };
            let logic = match tested.filter(|settings| settings.kind == usual.kind) {
                Some(settings) => {
                    medium.set_logic(&settings);
                    Bench::new(setup, LogicModel::new(&settings), clock_hz)?
                }
                None => Bench::new(&alone, LogicModel::new(&usual), clock_hz)?,
            };
            let mechanics = Mechanics::new(medium);
            Ok(Dsu { mechanics, logic })
        };
        let drives = media.into_iter().map(|it| it.map(dsu).transpose());
        Ok(Self {
            drives: drives.collect::<Result<_, _>>()?,
            plugs: Plug::straight(),
            faults: Default::default(),
            is_strict: true,
            monitors: Default::default(),
            bench: match tested {
                Some(_) => Socket::new(&alone, HostBus::Native, Default::default(), clock_hz)?,
                None => Socket::new(setup, setup.settings.bus(), Default::default(), clock_hz)?,
            },
        })
    }

    /// The controller's outputs in this clock.
    pub fn pins(&self) -> &Dcu5Outputs {
        self.bench.outputs()
    }

    /// Carries this clock's outputs along each cable, both ways.
    #[inline]
    fn carry(&mut self) -> Result<(), Fault> {
        for (channel, plug) in self.plugs.iter().enumerate() {
            let Some(Some(drive)) = self.drives.get_mut(plug.drive) else {
                self.bench
                    .inputs_mut()
                    .set_bundle(channel, FromDsu::default());
                continue;
            };
            let (mut to, mut from) = (
                self.bench.outputs().bundle(channel),
                drive.pins().bundle(plug.port),
            );
            if let (Err(rule), true) = (self.monitors[channel].clock(to, from), self.is_strict) {
                let at = self.bench.now();
                return Err(Fault::Bus { at, rule });
            }
            self.faults[channel].spoil(&mut to, &mut from);
            self.bench.inputs_mut().set_bundle(channel, from);
            drive.logic.inputs.set_bundle(plug.port, to);
        }
        Ok(())
    }
}

impl System for Dcu5System {
    const FUNCTION_CLOCKS: u64 = 6;
    const READS: RangeInclusive<u8> = function::READS;

    #[inline]
    fn now(&self) -> Picos {
        self.bench.now()
    }

    #[inline]
    fn clock(
        &mut self,
        reset: bool,
        iop: FromIop,
        memory: FromMemory,
    ) -> Result<(ToIop, ToMemory), Fault> {
        if iop.strobe && iop.function == function::SELECT_MODE {
            self.monitors[usize::from(iop.channel)].may_force |=
                iop.accumulator_i & FORCED_PARITY != 0;
        }
        self.bench.inputs_mut().reset = reset;
        self.bench.inputs_mut().set_bundle(0, iop);
        self.bench.inputs_mut().set_bundle(0, memory);
        self.bench.clock()?;
        for drive in self.drives.iter_mut().flatten() {
            drive.clock(reset)?;
        }
        if reset {
            self.monitors = Default::default();
        }
        self.carry()?;
        Ok((self.pins().bundle(0), self.pins().bundle(0)))
    }

    #[inline]
    fn wishbone(&mut self) -> Option<&mut Port> {
        self.bench.port()
    }

    fn disk(&mut self, unit: usize) -> Option<&mut dyn Disk> {
        Some(&mut self.drives.get_mut(unit)?.as_mut()?.mechanics)
    }

    fn skip_idle(&mut self, end: Picos) -> Option<u64> {
        let (now, clock) = (self.now(), self.bench.longest_clock());
        let longer = |turn, drive: &Dsu| {
            drive.logic.resting_clocks(end)?;
            Some(drive.mechanics.rest(now, clock)?.max(turn))
        };
        let turn = self.drives.iter().flatten().try_fold(0, longer)?;
        let clocks = self.bench.resting_clocks(landing(end, turn))?;
        self.bench.skip(clocks);
        for drive in self.drives.iter_mut().flatten() {
            drive.logic.skip(clocks);
            drive.mechanics.surface().skip(self.bench.now(), clocks);
        }
        Some(clocks)
    }
}
