//! The command engine: the processor, the timing of its steps, and its snapshot of the world.

pub mod instruction;
mod processor;
mod timebase;

use headstack_spec::xy751::Settings;

use super::drive::FindingsIn;
use super::firmware;
use super::ports::{Input, Output, Outputs};
use crate::common::{Encoded, constant};
use crate::prelude::*;
pub use instruction::RAM_BITS;
use processor::Processor;
pub use processor::{RamPort, RamUser};
use timebase::Timebase;

const PAUSE_BITS: usize = 13;
const STEP_COUNT: usize = Output::SelfTest as usize + 1;

/// Runs the firmware.
///
/// All that the firmware tests comes from a snapshot taken at a moment that the pins show. So what it
/// does never depends on how many instructions it took to get there.
#[derive(LogicBlock, Construct)]
#[new(settings: &Settings)]
pub struct Engine {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub fast_timeouts: Signal<In, Bit>,
    pub trace_step: Signal<Out, Bits<4>>,
    pub millisecond: Signal<Out, Bit>,
    pub outputs: Outputs,
    pub dma: RamPort,
    pub buffer_busy: Signal<In, Bit>,
    pub buffer_byte: Signal<In, Bits<16>>,
    pub host_events: Signal<In, Bits<16>>,
    pub entry_address: Signal<In, Bits<32>>,
    pub entry_modifier: Signal<In, Bits<16>>,
    pub dma_code: Signal<In, Bits<16>>,
    pub drive: FindingsIn,

    #[init(Processor::new(&firmware::assemble(settings)))]
    processor: Processor,
    #[init(Timebase::new(settings))]
    timebase: Timebase,
    cable_clocks: Reg<Bits<PAUSE_BITS>>,
    pause: Reg<Bits<PAUSE_BITS>>,
    timing: Reg<Bit>,
    step: Reg<Bits<4>>,
    events: Reg<Bits<16>>,
    lines: Reg<Bits<16>>,
    time: Reg<Bits<16>>,
    pulses: Reg<Bits<16>>,
    /// The entry comes from block RAM, too late in a clock to pass through the adder as well.
    held_address: Reg<Bits<32>>,
    held_modifier: Reg<Bits<16>>,
    #[init(std::array::from_fn(|number| Constant::new(Output::ALL[number])))]
    steps: [Constant<Output>; STEP_COUNT],
    #[init(std::array::from_fn(|number| constant(number as u64)))]
    step_numbers: [Constant<Bits<4>>; STEP_COUNT],
}

impl Logic for Engine {
    #[with_reset]
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, processor, timebase, step);
        dff_setup!(
            self,
            clock,
            cable_clocks,
            pause,
            timing,
            events,
            lines,
            time,
            pulses
        );
        clock!(self, clock, held_address, held_modifier);
        self.held_address.d.next = self.entry_address.val();
        self.held_modifier.d.next = self.entry_modifier.val();
        Outputs::link(&mut self.outputs, &mut self.processor.outputs);
        RamPort::link(&mut self.dma, &mut self.processor.dma);
        self.timebase.fast_pin.next = self.fast_timeouts.val();
        self.millisecond.next = self.timebase.tick.val();

        self.step.d.next = 0.into();
        for i in 1..STEP_COUNT {
            if self.processor.outputs.port.val() == self.steps[i].val() {
                self.step.d.next = self.step_numbers[i].val();
            }
        }
        self.trace_step.next = self.step.q.val();

        if self.pause.q.val().any() {
            self.pause.d.next = self.pause.q.val() - 1;
        } else if self.timing.q.val() {
            self.timing.d.next = false;
            self.events.d.next = self.host_events.val() | self.drive.events.val();
            self.lines.d.next = self.drive.lines.val();
            self.time.d.next = self.timebase.time.val();
            self.pulses.d.next = self.drive.pulses.val();
        }
        match self.processor.outputs.port.val() {
            Output::CableClocks => {
                self.cable_clocks.d.next =
                    self.processor.outputs.word.val().get_bits::<PAUSE_BITS>(0)
            }
            Output::Cable => {
                self.pause.d.next = self.cable_clocks.q.val();
                self.timing.d.next = true;
            }
            Output::Pause => {
                self.pause.d.next = self.processor.outputs.word.val().get_bits::<PAUSE_BITS>(0);
                self.timing.d.next = true;
            }
            _ => {}
        }
        self.processor.output_busy.next = self.pause.q.val().any() | self.buffer_busy.val();

        match self.processor.wanted_input.val() {
            Input::Events => self.processor.input_word.next = self.events.q.val(),
            Input::Lines => self.processor.input_word.next = self.lines.q.val(),
            Input::Time => self.processor.input_word.next = self.time.q.val(),
            Input::Pulses => self.processor.input_word.next = self.pulses.q.val(),
            Input::EntryHigh => {
                self.processor.input_word.next = self.held_address.q.val().get_bits::<16>(16)
            }
            Input::EntryLow => {
                self.processor.input_word.next = self.held_address.q.val().get_bits::<16>(0)
            }
            Input::EntryModifier => self.processor.input_word.next = self.held_modifier.q.val(),
            Input::DmaCode => self.processor.input_word.next = self.dma_code.val(),
            Input::Outcome => self.processor.input_word.next = self.drive.outcome.val(),
            Input::HeaderLow => {
                self.processor.input_word.next = self.drive.header.val().get_bits::<16>(0)
            }
            Input::HeaderHigh => {
                self.processor.input_word.next = self.drive.header.val().get_bits::<16>(16)
            }
            Input::LastPosition => {
                self.processor.input_word.next = bit_cast::<16, 8>(self.drive.last_position.val())
            }
            Input::FirstLength => self.processor.input_word.next = self.drive.first_length.val(),
            Input::LastLength => self.processor.input_word.next = self.drive.last_length.val(),
            Input::BurstOffset => self.processor.input_word.next = self.drive.burst_offset.val(),
            Input::BurstPattern => self.processor.input_word.next = self.drive.burst_pattern.val(),
            Input::BufferByte => self.processor.input_word.next = self.buffer_byte.val(),
        }
    }
}
