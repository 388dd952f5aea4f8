//! A KL10 with one RH20 or more: the EBus, memory, the MBox if the cores are bare, and the drives.

use std::time::Duration;

use headstack_spec::rh20::{ChannelKind, Settings};
use rand::Rng;
use rand_chacha::ChaCha8Rng;

use super::Setup;
use super::core::{Core, Pins};
use super::lines::{FromEbox, ToEbox};
use super::mbox::Mbox;
use super::memory::{Memory, Port, WORD_MASK};
use super::monitors::{EbusMonitor, Verdict};
use crate::bench::Fault;
use crate::bench::idle::{landing, skip_noise};
use crate::bench::time::{Picos, picos};
use crate::drives::massbus::Cable;
use crate::wishbone;

const RESET_CLOCKS: u64 = 4;

struct Station {
    core: Core,
    cable: Cable,
    port: Port,
    monitor: EbusMonitor,
}

/// What a test or a script holds. Each call that lets time pass fails on any fault in that time.
pub struct Rig {
    pub settings: Settings,
    pub memory: Memory,
    /// What the EBox drives.
    pub ebox: FromEbox,
    /// Whether it is giving a command. If not, its function, select and data lines carry noise.
    pub(super) commands: bool,
    /// Each controller's lines. Its wiring and its EPT page are the caller's to set.
    pub pins: Vec<Pins>,
    /// If it is `Some`, it takes the first controller's lines in each clock.
    pub trace: Option<Vec<Pins>>,
    stations: Vec<Station>,
    mbox: Option<Mbox>,
    rng: ChaCha8Rng,
}

impl Rig {
    /// A controller in each of those slots with its Massbus, out of reset and past its INIT.
    pub fn new(setup: &Setup, controllers: Vec<(u8, Cable)>) -> Result<Self, Fault> {
        let is_bare = setup.settings.channel == ChannelKind::None;
        let mut rig = Self {
            settings: setup.settings,
            memory: Memory::default(),
            ebox: FromEbox::default(),
            commands: false,
            pins: vec![Pins::default(); controllers.len()],
            trace: None,
            stations: Vec::new(),
            mbox: is_bare.then(|| Mbox::new(controllers.len(), 1)),
            rng: setup.rng(),
        };
        for ((slot, cable), pins) in controllers.into_iter().zip(&mut rig.pins) {
            pins.wiring.slot = slot;
            rig.stations.push(Station {
                core: Core::new(setup)?,
                cable,
                port: Port::default(),
                monitor: EbusMonitor::default(),
            });
        }
        rig.reset()?;
        Ok(rig)
    }

    /// The simulated time.
    #[inline]
    pub fn now(&self) -> Picos {
        self.stations[0].core.now()
    }

    /// That controller's Massbus.
    pub fn cable(&mut self, controller: usize) -> &mut Cable {
        &mut self.stations[controller].cable
    }

    /// The first controller's bus, if it is Wishbone.
    pub(super) fn wishbone(&mut self) -> Option<&mut wishbone::Port> {
        self.stations[0].core.wishbone()
    }

    /// Sets the length of a CBus cycle, if the CBus is outside the cores.
    pub fn set_cycle_clocks(&mut self, clocks: u32) {
        if let Some(mbox) = &mut self.mbox {
            mbox.cycle_clocks = clocks;
        }
    }

    /// Resets the cores and the MBox, and waits for INIT to end. Memory and media are kept.
    pub fn reset(&mut self) -> Result<(), Fault> {
        self.pins
            .iter_mut()
            .for_each(|pins| pins.wiring.reset = true);
        for _ in 0..RESET_CLOCKS {
            self.clock_cores()?;
        }
        for (station, pins) in self.stations.iter_mut().zip(&mut self.pins) {
            (station.port, station.monitor, pins.wiring.reset) = Default::default();
        }
        if let Some(mbox) = &mut self.mbox {
            *mbox = Mbox::new(self.pins.len(), mbox.cycle_clocks);
        }
        self.run_clocks(self.settings.clocks(self.settings.init_ns) + 1)
    }

