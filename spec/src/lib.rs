//! What the manuals say, as data: ports, registers, formats, timings and drives.
//!
//! Nothing here has behaviour. The hardware, the reference models and the drivers all take their
//! numbers from this crate; the regressions do not, so that a wrong bit here is caught.

pub mod codes;
pub mod cores;
pub mod cray;
pub mod dandelion;
pub mod drives;
pub mod fire;
pub mod link;
pub mod massbus;
pub mod ports;
pub mod rh20;
pub mod settings;
pub mod smd;
pub mod text;
pub mod text_file;
pub mod toml_file;
pub mod wishbone;
pub mod xy751;
