use headstack_spec::rh20::channel::PAGE_BITS;
use headstack_spec::rh20::{Settings, ebus};
use headstack_spec::wishbone::rh20::{CONDITIONS, DATA, VECTOR};

use super::ports::MassbusPins;
use super::top::Rh20;
use crate::common::constant;
use crate::prelude::*;
use crate::wishbone::{MasterPins, Slave, SlavePins};

/// DEC's RH20 Massbus controller with its MBox channel, on Wishbone B4. A word is the low 36 bits of a port.
#[derive(LogicBlock, Construct)]
#[new(settings: &Settings)]
pub struct Rh20OnWishbone {
    pub clock: Signal<In, Clock>,
    /// Synchronous.
    pub reset: Signal<In, Bit>,
    pub wbs: SlavePins<2, 64>,
    pub wbm: MasterPins<22, 64, 8>,
    /// The word came from the drive with bad parity. It may be left open.
    pub wbm_tgd_o: Signal<Out, Bit>,
    /// With ACK: bit 0 if the word has bad parity, and bit 1 if the address had. They may be tied low.
    pub wbm_tgd_i: Signal<In, Bits<2>>,
    /// The PI lines; level 1 is the lowest bit.
    pub irq: Signal<Out, Bits<7>>,
    /// The physical number, which places the channel's words in the EPT.
    pub slot: Signal<In, Bits<3>>,
    /// The physical page of the executive process table.
    pub ept_page: Signal<In, Bits<PAGE_BITS>>,
    pub power_fail: Signal<In, Bit>,
    /// Sends no drive a command that writes. It may be a switch.
    pub write_protect: Signal<In, Bit>,
    pub massbus: MassbusPins,

    slave: Slave<2, 64>,
    #[init(Rh20::new(settings))]
    core: Rh20,
    waited: Reg<Bits<12>>,
    is_command: Signal<Local, Bit>,
    level: Signal<Local, Bits<7>>,

    #[init(constant(CONDITIONS))]
    at_conditions: Constant<Bits<2>>,
    #[init(constant(DATA))]
    at_data: Constant<Bits<2>>,
    #[init(constant(VECTOR))]
    at_vector: Constant<Bits<2>>,
    #[init([ebus::CONO, ebus::CONI, ebus::DATAO, ebus::DATAI, ebus::PI_ADR_IN].map(constant))]
    functions: [Constant<Bits<3>>; 5],
    #[init(constant(ebus::select(0)))]
    first_device: Constant<Bits<7>>,
    #[init(constant(settings.clocks(settings.longest_command_ns())))]
    patience: Constant<Bits<12>>,
}

impl Logic for Rh20OnWishbone {
    #[with_reset]
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, slave, core, waited);
        SlavePins::<2, 64>::link(&mut self.wbs, &mut self.slave.pins);
        self.irq.next = self.core.ebus.pi.val();
        // One PI line at most is high.
        self.level.next = bits::<7>(0)
            .replace_bit(0, (self.irq.val() & 0b101_0101).any())
            .replace_bit(1, (self.irq.val() & 0b110_0110).any())
            .replace_bit(2, (self.irq.val() & 0b111_1000).any());

        // Each access is one EBus command.
        self.is_command.next = true;
        self.core.ebus.select.next = self.first_device.val() | bit_cast::<7, 3>(self.slot.val());
        self.core.ebus.function.next = self.functions[4].val();
        if self.slave.address.val() == self.at_conditions.val() {
            self.core.ebus.function.next = self.functions[1].val();
            if self.slave.is_write.val() {
                self.core.ebus.function.next = self.functions[0].val();
            }
        } else if self.slave.address.val() == self.at_data.val() {
            self.core.ebus.function.next = self.functions[3].val();
            if self.slave.is_write.val() {
                self.core.ebus.function.next = self.functions[2].val();
            }
        } else {
            self.core.ebus.select.next =
                (bit_cast::<7, 3>(self.slot.val()) << 3) | self.level.val();
            self.is_command.next =
                (self.slave.address.val() == self.at_vector.val()) & !self.slave.is_write.val();
        }
        self.core.ebus.demand.next = self.slave.busy.val() & self.is_command.val();
        self.core.ebus.data_i.next = self.slave.written.val().get_bits::<36>(0);
        self.core.ebus.reset.next = false;
        self.core.ebus.data_disable.next = false;
        self.slave.answer.next = bit_cast::<64, 36>(self.core.ebus.data_o.val());

        self.waited.d.next = 0.into();
        if self.slave.busy.val() {
            self.waited.d.next = self.waited.q.val() + 1;
        }
        // In the first clock, XFER may still be the last command's.
        self.slave.finish.next = self.waited.q.val().any()
            & (self.core.ebus.xfer.val()
                | !self.is_command.val()
                | (self.waited.q.val() == self.patience.val()));

        self.wbm.cyc_o.next = self.core.mem.request.val();
        self.wbm.stb_o.next = self.core.mem.request.val();
        self.wbm.we_o.next = self.core.mem.write.val();
        self.wbm.adr_o.next = self.core.mem.address.val();
        self.wbm.sel_o.next = 0xFF.into();
        self.wbm.dat_o.next = bit_cast::<64, 36>(self.core.mem.write_data.val());
        self.wbm_tgd_o.next = self.core.mem.write_parity_error.val();
        self.core.mem.ack.next = self.wbm.ack_i.val() | self.wbm.err_i.val();
        self.core.mem.read_data.next = self.wbm.dat_i.val().get_bits::<36>(0);
        self.core.mem.nonexistent.next = self.wbm.err_i.val();
        self.core.mem.read_parity_error.next =
            self.wbm.ack_i.val() & self.wbm_tgd_i.val().get_bit(0);
        self.core.mem.address_error.next = self.wbm.ack_i.val() & self.wbm_tgd_i.val().get_bit(1);

        self.core.slot.next = self.slot.val();
        self.core.ept_page.next = self.ept_page.val();
        self.core.power_fail.next = self.power_fail.val();
        self.core.write_protect.next = self.write_protect.val();
        MassbusPins::link(&mut self.massbus, &mut self.core.massbus);
    }
}
