//! The turning disk and its heads: all that lies behind the head lines.

use std::ops::Range;

use headstack_media::cray::Cells;
use headstack_media::{Address, Error, Medium};
use headstack_spec::cray::HEADS;
use headstack_spec::cray::layout::Layout;
use headstack_spec::cray::ports::{FromHeads, ToHeads};

use super::Faults;
use super::rotation::Rotation;
use crate::bench::time::Picos;
use crate::drives::delay::Delay;
use crate::drives::{Violation, spend};

/// The bits under read gate before the data is true; the cores allow 48.
const LOCK_BITS: u32 = 32;
/// The cells that each end of a write leaves unreadable.
const SPLICE_CELLS: usize = 4;
const DEFAULT_SKEW: [u8; HEADS] = [1, 0, 3, 2];
/// A core answers a change of phase no sooner, and within a bit's three clocks of this.
const ANSWER_CLOCKS: u64 = 5;
/// The clocks that a core has to drop a gate, once there is cause.
const GRACE_CLOCKS: u32 = 8;
/// 2⁶⁴ over the golden ratio.
const GOLDEN: u64 = 0x9E37_79B9_7F4A_7C15;

/// When weak bits read inverted, whatever is written there.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Weak {
    /// In this many reads.
    Reads(u8),
    /// Unless their head is offset, either way.
    OnCentre,
    /// Unless it is offset towards the spindle, or away from it.
    UnlessInward,
    UnlessOutward,
    /// Unless a DD-29 is strobed so.
    UnlessEarly,
    UnlessLate,
}

struct WeakBit {
    track: (u16, u8),
    cell: usize,
    head: usize,
    kind: Weak,
}

/// How a drive has set its heads in one clock.
#[derive(Clone, Copy, Default)]
pub(super) struct Setting {
    pub spindle: u8,
    pub cylinder: u16,
    pub head: u8,
    /// The heads, a bit each, that are offset in each direction.
    pub inward: u8,
    pub outward: u8,
    pub early: bool,
    pub late: bool,
    pub is_stopped: bool,
    pub is_moving: bool,
    /// Any other reason why nothing may be written.
    pub bar: Option<&'static str>,
}

/// The track that the heads last worked on.
struct Loaded {
    place: (u16, u8),
    cells: Cells,
    is_changed: bool,
}

/// A drive's disks. They turn at their own speed, whatever the core's clock.
pub struct Surface {
    medium: Medium,
    layout: Layout,
    heads: u8,
    loaded: Option<Loaded>,
    weak_bits: Vec<WeakBit>,
    skew: [u8; HEADS],
    rotation: Rotation,
    lines: FromHeads,
    servo: bool,
    /// The lines and the servo on their way, and the servo as it has come.
    cable: Delay<(FromHeads, bool)>,
    late_servo: bool,
    clock: u64,
    /// The clock and cell of the latest bits, the newest first.
    recent: [(u64, usize); 4],
    /// The spindle and head group, the time that a new one needs, and when it has had that.
    selected: (u8, u8),
    switch_time: Picos,
    settled_at: Picos,
    /// The clocks for which each gate has been forbidden.
    read_barred: u32,
    write_barred: u32,
    /// The bits so far under read gate, and the latest of them before their skew.
    bits_read: u32,
    history: u128,
    write_phase: bool,
    /// The last cell of the write in progress, and how many it has had.
    written: Option<(usize, usize)>,
}

impl Surface {
    pub(super) fn new(medium: Medium, switch_time: Picos) -> Self {
        let drive = *medium.drive();
        let layout = drive.cray.expect("the medium is a Cray drive's").layout;
        Self {
            medium,
            layout,
            heads: drive.heads,
            loaded: None,
            weak_bits: Vec::new(),
            skew: DEFAULT_SKEW,
            rotation: Rotation::new(&drive, layout),
            lines: FromHeads::default(),
            servo: false,
            cable: Delay::default(),
            late_servo: false,
            clock: 0,
            recent: [(0, 0); 4],
            selected: (0, 0),
            switch_time,
            settled_at: 0,
            read_barred: 0,
            write_barred: 0,
            bits_read: 0,
            history: 0,
            write_phase: false,
            written: None,
        }
    }

    /// The medium, with every bit written so far.
    pub fn medium(&mut self) -> &mut Medium {
        if let Some(Loaded { place, cells, .. }) = self.loaded.take().filter(|it| it.is_changed) {
            self.medium.put_cray_track(place.0, place.1, cells);
        }
        &mut self.medium
    }

    /// Has each head read that many bits late, up to 31.
    pub fn set_skew(&mut self, skew: [u8; HEADS]) {
        self.skew = skew.map(|bits| bits.min(LOCK_BITS as u8 - 1));
    }

