//! What users write: scripts, drive and format files, and the maps that they edit.

use std::fs;
use std::path::Path;
use std::time::Duration;

use headstack_host::disk::{Layout, Store};
use headstack_media::unknown::FormatFile;
use headstack_media::{Medium, xylogics};
use headstack_spec::cores::Core;
use headstack_spec::drives::{self, Drive, SA1004};
use headstack_verif::bench::time::picos;
use headstack_verif::bench::{Engine, Setup};
use headstack_verif::script::{self, Session, Statement};
use headstack_verif::subject;

use super::{Folders, Parser};
use crate::Result;
use crate::examples::{self, EXAMPLES, Example};

/// Enough for the first commands. The rest still run, though they can let no time pass.
const SIMULATED: Duration = Duration::from_micros(100);
/// A longer one is only parsed, as the answer that it asks for would count against the heap.
const LONGEST_PEEK: u64 = 1 << 15;
/// What no example has.
const SCRIPT_END: &str =
    "flaw 0 0 0 0 8 1101\ncylinder 0\nuntil peek 0 & 1 == 0 within 1us\nrun 1.5us\n";
const SAVE: &str = "save 0 \"a b.img\" 0-3\n";

const DRIVES: [&str; 3] = [
    "like = \"sa1004\"\ncylinders = 20\nheads = 2\nsectors = 8\nrpm = 3600\nreduced_current_from = 9\n",
    "interface = \"sa4000\"\ncylinders = 9\nheads = 3\nsectors = 4\nrpm = 9000\ntrack_bytes = 4000\n",
    "like = \"rp06\"\ncylinders = 10\nheads = 2\nsectors = 5\ndrive_type = 0o20022\n",
];
const FORMATS: [&str; 1] = [
    "xy450 = true\nfield_1 = 1\nfield_2 = 10\nfield_3 = 27\nfield_4 = 20\nfield_6 = 10\nfield_7 = 3\n",
];

const MAP: &str = "# Headstack map, version 1: 256 cylinders, 4 heads, 16 sectors of 512 bytes\n\
    0x800 ? 1\n0 0x600 +\n0x600 0x200 -\n0x800 512 *\n0xA00 0x7FF600 ?\n";
const REPORT: &str = r#"{ "version": 1, "drive": "sa1004", "sector_bytes": 512,
"sectors": { "total": 9, "good": 3, "corrected": 0, "recovered": 1, "bad": 2, "untried": 4 },
"corrections": [], "errors": [], "recoveries": [ { "cylinder": 0, "head": 0, "sector": 1,
"lba": 1,
"count": 2,
"result": "voted", "turns": 3, "message": "" } ] }
"#;

fn bytes(texts: &[&str]) -> Vec<Vec<u8>> {
    texts.iter().map(|text| text.as_bytes().into()).collect()
}

fn after_example(name: &str, others: &[&str]) -> Result<Vec<Vec<u8>>> {
    let example = examples::read(&format!("drives/{name}"))?;
    Ok([bytes(&[&example]), bytes(others)].concat())
}

pub fn parsers(folders: &mut Folders) -> Result<Vec<Parser>> {
    let mut parsers = Vec::new();
    for example in &EXAMPLES {
        parsers.push(scripts(folders, example)?);
    }
    let path = folders.path("drive.toml")?;
    parsers.push(Parser::new(
        "Drive file",
        path,
        after_example("drive.toml", &DRIVES)?,
        3000,
        read_drive,
    ));
    let path = folders.path("format.toml")?;
    parsers.push(Parser::new(
        "Format file, the 751's",
        path,
        after_example("format.toml", &FORMATS)?,
        3000,
        read_format,
    ));
    for (name, extension, valid) in [("Map", "map", MAP), ("Report", "report.json", REPORT)] {
        let image = folders.path("disk.img")?;
        let layout = Layout {
            drive: SA1004,
            data_bytes: 512,
            label_bytes: 0,
            packing: None,
        };
        Store::open(&image, layout)?;
        let path = image.with_added_extension(extension);
        let read = move |_: &Path| Ok(Store::open(&image, layout).map(drop)?);
        parsers.push(Parser::new(name, path, bytes(&[valid]), 5000, read));
    }
    Ok(parsers)
}

/// A script is read as a file and as a stream, which must agree, and is then run on the model.
fn scripts(folders: &mut Folders, example: &'static Example) -> Result<Parser> {
    let script = example.script()?;
    let lines = script.lines().filter(|line| !line.starts_with('#'));
    let script = lines.map(|line| format!("{line}\n")).collect::<String>() + SCRIPT_END;
    let utf16 = [0xFEFF].into_iter().chain(SCRIPT_END.encode_utf16());
    let mut valid = bytes(&[&script, SCRIPT_END, SAVE]);
    valid.push(utf16.flat_map(u16::to_le_bytes).collect());
    let read = |path: &Path| {
        let core = Core::parse(example.core, &[])?;
        let subject = subject(&core).scripted().ok_or("it takes no script")?;
        let (dialect, bytes) = (subject.dialect(), fs::read(path)?);
        let streamed = script::read_stream(dialect, &*bytes).count();
        let lines = script::read_file(dialect, path)?;
        let statements = lines.into_iter().map(|line| line.statement);
        let statements = statements.collect::<std::result::Result<Vec<_>, _>>()?;
        assert!(
            !bytes.is_ascii() || streamed == statements.len(),
            "a stream has other commands"
        );

        let mut setup = Setup::new(Engine::Model, 1, "");
        setup.limit = picos(SIMULATED);
        let mut media = script::attach(dialect, &[example.drive.into()])?;
        let drive = *media
            .iter()
            .flatten()
            .next()
            .ok_or("it has no drive")?
            .drive();
        media[0] = Some(Medium::formatted(drive));
        let mut session = Session::new(dialect, subject.machine(&setup, media)?);
        let is_run = |it: &&Statement| !it.writes_a_file() && it.words_shown() <= LONGEST_PEEK;
        for statement in statements.iter().filter(is_run) {
            session.execute(statement);
        }
        Ok(())
    };
    let name = format!("Script, `{}`", example.core);
    Ok(Parser::new(
        name,
        folders.path("case.script")?,
        valid,
        1500,
        read,
    ))
}

/// Whatever drive is accepted can be formatted.
fn read_drive(path: &Path) -> Result<()> {
    let drive = drives::find(&path.to_string_lossy())?;
    let Drive {
        cylinders, heads, ..
    } = drive;
    drive.travel_time(cylinders - 1);
    Medium::formatted(drive).track(cylinders - 1, heads - 1)?;
    Ok(())
}

/// Whatever format is accepted can be recorded and read.
fn read_format(path: &Path) -> Result<()> {
    let format: xylogics::Format = match FormatFile::read(path)? {
        FormatFile::Xy751(format) => format,
        FormatFile::Found(_) => return Ok(()),
    };
    let mut medium = Medium::formatted(super::tracks::small_smd());
    medium.set_format(format);
    Ok(medium.read_smd(&format, 0, 0).map(drop)?)
}
