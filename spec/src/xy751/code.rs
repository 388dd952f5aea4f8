//! Completion codes (table 6-2) and fatal codes (table 3-2).

macro_rules! codes {
    ($($name:ident = $code:literal, $meaning:literal;)*) => {
        $(#[doc = $meaning] pub const $name: u8 = $code;)*

        /// Every code, with its name.
        pub const ALL: &[(&str, u8)] = &[$((stringify!($name), $name)),*];

        /// What a completion code or a fatal code means.
        pub fn meaning(code: u8) -> Option<&'static str> {
            match code {
                $($name => Some($meaning),)*
                _ => None,
            }
        }
    };
}

codes! {
    SUCCESS = 0x00, "success";
    FIELDS_5_ONLY = 0x01, "only the sector sizes were set";
    ILLEGAL_CYLINDER = 0x10, "illegal cylinder";
    ILLEGAL_HEAD = 0x11, "illegal head";
    ILLEGAL_SECTOR = 0x12, "illegal sector";
    COUNT_ZERO = 0x13, "a count of zero";
    UNIMPLEMENTED = 0x14, "no such command";
    ILLEGAL_FIELD_1 = 0x15, "illegal field 1";
    ILLEGAL_FIELD_2 = 0x16, "illegal field 2";
    ILLEGAL_FIELD_3 = 0x17, "illegal field 3";
    ILLEGAL_FIELD_4 = 0x18, "illegal field 4";
    ILLEGAL_FIELD_5 = 0x19, "illegal field 5 or 5A";
    ILLEGAL_FIELD_6 = 0x1A, "illegal field 6";
    ILLEGAL_FIELD_7 = 0x1B, "illegal field 7";
    ILLEGAL_LIST_LENGTH = 0x1C, "the scatter/gather list is not as long as the transfer";
    TOO_FEW_SECTORS = 0x1D, "the track has too few sectors";
    NEXT_IOPB_ALIGNMENT = 0x1E, "the next IOPB's address is odd";
    LIST_ALIGNMENT = 0x1F, "a scatter/gather address is odd";
    LIST_WITH_AUTO_ECC = 0x20, "a correctable error in a scatter read, left for the host";
    ILLEGAL_BLACK_HOLE = 0x21, "the black hole's address is not aligned";
    ECC_CORRECTED = 0x30, "an error was corrected";
    ECC_IGNORED = 0x31, "an ECC error was ignored";
    SEEK_RETRY_RECOVERED = 0x32, "recovered by resetting the drive";
    SOFT_RETRY_RECOVERED = 0x33, "recovered by reading again";
    HARD_ECC = 0x40, "an uncorrectable data error";
    HEADER_NOT_FOUND = 0x41, "header not found";
    DRIVE_NOT_READY = 0x42, "the drive is not ready";
    OPERATION_TIMEOUT = 0x43, "the operation timed out";
    DMA_TIMEOUT = 0x44, "DMA timed out";
    SEQUENCER_ERROR = 0x45, "no sync or no pulses: the track may be unformatted";
    FIFO_PARITY = 0x46, "a parity error in the buffer";
    DUAL_PORT_BUSY = 0x47, "the other port holds the drive";
    HEADER_ECC = 0x48, "the header's check is wrong";
    READ_VERIFY = 0x49, "the data differs from memory";
    BUS_ERROR = 0x4B, "a VMEbus error";
    DRIVE_FAULTED = 0x60, "the drive has a fault";
    WRONG_CYLINDER = 0x61, "the headers name another cylinder";
    WRONG_HEAD = 0x62, "the headers name another head";
    NOT_ON_CYLINDER = 0x63, "the drive left the cylinder";
    SEEK_ERROR = 0x64, "a seek error";
    ILLEGAL_SECTOR_SIZE = 0x70, "the drive's sectors are too short for the format";
    SOFT_ECC = 0x80, "a correctable error, left for the host";
    PARAMETER_CHECKSUM = 0x81, "the parameters' checksum is wrong";
    WRITE_PROTECTED = 0x90, "the drive is write-protected";

    FATAL_PARAMETER_CHECKSUM = 0xE0, "the parameters' checksum was wrong at reset";
    FATAL_RAM = 0xE1, "the firmware's RAM failed its test";
    FATAL_PARITY_LOGIC = 0xE7, "the buffer's parity logic failed its test";
    FATAL_BUFFER = 0xE8, "the buffer failed its test";
    FATAL_IOPB_CHECKSUM = 0xF0, "an IOPB's checksum is wrong";
    FATAL_IOPB_DMA = 0xF1, "an IOPB could not be moved";
    FATAL_IOPB_ALIGNMENT = 0xF2, "an IOPB's address is odd";
    FATAL_TEST_NUMBER = 0xF5, "no such maintenance test";
    FATAL_ACFAIL = 0xF6, "ACFAIL is asserted";
}

/// The lowest code that sets ERRS.
pub const FIRST_ERROR: u8 = ILLEGAL_CYLINDER;
/// The codes after which the drive should be reset (table 6-1).
pub const RESET_AND_RETRY: std::ops::RangeInclusive<u8> = DRIVE_FAULTED..=SEEK_ERROR;
/// The errors from which the controller recovered by itself.
pub const RECOVERED: std::ops::RangeInclusive<u8> = ECC_CORRECTED..=SOFT_RETRY_RECOVERED;
