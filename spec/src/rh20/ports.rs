//! The RH20 core's ports, all true-high. `docs/cores/rh20.md` gives each one's meaning.

use super::channel::{ADDRESS_BITS, PAGE_BITS};
use crate::pins;
use crate::ports::Ports;

/// The controller with its channel, seen from outside.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Rh20;

/// The controller alone, on the CBus.
#[derive(Clone, Copy, Debug)]
pub struct BareRh20;

impl Ports for Rh20 {
    const CORE: &'static str = "rh20";
    const CLOCKS: &'static [&'static str] = &["clock"];
    type Inputs = Inputs;
    type Outputs = Outputs;
}

impl Ports for BareRh20 {
    const CORE: &'static str = Rh20::CORE;
    const CLOCKS: &'static [&'static str] = Rh20::CLOCKS;
    type Inputs = BareInputs;
    type Outputs = BareOutputs;
}

/// Declares the pins that both kinds of core have, and then each kind's own.
macro_rules! both_kinds {
    (
        shared { $($shared:tt)* }
        $(#[$first_doc:meta])* $first:ident { $($first_pins:tt)* }
        $(#[$second_doc:meta])* $second:ident { $($second_pins:tt)* }
    ) => {
        pins! { $(#[$first_doc])* pub struct $first { $($shared)* $($first_pins)* } }
        pins! { $(#[$second_doc])* pub struct $second { $($shared)* $($second_pins)* } }
    };
}

both_kinds! {
    shared {
        reset: bool = 1,
        slot: u8 = 3,
        power_fail: bool = 1,
        write_protect: bool = 1,
        ebus_reset: bool = 1,
        ebus_demand: bool = 1,
        ebus_data_disable: bool = 1,
        ebus_function: u8 = 3,
        ebus_select: u8 = 7,
        ebus_data_i: u64 = 36,
        massbus_tra: bool = 1,
        massbus_attn: bool = 1,
        massbus_c_i: u16 = 16,
        massbus_cpa_i: bool = 1,
        massbus_d_i: u32 = 18,
        massbus_dpa_i: bool = 1,
        massbus_sclk: bool = 1,
        massbus_ebl: bool = 1,
        massbus_occ: bool = 1,
        massbus_exc_i: bool = 1,
    }
    /// What the EBox, the drives and memory give the core.
    Inputs {
        ept_page: u16 = PAGE_BITS as u32,
        mem_ack: bool = 1,
        mem_read_data: u64 = 36,
        mem_read_parity_error: bool = 1,
        mem_address_error: bool = 1,
        mem_nonexistent: bool = 1,
    }
    /// What the EBox, the drives and the MBox give the bare controller.
    BareInputs {
        cbus_tick: bool = 1,
        cbus_select: bool = 1,
        cbus_ready: bool = 1,
        cbus_last_word: bool = 1,
        cbus_error: bool = 1,
        cbus_data_i: u64 = 36,
        cbus_parity_i: u8 = 2,
    }
}

both_kinds! {
    shared {
        ebus_ackn: bool = 1,
        ebus_xfer: bool = 1,
        ebus_pi: u8 = 7,
        ebus_data_o: u64 = 36,
        massbus_ds: u8 = 3,
        massbus_rs: u8 = 5,
        massbus_ctod: bool = 1,
        massbus_dem: bool = 1,
        massbus_init: bool = 1,
        massbus_fail: bool = 1,
        massbus_c_o: u16 = 16,
        massbus_cpa_o: bool = 1,
        massbus_c_oe: bool = 1,
        massbus_d_o: u32 = 18,
        massbus_dpa_o: bool = 1,
        massbus_d_oe: bool = 1,
        massbus_run: bool = 1,
        massbus_wclk: bool = 1,
        massbus_exc_o: bool = 1,
    }
    /// What the core gives the EBox, the drives and memory.
    Outputs {
        mem_request: bool = 1,
        mem_write: bool = 1,
        mem_address: u32 = ADDRESS_BITS as u32,
        mem_write_data: u64 = 36,
        mem_write_parity_error: bool = 1,
    }
    /// What the bare controller gives the EBox, the drives and the MBox.
    BareOutputs {
        cbus_request: bool = 1,
        cbus_start: bool = 1,
        cbus_reset: bool = 1,
        cbus_ctom: bool = 1,
        cbus_done: bool = 1,
        cbus_store: bool = 1,
        cbus_data_o: u64 = 36,
        cbus_parity_o: u8 = 2,
    }
}
