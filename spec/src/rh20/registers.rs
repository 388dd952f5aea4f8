/// The CONO word (§2.5.1).
pub mod cono {
    use crate::rh20::{bit, field};

    pub const CLEAR_RAE: u64 = bit(24);
    pub const CLEAR_CONTROLLER: u64 = bit(25);
    pub const CLEAR_ERRORS: u64 = bit(26);
    pub const MASSBUS_ENABLE: u64 = bit(27);
    pub const RESET_CHANNEL: u64 = bit(28);
    pub const DELETE_SECONDARY: u64 = bit(29);
    pub const ATTENTION_ENABLE: u64 = bit(30);
    pub const STOP: u64 = bit(31);
    pub const CLEAR_DONE: u64 = bit(32);
    pub const PI_LEVEL: u64 = field(33, 35);
}

/// The CONI word (§2.5.2).
pub mod coni {
    use crate::rh20::{bit, field};

    pub const DATA_PARITY: u64 = bit(18);
    pub const EXCEPTION: u64 = bit(19);
    pub const LONG_COUNT: u64 = bit(20);
    pub const SHORT_COUNT: u64 = bit(21);
    pub const CHANNEL_ERROR: u64 = bit(22);
    pub const NO_RESPONSE: u64 = bit(23);
    pub const RAE: u64 = bit(24);
    pub const CHANNEL_READY: u64 = bit(25);
    pub const OVERRUN: u64 = bit(26);
    pub const MASSBUS_ENABLE: u64 = bit(27);
    pub const ATTENTION: u64 = bit(28);
    pub const SECONDARY_FULL: u64 = bit(29);
    pub const ATTENTION_ENABLE: u64 = bit(30);
    pub const PRIMARY_FULL: u64 = bit(31);
    pub const DONE: u64 = bit(32);
    pub const PI_LEVEL: u64 = field(33, 35);

    pub const TRANSFER_ERRORS: u64 = field(18, 23) | OVERRUN;
}

/// The controller's own registers (table 2-4). Those below [`FIRST_UNDEFINED`](register::FIRST_UNDEFINED)
/// are a drive's.
pub mod register {
    pub const FIRST_UNDEFINED: u8 = 0o40;
    pub const SBAR: u8 = 0o70;
    pub const STCR: u8 = 0o71;
    pub const PBAR: u8 = 0o72;
    pub const PTCR: u8 = 0o73;
    pub const IVIR: u8 = 0o74;
    pub const RR: u8 = 0o75;
    pub const WR: u8 = 0o76;
    pub const DCR: u8 = 0o77;
}

/// The DATAO and DATAI words (§2.5.3 and §2.5.4).
pub mod data {
    use crate::rh20::{bit, field};

    pub const REGISTER: u64 = field(0, 5);
    pub const LOAD: u64 = bit(6);
    pub const PARITY_ERROR: u64 = bit(8);
    pub const DRAES: u64 = bit(9);
    pub const ANSWERED: u64 = bit(10);
    pub const DRIVE: u64 = field(15, 17);
    pub const EVEN_PARITY: u64 = bit(18);
    pub const PARITY_LINE: u64 = bit(19);
    /// A drive's register, or a block address.
    pub const VALUE: u64 = field(20, 35);
    pub const VECTOR: u64 = field(27, 35);
    /// What the command file keeps (§3.1.9).
    pub const FILE: u64 = field(7, 10) | field(14, 35);
}

/// STCR and PTCR (§2.5.3.4).
pub mod tcr {
    use crate::rh20::{bit, field};

    pub const RESET_CHANNEL: u64 = bit(7);
    pub const STORE: u64 = bit(10);
    pub const DTES: u64 = bit(19);
    pub const BLOCKS: u64 = field(20, 29);
    pub const FUNCTION: u64 = field(30, 35);
    /// The bit of the function that tells a read from a write (§3.2.4).
    pub const READ: u64 = bit(32);
}

/// The diagnostic control register (§2.5.3.7).
pub mod dcr {
    use crate::rh20::bit;

    pub const TRA: u64 = bit(26);
    pub const CONTROL_BUS_TEST: u64 = bit(27);
    pub const BAR_TEST: u64 = bit(28);
    pub const EVEN_PARITY_CHECK: u64 = bit(29);
    pub const DRIVE_DATA: u64 = bit(30);
    pub const EXC: u64 = bit(31);
    pub const EBL: u64 = bit(32);
    pub const ATTN: u64 = bit(34);
    pub const SCLK: u64 = bit(35);
}
