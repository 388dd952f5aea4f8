//! Seeded faults in transfers, and one oracle that judges what any controller makes of them.
//!
//! Each controller has a `Testbed` beside its tests. Its drive has two tracks of two sectors, so that
//! no trial waits long for the disk and the whole medium can be decoded after each.

mod oracle;

use std::ops::Range;
use std::time::Duration;

use headstack_media::Address;
use headstack_spec::cores::Core;
use headstack_spec::drives::Drive;

use crate::bench::{Fault, Setup};
use crate::plan::{Verdict, catch_panic};
use crate::{cray, dandelion, rh20, xy751};
pub(crate) use oracle::Oracle;

pub(crate) type Fallible<T = ()> = Result<T, Box<dyn std::error::Error>>;

/// What goes wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    Flaw,
    WeakBits,
    StalledMemory,
    FailingMemory,
    LostClock,
    NotReady,
    ResetInWrite,
}

impl Kind {
    pub const ALL: [Self; 7] = [
        Self::Flaw,
        Self::WeakBits,
        Self::StalledMemory,
        Self::FailingMemory,
        Self::LostClock,
        Self::NotReady,
        Self::ResetInWrite,
    ];
}

/// How a transfer ended, as its host sees it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    Good,
    Corrected,
    Failed,
    /// It had not ended when the core was reset.
    Unfinished,
}

/// A trial that the oracle has passed.
#[derive(Clone, Copy, Debug)]
pub struct Trial {
    pub kind: Kind,
    pub ending: Ending,
    /// A write left its sector with neither the old data nor the new.
    pub spoilt: bool,
}

impl Trial {
    /// Whether the fault showed at all.
    pub fn took_effect(&self) -> bool {
        self.ending != Ending::Good || self.spoilt
    }
}

/// A drive on a cable.
#[derive(Clone, Copy, Debug)]
pub struct Conditions {
    pub drive: Drive,
    /// How late the drive's lines reach the core.
    pub delay_ps: u64,
}

impl Conditions {
    /// The drives that a core is tried with; none if it is no part of a controller.
    pub fn usual(core: &Core) -> Vec<Self> {
        let drives = match core {
            Core::Dandelion(_) => dandelion::trial::DRIVES.to_vec(),
            Core::Xy751(_) => vec![xy751::trial::DRIVE],
            Core::Rh20(_) => vec![rh20::trial::DRIVE],
            Core::Dcu4(_) => vec![cray::dcu4_trial::DRIVE],
            Core::Dcu5(settings) => vec![cray::dcu5_trial::drive(settings)],
            Core::Dsu(settings) => vec![cray::dcu5_trial::drive(settings)],
            Core::Fire(_) => Vec::new(),
        };
        drives.into_iter().map(Self::of).collect()
    }

    pub(crate) const fn of(drive: Drive) -> Self {
        Self { drive, delay_ps: 0 }
    }

    /// The same drive, turning at the speed that gives this bit rate.
    pub const fn at_rate(mut self, bit_hz: u64) -> Self {
        let nanos = self.drive.turn.as_nanos() as u64 * self.drive.bit_hz;
        (self.drive.turn, self.drive.bit_hz) = (Duration::from_nanos(nanos / bit_hz), bit_hz);
        self
    }
}

/// Runs that many trials on one rig, the kinds in turn. The error says how far they had come.
pub fn faults(
    core: &Core,
    setup: &Setup,
    conditions: &Conditions,
    count: usize,
) -> Result<Vec<Trial>, String> {
    let mut trials = Vec::new();
    let verdict = with_oracle(core, setup, conditions, |oracle| {
        for _ in 0..count {
            trials.push(oracle.next_trial()?);
        }
        Ok(())
    });
    match verdict {
        Ok(()) => Ok(trials),
        Err(error) => Err(format!("after {} trials: {error}", trials.len())),
    }
}

