//! The header and the label, sought between each good data field and the one before.

use std::collections::BTreeSet;

use super::address::{Counter, Placed};
use super::code::{self, CodeWords};
use super::format::Field;
use super::frame::{self, Framed};
use super::median;
use super::poly::Modulus;
use super::ring::{SHORTEST_GAP, View, distinct};
use super::search::{WANDER, triples};

/// From the edge to the end of the check.
const LONGEST: isize = 640;
/// From the edge of a header without a check to the end of its sector number.
const LONGEST_UNCHECKED: isize = 112;
const MOST_SEEDS: usize = 48;

/// The good data fields of the sample, each seen from its body.
pub struct Anchors<'ring, 'own> {
    pub turns: &'own [Placed<'ring>],
    pub data: &'own Field,
    pub pitch: isize,
    /// The most sectors that a turn has room for between its first and last.
    pub places: isize,
    pub gap: isize,
}

/// A field before the data.
pub struct Small<'ring> {
    /// With its body counted from the words' edges.
    pub framed: Framed,
    pub counter: Option<Counter>,
    /// Its good words, from their edges.
    pub turns: Vec<Placed<'ring>>,
    /// For each of those, the bits from its body to the data's.
    pub leads: Vec<isize>,
    pub code: Option<CodeWords<'ring>>,
}

impl Small<'_> {
    pub fn lead(&self) -> isize {
        median(self.leads.iter().copied()).unwrap_or(0)
    }

    /// Whether a place so far before the data lies in this field or its sync.
    fn covers(&self, lead: isize) -> bool {
        (self.lead() - self.framed.field.bits() - 8..self.lead() + 48).contains(&lead)
    }
}

