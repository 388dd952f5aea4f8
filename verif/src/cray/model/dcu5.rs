//! The DCU-5 (sections 3 and 4), which passes functions on and buffers the data.

use headstack_spec::cray::dia::{BUFFER_PARCELS, SELECT_MODE_CLOCKS, function, mode, status};
use headstack_spec::cray::dsu::{PACKET_PARCELS, code};
use headstack_spec::cray::ports::{Bundles, Dcu5Inputs, Dcu5Outputs, FromDsu, ToDsu};
use headstack_spec::cray::{BURST_PARCELS, SECTOR_PARCELS};

use super::cable::{self, Sender, odd_parity, packets};
use super::controller::{Channel, Controller, Flags, Function};
use super::memory_port::{Burst, Kept, Need, Service, stepped};
use super::when;

const BUFFER_PACKETS: u16 = BUFFER_PARCELS / PACKET_PARCELS;
/// The flag that says `ready` was lost. It shows only in bit 7, whose place it takes.
const NOT_READY: u16 = status::ERROR;
const FAILURES: u16 = status::BUSY_OR_INVALID
    | status::DRIVE_ERROR
    | status::STATUS_PARITY
    | status::BUS_IN_PARITY
    | status::READ_DATA_PARITY;

pub struct Dcu5Model(Controller<Dia>);

impl Default for Dcu5Model {
    fn default() -> Self {
        Self(Controller::new(|| Dia {
            buffer: vec![Stored::default(); BUFFER_PARCELS.into()],
            ..Dia::default()
        }))
    }
}

impl Dcu5Model {
    #[inline]
    pub fn clock(&mut self, pins: &Dcu5Inputs) -> Dcu5Outputs {
        let drives = std::array::from_fn(|number| pins.bundle(number));
        let (iop, memory) = (self.0).clock(pins.reset, pins.bundle(0), pins.bundle(0), drives);
        let mut outputs = Dcu5Outputs::default();
        outputs.set_bundle(0, iop);
        outputs.set_bundle(0, memory);
        for (number, channel) in self.0.channels.iter().enumerate() {
            outputs.set_bundle(number, channel.sent);
            outputs.sync_point |= u8::from(channel.is_in(mode::SYNC_POINT)) << number;
        }
        outputs
    }

    pub fn rest(&self) -> Option<u64> {
        self.0.rest()
    }
}

/// A parcel in the buffer, with its parity bit.
#[derive(Clone, Copy, Default)]
struct Stored {
    parcel: u16,
    parity: bool,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Stage {
    #[default]
    Idle,
    Launching,
    Echoing,
    Running,
    Closing,
}

/// What a launch zeroes.
#[derive(Clone, Copy, Default)]
struct Progress {
    received: u16,
    resume_is_outstanding: bool,
    request_is_noted: bool,
    sender: Sender<Stored>,
}

/// One channel.
#[derive(Default)]
struct Dia {
    busy: bool,
    done: bool,
    interrupt_enable: bool,
    sector_interrupt: bool,
    addresses: [u16; 2],
    statuses: [u16; 2],
    /// As in status 0.
    flags: u16,
    mode: u16,
    /// The clocks until a function 17 finishes.
    mode_clocks: Option<u8>,

    stage: Stage,
    code: u8,
    parameter: u16,
    /// The address register that the function in hand uses.
    register: usize,
    queued: Option<u16>,
    progress: Progress,
    latest_bus_out: u16,

    seen: FromDsu,
    sent: ToDsu,
    buffer: Vec<Stored>,
}

impl Dia {
    #[inline]
    fn is_in(&self, mode: u16) -> bool {
        self.mode & mode != 0
    }

    fn transfers(&self) -> bool {
        matches!(self.code, function::READ | function::WRITE)
    }

    fn length(&self) -> u16 {
        cable::length(self.code, self.parameter)
    }

    fn wants_burst(&self, moved: u16) -> bool {
        match (self.stage, self.code) {
            (Stage::Echoing, _) => moved < SECTOR_PARCELS,
            (Stage::Running | Stage::Closing, function::READ) => {
                self.progress.received >= moved + BURST_PARCELS
            }
            (Stage::Running, function::WRITE) => {
                let taken = packets(self.progress.sender.taken);
                moved < self.length() && packets(moved) < taken + BUFFER_PACKETS
            }
            _ => false,
        }
    }

