//! Simulated time.

use std::fmt;
use std::time::Duration;

/// Picoseconds since the simulation began. They last 213 days.
pub type Picos = u64;

/// A time that never comes.
pub const NEVER: Picos = Picos::MAX;
pub const PICOS_PER_NS: Picos = 1_000;
const PICOS_PER_SECOND: Picos = 1_000_000_000_000;

/// The length of `duration`, or [`NEVER`] if it is too long to count.
pub fn picos(duration: Duration) -> Picos {
    Picos::try_from(duration.as_nanos() * u128::from(PICOS_PER_NS)).unwrap_or(NEVER)
}

/// Shows a time in nanoseconds, to the picosecond, as a wave viewer does.
pub struct Nanoseconds(pub Picos);

impl fmt::Display for Nanoseconds {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let (whole, part) = (self.0 / PICOS_PER_NS, self.0 % PICOS_PER_NS);
        write!(f, "{whole}.{part:03} ns")
    }
}

/// The rising edges of a clock. It carries the odd fraction of a picosecond, so it never drifts.
#[derive(Clone, Debug)]
pub(super) struct Oscillator {
    hz: u64,
    period: Picos,
    /// The period's fraction of a picosecond, and the fractions carried so far, in units of 1/`hz`.
    fraction: u64,
    carried: u64,
    pub next_rise: Picos,
}

impl Oscillator {
    /// A clock that first rises one period from time 0.
    pub fn new(hz: u64) -> Self {
        let mut oscillator = Self {
            hz,
            period: PICOS_PER_SECOND / hz,
            fraction: PICOS_PER_SECOND % hz,
            carried: 0,
            next_rise: 0,
        };
        oscillator.advance();
        oscillator
    }

    /// The falling edge before the next rising one.
    #[inline]
    pub fn fall(&self) -> Picos {
        self.next_rise - self.period / 2
    }

    #[inline]
    pub fn advance(&mut self) {
        self.carried += self.fraction;
        let carry = u64::from(self.carried >= self.hz);
        self.carried -= carry * self.hz;
        self.next_rise += self.period + carry;
    }

    pub fn longest_period(&self) -> Picos {
        self.period + u64::from(self.fraction > 0)
    }

    /// How many times it surely rises before then. It may be one more.
    pub fn rises_before(&self, time: Picos) -> u64 {
        let left = u128::from(time.saturating_sub(self.next_rise));
        (left * u128::from(self.hz) / u128::from(PICOS_PER_SECOND)) as u64
    }

    /// Advances once or more, and gives the time of the last rise that it passed.
    pub fn skip(&mut self, rises: u64) -> Picos {
        let fractions =
            u128::from(rises - 1) * u128::from(self.fraction) + u128::from(self.carried);
        let hz = u128::from(self.hz);
        self.carried = (fractions % hz) as u64;
        let last = self.next_rise + (rises - 1) * self.period + (fractions / hz) as u64;
        self.next_rise = last;
        self.advance();
        last
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_clock_with_an_odd_period_does_not_drift() {
        let mut clock = Oscillator::new(51_040_000);
        (1..51_040).for_each(|_| clock.advance());
        assert_eq!(clock.next_rise, picos(Duration::from_millis(1)));
    }
}
