//! Formats that nobody has described, and the files that hold their tracks.

mod captures;
mod decoding;
mod invent;

use headstack_media::capture::Turn;
use headstack_media::unknown::{self, Analysis, BitOrder, Decoder, NotFound, Recording};
use invent::{Contents, HeaderCheck, Pack};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

const TRACKS: usize = 4;
const MORE_TRACKS: usize = 16;

fn analyze(pack: &Pack, tracks: usize) -> Result<Analysis, NotFound> {
    unknown::analyze(tracks, |track| Ok(pack.recording(track))).unwrap()
}

/// What is wrong with the analysis of a pack, or with the sectors read by it.
fn fault(pack: &Pack) -> Result<(), String> {
    fault_from(pack, TRACKS)
}

fn fault_from(pack: &Pack, tracks: usize) -> Result<(), String> {
    let analysis = analyze(pack, tracks).map_err(|why| why.to_string())?;
    let format = &analysis.format;
    let code = format.data.check.unwrap().code;
    let order = if pack.lsb_first {
        BitOrder::LsbFirst
    } else {
        BitOrder::MsbFirst
    };
    let found = (
        usize::from(format.sectors),
        format.data.bytes,
        code.check_bits,
        code.polynomial,
        format.bit_order,
    );
    if found
        != (
            pack.sectors,
            pack.data_bytes,
            pack.crc.width,
            pack.crc.polynomial,
            order,
        )
    {
        return Err(format!("found {found:x?}"));
    }
    let header = format
        .header
        .as_ref()
        .and_then(|header| header.check)
        .map(|check| check.code);
    let is_right = match pack.header_check {
        HeaderCheck::Crc(crc) => header.is_some_and(|code| code.polynomial == crc.polynomial),
        HeaderCheck::Repeated => header.is_some_and(|code| code.polynomial == 1),
        HeaderCheck::None => header.is_none(),
    };
    if !is_right {
        // The headers of a few tracks can obey two codes alike. Then it must say so, and more must settle it.
        let doubts = |(_, why): &(_, String)| why.contains("sure of the header's polynomial");
        if tracks == TRACKS && analysis.undecided.iter().any(doubts) {
            println!("seed {} takes {MORE_TRACKS} tracks", pack.seed);
            return fault_from(pack, MORE_TRACKS);
        }
        return Err(format!("the header's check is {header:x?}"));
    }
    let decoder = Decoder::new(format);
    // The last track is of another cylinder, and the analysis has not seen it.
    for track in 0..=tracks {
        let sectors = decoder
            .sectors(&pack.recording(track))
            .ok_or("no sectors")?;
        for (n, sector) in sectors.iter().enumerate() {
            let is_right =
                sector.data == pack.data(track, n) && sector.label == pack.label(track, n);
            let is_damaged = pack.is_damaged(track, n);
            let passes = !is_damaged || pack.hides_damage(track, n);
            if sector.outcome.is_good() != passes || is_right == is_damaged {
                return Err(format!(
                    "track {track}, sector {n}: {:?}, right {is_right}",
                    sector.outcome
                ));
            }
        }
    }
    Ok(())
}

/// `HEADSTACK_FORMATS=N` tries more seeds, and `HEADSTACK_FORMATS=FROM..TO` others.
#[test]
fn formats_invented_at_random_are_recovered_with_their_data() {
    let seeds = std::env::var("HEADSTACK_FORMATS").unwrap_or("100".into());
    let (from, to) = seeds.split_once("..").unwrap_or(("0", &seeds));
    let faults = (from.parse().unwrap()..to.parse().unwrap())
        .filter_map(|seed| Some((seed, fault(&Pack::invent(seed)).err()?)));
    let faults: Vec<(u64, String)> = faults.collect();
    assert!(faults.is_empty(), "{} seeds: {faults:#?}", faults.len());
}

fn topics(analysis: &Analysis) -> Vec<&str> {
    analysis.undecided.iter().map(|(topic, _)| *topic).collect()
}

#[test]
fn syncs_presets_coverage_and_header_fields_are_those_of_the_pack() {
    let analysis = analyze(&Pack::plain(), 20).unwrap();
    let format = &analysis.format;
    for (field, sync, bytes) in [
        (format.header.as_ref().unwrap(), "00001110", 4),
        (&format.data, "00001001", 512),
    ] {
        let check = field.check.unwrap();
        assert_eq!((field.sync_text().as_str(), field.bytes), (sync, bytes));
        assert_eq!(
            (check.code.preset, check.covers, check.inverted),
            (0xFFFF_FFFF, 8, false)
        );
    }
    let numbers = format.numbers().map(|(_, columns)| columns.to_string());
    assert_eq!(numbers, ["13-15", "22-23", "24-31"]);
    assert_eq!((format.pitch, format.span), (320 + 4328 + 100, 5));
    assert!(analysis.undecided.is_empty(), "{:?}", analysis.undecided);
}

#[test]
fn what_the_tracks_cannot_show_is_said() {
    let mut pack = Pack {
        has_marks: false,
        header: Vec::new(),
        sectors: 6,
        ..Pack::plain()
    };
    pack.crc.preset = 0x1234_5678;
    let analysis = analyze(&pack, 1).unwrap();
    assert_eq!(
        (analysis.format.sectors, analysis.format.data.bytes),
        (6, 512)
    );
    assert_eq!(
        topics(&analysis),
        ["bit_order", "sector_number", "polynomial", "coverage"]
    );
}

/// By chance, the few sectors that differ on this pack's first four tracks all end in the same bit.
#[test]
fn too_little_data_warns_of_a_shifted_field_and_more_puts_it_right() {
    let pack = Pack::invent(20211);
    let undecided = analyze(&pack, TRACKS).unwrap().undecided;
    let warns = |(_, why): &(_, String)| why.contains("out of place");
    assert!(undecided.iter().any(warns), "{undecided:?}");
    assert_eq!(fault_from(&pack, MORE_TRACKS), Ok(()));
}

#[test]
fn one_content_in_all_but_a_sector_is_too_little_data() {
    let pack = Pack {
        contents: Contents::MostlyEqual,
        sectors: 6,
        data_bytes: 128,
        noise: 0,
        ..Pack::plain()
    };
    let why = analyze(&pack, 1).unwrap_err();
    assert!(
        matches!(why, NotFound::NoCode { sectors: 6, .. }),
        "{why:?}"
    );
}

#[test]
fn noise_and_blank_tracks_have_no_format() {
    let noise: Vec<bool> = ChaCha8Rng::seed_from_u64(1)
        .random_iter()
        .take(300_000)
        .collect();
    for bits in [noise, vec![false; 100_000], vec![true], Vec::new()] {
        let turns = vec![Turn {
            bits,
            ..Turn::default()
        }];
        let found = unknown::analyze(1, |_| {
            Ok(Recording {
                place: None,
                turns: turns.clone(),
            })
        });
        assert_eq!(found.unwrap().unwrap_err(), NotFound::NoSectors);
    }
}
