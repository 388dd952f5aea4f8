//! Random traffic at the pins that keeps no bus's rules. It asks only that lock-step holds.

use headstack_spec::rh20::ChannelKind;
use rand::Rng;
use rand_chacha::ChaCha8Rng;

use super::lab::{DRAES, LOAD, ccw, register};
use crate::plan::Verdict;
use crate::rh20::Setup;
use crate::rh20::core::{Core, Pins};
use crate::rh20::mbox::random_lines;

const ROUNDS: u32 = 150;
const ROUND_CLOCKS: u32 = 8000;

/// How the world behaves for a while. Most are the odds, one to that many, of something in a clock.
struct Mood {
    /// Of anything that ends a transfer or a command before its time.
    mishap: u32,
    command: u32,
    sclk: u32,
    /// Of OCC and SCLK rising without RUN.
    stray: u32,
    ebl: u32,
    tra: u32,
    ack: u32,
    tick: u32,
}

struct Noise {
    rng: ChaCha8Rng,
    mood: Mood,
    pins: Pins,
    /// The CBus cycles since the last select, and the clocks since DEMAND changed.
    since_select: u32,
    since_demand: u32,
}

impl Noise {
    fn one_in(&mut self, odds: u32) -> bool {
        self.rng.random_ratio(1, odds)
    }

    fn bits(&mut self, count: u32) -> u64 {
        self.rng.random::<u64>() >> (64 - count)
    }

    /// A line that rises and falls at those odds.
    fn wander(&mut self, level: bool, rise: u32, fall: u32) -> bool {
        level != self.one_in(if level { fall } else { rise })
    }

    fn wiring(&mut self) {
        let (mut wiring, mishap) = (self.pins.wiring, self.mood.mishap);
        wiring.power_fail = self.wander(wiring.power_fail, 500, 5);
        wiring.write_protect = self.wander(wiring.write_protect, 3000, 300);
        wiring.reset = self.one_in(mishap * 100);
        if wiring.reset {
            wiring.slot = self.bits(3) as u8;
        }
        if self.one_in(300) {
            self.pins.ept_page = self.bits(13) as u16;
        }
        self.pins.wiring = wiring;
    }

    fn ebus(&mut self) {
        let (mut ebox, mishap) = (self.pins.from_ebox, self.mood.mishap);
        ebox.reset = self.wander(ebox.reset, mishap * 10, 2);
        ebox.data_disable = self.wander(ebox.data_disable, 300, 5);
        self.since_demand += 1;
        let changes = match ebox.demand {
            true if self.pins.to_ebox.xfer && self.since_demand > 3 => self.one_in(2),
            true if self.pins.to_ebox.ackn => self.one_in(mishap.min(400)),
            true => self.since_demand > 3 || self.one_in(mishap),
            false => self.one_in(self.mood.command),
        };
        if changes {
            (ebox.demand, self.since_demand) = (!ebox.demand, 0);
        }
        if changes && ebox.demand || self.one_in(mishap) {
            (ebox.function, ebox.select, ebox.data) = self.command();
        }
        self.pins.from_ebox = ebox;
    }

    /// Mostly one that keeps transfers coming.
    fn command(&mut self) -> (u8, u8, u64) {
        let (slot, word) = (self.pins.wiring.slot, self.bits(36));
        let rare = if self.one_in(self.mood.mishap / 100 + 2) {
            0o2520
        } else {
            0
        };
        let body = word & 0o7777777777 | if self.one_in(4) { 0 } else { DRAES | LOAD };
        let (function, data) = match self.rng.random_range(0..20) {
            0 => return (self.bits(3) as u8, self.bits(7) as u8, word),
            1 => return (4 + self.bits(1) as u8, slot << 3 | self.bits(3) as u8, word),
            2..=5 => (
                0,
                (word & !0o2720 | 0o1400) ^ self.bits(12) & (rare | rare >> 1),
            ),
            6..=8 => (1, word),
            9..=11 => (3, word),
            12 => (2, word),
            13 => (2, register(self.bits(3), 0) | body),
            14 => (2, register(0o70, 0) | body),
            15..=17 => (2, register(0o71, 0) | body | 0o177400),
            18 => (2, register(0o70 | self.bits(3), 0) | body & !LOAD),
            _ => (
                2,
                register(0o76 | self.bits(1), 0) | body & !0o777 | word & self.bits(9) & rare >> 1,
            ),
        };
        (function, 0o130 + slot, data)
    }

