//! The registers and the cable logic, which work in every clock whatever the channel is doing.
//!
//! A clock has three parts. [`Board::begin_clock`] reads the values held in it; the channel acts,
//! seeing only [`Now`]; and [`Board::end_clock`] applies whatever has the last word over the channel.

use headstack_spec::dandelion::ports::{Inputs, Outputs};
use headstack_spec::dandelion::{PrecompWhen, Settings, control, status};

use super::mfm::{Emitted, Encoder, Separated, Separator};
use super::nrz::NrzDomain;
use crate::bench::Events;

/// Timing page, "Write gate": the clocks after which the NRZ clock counts as lost.
const SILENCE: u8 = 32;

/// What the channel can wait for.
pub mod event {
    use super::Events;

    /// The wake-up condition is true.
    pub const WAKE_UP: Events = 1 << 0;
    /// And also the memory is idle and the host is not writing.
    pub const START: Events = 1 << 1;
    pub const ACKNOWLEDGED: Events = 1 << 2;
    pub const MEMORY_IDLE: Events = 1 << 3;
    pub const LOCAL_TICK: Events = 1 << 4;
    pub const NRZ_TICK: Events = 1 << 5;
    pub const READ_TICK: Events = 1 << 6;
    /// The separator finds a mark.
    pub const MARK: Events = 1 << 7;
    pub const ANY_TICK: Events = LOCAL_TICK | NRZ_TICK | READ_TICK | MARK;
}

/// The latched flags, which only the channel clears.
#[derive(Clone, Copy, Default)]
pub struct Flags {
    pub index: bool,
    pub sector: bool,
    pub tag: bool,
    pub refused: bool,
    pub overrun: bool,
    pub crc: bool,
    pub verify: bool,
}

/// The present clock, as the channel sees it.
#[derive(Clone, Copy, Default)]
pub struct Now {
    pub control: u16,
    pub status: u16,
    pub flags: Flags,
    pub mem_request: bool,
    /// Counting an error acknowledged in this clock.
    pub memory_error: bool,
    /// The bit that a read tick or an NRZ tick carries.
    pub bit: bool,
}

/// The asynchronous inputs, at one stage of their way in.
#[derive(Clone, Copy, Default)]
struct Lines {
    write_protect: bool,
    sa1000: bool,
    ready: bool,
    seek_complete: bool,
    track0: bool,
    index: bool,
    sector: bool,
    write_fault: bool,
    read_pulse: bool,
    nrz_toggle: bool,
}

pub struct Board {
    pub pins: Outputs,
    pub now: Now,
    pub control: u16,
    pub flags: Flags,
    pub running: bool,
    /// The host asked for a start while the channel was running.
    pub restart: bool,
    /// The word that the latest access brought.
    pub read_data: u16,
    /// A write is between its lead-in and the end of its pad.
    pub writing: bool,
    /// The field is a header, or the latest header was accepted.
    pub header_permits: bool,
    /// The NRZ clock has not been lost since the latest header began.
    pub trusts_clock: bool,
    /// What the channel emits at this clock's tick.
    pub emitted: Emitted,
    memory_error: bool,
    was_running: bool,
    /// The first flip-flops, the seen levels, and the levels seen in the clock before.
    arriving: Lines,
    seen: Lines,
    previous: Lines,
    always_precompensate: bool,
    encoder: Encoder,
    separator: Separator,
    /// The clocks since an NRZ tick, modulo [`SILENCE`].
    silent_for: u8,
    nrz_outgoing: bool,
    nrz_toggle: bool,
}

impl Board {
    /// The board in clock 0.
    pub fn new(settings: &Settings) -> Self {
        let mut board = Self {
            pins: Outputs::default(),
            now: Now::default(),
            control: 0,
            flags: Flags::default(),
            running: false,
            restart: false,
            read_data: 0,
            writing: false,
            header_permits: false,
            trusts_clock: false,
            silent_for: 0,
            emitted: Emitted::default(),
            memory_error: false,
            was_running: false,
            arriving: Lines::default(),
            seen: Lines::default(),
            previous: Lines::default(),
            always_precompensate: settings.precomp_when == PrecompWhen::Always,
            encoder: Encoder::new(settings),
            separator: Separator::new(settings),
            nrz_outgoing: false,
            nrz_toggle: false,
        };
        board.pins.status = board.status();
        board
    }

