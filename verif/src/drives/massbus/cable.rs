//! The wires, the control bus's handshake, and the drives on them.

use std::any::Any;
use std::mem::replace;

use headstack_media::{Medium, picoseconds};
use headstack_spec::massbus::UNITS;
use headstack_spec::massbus::register::ATTENTION_SUMMARY;

use super::lines::{Connector, ControllerLines, Lines, Word};
use super::mechanism::Mechanism;
use super::monitor::{Drives, Monitor};
use super::transfer::Transfer;
use super::unit::Unit;
use super::{BusFaults, MassbusDisk, Tape};
use crate::drives::delay::Delay;
use crate::drives::{NEVER, NS, Violation};

/// From DEM's rise to TRA's, and from its fall to TRA's: substitutes.
const ANSWER_TIME: u64 = 150 * NS;
const RELEASE_TIME: u64 = 100 * NS;

/// The drives' side of a control bus cycle.
#[derive(Clone, Copy, Default)]
enum Cycle {
    #[default]
    None,
    Demanded {
        until: u64,
    },
    /// It lasts until some time after DEM has fallen.
    Answered {
        read: Option<Word>,
        until: u64,
    },
}

/// A Massbus. The default has no drives.
#[derive(Default)]
pub struct Cable {
    units: Vec<Unit>,
    monitor: Monitor,
    cycle: Cycle,
    given: ControllerLines,
    lines: Lines,
    delay: Delay<Lines>,
    now: u64,
    /// When a drive next does something of its own.
    due: u64,
}

fn is_addressed(unit: &Unit, lines: &ControllerLines) -> bool {
    !unit.faults.mute && (unit.number == lines.ds || lines.rs == ATTENTION_SUMMARY)
}

impl Cable {
    /// With a disk on each unit that has a medium.
    pub fn new(media: Vec<Option<Medium>>) -> Self {
        let mut cable = Self::default();
        for (unit, medium) in (0..).zip(media) {
            if let Some(medium) = medium {
                cable.attach(unit, MassbusDisk::new(medium));
            }
        }
        cable
    }

    /// Puts a [`MassbusDisk`] or a [`Tape`] on a unit, in place of any that was there.
    pub fn attach(&mut self, unit: u8, drive: impl Mechanism) {
        assert!(unit < UNITS, "a Massbus has no unit {unit}");
        self.units.retain(|other| other.number != unit);
        self.units.push(Unit::new(unit, Box::new(drive)));
        self.due = 0;
    }

    fn unit(&mut self, number: u8) -> Option<&mut Unit> {
        // The caller may change what the drive does next.
        self.due = 0;
        self.units.iter_mut().find(|unit| unit.number == number)
    }

    fn mechanism<M: Mechanism>(&mut self, unit: u8) -> Option<&mut M> {
        (self.unit(unit)?.mechanism.as_mut() as &mut dyn Any).downcast_mut()
    }

    pub fn disk(&mut self, unit: u8) -> Option<&mut MassbusDisk> {
        self.mechanism(unit)
    }

    pub fn tape(&mut self, unit: u8) -> Option<&mut Tape> {
        self.mechanism(unit)
    }

    /// # Panics
    /// If the unit has no drive.
    pub fn faults(&mut self, unit: u8) -> &mut BusFaults {
        &mut self.unit(unit).expect("the unit has a drive").faults
    }

    /// Looks at a register without a bus cycle. One that does not exist gives 0.
    pub fn register(&self, unit: u8, register: u8) -> u16 {
        let unit = self.units.iter().find(|it| it.number == unit);
        (unit.and_then(|unit| unit.register(self.now, register))).unwrap_or(0)
    }

    /// Has the lines that [`step`](Self::step) gives come that many picoseconds late.
    pub fn set_delay(&mut self, time: u64) {
        self.delay.time = time;
    }

    /// The drive that is transferring loses its clock, and gives a timing error for its next SCLK.
    pub fn lose_clock(&mut self) {
        let transfers = self.units.iter_mut().filter_map(|it| it.transfer.as_mut());
        transfers.for_each(Transfer::mistime);
    }

    /// Whether nothing will happen until the controller's lines change.
    pub fn is_at_rest(&self) -> bool {
        self.due == NEVER
    }

    pub fn lines(&self) -> &Lines {
        &self.lines
    }

    /// [Steps](Self::step) between a core's pins.
    #[inline]
    pub fn serve<C: Connector>(
        &mut self,
        now: u64,
        outputs: &C,
        inputs: &mut C::Inputs,
    ) -> Result<(), Violation> {
        let stepped = self.step(now, outputs.driven());
        C::receive(&self.lines, inputs);
        stepped.map(drop)
    }

