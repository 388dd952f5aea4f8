//! From a system to a bitstream: Yosys, nextpnr and a packer, then openFPGALoader.

mod alone;
mod pll;
mod report;
mod steps;
mod wrapper;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::{fs, io};

use headstack_spec::cores::Core;
use headstack_toolchain::{
    Error as ToolError, Tool, Toolchain, announce, make_folder, run, run_logged, write_file,
};

pub use self::alone::{Netlist, ecp5_mhz};
pub use self::report::{Clock, Figures, Report};
use self::steps::{BITSTREAM, CELLS, CONSTRAINTS, NETLIST, ROUTED, TIMING, VERILOG};
use crate::boards::{Board, Family, Fpga, Host};
use crate::{Error, System, pinout};

/// The placer's luck moves a clock's speed by about a tenth, so a miss by less is worth another seed.
const NEAR_MISS: f64 = 0.9;
const SEEDS: u32 = 4;

/// A core on a board.
pub struct Target<'a> {
    pub board: &'a Board,
    pub fpga: Fpga,
    pub core: &'a Core,
}

/// A bitstream that meets timing.
pub struct Built {
    pub bitstream: PathBuf,
    pub report: Report,
}

/// Everything that decides a bitstream, but for the tools' versions.
struct Job {
    verilog: String,
    constraints: String,
    clocks: Vec<(&'static str, u64)>,
}

impl Target<'_> {
    /// The top module's name, and the stem of the files.
    pub fn name(&self) -> String {
        format!("{}_{}", self.board.name.replace('-', "_"), self.core.name())
    }

    /// What goes in the FPGA, but for its PLL and its pads, if it has a serial link.
    pub fn system(&self) -> Result<System, Error> {
        let system = self.contents()?;
        match self.board.host {
            Host::Link { .. } => Ok(system),
            Host::Vme { .. } => Err(Error::Choice(format!(
                "{} has no serial link, as its host is a real VMEbus; `headstack run xy751` simulates the core on one",
                self.board.name
            ))),
        }
    }

    pub(crate) fn contents(&self) -> Result<System, Error> {
        let (board, core) = (self.board, self.core.name());
        let Some(&(_, room)) = self.fpga.cores.iter().find(|it| it.0 == core) else {
            let others = Board::all().iter().filter(|it| it.cores().contains(&core));
            let others: Vec<&str> = others.map(|it| it.name).collect();
            return Err(match others[..] {
                [] => System::no_cable(self.core),
                _ => Error::Choice(format!(
                    "{} takes only {}; for {core} choose from {}",
                    board.name,
                    board.cores().join(" or "),
                    others.join(", ")
                )),
            });
        };
        match (board.host, self.core) {
            (Host::Vme { .. }, Core::Xy751(settings)) => System::vme_card(settings),
            _ => System::new(self.core, room),
        }
    }

    /// The constraints file, which a board's description can make impossible.
    pub fn constraints(&self) -> Result<String, Error> {
        pinout::constraints(self.board, &self.contents()?)
    }

    /// All the Verilog that synthesis is given.
    pub fn verilog(&self) -> Result<String, Error> {
        Ok(self.job()?.verilog)
    }

    /// Writes the bitstream, its Verilog and constraints, the logs and `report.json` into `folder`.
    ///
    /// If timing fails, all but the bitstream are still written.
    pub fn build(&self, toolchain: &Toolchain, folder: &Path) -> Result<Built, Error> {
        let job = self.job()?;
        make_folder(folder).map_err(Error::Output)?;
        let (made, report) = self.run(&job, toolchain)?;

        let keep = |from: &str, name: &str| {
            let from = made.join(from);
            let contents = fs::read(&from).map_err(ToolError::at(&from))?;
            write_file(&folder.join(name), &contents).map_err(Error::Output)
        };
        let family = self.board.family;
        let extensions = [
            "v",
            family.constraints_extension(),
            family.bitstream_extension(),
        ];
        let [verilog, pins, bits] = extensions.map(|it| format!("{}.{it}", self.name()));
        keep(VERILOG, &verilog)?;
        keep(CONSTRAINTS, &pins)?;
        for log in family.steps(self.fpga, &self.name(), 1)[..2]
            .iter()
            .map(|step| log_name(step.1))
        {
            keep(&log, &log)?;
        }
        let json = serde_json::to_string_pretty(&report).expect("a report is plain data") + "\n";
        write_file(&folder.join("report.json"), json.as_bytes()).map_err(Error::Output)?;

        let bitstream = folder.join(&bits);
        if let Err(unfit) = self.judge(&report) {
            // An earlier build's bitstream would pass for this one's.
            return match fs::remove_file(&bitstream) {
                Err(error) if error.kind() != io::ErrorKind::NotFound => {
                    Err(Error::Output(ToolError::at(&bitstream)(error)))
                }
                _ => Err(unfit),
            };
        }
        keep(BITSTREAM, &bits)?;
        Ok(Built { bitstream, report })
    }

