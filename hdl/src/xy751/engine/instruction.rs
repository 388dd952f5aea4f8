//! The processor's instruction set: an accumulator with a carry, an index register, and a link.

use crate::common::{Encoded, encoded};
use crate::prelude::*;

pub const ROM_BITS: usize = 13;
pub const RAM_BITS: usize = 11;

/// From the top, a ROM word is an operation, a mode and an operand.
pub const OPERAND_BITS: usize = 16;
pub const MODE_BITS: usize = 2;
pub const OP_BITS: usize = 5;
pub const WORD_BITS: usize = OP_BITS + MODE_BITS + OPERAND_BITS;

encoded! {
    Op, OP_COUNT {
        // The accumulator with the source. Only the three sums change the carry.
        Load,
        Add,
        AddWithCarry,
        /// Leaves the carry set if the source was the greater.
        Subtract,
        And,
        Or,
        Xor,
        ShiftRight,
        SwapBytes,
        Store,
        /// Loads the index register from the source.
        Index,
        /// Stores the address after the latest `Call`. There is no stack.
        StoreLink,
        // Each goes to the source.
        Jump,
        JumpIfZero,
        JumpUnlessZero,
        JumpIfCarry,
        JumpUnlessCarry,
        Call,
        /// Sends the accumulator to the output that the operand names.
        Send,
        /// The same, and then waits until that output has done.
        SendAndWait,
    }
}

encoded! {
    /// What the operand is.
    Mode, MODE_COUNT {
        Literal,
        Address,
        /// An address to OR with the index register.
        Indexed,
        Input,
    }
}

pub fn encode(op: Op, mode: Mode, operand: u16) -> u64 {
    ((op.code() << MODE_BITS | mode.code()) << OPERAND_BITS) | u64::from(operand)
}
