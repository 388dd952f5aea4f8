//! An RP04, RP06, RP07 or RM03: its registers and functions.

mod heads;
mod sectors;

use std::ops::{Range, RangeInclusive};
use std::path::Path;
use std::time::Duration;

use headstack_media::pack::{Format, Width};
use headstack_media::{Address, Error, Medium, PS_PER_SECOND, Saved, picoseconds};
use headstack_spec::drives::Drive;
use headstack_spec::drives::massbus::{Family, Massbus};
use headstack_spec::massbus::{
    HALF_WORD_BITS, LOOK_AHEAD_SECTOR_SHIFT, TRACK_SHIFT, error, error_3, function, offset,
    register, status,
};

use super::mechanism::{Action, Mechanism, Next};
use crate::drives::spindle::Spindle;
use heads::Heads;
use sectors::InHand;

const CYLINDER_BITS: u16 = 0o1777;
const TRACK_BITS: u16 = 0o37;
const FORMAT_BITS: u16 = offset::SIXTEEN_BIT | offset::INHIBIT_ECC | offset::INHIBIT_HEADER_COMPARE;

/// What is wrong with a disk, and its switches. The default is nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct DiskFaults {
    /// The pack is not on line. The unload function sets this too.
    pub not_ready: bool,
    pub write_locked: bool,
    /// UNS, which no clear removes while this is set.
    pub is_unsafe: bool,
    /// The seeks that will end at cylinder 0, with seek incomplete.
    pub failed_seeks: u8,
    /// The seeks that will end a cylinder from their goal, and say nothing.
    pub missed_seeks: u8,
}

/// When weak bits read inverted, whatever is written there.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Weak {
    /// In this many reads.
    Reads(u8),
    /// Unless the heads are offset.
    OnCentre,
}

/// The registers that only hold what they are given, as far as a disk has them.
#[derive(Default)]
struct Registers {
    desired: Address,
    offset: u16,
    holding: u16,
    error_2: u16,
    error_3: u16,
    ecc_position: u16,
    ecc_pattern: u16,
}

/// A Massbus disk: on line, at cylinder 0, and about to pass the index.
pub struct MassbusDisk {
    spec: Drive,
    massbus: Massbus,
    medium: Medium,
    faults: DiskFaults,
    weaknesses: Vec<(Address, Range<usize>, Weak)>,
    spindle: Spindle,
    speed: f64,
    heads: Heads,
    registers: Registers,
    volume_valid: bool,
    /// The drive's last sector has been transferred, and no address has been loaded since.
    last_sector: bool,
    function: u8,
    in_hand: InHand,
}

impl MassbusDisk {
    /// # Panics
    /// If the medium is not a Massbus disk's.
    pub fn new(medium: Medium) -> Self {
        let spec = *medium.drive();
        let massbus = spec.massbus.expect("the medium is a Massbus disk's");
        Self {
            spec,
            massbus,
            medium,
            faults: DiskFaults::default(),
            weaknesses: Vec::new(),
            spindle: Spindle::new(picoseconds(spec.turn)),
            speed: 1.0,
            heads: Heads::new(spec),
            registers: Registers::default(),
            // An RM drive is not ready without it.
            volume_valid: massbus.family == Family::Rm,
            last_sector: false,
            function: 0,
            in_hand: InHand::default(),
        }
    }

    pub fn spec(&self) -> &Drive {
        &self.spec
    }

    /// Where the heads are, or are bound.
    pub fn cylinder(&self) -> u16 {
        self.heads.cylinder
    }

    pub fn faults(&mut self) -> &mut DiskFaults {
        &mut self.faults
    }

    /// The medium, with every sector written so far.
    pub fn medium(&mut self) -> &mut Medium {
        self.in_hand.forget_track();
        &mut self.medium
    }

    /// Spins the pack at the speed that gives 18 bits that time. It is for a drive that is idle.
    pub fn set_sclk_period(&mut self, period: Duration) {
        let own = HALF_WORD_BITS as u64 * PS_PER_SECOND / self.spec.bit_hz;
        self.speed = own as f64 / picoseconds(period) as f64;
        self.spindle = Spindle::new(picoseconds(self.turn()));
        (self.spindle).retune(0, picoseconds(self.spec.turn), self.speed - 1.0);
    }

    /// One revolution at the present speed.
    pub fn turn(&self) -> Duration {
        self.spec.turn.div_f64(self.speed)
    }