impl<'ring> Anchors<'ring, '_> {
    /// The header and the label, as far as there are any.
    pub fn header_and_label(&self) -> [Option<Small<'ring>>; 2] {
        let (series, sectors) = (
            self.series(),
            self.turns.iter().map(Vec::len).sum::<usize>(),
        );
        let mut found: Vec<Small> = Vec::new();
        let is_taken = |found: &[Small], lead: isize| found.iter().any(|small| small.covers(lead));
        let is_usual = |small: &Small| 4 * small.leads.len() >= 3 * sectors;
        for (lead, turns) in &series {
            // From a splice just before it, a header can seem part of a longer field with another code.
            // Such a field counts nothing or misses sectors, and gives way to one inside it that does better.
            let is_whole = |small: &Small| 20 * small.leads.len() >= 19 * sectors;
            let is_counting =
                (found.iter()).any(|small| small.counter.is_some() && is_whole(small));
            if is_counting && is_taken(&found, *lead) {
                continue;
            }
            let Some(small) = self.checked(turns, *lead) else {
                continue;
            };
            if small.counter.is_some() && !is_counting {
                let is_better = |other: &Small| {
                    other.counter.is_some() && other.leads.len() >= small.leads.len()
                };
                found.retain(|other| !other.covers(small.lead()) || is_better(other));
            }
            if !is_taken(&found, small.lead()) {
                found.push(small);
            }
        }
        let counting = found.iter().position(|small| small.counter.is_some());
        let header = counting.map(|n| found.remove(n)).or_else(|| {
            let is_free = |lead| {
                !found
                    .iter()
                    .any(|small| is_usual(small) && small.covers(lead))
            };
            let free = series.iter().filter(|(lead, _)| is_free(*lead));
            let headers = free.filter_map(|(lead, turns)| self.unchecked(turns, *lead));
            headers.max_by_key(|small| {
                let gaps = small
                    .turns
                    .iter()
                    .flatten()
                    .map(|(_, word)| word.gap().min(64));
                let named = small.counter.map_or(0, |counter| counter.score.0);
                (
                    8 * (named + 1) / sectors.max(named + 2),
                    median(gaps),
                    -small.lead(),
                )
            })
        });
        let header = header.or_else(|| (!found.is_empty()).then(|| found.remove(0)));
        // Stretches of inverted gap can obey a code too, but not in nearly every sector, or only by repeating.
        found.retain(is_usual);
        found.retain(|small| !small.code.as_ref().is_some_and(CodeWords::is_repetition));
        [
            header,
            found
                .into_iter()
                .max_by_key(|small| small.framed.field.bytes),
        ]
    }

    /// The edges that recur before the data, each series with its distance from there, furthest first.
    fn series(&self) -> Vec<(isize, Vec<Placed<'ring>>)> {
        let all: Vec<View> = self.turns.iter().flatten().map(|&(_, body)| body).collect();
        let (room, sync) = (
            self.pitch - self.data.bits() + WANDER / 2,
            self.data.sync.len() as isize,
        );
        let mut series: Vec<(isize, Vec<Placed>)> = Vec::new();
        let mut seen = BTreeSet::new();
        for body in all.iter().skip(1).step_by(all.len().div_ceil(6)) {
            for seed in body
                .ring
                .edges(body.at - room..body.at - sync, self.gap)
                .rev()
                .take(MOST_SEEDS / 3)
            {
                let near = |&(place, other): &(isize, View<'ring>)| {
                    let edge = seed.counterpart(
                        other.ring,
                        other.at - (body.at - seed.at),
                        (WANDER, self.gap),
                        24,
                    );
                    edge.filter(|edge| edge.at < other.at - sync)
                        .map(|edge| (place, edge))
                };
                let turns: Vec<Placed> = self
                    .turns
                    .iter()
                    .map(|turn| turn.iter().filter_map(near).collect())
                    .collect();
                let places: Vec<isize> = turns.iter().flatten().map(|(_, edge)| edge.at).collect();
                if 2 * places.len() > all.len() && series.len() < MOST_SEEDS && seen.insert(places)
                {
                    series.push((median(self.leads(&turns, 0)).unwrap_or(0), turns));
                }
            }
        }
        series.sort_by_key(|(lead, _)| -lead);
        series
    }

    /// The bits from `offset` in each word to its sector's data.
    fn leads(&self, turns: &[Placed], offset: isize) -> Vec<isize> {
        let mut leads = Vec::new();
        for (words, bodies) in turns.iter().zip(self.turns) {
            for (place, word) in words {
                let body = bodies.iter().find(|(other, _)| other == place);
                leads.extend(body.map(|(_, body)| body.at - word.at - offset));
            }
        }
        leads
    }

    /// The widest code that most of these words obey, at any length.
    fn code(&self, words: &[View<'ring>], longest: isize) -> Option<CodeWords<'ring>> {
        // In an order that mixes the turns and the sectors.
        let mut few = words.to_vec();
        few.sort_by_cached_key(|word| {
            word.digest(longest)
                .wrapping_add(word.at as u64)
                .wrapping_mul(0x9E37_79B9_7F4A_7C15)
        });
        few.truncate(64);
        let mut tried = BTreeSet::new();
        let mut best: Option<(usize, CodeWords)> = None;
        let varies = |at: isize| few.iter().any(|word| word.bit(at) != few[0].bit(at));
        for length in (18..=longest).filter(|length| varies(length - 1)) {
            for triple in triples(&distinct(&few, length), 4) {
                let divisor = code::common_divisor(triple, length);
                let new = divisor.filter(|&divisor| tried.insert((divisor, length)));
                let Some(found) =
                    new.and_then(|divisor| CodeWords::gather(divisor, triple[0], &few, length))
                else {
                    continue;
                };
                let score = found.words.len() * found.width() as usize;
                let is_better = best.as_ref().is_none_or(|(best, _)| score > *best);
                if 2 * found.words.len() > few.len() && is_better && found.is_certain() {
                    best = Some((score, found));
                }
            }
        }
        let (_, mut found) = best?;
        let end = found.stretches(found.varied.end).first()?.end;
        found.varied.end = end;
        let mut all = CodeWords::gather(found.generator, found.words[0], words, end)?;
        all.varied.start = all.stretches(end).first()?.start;
        (all.is_certain() && all.at_later_edges(self.gap).is_none()).then_some(all)
    }

    fn checked(&self, turns: &[Placed<'ring>], lead: isize) -> Option<Small<'ring>> {
        let words: Vec<View> = turns.iter().flatten().map(|&(_, word)| word).collect();
        let mut code = self.code(&words, lead.min(LONGEST))?;
        // Now that the code is known, it picks each sector's edge better than a likeness did.
        let (modulus, length) = (Modulus::new(code.generator), code.varied.end);
        let residue = modulus.remainder(&code.words[0], length);
        let own = |&(place, body): &(isize, View<'ring>)| {
            let expected = body.at - lead;
            let edges = body
                .ring
                .edges(expected - WANDER..expected + WANDER, SHORTEST_GAP);
            let good = edges.filter(|edge| modulus.remainder(edge, length) == residue);
            Some((place, good.min_by_key(|edge| (edge.at - expected).abs())?))
        };
        let turns: Vec<Placed> = self
            .turns
            .iter()
            .map(|turn| turn.iter().filter_map(own).collect())
            .collect();
        let words: Vec<View> = turns.iter().flatten().map(|&(_, word)| word).collect();
        if words.len() > code.words.len() {
            code.words = words;
            code.varied.start = code.stretches(length).first()?.start;
        }
        // The last bits of a check may never change, and then the body seems to end early.
        let body = 1..(code.varied.end - code.width() as isize + 2).min(code.varied.end);
        let counter = Counter::find(&turns, body, self.places);
        let framed = frame::frame(&mut code, self.gap, Some(self.data), counter.as_ref())?;
        let leads = self.leads(&turns, framed.field.at);
        Some(Small {
            framed,
            counter,
            turns,
            leads,
            code: Some(code),
        })
    }

    /// A header that shows only by counting. It is taken to end with the last bit that is set in
    /// most headers of some turn, or else with the sector number.
    fn unchecked(&self, turns: &[Placed<'ring>], lead: isize) -> Option<Small<'ring>> {
        let bits = 1..lead.min(LONGEST_UNCHECKED);
        // Among so many places, noise can count a few sectors by chance.
        let counter = Counter::find(turns, bits.clone(), self.places)
            .filter(|counter| counter.score.0 >= 7)?;
        let ends = [counter.column(0), counter.column(counter.width - 1)];
        let (start, mut end) = (ends[0].min(ends[1]), ends[0].max(ends[1]) + 1);
        let is_set = |at, turn: &Placed| {
            8 * turn.iter().filter(|(_, word)| word.bit(at)).count() > 7 * turn.len()
        };
        for at in (end..bits.end.min(end + 32))
            .filter(|&at| turns.iter().any(|turn| turn.len() > 3 && is_set(at, turn)))
        {
            end = at + 1;
        }
        let words = || turns.iter().flatten().map(|&(_, word)| word);
        let way = |visible: isize| {
            let (usual, count) = super::mode(words().map(|word| word.take(0, visible)))?;
            let model = words().find(|word| word.take(0, visible) == usual)?;
            (3 * count >= 2 * words().count()).then(|| Field {
                at: visible,
                sync: frame::sync(model, visible),
                bytes: (end - visible + 7) as usize / 8,
                check: None,
            })
        };
        let ways = (1..=start.min(frame::LONGEST_SYNC)).filter_map(way);
        let field = ways.max_by_key(|field| {
            frame::small_score(field, self.data, Some(&counter)) - 2 * field.at
        })?;
        Some(Small {
            leads: self.leads(turns, field.at),
            framed: Framed {
                field,
                is_sure: false,
                is_code_sure: true,
            },
            counter: Some(counter),
            turns: turns.to_vec(),
            code: None,
        })
    }
}
