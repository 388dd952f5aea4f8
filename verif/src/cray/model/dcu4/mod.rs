//! The DCU-4 (section 2).
//!
//! In each clock a channel first decides its [`Acts`] from the values that it holds, and then
//! carries them out.

mod cable;
mod functions;
mod transfer;

use headstack_spec::codes::FIRE_32;
use headstack_spec::cray::Dcu4Settings;
use headstack_spec::cray::dka::{BUFFER_PARCELS, error, function, mode};
use headstack_spec::cray::layout::DD29;
use headstack_spec::cray::ports::{Bundles, Dcu4Inputs, Dcu4Outputs, FromDd29, FromHeads, ToDd29};

use super::controller::{Channel, Controller, Flags, Function};
use super::field::{Field, Order};
use super::heads::{HeadLines, Position};
use super::memory_port::{Burst, Kept, Need, Service, aligned, stepped};
use super::{Synchronizer, bit, when};
use cable::{Cable, Command};

const BOTH_BUFFERS: usize = 2 * BUFFER_PARCELS as usize;
/// The buffers, as bits of a set.
const A: u8 = 1;
const B: u8 = 2;
const HEAD_BITS: u16 = 0o17;

pub struct Dcu4Model(Controller<Dka>);

impl Dcu4Model {
    pub fn new(settings: &Dcu4Settings) -> Self {
        Self(Controller::new(|| Dka::new(*settings)))
    }

    #[inline]
    pub fn clock(&mut self, pins: &Dcu4Inputs) -> Dcu4Outputs {
        let drives = std::array::from_fn(|number| {
            let drive = Drive {
                lines: pins.bundle(number),
                write_protect: bit(pins.write_protect.into(), number as u32),
            };
            (drive, pins.bundle(number))
        });
        let (iop, memory) = (self.0).clock(pins.reset, pins.bundle(0), pins.bundle(0), drives);
        let mut outputs = Dcu4Outputs::default();
        outputs.set_bundle(0, iop);
        outputs.set_bundle(0, memory);
        for (number, channel) in self.0.channels.iter().enumerate() {
            outputs.set_bundle(number, channel.to_drive());
            outputs.set_bundle(number, channel.field.pins);
        }
        outputs
    }

    pub fn rest(&self) -> Option<u64> {
        self.0.rest()
    }

    pub fn lose_positions(&mut self) {
        for channel in &mut self.0.channels {
            channel.position.is_known = false;
        }
    }
}

#[derive(Clone, Copy, Default)]
struct Drive {
    lines: FromDd29,
    write_protect: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Stage {
    /// Its command has not started.
    Unsent,
    Sent,
    /// The clocks until the sector number is loaded.
    Counting(u8),
    Positioning,
    Verifying,
    Waiting,
    Transferring,
    Draining,
}

/// The function in hand.
#[derive(Clone, Copy)]
struct InHand {
    function: Function,
    stage: Stage,
    is_spoilt: bool,
}

impl InHand {
    fn reads(&self) -> bool {
        self.function.code == function::READ
    }

    fn has(&self, mode: u16) -> bool {
        self.function.parameter & mode != 0
    }
}

/// Whose the latest field is.
#[derive(Clone, Copy, PartialEq)]
enum Role {
    Transfer,
    Verification,
    Anticipated,
    /// The rest of a write whose function has ended.
    Tail {
        holds_b: bool,
    },
}

#[derive(Clone, Copy, PartialEq)]
enum Ending {
    Ends,
    Fails,
}

/// What a channel does in one clock.
#[derive(Default)]
struct Acts {
    accepts: Option<Function>,
    stage: Option<Stage>,
    ending: Option<Ending>,
    loses_function: bool,
    has_data_error: bool,
    command: Option<Command>,
    status: Option<u16>,
    clears_errors: u16,
    sets_errors: u16,
    order: Order,
    role: Option<Role>,
    /// The parcel that the field takes.
    gives: Option<u16>,
    /// A place in the buffers, and the delivered parcel that goes there.
    stores: Option<(u16, u16)>,
    fills: u8,
    empties: u8,
}

/// One channel.
struct Dka {
    settings: Dcu4Settings,
    busy: bool,
    done: bool,
    interrupt_enable: bool,
    address: u16,
    status: u16,
    /// The error flags that are the channel's own.
    errors: u16,
    is_echoing: bool,
    in_hand: Option<InHand>,
    follow_up: Option<Function>,
    drive: Synchronizer<Drive>,
    cable: Cable,
    heads: HeadLines,
    position: Position,
    field: Field,
    role: Role,
    full: u8,
    buffers: Box<[u16; BOTH_BUFFERS]>,
}

impl Dka {
    fn new(settings: Dcu4Settings) -> Self {
        Self {
            settings,
            busy: false,
            done: false,
            interrupt_enable: false,
            address: 0,
            status: 0,
            errors: 0,
            is_echoing: true,
            in_hand: None,
            follow_up: None,
            drive: Synchronizer::default(),
            cable: Cable::new(&settings),
            heads: HeadLines::default(),
            position: Position::new(&DD29),
            field: Field::new(DD29, FIRE_32),
            role: Role::Transfer,
            full: 0,
            buffers: Box::new([0; BOTH_BUFFERS]),
        }
    }

