//! The Dandelion's cable, and the drive on it.

use headstack_spec::dandelion::ports::{Dandelion, Inputs, NRZ_CLOCK, Outputs};

use crate::bench::time::{NEVER, Picos};
use crate::bench::{Clocks, Edge, Environment, Fault};
use crate::drives::Violation;
use crate::drives::shugart::{ControllerLines, DriveLines, ShugartDrive};

/// It looks at no pin of the core but the cable's.
pub struct Cable {
    drive: Option<ShugartDrive>,
    to_drive: ControllerLines,
    from_drive: DriveLines,
    /// When the drive next does something of its own.
    drive_due: Picos,
    violation: Option<Violation>,
}

impl Cable {
    pub fn new(drive: Option<ShugartDrive>) -> Self {
        Self {
            drive,
            to_drive: ControllerLines::default(),
            from_drive: DriveLines::default(),
            drive_due: 0,
            violation: None,
        }
    }

    pub fn drive(&mut self) -> Option<&mut ShugartDrive> {
        // The caller may change what the drive does next.
        self.drive_due = 0;
        self.drive.as_mut()
    }

    /// The time of a turn, if any drive does nothing but turn.
    pub fn rest(&self) -> Option<Picos> {
        self.drive.as_ref().map_or(Some(0), ShugartDrive::rest)
    }

    pub fn skip(&mut self, time: Picos) {
        self.drive.iter_mut().for_each(|drive| drive.skip(time));
    }

    fn step_drive(&mut self, now: Picos, inputs: &mut Inputs) {
        let Some(drive) = &mut self.drive else {
            // The drive-type pin has a pull-up (*DiskDlion.dfn*, "Overview").
            (inputs.drive_sa1000, self.drive_due) = (true, NEVER);
            return;
        };
        match drive.step(now, self.to_drive) {
            Ok(lines) => self.from_drive = lines,
            Err(violation) => self.violation = Some(violation),
        }
        self.drive_due = drive.next_event();
        let lines = &self.from_drive;
        inputs.drive_sa1000 = lines.sa1000;
        inputs.drive_ready = lines.ready;
        inputs.drive_seek_complete = lines.seek_complete;
        inputs.drive_track0 = lines.track0;
        inputs.drive_index = lines.index;
        inputs.drive_sector = lines.sector;
        inputs.drive_write_fault = lines.write_fault;
        inputs.mfm_read_data = lines.mfm_read_data;
        inputs.nrz_read_data = lines.nrz_read_data;
    }
}

impl Environment<Dandelion> for Cable {
    #[inline]
    fn next_edge(&self) -> Picos {
        // An SA1000 has no clock, so whatever it does can wait for the main one.
        if self.from_drive.sa1000 {
            NEVER
        } else {
            self.drive_due
        }
    }

    #[inline]
    fn before_edge(&mut self, now: Picos, inputs: &mut Inputs) -> Clocks {
        if now >= self.drive_due {
            self.step_drive(now, inputs);
        }
        Clocks::from(self.from_drive.nrz_clock) << NRZ_CLOCK
    }

    #[inline]
    fn after_edge(
        &mut self,
        now: Picos,
        _: Edge,
        core: &Outputs,
        inputs: &mut Inputs,
    ) -> Result<(), Fault> {
        let lines = ControllerLines {
            select: core.drive_select,
            head: core.drive_head,
            step: core.drive_step,
            direction_in: core.drive_direction_in,
            reduce_current: core.drive_reduce_current,
            fault_clear: core.drive_fault_clear,
            write_gate: core.drive_write_gate,
            read_gate: core.drive_read_gate,
            mfm_write_data: core.mfm_write_data,
            mfm_timing_clock: core.mfm_timing_clock,
            nrz_write_clock: core.nrz_write_clock,
            nrz_write_data: core.nrz_write_data,
        };
        if lines != self.to_drive {
            self.to_drive = lines;
            self.step_drive(now, inputs);
        }
        self.violation
            .take()
            .map_or(Ok(()), |violation| Err(violation.into()))
    }
}
