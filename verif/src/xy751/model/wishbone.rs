//! The 751's registers on Wishbone. Its master is with the [`dma`](super::board::dma).

use headstack_spec::wishbone::xy751::VECTOR;
use headstack_spec::wishbone::{self, ToBus};
use headstack_spec::xy751::ports::{Inputs, Outputs, Xy751};

use super::Xy751Model;
use super::board::Access;
use crate::bench::{Edge, Model, Referee};
use crate::wishbone::{Bridge, Slave};

pub struct Xy751Bridge;

impl Bridge for Xy751Bridge {
    type Ports = Xy751;
    type Model = Xy751Model;

    fn clock(
        &mut self,
        core: &mut Xy751Model,
        slave: &mut Slave,
        edge: Edge,
        pins: &wishbone::Inputs<Xy751>,
        referee: &mut Referee<Outputs>,
    ) -> wishbone::Outputs<Xy751> {
        let mut board = core.board.borrow_mut();
        board.wishbone.pins = pins.bus;
        board.wishbone.access = slave.access().map(|(asked, _)| {
            let offset = u16::from(asked.register) * 2 + 1;
            let access = match (asked.register, asked.written) {
                (VECTOR, None) => Access::Vector,
                (VECTOR, Some(_)) => Access::ReadNothing,
                (_, None) => Access::Read { offset },
                (_, Some(_)) => Access::Write { offset },
            };
            slave.finish(board.registers.answer(access).unwrap_or(0).into());
            (access, asked.written.unwrap_or(0) as u8)
        });
        drop(board);

        let own = core.edge(edge, &pins.own, referee);
        let master: ToBus = core.board.borrow().wishbone.master;
        wishbone::Outputs::new(master, own)
    }

    fn is_reset(pins: &Inputs) -> bool {
        pins.reset
    }

    fn view(pins: &wishbone::Outputs<Xy751>) -> Outputs {
        let lanes = pins.bus.wbm_sel_o;
        Outputs {
            vme_bbsy: pins.bus.wbm_cyc_o,
            vme_master_oe: pins.bus.wbm_cyc_o,
            vme_as_o: pins.bus.wbm_stb_o,
            vme_write_o: pins.bus.wbm_we_o,
            vme_address_o: pins.bus.wbm_adr_o << 1 | u32::from(lanes <= 0b0011),
            ..pins.own
        }
    }
}
