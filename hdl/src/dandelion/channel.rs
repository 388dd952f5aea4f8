use headstack_spec::dandelion::Settings;

use super::instruction::{
    ADDRESS_BITS, CLEARS_BIT, OP_BITS, OP_COUNT, OPERAND_BITS, Op, REGISTER_BITS, SOURCE_BITS,
    SOURCE_COUNT, Source, WORD_BITS,
};
use super::microcode;
use crate::common::{Decoder, constant};
use crate::prelude::*;

const HOLD_BITS: usize = 10;

#[derive(LogicState, Copy, Clone, Debug, PartialEq)]
enum Phase {
    Decode,
    Execute,
    AwaitMemory,
    AwaitWakeUp,
    AwaitField,
}

/// The sequencer that runs the microcode, at two clocks an instruction.
///
/// Each strobe is high for one clock, and gives `value` to the block that it names.
#[derive(LogicBlock, Construct)]
#[new(settings: &Settings)]
pub struct Channel {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub running: Signal<In, Bit>,
    /// Drop everything, and start from address 0 when `running` returns.
    pub stop: Signal<In, Bit>,
    pub status: Signal<In, Bits<16>>,
    pub value: Signal<Out, Bits<16>>,

    pub point: Signal<Out, Bit>,
    pub set_bank: Signal<Out, Bit>,
    pub read: Signal<Out, Bit>,
    pub write: Signal<Out, Bit>,
    /// With `write`: the word is a posted status.
    pub posting: Signal<Out, Bit>,
    pub memory_done: Signal<In, Bit>,
    pub memory_word: Signal<In, Bits<16>>,
    pub memory_error: Signal<In, Bit>,

    pub load_control: Signal<Out, Bit>,
    pub clear_flags: Signal<Out, Bit>,
    pub halt: Signal<Out, Bit>,
    pub wake_up: Signal<In, Bit>,

    pub set_count: Signal<Out, Bit>,
    pub start_field: Signal<Out, Bit>,
    pub start_header: Signal<Out, Bit>,
    /// The field, or its last memory access, is still going.
    pub field_busy: Signal<In, Bit>,
    pub field_ended: Signal<Out, Bit>,

    pub irq: Signal<Out, Bit>,
    pub irq_mask: Signal<Out, Bits<16>>,

    #[init(Rom::new(&microcode::assemble(settings).words()))]
    rom: Rom<WORD_BITS, ADDRESS_BITS>,
    scratch: Ram<16, REGISTER_BITS>,
    op_decoder: Decoder<Op, OP_BITS, OP_COUNT>,
    source_decoder: Decoder<Source, SOURCE_BITS, SOURCE_COUNT>,
    phase: Reg<Phase>,
    address: Reg<Bits<ADDRESS_BITS>>,
    op: Reg<Op>,
    clears: Reg<Bit>,
    source: Reg<Source>,
    operand: Reg<Bits<OPERAND_BITS>>,
    accumulator: Reg<Bits<16>>,
    status_at_step_end: Reg<Bits<16>>,
    hold: Reg<Bits<HOLD_BITS>>,
    interrupting: Reg<Bit>,
    interrupt_mask: Reg<Bits<16>>,

    fetched: Signal<Local, Bits<16>>,
    jump: Signal<Local, Bit>,
    step_ends: Signal<Local, Bit>,
    next_address: Signal<Local, Bits<ADDRESS_BITS>>,
    #[init(constant(OPERAND_BITS as u64))]
    source_at: Constant<Bits<5>>,
    #[init(constant((OPERAND_BITS + SOURCE_BITS) as u64))]
    op_at: Constant<Bits<5>>,
    #[init(constant(CLEARS_BIT as u64))]
    clears_at: Constant<Bits<5>>,
    #[init(constant(settings.send_hold_clocks()))]
    send_hold: Constant<Bits<HOLD_BITS>>,
}

impl Logic for Channel {
    #[with_reset]
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(
            self,
            clock,
            phase,
            address,
            op,
            clears,
            source,
            operand,
            accumulator,
            status_at_step_end
        );
        dff_setup!(self, clock, hold, interrupting, interrupt_mask);

        // Decode. The ROM's word stands for as long as `address` does.
        self.rom.clock.next = self.clock.val();
        self.op_decoder.code.next = self
            .rom
            .data
            .val()
            .get_bits::<OP_BITS>(self.op_at.val().index());
        self.source_decoder.code.next = self
            .rom
            .data
            .val()
            .get_bits::<SOURCE_BITS>(self.source_at.val().index());
        self.op.d.next = self.op_decoder.variant.val();
        self.clears.d.next = self.rom.data.val().get_bit(self.clears_at.val().index());
        self.source.d.next = self.source_decoder.variant.val();
        self.operand.d.next = self.rom.data.val().get_bits::<OPERAND_BITS>(0);
        self.scratch.clock.next = self.clock.val();
        self.scratch.read_address.next = self.rom.data.val().get_bits::<REGISTER_BITS>(0);
        self.scratch.write_address.next = self.operand.q.val().get_bits::<REGISTER_BITS>(0);
        self.scratch.write_data.next = self.accumulator.q.val();
        match self.source.q.val() {
            Source::Literal => self.fetched.next = self.operand.q.val(),
            Source::Scratch => self.fetched.next = self.scratch.read_data.val(),
            Source::Memory => self.fetched.next = self.memory_word.val(),
            Source::Status => self.fetched.next = self.status_at_step_end.q.val(),
        }

