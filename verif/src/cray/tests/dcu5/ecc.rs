//! Errors in the data, and what a drive tells of them. Channel 3 has each parcel's top four bits.

use headstack_media::fire;
use headstack_spec::cray::DsuKind;
use rand::Rng;

use super::commands::Setup;
use super::lab::{BUFFER, Lab, READ, WRITE};
use super::sectors::channel_bits;
use crate::cray::tests::lab::{Fallible, SECTOR, assert_octal, at};
use crate::plan::Verdict;

const SYNDROMES: u16 = 0o040000;
const VECTORS: u16 = 0o050000;

/// Flips a channel's bits from its `first` on, where `pattern` has a 1.
fn spoil(lab: &mut Lab, sector: u16, channel: usize, first: usize, pattern: &str) -> Fallible {
    for (bit, _) in (first..)
        .zip(pattern.chars())
        .filter(|(_, digit)| *digit == '1')
    {
        lab.drive().flaw(
            at(0, 0, sector),
            bit / 4 * 16 + (3 - channel) * 4 + bit % 4,
            &[true],
        )?;
    }
    Ok(())
}

/// A DD-39's number for one channel, from its nibble of each parcel.
fn gather(parcels: &[u16], channel: usize) -> u64 {
    parcels.iter().fold(0, |number, parcel| {
        number << 4 | u64::from(parcel >> (4 * channel) & 15)
    })
}

/// Each channel's mask and offset.
fn vectors(lab: &mut Lab) -> Fallible<[(u16, u16); 4]> {
    let parcels = lab.read(VECTORS, 16)?;
    assert_eq!(parcels[8..], [0; 8]);
    Ok([0, 1, 2, 3].map(|channel| match lab.kind {
        DsuKind::Dd49 => (parcels[6 - 2 * channel], parcels[7 - 2 * channel]),
        DsuKind::Dd39 => (
            gather(&parcels[..2], channel) as u16,
            gather(&parcels[2..6], channel) as u16,
        ),
    }))
}

/// The vectors of a channel that cannot be mended, and of one that has no error.
fn hopeless(lab: &Lab) -> (u16, u16) {
    (lab.either(0o7777, 0o377), 0o177777)
}

fn clean(lab: &Lab) -> (u16, u16) {
    (0, lab.either(0, 8224))
}

pub fn each_channel_flags_its_own_error(setup: &Setup) -> Verdict {
    let mut lab = Lab::new(setup)?;
    for (channel, bit) in [0, 8191, 8192, 8223].into_iter().enumerate() {
        spoil(&mut lab, channel as u16, channel, bit, "1")?;
    }
    for channel in 0..4 {
        assert_octal!(lab.fail(READ, channel)?, lab.either(0o40, 0o10) << channel);
    }
    lab.succeed(READ, 0o020004)?;
    assert_octal!(lab.control(0o100000)?, lab.well());
    Ok(())
}

pub fn syndromes_are_laid_out_as_the_manual_shows(setup: &Setup) -> Verdict {
    let mut lab = Lab::new(setup)?;
    let good = lab.record(at(0, 0, 0))?;
    for channel in 1..4 {
        spoil(&mut lab, 0, channel, 1000 * channel, "1101")?;
    }
    lab.fail(READ, 0)?;
    let (bad, code) = (lab.buffer(SECTOR), setup.settings.code);
    let parcels = lab.read(SYNDROMES, 16)?;
    for channel in 0..4 {
        let mut field = fire::encode(code, &channel_bits(&good, channel));
        field[..8192].copy_from_slice(&channel_bits(&bad, channel));
        let own = &parcels[4 * (3 - channel)..][..4];
        let whole_parcels = own
            .iter()
            .fold(0, |number, &parcel| number << 16 | u64::from(parcel));
        let given = lab.either(whole_parcels, gather(&parcels[..8], channel));
        assert_eq!(
            (given, given != 0),
            (fire::check(code, field), channel != 0),
            "channel {channel}"
        );
    }
    Ok(())
}

