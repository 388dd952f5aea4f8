//! The engines, clock by clock, as `docs/cores/xy751-timing.md` gives them.
//!
//! On the host's side are the [`slave`], the [`registers`] and the [`dma`]; on the drives' side the
//! [`cables`] and the [`sequencer`]; and between them the [`buffer`].

pub mod buffer;
pub mod cables;
pub mod dma;
pub mod job;
pub mod registers;
pub mod sequencer;
mod slave;
pub mod step;

use headstack_spec::wishbone::HostBus;
use headstack_spec::xy751::Settings;
use headstack_spec::xy751::ports::{Inputs, Outputs, READ_CLOCKS, SERVO_CLOCKS};
use headstack_spec::xy751::timing::FAST_FACTOR;

use super::ecc::Burst;
use crate::bench::{Edge, Events};
use buffer::Buffer;
use cables::{ACable, BCable, Status};
use dma::{Dma, Wishbone};
use registers::Registers;
use sequencer::{Cues, Sequencer};
pub use slave::Access;
use slave::Slave;
use step::{Configuration, Order, Snapshot};

/// The last clock of a timed step.
pub const ALARM: Events = 1;

/// Everything but the firmware.
pub struct Board {
    pub settings: Settings,
    /// Clocks since the reset.
    pub now: u64,
    /// The clock that raises [`ALARM`].
    pub alarm: u64,
    /// The step that happens in this clock.
    pub order: Option<Order>,
    /// The clock of the latest step that was no pause.
    worked_at: u64,
    /// The inputs, through one flip-flop and through two.
    caught: Inputs,
    seen: Inputs,
    timer: Timer,
    configuration: Configuration,
    slave: Slave,
    pub wishbone: Wishbone,
    pub registers: Registers,
    pub dma: Dma,
    pub buffer: Buffer,
    a_cable: ACable,
    b_cables: [BCable; 2],
    pub sequencer: Sequencer,
    /// The corrector's first idle clock, and what it will have found.
    corrected_at: u64,
    pub burst: Option<Burst>,
    /// The outputs that change only with the main clock.
    pins: Outputs,
}

impl Board {
    pub fn new(settings: Settings) -> Self {
        let mut board = Self {
            settings,
            now: 0,
            alarm: 0,
            order: None,
            worked_at: 0,
            caught: Inputs::default(),
            seen: Inputs::default(),
            timer: Timer::default(),
            configuration: Configuration::default(),
            slave: Slave::default(),
            wishbone: Wishbone::default(),
            registers: Registers::after_reset(),
            dma: Dma::default(),
            buffer: Buffer::default(),
            a_cable: ACable::default(),
            b_cables: Default::default(),
            sequencer: Sequencer::default(),
            corrected_at: 0,
            burst: None,
            pins: Outputs::default(),
        };
        board.registers.show(&mut board.pins);
        board
    }

    /// Whether this clock resets the core (§9.1.10).
    #[inline]
    pub fn is_reset(&self, pins: &Inputs) -> bool {
        pins.reset || self.seen.vme_sysreset
    }

    /// Takes a clock of reset.
    pub fn reset(&mut self, pins: &Inputs) {
        let before = std::mem::replace(self, Self::new(self.settings));
        self.buffer = before.buffer;
        self.b_cables = before.b_cables.map(BCable::reset);
        if !pins.reset {
            self.seen.vme_sysreset = before.caught.vme_sysreset;
            self.caught.vme_sysreset = pins.vme_sysreset;
        }
    }

    /// What the firmware may be waiting for.
    #[inline]
    pub fn events(&self) -> Events {
        if self.now == self.alarm { ALARM } else { 0 }
    }