/// Reads a sector, writes it and reads that back, with no fault.
pub fn round_trip(core: &Core, setup: &Setup, conditions: &Conditions) -> Result<(), String> {
    with_oracle(core, setup, conditions, Oracle::round_trip).map_err(|error| error.to_string())
}

fn with_oracle(
    core: &Core,
    setup: &Setup,
    conditions: &Conditions,
    work: impl FnOnce(&mut Oracle) -> Verdict,
) -> Verdict {
    catch_panic(|| {
        work(&mut match core {
            Core::Dandelion(it) => dandelion::trial::oracle(&setup.with(*it), conditions)?,
            Core::Xy751(it) => xy751::trial::oracle(&setup.with(*it), conditions)?,
            Core::Rh20(it) => rh20::trial::oracle(&setup.with(*it), conditions)?,
            Core::Dcu4(it) => cray::dcu4_trial::oracle(&setup.with(*it), conditions)?,
            Core::Dcu5(it) => cray::dcu5_trial::oracle(&setup.with(*it), conditions)?,
            Core::Dsu(it) => cray::dcu5_trial::oracle(&setup.with(*it), conditions)?,
            Core::Fire(_) => return Err("the ECC engine has no drive".into()),
        })
    })
}

/// What the oracle must know of a controller.
#[derive(Clone, Copy)]
pub(crate) struct Profile {
    pub kinds: &'static [Kind],
    /// A sector's data.
    pub words: usize,
    pub word_bits: usize,
    pub check_bits: usize,
    /// The longest burst that its code must find or, if the core corrects, mend.
    pub burst_bits: usize,
    pub sector_time: Duration,
    pub quirk: Option<Quirk>,
}

/// A way in which the original's writes promise less than most.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Quirk {
    /// A write is reported before its last words are on the disk.
    EndsEarly,
    /// The drive completes a broken write with zeros, under a good check.
    PadsWithZeros,
}

/// A fault, as a testbed is to make it.
#[derive(Clone, Debug)]
pub(crate) enum Mishap {
    /// Flips the data field's bits from that one on.
    Flaw(Address, usize, Vec<bool>),
    WeakBits(Address, Range<usize>),
    /// Memory stalls until it is healed, which is after about this long.
    Stall(Duration),
    /// That word of the buffer cannot be read or written.
    BadWord(usize),
    LostClock,
    NotReady,
}

/// What a testbed can wait for.
#[derive(Clone, Copy)]
pub(crate) enum Cue {
    /// The sector is under the heads, and for a write its gate is high.
    Sector { writes: bool },
    /// The transfer has ended, and so has its write gate.
    End,
}

/// A sector, by the software codec.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Recorded {
    /// Its header and whatever else no transfer here may change, if that is readable.
    pub frame: Option<Vec<u64>>,
    /// Its data, if the check agrees.
    pub data: Option<Vec<u64>>,
}

/// A controller with one drive, whose sectors all begin well formed.
pub(crate) trait Testbed {
    /// The first two sectors of that head's first track.
    fn survey(&mut self, head: u8) -> Fallible<Vec<Recorded>>;
    /// Fills the buffer, and starts a transfer of one sector.
    fn start(&mut self, at: Address, writes: bool, buffer: &[u64]) -> Fallible;
    /// Says whether the cue came within the limit.
    fn wait(&mut self, cue: Cue, limit: Duration) -> Result<bool, Fault>;
    /// Takes the report of a transfer that has ended.
    fn ending(&mut self) -> Fallible<Ending>;
    fn buffer(&mut self) -> Vec<u64>;
    fn inject(&mut self, mishap: Mishap) -> Fallible;
    /// Ends every mishap but a flaw, which only a write mends.
    fn heal(&mut self);
    /// Resets the core, and does what a driver must before its next transfer.
    fn reset(&mut self) -> Fallible;
}

pub(crate) fn widen<T: Copy + Into<u64>>(words: &[T]) -> Vec<u64> {
    words.iter().map(|&word| word.into()).collect()
}
