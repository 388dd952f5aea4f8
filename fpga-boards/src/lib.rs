//! Board descriptions, board tops and the bitstream flow.
//!
//! A [`Board`] is data. A [`System`] is a core with its host memory and serial link, and knows no
//! board. A [`Target`] joins the two, for their constraints, their wiring page and the tools.

mod boards;
mod flow;
mod pinout;
mod top;
mod wiring;

pub use boards::{Board, Family, Fpga, Host, Level, Pin};
pub use flow::{Built, Clock, Figures, Netlist, Report, Target, ecp5_mhz};
pub use top::{Room, System};

/// Why there is no bitstream, or why it is not in the board.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// No such board or FPGA, or a core or setting that it cannot have.
    #[error("{0}")]
    Choice(String),
    #[error(
        "the board's PLL cannot make clock_hz={wanted_hz} within 0.1 %; its nearest is {nearest_hz}"
    )]
    Clock { wanted_hz: u64, nearest_hz: u64 },
    #[error("{board}: {why}")]
    Pins { board: &'static str, why: String },
    #[error(transparent)]
    Verilog(#[from] headstack_rtl_gen::Error),
    #[error(transparent)]
    Tool(#[from] headstack_toolchain::Error),
    /// The folder for the results cannot be written.
    #[error(transparent)]
    Output(headstack_toolchain::Error),
    #[error("nextpnr's report cannot be used: {0}")]
    Report(String),
    #[error("timing fails: `{}` needs {:.2} MHz and reaches {:.2}", .0.name, .0.needed_mhz, .0.reached_mhz)]
    Timing(Clock),
    #[error("the design needs {needed} block RAMs, and a {fpga} has {has}")]
    Size {
        needed: u64,
        fpga: &'static str,
        has: u64,
    },
    /// openFPGALoader ran, and did not load the board.
    #[error("{0}\nIs the board plugged in, and is --fpga its size?")]
    Loader(headstack_toolchain::Error),
}