    fn massbus(&mut self) {
        let (mut lines, sent) = (self.pins.from_drives, self.pins.to_drives);
        let Mood {
            mishap,
            sclk,
            stray,
            ebl,
            tra,
            ..
        } = self.mood;
        lines.tra ^= self.one_in(if lines.tra == sent.dem { mishap } else { tra });
        lines.attn = self.wander(lines.attn, 400, 50);
        lines.exc = self.wander(lines.exc, mishap, 20);
        lines.ebl = self.wander(lines.ebl, ebl, 6);
        lines.occ = match sent.run {
            true => self.wander(lines.occ, 5, mishap),
            false => self.wander(lines.occ, stray, 20),
        };
        lines.sclk = self.wander(lines.sclk, if sent.run { sclk } else { stray }, sclk);
        (lines.c, lines.d) = (self.bits(16) as u16, self.bits(18) as u32);
        lines.cpa = (lines.c.count_ones() & 1 == 0) != self.one_in(8);
        lines.dpa = (lines.d.count_ones() & 1 == 0) != self.one_in(mishap / 10 + 1);
        self.pins.from_drives = lines;
    }

    /// Selects stay four cycles apart, as the timing page requires.
    fn cbus(&mut self) {
        let tick = self.one_in(self.mood.tick);
        self.since_select += u32::from(tick);
        let select = self.one_in(2) && (self.since_select >= 4 || !tick);
        if tick && select {
            self.since_select = 0;
        }
        let (sent, was_ready) = (self.pins.to_channel, self.pins.from_channel.ready);
        let mut lines = random_lines(self.rng.random());
        lines.ready =
            (sent.start || was_ready && !sent.done && !sent.reset) != self.one_in(self.mood.mishap);
        lines.error &= self.one_in(self.mood.mishap / 10 + 1);
        lines.last_word &= self.one_in(20);
        (
            self.pins.turn.tick,
            self.pins.turn.select,
            self.pins.from_channel,
        ) = (tick, select, lines);
    }

    /// Every word is a command word that soon runs out.
    fn memory(&mut self) {
        let odds = self.mood.mishap / 10 + 3;
        let address = [0, 1, 0o17777777, self.bits(22), self.bits(22)][self.rng.random_range(0..5)];
        let width = [1, 3, 3, 5, 11][self.rng.random_range(0..5)];
        let opcode = self.bits(3) | self.bits(1) << 2;
        self.pins.from_memory.data = ccw(opcode, self.bits(width) as usize, address as u32);
        self.pins.from_memory.ack = self.pins.to_memory.request && self.one_in(self.mood.ack);
        self.pins.from_memory.parity_error = self.one_in(odds);
        self.pins.from_memory.address_error = self.one_in(odds);
        self.pins.from_memory.nonexistent = self.one_in(odds);
    }
}

fn mood(rng: &mut impl Rng, mishaps: &[u32]) -> Mood {
    let mut pick = |odds: &[u32]| odds[rng.random_range(0..odds.len())];
    Mood {
        mishap: pick(mishaps),
        command: pick(&[2, 10, 60]),
        sclk: pick(&[2, 6, 15, 40]),
        stray: pick(&[mishaps, &[15]].concat()),
        ebl: pick(&[20, 100, 400]),
        tra: pick(&[1, 3, 10, 70]),
        ack: pick(&[1, 2, 6, 100]),
        tick: pick(&[1, 1, 2, 4]),
    }
}

fn keep_lock_step(setup: &Setup, mishaps: &[u32]) -> Verdict {
    let mut rng = setup.rng();
    let mood_at_first = mood(&mut rng, mishaps);
    let mut noise = Noise {
        rng,
        mood: mood_at_first,
        pins: Pins::default(),
        since_select: 0,
        since_demand: 0,
    };
    let mut core = Core::new(setup)?;
    noise.pins.wiring.reset = true;
    core.clock(&mut noise.pins)?;
    let mut runs = 0;
    for _ in 0..ROUNDS {
        for _ in 0..ROUND_CLOCKS {
            noise.wiring();
            noise.ebus();
            noise.massbus();
            match setup.settings.channel {
                ChannelKind::Mbox => noise.memory(),
                ChannelKind::None => noise.cbus(),
            }
            let was_running = noise.pins.to_drives.run;
            core.clock(&mut noise.pins)?;
            runs += u32::from(noise.pins.to_drives.run && !was_running);
        }
        noise.mood = mood(&mut noise.rng, mishaps);
    }
    assert!(runs >= 50, "the traffic raised RUN only {runs} times");
    Ok(())
}

pub fn rare_mishaps_keep_lock_step(setup: &Setup) -> Verdict {
    keep_lock_step(setup, &[1000, 5000])
}

pub fn constant_mishaps_keep_lock_step(setup: &Setup) -> Verdict {
    keep_lock_step(setup, &[20, 60, 200])
}
