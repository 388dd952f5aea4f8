//! The search for the data's code, which needs just three good fields that differ.

use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use super::code::{self, CodeWords};
use super::ring::{Ring, View, distinct};
use super::{median, mode};

/// The shortest and longest sectors.
pub const PITCHES: RangeInclusive<isize> = 560..=140_000;
/// The least in which data fields must differ, from first to last; headers and labels are shorter.
const SHORTEST_DATA: isize = 384;
/// How far a field may wander from one sector to the next.
pub const WANDER: isize = 160;
/// The edges of a turn that are looked at, longest gaps first.
const MOST_EDGES: usize = 1500;
const MOST_PITCHES: usize = 4;
const MOST_SEEDS: usize = 10;
const TRIPLES: usize = 24;
/// The work after which the search gives up, in the squares of the lengths tried.
const PATIENCE: isize = 1_000_000_000_000;
/// A depth of [`Series::lengths`], how late its turn comes, and how many lengths it must have for that.
/// Where three words seldom differ, few round lengths are left, and they cost little.
const PASSES: [(usize, usize, RangeInclusive<usize>); 8] = [
    (0, 1, 1..=usize::MAX),
    (1, 3, 1..=FEW_LENGTHS),
    (3, 4, 1..=FEW_LENGTHS),
    (1, 12, FEW_LENGTHS + 1..=usize::MAX),
    (2, 16, 1..=usize::MAX),
    (3, 24, FEW_LENGTHS + 1..=usize::MAX),
    (4, 60, 1..=usize::MAX),
    (5, 200, 1..=usize::MAX),
];
const FEW_LENGTHS: usize = 48;

/// Edges that recur once a sector, and so may all begin the same field.
pub struct Series<'ring> {
    pub pitch: isize,
    pub edges: Vec<View<'ring>>,
}

fn strongest_edges(ring: &Ring, gap: isize) -> Vec<View<'_>> {
    let mut edges: Vec<View> = ring.all_edges(gap).collect();
    edges.sort_by_cached_key(|edge| Reverse(edge.gap()));
    edges.truncate(MOST_EDGES);
    edges.sort_by_key(|edge| edge.at);
    edges
}

/// The likeliest distances between sectors: that of the marks, and those at which edges recur.
fn pitches(rings: &[Ring], gap: isize) -> Vec<isize> {
    const BIN: isize = 16;
    let mut counts = vec![0_isize; (PITCHES.end() / BIN + 1) as usize];
    for ring in rings {
        // Edges that begin alike count for more.
        let edges: Vec<_> = strongest_edges(ring, gap)
            .iter()
            .map(|edge| (edge.at, edge.take(0, 6)))
            .collect();
        for (n, from) in edges.iter().enumerate() {
            for to in edges[n..]
                .iter()
                .take_while(|to| to.0 - from.0 <= *PITCHES.end())
            {
                counts[((to.0 - from.0) / BIN) as usize] += if to.1 == from.1 { 4 } else { 1 };
            }
        }
    }
    let count = |bin: isize| counts.get(bin as usize).copied().unwrap_or(0);
    // Weights of sum 0, so that only a peak counts and not the level around it.
    let peak = |bin: isize| {
        let near: isize = (-4..=4_isize).map(|n| (5 - n.abs()) * count(bin + n)).sum();
        65 * near - 25 * (-32..=32).map(|n| count(bin + n)).sum::<isize>()
    };
    let mut bins: Vec<isize> = (PITCHES.start() / BIN..PITCHES.end() / BIN).collect();
    bins.sort_by_cached_key(|&bin| Reverse(peak(bin)));
    let marks = rings.iter().flat_map(|ring| ring.marks.windows(2));
    let marked =
        median(marks.map(|pair| pair[1] - pair[0])).filter(|pitch| PITCHES.contains(pitch));
    let mut pitches: Vec<isize> = marked.into_iter().collect();
    // Every multiple of the pitch has a peak, and by chance one may be the highest.
    let parts = (2..=8).rev().filter_map(|parts| {
        (bins[0] / parts - 1..=bins[0] / parts + 1).max_by_key(|&bin| peak(bin))
    });
    let part = parts
        .filter(|bin| bin * BIN >= *PITCHES.start())
        .find(|&bin| 3 * peak(bin) > 2 * peak(bins[0]));
    for pitch in part
        .into_iter()
        .chain(bins)
        .filter(|&bin| peak(bin) > 0)
        .map(|bin| bin * BIN + BIN / 2)
    {
        if pitches.len() == MOST_PITCHES {
            break;
        }
        if pitches.iter().all(|other| (other - pitch).abs() > WANDER) {
            pitches.push(pitch);
        }
    }
    pitches
}

