//! The proof of the Xylogics 751 core: its reference model, the rig around it, and its test plan.

pub(crate) mod cables;
mod model;
mod rig;
mod script;
mod tests;
mod world;

use headstack_media::Medium;
use headstack_spec::wishbone::{HostBus, Wishbone};
use headstack_spec::xy751::Settings;
use headstack_spec::xy751::ports::Xy751;

use crate::bench::{self, Fault};
use crate::plan::Suite;
use crate::script::{Dialect, Machine};
use crate::verilator::{CompileError, Compiler, Library, Source};
use crate::wishbone::ON_WISHBONE;
use crate::{Scripted, Subject};
pub use rig::{Jumpers, Rig};
pub(crate) use tests::trial;

/// The conditions of one test or script on a 751.
pub type Setup = bench::Setup<Settings>;

impl Subject for Settings {
    fn compile(&self, compiler: Compiler, source: &Source) -> Result<Library, CompileError> {
        match self.bus {
            HostBus::Native => compiler.compile::<Xy751>(source),
            HostBus::Wishbone => compiler.compile::<Wishbone<Xy751>>(source),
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
        media: Vec<Option<Medium>>,
    ) -> Result<Box<dyn Machine>, Fault> {
        let drives = cables::drives(self, media, setup.seed);
        Ok(Box::new(Rig::new(&setup.with(*self), drives)?))
    }
}