    /// What the firmware can know of this clock.
    pub fn snapshot(&self) -> Snapshot {
        Snapshot {
            drive: Status::of(&self.seen),
            lock_format: self.seen.lock_format,
            acfail: self.seen.vme_acfail,
            skip_self_test: self.seen.skip_self_test,
            time: self.timer.milliseconds,
            pulses: self.a_cable.pulses,
            reset_request: self.registers.reset_request,
            rio: self.registers.rio,
            queued: self.registers.queued(),
            dma_busy: self.dma.is_busy(self.now),
            corrector_busy: self.now < self.corrected_at,
            sequencer_busy: self.sequencer.is_busy(),
            engaged: self.sequencer.is_engaged(),
            closing: self.sequencer.is_closing(),
        }
    }

    /// Whether the engines are idle, and for so many clocks the firmware has only looked for work.
    pub fn has_had_no_work_for(&self, clocks: u64) -> bool {
        self.registers.is_at_rest()
            && !self.sequencer.is_busy()
            && !self.dma.has_work(&self.seen)
            && self.now >= self.worked_at.max(self.alarm).max(self.corrected_at) + clocks
    }

    /// Passes over clocks in which it has no work.
    pub fn skip(&mut self, clocks: u64) {
        self.now += clocks;
        self.timer
            .skip(&self.settings, self.seen.fast_timeouts, clocks);
    }

    /// Takes one clock. Each engine goes before those whose held values it must see.
    #[inline]
    pub fn clock(&mut self, pins: &Inputs) {
        let halted = self.registers.is_halted();
        let millisecond = self.timer.clock(&self.settings, self.seen.fast_timeouts);

        self.drive_side(halted);
        let reset_by_host = self.host_side(pins, halted, millisecond);
        self.pins.trace_step = 0;
        if let Some(order) = self.order.take() {
            self.pins.trace_step = order.step() as u8;
            if !matches!(order, Order::Pause) {
                self.worked_at = self.now;
            }
            self.obey(order, reset_by_host);
        }
        if reset_by_host {
            self.registers.reset_by_host();
        }
        self.registers.show(&mut self.pins);
        self.dma.show(&self.settings, &mut self.pins);
        self.slave.show(&mut self.pins);

        self.seen = std::mem::replace(&mut self.caught, *pins);
        self.now += 1;
    }

    /// Says whether the host wrote CRST.
    #[inline]
    fn host_side(&mut self, pins: &Inputs, halted: bool, millisecond: bool) -> bool {
        let surroundings = slave::Surroundings {
            base: self.settings.address,
            any_privilege: self.configuration.any_privilege,
            is_master: self.pins.vme_master_oe,
            level: self.registers.interrupt_level,
        };
        let access = self.slave.clock(&self.seen, surroundings);
        if let Some(byte) = access.and_then(|access| self.registers.answer(access)) {
            self.pins.vme_data_o = byte.into();
        }
        let access = (access.map(|it| (it, pins.vme_data_i as u8))).or(self.wishbone.access);
        self.registers.accept();
        let reset_by_host = access.is_some_and(|(access, byte)| {
            (self.registers).undergo(access, byte, self.seen.vme_acfail)
        });

        if self.dma.has_work(&self.seen) {
            let around = dma::Surroundings {
                now: self.now,
                settings: &self.settings,
                configuration: &self.configuration,
                seen: &self.seen,
                data: pins.vme_data_i,
                halted,
                millisecond,
                buffer: &mut self.buffer,
                pins: &mut self.pins,
            };
            match self.settings.bus {
                HostBus::Native => self.dma.clock(around),
                HostBus::Wishbone => self.dma.clock_on_wishbone(around, &mut self.wishbone),
            }
        }
        reset_by_host
    }

    #[inline]
    fn drive_side(&mut self, halted: bool) {
        let last_position = self.a_cable.position;
        let pulse = self.a_cable.pulse(&self.seen);
        let ticks = [self.b_cables[0].ticks(), self.b_cables[1].ticks()];
        let port = usize::from(self.seen.b1_selected);
        let (mut gates, mut emitted) = (None, false);
        if self.sequencer.is_busy() {
            let cues = Cues {
                stopped: halted || matches!(self.order, Some(Order::Cancel)),
                drive: Status::of(&self.seen),
                pulse,
                last_position,
                ticks: ticks[port],
            };
            gates = Some(self.sequencer.gates(&cues));
            emitted = self.sequencer.clock(&cues, &mut self.buffer);
        }
        for (number, cable) in self.b_cables.iter_mut().enumerate() {
            if ticks[number].servo {
                cable.emit(emitted && number == port);
            }
        }
        self.a_cable.show(gates, &mut self.pins);
    }