        self.scratch.write_enable.next = false;
        self.point.next = false;
        self.set_bank.next = false;
        self.set_count.next = false;
        self.jump.next = false;
        self.read.next = false;
        self.write.next = false;
        self.posting.next = false;
        self.load_control.next = false;
        self.clear_flags.next = false;
        self.halt.next = false;
        self.start_field.next = false;
        self.start_header.next = self.op.q.val() == Op::HeaderField;
        self.interrupting.d.next = false;
        if self.hold.q.val().any() {
            self.hold.d.next = self.hold.q.val() - 1;
        }

        // Execute: what stays inside the core, and may go ahead even under a stop.
        self.next_address.next = self.address.q.val();
        if self.phase.q.val() == Phase::Execute {
            self.phase.d.next = Phase::Decode;
            match self.op.q.val() {
                Op::Load => self.accumulator.d.next = self.fetched.val(),
                Op::Add => self.accumulator.d.next = self.accumulator.q.val() + self.fetched.val(),
                Op::And => self.accumulator.d.next = self.accumulator.q.val() & self.fetched.val(),
                Op::Or => self.accumulator.d.next = self.accumulator.q.val() | self.fetched.val(),
                Op::HighByte => self.accumulator.d.next = self.accumulator.q.val() >> 8,
                Op::Store => self.scratch.write_enable.next = true,
                Op::Point => self.point.next = true,
                Op::SetBank => self.set_bank.next = true,
                Op::SetCount => self.set_count.next = true,
                Op::Jump => self.jump.next = true,
                Op::JumpIfZero => self.jump.next = !self.accumulator.q.val().any(),
                Op::JumpUnlessZero => self.jump.next = self.accumulator.q.val().any(),
                Op::JumpIfMemoryError => self.jump.next = self.memory_error.val(),
                _ => {}
            }
            if self.jump.val() {
                self.next_address.next = self.operand.q.val().get_bits::<ADDRESS_BITS>(0);
            } else {
                self.next_address.next = self.address.q.val() + 1;
            }
        }

        // Execute: the steps.
        if (self.phase.q.val() == Phase::Execute) & !self.stop.val() {
            self.read.next = self.op.q.val() == Op::Read;
            self.posting.next = self.op.q.val() == Op::PostStatus;
            self.write.next = (self.op.q.val() == Op::Write) | self.posting.val();
            self.start_field.next =
                (self.op.q.val() == Op::HeaderField) | (self.op.q.val() == Op::TaggedField);
            self.halt.next = self.op.q.val() == Op::Halt;
            self.clear_flags.next = self.clears.q.val();
            self.load_control.next =
                (self.op.q.val() == Op::Freeze) | self.clear_flags.val() | self.halt.val();
            if self.read.val() | self.write.val() {
                self.phase.d.next = Phase::AwaitMemory;
            } else if self.start_field.val() {
                self.phase.d.next = Phase::AwaitField;
            } else if self.load_control.val() & !self.halt.val() {
                self.phase.d.next = Phase::AwaitWakeUp;
            }
            if self.op.q.val() == Op::Interrupt {
                self.interrupting.d.next = true;
                self.interrupt_mask.d.next = self.accumulator.q.val();
            }
            if self.op.q.val() == Op::Send {
                self.hold.d.next = self.send_hold.val();
            }
        }

        self.field_ended.next = (self.phase.q.val() == Phase::AwaitField) & !self.field_busy.val();
        self.step_ends.next = self.field_ended.val()
            | ((self.phase.q.val() == Phase::AwaitMemory) & self.memory_done.val())
            | ((self.phase.q.val() == Phase::AwaitWakeUp)
                & self.wake_up.val()
                & !self.hold.q.val().any());
        if self.step_ends.val() {
            self.phase.d.next = Phase::Decode;
            self.status_at_step_end.d.next = self.status.val();
        }
        if (self.phase.q.val() == Phase::Decode) & self.running.val() {
            self.phase.d.next = Phase::Execute;
        }

        self.rom.address.next = self.next_address.val();
        self.address.d.next = self.next_address.val();
        // The ROM catches up in the dormant clock that must follow.
        if self.stop.val() {
            self.phase.d.next = Phase::Decode;
            self.address.d.next = 0.into();
            self.hold.d.next = 0.into();
        }

        self.value.next = self.accumulator.q.val();
        self.irq.next = self.interrupting.q.val();
        self.irq_mask.next = self.interrupt_mask.q.val();
    }
}
