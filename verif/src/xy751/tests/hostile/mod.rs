//! Traffic that no driver would make, to find where the RTL and the model part.
//!
//! Lock-step and the monitors are the judges while it lasts. Afterwards, a controller reset must
//! still bring the core back. Other seeds give other traffic, so a loop over `--seed` is a hunt.

mod iopbs;
mod mishaps;
mod races;

use std::time::Duration;

use headstack_media::Medium;
use headstack_media::xylogics::Format;
use headstack_spec::drives::Drive;
use headstack_spec::drives::smd::{M2351, SMD24};
use headstack_spec::xy751::Settings;
use rand::Rng;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;

use crate::bench::Fault;
use crate::bench::time::picos;
use crate::drives::smd::{SmdDrive, TINY, tiny};
use crate::plan::{Plan, Requirement, Verdict, tests};
use crate::vme::Cycle;
use crate::xy751::{Rig, Setup};
use iopbs::Author;

const MODELS: [Drive; 4] = [
    TINY,
    tiny(SMD24, 4, 0, 30),
    tiny(SMD24, 3, 1, 0),
    tiny(M2351, 3, 0, 7),
];

const CSR: u16 = 0xB;
const FERR: u8 = 0x40;
const MMA: u8 = 0x20;
const CRST: u8 = 0x08;
const AIO: u8 = 0x04;
const RIO: u8 = 0x02;

pub fn plan() -> Plan<Settings> {
    Plan {
        requirements: vec![Requirement {
            section: "3.3.1",
            text: "Whatever the host, the bus and the drives have done, a controller reset recovers",
            tests: &[
                "crowded_queues_keep_lock_step",
                "garbage_iopbs_keep_lock_step",
                "writes_that_race_each_step_keep_lock_step",
                "mishaps_at_any_moment_keep_lock_step",
                "quick_commands_among_mishaps_keep_lock_step",
            ],
        }],
        tests: tests![
            crowded_queues_keep_lock_step,
            garbage_iopbs_keep_lock_step,
            races::writes_that_race_each_step_keep_lock_step,
            mishaps_at_any_moment_keep_lock_step,
            quick_commands_among_mishaps_keep_lock_step,
        ],
    }
}

/// Sound IOPBs, many at a time, on drives whose media have flaws.
fn crowded_queues_keep_lock_step(setup: &Setup) -> Verdict {
    storm(setup, CALM)
}

/// IOPBs with wrong fields, and some of pure noise.
fn garbage_iopbs_keep_lock_step(setup: &Setup) -> Verdict {
    storm(
        setup,
        Weather {
            garbage: 0.3,
            mishap: 0.002,
            ..CALM
        },
    )
}

/// Resets, faults and other boards' traffic at any moment.
fn mishaps_at_any_moment_keep_lock_step(setup: &Setup) -> Verdict {
    storm(
        setup,
        Weather {
            garbage: 0.05,
            mishap: 0.05,
            ..CALM
        },
    )
}

/// The same at a gallop, as few of the IOPBs wait for a disk.
fn quick_commands_among_mishaps_keep_lock_step(setup: &Setup) -> Verdict {
    storm(
        setup,
        Weather {
            garbage: 0.1,
            mishap: 0.08,
            transfers: 0.03,
            pause_clocks: 200,
        },
    )
}

struct Weather {
    /// The chance that an IOPB is spoilt.
    garbage: f64,
    /// The chance that a round has a mishap.
    mishap: f64,
    /// The chance that an IOPB moves data.
    transfers: f64,
    /// The longest time between rounds.
    pause_clocks: u64,
}

const CALM: Weather = Weather {
    garbage: 0.01,
    mishap: 0.0,
    transfers: 0.8,
    pause_clocks: 4000,
};

fn storm(setup: &Setup, weather: Weather) -> Verdict {
    const LENGTH: Duration = Duration::from_millis(50);
    let mut host = Host::new(setup, &weather)?;
    let depth = *[2, 6, 20, 60]
        .choose(&mut host.rng)
        .expect("there are some");
    while host.rig.now() < picos(LENGTH) {
        let status = host.serve()?;
        if status & AIO == 0 && host.outstanding() < depth && host.rng.random_bool(0.5) {
            host.add_chain()?;
        }
        if host.rng.random_bool(0.02) {
            host.flaw_a_sector();
        }
        if host.rng.random_bool(weather.mishap) {
            host.mishap()?;
        }
        if host.rng.random_bool(0.02) {
            host.heal();
        }
        let clocks = host.rng.random_range(0..weather.pause_clocks);
        host.rig.run_clocks(clocks)?;
    }
    host.recover()
}

