//! The proof of the RH20 core: its reference model, the KL10 around it, and its test plan.

mod core;
mod ebox;
mod lines;
mod mbox;
mod memory;
mod model;
mod monitors;
mod rig;
mod script;
mod tests;

use headstack_media::Medium;
use headstack_spec::rh20::ports::{BareRh20, Rh20};
use headstack_spec::rh20::{ChannelKind, Settings};
use headstack_spec::wishbone::{HostBus, Wishbone};

use crate::bench::{self, Fault};
use crate::drives::massbus::Cable;
use crate::plan::Suite;
use crate::script::{Dialect, Machine};
use crate::verilator::{CompileError, Compiler, Library, Source};
use crate::wishbone::ON_WISHBONE;
use crate::{Scripted, Subject};
use rig::Rig;
pub(crate) use tests::trial;

/// The conditions of one test or script on an RH20.
type Setup = bench::Setup<Settings>;

impl Subject for Settings {
    fn compile(&self, compiler: Compiler, source: &Source) -> Result<Library, CompileError> {
        match (self.bus, self.channel) {
            (HostBus::Wishbone, _) => compiler.compile::<Wishbone<Rh20>>(source),
            (_, ChannelKind::Mbox) => compiler.compile::<Rh20>(source),
            (_, ChannelKind::None) => compiler.compile::<BareRh20>(source),
        }
    }

    fn suite(&self) -> Suite {
        tests::plan(self).bind(*self)
    }

    fn companions(&self) -> &'static [&'static [&'static str]] {
        &[&["channel=none"], ON_WISHBONE]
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
        Ok(Box::new(Rig::new(
            &setup.with(*self),
            vec![(0, Cable::new(media))],
        )?))
    }
}
