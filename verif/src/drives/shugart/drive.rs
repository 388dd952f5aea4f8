//! The drive as a whole: its control lines, its interlocks and the track under its head.

use std::mem::replace;
use std::ops::{Range, RangeInclusive};
use std::path::Path;

use headstack_media::{Address, Error, Medium, Saved, Track, xerox};
use headstack_spec::drives::{Drive, Interface};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::flux_head::{Reader, Writer};
use super::nrz_head::NrzHead;
use super::positioner::Positioner;
use super::{ControllerLines, DriveLines, Faults, Noise};
use crate::drives::delay::Delay;
use crate::drives::spindle::Spindle;
use crate::drives::{NEVER, NS, US, Violation};

const SA1000_INDEX_PULSE: u64 = 10 * US;
const SA4000_PULSE: u64 = 1100 * NS;
/// An SA1000 deselected for this long forgets a write fault.
const FAULT_CLEARS: u64 = 500 * NS;
/// The time that a controller has to drop write gate when the drive becomes unfit to write.
const GATE_REACTION: u64 = US;

/// A cylinder and a head.
type Place = (u16, u8);

/// An SA1000, Q2000 or SA4000 drive: ready, at cylinder 0, and about to pass the index.
pub struct ShugartDrive {
    spec: Drive,
    medium: Medium,
    faults: Faults,
    noise: Noise,
    weak: Vec<(Place, Range<u64>)>,
    spindle: Spindle,
    positioner: Positioner,

    /// Where `track` belongs. It is blank while seeking, and under a head that does not exist.
    place: Option<Place>,
    track: Track,
    /// The medium has yet to be given `track`.
    unsaved: bool,
    /// The medium or the faults may have been changed from outside.
    disturbed: bool,
    reader: Reader,
    writer: Option<Writer>,
    nrz: NrzHead,
    reading: bool,
    writing: bool,
    deselected_at: u64,
    unfit_write_since: Option<u64>,

    now: u64,
    lines: ControllerLines,
    outputs: DriveLines,
    cable: Delay<DriveLines>,
    /// The next event that is not a read pulse or a clock edge.
    next_control_event: u64,
    next_event: u64,
}

impl ShugartDrive {
    /// A drive around that medium. The seed decides its garbage and its jitter.
    pub fn new(medium: Medium, seed: u64) -> Self {
        let spec = *medium.drive();
        let track = Track::blank(&spec);
        let spindle = Spindle::new(track.turn());
        Self {
            spec,
            medium,
            faults: Faults::default(),
            noise: Noise {
                rng: ChaCha8Rng::seed_from_u64(seed),
                jitter: 0,
                peak_shift: 0,
                weak: Vec::new(),
            },
            weak: Vec::new(),
            spindle,
            positioner: Positioner::new(spec),
            place: None,
            track,
            unsaved: false,
            disturbed: true,
            reader: Reader::silent(spindle),
            writer: None,
            nrz: NrzHead::new(spindle),
            reading: false,
            writing: false,
            deselected_at: 0,
            unfit_write_since: None,
            now: 0,
            lines: ControllerLines::default(),
            outputs: DriveLines::default(),
            cable: Delay::default(),
            next_control_event: 0,
            next_event: 0,
        }
    }

    /// Where the heads are, or are bound.
    pub fn cylinder(&self) -> u16 {
        self.positioner.cylinder
    }

    /// Puts the heads on a cylinder, in no time.
    pub fn set_cylinder(&mut self, cylinder: u16) {
        self.disturb();
        self.positioner.cylinder = cylinder.min(self.spec.cylinders - 1);
    }

    /// Also holds the controller to the limits that no opened source confirms.
    pub fn set_pedantic(&mut self, pedantic: bool) {
        self.positioner.pedantic = pedantic;
    }

    pub fn faults(&mut self) -> &mut Faults {
        self.disturb();
        &mut self.faults
    }

    /// The medium, with everything written so far.
    pub fn medium(&mut self) -> &mut Medium {
        self.disturb();
        &mut self.medium
    }

    /// Flips bits of a data field wherever `pattern` is true. The next write mends them.
    pub fn flaw(&mut self, at: Address, bit: usize, pattern: &[bool]) -> Result<(), Error> {
        self.flip(at, bit, pattern).map(drop)
    }

