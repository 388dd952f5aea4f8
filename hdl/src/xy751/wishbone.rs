use headstack_spec::wishbone::xy751::VECTOR;
use headstack_spec::xy751::Settings;

use super::controller::Controller;
use super::drive::ACablePins;
use super::host::ports::{TransferPort, TransferUser};
use crate::common::constant;
use crate::prelude::*;
use crate::smd::BCablePins;
use crate::vme::Size;
use crate::wishbone::{MasterPins, Slave, SlavePins};

/// From one transfer's beginning to the next's: the time that it takes to gather four bytes.
const PACE_CLOCKS: u64 = 10;
/// From a cycle's end to the next beginning, so that its four bytes are stored before more come.
const REST_CLOCKS: u64 = 4;

/// The Xylogics 751 on Wishbone B4, for two SMD-E drives. Every port is true-high.
#[derive(LogicBlock, Construct)]
#[new(settings: &Settings)]
pub struct Xy751OnWishbone {
    pub clock: Signal<In, Clock>,
    /// Synchronous. Hold it for 1 us, so that it reaches the drives' clock domains.
    pub reset: Signal<In, Bit>,
    pub wbs: SlavePins<3, 8>,
    pub wbm: MasterPins<30, 32, 4>,
    /// The address modifier that the IOPB gives.
    pub wbm_tga_o: Signal<Out, Bits<6>>,
    /// Bit 0 is level 1. It stays until the vector is read.
    pub irq: Signal<Out, Bits<7>>,
    /// The supply is failing: finish the sector, and stop.
    pub acfail: Signal<In, Bit>,
    /// The core is testing itself, or has had a fatal error.
    pub sysfail: Signal<Out, Bit>,
    pub smd: ACablePins,
    pub b0: BCablePins,
    pub b1: BCablePins,
    /// Refuses every write. It may be a switch.
    pub write_protect: Signal<In, Bit>,
    /// Jumper JE 1-2 is out: of the format parameters, only the sector sizes can be set.
    pub lock_format: Signal<In, Bit>,
    /// Jumper JE 3-4 is in.
    pub skip_self_test: Signal<In, Bit>,
    /// For tests: a millisecond lasts 1/64 of one.
    pub fast_timeouts: Signal<In, Bit>,
    pub busy_led: Signal<Out, Bit>,
    /// For one clock, the step that the firmware takes.
    pub trace_step: Signal<Out, Bits<4>>,

    slave: Slave<3, 8>,
    master: WishboneMaster,
    #[init(Controller::new(settings))]
    controller: Controller,
    is_vector: Signal<Local, Bit>,
    #[init(constant(VECTOR))]
    at_vector: Constant<Bits<3>>,
}

impl Logic for Xy751OnWishbone {
    #[with_reset]
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, slave, master, controller);
        SlavePins::<3, 8>::link(&mut self.wbs, &mut self.slave.pins);
        self.is_vector.next = self.slave.address.val() == self.at_vector.val();
        self.controller.access.number.next = self.slave.address.val();
        self.controller.access.read.next = self.slave.reads.val() & !self.is_vector.val();
        self.controller.access.read_vector.next = self.slave.reads.val() & self.is_vector.val();
        self.controller.access.write.next = self.slave.writes.val();
        self.controller.access.written_byte.next = self.slave.written.val();
        self.slave.answer.next = self.controller.access.read_byte.val();
        self.slave.finish.next = true;

        MasterPins::<30, 32, 4>::link(&mut self.wbm, &mut self.master.pins);
        TransferPort::join(&mut self.controller.transfer, &mut self.master.transfer);
        self.wbm_tga_o.next = self.controller.transfer.modifier.val();
        self.irq.next = self.controller.access.irq.val();
        self.controller.acfail.next = self.acfail.val();
        self.sysfail.next = self.controller.failing.val();
        ACablePins::link(&mut self.smd, &mut self.controller.smd);
        BCablePins::link(&mut self.b0, &mut self.controller.b0);
        BCablePins::link(&mut self.b1, &mut self.controller.b1);
        self.controller.write_protect.next = self.write_protect.val();
        self.controller.lock_format.next = self.lock_format.val();
        self.controller.skip_self_test.next = self.skip_self_test.val();
        self.controller.fast_timeouts.next = self.fast_timeouts.val();
        self.busy_led.next = self.controller.busy_led.val();
        self.trace_step.next = self.controller.trace_step.val();
    }
}

