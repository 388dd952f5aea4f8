//! The reference models, written from the manual and `docs/cores/{cray,dcu4,dcu5}-timing.md`.
//!
//! They have no windows. Each `clock` is given the pins of one clock and gives those of the next,
//! so a model needs no bench, and can stand at the far end of another core's cable.

pub mod cable;
mod controller;
mod dcu4;
mod dcu5;
mod field;
mod heads;
mod logic;
mod memory_port;
mod wishbone;

use headstack_spec::cray::ports::{
    Dcu4, Dcu4Inputs, Dcu4Outputs, Dcu5, Dcu5Inputs, Dcu5Outputs, Dd49, DsuInputs, DsuOutputs,
};

use crate::bench::{Edge, Model, Referee};
pub use dcu4::Dcu4Model;
pub use dcu5::Dcu5Model;
pub use logic::{LogicModel, id_parcels};
pub use wishbone::CrayBridge;

macro_rules! models {
    ($($model:ty: $ports:ty, $inputs:ty, $outputs:ty $(, $skip:ident)?;)+) => {$(
        impl Model for $model {
            type Ports = $ports;

            #[inline]
            fn edge(&mut self, _: Edge, inputs: &$inputs, _: &mut Referee<$outputs>) -> $outputs {
                self.clock(inputs)
            }

            fn rest(&self) -> Option<u64> {
                self.rest()
            }

            $(fn skip(&mut self, _: u64) {
                self.$skip();
            })?
        }
    )+};
}

models! {
    Dcu4Model: Dcu4, Dcu4Inputs, Dcu4Outputs, lose_positions;
    Dcu5Model: Dcu5, Dcu5Inputs, Dcu5Outputs;
    // A DD-39's logic has the same ports.
    LogicModel: Dd49, DsuInputs, DsuOutputs, lose_position;
}

/// Whether that bit of `word` is set.
#[inline]
fn bit(word: u16, place: u32) -> bool {
    word >> place & 1 != 0
}

/// `bits` if the condition holds, and otherwise none.
#[inline]
fn when(condition: bool, bits: u16) -> u16 {
    if condition { bits } else { 0 }
}

/// Lines that pass two flip-flops.
#[derive(Clone, Copy, Default)]
struct Synchronizer<T> {
    between: T,
    seen: T,
}

impl<T: Copy> Synchronizer<T> {
    #[inline]
    fn clock(&mut self, pins: T) {
        (self.seen, self.between) = (self.between, pins);
    }
}
