//! What the firmware can write and read, and the layout of those words.

use crate::common::encoded;
use crate::prelude::*;

pub const OUTPUT_BITS: usize = 6;

encoded! {
    /// Where the firmware sends a word. The steps come first, in the order of their numbers.
    Output, OUTPUT_COUNT {
        Nothing,
        /// The word is the clocks to pause.
        Pause,
        /// The word is [`cable`].
        Cable,
        /// The word is [`dma`].
        Move,
        /// The word is [`job`].
        Sector,
        Cancel,
        /// The word is the field's length in bits.
        Correct,
        /// The word is 1 for the priority queue.
        Take,
        /// The word is [`post`].
        Post,
        /// The word is controller parameters A and B.
        Configure,
        /// The word is the code.
        Fatal,
        Acknowledge,
        Ready,
        SelfTest,

        CableUnit,
        CableClocks,
        /// [`options`], for Configure.
        Options,
        PostHigh,
        PostLow,
        PostModifier,
        DmaHigh,
        DmaLow,
        DmaBytes,
        DmaLocal,
        BufferAddress,
        /// Writes a byte, with bad parity if [`BAD_PARITY`] is set, and steps the address.
        BufferWrite,
        /// Reads a byte for [`Input::BufferByte`], and steps the address.
        BufferRead,
        /// Field 1, plus 1.
        HeaderDelay,
        Fields2And3,
        Fields6And4,
        Field7,
        DataBytes,
        /// The header's, then the data's.
        Syncs,
        /// A header's bytes 1 and 0.
        HeaderLow,
        /// Its bytes 3 and 2.
        HeaderHigh,
        /// A search's budget, or another job's position.
        Where,
        SectorBuffer,
        /// Shifts a word into the polynomial from below; a 32-bit one ends with a word of zeros.
        Polynomial,
        Preset,
        SpanMask,
    }
}

pub const INPUT_BITS: usize = 5;

encoded! {
    /// Where the firmware takes a word from. The first four are the snapshot.
    Input, INPUT_COUNT {
        /// [`event`].
        Events,
        /// [`line`].
        Lines,
        Time,
        Pulses,
        EntryHigh,
        EntryLow,
        /// The modifier register, under the CSR's MM and RMM.
        EntryModifier,
        /// The completion code that the latest DMA job earned.
        DmaCode,
        /// [`outcome`].
        Outcome,
        HeaderLow,
        HeaderHigh,
        LastPosition,
        /// Negated.
        FirstLength,
        /// Negated.
        LastLength,
        BurstOffset,
        BurstPattern,
        /// With [`BAD_PARITY`].
        BufferByte,
    }
}

/// The firmware's word and where it goes, for one clock.
#[derive(LogicInterface, Default)]
#[join = "OutputsIn"]
pub struct Outputs {
    pub port: Signal<Out, Output>,
    pub word: Signal<Out, Bits<16>>,
}

/// The other end of [`Outputs`].
#[derive(LogicInterface, Default)]
#[join = "Outputs"]
pub struct OutputsIn {
    pub port: Signal<In, Output>,
    pub word: Signal<In, Bits<16>>,
}

/// Above a byte of the buffer.
pub const BAD_PARITY: u16 = 0x0100;

pub mod event {
    pub const RESET: u16 = 0x0001;
    pub const ACFAIL: u16 = 0x0002;
    pub const RIO: u16 = 0x0004;
    pub const NORMAL_ENTRY: u16 = 0x0008;
    pub const PRIORITY_ENTRY: u16 = 0x0010;
    pub const DMA_BUSY: u16 = 0x0020;
    pub const CORRECTOR_BUSY: u16 = 0x0040;
    pub const SEQUENCER_BUSY: u16 = 0x0080;
    pub const ENGAGED: u16 = 0x0100;
    pub const CLOSING: u16 = 0x0200;
}

/// Above the drive's eight status lines.
pub mod line {
    pub const SELECTED: u16 = 0x0100;
    pub const BUSY: u16 = 0x0200;
    pub const PORT_1: u16 = 0x0400;
    pub const SEEK_END_0: u16 = 0x0800;
    pub const SEEK_END_1: u16 = 0x1000;
    pub const WRITE_PROTECT: u16 = 0x2000;
    pub const LOCK_FORMAT: u16 = 0x4000;
    pub const SKIP_SELF_TEST: u16 = 0x8000;
}

/// Above the eleven bits of the bus.
pub mod cable {
    pub const TAG_1: u16 = 0x0800;
    pub const TAG_2: u16 = 0x1000;
    pub const TAG_3: u16 = 0x2000;
    pub const SELECT: u16 = 0x4000;
}

/// Above the address modifier.
pub mod dma {
    pub const TO_MEMORY: u16 = 0x0100;
    /// The other end is the firmware's RAM, in words, not the buffer.
    pub const OWN_RAM: u16 = 0x0200;
    pub const LONGWORDS: u16 = 0x0400;
    pub const BLACK_HOLE: u16 = 0x0800;
}

/// Above the interrupt level and vector.
pub mod post {
    pub const RETIRE: u16 = 0x8000;
}

/// Above the throttle.
pub mod options {
    pub const BAD_PARITY: u16 = super::BAD_PARITY;
    pub const MAINTENANCE: u16 = 0x0200;
}

/// What a sequencer job does. With no bit set it reads the header at a position.
pub mod job {
    pub const SEARCH: u16 = 0x0001;
    /// With `SEARCH`: for one header, not for any.
    pub const MATCH: u16 = 0x0002;
    pub const MEASURE: u16 = 0x0004;
    pub const WRITE_HEADER: u16 = 0x0008;
    /// A data field follows the header.
    pub const DATA: u16 = 0x0010;
    pub const WRITE_DATA: u16 = 0x0020;
    pub const VERIFY: u16 = 0x0040;
    /// Header and checks are plain bytes of the buffer.
    pub const RAW: u16 = 0x0080;
    /// With `RAW`: the header is a defect map.
    pub const MAP: u16 = 0x0100;
    pub const EC32: u16 = 0x0200;
    pub const C450: u16 = 0x0400;
}

/// How a sequencer job ended.
pub mod outcome {
    pub const UNFIT: u16 = 0x0001;
    pub const SHORT: u16 = 0x0002;
    pub const NO_SYNC: u16 = 0x0004;
    pub const PARITY: u16 = 0x0008;
    pub const MISMATCH: u16 = 0x0010;
    pub const NOT_FOUND: u16 = 0x0020;
    pub const ECC_ERROR: u16 = 0x0040;
    pub const SAW_SYNC: u16 = 0x0080;
    pub const BAD_HEADER: u16 = 0x0100;
}

#[cfg(test)]
mod tests {
    use headstack_spec::xy751::timing::Step;

    use super::*;
    use crate::common::Encoded;

    #[test]
    fn a_step_is_its_own_trace_number() {
        assert_eq!(Output::Pause.code(), Step::Pause as u64);
        assert_eq!(Output::SelfTest.code(), Step::SelfTest as u64);
    }
}
