//! From recorded tracks to a format, with the evidence for it.

use std::cmp::Reverse;
use std::fmt;

use super::address::{self, Placed};
use super::code::CodeWords;
use super::format::{BitOrder, Columns, Field, Format, Role};
use super::frame::{self, Framed};
use super::read::{Decoder, Matcher};
use super::ring::{Ring, SHORTEST_GAP, View, distinct};
use super::search::{self, PITCHES};
use super::small_fields::{Anchors, Small};
use super::tracks::Recording;
use super::{median, mode};
use crate::Error;
use crate::capture::{Turn, pack};

/// The turns that the search works on: half spread over the capture, and half the most varied.
const SAMPLE: usize = 16;
/// The equal bits that are taken for a gap, at the first attempt and the second.
const GAPS: [isize; 2] = [24, SHORTEST_GAP];
/// With fewer independent words than this, a small factor may be chance.
const AMPLE_RANK: usize = 10;
const LONGEST_PREAMBLE: isize = 64;

/// What the sample shows of one field's check.
#[derive(Clone, Copy, Debug)]
pub struct Evidence {
    pub role: Role,
    /// The fields that pass, and how many of those differ.
    pub words: usize,
    pub distinct: usize,
    /// The linearly independent differences between them, counted up to 64.
    pub independent: usize,
}

#[derive(Clone, Debug)]
pub struct Analysis {
    pub format: Format,
    /// The sectors of a track that have no number.
    pub spares: usize,
    pub sampled_turns: usize,
    pub evidence: Vec<Evidence>,
    /// The header's bits that change only from track to track, and are not known to be the cylinder or the head.
    pub track_bits: Vec<usize>,
    /// What the tracks leave open: a topic, and a sentence.
    pub undecided: Vec<(&'static str, String)>,
}

/// Why there is no format.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NotFound {
    NoSectors,
    /// Something recurs at that pitch, so many times a turn.
    NoCode {
        pitch: isize,
        sectors: isize,
    },
}

impl fmt::Display for NotFound {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::NoSectors => write!(
                out,
                "no format found: no gap recurs along the tracks, as one before each sector would"
            ),
            Self::NoCode { pitch, sectors } => write!(
                out,
                "no format found: about {sectors} sectors recur every {pitch} bits or so, but no check of 16 to 64 bits shows \
                 in their data. Either there is too little data, for it takes four undamaged sectors that differ, or the \
                 check is no cyclic code. Capture tracks that hold files"
            ),
        }
    }
}

/// A turn of the sample, with its cylinder and head if they are known.
type Sampled = (Option<(u16, u8)>, Turn);

/// Finds the format of `count` tracks, which `load` gives one at a time.
pub fn analyze(
    count: usize,
    load: impl Fn(usize) -> Result<Recording, Error>,
) -> Result<Result<Analysis, NotFound>, Error> {
    let (places, rings): (Vec<_>, Vec<_>) = sample(count, load)?
        .iter()
        .map(|(place, turn)| (*place, Ring::new(turn)))
        .unzip();
    let mut failure = NotFound::NoSectors;
    for gap in GAPS {
        let series = search::series(&rings, gap);
        let found = search::data_words(&rings, &series, gap);
        if let Some(analysis) = found.and_then(|words| describe(&rings, &places, words, gap)) {
            return Ok(Ok(analysis));
        }
        // Gaps as short as the second attempt's come by chance.
        if let Some(first) = series
            .first()
            .filter(|first| gap > SHORTEST_GAP && first.edges.len() > 3)
        {
            let (pitch, sectors) = (first.pitch, first.edges[0].ring.len / first.pitch);
            failure = NotFound::NoCode { pitch, sectors };
        }
    }
    Ok(Err(failure))
}

