//! The size and speed of a core alone, with no board around it.

use std::fs;
use std::path::{Path, PathBuf};

use headstack_rtl_gen::{DEFAULT_PREFIX, generate};
use headstack_spec::cores::Core;
use headstack_toolchain::{Error as ToolError, Tool, Toolchain, announce, run, write_file};

use super::report;
use crate::Error;

/// The cell models come first, and Verilator needs their ports to have no defaults.
const ICE40: &str = "read_verilog core.v; synth_ice40; tee -q -o cells.json stat -json; \
    opt_clean -purge; write_verilog -noattr netlist.v; write_file models.v +/ice40/cells_sim.v";
const MODEL_OPTIONS: &str = "`define NO_ICE40_DEFAULT_ASSIGNMENTS\n";
const ECP5: &str = "read_verilog core.v; synth_ecp5 -json netlist.json";
/// The smallest size and the slowest grade. No package has pins for four cables, so the ports get none.
const ROUTE: &str = "--25k --package CABGA381 --speed 6 --out-of-context --freq 80 --seed 1 \
    --timing-allow-fail --json netlist.json --report nextpnr.json";

/// What `synth_ice40` makes of a core.
#[derive(Clone, Debug)]
pub struct Netlist {
    pub luts: u64,
    pub ffs: u64,
    pub brams: u64,
    /// With Yosys's models of the cells, so that it can be simulated.
    pub verilog: String,
}

impl Netlist {
    pub fn of(core: &Core, toolchain: &Toolchain) -> Result<Self, Error> {
        let steps = [(Tool::Yosys, vec!["-q", "-p", ICE40])];
        let folder = made(core, toolchain, "Synthesizing", &steps)?;
        let cells = read(&folder, "cells.json")?;
        let [luts, ffs, brams] = report::cells(cells.as_bytes(), ["SB_LUT4", "SB_DFF", "SB_RAM"])
            .map_err(Error::Report)?;
        let (models, netlist) = (read(&folder, "models.v")?, read(&folder, "netlist.v")?);
        Ok(Self {
            luts,
            ffs,
            brams,
            verilog: [MODEL_OPTIONS, &models, &netlist].concat(),
        })
    }
}

/// What the core's main clock reaches on an ECP5, after routing.
pub fn ecp5_mhz(core: &Core, toolchain: &Toolchain) -> Result<f64, Error> {
    let steps = [
        (Tool::Yosys, vec!["-q", "-p", ECP5]),
        (Tool::NextpnrEcp5, ROUTE.split(' ').collect()),
    ];
    let folder = made(core, toolchain, "Placing and routing", &steps)?;
    report::reached_mhz(read(&folder, "nextpnr.json")?.as_bytes(), "clock").map_err(Error::Report)
}

/// Runs the steps on the core's Verilog, unless the cache has their work, and gives its folder.
fn made(
    core: &Core,
    toolchain: &Toolchain,
    doing: &str,
    steps: &[(Tool, Vec<&str>)],
) -> Result<PathBuf, Error> {
    let verilog = generate(core, DEFAULT_PREFIX)?.verilog;
    let mut recipe = format!("{steps:?}");
    for (tool, _) in steps {
        recipe += &toolchain.version(*tool)?;
    }
    let key = [verilog.as_bytes(), recipe.as_bytes()];
    toolchain.cached("core-alone", &key, |folder| {
        announce(&format!("{doing} the {} core", core.name()));
        write_file(&folder.join("core.v"), verilog.as_bytes())?;
        for (tool, arguments) in steps {
            run(toolchain
                .command(*tool)?
                .args(arguments)
                .current_dir(folder))?;
        }
        Ok(())
    })
}

fn read(folder: &Path, name: &str) -> Result<String, ToolError> {
    let path = folder.join(name);
    fs::read_to_string(&path).map_err(ToolError::at(&path))
}