    #[inline]
    pub fn nrz_outgoing(&self) -> bool {
        self.nrz_outgoing
    }

    /// Gives this clock's events, or `None` if the host stops a running channel in it.
    #[inline]
    pub fn begin_clock(&mut self, inputs: &Inputs, nrz: NrzDomain) -> Option<Events> {
        let acknowledged = self.pins.mem_request && inputs.mem_ack;
        self.now = Now {
            control: self.control,
            status: self.pins.status,
            flags: self.flags,
            mem_request: self.pins.mem_request,
            memory_error: self.running && (self.memory_error || acknowledged && inputs.mem_error),
            bit: nrz.captured,
        };
        self.nrz_toggle = nrz.toggle;
        self.was_running = self.running;
        let stop = self.take_host_write(inputs);
        self.drive_cable();
        self.memory_error = self.now.memory_error;
        (self.pins.control_loaded, self.pins.irq) = (false, false);
        if acknowledged {
            self.pins.mem_request = false;
            self.read_data = inputs.mem_read_data;
        }

        let pulse = self.seen.read_pulse && !self.previous.read_pulse;
        let separated = self.separator.clock(self.pins.drive_read_gate, pulse);
        if stop {
            self.pins.drive_read_gate = false;
            return None;
        }
        let mut events = when(acknowledged, event::ACKNOWLEDGED)
            | when(!self.now.mem_request, event::MEMORY_IDLE)
            | when(self.encoder.ticks(), event::LOCAL_TICK)
            | when(self.nrz_ticks(), event::NRZ_TICK);
        if self.wakes_up() {
            events |= event::WAKE_UP;
            events |= when(!self.now.mem_request && !inputs.control_write, event::START);
        }
        match separated {
            Separated::Mark { tagged } if self.seen.sa1000 => {
                self.flags.tag |= tagged;
                events |= event::MARK;
            }
            Separated::Bit(bit) if self.seen.sa1000 => {
                self.now.bit = bit;
                events |= event::READ_TICK;
            }
            _ => {}
        }
        Some(events)
    }

    /// Timing page, "Starting and stopping". Says whether this is a stop of a running channel.
    #[inline]
    fn take_host_write(&mut self, inputs: &Inputs) -> bool {
        self.restart &= self.running;
        if !inputs.control_write {
            return false;
        }
        if self.running && inputs.control_word & control::FIRMWARE_ENABLE != 0 {
            self.restart = true;
            return false;
        }
        self.control = inputs.control_word;
        self.writing = false;
        std::mem::take(&mut self.running)
    }

    /// The lines that follow the control register one clock late, the write gate and the pulses.
    #[inline]
    fn drive_cable(&mut self) {
        let (pins, seen, word) = (&mut self.pins, &self.seen, self.now.control);
        let has = |mask: u16| word & mask != 0;
        pins.drive_select = has(control::DRIVE_SELECT);
        pins.drive_head = (word >> control::HEAD_SHIFT) as u8;
        pins.drive_step = has(control::STEP);
        pins.drive_direction_in = has(control::DIRECTION_IN);
        pins.drive_reduce_current = has(control::REDUCE_CURRENT);
        pins.drive_fault_clear = has(control::FAULT_CLEAR);

        let precompensate = self.always_precompensate || has(control::REDUCE_CURRENT);
        let sending = pins.drive_write_gate && seen.sa1000;
        pins.mfm_write_data = self.encoder.pulse(sending, precompensate);

        pins.drive_write_gate = false;
        if self.writing {
            let asked = has(control::DRIVE_SELECT) && has(control::TRANSFER_ENABLE);
            let fit = seen.ready && seen.seek_complete && !seen.write_fault && !has(control::STEP);
            let is_placed = self.header_permits && self.trusts_clock;
            let allowed = asked && fit && !seen.write_protect && is_placed;
            self.flags.refused |= !allowed;
            pins.drive_write_gate = !self.flags.refused && !self.memory_error;
        }
    }

