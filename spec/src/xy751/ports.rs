//! The 751 core's ports, all true-high. `docs/cores/xy751.md` gives each one's meaning.

use crate::pins;
use crate::ports::Ports;

/// The 751 core, seen from outside.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Xy751;

/// The places of each B cable's clocks among the core's.
pub const SERVO_CLOCKS: [usize; 2] = [1, 3];
pub const READ_CLOCKS: [usize; 2] = [2, 4];

impl Ports for Xy751 {
    const CORE: &'static str = "xy751";
    const CLOCKS: &'static [&'static str] = &[
        "clock",
        "b0_servo_clock",
        "b0_read_clock",
        "b1_servo_clock",
        "b1_read_clock",
    ];
    type Inputs = Inputs;
    type Outputs = Outputs;
}

pins! {
    /// What the VMEbus, the drives and the jumpers give the core.
    pub struct Inputs {
        reset: bool = 1,
        vme_sysreset: bool = 1,
        vme_acfail: bool = 1,
        vme_address_i: u16 = 15,
        vme_am_i: u8 = 6,
        vme_as_i: bool = 1,
        vme_lword_i: bool = 1,
        vme_write_i: bool = 1,
        vme_ds_i: u8 = 2,
        vme_data_i: u32 = 32,
        vme_dtack_i: bool = 1,
        vme_berr: bool = 1,
        vme_br_i: u8 = 4,
        vme_bgin: u8 = 4,
        vme_iack: bool = 1,
        vme_iackin: bool = 1,
        smd_ready: bool = 1,
        smd_on_cylinder: bool = 1,
        smd_seek_error: bool = 1,
        smd_fault: bool = 1,
        smd_write_protected: bool = 1,
        smd_address_mark: bool = 1,
        smd_index: bool = 1,
        smd_sector: bool = 1,
        smd_busy: bool = 1,
        b0_selected: bool = 1,
        b0_seek_end: bool = 1,
        b0_read_data: bool = 1,
        b1_selected: bool = 1,
        b1_seek_end: bool = 1,
        b1_read_data: bool = 1,
        write_protect: bool = 1,
        lock_format: bool = 1,
        skip_self_test: bool = 1,
        fast_timeouts: bool = 1,
    }
}

pins! {
    /// What the core gives them.
    pub struct Outputs {
        trace_step: u8 = 4,
        vme_sysfail: bool = 1,
        vme_master_oe: bool = 1,
        vme_address_o: u32 = 31,
        vme_am_o: u8 = 6,
        vme_as_o: bool = 1,
        vme_lword_o: bool = 1,
        vme_write_o: bool = 1,
        vme_ds_o: u8 = 2,
        vme_data_oe: bool = 1,
        vme_dtack_o: bool = 1,
        vme_br_o: u8 = 4,
        vme_bgout: u8 = 4,
        vme_bbsy: bool = 1,
        vme_iackout: bool = 1,
        vme_data_o: u32 = 32,
        vme_irq: u8 = 7,
        smd_cable_enable: bool = 1,
        smd_select_tag: bool = 1,
        smd_unit: u8 = 4,
        smd_tag1: bool = 1,
        smd_tag2: bool = 1,
        smd_tag3: bool = 1,
        smd_bus: u16 = 11,
        b0_write_clock: bool = 1,
        b0_write_data: bool = 1,
        b1_write_clock: bool = 1,
        b1_write_data: bool = 1,
        busy_led: bool = 1,
    }
}
