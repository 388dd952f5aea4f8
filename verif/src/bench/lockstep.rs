//! The loop that moves the clocks and compares the RTL with the model.

use std::cell::RefCell;
use std::rc::Rc;
use std::time::Duration;

use headstack_spec::ports::{Pins, Ports};

use super::fault::{Difference, Fault};
use super::setup::{Engine, Setup, Tally};
use super::time::{NEVER, Oscillator, Picos, picos};
use super::wave::Wave;
use super::window::Referee;
use crate::verilator::{Instance, Library};

/// The levels of a core's clocks: bit n is entry n of [`Ports::CLOCKS`].
pub type Clocks = u32;
const MAIN: Clocks = 1;

/// An instant at which one clock or more changes. The main clock's falls are not reported.
#[derive(Clone, Copy, Debug)]
pub struct Edge {
    before: Clocks,
    after: Clocks,
}

impl Edge {
    #[inline]
    pub fn main_rises(self) -> bool {
        self.rises(0)
    }

    /// Whether that entry of [`Ports::CLOCKS`] rises.
    #[inline]
    pub fn rises(self, clock: usize) -> bool {
        (self.after & !self.before) >> clock & 1 != 0
    }

    /// That clock's level after the edge.
    #[inline]
    pub fn is_high(self, clock: usize) -> bool {
        self.after >> clock & 1 != 0
    }
}

type Inputs<M> = <<M as Model>::Ports as Ports>::Inputs;
type Outputs<M> = <<M as Model>::Ports as Ports>::Outputs;

/// A core's reference model.
pub trait Model {
    type Ports: Ports;

    /// Takes one edge, with the inputs as they stood before it, and gives the outputs after it.
    fn edge(
        &mut self,
        edge: Edge,
        inputs: &Inputs<Self>,
        referee: &mut Referee<Outputs<Self>>,
    ) -> Outputs<Self>;

    /// The levels of the inputs that some output follows without a clock. When they change, the
    /// bench also compares the outputs before the next edge, giving the model one with no clock.
    fn followed(_inputs: &Inputs<Self>) -> u64 {
        0
    }

    /// If it has no work, and gets none from a disk that only turns: the clocks after which it
    /// does the same again.
    fn rest(&self) -> Option<u64> {
        None
    }

    /// Passes over a whole number of those periods. Whatever follows the disk's angle may be
    /// wrong until the next index.
    fn skip(&mut self, _clocks: u64) {}
}

/// Everything around a core: its host, its memory and its drives.
pub trait Environment<P: Ports> {
    /// When a clock other than the main one may next change.
    fn next_edge(&self) -> Picos;

    /// Sets the inputs as they stand just before `now`, and gives the other clocks' levels after it.
    fn before_edge(&mut self, now: Picos, inputs: &mut P::Inputs) -> Clocks;

    /// Sees the outputs after an edge, and may answer them. A fault from here does not end the bench.
    fn after_edge(
        &mut self,
        now: Picos,
        edge: Edge,
        outputs: &P::Outputs,
        inputs: &mut P::Inputs,
    ) -> Result<(), Fault>;
}

/// No environment at all.
struct BetweenClocks;

impl<P: Ports> Environment<P> for BetweenClocks {
    fn next_edge(&self) -> Picos {
        NEVER
    }

    fn before_edge(&mut self, _: Picos, _: &mut P::Inputs) -> Clocks {
        0
    }

    fn after_edge(
        &mut self,
        _: Picos,
        _: Edge,
        _: &P::Outputs,
        _: &mut P::Inputs,
    ) -> Result<(), Fault> {
        Ok(())
    }
}

/// One simulated core, with its clocks.
pub struct Bench<M: Model> {
    /// What the next edge samples.
    pub inputs: Inputs<M>,
    outputs: Outputs<M>,
    model: Option<M>,
    rtl: Option<Instance<M::Ports>>,
    referee: Referee<Outputs<M>>,
    main: Oscillator,
    levels: Clocks,
    /// [`Model::followed`], at the latest edge.
    followed: u64,
    now: Picos,
    clocks: u64,
    limit: Picos,
    seed: u64,
    wave: Option<Box<Wave<M::Ports>>>,
    fault: Option<Fault>,
    tally: Rc<RefCell<Tally>>,
}

impl<M: Model> Bench<M> {
    /// A bench at time 0, with every input low.
    pub fn new<S>(setup: &Setup<S>, model: M, clock_hz: u64) -> Result<Self, Fault> {
        match &setup.engine {
            Engine::Cosim(library) => Self::holding(setup, Some(model), Some(library), clock_hz),
            Engine::Rtl(library) => Self::holding(setup, None, Some(library), clock_hz),
            Engine::Model => Self::holding(setup, Some(model), None, clock_hz),
        }
    }

