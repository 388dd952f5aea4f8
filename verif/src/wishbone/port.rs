//! The bus at a core's pins: a host for its slave, and memory's reply to its master.

use headstack_spec::wishbone::{FromBus, ToBus};
use rand::Rng;
use rand_chacha::ChaCha8Rng;

use super::model::Access;
use super::monitor::Monitor;
use crate::bench::Fault;
use crate::bench::time::Picos;

/// What memory says to the core's master in one clock.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Reply {
    #[default]
    Wait,
    Ack {
        data: u64,
        tags: u8,
    },
    Err,
}

#[derive(Clone, Copy, PartialEq)]
enum Host {
    Idle,
    Asking(Access),
    /// ACK shows, and the next edge ends the cycle.
    Ending(Access),
}

/// Whatever is not valid carries noise.
pub struct Port {
    /// The core's side, since the latest edge.
    pub outputs: ToBus,
    /// What the next edge samples.
    pub reply: Reply,
    host: Host,
    next: Option<Access>,
    monitor: Monitor,
    rng: ChaCha8Rng,
}

impl Port {
    pub(super) fn new(rng: ChaCha8Rng) -> Self {
        Self {
            outputs: ToBus::default(),
            reply: Reply::Wait,
            host: Host::Idle,
            next: None,
            monitor: Monitor::default(),
            rng,
        }
    }

    /// Has the host begin a cycle as soon as its last has ended.
    pub fn start(&mut self, access: Access) {
        match self.host {
            Host::Idle => self.host = Host::Asking(access),
            _ => self.next = Some(access),
        }
    }

    /// Has the host drop its cycle, answered or not.
    pub fn give_up(&mut self) {
        self.host = Host::Idle;
    }

    /// The data lines, in the clock in which the latest cycle has its ACK.
    pub fn answer(&self) -> Option<u64> {
        let has_come = matches!(self.host, Host::Ending(_)) && self.next.is_none();
        has_come.then_some(self.outputs.wbs_dat_o)
    }

    /// The inputs for the next rising edge.
    pub(super) fn drive(&mut self) -> FromBus {
        let noise: u64 = self.rng.random();
        // A shared bus shows CYC or STB alone while it serves another slave.
        let mut pins = FromBus {
            wbs_cyc_i: noise & 3 == 1,
            wbs_stb_i: noise & 3 == 2,
            wbs_we_i: noise & 4 != 0,
            wbs_adr_i: (noise >> 8) as u8,
            wbs_dat_i: noise.rotate_left(17),
            wbm_ack_i: false,
            wbm_err_i: self.reply == Reply::Err,
            wbm_tgd_i: (noise >> 3) as u8,
            wbm_dat_i: noise.rotate_left(41),
        };
        if let Host::Asking(access) | Host::Ending(access) = self.host {
            (pins.wbs_cyc_i, pins.wbs_stb_i) = (true, true);
            (pins.wbs_adr_i, pins.wbs_we_i) = (access.register, access.written.is_some());
            pins.wbs_dat_i = access.written.unwrap_or(pins.wbs_dat_i);
        }
        if let Reply::Ack { data, tags } = self.reply {
            (pins.wbm_ack_i, pins.wbm_dat_i, pins.wbm_tgd_i) = (true, data, tags);
        }
        pins
    }

    /// Takes a rising edge.
    pub(super) fn clock(
        &mut self,
        at: Picos,
        reset: bool,
        sampled: &FromBus,
        outputs: ToBus,
    ) -> Result<(), Fault> {
        (self.outputs, self.reply) = (outputs, Reply::Wait);
        self.host = match self.host {
            Host::Asking(access) if outputs.wbs_ack_o => Host::Ending(access),
            Host::Ending(_) => self.next.take().map_or(Host::Idle, Host::Asking),
            unchanged => unchanged,
        };
        (self.monitor.clock(at, reset, sampled, &outputs)).map_err(|rule| Fault::Bus { at, rule })
    }
}