    /// Makes bits of a data field read differently each time, whatever is written there.
    pub fn weaken(&mut self, at: Address, bits: Range<usize>) -> Result<(), Error> {
        let span = self.flip(at, bits.start, &vec![false; bits.len()])?;
        self.weak.push(((at.cylinder, at.head), span));
        Ok(())
    }

    fn flip(&mut self, at: Address, bit: usize, pattern: &[bool]) -> Result<Range<u64>, Error> {
        self.medium().check(at)?;
        let mut track = self.medium.track(at.cylinder, at.head)?;
        let span = xerox::flip(&self.spec, &mut track, at, bit, pattern)?;
        let start = span.start % track.turn();
        self.medium.put(at.cylinder, at.head, track);
        Ok(start..start + (span.end - span.start))
    }

    /// Undoes [`weaken`](Self::weaken).
    pub fn strengthen(&mut self) {
        self.disturb();
        self.weak.clear();
    }

    /// Has its lines reach the controller that many picoseconds late.
    pub fn set_cable_delay(&mut self, time: u64) {
        self.cable.time = time;
    }

    /// See [`Medium::save`].
    pub fn save(
        &mut self,
        path: &Path,
        cylinders: Option<RangeInclusive<u16>>,
    ) -> Result<Saved, Error> {
        self.medium().save(path, cylinders)
    }

    /// The time of a turn, if it does nothing but turn.
    pub fn rest(&self) -> Option<u64> {
        let is_gated = self.lines.read_gate || self.lines.write_gate;
        let is_seeking = self.positioner.next_event(self.now) != NEVER;
        (!is_gated && !is_seeking && !self.disturbed).then(|| self.spindle.period())
    }

    /// Spares the next step most of the work of catching up, when that comes after so long a rest.
    pub fn skip(&mut self, time: u64) {
        self.reader.skip(time, &self.noise);
        self.nrz.skip(time);
    }

    /// When the lines may next change unprompted: 0 after any change from outside.
    #[inline]
    pub fn next_event(&self) -> u64 {
        self.next_event.min(self.cable.next_arrival())
    }

    /// The drive's lines at `now`, in picoseconds. It must be called when the controller's lines
    /// change, and at or soon after [`next_event`](Self::next_event).
    #[inline]
    pub fn step(&mut self, now: u64, lines: ControllerLines) -> Result<DriveLines, Violation> {
        if now >= self.next_event || lines != self.lines {
            self.advance(now, lines)
                .map_err(|what| Violation { at_ps: now, what })?;
        }
        Ok(self.cable.pass(now, self.outputs))
    }

    fn advance(&mut self, now: u64, lines: ControllerLines) -> Result<(), String> {
        let before = replace(&mut self.lines, lines);
        self.now = now;
        if lines.mfm_timing_clock != before.mfm_timing_clock {
            self.positioner.timing_clock_at = now;
        }
        let only_data_changed = ControllerLines {
            mfm_write_data: lines.mfm_write_data,
            mfm_timing_clock: lines.mfm_timing_clock,
            nrz_write_clock: lines.nrz_write_clock,
            nrz_write_data: lines.nrz_write_data,
            ..before
        } == lines;
        if now >= self.next_control_event || !only_data_changed {
            self.control(now, before)?;
        }
        let next_data_event = match &mut self.track {
            Track::Flux(flux) => {
                if let Some(writer) = &mut self.writer
                    && lines.mfm_write_data
                    && !before.mfm_write_data
                {
                    writer.pulse(now, self.spindle.position(now))?;
                }
                self.outputs.mfm_read_data = self.reader.level(now, flux, &mut self.noise);
                self.reader.next_event
            }
            Track::Nrz(track) => {
                self.nrz.advance(now, self.reading, track, &mut self.noise);
                if self.writing && lines.nrz_write_clock && !before.nrz_write_clock {
                    self.nrz.write(lines.nrz_write_data, track, &mut self.noise);
                }
                if self.faults.lost_clock {
                    self.nrz.withhold_clock();
                }
                if self.writing && self.nrz.missed_a_cell() {
                    return Err("a bit passed under write gate with no write clock".into());
                }
                self.outputs.nrz_clock = self.nrz.clock && !self.faults.lost_clock;
                self.outputs.nrz_read_data = self.nrz.read_data;
                self.nrz.next_event
            }
        };
        self.next_event = self.next_control_event.min(next_data_event);
        Ok(())
    }

