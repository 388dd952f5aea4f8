//! The rules of Wishbone B4's classic cycle, for a core's slave and its master.

use headstack_spec::wishbone::{FromBus, ToBus};

use super::model::is_strobed;
use crate::bench::time::{PICOS_PER_NS, Picos};

/// The standard lets a master give up. Ours may only once this has passed.
const MASTERS_PATIENCE: Picos = 16_000 * PICOS_PER_NS;
/// It sets a slave no limit either. This is more than an RH20's longest command.
const SLAVES_LIMIT: Picos = 30_000 * PICOS_PER_NS;

#[derive(Default)]
pub struct Monitor {
    before: ToBus,
    /// When the master's cycle began, and the host's.
    asked_at: Picos,
    strobed_at: Picos,
}

impl Monitor {
    /// Judges the outputs after a rising edge, by the inputs that it sampled.
    pub fn clock(
        &mut self,
        now: Picos,
        reset: bool,
        sampled: &FromBus,
        after: &ToBus,
    ) -> Result<(), &'static str> {
        let before = std::mem::replace(&mut self.before, *after);
        let is_waiting = before.wbm_stb_o && !sampled.wbm_ack_i && !sampled.wbm_err_i && !reset;
        if !is_waiting {
            self.asked_at = now;
        }
        if !is_strobed(sampled) || after.wbs_ack_o || reset {
            self.strobed_at = now;
        }
        let request = |pins: &ToBus| {
            let written = pins.wbm_we_o.then_some((pins.wbm_dat_o, pins.wbm_tgd_o));
            (pins.wbm_adr_o, pins.wbm_sel_o, pins.wbm_tga_o, written)
        };
        let rules = [
            (
                reset && (after.wbm_cyc_o || after.wbs_ack_o),
                "Wishbone: CYC or ACK outlasted a clock of reset",
            ),
            (
                after.wbm_stb_o && !after.wbm_cyc_o,
                "Wishbone: STB without CYC",
            ),
            (
                after.wbm_stb_o && after.wbm_sel_o == 0,
                "Wishbone: a cycle selects no byte",
            ),
            (
                is_waiting && after.wbm_stb_o && request(after) != request(&before),
                "Wishbone: a cycle changed before ACK or ERR",
            ),
            (
                is_waiting && !after.wbm_stb_o && now - self.asked_at < MASTERS_PATIENCE,
                "Wishbone: STB fell before ACK or ERR",
            ),
            (
                after.wbs_ack_o && !is_strobed(sampled),
                "Wishbone: ACK without CYC and STB",
            ),
            (
                after.wbs_ack_o && before.wbs_ack_o,
                "Wishbone: ACK ran on into the next cycle",
            ),
            (
                now - self.strobed_at > SLAVES_LIMIT,
                "Wishbone: the slave has not answered in 30 µs",
            ),
        ];
        let broken = rules.into_iter().find(|(is_broken, _)| *is_broken);
        broken.map_or(Ok(()), |(_, rule)| Err(rule))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The first objection to clocks of 1 µs, each a word of letters.
    fn objection(clocks: &str) -> Option<&'static str> {
        let mut monitor = Monitor::default();
        (1..).zip(clocks.split(' ')).find_map(|(clock, word)| {
            let has = |letter| word.contains(letter);
            let sampled = FromBus {
                wbs_cyc_i: has('h'),
                wbs_stb_i: has('h'),
                wbm_ack_i: has('k'),
                ..FromBus::default()
            };
            let after = ToBus {
                wbs_ack_o: has('a'),
                wbm_cyc_o: has('c'),
                wbm_stb_o: has('s'),
                wbm_sel_o: u8::from(!has('0')),
                wbm_adr_o: has('+').into(),
                ..ToBus::default()
            };
            (monitor.clock(clock * 1_000_000, has('r'), &sampled, &after)).err()
        })
    }

    #[test]
    fn each_broken_rule_is_named_and_good_cycles_pass() {
        assert_eq!(objection(". cs cs kcs+ k h ha h ha h cs r"), None);
        assert_eq!(objection(&("cs ".repeat(17) + ".")), None);
        for (clocks, rule) in [
            ("cs rcs", "reset"),
            ("s", "STB without CYC"),
            ("cs0", "no byte"),
            ("cs cs+", "changed"),
            ("cs cs .", "fell before"),
            ("a", "ACK without"),
            ("h ha ha", "ran on"),
            (&"h ".repeat(32), "not answered"),
        ] {
            let objection = objection(clocks);
            assert!(objection.is_some_and(|it| it.contains(rule)), "{clocks}");
        }
    }
}
