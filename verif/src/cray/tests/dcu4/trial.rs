//! The DCU-4 under seeded faults.

use std::time::Duration;

use headstack_media::{Address, Medium};
use headstack_spec::cray::ports::{Bundles, ToHeads};
use headstack_spec::drives::Drive;
use headstack_spec::drives::cray::DD29;

use super::lab::{BUFFER, Lab, READ, Setup, WRITE};
use crate::bench::Fault;
use crate::cray::rig::DONE;
use crate::cray::tests::trial::{self, Parts};
use crate::drives::cray::short;
use crate::plan::Verdict;
use crate::trial::{
    Conditions, Cue, Ending, Fallible, Mishap, Oracle, Profile, Quirk, Recorded, Testbed, widen,
};

pub const DRIVE: Drive = short(DD29, 2);

pub fn seeded_faults_spoil_at_most_the_sector_in_flight(setup: &Setup) -> Verdict {
    oracle(setup, &Conditions::of(DRIVE))?.try_each_kind()
}

pub fn a_write_stops_for_good_when_its_clock_is_lost(setup: &Setup) -> Verdict {
    oracle(setup, &Conditions::of(DRIVE))?.lose_the_clock_in_a_write()
}

pub fn oracle(setup: &Setup, conditions: &Conditions) -> Fallible<Oracle> {
    let mut medium = Medium::formatted(conditions.drive);
    trial::fill(&mut medium, &mut setup.rng())?;
    let mut bed = Bed(Lab::with(setup, medium)?);
    bed.0.drive().surface().set_cable_delay(conditions.delay_ps);
    bed.reset()?;
    let profile = Profile {
        quirk: Some(Quirk::EndsEarly),
        ..trial::profile(&conditions.drive)
    };
    Oracle::new(bed, profile, setup.rng())
}

struct Bed(Lab);

impl Bed {
    fn parts(&mut self) -> Parts<'_> {
        let rig = &mut self.0.rig;
        let drive = rig.system.drives[self.0.channel].as_mut();
        let (surface, faults) = drive.expect("the channel has a drive").surface_and_faults();
        Parts {
            surface,
            faults,
            memory: &mut rig.memory,
        }
    }
}

impl Testbed for Bed {
    fn survey(&mut self, head: u8) -> Fallible<Vec<Recorded>> {
        trial::survey(self.0.drive().medium(), head)
    }

    fn start(&mut self, at: Address, writes: bool, words: &[u64]) -> Fallible {
        self.0.memory.poke(BUFFER, &trial::parcels(words));
        self.0.dka(4, at.head.into())?;
        self.0.start(if writes { WRITE } else { READ }, at.sector)
    }

    fn wait(&mut self, cue: Cue, limit: Duration) -> Result<bool, Fault> {
        let channel = self.0.channel;
        self.0.run_until(limit, |rig| {
            let gates: ToHeads = rig.system.pins().bundle(channel);
            match cue {
                Cue::Sector { .. } => gates.write_gate || gates.read_gate,
                Cue::End => rig.flags(channel) & DONE != 0 && !gates.write_gate,
            }
        })
    }

    fn ending(&mut self) -> Fallible<Ending> {
        Ok(trial::ending(self.0.flags()))
    }

    fn buffer(&mut self) -> Vec<u64> {
        widen(&self.0.buffer())
    }

    fn inject(&mut self, mishap: Mishap) -> Fallible {
        self.parts().inject(mishap)
    }

    fn heal(&mut self) {
        self.parts().heal();
    }

    fn reset(&mut self) -> Fallible {
        self.0.master_clear()?;
        self.0.mode(0o001000)?; // Reserve.
        self.0.mode(0o002000).map(drop) // Clear faults.
    }
}