fn sample(
    count: usize,
    load: impl Fn(usize) -> Result<Recording, Error>,
) -> Result<Vec<Sampled>, Error> {
    let mut chosen: Vec<usize> = (0..count).collect();
    if count > SAMPLE {
        let mut varieties = Vec::with_capacity(count);
        for index in 0..count {
            varieties.push(load(index)?.turns.first().map_or(0, variety));
        }
        chosen.sort_by_key(|&index| Reverse(varieties[index]));
        chosen.truncate(SAMPLE / 2);
        // Steps of the golden ratio fall in with no number of heads.
        let spread =
            (0..).map(|n| ((f64::from(n) * 0.618_033_988_7).fract() * count as f64) as usize);
        for index in spread.take(4 * SAMPLE) {
            if chosen.len() < SAMPLE && !chosen.contains(&index) {
                chosen.push(index);
            }
        }
    }
    let mut turns = Vec::new();
    for &index in &chosen {
        let track = load(index)?;
        let numbered = track
            .turns
            .into_iter()
            .take(SAMPLE / chosen.len())
            .enumerate();
        turns.extend(numbered.map(|(n, turn)| (n, (track.place, turn))));
    }
    turns.sort_by_key(|(n, _)| *n);
    Ok(turns.into_iter().map(|(_, turn)| turn).collect())
}

/// How many different pairs of bytes a turn has.
fn variety(turn: &Turn) -> usize {
    let mut seen = vec![false; 1 << 16];
    for &pair in pack(&turn.bits).as_chunks().0 {
        seen[usize::from(u16::from_le_bytes(pair))] = true;
    }
    seen.iter().filter(|&&seen| seen).count()
}

/// The distance between neighbours, and how far each pair is from it.
fn pitch(bodies: &[Vec<View>]) -> Option<(isize, Vec<isize>)> {
    let pairs = bodies.iter().flat_map(|bodies| bodies.windows(2));
    let mut steps: Vec<isize> = pairs.map(|pair| pair[1].at - pair[0].at).collect();
    steps.retain(|step| step >= PITCHES.start());
    steps.sort_unstable();
    // Longer steps pass over damaged sectors.
    let short = *steps.get(steps.len() / 8)?;
    steps.retain(|step| (step - short).abs() < short / 3);
    let usual = median(steps.iter().copied())?;
    steps.retain(|step| (step - usual).abs() <= 2 * search::WANDER);
    let pitch = (steps.iter().sum::<isize>() + steps.len() as isize / 2) / steps.len() as isize;
    Some((
        pitch,
        steps.iter().map(|step| (step - pitch).abs()).collect(),
    ))
}

fn describe(
    rings: &[Ring],
    places: &[Option<(u16, u8)>],
    mut words: CodeWords,
    gap: isize,
) -> Option<Analysis> {
    let data = frame::frame(&mut words, gap, None, None)?;
    let matcher = Matcher::new(&data.field);
    let bodies: Vec<Vec<View>> = rings.iter().map(|ring| matcher.good_bodies(ring)).collect();
    let (pitch, mut wander) = pitch(&bodies)?;
    let turns: Vec<Placed> = bodies.iter().map(|bodies| placed(bodies, pitch)).collect();
    let anchors = Anchors {
        turns: &turns,
        data: &data.field,
        pitch,
        places: turns
            .iter()
            .filter_map(|turn| turn.last())
            .map(|(place, _)| place + 1)
            .max()?,
        gap,
    };
    let [header, label] = anchors.header_and_label();

    let smalls = || [&header, &label].into_iter().flatten();
    let mut gaps: Vec<isize> = bodies
        .iter()
        .flatten()
        .map(|body| body.shifted(-matcher.visible()).gap())
        .collect();
    gaps.sort_unstable();
    let mut preamble = gaps[gaps.len() / 8];
    for small in smalls() {
        let lead = small.lead();
        wander.extend(small.leads.iter().map(|other| (other - lead).abs()));
        preamble = preamble.min(median(
            small.turns.iter().flatten().map(|(_, word)| word.gap()),
        )?);
    }
    let lead = smalls()
        .map(|small| small.lead() + small.framed.field.sync.len() as isize)
        .max();
    let data_at = data_offset(
        &turns,
        pitch,
        lead.unwrap_or(data.field.sync.len() as isize),
    )?;
    let field = |small: &Small| Field {
        at: data_at - small.lead(),
        ..small.framed.field.clone()
    };
    let mut analysis = Analysis {
        format: Format {
            sectors: 0,
            first_sector: 0,
            pitch,
            slack: (2 * wander.into_iter().max()? + 48).min(pitch / 4),
            preamble: (preamble / 2).clamp(SHORTEST_GAP, LONGEST_PREAMBLE),
            bit_order: BitOrder::MsbFirst,
            header: header.as_ref().map(field),
            label: label.as_ref().map(field),
            span: data.field.safe_span(),
            data: Field {
                at: data_at,
                ..data.field.clone()
            },
            cylinder: Columns::default(),
            head: Columns::default(),
            sector: Columns::default(),
        },
        spares: 0,
        sampled_turns: rings.len(),
        evidence: Vec::new(),
        track_bits: Vec::new(),
        undecided: Vec::new(),
    };
    analysis.read_addresses(header.as_ref(), places);
    analysis.count_sectors(rings)?;
    for (role, small) in [(Role::Header, &header), (Role::Label, &label)] {
        small
            .iter()
            .for_each(|small| analysis.weigh(role, &small.framed, small.code.as_ref()));
    }
    analysis.weigh(Role::Data, &data, Some(&words));
    analysis.state_checks();
    Some(analysis)
}