    /// The controllers' side of the EBus, which is a wired OR.
    #[inline]
    pub fn answer(&self) -> ToEbox {
        let each = self.pins.iter().map(|pins| pins.to_ebox);
        each.fold(ToEbox::default(), |bus, one| ToEbox {
            ackn: bus.ackn | one.ackn,
            xfer: bus.xfer | one.xfer,
            pi: bus.pi | one.pi,
            data: bus.data | one.data,
        })
    }

    /// Lets `time` pass, to the next whole clock.
    pub fn run(&mut self, time: Duration) -> Result<(), Fault> {
        self.run_until(time, |_| false).map(drop)
    }

    /// Lets that many clocks pass.
    pub fn run_clocks(&mut self, clocks: u64) -> Result<(), Fault> {
        (0..clocks).try_for_each(|_| self.clock())
    }

    /// Asks `done` in each clock from this one on, until it says yes or `limit` has passed.
    pub fn run_until(
        &mut self,
        limit: Duration,
        mut done: impl FnMut(&Self) -> bool,
    ) -> Result<bool, Fault> {
        let end = self.now().saturating_add(picos(limit));
        while !done(self) {
            if self.now() >= end {
                return Ok(false);
            }
            self.clock()?;
        }
        Ok(true)
    }

    /// See [`Machine::skip_idle`](crate::script::Machine::skip_idle). Gives the clocks skipped.
    pub fn skip_idle(&mut self, end: Picos) -> Option<u64> {
        /// Of the EBus and of the memory port, in each clock.
        const NOISE_WORDS: u64 = 4;
        let [
            Station {
                core: Core::WithChannel(bench),
                cable,
                ..
            },
        ] = &mut self.stations[..]
        else {
            return None;
        };
        let is_quiet = cable.is_at_rest() && !self.commands && self.trace.is_none();
        let clocks = bench.resting_clocks(landing(end, 0)).filter(|_| is_quiet)?;
        bench.skip(clocks);
        skip_noise(&mut self.rng, NOISE_WORDS * clocks);
        Some(clocks)
    }

    fn clock(&mut self) -> Result<(), Fault> {
        let at = self.now();
        let verdict = self.serve_buses();
        if let Some(trace) = &mut self.trace {
            trace.push(self.pins[0]);
        }
        self.clock_cores()?;
        verdict.map_err(|rule| Fault::Bus { at, rule })
    }

    /// Answers this clock's outputs on the EBus, the CBus and the memory ports.
    #[inline]
    fn serve_buses(&mut self) -> Verdict {
        let mut ebus = self.ebox;
        ebus.data |= self.answer().data;
        if !self.commands {
            let noise: u64 = self.rng.random();
            (ebus.function, ebus.select) = ((noise >> 61) as u8, (noise >> 54) as u8 & 0x7F);
            ebus.data = noise & WORD_MASK;
        }
        if let Some(mbox) = &self.mbox {
            mbox.ask_memory(&mut self.pins);
        }
        let mut verdict = Ok(());
        for (Station { port, monitor, .. }, pins) in self.stations.iter_mut().zip(&mut self.pins) {
            pins.from_ebox = ebus;
            let served = port.serve(
                &mut self.memory,
                &pins.to_memory,
                &mut pins.from_memory,
                &mut self.rng,
            );
            verdict =
                verdict
                    .and(served)
                    .and(monitor.clock(pins.wiring.slot, &ebus, &pins.to_ebox));
        }
        match &mut self.mbox {
            Some(mbox) => verdict.and(mbox.clock(&mut self.pins, &mut self.rng)),
            None => verdict,
        }
    }

    #[inline]
    fn clock_cores(&mut self) -> Result<(), Fault> {
        for (Station { core, cable, .. }, pins) in self.stations.iter_mut().zip(&mut self.pins) {
            core.clock(pins)?;
            pins.from_drives = cable.step(core.now(), pins.driven)?;
        }
        Ok(())
    }
}
