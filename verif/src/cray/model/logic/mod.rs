//! The interface logic of a DD-49 (section 3) or a DD-39 (section 4).
//!
//! It serves one function at a time: picks it, judges it, acts, pauses or transfers, and replies.

mod judge;
mod port;
mod records;
mod status;
mod transfer;

use headstack_spec::cray::dsu::{HEAD_SETTLE_NS, PACKET_PARCELS, code, dd39, order};
use headstack_spec::cray::ports::{
    Bundles, DsuInputs, DsuOutputs, FromDsu, FromMechanics, ToMechanics,
};
use headstack_spec::cray::{DsuKind, DsuSettings, HEADS};

use super::field::{Field, Order};
use super::heads::{HeadLines, Position};
use super::{bit, cable};
use judge::Refusal;
use port::{Arrival, Port, Sight};
pub use records::id_parcels;
use status::{Flag, Flags};
use transfer::Transfer;

const RING_PARCELS: usize = 2 * PACKET_PARCELS as usize;
const PAUSE_CLOCKS: u8 = 16;
const UNIT_CHANGE_CLOCKS: u8 = 16;
/// In the argument of a diagnostic: the modes that stay, and the bits that call for a test.
const MAINTENANCE_BITS: u16 = 0o34;
const TEST_BITS: u16 = 0o6000;

/// The head in bits 10-8 of an argument.
fn head_in(argument: u16) -> u8 {
    (argument >> 8 & 7) as u8
}

#[derive(Clone, Copy, PartialEq)]
enum Stage {
    Idle,
    Judging,
    Acting(Option<Refusal>),
    /// So many clocks of the pause have passed.
    Pausing(u8),
    Waiting,
    Transferring,
    Replying,
}

/// The function in hand.
#[derive(Clone, Copy, Default)]
struct InHand {
    port: usize,
    function: Arrival,
    has_failed: bool,
    is_recorded: bool,
    has_transferred: bool,
}

pub struct LogicModel {
    settings: DsuSettings,
    /// The mechanics' lines in this clock.
    mechanics: FromMechanics,
    to_mechanics: ToMechanics,
    ports: [Port; 2],
    /// The port that has the drive.
    owner: Option<usize>,
    stage: Stage,
    in_hand: InHand,

    flags: Flags,
    echo: u16,
    maintenance: u16,
    /// Statuses 5 and 6.
    record: [u16; 2],
    /// The last data field's, while they are valid.
    syndromes: Option<[u64; HEADS]>,

    heads: HeadLines,
    position: Position,
    /// The clocks for which an index may still be the old spindle's.
    changing_unit: u8,
    /// The clocks for which marks are still ignored.
    settling: u64,
    field: Field,
    transfer: Transfer,
    ring: [u16; RING_PARCELS],
}

/// What the function in hand does beyond the logic's registers in one clock.
#[derive(Default)]
struct Acts {
    sends: FromDsu,
    order: Order,
    /// The parcel that the field takes.
    gives: Option<u16>,
    changes_unit: bool,
    changes_head: bool,
}

impl LogicModel {
    pub fn new(settings: &DsuSettings) -> Self {
        Self {
            settings: *settings,
            mechanics: FromMechanics::default(),
            to_mechanics: ToMechanics::default(),
            ports: Default::default(),
            owner: None,
            stage: Stage::Idle,
            in_hand: InHand::default(),
            flags: Flags::default(),
            echo: 0,
            maintenance: 0,
            record: [0; 2],
            syndromes: None,
            heads: HeadLines::default(),
            position: Position::new(&settings.layout()),
            changing_unit: 0,
            settling: 0,
            field: Field::new(settings.layout(), settings.code),
            transfer: Transfer::default(),
            ring: [0; RING_PARCELS],
        }
    }

