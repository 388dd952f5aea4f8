//! The ECC engine alone; `docs/cores/fire.md` describes it.
//!
//! One set of code registers and one count of bits serve several channels, each of which is
//! a divider and a corrector from [`ecc`](crate::ecc).

mod channel;
mod code;
mod top;

use headstack_spec::fire::{MAX_CHECK_BITS, Settings};

use crate::prelude::*;
use top::Fire;

/// The widths of the ports that carry a remainder and a pattern.
const PORT_BITS: usize = MAX_CHECK_BITS as usize;
const PATTERN_BITS: usize = PORT_BITS / 2;

/// The core for these settings. Widths are types in rust-hdl, so it is the narrowest of three that
/// holds the code, which runs in the top bits.
pub fn new(settings: &Settings) -> Box<dyn Block> {
    match settings.code.check_bits {
        ..=32 if !settings.loadable => of_width::<32, 16>(settings),
        ..=48 if !settings.loadable => of_width::<48, 24>(settings),
        _ => of_width::<PORT_BITS, PATTERN_BITS>(settings),
    }
}

fn of_width<const N: usize, const SPAN: usize>(settings: &Settings) -> Box<dyn Block> {
    match settings.channels {
        1 => Box::new(Fire::<N, SPAN, 1>::new(settings)),
        2 => Box::new(Fire::<N, SPAN, 2>::new(settings)),
        3 => Box::new(Fire::<N, SPAN, 3>::new(settings)),
        4 => Box::new(Fire::<N, SPAN, 4>::new(settings)),
        5 => Box::new(Fire::<N, SPAN, 5>::new(settings)),
        6 => Box::new(Fire::<N, SPAN, 6>::new(settings)),
        7 => Box::new(Fire::<N, SPAN, 7>::new(settings)),
        _ => Box::new(Fire::<N, SPAN, 8>::new(settings)),
    }
}
