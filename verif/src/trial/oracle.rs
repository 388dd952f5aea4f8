//! Makes the trials, and judges them.

use std::iter::successors;
use std::time::Duration;

use headstack_media::Address;
use rand::Rng;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;

use super::{Cue, Ending, Fallible, Kind, Mishap, Profile, Quirk, Recorded, Testbed, Trial};

const HEADS: u8 = 2;
const SECTORS: u16 = 2;
/// In sector times: the most that a sound transfer takes, even if the core must first count the sectors.
const PATIENCE: u32 = 16;
/// In sector times: how long a transfer gets to end once its fault has.
const GRACE: u32 = 5;
/// A fault that passes lasts from this to two sector times.
const SHORTEST: Duration = Duration::from_nanos(100);

/// One transfer.
struct Transfer {
    at: Address,
    writes: bool,
    buffer: Vec<u64>,
}

/// Keeps what the medium should hold, and holds a testbed to it.
pub(crate) struct Oracle {
    bed: Box<dyn Testbed>,
    profile: Profile,
    expected: Vec<Recorded>,
    /// The kinds that are still to have their turn in this round.
    round: Vec<Kind>,
    rng: ChaCha8Rng,
}

fn place(at: Address) -> usize {
    usize::from(u16::from(at.head) * SECTORS + at.sector)
}

fn require(holds: bool, otherwise: &str) -> Fallible {
    holds.then_some(()).ok_or_else(|| otherwise.into())
}

impl Oracle {
    pub fn new(bed: impl Testbed + 'static, profile: Profile, rng: ChaCha8Rng) -> Fallible<Self> {
        let mut oracle = Self {
            bed: Box::new(bed),
            profile,
            expected: Vec::new(),
            round: Vec::new(),
            rng,
        };
        oracle.expected = oracle.survey()?;
        let is_sound = |it: &&Recorded| it.frame.is_some() && it.data.is_some();
        let sound = oracle.expected.iter().filter(is_sound).count();
        require(
            sound == usize::from(SECTORS) * usize::from(HEADS),
            "the medium begins unsound",
        )?;
        Ok(oracle)
    }

    /// One trial of each kind.
    pub fn try_each_kind(&mut self) -> Fallible {
        (self.profile.kinds.iter()).try_for_each(|_| self.next_trial().map(drop))
    }

    pub fn next_trial(&mut self) -> Fallible<Trial> {
        if self.round.is_empty() {
            self.round = self.profile.kinds.to_vec();
        }
        let kind = self
            .round
            .swap_remove(self.rng.random_range(0..self.round.len()));
        let writes = match kind {
            Kind::Flaw | Kind::WeakBits => false,
            Kind::ResetInWrite => true,
            _ => self.rng.random(),
        };
        let at = Address::new(
            0,
            self.rng.random_range(0..HEADS),
            self.rng.random_range(0..SECTORS),
        );
        let transfer = self.transfer(at, writes);
        let trial = self
            .strike(kind, &transfer)
            .and_then(|ending| self.judge(kind, &transfer, ending));
        let what = if writes { "write" } else { "read" };
        trial.map_err(|error| format!("{kind:?} in a {what} of {at}: {error}").into())
    }

    /// Loses the clock halfway through a write, until the same point of the next sector.
    pub fn lose_the_clock_in_a_write(&mut self) -> Fallible {
        let (transfer, time) = (
            self.transfer(Address::default(), true),
            self.profile.sector_time,
        );
        self.bed.start(transfer.at, true, &transfer.buffer)?;
        self.bed
            .wait(Cue::Sector { writes: true }, time * PATIENCE)?;
        self.bed.wait(Cue::End, time / 2)?;
        let ending = self.suffer(Mishap::LostClock, time)?;
        require(ending == Ending::Failed, "the write did not fail")?;
        self.judge(Kind::LostClock, &transfer, ending).map(drop)
    }

