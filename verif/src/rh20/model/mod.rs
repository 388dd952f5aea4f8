//! The reference model of the RH20 and of its MBox channel.
//!
//! It follows section 3 of the *RH20 Unit Description*, at the clocks that
//! `docs/cores/rh20-timing.md` gives. There are no windows.
//!
//! | File | Manual |
//! |---|---|
//! | `ebus` | §3.1.1 to §3.1.8: the EBus commands |
//! | `file` | §3.1.9: the command file |
//! | `control_bus` | §3.1.10 and §3.1.11: a Massbus control bus cycle |
//! | `transfer` | §3.2: a transfer's life, and its data path |
//! | `cbus` | §2.1.3 and §3.2.1: the controller's turns on the CBus |
//! | `channel` | §2.6 and §2.7: the MBox's side |

mod cbus;
mod channel;
mod control_bus;
mod controller;
mod ebus;
mod file;
mod transfer;
mod wishbone;

use headstack_spec::rh20::Settings;
use headstack_spec::rh20::channel::SELECT_ORDER;
use headstack_spec::rh20::ports::{BareInputs, BareOutputs, BareRh20, Inputs, Outputs, Rh20};

use super::lines::{FromChannel, FromDrives, FromEbox, Group, ToDrives, ToEbox, Turn, Wiring};
use crate::bench::{Edge, Model, Referee};
pub use cbus::Cycle;
pub use channel::{Channel, ChannelInputs};
use controller::Controller;
pub use wishbone::{COMMANDS, Rh20Bridge};

/// The controller alone.
pub struct BareModel(Controller);

impl BareModel {
    pub fn new(settings: &Settings) -> Self {
        Self(Controller::new(settings))
    }
}

impl Model for BareModel {
    type Ports = BareRh20;

    #[inline]
    fn edge(&mut self, _: Edge, pins: &BareInputs, _: &mut Referee<BareOutputs>) -> BareOutputs {
        let mut outputs = step(&mut self.0, pins, Turn::of(pins), &FromChannel::of(pins));
        self.0.cbus_lines().onto(&mut outputs);
        outputs
    }
}

/// The controller and its channel, with a CBus cycle in every clock.
pub struct Rh20Model {
    controller: Controller,
    channel: Channel,
    /// The place in [`SELECT_ORDER`].
    cycle: usize,
}

impl Rh20Model {
    pub fn new(settings: &Settings) -> Self {
        Self {
            controller: Controller::new(settings),
            channel: Channel::default(),
            cycle: 0,
        }
    }
}

impl Model for Rh20Model {
    type Ports = Rh20;

    #[inline]
    fn edge(&mut self, _: Edge, pins: &Inputs, _: &mut Referee<Outputs>) -> Outputs {
        let turn = Turn {
            tick: true,
            select: SELECT_ORDER[self.cycle] == pins.slot,
        };
        let from_channel = self.channel.to_controller();
        if pins.reset {
            (self.channel, self.cycle) = Default::default();
        } else {
            self.channel.clock(&ChannelInputs {
                number: pins.slot,
                ept_page: pins.ept_page,
                ebus_reset: self.controller.sees_ebus_reset(),
                turn,
                cbus: self.controller.cbus_lines(),
                memory: Group::of(pins),
            });
            self.cycle = (self.cycle + 1) % SELECT_ORDER.len();
        }
        let mut outputs = step(&mut self.controller, pins, turn, &from_channel);
        self.channel.to_memory().onto(&mut outputs);
        outputs
    }

    fn rest(&self) -> Option<u64> {
        let is_at_rest = self.controller.is_at_rest() && self.channel.is_at_rest();
        is_at_rest.then_some(SELECT_ORDER.len() as u64)
    }
}

/// Clocks the controller, and gives the outputs that both kinds of core have.
#[inline]
fn step<I, O: Default>(controller: &mut Controller, pins: &I, turn: Turn, cbus: &FromChannel) -> O
where
    Wiring: Group<I>,
    FromEbox: Group<I>,
    FromDrives: Group<I>,
    ToEbox: Group<O>,
    ToDrives: Group<O>,
{
    let (wiring, ebus, massbus) = (Group::of(pins), Group::of(pins), Group::of(pins));
    controller.clock(&wiring, &ebus, &massbus, turn, cbus);
    let mut outputs = O::default();
    controller.ebus_lines().onto(&mut outputs);
    controller.massbus_lines().onto(&mut outputs);
    outputs
}

/// The value of the field that `mask` covers.
#[inline]
fn field(word: u64, mask: u64) -> u64 {
    (word & mask) >> mask.trailing_zeros()
}

/// `value`, moved into the field that `mask` covers.
#[inline]
fn placed(value: impl Into<u64>, mask: u64) -> u64 {
    value.into() << mask.trailing_zeros() & mask
}