    /// Status 0, as it would be loaded now.
    fn status_0(&self) -> u16 {
        self.latest_bus_out << status::PARAMETER.trailing_zeros()
            | when(self.flags & FAILURES != 0, status::ERROR)
            | self.flags
            | when(self.seen.ready, status::READY)
    }

    fn work(&mut self, got: Option<Function>, service: &Service) -> Need {
        let mut need = Need {
            wants: self.wants_burst(service.moved),
            flush: got.is_some_and(|got| got.code <= function::SELECT_CYLINDER),
        };
        let for_17 = self.status_0() | when(!self.seen.ready, status::ERROR);
        if service.chosen {
            self.addresses[self.register] = stepped(self.addresses[self.register]);
        }
        if got.is_some_and(|got| got.code == function::DISABLE_INTERRUPT) {
            (self.interrupt_enable, self.sector_interrupt) = (false, false);
        }
        if need.flush {
            (
                self.stage,
                self.sector_interrupt,
                self.queued,
                self.mode_clocks,
            ) = Default::default();
        } else {
            need.flush = self.serve_function(need.wants, service.moved);
        }
        if let Some((place, parcel)) = service.arrives {
            let parity = odd_parity(parcel) || self.is_in(mode::DATA_PARITY);
            self.store(place, Stored { parcel, parity });
        }
        if got.is_none_or(|got| got.code != function::SELECT_MODE) {
            self.finish_17(for_17);
        }
        if let Some(got) = got {
            self.obey(got);
        }
        self.flags |= when(service.shows_bad_parity, status::READ_DATA_PARITY);
        need
    }

    fn store(&mut self, place: u16, stored: Stored) {
        self.buffer[usize::from(place % BUFFER_PARCELS)] = stored;
    }

    fn finish_17(&mut self, status_0: u16) {
        if self.mode_clocks == Some(0) {
            (self.statuses[0], self.busy, self.done) = (status_0, false, true);
        }
        self.mode_clocks = self.mode_clocks.and_then(|clocks| clocks.checked_sub(1));
    }

    fn obey(&mut self, Function { code, parameter }: Function) {
        match code {
            function::CLEAR => {
                (self.busy, self.done, self.mode, self.flags) = Default::default();
                self.statuses[0] &= status::PARAMETER | status::READY;
            }
            function::DRIVE_CONTROL..=function::SELECT_CYLINDER => {
                (self.busy, self.done, self.stage) = (true, false, Stage::Launching);
                (self.code, self.parameter, self.register) = (code, parameter, 0);
            }
            function::ENABLE_INTERRUPT => self.interrupt_enable = true,
            function::ENTER_ADDRESS_0 => self.addresses[0] = parameter,
            function::ENTER_ADDRESS_1 => self.addresses[1] = parameter,
            function::QUEUE => self.queued = Some(parameter),
            function::SELECT_MODE => {
                (self.busy, self.done) = (true, false);
                (self.mode, self.mode_clocks) = (parameter, Some(SELECT_MODE_CLOCKS - 1));
            }
            _ => {}
        }
    }

    /// Moves the function in hand on, and says whether it closes.
    fn serve_function(&mut self, wants_burst: bool, moved: u16) -> bool {
        let stage = self.stage;
        let closes = matches!(stage, Stage::Echoing | Stage::Closing) && !wants_burst;
        match stage {
            Stage::Launching => self.launch(),
            Stage::Running => self.run(moved),
            _ if closes => self.close(),
            _ => {}
        }
        if matches!(stage, Stage::Running | Stage::Closing) {
            self.flags |= when(!self.seen.ready, NOT_READY);
        }
        closes
    }

    fn launch(&mut self) {
        (self.flags, self.progress) = Default::default();
        if self.transfers() && self.is_in(mode::BUFFER_ECHO) {
            self.stage = Stage::Echoing;
        } else if !self.seen.ready {
            (self.flags, self.stage) = (NOT_READY, Stage::Closing);
        } else {
            let (code, bus_out) = match self.code {
                function::DRIVE_CONTROL => (
                    (self.parameter >> code::SHIFT) as u8,
                    self.parameter % (1 << code::SHIFT),
                ),
                function::ECHO => (code::ECHO, self.parameter),
                same => (same, self.parameter),
            };
            self.send(cable::function(code, bus_out));
            (self.latest_bus_out, self.stage) = (bus_out, Stage::Running);
        }
    }

    fn send(&mut self, lines: ToDsu) {
        self.sent = lines;
        self.sent.function_parity |= self.is_in(mode::FUNCTION_PARITY);
        self.sent.bus_out_parity |= self.is_in(mode::BUS_OUT_PARITY);
    }

