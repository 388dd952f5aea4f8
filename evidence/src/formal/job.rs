//! One proof's folder, and what SymbiYosys makes of it.
//!
//! A file of properties is the inside of a module that holds the core, so it names the core's pins
//! as they are. For a signal within, it declares `(* probe = "u_slave.cycle" *) wire [2:0] cycle;`,
//! with as much of the path as tells it from any other, or none for a signal of the top.

use std::fmt;
use std::fs;
use std::path::{Path, PathBuf};

use headstack_rtl_gen::Design;
use headstack_toolchain::{Error, Tool, Toolchain, run_logged, write_file};

use super::Proof;
use crate::Result;
use crate::hierarchy::{Instance, instances};

const PROPERTIES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/properties");
/// The most steps in which a cover must be reached.
const COVER_DEPTH: u32 = 60;

/// How a task ended.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Finding {
    /// This many assertions hold for ever, or covers are reached.
    Holds(usize),
    /// A trace from power-up breaks this assertion, or none reaches this cover.
    Fails(String),
    /// No short trace breaks this assertion, but the induction does not close.
    Unproved(String),
}

impl Finding {
    pub fn holds(&self) -> bool {
        matches!(self, Self::Holds(1..))
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Holds(count) => write!(f, "{count}"),
            Self::Fails(name) => write!(f, "`{name}` FAILS"),
            Self::Unproved(name) => write!(f, "`{name}` IS UNPROVED"),
        }
    }
}

/// A folder that `sby proof.sby` can run, and that keeps its traces.
pub struct Job {
    folder: PathBuf,
    /// Leaving out the lemmas, which only help the induction.
    assertions: usize,
    covers: usize,
}

impl Job {
    pub fn write(proof: &Proof, design: &Design, folder: &Path) -> Result<Self> {
        let properties = expand(&format!("{}.sv", proof.properties))?;
        for (name, text) in [
            ("core.v", with_free_blocks(design, proof.free)?),
            ("proof.sv", wrapper(design, &properties)),
            ("proof.sby", script(proof, &probes(design, &properties)?)),
        ] {
            write_file(&folder.join(name), text.as_bytes())?;
        }
        let count = |text| properties.matches(text).count();
        Ok(Self {
            folder: folder.to_owned(),
            assertions: count(" assert (") - count(" lemma_"),
            covers: count(" cover ("),
        })
    }

    /// Checks the base case and the induction step of every assertion.
    pub fn prove(&self, toolchain: &Toolchain) -> Result<Finding> {
        self.run(toolchain, "prove", self.assertions)
    }

    /// Looks for a trace to every cover.
    pub fn cover(&self, toolchain: &Toolchain) -> Result<Finding> {
        self.run(toolchain, "cover", self.covers)
    }

    fn run(&self, toolchain: &Toolchain, task: &str, count: usize) -> Result<Finding> {
        let log = self.folder.join(task).with_extension("log");
        let mut sby = toolchain.command(Tool::Sby)?;
        sby.current_dir(&self.folder)
            .args(["-f", "proof.sby", task]);
        let Err(error) = run_logged(&mut sby, &log) else {
            return Ok(Finding::Holds(count));
        };
        let log = fs::read_to_string(&log).map_err(Error::at(&log))?;
        let named = |engine: &str, cue: &str| {
            let line = log
                .lines()
                .find(|it| it.contains(engine) && it.contains(cue))?;
            Some(line.rsplit(' ').next()?.to_owned())
        };
        (named("basecase", "Assert failed").map(Finding::Fails))
            .or_else(|| named("engine", "Unreached cover").map(Finding::Fails))
            .or_else(|| named("induction", "Assert failed").map(Finding::Unproved))
            .ok_or_else(|| error.into())
    }
}

/// A file of properties, with those that it includes in their places.
fn expand(name: &str) -> Result<String> {
    let path = Path::new(PROPERTIES).join(name);
    let text = fs::read_to_string(&path).map_err(Error::at(&path))?;
    let line = |line: &str| match line.strip_prefix("`include ") {
        Some(included) => expand(included.trim_matches('"')),
        None => Ok(format!("{line}\n")),
    };
    text.lines().map(line).collect()
}

fn with_free_blocks(design: &Design, free: &[&str]) -> Result<String> {
    let mut verilog = design.verilog.clone();
    for block in free {
        let heading = format!("module {}_{block} (", design.top);
        let at = verilog.find(&heading);
        let at = at.ok_or_else(|| format!("{} has no block `{block}`", design.top))?;
        verilog.insert_str(at, "(* blackbox *) ");
    }
    Ok(verilog)
}

fn wrapper(design: &Design, properties: &str) -> String {
    let declared = |is_input| {
        let ports = design
            .ports
            .iter()
            .filter(move |it| it.is_input == is_input);
        ports.map(|port| format!("wire [{}:0] {}", port.width - 1, port.name))
    };
    let inputs: Vec<String> = declared(true).map(|wire| format!("input {wire}")).collect();
    // The outputs are plain wires, so that logic which no property sees is dropped.
    let outputs: String = declared(false).map(|wire| wire + ";\n").collect();
    let (inputs, top) = (inputs.join(",\n"), &design.top);
    format!("module proof (\n{inputs}\n);\n{outputs}{top} core (.*);\n\n{properties}endmodule\n")
}

/// The commands that join each probe to its signal.
fn probes(design: &Design, properties: &str) -> Result<String> {
    let instances = instances(design);
    let probe = |line: &str| {
        let (place, declaration) = line.strip_prefix("(* probe = \"")?.split_once('"')?;
        let wire = declaration.trim_end_matches(';').rsplit(' ').next()?;
        let join = |path: &str| format!("connect -nounset -set {wire} core.{path}\n");
        let Some((part, signal)) = place.rsplit_once('.') else {
            return Some(Ok(join(place)));
        };
        let is_named = |it: &&Instance| it.path == part || it.path.ends_with(&format!(".{part}"));
        Some(
            match instances.iter().filter(is_named).collect::<Vec<_>>()[..] {
                [one] => Ok(join(&format!("{}.{signal}", one.path))),
                _ => Err(format!("{} has not exactly one `{part}`", design.top).into()),
            },
        )
    };
    properties.lines().filter_map(probe).collect()
}

/// `check` comes before anything is optimized: an undriven wire could make an assertion vanish.
fn script(proof: &Proof, probes: &str) -> String {
    let (depth, multiclock) = (proof.depth, if proof.multiclock { "on" } else { "off" });
    format!(
        "[tasks]\nprove\ncover\n\n\
         [options]\nprove: mode prove\nprove: depth {depth}\n\
         cover: mode cover\ncover: depth {COVER_DEPTH}\ncover: cover_assert off\n\
         multiclock {multiclock}\n\n\
         [engines]\nsmtbmc yices\n\n\
         [script]\nread_verilog -defer core.v\nread_verilog -formal -sv -noautowire proof.sv\n\
         hierarchy -top proof\nproc -noopt\ncutpoint -blackbox\nflatten\n\
         cd proof\n{probes}cd\ncheck -assert\nprep\n\n\
         [files]\ncore.v\nproof.sv\n"
    )
}
