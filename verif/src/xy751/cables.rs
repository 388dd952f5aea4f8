//! The 751's cables, and up to two drives on them.

use headstack_media::Medium;
use headstack_media::xylogics::Format;
use headstack_spec::smd::status;
use headstack_spec::xy751::Settings;
use headstack_spec::xy751::ports::{Inputs, Outputs, READ_CLOCKS, SERVO_CLOCKS, Xy751};

use crate::bench::time::{NEVER, Picos};
use crate::bench::{Clocks, Edge, Environment, Fault};
use crate::drives::Violation;
use crate::drives::smd::{ControllerLines, DriveLines, SmdDrive};

/// A B cable, and the drive on it if there is one.
pub struct Port {
    drive: Option<SmdDrive>,
    to_drive: ControllerLines,
    from_drive: DriveLines,
    /// When the drive next does something of its own.
    due: Picos,
}

impl Port {
    pub fn drive(&mut self) -> Option<&mut SmdDrive> {
        // The caller may change what the drive does next.
        self.due = 0;
        self.drive.as_mut()
    }

    fn step(&mut self, now: Picos) -> Result<(), Violation> {
        let Some(drive) = &mut self.drive else {
            self.due = NEVER;
            return Ok(());
        };
        let lines = drive.step(now, self.to_drive);
        self.due = drive.next_event();
        lines.map(|lines| self.from_drive = lines)
    }
}

/// A drive for each unit that has a medium. They take the B cables in the order of their numbers.
pub fn drives(settings: &Settings, media: Vec<Option<Medium>>, seed: u64) -> [Option<SmdDrive>; 2] {
    let mut drives = (0..).zip(media).filter_map(|(unit, medium)| {
        let mut medium = medium?;
        medium.set_format(Format::new(settings));
        Some(SmdDrive::new(medium, unit, seed.wrapping_add(unit.into())))
    });
    [drives.next(), drives.next()]
}

/// It looks at no pin of the core but the cables'.
pub struct Cables {
    pub ports: [Port; 2],
    violation: Option<Violation>,
}

impl Cables {
    pub fn new(drives: [Option<SmdDrive>; 2]) -> Self {
        Self {
            ports: drives.map(|drive| Port {
                drive,
                to_drive: ControllerLines::default(),
                from_drive: DriveLines::default(),
                due: 0,
            }),
            violation: None,
        }
    }

    /// The drive with that unit number, if there is one.
    pub fn attached(&mut self, unit: u8) -> Option<&mut SmdDrive> {
        let mut drives = self.ports.iter_mut().filter_map(|port| port.drive());
        drives.find(|drive| drive.unit() == unit)
    }

    /// The longest turn, if the drives do nothing but turn.
    pub fn rest(&self) -> Option<Picos> {
        let mut drives = self.ports.iter().flat_map(|port| &port.drive);
        drives.try_fold(0, |longest, drive| Some(drive.rest()?.max(longest)))
    }

    pub fn skip(&mut self, time: Picos) {
        let drives = self.ports.iter_mut().flat_map(|port| &mut port.drive);
        drives.for_each(|drive| drive.skip(time));
    }

    /// The drives' status lines are wired-OR on the A cable.
    fn step_drive(&mut self, cable: usize, now: Picos, inputs: &mut Inputs) {
        if let Err(violation) = self.ports[cable].step(now) {
            self.violation.get_or_insert(violation);
        }
        let [b0, b1] = self.ports.each_ref().map(|port| &port.from_drive);
        let line = |bit: u8| (b0.status | b1.status) & bit != 0;
        inputs.smd_ready = line(status::READY);
        inputs.smd_on_cylinder = line(status::ON_CYLINDER);
        inputs.smd_seek_error = line(status::SEEK_ERROR);
        inputs.smd_fault = line(status::FAULT);
        inputs.smd_write_protected = line(status::WRITE_PROTECTED);
        inputs.smd_address_mark = line(status::ADDRESS_MARK);
        inputs.smd_index = line(status::INDEX);
        inputs.smd_sector = line(status::SECTOR);
        inputs.smd_busy = b0.busy || b1.busy;
        (inputs.b0_selected, inputs.b1_selected) = (b0.selected, b1.selected);
        (inputs.b0_seek_end, inputs.b1_seek_end) = (b0.seek_end, b1.seek_end);
        (inputs.b0_read_data, inputs.b1_read_data) = (b0.read_data, b1.read_data);
    }
}

impl Environment<Xy751> for Cables {
    #[inline]
    fn next_edge(&self) -> Picos {
        self.ports[0].due.min(self.ports[1].due)
    }

    #[inline]
    fn before_edge(&mut self, now: Picos, inputs: &mut Inputs) -> Clocks {
        let mut clocks = 0;
        for cable in 0..self.ports.len() {
            if now >= self.ports[cable].due {
                self.step_drive(cable, now, inputs);
            }
            let lines = &self.ports[cable].from_drive;
            clocks |= Clocks::from(lines.servo_clock) << SERVO_CLOCKS[cable]
                | Clocks::from(lines.read_clock) << READ_CLOCKS[cable];
        }
        clocks
    }

    #[inline]
    fn after_edge(
        &mut self,
        now: Picos,
        _: Edge,
        core: &Outputs,
        inputs: &mut Inputs,
    ) -> Result<(), Fault> {
        for cable in 0..self.ports.len() {
            let port = &mut self.ports[cable];
            if port.drive.is_some() {
                let lines = to_drive(core, cable);
                if std::mem::replace(&mut port.to_drive, lines) != lines {
                    self.step_drive(cable, now, inputs);
                }
            }
        }
        (self.violation.take()).map_or(Ok(()), |violation| Err(violation.into()))
    }
}

#[inline]
fn to_drive(core: &Outputs, cable: usize) -> ControllerLines {
    ControllerLines {
        cable_enable: core.smd_cable_enable,
        select_tag: core.smd_select_tag,
        unit: core.smd_unit,
        tag1: core.smd_tag1,
        tag2: core.smd_tag2,
        tag3: core.smd_tag3,
        bus: core.smd_bus,
        write_clock: [core.b0_write_clock, core.b1_write_clock][cable],
        write_data: [core.b0_write_data, core.b1_write_data][cable],
    }
}
