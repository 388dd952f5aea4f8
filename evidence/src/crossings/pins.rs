//! What each core's pages say about when its inputs change.

/// When an input may change.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Timing {
    /// At any time. So is every input that is not listed here.
    Asynchronous,
    /// With that clock.
    Clocked(&'static str),
    /// It holds still around a strobe, which is synchronized in its place.
    Strobed,
    /// At any time, and a daisy chain passes it on without a clock.
    Chained,
}

use Timing::{Chained, Clocked, Strobed};

const MAIN: Timing = Clocked("clock");

/// A core, or `""` for any; the start of its pins' names; and their timing.
#[rustfmt::skip]
const PINS: &[(&str, &[&str], Timing)] = &[
    ("", &["reset", "mem_", "iop_", "wbs_", "wbm_"], MAIN),
    ("dandelion", &["control_"], MAIN),
    ("dandelion", &["nrz_read_data"], Clocked("nrz_clock")),
    ("xy751", &["b0_read_data"], Clocked("b0_read_clock")),
    ("xy751", &["b1_read_data"], Clocked("b1_read_clock")),
    ("xy751", &["vme_data_i"], Strobed),
    ("xy751", &["vme_bgin", "vme_as_i", "vme_iackin"], Chained),
    ("rh20", &["slot", "ept_page", "cbus_"], MAIN),
    ("rh20", &["ebus_function", "ebus_select", "ebus_data_i"], Strobed),
    ("dcu5", &["drive"], MAIN),
    ("dd49", &["port_", "mech_"], MAIN),
    ("dd39", &["port_", "mech_"], MAIN),
    ("fire", &[""], MAIN),
];

pub fn timing(core: &str, pin: &str) -> Timing {
    let entry = PINS.iter().find(|(name, starts, _)| {
        (name.is_empty() || *name == core) && starts.iter().any(|start| pin.starts_with(start))
    });
    entry.map_or(Timing::Asynchronous, |entry| entry.2)
}