/// The edges like `seed` on a ring, followed in both directions from its place.
fn follow<'ring>(seed: View, ring: &'ring Ring, pitch: isize, gap: isize) -> Vec<View<'ring>> {
    let mut edges = Vec::new();
    for (mut expected, step) in [(seed.at, pitch), (seed.at - pitch, -pitch)] {
        while (-WANDER..ring.len).contains(&expected) {
            let found = seed.counterpart(ring, expected, (WANDER, gap), 8);
            expected = found.map_or(expected, |edge| edge.at) + step;
            edges.extend(found);
        }
    }
    edges.sort_by_key(|edge| edge.at);
    edges
}

/// Every series that most sectors of some turn take part in, the likeliest to be the data first.
pub fn series(rings: &[Ring], gap: isize) -> Vec<Series<'_>> {
    let mut all = Vec::new();
    for pitch in pitches(rings, gap) {
        let mut found: Vec<Series> = Vec::new();
        for (n, ring) in rings.iter().cycle().take(rings.len().max(4)).enumerate() {
            let from = ring.len * [2, 5, 0, 3][n % 4] / 8;
            let mut seeds: Vec<View> = ring.edges(from..from + pitch + WANDER, gap).collect();
            // Data with zeros in it has edges too, but the sync's comes before them all.
            seeds.sort_by_cached_key(|seed| Reverse(seed.gap().min(64)));
            for seed in seeds.into_iter().take(8 * MOST_SEEDS) {
                let is_seed = |edge: &View| edge.is_on(ring) && edge.at == seed.at;
                if found.iter().any(|series| series.edges.iter().any(is_seed)) {
                    continue;
                }
                let mut edges = follow(seed, ring, pitch, gap);
                if edges.len() >= 2 && 5 * edges.len() as isize >= 2 * (ring.len / pitch) {
                    let others = rings.iter().filter(|other| !seed.is_on(other));
                    edges.extend(others.flat_map(|other| follow(seed, other, pitch, gap)));
                    found.push(Series { pitch, edges });
                }
            }
        }
        found.sort_by_cached_key(|series| Reverse(series.promise()));
        all.extend(found.into_iter().take(MOST_SEEDS));
    }
    all
}

impl<'ring> Series<'ring> {
    /// High for edges that keep the pitch, begin alike and are followed by a long stretch without a gap.
    fn promise(&self) -> isize {
        let unbroken = |edge: &View| {
            let mut later = edge.ring.edges(edge.at + 1..edge.at + self.pitch, 64);
            later.next().map_or(self.pitch, |next| next.at - edge.at)
        };
        let alike = |bits| {
            mode(self.edges.iter().map(|edge| edge.take(0, bits))).map_or(0, |(_, count)| count)
        };
        let is_steady = |pair: &&[View]| (pair[1].at - pair[0].at - self.pitch).abs() < WANDER / 2;
        let steady = self.edges.windows(2).filter(is_steady).count();
        let length = median(self.edges.iter().map(unbroken)).unwrap_or(0);
        (2 * steady + alike(4) + alike(8)) as isize * (self.pitch + 2 * length)
    }

