//! How the firmware takes its steps, and how its tasks take turns.
//!
//! A task that waits for a step stops them all, as there is one processor. A task that *yields*
//! stops only itself.

use std::cell::{Cell, RefCell, RefMut};
use std::convert::Infallible;
use std::future::{Future, poll_fn};
use std::pin::Pin;
use std::rc::Rc;
use std::task::Poll;

use headstack_spec::xy751::ports::Outputs;
use headstack_spec::xy751::timing::{FIRMWARE_LATENCY, SELF_TEST, SELF_TEST_RUN};

use crate::bench::{Waits, Window};
use crate::xy751::model::board::step::{Order, Snapshot};
use crate::xy751::model::board::{ALARM, Board};

pub const TYPICAL_LATENCY: u64 = 40;

/// The manual does not say how long the 8031 took over anything.
static LATENCY: Window<Outputs> = Window {
    name: "firmware latency",
    bounds: FIRMWARE_LATENCY,
    typical: TYPICAL_LATENCY,
    cue: |pins| pins.trace_step != 0,
};

static TESTING: Window<Outputs> = Window {
    name: "self test",
    bounds: SELF_TEST,
    typical: SELF_TEST_RUN,
    cue: |pins| pins.trace_step != 0,
};

/// The firmware's hold on the board.
pub struct Processor {
    board: Rc<RefCell<Board>>,
    waits: Rc<Waits<Outputs>>,
    snapshot: Cell<Snapshot>,
    next_window: Cell<&'static Window<Outputs>>,
    yielded: Cell<bool>,
}

impl Processor {
    pub fn new(board: Rc<RefCell<Board>>, waits: Rc<Waits<Outputs>>) -> Self {
        Self {
            board,
            waits,
            snapshot: Cell::default(),
            next_window: Cell::new(&LATENCY),
            yielded: Cell::new(false),
        }
    }

    /// For the buffer, and the results of an idle engine.
    pub fn board(&self) -> RefMut<'_, Board> {
        self.board.borrow_mut()
    }

    /// The latest snapshot.
    #[inline]
    pub fn seen(&self) -> Snapshot {
        self.snapshot.get()
    }

    /// Takes a step that is not timed. It is called in the last clock of the step before, and
    /// returns in its own.
    pub async fn step(&self, order: Order) {
        let next = match order {
            Order::SelfTest => &TESTING,
            _ => &LATENCY,
        };
        self.waits.window(self.next_window.replace(next)).await;
        self.board().order = Some(order);
        self.waits.next_clock().await;
    }

    /// Takes a timed step, and a snapshot at its end.
    pub async fn timed(&self, order: Order, nanoseconds: u64) {
        self.step(order).await;
        if nanoseconds > 0 {
            self.set_alarm(nanoseconds);
            self.waits.next_clock().await;
            self.waits.until(ALARM).await;
        }
        self.snapshot.set(self.board().snapshot());
    }

    fn set_alarm(&self, nanoseconds: u64) {
        let mut board = self.board();
        board.alarm = board.now + board.settings.clocks(nanoseconds);
    }

    pub async fn sample(&self) {
        self.timed(Order::Pause, 0).await;
    }

    /// Runs a task until it yields.
    pub async fn run(&self, mut task: Pin<&mut impl Future<Output = Infallible>>) {
        poll_fn(|context| {
            let Poll::Pending = task.as_mut().poll(context);
            match self.yielded.take() {
                true => Poll::Ready(()),
                false => Poll::Pending,
            }
        })
        .await;
    }

    /// Resumes at the task's next turn.
    pub async fn yield_turn(&self) {
        let mut yields = true;
        poll_fn(|_| {
            self.yielded.set(yields);
            match std::mem::take(&mut yields) {
                true => Poll::Pending,
                false => Poll::Ready(()),
            }
        })
        .await;
    }

    pub async fn wait_until(&self, condition: impl Fn() -> bool) {
        while !condition() {
            self.yield_turn().await;
        }
    }

    /// A time limit that starts now.
    pub fn limit(&self, milliseconds: u16) -> Limit {
        Limit {
            from: self.seen().time,
            milliseconds,
        }
    }

    pub fn has_run_out(&self, limit: Limit) -> bool {
        self.seen().time.wrapping_sub(limit.from) >= limit.milliseconds
    }
}

#[derive(Clone, Copy)]
pub struct Limit {
    from: u16,
    milliseconds: u16,
}