/// Makes each of a DMA job's transfers a single cycle, on its own byte lanes.
#[derive(LogicBlock, Construct)]
pub struct WishboneMaster {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub pins: MasterPins<30, 32, 4>,
    pub transfer: TransferUser,

    pace: Reg<Bits<4>>,
    /// The clock between a beginning and its cycle, in which the lanes are chosen.
    setting_up: Reg<Bit>,
    cycling: Reg<Bit>,
    size: Reg<Size>,
    lanes: Reg<Bits<4>>,
    data: Reg<Bits<32>>,
    is_low_half: Signal<Local, Bit>,
    half_lanes: Signal<Local, Bits<4>>,
    #[init(constant(PACE_CLOCKS - 1))]
    full_pace: Constant<Bits<4>>,
    #[init(constant(REST_CLOCKS - 1))]
    rest: Constant<Bits<4>>,
}

impl Logic for WishboneMaster {
    #[with_reset]
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, pace, setting_up, cycling, size, lanes, data);
        self.transfer.begins.next = self.transfer.active.val()
            & !self.transfer.hold_back.val()
            & !self.transfer.timed_out.val()
            & !self.pace.q.val().any();
        self.transfer.acknowledged.next =
            self.cycling.q.val() & (self.pins.ack_i.val() | self.pins.err_i.val());
        self.transfer.failed.next = self.pins.err_i.val();
        self.transfer.in_transfer.next = self.setting_up.q.val() | self.cycling.q.val();
        self.transfer.size.next = self.size.q.val();

        if self.transfer.begins.val() | self.transfer.start.val() {
            self.pace.d.next = self.full_pace.val();
        } else if self.pace.q.val().any()
            & !(self.cycling.q.val() & (self.pace.q.val() == self.rest.val()))
        {
            self.pace.d.next = self.pace.q.val() - 1;
        }
        self.setting_up.d.next = self.transfer.begins.val();
        if self.transfer.begins.val() {
            self.size.d.next = self.transfer.next_size.val();
            if self.transfer.to_memory.val() {
                self.data.d.next = self.transfer.gathered.val();
            }
        }

        self.is_low_half.next = self.transfer.address.val().get_bit(0);
        match self.size.q.val() {
            Size::OddByte => self.half_lanes.next = 0b0101.into(),
            Size::EvenByte => self.half_lanes.next = 0b1010.into(),
            _ => self.half_lanes.next = 0b1111.into(),
        }
        if self.setting_up.q.val() {
            self.cycling.d.next = true;
            if self.size.q.val() == Size::Longword {
                self.lanes.d.next = 0b1111.into();
            } else if self.is_low_half.val() {
                self.lanes.d.next = self.half_lanes.val() & 0b0011;
            } else {
                self.lanes.d.next = self.half_lanes.val() & 0b1100;
            }
        } else if self.transfer.acknowledged.val() | self.transfer.timed_out.val() {
            self.cycling.d.next = false;
        }

        self.pins.cyc_o.next = self.cycling.q.val();
        self.pins.stb_o.next = self.cycling.q.val();
        self.pins.we_o.next = self.transfer.write.val();
        self.pins.adr_o.next = self.transfer.address.val().get_bits::<30>(1);
        self.pins.sel_o.next = self.lanes.q.val();
        self.pins.dat_o.next = self.data.q.val();
        self.transfer.read_data.next = self.pins.dat_i.val();
        if self.size.q.val() != Size::Longword {
            self.pins.dat_o.next = (self.data.q.val() << 16) | (self.data.q.val() & 0xFFFF);
            if !self.is_low_half.val() {
                self.transfer.read_data.next =
                    ((self.pins.dat_i.val() >> 16) << 16) | (self.pins.dat_i.val() >> 16);
            }
        }
    }
}
