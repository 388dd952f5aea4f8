//! What the testbeds of both controllers share.

use std::time::Duration;

use headstack_media::cray::Field;
use headstack_media::{Address, Medium};
use headstack_spec::drives::Drive;
use rand::Rng;

use super::lab::{Fallible, GOOD, SECTOR, random_parcels};
use crate::cray::memory::Memory;
use crate::drives::cray::{Faults, Surface, Weak};
use crate::trial::{Ending, Kind, Mishap, Profile, Recorded, widen};

/// Local Memory has no way to report an error.
const KINDS: &[Kind] = &[
    Kind::Flaw,
    Kind::WeakBits,
    Kind::StalledMemory,
    Kind::LostClock,
    Kind::NotReady,
    Kind::ResetInWrite,
];

pub fn profile(drive: &Drive) -> Profile {
    let layout = drive.cray.expect("the drive is a Cray's").layout;
    Profile {
        kinds: KINDS,
        words: SECTOR,
        word_bits: 16,
        check_bits: 4 * usize::from(layout.check_bits),
        // No head gets more of it than its code must find.
        burst_bits: 64,
        sector_time: Duration::from_secs_f64(f64::from(layout.sector_bits) / drive.bit_hz as f64),
        quirk: None,
    }
}

/// Puts random parcels in the sectors that trials use.
pub fn fill(medium: &mut Medium, rng: &mut impl Rng) -> Fallible {
    for (head, sector) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
        medium.put_parcels(Address::new(0, head, sector), &random_parcels(rng, SECTOR))?;
    }
    Ok(())
}

pub fn survey(medium: &Medium, head: u8) -> Fallible<Vec<Recorded>> {
    let cray = medium.drive().cray.expect("the drive is a Cray's");
    let track = medium.cray_track(0, head)?;
    let good = |field: Field| {
        Some(widen(
            &field.read(&track).filter(|it| it.is_good())?.parcels,
        ))
    };
    let recorded = |sector| Recorded {
        frame: good(Field::id(&cray, sector)),
        data: good(Field::data(&cray, sector)),
    };
    Ok([0, 1].map(recorded).to_vec())
}

pub fn parcels(words: &[u64]) -> Vec<u16> {
    words.iter().map(|&word| word as u16).collect()
}

pub fn ending(flags: u8) -> Ending {
    if flags == GOOD {
        Ending::Good
    } else {
        Ending::Failed
    }
}

/// The parts that a mishap can strike.
pub struct Parts<'a> {
    pub surface: &'a mut Surface,
    pub faults: &'a mut Faults,
    pub memory: &'a mut Memory,
}

impl Parts<'_> {
    pub fn inject(self, mishap: Mishap) -> Fallible {
        match mishap {
            Mishap::Flaw(at, bit, pattern) => self.surface.medium().flaw_cray(at, bit, &pattern)?,
            Mishap::WeakBits(at, bits) => self.surface.weaken(at, bits, Weak::OnCentre)?,
            Mishap::Stall(_) => self.memory.is_stalled = true,
            Mishap::BadWord(_) => return Err("Local Memory cannot fail".into()),
            Mishap::LostClock => self.faults.lost_clock = true,
            Mishap::NotReady => self.faults.not_ready = true,
        }
        Ok(())
    }

    pub fn heal(self) {
        self.surface.strengthen();
        (*self.faults, self.memory.is_stalled) = (Faults::default(), false);
    }
}
