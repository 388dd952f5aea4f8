//! What goes in the FPGA: a core, with the memory and serial link that stand in for its host.
//!
//! A system is plain rust-hdl with no vendor primitive, so it is the same on every board and runs
//! under Verilator. Its ports are `clock`, `locked`, `uart_rx`, `uart_tx`, `write_switch` and
//! `led`; all the others are the drive's cable. Each core has a folder; `link`, `panel` and
//! `recorder` are shared. `card` alone has a real host, and its bus in place of the link.

mod card;
mod dandelion;
mod link;
mod panel;
mod recorder;
mod rh20;
mod xy751;

use std::ops::Range;

use headstack_hdl::prelude::Block;
use headstack_rtl_gen::{DEFAULT_PREFIX, Design, generate_block, header};
use headstack_spec::cores::Core;
use headstack_spec::dandelion::program::MAP_BASE;
use headstack_spec::link::dandelion::{DATA_BASE, PROGRAM_BASE};
use headstack_spec::rh20::ChannelKind;
use headstack_spec::wishbone::HostBus;

use crate::Error;
use card::VmeCard;
use dandelion::DandelionSystem;
use rh20::Rh20System;
use xy751::Xy751System;

macro_rules! sources {
    ($($file:literal),+) => {
        &[$((concat!("fpga-boards/src/top/", $file), include_str!($file))),+]
    };
}

/// The files that define this module's blocks, for `rtl-gen` to check.
const SOURCES: &[(&str, &str)] = sources![
    "card/mod.rs",
    "card/turnaround.rs",
    "dandelion/memory.rs",
    "dandelion/mod.rs",
    "dandelion/registers.rs",
    "link/mod.rs",
    "link/reply.rs",
    "link/request.rs",
    "link/tachometer.rs",
    "link/ticker.rs",
    "link/uart.rs",
    "panel.rs",
    "recorder/mod.rs",
    "recorder/piece.rs",
    "recorder/sampler.rs",
    "recorder/smd.rs",
    "rh20/ebox.rs",
    "rh20/memory.rs",
    "rh20/mod.rs",
    "xy751/cpu.rs",
    "xy751/memory.rs",
    "xy751/mod.rs",
    "xy751/registers.rs"
];

/// Where a Dandelion system has memory of its own, whatever its size.
const DANDELION_WINDOWS: [(Range<u32>, &str); 2] = [
    (MAP_BASE..MAP_BASE + 0x200, "page map"),
    (
        PROGRAM_BASE..DATA_BASE + 0x1_0000,
        "programs, labels and data",
    ),
];

/// How much block RAM an FPGA can spare for the host's memory. With more, a drive waits less for the link.
/// The RH20 has one size, and needs the most.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Room {
    /// 16 of the Dandelion's pages, or 16 KiB for the 751.
    Least,
    /// 64 pages, or 64 KiB.
    Some,
    /// 128 pages, or 128 KiB.
    Ample,
}

/// A core and its host, as Verilog.
pub struct System {
    pub design: Design,
    /// The frequency that the port `clock` needs.
    pub clock_hz: u64,
    /// Each input that is a drive's clock, and the highest frequency that it may have.
    pub drive_clocks: Vec<(&'static str, u64)>,
    /// Pins that go both ways, as the ports `NAME_i` and `NAME_o`, and the port that says to drive them.
    pub(crate) shared: &'static [(&'static str, &'static str)],
}

impl System {
    /// Generates the system around `core`.
    pub fn new(core: &Core, room: Room) -> Result<Self, Error> {
        let block: Box<dyn Block> = match core {
            Core::Dandelion(settings) => {
                check_io_page(settings.io_page)?;
                match room {
                    Room::Least => Box::new(DandelionSystem::<12, 8, 10>::new(settings)),
                    Room::Some => Box::new(DandelionSystem::<14, 10, 12>::new(settings)),
                    Room::Ample => Box::new(DandelionSystem::<15, 11, 12>::new(settings)),
                }
            }
            Core::Xy751(settings) => match room {
                Room::Least => Box::new(Xy751System::<12>::new(settings)),
                Room::Some => Box::new(Xy751System::<14>::new(settings)),
                Room::Ample => Box::new(Xy751System::<15>::new(settings)),
            },
            Core::Rh20(settings) if settings.channel == ChannelKind::None => {
                let why = "a board has memory but no CBus, so it needs the core's channel; leave out channel=none";
                return Err(Error::Choice(why.into()));
            }
            Core::Rh20(settings) => Box::new(Rh20System::new(settings)),
            _ => return Err(Self::no_cable(core)),
        };
        Self::generate(core, "system", &*block)
    }

    /// Generates the 751 as a card for a real VMEbus.
    pub fn vme_card(settings: &headstack_spec::xy751::Settings) -> Result<Self, Error> {
        Ok(Self {
            shared: card::SHARED,
            ..Self::generate(&Core::Xy751(*settings), "card", &VmeCard::new(settings))?
        })
    }

    fn generate(core: &Core, kind: &str, block: &dyn Block) -> Result<Self, Error> {
        if core.host_bus() == HostBus::Wishbone {
            let why = "a board's top uses the core's own bus; leave out bus=wishbone";
            return Err(Error::Choice(why.into()));
        }
        let name = format!("{DEFAULT_PREFIX}{}_{kind}", core.name());
        Ok(Self {
            design: generate_block(block, &name, &header(core), SOURCES)?,
            clock_hz: core.clock_hz().ok_or_else(|| Self::no_cable(core))?,
            drive_clocks: core.drive_clocks(),
            shared: &[],
        })
    }

    pub(crate) fn no_cable(core: &Core) -> Error {
        let name = core.name();
        let lack = match core {
            Core::Fire(_) => "drive cable to put on a board",
            _ => "board, since its drive cable is a substitute",
        };
        Error::Choice(format!(
            "{name} has no {lack}; `headstack gen {name}` gives its Verilog"
        ))
    }
}

fn check_io_page(page: u32) -> Result<(), Error> {
    match DANDELION_WINDOWS.iter().find(|it| it.0.contains(&page)) {
        Some((Range { start, end }, holds)) => Err(Error::Choice(format!(
            "io_page={page:#x} lies in {start:#x} to {:#x}, where a board has its {holds}",
            end - 1
        ))),
        None => Ok(()),
    }
}
