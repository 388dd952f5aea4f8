//! Carries out statements on a machine.

use std::time::Duration;

use super::parse::{Check, Command, Statement};
use super::{Dialect, Disk, Error, Machine};
use crate::bench::Fault;
use crate::bench::time::{PICOS_PER_NS, Picos, picos};
use crate::board::SimulatedBoard;

/// The time between the polls of `until`: short enough to catch any pulse on a drive's cable.
const POLL_INTERVAL: Duration = Duration::from_nanos(100);
/// How often a `run` looks whether the machine has come to rest.
const SLICE: Duration = Duration::from_micros(100);

/// What a command gives back.
#[derive(Debug, Default)]
pub struct Answer {
    pub value: Option<u64>,
    /// All the words of a `peek`.
    pub values: Option<Vec<u64>>,
    /// The value in words, unless a check has dealt with it.
    pub text: Option<String>,
    pub warning: Option<String>,
    pub error: Option<Error>,
}

impl From<Error> for Answer {
    fn from(error: Error) -> Self {
        Self {
            error: Some(error),
            ..Self::default()
        }
    }
}

/// A script in progress.
pub struct Session {
    /// Whether `run` skips idle time where it can, as it does at first.
    pub skips_idle: bool,
    dialect: &'static Dialect,
    machine: Box<dyn Machine>,
    start: Picos,
}

impl Session {
    /// Begins on a machine that is out of reset.
    pub fn new(dialect: &'static Dialect, machine: Box<dyn Machine>) -> Self {
        let start = machine.now();
        Self {
            skips_idle: true,
            dialect,
            machine,
            start,
        }
    }

    /// The simulated time since the first command began.
    pub fn nanoseconds(&self) -> u64 {
        (self.machine.now() - self.start) / PICOS_PER_NS
    }

    /// Runs a statement's command and makes its check.
    pub fn execute(&mut self, statement: &Statement) -> Answer {
        let mut answer = match self.poll(statement) {
            Ok(answer) => answer,
            Err(error) => return error.into(),
        };
        let show = |value: u64| match statement.command {
            Command::Cylinder { .. } => value.to_string(),
            _ => format!(
                "0x{value:00$X}",
                self.dialect.word_bits.div_ceil(4) as usize
            ),
        };
        let text = &statement.text;
        match (answer.value, &statement.check, &statement.command) {
            (None, _, Command::Irq(limit)) => {
                let waited = statement
                    .check
                    .as_ref()
                    .and_then(|check| check.within)
                    .unwrap_or(*limit);
                answer.error = Some(Error::Check(format!("no interrupt came within {waited:?}")));
            }
            (Some(value), Some(check), _) if !check.holds(value) => {
                let masked = check.mask.map(|mask| {
                    format!(
                        ", which is {} under the mask {}",
                        show(value & mask),
                        show(mask)
                    )
                });
                let waited = check.within.map(|time| format!(" within {time:?}"));
                answer.error = Some(Error::Check(format!(
                    "`{text}` gave {}{}; expected {}{}",
                    show(value),
                    masked.unwrap_or_default(),
                    show(check.expected),
                    waited.unwrap_or_default()
                )));
            }
            (Some(value), None, _) => {
                let values = answer
                    .values
                    .as_deref()
                    .unwrap_or(std::slice::from_ref(&value));
                let add = |line: String, &value| line + " " + &show(value);
                answer.text = Some(values.iter().fold(format!("{text} ="), add));
            }
            _ => {}
        }
        answer
    }

    /// Runs the command once or, for `until`, until its check holds or its time is up.
    fn poll(&mut self, statement: &Statement) -> Result<Answer, Error> {
        let Some(
            check @ Check {
                within: Some(within),
                ..
            },
        ) = &statement.check
        else {
            return self.command(&statement.command);
        };
        let end = self.machine.now() + picos(*within);
        loop {
            let answer = self.command(&statement.command)?;
            if answer.value.is_some_and(|value| check.holds(value)) || self.machine.now() >= end {
                return Ok(answer);
            }
            self.machine.run(POLL_INTERVAL)?;
        }
    }

    fn run(&mut self, time: Duration) -> Result<(), Fault> {
        if !self.skips_idle {
            return self.machine.run(time);
        }
        let end = self.machine.now().saturating_add(picos(time));
        while self.machine.now() < end {
            self.machine.skip_idle(end);
            let left = Duration::from_nanos((end - self.machine.now()) / PICOS_PER_NS);
            self.machine
                .run(left.clamp(Duration::from_nanos(1), SLICE))?;
        }
        Ok(())
    }

    fn command(&mut self, command: &Command) -> Result<Answer, Error> {
        let mut answer = Answer::default();
        match *command {
            Command::Poke { address, ref words } => {
                for (address, &word) in (address..).zip(words) {
                    self.machine.poke(address, word);
                }
            }
            Command::Peek { address, count } => {
                let words: Vec<u64> = (address..address + count)
                    .map(|at| self.machine.peek(at))
                    .collect();
                (answer.value, answer.values) = (words.first().copied(), Some(words));
            }
            Command::Run(time) => self.run(time)?,
            Command::Irq(limit) => answer.value = self.machine.irq(limit)?,
            Command::Flaw { unit, .. }
            | Command::Cylinder { unit }
            | Command::Save { unit, .. } => {
                return command.on_drive(unit, self.machine.disk(unit));
            }
            Command::Own {
                command,
                ref operands,
            } => answer.value = self.machine.own(command.name, operands)?,
        }
        Ok(answer)
    }
}

impl Command {
    fn on_drive(&self, unit: usize, disk: Option<&mut dyn Disk>) -> Result<Answer, Error> {
        let missing = || format!("unit {unit} has no drive; attach one with --drive {unit}=MODEL");
        let disk = disk.ok_or_else(|| Error::Input(missing()))?;
        let mut answer = Answer::default();
        match self {
            Self::Flaw {
                at, bit, pattern, ..
            } => disk.flaw(*at, *bit, pattern)?,
            Self::Save {
                path, cylinders, ..
            } => {
                let saved = disk.save(path, cylinders.clone())?;
                (answer.warning, answer.error) = (saved.warning(), saved.loss().map(Error::Check));
            }
            _ => answer.value = Some(disk.cylinder().into()),
        }
        Ok(answer)
    }
}

impl Statement {
    pub fn writes_a_file(&self) -> bool {
        matches!(self.command, Command::Save { .. })
    }

    /// How many words of memory its answer holds.
    pub fn words_shown(&self) -> u64 {
        match self.command {
            Command::Peek { count, .. } => count,
            _ => 0,
        }
    }

    /// Carries out a statement on the drives of a board, whose host is not the script's.
    pub fn on_board(&self, board: &SimulatedBoard) -> Answer {
        let (Command::Flaw { unit, .. } | Command::Save { unit, .. }) = self.command else {
            return Error::Input("a board takes only `flaw` and `save`".into()).into();
        };
        let answer = board.with_disk(unit, |disk| self.command.on_drive(unit, disk));
        answer.unwrap_or_else(Answer::from)
    }
}

impl Check {
    fn holds(&self, value: u64) -> bool {
        value & self.mask.unwrap_or(u64::MAX) == self.expected
    }
}
