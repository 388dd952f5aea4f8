//! A bench that looks the same to its rig on either bus.

use std::time::Duration;

use headstack_spec::ports::Ports;
use headstack_spec::wishbone::{HostBus, Inputs, Outputs, ToBus, Wishbone};

use super::model::{Access, Bridge, Bridged, OwnInputs, OwnOutputs};
use super::port::{Port, Reply};
use crate::bench::time::{Picos, picos};
use crate::bench::{Bench, Clocks, Edge, Environment, Fault, Setup};

/// An environment whose memory can answer Wishbone.
pub trait Served<P: Ports>: Environment<P> {
    /// The reply to what the core's master shows after a rising edge. It follows `after_edge`.
    fn reply(&mut self, now: Picos, master: &ToBus, inputs: &mut P::Inputs) -> Reply;
}

/// It has the methods of a [`Bench`], with the core's own pins.
pub enum Socket<B: Bridge> {
    Native(Box<Bench<B::Model>>),
    Wishbone(Box<Plugged<B>>),
}

pub struct Plugged<B: Bridge> {
    bench: Bench<Bridged<B>>,
    port: Port,
    view: OwnOutputs<B>,
}

impl<B: Bridge> Socket<B> {
    pub fn new<S>(
        setup: &Setup<S>,
        bus: HostBus,
        (model, bridge): (B::Model, B),
        clock_hz: u64,
    ) -> Result<Self, Fault> {
        Ok(match bus {
            HostBus::Native => Self::Native(Bench::new(setup, model, clock_hz)?.into()),
            HostBus::Wishbone => Self::Wishbone(Box::new(Plugged {
                bench: Bench::new(setup, Bridged::new(model, bridge), clock_hz)?,
                port: Port::new(setup.rng()),
                view: Default::default(),
            })),
        })
    }

    /// The bus, if it is Wishbone.
    #[inline]
    pub fn port(&mut self) -> Option<&mut Port> {
        match self {
            Self::Native(_) => None,
            Self::Wishbone(plugged) => Some(&mut plugged.port),
        }
    }

    #[inline]
    pub fn now(&self) -> Picos {
        match self {
            Self::Native(bench) => bench.now(),
            Self::Wishbone(plugged) => plugged.bench.now(),
        }
    }

    pub fn after(&self, duration: Duration) -> Picos {
        self.now().saturating_add(picos(duration))
    }

    #[inline]
    pub fn inputs(&self) -> &OwnInputs<B> {
        match self {
            Self::Native(bench) => &bench.inputs,
            Self::Wishbone(plugged) => &plugged.bench.inputs.own,
        }
    }

    #[inline]
    pub fn inputs_mut(&mut self) -> &mut OwnInputs<B> {
        match self {
            Self::Native(bench) => &mut bench.inputs,
            Self::Wishbone(plugged) => &mut plugged.bench.inputs.own,
        }
    }

    #[inline]
    pub fn outputs(&self) -> &OwnOutputs<B> {
        match self {
            Self::Native(bench) => bench.outputs(),
            Self::Wishbone(plugged) => &plugged.view,
        }
    }

    pub fn longest_clock(&self) -> Picos {
        match self {
            Self::Native(bench) => bench.longest_clock(),
            Self::Wishbone(plugged) => plugged.bench.longest_clock(),
        }
    }

    /// Wishbone carries noise in every clock, so nothing is skipped there.
    pub fn resting_clocks(&self, until: Picos) -> Option<u64> {
        match self {
            Self::Native(bench) => bench.resting_clocks(until),
            Self::Wishbone(_) => None,
        }
    }

    pub fn skip(&mut self, clocks: u64) {
        if let Self::Native(bench) = self {
            bench.skip(clocks);
        }
    }

    /// On Wishbone, the caller sets the port's reply first.
    #[inline]
    pub fn clock(&mut self) -> Result<(), Fault> {
        match self {
            Self::Native(bench) => bench.clock(),
            Self::Wishbone(plugged) => plugged.clock(),
        }
    }

    pub fn run_clocks(
        &mut self,
        world: &mut impl Served<B::Ports>,
        clocks: u64,
    ) -> Result<(), Fault> {
        match self {
            Self::Native(bench) => bench.run_clocks(world, clocks),
            Self::Wishbone(plugged) => {
                let (bench, mut around) = plugged.within(world);
                bench.run_clocks(&mut around, clocks)
            }
        }
    }

    pub fn watch(
        &mut self,
        world: &mut impl Served<B::Ports>,
        limit: Duration,
        mut done: impl FnMut(Picos, &OwnOutputs<B>) -> bool,
    ) -> Result<bool, Fault> {
        match self {
            Self::Native(bench) => bench.watch(world, limit, done),
            Self::Wishbone(plugged) => {
                let (bench, mut around) = plugged.within(world);
                bench.watch(&mut around, limit, |now, pins| done(now, &B::view(pins)))
            }
        }
    }

    /// On Wishbone, runs a cycle as far as its ACK and gives the data lines. Otherwise it does nothing.
    pub fn cycle(
        &mut self,
        world: &mut impl Served<B::Ports>,
        register: u8,
        written: Option<u64>,
    ) -> Result<Option<u64>, Fault> {
        let Self::Wishbone(plugged) = self else {
            return Ok(None);
        };
        plugged.port.start(Access { register, written });
        // The monitor ends a wait that is too long.
        while plugged.port.answer().is_none() {
            let (bench, mut around) = plugged.within(world);
            bench.run_clocks(&mut around, 1)?;
        }
        Ok(plugged.port.answer())
    }
}

impl<B: Bridge> Plugged<B> {
    fn clock(&mut self) -> Result<(), Fault> {
        self.bench.inputs.bus = self.port.drive();
        self.bench.clock()?;
        let (inputs, outputs) = (&self.bench.inputs, self.bench.outputs());
        self.view = B::view(outputs);
        let reset = B::is_reset(&inputs.own);
        (self.port).clock(self.bench.now(), reset, &inputs.bus, outputs.bus)
    }

    fn within<'a, W>(
        &'a mut self,
        world: &'a mut W,
    ) -> (&'a mut Bench<Bridged<B>>, Around<'a, B, W>) {
        self.bench.inputs.bus = self.port.drive();
        let (port, view) = (&mut self.port, &mut self.view);
        (&mut self.bench, Around { world, port, view })
    }
}

/// A rig's world, with the bus between it and the core.
struct Around<'a, B: Bridge, W> {
    world: &'a mut W,
    port: &'a mut Port,
    view: &'a mut OwnOutputs<B>,
}

impl<B: Bridge, W: Served<B::Ports>> Environment<Wishbone<B::Ports>> for Around<'_, B, W> {
    #[inline]
    fn next_edge(&self) -> Picos {
        self.world.next_edge()
    }

    #[inline]
    fn before_edge(&mut self, now: Picos, inputs: &mut Inputs<B::Ports>) -> Clocks {
        self.world.before_edge(now, &mut inputs.own)
    }

    fn after_edge(
        &mut self,
        now: Picos,
        edge: Edge,
        outputs: &Outputs<B::Ports>,
        inputs: &mut Inputs<B::Ports>,
    ) -> Result<(), Fault> {
        *self.view = B::view(outputs);
        let world = self.world.after_edge(now, edge, self.view, &mut inputs.own);
        if !edge.main_rises() {
            return world;
        }
        let reset = B::is_reset(&inputs.own);
        let bus = self.port.clock(now, reset, &inputs.bus, outputs.bus);
        self.port.reply = self.world.reply(now, &outputs.bus, &mut inputs.own);
        inputs.bus = self.port.drive();
        bus.and(world)
    }
}
