//! The steps that the channel takes, one at a time (timing page, "Steps").
//!
//! Each function is called in the last clock of the step before, and returns in its own last clock.

use std::cell::{RefCell, RefMut};
use std::rc::Rc;

use headstack_spec::dandelion::ports::Outputs;
use headstack_spec::dandelion::timing::CHANNEL_LATENCY;
use headstack_spec::dandelion::{control, status};

use super::board::{Board, Flags, Now, event, when};
use crate::bench::{Waits, Window};

/// The model's only window. Xerox's microcode shared a processor, and took as long as it took.
static LATENCY: Window<Outputs> = Window {
    name: "channel latency",
    bounds: CHANNEL_LATENCY,
    typical: *CHANNEL_LATENCY.start(),
    cue: |pins| pins.mem_request || pins.control_loaded || pins.irq,
};

/// A real word address. Whatever steps one wraps within its page.
#[derive(Clone, Copy, Default)]
pub struct Address(pub u32);

impl Address {
    pub fn plus(self, words: u32) -> Self {
        self.in_page((self.0 + words) as u16)
    }

    /// The word of this page that the operand's low byte names.
    pub fn in_page(self, operand: u16) -> Self {
        Self(self.0 & !0xFF | u32::from(operand & 0xFF))
    }

    /// The word of this bank that the operand names.
    pub fn in_bank(self, operand: u16) -> Self {
        Self(self.0 & !0xFFFF | u32::from(operand))
    }
}

/// The channel's hold on the board.
pub struct Steps {
    pub board: Rc<RefCell<Board>>,
    pub waits: Rc<Waits<Outputs>>,
    pub hold_clocks: u64,
}

impl Steps {
    pub fn board(&self) -> RefMut<'_, Board> {
        self.board.borrow_mut()
    }

    pub fn now(&self) -> Now {
        self.board.borrow().now
    }

    pub fn is_sa1000(&self) -> bool {
        self.now().status & status::SA1000 != 0
    }

    /// Waits for the clock before a step's first.
    pub async fn begin(&self) {
        self.waits.window(&LATENCY).await;
    }

    /// Lies dormant until the host has work.
    pub async fn wake(&self) {
        self.waits.until(event::START).await;
        self.board().running = true;
    }

    pub async fn read(&self, address: Address) -> u16 {
        self.begin().await;
        self.access(address, None).await;
        self.board().read_data
    }

    pub async fn write(&self, address: Address, word: u16) {
        self.begin().await;
        self.access(address, Some(word)).await;
    }

    /// Writes a status. A host that asked for a start before now will see it, and know what to do.
    pub async fn post(&self, address: Address, status: u16) {
        self.begin().await;
        self.board().restart = false;
        self.access(address, Some(status)).await;
    }

    async fn access(&self, address: Address, write: Option<u16>) {
        self.board().request(address.0, write);
        self.waits.next_clock().await;
        self.waits.until(event::ACKNOWLEDGED).await;
    }

    /// Loads a control word, leaving the flags, and waits for its wake-up condition.
    pub async fn freeze(&self, word: u16) {
        self.begin().await;
        self.board().load_control(word);
        self.wake_up_after(0).await;
    }

    /// The same, clearing the flags.
    pub async fn find(&self, word: u16) {
        self.begin_afresh(word).await;
        self.wake_up_after(0).await;
    }

    /// The same, holding the word for long enough to make half of a step pulse.
    pub async fn send(&self, word: u16) {
        self.begin_afresh(word).await;
        self.wake_up_after(self.hold_clocks).await;
    }

    /// Begins a step by loading a control word and clearing the flags.
    pub async fn begin_afresh(&self, word: u16) {
        self.begin().await;
        let mut board = self.board();
        board.load_control(word);
        board.flags = Flags::default();
    }

    async fn wake_up_after(&self, clocks: u64) {
        for _ in 0..=clocks {
            self.waits.next_clock().await;
        }
        self.waits.until(event::WAKE_UP).await;
    }

    pub async fn interrupt(&self, mask: u16) {
        self.begin().await;
        self.board().pins.irq = true;
        self.board().pins.irq_mask = mask;
        self.waits.next_clock().await;
    }

    /// Loads the stop word, and returns in the first dormant clock.
    pub async fn stop(&self, word: u16) {
        self.begin().await;
        let restart = when(self.board().restart, control::FIRMWARE_ENABLE);
        self.board().load_control(word | restart);
        self.board().running = false;
        self.waits.next_clock().await;
    }
}
