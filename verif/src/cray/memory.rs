//! The IOP's Local Memory, with a monitor of its port.

use std::ops::RangeInclusive;

use headstack_spec::cray::BURST_PARCELS;
use headstack_spec::cray::ports::{FromMemory, ToMemory};
use headstack_spec::wishbone::ToBus;
use rand::Rng;

use super::monitor::{Verdict, require};
use crate::wishbone::Reply;

pub const PARCELS: usize = 1 << 16;
/// The clocks from an acknowledge to the first parcel.
const FIRST_PARCEL: u16 = 3;

#[derive(Clone, Copy)]
enum Port {
    Idle,
    /// A request, and the clocks until its acknowledge.
    Asked(ToMemory, u32),
    /// A request, and the clocks since.
    Granted(ToMemory, u16),
}

pub struct Memory {
    /// The clocks by which an acknowledge follows its request.
    pub latency: RangeInclusive<u32>,
    /// While this is set, nothing is acknowledged.
    pub is_stalled: bool,
    /// On Wishbone, the burst at this address gets ERR.
    pub failing: Option<u16>,
    /// The bursts so far.
    pub bursts: u64,
    parcels: Vec<u16>,
    port: Port,
}

impl Default for Memory {
    fn default() -> Self {
        Self {
            latency: 0..=1,
            is_stalled: false,
            failing: None,
            bursts: 0,
            parcels: vec![0; PARCELS],
            port: Port::Idle,
        }
    }
}

impl Memory {
    /// The parcels from that address on, which wraps.
    pub fn peek(&self, address: u16, count: usize) -> Vec<u16> {
        let places = (usize::from(address)..).take(count);
        places.map(|place| self.parcels[place % PARCELS]).collect()
    }

    pub fn poke(&mut self, address: u16, parcels: &[u16]) {
        for (place, &parcel) in (usize::from(address)..).zip(parcels) {
            self.parcels[place % PARCELS] = parcel;
        }
    }

    /// Forgets the burst in progress.
    pub(super) fn reset(&mut self) {
        self.port = Port::Idle;
    }

    /// Answers one clock. Whatever is not valid keeps the noise that `answer` comes with.
    #[inline]
    pub(super) fn serve(
        &mut self,
        asked: ToMemory,
        answer: &mut FromMemory,
        rng: &mut impl Rng,
    ) -> Verdict {
        if let (Port::Idle, true) = (self.port, asked.request) {
            self.port = Port::Asked(asked, rng.random_range(self.latency.clone()));
        }
        let mut is_moving = false;
        match self.port {
            Port::Idle => {}
            Port::Asked(first, clocks) => {
                answer.ack = clocks == 0 && !self.is_stalled;
                self.port = match answer.ack {
                    true => Port::Granted(first, 1),
                    false => Port::Asked(first, clocks.saturating_sub(1)),
                };
                require(
                    first == asked,
                    "a memory request changed before its acknowledge",
                )?;
                let is_aligned = asked.address.is_multiple_of(BURST_PARCELS);
                require(is_aligned, "a burst's address is not a multiple of four")?;
            }
            Port::Granted(burst, clocks) => {
                self.port = Port::Granted(burst, clocks + 1);
                if let Some(number) = clocks.checked_sub(FIRST_PARCEL) {
                    is_moving = true;
                    self.exchange(burst, number, asked.write_data, answer);
                }
                require(!asked.request, "a memory request came during a burst")?;
            }
        }
        require(
            asked.parcel == is_moving,
            "`mem_parcel` is not high in just a burst's four clocks",
        )?;
        require(
            asked.write_data == 0 || is_moving && asked.write,
            "`mem_write_data` is out of turn",
        )
    }

    /// The same on Wishbone, where a burst is one word with its first parcel at the top.
    pub(super) fn reply(&mut self, master: &ToBus, rng: &mut impl Rng) -> Reply {
        let waiting = std::mem::replace(&mut self.port, Port::Idle);
        let clocks = match waiting {
            _ if !master.wbm_stb_o => return Reply::Wait,
            Port::Asked(_, clocks) => clocks,
            _ => rng.random_range(self.latency.clone()),
        };
        if clocks > 0 || self.is_stalled {
            self.port = Port::Asked(ToMemory::default(), clocks.saturating_sub(1));
            return Reply::Wait;
        }
        let address = master.wbm_adr_o as u16 * BURST_PARCELS;
        if self.failing == Some(address) {
            return Reply::Err;
        }
        if master.wbm_we_o {
            let parcels = [48, 32, 16, 0].map(|shift| (master.wbm_dat_o >> shift) as u16);
            self.poke(address, &parcels);
        }
        self.bursts += 1;
        let parcels = self.peek(address, BURST_PARCELS.into()).into_iter();
        let data = parcels.fold(0, |word, parcel| word << 16 | u64::from(parcel));
        Reply::Ack { data, tags: 0 }
    }

    fn exchange(&mut self, burst: ToMemory, number: u16, written: u16, answer: &mut FromMemory) {
        let parcel = &mut self.parcels[usize::from(burst.address | number)];
        match burst.write {
            true => *parcel = written,
            false => answer.read_data = *parcel,
        }
        if number == BURST_PARCELS - 1 {
            (self.port, self.bursts) = (Port::Idle, self.bursts + 1);
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;
    use rand_chacha::ChaCha8Rng;

    use super::*;

    /// The first objection of a memory that acknowledges in a request's second clock.
    fn objection(clocks: &str) -> Option<&'static str> {
        let mut memory = Memory {
            latency: 1..=1,
            ..Memory::default()
        };
        let rng = &mut ChaCha8Rng::seed_from_u64(0);
        clocks.chars().find_map(|letter| {
            let asked = ToMemory {
                request: matches!(letter, 'r' | 'o'),
                write: true,
                address: u16::from(letter == 'o'),
                parcel: letter == 'p',
                write_data: u16::from(matches!(letter, 'p' | 'd')),
            };
            memory.serve(asked, &mut FromMemory::default(), rng).err()
        })
    }

    #[test]
    fn each_broken_rule_is_named_and_good_bursts_pass() {
        assert_eq!(objection(".rr..pppp..rr..pppp."), None);
        for (clocks, rule) in [
            ("r.", "changed before its acknowledge"),
            ("oo", "multiple of four"),
            ("rrr", "during a burst"),
            ("rr.p", "mem_parcel"),
            ("rr..ppp.", "mem_parcel"),
            ("rr.d", "out of turn"),
        ] {
            let objection = objection(clocks);
            assert!(objection.is_some_and(|it| it.contains(rule)), "{clocks}");
        }
    }
}
