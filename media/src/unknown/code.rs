//! From a common divisor of a few words to a generator, and to the bits that it checks.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::{Range, RangeInclusive};

use super::poly::{self, Modulus};
use super::ring::{View, distinct};
use super::{median, mode};

pub const WIDTHS: RangeInclusive<u32> = 16..=64;
/// More independent words than this add nothing to the certainty.
pub const MOST_RANK: usize = 64;
/// The words whose remainders are followed bit by bit.
const MOST_FOLLOWED: usize = 256;
/// The gaps in a word at which it may be two fields.
const MOST_DIVISIONS: usize = 8;
/// Remainders that agree for fewer bits than this have met by chance.
const SHORTEST_AGREEMENT: isize = 8;
/// In bits: the most that a factor is put down to chance, how rare a width of no whole bytes is, and
/// how much likelier a code is for being another field's too.
const MOST_CHANCE: u32 = 14;
const ODD_WIDTH: isize = 6;
const LIKENESS: isize = 12;

/// Words that are all alike modulo a generator.
#[derive(Clone)]
pub struct CodeWords<'ring> {
    /// With its top term.
    pub generator: u128,
    /// Each from an edge.
    pub words: Vec<View<'ring>>,
    /// From the first bit in which they differ to the last.
    pub varied: Range<isize>,
}

/// The common divisor of the differences of three words, if it is wide enough to be a generator.
pub fn common_divisor([a, b, c]: [View; 3], length: isize) -> Option<u128> {
    let first = a.polynomial(length);
    let [b, c] = [b, c].map(|other| other.polynomial(length).plus(&first));
    (b.common_divisor(c)).filter(|divisor| divisor.ilog2() >= *WIDTHS.start())
}

impl<'ring> CodeWords<'ring> {
    /// The candidates that are like `model` over `length` bits, modulo `divisor` less its stray factors.
    pub fn gather(
        divisor: u128,
        model: View<'ring>,
        candidates: &[View<'ring>],
        length: isize,
    ) -> Option<Self> {
        let modulus = Modulus::new(divisor);
        let expected = modulus.remainder(&model, length);
        let difference = |word| modulus.remainder(word, length) ^ expected;
        let shared: Vec<u128> = (candidates.iter())
            .map(|word| poly::gcd(divisor, difference(word)))
            .collect();
        let mut contents = BTreeMap::<u128, BTreeSet<u64>>::new();
        for (word, &shared) in candidates.iter().zip(&shared) {
            if shared.ilog2() >= *WIDTHS.start() {
                contents
                    .entry(shared)
                    .or_default()
                    .insert(word.digest(length));
            }
        }
        let generator = without_strays(divisor, &contents);
        let fitting = candidates
            .iter()
            .zip(shared)
            .filter(|(_, shared)| divides(generator, *shared));
        let words: Vec<View> = fitting.map(|(&word, _)| word).collect();
        (!words.is_empty()).then_some(Self {
            generator,
            words,
            varied: 0..length,
        })
    }

    /// The stretches of the first `length` bits in which the remainders differ. Each is one field,
    /// since the next may have the same code at a fixed distance.
    pub fn stretches(&self, length: isize) -> Vec<Range<isize>> {
        let modulus = Modulus::new(self.generator);
        let words = distinct(&self.words, length);
        let mut differs = vec![false; length as usize];
        let model = words[0].bits(0..length);
        for word in words.iter().step_by(words.len().div_ceil(MOST_FOLLOWED)) {
            let mut remainder = 0;
            for ((differs, bit), model) in differs.iter_mut().zip(word.bits(0..length)).zip(&model)
            {
                remainder = modulus.step(remainder, u8::from(bit ^ model), 1);
                *differs |= remainder != 0;
            }
        }
        let mut stretches: Vec<Range<isize>> = Vec::new();
        for at in (0..length).filter(|&at| differs[at as usize]) {
            // The bit after the last difference is the one that ends it.
            match stretches.last_mut() {
                Some(last) if at < last.end + SHORTEST_AGREEMENT => last.end = at + 2,
                _ => stretches.push(at..at + 2),
            }
        }
        stretches
    }

    /// The first length, within a few bits of the words', at which most candidates are like them. It can be
    /// less than theirs, since a word that matched by chance differs up to the last bit.
    pub fn fullest_end(&self, candidates: &[View]) -> isize {
        const MORE: usize = 48;
        let (modulus, end) = (
            Modulus::new(self.generator),
            self.varied.end - MORE as isize / 2,
        );
        let remainders = |word: &View| {
            let mut remainder = modulus.remainder(word, end - 1);
            std::array::from_fn::<_, MORE, _>(|n| {
                remainder = modulus.step(remainder, word.bit(end - 1 + n as isize).into(), 1);
                remainder
            })
        };
        let (model, mut counts) = (remainders(&self.words[0]), [0; MORE]);
        for own in distinct(candidates, self.varied.end).iter().map(remainders) {
            (0..MORE).for_each(|n| counts[n] += usize::from(own[n] == model[n]));
        }
        // Each missing bit shuts out half of the words, while among many edges a few match by chance.
        let most = counts.into_iter().max().unwrap_or(0);
        end + counts
            .iter()
            .position(|count| count + most / 6 >= most)
            .unwrap_or(0) as isize
    }

    /// The same fields from other edges, if the code holds from there.
    fn moved(&self, other: impl Fn(&View<'ring>) -> Option<View<'ring>>) -> Option<Self> {
        let steps = self
            .words
            .iter()
            .filter_map(|word| Some((other(word)?, word.at)));
        let (words, steps): (Vec<View>, Vec<isize>) =
            steps.map(|(edge, at)| (edge, at - edge.at)).unzip();
        let length = self.varied.end + median(steps)?;
        let mut moved = Self::gather(self.generator, words[words.len() / 2], &words, length)?;
        if moved.generator != self.generator || 4 * moved.words.len() < 3 * self.words.len() {
            return None;
        }
        let [stretch] = moved.stretches(length).try_into().ok()?;
        moved.varied = stretch;
        Some(moved)
    }

    /// Zeros that begin a body look like a gap, and then the sync is at an earlier edge.
    pub fn at_earlier_edges(&self, gap: isize) -> Option<Self> {
        let earlier = |word: &View<'ring>| {
            word.ring
                .edges(word.at - self.varied.end..word.at, gap)
                .next_back()
        };
        (self.moved(earlier)).filter(|moved| moved.varied.len().abs_diff(self.varied.len()) <= 1)
    }

    /// With a preset of 0 a code holds from a splice too, though the fields wander behind it.
    pub fn at_later_edges(&self, gap: isize) -> Option<Self> {
        let later = |word: &View<'ring>| {
            word.ring
                .edges(word.at + 1..word.at + self.varied.end, gap)
                .next()
        };
        (self.moved(later)).filter(|moved| moved.varied.len() + 1 < self.varied.len())
    }