    /// See [`Medium::flaw_pack`].
    pub fn flaw(&mut self, at: Address, bit: usize, pattern: &[bool]) -> Result<(), Error> {
        self.medium().flaw_pack(at, bit, pattern).map(drop)
    }

    /// Makes bits of a data field read wrongly, whatever is written there.
    pub fn weaken(&mut self, at: Address, bits: Range<usize>, kind: Weak) -> Result<(), Error> {
        let cells = (self.medium()).flaw_pack(at, bits.start, &vec![false; bits.len()])?;
        self.weaknesses.push((at, cells, kind));
        Ok(())
    }

    /// Undoes [`weaken`](Self::weaken).
    pub fn strengthen(&mut self) {
        self.weaknesses.clear();
    }

    /// See [`Medium::save`].
    pub fn save(
        &mut self,
        path: &Path,
        cylinders: Option<RangeInclusive<u16>>,
    ) -> Result<Saved, Error> {
        self.medium.save(path, cylinders)
    }

    fn is_rm(&self) -> bool {
        self.massbus.family == Family::Rm
    }

    fn format(&self) -> Format {
        Format::new(&self.spec, Width::in_word(self.registers.offset))
    }

    fn track_cells(&self) -> u64 {
        8 * self.massbus.track_bytes as u64
    }

    /// The spindle in the turn that holds `now`.
    fn spindle_at(&self, now: u64) -> Spindle {
        let mut spindle = self.spindle;
        spindle.advance(now);
        spindle
    }

    /// When a cell passes the heads in that turn.
    fn time_of(&self, spindle: &Spindle, cell: usize) -> u64 {
        spindle.time_of(cell as u64 * picoseconds(self.spec.turn) / self.track_cells())
    }

    /// The first turn in which that cell has not passed by `now`.
    fn turn_for(&self, now: u64, cell: usize) -> Spindle {
        let spindle = self.spindle_at(now);
        match self.time_of(&spindle, cell) < now.max(1) {
            true => spindle.next_turn(),
            false => spindle,
        }
    }

    fn look_ahead(&self, now: u64) -> u16 {
        let (format, position) = (self.format(), self.spindle_at(now).position(now));
        let cell = position * self.track_cells() / picoseconds(self.spec.turn);
        let quarter = (4 * cell / format.sector_cells as u64) as u16;
        quarter.min(4 * format.sectors - 1) << (LOOK_AHEAD_SECTOR_SHIFT - 2)
    }

    /// Starts the heads toward the desired cylinder, if the drive has the desired sector.
    fn approach(&mut self, now: u64) -> Result<(), u16> {
        let at = self.registers.desired;
        let on_track = Address { sector: 0, ..at }.is_on(&self.spec);
        if !on_track || at.sector >= self.format().sectors {
            return Err(error::INVALID_ADDRESS);
        }
        if at.cylinder != self.heads.believed {
            self.heads.seek(now, at.cylinder, &mut self.faults);
        }
        Ok(())
    }

    /// Any function that needs the pack.
    fn start(&mut self, now: u64, code: u8) -> Result<Action, u16> {
        let desired = self.registers.desired;
        match code {
            function::UNLOAD => {
                self.faults.not_ready = true;
                self.heads.recalibrate(now);
            }
            function::SEEK if desired.cylinder >= self.spec.cylinders => {
                return Err(error::INVALID_ADDRESS);
            }
            function::SEEK => self.heads.seek(now, desired.cylinder, &mut self.faults),
            function::RECALIBRATE => self.heads.recalibrate(now),
            function::OFFSET => self.heads.set_offset(now, true),
            function::RETURN_TO_CENTRE => self.heads.set_offset(now, false),
            function::SEARCH => {
                self.approach(now)?;
                let cell = self.format().start(desired.sector);
                let turn = self.turn_for(now.max(self.heads.still_at), cell);
                return Ok(Action::Motion(self.time_of(&turn, cell)));
            }
            _ => {
                self.function = code;
                return self.prepare(now).map(|()| Action::Transfer);
            }
        }
        Ok(Action::Motion(self.heads.still_at))
    }
}