    #[inline]
    pub fn clock(&mut self, pins: &DsuInputs) -> DsuOutputs {
        self.mechanics = pins.bundle(0);
        self.to_mechanics.order = 0;
        let is_resetting = self.is_resetting();
        let mut acts = Acts::default();
        if self.has_work() {
            self.work(&mut acts);
        }

        self.position.clock(self.heads.tick);
        self.position.is_known &= !acts.changes_unit && self.changing_unit == 0;
        self.changing_unit = match acts.changes_unit {
            true => UNIT_CHANGE_CLOCKS,
            false => self.changing_unit.saturating_sub(1),
        };
        self.settling = match acts.changes_unit || acts.changes_head {
            true => self.settings.clocks(HEAD_SETTLE_NS),
            false => self.settling.saturating_sub(1),
        };
        self.heads.clock(pins.bundle(0), true);

        let mut outputs = DsuOutputs::default();
        if pins.reset {
            self.ring = std::mem::replace(self, Self::new(&self.settings.clone())).ring;
            return outputs;
        }
        for number in 0..self.ports.len() {
            self.ports[number].sample(pins.bundle(number));
            let mut lines = FromDsu::default();
            if number == self.in_hand.port {
                lines = acts.sends;
            }
            lines.ready = self.is_enabled(number) && !is_resetting;
            outputs.set_bundle(number, lines);
        }
        outputs.set_bundle(0, self.field.pins);
        outputs.set_bundle(0, self.to_mechanics);
        outputs
    }

    #[inline]
    fn has_work(&self) -> bool {
        self.stage != Stage::Idle || !self.ports.iter().all(Port::is_at_rest)
    }

    pub fn rest(&self) -> Option<u64> {
        (!self.has_work() && self.changing_unit == 0 && self.settling == 0).then_some(1)
    }

    pub fn lose_position(&mut self) {
        self.position.is_known = false;
    }

    #[inline]
    fn is_dd49(&self) -> bool {
        self.settings.kind == DsuKind::Dd49
    }

    #[inline]
    fn is_enabled(&self, port: usize) -> bool {
        self.mechanics.port_enabled >> port & 1 != 0
    }

    fn argument(&self) -> u16 {
        self.in_hand.function.bus_out
    }

    /// Whether this is a clock of a DD-49's reset sequence.
    #[inline]
    fn is_resetting(&self) -> bool {
        matches!(self.stage, Stage::Pausing(_) | Stage::Waiting)
            && self.in_hand.function.code == code::RESET
            && !self.in_hand.has_failed
            && self.is_dd49()
    }

    fn work(&mut self, acts: &mut Acts) {
        let sights = [0, 1].map(|number| {
            let is_served = self.stage != Stage::Idle && self.in_hand.port == number;
            let is_enabled = self.is_enabled(number);
            self.ports[number].look(is_enabled, is_served)
        });
        let intruder = self.ports[self.in_hand.port].held;
        self.stage = match (self.stage, intruder) {
            (Stage::Idle, _) => self.pick(),
            (Stage::Judging, _) => Stage::Acting(self.judge()),
            (Stage::Acting(refusal), _) => self.act(refusal, acts),
            (Stage::Replying, _) => self.reply(acts),
            (_, Some(intruder)) => self.give_way(intruder, acts),
            (Stage::Pausing(clocks), None) => self.pause(clocks),
            (Stage::Waiting, None) => self.await_the_heads(),
            (Stage::Transferring, None) => match sights[self.in_hand.port] {
                Sight::Parcel(parcel) => self.serve_transfer(Some(parcel), acts),
                _ => self.serve_transfer(None, acts),
            },
        };
        for (port, sight) in self.ports.iter_mut().zip(sights) {
            port.keep(sight);
        }
        let tick = self.heads.tick.map(|tick| tick.data);
        self.field.clock(tick, acts.gives, acts.order);
    }

    fn pick(&mut self) -> Stage {
        let mut ports = self.ports.iter_mut().enumerate();
        let Some((port, function)) = ports.find_map(|(n, port)| Some((n, port.held.take()?)))
        else {
            return Stage::Idle;
        };
        self.in_hand = InHand {
            port,
            function,
            ..InHand::default()
        };
        self.to_mechanics.argument = function.bus_out;
        Stage::Judging
    }

    fn act(&mut self, refusal: Option<Refusal>, acts: &mut Acts) -> Stage {
        let Arrival { code, bus_out, .. } = self.in_hand.function;
        let is_status = matches!(code, code::STATUS | code::GENERAL_STATUS);
        if !is_status && refusal != Some(Refusal::TurnedAway) {
            (self.record, self.in_hand.is_recorded) = ([code.into(), bus_out], true);
        }
        self.in_hand.has_failed = refusal.is_some();
        match refusal {
            Some(Refusal::Flagged(flag)) => self.flags.set(flag),
            Some(_) => {}
            None if matches!(code, code::READ | code::WRITE) => return self.start_transfer(),
            None => self.obey(code, bus_out, acts),
        }
        Stage::Pausing(0)
    }