    pub fn width(&self) -> u32 {
        self.generator.ilog2()
    }

    pub fn rank(&self) -> usize {
        poly::rank(
            &distinct(&self.words, self.varied.end),
            self.varied.end,
            MOST_RANK,
        )
    }

    /// Whether chance is ruled out. One difference is spent on choosing the generator, and each other
    /// is a multiple of it once in 2 to the width.
    pub fn is_certain(&self) -> bool {
        WIDTHS.contains(&self.width())
            && self.rank().saturating_sub(1) * self.width() as usize >= 30
    }

    /// Whether the words may just repeat a short pattern, which makes them obey a factor of xⁿ + 1.
    /// A true code of so short a period shows in words that differ in more ways.
    pub fn is_repetition(&self) -> bool {
        let powers = std::iter::successors(Some(2), |&power| {
            Some(poly::shift(power, 1, self.generator))
        });
        let (rank, words) = (self.rank(), distinct(&self.words, self.varied.end).len());
        let is_varied = rank >= 24 || rank >= 8 && rank + 1 == words;
        !is_varied && powers.take(1024).any(|power| power == 1)
    }

    /// Few words may all share a small factor by chance. These are the generators that they may really
    /// have, each with what speaks against it, in bits: the chance, and a width of no whole bytes.
    /// `likely` is another field's. Words that only count differ in neighbouring bits, and once one
    /// difference has a factor, the next has it as often as not.
    pub fn generators(&self, likely: Option<u128>, only_count: bool) -> Vec<(u128, isize)> {
        let (generator, spare) = (self.generator, (self.rank() as u32).max(2) - 1);
        let chance = |degree: u32| match only_count && !self.width().is_multiple_of(8) {
            true => (degree * spare).min(degree + spare),
            false => degree * spare,
        };
        let factors = (1_u128..1 << u8::BITS)
            .filter(|&factor| chance(factor.ilog2()) <= MOST_CHANCE && divides(factor, generator))
            .map(|factor| poly::divide(generator, factor).0);
        let likely = likely.filter(|&likely| divides(likely, generator));
        let doubt = |kept: u128| {
            let oddness = match kept.ilog2() % 8 {
                _ if Some(kept) == likely => -LIKENESS,
                0 => 0,
                _ => ODD_WIDTH,
            };
            (kept, chance(self.width() - kept.ilog2()) as isize + oddness)
        };
        let all: BTreeSet<u128> = factors.chain(likely).collect();
        let usable = all
            .into_iter()
            .filter(|kept| WIDTHS.contains(&kept.ilog2()));
        usable.map(doubt).collect()
    }