    /// Hurries the selected spindle to just before a physical sector, with the core's count in step.
    ///
    /// Each count takes three clocks until then, and nothing can be read or written. A DD-49 or DD-39
    /// that has passed the sector jumps to its index first.
    pub fn turn_to(&mut self, sector: u16) {
        self.rotation.race_to(sector, self.selected.0);
    }

    pub fn is_turning_to_a_sector(&self) -> bool {
        self.rotation.is_racing()
    }

    /// Makes bits of a data field, counted as for a flaw, read wrongly.
    pub fn weaken(&mut self, at: Address, bits: Range<usize>, kind: Weak) -> Result<(), Error> {
        let places = self.medium.cray_places(at, bits.start, bits.len())?;
        let weak = places.into_iter().map(|(cell, head)| WeakBit {
            track: (at.cylinder, at.head),
            cell,
            head,
            kind,
        });
        self.weak_bits.extend(weak);
        Ok(())
    }

    /// The time of a turn, if on a clock of that period turns can be skipped. Reading would wear
    /// out a weak bit.
    pub(super) fn rest(&self, clock: Picos) -> Option<Picos> {
        let is_plain = self.written.is_none() && self.weak_bits.is_empty();
        (self.rotation.rest(self.selected.0, clock)).filter(|_| is_plain)
    }

    /// Passes over that many clocks, which end at `now`.
    pub fn skip(&mut self, now: Picos, clocks: u64) {
        self.clock += clocks;
        self.lines.bit_phase ^= self.rotation.skip(now) % 2 == 1;
    }

    /// Undoes [`weaken`](Self::weaken).
    pub fn strengthen(&mut self) {
        self.weak_bits.clear();
    }

    /// Has the head lines reach the controller that many picoseconds late.
    pub fn set_cable_delay(&mut self, time: u64) {
        self.cable.time = time;
    }

    /// The cell under the selected heads.
    pub(super) fn cell(&self) -> usize {
        self.recent[0].1
    }

    pub(super) fn late_servo(&self) -> bool {
        self.late_servo
    }

    #[inline]
    pub(super) fn step(
        &mut self,
        now: Picos,
        gates: ToHeads,
        setting: &Setting,
        faults: &mut Faults,
    ) -> Result<FromHeads, Violation> {
        let object = |what: String| Violation { at_ps: now, what };
        self.clock += 1;
        if self.selected != (setting.spindle, setting.head) {
            self.selected = (setting.spindle, setting.head);
            self.settled_at = now + self.switch_time;
        }
        self.check(now, gates, setting).map_err(object)?;
        if gates.write_gate || self.written.is_some() {
            (self.write(gates, setting)).map_err(|error| object(error.to_string()))?;
        }
        self.write_phase = gates.write_phase;
        if !gates.read_gate {
            self.bits_read = 0;
        }
        if self.rotation.advance(now, self.clock - self.recent[0].0) {
            let cell = self.rotation.cell(setting.spindle);
            let [first, second, third, _] = self.recent;
            self.recent = [(self.clock, cell), first, second, third];
            let read_data = match gates.read_gate {
                true => (self.read(now, setting)).map_err(|error| object(error.to_string()))?,
                false => 0,
            };
            if !faults.lost_clock {
                self.send(cell, read_data & !faults.dead_heads, setting, faults);
            }
        }
        let lines;
        (lines, self.late_servo) = self.cable.pass(now, (self.lines, self.servo));
        Ok(lines)
    }

    /// A stopped disk has no index, but its clock runs on.
    #[inline]
    fn send(&mut self, cell: usize, read_data: u8, setting: &Setting, faults: &mut Faults) {
        let is_last = cell + 1 == self.layout.track_bits as usize && !setting.is_stopped;
        let count = u32::from(self.layout.count_bits);
        self.servo = count > 1 && (cell as u32 + 1).is_multiple_of(count);
        self.lines = FromHeads {
            bit_phase: !self.lines.bit_phase,
            index: std::mem::take(&mut faults.stray_index) || is_last,
            read_data,
        };
    }

