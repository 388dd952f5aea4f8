use super::instruction::{
    MODE_BITS, MODE_COUNT, Mode, OP_BITS, OP_COUNT, OPERAND_BITS, Op, RAM_BITS, ROM_BITS, WORD_BITS,
};
use crate::common::{Decoder, constant};
use crate::prelude::*;
use crate::xy751::ports::{
    INPUT_BITS, INPUT_COUNT, Input, OUTPUT_BITS, OUTPUT_COUNT, Output, Outputs,
};

/// DMA's way into the processor's RAM. It is granted within two clocks.
#[derive(LogicInterface, Default)]
#[join = "RamUser"]
pub struct RamPort {
    pub request: Signal<In, Bit>,
    pub write: Signal<In, Bit>,
    pub address: Signal<In, Bits<RAM_BITS>>,
    pub write_word: Signal<In, Bits<16>>,
    pub granted: Signal<Out, Bit>,
    /// In the clock after a read is granted.
    pub read_word: Signal<Out, Bits<16>>,
}

/// The other end of a [`RamPort`].
#[derive(LogicInterface, Default)]
#[join = "RamPort"]
pub struct RamUser {
    pub request: Signal<Out, Bit>,
    pub write: Signal<Out, Bit>,
    pub address: Signal<Out, Bits<RAM_BITS>>,
    pub write_word: Signal<Out, Bits<16>>,
    pub granted: Signal<In, Bit>,
    pub read_word: Signal<In, Bits<16>>,
}

#[derive(LogicState, Copy, Clone, Debug, PartialEq)]
enum Phase {
    /// After reset, while the ROM takes the first address.
    Start,
    /// The ROM's word is on its way to `instruction`, and no other instruction hides that.
    Fetch,
    Decode,
    Execute,
    Wait,
}

/// A 16-bit processor that takes two clocks for an instruction, and three for a jump through RAM.
///
/// It reads its RAM only in the first and writes only in the second, so DMA never has to stall it.
/// The ROM is slow, so the next address is chosen in the first, and its word has the second to arrive.
#[derive(LogicBlock, Construct)]
#[new(program: &[u64])]
pub struct Processor {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub outputs: Outputs,
    /// The output last sent to has not done.
    pub output_busy: Signal<In, Bit>,
    pub wanted_input: Signal<Out, Input>,
    pub input_word: Signal<In, Bits<16>>,
    pub dma: RamPort,

    #[init(Rom::new(program))]
    rom: Rom<WORD_BITS, ROM_BITS>,
    ram: Ram<16, RAM_BITS>,
    op_decoder: Decoder<Op, OP_BITS, OP_COUNT>,
    mode_decoder: Decoder<Mode, MODE_BITS, MODE_COUNT>,
    input_decoder: Decoder<Input, INPUT_BITS, INPUT_COUNT>,
    output_decoder: Decoder<Output, OUTPUT_BITS, OUTPUT_COUNT>,
    phase: Reg<Phase>,
    address: Reg<Bits<ROM_BITS>>,
    instruction: Reg<Bits<WORD_BITS>>,
    link: Reg<Bits<ROM_BITS>>,
    jumps_through_ram: Reg<Bit>,
    op: Reg<Op>,
    from_ram: Reg<Bit>,
    from_input: Reg<Bit>,
    chosen_input: Reg<Input>,
    ram_address: Reg<Bits<RAM_BITS>>,
    port: Reg<Output>,
    accumulator: Reg<Bits<16>>,
    carry: Reg<Bit>,
    index: Reg<Bits<RAM_BITS>>,

    decoding: Signal<Local, Bit>,
    effective_address: Signal<Local, Bits<RAM_BITS>>,
    /// The RAM's word comes late, so it meets one gate and then the adder, which ends every operation.
    /// These are the source and the addend as if that word were zero, and the bits that its ones flip.
    early_source: Signal<Local, Bits<16>>,
    early_addend: Signal<Local, Bits<16>>,
    ram_flips: Signal<Local, Bits<16>>,
    computes: Signal<Local, Bit>,
    is_sum: Signal<Local, Bit>,
    augend: Signal<Local, Bits<16>>,
    addend: Signal<Local, Bits<16>>,
    carry_in: Signal<Local, Bit>,
    sum: Signal<Local, Bits<18>>,
    jump: Signal<Local, Bit>,
    storing: Signal<Local, Bit>,
    following: Signal<Local, Bits<ROM_BITS>>,
    next_address: Signal<Local, Bits<ROM_BITS>>,
    #[init(constant(OPERAND_BITS as u64))]
    mode_at: Constant<Bits<5>>,
    #[init(constant((OPERAND_BITS + MODE_BITS) as u64))]
    op_at: Constant<Bits<5>>,
}

