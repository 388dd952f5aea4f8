//! The VMEbus requester and master (§9.1.4, §8.12, §8.22).

mod wishbone;

use headstack_spec::xy751::ports::{Inputs, Outputs};
use headstack_spec::xy751::registers::MODIFIER_MASK;
use headstack_spec::xy751::timing::{DEAD_TIME_NS, DMA_MS};
use headstack_spec::xy751::{Settings, code};

use super::buffer::Buffer;
use super::step::Configuration;
pub use wishbone::Wishbone;

/// From a Move, or the start of one transfer, to the earliest start of the next.
const PACE_CLOCKS: u64 = 10;
/// How long the engine stays busy after its job.
const LINGER_CLOCKS: u64 = 6;
const SET_UP_CLOCKS: u64 = 3;
/// The least time for which BBSY is held.
const HOLD_CLOCKS: u64 = 8;
/// Table 8-4, in units of the shortest.
const DEAD_TIMES: [u64; 4] = [0, 1, 2, 4];

/// One run of bytes to move.
#[derive(Default)]
pub struct Job {
    pub address: u32,
    pub modifier: u8,
    pub length: u16,
    pub to_memory: bool,
    pub longwords: bool,
    pub black_hole: bool,
    /// Where in the buffer the other end is, unless it is `ram`.
    pub buffer: Option<u16>,
    /// Bytes of the firmware's own: those to send, or those received.
    pub ram: Vec<u8>,
}

/// What the engine meets in one clock.
pub struct Surroundings<'a> {
    pub now: u64,
    pub settings: &'a Settings,
    pub configuration: &'a Configuration,
    pub seen: &'a Inputs,
    /// The data pins.
    pub data: u32,
    pub halted: bool,
    pub millisecond: bool,
    pub buffer: &'a mut Buffer,
    pub pins: &'a mut Outputs,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
enum State {
    #[default]
    Off,
    Pass,
    Request,
    Hold,
    SetUp,
    Strobe,
    Between,
    Leave,
}

#[derive(Default)]
pub struct Dma {
    state: State,
    pub job: Job,
    active: bool,
    /// Whether the job has met a halt.
    halted: bool,
    /// Bytes acknowledged.
    moved: u16,
    /// The completion code of what went wrong.
    pub failure: Option<u8>,
    milliseconds: u16,
    /// The present transfer: its bytes, and its data strobes.
    size: u16,
    strobes: u8,
    /// Transfers left in the burst, which is over at 0.
    burst: u16,
    // Clocks in which something first shows, or first holds.
    paced_from: u64,
    held_from: u64,
    rested_at: u64,
    idle_at: u64,
}

impl Dma {
    pub fn start(&mut self, job: Job, now: u64) {
        (self.job, self.active, self.moved) = (job, true, 0);
        self.halted = false;
        (self.failure, self.milliseconds, self.paced_from) = (None, 0, now + 1);
    }

    pub fn is_busy(&self, now: u64) -> bool {
        self.active || now < self.idle_at
    }

    /// False if a clock would change nothing.
    #[inline]
    pub fn has_work(&self, seen: &Inputs) -> bool {
        self.active || self.state != State::Off || seen.vme_bgin != 0
    }

    pub fn clock(&mut self, mut around: Surroundings) {
        let (now, seen) = (around.now, around.seen);
        let granted = seen.vme_bgin >> around.settings.request_level & 1 != 0;
        let answered = seen.vme_dtack_i || seen.vme_berr;
        let acknowledged = self.state == State::Strobe && answered;
        let in_cycle = matches!(self.state, State::SetUp | State::Strobe);
        let active = self.active;
        let timed_out = self.count_time(&around);
        let may_begin =
            active && !self.halted && !timed_out && now + 1 >= self.paced_from + PACE_CLOCKS;

        self.state = match self.state {
            State::Off if granted => State::Pass,
            State::Off if active && now >= self.rested_at => State::Request,
            State::Pass if !granted => State::Off,
            State::Request if granted => {
                self.held_from = now + 1;
                self.begin_burst(around.configuration)
            }
            State::Hold if self.burst > 0 && may_begin && !seen.vme_as_i && !answered => {
                self.begin_transfer(&mut around)
            }
            State::Hold if self.burst == 0 || !active => self.keep_or_release(&around, granted),
            State::SetUp if timed_out => State::Leave,
            State::SetUp if now + 1 >= self.paced_from + SET_UP_CLOCKS && !answered => {
                State::Strobe
            }
            State::Strobe if answered => {
                self.end_transfer(&mut around, seen.vme_berr);
                self.burst -= 1;
                match self.active && self.burst > 0 {
                    true if may_begin => self.begin_transfer(&mut around),
                    true => State::Between,
                    false => State::Leave,
                }
            }
            State::Strobe if timed_out => State::Leave,
            State::Between if !active => State::Leave,
            State::Between if may_begin => self.begin_transfer(&mut around),
            State::Leave => {
                self.burst = 0;
                State::Hold
            }
            unchanged => unchanged,
        };

        self.end_if_stopped(now, timed_out && !acknowledged, active && !in_cycle);
    }

