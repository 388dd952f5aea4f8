//! The RH20's registers and lines, and the order of work within one clock.
//!
//! Each part decides from `was`, the values held in this clock, and writes those of the next.

use headstack_spec::rh20::{Settings, coni, data, dcr};

use super::cbus::Slot;
use super::control_bus::ControlBus;
use super::ebus::Command;
use super::file::CommandFile;
use super::transfer::{HalfWord, Transfer, Word};
use super::{field, placed};
use crate::rh20::lines::{
    FromChannel, FromDrives, FromEbox, ToChannel, ToDrives, ToEbox, Turn, Wiring, parity,
};

/// The Massbus times, in clocks.
#[derive(Clone, Copy, Default)]
pub struct Times {
    pub deskew: u16,
    pub timeout: u16,
    init: u16,
}

/// The inputs that pass two flip-flops.
#[derive(Clone, Copy, Default)]
pub struct Lines {
    pub ebus_reset: bool,
    pub demand: bool,
    data_disable: bool,
    power_fail: bool,
    pub write_protect: bool,
    pub massbus: FromDrives,
}

/// Everything that a clear zeroes.
#[derive(Clone, Copy, Default)]
pub struct Registers {
    /// The CONI bits that are flip-flops: the flags, the two enables and the PI level.
    pub status: u64,
    pub preparation: u64,
    pub ivir: u64,
    pub dcr: u64,
    pub rr: HalfWord,
    pub wr: HalfWord,
    /// The Massbus buffer.
    pub buffer: u16,
    pub file: CommandFile,
    pub control_bus: ControlBus,
    pub transfer: Transfer,
}

/// What one part tells the others within a clock.
#[derive(Default)]
pub struct Events {
    /// Flags to set, which outweighs clearing them.
    pub set: u64,
    pub clear: bool,
    pub stop: bool,
    /// A CONO asks for a RESET on the CBus.
    pub reset_channel: bool,
    /// The command file's word for a transfer that begins.
    pub begin: Option<u64>,
    pub done_decided: bool,
}

#[derive(Clone, Copy, Default)]
pub struct Controller {
    pub times: Times,
    arriving: Lines,
    pub seen: Lines,
    /// What was seen in the clock before.
    pub earlier: Lines,
    pub held: Registers,
    pub command: Command,
    pub slot: Slot,
    /// The secondary and primary data registers' words. Whether they are full is the transfer's.
    pub sr: Word,
    pub pr: Word,
    pub wclk: bool,
    cpa: bool,
    pi: u8,
    fail: bool,
    /// The clocks of INIT that are left.
    pub init: u16,
}

impl Controller {
    pub fn new(settings: &Settings) -> Self {
        let clocks = |nanoseconds| settings.clocks(nanoseconds) as u16;
        Self::after_reset(Times {
            deskew: clocks(settings.deskew_ns),
            timeout: clocks(settings.timeout_ns),
            init: clocks(settings.init_ns),
        })
    }

    fn after_reset(times: Times) -> Self {
        Self {
            times,
            fail: true,
            init: times.init,
            ..Self::default()
        }
    }

    #[inline]
    pub fn clock(
        &mut self,
        wiring: &Wiring,
        ebus: &FromEbox,
        massbus: &FromDrives,
        turn: Turn,
        cbus: &FromChannel,
    ) {
        if wiring.reset {
            *self = Self::after_reset(self.times);
            return;
        }
        let was = &{ *self };
        let mut events = Events::default();
        self.receive(was, wiring, ebus, massbus);

        // Where two parts write one thing, the later wins.
        let ended = self.control_bus_cycle(was, &mut events);
        self.file_transfer(was, ended, &mut events);
        self.take_turn(was, turn, cbus, &mut events);
        self.move_data(was, &mut events);
        self.ebus_command(was, wiring.slot, ebus, ended, &mut events);
        self.sequence_transfer(was, &mut events);
        self.held.status |= events.set;

        self.init = was.init.saturating_sub(1);
        if events.clear || was.seen.ebus_reset {
            (self.held, self.init) = (Registers::default(), self.times.init);
        }
        // A CONO that clears the controller may still reset the channel; EBus RESET outweighs any other.
        if events.reset_channel && (events.clear || !was.seen.ebus_reset) {
            self.held.transfer.owes_reset = true;
        }

        let even = was.prepared(data::EVEN_PARITY) && !was.held.file.is_transferring();
        self.cpa = parity(was.held.buffer) != even;
        self.fail = was.seen.power_fail;
        self.pi = was.interrupting_on().map_or(0, |level| 1 << (level - 1));
    }

