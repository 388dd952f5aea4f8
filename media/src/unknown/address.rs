//! Which bits of a header are the sector, the head and the cylinder.

use std::collections::BTreeMap;
use std::ops::Range;

use super::format::{BitOrder, Columns};
use super::mode;
use super::ring::View;

/// The fields of one kind on a turn, each with its sector's place there.
pub type Placed<'ring> = Vec<(isize, View<'ring>)>;

/// Bits that count the sectors of a turn, in any interleave.
#[derive(Clone, Copy)]
pub struct Counter {
    /// Of the lowest bit, from the edge.
    pub lowest: isize,
    pub width: isize,
    pub order: BitOrder,
    /// The sectors that it tells apart, and those that follow their predecessor at the usual distance.
    pub score: (usize, usize),
    /// The other bit order does clearly worse.
    pub shows_order: bool,
}

impl Counter {
    /// The best among those bits, if any numbers most of the sectors of turns with that many places.
    pub fn find(turns: &[Placed], bits: Range<isize>, places: isize) -> Option<Self> {
        let widest = places.ilog2() as isize + 1;
        let best_in = |order| {
            let shapes = bits
                .clone()
                .flat_map(|lowest| [(lowest, widest - 1), (lowest, widest)]);
            let counters = shapes.map(|(lowest, width)| Self {
                lowest,
                width,
                order,
                score: (0, 0),
                shows_order: true,
            });
            let inside = counters.filter(|counter| {
                counter.width > 0 && bits.contains(&counter.column(counter.width - 1))
            });
            let scored = inside.map(|counter| Self {
                score: counter.score(turns, places),
                ..counter
            });
            scored.max_by_key(|counter| (counter.score, counter.width, -counter.lowest))
        };
        let (mut best, mut other) = (best_in(BitOrder::MsbFirst)?, best_in(BitOrder::LsbFirst)?);
        if other.score > best.score {
            std::mem::swap(&mut best, &mut other);
        }
        let (words, (named, regular)) = (turns.iter().map(Vec::len).sum::<usize>(), best.score);
        best.shows_order = 8 * (named + regular) > 9 * (other.score.0 + other.score.1);
        let counts = 3 * named >= 2 * words && 2 * regular >= named
            || words >= 16 && 10 * named >= 9 * words;
        (counts && named >= 3).then_some(best)
    }

    /// Where that bit of the number is.
    pub fn column(&self, bit: isize) -> isize {
        match self.order {
            BitOrder::MsbFirst => self.lowest - bit,
            BitOrder::LsbFirst => self.lowest + bit,
        }
    }

    /// Whether it begins or ends a byte of a body that lies there.
    pub fn is_aligned(&self, body: isize) -> bool {
        (self.lowest + isize::from(self.order == BitOrder::MsbFirst) - body) % 8 == 0
    }

    fn score(&self, turns: &[Placed], places: isize) -> (usize, usize) {
        let (mut named, mut steps) = (0, Vec::new());
        for turn in turns {
            let number = |word: &View| {
                (0..self.width)
                    .map(|n| isize::from(word.bit(self.column(n))) << n)
                    .sum()
            };
            let numbered = turn.iter().map(|(place, word)| (number(word), *place));
            // The sectors at a turn's ends may be lost, so there may be more than its places.
            let place_of: BTreeMap<isize, isize> = numbered
                .filter(|(number, _)| *number <= places + 2)
                .collect();
            named += place_of.len();
            let step = |(number, place): (&isize, &isize)| {
                Some((place_of.get(&(number + 1))? - place).rem_euclid(places))
            };
            steps.extend(place_of.iter().filter_map(step));
        }
        (named, mode(steps).map_or(0, |(_, count)| count))
    }

    /// Its bits in a body, with the rest of their byte as far as that is zero: only there does a spare differ.
    pub fn columns(&self, body: Range<isize>, usual: &[Vec<bool>]) -> Columns {
        let column = |bit| {
            body.contains(&self.column(bit))
                .then(|| (self.column(bit) - body.start) as usize)
        };
        let top_byte = column(self.width - 1).map(|at| at / 8);
        let belongs = |bit: isize, at: usize| {
            bit < self.width || Some(at / 8) == top_byte && usual.iter().all(|header| !header[at])
        };
        Columns(
            (0..16)
                .map_while(|bit| column(bit).filter(|&at| belongs(bit, at)))
                .map(Some)
                .collect(),
        )
    }
}

/// Each bit as most of a turn's headers have it.
pub fn usual_header(turn: &Placed, body: Range<isize>) -> Vec<bool> {
    let is_set = |at| 2 * turn.iter().filter(|(_, word)| word.bit(at)).count() > turn.len();
    body.map(is_set).collect()
}

/// Whether nearly all of a turn's headers agree in that bit.
pub fn is_steady(turn: &Placed, at: isize) -> bool {
    let ones = turn.iter().filter(|(_, word)| word.bit(at)).count();
    ones.min(turn.len() - ones) <= turn.len().div_ceil(5)
}

/// The `free` bits that follow a number which is known for each turn's usual header. A bit of the
/// number that never changes cannot be found.
pub fn known_number(turns: &[(u32, &Vec<bool>)], free: &[usize], order: BitOrder) -> Columns {
    let mut columns: Vec<Option<usize>> = Vec::new();
    for bit in 0..16 {
        let ones = turns
            .iter()
            .filter(|(number, _)| number >> bit & 1 == 1)
            .count();
        let misses = |at: usize| {
            turns
                .iter()
                .filter(|(number, header)| header[at] != (number >> bit & 1 == 1))
                .count()
        };
        // A remapped or misread track may differ.
        let allowed = (turns.len() / 8 + 1).min(ones).min(turns.len() - ones);
        let fewest = free
            .iter()
            .map(|&at| misses(at))
            .min()
            .filter(|&fewest| fewest < allowed);
        let best: Vec<usize> = free
            .iter()
            .copied()
            .filter(|&at| Some(misses(at)) == fewest)
            .collect();
        let step = if order == BitOrder::MsbFirst { -1 } else { 1 };
        let next = columns
            .last()
            .copied()
            .flatten()
            .and_then(|last| last.checked_add_signed(step));
        columns.push(match best[..] {
            [only] => Some(only),
            _ => next.filter(|next| best.contains(next)),
        });
    }
    while columns.last() == Some(&None) {
        columns.pop();
    }
    Columns(columns)
}
