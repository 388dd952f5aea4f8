//! The list of proofs.

/// One file of properties, about one core.
#[derive(Clone, Copy, Debug)]
pub struct Proof {
    /// The file in `properties/`, without `.sv`.
    pub properties: &'static str,
    pub core: &'static str,
    /// Each is `KEY=VALUE`.
    pub settings: &'static [&'static str],
    /// Blocks whose outputs may do anything. The proof then holds whatever they do, and its covers
    /// need not wait for firmware or for a disk to turn.
    pub free: &'static [&'static str],
    /// The k of the induction.
    pub depth: u32,
    /// Each clock moves on its own, and a step is an edge of any. Otherwise a step is a main clock.
    pub multiclock: bool,
}

const fn proof(
    properties: &'static str,
    core: &'static str,
    free: &'static [&'static str],
    depth: u32,
) -> Proof {
    Proof {
        properties,
        core,
        settings: &[],
        free,
        depth,
        multiclock: false,
    }
}

const fn crossing(properties: &'static str, core: &'static str, free: &'static [&str]) -> Proof {
    Proof {
        multiclock: true,
        ..proof(properties, core, free, 16)
    }
}

const fn wishbone(properties: &'static str, core: &'static str, free: &'static [&str]) -> Proof {
    Proof {
        settings: &["bus=wishbone"],
        ..proof(properties, core, free, 6)
    }
}

const BESIDE_SMD: &[&str] = &[
    "engine",
    "buffer",
    "serializer",
    "receive_fifo",
    "transmit_fifo",
];
const BESIDE_FIFOS: &[&str] = &["engine", "registers", "buffer", "serializer"];
const BESIDE_VME: &[&str] = &["engine", "drive_side", "buffer", "lanes", "queue"];
const BESIDE_CONTROL_BUS: &[&str] = &["channel", "data_path", "transfer", "answer"];
const BESIDE_DCU4_GATE: &[&str] = &[
    "memory_port",
    "position",
    "buffers",
    "receiver",
    "commands",
    "lane",
];
const BESIDE_DSU_GATE: &[&str] = &["position", "ring", "receiver", "lane", "report"];

#[rustfmt::skip]
pub const PROOFS: &[Proof] = &[
    proof("dandelion_write_gate", "dandelion", &["channel", "data_path"], 5),
    proof("xy751_write_gate", "xy751", BESIDE_SMD, 6),
    proof("dcu4_write_gate", "dcu4", BESIDE_DCU4_GATE, 5),
    proof("dsu_write_gate", "dd49", BESIDE_DSU_GATE, 4),
    proof("dsu_write_gate", "dd39", BESIDE_DSU_GATE, 4),
    proof("rh20_write_guard", "rh20", BESIDE_CONTROL_BUS, 10),
    crossing("receive_fifo", "xy751", BESIDE_FIFOS),
    crossing("transmit_fifo", "xy751", BESIDE_FIFOS),
    crossing("bit_crossing", "dandelion", &["channel", "field"]),
    proof("vme_slave", "xy751", BESIDE_VME, 8),
    proof("vme_interrupter", "xy751", BESIDE_VME, 8),
    proof("vme_requester", "xy751", BESIDE_VME, 12),
    proof("vme_master", "xy751", BESIDE_VME, 8),
    proof("vme_data", "xy751", BESIDE_VME, 14),
    proof("massbus_control", "rh20", BESIDE_CONTROL_BUS, 10),
    proof("massbus_transfer", "rh20", &["channel", "answer"], 10),
    wishbone("dandelion_wishbone", "dandelion", &["data_path", "decoder", "decoder_2"]),
    wishbone("xy751_wishbone", "xy751", BESIDE_VME),
    wishbone("rh20_wishbone", "rh20", &["controller", "chooser"]),
    wishbone("cray_wishbone", "dcu4", &["channel"]),
    wishbone("cray_wishbone", "dcu5", &["channel"]),
];
