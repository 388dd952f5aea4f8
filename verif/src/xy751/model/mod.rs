//! The 751's reference model, from its *User's Manual* and the three pages in `docs/cores/`.
//!
//! It is split as Xylogics split the controller (§9.1). The [`Board`] is what were the custom chips:
//! engines that work in every clock. The [`firmware`] is what the 8031 ran, written as `async`
//! functions. It commands the engines one step at a time, and knows them only by a snapshot.

mod board;
mod ecc;
mod firmware;
mod wishbone;

use std::cell::RefCell;
use std::rc::Rc;

use headstack_spec::xy751::Settings;
use headstack_spec::xy751::ports::{Inputs, Outputs, Xy751};

use crate::bench::{Edge, Model, Process, Referee};
use board::Board;
use firmware::Parameters;
pub use wishbone::Xy751Bridge;

/// The 751 core, one edge at a time.
pub struct Xy751Model {
    board: Rc<RefCell<Board>>,
    /// In the RAM that had a battery, so a reset leaves them (§8.10.4).
    parameters: Rc<RefCell<Parameters>>,
    firmware: Process<Outputs>,
}

impl Xy751Model {
    /// A core at power-up.
    pub fn new(settings: Settings) -> Self {
        let board = Rc::new(RefCell::new(Board::new(settings)));
        let parameters = Rc::new(RefCell::new(Parameters::new(&settings)));
        Self {
            firmware: firmware::start(&board, &parameters),
            board,
            parameters,
        }
    }

    /// Decides from the values held in one clock what shows in the next.
    #[inline]
    fn clock(&mut self, inputs: &Inputs, referee: &mut Referee<Outputs>) {
        if self.board.borrow().is_reset(inputs) {
            self.board.borrow_mut().reset(inputs);
            self.firmware = firmware::start(&self.board, &self.parameters);
            return;
        }
        let events = self.board.borrow().events();
        self.firmware.clock(events, referee);
        self.board.borrow_mut().clock(inputs);
    }
}

impl Model for Xy751Model {
    type Ports = Xy751;

    #[inline]
    fn edge(&mut self, edge: Edge, inputs: &Inputs, referee: &mut Referee<Outputs>) -> Outputs {
        // A drive's edge that falls on the main clock's is too late for it.
        if edge.main_rises() {
            self.clock(inputs, referee);
        }
        let mut board = self.board.borrow_mut();
        board.drive_edges(edge, inputs);
        board.outputs(edge, inputs)
    }

    #[inline]
    fn followed(inputs: &Inputs) -> u64 {
        let iack = inputs.vme_as_i && inputs.vme_iackin;
        u64::from(inputs.vme_bgin) << 1 | u64::from(iack)
    }

    fn rest(&self) -> Option<u64> {
        let has_none = self
            .board
            .borrow()
            .has_had_no_work_for(4 * firmware::ROUND_CLOCKS);
        has_none.then_some(firmware::ROUND_CLOCKS)
    }

    fn skip(&mut self, clocks: u64) {
        self.board.borrow_mut().skip(clocks);
    }
}
