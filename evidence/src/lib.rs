//! The checks that are too long for `headstack regress`, and those that check the regressions.
//!
//! Each [`Part`] is a module with one `run`, and a line in [`PARTS`]. `docs/evidence.md` gives its
//! method and figures, and `tests/samples.rs` runs its sample.

pub mod coverage;
pub mod crossings;
mod examples;
pub mod faults;
pub mod figures;
pub mod formal;
pub mod fuzz;
mod hierarchy;
pub mod mutation;
pub mod netlist;
mod parallel;
mod report;
pub mod requirements;
mod scope;
pub mod sweeps;

pub use parallel::in_parallel;
pub use report::{Report, table};
pub use scope::{Scope, Variant, source};

/// An error means that a part could not run. What it finds wrong goes in its [`Report`].
pub type Result<T> = std::result::Result<T, Box<dyn std::error::Error + Send + Sync>>;

/// One kind of evidence.
pub struct Part {
    /// On the command line, and of its report's file.
    pub name: &'static str,
    pub run: fn(&Scope) -> Result<Report>,
}

/// Every part, the quickest first.
#[rustfmt::skip]
pub const PARTS: &[Part] = &[
    Part { name: "requirements", run: requirements::run },
    Part { name: "fuzz", run: fuzz::run },
    Part { name: "netlist", run: netlist::run },
    Part { name: "crossings", run: crossings::run },
    Part { name: "sweeps", run: sweeps::run },
    Part { name: "formal", run: formal::run },
    Part { name: "faults", run: faults::run },
    Part { name: "coverage", run: coverage::run },
    Part { name: "mutation", run: mutation::run },
];