    /// The same for a design that has no model.
    pub fn of_rtl(library: Library, clock_hz: u64) -> Result<Self, Fault> {
        let setup = Setup::new(Engine::Rtl(library.clone()), 0, "");
        Self::holding(&setup, None, Some(&library), clock_hz)
    }

    fn holding<S>(
        setup: &Setup<S>,
        model: Option<M>,
        library: Option<&Library>,
        clock_hz: u64,
    ) -> Result<Self, Fault> {
        let rtl = library.map(Instance::new).transpose();
        let mut rtl = rtl.map_err(|why| Fault::Halted { at: 0, why })?;
        let wave = (setup.wave.as_deref())
            .map(|path| Wave::create(path, model.is_some(), rtl.as_mut()).map(Box::new))
            .transpose()?;
        Ok(Self {
            inputs: Default::default(),
            outputs: Default::default(),
            model,
            rtl,
            referee: Referee::new(),
            main: Oscillator::new(clock_hz),
            levels: 0,
            followed: 0,
            now: 0,
            clocks: 0,
            limit: setup.limit,
            seed: setup.given_seed,
            wave,
            fault: None,
            tally: Rc::clone(&setup.tally),
        })
    }

    /// The time of the latest edge.
    #[inline]
    pub fn now(&self) -> Picos {
        self.now
    }

    /// The outputs since the latest edge.
    #[inline]
    pub fn outputs(&self) -> &Outputs<M> {
        &self.outputs
    }

    /// The time when `duration` will have passed.
    pub fn after(&self, duration: Duration) -> Picos {
        self.now.saturating_add(picos(duration))
    }

    /// The main clock's period, rounded up.
    pub fn longest_clock(&self) -> Picos {
        self.main.longest_period()
    }

    /// The clocks before `until` that can be skipped, if there are any. That takes a model at
    /// [rest](Model::rest), with no RTL beside it and no wave file.
    pub fn resting_clocks(&self, until: Picos) -> Option<u64> {
        let is_alone = self.rtl.is_none() && self.wave.is_none() && self.fault.is_none();
        let period = self.model.as_ref().filter(|_| is_alone)?.rest()?;
        let clocks = self.main.rises_before(until.min(self.limit));
        Some(clocks - clocks % period).filter(|&clocks| clocks > 0)
    }

    /// Passes over the [resting clocks](Self::resting_clocks), with no edge.
    pub fn skip(&mut self, clocks: u64) {
        self.model.iter_mut().for_each(|model| model.skip(clocks));
        self.now = self.main.skip(clocks);
    }

    /// Runs one clock of a core that has no others. Several benches may share their world, which
    /// then moves between their clocks and not within them.
    #[inline]
    pub fn clock(&mut self) -> Result<(), Fault> {
        self.run(&mut BetweenClocks, &mut |_, _| true)
    }

    /// Runs that many main clocks.
    pub fn run_clocks(
        &mut self,
        environment: &mut impl Environment<M::Ports>,
        mut clocks: u64,
    ) -> Result<(), Fault> {
        if clocks == 0 {
            return Ok(());
        }
        self.run(environment, &mut |_, _| {
            clocks -= 1;
            clocks == 0
        })
    }

    /// Shows `done` the time and the outputs in each main clock after this one, until it says yes or
    /// `limit` has passed, and gives its last answer.
    pub fn watch(
        &mut self,
        environment: &mut impl Environment<M::Ports>,
        limit: Duration,
        mut done: impl FnMut(Picos, &Outputs<M>) -> bool,
    ) -> Result<bool, Fault> {
        let end = self.after(limit);
        let mut found = false;
        if end > self.now {
            self.run(environment, &mut |now, pins| {
                found = done(now, pins);
                found || now >= end
            })?;
        }
        Ok(found)
    }

