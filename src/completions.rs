//! `headstack completions`

use clap::builder::PossibleValuesParser;
use clap::{Arg, Command};
use clap_complete::Shell;
use headstack_fpga_boards::Board;
use headstack_spec::cores::Core;
use serde_json::json;

use crate::Global;
use crate::failure::Failure;

#[derive(clap::Args)]
pub struct Args {
    #[arg(ignore_case = true)]
    shell: Shell,
}

pub fn run(global: &Global, args: &Args) -> Result<(), Failure> {
    let mut script = Vec::new();
    let mut command = with_names(crate::command());
    clap_complete::generate(args.shell, &mut command, "headstack", &mut script);
    let script = String::from_utf8_lossy(&script);
    let json = json!({ "ok": true, "shell": args.shell.to_string(), "script": script });
    global.output().result(&json, script.trim_end());
    Ok(())
}

/// The verbs check these names themselves, to suggest the nearest, so only here does clap learn them.
fn with_names(command: Command) -> Command {
    let offer = |argument: Arg| {
        let names: Vec<&str> = match argument.get_id().as_str() {
            "core" => Core::all().iter().map(Core::name).collect(),
            "board" => Board::all().iter().map(|board| board.name).collect(),
            "bus" => vec!["native", "vme", "wishbone"],
            _ => return argument,
        };
        argument.value_parser(PossibleValuesParser::new(names))
    };
    command.mut_args(offer).mut_subcommands(with_names)
}
