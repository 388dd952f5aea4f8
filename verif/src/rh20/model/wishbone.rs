//! The RH20's EBus commands and its channel's memory, on Wishbone.

use headstack_spec::rh20::ports::{Inputs, Outputs, Rh20};
use headstack_spec::rh20::{Settings, ebus};
use headstack_spec::wishbone::rh20::{BAD_ADDRESS, BAD_PARITY, CONDITIONS, DATA, VECTOR};
use headstack_spec::wishbone::{self, FromBus, ToBus};

use super::Rh20Model;
use crate::bench::{Edge, Model, Referee};
use crate::rh20::memory::WORD_MASK;
use crate::wishbone::{Access, Bridge, Slave};

/// The register whose read or write gives each EBus command that has one.
pub const COMMANDS: [(u8, bool, u8); 5] = [
    (CONDITIONS, true, ebus::CONO),
    (CONDITIONS, false, ebus::CONI),
    (DATA, true, ebus::DATAO),
    (DATA, false, ebus::DATAI),
    (VECTOR, false, ebus::PI_ADR_IN),
];

pub struct Rh20Bridge {
    /// What the core shows in this clock.
    core: Outputs,
    /// The latest access, whose lines outlast it.
    latest: Access,
    patience: u64,
}

impl Rh20Bridge {
    pub fn new(settings: &Settings) -> Self {
        Self {
            core: Outputs::default(),
            latest: Access {
                register: CONDITIONS,
                written: None,
            },
            patience: settings.clocks(settings.longest_command_ns()),
        }
    }

    fn give_command(&mut self, slave: &mut Slave, inputs: &mut Inputs) {
        let access = slave.access();
        self.latest = access.map_or(self.latest, |(access, _)| access);
        let Access { register, written } = self.latest;
        let command = (COMMANDS.iter()).find(|it| (it.0, it.1) == (register, written.is_some()));
        inputs.ebus_function = command.map_or(ebus::PI_ADR_IN, |it| it.2);
        inputs.ebus_data_i = written.unwrap_or(0) & WORD_MASK;
        inputs.ebus_select = match inputs.ebus_function {
            ebus::PI_ADR_IN => {
                inputs.slot << 3 | (u8::BITS - self.core.ebus_pi.leading_zeros()) as u8
            }
            _ => ebus::select(inputs.slot),
        };
        if let Some((_, clock)) = access {
            inputs.ebus_demand = command.is_some();
            if clock > 0 && (self.core.ebus_xfer || command.is_none() || clock == self.patience) {
                slave.finish(self.core.ebus_data_o);
            }
        }
    }
}

impl Bridge for Rh20Bridge {
    type Ports = Rh20;
    type Model = Rh20Model;

    fn clock(
        &mut self,
        core: &mut Rh20Model,
        slave: &mut Slave,
        edge: Edge,
        pins: &wishbone::Inputs<Rh20>,
        referee: &mut Referee<Outputs>,
    ) -> wishbone::Outputs<Rh20> {
        let FromBus {
            wbm_ack_i,
            wbm_err_i,
            wbm_tgd_i,
            wbm_dat_i,
            ..
        } = pins.bus;
        let mut inputs = Inputs {
            mem_ack: wbm_ack_i || wbm_err_i,
            mem_read_data: wbm_dat_i & WORD_MASK,
            mem_nonexistent: wbm_err_i,
            mem_read_parity_error: wbm_ack_i && wbm_tgd_i & BAD_PARITY != 0,
            mem_address_error: wbm_ack_i && wbm_tgd_i & BAD_ADDRESS != 0,
            ..pins.own
        };
        self.give_command(slave, &mut inputs);

        self.core = core.edge(edge, &inputs, referee);
        let bus = ToBus {
            wbm_cyc_o: self.core.mem_request,
            wbm_stb_o: self.core.mem_request,
            wbm_we_o: self.core.mem_write,
            wbm_adr_o: self.core.mem_address,
            wbm_sel_o: u8::MAX,
            wbm_dat_o: self.core.mem_write_data,
            wbm_tgd_o: self.core.mem_write_parity_error,
            ..ToBus::default()
        };
        wishbone::Outputs::new(bus, self.core)
    }

    fn is_reset(pins: &Inputs) -> bool {
        pins.reset
    }

    fn view(pins: &wishbone::Outputs<Rh20>) -> Outputs {
        Outputs {
            mem_request: pins.bus.wbm_stb_o,
            mem_write: pins.bus.wbm_we_o,
            mem_address: pins.bus.wbm_adr_o,
            mem_write_data: pins.bus.wbm_dat_o,
            mem_write_parity_error: pins.bus.wbm_tgd_o,
            ..pins.own
        }
    }
}
