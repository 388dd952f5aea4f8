//! All of a DD-49 or DD-39 but its interface logic, on the lines of `docs/cores/dcu5.md`.

use headstack_media::{Medium, picoseconds};
use headstack_spec::cray::DsuKind;
use headstack_spec::cray::dsu::{HEAD_SETTLE_NS, order};
use headstack_spec::cray::ports::{FromHeads, FromMechanics, ToHeads, ToMechanics};
use headstack_spec::drives::Drive;

use super::dd49::Processors;
use super::positioner::Positioner;
use super::surface::Setting;
use super::{Faults, Surface, access, bits};
use crate::bench::time::Picos;
use crate::drives::{NS, Violation};

const CYLINDER: u16 = 0o1777;
const STATUS_WORD: u16 = 0o37;
/// A DD-39's own sector marks are 140 bytes apart, and each lasts two, as its index does (table 4-3).
const MARK_CELLS: usize = 1120;
const PULSE_CELLS: usize = 16;
const LAST_MARK: usize = 200;

#[derive(Clone, Copy)]
pub(super) struct Spindle {
    pub arm: Positioner,
    /// The channels, a bit each, whose heads are offset in each direction.
    pub inward: u8,
    pub outward: u8,
    pub has_fault: bool,
    /// The fault arose in a write.
    has_write_fault: bool,
    /// The seek error is for a seek that was refused, and not for one that failed.
    has_refused: bool,
}

impl Spindle {
    pub fn return_to_zero(&mut self, now: Picos) {
        self.arm.return_to_zero(now, 0.0);
        (self.inward, self.outward, self.has_refused) = (0, 0, false);
    }
}

/// A DD-49's or DD-39's mechanics: ready, at cylinder 0, and about to pass the index.
pub struct Mechanics {
    drive: Drive,
    kind: DsuKind,
    surface: Surface,
    faults: Faults,
    spindles: Vec<Spindle>,
    unit: usize,
    /// A DD-39 never orders them to do anything.
    processors: Processors,
}

impl Mechanics {
    /// # Panics
    /// If the medium is not a DD-49's or DD-39's.
    pub fn new(medium: Medium) -> Self {
        let drive = *medium.drive();
        let (kind, spindles) = (drive.cray.and_then(|it| Some((it.logic?, it.spindles))))
            .expect("the medium is a DD-49's or DD-39's");
        let spindle = Spindle {
            arm: Positioner::new(drive),
            inward: 0,
            outward: 0,
            has_fault: false,
            has_write_fault: false,
            has_refused: false,
        };
        Self {
            drive,
            kind,
            surface: Surface::new(medium, HEAD_SETTLE_NS * NS),
            faults: Faults::default(),
            spindles: vec![spindle; spindles.into()],
            unit: 0,
            processors: Processors::default(),
        }
    }

    access!();

    /// Where the selected spindle's heads are, or are bound.
    pub fn cylinder(&self) -> u16 {
        self.cylinder_of(self.unit)
    }

    pub fn cylinder_of(&self, spindle: usize) -> u16 {
        self.spindles[spindle].arm.cylinder
    }

    /// The time of a turn, if it does nothing but turn beside a clock of that period.
    pub fn rest(&self, now: Picos, clock: Picos) -> Option<Picos> {
        let spins = self.processors.is_up(now) && !self.faults.not_ready;
        self.surface.rest(clock).filter(|_| spins)
    }

    /// Takes one clock's lines from the logic, and answers them.
    pub fn step(
        &mut self,
        now: Picos,
        lines: ToMechanics,
        gates: ToHeads,
    ) -> Result<(FromMechanics, FromHeads), Violation> {
        let object = |what| Violation { at_ps: now, what };
        if usize::from(lines.unit) >= self.spindles.len() {
            return Err(object(format!("there is no spindle {}", lines.unit)));
        }
        self.unit = lines.unit.into();
        if lines.order != 0 {
            self.obey(now, lines).map_err(object)?;
        }
        let spindle = &mut self.spindles[self.unit];
        if gates.write_gate && self.faults.write_faults != 0 {
            spindle.has_write_fault = true;
            self.processors.note_unsafe_write();
        }
        spindle.has_fault |= spindle.has_write_fault || self.faults.is_unsafe;

        let spinning = self.processors.is_up(now) && !self.faults.not_ready;
        let seek_error = spindle.arm.has_seek_error(now);
        let setting = Setting {
            spindle: lines.unit,
            cylinder: spindle.arm.cylinder,
            head: lines.head,
            inward: spindle.inward,
            outward: spindle.outward,
            is_stopped: !spinning,
            is_moving: spindle.arm.is_moving(now),
            bar: (seek_error.then_some("with a seek error"))
                .or(spindle.has_fault.then_some("with a fault"))
                .or(self.faults.write_locked.then_some("while write protected")),
            ..Setting::default()
        };
        let heads = self.surface.step(now, gates, &setting, &mut self.faults)?;
        let (spindle, word) = (&self.spindles[self.unit], lines.argument & STATUS_WORD);
        let answer = FromMechanics {
            sense: match self.kind {
                DsuKind::Dd49 => self.processors.sense(now, word, spindle, &self.faults),
                DsuKind::Dd39 => self.dd39_sense(now, word, spindle),
            },
            at_cylinder: spindle.arm.goal,
            offset: spindle.inward | spindle.outward != 0,
            spinning,
            sequencing: self.processors.is_sequencing(now),
            on_cylinder: spinning && spindle.arm.is_on_cylinder(now),
            seek_error,
            fault: spindle.has_fault,
            write_protect: self.faults.write_locked,
            port_enabled: !self.faults.disabled_ports & 3,
        };
        Ok((answer, heads))
    }

