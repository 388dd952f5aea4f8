//! A DMA job as Wishbone cycles, in place of the VMEbus's requester and master.

use headstack_spec::wishbone::{FromBus, ToBus};

use super::super::Access;
use super::{Dma, PACE_CLOCKS, State, Surroundings};

/// From a cycle's last clock to the earliest beginning of the next transfer.
const REST_CLOCKS: u64 = 4;

/// The board's Wishbone side.
#[derive(Default)]
pub struct Wishbone {
    /// This clock's inputs, and the register that it reaches, with any byte for it.
    pub pins: FromBus,
    pub access: Option<(Access, u8)>,
    pub master: ToBus,
    rested_at: u64,
}

impl Dma {
    /// Takes one clock. A transfer's shape is that which the VMEbus would give it.
    pub fn clock_on_wishbone(&mut self, mut around: Surroundings, bus: &mut Wishbone) {
        let now = around.now;
        let acknowledged =
            self.state == State::Strobe && (bus.pins.wbm_ack_i || bus.pins.wbm_err_i);
        let in_cycle = self.state != State::Off;
        let active = self.active;
        let timed_out = self.count_time(&around);
        let is_paced = now + 1 >= self.paced_from + PACE_CLOCKS && now >= bus.rested_at;
        let is_high_half = self.size != 4 && self.job.address % 4 < 2;

        self.state = match self.state {
            State::Off if active && !self.halted && !timed_out && is_paced => {
                self.begin_transfer(&mut around)
            }
            State::SetUp => {
                let lanes = if self.size == 4 { 0b1111 } else { self.strobes };
                bus.master.wbm_sel_o = lanes << if is_high_half { 2 } else { 0 };
                State::Strobe
            }
            State::Strobe if acknowledged || timed_out => {
                if acknowledged {
                    around.data = (bus.pins.wbm_dat_i >> if is_high_half { 16 } else { 0 }) as u32;
                    self.end_transfer(&mut around, bus.pins.wbm_err_i);
                }
                bus.rested_at = now + REST_CLOCKS;
                State::Off
            }
            unchanged => unchanged,
        };
        self.end_if_stopped(now, timed_out && !acknowledged, active && !in_cycle);

        let (pins, data) = (&*around.pins, around.pins.vme_data_o);
        bus.master = ToBus {
            wbm_cyc_o: self.state == State::Strobe,
            wbm_stb_o: self.state == State::Strobe,
            wbm_we_o: pins.vme_write_o,
            wbm_adr_o: pins.vme_address_o >> 1,
            wbm_tga_o: pins.vme_am_o,
            wbm_dat_o: u64::from(match pins.vme_lword_o {
                true => data,
                false => data << 16 | data & 0xFFFF,
            }),
            ..bus.master
        };
    }
}
