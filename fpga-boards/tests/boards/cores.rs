//! The size and speed of each core alone. `docs/figures.md` has the figures.

use headstack_fpga_boards::Netlist;
use headstack_spec::cores::Core;

use crate::toolchain;

fn assert_luts(core: &str, most: u64) {
    let core = Core::parse(core, &[]).unwrap();
    let luts = Netlist::of(&core, &toolchain()).unwrap().luts;
    // Far fewer would mean that synthesis dropped a part of the core.
    assert!((most / 4..=most).contains(&luts), "{luts} LUT4s");
}

#[test]
fn the_dandelion_takes_at_most_1500_luts() {
    assert_luts("dandelion", 1500);
}

#[test]
fn the_751_takes_at_most_5400_luts() {
    assert_luts("xy751", 5400);
}

#[test]
fn the_rh20_takes_at_most_2000_luts() {
    assert_luts("rh20", 2000);
}

#[test]
fn the_dcu4_takes_at_most_3000_luts() {
    assert_luts("dcu4", 3000);
}

#[test]
fn the_dcu5_takes_at_most_3000_luts() {
    assert_luts("dcu5", 3000);
}

/// Yosys 0.71 can lose bits of a ROM that leaves some of an iCE40's block RAM unused.
#[test]
fn no_microcode_has_an_unknown_bit_after_synthesis() {
    for name in ["dandelion", "xy751"] {
        let core = Core::parse(name, &[]).unwrap();
        let verilog = Netlist::of(&core, &toolchain()).unwrap().verilog;
        let cells = verilog.split("  SB_RAM40_4K #(").skip(1);
        let parameters = cells.map(|cell| cell.split_once("  (\n").unwrap().0);
        let roms: Vec<&str> = parameters.filter(|it| it.contains(".rom.")).collect();
        assert!(!roms.is_empty(), "{name}");
        for line in roms.iter().flat_map(|rom| rom.lines()) {
            assert!(!line.contains(".INIT_") || !line.contains('x'), "{line}");
        }
    }
}

#[cfg(feature = "bitstreams")]
#[test]
fn crays_controllers_route_at_80_mhz() {
    for name in ["dcu4", "dcu5"] {
        let core = Core::parse(name, &[]).unwrap();
        let reached = headstack_fpga_boards::ecp5_mhz(&core, &toolchain()).unwrap();
        assert!(reached >= 80.0, "{name} reached {reached:.1} MHz");
    }
}