impl Mechanism for MassbusDisk {
    fn read(&self, now: u64, number: u8) -> Option<u16> {
        let Registers { desired, .. } = self.registers;
        Some(match number {
            register::BLOCK_ADDRESS => u16::from(desired.head) << TRACK_SHIFT | desired.sector,
            register::DRIVE_TYPE => self.massbus.drive_type,
            register::LOOK_AHEAD => self.look_ahead(now),
            register::OFFSET => self.registers.offset,
            register::DESIRED_CYLINDER => desired.cylinder,
            register::CURRENT_CYLINDER if self.is_rm() => self.registers.holding,
            register::CURRENT_CYLINDER => self.heads.current(now),
            register::ERROR_2 => self.registers.error_2,
            register::ERROR_3 => self.registers.error_3,
            register::ECC_POSITION => self.registers.ecc_position,
            register::ECC_PATTERN => self.registers.ecc_pattern,
            _ => return None,
        })
    }

    fn write(&mut self, number: u8, value: u16) {
        let sector_bits = self.massbus.sixteen_bit_sectors.max(32).next_power_of_two() - 1;
        let (is_rm, registers) = (self.is_rm(), &mut self.registers);
        match number {
            register::BLOCK_ADDRESS => {
                registers.desired.head = (value >> TRACK_SHIFT & TRACK_BITS) as u8;
                registers.desired.sector = value & sector_bits;
            }
            register::DESIRED_CYLINDER => registers.desired.cylinder = value & CYLINDER_BITS,
            register::OFFSET => {
                let amount = if is_rm { 0 } else { offset::AMOUNT };
                registers.offset = value & (FORMAT_BITS | offset::REVERSE | amount);
            }
            register::CURRENT_CYLINDER => registers.holding = value,
            register::ERROR_2 if !is_rm => registers.error_2 = value,
            register::ERROR_3 => registers.error_3 = value,
            _ => {}
        }
        self.last_sector &=
            ![register::BLOCK_ADDRESS, register::DESIRED_CYLINDER].contains(&number);
    }

    fn status(&self, now: u64) -> u16 {
        let bits = [
            (
                status::ERROR,
                self.registers.error_2 | self.registers.error_3 != 0,
            ),
            (status::POSITIONING, now < self.heads.still_at),
            (status::ON_LINE, !self.faults.not_ready),
            (status::WRITE_LOCKED, self.faults.write_locked),
            (status::LAST_SECTOR, self.last_sector),
            (status::VOLUME_VALID, self.volume_valid),
            (status::OFFSET_MODE, self.is_rm() && self.heads.is_offset),
        ];
        bits.iter()
            .filter(|(_, is_set)| *is_set)
            .map(|(bit, _)| bit)
            .sum()
    }

    fn standing_errors(&mut self) -> u16 {
        self.volume_valid &= !self.faults.not_ready;
        if self.faults.is_unsafe {
            error::UNSAFE
        } else {
            0
        }
    }

    fn clear(&mut self) {
        self.registers = Registers {
            desired: self.registers.desired,
            offset: self.registers.offset,
            ..Registers::default()
        };
    }

    fn command(&mut self, now: u64, code: u8) -> Result<Action, u16> {
        use function::*;
        match code {
            RELEASE => {}
            PACK_ACKNOWLEDGE => self.volume_valid = !self.faults.not_ready,
            READ_IN_PRESET => {
                (self.registers, self.last_sector) = (Registers::default(), false);
                self.volume_valid = !self.faults.not_ready;
            }
            UNLOAD | SEEK | RECALIBRATE | OFFSET | RETURN_TO_CENTRE | SEARCH | WRITE_CHECK
            | WRITE_CHECK_HEADER | WRITE | WRITE_HEADER | READ | READ_HEADER => {
                if self.faults.not_ready {
                    return Err(error::UNSAFE);
                }
                if self.is_rm() && !self.volume_valid {
                    self.registers.error_3 |= error_3::INVALID_COMMAND;
                    return Err(0);
                }
                return self.start(now, code);
            }
            _ => return Err(error::ILLEGAL_FUNCTION),
        }
        Ok(Action::Done)
    }

    fn arrive(&mut self) -> u16 {
        if std::mem::take(&mut self.heads.has_failed) {
            self.registers.error_3 |= error_3::SEEK_INCOMPLETE;
        }
        0
    }

    fn next(&mut self, now: u64) -> Result<Next, Error> {
        self.next_sector(now)
    }

    fn end_block(&mut self, received: &[u32]) -> u16 {
        self.record(received);
        self.finish_sector()
    }

    fn abandon_block(&mut self, received: &[u32]) {
        self.record(received);
    }

    fn note_data_parity(&mut self) {
        if self.is_rm() {
            self.registers.error_3 |= error_3::DATA_PARITY;
        }
    }
}