    #[inline]
    pub fn end_clock(&mut self, inputs: &Inputs) {
        if self.was_running && inputs.control_write {
            self.control |= inputs.control_word & control::FIRMWARE_ENABLE;
        }
        self.flags.index |= self.seen.index && !self.previous.index;
        self.flags.sector |= self.seen.sector && !self.previous.sector;

        self.trusts_clock &= self.silent_for != SILENCE - 1;
        self.silent_for = match self.seen.sa1000 || self.nrz_ticks() {
            true => 0,
            false => (self.silent_for + 1) % SILENCE,
        };

        let emitted = std::mem::take(&mut self.emitted);
        if self.nrz_ticks() {
            self.nrz_outgoing = emitted.value && !self.seen.sa1000;
        }
        self.encoder.advance(if self.seen.sa1000 {
            emitted
        } else {
            Emitted::default()
        });

        self.previous = self.seen;
        self.seen = self.arriving;
        self.arriving = Lines {
            write_protect: inputs.write_protect,
            sa1000: inputs.drive_sa1000,
            ready: inputs.drive_ready,
            seek_complete: inputs.drive_seek_complete,
            track0: inputs.drive_track0,
            index: inputs.drive_index,
            sector: inputs.drive_sector,
            write_fault: inputs.drive_write_fault,
            read_pulse: inputs.mfm_read_data,
            nrz_toggle: self.nrz_toggle,
        };
        self.pins.status = self.status();
        self.pins.sector_pin = self.seen.sector;
        self.pins.mfm_timing_clock = self.encoder.timing_clock();
    }

    #[inline]
    fn nrz_ticks(&self) -> bool {
        self.seen.nrz_toggle != self.previous.nrz_toggle
    }

    /// *DiskDlion.dfn*, "Raw Status word layout".
    #[inline]
    fn status(&self) -> u16 {
        let (seen, flags) = (&self.seen, &self.flags);
        let selected = self.control & control::DRIVE_SELECT != 0;
        !self.control & status::HEAD_INVERTED
            | when(
                seen.seek_complete && seen.ready && selected,
                status::SEEK_COMPLETE,
            )
            | when(seen.track0, status::TRACK_0)
            | when(
                self.control & control::FIRMWARE_ENABLE != 0,
                status::FIRMWARE_ENABLE,
            )
            | when(flags.index, status::INDEX)
            | when(
                if seen.sa1000 { flags.tag } else { flags.sector },
                status::SECTOR_OR_TAG,
            )
            | when(seen.sa1000, status::SA1000)
            | when(!seen.ready, status::NOT_READY)
            | when(seen.write_fault || flags.refused, status::WRITE_FAULT)
            | when(flags.overrun, status::OVERRUN)
            | when(flags.crc, status::CRC_ERROR)
            | when(flags.verify, status::VERIFY_ERROR)
    }

    /// *DiskDlion.dfn*, "Wakeup conditions".
    #[inline]
    fn wakes_up(&self) -> bool {
        let condition = match self.now.control & control::WAKE {
            control::WAKE_ON_SEEK => status::SEEK_COMPLETE,
            control::WAKE_ON_INDEX => status::INDEX,
            control::WAKE_ON_SECTOR => status::SECTOR_OR_TAG,
            _ => 0,
        };
        let needed = condition | status::FIRMWARE_ENABLE;
        self.now.status & needed == needed
    }

    /// Begins an access, which shows in the next clock.
    pub fn request(&mut self, address: u32, write: Option<u16>) {
        self.pins.mem_request = true;
        self.pins.mem_address = address;
        self.pins.mem_write = write.is_some();
        self.pins.mem_write_data = write.unwrap_or(self.pins.mem_write_data);
    }

    /// Loads the control register for the channel.
    pub fn load_control(&mut self, word: u16) {
        self.control = word;
        self.pins.control_loaded = true;
    }

    /// The period of the timing clock, if the channel is dormant and nothing can wake it.
    pub fn rest(&self) -> Option<u64> {
        let is_dormant = !self.running && self.control & control::FIRMWARE_ENABLE == 0;
        (is_dormant && !self.pins.mem_request).then(|| self.encoder.timing_period())
    }
}

/// `mask` if `condition` holds, or else no bits.
#[inline]
pub fn when<T: Default>(condition: bool, mask: T) -> T {
    if condition { mask } else { T::default() }
}
