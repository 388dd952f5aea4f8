//! The slots, the arbiter, and the wires between them.

use super::Transfer;
use super::interrupter::Interrupter;
use super::master::Master;
use super::monitor::Monitor;
use super::timing::STROBE_REST;
use super::{Board, Cycle, Lines, Log, Memory, Reply, Violation};
use crate::bench::time::Picos;

const CPU_LEVEL: u8 = 3;

/// Where a board lies in the daisy chains, seen from the board under test.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    /// Nearer to slot 1, so it is served first.
    Upstream,
    Downstream,
}

/// A master.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Who {
    Cpu,
    /// The board under test.
    Board,
    /// One from [`Backplane::add_master`].
    Other(usize),
}

/// A board that a test has added.
enum Card {
    Master(Master),
    Interrupter(Interrupter),
}

impl Card {
    fn drives(&self) -> &Board {
        match self {
            Self::Master(master) => &master.drives,
            Self::Interrupter(interrupter) => &interrupter.drives,
        }
    }

    fn step(&mut self, now: Picos, lines: &Lines) {
        match self {
            Self::Master(master) => master.step(now, lines),
            Self::Interrupter(interrupter) => interrupter.step(now, lines),
        }
    }
}

/// Grants the highest level that asks.
#[derive(Default)]
struct Arbiter {
    grant: u8,
    /// When BBSY or a grant was last high.
    busy_at: Picos,
}

impl Arbiter {
    fn step(&mut self, now: Picos, lines: &Lines) {
        if lines.bbsy || self.grant != 0 {
            self.busy_at = now;
            // A reset may withdraw the request that a grant was meant for.
            self.grant &= if lines.bbsy { 0 } else { lines.requests };
        } else if lines.requests != 0 && now - self.busy_at >= STROBE_REST {
            self.grant = 1 << lines.requests.ilog2();
        }
    }
}

/// Everything on the bus but the board under test.
pub struct Backplane {
    arbiter: Arbiter,
    cpu: Master,
    cards: Vec<(Side, Card)>,
    memory: Memory,
    monitor: Monitor,
    log: Option<Log>,
    sysreset: bool,
    acfail: bool,
    /// What the board under test drives, and what all the others do.
    board: Board,
    others: Board,
    /// What the board under test sees.
    lines: Lines,
    idle: bool,
}

impl Backplane {
    /// An idle bus. The seed is for the memory's access times.
    pub fn new(seed: u64) -> Self {
        Self {
            arbiter: Arbiter::default(),
            cpu: Master::new(CPU_LEVEL, Vec::new()),
            cards: Vec::new(),
            memory: Memory::new(seed),
            monitor: Monitor::default(),
            log: None,
            sysreset: false,
            acfail: false,
            board: Board::default(),
            others: Board::default(),
            lines: Lines::default(),
            idle: false,
        }
    }

    /// Takes what the board drives after a clock, and gives what it then sees.
    #[inline]
    pub fn step(&mut self, now: Picos, board: &Board) -> Result<&Lines, Violation> {
        let board = board.enabled();
        if !self.idle || board != self.board {
            self.board = board;
            self.advance(now)?;
        }
        Ok(&self.lines)
    }

    /// Whether nothing will happen until the board's lines change.
    #[inline]
    pub fn idle(&self) -> bool {
        self.idle
    }

    /// What the board sees.
    pub fn lines(&self) -> &Lines {
        &self.lines
    }

    pub fn set_sysreset(&mut self, level: bool) {
        (self.sysreset, self.idle) = (level, false);
    }

    pub fn set_acfail(&mut self, level: bool) {
        (self.acfail, self.idle) = (level, false);
    }

    /// Has the CPU win the bus and run `cycle`. Its bus timer gives BERR after 16 µs.
    pub fn start(&mut self, cycle: Cycle) {
        self.cpu.cycles.push_back(cycle);
        (self.cpu.reply, self.idle) = (None, false);
    }

    /// The reply to the CPU's cycle, once, when it is wholly over.
    pub fn finished(&mut self) -> Option<Reply> {
        self.cpu.reply.take()
    }

    /// The highest level at which any board asks for an interrupt.
    pub fn highest_interrupt(&self) -> Option<u8> {
        self.lines.irq.checked_ilog2().map(|bit| bit as u8 + 1)
    }

    pub fn memory(&mut self) -> &mut Memory {
        &mut self.memory
    }

