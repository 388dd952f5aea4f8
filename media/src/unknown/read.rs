//! Finding the fields of a known format on one turn.

use std::ops::Range;

use super::format::{Field, Format, Role};
use super::poly::Modulus;
use super::ring::{Ring, SHORTEST_GAP, View};
use crate::capture::Turn;

/// The check bits that vouch for a field with no gap before its sync.
const STRONG_CHECK: u32 = 32;

/// A field as one turn has it.
#[derive(Clone, Copy)]
pub(super) struct Reading<'ring> {
    pub body: View<'ring>,
    /// It passes its check, or has none.
    pub is_good: bool,
    /// Its sync follows a whole preamble.
    pub is_framed: bool,
}

/// The place of a sector on one turn.
pub(super) struct Slot<'ring> {
    pub start: isize,
    /// By role.
    pub fields: [Option<Reading<'ring>>; 3],
}

/// Where a field lies on a turn, from its sync on.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Span {
    pub role: Role,
    pub bits: Range<isize>,
    pub is_good: bool,
}

/// What recognises one kind of field.
pub(super) struct Matcher {
    field: Field,
    sync: u64,
    /// With the remainder of a good field.
    check: Option<(Modulus, u128)>,
}

impl Matcher {
    pub fn new(field: &Field) -> Self {
        Self {
            field: field.clone(),
            sync: field
                .sync
                .iter()
                .fold(0, |sum, &bit| sum << 1 | u64::from(bit)),
            check: field
                .check
                .map(|check| Modulus::new(check.generator()))
                .zip(field.residue()),
        }
    }

    fn has_sync(&self, body: &View) -> bool {
        let length = self.field.sync.len() as isize;
        body.take(-length, length) == self.sync
    }

    fn passes(&self, body: &View) -> bool {
        (self.check.as_ref())
            .is_none_or(|(modulus, residue)| modulus.remainder(body, self.field.bits()) == *residue)
    }

    /// The bits of the sync from its first 1 on.
    pub fn visible(&self) -> isize {
        self.sync.checked_ilog2().map_or(0, |top| top as isize + 1)
    }

    /// The bodies of all such fields that follow a gap and pass their check.
    pub fn good_bodies<'ring>(&self, ring: &'ring Ring) -> Vec<View<'ring>> {
        let bodies = ring
            .all_edges(SHORTEST_GAP)
            .map(|edge| edge.shifted(self.visible()));
        bodies
            .filter(|body| self.has_sync(body) && self.passes(body))
            .collect()
    }

    /// The field whose body is near `expected`, and which ends before `limit`.
    fn find<'ring>(
        &self,
        ring: &'ring Ring,
        (expected, limit): (isize, isize),
        format: &Format,
    ) -> Option<Reading<'ring>> {
        let places =
            expected - format.slack..=(expected + format.slack).min(limit - self.field.bits());
        let views = places.flat_map(|at| [false, true].map(|inverted| ring.view(at, inverted)));
        let reading = |body: View<'ring>| Reading {
            body,
            is_good: false,
            is_framed: body.shifted(-self.visible()).gap() >= format.preamble,
        };
        let mut readings: Vec<Reading> = views
            .filter(|body| self.has_sync(body))
            .map(reading)
            .collect();
        // With no check to tell, a splice in a gap is like a sync of one bit before a body of zeros.
        let is_doubtful =
            |body: View| self.check.is_none() && !body.bits(0..self.field.bits()).contains(&true);
        readings.sort_by_cached_key(|reading| {
            (
                !reading.is_framed,
                is_doubtful(reading.body),
                (reading.body.at - expected).abs(),
            )
        });
        // With a remainder of 0, a word that begins with zeros still passes when it is read late.
        let is_blind = (self.check.as_ref()).is_some_and(|(_, residue)| *residue == 0);
        let is_late = |reading: &Reading| {
            let hides = |other: &Reading| {
                let between = reading.body.at - other.body.at - self.field.sync.len() as isize;
                let is_nearer =
                    (other.body.at - expected).abs() < (reading.body.at - expected).abs();
                other.is_framed
                    && between >= 0
                    && is_nearer
                    && other.body.bits(0..between).iter().all(|bit| !bit)
            };
            is_blind && readings.iter().any(hides)
        };
        // A sync can show at every bit of a gap, and a short check would pass one of those too often.
        let is_strong =
            (self.field.check).is_some_and(|check| check.code.check_bits >= STRONG_CHECK);
        let is_credible = |reading: &&Reading| {
            is_strong
                || reading.is_framed
                || reading.body.shifted(-self.visible()).gap() >= SHORTEST_GAP
        };
        let good = (readings.iter().filter(is_credible))
            .find(|reading| self.passes(&reading.body) && !is_late(reading));
        let good = good.filter(|reading| self.check.is_some() || reading.is_framed);
        good.map(|&reading| Reading {
            is_good: true,
            ..reading
        })
        .or(readings.first().copied())
    }
}

