//! The Dandelion core's ports, all true-high. `docs/cores/dandelion.md` gives each one's meaning.

use super::program::ADDRESS_BITS;
use crate::pins;
use crate::ports::Ports;

/// The Dandelion core, seen from outside.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Dandelion;

/// The place of the SA4000's PLO clock among the core's clocks.
pub const NRZ_CLOCK: usize = 1;

impl Ports for Dandelion {
    const CORE: &'static str = "dandelion";
    const CLOCKS: &'static [&'static str] = &["clock", "nrz_clock"];
    type Inputs = Inputs;
    type Outputs = Outputs;
}

pins! {
    /// What the host, its memory and the drive give the core.
    pub struct Inputs {
        reset: bool = 1,
        control_write: bool = 1,
        control_word: u16 = 16,
        mem_ack: bool = 1,
        mem_error: bool = 1,
        mem_read_data: u16 = 16,
        write_protect: bool = 1,
        drive_sa1000: bool = 1,
        drive_ready: bool = 1,
        drive_seek_complete: bool = 1,
        drive_track0: bool = 1,
        drive_index: bool = 1,
        drive_sector: bool = 1,
        drive_write_fault: bool = 1,
        mfm_read_data: bool = 1,
        nrz_read_data: bool = 1,
    }
}

pins! {
    /// What the core gives them.
    pub struct Outputs {
        status: u16 = 16,
        sector_pin: bool = 1,
        control_loaded: bool = 1,
        irq: bool = 1,
        irq_mask: u16 = 16,
        mem_request: bool = 1,
        mem_write: bool = 1,
        mem_address: u32 = ADDRESS_BITS as u32,
        mem_write_data: u16 = 16,
        drive_select: bool = 1,
        drive_head: u8 = 5,
        drive_step: bool = 1,
        drive_direction_in: bool = 1,
        drive_reduce_current: bool = 1,
        drive_fault_clear: bool = 1,
        drive_write_gate: bool = 1,
        drive_read_gate: bool = 1,
        mfm_write_data: bool = 1,
        mfm_timing_clock: bool = 1,
        nrz_write_clock: bool = 1,
        nrz_write_data: bool = 1,
    }
}
