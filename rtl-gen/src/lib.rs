//! Prints rust-hdl designs as readable Verilog-2005 with exact widths.
//!
//! rust-hdl's own printer mistranslates some valid Rust without a word. This one takes the same
//! tree, and either keeps the meaning that rust-hdl's simulation gives it or refuses with a file
//! and line. A design passes through these modules in turn:
//!
//! | Module | Job |
//! |---|---|
//! | `hierarchy` | Copies the blocks, signals and kernels out of rust-hdl |
//! | `source` | Finds each block's Rust, and refuses what the macro has already lost |
//! | `kernel` | Gives expressions widths, refuses latches, and makes a process for each signal |
//! | `loops` | Refuses combinational loops |
//! | `print` | Writes a module |
//! | `design` | Keeps one module for each distinct block |
//!
//! `companions` writes the files that go beside a core: its C header, datasheet and the rest.

mod companions;
mod cores;
mod design;
mod error;
mod expr;
mod hierarchy;
mod kernel;
mod loops;
mod names;
mod print;
mod signals;
mod source;

pub use companions::files;
pub use cores::{DEFAULT_PREFIX, generate, header};
pub use design::{Design, Port, generate_block};
pub use error::{Error, Place};
