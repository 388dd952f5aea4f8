//! The proof of the Cray cores: their reference models, the I/O Processor around them, and their
//! test plans.

mod dcu4;
mod dcu5;
mod memory;
mod model;
mod monitor;
mod rig;
mod script;
mod tests;

use headstack_media::Medium;
use headstack_spec::cores::Core;
use headstack_spec::cray::ports::{Dcu4, Dcu5, Dd49};
use headstack_spec::cray::{Dcu4Settings, Dcu5Settings, DsuSettings};
use headstack_spec::wishbone::{HostBus, Wishbone};

use crate::bench::{Fault, Setup};
use crate::plan::Suite;
use crate::script::{Dialect, Machine};
use crate::verilator::{CompileError, Compiler, Library, Source};
use crate::wishbone::ON_WISHBONE;
use crate::{Scripted, Subject};
use dcu4::Dcu4System;
use dcu5::Dcu5System;
use rig::Rig;
pub(crate) use tests::{dcu4_trial, dcu5_trial};

impl Subject for Dcu4Settings {
    fn compile(&self, compiler: Compiler, source: &Source) -> Result<Library, CompileError> {
        match self.bus {
            HostBus::Native => compiler.compile::<Dcu4>(source),
            HostBus::Wishbone => compiler.compile::<Wishbone<Dcu4>>(source),
        }
    }

    fn companions(&self) -> &'static [&'static [&'static str]] {
        &[ON_WISHBONE]
    }

    fn suite(&self) -> Suite {
        tests::dcu4_plan(self.bus).bind(*self)
    }

    fn scripted(&self) -> Option<&dyn Scripted> {
        Some(self)
    }
}

impl Subject for Dcu5Settings {
    fn compile(&self, compiler: Compiler, source: &Source) -> Result<Library, CompileError> {
        match self.bus {
            HostBus::Native => compiler.compile::<Dcu5>(source),
            HostBus::Wishbone => compiler.compile::<Wishbone<Dcu5>>(source),
        }
    }

    fn companions(&self) -> &'static [&'static [&'static str]] {
        &[ON_WISHBONE]
    }

    fn suite(&self) -> Suite {
        tests::dcu5_plan(self.bus).bind(*self)
    }

    fn partners(&self) -> &'static [&'static str] {
        match self.bus {
            HostBus::Native => &["dd49", "dd39"],
            HostBus::Wishbone => &[],
        }
    }

    fn scripted(&self) -> Option<&dyn Scripted> {
        Some(self)
    }
}

impl Subject for DsuSettings {
    fn compile(&self, compiler: Compiler, source: &Source) -> Result<Library, CompileError> {
        compiler.compile_as::<Dd49>(Core::Dsu(*self).name(), source)
    }

    fn suite(&self) -> Suite {
        tests::logic_plan(self.kind).bind(*self)
    }

    fn scripted(&self) -> Option<&dyn Scripted> {
        None
    }
}

impl Scripted for Dcu4Settings {
    fn dialect(&self) -> &'static Dialect {
        &script::DCU4
    }

    fn machine(
        &self,
        setup: &Setup,
        media: Vec<Option<Medium>>,
    ) -> Result<Box<dyn Machine>, Fault> {
        let system = Dcu4System::new(&setup.with(*self), media)?;
        Ok(Box::new(Rig::new(system, setup.rng())?))
    }
}

impl Scripted for Dcu5Settings {
    fn dialect(&self) -> &'static Dialect {
        &script::DCU5
    }

    fn machine(
        &self,
        setup: &Setup,
        media: Vec<Option<Medium>>,
    ) -> Result<Box<dyn Machine>, Fault> {
        let system = Dcu5System::new(&setup.with(*self), media)?;
        Ok(Box::new(Rig::new(system, setup.rng())?))
    }
}
