//! `headstack demo`

use std::path::PathBuf;

use headstack_fpga_boards::{Board, Target};
use headstack_rtl_gen::{DEFAULT_PREFIX, generate};
use headstack_spec::cores::Core;
use headstack_spec::dandelion::Settings;
use headstack_verif::bench::Setup;
use headstack_verif::dandelion::demo::{self, CYLINDER, Stage};
use serde_json::json;

use crate::engine::EngineArgs;
use crate::failure::{Failure, Status};
use crate::output::progress;
use crate::{Global, board};

const BOARD: &str = "ulx3s";
const SEED: u64 = 1;

#[derive(clap::Args)]
pub struct Args {
    /// The folder to write into, which is made if need be
    #[arg(short, long, value_name = "DIR", default_value = "headstack-demo")]
    output: PathBuf,
}

pub fn run(global: &Global, args: &Args) -> Result<(), Failure> {
    let settings = Settings::default();
    let core = Core::Dandelion(settings);

    progress("[1/3] Generating the Xerox Dandelion's disk controller");
    let design = generate(&core, DEFAULT_PREFIX).map_err(Failure::input)?;
    let verilog = crate::generate::write(&core, &design, &args.output)?.remove(0);

    progress("[2/3] Running it in lock-step with its reference model");
    let engine = EngineArgs::default().prepare(global, &core)?;
    let setup = Setup::new(engine, SEED, "demo").with(settings);
    let mut stages = Vec::new();
    let report = |stage: Stage| {
        progress(format_args!("      {stage}"));
        stages.push(json!({ "what": stage.what, "ns": stage.time / 1000 }));
    };
    let mut rig =
        demo::run(&setup, report).map_err(|error| Failure::new(Status::CheckFailed, error))?;
    let [image, tracks] = ["demo-disk.img", "demo-disk.emu"].map(|name| args.output.join(name));
    for path in [&image, &tracks] {
        let saved = rig.drive().save(path, Some(CYLINDER..=CYLINDER));
        saved.map_err(Failure::input)?;
    }
    drop(rig);
    let clocks = setup.tally().clocks;

    progress("[3/3] Building a bitstream");
    let board = Board::find(BOARD)?;
    let target = Target {
        board,
        fpga: board.fpga(None)?,
        core: &core,
    };
    let built = target.build(&global.toolchain()?, &args.output.join(BOARD))?;

    let (board_json, board_text) = board::describe(&built.report);
    let [image, tracks, bitstream] =
        [image, tracks, built.bitstream].map(|path| path.display().to_string());
    let json = json!({
        "ok": true,
        "core": core.name(),
        "stages": stages,
        "clocks": clocks,
        "board": board_json,
        "verilog": verilog,
        "image": image,
        "tracks": tracks,
        "bitstream": bitstream,
    });
    let text = format!(
        "The disk read back as written, and RTL and model agreed on every pin for {clocks} clocks.\n\
         {board_text}\n\n\
         Verilog    {verilog}\n\
         Sectors    {image}\n\
         Tracks     {tracks}\n\
         Bitstream  {bitstream}"
    );
    global.output().result(&json, text);
    Ok(())
}
