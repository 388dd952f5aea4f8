//! Wishbone around any controller, so that its own rig and tests run through that bus.
//!
//! A rig holds a [`Socket`] in place of a bench. On the core's own bus it is just the bench. On
//! Wishbone it also has a [`Port`], with a host and a monitor, and the reference model gains a
//! [`Bridge`] written from `docs/wishbone.md`.

mod model;
mod monitor;
mod port;
mod socket;
pub(crate) mod tests;

pub use model::{Access, Bridge, Slave};
pub use port::{Port, Reply};
pub use socket::{Served, Socket};

/// The companion that every controller has.
pub const ON_WISHBONE: &[&str] = &["bus=wishbone"];
