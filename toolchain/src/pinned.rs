//! Installs the pinned releases.
//!
//! pip unpacks each into a plain folder. Unlike a virtual environment, that can be renamed into
//! place, and outlives an upgrade of Python.

use std::path::{Path, PathBuf};
use std::process::Command;

use crate::process::{TOOL_NAME, find};
use crate::tool::{Package, VERILATOR, YOSYS};
use crate::{Error, Tool, Toolchain, announce, run};

const PYTHON_ADVICE: &str =
    "install Python 3.10 or later (Debian: apt install python3 python3-venv)";
const PYTHON_IS_RECENT: &str = "import sys; sys.exit(sys.version_info < (3, 10))";

pub(crate) fn command(
    toolchain: &Toolchain,
    tool: Tool,
    package: &Package,
) -> Result<Command, Error> {
    if tool == Tool::Verilator {
        return Ok(verilator(&verilator_root(toolchain)?));
    }
    let site = install(toolchain, package)?;
    if tool == Tool::Sby {
        return sby(toolchain, &site);
    }
    let compiled = compile(toolchain, tool, package, &site)?;
    webassembly(tool, package, &site, &compiled)
}

/// The folder that holds a WebAssembly tool's machine code.
fn compile(
    toolchain: &Toolchain,
    tool: Tool,
    package: &Package,
    site: &Path,
) -> Result<PathBuf, Error> {
    let name = tool.program();
    // The runtime keeps its machine code with no lock, so the first run happens under ours.
    let key = [package.release, &package.dependencies.concat(), name];
    toolchain.cached(name, &key.map(str::as_bytes), |folder| {
        announce(&format!(
            "Compiling {name} for this machine; this happens once and can take a few minutes"
        ));
        match run(webassembly(tool, package, site, folder)?.arg(tool.version_flag())) {
            Err(Error::Failed { .. }) if tool == Tool::Icepack => Ok(()),
            ran => ran.map(drop),
        }
    })
}

/// SymbiYosys starts Yosys and its model checker by shell commands, and finds the solver on `PATH`.
fn sby(toolchain: &Toolchain, solver: &Path) -> Result<Command, Error> {
    let (site, python) = (install(toolchain, &YOSYS)?, python()?);
    let compiled = compile(toolchain, Tool::Yosys, &YOSYS, &site)?;
    let launcher = |entry| {
        format!(
            "import os, sys; sys.path[:0] = os.environ['YOSYS_SITE'], os.environ['SOLVER_SITE']; \
             import {0}; {0}._run_{entry}_argv()",
            YOSYS.module
        )
    };
    let mut command = Command::new(&python);
    command.args(["-I", "-c", &launcher("sby")]);
    // The paths go by variables, so that no character in them can upset the shell.
    for (variable, entry) in [("YOSYS", "yosys"), ("SMTBMC", "yosys_smtbmc")] {
        command.env(
            variable,
            format!(r#""$PYTHON" -I -c "{}""#, launcher(entry)),
        );
    }
    command.env("PYTHON", python).env("YOSYS_SITE", site);
    let mut path = solver.join("bin:").into_os_string();
    path.push(std::env::var_os("PATH").unwrap_or_default());
    command.env("SOLVER_SITE", solver).env("PATH", path);
    command.env("YOWASP_CACHE_DIR", compiled);
    command.env_remove("YOWASP_MOUNT");
    command.env(TOOL_NAME, Tool::Sby.program());
    Ok(command)
}

pub(crate) fn verilator_root(toolchain: &Toolchain) -> Result<PathBuf, Error> {
    Ok(install(toolchain, &VERILATOR)?.join(VERILATOR.module))
}

/// The binary itself: its wrapper would need Perl.
pub(crate) fn verilator(root: &Path) -> Command {
    let mut command = Command::new(root.join("bin/verilator_bin"));
    command.env("VERILATOR_ROOT", root);
    command.env(TOOL_NAME, Tool::Verilator.program());
    command
}

fn webassembly(
    tool: Tool,
    package: &Package,
    site: &Path,
    compiled: &Path,
) -> Result<Command, Error> {
    let (module, entry) = (package.module, tool.program().replace('-', "_"));
    let launcher = format!(
        "import sys; sys.path.insert(0, sys.argv[1]); import {module}; \
         sys.exit({module}.run_{entry}(sys.argv[2:]))"
    );
    let mut command = Command::new(python()?);
    command.args(["-I", "-c", &launcher]).arg(site);
    command.env("YOWASP_CACHE_DIR", compiled);
    command.env_remove("YOWASP_MOUNT");
    command.env(TOOL_NAME, tool.program());
    Ok(command)
}

pub(crate) fn python() -> Result<PathBuf, Error> {
    find("python3", PYTHON_ADVICE)
}

fn install(toolchain: &Toolchain, package: &Package) -> Result<PathBuf, Error> {
    let key = [package.release, &package.dependencies.concat()];
    toolchain.cached(package.module, &key.map(str::as_bytes), |folder| {
        let python = python()?;
        run(Command::new(&python).args(["-c", PYTHON_IS_RECENT]))
            .map_err(|_| Error::missing("a recent Python", PYTHON_ADVICE))?;
        let environment = tempfile::tempdir_in(folder).map_err(Error::at(folder))?;
        let mut pip = pip(&python, environment.path())?;
        announce(&format!(
            "Installing {} from PyPI into {}",
            package.release,
            toolchain.cache_dir().display()
        ));
        pip.args(["install", "--no-deps", "--only-binary=:all:", "--no-user"]);
        pip.args([
            "--no-input",
            "--no-cache-dir",
            "--disable-pip-version-check",
        ]);
        pip.arg("--target").arg(folder);
        pip.arg(package.release).args(package.dependencies);
        run(&mut pip).map(drop).map_err(|error| {
            let advice = "check the network, or install the tool yourself and use --system-tools";
            Error::missing(package.release, format!("{advice}\n{error}"))
        })
    })
}

/// Python's own pip, or failing that the pip of a virtual environment made in `environment`.
fn pip(python: &Path, environment: &Path) -> Result<Command, Error> {
    let module = |python: &Path, name| {
        let mut command = Command::new(python);
        command.args(["-m", name]).env(TOOL_NAME, name);
        command.env("PIP_REQUIRE_VIRTUALENV", "false");
        command
    };
    if run(module(python, "pip").arg("--version")).is_ok() {
        return Ok(module(python, "pip"));
    }
    run(module(python, "venv").arg(environment)).map_err(|_| {
        let advice = "install Python's pip or venv module (Debian: apt install python3-venv)";
        Error::missing("pip", advice)
    })?;
    Ok(module(&environment.join("bin/python3"), "pip"))
}