    fn obey(&mut self, code: u8, argument: u16, acts: &mut Acts) {
        match code {
            code::SELECT | code::TAKE_OVER => {
                (self.owner, self.maintenance) = (Some(self.in_hand.port), 0);
                if !self.is_dd49() {
                    let unit = (argument & 3) as u8;
                    acts.changes_unit =
                        std::mem::replace(&mut self.to_mechanics.unit, unit) != unit;
                }
            }
            code::RELEASE => (self.owner, self.maintenance) = (None, 0),
            code::ECHO => self.echo = argument,
            code::HEAD => self.load_head(acts),
            code::SEEK => self.to_mechanics.order = order::SEEK,
            code::RETURN_TO_ZERO => self.to_mechanics.order = order::RETURN_TO_ZERO,
            code::CLEAR_FAULTS => {
                (self.flags, self.to_mechanics.order) = (Flags::default(), order::CLEAR_FAULTS);
            }
            code::RESET => {
                (self.flags, self.echo, self.syndromes, self.maintenance) = Default::default();
                self.to_mechanics.order = order::RESET;
            }
            code::DIAGNOSTIC if argument & TEST_BITS != 0 => {
                self.to_mechanics.order = order::DIAGNOSE;
            }
            code::DIAGNOSTIC => self.maintenance = argument & MAINTENANCE_BITS,
            _ => {}
        }
    }

    fn load_head(&mut self, acts: &mut Acts) {
        let head = head_in(self.argument());
        acts.changes_head = std::mem::replace(&mut self.to_mechanics.head, head) != head;
    }

    fn pause(&mut self, clocks: u8) -> Stage {
        if self.is_resetting() {
            self.ring[usize::from(clocks)] = 0;
        }
        let moves_heads = matches!(
            self.in_hand.function.code,
            code::SEEK | code::RESET | code::RETURN_TO_ZERO
        );
        match clocks + 1 {
            PAUSE_CLOCKS if moves_heads && !self.in_hand.has_failed => Stage::Waiting,
            PAUSE_CLOCKS => Stage::Replying,
            clocks => Stage::Pausing(clocks),
        }
    }

    fn await_the_heads(&mut self) -> Stage {
        let is_overlapped = !self.is_dd49()
            && self.in_hand.function.code == code::SEEK
            && self.argument() & dd39::OVERLAPPED != 0;
        self.in_hand.has_failed = self.mechanics.seek_error || !self.mechanics.spinning;
        match self.in_hand.has_failed || self.mechanics.on_cylinder || is_overlapped {
            true => Stage::Replying,
            false => Stage::Waiting,
        }
    }

    /// Ends the function in hand, since its port has sent another.
    fn give_way(&mut self, intruder: Arrival, acts: &mut Acts) -> Stage {
        acts.order = Order::Stop;
        if intruder.code == code::RESET && !intruder.has_bad_code && !intruder.has_bad_bus {
            return Stage::Idle;
        }
        self.ports[self.in_hand.port].held = None;
        self.flags.set(Flag::FunctionLost);
        self.in_hand.has_failed = true;
        Stage::Replying
    }

    fn reply(&mut self, acts: &mut Acts) -> Stage {
        let it = self.in_hand;
        let argument = self.argument();
        let (error, status_ready, bus_in) = match it.function.code {
            _ if it.has_failed => (true, true, self.general_status()),
            code::RESET if self.is_dd49() => (true, false, self.general_status()),
            code::SELECT | code::GENERAL_STATUS | code::RESET.. => {
                (false, true, self.general_status())
            }
            code::STATUS => (false, true, self.status_word()),
            _ => (false, false, argument),
        };
        acts.sends = cable::answer(status_ready, true, error, bus_in);
        if it.function.code == code::DIAGNOSTIC && !it.has_failed && argument & TEST_BITS == 0 {
            acts.sends.bus_in_parity ^= bit(argument, 0);
            acts.sends.status_parity ^= bit(argument, 1);
        }
        self.record[0] |= u16::from(it.is_recorded && it.has_failed) << 4;
        if it.has_transferred {
            self.load_head(acts);
        }
        self.ports[it.port].linger();
        Stage::Idle
    }
}