    fn run(&mut self, moved: u16) {
        let seen = self.seen;
        if seen.status_ready || seen.done {
            let is_request = self.code == function::WRITE && !seen.done;
            let bus_in_is_bad = seen.bus_in_parity != odd_parity(seen.bus_in);
            self.flags |= when(!cable::has_good_status(&seen), status::STATUS_PARITY)
                | when(bus_in_is_bad && !is_request, status::BUS_IN_PARITY);
        }
        if seen.done {
            self.flags |= when(seen.status_ready, status::STATUS_AVAILABLE)
                | when(seen.error, status::DRIVE_ERROR)
                | when(seen.status_ready && seen.error, status::BUSY_OR_INVALID);
            (self.statuses[1], self.stage) = (seen.bus_in, Stage::Closing);
        } else if self.code == function::READ {
            self.read(moved);
        } else if self.code == function::WRITE {
            self.write(moved);
        }
    }

    fn read(&mut self, moved: u16) {
        let received = self.progress.received;
        if !self.progress.resume_is_outstanding {
            if received < self.length() && packets(received) < packets(moved) + BUFFER_PACKETS {
                self.send(cable::function(code::DATA, 0));
                self.progress.resume_is_outstanding = true;
            }
        } else if self.seen.status_ready {
            let (parcel, parity) = (self.seen.bus_in, self.seen.bus_in_parity);
            self.store(received, Stored { parcel, parity });
            self.progress.received += 1;
            self.progress.resume_is_outstanding = !(received + 1).is_multiple_of(PACKET_PARCELS);
        }
    }

    fn write(&mut self, moved: u16) {
        let Progress {
            request_is_noted,
            sender,
            ..
        } = &mut self.progress;
        let begins =
            *request_is_noted && !sender.is_taking && packets(moved) > packets(sender.taken);
        *request_is_noted = *request_is_noted && !begins || self.seen.status_ready;
        if let Some(stored) = sender.clock(begins, &self.buffer) {
            self.send(ToDsu {
                bus_out_parity: stored.parity,
                ..cable::function(code::DATA, stored.parcel)
            });
        }
    }

    fn close(&mut self) {
        self.statuses[0] = self.status_0();
        let has_failed = self.statuses[0] & status::ERROR != 0;
        let goes_on = self.transfers() && !has_failed;
        match self.queued.take_if(|_| goes_on) {
            Some(parameter) => {
                (self.parameter, self.register) = (parameter, 1 - self.register);
                (self.sector_interrupt, self.stage) = (true, Stage::Launching);
            }
            None => {
                (self.done, self.stage) = (true, Stage::Idle);
                self.busy &= has_failed;
            }
        }
    }
}

impl Channel for Dia {
    type Drive = FromDsu;

    #[inline]
    fn flags(&self) -> Flags {
        Flags {
            busy: self.busy,
            done: self.done,
            interrupt: self.interrupt_enable && (self.done || self.sector_interrupt),
        }
    }

    fn register(&self, code: u8) -> Option<u16> {
        match code {
            function::READ_ADDRESS_0 => Some(self.addresses[0]),
            function::READ_ADDRESS_1 => Some(self.addresses[1]),
            function::READ_STATUS_0 => Some(self.statuses[0]),
            function::READ_STATUS_1 => Some(self.statuses[1]),
            _ => None,
        }
    }

    #[inline]
    fn burst(&self) -> Burst {
        Burst {
            to_memory: self.code == function::READ,
            address: self.addresses[self.register],
        }
    }

    #[inline]
    fn kept(&self, place: u16) -> Kept {
        let Stored { parcel, parity } = self.buffer[usize::from(place % BUFFER_PARCELS)];
        Kept {
            parcel,
            has_bad_parity: parity != odd_parity(parcel),
        }
    }

    #[inline]
    fn clock(&mut self, got: Option<Function>, service: &Service, drive: FromDsu) -> Need {
        self.sent = ToDsu::default();
        let need = match got.is_none() && self.is_at_rest() {
            true => Need::default(),
            false => self.work(got, service),
        };
        self.seen = drive;
        need
    }

    #[inline]
    fn is_at_rest(&self) -> bool {
        self.stage == Stage::Idle && self.mode_clocks.is_none()
    }

    fn reset(&mut self) {
        self.buffer = std::mem::take(self).buffer;
    }
}
