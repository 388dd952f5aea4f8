use headstack_spec::dandelion::{Settings, status};
use headstack_spec::wishbone::dandelion::{BUS_ERROR, CONTROL, TEST, WAKEUPS};

use super::top::{Dandelion, DrivePins};
use crate::common::{bit_of, constant};
use crate::prelude::*;
use crate::shugart::{MfmPins, NrzPins};
use crate::wishbone::{MasterPins, Slave, SlavePins};

/// The Xerox Dandelion's rigid disk controller on Wishbone B4, for SA1000, Q2000 and SA4000 drives.
#[derive(LogicBlock, Construct)]
#[new(settings: &Settings)]
pub struct DandelionOnWishbone {
    pub clock: Signal<In, Clock>,
    /// Synchronous. Hold it for 1 us, so that it reaches the domain of `nrz_clock`.
    pub reset: Signal<In, Bit>,
    pub wbs: SlavePins<2, 16>,
    pub wbm: MasterPins<20, 16, 2>,
    /// With ACK: the word has bad parity, which is a memory error. It may be tied low.
    pub wbm_tgd_i: Signal<In, Bit>,
    /// A wake-up is pending, or ERR has stopped the channel.
    pub irq: Signal<Out, Bit>,
    /// This and the next three are for lamps and a scope, and may be left open. A mask joins the wake-ups.
    pub wakeup: Signal<Out, Bit>,
    pub status: Signal<Out, Bits<16>>,
    pub sector_pin: Signal<Out, Bit>,
    pub control_loaded: Signal<Out, Bit>,
    /// Refuses every write. It may be a switch.
    pub write_protect: Signal<In, Bit>,
    pub drive: DrivePins,
    pub mfm: MfmPins,
    pub nrz: NrzPins,

    slave: Slave<2, 16>,
    #[init(Dandelion::new(settings))]
    core: Dandelion,
    wakeups: Reg<Bits<16>>,
    bus_error: Reg<Bit>,
    uncleared: Signal<Local, Bits<16>>,

    #[init(constant(CONTROL))]
    at_control: Constant<Bits<2>>,
    #[init(constant(TEST))]
    at_test: Constant<Bits<2>>,
    #[init(constant(WAKEUPS))]
    at_wakeups: Constant<Bits<2>>,
    #[init(bit_of(status::SECTOR_OR_TAG))]
    sector_bit: Constant<Bits<4>>,
    #[init(bit_of(BUS_ERROR))]
    error_bit: Constant<Bits<4>>,
}

impl Logic for DandelionOnWishbone {
    #[with_reset]
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, slave, core, wakeups);
        dff_setup!(self, clock, bus_error);
        SlavePins::<2, 16>::link(&mut self.wbs, &mut self.slave.pins);
        self.slave.finish.next = true;
        self.slave.answer.next = 0.into();
        self.core.control_write.next = false;
        self.core.control_word.next = self.slave.written.val();
        self.uncleared.next = self.wakeups.q.val();
        if self.slave.address.val() == self.at_control.val() {
            self.slave.answer.next = self.core.status.val();
            self.core.control_write.next = self.slave.writes.val();
            self.bus_error.d.next = self.bus_error.q.val() & !self.slave.writes.val();
        } else if self.slave.address.val() == self.at_test.val() {
            self.slave.answer.next = bits::<16>(0)
                .replace_bit(self.sector_bit.val().index(), self.core.sector_pin.val())
                .replace_bit(self.error_bit.val().index(), self.bus_error.q.val());
        } else if self.slave.address.val() == self.at_wakeups.val() {
            self.slave.answer.next = self.wakeups.q.val();
            if self.slave.writes.val() {
                self.uncleared.next = self.wakeups.q.val() & !self.slave.written.val();
            }
        }
        self.wakeups.d.next = self.uncleared.val();
        if self.core.irq.val() {
            self.wakeups.d.next = self.uncleared.val() | self.core.irq_mask.val();
        }
        // Xerox's channel goes on after a memory error, but ERR brings no word to go on with.
        if self.core.mem.request.val() & self.wbm.err_i.val() {
            self.core.control_write.next = true;
            self.core.control_word.next = 0.into();
            self.bus_error.d.next = true;
        }
        self.irq.next = self.wakeups.q.val().any() | self.bus_error.q.val();

        self.wbm.cyc_o.next = self.core.mem.request.val();
        self.wbm.stb_o.next = self.core.mem.request.val();
        self.wbm.we_o.next = self.core.mem.write.val();
        self.wbm.adr_o.next = self.core.mem.address.val();
        self.wbm.sel_o.next = 0b11.into();
        self.wbm.dat_o.next = self.core.mem.write_data.val();
        self.core.mem.ack.next = self.wbm.ack_i.val() | self.wbm.err_i.val();
        self.core.mem.error.next = self.wbm_tgd_i.val();
        self.core.mem.read_data.next = self.wbm.dat_i.val();

        self.wakeup.next = self.core.irq.val();
        self.status.next = self.core.status.val();
        self.sector_pin.next = self.core.sector_pin.val();
        self.control_loaded.next = self.core.control_loaded.val();
        self.core.write_protect.next = self.write_protect.val();
        DrivePins::link(&mut self.drive, &mut self.core.drive);
        MfmPins::link(&mut self.mfm, &mut self.core.mfm);
        NrzPins::link(&mut self.nrz, &mut self.core.nrz);
    }
}
