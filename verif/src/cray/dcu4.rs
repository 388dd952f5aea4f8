//! A DCU-4 on its bench, with its DD-29s.

use std::ops::RangeInclusive;

use headstack_media::Medium;
use headstack_spec::cray::dka::function;
use headstack_spec::cray::ports::{
    Bundles, Dcu4Outputs, FromIop, FromMemory, ToDd29, ToHeads, ToIop, ToMemory,
};
use headstack_spec::cray::{CHANNELS, Dcu4Settings};

use super::model::{CrayBridge, Dcu4Model};
use super::rig::{Plug, System};
use crate::bench::idle::landing;
use crate::bench::time::Picos;
use crate::bench::{Fault, Setup};
use crate::drives::cray::Dd29;
use crate::script::Disk;
use crate::wishbone::{Port, Socket};

pub struct Dcu4System {
    pub drives: Vec<Option<Dd29>>,
    /// Where each channel's cable goes. No two may share a port.
    pub plugs: [Plug; CHANNELS],
    /// A bit for each channel.
    pub write_protect: u8,
    bench: Socket<CrayBridge<Dcu4Model>>,
}

impl Dcu4System {
    /// The controller, with a drive for each medium.
    pub fn new(setup: &Setup<Dcu4Settings>, media: Vec<Option<Medium>>) -> Result<Self, Fault> {
        let model = (Dcu4Model::new(&setup.settings), CrayBridge::default());
        Ok(Self {
            drives: media.into_iter().map(|it| it.map(Dd29::new)).collect(),
            plugs: Plug::straight(),
            write_protect: 0,
            bench: Socket::new(setup, setup.settings.bus, model, setup.settings.clock_hz)?,
        })
    }

    /// The controller's outputs in this clock.
    pub fn pins(&self) -> &Dcu4Outputs {
        self.bench.outputs()
    }
}

impl System for Dcu4System {
    const FUNCTION_CLOCKS: u64 = 1;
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
        let inputs = self.bench.inputs_mut();
        (inputs.reset, inputs.write_protect) = (reset, self.write_protect);
        inputs.set_bundle(0, iop);
        inputs.set_bundle(0, memory);
        self.bench.clock()?;

        let outputs = *self.bench.outputs();
        let mut ports = [[(ToDd29::default(), ToHeads::default()); 2]; CHANNELS];
        for (channel, plug) in self.plugs.iter().enumerate() {
            ports[plug.drive][plug.port] = (outputs.bundle(channel), outputs.bundle(channel));
        }
        let mut answers = [[Default::default(); 2]; CHANNELS];
        for (number, drive) in self.drives.iter_mut().enumerate() {
            if let Some(drive) = drive {
                answers[number] = drive.step(self.bench.now(), ports[number])?;
            }
        }
        for (channel, plug) in self.plugs.iter().enumerate() {
            let (lines, heads) = answers[plug.drive][plug.port];
            self.bench.inputs_mut().set_bundle(channel, lines);
            self.bench.inputs_mut().set_bundle(channel, heads);
        }
        Ok((outputs.bundle(0), outputs.bundle(0)))
    }

    #[inline]
    fn wishbone(&mut self) -> Option<&mut Port> {
        self.bench.port()
    }

    fn disk(&mut self, unit: usize) -> Option<&mut dyn Disk> {
        Some(self.drives.get_mut(unit)?.as_mut()?)
    }

    fn skip_idle(&mut self, end: Picos) -> Option<u64> {
        let (now, clock) = (self.now(), self.bench.longest_clock());
        let longer = |turn, drive: &Dd29| Some(drive.rest(now, clock)?.max(turn));
        let turn = self.drives.iter().flatten().try_fold(0, longer)?;
        let clocks = self.bench.resting_clocks(landing(end, turn))?;
        self.bench.skip(clocks);
        for drive in self.drives.iter_mut().flatten() {
            drive.surface().skip(self.bench.now(), clocks);
        }
        Some(clocks)
    }
}