/// Gives each body its place, counted from the first.
fn placed<'ring>(bodies: &[View<'ring>], pitch: isize) -> Placed<'ring> {
    let mut turn: Placed = Vec::new();
    for &body in bodies {
        let last = turn
            .last()
            .map(|&(place, last)| (place, (body.at - last.at + pitch / 2) / pitch));
        match last {
            None => turn.push((0, body)),
            Some((_, 0)) => {}
            Some((place, steps)) => turn.push((place + steps, body)),
        }
    }
    turn
}

/// The bits to the data from its sector's start, which is a mark, or a multiple of the pitch from the
/// index, at least `lead` bits before.
fn data_offset(turns: &[Placed], pitch: isize, lead: isize) -> Option<isize> {
    let offset = |body: &View| {
        let mark = body
            .ring
            .marks
            .iter()
            .rfind(|&&mark| mark <= body.at - lead);
        lead + (body.at - lead - mark.unwrap_or(&0)).max(0) % pitch
    };
    median(
        turns
            .iter()
            .flat_map(|turn| turn.iter().take(3))
            .map(|(_, body)| offset(body)),
    )
}

impl Analysis {
    fn leave_open(&mut self, topic: &'static str, why: impl Into<String>) {
        self.undecided.push((topic, why.into()));
    }

    fn read_addresses(&mut self, header: Option<&Small>, places: &[Option<(u16, u8)>]) {
        let counting = header.and_then(|header| Some((header, header.counter?)));
        if !counting.is_some_and(|(_, counter)| counter.shows_order) {
            self.leave_open("bit_order", "the bit order cannot be decided, since only a sector number that counts shows it; see whether the image makes sense");
        }
        let Some((header, counter)) = counting else {
            return self.leave_open(
                "sector_number",
                "no header counts the sectors, so they are numbered by their places",
            );
        };
        let field = &header.framed.field;
        let body = field.at..field.at + field.body_bits();
        let seen = places
            .iter()
            .zip(&header.turns)
            .filter(|(_, turn)| turn.len() >= 3);
        let (places, usual): (Vec<_>, Vec<_>) = seen
            .map(|(place, turn)| (*place, address::usual_header(turn, body.clone())))
            .unzip();
        let format = &mut self.format;
        format.bit_order = counter.order;
        format.sector = counter.columns(body.clone(), &usual);
        let mut free: Vec<usize> = (0..body.len())
            .filter(|&at| !format.sector.0.contains(&Some(at)))
            .collect();
        // Behind a header that has no check there may be noise, which differs within a turn.
        free.retain(|&at| {
            (header.turns.iter()).all(|turn| address::is_steady(turn, body.start + at as isize))
        });
        let known = |pick: fn((u16, u8)) -> u32| {
            let turns: Vec<_> = places
                .iter()
                .zip(&usual)
                .filter_map(|(place, header)| Some((pick((*place)?), header)))
                .collect();
            address::known_number(&turns, &free, counter.order)
        };
        (format.cylinder, format.head) =
            (known(|place| place.0.into()), known(|place| place.1.into()));
        free.retain(|&at| {
            !format.cylinder.0.contains(&Some(at)) && !format.head.0.contains(&Some(at))
        });
        free.retain(|&at| usual.iter().any(|header| header[at] != usual[0][at]));
        self.track_bits = free;
        for (topic, is_missing) in [
            ("cylinder", format.cylinder.is_empty()),
            ("head", format.head.is_empty()),
        ] {
            if is_missing {
                self.leave_open(topic, format!("the header's {topic} bits cannot be decided without a capture of several {topic}s"));
            }
        }
    }

