//! The lock-step bench, for any core.
//!
//! A [`Bench`] owns time and every clock. It holds the Verilated RTL, the reference [`Model`], or
//! both, and an [`Environment`] stands for everything around the core. At each edge:
//!
//! 1. The environment sets the inputs, which settle before any clock moves.
//! 2. All the clocks that change at that instant change together, so each samples the old values.
//! 3. The RTL steps, then the model, and every output of the two is compared.
//! 4. The environment sees the outputs.
//!
//! The model cannot see the RTL's outputs. Where a manual leaves a time open, it names a
//! [`Window`], and the [`Referee`] tells it only whether the moment has come.
//!
//! A model's sequential parts are `async` functions, each run by a [`Process`].

mod fault;
pub(crate) mod idle;
mod lockstep;
mod process;
mod setup;
#[cfg(test)]
mod tests;
pub mod time;
mod wave;
mod window;

pub use fault::{Difference, Fault};
pub use lockstep::{Bench, Clocks, Edge, Environment, Model};
pub use process::{Events, Process, Waits};
pub use setup::{Engine, Setup, Tally};
pub use window::{Referee, Window, WindowUse};
