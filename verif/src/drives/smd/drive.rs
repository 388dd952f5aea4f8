//! The drive as a whole: its tags, its interlocks and the track under its head.

use std::mem::replace;
use std::ops::{Range, RangeInclusive};
use std::path::Path;

use headstack_media::{Address, Error, Medium, Nrz, Saved, Track, picoseconds};
use headstack_spec::drives::Drive;
use headstack_spec::drives::smd::Smd;
use headstack_spec::smd::control::{
    FAULT_CLEAR, OFFSET_MINUS, OFFSET_PLUS, READ_GATE, RETURN_TO_ZERO, WRITE_GATE,
};
use headstack_spec::smd::{TAG_4, TAG_5, status};

use super::channel::{Channel, Weakness};
use super::ports::{Port, Ports};
use super::rules::Rules;
use super::servo::Servo;
use super::{ControllerLines, DriveLines, Faults, Options, Weak};
use crate::drives::delay::Delay;
use crate::drives::spindle::Spindle;
use crate::drives::{NEVER, Violation};

/// The pulses' widths in cells: 2.5 µs and 1.25 µs on a CDC 9762.
const INDEX_CELLS: usize = 24;
const SECTOR_CELLS: usize = 12;

/// An SMD drive: ready, at cylinder 0, reserved by nobody, and about to pass the index.
pub struct SmdDrive {
    spec: Drive,
    smd: Smd,
    medium: Medium,
    faults: Faults,
    spindle: Spindle,
    ports: Ports,
    servo: Servo,
    rules: Rules,
    channel: Channel,

    /// What lies at `channel.place`, which is only looked up while a gate is high.
    track: Nrz,
    /// The medium has yet to be given `track`.
    unsaved: bool,
    /// The medium or the faults may have been changed from outside.
    disturbed: bool,
    writing: bool,
    log: Option<Vec<(u64, ControllerLines)>>,

    now: u64,
    /// The lines as given, and as heeded: all low while the cable is open.
    given: ControllerLines,
    lines: ControllerLines,
    outputs: DriveLines,
    cable: Delay<DriveLines>,
    /// The next event that is not a clock edge.
    next_control_event: u64,
    next_event: u64,
}

impl SmdDrive {
    /// A drive around that medium, which answers to that unit number. The seed decides its garbage.
    ///
    /// # Panics
    /// If the medium is not an SMD drive's.
    pub fn new(medium: Medium, unit: u8, seed: u64) -> Self {
        let spec = *medium.drive();
        let smd = spec.smd.expect("the medium is an SMD drive's");
        let track = Nrz::blank(picoseconds(spec.turn), spec.bit_hz);
        let spindle = Spindle::new(track.turn());
        Self {
            spec,
            smd,
            medium,
            faults: Faults::default(),
            spindle,
            ports: Ports::new(unit),
            servo: Servo::new(spec),
            rules: Rules::default(),
            channel: Channel::new(spindle, smd.recovery.lock_bits, seed),
            track,
            unsaved: false,
            disturbed: true,
            writing: false,
            log: None,
            now: 0,
            given: ControllerLines::default(),
            lines: ControllerLines::default(),
            outputs: DriveLines::default(),
            cable: Delay::default(),
            next_control_event: 0,
            next_event: 0,
        }
    }

    pub fn unit(&self) -> u8 {
        self.ports.unit
    }

    pub fn spec(&self) -> &Drive {
        &self.spec
    }

    /// Where the heads are, or are bound.
    pub fn cylinder(&self) -> u16 {
        self.servo.cylinder
    }

