//! The Dandelion's reference model, from *DiskDlion.dfn* and `docs/cores/dandelion-timing.md`.
//!
//! It is split as Xerox split the controller. The [`Board`] is the registers and the cable logic,
//! which work in every clock. The *channel* is what was microcode, written as `async` functions:
//! `channel` runs programs, `transfer` a run of sectors and `field` one field, all made of the
//! `steps` of the timing page.

mod board;
mod channel;
mod field;
mod mfm;
mod nrz;
mod steps;
mod transfer;
mod wishbone;

use std::cell::RefCell;
use std::rc::Rc;

use headstack_spec::dandelion::Settings;
use headstack_spec::dandelion::ports::{Dandelion, Inputs, NRZ_CLOCK, Outputs};

use crate::bench::{Edge, Model, Process, Referee};
use board::Board;
use channel::Channel;
use nrz::NrzDomain;
pub use wishbone::DandelionBridge;

/// The Dandelion core, one edge at a time.
pub struct DandelionModel {
    settings: Settings,
    board: Rc<RefCell<Board>>,
    channel: Process<Outputs>,
    nrz: NrzDomain,
}

impl DandelionModel {
    /// A core just out of reset.
    pub fn new(settings: Settings) -> Self {
        let board = Rc::new(RefCell::new(Board::new(&settings)));
        Self {
            settings,
            channel: Channel::start(&settings, &board),
            board,
            nrz: NrzDomain::default(),
        }
    }

    /// Decides from the values held in one clock what shows in the next.
    #[inline]
    fn clock(&mut self, inputs: &Inputs, nrz: NrzDomain, referee: &mut Referee<Outputs>) {
        if inputs.reset {
            *self.board.borrow_mut() = Board::new(&self.settings);
            self.channel = Channel::start(&self.settings, &self.board);
            return;
        }
        let events = self.board.borrow_mut().begin_clock(inputs, nrz);
        match events {
            Some(events) => self.channel.clock(events, referee),
            None => self.channel = Channel::start(&self.settings, &self.board),
        }
        self.board.borrow_mut().end_clock(inputs);
    }
}

impl Model for DandelionModel {
    type Ports = Dandelion;

    #[inline]
    fn edge(&mut self, edge: Edge, inputs: &Inputs, referee: &mut Referee<Outputs>) -> Outputs {
        // When both clocks rise together, each domain sees the other as it was.
        let nrz = self.nrz;
        if edge.rises(NRZ_CLOCK) {
            self.nrz.clock(inputs, self.board.borrow().nrz_outgoing());
        }
        if edge.main_rises() {
            self.clock(inputs, nrz, referee);
        }
        Outputs {
            nrz_write_clock: !edge.is_high(NRZ_CLOCK),
            nrz_write_data: self.nrz.write_data,
            ..self.board.borrow().pins
        }
    }

    fn rest(&self) -> Option<u64> {
        self.board.borrow().rest()
    }
}