    /// Builds the bitstream if need be, and loads it into the FPGA until the power goes.
    pub fn flash(&self, toolchain: &Toolchain) -> Result<Report, Error> {
        let job = self.job()?;
        let mut loader = toolchain.command(Tool::OpenFpgaLoader)?;
        let (made, report) = self.run(&job, toolchain)?;
        self.judge(&report)?;
        announce("Loading the bitstream");
        loader.args(["-b", self.board.loader_name]);
        run(loader.arg(made.join(BITSTREAM))).map_err(Error::Loader)?;
        Ok(report)
    }

    fn job(&self) -> Result<Job, Error> {
        let (board, top) = (self.board, self.name());
        let system = self.contents()?;
        let pll = pll::Pll::new(board.family, board.oscillator_hz, system.clock_hz)?;
        Ok(Job {
            verilog: system.design.verilog.clone() + &wrapper::wrapper(&top, board, &system, &pll),
            constraints: pinout::constraints(board, &system)?,
            clocks: [vec![("clock", pll.output_hz)], system.drive_clocks].concat(),
        })
    }

    /// Places and routes again while timing is only just missed, and gives the last try's folder.
    fn run(&self, job: &Job, toolchain: &Toolchain) -> Result<(PathBuf, Report), Error> {
        let mut seed = 1;
        loop {
            let (made, report) = self.run_once(job, seed, toolchain)?;
            let clocks = &report.figures.clocks;
            let is_near = |clock: &Clock| clock.reached_mhz >= NEAR_MISS * clock.needed_mhz;
            if seed == SEEDS || clocks.iter().all(Clock::is_met) || !clocks.iter().all(is_near) {
                return Ok((made, report));
            }
            seed += 1;
        }
    }

    /// Runs the tools, unless the cache has their work, and gives its folder.
    fn run_once(
        &self,
        job: &Job,
        seed: u32,
        toolchain: &Toolchain,
    ) -> Result<(PathBuf, Report), Error> {
        let steps = self.board.family.steps(self.fpga, &self.name(), seed);
        let mut tools = BTreeMap::new();
        // icepack cannot say its version.
        for (_, tool, _) in steps.iter().filter(|step| step.1 != Tool::Icepack) {
            tools.insert(tool.program(), toolchain.version(*tool)?);
        }
        let recipe = format!("{steps:?} {tools:?}");
        let key = [&job.verilog, &job.constraints, &recipe].map(|part| part.as_bytes());
        let made = toolchain.cached("bitstream", &key, |folder| {
            write_file(&folder.join(VERILOG), job.verilog.as_bytes())?;
            write_file(&folder.join(CONSTRAINTS), job.constraints.as_bytes())?;
            for (doing, tool, arguments) in &steps {
                let mut command = toolchain.command(*tool)?;
                announce(&format!(
                    "{doing} {} for the {}",
                    self.name(),
                    self.fpga.name
                ));
                command.args(arguments).current_dir(folder);
                run_logged(&mut command, &folder.join(log_name(*tool)))?;
            }
            let bulky = [NETLIST, ROUTED].map(|name| folder.join(name));
            let remove = |path: &PathBuf| fs::remove_file(path).map_err(ToolError::at(path));
            bulky.iter().try_for_each(remove)
        })?;

        let read = |name| {
            let path = made.join(name);
            fs::read(&path).map_err(ToolError::at(&path))
        };
        let figures = match self.board.family {
            Family::Ecp5 => Figures::of_ecp5(&read(TIMING)?, &job.clocks),
            Family::Ice40 => Figures::of_ice40(&read(TIMING)?, &read(CELLS)?, &job.clocks),
        };
        let settings = self.core.settings().into_iter();
        let report = Report {
            version: report::VERSION,
            board: self.board.name,
            fpga: self.fpga.name,
            core: self.core.name(),
            settings: settings.map(|it| (it.key, it.value)).collect(),
            tools,
            figures: figures.map_err(Error::Report)?,
        };
        Ok((made, report))
    }

    /// Refuses a design that the FPGA is not sold to hold, or that is too slow.
    fn judge(&self, report: &Report) -> Result<(), Error> {
        let (
            needed,
            Fpga {
                name, block_rams, ..
            },
        ) = (report.figures.brams, self.fpga);
        if needed > block_rams {
            return Err(Error::Size {
                needed,
                fpga: name,
                has: block_rams,
            });
        }
        let slow = report.figures.clocks.iter().find(|clock| !clock.is_met());
        slow.map_or(Ok(()), |clock| Err(Error::Timing(clock.clone())))
    }
}

fn log_name(tool: Tool) -> String {
    format!("{}.log", tool.program())
}
