//! The DD-29 (HR-0077 section 2), on the cable of `docs/cores/dcu4.md`.

use headstack_media::Medium;
use headstack_spec::cray::dka::{HEAD_SELECT_NS, error, tag};
use headstack_spec::cray::ports::{FromDd29, FromHeads, ToDd29, ToHeads};

use super::positioner::Positioner;
use super::surface::Setting;
use super::{Faults, Surface, access, bits};
use crate::bench::time::Picos;
use crate::drives::{NS, US, Violation};

const HEAD_SWITCH: Picos = 6 * US;
/// A return to zero takes up to 625 ms, and a seek 80.
const RETURN_SLOWNESS: f64 = 625.0 / 80.0;
const BUS: u16 = 0o1777;
/// In the head register: reserved to this port, and a drive of 600 MB.
const RESERVED_AND_LARGE: u16 = 0o140;
const MARGIN_AMOUNT: u16 = 0o37;
const MARGIN_INWARD: u16 = 0o40;
const REFUSED: u16 = 1;

/// A DD-29: ready, unreserved, at cylinder 0, and about to pass the index.
pub struct Dd29 {
    surface: Surface,
    faults: Faults,
    arm: Positioner,
    heads: u8,
    owner: Option<usize>,
    head: u8,
    /// When another head select may come.
    head_free_at: Picos,
    /// The margin that was selected since the latest seek.
    margin: Option<u16>,
    flags: u16,
    strobes: [bool; 2],
    answers: [u16; 2],
}

impl Dd29 {
    /// # Panics
    /// If the medium is not a Cray drive's.
    pub fn new(medium: Medium) -> Self {
        Self {
            arm: Positioner::new(*medium.drive()),
            heads: medium.drive().heads,
            surface: Surface::new(medium, HEAD_SWITCH),
            faults: Faults::default(),
            owner: None,
            head: 0,
            head_free_at: 0,
            margin: None,
            flags: 0,
            strobes: [false; 2],
            answers: [0; 2],
        }
    }

    access!();

    /// Where the heads are, or are bound.
    pub fn cylinder(&self) -> u16 {
        self.arm.cylinder
    }

    pub fn head(&self) -> u8 {
        self.head
    }

    /// The port that has reserved it.
    pub fn owner(&self) -> Option<usize> {
        self.owner
    }

    /// The time of a turn, if it does nothing but turn beside a clock of that period.
    pub fn rest(&self, now: Picos, clock: Picos) -> Option<Picos> {
        let is_steady = !self.faults.not_ready && !self.arm.is_moving(now);
        self.surface.rest(clock).filter(|_| is_steady)
    }

    /// Takes one clock's lines from each port, and answers them.
    pub fn step(
        &mut self,
        now: Picos,
        ports: [(ToDd29, ToHeads); 2],
    ) -> Result<[(FromDd29, FromHeads); 2], Violation> {
        for (port, (cable, gates)) in ports.iter().enumerate() {
            let rises = cable.strobe && !self.strobes[port];
            self.strobes[port] = cable.strobe;
            let object = |what| Violation { at_ps: now, what };
            if rises && self.is_open_to(port) {
                self.answers[port] = self.obey(now, port, cable).map_err(object)?;
            }
            if gates.write_gate && self.owner != Some(port) {
                return Err(object("write gate with no reservation".into()));
            }
        }
        let (cable, gates) = self.owner.map(|port| ports[port]).unwrap_or_default();
        let failing_heads = u16::from(self.faults.write_faults) * u16::from(gates.write_gate);
        self.flags |= failing_heads << error::WRITE_FAULTS.trailing_zeros() & error::WRITE_FAULTS;
        self.flags |= bits([(error::MULTIPLE_HEADS, self.faults.is_unsafe)]);

        let margin = self.margin.unwrap_or_default();
        let offset = margin & MARGIN_AMOUNT != 0;
        let fault = self.error_flags(now) != 0;
        let setting = Setting {
            spindle: 0,
            cylinder: self.arm.cylinder,
            head: self.head,
            inward: 0xF * u8::from(offset && margin & MARGIN_INWARD != 0),
            outward: 0xF * u8::from(offset && margin & MARGIN_INWARD == 0),
            early: cable.early,
            late: cable.late,
            is_stopped: self.faults.not_ready,
            is_moving: self.arm.is_moving(now),
            bar: fault.then_some("with a fault"),
        };
        let heads = self.surface.step(now, gates, &setting, &mut self.faults)?;
        Ok(std::array::from_fn(|port| {
            let (servo, reserved) = (self.surface.late_servo(), self.owner == Some(port));
            let cable = match self.is_open_to(port) {
                true => FromDd29 {
                    servo,
                    bus_in: self.answers[port],
                    reserved,
                    on_cylinder: self.is_on_cylinder(now),
                    seek_error: self.arm.has_seek_error(now),
                    offset,
                    fault,
                },
                false => FromDd29 {
                    servo,
                    ..FromDd29::default()
                },
            };
            let read_data = heads.read_data * u8::from(reserved);
            (cable, FromHeads { read_data, ..heads })
        }))
    }

