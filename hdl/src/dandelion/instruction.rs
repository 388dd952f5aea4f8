//! The channel sequencer's instruction set: an accumulator, 32 scratch registers, and operations
//! that each take one step of a channel program.

use crate::common::assembler::{Assembler, Label};
use crate::common::{Encoded, encoded};
use crate::prelude::*;

pub const ADDRESS_BITS: usize = 9;
pub const REGISTER_BITS: usize = 5;

/// From the top, a ROM word is a bit that clears the flags, an operation, a source and an operand.
pub const OPERAND_BITS: usize = 16;
pub const SOURCE_BITS: usize = 2;
pub const OP_BITS: usize = 5;
/// The operation implies this bit, which makes the word whole bytes. On an iCE40, Yosys 0.71 lets a block
/// RAM's unused bit spoil a used one.
pub const CLEARS_BIT: usize = OP_BITS + SOURCE_BITS + OPERAND_BITS;
pub const WORD_BITS: usize = CLEARS_BIT + 1;

encoded! {
    Op, OP_COUNT {
        // The accumulator with the source.
        Load,
        Add,
        And,
        Or,
        /// Moves the accumulator's high byte down.
        HighByte,
        // The accumulator to a register.
        Store,
        Point,
        SetBank,
        SetCount,
        // Jumps, on the accumulator if on anything.
        Jump,
        JumpIfZero,
        JumpUnlessZero,
        JumpIfMemoryError,
        // Steps, which take their word from the accumulator and wait for their end.
        Read,
        Write,
        /// A write that also tells the control register to keep the host's next start.
        PostStatus,
        /// A control word that leaves the flags.
        Freeze,
        /// A control word that clears them.
        Find,
        Send,
        HeaderField,
        TaggedField,
        Interrupt,
        /// The stop word. The next instruction runs when the channel wakes.
        Halt,
    }
}

encoded! {
    Source, SOURCE_COUNT {
        Literal,
        Scratch,
        Memory,
        Status,
    }
}

/// A scratch register.
#[derive(Clone, Copy, Debug)]
pub struct Register(pub u16);

#[derive(Clone, Copy, Debug)]
pub enum Operand {
    Literal(u16),
    Scratch(Register),
    /// The word that the latest read gave.
    Memory,
    /// The live status, as it stood when the latest step ended.
    Status,
    Address(Label),
}

impl From<u16> for Operand {
    fn from(value: u16) -> Self {
        Self::Literal(value)
    }
}

impl From<Register> for Operand {
    fn from(register: Register) -> Self {
        Self::Scratch(register)
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Instruction {
    pub op: Op,
    pub operand: Operand,
}

pub type Program = Assembler<Instruction>;

impl Program {
    /// An operation that has no operand.
    pub fn op(&mut self, op: Op) -> &mut Self {
        self.with(op, 0)
    }

    fn with(&mut self, op: Op, operand: impl Into<Operand>) -> &mut Self {
        self.emit(Instruction {
            op,
            operand: operand.into(),
        })
    }

    pub fn load(&mut self, source: impl Into<Operand>) -> &mut Self {
        self.with(Op::Load, source)
    }

    pub fn add(&mut self, source: impl Into<Operand>) -> &mut Self {
        self.with(Op::Add, source)
    }

    pub fn subtract(&mut self, value: u16) -> &mut Self {
        self.add(value.wrapping_neg())
    }

    pub fn and(&mut self, source: impl Into<Operand>) -> &mut Self {
        self.with(Op::And, source)
    }

    pub fn or(&mut self, source: impl Into<Operand>) -> &mut Self {
        self.with(Op::Or, source)
    }

    pub fn store(&mut self, register: Register) -> &mut Self {
        assert!(register.0 >> REGISTER_BITS == 0, "there is no {register:?}");
        self.with(Op::Store, register)
    }

    /// Reads the word at the pointer into the accumulator.
    pub fn read(&mut self) -> &mut Self {
        self.op(Op::Read).load(Operand::Memory)
    }

    pub fn jump(&mut self, target: Label) -> &mut Self {
        self.with(Op::Jump, Operand::Address(target))
    }

    pub fn jump_if_zero(&mut self, target: Label) -> &mut Self {
        self.with(Op::JumpIfZero, Operand::Address(target))
    }

    pub fn jump_unless_zero(&mut self, target: Label) -> &mut Self {
        self.with(Op::JumpUnlessZero, Operand::Address(target))
    }

    pub fn jump_if_memory_error(&mut self, target: Label) -> &mut Self {
        self.with(Op::JumpIfMemoryError, Operand::Address(target))
    }

    /// The ROM's contents.
    pub fn words(&self) -> Vec<u64> {
        assert!(
            self.instructions().len() <= 1 << ADDRESS_BITS,
            "the microcode outgrows its ROM"
        );
        let encode = |&Instruction { op, operand }: &Instruction| {
            let (source, value) = match operand {
                Operand::Literal(value) => (Source::Literal, u64::from(value)),
                Operand::Scratch(register) => (Source::Scratch, u64::from(register.0)),
                Operand::Memory => (Source::Memory, 0),
                Operand::Status => (Source::Status, 0),
                Operand::Address(label) => (Source::Literal, self.address_of(label) as u64),
            };
            let clears = matches!(op, Op::Find | Op::Send | Op::HeaderField | Op::TaggedField);
            let kind = op.code() << SOURCE_BITS | source.code();
            u64::from(clears) << CLEARS_BIT | kind << OPERAND_BITS | value
        };
        self.instructions().iter().map(encode).collect()
    }
}