    #[inline]
    fn to_drive(&self) -> ToDd29 {
        let reading = self
            .in_hand
            .filter(|it| it.stage == Stage::Transferring && it.reads());
        ToDd29 {
            tag: self.cable.command.tag,
            bus_out: self.cable.command.bus_out,
            strobe: self.cable.strobe(),
            early: reading.is_some_and(|read| read.has(mode::EARLY)),
            late: reading.is_some_and(|read| read.has(mode::LATE)),
        }
    }

    /// Whether no function is in hand, or one that is draining.
    fn is_off_the_disk(&self) -> bool {
        self.in_hand.is_none_or(|it| it.stage == Stage::Draining)
    }

    fn work(&mut self, got: Option<Function>, service: &Service) -> Need {
        let mut acts = Acts {
            sets_errors: when(self.position.misplaced, error::ANGULAR_POSITION),
            ..Acts::default()
        };
        let follow_up = self.take_function(got, &mut acts);
        self.serve_function(service, &mut acts);
        self.serve_field(&mut acts);
        let need = Need {
            wants: self.wants_burst(service.moved),
            flush: acts.accepts.is_some() || acts.ending.is_some(),
        };

        self.follow_up = follow_up;
        if got.is_some_and(|got| got.code == function::CLEAR) {
            (self.busy, self.done) = (false, false);
        }
        self.move_data(service, &acts, need.flush);
        self.carry_out(&acts);
        if let Some(got) = got {
            self.enter(got);
        }
        need
    }

    fn move_data(&mut self, service: &Service, acts: &Acts, flush: bool) {
        if service.chosen {
            self.address = stepped(self.address);
        }
        for (place, parcel) in [service.arrives, acts.stores].into_iter().flatten() {
            self.buffers[usize::from(place) % BOTH_BUFFERS] = parcel;
        }
        self.full = self.full & !acts.empties | acts.fills;
        if flush {
            let tail_holds_b = self.role == Role::Tail { holds_b: true };
            self.full &= if tail_holds_b { B } else { 0 };
        }
    }

    fn carry_out(&mut self, acts: &Acts) {
        self.errors = self.errors & !acts.clears_errors | acts.sets_errors;
        self.status = acts.status.unwrap_or(self.status);
        self.cable.send(self.field.is_writing(), acts.command);
        if self.is_off_the_disk() {
            self.cable.release_head();
        }
        let tick = self.heads.tick.map(|tick| tick.data);
        self.field.clock(tick, acts.gives, acts.order);
        self.role = acts.role.unwrap_or(self.role);

        match (acts.accepts, acts.ending, &mut self.in_hand) {
            (Some(function), ..) => self.accept(function, acts.loses_function),
            (None, Some(ending), Some(it)) => {
                self.busy &= ending == Ending::Fails || it.is_spoilt;
                (self.done, self.in_hand) = (true, None);
            }
            (None, None, Some(it)) => {
                it.stage = acts.stage.unwrap_or(it.stage);
                it.is_spoilt |= acts.loses_function || acts.has_data_error;
            }
            (None, _, None) => {}
        }
    }

    /// The functions that only load something.
    fn enter(&mut self, got: Function) {
        match got.code {
            function::SELECT_HEAD => self.cable.stack(got.parameter & HEAD_BITS),
            function::DISABLE_INTERRUPT => self.interrupt_enable = false,
            function::ENABLE_INTERRUPT => self.interrupt_enable = true,
            function::ENTER_ADDRESS => self.address = aligned(got.parameter),
            function::ENTER_STATUS => self.status = got.parameter,
            _ => {}
        }
    }
}

impl Channel for Dka {
    type Drive = (Drive, FromHeads);

    #[inline]
    fn flags(&self) -> Flags {
        Flags {
            busy: self.busy,
            done: self.done,
            interrupt: self.done && self.interrupt_enable,
        }
    }

    fn register(&self, code: u8) -> Option<u16> {
        match code {
            function::READ_ADDRESS => Some(self.address),
            function::READ_STATUS => Some(self.status),
            _ => None,
        }
    }

    #[inline]
    fn burst(&self) -> Burst {
        Burst {
            to_memory: self.in_hand.is_some_and(|it| it.reads()),
            address: self.address,
        }
    }

    #[inline]
    fn kept(&self, place: u16) -> Kept {
        Kept {
            parcel: self.buffers[usize::from(place) % BOTH_BUFFERS],
            has_bad_parity: false,
        }
    }

    #[inline]
    fn clock(&mut self, got: Option<Function>, service: &Service, pins: Self::Drive) -> Need {
        let need = match got.is_none() && self.is_at_rest() {
            true => Need::default(),
            false => self.work(got, service),
        };
        let (drive, heads) = pins;
        self.position.clock(self.heads.tick);
        self.heads.clock(heads, drive.lines.servo);
        self.drive.clock(drive);
        need
    }

    /// Whether only the drive's lines can move in this clock.
    #[inline]
    fn is_at_rest(&self) -> bool {
        self.in_hand.is_none()
            && self.follow_up.is_none()
            && self.cable.is_idle()
            && !self.field.is_about()
            && self.position.mark.is_none()
            && !self.position.misplaced
    }

    fn reset(&mut self) {
        let before = std::mem::replace(self, Self::new(self.settings));
        self.buffers = before.buffers;
    }
}