    /// Notes a halt and a millisecond, and says whether this clock is a time-out.
    fn count_time(&mut self, around: &Surroundings) -> bool {
        self.halted |= around.halted;
        let is_late = self.active && self.milliseconds == DMA_MS;
        self.milliseconds = DMA_MS.min(self.milliseconds + u16::from(around.millisecond));
        is_late && (around.configuration.dma_timeout || self.halted)
    }

    fn end_if_stopped(&mut self, now: u64, gives_up: bool, is_between_cycles: bool) {
        if gives_up {
            self.failure = Some(code::DMA_TIMEOUT);
        }
        if gives_up || self.halted && is_between_cycles {
            self.end_job(now);
        }
    }

    /// §4.2.4.
    fn begin_burst(&mut self, configuration: &Configuration) -> State {
        self.burst = u16::from(configuration.throttle.wrapping_sub(1)) + 1;
        State::Hold
    }

    /// Between bursts, the bus is kept under ROR for as long as no other master asks (§8.22).
    fn keep_or_release(&mut self, around: &Surroundings, granted: bool) -> State {
        let configuration = around.configuration;
        if configuration.release_on_request && around.seen.vme_br_i == 0 {
            if self.active {
                self.begin_burst(configuration);
            }
        } else if !granted && around.now >= self.held_from + HOLD_CLOCKS {
            let shortest = around.settings.clocks(DEAD_TIME_NS);
            self.rested_at =
                around.now + 1 + shortest * DEAD_TIMES[usize::from(configuration.dead_time)];
            return State::Off;
        }
        State::Hold
    }

    /// A byte or a word comes first if the address needs aligning (§4.2.1).
    fn begin_transfer(&mut self, around: &mut Surroundings) -> State {
        let Job { address, .. } = self.job;
        let left = self.job.length - self.moved;
        (self.size, self.strobes) = match address % 4 {
            1 | 3 => (1, 0b01),
            _ if left == 1 => (1, 0b10),
            0 if self.job.longwords && left >= 4 => (4, 0b11),
            _ => (2, 0b11),
        };
        around.pins.vme_address_o = address >> 1;
        around.pins.vme_am_o = self.job.modifier & MODIFIER_MASK;
        around.pins.vme_lword_o = self.size == 4;
        around.pins.vme_write_o = self.job.to_memory;
        if self.job.to_memory {
            let lanes = self.lanes();
            let bytes = lanes.map(|(at, shift)| u32::from(self.fetch(at, around.buffer)) << shift);
            around.pins.vme_data_o = bytes.sum();
        }
        (self.milliseconds, self.paced_from) = (0, around.now + 1);
        State::SetUp
    }

    fn end_transfer(&mut self, around: &mut Surroundings, has_failed: bool) {
        if has_failed {
            self.failure = Some(code::BUS_ERROR);
            return self.end_job(around.now);
        }
        if !self.job.to_memory {
            for (at, shift) in self.lanes() {
                let byte = (around.data >> shift) as u8;
                match self.job.buffer {
                    Some(start) => around.buffer.write(start + at, byte),
                    None => self.job.ram.push(byte),
                }
            }
        }
        if !self.job.black_hole {
            self.job.address = self.job.address.wrapping_add(self.size.into());
        }
        self.moved += self.size;
        if self.moved == self.job.length {
            self.end_job(around.now);
        }
    }

    /// Each byte of the transfer: its place in the job, and its lane's lowest data line.
    fn lanes(&self) -> impl Iterator<Item = (u16, u16)> + use<> {
        let lowest = if self.strobes == 0b10 { 8 } else { 0 };
        let shifts = (0..self.size).rev().map(move |lane| lowest + 8 * lane);
        (self.moved..).zip(shifts)
    }

    fn fetch(&mut self, at: u16, buffer: &Buffer) -> u8 {
        let Some(start) = self.job.buffer else {
            return self.job.ram[usize::from(at)];
        };
        let stored = buffer.read(start + at);
        if stored.bad_parity {
            self.failure = Some(code::FIFO_PARITY);
        }
        stored.byte
    }

    fn end_job(&mut self, now: u64) {
        (self.active, self.idle_at) = (false, now + 1 + LINGER_CLOCKS);
    }

    #[inline]
    pub fn show(&self, settings: &Settings, pins: &mut Outputs) {
        let at_our_level = |high: bool| u8::from(high) << settings.request_level;
        pins.vme_br_o = at_our_level(self.state == State::Request);
        pins.vme_bgout = at_our_level(self.state == State::Pass);
        pins.vme_bbsy = self.state >= State::Hold;
        pins.vme_master_oe = self.state >= State::SetUp;
        pins.vme_data_oe = pins.vme_master_oe && self.job.to_memory;
        pins.vme_as_o = self.state == State::Strobe;
        pins.vme_ds_o = if pins.vme_as_o { self.strobes } else { 0 };
    }
}