    fn is_open_to(&self, port: usize) -> bool {
        self.owner.is_none_or(|owner| owner == port)
    }

    fn is_on_cylinder(&self, now: Picos) -> bool {
        self.arm.is_on_cylinder(now) && !self.faults.not_ready
    }

    fn error_flags(&self, now: Picos) -> u16 {
        self.flags | bits([(error::SEEK, self.arm.has_seek_error(now))])
    }

    /// Carries out a command, and gives its answer.
    fn obey(&mut self, now: Picos, port: usize, cable: &ToDd29) -> Result<u16, String> {
        let value = cable.bus_out;
        match cable.tag {
            tag::RELEASE => self.owner = None,
            tag::RESERVE => (self.owner, self.head) = (Some(port), 0),
            tag::CLEAR_FAULTS => self.flags = 0,
            tag::RETURN_TO_ZERO => {
                self.margin = None;
                self.arm.return_to_zero(now, RETURN_SLOWNESS);
            }
            tag::MARGIN if !self.is_on_cylinder(now) => self.flags |= error::ADDRESS,
            tag::MARGIN => self.margin = Some(value & (MARGIN_INWARD | MARGIN_AMOUNT)),
            tag::ERROR_FLAGS => return Ok(self.error_flags(now)),
            tag::REGISTER => return Ok(self.register(now, value)),
            tag::HEAD => {
                self.owner = Some(port);
                self.select_head(now, value as u8 & 0xF);
            }
            tag::CYLINDER if self.owner.is_none() => {}
            tag::CYLINDER if !self.is_on_cylinder(now) || !self.arm.has(value) => {
                self.flags |= error::ADDRESS;
                return Ok(REFUSED);
            }
            tag::CYLINDER => {
                self.margin = None;
                self.arm.seek(now, value, &mut self.faults);
            }
            other => return Err(format!("tag {other} is no command")),
        }
        Ok(0)
    }

    fn select_head(&mut self, now: Picos, head: u8) {
        self.flags |= bits([
            (error::MULTIPLE_HEADS, now < self.head_free_at),
            (error::ADDRESS, head >= self.heads),
        ]);
        self.head_free_at = now + HEAD_SELECT_NS * NS;
        if head < self.heads {
            self.head = head;
        }
    }

    /// Parameters 007000 to 007003.
    fn register(&self, now: Picos, number: u16) -> u16 {
        match (number & 3, self.margin) {
            (0, _) => self.arm.goal,
            (1, _) => (self.owner).map_or(0, |_| RESERVED_AND_LARGE | u16::from(self.head)),
            (2, Some(margin)) => !margin & (MARGIN_INWARD | MARGIN_AMOUNT),
            (2, None) => !self.arm.difference(now) & BUS,
            // Table 2-4. A drive that is not ready is slow, unloaded and switched off.
            _ => bits([
                (0o001, self.faults.overheated),
                (0o026, self.faults.not_ready),
                (0o040, !self.is_on_cylinder(now)),
                (0o300, self.faults.low_voltage),
            ]),
        }
    }
}