    /// The different contents, the commonest first. Those that begin as it does come later, since they
    /// may differ only in the next sector's header; and last those that differ only in one short
    /// stretch, which are probably damaged copies.
    pub fn contents(&self) -> Vec<View<'ring>> {
        let mut usual = self.edges.clone();
        for length in [SHORTEST_DATA, self.pitch / 2, self.pitch * 3 / 4] {
            let commonest = mode(usual.iter().map(|edge| edge.digest(length)));
            if let Some((digest, 2..)) = commonest {
                usual.retain(|edge| edge.digest(length) == digest);
            }
        }
        let model = usual[0];
        let mut contents = distinct(&[&[model], &*self.edges].concat(), self.pitch * 7 / 8);
        contents[1..].sort_by_cached_key(|word| {
            let differences = |length| {
                let places = (0..length).step_by(64);
                let words = places.filter(|&at| word.take(at, 64) != model.take(at, 64));
                words.take(4).count()
            };
            Reverse(
                differences(SHORTEST_DATA).min(1)
                    + differences(self.pitch / 2)
                    + differences(self.pitch * 3 / 4),
            )
        });
        contents
    }

    /// The places where three words stop differing for a while, the likeliest end of a field first.
    fn ends(&self, [a, b, c]: [View; 3]) -> Vec<isize> {
        // Changes of level are compared, since a gap may be inverted in one word alone.
        let changes = |word: View, at| word.take(at, 64) ^ word.take(at - 1, 64);
        let mut stretches: Vec<(isize, isize)> = Vec::new();
        for from in (0..self.pitch).step_by(64) {
            let model = changes(a, from);
            let differs = (model ^ changes(b, from)) | (model ^ changes(c, from));
            for at in (0..64)
                .filter(|n| differs << n >> 63 == 1)
                .map(|n| from + n)
            {
                match stretches.last_mut() {
                    Some((_, end)) if at - *end < 16 => *end = at,
                    _ => stretches.push((at, at)),
                }
            }
        }
        stretches.retain(|&(_, end)| end > SHORTEST_DATA.max(self.pitch / 8));
        let longest = stretches.iter().max_by_key(|(start, end)| end - start);
        let others = stretches
            .iter()
            .rev()
            .filter(|&other| Some(other) != longest);
        longest
            .into_iter()
            .chain(others.take(8))
            .map(|&(_, end)| end)
            .collect()
    }

    /// The lengths to try at each depth. Noise may follow a check at once, and hide its end.
    fn lengths(&self, triple: [View; 3], depth: usize) -> Vec<isize> {
        let ends = self.ends(triple);
        let before = |ends: &[isize], backs: std::ops::Range<isize>| {
            ends.iter()
                .flat_map(|end| backs.clone().map(move |back| end - back))
                .collect()
        };
        let round = 1 << (self.pitch - 64).ilog2();
        let mut lengths: Vec<isize> = match depth {
            0 => ends,
            1 => (round + 14..=round + 96).collect(),
            2 => before(&ends[..ends.len().min(1)], 1..128),
            // Multiples of 64 bytes, such as the 576 of a 36-bit machine.
            3 => (0..3)
                .map(|fewer| ((self.pitch - 200) / 512 - fewer) * 512)
                .filter(|&body| body != round)
                .flat_map(|body| body + 14..=body + 80)
                .collect(),
            4 => before(ends.get(1..).unwrap_or_default(), 1..96),
            _ => before(&ends[..ends.len().min(1)], 128..1024),
        };
        // Where the last bit is alike, a shorter length gives the same divisor.
        let differs = |at| triple.iter().any(|word| word.bit(at) != triple[0].bit(at));
        lengths.retain(|&length| length > SHORTEST_DATA && (depth == 0 || differs(length - 1)));
        lengths
    }
}

/// The data fields of the sample that are good, if some series has enough that differ.
pub fn data_words<'ring>(
    rings: &'ring [Ring],
    series: &[Series<'ring>],
    gap: isize,
) -> Option<CodeWords<'ring>> {
    let edges: Vec<View> = rings
        .iter()
        .flat_map(|ring| strongest_edges(ring, gap))
        .collect();
    let contents: Vec<Vec<View>> = series.iter().map(Series::contents).collect();
    let mut trials = Vec::new();
    for (n, words) in contents.iter().enumerate() {
        for (tried, triple) in triples(words, TRIPLES).enumerate() {
            let turn =
                |(depth, cost, counts)| ((n + 1) * (tried + 2) * cost, n, triple, depth, counts);
            trials.extend(PASSES.map(turn));
        }
    }
    trials.sort_by_key(|trial| trial.0);
    let (mut patience, mut refuted) = (PATIENCE, BTreeSet::new());
    for (_, n, triple, depth, counts) in trials {
        let lengths = series[n].lengths(triple, depth);
        if !counts.contains(&lengths.len()) {
            continue;
        }
        for length in lengths {
            patience -= length * (length + 16_384);
            if patience < 0 {
                return None;
            }
            let Some(divisor) = code::common_divisor(triple, length) else {
                continue;
            };
            if refuted.insert((n, divisor, length / 64)) {
                patience -= 64 * length * edges.len() as isize;
                if let Some(found) =
                    confirm(divisor, triple[0], length, &edges, (series[n].pitch, gap))
                {
                    return Some(found);
                }
            }
        }
    }
    None
}