pub fn vectors_are_laid_out_as_the_manual_shows(setup: &Setup) -> Verdict {
    let mut lab = Lab::new(setup)?;
    spoil(&mut lab, 0, 3, 403, "1000001")?;
    spoil(&mut lab, 0, 2, 1, "11")?;
    spoil(&mut lab, 0, 0, 8190, "101")?;
    lab.fail(READ, 0)?;
    let dd49 = [
        (0b0010_1000_0000, 2047),
        (0, 0),
        (0b0110_0000_0000, 0),
        (0b0001_0000_0100, 100),
    ];
    let dd39 = [
        (0b0000_0101, 39),
        (0, 8224),
        (0b0110_0000, 8224),
        (0b0100_0001, 7822),
    ];
    assert_eq!(vectors(&mut lab)?, lab.either(dd49, dd39));
    Ok(())
}

pub fn vectors_mend_every_burst_up_to_the_span(setup: &Setup) -> Verdict {
    let mut lab = Lab::new(setup)?;
    let span = lab.either(7, 8);
    for (sector, lengths) in [(0, [1, 2, 3, 4]), (2, [5, 6, 7, span])] {
        let good = lab.record(at(0, 0, sector))?;
        for (channel, length) in lengths.into_iter().enumerate() {
            let digit = |at| {
                if at == 0 || at == length - 1 || lab.rng.random() {
                    '1'
                } else {
                    '0'
                }
            };
            let pattern: String = (0..length).map(digit).collect();
            let first = lab.rng.random_range(0..8192);
            spoil(&mut lab, sector, channel, first, &pattern)?;
        }
        lab.fail(READ, sector)?;
        let mut parcels = lab.buffer(SECTOR);
        for (channel, (mask, offset)) in vectors(&mut lab)?.into_iter().enumerate() {
            let (first, width) = lab.either((4 * offset, 12), (8224 - offset, 8));
            let wrong = (0..width).filter(|bit| mask >> (width - 1 - bit) & 1 == 1);
            for bit in wrong
                .map(|bit| usize::from(first + bit))
                .filter(|&bit| bit < 8192)
            {
                parcels[bit / 4] ^= 1 << (4 * channel + 3 - bit % 4);
            }
        }
        assert!(parcels == good, "bursts of {lengths:?}");
    }
    Ok(())
}

pub fn a_zero_ecc_is_uncorrectable(setup: &Setup) -> Verdict {
    let mut lab = Lab::new(setup)?;
    // Two bits far apart, which no burst explains, on two channels.
    let mut parcels = vec![0; SECTOR];
    (parcels[3], parcels[1500]) = (0o100001, 0o100001);
    lab.rig.memory.poke(BUFFER, &parcels);
    lab.succeed(WRITE, 0o040000)?;
    assert_octal!(lab.fail(READ, 0)?, lab.either(0o440, 0o110));
    assert!(lab.buffer(SECTOR) == parcels);
    let (hopeless, clean) = (hopeless(&lab), clean(&lab));
    assert_eq!(vectors(&mut lab)?, [hopeless, clean, clean, hopeless]);
    Ok(())
}

/// From just too far apart for the span, to as far apart as the check bits can hold both.
pub fn two_bits_past_the_span_are_uncorrectable(setup: &Setup) -> Verdict {
    let mut lab = Lab::new(setup)?;
    for (channel, apart) in lab
        .either([7, 8, 46, 47], [8, 9, 30, 31])
        .into_iter()
        .enumerate()
    {
        for bit in [500, 500 + apart] {
            spoil(&mut lab, 0, channel, bit, "1")?;
        }
    }
    lab.fail(READ, 0)?;
    assert_eq!(vectors(&mut lab)?, [hopeless(&lab); 4]);
    Ok(())
}

pub fn a_vector_does_not_outlast_its_sector(setup: &Setup) -> Verdict {
    let mut lab = Lab::new(setup)?;
    for channel in 0..4 {
        spoil(&mut lab, 0, channel, 77 * channel + 5, "1011")?;
    }
    lab.fail(READ, 0)?;
    assert!(!vectors(&mut lab)?.contains(&clean(&lab)));
    lab.succeed(READ, 2)?;
    assert_eq!(vectors(&mut lab)?, [clean(&lab); 4]);
    Ok(())
}

pub fn reports_need_a_sector_to_have_been_read(setup: &Setup) -> Verdict {
    let mut lab = Lab::new(setup)?;
    let invalid = lab.either(0o20, 0o4);
    assert_octal!(lab.refusal(READ, VECTORS)?, invalid);
    lab.succeed(READ, 0)?;
    assert_eq!(lab.read(SYNDROMES, 16)?, [0; 16]);
    lab.succeed(WRITE, 1)?;
    assert_octal!(lab.refusal(READ, SYNDROMES)?, invalid);
    Ok(())
}
