//! The RH20 under seeded faults.

use std::ops::RangeInclusive;
use std::time::Duration;

use headstack_media::pack::{Format, Width, words};
use headstack_media::{Address, Medium};
use headstack_spec::drives::Drive;
use headstack_spec::drives::massbus::with_sectors;
use rand::Rng;

use super::lab::{BUFFER, GOOD, Lab, RCLP, READ, STORE, WRITE, block_address, blocks, ccw};
use crate::bench::Fault;
use crate::drives::massbus::{DiskFaults, MassbusDisk, TINY, Weak};
use crate::plan::Verdict;
use crate::rh20::Setup;
use crate::trial::{
    Conditions, Cue, Ending, Fallible, Kind, Mishap, Oracle, Profile, Quirk, Recorded, Testbed,
    widen,
};

const WORDS: usize = 128;

/// Its SCLK has a period of 500 ns.
pub const DRIVE: Drive = Conditions::of(with_sectors(TINY, 2))
    .at_rate(36_000_000)
    .drive;

pub fn seeded_faults_spoil_at_most_the_sector_in_flight(setup: &Setup) -> Verdict {
    oracle(setup, &Conditions::of(DRIVE))?.try_each_kind()
}

pub fn oracle(setup: &Setup, conditions: &Conditions) -> Fallible<Oracle> {
    let (mut lab, mut medium) = (
        Lab::without_drives(setup)?,
        Medium::formatted(conditions.drive),
    );
    for at in (0..2).flat_map(|head| Address::on_track(&conditions.drive, 0, head)) {
        medium.put_pack_words(at, &lab.words(WORDS))?;
    }
    // The scan comes too seldom to the other slots for a drive that is faster than any real one.
    if conditions.drive.bit_hz > DRIVE.bit_hz {
        lab.move_to(lab.slot % 4)?;
    }
    lab.cable().attach(0, MassbusDisk::new(medium));
    lab.cable().set_delay(conditions.delay_ps);
    let profile = Profile {
        kinds: &Kind::ALL,
        words: WORDS,
        word_bits: 36,
        check_bits: 32,
        burst_bits: 32,
        sector_time: conditions.drive.turn / 2,
        quirk: Some(Quirk::PadsWithZeros),
    };
    let latency = lab.memory.latency.clone();
    Oracle::new(Bed { lab, latency }, profile, setup.rng())
}

struct Bed {
    lab: Lab,
    /// The memory's, when it is well.
    latency: RangeInclusive<u32>,
}

impl Testbed for Bed {
    fn survey(&mut self, head: u8) -> Fallible<Vec<Recorded>> {
        let medium = self.lab.disk().medium();
        let (format, track) = (
            Format::new(medium.drive(), Width::Eighteen),
            medium.pack_track(0, head)?,
        );
        let recorded = |sector| {
            let (header, data) = (
                format.header(sector).read(&track),
                format.data(sector).read(&track),
            );
            Recorded {
                frame: header.is_good().then(|| widen(&header.halves)),
                data: data.is_good().then(|| words(&data.halves)),
            }
        };
        Ok([0, 1].map(recorded).to_vec())
    }

    fn start(&mut self, at: Address, writes: bool, words: &[u64]) -> Fallible {
        self.lab.memory.poke(BUFFER, words);
        self.lab.list(&[ccw(6, WORDS, BUFFER)]);
        self.lab.set(0o12, 0, 0)?; // The last sector of a cylinder steps this.
        let function = if writes { WRITE } else { READ };
        Ok((self.lab).queue(0, block_address(at), RCLP | STORE | blocks(1) | function)?)
    }

    fn wait(&mut self, cue: Cue, limit: Duration) -> Result<bool, Fault> {
        self.lab.run_until(limit, |rig| match cue {
            Cue::Sector { .. } => rig.pins[0].from_drives.sclk,
            Cue::End => rig.pins[0].to_ebox.pi != 0,
        })
    }

    fn ending(&mut self) -> Fallible<Ending> {
        let report = self.lab.finish()?;
        Ok(match (report.errors, report.flags()) {
            (0, GOOD) => Ending::Good,
            _ => Ending::Failed,
        })
    }

    fn buffer(&mut self) -> Vec<u64> {
        self.lab.buffer(WORDS).to_vec()
    }

    fn inject(&mut self, mishap: Mishap) -> Fallible {
        let lab = &mut self.lab;
        match mishap {
            Mishap::Flaw(at, bit, pattern) => lab.disk().flaw(at, bit, &pattern)?,
            Mishap::WeakBits(at, bits) => lab.disk().weaken(at, bits, Weak::OnCentre)?,
            Mishap::Stall(time) => {
                let clocks = lab.settings.clocks(time.as_nanos() as u64) as u32;
                lab.memory.latency = clocks..=clocks;
            }
            Mishap::BadWord(word) => {
                let place = BUFFER + word as u32..BUFFER + word as u32 + 1;
                match lab.rng.random() {
                    true => lab.memory.nonexistent = place,
                    false => lab.memory.address_errors = place,
                }
            }
            Mishap::LostClock => lab.cable().lose_clock(),
            // Heads that unload take the clock with them.
            Mishap::NotReady => {
                lab.disk().faults().not_ready = true;
                lab.cable().lose_clock();
            }
        }
        Ok(())
    }

    fn heal(&mut self) {
        *self.lab.disk().faults() = DiskFaults::default();
        self.lab.disk().strengthen();
        let memory = &mut self.lab.memory;
        (memory.nonexistent, memory.address_errors) = (0..0, 0..0);
        memory.latency = self.latency.clone();
    }

    fn reset(&mut self) -> Fallible {
        self.lab.reset()?;
        self.lab.cono(0)?;
        Ok(self.lab.set(0, 0, 0o23)?) // Pack acknowledge.
    }
}