/// Reads tracks of one format.
pub struct Decoder {
    pub(super) format: Format,
    matchers: Vec<(Role, Matcher)>,
}

impl Decoder {
    pub fn new(format: &Format) -> Self {
        Self {
            format: format.clone(),
            matchers: format
                .fields()
                .map(|(role, field)| (role, Matcher::new(field)))
                .collect(),
        }
    }

    /// The starts of the sectors that show beyond doubt: by their data, or failing all, their headers.
    fn sure_starts(&self, ring: &Ring) -> Vec<isize> {
        let Format { pitch, slack, .. } = self.format;
        for (role, matcher) in self
            .matchers
            .iter()
            .rev()
            .filter(|(_, matcher)| matcher.check.is_some())
        {
            let starts: Vec<isize> = matcher
                .good_bodies(ring)
                .iter()
                .map(|body| body.at - matcher.field.at)
                .collect();
            let has_neighbour = |start: &isize| {
                starts
                    .iter()
                    .any(|other| ((other - start).abs() - pitch).abs() <= slack)
            };
            let mut sure: Vec<isize> = starts
                .iter()
                .copied()
                .filter(|start| *role == Role::Data || has_neighbour(start))
                .collect();
            sure.dedup_by(|later, earlier| *later - *earlier < pitch / 2);
            if !sure.is_empty() {
                return sure;
            }
        }
        vec![0]
    }

    /// Every place for a sector on a turn: the sure ones, and others at the pitch around them.
    pub(super) fn slots<'ring>(&self, ring: &'ring Ring) -> Vec<Slot<'ring>> {
        let Format {
            pitch,
            slack,
            ref data,
            ..
        } = self.format;
        let sure = self.sure_starts(ring);
        // Each is sought from where its neighbour was found, since wander may add up.
        let walk = |from: isize, step: isize, starts: Range<isize>| {
            let at = move |start| starts.contains(&start).then(|| self.slot(ring, start));
            std::iter::successors(at(from), move |last| at(last.start + step))
        };
        let (first, end) = (
            slack.min(data.at) - data.at,
            ring.len + slack - data.at - data.bits(),
        );
        let mut slots: Vec<Slot> = walk(sure[0] - pitch, -pitch, first..end).collect();
        slots.reverse();
        for (n, &start) in sure.iter().enumerate() {
            let end = sure.get(n + 1).map_or(end, |next| next - pitch / 2);
            slots.extend(walk(start, pitch, start..end.max(start + 1)));
        }
        slots
    }

    fn slot<'ring>(&self, ring: &'ring Ring, start: isize) -> Slot<'ring> {
        let mut slot = Slot {
            start,
            fields: [None; 3],
        };
        let mut limit = isize::MAX;
        for (role, matcher) in self.matchers.iter().rev() {
            let found = matcher.find(ring, (start + matcher.field.at, limit), &self.format);
            if let Some(good) = found.filter(|reading| reading.is_good) {
                if limit == isize::MAX && matcher.check.is_some() {
                    slot.start = good.body.at - matcher.field.at;
                }
                limit = good.body.at - self.format.preamble;
            }
            slot.fields[*role as usize] = found;
        }
        slot
    }

    /// Whether a sector was ever written there. Under some codes a stray bit in a long gap passes for
    /// a sync and a field of zeros, so that alone does not count.
    pub(super) fn is_used(&self, slot: &Slot) -> bool {
        let readings = || {
            self.matchers
                .iter()
                .map(|(role, matcher)| (slot.fields[*role as usize], &matcher.field))
        };
        let proves = |reading: Reading, field: &Field| {
            reading.is_good
                && field.check.is_some()
                && reading.body.bits(0..field.bits()).contains(&true)
        };
        readings().any(|(reading, field)| reading.is_some_and(|reading| proves(reading, field)))
            || readings().all(|(reading, _)| reading.is_some_and(|reading| reading.is_framed))
    }

    /// The fields of a turn, for a drawing.
    pub fn spans(&self, turn: &Turn) -> Vec<Span> {
        let ring = Ring::new(turn);
        let mut spans = Vec::new();
        for slot in self.slots(&ring).iter().filter(|slot| self.is_used(slot)) {
            for (role, field) in self.format.fields() {
                let reading = slot.fields[role as usize];
                let at = reading.map_or(slot.start + field.at, |reading| reading.body.at);
                spans.push(Span {
                    role,
                    bits: at - field.sync.len() as isize..at + field.bits(),
                    is_good: reading.is_some_and(|reading| reading.is_good),
                });
            }
        }
        spans
    }
}
