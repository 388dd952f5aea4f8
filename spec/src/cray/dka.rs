//! The DCU-4's channel functions and the DD-29's flags (section 2), and our cable's commands.

pub mod function {
    pub const CLEAR: u8 = 0o0;
    pub const SELECT_MODE: u8 = 0o1;
    pub const READ: u8 = 0o2;
    pub const WRITE: u8 = 0o3;
    pub const SELECT_HEAD: u8 = 0o4;
    pub const SELECT_CYLINDER: u8 = 0o5;
    pub const DISABLE_INTERRUPT: u8 = 0o6;
    pub const ENABLE_INTERRUPT: u8 = 0o7;
    pub const READ_ADDRESS: u8 = 0o10;
    pub const READ_STATUS: u8 = 0o11;
    pub const ENTER_ADDRESS: u8 = 0o14;
    pub const ENTER_STATUS: u8 = 0o15;

    /// Those that load the accumulator.
    pub const READS: std::ops::RangeInclusive<u8> = READ_ADDRESS..=READ_STATUS;
}

/// The commands on the cable. Up to 7 they are bits 11-9 of function 1's parameter (table 2-2).
pub mod tag {
    pub const SHIFT: u32 = 9;
    pub const RELEASE: u8 = 0;
    pub const RESERVE: u8 = 1;
    pub const CLEAR_FAULTS: u8 = 2;
    pub const RETURN_TO_ZERO: u8 = 3;
    pub const MARGIN: u8 = 4;
    /// Answered by the controller, and never sent.
    pub const SECTOR: u8 = 5;
    pub const ERROR_FLAGS: u8 = 6;
    pub const REGISTER: u8 = 7;
    pub const HEAD: u8 = 8;
    pub const CYLINDER: u8 = 9;
}

/// The parameter of a read or write.
pub mod mode {
    pub const SECTOR: u16 = 0o37;
    pub const FORMAT: u16 = 0o40;
    /// Read the checkwords alone, or write them as zeros.
    pub const CHECKWORDS: u16 = 0o100;
    pub const EARLY: u16 = 0o200;
    pub const LATE: u16 = 0o400;
}

/// The error flags (table 2-3).
pub mod error {
    pub const OFF_CYLINDER: u16 = 1 << 0;
    pub const CONFLICT: u16 = 1 << 1;
    pub const MULTIPLE_HEADS: u16 = 1 << 2;
    pub const WRITE_FAULTS: u16 = 0xF << 3;
    pub const SEEK: u16 = 1 << 7;
    pub const ADDRESS: u16 = 1 << 8;
    pub const DATA: u16 = 0xF << 9;
    pub const LOST_DATA: u16 = 1 << 13;
    pub const LOST_FUNCTION: u16 = 1 << 14;
    pub const ANGULAR_POSITION: u16 = 1 << 15;
}

/// The parcels in buffer A, and in B.
pub const BUFFER_PARCELS: u16 = 256;
pub const CHECK_PARCELS: u16 = 8;

/// A command's set-up, its strobe and the wait for its answer each take this long: a substitute.
pub const COMMAND_STEP_NS: u64 = 1000;
/// The least time between head selects.
pub const HEAD_SELECT_NS: u64 = 7500;