/// Up to `most` sets of three from words that differ: by turns with the first word, and without it.
pub fn triples<'ring>(
    words: &[View<'ring>],
    most: usize,
) -> impl Iterator<Item = [View<'ring>; 3]> {
    let count = words.len();
    let mut seen = BTreeSet::new();
    let picks = (0..4 * most).filter(move |_| count >= 3).map(move |n| {
        let (from, stride) = (1 + n * 5 / 2, 1 + n / 6);
        let first = if n % 2 == 0 { 0 } else { from + 2 * stride };
        [first, from, from + stride].map(|index| index % count)
    });
    let new = picks.filter(move |&pick| {
        let set = BTreeSet::from(pick);
        set.len() == 3 && seen.insert(set)
    });
    new.take(most).map(|pick| pick.map(|index| words[index]))
}

/// Tries a divisor on every edge, and trims its words to one field.
fn confirm<'ring>(
    divisor: u128,
    model: View<'ring>,
    length: isize,
    edges: &[View<'ring>],
    (pitch, gap): (isize, isize),
) -> Option<CodeWords<'ring>> {
    let mut found = CodeWords::gather(divisor, model, edges, length)?;
    found.drop_strays(pitch, WANDER);
    found.drop_undivided(gap);
    let stretches = found.stretches(length);
    found.varied = stretches
        .iter()
        .max_by_key(|stretch| stretch.len())?
        .clone();
    if found.varied.end - found.varied.start < SHORTEST_DATA {
        return None;
    }
    if let Some(earlier) = stretches
        .iter()
        .rfind(|other| other.end < found.varied.start)
    {
        let first = found.words[0];
        let own = first.at + earlier.end..first.at + found.varied.start;
        let by = first.ring.edges(own, gap).next_back()?.at - first.at;
        (found.words.iter_mut()).for_each(|word| *word = word.ring.after_gap(word.at + by));
        found.varied = found.varied.start - by..found.varied.end - by;
    }
    let mut moves = 64;
    while let Some(moved) = found
        .at_later_edges(gap)
        .or_else(|| found.at_earlier_edges(gap))
        .filter(|_| moves > 0)
    {
        (found, moves) = (moved, moves - 1);
    }
    // A few fields may by chance lie at one distance behind a splice.
    let first = found.words[0];
    if let Some(sync) = first
        .ring
        .edges(first.at + 1..first.at + found.varied.start, gap)
        .next_back()
    {
        let others = CodeWords::gather(
            found.generator,
            sync,
            edges,
            found.varied.end - (sync.at - first.at),
        );
        if let Some(others) = others.filter(|others| others.words.len() > 2 * found.words.len()) {
            found = others;
        }
    }
    // Noise after the field no longer keeps any word out. And those so far may just be the ones
    // whose last few bits happen to agree.
    let end = found.fullest_end(edges);
    let mut all = CodeWords::gather(found.generator, found.words[0], edges, end)?;
    all.drop_strays(pitch, WANDER);
    all.drop_undivided(gap);
    let stretches = all.stretches(all.varied.end);
    // Another series will give the data without the field before it.
    if (stretches.windows(2)).any(|pair| pair[1].start - pair[0].end >= gap) {
        return None;
    }
    all.varied = stretches.first()?.start..stretches.last()?.end;
    (all.is_certain() && !all.is_repetition()).then_some(all)
}
