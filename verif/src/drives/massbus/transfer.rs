//! A drive's side of the data bus, from a data command to the fall of OCC.

use std::mem::replace;

use headstack_media::Error;
use headstack_spec::massbus::error::{INCOMPLETE, PARITY, TIMING, WRITE_CLOCK};

use super::BusFaults;
use super::lines::{ControllerLines, Word};
use super::mechanism::{Block, Mechanism, Next};
use crate::drives::{NEVER, NS, US};

// All three are substitutes.
const RUN_TIME_OUT: u64 = 20_000 * US;
/// From an error that ends a transfer to its EBL.
const ABORT_TIME: u64 = 2 * US;
const EBL_TIME: u64 = 1500 * NS;

/// Each lasts until the transfer is next due.
enum Phase {
    AwaitingRun,
    Finding,
    Moving(Moving),
    /// These errors are about to end it.
    Failing(u16),
    Aborting,
    EndOfBlock {
        is_last: bool,
    },
    Over,
}

/// A block on its way.
struct Moving {
    block: Block,
    /// The SCLKs that have risen.
    clocks: usize,
    sclk: bool,
    received: Vec<u32>,
}

impl Moving {
    fn awaits_wclk(&self) -> bool {
        self.block.sent.is_none() && self.received.len() < self.clocks
    }
}

/// What the data bus is being used for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Traffic {
    #[default]
    None,
    Read,
    Write {
        awaits_wclk: bool,
    },
}

pub struct Transfer {
    phase: Phase,
    pub due: u64,
    /// The SCLKs of all its blocks so far.
    clocks: usize,
    bad_parity_at: Option<usize>,
    abort_at: Option<usize>,
    /// What a read has put on the lines.
    pub sent: Option<Word>,
    /// EXC: once raised, it stays to the end.
    pub exception: bool,
    /// Errors that the drive has yet to take.
    pub errors: u16,
}

impl Transfer {
    pub fn new(now: u64, faults: &mut BusFaults) -> Self {
        Self {
            phase: Phase::AwaitingRun,
            due: now + RUN_TIME_OUT,
            clocks: 0,
            bad_parity_at: faults.bad_data_parity_at.take(),
            abort_at: faults.abort_at.take(),
            sent: None,
            exception: false,
            errors: 0,
        }
    }

    /// One whose command cannot be carried out. It must still give an EBL (table 2-2).
    pub fn refused(now: u64) -> Self {
        let mut transfer = Self::new(now, &mut BusFaults::default());
        transfer.abort(now, 0);
        transfer
    }

    /// Has a timing error take the place of the next SCLK.
    pub fn mistime(&mut self) {
        self.abort_at = Some(self.clocks);
    }

    pub fn is_over(&self) -> bool {
        matches!(self.phase, Phase::Over)
    }

    pub fn sclk(&self) -> bool {
        matches!(self.phase, Phase::Moving(Moving { sclk: true, .. }))
    }

    pub fn ebl(&self) -> bool {
        matches!(self.phase, Phase::EndOfBlock { .. })
    }

    pub fn traffic(&self) -> Traffic {
        match &self.phase {
            Phase::Moving(moving) if moving.block.sent.is_some() => Traffic::Read,
            Phase::Moving(moving) => Traffic::Write {
                awaits_wclk: moving.awaits_wclk(),
            },
            _ => Traffic::None,
        }
    }

    /// Does all that is due by `now`, while RUN was as given.
    pub fn advance(
        &mut self,
        now: u64,
        run: bool,
        mechanism: &mut dyn Mechanism,
    ) -> Result<(), Error> {
        while self.due <= now {
            let at = self.due;
            match replace(&mut self.phase, Phase::Over) {
                Phase::AwaitingRun => self.abort(at, INCOMPLETE),
                Phase::Finding => self.find(mechanism.next(at)?),
                Phase::Moving(moving) => self.clock(at, moving, mechanism),
                Phase::Failing(errors) => self.abort(at, errors),
                Phase::Aborting => self.enter(Phase::EndOfBlock { is_last: true }, at + EBL_TIME),
                Phase::EndOfBlock { is_last } if run && !is_last => self.enter(Phase::Finding, at),
                Phase::EndOfBlock { .. } | Phase::Over => self.due = NEVER,
            }
        }
        Ok(())
    }

    /// Heeds RUN, and a rise of WCLK.
    pub fn follow(
        &mut self,
        now: u64,
        lines: &ControllerLines,
        wclk_rose: bool,
        faults: &BusFaults,
        mechanism: &mut dyn Mechanism,
    ) {
        match &mut self.phase {
            Phase::AwaitingRun if faults.hung => self.due = NEVER,
            Phase::AwaitingRun if lines.run => self.enter(Phase::Finding, now),
            Phase::Moving(moving) if wclk_rose && moving.awaits_wclk() => {
                let word = lines.data.unwrap_or_default();
                moving.received.push(word.bits);
                if !word.is_good() || self.bad_parity_at == Some(self.clocks - 1) {
                    mechanism.note_data_parity();
                    self.raise(PARITY);
                }
            }
            _ => {}
        }
    }

    /// Ends at once, for INIT.
    pub fn abandon(self, mechanism: &mut dyn Mechanism) {
        if let Phase::Moving(moving) = self.phase {
            mechanism.abandon_block(&moving.received);
        }
    }

    fn enter(&mut self, phase: Phase, until: u64) {
        (self.phase, self.due) = (phase, until);
    }

    fn raise(&mut self, errors: u16) {
        self.errors |= errors;
        self.exception |= errors != 0;
    }

    fn abort(&mut self, now: u64, errors: u16) {
        self.errors |= errors;
        (self.exception, self.sent) = (true, None);
        self.enter(Phase::Aborting, now + ABORT_TIME);
    }

    fn find(&mut self, next: Next) {
        match next {
            Next::Wait(until) => self.enter(Phase::Finding, until),
            Next::Fail(at, errors) => self.enter(Phase::Failing(errors), at),
            Next::Block(block) => {
                let first = block.rises.first().copied().unwrap_or(block.ends_at);
                let moving = Moving {
                    block,
                    clocks: 0,
                    sclk: false,
                    received: Vec::new(),
                };
                self.enter(Phase::Moving(moving), first);
            }
        }
    }

    /// An edge of SCLK, or the end of the block.
    fn clock(&mut self, now: u64, mut moving: Moving, mechanism: &mut dyn Mechanism) {
        let next_rise = moving.block.rises.get(moving.clocks).copied();
        if replace(&mut moving.sclk, false) {
            let until = next_rise.unwrap_or(moving.block.ends_at);
            return self.enter(Phase::Moving(moving), until);
        }
        let mistimed = next_rise.is_some() && self.abort_at == Some(self.clocks);
        if mistimed || moving.awaits_wclk() {
            mechanism.abandon_block(&moving.received);
            return self.abort(now, if mistimed { TIMING } else { WRITE_CLOCK });
        }
        if next_rise.is_none() {
            self.raise(mechanism.end_block(&moving.received));
            self.sent = None;
            return self.enter(Phase::EndOfBlock { is_last: false }, now + EBL_TIME);
        }
        let spoilt = self.bad_parity_at == Some(self.clocks);
        self.sent = (moving.block.sent.as_ref()).map(|sent| Word::new(sent[moving.clocks], spoilt));
        (moving.sclk, moving.clocks, self.clocks) = (true, moving.clocks + 1, self.clocks + 1);
        let falls_at = now + moving.block.high;
        self.enter(Phase::Moving(moving), falls_at);
    }
}
