//! Raw tracks, their analysis, and the format files that come of it.

use std::fs;
use std::path::Path;

use crc::{CRC_32_ISO_HDLC, Crc};
use headstack_media::capture::{self, Turn};
use headstack_media::unknown::{self, Decoder, Format, FormatFile, Recording, Tracks};
use headstack_media::xylogics;
use headstack_spec::drives::Drive;
use headstack_spec::drives::smd::{self, Smd};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::images::{number, seal};
use super::{Folders, Parser};
use crate::Result;

static CHECK: Crc<u32> = Crc::<u32>::new(&CRC_32_ISO_HDLC);

/// A drive of six sectors to a track.
pub fn small_smd() -> Drive {
    let model = smd::M2322;
    let track_bytes = 4096;
    Drive {
        sectors: 6,
        turn: model.turn / 5,
        smd: model.smd.map(|smd| Smd { track_bytes, ..smd }),
        ..model
    }
}

/// A track of the 751's, with random data.
fn turn(head: u8) -> Turn {
    let (drive, format) = (small_smd(), xylogics::Format::default());
    let mut rng = ChaCha8Rng::seed_from_u64(head.into());
    let mut sectors = format.sectors(&drive, 0, head);
    sectors
        .iter_mut()
        .for_each(|sector| rng.fill(&mut *sector.data));
    let track = format.track(&drive, &sectors);
    let mark = |smd: Smd| (1..smd.pulses()).map(move |pulse| smd.cells(pulse).start as u32);
    let marks: Vec<u32> = drive.smd.into_iter().flat_map(mark).collect();
    Turn {
        cylinder: 0,
        head,
        bits: (0..track.cells()).map(|cell| track.bit(cell)).collect(),
        rearms: marks.clone(),
        marks,
    }
}

pub fn parsers(folders: &mut Folders) -> Result<Vec<Parser>> {
    let cap = folders.path("pack.cap")?;
    let mut writer = capture::Writer::open(&cap, &small_smd())?;
    [0, 0, 1]
        .into_iter()
        .try_for_each(|head| writer.append(&turn(head)))?;
    let (captured, bits) = (fs::read(&cap)?, capture::pack(&turn(0).bits));
    let format = analyze(&cap)?;

    let mut parsers = Vec::new();
    for (extension, valid) in [("cap", captured), ("bits", bits)] {
        let reseal = if extension == "cap" {
            reseal_cap
        } else {
            |_: &mut [u8]| {}
        };
        let known = format.clone();
        let reads: [(_, _, super::Read); 2] = [
            (
                "decoded",
                3000,
                Box::new(move |path| decode_file(&known, path)),
            ),
            (
                "analysed",
                300,
                Box::new(|path| decode_file(&analyze(path)?, path)),
            ),
        ];
        for (how, cases, read) in reads {
            let path = folders.path("pack")?.with_extension(extension);
            let name = format!("`.{extension}`, {how}");
            let parser = Parser::new(name, path, vec![valid.clone()], cases, read);
            parsers.push(Parser { reseal, ..parser });
        }
    }

    let path = folders.path("format.toml")?;
    format.save(&path, &[])?;
    let valid = vec![fs::read(&path)?];
    let track = Recording {
        place: Some((0, 0)),
        turns: vec![turn(0)],
    };
    let read = move |path: &Path| read_format(path, &track);
    parsers.push(Parser::new("Format file, found", path, valid, 5000, read));
    Ok(parsers)
}

fn analyze(path: &Path) -> Result<Format> {
    let tracks = Tracks::open(&[path.into()], None)?;
    let analysis = unknown::analyze(tracks.count(), |index| tracks.load(index))?;
    Ok(analysis.map_err(|why| why.to_string())?.format)
}

fn decode_file(format: &Format, path: &Path) -> Result<()> {
    let tracks = Tracks::open(&[path.into()], None)?;
    for index in 0..tracks.count() {
        decode(format, &tracks.load(index)?);
    }
    Ok(())
}

fn decode(format: &Format, track: &Recording) {
    let decoder = Decoder::new(format);
    decoder.sectors(track);
    track.turns.first().map(|turn| decoder.spans(turn));
}

/// Whatever format is accepted can be used, and comes back from the file that it writes.
fn read_format(path: &Path, track: &Recording) -> Result<()> {
    let FormatFile::Found(format) = FormatFile::read(path)? else {
        return Ok(());
    };
    decode(&format, track);
    let _ = format.for_xy751();
    let copy = path.with_file_name("copy.toml");
    format.save(&copy, &[])?;
    let again = FormatFile::read(&copy);
    let is_same = matches!(&again, Ok(FormatFile::Found(again)) if *again == format);
    assert!(is_same, "its own file gives {again:?}");
    Ok(())
}

/// By "Captures" in `docs/files.md`.
fn reseal_cap(bytes: &mut [u8]) {
    let mut next = seal(&CHECK, bytes, 0, 92);
    while let Some(at) = next {
        next = seal(&CHECK, bytes, at, 20).and_then(|body| {
            let [bits, marks, rearms] = [8, 12, 16].map(|offset| number(bytes, at + offset));
            seal(
                &CHECK,
                bytes,
                body,
                bits?.div_ceil(8) + 4 * (marks? + rearms?),
            )
        });
    }
}
