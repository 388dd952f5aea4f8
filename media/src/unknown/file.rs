//! The file in which an analysis leaves its format, as `docs/unknown-formats.md` lays down.

use std::fmt::Write;
use std::path::Path;

use headstack_spec::codes::Code;
use headstack_spec::toml_file::TomlFile;

use super::code::WIDTHS;
use super::format::{BitOrder, Check, Columns, Field, Format, Role};
use super::search::PITCHES;
use crate::files::Output;
use crate::{Error, xylogics};

const KEYS: [&str; 10] = [
    "sectors",
    "first_sector",
    "pitch_bits",
    "slack_bits",
    "preamble_bits",
    "bit_order",
    "correct_bits",
    "cylinder_bits",
    "head_bits",
    "sector_bits",
];
/// Each follows a field's name.
const FIELD_KEYS: [&str; 8] = [
    "at",
    "sync_bits",
    "bytes",
    "check_bits",
    "polynomial",
    "preset",
    "covers",
    "inverted",
];
const MOST_SECTORS: u16 = 4096;
const MOST_BYTES: usize = 17_000;
const MOST_COLUMNS: usize = 16;

/// Either kind of file that `--format` takes.
#[derive(Clone, Debug)]
pub enum FormatFile {
    /// Settings for the 751.
    Xy751(xylogics::Format),
    /// The result of an analysis.
    Found(Box<Format>),
}

impl FormatFile {
    /// Reads a file, whose keys show its kind.
    pub fn read(path: &Path) -> Result<Self, String> {
        let of_fields =
            Role::ALL.map(|role| FIELD_KEYS.map(|key| format!("{}_{key}", role.name())));
        let own: Vec<&str> = KEYS
            .into_iter()
            .chain(of_fields.as_flattened().iter().map(String::as_str))
            .collect();
        let either = TomlFile::read(path, &[&xylogics::FILE_KEYS[..], &own].concat())?;
        if own
            .iter()
            .any(|key| !xylogics::FILE_KEYS.contains(key) && either.text(key).is_some())
        {
            return Ok(Self::Found(Box::new(parse(&TomlFile::read(path, &own)?)?)));
        }
        xylogics::Format::read_file(path).map(Self::Xy751)
    }
}

fn parse(file: &TomlFile) -> Result<Format, String> {
    let pitch = file.number_or("pitch_bits", PITCHES, None)?;
    let optional = |role: Role| {
        let is_given = FIELD_KEYS
            .iter()
            .any(|key| file.text(&format!("{}_{key}", role.name())).is_some());
        is_given.then(|| parse_field(file, role, pitch)).transpose()
    };
    let (header, data) = (
        optional(Role::Header)?,
        parse_field(file, Role::Data, pitch)?,
    );
    let columns = |key| {
        parse_columns(
            file,
            key,
            header.as_ref().map_or(0, |header| 8 * header.bytes),
        )
    };
    let orders = [BitOrder::MsbFirst, BitOrder::LsbFirst].map(|order| (order.name(), order));
    let widest_span = data.check.map_or(0, |check| check.code.check_bits / 2);
    Ok(Format {
        sectors: file.number_or("sectors", 1..=MOST_SECTORS, None)?,
        first_sector: file.number_or("first_sector", 0..=MOST_SECTORS, Some(0))?,
        pitch,
        slack: file.number_or("slack_bits", 0..=pitch / 4, Some(64))?,
        preamble: file.number_or("preamble_bits", 1..=256, Some(24))?,
        bit_order: file
            .choice("bit_order", &orders)?
            .ok_or_else(|| file.refuse("bit_order", "it is missing"))?,
        span: file.number_or("correct_bits", 0..=widest_span, Some(data.safe_span()))?,
        cylinder: columns("cylinder_bits")?,
        head: columns("head_bits")?,
        sector: columns("sector_bits")?,
        label: optional(Role::Label)?,
        header,
        data,
    })
}

