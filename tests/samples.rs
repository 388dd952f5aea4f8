//! Real input: tracks of a Star's disk, and channel programs that Pilot built while booting it.
//!
//! The files are Xerox's and are not distributed. `docs/files.md` says what the folder that
//! `HEADSTACK_XEROX_SAMPLES` names must hold.

use std::array::from_fn;
use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use headstack_host::dandelion::Driver;
use headstack_media::xerox::{Found, Sector};
use headstack_media::{Address, Medium};
use headstack_rtl_gen::{DEFAULT_PREFIX, generate};
use headstack_spec::cores::Core;
use headstack_spec::dandelion::Settings;
use headstack_spec::drives::Q2040;
use headstack_toolchain::{self as toolchain, Toolchain};
use headstack_verif::bench::{self, Engine};
use headstack_verif::dandelion::{Rig, Setup};
use headstack_verif::drives::shugart::ShugartDrive;
use headstack_verif::subject;
use headstack_verif::verilator::{Compiler, Source};
use serde::Deserialize;

fn sample(name: &str) -> PathBuf {
    let folder = std::env::var_os("HEADSTACK_XEROX_SAMPLES");
    Path::new(&folder.expect("HEADSTACK_XEROX_SAMPLES names the folder of samples")).join(name)
}

/// The generated core in lock-step with its model.
fn lock_step() -> Setup {
    let settings = Settings::default();
    let core = Core::Dandelion(settings);
    let source = Source {
        name: "the dandelion core".into(),
        text: generate(&core, DEFAULT_PREFIX).unwrap().verilog,
    };
    let compiler = Compiler {
        toolchain: &Toolchain::new(toolchain::Source::Pinned).unwrap(),
        trace: false,
    };
    let library = subject(&core).compile(compiler, &source).unwrap();
    bench::Setup::new(Engine::Cosim(library), 1, "samples").with(settings)
}

#[track_caller]
fn assert_is_the_stars(data: &[u8], labels: &[u8]) {
    assert!(data == fs::read(sample("star-c0-1.img")).unwrap());
    assert!(labels == fs::read(sample("star-c0-1.img.metadata")).unwrap());
}

#[test]
fn the_rtl_reads_the_stars_tracks_byte_for_byte() {
    let setup = lock_step();
    let medium = Medium::open(Q2040, &sample("star-c0-1.emu")).unwrap();
    let mut rig = Rig::new(&setup, Some(ShugartDrive::new(medium, 1))).unwrap();
    let mut driver = Driver::new(&mut rig, &setup.settings, Q2040).unwrap();
    let sectors = [0, 1]
        .map(|cylinder| driver.read(Address::new(cylinder, 0, 0), 128).unwrap())
        .concat();
    let bytes = |field: fn(&Sector) -> &[u16]| -> Vec<u8> {
        sectors
            .iter()
            .flat_map(field)
            .flat_map(|word| word.to_be_bytes())
            .collect()
    };
    assert_is_the_stars(
        &bytes(|sector| &sector.data),
        &bytes(|sector| &sector.label),
    );
}

#[test]
fn the_stars_tracks_survive_each_file_format() {
    let folder = tempfile::tempdir().unwrap();
    let mut from = sample("star-c0-1.emu");
    for name in ["a.emu", "b.tr", "c.emu", "d.img"] {
        let to = folder.path().join(name);
        let saved = Medium::open(Q2040, &from)
            .unwrap()
            .save(&to, Some(0..=1))
            .unwrap();
        assert_eq!((saved.loss(), saved.warning()), (None, None));
        from = to;
    }
    let read = |name: &str| fs::read(folder.path().join(name)).unwrap();
    assert_is_the_stars(&read("d.img"), &read("d.img.metadata"));

    let tracks = |file: Vec<u8>| file[file.len() - 16 * (12 + 4 * 5425) - 12..].to_vec();
    assert!(tracks(read("a.emu")) == tracks(fs::read(sample("star-c0-1.emu")).unwrap()));
}

#[test]
fn an_analysis_that_is_told_nothing_of_xeroxs_format_recovers_the_stars_sectors() {
    let folder = tempfile::tempdir().unwrap();
    fs::copy(sample("star-c0-1.emu"), folder.path().join("a.emu")).unwrap();
    for verb in [
        "analyze a.emu -o a.toml",
        "convert a.emu a.img --format a.toml",
    ] {
        let arguments = format!("disk {verb} --drive q2040");
        let mut command = Command::new(env!("CARGO_BIN_EXE_headstack"));
        let command = command.current_dir(&folder).args(arguments.split(' '));
        let output = command.output().unwrap();
        assert!(output.status.success(), "{output:?}");
    }
    // The image is of the whole drive, and the sample of its first cylinders.
    let start = |name: &str, bytes: usize| {
        fs::read(folder.path().join(name)).unwrap()[..256 * bytes].to_vec()
    };
    assert_is_the_stars(&start("a.img", 512), &start("a.img.metadata", 24));
}