    /// Leaves out the words that are no fields of this kind, and would hide where those begin and end.
    /// Among many edges some pass a short check by chance, and another field may have the same code.
    /// Such a word is out of step with the rest, begins unlike them or lies across one: any two of those.
    pub fn drop_strays(&mut self, pitch: isize, reach: isize) {
        let (words, length) = (&self.words, self.varied.end);
        let usual = mode(words.iter().map(|word| word.take(0, 8))).map(|(usual, _)| usual);
        let distance = |a: &View, b: &View| a.is_on(b.ring).then(|| (a.at - b.at).abs());
        let signs = |word: &View| {
            let missteps = (words.iter().filter_map(|other| distance(word, other)))
                .filter(|distance| (length..4 * pitch).contains(distance))
                .map(|distance| ((distance + pitch / 2) % pitch - pitch / 2).abs());
            usize::from(missteps.min() > Some(reach)) + usize::from(Some(word.take(0, 8)) != usual)
        };
        let signed: Vec<(View, usize)> = words.iter().map(|word| (*word, signs(word))).collect();
        let fits = |(word, signs): &&(View, usize)| {
            let is_crossed = signed.iter().any(|(other, fewer)| {
                fewer < signs && distance(word, other).is_some_and(|distance| distance < length)
            });
            signs + usize::from(is_crossed) < 2
        };
        self.words = signed.iter().filter(fits).map(|(word, _)| *word).collect();
    }

    /// If most words are two fields with a gap between, leaves out those that are not.
    pub fn drop_undivided(&mut self, gap: isize) {
        let (modulus, first) = (Modulus::new(self.generator), self.words[0]);
        let later = first
            .ring
            .edges(first.at + 1..first.at + self.varied.end, gap);
        for edge in later.take(MOST_DIVISIONS) {
            let length = (edge.at - edge.gap() / 2 - first.at).max(1);
            let remainder = |word: &View| modulus.remainder(word, length);
            let usual = mode(self.words.iter().map(remainder)).map(|(usual, _)| usual);
            let mut divided = self.words.clone();
            divided.retain(|word| Some(remainder(word)) == usual);
            if 4 * divided.len() >= 3 * self.words.len() && distinct(&divided, length).len() > 3 {
                self.words = divided;
                return;
            }
        }
    }
}

fn divides(factor: u128, multiple: u128) -> bool {
    poly::divide(multiple, factor).1 == 0
}

/// A stray factor shuts out about half of the good words, while a true one lets in next to no bad
/// ones. So a factor goes if enough new words come in, given which words share each divisor.
fn without_strays(mut generator: u128, contents: &BTreeMap<u128, BTreeSet<u64>>) -> u128 {
    let support = |generator| {
        let fitting = contents
            .iter()
            .filter(|(shared, _)| divides(generator, **shared));
        fitting.map(|(_, words)| words.len() as i64).sum::<i64>()
    };
    loop {
        let (degree, words) = (i64::from(generator.ilog2()), support(generator));
        let gain = |factor: u128| {
            let kept = i64::from(factor.ilog2());
            (support(factor) - words) * (kept - 12) - (degree - kept) * words.min(8)
        };
        let factors = contents.keys().map(|&shared| poly::gcd(generator, shared));
        let factors = factors.filter(|factor| factor.ilog2() >= *WIDTHS.start());
        match factors.map(|factor| (gain(factor), factor)).max() {
            Some((1.., factor)) => generator = factor,
            _ => return generator,
        }
    }
}
