//! The DCU-5 and its drives' logic under seeded faults.

use std::time::Duration;

use headstack_media::{Address, Medium};
use headstack_spec::cray::DsuKind;
use headstack_spec::drives::Drive;

use super::lab::{BUFFER, CLEAR_FAULTS, Lab, READ, WRITE, is_writing, model};
use crate::bench::{Fault, Setup};
use crate::cray::dcu5::End;
use crate::cray::rig::DONE;
use crate::cray::tests::lab::SECTOR;
use crate::cray::tests::trial::{self, Parts};
use crate::cray::{Dcu5System, Rig};
use crate::drives::cray::short;
use crate::plan::Verdict;
use crate::trial::{Conditions, Cue, Ending, Fallible, Mishap, Oracle, Recorded, Testbed, widen};

fn kind(settings: &impl End) -> DsuKind {
    settings.logic().map_or(DsuKind::Dd49, |logic| logic.kind)
}

/// The drive whose logic is under test, or else a DD-49.
pub fn drive(settings: &impl End) -> Drive {
    short(model(kind(settings)), 2)
}

pub fn seeded_faults_spoil_at_most_the_sector_in_flight(setup: &Setup<impl End>) -> Verdict {
    oracle(setup, &Conditions::of(drive(&setup.settings)))?.try_each_kind()
}

pub fn a_write_stops_for_good_when_its_clock_is_lost(setup: &Setup<impl End>) -> Verdict {
    oracle(setup, &Conditions::of(drive(&setup.settings)))?.lose_the_clock_in_a_write()
}

pub fn oracle(setup: &Setup<impl End>, conditions: &Conditions) -> Fallible<Oracle> {
    let system = Dcu5System::new(setup, vec![Some(Medium::formatted(conditions.drive))])?;
    let mut lab = Lab {
        rig: Rig::new(system, setup.rng())?,
        kind: kind(&setup.settings),
        rng: setup.rng(),
    };
    trial::fill(lab.drive().medium(), &mut setup.rng())?;
    lab.drive().surface().set_cable_delay(conditions.delay_ps);
    let mut bed = Bed { lab, follows: None };
    bed.reset()?;
    Oracle::new(bed, trial::profile(&conditions.drive), setup.rng())
}

struct Bed {
    lab: Lab,
    /// The sector after the latest transfer's, which the disk need not be hurried to.
    follows: Option<u16>,
}

impl Bed {
    fn parts(&mut self) -> Parts<'_> {
        let rig = &mut self.lab.rig;
        let drive = rig.system.drives[0].as_mut().expect("the lab has a drive");
        let (surface, faults) = drive.mechanics.surface_and_faults();
        Parts {
            surface,
            faults,
            memory: &mut rig.memory,
        }
    }
}

impl Testbed for Bed {
    fn survey(&mut self, head: u8) -> Fallible<Vec<Recorded>> {
        trial::survey(self.lab.drive().medium(), head)
    }

    fn start(&mut self, at: Address, writes: bool, words: &[u64]) -> Fallible {
        let (lab, head) = (&mut self.lab, u16::from(at.head));
        lab.control(0o040000 | head << 8)?;
        if self.follows.replace(at.sector + 1) != Some(at.sector) {
            lab.drive().surface().turn_to(at.sector);
            while lab.drive().surface().is_turning_to_a_sector() {
                lab.rig.run_clocks(16)?;
            }
        }
        lab.rig.memory.poke(BUFFER, &trial::parcels(words));
        lab.dia(0o14, BUFFER)?;
        lab.dia(if writes { WRITE } else { READ }, head << 8 | at.sector)
            .map(drop)
    }

    fn wait(&mut self, cue: Cue, limit: Duration) -> Result<bool, Fault> {
        self.lab.rig.run_until(limit, |rig| match cue {
            Cue::Sector { writes: true } => is_writing(rig),
            Cue::Sector { writes: false } => {
                (rig.system.drives.iter().flatten()).any(|it| it.pins().heads_read_gate)
            }
            Cue::End => rig.flags(0) & DONE != 0,
        })
    }

    fn ending(&mut self) -> Fallible<Ending> {
        Ok(trial::ending(self.lab.rig.flags(0)))
    }

    fn buffer(&mut self) -> Vec<u64> {
        widen(&self.lab.buffer(SECTOR))
    }

    fn inject(&mut self, mishap: Mishap) -> Fallible {
        self.parts().inject(mishap)
    }

    fn heal(&mut self) {
        self.parts().heal();
    }

    fn reset(&mut self) -> Fallible {
        self.follows = None;
        self.lab.rig.master_clear()?;
        self.lab.control(self.lab.selection())?;
        self.lab.control(CLEAR_FAULTS).map(drop)
    }
}