    fn control(&mut self, now: u64, before: ControllerLines) -> Result<(), String> {
        let lines = self.lines;
        if self.spindle.advance(now)
            && let (Some(writer), Track::Flux(flux)) = (&mut self.writer, &mut self.track)
        {
            writer.wrap(flux);
        }
        self.check_write_gate(now, before)?;
        self.positioner
            .follow(now, before, lines, &mut self.faults.missed_steps)?;

        let head = lines.head & ((1 << self.spec.head_lines) - 1);
        let settled = self.positioner.is_complete(now);
        let place = (settled && head < self.spec.heads).then_some((self.cylinder(), head));
        let gate = lines.select && lines.write_gate;
        self.clear_write_fault(now, before);
        self.faults.write_fault |= gate && place.is_none();
        let fit = !self.faults.not_ready && !self.faults.write_fault;
        self.unfit_write_since = (gate && !fit).then(|| self.unfit_write_since.unwrap_or(now));

        let reloaded = self.disturbed || place != self.place;
        if self.disturbed {
            self.load(now, self.place)?;
        }
        if self.writing && !(gate && fit) {
            self.finish_write(now)?;
        }
        if place != self.place {
            self.put_back();
            self.nrz.unlock();
            self.load(now, place)?;
        }
        if gate && fit && !self.writing {
            self.start_write(now);
        }
        let reading = lines.select
            && !gate
            && !self.faults.not_ready
            && !self.faults.lost_clock
            && (lines.read_gate || self.spec.interface == Interface::Sa1000);
        if reloaded || reading != self.reading {
            self.restart_reading(now, reading);
        }
        self.show_status(now);
        Ok(())
    }

    fn check_write_gate(&self, now: u64, before: ControllerLines) -> Result<(), String> {
        let lines = self.lines;
        if !lines.write_gate || !(lines.select || before.select) {
            return Ok(());
        }
        let inner = self.spec.is_inner(self.cylinder());
        let held = |since| now - since >= GATE_REACTION;
        let rules = [
            (!lines.select, "the drive was deselected"),
            (lines.step, "step was high"),
            (
                before.write_gate && lines.head != before.head,
                "the head changed",
            ),
            (lines.read_gate, "read gate was high"),
            (!self.positioner.is_complete(now), "the heads were seeking"),
            (
                self.unfit_write_since.is_some_and(held),
                "the drive stayed faulted or not ready for 1 µs",
            ),
            (
                self.positioner.pedantic && inner && !lines.reduce_current,
                "an inner cylinder had full write current",
            ),
        ];
        match rules.into_iter().find(|&(broken, _)| broken) {
            Some((_, what)) => Err(format!("{what} under write gate")),
            None => Ok(()),
        }
    }

    fn clear_write_fault(&mut self, now: u64, before: ControllerLines) {
        if before.select {
            self.deselected_at = now;
        }
        self.faults.write_fault &= !match self.spec.interface {
            Interface::Sa1000 => self.lines.select && now - self.deselected_at >= FAULT_CLEARS,
            _ => self.lines.select && self.lines.fault_clear,
        };
    }

    fn start_write(&mut self, now: u64) {
        (self.writing, self.unsaved) = (true, true);
        match &mut self.track {
            Track::Flux(flux) => {
                let position = self.spindle.position(now);
                self.writer = Some(Writer::start(now, position, flux, &mut self.noise));
            }
            Track::Nrz(_) => self.nrz.start_write(),
        }
    }

    fn finish_write(&mut self, now: u64) -> Result<(), String> {
        self.writing = false;
        match (&mut self.track, self.writer.take()) {
            (Track::Flux(flux), Some(writer)) => {
                writer.check_silence(now)?;
                writer.finish(self.spindle.position(now), flux, &mut self.noise);
            }
            (Track::Nrz(track), _) => self.nrz.finish_write(track, &mut self.noise),
            _ => {}
        }
        self.unsaved = true;
        Ok(())
    }

