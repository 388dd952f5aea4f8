//! The firmware, as `docs/cores/xy751-firmware.md` and the manual's §9.2 to §9.4 give it.
//!
//! An IOPB passes through four tasks. [`intake`] fetches it. The [`executor`] chooses when it runs,
//! and does one of the [`commands`]; a [`transfer`] cuts itself into units, which wait in a [`ring`]
//! for the [`disk`] task. The [`finisher`] hands it back. This file is the kernel, which gives each
//! task its turn on the one [`processor`].

mod commands;
mod disk;
mod drive;
mod executor;
mod finisher;
mod intake;
mod iopb;
mod parameters;
mod processor;
mod ring;
mod transfer;

use std::cell::{Cell, RefCell};
use std::collections::VecDeque;
use std::convert::Infallible;
use std::pin::pin;
use std::rc::Rc;

use headstack_spec::xy751::code;
use headstack_spec::xy751::ports::Outputs;
use headstack_spec::xy751::timing::RESET_NS;

use super::board::step::Order;
use super::board::{Board, dma};
use crate::bench::Process;
use drive::{Chosen, Known, Track};
use iopb::{Chain, Iopb};
pub use parameters::Parameters;
use processor::Processor;
use ring::Ring;

/// Drives are numbered 0 to 7 (§2.9.1).
const UNITS: usize = 8;
/// The turns after which the kernel has served every task, and their length when none has work.
const TURNS: u64 = 4;
pub const ROUND_CLOCKS: u64 = TURNS * processor::TYPICAL_LATENCY;

/// What went wrong is a completion code (table 6-2).
type Outcome<T = ()> = Result<T, u8>;

/// The firmware, from a reset.
pub fn start(board: &Rc<RefCell<Board>>, parameters: &Rc<RefCell<Parameters>>) -> Process<Outputs> {
    let (board, parameters) = (Rc::clone(board), Rc::clone(parameters));
    Process::new(|waits| async move {
        let processor = Processor::new(board, waits);
        let fatal = power_up(&processor, &parameters).await;
        let mut firmware = Firmware::new(&processor, &parameters, fatal);
        let mut by_host = false;
        loop {
            firmware.restart(by_host).await;
            firmware.kernel().await;
            (firmware, by_host) = (Firmware::new(&processor, &parameters, None), true);
        }
    })
}

/// §9.1.8. Gives any fatal code. The model's RAMs cannot fail their test.
async fn power_up(processor: &Processor, parameters: &RefCell<Parameters>) -> Option<u8> {
    processor.sample().await;
    if !processor.seen().skip_self_test {
        processor.step(Order::SelfTest).await;
    }
    let spoilt = parameters.borrow().checksum_is_spoilt;
    spoilt.then_some(code::FATAL_PARAMETER_CHECKSUM)
}

/// What the tasks share. A controller reset forgets it all, but for the parameters.
struct Firmware<'a> {
    processor: &'a Processor,
    parameters: &'a RefCell<Parameters>,
    pending_fatal: Cell<Option<u8>>,
    maintenance_active: Cell<bool>,
    dma_is_owned: Cell<bool>,

    /// The chain in hand from each queue.
    in_hand: RefCell<[Option<Chain>; 2]>,
    /// Whether a priority chain has more to come, which nothing may pass (§8.14.3).
    priority_is_awaited: Cell<bool>,
    /// The IOPBs that hold slots.
    slots: RefCell<Vec<Rc<Iopb>>>,
    /// Where they are on their way, each list with its oldest first.
    priority: RefCell<Option<Rc<Iopb>>>,
    waiting: RefCell<Vec<Rc<Iopb>>>,
    finished: RefCell<VecDeque<finisher::Finished>>,
    written: RefCell<VecDeque<Rc<Iopb>>>,

    chosen: Cell<Option<Chosen>>,
    known: [Cell<Known>; UNITS],
    /// Of the drive that is being run: its sectors, and the latest track found remapped, with its new one.
    track: Cell<drive::Sectors>,
    remap: Cell<Option<(Track, Track)>>,
    ring: RefCell<Ring>,
}

impl<'a> Firmware<'a> {
    fn new(
        processor: &'a Processor,
        parameters: &'a RefCell<Parameters>,
        fatal: Option<u8>,
    ) -> Self {
        Self {
            processor,
            parameters,
            pending_fatal: Cell::new(fatal),
            maintenance_active: Default::default(),
            dma_is_owned: Default::default(),
            in_hand: Default::default(),
            priority_is_awaited: Default::default(),
            slots: Default::default(),
            priority: Default::default(),
            waiting: Default::default(),
            finished: Default::default(),
            written: Default::default(),
            chosen: Default::default(),
            known: Default::default(),
            track: Default::default(),
            remap: Default::default(),
            ring: Default::default(),
        }
    }