    /// Gives memory a cycle that the board holds out on another kind of bus, and logs it at its end.
    pub fn bypass(&mut self, now: Picos, cycle: Option<Cycle>) -> Option<Reply> {
        let (at, cycle, reply) = self.memory.serve(now, cycle)?;
        if let Some(log) = &mut self.log {
            log.transfers.push(Transfer {
                master: Who::Board,
                at,
                ended: now,
                cycle,
                reply: Some(reply),
            });
        }
        Some(reply)
    }

    /// Adds a master that asks at `level`, 0 to 3, and runs all of `cycles` in one tenure.
    pub fn add_master(&mut self, side: Side, level: u8, cycles: Vec<Cycle>) -> Who {
        self.add(side, Card::Master(Master::new(level, cycles)));
        Who::Other(self.cards.len() - 1)
    }

    /// Adds a board that asks for one interrupt at `level`, 1 to 7.
    pub fn interrupt(&mut self, side: Side, level: u8, vector: u8) {
        self.add(side, Card::Interrupter(Interrupter::new(level, vector)));
    }

    /// Starts an empty log.
    pub fn start_log(&mut self) {
        (self.log, self.idle) = (Some(Log::default()), false);
    }

    /// Ends the log.
    pub fn take_log(&mut self) -> Log {
        self.log.take().unwrap_or_default()
    }

    fn add(&mut self, side: Side, card: Card) {
        self.cards.push((side, card));
        self.idle = false;
    }

    fn advance(&mut self, now: Picos) -> Result<(), Violation> {
        let verdict = self.monitor.judge(now, &self.board, &self.others);

        let mut lines = self.shared_lines();
        self.memory.step(now, &lines, !self.cpu.drives.master);
        self.arbiter.step(now, &lines);
        lines.grants_in = self.arbiter.grant;
        // Slot 1 starts the chain with the data strobes, and ends it with AS.
        lines.iack_in = lines.iack && (lines.strobed() || self.cpu.drives.iack_out);
        self.cpu.step(now, &lines);
        chain(&mut lines, &self.cpu.drives);
        self.step_cards(now, Side::Upstream, &mut lines);
        let (grants_in, iack_in) = (lines.grants_in, lines.iack_in);
        chain(&mut lines, &self.board);
        self.step_cards(now, Side::Downstream, &mut lines);

        let cards = self.cards.iter().map(|(_, card)| card.drives());
        self.others = cards.fold(self.cpu.drives.with(&self.memory.drives), Board::with);
        self.lines = Lines {
            grants_in,
            iack_in,
            ..self.shared_lines()
        };
        self.monitor.show(now, &self.lines);
        self.record(now);
        self.idle = self.at_rest();
        verdict
    }

    fn shared_lines(&self) -> Lines {
        Lines {
            sysreset: self.sysreset,
            acfail: self.acfail,
            ..Lines::driven_by(&self.others.with(&self.board))
        }
    }

    fn step_cards(&mut self, now: Picos, side: Side, lines: &mut Lines) {
        for (_, card) in self.cards.iter_mut().filter(|(its, _)| *its == side) {
            card.step(now, lines);
            chain(lines, card.drives());
        }
    }

    fn record(&mut self, now: Picos) {
        let Some(log) = &mut self.log else { return };
        let cards = self.cards.iter().enumerate();
        let everyone = [(Who::Cpu, &self.cpu.drives), (Who::Board, &self.board)]
            .into_iter()
            .chain(cards.map(|(index, (_, card))| (Who::Other(index), card.drives())));
        let who = |does: fn(&Board) -> bool| {
            (everyone.clone()).find_map(|(who, board)| does(board).then_some(who))
        };
        log.note_owner(now, who(|board| board.bbsy));
        log.note_lines(now, &self.lines, who(|board| board.master));
    }

    /// A board may rest holding BBSY or asking for an interrupt.
    fn at_rest(&self) -> bool {
        let resting = |board: &Board| {
            let (irq, bbsy) = (0, false);
            Board {
                irq,
                bbsy,
                ..*board
            } == Board::default()
        };
        let card_rests = |(_, card): &(Side, Card)| match card {
            Card::Master(master) => master.idle(),
            Card::Interrupter(interrupter) => resting(&interrupter.drives),
        };
        resting(&self.board)
            && resting(&self.others)
            && self.cpu.idle()
            && self.cards.iter().all(card_rests)
            && !self.sysreset
    }
}

/// Moves `lines` on to the slot after `board`.
fn chain(lines: &mut Lines, board: &Board) {
    (lines.grants_in, lines.iack_in) = (board.grants_out, board.iack_out);
}
