//! How much a run covers, and with what.

use std::path::{Path, PathBuf};

use headstack_rtl_gen::{DEFAULT_PREFIX, generate};
use headstack_spec::cores::Core;
use headstack_toolchain::{self as toolchain, Toolchain};
use headstack_verif::subject;
use headstack_verif::verilator::{Compiler, Source};

use crate::Result;

/// What every part is given.
#[derive(Clone, Debug)]
pub struct Scope {
    /// The chosen cores, with their default settings.
    pub cores: Vec<Core>,
    /// The source of all that is random.
    pub seed: u64,
    /// Do only a few seconds' worth, as CI does.
    pub sample: bool,
    /// Mutation keeps its last run's kills, and runs only the tests whose names hold this text.
    pub retry: Option<String>,
    /// Where the reports go. A part may keep files in a folder of its own name there.
    pub out: PathBuf,
    pub toolchain: Toolchain,
}

impl Scope {
    /// The sample that CI runs: every core, seed 1 and the pinned tools.
    pub fn sample(out: &Path) -> Result<Self> {
        Ok(Self {
            cores: Core::all(),
            seed: 1,
            sample: true,
            retry: None,
            out: out.to_owned(),
            toolchain: Toolchain::new(toolchain::Source::Pinned)?,
        })
    }

    /// Whether the core of that name is chosen.
    pub fn has(&self, name: &str) -> bool {
        self.cores.iter().any(|core| core.name() == name)
    }

    /// The cores for a part that runs whole suites. A sample takes only the last, which is the smallest.
    pub fn slow_cores(&self) -> &[Core] {
        let skipped = self.cores.len().saturating_sub(1);
        &self.cores[if self.sample { skipped } else { 0 }..]
    }

    /// Each chosen core and then its companions, as `headstack regress` runs them.
    pub fn variants(&self) -> Result<Vec<Variant>> {
        let mut variants = Vec::new();
        for core in &self.cores {
            let name = core.name();
            variants.push(Variant {
                label: name.into(),
                core: core.clone(),
            });
            for added in subject(core).companions() {
                let added: Vec<String> = added.iter().map(|&one| one.into()).collect();
                variants.push(Variant {
                    label: format!("{name}[{}]", added.join(",")),
                    core: Core::parse(name, &added)?,
                });
            }
        }
        Ok(variants)
    }

    /// A compiler of libraries that record no waves.
    pub fn compiler(&self) -> Compiler<'_> {
        Compiler {
            toolchain: &self.toolchain,
            trace: false,
        }
    }
}

/// A core with settings that give it Verilog and a plan of its own.
#[derive(Clone, Debug)]
pub struct Variant {
    /// As in `rh20`, or `rh20[channel=none]`.
    pub label: String,
    pub core: Core,
}

/// A core's Verilog, as `headstack gen` writes it.
pub fn source(core: &Core) -> Result<Source> {
    Ok(Source {
        name: format!("the {} core", core.name()),
        text: generate(core, DEFAULT_PREFIX)?.verilog,
    })
}