    /// Counts the places in use, less those whose good headers have no number in turn.
    fn count_sectors(&mut self, rings: &[Ring]) -> Option<()> {
        let (format, decoder) = (&self.format, Decoder::new(&self.format));
        let (mut counts, mut numbers) = (Vec::new(), Vec::new());
        for ring in rings {
            let slots = decoder.slots(ring);
            let first = slots.iter().position(|slot| decoder.is_used(slot));
            let Some((first, last)) =
                first.zip(slots.iter().rposition(|slot| decoder.is_used(slot)))
            else {
                continue;
            };
            let (places, mut spares) = (last + 1 - first, 0);
            if let Some(header) = format.header.as_ref().filter(|_| !format.sector.is_empty()) {
                let good = slots
                    .iter()
                    .filter_map(|slot| slot.fields[Role::Header as usize])
                    .filter(|reading| reading.is_good);
                for number in good.map(|reading| {
                    format.sector.read(&reading.body.bits(0..header.bits()), 0) as usize
                }) {
                    if number <= places + 2 {
                        numbers.push(number);
                    } else if header.check.is_some() {
                        // Without a check, an odd number may be damage.
                        spares += 1;
                    }
                }
            }
            counts.push((places - spares.min(places - 1), spares));
        }
        let ((sectors, spares), _) = mode(counts)?;
        let count = |wanted: usize| numbers.iter().filter(|&&number| number == wanted).count();
        let first = usize::from(count(sectors) > count(0));
        let is_checked = format
            .header
            .as_ref()
            .is_some_and(|header| header.check.is_some());
        let numbered =
            (numbers.iter().max().filter(|_| is_checked)).map_or(0, |highest| highest + 1 - first);
        self.format.first_sector = first as u16;
        self.format.sectors = sectors.max(numbered) as u16;
        self.spares = spares;
        Some(())
    }

    fn weigh(&mut self, role: Role, framed: &Framed, code: Option<&CodeWords>) {
        let name = role.name();
        let Some(code) = code else {
            return self.leave_open(
                "length",
                format!("the {name} shows no check, so its length cannot be decided"),
            );
        };
        let independent = code.rank();
        self.evidence.push(Evidence {
            role,
            words: code.words.len(),
            distinct: distinct(&code.words, code.varied.end).len(),
            independent,
        });
        if independent < AMPLE_RANK && role == Role::Data || !framed.is_code_sure {
            self.leave_open("polynomial", format!(
                "there is too little data to be sure of the {name}'s polynomial: with {independent} independent differences, a small factor may be chance, or the field a bit out of place"
            ));
        }
        if !framed.is_sure {
            self.leave_open("length", format!("where the {name}'s sync ends cannot be decided, since the bits after it never change"));
        }
    }

    /// Restates each check with the coverage and inversion that give it a natural preset.
    fn state_checks(&mut self) {
        let before = self.format.clone();
        for (role, field) in before.fields().filter(|(_, field)| field.check.is_some()) {
            let others = before.fields().filter(|(other, _)| *other != role);
            let others: Vec<_> = others
                .flat_map(|(_, other)| frame::statements(other))
                .collect();
            let mut natural = frame::statements(field);
            natural.retain(|check| frame::is_natural(check, &others));
            let format = &mut self.format;
            let fields = [
                format.header.as_mut(),
                format.label.as_mut(),
                Some(&mut format.data),
            ];
            if let Some(stated) = fields.into_iter().nth(role as usize).flatten() {
                stated.check = natural.first().copied().or(field.check);
            }
            let why = match natural.len() {
                1 => continue,
                0 => "none gives a preset of zeros, of ones or of another field's",
                _ => "several fit",
            };
            self.leave_open("coverage", format!(
                "the {} check's coverage of the sync, preset and final inversion cannot be decided: {why}. Those stated read the same",
                role.name()
            ));
        }
    }
}