    /// Takes the controller's lines as they are from `now` on. It is called at each of its clocks.
    #[inline]
    pub fn step(&mut self, now: u64, given: ControllerLines) -> Result<Lines, Violation> {
        self.now = now;
        if now >= self.due || given != self.given {
            (self.react(now, given)).map_err(|what| Violation { at_ps: now, what })?;
        }
        Ok(self.delay.pass(now, self.lines))
    }

    fn react(&mut self, now: u64, given: ControllerLines) -> Result<(), String> {
        let before = replace(&mut self.given, given);
        for unit in &mut self.units {
            (unit.advance(now, before.run)).map_err(|error| error.to_string())?;
        }
        let drives = Drives {
            tra: self.lines.tra,
            drive_control: self.answer().is_some(),
            drive_data: self.transfer().is_some_and(|it| it.sent.is_some()),
            traffic: self.transfer().map(Transfer::traffic).unwrap_or_default(),
        };
        let broken = self.monitor.judge(now, (&before, &given), &drives);
        // Under FAIL the controller's lines mean nothing, so INIT and DEM are ignored.
        if given.init && !given.fail {
            self.units.iter_mut().for_each(Unit::initialize);
        }
        self.shake_hands(now, given.dem && !given.fail, !before.dem);
        for unit in &mut self.units {
            unit.follow(now, &given, given.wclk && !before.wclk);
        }
        self.settle();
        broken.map_or(Ok(()), |rule| Err(rule.into()))
    }

    fn transfer(&self) -> Option<&Transfer> {
        self.units.iter().find_map(|unit| unit.transfer.as_ref())
    }

    /// What the drives have on the control lines.
    fn answer(&self) -> Option<Word> {
        match self.cycle {
            Cycle::Answered { read, .. } => read,
            _ => None,
        }
    }

    fn shake_hands(&mut self, now: u64, dem: bool, is_new: bool) {
        self.cycle = match self.cycle {
            Cycle::None if dem && is_new => {
                let addressed = self.units.iter().filter(|it| is_addressed(it, &self.given));
                let delay = |unit: &Unit| unit.faults.answer_delay.map_or(ANSWER_TIME, picoseconds);
                match addressed.map(delay).max() {
                    Some(delay) => Cycle::Demanded { until: now + delay },
                    None => Cycle::None,
                }
            }
            Cycle::Demanded { .. } if !dem => Cycle::None,
            Cycle::Demanded { until } if now >= until => Cycle::Answered {
                read: self.access(now),
                until: NEVER,
            },
            Cycle::Answered { until, .. } if now >= until => Cycle::None,
            Cycle::Answered { read, until } if !dem => Cycle::Answered {
                read,
                until: until.min(now + RELEASE_TIME),
            },
            unchanged => unchanged,
        }
    }

    /// Writes or reads the register in each drive that is addressed.
    fn access(&mut self, now: u64) -> Option<Word> {
        let (lines, occupied) = (self.given, self.transfer().is_some());
        let addressed = self.units.iter_mut().filter(|it| is_addressed(it, &lines));
        if lines.ctod {
            let word = lines.control.unwrap_or_default();
            addressed.for_each(|unit| unit.write(now, lines.rs, word, occupied));
            return None;
        }
        Some(Word::wired_or(
            addressed.map(|unit| Some(unit.read(now, lines.rs))),
        ))
    }

    fn settle(&mut self) {
        let transfer = self.transfer();
        let control = Word::wired_or([self.given.control, self.answer()]);
        let data = Word::wired_or([self.given.data, transfer.and_then(|it| it.sent)]);
        let is_answered = matches!(self.cycle, Cycle::Answered { .. });
        self.lines = Lines {
            tra: is_answered || self.units.iter().any(|unit| unit.faults.stuck_tra),
            attn: self.units.iter().any(|unit| unit.attention),
            c: control.bits as u16,
            cpa: control.parity,
            d: data.bits,
            dpa: data.parity,
            sclk: transfer.is_some_and(Transfer::sclk),
            ebl: transfer.is_some_and(Transfer::ebl),
            occ: transfer.is_some(),
            exc: self.given.exc || transfer.is_some_and(|it| it.exception),
        };
        let cycle = match self.cycle {
            Cycle::None => NEVER,
            Cycle::Demanded { until } | Cycle::Answered { until, .. } => until,
        };
        self.due = self
            .units
            .iter()
            .map(Unit::next_event)
            .fold(cycle, u64::min);
    }
}