fn parse_field(file: &TomlFile, role: Role, pitch: isize) -> Result<Field, String> {
    let [at, sync, bytes, width, polynomial, preset, covers, inverted] =
        FIELD_KEYS.map(|key| format!("{}_{key}", role.name()));
    let text = file
        .text(&sync)
        .ok_or_else(|| file.refuse(&sync, "it is missing"))?;
    if text.len() > 64 || !text.contains('1') || text.contains(|digit| !matches!(digit, '0' | '1'))
    {
        return Err(file.refuse(&sync, "expected up to 64 of 0 and 1 in quotes, not all 0"));
    }
    let mut field = Field {
        at: file.number_or(&at, 0..=2 * pitch, None)?,
        sync: text.chars().map(|digit| digit == '1').collect(),
        bytes: file.number_or(&bytes, 1..=MOST_BYTES.min(pitch as usize / 8), None)?,
        check: None,
    };
    if role == Role::Data
        || [&width, &polynomial, &preset]
            .iter()
            .any(|key| file.text(key).is_some())
    {
        let check_bits = file.number_or(&width, WIDTHS, None)?;
        let ones = u64::MAX >> (64 - check_bits);
        let code = Code {
            check_bits,
            polynomial: file.number_or(&polynomial, 1..=ones, None)?,
            preset: file.number_or(&preset, 0..=ones, Some(0))?,
        };
        if code.polynomial.is_multiple_of(2) {
            return Err(file.refuse(&polynomial, "it is even, but a generator ends in + 1"));
        }
        field.check = Some(Check {
            code,
            covers: file.number_or(&covers, 0..=field.sync.len(), Some(0))?,
            inverted: file
                .choice(&inverted, &[("true", true), ("false", false)])?
                .unwrap_or(false),
        });
    }
    Ok(field)
}

fn parse_columns(file: &TomlFile, key: &str, header_bits: usize) -> Result<Columns, String> {
    let refusal = || {
        file.refuse(
            key,
            format!(
                "expected up to {MOST_COLUMNS} of the header's {header_bits} bits, as in \"15-8 3\""
            ),
        )
    };
    let column = |word: &str| {
        word.parse()
            .ok()
            .filter(|&at: &usize| at < header_bits)
            .ok_or_else(refusal)
    };
    let mut columns = Vec::new();
    for word in file
        .text(key)
        .unwrap_or_default()
        .split([' ', ','])
        .filter(|word| !word.is_empty())
    {
        if columns.len() > MOST_COLUMNS {
            break;
        }
        if word == "?" {
            columns.push(None);
            continue;
        }
        let (first, last) = word.split_once('-').unwrap_or((word, word));
        let (first, last) = (column(first)?, column(last)?);
        columns.extend(
            (0..=first.abs_diff(last).min(MOST_COLUMNS))
                .map(|n| Some(if first < last { first + n } else { first - n })),
        );
    }
    columns.reverse();
    (columns.len() <= MOST_COLUMNS)
        .then_some(Columns(columns))
        .ok_or_else(refusal)
}

impl Format {
    /// Writes its file, with those remarks as comments.
    pub fn save(&self, path: &Path, remarks: &[&str]) -> Result<(), Error> {
        let mut text = String::from(
            "# A sector format, for `headstack disk convert` and `read` with --format.\n",
        );
        text.extend(remarks.iter().map(|remark| format!("# Open: {remark}.\n")));
        let _ = write!(
            text,
            "version = 1\nsectors = {}\nfirst_sector = {}\npitch_bits = {}\nslack_bits = {}\npreamble_bits = {}\n\
             bit_order = \"{}\"\ncorrect_bits = {}\n",
            self.sectors,
            self.first_sector,
            self.pitch,
            self.slack,
            self.preamble,
            self.bit_order.name(),
            self.span
        );
        for (name, columns) in self
            .numbers()
            .into_iter()
            .filter(|(_, columns)| !columns.is_empty())
        {
            let _ = writeln!(text, "{name}_bits = \"{columns}\"");
        }
        for (role, field) in self.fields() {
            let mut values = vec![
                field.at.to_string(),
                format!("\"{}\"", field.sync_text()),
                field.bytes.to_string(),
            ];
            if let Some(
                check @ Check {
                    code,
                    covers,
                    inverted,
                },
            ) = field.check
            {
                // In quotes, since TOML's numbers have only 63 bits.
                let [polynomial, preset] = [code.polynomial, code.preset]
                    .map(|number| format!("\"{}\"", check.hex(number)));
                values.extend([
                    code.check_bits.to_string(),
                    polynomial,
                    preset,
                    covers.to_string(),
                    inverted.to_string(),
                ]);
            }
            text.push('\n');
            text.extend(
                FIELD_KEYS
                    .iter()
                    .zip(values)
                    .map(|(key, value)| format!("{}_{key} = {value}\n", role.name())),
            );
        }
        let mut output = Output::create(path)?;
        output.write(text.as_bytes())?;
        output.finish()
    }

    /// The numbers in a header, by name.
    pub fn numbers(&self) -> [(&'static str, &Columns); 3] {
        [
            ("cylinder", &self.cylinder),
            ("head", &self.head),
            ("sector", &self.sector),
        ]
    }
}
