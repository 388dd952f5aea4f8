use headstack_spec::xy751::Settings;
use headstack_spec::xy751::timing::DEAD_TIME_NS;

use super::host::ports::{RegisterUser, TransferUser};
use crate::prelude::*;
use crate::vme::{Master, Slave};

/// The VMEbus, true-high.
#[derive(LogicInterface, Default)]
pub struct VmePins {
    pub sysreset: Signal<In, Bit>,
    pub acfail: Signal<In, Bit>,
    pub sysfail: Signal<Out, Bit>,
    /// A15 to A01.
    pub address_i: Signal<In, Bits<15>>,
    pub am_i: Signal<In, Bits<6>>,
    pub as_i: Signal<In, Bit>,
    pub lword_i: Signal<In, Bit>,
    pub write_i: Signal<In, Bit>,
    pub ds_i: Signal<In, Bits<2>>,
    /// Drive the address, the modifier, AS, LWORD, WRITE and the data strobes.
    pub master_oe: Signal<Out, Bit>,
    /// A31 to A01.
    pub address_o: Signal<Out, Bits<31>>,
    pub am_o: Signal<Out, Bits<6>>,
    pub as_o: Signal<Out, Bit>,
    pub lword_o: Signal<Out, Bit>,
    pub write_o: Signal<Out, Bit>,
    pub ds_o: Signal<Out, Bits<2>>,
    pub data_i: Signal<In, Bits<32>>,
    pub data_o: Signal<Out, Bits<32>>,
    pub data_oe: Signal<Out, Bit>,
    pub dtack_i: Signal<In, Bit>,
    pub berr: Signal<In, Bit>,
    pub dtack_o: Signal<Out, Bit>,
    pub br_i: Signal<In, Bits<4>>,
    pub bgin: Signal<In, Bits<4>>,
    pub br_o: Signal<Out, Bits<4>>,
    pub bgout: Signal<Out, Bits<4>>,
    pub bbsy: Signal<Out, Bit>,
    /// Bit 0 is IRQ1.
    pub irq: Signal<Out, Bits<7>>,
    pub iack: Signal<In, Bit>,
    pub iackin: Signal<In, Bit>,
    pub iackout: Signal<Out, Bit>,
}

/// The registers as a VMEbus slave, and the DMA as a master.
#[derive(LogicBlock, Construct)]
#[new(settings: &Settings)]
pub struct VmeSide {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub vme: VmePins,
    pub access: RegisterUser,
    pub transfer: TransferUser,
    pub failing: Signal<In, Bit>,

    #[init(Slave::new(settings.address))]
    slave: Slave,
    #[init(Master::new(settings.request_level, settings.clocks(DEAD_TIME_NS)))]
    master: Master,
    data: Reg<Bits<32>>,
}

impl Logic for VmeSide {
    #[with_reset]
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, slave, master);
        dff_setup!(self, clock, data);
        self.vme.sysfail.next = self.failing.val();

        self.slave.address.next = self.vme.address_i.val();
        self.slave.modifier.next = self.vme.am_i.val();
        self.slave.address_strobe.next = self.vme.as_i.val();
        self.slave.data_strobes.next = self.vme.ds_i.val();
        self.slave.lword.next = self.vme.lword_i.val();
        self.slave.write.next = self.vme.write_i.val();
        self.slave.iack.next = self.vme.iack.val();
        self.slave.iackin.next = self.vme.iackin.val();
        self.vme.iackout.next = self.slave.iackout.val();
        self.vme.dtack_o.next = self.slave.dtack.val();
        self.vme.irq.next = self.access.irq.val();

        self.slave.mastering.next = self.master.driving.val();
        self.slave.allow_user.next = self.access.allow_user.val();
        self.slave.interrupt_level.next = self.access.interrupt_level.val();
        self.access.number.next = self.slave.register.val();
        self.access.read.next = self.slave.read_register.val();
        self.access.write.next = self.slave.write_register.val();
        self.access.read_vector.next = self.slave.read_vector.val();
        self.access.written_byte.next = self.vme.data_i.val().get_bits::<8>(0);

        self.master.br_in.next = self.vme.br_i.val();
        self.master.bgin.next = self.vme.bgin.val();
        self.master.dtack.next = self.vme.dtack_i.val();
        self.master.berr.next = self.vme.berr.val();
        self.master.bus_in_use.next = self.slave.bus_in_use.val();
        self.vme.br_o.next = self.master.br_out.val();
        self.vme.bgout.next = self.master.bgout.val();
        self.vme.bbsy.next = self.master.bbsy.val();
        self.vme.master_oe.next = self.master.driving.val();
        self.vme.as_o.next = self.master.address_strobe.val();
        self.vme.ds_o.next = self.master.data_strobes.val();
        self.vme.lword_o.next = self.master.lword.val();
        self.vme.address_o.next = self.transfer.address.val();
        self.vme.am_o.next = self.transfer.modifier.val();
        self.vme.write_o.next = self.transfer.write.val();

        self.master.rules.throttle.next = self.transfer.throttle.val();
        self.master.rules.dead_time.next = self.transfer.dead_time.val();
        self.master.rules.release_on_request.next = self.transfer.release_on_request.val();
        self.master.start.next = self.transfer.start.val();
        self.master.active.next = self.transfer.active.val();
        self.master.hold_back.next = self.transfer.hold_back.val();
        self.master.timed_out.next = self.transfer.timed_out.val();
        self.master.next_size.next = self.transfer.next_size.val();
        self.master.last.next = self.transfer.last.val();
        self.transfer.begins.next = self.master.begins.val();
        self.transfer.in_transfer.next = self.master.in_transfer.val();
        self.transfer.size.next = self.master.size.val();
        self.transfer.acknowledged.next = self.master.acknowledged.val();
        self.transfer.failed.next = self.master.failed.val();
        self.transfer.read_data.next = self.vme.data_i.val();

        // The data lines are the slave's or the master's, never both.
        if self.slave.load_data.val() {
            self.data.d.next = bit_cast::<32, 8>(self.access.read_byte.val());
        } else if self.master.begins.val() & self.transfer.to_memory.val() {
            self.data.d.next = self.transfer.gathered.val();
        }
        self.vme.data_o.next = self.data.q.val();
        self.vme.data_oe.next =
            self.slave.driving_data.val() | (self.master.driving.val() & self.transfer.write.val());
    }
}