    /// §3.3.1: the DCR can stand in for a drive.
    #[inline]
    fn receive(&mut self, was: &Self, wiring: &Wiring, ebus: &FromEbox, massbus: &FromDrives) {
        let simulates = |line| was.has(coni::MASSBUS_ENABLE) && was.tests(line);
        (self.earlier, self.seen) = (was.seen, was.arriving);
        self.arriving = Lines {
            ebus_reset: ebus.reset,
            demand: ebus.demand,
            data_disable: ebus.data_disable,
            power_fail: wiring.power_fail,
            write_protect: wiring.write_protect,
            massbus: FromDrives {
                tra: massbus.tra || simulates(dcr::TRA) && was.held.control_bus.dem,
                sclk: massbus.sclk || simulates(dcr::SCLK),
                ebl: massbus.ebl || simulates(dcr::EBL),
                attn: massbus.attn || simulates(dcr::ATTN),
                ..*massbus
            },
        };
    }

    /// Whether any of these CONI flip-flops is set.
    #[inline]
    pub fn has(&self, flags: u64) -> bool {
        self.held.status & flags != 0
    }

    /// Whether the preparation register has this bit.
    #[inline]
    pub fn prepared(&self, bit: u64) -> bool {
        self.held.preparation & bit != 0
    }

    /// Whether the DCR has this bit.
    #[inline]
    pub fn tests(&self, bit: u64) -> bool {
        self.held.dcr & bit != 0
    }

    #[inline]
    pub fn massbus_is_free(&self) -> bool {
        !self.held.file.is_transferring() && !self.held.control_bus.is_busy()
    }

    /// Whether it has no command, cycle or transfer, and will begin none.
    pub fn is_at_rest(&self) -> bool {
        let Registers {
            file,
            transfer,
            dcr,
            ..
        } = &self.held;
        let is_asked = self.arriving.demand || self.seen.demand || file.secondary.tcr_loaded;
        let is_working = !self.massbus_is_free() || !transfer.is_idle() || transfer.owes_reset;
        !is_asked && !is_working && *dcr == 0 && self.init == 0
    }

    /// §2.8.2: RAE interrupts and locks DATAO out, unless DRAES is set.
    #[inline]
    pub fn is_locked_out(&self) -> bool {
        self.has(coni::RAE) && !self.prepared(data::DRAES)
    }

    /// §3.1.7: the PI level, if it is not 0 and the interrupt condition holds.
    #[inline]
    pub fn interrupting_on(&self) -> Option<u8> {
        let attention = self.seen.massbus.attn && self.has(coni::ATTENTION_ENABLE);
        let level = field(self.held.status, coni::PI_LEVEL) as u8;
        let condition = self.has(coni::DONE) || attention || self.is_locked_out();
        (condition && level != 0).then_some(level)
    }

    /// §2.5.2.
    pub fn coni(&self) -> u64 {
        let file = &self.held.file;
        self.held.status
            | placed(!self.slot.ready, coni::CHANNEL_READY)
            | placed(self.seen.massbus.attn, coni::ATTENTION)
            | placed(file.secondary.tcr_loaded, coni::SECONDARY_FULL)
            | placed(file.primary.tcr_loaded, coni::PRIMARY_FULL)
    }

    #[inline]
    pub fn sees_ebus_reset(&self) -> bool {
        self.seen.ebus_reset
    }

    #[inline]
    pub fn ebus_lines(&self) -> ToEbox {
        ToEbox {
            ackn: self.command.ackn,
            xfer: self.command.xfer,
            pi: self.pi,
            data: match self.seen.data_disable {
                true => 0,
                false => self.command.answer,
            },
        }
    }

    #[inline]
    pub fn cbus_lines(&self) -> ToChannel {
        self.slot.lines
    }

    #[inline]
    pub fn massbus_lines(&self) -> ToDrives {
        let Registers {
            control_bus: bus,
            transfer,
            wr,
            ..
        } = &self.held;
        let ungated = ToDrives {
            init: self.init > 0,
            fail: self.fail,
            c: self.held.buffer,
            cpa: self.cpa,
            d: wr.bits,
            dpa: wr.parity,
            ..ToDrives::default()
        };
        if !self.has(coni::MASSBUS_ENABLE) {
            return ungated;
        }
        ToDrives {
            ds: bus.drive,
            rs: bus.register,
            ctod: bus.ctod,
            dem: bus.dem,
            c_oe: bus.ctod || self.tests(dcr::CONTROL_BUS_TEST),
            d_oe: transfer.writes() && transfer.moves_data() || self.tests(dcr::DRIVE_DATA),
            run: transfer.run,
            wclk: self.wclk,
            exc: self.tests(dcr::EXC),
            ..ungated
        }
    }
}