impl Logic for Processor {
    #[with_reset]
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(
            self,
            clock,
            phase,
            address,
            link,
            op,
            from_ram,
            instruction,
            jumps_through_ram,
            ram_address,
            port
        );
        dff_setup!(
            self,
            clock,
            from_input,
            chosen_input,
            accumulator,
            carry,
            index
        );

        // Decode. Only a decoding clock's results are ever used, so most need no enable.
        self.instruction.d.next = self.rom.data.val();
        self.decoding.next = self.phase.q.val() == Phase::Decode;
        self.op_decoder.code.next = self
            .instruction
            .q
            .val()
            .get_bits::<OP_BITS>(self.op_at.val().index());
        self.mode_decoder.code.next = self
            .instruction
            .q
            .val()
            .get_bits::<MODE_BITS>(self.mode_at.val().index());
        self.input_decoder.code.next = self.instruction.q.val().get_bits::<INPUT_BITS>(0);
        self.output_decoder.code.next = self.instruction.q.val().get_bits::<OUTPUT_BITS>(0);
        self.chosen_input.d.next = self.input_decoder.variant.val();
        self.from_input.d.next = false;
        self.op.d.next = self.op_decoder.variant.val();
        self.effective_address.next = self.instruction.q.val().get_bits::<RAM_BITS>(0);
        self.from_ram.d.next = false;
        match self.mode_decoder.variant.val() {
            Mode::Literal => {}
            Mode::Address => self.from_ram.d.next = true,
            Mode::Indexed => {
                self.from_ram.d.next = true;
                self.effective_address.next =
                    self.instruction.q.val().get_bits::<RAM_BITS>(0) | self.index.q.val();
            }
            Mode::Input => self.from_input.d.next = true,
        }
        self.ram_address.d.next = self.effective_address.val();
        self.port.d.next = Output::Nothing;
        if self.decoding.val()
            & ((self.op_decoder.variant.val() == Op::Send)
                | (self.op_decoder.variant.val() == Op::SendAndWait))
        {
            self.port.d.next = self.output_decoder.variant.val();
        }

        // The next address. The last instruction has left its accumulator and carry.
        match self.op_decoder.variant.val() {
            Op::Jump => self.jump.next = true,
            Op::Call => self.jump.next = true,
            Op::JumpIfZero => self.jump.next = !self.accumulator.q.val().any(),
            Op::JumpUnlessZero => self.jump.next = self.accumulator.q.val().any(),
            Op::JumpIfCarry => self.jump.next = self.carry.q.val(),
            Op::JumpUnlessCarry => self.jump.next = !self.carry.q.val(),
            _ => self.jump.next = false,
        }
        self.following.next = self.address.q.val() + 1;
        self.next_address.next = self.address.q.val();
        if self.jumps_through_ram.q.val() {
            self.next_address.next = self.ram.read_data.val().get_bits::<ROM_BITS>(0);
        } else if self.decoding.val() & self.jump.val() {
            self.next_address.next = self.instruction.q.val().get_bits::<ROM_BITS>(0);
        } else if self.decoding.val() {
            self.next_address.next = self.following.val();
        }
        self.jumps_through_ram.d.next = self.decoding.val()
            & self.jump.val()
            & (self.mode_decoder.variant.val() != Mode::Literal);
        if self.decoding.val() & (self.op_decoder.variant.val() == Op::Call) {
            self.link.d.next = self.following.val();
        }
        self.address.d.next = self.next_address.val();
        self.rom.clock.next = self.clock.val();
        self.rom.address.next = self.next_address.val();