    pub fn round_trip(&mut self) -> Fallible {
        let [first, second] = [0, 1].map(|sector| Address::new(0, 1, sector));
        for (at, writes) in [(first, true), (second, false), (first, false)] {
            self.succeed(at, writes)?;
        }
        self.check_medium()
    }

    fn transfer(&mut self, at: Address, writes: bool) -> Transfer {
        let Profile {
            words, word_bits, ..
        } = self.profile;
        let buffer = (0..words).map(|_| self.rng.random::<u64>() >> (64 - word_bits));
        Transfer {
            at,
            writes,
            buffer: buffer.collect(),
        }
    }

    /// Runs a transfer into a fault of that kind.
    fn strike(&mut self, kind: Kind, transfer: &Transfer) -> Fallible<Ending> {
        let (at, writes, time) = (transfer.at, transfer.writes, self.profile.sector_time);
        let lasting = match kind {
            Kind::Flaw => {
                let (bit, pattern) = self.burst();
                Some(Mishap::Flaw(at, bit, pattern))
            }
            Kind::WeakBits => {
                let (bit, pattern) = self.burst();
                Some(Mishap::WeakBits(at, bit..bit + pattern.len()))
            }
            Kind::FailingMemory => Some(Mishap::BadWord(
                self.rng.random_range(0..self.profile.words),
            )),
            _ => None,
        };
        if let Some(mishap) = lasting {
            self.bed.inject(mishap)?;
            self.bed.start(at, writes, &transfer.buffer)?;
            return self.finish(time * GRACE);
        }

        // Most faults fall within the sector, and the others on the way to it.
        self.bed.start(at, writes, &transfer.buffer)?;
        if kind == Kind::ResetInWrite || self.rng.random_ratio(3, 4) {
            let has_come = self.bed.wait(Cue::Sector { writes }, time * PATIENCE)?;
            require(has_come, "the sector never came")?;
        }
        if self.bed.wait(Cue::End, time.mul_f64(self.rng.random()))? {
            return self.bed.ending();
        }
        // Each octave of lengths is as likely as another, but the longest, which is likelier.
        let octaves = successors(Some(time * 2), |it| {
            Some(*it / 2).filter(|it| *it > SHORTEST)
        });
        let octaves: Vec<Duration> = octaves.chain([time * 2; 4]).collect();
        let length = octaves.choose(&mut self.rng).copied().unwrap_or(time);
        let length = length.mul_f64(self.rng.random_range(0.5..1.0));
        match kind {
            Kind::StalledMemory => self.suffer(Mishap::Stall(length), length),
            Kind::LostClock => self.suffer(Mishap::LostClock, length),
            Kind::NotReady => self.suffer(Mishap::NotReady, length),
            _ => Ok(Ending::Unfinished),
        }
    }

    /// A burst that the code promises to deal with: its first bit, and which of its bits are wrong.
    fn burst(&mut self) -> (usize, Vec<bool>) {
        let Profile {
            words,
            word_bits,
            check_bits,
            burst_bits,
            ..
        } = self.profile;
        let length = self.rng.random_range(1..=burst_bits);
        let first = self
            .rng
            .random_range(0..=words * word_bits + check_bits - length);
        let is_wrong = |bit| bit == 0 || bit == length - 1 || self.rng.random();
        (first, (0..length).map(is_wrong).collect())
    }

    fn suffer(&mut self, mishap: Mishap, length: Duration) -> Fallible<Ending> {
        self.bed.inject(mishap)?;
        if self.bed.wait(Cue::End, length)? {
            return self.bed.ending();
        }
        self.bed.heal();
        self.finish(self.profile.sector_time * GRACE)
    }

    fn finish(&mut self, limit: Duration) -> Fallible<Ending> {
        match self.bed.wait(Cue::End, limit)? {
            true => self.bed.ending(),
            false => Ok(Ending::Unfinished),
        }
    }

