//! `headstack board`

use std::path::PathBuf;

use headstack_fpga_boards::{Board, Error, Report, Target};
use serde_json::{Value, json};

use crate::failure::{Failure, Status};
use crate::{Global, SettingArgs, sim};

#[derive(clap::Subcommand)]
pub enum Verb {
    /// Build a bitstream and report.json; fails if timing fails
    Build {
        #[command(flatten)]
        target: TargetArgs,
        /// The folder to write into, which is made if need be
        #[arg(short, long, value_name = "DIR")]
        output: PathBuf,
    },
    /// Build a bitstream if need be, and load it with openFPGALoader
    Flash(TargetArgs),
    /// Simulate the board and its drives behind a serial port, whose path is the first line printed
    Sim {
        #[command(flatten)]
        target: TargetArgs,
        #[command(flatten)]
        sim: sim::Args,
    },
}

#[derive(clap::Args)]
pub struct TargetArgs {
    /// The board; `headstack list` shows them
    board: String,
    /// The core
    core: String,
    /// The size of the board's FPGA [default: the first that `headstack list` shows]
    #[arg(long, value_name = "SIZE")]
    fpga: Option<String>,
    #[command(flatten)]
    settings: SettingArgs,
}

pub fn run(global: &Global, verb: &Verb) -> Result<(), Failure> {
    let (Verb::Build { target: args, .. } | Verb::Flash(args) | Verb::Sim { target: args, .. }) =
        verb;
    let board = Board::find(&args.board)?;
    let core = board.core(&args.core, &args.settings.assignments());
    let target = Target {
        board,
        fpga: board.fpga(args.fpga.as_deref())?,
        core: &core.map_err(Failure::input)?,
    };
    let toolchain = global.toolchain()?;
    let (json, text) = match verb {
        Verb::Build { output, .. } => {
            let built = target.build(&toolchain, output)?;
            let (mut json, text) = describe(&built.report);
            let bitstream = built.bitstream.display().to_string();
            json["bitstream"] = bitstream.as_str().into();
            (json, format!("{text}\n{bitstream}"))
        }
        Verb::Sim { sim, .. } => return sim::run(global, target, sim),
        Verb::Flash(_) => {
            let (json, text) = describe(&target.flash(&toolchain)?);
            (json, format!("{text}\nLoaded"))
        }
    };
    global.output().result(&json, text);
    Ok(())
}

/// A report as JSON and as text.
pub fn describe(report: &Report) -> (Value, String) {
    let mut json = json!(report);
    json["ok"] = true.into();
    let figures = &report.figures;
    let mut text = format!(
        "{} on the {} {}: {} LUTs, {} flip-flops, {} block RAMs",
        report.core, report.board, report.fpga, figures.luts, figures.ffs, figures.brams
    );
    for clock in &figures.clocks {
        text += &format!(
            "\n{} needs {:.2} MHz and reaches {:.2}",
            clock.name, clock.needed_mhz, clock.reached_mhz
        );
    }
    (json, text)
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        match error {
            Error::Tool(error) => error.into(),
            Error::Loader(_) => Self::new(Status::ToolMissing, error),
            Error::Timing(_) | Error::Size { .. } | Error::Report(_) => {
                Self::new(Status::CheckFailed, error)
            }
            _ => Self::input(error),
        }
    }
}
