//! The Headstack cores, described in rust-hdl.

pub mod common;
pub mod cray;
pub mod dandelion;
pub mod ecc;
pub mod fire;
pub mod prelude;
pub mod primitive;
pub mod rh20;
pub mod shugart;
pub mod smd;
pub mod vme;
pub mod wishbone;
pub mod xy751;

/// The path and text of each source file of this crate, for `rtl-gen` to check and to quote.
pub const SOURCES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/sources.rs"));
