//! The host side: registers and DMA, behind the two [`ports`] that either bus joins.

mod dma;
mod lanes;
pub mod ports;
mod queue;
mod registers;

use headstack_spec::xy751::iopb::controller;

use super::buffer::BufferUser;
use super::engine::RamUser;
use super::ports::{Output, OutputsIn, event, options};
use crate::common::bit_of;
use crate::prelude::*;
use dma::Dma;
use lanes::Lanes;
use ports::{RegisterPort, TransferPort};
use registers::Registers;

/// Everything that faces the host, whatever its bus.
#[derive(LogicBlock, Construct)]
pub struct HostSide {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub access: RegisterPort,
    pub transfer: TransferPort,
    pub acfail: Signal<In, Bit>,
    pub failing: Signal<Out, Bit>,
    pub busy: Signal<Out, Bit>,
    pub firmware: OutputsIn,
    pub millisecond: Signal<In, Bit>,
    pub events: Signal<Out, Bits<16>>,
    pub entry_address: Signal<Out, Bits<32>>,
    pub entry_modifier: Signal<Out, Bits<16>>,
    pub dma_code: Signal<Out, Bits<16>>,
    pub reset_request: Signal<Out, Bit>,
    pub halted: Signal<Out, Bit>,
    pub spoil_parity: Signal<Out, Bit>,
    pub buffer: BufferUser,
    pub ram: RamUser,

    registers: Registers,
    dma: Dma,
    lanes: Lanes,
    staged_options: Reg<Bits<16>>,
    options: Reg<Bits<16>>,
    /// Controller parameters A and B.
    parameters: Reg<Bits<16>>,

    #[init(bit_of(u16::from(controller::EDT) << 8))]
    edt_bit: Constant<Bits<4>>,
    #[init(bit_of(u16::from(controller::NPRM) << 8))]
    nprm_bit: Constant<Bits<4>>,
    #[init(bit_of(controller::TDT.into()))]
    tdt_bit: Constant<Bits<4>>,
    #[init(bit_of(controller::ROR.into()))]
    ror_bit: Constant<Bits<4>>,
    #[init(bit_of(options::BAD_PARITY))]
    bad_parity_bit: Constant<Bits<4>>,
    #[init(bit_of(event::RESET))]
    reset_event: Constant<Bits<4>>,
    #[init(bit_of(event::ACFAIL))]
    acfail_event: Constant<Bits<4>>,
    #[init(bit_of(event::RIO))]
    rio_event: Constant<Bits<4>>,
    #[init(bit_of(event::NORMAL_ENTRY))]
    normal_event: Constant<Bits<4>>,
    #[init(bit_of(event::PRIORITY_ENTRY))]
    priority_event: Constant<Bits<4>>,
    #[init(bit_of(event::DMA_BUSY))]
    dma_event: Constant<Bits<4>>,
}

impl Logic for HostSide {
    #[with_reset]
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, registers, dma, lanes);
        dff_setup!(self, clock, staged_options, options, parameters);
        if self.firmware.port.val() == Output::Options {
            self.staged_options.d.next = self.firmware.word.val();
        }
        if (self.firmware.port.val() == Output::Configure) & !self.registers.reset_request.val() {
            self.options.d.next = self.staged_options.q.val();
            self.parameters.d.next = self.firmware.word.val();
        }
        self.spoil_parity.next = self
            .options
            .q
            .val()
            .get_bit(self.bad_parity_bit.val().index());

        self.access.allow_user.next = self.parameters.q.val().get_bit(self.nprm_bit.val().index());
        self.access.interrupt_level.next = self.registers.interrupt_level.val();
        self.access.read_byte.next = self.registers.read_byte.val();
        OutputsIn::link(&mut self.firmware, &mut self.registers.firmware);
        self.registers.options.next = self.staged_options.q.val();
        self.registers.acfail_pin.next = self.acfail.val();
        self.registers.number.next = self.access.number.val();
        self.registers.read.next = self.access.read.val();
        self.registers.write.next = self.access.write.val();
        self.registers.read_vector.next = self.access.read_vector.val();
        self.registers.written_byte.next = self.access.written_byte.val();
        self.access.irq.next = self.registers.irq.val();
        self.failing.next = self.registers.failing.val();
        self.busy.next = self.registers.busy.val();
        self.entry_address.next = self.registers.entry_address.val();
        self.entry_modifier.next = self.registers.entry_modifier.val();
        self.reset_request.next = self.registers.reset_request.val();
        self.halted.next = self.registers.halted.val();

        self.transfer.throttle.next = self.options.q.val().get_bits::<8>(0);
        self.transfer.dead_time.next = self
            .parameters
            .q
            .val()
            .get_bits::<2>(self.tdt_bit.val().index());
        self.transfer.release_on_request.next =
            self.parameters.q.val().get_bit(self.ror_bit.val().index());
        self.transfer.start.next = self.dma.start.val();
        self.transfer.active.next = self.dma.active.val();
        self.transfer.hold_back.next = self.dma.stopping.val();
        self.transfer.timed_out.next = self.dma.timed_out.val();
        self.transfer.next_size.next = self.dma.next_size.val();
        self.transfer.last.next = self.dma.exhausted.val();

        OutputsIn::link(&mut self.firmware, &mut self.dma.firmware);
        self.dma.reset_request.next = self.registers.reset_request.val();
        self.dma.halted.next = self.registers.halted.val();
        self.dma.timeout_enabled.next = self.parameters.q.val().get_bit(self.edt_bit.val().index());
        self.dma.millisecond.next = self.millisecond.val();
        self.dma.begins.next = self.transfer.begins.val();
        self.dma.in_transfer.next = self.transfer.in_transfer.val();
        self.dma.acknowledged.next = self.transfer.acknowledged.val();
        self.dma.failed.next = self.transfer.failed.val();
        self.dma.bad_parity.next = self.lanes.bad_parity.val();
        self.dma_code.next = self.dma.code.val();
        self.transfer.address.next = self.dma.bus_address.val();
        self.transfer.modifier.next = self.dma.bus_modifier.val();
        self.transfer.write.next = self.dma.bus_write.val();

        OutputsIn::link(&mut self.firmware, &mut self.lanes.firmware);
        BufferUser::link(&mut self.buffer, &mut self.lanes.buffer);
        RamUser::link(&mut self.ram, &mut self.lanes.ram);
        self.lanes.to_memory.next = self.dma.to_memory.val();
        self.lanes.own_ram.next = self.dma.own_ram.val();
        self.lanes.advanced.next = self.dma.start.val() | self.transfer.begins.val();
        self.lanes.next_size.next = self.dma.next_size.val();
        self.lanes.exhausted.next = self.dma.exhausted.val();
        self.lanes.transferred.next =
            self.transfer.acknowledged.val() & !self.transfer.failed.val();
        self.lanes.size.next = self.transfer.size.val();
        self.lanes.bus_data.next = self.transfer.read_data.val();

        self.transfer.gathered.next = self.lanes.gathered.val();
        self.transfer.to_memory.next = self.dma.to_memory.val();

        self.events.next = bits::<16>(0)
            .replace_bit(
                self.reset_event.val().index(),
                self.registers.reset_request.val(),
            )
            .replace_bit(self.acfail_event.val().index(), self.registers.acfail.val())
            .replace_bit(self.rio_event.val().index(), self.registers.rio.val())
            .replace_bit(
                self.normal_event.val().index(),
                self.registers.normal_entry.val(),
            )
            .replace_bit(
                self.priority_event.val().index(),
                self.registers.priority_entry.val(),
            )
            .replace_bit(self.dma_event.val().index(), self.dma.busy.val());
    }
}
