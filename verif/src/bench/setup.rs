//! What a simulation is given, and what it leaves behind.

use std::cell::RefCell;
use std::path::PathBuf;
use std::rc::Rc;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use sha2::{Digest, Sha256};

use super::fault::Fault;
use super::time::{NEVER, Picos};
use super::window::WindowUse;
use crate::verilator::Library;

/// What stands for the core.
#[derive(Clone)]
pub enum Engine {
    /// The RTL and the model, in lock-step.
    Cosim(Library),
    Rtl(Library),
    Model,
}

/// The conditions of one test or script, on a core whose settings are `S`.
pub struct Setup<S = ()> {
    pub settings: S,
    pub engine: Engine,
    /// The source of all that is random.
    pub seed: u64,
    /// The simulated time at which a bench gives up.
    pub limit: Picos,
    /// The FST file to write. Of several benches, the last to end leaves its own.
    pub wave: Option<PathBuf>,
    /// The seed that the user gave, from which `seed` derives. Messages show this one.
    pub(super) given_seed: u64,
    pub(super) tally: Rc<RefCell<Tally>>,
}

impl Setup {
    /// A setup with no limit and no wave file. Its seed mixes `seed` with `name`, so that a test
    /// has the same one whichever others run.
    pub fn new(engine: Engine, seed: u64, name: &str) -> Self {
        let hash = Sha256::new()
            .chain_update(seed.to_le_bytes())
            .chain_update(name)
            .finalize();
        Self {
            settings: (),
            engine,
            seed: u64::from_le_bytes(std::array::from_fn(|index| hash[index])),
            limit: NEVER,
            wave: None,
            given_seed: seed,
            tally: Rc::default(),
        }
    }

    /// This setup for one core. The two share a tally.
    pub fn with<S>(&self, settings: S) -> Setup<S> {
        Setup {
            settings,
            engine: self.engine.clone(),
            seed: self.seed,
            limit: self.limit,
            wave: self.wave.clone(),
            given_seed: self.given_seed,
            tally: Rc::clone(&self.tally),
        }
    }
}

impl<S> Setup<S> {
    /// A generator that gives the same numbers for the same seed, on any machine.
    pub fn rng(&self) -> ChaCha8Rng {
        ChaCha8Rng::seed_from_u64(self.seed)
    }

    /// The sum of the benches that were made from this setup and have ended.
    pub fn tally(&self) -> Tally {
        self.tally.borrow().clone()
    }
}

/// What some benches did.
#[derive(Clone, Debug, Default)]
pub struct Tally {
    /// Rising edges of the main clock, without any that were skipped.
    pub clocks: u64,
    pub simulated: Picos,
    pub windows: Vec<WindowUse>,
    /// The first fault that ended a bench. It is kept here so that no caller can swallow it.
    pub fault: Option<Fault>,
}

impl Tally {
    /// Adds `other` to this.
    pub fn add(&mut self, other: Self) {
        self.clocks += other.clocks;
        self.simulated += other.simulated;
        for window in other.windows {
            window.merge_into(&mut self.windows);
        }
        self.fault = self.fault.take().or(other.fault);
    }
}
