//! Clock constraints, for the core as a design's top. In a parent, rename the ports.

use headstack_spec::cores::Core;

/// For a core that keeps no time.
const EXAMPLE_HZ: u64 = 80_000_000;

/// The main clock, and then each drive clock at its fastest.
fn clocks(core: &Core) -> Vec<(&'static str, u64)> {
    let main = ("clock", core.clock_hz().unwrap_or(EXAMPLE_HZ));
    [main].into_iter().chain(core.drive_clocks()).collect()
}

/// Rounded down, so that a constraint is never looser than its clock.
fn period_ns(hz: u64) -> f64 {
    (1_000_000_000_000 / hz) as f64 / 1000.0
}

pub fn sdc(core: &Core) -> String {
    let clocks = clocks(core);
    let mut text = String::from("\n# If the core is not your design's top, name your own ports.\n");
    for &(name, hz) in &clocks {
        let period = period_ns(hz);
        text += &format!("create_clock -name {name} -period {period:.3} [get_ports {name}]\n");
    }
    let [(main, main_hz), drives @ ..] = &clocks[..] else {
        return text;
    };
    if !drives.is_empty() {
        text += "\n# A bit crosses beside a synchronized flag, so it must arrive within one main clock.\n";
    }
    let period = period_ns(*main_hz);
    for (from, to) in drives.iter().flat_map(|(it, _)| [(main, it), (it, main)]) {
        let path = format!("-from [get_clocks {from}] -to [get_clocks {to}]");
        text += &format!("set_max_delay {path} {period:.3}\nset_false_path -hold {path}\n");
    }
    text
}

pub fn lpf(core: &Core) -> String {
    let line =
        |(name, hz): (&str, u64)| format!("FREQUENCY PORT \"{name}\" {} MHZ;\n", hz as f64 / 1e6);
    let lines: String = clocks(core).into_iter().map(line).collect();
    "\n# For nextpnr-ecp5. If the core is not your design's top, name your own ports.\n".to_owned()
        + &lines
}
