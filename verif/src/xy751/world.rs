//! What the 751's pins lead to: a VMEbus, and up to two drives.

use headstack_spec::wishbone::{HostBus, ToBus};
use headstack_spec::xy751::ports::{Inputs, Outputs, Xy751};

use super::cables::Cables;
use crate::bench::time::Picos;
use crate::bench::{Clocks, Edge, Environment, Fault};
use crate::drives::smd::SmdDrive;
use crate::vme::{self, Backplane, Board, Cycle, Lines, Width};
use crate::wishbone::{Reply, Served};

pub struct World {
    pub vme: Backplane,
    pub cables: Cables,
    bus: HostBus,
    /// SYSRESET in the clock before. On Wishbone it is wired to `reset`.
    sysreset: bool,
}

impl World {
    pub fn new(bus: HostBus, seed: u64, drives: [Option<SmdDrive>; 2]) -> Self {
        Self {
            vme: Backplane::new(seed),
            cables: Cables::new(drives),
            bus,
            sysreset: false,
        }
    }
}

impl Environment<Xy751> for World {
    #[inline]
    fn next_edge(&self) -> Picos {
        self.cables.next_edge()
    }

    #[inline]
    fn before_edge(&mut self, now: Picos, inputs: &mut Inputs) -> Clocks {
        self.cables.before_edge(now, inputs)
    }

    #[inline]
    fn after_edge(
        &mut self,
        now: Picos,
        edge: Edge,
        core: &Outputs,
        inputs: &mut Inputs,
    ) -> Result<(), Fault> {
        let drives = self.cables.after_edge(now, edge, core, inputs);
        if edge.main_rises() {
            let board = match self.bus {
                HostBus::Native => to_bus(core, inputs.reset),
                HostBus::Wishbone => empty_slot(inputs),
            };
            let judged = self.vme.step(now, &board).map(drop);
            from_bus(self.vme.lines(), inputs);
            judged?;
        }
        drives
    }
}

impl Served<Xy751> for World {
    fn reply(&mut self, now: Picos, master: &ToBus, inputs: &mut Inputs) -> Reply {
        if std::mem::replace(&mut self.sysreset, inputs.vme_sysreset) != self.sysreset {
            inputs.reset = self.sysreset;
        }
        // The bus is big-endian, so the top lane has the lowest address.
        let (lanes, shift) = (master.wbm_sel_o, master.wbm_sel_o.trailing_zeros() % 4 * 8);
        let cycle = master.wbm_stb_o.then(|| {
            let width = match lanes.count_ones() {
                1 => Width::Byte,
                2 => Width::Word,
                _ => Width::Long,
            };
            let address = master.wbm_adr_o << 2 | (lanes << 4).leading_zeros();
            let value = master.wbm_dat_o >> shift & !(u64::MAX << (8 * width as u32));
            Cycle {
                write: master.wbm_we_o.then_some(value as u32),
                ..Cycle::read(master.wbm_tga_o, address, width)
            }
        });
        match (self.vme.bypass(now, cycle), cycle) {
            (Some(vme::Reply::BusError), _) => Reply::Err,
            (Some(vme::Reply::Data(value)), Some(Cycle { width, .. })) => {
                let unselected = !(!(u64::MAX << (8 * width as u32)) << shift);
                let data = u64::from(value) << shift | unselected;
                Reply::Ack { data, tags: 0 }
            }
            _ => Reply::Wait,
        }
    }
}

/// A core on Wishbone leaves the backplane its memory and its other boards, and jumpers on the chains.
fn empty_slot(inputs: &Inputs) -> Board {
    Board {
        reset: inputs.reset,
        grants_out: inputs.vme_bgin,
        iack_out: inputs.vme_iackin && inputs.vme_as_i,
        ..Board::default()
    }
}

#[inline]
fn to_bus(core: &Outputs, reset: bool) -> Board {
    Board {
        reset,
        master: core.vme_master_oe,
        address: core.vme_address_o << 1,
        modifier: core.vme_am_o,
        lword: core.vme_lword_o,
        write: core.vme_write_o,
        address_strobe: core.vme_as_o,
        data_strobes: core.vme_ds_o,
        data: core.vme_data_oe.then_some(core.vme_data_o),
        dtack: core.vme_dtack_o,
        requests: core.vme_br_o,
        grants_out: core.vme_bgout,
        bbsy: core.vme_bbsy,
        irq: core.vme_irq,
        iack_out: core.vme_iackout,
        ..Board::default()
    }
}

#[inline]
fn from_bus(lines: &Lines, inputs: &mut Inputs) {
    inputs.vme_sysreset = lines.sysreset;
    inputs.vme_acfail = lines.acfail;
    inputs.vme_address_i = lines.address as u16 >> 1;
    inputs.vme_am_i = lines.modifier;
    inputs.vme_as_i = lines.address_strobe;
    inputs.vme_lword_i = lines.lword;
    inputs.vme_write_i = lines.write;
    inputs.vme_ds_i = lines.data_strobes;
    inputs.vme_data_i = lines.data;
    inputs.vme_dtack_i = lines.dtack;
    inputs.vme_berr = lines.berr;
    inputs.vme_br_i = lines.requests;
    inputs.vme_bgin = lines.grants_in;
    inputs.vme_iack = lines.iack;
    inputs.vme_iackin = lines.iack_in;
}
