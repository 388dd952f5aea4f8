//! The DCU-5's channel functions and registers (sections 3 and 4).

pub mod function {
    pub const CLEAR: u8 = 0o0;
    pub const DRIVE_CONTROL: u8 = 0o1;
    pub const READ: u8 = 0o2;
    pub const WRITE: u8 = 0o3;
    pub const ECHO: u8 = 0o4;
    pub const SELECT_CYLINDER: u8 = 0o5;
    pub const DISABLE_INTERRUPT: u8 = 0o6;
    pub const ENABLE_INTERRUPT: u8 = 0o7;
    pub const READ_ADDRESS_0: u8 = 0o10;
    pub const READ_ADDRESS_1: u8 = 0o11;
    pub const READ_STATUS_0: u8 = 0o12;
    pub const READ_STATUS_1: u8 = 0o13;
    pub const ENTER_ADDRESS_0: u8 = 0o14;
    pub const ENTER_ADDRESS_1: u8 = 0o15;
    pub const QUEUE: u8 = 0o16;
    pub const SELECT_MODE: u8 = 0o17;

    /// Those that load the accumulator.
    pub const READS: std::ops::RangeInclusive<u8> = READ_ADDRESS_0..=READ_STATUS_1;
}

/// Status register 0 (table 3-13).
pub mod status {
    pub const READY: u16 = 1 << 0;
    pub const STATUS_AVAILABLE: u16 = 1 << 1;
    pub const BUSY_OR_INVALID: u16 = 1 << 2;
    pub const DRIVE_ERROR: u16 = 1 << 3;
    pub const STATUS_PARITY: u16 = 1 << 4;
    pub const BUS_IN_PARITY: u16 = 1 << 5;
    pub const READ_DATA_PARITY: u16 = 1 << 6;
    pub const ERROR: u16 = 1 << 7;
    pub const PARAMETER: u16 = 0xFF00;
}

/// The diagnostic modes (table 3-14).
pub mod mode {
    pub const SYNC_POINT: u16 = 1 << 0;
    pub const BUFFER_ECHO: u16 = 1 << 1;
    pub const FUNCTION_PARITY: u16 = 1 << 2;
    pub const BUS_OUT_PARITY: u16 = 1 << 3;
    pub const DATA_PARITY: u16 = 1 << 4;
}

/// The parcels in buffers A and B together.
pub const BUFFER_PARCELS: u16 = 1024;
/// The clocks that function 17 takes; the manual allows 10 to 20.
pub const SELECT_MODE_CLOCKS: u8 = 12;