        // Execute.
        self.wanted_input.next = self.chosen_input.q.val();
        self.early_source.next = self.instruction.q.val().get_bits::<OPERAND_BITS>(0);
        self.ram_flips.next = 0.into();
        if self.from_input.q.val() {
            self.early_source.next = self.input_word.val();
        } else if self.from_ram.q.val() {
            self.early_source.next = 0.into();
            self.ram_flips.next = 0xFFFF.into();
        }
        self.augend.next = 0.into();
        self.early_addend.next = self.early_source.val();
        self.carry_in.next = false;
        self.is_sum.next = (self.op.q.val() == Op::Add)
            | (self.op.q.val() == Op::AddWithCarry)
            | (self.op.q.val() == Op::Subtract);
        if self.is_sum.val() {
            self.augend.next = self.accumulator.q.val();
        }
        self.computes.next = true;
        match self.op.q.val() {
            Op::Load => {}
            Op::Add => {}
            Op::AddWithCarry => self.carry_in.next = self.carry.q.val(),
            Op::Subtract => {
                self.early_addend.next = !self.early_source.val();
                self.carry_in.next = true;
            }
            Op::And => {
                self.early_addend.next = self.accumulator.q.val() & self.early_source.val();
                self.ram_flips.next = self.ram_flips.val() & self.accumulator.q.val();
            }
            Op::Or => {
                self.early_addend.next = self.accumulator.q.val() | self.early_source.val();
                self.ram_flips.next = self.ram_flips.val() & !self.accumulator.q.val();
            }
            Op::Xor => self.early_addend.next = self.accumulator.q.val() ^ self.early_source.val(),
            Op::ShiftRight => self.early_addend.next = self.accumulator.q.val() >> 1,
            Op::SwapBytes => {
                self.early_addend.next =
                    (self.accumulator.q.val() >> 8) | (self.accumulator.q.val() << 8)
            }
            _ => self.computes.next = false,
        }
        self.addend.next =
            self.early_addend.val() ^ (self.ram.read_data.val() & self.ram_flips.val());
        // The carry comes in through a bit below the word and turns to a borrow in one above it, so
        // that one adder does.
        self.sum.next = (bit_cast::<18, 16>(self.augend.val()) << 1)
            .replace_bit(0, true)
            .replace_bit(17, self.op.q.val() == Op::Subtract)
            + (bit_cast::<18, 16>(self.addend.val()) << 1).replace_bit(0, self.carry_in.val());
        self.storing.next = false;
        match self.phase.q.val() {
            Phase::Start => self.phase.d.next = Phase::Fetch,
            Phase::Fetch => self.phase.d.next = Phase::Decode,
            Phase::Decode => self.phase.d.next = Phase::Execute,
            Phase::Execute => {
                self.phase.d.next = Phase::Decode;
                if self.computes.val() {
                    self.accumulator.d.next = self.sum.val().get_bits::<16>(1);
                }
                if self.is_sum.val() {
                    self.carry.d.next = self.sum.val().get_bit(17);
                }
                match self.op.q.val() {
                    Op::Store => self.storing.next = true,
                    Op::Index => self.index.d.next = self.addend.val().get_bits::<RAM_BITS>(0),
                    Op::StoreLink => self.storing.next = true,
                    Op::SendAndWait => self.phase.d.next = Phase::Wait,
                    _ => {}
                }
                if self.jumps_through_ram.q.val() {
                    self.phase.d.next = Phase::Fetch;
                }
            }
            Phase::Wait => {
                if !self.output_busy.val() {
                    self.phase.d.next = Phase::Decode;
                }
            }
        }
        self.outputs.port.next = self.port.q.val();
        self.outputs.word.next = self.accumulator.q.val();

        // The RAM, and DMA's share of it.
        self.ram.clock.next = self.clock.val();
        self.ram.read_address.next = self.dma.address.val();
        if self.decoding.val() {
            self.ram.read_address.next = self.effective_address.val();
        }
        if self.phase.q.val() == Phase::Execute {
            self.ram.write_enable.next = self.storing.val();
            self.ram.write_address.next = self.ram_address.q.val();
            self.ram.write_data.next = self.accumulator.q.val();
            if self.op.q.val() == Op::StoreLink {
                self.ram.write_data.next = bit_cast::<16, ROM_BITS>(self.link.q.val());
            }
            self.dma.granted.next = self.dma.request.val() & !self.dma.write.val();
        } else {
            self.ram.write_enable.next = self.dma.request.val() & self.dma.write.val();
            self.ram.write_address.next = self.dma.address.val();
            self.ram.write_data.next = self.dma.write_word.val();
            self.dma.granted.next =
                self.dma.request.val() & (self.dma.write.val() | !self.decoding.val());
        }
        self.dma.read_word.next = self.ram.read_data.val();
    }
}
