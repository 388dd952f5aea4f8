//! From valid files to nearly valid ones, or to noise.

use rand::Rng;
use rand::seq::IndexedRandom;

/// No case grows much beyond this.
const MOST_GROWTH: usize = 1 << 14;
/// A binary file's structure is mostly at its ends.
const END_BYTES: usize = 384;

#[rustfmt::skip]
const WORDS: [&str; 30] = [
    "0", "1", "2", "-1", "255", "256", "4096", "65535", "65536", "4294967295", "4294967296",
    "9223372036854775807", "18446744073709551615", "18446744073709551616", "0x", "0xFFFFFFFFFFFFFFFF",
    "1e308", "nan", "0.0000000001", "99999999999s", "0ns", "0-65535", "9-1", "\"", "\"\"", "[[[[",
    "true", "é", "\u{FEFF}", "\0",
];

/// One case.
pub fn spoil(valid: &[Vec<u8>], rng: &mut impl Rng) -> Vec<u8> {
    let mut bytes = valid.choose(rng).cloned().unwrap_or_default();
    if rng.random_ratio(1, 20) {
        // Noise, perhaps after a true beginning.
        bytes.truncate(rng.random_range(0..=16));
        let length = 1 << rng.random_range(0..12);
        bytes.extend((0..length).map(|_| rng.random::<u8>()));
        return bytes;
    }
    for _ in 0..*[1, 1, 1, 2, 2, 4, 8].choose(rng).unwrap_or(&1) {
        match str::from_utf8(&bytes) {
            Ok(text) if text.contains('\n') && rng.random_bool(0.8) => {
                bytes = spoil_text(text, rng).into();
            }
            _ if bytes.is_empty() => {}
            _ => spoil_bytes(&mut bytes, rng),
        }
    }
    bytes
}

fn spoil_bytes(bytes: &mut Vec<u8>, rng: &mut impl Rng) {
    let (length, end) = (bytes.len(), END_BYTES.min(bytes.len()));
    let at = match rng.random_range(0..5) {
        0..3 => rng.random_range(0..end),
        3 => length - 1 - rng.random_range(0..end),
        _ => rng.random_range(0..length),
    };
    let span = at..length.min(at + (1 << rng.random_range(0..12)));
    match rng.random_range(0..12) {
        0 | 1 => bytes[at] ^= 1 << rng.random_range(0..8),
        2 => bytes[at] = rng.random(),
        3..7 => {
            // A length or a count, at an extreme.
            let power = 1_u32 << rng.random_range(0..32);
            let numbers = [0, u32::MAX, power, power - 1, length as u32];
            let number = numbers[rng.random_range(0..numbers.len())].to_le_bytes();
            let at = if rng.random() { at & !3 } else { at };
            (bytes[at..].iter_mut().zip(number)).for_each(|(byte, new)| *byte = new);
        }
        7 => bytes.truncate(at),
        8 => drop(bytes.drain(span)),
        9 => drop(bytes.splice(at..at, bytes[span].to_vec())),
        10 => bytes[span].fill([0, 0xFF, rng.random()][rng.random_range(0..3)]),
        _ => rng.fill(&mut bytes[span]),
    }
}

fn spoil_text(text: &str, rng: &mut impl Rng) -> String {
    let mut lines: Vec<String> = text.split_inclusive('\n').map(String::from).collect();
    let (at, other) = (
        rng.random_range(0..lines.len()),
        rng.random_range(0..lines.len()),
    );
    match rng.random_range(0..10) {
        0 => drop(lines.remove(at)),
        1 => lines.insert(at, lines[other].clone()),
        2 => lines.swap(at, other),
        _ => lines[at] = spoil_line(&lines[at], &lines[other], rng),
    }
    lines.concat()
}

/// Changes one word, most often the last.
fn spoil_line(line: &str, other: &str, rng: &mut impl Rng) -> String {
    let parts = |c: char| c.is_whitespace() || matches!(c, '"' | ',');
    let words = |line: &str| -> Vec<String> {
        let words = line.split(parts).filter(|word| !word.is_empty());
        words.map(String::from).collect()
    };
    let own = words(line);
    let chosen = if rng.random() {
        own.last()
    } else {
        own.choose(rng)
    };
    let Some((before, word, after)) = chosen.and_then(|word| {
        let (before, after) = line.rsplit_once(word)?;
        Some((before, word, after))
    }) else {
        return line.into();
    };
    let new = match rng.random_range(0..10) {
        0..3 => WORDS[rng.random_range(0..WORDS.len())].into(),
        3..7 => (rng.random::<u32>() >> rng.random_range(12..32)).to_string(),
        7 => words(other).choose(rng).cloned().unwrap_or_default(),
        8 => format!("{word} ").repeat(rng.random_range(0..=MOST_GROWTH / (word.len() + 1))),
        _ => word.chars().filter(|_| rng.random_bool(0.8)).collect(),
    };
    [before, &new, after].concat()
}