    pub fn options(&mut self) -> &mut Options {
        self.disturb();
        &mut self.servo.options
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

    /// The port that has the drive reserved.
    pub fn reserved_by(&self) -> Option<Port> {
        self.ports.reserved
    }

    /// The other port's controller selects the drive, perhaps with priority, and learns whether it has it.
    pub fn select_from_other_port(&mut self, priority: bool) -> bool {
        self.disturb();
        self.ports.claim_for_other(self.now, priority)
    }

    pub fn release_from_other_port(&mut self) {
        self.ports.release_for_other();
    }

    /// See [`Medium::flaw_smd`].
    pub fn flaw(&mut self, at: Address, bit: usize, pattern: &[bool]) -> Result<(), Error> {
        self.medium().flaw_smd(at, bit, pattern).map(drop)
    }

    /// Makes bits of a data field read wrongly, whatever is written there.
    pub fn weaken(&mut self, at: Address, bits: Range<usize>, kind: Weak) -> Result<(), Error> {
        let cells = self
            .medium()
            .flaw_smd(at, bits.start, &vec![false; bits.len()])?;
        self.channel.weaknesses.push(Weakness {
            cylinder: at.cylinder,
            head: at.head,
            cells,
            kind,
        });
        Ok(())
    }

    /// Undoes [`weaken`](Self::weaken).
    pub fn strengthen(&mut self) {
        self.channel.weaknesses.clear();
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

    /// Gives each change of the A cable since the last call, with its time. The first starts the log.
    pub fn take_log(&mut self) -> Vec<(u64, ControllerLines)> {
        self.log.replace(Vec::new()).unwrap_or_default()
    }

    /// When the first index pulse after `now` comes, whether or not the cable shows it.
    pub fn next_index(&self, now: u64) -> u64 {
        let mut spindle = self.spindle;
        spindle.advance(now);
        spindle.next_index()
    }

    /// The time of a turn, if it does nothing but turn.
    pub fn rest(&self) -> Option<u64> {
        let events = [
            self.ports.next_event(self.now),
            self.servo.next_event(self.now),
        ];
        (!self.lines.tag3 && events == [NEVER; 2] && !self.disturbed).then(|| self.spindle.period())
    }

    /// Spares the next step most of the work of catching up, when that comes after so long a rest.
    pub fn skip(&mut self, time: u64) {
        self.channel.skip(time);
    }

    /// When the lines may next change unprompted: 0 after any change from outside.
    #[inline]
    pub fn next_event(&self) -> u64 {
        self.next_event.min(self.cable.next_arrival())
    }

    /// The drive's lines at `now`, in picoseconds. It must be called when the controller's lines
    /// change, and at [`next_event`](Self::next_event).
    #[inline]
    pub fn step(&mut self, now: u64, lines: ControllerLines) -> Result<DriveLines, Violation> {
        if now >= self.next_event || lines != self.given {
            self.advance(now, lines)
                .map_err(|what| Violation { at_ps: now, what })?;
        }
        Ok(self.cable.pass(now, self.outputs))
    }

    fn advance(&mut self, now: u64, lines: ControllerLines) -> Result<(), String> {
        let before = replace(&mut self.given, lines);
        self.now = now;
        self.channel.advance(now, &self.track);
        let only_data_changed = ControllerLines {
            write_clock: lines.write_clock,
            write_data: lines.write_data,
            ..before
        } == lines;
        if now >= self.next_control_event || !only_data_changed {
            if let Some(log) = self.log.as_mut().filter(|_| !only_data_changed) {
                log.push((now, lines));
            }
            self.control(now)?;
        }
        if self.writing {
            if lines.write_clock && !before.write_clock {
                self.channel.write(lines.write_data, &mut self.track);
            }
            if self.channel.missed_a_cell() {
                return Err("a bit passed under write gate with no write clock".into());
            }
        }
        self.outputs.servo_clock = self.channel.servo_clock;
        (self.outputs.read_clock, self.outputs.read_data) = self.channel.read;
        self.next_event = self.next_control_event.min(self.channel.next_event());
        Ok(())
    }

    fn control(&mut self, now: u64) -> Result<(), String> {
        let lines = Some(self.given).filter(|lines| lines.cable_enable);
        // The unit lines mean nothing without their tag, but their set-up time runs regardless.
        let lines = lines.unwrap_or(ControllerLines {
            unit: self.given.unit,
            ..ControllerLines::default()
        });
        let before = replace(&mut self.lines, lines);
        self.spindle.advance(now);
        let disturbed = replace(&mut self.disturbed, false);
        if disturbed {
            self.load(self.channel.place)?;
            (self.spindle).retune(now, self.track.turn(), self.faults.speed_error);
        }
        if lines.unit != before.unit {
            self.rules.unit_changed = Some(now);
        }
        if lines.cable_enable {
            self.rules.check_tags(now, before, lines)?;
        }
        self.ports.follow(now, before, lines);
        let (selected, held) = (self.ports.is_selected(now), self.ports.is_held(now));
        if self.writing && !selected && lines.controls(WRITE_GATE) {
            return Err("the drive was deselected under write gate".into());
        }
        if held {
            self.obey_tags(now, before, lines)?;
        }

        self.channel.leaning = if held && lines.tag3 { lines.bus } else { 0 };
        (self.servo).set_offset(now, self.channel.leaning & (OFFSET_PLUS | OFFSET_MINUS));

        let unfit = self.unfit(now);
        let bit_time = self.track.time(1);
        let seen = if selected {
            lines
        } else {
            ControllerLines::default()
        };
        (self.rules).check_write_gate(now, seen, bit_time, unfit)?;
        let writing = held && unfit.is_none() && lines.controls(WRITE_GATE);
        let reading = held && !self.faults.not_ready && lines.controls(READ_GATE);
        if self.writing && !writing {
            self.channel.finish_write(&mut self.track);
            (self.channel).saturate(now + picoseconds(self.smd.recovery.after_write));
        }
        if writing && !self.writing {
            self.channel.start_write();
        }
        self.unsaved |= replace(&mut self.writing, writing);
        self.channel.set_read_gate(reading);
        let settled = self.servo.is_on_cylinder(now, &self.faults);
        let head = self.servo.head().filter(|_| settled);
        let place = head.map(|head| (self.cylinder(), head));
        if (reading || writing) && place != self.channel.place {
            self.put_back();
            self.load(place)?;
        }
        if !held || self.faults.lost_clock {
            self.channel.stop();
        } else if disturbed || !self.channel.is_running() {
            (self.channel).run(now, self.spindle, &self.track, self.faults.read_lag_ps);
        }
        self.show_status(now);
        Ok(())
    }

    fn obey_tags(
        &mut self,
        now: u64,
        before: ControllerLines,
        lines: ControllerLines,
    ) -> Result<(), String> {
        let rose = |bit| lines.controls(bit) && !before.controls(bit);
        if lines.tag1 && !before.tag1 {
            self.servo.seek(now, lines.bus, &mut self.faults)?;
        }
        if lines.tag2 && !before.tag2 && self.servo.select_head(now, lines.bus) {
            self.rules.head_changed = Some(now);
            (self.channel).saturate(now + picoseconds(self.smd.recovery.after_head_change));
        }
        if rose(FAULT_CLEAR) {
            self.faults.fault = false;
        }
        if rose(RETURN_TO_ZERO) {
            self.servo.return_to_zero(now, &mut self.faults);
        }
        self.faults.fault |= lines.controls(WRITE_GATE) && self.servo.head().is_none();
        Ok(())
    }

    /// Why the drive cannot write, if it cannot.
    fn unfit(&self, now: u64) -> Option<&'static str> {
        let taken = self.ports.is_selected(now) && !self.ports.is_held(now);
        let reasons = [
            (taken, "busy"),
            (self.faults.not_ready, "not ready"),
            (self.faults.fault, "faulted"),
            (self.faults.write_protected, "write-protected"),
            (
                !self.servo.is_on_cylinder(now, &self.faults),
                "off cylinder",
            ),
        ];
        reasons.into_iter().find(|&(is, _)| is).map(|(_, why)| why)
    }

    /// Gives the medium whatever has been written on the track under the head.
    fn put_back(&mut self) {
        if let Some((cylinder, head)) = self.channel.place.filter(|_| self.unsaved) {
            (self.medium).put(cylinder, head, Track::Nrz(self.track.clone()));
        }
        self.unsaved = false;
    }

    fn disturb(&mut self) {
        self.unsaved |= self.writing && !self.disturbed;
        self.put_back();
        self.disturbed = true;
        (self.next_control_event, self.next_event) = (0, 0);
    }

    /// Brings a track under the head. It is blank while seeking, and under a head that does not exist.
    fn load(&mut self, place: Option<(u16, u8)>) -> Result<(), String> {
        let track = place.map(|(cylinder, head)| self.medium.track(cylinder, head));
        self.track = match track.transpose().map_err(|error| error.to_string())? {
            Some(Track::Nrz(track)) => track,
            _ => Nrz::blank(self.track.turn(), self.spec.bit_hz),
        };
        self.channel.place = place;
        Ok(())
    }

    /// The latest pulse's number, whether it is still high, and when the next edge comes.
    fn rotation(&self, now: u64) -> (usize, bool, u64) {
        let time = |cell| self.spindle.time_of(self.track.time(cell));
        let rise = |pulse| time(self.smd.cells(pulse).start);
        let later = (1..self.smd.pulses()).find(|&pulse| now < rise(pulse));
        let pulse = later.unwrap_or(self.smd.pulses()) - 1;
        let width = if pulse == 0 {
            INDEX_CELLS
        } else {
            SECTOR_CELLS
        };
        let falls_at = time(self.smd.cells(pulse).start + width);
        let next_rise = later.map_or(self.spindle.next_index(), rise);
        let high = now < falls_at;
        (
            pulse,
            high,
            if high {
                falls_at.min(next_rise)
            } else {
                next_rise
            },
        )
    }

    fn show_status(&mut self, now: u64) {
        let (selected, held) = (self.ports.is_selected(now), self.ports.is_held(now));
        let (pulse, high, next_pulse_edge) = self.rotation(now);
        let (faults, pulsing) = (self.faults, high && !self.faults.lost_pulses);
        let on_cylinder = self.servo.is_on_cylinder(now, &faults) && !faults.not_ready;
        let seek_error = self.servo.has_seek_error(now);
        let byte = |bits: &[(bool, u8)]| bits.iter().map(|&(is, bit)| u8::from(is) * bit).sum();
        let trouble: u8 = byte(&[
            (seek_error, status::SEEK_ERROR),
            (faults.fault, status::FAULT),
        ]);
        let tag_4 = self.lines.bus & TAG_4 != 0 && !self.servo.has_bit_10();
        self.outputs.status = match (tag_4, self.lines.unit & TAG_5 != 0) {
            _ if !held => 0,
            (true, false) => pulse as u8,
            (false, true) => trouble,
            (true, true) => self.spec.heads,
            (false, false) => {
                trouble
                    | byte(&[
                        (!faults.not_ready && !faults.fault, status::READY),
                        (on_cylinder, status::ON_CYLINDER),
                        (faults.write_protected, status::WRITE_PROTECTED),
                        (pulsing && pulse == 0, status::INDEX),
                        (pulsing && pulse > 0, status::SECTOR),
                    ])
            }
        };
        (self.outputs.selected, self.outputs.busy) = (selected, selected && !held);
        self.outputs.seek_end = on_cylinder || seek_error;
        self.next_control_event = (if held { next_pulse_edge } else { NEVER })
            .min(self.ports.next_event(now))
            .min(self.servo.next_event(now))
            .min(self.rules.next_event(now));
    }
}