    /// Takes a step. A reset request refuses most, and CRST in this very clock a few.
    fn obey(&mut self, order: Order, reset_by_host: bool) {
        let registers = &mut self.registers;
        match order {
            Order::Pause | Order::Cancel | Order::SelfTest => {}
            Order::Cable(lines) => self.a_cable.lines = lines,
            Order::Correct => {
                let (clocks, burst) = self.sequencer.correction();
                (self.corrected_at, self.burst) = (self.now + 1 + clocks, burst);
            }
            Order::Acknowledge => registers.reset_request = false,
            _ if registers.reset_request => {}
            Order::Move(job) => self.dma.start(job, self.now),
            Order::Sector(job) => self.sequencer.start(job),
            Order::Post(_) | Order::Ready if reset_by_host => {}
            Order::Take(queue) => registers.take(queue),
            Order::Post(post) => registers.post(post),
            Order::Configure(configuration) => {
                registers.maintenance_active = configuration.maintenance;
                self.buffer.spoils_parity = configuration.bad_parity;
                self.configuration = configuration;
            }
            Order::Fatal(code) => registers.fatal = Some(code),
            Order::Ready => registers.become_ready(),
        }
    }

    /// Takes the rising edges of the drives' clocks.
    #[inline]
    pub fn drive_edges(&mut self, edge: Edge, pins: &Inputs) {
        let data = [pins.b0_read_data, pins.b1_read_data];
        for (number, cable) in self.b_cables.iter_mut().enumerate() {
            if edge.rises(SERVO_CLOCKS[number]) {
                cable.servo_edge();
            }
            if edge.rises(READ_CLOCKS[number]) {
                cable.read_edge(data[number]);
            }
        }
    }

    /// Every output, with those that follow an input without waiting for a clock.
    #[inline]
    pub fn outputs(&self, edge: Edge, pins: &Inputs) -> Outputs {
        let other_levels = pins.vme_bgin & !(1 << self.settings.request_level);
        Outputs {
            vme_bgout: self.pins.vme_bgout | other_levels,
            vme_iackout: self.slave.is_passing() && pins.vme_as_i && pins.vme_iackin,
            b0_write_clock: !edge.is_high(SERVO_CLOCKS[0]),
            b1_write_clock: !edge.is_high(SERVO_CLOCKS[1]),
            b0_write_data: self.b_cables[0].write_data,
            b1_write_data: self.b_cables[1].write_data,
            ..self.pins
        }
    }
}

/// Divides the clock into millisecond ticks, and counts them.
#[derive(Default)]
struct Timer {
    clocks: u64,
    fast_ticks: u64,
    milliseconds: u16,
}

impl Timer {
    /// Says whether a tick falls in this clock.
    #[inline]
    fn clock(&mut self, settings: &Settings, fast: bool) -> bool {
        self.clocks += 1;
        if self.clocks < settings.fast_tick_clocks() {
            return false;
        }
        (self.clocks, self.fast_ticks) = (0, (self.fast_ticks + 1) % FAST_FACTOR);
        let tick = fast || self.fast_ticks == 0;
        self.milliseconds = self.milliseconds.wrapping_add(tick.into());
        tick
    }

    fn skip(&mut self, settings: &Settings, fast: bool, clocks: u64) {
        let (clocks, period) = (self.clocks + clocks, settings.fast_tick_clocks());
        let fast_ticks = self.fast_ticks + clocks / period;
        let ticks = if fast {
            clocks / period
        } else {
            fast_ticks / FAST_FACTOR
        };
        (self.clocks, self.fast_ticks) = (clocks % period, fast_ticks % FAST_FACTOR);
        self.milliseconds = self.milliseconds.wrapping_add(ticks as u16);
    }
}
