//! The interpreter of channel programs (*DiskDlion.dfn*, "Overview"), as microcode.

mod finish;
mod registers;
mod transfer;

use headstack_spec::dandelion::program::{MAP_BASE, MAP_PAGE, opcode};
use headstack_spec::dandelion::{Settings, posted};

use super::instruction::{Op, Operand, Program};
use crate::common::assembler::Label;
use registers::*;

const LOW_BYTE: u16 = 0x00FF;
const HIGH_BYTE: u16 = 0xFF00;

/// The whole microprogram. It starts at address 0 after a reset, or after the host stops it.
pub fn assemble(settings: &Settings) -> Program {
    let mut code = Program::default();
    let mut writer = Writer {
        halt: code.label(),
        start_iocb: code.label(),
        fetch: code.label(),
        skip_two: code.label(),
        code,
    };
    writer.wake(settings.csb_address());
    writer.start_iocb();
    writer.interpret();
    writer.code
}

/// The program so far, and the places that many routines go to.
struct Writer {
    code: Program,
    /// Sends the accumulator as the stop word.
    halt: Label,
    /// Starts the IOCB whose virtual address is in the accumulator.
    start_iocb: Label,
    fetch: Label,
    skip_two: Label,
}

type Routine = fn(&mut Writer);

impl Writer {
    fn wake(&mut self, csb: u32) {
        let code = &mut self.code;
        let read_csb = code.label();
        code.load(0).store(SAVED_ERROR).store(HAVE_PARAMETERS);
        code.load(posted::NO_TRANSFER)
            .store(FIELD_CODE)
            .jump(read_csb);

        code.place(self.halt).op(Op::Halt);
        code.place(read_csb)
            .load((csb >> 16) as u16)
            .op(Op::SetBank);
        code.load(csb as u16)
            .op(Op::Point)
            .read()
            .jump_if_zero(self.halt);
    }

    fn start_iocb(&mut self) {
        self.code
            .place(self.start_iocb)
            .store(PROGRAM_COUNTER)
            .op(Op::HighByte);
        self.read_map_entry();
        self.code.store(IOCB_BANK).and(MAP_PAGE).store(IOCB_PAGE);
    }

    /// Fetches and decodes an instruction, leaving the pointer at its first operand.
    fn interpret(&mut self) {
        let routines: [(u16, Routine); 5] = [
            (opcode::INCREMENT, Self::increment),
            (opcode::JUMP, Self::jump),
            (opcode::LOAD_PARAMETERS, Self::load_parameters),
            (opcode::FINISH, Self::finish),
            (opcode::INITIALIZE, Self::initialize),
        ];
        let labels = routines.map(|_| self.code.label());
        let [minor, send, transfer, meaningless] = [(); 4].map(|()| self.code.label());

        self.code.place(self.fetch).load(PROGRAM_COUNTER);
        self.point_into_iocb();
        let code = &mut self.code;
        code.add(2).store(PROGRAM_COUNTER);
        code.read().and(opcode::MAJOR).jump_if_zero(minor);
        code.subtract(opcode::TRANSFER).jump_if_zero(transfer);
        code.subtract(opcode::SEND - opcode::TRANSFER)
            .jump_if_zero(send);
        code.place(meaningless).load(0).jump(self.halt);

        code.place(minor).load(Operand::Memory).and(opcode::MINOR);
        let mut subtracted = 0;
        for ((opcode, _), label) in routines.into_iter().zip(labels) {
            code.subtract(opcode - subtracted).jump_if_zero(label);
            subtracted = opcode;
        }
        code.jump(meaningless);

        code.place(self.skip_two)
            .load(PROGRAM_COUNTER)
            .add(2)
            .store(PROGRAM_COUNTER)
            .jump(self.fetch);
        code.place(send).read().op(Op::Send).jump(self.fetch);
        code.place(transfer)
            .load(HAVE_PARAMETERS)
            .jump_if_zero(self.halt);
        self.transfer();
        for ((_, routine), label) in routines.into_iter().zip(labels) {
            self.code.place(label);
            routine(self);
        }
    }

    fn increment(&mut self) {
        self.code.read();
        self.point_into_iocb();
        let code = &mut self.code;
        code.op(Op::Read)
            .op(Op::Point)
            .load(Operand::Memory)
            .add(1)
            .op(Op::Write);
        code.jump_if_zero(self.skip_two).jump(self.fetch);
    }

    fn jump(&mut self) {
        self.code.read().store(PROGRAM_COUNTER).jump(self.fetch);
    }

    fn initialize(&mut self) {
        self.code.read().and(Operand::Status).store(SAVED_ERROR);
        self.code
            .load(posted::NO_TRANSFER)
            .store(FIELD_CODE)
            .jump(self.fetch);
    }

    /// Points at the accumulator's low byte in the IOCB's page, and leaves that address in it.
    fn point_into_iocb(&mut self) {
        self.code.and(LOW_BYTE).or(IOCB_PAGE).op(Op::Point);
    }

    /// Trades the virtual page in the accumulator for its map entry, and selects its bank.
    fn read_map_entry(&mut self) {
        self.code
            .op(Op::Point)
            .load((MAP_BASE >> 16) as u16)
            .op(Op::SetBank);
        self.code.read().op(Op::SetBank);
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use headstack_spec::dandelion::timing::CHANNEL_LATENCY;

    use super::*;
    use crate::dandelion::instruction::Instruction;

    fn is_step(op: Op) -> bool {
        use Op::*;
        matches!(
            op,
            Read | Write
                | PostStatus
                | Freeze
                | Find
                | Send
                | HeaderField
                | TaggedField
                | Interrupt
                | Halt
        )
    }

    /// The lengths of the paths from `address` up to and including the next step, in instructions.
    fn paths(program: &Program, address: usize) -> BTreeSet<u64> {
        let Instruction { op, operand } = program.instructions()[address];
        let onward = match operand {
            _ if is_step(op) => return BTreeSet::from([1]),
            Operand::Address(label) if op == Op::Jump => vec![program.address_of(label)],
            Operand::Address(label) => vec![program.address_of(label), address + 1],
            _ => vec![address + 1],
        };
        let rest = onward.into_iter().flat_map(|next| paths(program, next));
        rest.map(|length| length + 1).collect()
    }

    /// Simulation sees only the paths that some test takes; this sees them all.
    #[test]
    fn the_latency_window_is_just_what_the_paths_between_steps_take() {
        let program = assemble(&Settings::default());
        let steps = (1..).zip(program.instructions());
        let starts = steps.filter(|(_, step)| is_step(step.op));
        let mut clocks = BTreeSet::new();
        for (start, last) in starts
            .map(|(start, step)| (start, step.op))
            .chain([(0, Op::Halt)])
        {
            // An interrupt's one clock is also the first of the next instruction.
            let rest = u64::from(last != Op::Interrupt);
            clocks.extend(
                paths(&program, start)
                    .iter()
                    .map(|length| 2 * length + rest),
            );
        }
        let (least, most) = (clocks.first().unwrap(), clocks.last().unwrap());
        assert_eq!(*least..=*most, CHANNEL_LATENCY);
    }
}