    /// Runs one main clock or more, until `done` likes the time and the outputs after a rising edge.
    pub fn run(
        &mut self,
        environment: &mut impl Environment<M::Ports>,
        done: &mut dyn FnMut(Picos, &Outputs<M>) -> bool,
    ) -> Result<(), Fault> {
        while self.fault.is_none() {
            let now = environment
                .next_edge()
                .clamp(self.now + 1, self.main.next_rise);
            let main_rises = now == self.main.next_rise;
            let others = environment.before_edge(now, &mut self.inputs) & !MAIN;
            let main_is_high = self.levels & MAIN & Clocks::from(now <= self.main.fall());
            let edge = Edge {
                before: self.levels & !MAIN | main_is_high,
                after: others | main_is_high | Clocks::from(main_rises),
            };
            if edge.before != edge.after {
                self.take(now, edge);
            }
            self.now = now;
            if main_rises {
                self.main.advance();
                self.clocks += 1;
            }
            if now > self.limit {
                self.fault.get_or_insert(Fault::TimeLimit(self.limit));
            }
            if self.fault.is_none() {
                environment.after_edge(now, edge, &self.outputs, &mut self.inputs)?;
                if main_rises && done(now, &self.outputs) {
                    return Ok(());
                }
            }
        }
        self.fault.clone().map_or(Ok(()), Err)
    }

    #[inline]
    fn take(&mut self, now: Picos, edge: Edge) {
        let followed = M::followed(&self.inputs);
        if std::mem::replace(&mut self.followed, followed) != followed {
            let after = edge.before;
            self.compare(now, Edge { after, ..edge });
        }
        if self.wave.is_some() {
            self.record_before(now, edge);
        }
        self.levels = edge.after;
        self.compare(now, edge);
        if self.wave.is_some() {
            self.record(now, edge.after);
        }
    }

    #[inline]
    fn compare(&mut self, now: Picos, edge: Edge) {
        if let Some(rtl) = &mut self.rtl {
            let outputs = self.referee.rtl.get_or_insert_default();
            if let Err(why) = rtl.edge(&self.inputs.pack(), edge.before, edge.after, outputs) {
                self.fault.get_or_insert(Fault::Halted { at: now, why });
                return;
            }
        }
        if let Some(model) = &mut self.model {
            self.outputs = model.edge(edge, &self.inputs, &mut self.referee);
            if let Some(rtl) = &self.referee.rtl
                && (differ(rtl.as_ref(), self.outputs.pack().as_ref())
                    || self.referee.missed.is_some())
            {
                let fault = self.disagreement(now, rtl.as_ref());
                self.fault.get_or_insert(fault);
            }
        } else if let Some(rtl) = &self.referee.rtl {
            self.outputs = Pins::unpack(rtl);
        }
    }

    #[cold]
    fn disagreement(&self, at: Picos, rtl: &[u64]) -> Fault {
        let seed = self.seed;
        if let Some((name, bounds, clocks)) = self.referee.missed.clone() {
            return Fault::Window {
                at,
                seed,
                name,
                bounds,
                clocks,
            };
        }
        let model = self.outputs.pack();
        let each = Outputs::<M>::PORTS.iter().map(|port| Difference {
            pin: port.name,
            bits: port.bits,
            rtl: port.value(rtl),
            model: port.value(model.as_ref()),
        });
        Fault::Mismatch {
            at,
            seed,
            differences: each.filter(|pin| pin.rtl != pin.model).collect(),
        }
    }

    /// Shows the inputs settling between the latest edge and this one: as the main clock falls, if
    /// it does. The RTL does the same evaluations with a wave file as without.
    #[cold]
    fn record_before(&mut self, now: Picos, edge: Edge) {
        let at = match self.levels == edge.before {
            true => self.now.midpoint(now),
            false => self.main.fall(),
        };
        if let Some(rtl) = &mut self.rtl
            && let Err(why) = rtl.edge(
                &self.inputs.pack(),
                edge.before,
                edge.before,
                &mut Default::default(),
            )
        {
            self.fault = Some(Fault::Halted { at: now, why });
        }
        self.record(at, edge.before);
    }

    #[cold]
    fn record(&mut self, at: Picos, clocks: Clocks) {
        if let Some(wave) = &mut self.wave
            && let Err(fault) =
                wave.record(at, clocks, &self.inputs, &self.outputs, self.rtl.as_mut())
        {
            self.fault.get_or_insert(fault);
        }
    }
}

/// A word at a time, which keeps the model's words in registers.
#[inline]
fn differ(rtl: &[u64], model: &[u64]) -> bool {
    rtl.iter().zip(model).any(|(rtl, model)| rtl != model)
}

impl<M: Model> Drop for Bench<M> {
    /// Completes the wave file and adds to the setup's tally, even if a test panicked.
    fn drop(&mut self) {
        let unwritten = self.wave.take().and_then(|wave| wave.finish().err());
        self.tally.borrow_mut().add(Tally {
            clocks: self.clocks,
            simulated: self.now,
            windows: std::mem::take(&mut self.referee.uses),
            fault: self.fault.take().or(unwritten),
        });
    }
}
