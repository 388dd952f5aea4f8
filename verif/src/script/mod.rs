//! The script language of `headstack run`, which `docs/scripts.md` describes.
//!
//! Memory, time, interrupts, checks and drives are the same for every core. A core states its sizes
//! and its own commands in a [`Dialect`], and carries them out as a [`Machine`].

mod attach;
mod parse;
mod session;
#[cfg(test)]
mod tests;
mod words;

use std::any::Any;
use std::ops::RangeInclusive;
use std::path::Path;
use std::time::Duration;

use headstack_media::{self as media, Address, Saved};
use headstack_spec::drives::Interface;

use crate::bench::Fault;
use crate::bench::time::Picos;
use crate::drives::cray::{Dd29, Mechanics};
use crate::drives::massbus::MassbusDisk;
use crate::drives::shugart::ShugartDrive;
use crate::drives::smd::SmdDrive;
pub use attach::attach;
pub use parse::{Line, Statement, read_file, read_stream};
pub use session::{Answer, Session};

/// The script language as one core speaks it.
pub struct Dialect {
    pub core: &'static str,
    /// The width of the host's memory, and its size.
    pub word_bits: u32,
    pub memory_words: u64,
    /// How many unit numbers it has, and how many drives it takes at once.
    pub units: usize,
    pub drives: usize,
    /// The cables that it speaks.
    pub interfaces: &'static [Interface],
    pub commands: &'static [OwnCommand],
}

/// A command that only one core has.
pub struct OwnCommand {
    pub name: &'static str,
    /// Each operand's name and largest value. A last one in brackets is 0 if it is left out.
    pub operands: &'static [(&'static str, u64)],
    pub has_value: bool,
}

/// A core with its host and drives, as a script drives it. All operands fit the core's [`Dialect`].
pub trait Machine {
    fn now(&self) -> Picos;
    fn run(&mut self, time: Duration) -> Result<(), Fault>;
    /// If it is a model alone and at rest, leaps towards `end`. Running on to there then leaves it
    /// just as running all the way would.
    fn skip_idle(&mut self, end: Picos);
    /// Waits at most `limit` for an interrupt, and acknowledges it.
    fn irq(&mut self, limit: Duration) -> Result<Option<u64>, Fault>;
    fn peek(&mut self, address: u64) -> u64;
    fn poke(&mut self, address: u64, word: u64);
    fn disk(&mut self, unit: usize) -> Option<&mut dyn Disk>;
    /// Carries out an [`OwnCommand`], and gives its value if it has one.
    fn own(&mut self, name: &str, operands: &[u64]) -> Result<Option<u64>, Fault>;
}

/// What a script can do to a drive of any kind.
pub trait Disk: Any {
    fn cylinder(&self) -> u16;
    fn flaw(&mut self, at: Address, bit: usize, pattern: &[bool]) -> Result<(), media::Error>;
    fn save(
        &mut self,
        path: &Path,
        cylinders: Option<RangeInclusive<u16>>,
    ) -> Result<Saved, media::Error>;
}

macro_rules! disks {
    ($($drive:ty),*) => {$(
        impl Disk for $drive {
            fn cylinder(&self) -> u16 {
                self.cylinder()
            }

            fn flaw(&mut self, at: Address, bit: usize, pattern: &[bool]) -> Result<(), media::Error> {
                self.flaw(at, bit, pattern)
            }

            fn save(
                &mut self,
                path: &Path,
                cylinders: Option<RangeInclusive<u16>>,
            ) -> Result<Saved, media::Error> {
                self.save(path, cylinders)
            }
        }
    )*};
}
disks!(ShugartDrive, SmdDrive, MassbusDisk, Dd29, Mechanics);

/// Why a command failed.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The command itself is wrong, or a file that it names.
    #[error("{0}")]
    Input(String),
    /// The machine did not do what the script expected.
    #[error("{0}")]
    Check(String),
    #[error(transparent)]
    Fault(#[from] Fault),
}

impl From<media::Error> for Error {
    fn from(error: media::Error) -> Self {
        Self::Input(error.to_string())
    }
}