    /// Gives the medium whatever has been written on the track under the head.
    fn put_back(&mut self) {
        if let (Some(writer), Track::Flux(flux)) = (&mut self.writer, &mut self.track) {
            writer.record(self.spindle.position(self.now) + 1, flux);
        }
        if let Some((cylinder, head)) = self.place.filter(|_| self.unsaved) {
            self.medium.put(cylinder, head, self.track.clone());
        }
        self.unsaved = false;
    }

    fn disturb(&mut self) {
        self.put_back();
        self.disturbed = true;
        (self.next_control_event, self.next_event) = (0, 0);
    }

    /// Brings a track under the head, with the faults that bear on it.
    fn load(&mut self, now: u64, place: Option<Place>) -> Result<(), String> {
        self.track = match place {
            Some((cylinder, head)) => self
                .medium
                .track(cylinder, head)
                .map_err(|error| error.to_string())?,
            None => Track::blank(&self.spec),
        };
        (self.place, self.unsaved) = (place, self.writing);
        // A file's tracks have their own length, which must outlast a seek.
        if place.is_some() || self.spec.interface == Interface::Sa4000 {
            self.spindle
                .retune(now, self.track.turn(), self.faults.speed_error);
        }
        if let (Track::Nrz(track), true) = (&self.track, self.disturbed) {
            self.nrz.retune(now, self.spindle, track);
        }
        self.disturbed = false;

        let inner = self.spec.is_inner(self.cylinder());
        self.noise.jitter = self.faults.jitter_ps;
        self.noise.peak_shift = if inner { self.faults.peak_shift_ps } else { 0 };
        let here = self.weak.iter().filter(|(at, _)| Some(*at) == place);
        self.noise.weak = here.map(|(_, span)| span.clone()).collect();
        Ok(())
    }

    fn restart_reading(&mut self, now: u64, reading: bool) {
        if replace(&mut self.reading, reading) != reading {
            self.nrz.unlock();
        }
        self.reader = match &self.track {
            Track::Flux(flux) if reading => Reader::start(now, self.spindle, flux, &mut self.noise),
            _ => Reader::silent(self.spindle),
        };
    }

    /// The index and sector lines, and when either next changes.
    fn rotation(&self, now: u64) -> (bool, bool, u64) {
        let next_index = self.spindle.next_index();
        let Track::Nrz(track) = &self.track else {
            let left = SA1000_INDEX_PULSE.saturating_sub(self.spindle.since_index(now));
            return (
                left > 0,
                false,
                if left > 0 { now + left } else { next_index },
            );
        };
        let pitch = track.sector_cells(self.spec.sectors);
        let (sector, rose_at, falls_at) = (0..usize::from(self.spec.sectors))
            .map(|sector| {
                let position = track.time(sector * pitch);
                let time = |position| self.spindle.time_of(position);
                (sector, time(position), time(position + SA4000_PULSE))
            })
            .find(|&(_, _, falls_at)| now < falls_at)
            .unwrap_or((0, next_index, NEVER));
        let high = now >= rose_at;
        (
            high && sector == 0,
            high,
            if high { falls_at } else { rose_at },
        )
    }

    fn show_status(&mut self, now: u64) {
        let selected = self.lines.select;
        let ready = selected && !self.faults.not_ready;
        let (index, sector, next_pulse_edge) = self.rotation(now);
        self.outputs = DriveLines {
            sa1000: self.spec.interface == Interface::Sa1000,
            ready,
            seek_complete: selected && self.positioner.is_complete(now),
            track0: selected && self.positioner.is_at_track0(now),
            index: selected && index,
            sector: match self.spec.identification {
                Some(pin) if self.lines.head & 16 != 0 => pin.at_head_16,
                Some(pin) => pin.at_head_0,
                None => selected && sector,
            },
            write_fault: selected && self.faults.write_fault,
            ..self.outputs
        };
        let gate_deadline = self
            .unfit_write_since
            .map_or(NEVER, |since| since + GATE_REACTION);
        self.next_control_event = next_pulse_edge
            .min(self.positioner.next_event(now))
            .min(gate_deadline);
    }
}
