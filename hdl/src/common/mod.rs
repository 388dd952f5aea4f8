//! Blocks that any core may use. A signal changes clock domain only inside the
//! synchronizers, [`BitCrossing`] and the two bit FIFOs.

pub mod assembler;
mod bit_crossing;
mod bit_fifo;
mod constants;
mod decoder;
mod synchronizer;

pub use bit_crossing::BitCrossing;
pub use bit_fifo::{ReceiveFifo, TransmitFifo};
pub use constants::{bit_of, constant, place_of};
pub(crate) use decoder::encoded;
pub use decoder::{Decoder, Encoded};
pub use synchronizer::{EdgeSynchronizer, LineSynchronizer, Synchronizer};