    /// The three rules: no wrong data passes as good, no other sector changes, and reset recovers.
    fn judge(&mut self, kind: Kind, transfer: &Transfer, ending: Ending) -> Fallible<Trial> {
        let (at, passed) = (
            transfer.at,
            matches!(ending, Ending::Good | Ending::Corrected),
        );
        if passed && !transfer.writes {
            self.check_buffer(at)?;
        }
        if kind == Kind::Flaw {
            require(ending != Ending::Good, "the flaw went unnoticed")?;
        }
        self.bed.heal();
        self.bed.reset()?;

        let found = self.survey()?;
        let left = found[place(at)].data.clone();
        let is_old = left == self.expected[place(at)].data;
        let is_new = left.as_ref() == Some(&transfer.buffer);
        if transfer.writes && !is_new {
            self.check_broken_write(kind, transfer, passed, is_old, left.as_deref())?;
        }
        if transfer.writes || kind == Kind::Flaw {
            self.expected[place(at)].data = left;
        }
        self.compare(&found)?;

        // The write mends the sector that was in flight.
        for sector in 0..SECTORS {
            let recovered = self.succeed(Address { sector, ..at }, sector == at.sector);
            recovered.map_err(|error| format!("after the reset, {error}"))?;
        }
        self.check_medium()?;
        Ok(Trial {
            kind,
            ending,
            spoilt: transfer.writes && !is_old && !is_new,
        })
    }

    /// Judges what a write left in its own sector, when that is not its data.
    fn check_broken_write(
        &self,
        kind: Kind,
        transfer: &Transfer,
        passed: bool,
        is_old: bool,
        left: Option<&[u64]>,
    ) -> Fallible {
        let quirk = self.profile.quirk;
        let Some(left) = left else {
            // A core cannot tell that its drive's clock has skipped a few bits; a later read can.
            let may_pass = kind == Kind::LostClock || quirk == Some(Quirk::EndsEarly);
            return require(!passed || may_pass, "a write that passed is unreadable");
        };
        require(!passed, "a write that passed left other data")?;
        let written = left
            .iter()
            .zip(&transfer.buffer)
            .take_while(|(a, b)| a == b)
            .count();
        // The word at the break may be half written.
        let is_padded = left.iter().skip(written + 1).all(|&word| word == 0);
        let is_fair = is_old || quirk == Some(Quirk::PadsWithZeros) && is_padded;
        require(is_fair, "wrong data lies under a good check")
    }

    /// A transfer that must go well. The caller checks the medium.
    fn succeed(&mut self, at: Address, writes: bool) -> Fallible {
        let transfer = self.transfer(at, writes);
        self.bed.start(at, writes, &transfer.buffer)?;
        let ending = self.finish(self.profile.sector_time * PATIENCE)?;
        let what = if writes { "write" } else { "read" };
        require(
            ending == Ending::Good,
            &format!("a sound {what} of {at} ended as {ending:?}"),
        )?;
        if !writes {
            return self.check_buffer(at);
        }
        self.expected[place(at)].data = Some(transfer.buffer);
        Ok(())
    }

    fn check_buffer(&mut self, at: Address) -> Fallible {
        let is_right = Some(self.bed.buffer()) == self.expected[place(at)].data;
        require(is_right, "a read passed with wrong data")
    }

    fn survey(&mut self) -> Fallible<Vec<Recorded>> {
        let tracks = (0..HEADS).map(|head| self.bed.survey(head));
        Ok(tracks.collect::<Fallible<Vec<_>>>()?.concat())
    }

    fn check_medium(&mut self) -> Fallible {
        let found = self.survey()?;
        self.compare(&found)
    }

    fn compare(&self, found: &[Recorded]) -> Fallible {
        for (number, (found, expected)) in (0..).zip(found.iter().zip(&self.expected)) {
            let at = Address::new(0, (number / SECTORS) as u8, number % SECTORS);
            require(
                found.frame == expected.frame,
                &format!("the header of {at} has changed"),
            )?;
            require(
                found.data == expected.data,
                &format!("{at} has the wrong data"),
            )?;
        }
        Ok(())
    }
}
