//! Reference models, drive models and the lock-step Verilator bench.
//!
//! Nothing here depends on the hardware's source. The bench is handed Verilog text, so a model
//! cannot borrow the RTL's logic, and a user's edited copy is checked just as the generated one is.

pub mod bench;
pub mod board;
mod cray;
pub mod dandelion;
pub mod drives;
mod fire;
pub mod plan;
mod rh20;
pub mod script;
pub mod trial;
pub mod verilator;
pub mod vme;
mod wishbone;
pub mod xy751;

use headstack_media::Medium;
use headstack_spec::cores::Core;

use bench::{Fault, Setup};
use plan::Suite;
use script::{Dialect, Machine};
use verilator::{CompileError, Compiler, Library, Source};

/// What `regress` needs of a core. Each core's settings implement it.
pub trait Subject {
    /// Compiles Verilog that must have this core's ports.
    fn compile(&self, compiler: Compiler, source: &Source) -> Result<Library, CompileError>;

    /// The core's test plan.
    fn suite(&self) -> Suite;

    /// The variants that `regress` also runs: settings that give the core other ports, and so other
    /// Verilog and another plan. Each is a list of `KEY=VALUE`.
    fn companions(&self) -> &'static [&'static [&'static str]] {
        &[]
    }

    /// The other cores that `regress` runs with this one, since they are the rest of its system.
    fn partners(&self) -> &'static [&'static str] {
        &[]
    }

    /// What `run` needs, if the core has a host for a script to play.
    fn scripted(&self) -> Option<&dyn Scripted>;
}

/// What `run` needs of a controller.
pub trait Scripted {
    /// What the core adds to the script language.
    fn dialect(&self) -> &'static Dialect;

    /// The core out of reset, with a drive on each unit that has a medium.
    fn machine(&self, setup: &Setup, media: Vec<Option<Medium>>)
    -> Result<Box<dyn Machine>, Fault>;
}

/// The proof that belongs to a core.
pub fn subject(core: &Core) -> &dyn Subject {
    match core {
        Core::Dandelion(settings) => settings,
        Core::Xy751(settings) => settings,
        Core::Rh20(settings) => settings,
        Core::Dcu4(settings) => settings,
        Core::Dcu5(settings) => settings,
        Core::Dsu(settings) => settings,
        Core::Fire(settings) => settings,
    }
}
