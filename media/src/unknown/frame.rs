//! Dividing code words into sync, body and check.
//!
//! The algebra says nothing of bits that are the same in every word, so the sync could end anywhere
//! before the first that differs, and the check anywhere after the last. Each way is scored by how
//! much of it would be a coincidence if it were wrong.

use headstack_spec::codes::Code;

use super::address::Counter;
use super::code::CodeWords;
use super::format::{Check, Field};
use super::poly::Modulus;
use super::ring::View;

pub const LONGEST_SYNC: isize = 40;
/// A run of zeros this long, between bits that never change, is more likely a gap than data.
const CLEAR_GAP: isize = 48;
/// A way that scores this much less than the best is no rival to it.
const CLEAR_LEAD: isize = 24;

/// A field with its body counted from the words' edges, and whether another way scored as well.
pub struct Framed {
    pub field: Field,
    pub is_sure: bool,
    /// No other generator does nearly as well.
    pub is_code_sure: bool,
}

/// The ways to state a field's check, simplest first. All of them accept the same fields.
pub fn statements(field: &Field) -> Vec<Check> {
    let residue = field.residue().unwrap_or(0);
    let coverages = (0..=field.sync.len()).step_by(8);
    let ways = [false, true]
        .into_iter()
        .flat_map(|inverted| coverages.clone().map(move |covers| (covers, inverted)));
    ways.filter_map(|(covers, inverted)| field.check_for(residue, covers, inverted))
        .collect()
}

/// Whether a check begins from all zeros or all ones, or just as one of `others` does.
pub fn is_natural(check: &Check, others: &[Check]) -> bool {
    check.code.preset == 0 || check.code.preset == check.ones() || others.contains(check)
}

/// The sync of whole bytes that ends `visible` bits after an edge. It may begin with zeros.
pub fn sync(edge: View, visible: isize) -> Vec<bool> {
    edge.bits(visible - (visible + 7) / 8 * 8..visible)
}

/// The best way for the data, or given the data, for a field before it. That also settles whether
/// a small factor of the generator came by chance.
pub fn frame(
    found: &mut CodeWords,
    gap: isize,
    data: Option<&Field>,
    counter: Option<&Counter>,
) -> Option<Framed> {
    let likely = data.and_then(|data| Some(data.check?.generator()));
    let mut all = Vec::new();
    for (generator, doubt) in found.generators(likely, counter.is_some()) {
        found.generator = generator;
        let ways = ways(found, gap, data, counter).into_iter();
        all.extend(ways.map(|(score, field)| (score - 8 * doubt, generator, field)));
    }
    all.sort_by_key(|(score, ..)| -score);
    let (best, generator, field) = all.first()?.clone();
    let rivals = || {
        all[1..]
            .iter()
            .filter(|(score, ..)| best - score < CLEAR_LEAD)
    };
    found.generator = generator;
    Some(Framed {
        field,
        is_sure: rivals().all(|rival| rival.1 != generator),
        is_code_sure: rivals().all(|rival| rival.1 == generator),
    })
}

/// Every way with one generator, and its score.
fn ways(
    found: &CodeWords,
    gap: isize,
    data: Option<&Field>,
    counter: Option<&Counter>,
) -> Vec<(isize, Field)> {
    let (first, varied, width) = (found.words[0], &found.varied, found.width());
    let rank = found.rank() as isize;
    let modulus = Modulus::new(found.generator);
    let others = data.map(statements).unwrap_or_default();
    let is_constant = |at: &isize| {
        let ones = found.words.iter().filter(|word| word.bit(*at)).count();
        5 * ones.min(found.words.len() - ones) <= found.words.len()
    };
    let most_extra = if data.is_some() {
        64
    } else {
        (24 / rank.max(1)).max(7)
    };
    let extras = (varied.end..varied.end + most_extra)
        .take_while(is_constant)
        .count() as isize;
    let later = first.ring.edges(first.at + 1..first.at + varied.start, gap);
    let edges: Vec<View> = [first].into_iter().chain(later.take(8)).collect();
    let blank = Check {
        code: Code {
            check_bits: width,
            polynomial: (found.generator ^ 1 << width) as u64,
            preset: 0,
        },
        covers: 0,
        inverted: false,
    };
    // A header has so few forms that, with few terms in the generator, the end of its check may never
    // change. A label has more.
    let is_sparse = 4 * found.generator.count_ones() <= width + 4;
    let constant_cost = if rank < 16 && is_sparse { 2 } else { 8 * rank };
    let mut ways = Vec::new();
    for (n, edge) in edges.iter().enumerate() {
        let offset = edge.at - first.at;
        let constant = varied.start - offset;
        let swallows_gap = edges[n + 1..].iter().any(|later| later.gap() >= CLEAR_GAP);
        let sizes = (1..=constant.min(LONGEST_SYNC))
            .flat_map(|visible| (0..=extras).map(move |extra| (visible, extra)));
        for (visible, extra) in sizes {
            let body = varied.end + extra - width as isize - offset - visible;
            if body < 8 || body % 8 != 0 {
                continue;
            }
            let mut field = Field {
                at: offset + visible,
                sync: sync(*edge, visible),
                bytes: body as usize / 8,
                check: Some(blank),
            };
            let residue = modulus.remainder(&edge.shifted(visible), field.bits());
            field.check = field.check_for(residue, 0, false);
            let natural = statements(&field)
                .into_iter()
                .find(|check| is_natural(check, &others));
            // In eighths of a bit of evidence, roughly.
            let mut score = natural.map_or(0, |check| if check.covers == 0 { 96 } else { 80 });
            score += edge.gap().min(128) / 4 - 48 * isize::from(swallows_gap) - visible;
            score += match data {
                None => data_score(&field, constant, visible) - 8 * extra * rank.min(8),
                Some(data) => small_score(&field, data, counter) - extra * constant_cost,
            };
            ways.push((score, field));
        }
    }
    ways
}

/// Data tends to have a round length, and to differ from its first byte on.
fn data_score(field: &Field, constant: isize, visible: isize) -> isize {
    let roundness = match field.bytes {
        bytes if bytes.is_power_of_two() => 128,
        bytes if bytes % 64 == 0 => 64,
        bytes => 8 * isize::from(bytes % 2 == 0),
    };
    let unexplained = if constant <= LONGEST_SYNC {
        (constant - visible).min(16)
    } else {
        0
    };
    let has_zero_byte = field.sync.chunks(8).any(|byte| !byte.contains(&true));
    roundness - 4 * unexplained - 80 * isize::from(has_zero_byte)
}

/// A header or label tends to have a sync like the data's, and its sector number in a byte.
pub fn small_score(field: &Field, data: &Field, counter: Option<&Counter>) -> isize {
    let signs = [
        (
            counter.is_some_and(|counter| counter.is_aligned(field.at)),
            80,
        ),
        (field.sync.len() == data.sync.len(), 48),
        (field.sync == data.sync, 48),
        (field.is_repeated(), 128),
        (field.bytes.is_multiple_of(2), 12),
    ];
    signs.iter().filter(|sign| sign.0).map(|sign| sign.1).sum()
}
