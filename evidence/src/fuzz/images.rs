//! Sector images and flux files, as a drive is attached from them.

use std::fs;
use std::path::Path;

use crc::{Algorithm, Crc};
use headstack_media::{Address, Medium};
use headstack_spec::drives::{self, Drive, Interface, SA1004};

use super::{Folders, Parser};
use crate::Result;

/// The checksum of a `.tr` file, by `docs/files.md`.
static TR_CHECK: Crc<u32> = Crc::<u32>::new(&Algorithm {
    width: 32,
    poly: 0x140A_0445,
    init: u32::MAX,
    refin: false,
    refout: false,
    xorout: 0,
    check: 0xD839_40B8,
    residue: 0,
});

pub fn parsers(folders: &mut Folders) -> Result<Vec<Parser>> {
    // A short track keeps the cases quick.
    let shugart = Drive {
        sectors: 2,
        turn: SA1004.turn / 6,
        ..SA1004
    };
    let kinds = [
        (shugart, "img", "img", 1000),
        (shugart, "img", "img.metadata", 1000),
        (shugart, "emu", "emu", 3000),
        (shugart, "tr", "tr", 3000),
        (super::tracks::small_smd(), "img", "img", 1000),
        (drives::find("rp06")?, "img", "img", 500),
        (drives::find("rp06")?, "dbd9", "dbd9", 300),
        (drives::find("rp06")?, "dld9", "dld9", 300),
        (drives::find("dd29")?, "img", "img", 100),
        (drives::find("dd49")?, "img", "img", 100),
    ];
    let mut parsers = Vec::new();
    for (drive, opened, spoilt, cases) in kinds {
        let drive = Drive {
            cylinders: if drive.cray.is_some() {
                drive.cylinders
            } else {
                2
            },
            heads: if drive.cray.is_some() { drive.heads } else { 2 },
            ..drive
        };
        let file = folders.path("disk")?.with_extension(opened);
        Medium::formatted(drive).save(&file, Some(0..=0))?;
        let path = file.with_extension(spoilt);
        let mut valid = fs::read(&path)?;
        if drive.cray.is_some() {
            // An image may be short, and a whole cylinder of theirs is slow to copy.
            valid.truncate(4 << 12);
        }
        let name = format!("`.{spoilt}`, {}", drive.interface.name());
        let read = move |_: &Path| read(drive, &file);
        parsers.push(Parser {
            reseal: if spoilt == "tr" { reseal_tr } else { |_| {} },
            ..Parser::new(name, path, vec![valid], cases, read)
        });
    }
    Ok(parsers)
}

fn read(drive: Drive, path: &Path) -> Result<()> {
    let medium = Medium::open(drive, path)?;
    match drive.interface {
        Interface::Sa1000 | Interface::Sa4000 => {
            for (cylinder, head) in [(0, 0), (0, 1), (1, 1)] {
                medium.read(cylinder, head)?;
            }
        }
        Interface::Smd => drop(medium.read_smd(medium.format(), 0, 0)?),
        Interface::Massbus => drop(medium.pack_words(Address::default())?),
        Interface::Dcu4 | Interface::Dcu5 => drop(medium.parcels(Address::default())?),
    }
    Ok(())
}

/// The little-endian number at that place, if the file has one.
pub fn number(bytes: &[u8], at: usize) -> Option<usize> {
    Some(u32::from_le_bytes(*bytes.get(at..)?.first_chunk()?) as usize)
}

/// Puts the checksum of so many bytes after them, and gives the place after that.
pub fn seal(check: &Crc<u32>, bytes: &mut [u8], at: usize, count: usize) -> Option<usize> {
    let (covered, rest) = bytes.get_mut(at..)?.split_at_mut_checked(count)?;
    *rest.first_chunk_mut()? = check.checksum(covered).to_le_bytes();
    Some(at + count + size_of::<u32>())
}

fn reseal_tr(bytes: &mut [u8]) {
    let header = number(bytes, 12).and_then(|first_track| first_track.checked_sub(4));
    let mut next = header.and_then(|count| seal(&TR_CHECK, bytes, 0, count));
    while let Some(at) = next {
        next = number(bytes, at + 8).and_then(|count| seal(&TR_CHECK, bytes, at, 12 + count));
    }
}
