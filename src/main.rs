//! The `headstack` command: one module for each verb, and no logic.

mod board;
mod completions;
mod demo;
mod disk;
mod engine;
mod failure;
mod generate;
mod help;
mod list;
mod output;
mod regress;
mod run;
mod sim;

use std::process::ExitCode;

use clap::{Args, CommandFactory, FromArgMatches, Parser, Subcommand};
use headstack_spec::cores::{BUS_KEY, Core};
use headstack_toolchain::{Source, Toolchain};

use failure::{Failure, Status};
use output::Output;

/// FPGA cores for the disk controllers of the 1970s and 80s, proved against a reference model.
#[derive(Parser)]
#[command(
    version,
    after_help = "Start with `headstack demo`.\n\n\
        Exit status: 0 done, 1 a check failed or sectors were lost, 2 bad usage or input, 3 a tool or device is missing."
)]
struct Cli {
    #[command(flatten)]
    global: Global,
    #[command(subcommand)]
    verb: Verb,
}

/// The flags that every verb takes.
#[derive(Args)]
#[command(next_help_heading = "Global options")]
struct Global {
    /// Print JSON; progress and messages stay on standard error
    #[arg(long, global = true)]
    json: bool,
    /// Use Verilator, Yosys and nextpnr from PATH, not the pinned copies
    #[arg(long, global = true)]
    system_tools: bool,
}

impl Global {
    fn output(&self) -> Output {
        Output { json: self.json }
    }

    fn toolchain(&self) -> Result<Toolchain, Failure> {
        let source = match self.system_tools {
            true => Source::System,
            false => Source::Pinned,
        };
        Ok(Toolchain::new(source)?)
    }
}

/// The flags of every verb that names a core.
#[derive(Args)]
struct SettingArgs {
    /// Change one of the core's settings; `headstack list` shows them
    #[arg(long = "set", value_name = "KEY=VALUE")]
    set: Vec<String>,
    /// The host bus: the core's own, or `wishbone`
    #[arg(long)]
    bus: Option<String>,
}

impl SettingArgs {
    /// Each `KEY=VALUE`, the bus among them.
    fn assignments(&self) -> Vec<String> {
        let bus = self.bus.iter().map(|bus| format!("{BUS_KEY}={bus}"));
        self.set.iter().cloned().chain(bus).collect()
    }

    fn core(&self, name: &str) -> Result<Core, Failure> {
        Core::parse(name, &self.assignments()).map_err(Failure::input)
    }
}

#[derive(Subcommand)]
enum Verb {
    /// Generate a core, co-simulate a format, write and read, and build a bitstream
    Demo(demo::Args),
    /// Show the cores with their settings, the drives and the boards
    List,
    /// Write a core as Verilog, with its C header, datasheet, constraints and FuseSoC file
    Gen(generate::Args),
    /// Run the regressions: the RTL in lock-step with the reference model
    Regress(regress::Args),
    /// Run a script on a core, or answer standard input line by line
    Run(run::Args),
    /// Build a bitstream for an FPGA board, load one, or simulate the board
    #[command(subcommand)]
    Board(board::Verb),
    /// Probe, image, write or format a drive through a board; convert image files
    #[command(subcommand)]
    Disk(disk::Verb),
    /// Print a script that teaches a shell these verbs and options
    Completions(completions::Args),
}

fn command() -> clap::Command {
    help::with_examples(Cli::command(), "")
}

fn main() -> ExitCode {
    let matches = command().try_get_matches();
    let Cli { global, verb } = match matches.and_then(|it| Cli::from_arg_matches(&it)) {
        Ok(cli) => cli,
        Err(usage) => refuse_usage(&usage),
    };
    let outcome = match verb {
        Verb::Demo(args) => demo::run(&global, &args),
        Verb::List => list::run(&global),
        Verb::Gen(args) => generate::run(&global, &args),
        Verb::Regress(args) => regress::run(&global, &args),
        Verb::Run(args) => run::run(&global, &args),
        Verb::Board(verb) => board::run(&global, &verb),
        Verb::Disk(verb) => disk::run(&global, &verb),
        Verb::Completions(args) => completions::run(&global, &args),
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => failure.report(global.output()),
    }
}

/// Lets clap explain itself, after giving a caller that asked for JSON its answer too.
fn refuse_usage(usage: &clap::Error) -> ! {
    if usage.use_stderr() && std::env::args_os().any(|argument| argument == "--json") {
        let message = usage.to_string();
        let cause = message.split("\n\n").next().unwrap_or_default();
        Failure::new(Status::BadInput, cause.trim_start_matches("error: ")).print_json();
    }
    usage.exit()
}
