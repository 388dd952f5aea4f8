//! What `gen` writes, in the hands of Icarus Verilog and FuseSoC. Both must be on `PATH`.

pub mod scratch;

use std::process::Command;

use headstack_toolchain::{Source, Tool, Toolchain};
use scratch::Scratch;

#[test]
fn the_plain_verilog_bench_reads_the_controllers_type() {
    let ran = Scratch::new().follow_comments("icarus/bench.v");
    assert!(
        ran.stdout
            .contains("vector 44, status 46, code 00, controller type 51"),
        "{ran:?}"
    );
}

#[test]
fn fusesoc_lints_each_kind_of_core_and_finds_a_fault() {
    // FuseSoC writes a makefile, which cannot bear the space in the usual folder's name.
    let scratch = Scratch::plain();
    let verilator = Toolchain::new(Source::Pinned)
        .unwrap()
        .command(Tool::Verilator)
        .unwrap();
    let lint = |top: &str| {
        let mut fusesoc = Command::new("fusesoc");
        fusesoc.args(["--cores-root", "rtl", "run", "--clean", "--target", "lint"]);
        fusesoc.arg(format!("headstack:cores:{top}"));
        fusesoc.envs(
            verilator
                .get_envs()
                .filter_map(|(key, value)| Some((key, value?))),
        );
        scratch.beside(verilator.get_program(), &mut fusesoc)
    };
    for (arguments, top) in [
        ("xy751 --bus wishbone --prefix acme", "acme_xy751"),
        ("fire", "headstack_fire"),
    ] {
        scratch.run(&format!("gen {arguments} -o rtl")).expect(0);
        lint(top).expect(0);
    }

    let path = "rtl/headstack_fire.v";
    let verilog = std::fs::read_to_string(scratch.path(path)).unwrap();
    scratch.write(
        path,
        verilog.replacen("endmodule", "wire idle;\nendmodule", 1),
    );
    let ran = lint("headstack_fire").expect(1);
    assert!((ran.stdout + &ran.stderr).contains("UNUSED"));
}
