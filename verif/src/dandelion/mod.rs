//! The proof of the Dandelion core: its reference model, the rig around it, and its test plan.

pub(crate) mod cable;
pub mod demo;
mod memory;
mod model;
mod rig;
mod script;
mod tests;

use headstack_media::Medium;
use headstack_spec::dandelion::Settings;
use headstack_spec::dandelion::ports::Dandelion;
use headstack_spec::wishbone::{HostBus, Wishbone};

use crate::bench::{self, Fault};
use crate::drives::shugart::ShugartDrive;
use crate::plan::Suite;
use crate::script::{Dialect, Machine};
use crate::verilator::{CompileError, Compiler, Library, Source};
use crate::wishbone::ON_WISHBONE;
use crate::{Scripted, Subject};
pub use memory::{Access, Memory};
pub use rig::Rig;
pub(crate) use tests::trial;

/// The conditions of one test or script on a Dandelion.
pub type Setup = bench::Setup<Settings>;

impl Subject for Settings {
    fn compile(&self, compiler: Compiler, source: &Source) -> Result<Library, CompileError> {
        match self.bus {
            HostBus::Native => compiler.compile::<Dandelion>(source),
            HostBus::Wishbone => compiler.compile::<Wishbone<Dandelion>>(source),
        }
    }

    fn companions(&self) -> &'static [&'static [&'static str]] {
        &[ON_WISHBONE]
    }

    fn suite(&self) -> Suite {
        tests::plan(self.bus).bind(*self)
    }

    fn scripted(&self) -> Option<&dyn Scripted> {
        Some(self)
    }
}

impl Scripted for Settings {
    fn dialect(&self) -> &'static Dialect {
        &script::DIALECT
    }

    fn machine(
        &self,
        setup: &bench::Setup,
        mut media: Vec<Option<Medium>>,
    ) -> Result<Box<dyn Machine>, Fault> {
        let drive = (media.pop().flatten()).map(|medium| ShugartDrive::new(medium, setup.seed));
        Ok(Box::new(Rig::new(&setup.with(*self), drive)?))
    }
}