    #[inline]
    fn check(&mut self, now: Picos, gates: ToHeads, setting: &Setting) -> Result<(), String> {
        let read_bar = match setting {
            _ if setting.is_moving => Some("while the heads move"),
            _ if setting.head >= self.heads => Some("for a head group that does not exist"),
            _ => None,
        };
        let write_bar = match setting {
            _ if read_bar.is_some() => read_bar,
            _ if setting.is_stopped => Some("while the disk is not up to speed"),
            _ if setting.inward | setting.outward != 0 => Some("while the heads are offset"),
            _ if self.rotation.is_racing() => Some("while the test turns the disk to a sector"),
            _ if now < self.settled_at => Some("during a head switch"),
            _ => setting.bar,
        };
        let age = |clocks: u32, bar: Option<_>| bar.map_or(0, |_| clocks.saturating_add(1));
        self.read_barred = age(self.read_barred, read_bar);
        self.write_barred = age(self.write_barred, write_bar);
        match (gates.read_gate, gates.write_gate, read_bar, write_bar) {
            (true, true, ..) => Err("write gate together with read gate".into()),
            (true, _, Some(why), _) if self.read_barred > GRACE_CLOCKS => {
                Err(format!("read gate {why}"))
            }
            (true, ..) if setting.early && setting.late => {
                Err("read gate with the strobe both early and late".into())
            }
            (_, true, _, Some(why)) if self.write_barred > GRACE_CLOCKS => {
                Err(format!("write gate {why}"))
            }
            (_, false, ..) if gates.write_data != 0 => Err("write data without write gate".into()),
            _ => Ok(()),
        }
    }

    fn track(&mut self, setting: &Setting) -> Result<&mut Loaded, Error> {
        let place = (
            setting.cylinder,
            setting.spindle * self.heads + setting.head,
        );
        if self.loaded.as_ref().is_none_or(|it| it.place != place) {
            self.loaded = Some(Loaded {
                place,
                cells: self.medium().cray_track(place.0, place.1)?,
                is_changed: false,
            });
        }
        Ok(self.loaded.as_mut().expect("it was just loaded"))
    }

    fn write(&mut self, gates: ToHeads, setting: &Setting) -> Result<(), Error> {
        if !gates.write_gate || self.write_barred > 0 {
            self.end_write();
        } else if gates.write_phase != self.write_phase {
            let mut causes = self.recent.into_iter();
            let cause = causes.find(|&(clock, _)| clock + ANSWER_CLOCKS <= self.clock);
            let (_, mut cell) = cause.unwrap_or(self.recent[3]);
            // Over a long cable an answer may come a cell early or late, and goes by its own clock.
            if let Some((last, _)) = self.written.filter(|_| self.cable.time > 0)
                && cell.abs_diff(last + 1) == 1
            {
                cell = last + 1;
            }
            let count = self.written.map_or(0, |(_, count)| count);
            self.written = Some((cell, count + 1));
            let track = self.track(setting)?;
            track.is_changed = true;
            track.cells.record(cell, gates.write_data);
            if count < SPLICE_CELLS {
                track.cells.splice(cell);
            }
        }
        Ok(())
    }

    fn end_write(&mut self) {
        if let (Some((last, _)), Some(track)) = (self.written.take(), &mut self.loaded) {
            for cell in last + 1..=last + SPLICE_CELLS {
                track.cells.splice(cell % self.layout.track_bits as usize);
            }
        }
    }

    fn read(&mut self, now: Picos, setting: &Setting) -> Result<u8, Error> {
        // A hash of the clock, so that it does not depend on how much was read before.
        let mixed = self.clock.wrapping_mul(GOLDEN);
        let noise = ((mixed ^ mixed >> 32).wrapping_mul(GOLDEN) >> 60) as u8;
        if self.read_barred > 0 || setting.is_stopped || self.rotation.is_racing() {
            return Ok(noise);
        }
        let cell = self.cell();
        let track = self.track(setting)?;
        let (place, cells) = (track.place, &track.cells);
        let bits = match cells.is_splice(cell) {
            true => noise,
            false => cells.bits(cell) ^ self.weak_heads(place, cell, setting),
        };
        self.history = self.history << HEADS | u128::from(bits);
        self.bits_read = self.bits_read.saturating_add(1);
        if self.bits_read <= LOCK_BITS || now < self.settled_at {
            return Ok(noise);
        }
        let late =
            |head: usize| (self.history >> (HEADS as u8 * self.skew[head])) as u8 & 1 << head;
        Ok((0..HEADS).map(late).sum())
    }

    /// The heads that misread this cell.
    fn weak_heads(&mut self, track: (u16, u8), cell: usize, setting: &Setting) -> u8 {
        let mut heads = 0;
        for bit in &mut self.weak_bits {
            let head = 1 << bit.head;
            let is_wrong = (bit.track, bit.cell) == (track, cell)
                && match &mut bit.kind {
                    Weak::Reads(count) => spend(count),
                    Weak::OnCentre => (setting.inward | setting.outward) & head == 0,
                    Weak::UnlessInward => setting.inward & head == 0,
                    Weak::UnlessOutward => setting.outward & head == 0,
                    Weak::UnlessEarly => !setting.early,
                    Weak::UnlessLate => !setting.late,
                };
            heads |= u8::from(is_wrong) * head;
        }
        heads
    }
}