/// Writes the address registers, and then the CSR.
fn add(rig: &mut Rig, address: u32, modifier: u8, control: u8) -> Result<(), Fault> {
    for (offset, byte) in [1, 3, 5, 7].into_iter().zip(address.to_le_bytes()) {
        rig.write(offset, byte)?;
    }
    rig.write(9, modifier)?;
    rig.write(CSR, control)
}

struct Host {
    rig: Rig,
    rng: ChaCha8Rng,
    author: Author,
    base: u32,
    /// The IOPBs given since the latest reset.
    given: Vec<u32>,
}

impl Host {
    fn new(setup: &Setup, weather: &Weather) -> Result<Self, Fault> {
        let mut rng = setup.rng();
        let first = rng.random_range(0..8);
        let units = [first, (first + rng.random_range(1..8)) % 8];
        let drives = units.map(|unit| (unit, *MODELS.choose(&mut rng).expect("there are some")));
        let attached = drives.map(|(unit, model)| {
            let mut medium = Medium::formatted(model);
            medium.set_format(Format::new(&setup.settings));
            let mut drive = SmdDrive::new(medium, unit, rng.random());
            drive.faults().speed_error = rng.random_range(-0.02..0.02);
            drive.faults().read_lag_ps = rng.random_range(0..2) * rng.random_range(0..20_000);
            Some(drive)
        });
        let mut rig = Rig::new(setup, attached)?;
        rig.set_fast_timeouts(true);
        Ok(Self {
            rig,
            author: Author::new(rng.random(), drives, weather),
            rng,
            base: setup.settings.address.into(),
            given: Vec::new(),
        })
    }

    fn outstanding(&mut self) -> usize {
        let rig = &mut self.rig;
        self.given.retain(|&at| rig.peek(at) & 0x40 == 0);
        self.given.len()
    }

    /// Does what the status asks for, sooner or later, and gives it.
    fn serve(&mut self) -> Result<u8, Fault> {
        let status = self.rig.read(CSR)?;
        if let Some(level) = self.rig.highest_interrupt()
            && self.rng.random_bool(0.7)
        {
            // If RIO was cleared first, the next IOPB's interrupt may have replaced this one.
            self.rig.cycle(Cycle::acknowledge(level))?;
        }
        if status & RIO != 0 && self.rng.random_bool(0.8) {
            for offset in [1, 3, 5, 7, 9] {
                self.rig.read(offset)?;
            }
            self.rig.write(CSR, RIO | 0x01)?;
        }
        if status & (FERR | MMA) != 0 && self.rng.random_bool(0.2) {
            self.rig.read(0xD)?;
            self.controller_reset()?;
        }
        Ok(status)
    }

    fn controller_reset(&mut self) -> Result<(), Fault> {
        self.given.clear();
        self.rig.write(CSR, CRST)
    }

    fn add_chain(&mut self) -> Result<(), Fault> {
        let chain = self.author.chain(self.rig.vme().memory());
        self.given.extend(&chain.iopbs);
        add(&mut self.rig, chain.iopbs[0], chain.modifier, AIO)
    }

    /// Whatever came before, CRST leads to a core that runs a NOP.
    fn recover(&mut self) -> Verdict {
        const NOP: u32 = 0x100;
        self.heal();
        self.rig.run(Duration::from_micros(1))?;
        self.controller_reset()?;
        self.rig.poke(NOP, &[0; 30]);
        add(&mut self.rig, NOP, 0x3D, AIO)?;
        // It may have to finish a self test first.
        for _ in 0..200 {
            self.rig.run(Duration::from_micros(100))?;
            if self.rig.read(CSR)? & RIO != 0 {
                break;
            }
        }
        assert_eq!(self.rig.read(CSR)?, 0x83, "BUSY, RIO and RBS");
        assert_eq!(self.rig.bytes(NOP, 2), [0x40, 0x00]);
        Ok(())
    }
}
