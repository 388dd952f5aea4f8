//! What the rigs share to skip idle time.
//!
//! A rig whose core and drives are all at rest leaps to a little over a turn of the disk before the
//! end of a wait. Clocks, timers, noise and the disk's angle are worked out exactly. All else that
//! moves at rest follows the index, so that last turn puts it right.

use rand_chacha::ChaCha8Rng;

use super::time::Picos;

/// Enough for every synchronizer, and for a Massbus INIT.
const SETTLING: Picos = 100_000_000;

/// Where the leap lands, for a wait that ends at `end` beside disks whose longest turn is `turn`.
pub fn landing(end: Picos, turn: Picos) -> Picos {
    // An eighth of a turn holds a whole sector of any drive whose sectors an idle core reads.
    end.saturating_sub(turn + turn / 8 + SETTLING)
}

/// Passes over that many draws of 32 bits.
pub fn skip_noise(rng: &mut ChaCha8Rng, words: u64) {
    rng.set_word_pos(rng.get_word_pos() + u128::from(words));
}