    fn obey(&mut self, now: Picos, lines: ToMechanics) -> Result<(), String> {
        let spindle = &mut self.spindles[self.unit];
        if [order::CLEAR_FAULTS, order::RESET].contains(&lines.order) {
            (spindle.has_fault, spindle.has_write_fault) = (false, false);
        }
        match (lines.order, self.kind) {
            (order::SEEK, _) => return self.seek(now, lines.argument),
            (order::CLEAR_FAULTS, _) => {}
            (order::RETURN_TO_ZERO, _) => spindle.return_to_zero(now),
            (order::RESET, _) => {
                self.processors.reset();
                spindle.return_to_zero(now);
            }
            (order::DIAGNOSE, DsuKind::Dd49) => {
                // A substitute, short enough to simulate.
                let sequence = picoseconds(self.drive.seek.full_stroke);
                (self.processors).diagnose(now, lines.argument, sequence, spindle, &self.faults);
            }
            (other, _) => return Err(format!("the {} has no order {other}", self.drive.name)),
        }
        Ok(())
    }

    fn seek(&mut self, now: Picos, argument: u16) -> Result<(), String> {
        let (cylinder, is_set) = (argument & CYLINDER, |bit: u8| argument >> bit & 1 == 1);
        let channels = |mask: u8, holds: bool| mask * u8::from(holds);
        // Servo A carries channels 0 and 1, and servo B the others.
        let servos = |inward: bool| {
            channels(0x3, is_set(13) && is_set(12) == inward)
                | channels(0xC, is_set(15) && is_set(14) == inward)
        };
        let offset = match self.kind {
            DsuKind::Dd49 => (servos(true), servos(false)),
            DsuKind::Dd39 => (channels(0xF, is_set(12)), channels(0xF, is_set(13))),
        };
        let spindle = &mut self.spindles[self.unit];
        let arm = &mut spindle.arm;
        if self.kind == DsuKind::Dd49 && !arm.has(cylinder) {
            return Err(format!("a seek to cylinder {cylinder}, which it lacks"));
        }
        if offset != (0, 0) && cylinder != arm.goal {
            return Err("a seek to another cylinder with an offset".into());
        }
        if !self.processors.is_up(now) || self.faults.not_ready || arm.has_seek_error(now) {
            return Ok(());
        }
        if self.kind == DsuKind::Dd39 && (!arm.has(cylinder) || arm.is_moving(now)) {
            arm.refuse(now);
            spindle.has_refused = true;
            return Ok(());
        }
        if cylinder == arm.goal && offset != (spindle.inward, spindle.outward) {
            arm.shift(now);
        } else {
            arm.seek(now, cylinder, &mut self.faults);
        }
        (spindle.inward, spindle.outward) = offset;
        Ok(())
    }

    /// Tables 4-3 to 4-5.
    fn dd39_sense(&self, now: Picos, word: u16, spindle: &Spindle) -> u16 {
        let (cell, spins) = (self.surface.cell(), !self.faults.not_ready);
        match word {
            0 if spins && cell % MARK_CELLS < PULSE_CELLS => match cell / MARK_CELLS {
                0 => 1 << 14,
                mark => bits([(1 << 15, mark <= LAST_MARK)]),
            },
            // An eighth of the number is the sector, so the header has the last: a substitute.
            1 => (((cell / MARK_CELLS).wrapping_sub(1)).min(LAST_MARK) as u16) << 8,
            2 => bits([
                (1 << 11, spindle.has_fault && !spindle.has_write_fault),
                (1 << 14, spindle.has_write_fault),
            ]),
            3 => bits([
                (1 << 8, !spins),
                (
                    1 << 9,
                    spindle.arm.has_seek_error(now) && !spindle.has_refused,
                ),
            ]),
            _ => 0,
        }
    }
}