    /// §3.3.1: a controller reset also releases every dual-ported drive.
    async fn restart(&self, by_host: bool) {
        self.processor.step(Order::Acknowledge).await;
        self.configure().await;
        self.deselect().await;
        if by_host {
            for unit in 0..UNITS as u8 {
                self.select(unit, false).await;
                self.release().await;
            }
            self.deselect().await;
            self.processor.timed(Order::Pause, RESET_NS).await;
        }
        // A board that has failed never looks ready.
        if let Some(code) = self.pending_fatal.get() {
            self.processor.step(Order::Fatal(code)).await;
        }
        self.processor.step(Order::Ready).await;
    }

    /// §9.2.1. Returns when the host asks for a reset.
    async fn kernel(&self) {
        let processor = self.processor;
        let mut disk = pin!(self.disk_task());
        let mut executor = pin!(self.executor());
        let mut intake = pin!(self.intake());
        let mut finisher = pin!(self.finisher());
        let mut turn = 0;
        loop {
            processor.sample().await;
            let seen = processor.seen();
            if seen.reset_request {
                return;
            }
            if seen.acfail {
                self.make_pending(code::FATAL_ACFAIL);
            }
            // §9.1.9: a write may finish its sector.
            if let Some(code) = self.pending_fatal.get().filter(|_| !seen.engaged) {
                return self.fail(code).await;
            }
            if !seen.corrector_busy {
                self.take_correction();
            }
            processor.run(disk.as_mut()).await;

            let seen = processor.seen();
            if !seen.closing && !seen.reset_request {
                match turn {
                    1 => processor.run(intake.as_mut()).await,
                    3 => processor.run(finisher.as_mut()).await,
                    _ => processor.run(executor.as_mut()).await,
                }
                turn = (turn + 1) % TURNS;
            }
        }
    }

    /// §6.5: only a controller reset clears a fatal error.
    async fn fail(&self, code: u8) {
        self.processor.step(Order::Fatal(code)).await;
        while !self.processor.seen().reset_request {
            self.processor.sample().await;
        }
    }

    fn make_pending(&self, code: u8) {
        self.pending_fatal
            .set(self.pending_fatal.get().or(Some(code)));
    }

    /// Leaves a fatal code for the kernel, and does no more.
    async fn give_up(&self, code: u8) -> Infallible {
        self.make_pending(code);
        loop {
            self.processor.yield_turn().await;
        }
    }

    async fn configure(&self) {
        let maintenance = self.maintenance_active.get();
        let configuration = self.parameters.borrow().configuration(maintenance);
        self.processor.step(Order::Configure(configuration)).await;
    }

    /// Waits until no task has any use for the DMA engine.
    async fn wait_for_dma(&self) {
        let is_free = || !self.dma_is_owned.get() && !self.processor.seen().dma_busy;
        self.processor.wait_until(is_free).await;
    }

    /// Has the DMA engine do a job, and gives the bytes that it brought to the firmware's own RAM.
    async fn transfer_by_dma(&self, job: dma::Job) -> Outcome<Vec<u8>> {
        let processor = self.processor;
        self.wait_for_dma().await;
        self.dma_is_owned.set(true);
        processor.step(Order::Move(job)).await;
        processor.yield_turn().await;
        processor.wait_until(|| !processor.seen().dma_busy).await;
        self.dma_is_owned.set(false);
        let dma = &mut processor.board().dma;
        dma.failure
            .map_or_else(|| Ok(std::mem::take(&mut dma.job.ram)), Err)
    }

    /// Always in words (§8.12).
    async fn read_memory(&self, address: u32, modifier: u8, length: u16) -> Outcome<Vec<u8>> {
        let job = dma::Job {
            address,
            modifier,
            length,
            ..Default::default()
        };
        self.transfer_by_dma(job).await
    }

    async fn write_memory(&self, address: u32, modifier: u8, ram: Vec<u8>) -> Outcome {
        let job = dma::Job {
            address,
            modifier,
            length: ram.len() as u16,
            to_memory: true,
            ram,
            ..Default::default()
        };
        self.transfer_by_dma(job).await.map(drop)
    }

    /// §9.3.7.
    async fn diagnostics(&self) {
        self.wait_for_dma().await;
        self.processor.step(Order::SelfTest).await;
        self.processor.yield_turn().await;
    }
}
