use std::ops::RangeInclusive;

use headstack_spec::wishbone::cray::{DONE, FLAGS, INTERRUPT, MEMORY_ERROR};

use super::super::host::{IopEnd, MemoryEnd};
use crate::common::{bit_of, constant};
use crate::prelude::*;
use crate::wishbone::{MasterPins, Slave, SlavePins};

/// Stands for the IOP: an access is a function, and a burst of four parcels is one 64-bit cycle.
///
/// The controller takes a burst as stored when it has sent it, which is before its cycle begins. So
/// the end of a transfer shows only once no burst is on its way.
#[derive(LogicBlock, Construct)]
#[new(reading_functions: RangeInclusive<u8>)]
pub struct Bridge {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub wbs: SlavePins<7, 16>,
    pub wbm: MasterPins<14, 64, 8>,
    pub iop: IopEnd,
    pub mem: MemoryEnd,
    pub irq: Signal<Out, Bits<4>>,
    pub busy: Signal<Out, Bits<4>>,
    pub done: Signal<Out, Bits<4>>,

    slave: Slave<7, 16>,
    /// An access lasts four clocks, which keeps functions six apart, as the DCU-5 needs.
    waited: Reg<Bits<2>>,
    shown_busy: Reg<Bits<4>>,
    shown_done: Reg<Bits<4>>,
    shown_interrupt: Reg<Bits<4>>,
    cycling: Reg<Bit>,
    writing: Reg<Bit>,
    /// A burst for memory has been acknowledged, and is not yet stored.
    posted: Reg<Bit>,
    failed: Reg<Bit>,
    address: Reg<Bits<14>>,
    word: Reg<Bits<64>>,
    beat: Reg<Bits<2>>,
    is_function: Signal<Local, Bit>,
    is_readable: Signal<Local, Bit>,
    accepts: Signal<Local, Bit>,

    #[init(constant(reading_functions.map(|function| 1_u16 << function).sum::<u16>()))]
    readable: Constant<Bits<16>>,
    #[init(constant(FLAGS))]
    at_flags: Constant<Bits<7>>,
    #[init(bit_of(DONE))]
    done_bit: Constant<Bits<4>>,
    #[init(bit_of(INTERRUPT))]
    interrupt_bit: Constant<Bits<4>>,
    #[init(bit_of(MEMORY_ERROR))]
    error_bit: Constant<Bits<4>>,
}

impl Logic for Bridge {
    #[with_reset]
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, slave, shown_busy, shown_done, shown_interrupt);
        dff_setup!(self, clock, waited, cycling, writing, posted, failed);
        dff_setup!(self, clock, address, word, beat);

        // A read issues only a function that reads, so that a dump of these addresses starts nothing.
        SlavePins::<7, 16>::link(&mut self.wbs, &mut self.slave.pins);
        self.iop.channel.next = self.slave.address.val().get_bits::<2>(4);
        self.iop.function.next = self.slave.address.val().get_bits::<4>(0);
        self.iop.accumulator_i.next = self.slave.written.val();
        self.is_function.next = !self.slave.address.val().get_bit(6);
        self.is_readable.next =
            self.is_function.val() & self.readable.val().get_bit(self.iop.function.val().index());
        self.iop.strobe.next = (self.slave.writes.val() & self.is_function.val())
            | (self.slave.reads.val() & self.is_readable.val());
        if self.slave.busy.val() {
            self.waited.d.next = self.waited.q.val() + 1;
        }
        self.slave.finish.next = self.waited.q.val().all();
        self.slave.answer.next = 0.into();
        if self.is_readable.val() {
            self.slave.answer.next = self.iop.accumulator_o.val();
        } else if self.slave.address.val() == self.at_flags.val() {
            self.slave.answer.next = (bit_cast::<16, 4>(self.shown_busy.q.val())
                | (bit_cast::<16, 4>(self.shown_done.q.val()) << self.done_bit.val())
                | (bit_cast::<16, 4>(self.shown_interrupt.q.val()) << self.interrupt_bit.val()))
            .replace_bit(self.error_bit.val().index(), self.failed.q.val());
        }

        self.shown_busy.d.next = self.iop.busy.val();
        self.shown_done.d.next = self.iop.done.val();
        self.shown_interrupt.d.next = self.iop.interrupt.val();
        if self.posted.q.val() {
            self.shown_busy.d.next = self.iop.busy.val() | self.shown_busy.q.val();
            self.shown_done.d.next = self.iop.done.val() & self.shown_done.q.val();
            self.shown_interrupt.d.next = self.iop.interrupt.val() & self.shown_interrupt.q.val();
        }
        self.busy.next = self.shown_busy.q.val();
        self.done.next = self.shown_done.q.val();
        self.irq.next = self.shown_interrupt.q.val();
        if self.failed.q.val() {
            self.irq.next = 0b1111.into();
        }

        // The controller knows no memory error, so after one no burst moves and it finds its data late.
        self.accepts.next = self.mem.request.val()
            & !self.cycling.q.val()
            & !self.posted.q.val()
            & !self.failed.q.val();
        self.mem.ack.next = self.accepts.val() & self.mem.write.val();
        if self.accepts.val() {
            self.address.d.next = self.mem.address.val().get_bits::<14>(2);
            self.writing.d.next = self.mem.write.val();
            self.posted.d.next = self.mem.write.val();
            self.cycling.d.next = !self.mem.write.val();
        }
        if self.mem.parcel.val() {
            self.word.d.next =
                (self.word.q.val() << 16) | bit_cast::<64, 16>(self.mem.write_data.val());
            self.beat.d.next = self.beat.q.val() + 1;
            self.cycling.d.next = self.writing.q.val() & self.beat.q.val().all();
        }
        if self.cycling.q.val() & self.wbm.err_i.val() {
            self.cycling.d.next = false;
            self.failed.d.next = true;
        } else if self.cycling.q.val() & self.wbm.ack_i.val() {
            self.cycling.d.next = false;
            self.posted.d.next = false;
            if !self.writing.q.val() {
                self.word.d.next = self.wbm.dat_i.val();
                self.mem.ack.next = true;
            }
        }
        self.mem.read_data.next = self.word.q.val().get_bits::<16>(48);
        self.wbm.cyc_o.next = self.cycling.q.val();
        self.wbm.stb_o.next = self.cycling.q.val();
        self.wbm.we_o.next = self.writing.q.val();
        self.wbm.adr_o.next = self.address.q.val();
        self.wbm.sel_o.next = 0xFF.into();
        self.wbm.dat_o.next = self.word.q.val();
    }
}
