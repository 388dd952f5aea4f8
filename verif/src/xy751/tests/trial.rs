//! The 751 under seeded faults, in ECC mode 2.

use std::time::Duration;

use headstack_media::Address;
use headstack_spec::drives::Drive;
use headstack_spec::xy751::Settings;

use super::iopb::{DATA, Iopb};
use super::lab::Lab;
use super::trial;
use crate::bench::Fault;
use crate::drives::smd::{Faults, TINY, Weak, tiny};
use crate::plan::{Plan, Verdict, requirements};
use crate::trial::{
    Conditions, Cue, Ending, Fallible, Kind, Mishap, Oracle, Profile, Recorded, Testbed, widen,
};
use crate::xy751::Setup;

const BYTES: usize = 512;

pub const DRIVE: Drive = tiny(TINY, 2, 0, 100);

pub fn plan() -> Plan<Settings> {
    requirements! {
        "§6.1.2", "No fault harms another sector or passes wrong data, and reset recovers":
            trial::seeded_faults_spoil_at_most_the_sector_in_flight;
    }
}

pub fn seeded_faults_spoil_at_most_the_sector_in_flight(setup: &Setup) -> Verdict {
    oracle(setup, &Conditions::of(DRIVE))?.try_each_kind()
}

pub fn oracle(setup: &Setup, conditions: &Conditions) -> Fallible<Oracle> {
    let mut lab = Lab::on(setup, conditions.drive)?;
    lab.drive(0).set_cable_delay(conditions.delay_ps);
    // The first transfer also counts the sectors, which a trial has no time for.
    lab.ok(Iopb::read((0, 0, 1), 1))?;
    let profile = Profile {
        kinds: &Kind::ALL,
        words: BYTES,
        word_bits: 8,
        check_bits: 48,
        burst_bits: 14,
        sector_time: conditions.drive.turn / 2,
        quirk: None,
    };
    Oracle::new(Bed(lab), profile, setup.rng())
}

struct Bed(Lab);

impl Testbed for Bed {
    fn survey(&mut self, head: u8) -> Fallible<Vec<Recorded>> {
        let slots = self.0.track(0, 0, head)?.into_iter().take(2);
        let recorded = slots.map(|found| {
            let found = found.filter(|it| it.is_good);
            Recorded {
                frame: found.as_ref().map(|it| widen(&it.header)),
                data: found
                    .and_then(|it| it.data)
                    .filter(|it| it.is_good)
                    .map(|it| widen(&it.bytes)),
            }
        });
        Ok(recorded.collect())
    }

    fn start(&mut self, at: Address, writes: bool, words: &[u64]) -> Fallible {
        let bytes: Vec<u8> = words.iter().map(|&word| word as u8).collect();
        self.0.poke(DATA, &bytes);
        let command = if writes { Iopb::write } else { Iopb::read };
        self.0.start(0, command((0, at.head, at.sector as u8), 1))
    }

    fn wait(&mut self, cue: Cue, limit: Duration) -> Result<bool, Fault> {
        self.0.run_until(limit, |pins| match cue {
            Cue::Sector { writes } => {
                pins.smd_tag3 && pins.smd_bus & if writes { 1 } else { 2 } != 0
            }
            Cue::End => pins.vme_irq != 0,
        })
    }

    fn ending(&mut self) -> Fallible<Ending> {
        Ok(match self.0.finish()?.code() {
            0x00 => Ending::Good,
            0x30 => Ending::Corrected,
            _ => Ending::Failed,
        })
    }

    fn buffer(&mut self) -> Vec<u64> {
        widen(&self.0.bytes(DATA, BYTES))
    }

    fn inject(&mut self, mishap: Mishap) -> Fallible {
        let lab = &mut self.0;
        match mishap {
            Mishap::Flaw(at, bit, pattern) => lab.drive(0).flaw(at, bit, &pattern)?,
            Mishap::WeakBits(at, bits) => lab.drive(0).weaken(at, bits, Weak::Random)?,
            Mishap::Stall(_) => lab.vme().memory().silence(DATA..=DATA + BYTES as u32),
            Mishap::BadWord(byte) => lab
                .vme()
                .memory()
                .fail(DATA + byte as u32..=DATA + byte as u32),
            Mishap::LostClock => lab.drive(0).faults().lost_clock = true,
            Mishap::NotReady => lab.drive(0).faults().not_ready = true,
        }
        Ok(())
    }

    fn heal(&mut self) {
        *self.0.drive(0).faults() = Faults::default();
        self.0.drive(0).strengthen();
        self.0.vme().memory().heal();
    }

    fn reset(&mut self) -> Fallible {
        self.0.rig.reset()?;
        Ok(self.0.wait_ready()?)
    }
}
