//! The Dandelion's registers and DMA on Wishbone.

use headstack_spec::dandelion::ports::{Dandelion, Inputs, Outputs};
use headstack_spec::dandelion::status::SECTOR_OR_TAG;
use headstack_spec::wishbone::dandelion::{BUS_ERROR, CONTROL, TEST, WAKEUPS};
use headstack_spec::wishbone::{self, ToBus};

use super::DandelionModel;
use super::board::when;
use crate::bench::{Edge, Model, Referee};
use crate::wishbone::{Bridge, Slave};

#[derive(Default)]
pub struct DandelionBridge {
    /// What the core shows in this clock.
    core: Outputs,
    wakeups: u16,
    bus_error: bool,
}

impl Bridge for DandelionBridge {
    type Ports = Dandelion;
    type Model = DandelionModel;

    fn clock(
        &mut self,
        core: &mut DandelionModel,
        slave: &mut Slave,
        edge: Edge,
        pins: &wishbone::Inputs<Dandelion>,
        referee: &mut Referee<Outputs>,
    ) -> wishbone::Outputs<Dandelion> {
        let mut inputs = Inputs {
            mem_ack: pins.bus.wbm_ack_i || pins.bus.wbm_err_i,
            mem_error: pins.bus.wbm_tgd_i != 0,
            mem_read_data: pins.bus.wbm_dat_i as u16,
            ..pins.own
        };
        if let Some((access, _)) = slave.access() {
            slave.finish(u64::from(match access.register {
                CONTROL => self.core.status,
                TEST => when(self.core.sector_pin, SECTOR_OR_TAG) | when(self.bus_error, BUS_ERROR),
                WAKEUPS => self.wakeups,
                _ => 0,
            }));
            match (access.register, access.written.map(|word| word as u16)) {
                (CONTROL, Some(word)) => (inputs.control_write, inputs.control_word) = (true, word),
                (WAKEUPS, Some(mask)) => self.wakeups &= !mask,
                _ => {}
            }
        }
        self.bus_error &= !inputs.control_write;
        if self.core.mem_request && pins.bus.wbm_err_i {
            (inputs.control_write, inputs.control_word, self.bus_error) = (true, 0, true);
        }
        if inputs.reset {
            (self.wakeups, self.bus_error) = (0, false);
        } else if self.core.irq {
            self.wakeups |= self.core.irq_mask;
        }

        self.core = core.edge(edge, &inputs, referee);
        let bus = ToBus {
            wbm_cyc_o: self.core.mem_request,
            wbm_stb_o: self.core.mem_request,
            wbm_we_o: self.core.mem_write,
            wbm_adr_o: self.core.mem_address,
            wbm_sel_o: u8::MAX,
            wbm_dat_o: self.core.mem_write_data.into(),
            irq: self.wakeups != 0 || self.bus_error,
            ..ToBus::default()
        };
        wishbone::Outputs::new(bus, self.core)
    }

    fn is_reset(pins: &Inputs) -> bool {
        pins.reset
    }

    fn view(pins: &wishbone::Outputs<Dandelion>) -> Outputs {
        Outputs {
            mem_request: pins.bus.wbm_stb_o,
            mem_write: pins.bus.wbm_we_o,
            mem_address: pins.bus.wbm_adr_o,
            mem_write_data: pins.bus.wbm_dat_o as u16,
            ..pins.own
        }
    }
}
