//! Finds, installs and runs Verilator, Yosys, SymbiYosys and nextpnr.
//!
//! A [`Toolchain`] hands out a [`Command`] for each [`Tool`], installing the pinned release into
//! the user's cache the first time that it is needed. [`run`] turns a failure into an [`Error`]
//! that carries the end of the tool's output.

mod cache;
mod error;
mod files;
mod pinned;
mod process;
mod tool;
mod verilate;

use std::path::{Path, PathBuf};
use std::process::Command;

pub use error::Error;
pub use files::{make_folder, write_file};
pub use process::{announce, run, run_logged};
pub use tool::Tool;

/// Where Verilator, Yosys and nextpnr come from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Source {
    /// The releases that the project is tested with, from PyPI.
    #[default]
    Pinned,
    /// Whatever is on `PATH`.
    System,
}

/// The external tools, and the cache that holds them and what they build.
#[derive(Clone, Debug)]
pub struct Toolchain {
    source: Source,
    cache: PathBuf,
}

impl Toolchain {
    /// A toolchain in the user's cache. Nothing is installed or created yet.
    pub fn new(source: Source) -> Result<Self, Error> {
        Self::with_cache(source, &cache::locate(std::env::var_os)?)
    }

    /// A toolchain whose cache is the folder `cache`.
    pub fn with_cache(source: Source, cache: &Path) -> Result<Self, Error> {
        // Tools run in other folders, where a relative path would mean something else.
        let cache = std::path::absolute(cache).map_err(Error::at(cache))?;
        Ok(Self { source, cache })
    }

    /// `$HEADSTACK_CACHE`, or else `headstack` in the user's cache folder.
    pub fn cache_dir(&self) -> &Path {
        &self.cache
    }

    /// A command that runs `tool`, which is installed first if need be.
    ///
    /// The pinned Yosys and nextpnr are WebAssembly, and have a `/tmp` of their own. Set the
    /// command's working folder, and name files relative to it.
    pub fn command(&self, tool: Tool) -> Result<Command, Error> {
        match tool.package() {
            Some(package) if self.source == Source::Pinned => pinned::command(self, tool, package),
            _ => process::find(tool.program(), tool.advice()).map(Command::new),
        }
    }

    /// The pinned release of `tool`, or the first line that a tool on `PATH` prints of its version.
    pub fn version(&self, tool: Tool) -> Result<String, Error> {
        if let Some(package) = tool.package().filter(|_| self.source == Source::Pinned) {
            return Ok(package.release.replace("==", " "));
        }
        let output = run(self.command(tool)?.arg(tool.version_flag()))?;
        Ok(output.lines().next().unwrap_or_default().trim().to_owned())
    }
}
