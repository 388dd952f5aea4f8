//! What synthesis and routing make of the cores and the boards.

use headstack_fpga_boards::{Board, Host, Netlist, Room, Target, ecp5_mhz};
use headstack_spec::cores::Core;

use crate::{Result, Scope, Variant, table};

const TARGETS: [(&str, u64); 5] = [
    ("dandelion", 1500),
    ("xy751", 5400),
    ("rh20", 2000),
    ("dcu4", 3000),
    ("dcu5", 3000),
];
/// The ECC engine's size is mostly a matter of these.
const FIRE_SETTINGS: [&str; 2] = ["channels=1", "channels=1,loadable=0"];

pub fn cores(scope: &Scope) -> Result<String> {
    let mut variants = scope.variants()?;
    for settings in FIRE_SETTINGS {
        let assignments: Vec<String> = settings.split(',').map(String::from).collect();
        variants.push(Variant {
            label: format!("fire[{settings}]"),
            core: Core::parse("fire", &assignments)?,
        });
    }
    let mut rows = Vec::new();
    for Variant { label, core } in variants {
        let netlist = Netlist::of(&core, &scope.toolchain)?;
        let target = TARGETS.iter().find(|(name, _)| *name == label);
        rows.push([
            format!("`{label}`"),
            netlist.luts.to_string(),
            target.map(|it| it.1.to_string()).unwrap_or_default(),
            netlist.ffs.to_string(),
            netlist.brams.to_string(),
        ]);
    }
    Ok(table(
        &["Core", "LUT4s", "Target", "Flip-flops", "Block RAMs"],
        rows,
    ))
}

pub fn clocks(scope: &Scope) -> Result<String> {
    let mut rows = Vec::new();
    for core in &scope.cores {
        let mhz = ecp5_mhz(core, &scope.toolchain)?;
        rows.push([format!("`{}`", core.name()), format!("{mhz:.1}")]);
    }
    Ok(table(&["Core", "MHz"], rows))
}

pub fn boards(scope: &Scope) -> Result<String> {
    let mut rows = Vec::new();
    for board in Board::all() {
        for &fpga in board.fpgas {
            for &(name, room) in fpga.cores {
                let core = &board.core(name, &[])?;
                let target = Target { board, fpga, core };
                let folder = scope.out.join(format!("{}_{}", target.name(), fpga.name));
                let figures = target.build(&scope.toolchain, &folder)?.report.figures;
                let (main, drives) = figures.clocks.split_first().ok_or("a top has no clock")?;
                let slowest = drives
                    .iter()
                    .min_by(|a, b| a.reached_mhz.total_cmp(&b.reached_mhz));
                rows.push([
                    format!("`{name}`"),
                    format!("`{}`", board.name),
                    fpga.name.into(),
                    figures.luts.to_string(),
                    figures.ffs.to_string(),
                    format!("{} of {}", figures.brams, fpga.block_rams),
                    format!("{:.1} / {:.1}", main.reached_mhz, main.needed_mhz),
                    slowest.map_or("None".into(), |clock| {
                        format!("{:.0} / {:.1}", clock.reached_mhz, clock.needed_mhz)
                    }),
                    host_memory(board, name, room).into(),
                ]);
            }
        }
    }
    rows.sort_by(|a, b| a[0].cmp(&b[0]));
    let headings = [
        "Core",
        "Board",
        "FPGA",
        "LUTs",
        "Flip-flops",
        "Block RAMs",
        "`clock`",
        "Drive's clock",
        "Host memory",
    ];
    Ok(table(&headings, rows))
}

fn host_memory(board: &Board, core: &str, room: Room) -> &'static str {
    let sizes = match (board.host, core) {
        (Host::Vme { .. }, _) => ["None"; 3],
        (_, "dandelion") => ["16 pages", "64 pages", "128 pages"],
        (_, "xy751") => ["16 KiB", "64 KiB", "128 KiB"],
        _ => ["32K words"; 3],
    };
    sizes[room as usize]
}
