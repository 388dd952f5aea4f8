//! The Dandelion under seeded faults.

use std::time::Duration;

use headstack_media::Address;
use headstack_media::xerox::{Field, Found};
use headstack_spec::drives::Drive;

use super::iocb::{Iocb, Op};
use super::lab::{Lab, STEADY, buffer, us};
use crate::bench::Fault;
use crate::dandelion::Setup;
use crate::drives::shugart::{Faults, TINY_SA1000, TINY_SA4000};
use crate::plan::Verdict;
use crate::trial::{
    Conditions, Cue, Ending, Fallible, Kind, Mishap, Oracle, Profile, Recorded, Testbed, widen,
};

pub const DRIVES: [Drive; 2] = [
    Drive {
        sectors: 2,
        turn: us(2560),
        ..TINY_SA1000
    },
    Drive {
        sectors: 2,
        turn: us(1446),
        ..TINY_SA4000
    },
];

pub fn seeded_faults_spoil_at_most_the_sector_in_flight(setup: &Setup) -> Verdict {
    (DRIVES.map(Conditions::of).iter()).try_for_each(|it| oracle(setup, it)?.try_each_kind())
}

pub fn a_write_stops_for_good_when_its_clock_is_lost(setup: &Setup) -> Verdict {
    oracle(setup, &Conditions::of(DRIVES[1]))?.lose_the_clock_in_a_write()
}

pub fn oracle(setup: &Setup, conditions: &Conditions) -> Fallible<Oracle> {
    let mut lab = Lab::new(setup, conditions.drive)?;
    lab.drive().set_cable_delay(conditions.delay_ps);
    let profile = Profile {
        kinds: &Kind::ALL,
        words: 256,
        word_bits: 16,
        check_bits: 16,
        burst_bits: 16,
        sector_time: conditions.drive.turn / 2,
        quirk: None,
    };
    let bed = Bed {
        lab,
        iocb: Iocb::new(),
        clock_hz: setup.settings.clock_hz,
    };
    Oracle::new(bed, profile, setup.rng())
}

struct Bed {
    lab: Lab,
    iocb: Iocb,
    clock_hz: u64,
}

impl Testbed for Bed {
    fn survey(&mut self, head: u8) -> Fallible<Vec<Recorded>> {
        let found = self.lab.found(0, head)?;
        let good = |field: Option<&Field>| Some(widen(&field.filter(|it| it.is_good())?.words));
        let recorded = |sector| {
            let is_it = |it: &&Found| it.header.words == [0, u16::from(head) << 8 | sector];
            let found = found.iter().find(is_it).filter(|it| it.header.is_good());
            Recorded {
                frame: found.and_then(|it| good(it.label.as_ref())),
                data: found.and_then(|it| good(it.data.as_ref())),
            }
        };
        Ok([0, 1].map(recorded).to_vec())
    }

    fn start(&mut self, at: Address, writes: bool, words: &[u64]) -> Fallible {
        let data = if writes { Op::Write } else { Op::Read };
        self.iocb = self.lab.transfer(at, 1, [Op::Verify, Op::Verify, data]);
        let words: Vec<u16> = words.iter().map(|&word| word as u16).collect();
        self.lab.poke(buffer(0), &words);
        self.lab.start(&self.iocb)
    }

    fn wait(&mut self, cue: Cue, limit: Duration) -> Result<bool, Fault> {
        self.lab.run_until(limit, |pins| match cue {
            Cue::Sector { writes: true } => pins.drive_write_gate,
            Cue::Sector { writes: false } => pins.drive_read_gate,
            Cue::End => pins.status & 0x0100 == 0,
        })
    }

    fn ending(&mut self) -> Fallible<Ending> {
        Ok(match self.lab.finish(&self.iocb)? & STEADY {
            0xC000 => Ending::Good,
            _ => Ending::Failed,
        })
    }

    fn buffer(&mut self) -> Vec<u64> {
        widen(&self.lab.page(0))
    }

    fn inject(&mut self, mishap: Mishap) -> Fallible {
        match mishap {
            Mishap::Flaw(at, bit, pattern) => self.lab.drive().flaw(at, bit, &pattern)?,
            Mishap::WeakBits(at, bits) => self.lab.drive().weaken(at, bits)?,
            Mishap::Stall(time) => {
                let clocks = 1 + (time.as_secs_f64() * self.clock_hz as f64) as u32;
                self.lab.memory().set_latency(clocks..=clocks);
            }
            Mishap::BadWord(word) => self.lab.memory().fail(buffer(0) + word as u32),
            Mishap::LostClock => self.lab.drive().faults().lost_clock = true,
            Mishap::NotReady => self.lab.drive().faults().not_ready = true,
        }
        Ok(())
    }

    fn heal(&mut self) {
        *self.lab.drive().faults() = Faults::default();
        self.lab.drive().strengthen();
        self.lab.memory().heal();
        self.lab.memory().set_latency(1..=8);
    }

    fn reset(&mut self) -> Fallible {
        Ok(self.lab.reset()?)
    }
}