/// One line of `pilot-iocbs.jsonl`.
#[derive(Deserialize)]
struct Program {
    id: u32,
    cylinder: u16,
    memory: Vec<(u32, u16)>,
    sectors: Vec<Labelled>,
    expect: Expected,
}

#[derive(Deserialize)]
struct Labelled {
    head: u8,
    sector: usize,
    label: [u16; 12],
}

#[derive(Deserialize)]
struct Expected {
    status_address: u32,
    status: u16,
    memory: Vec<(u32, u16)>,
    cylinder: u16,
    transfers: Vec<Transfer>,
}

#[derive(Deserialize)]
struct Transfer {
    head: u8,
    sector: usize,
    #[serde(flatten)]
    effect: Effect,
}

#[derive(Deserialize)]
#[serde(tag = "op", rename_all = "kebab-case")]
enum Effect {
    Read { address: u32 },
    Write { address: u32 },
    WriteLabel { label: [u16; 12] },
}

/// A page that differs for each number.
fn page(number: u32) -> [u16; 256] {
    from_fn(|word| ((number << 8 | word as u32).wrapping_mul(0x9E37_79B1) >> 16) as u16)
}

fn replay(setup: &Setup, program: &Program) {
    let Program {
        id,
        cylinder,
        expect,
        ..
    } = program;
    let sector = |at: Address| Sector {
        data: page(u32::from(at.head) << 4 | u32::from(at.sector)),
        ..Sector::zeroed(at)
    };
    let mut disk: Vec<Vec<Sector>> = (0..8)
        .map(|head| {
            Address::on_track(&Q2040, *cylinder, head)
                .map(sector)
                .collect()
        })
        .collect();
    for given in &program.sectors {
        disk[usize::from(given.head)][given.sector].label = given.label;
    }
    let mut drive = ShugartDrive::new(Medium::blank(Q2040), 1);
    drive.set_cylinder(*cylinder);
    for (head, track) in (0..).zip(&disk) {
        drive.medium().put_sectors(*cylinder, head, track);
    }
    let mut rig = Rig::new(setup, Some(drive)).unwrap();

    let mut stores: BTreeMap<u32, u16> = expect.memory.iter().copied().collect();
    for transfer in &expect.transfers {
        let sector = &mut disk[usize::from(transfer.head)][transfer.sector];
        match transfer.effect {
            Effect::Read { address } => stores.extend((address..).zip(sector.data)),
            Effect::WriteLabel { label } => sector.label = label,
            Effect::Write { address } => {
                sector.data = page(address);
                rig.poke(address, &sector.data);
            }
        }
    }
    for &(address, word) in &program.memory {
        rig.poke(address, &[word]);
    }

    rig.memory().start_log();
    rig.control(0x0420).unwrap();
    let stopped = rig.run_until(Duration::from_secs(1), |pins| pins.status & 0x0100 == 0);
    assert!(stopped.unwrap(), "program {id} did not end");

    let log = rig.memory().take_log();
    let writes = log.iter().filter(|access| access.write);
    let mut stored: BTreeMap<u32, u16> =
        writes.map(|access| (access.address, access.word)).collect();
    let status = stored
        .remove(&expect.status_address)
        .map(|status| status & 0xF93F);
    assert_eq!(status, Some(expect.status), "program {id}: status");
    assert!(stored == stores, "program {id}: memory");
    assert_eq!(
        rig.drive().cylinder(),
        expect.cylinder,
        "program {id}: cylinder"
    );
    for (head, track) in (0..).zip(disk) {
        let found = rig.drive().medium().read(*cylinder, head).unwrap();
        assert!(
            found.iter().filter_map(Found::sector).eq(track),
            "program {id}: head {head}"
        );
    }
}

#[test]
fn each_of_pilots_programs_ends_as_xeroxs_microcode_ended_it() {
    let setup = lock_step();
    let lines = fs::read_to_string(sample("pilot-iocbs.jsonl")).unwrap();
    assert!(!lines.is_empty());
    for line in lines.lines() {
        replay(&setup, &serde_json::from_str(line).unwrap());
    }
}
