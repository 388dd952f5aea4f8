use std::collections::VecDeque;

use super::NEVER;

/// A cable that brings a drive's lines to the controller late. It stands for the round trip.
#[derive(Clone, Debug, Default)]
pub(super) struct Delay<T> {
    /// In picoseconds.
    pub time: u64,
    /// The changes on their way, each with when it arrives.
    changes: VecDeque<(u64, T)>,
    arrived: T,
}

impl<T: Copy + PartialEq> Delay<T> {
    /// Takes the lines at the drive's end, and gives them at the controller's.
    #[inline]
    pub fn pass(&mut self, now: u64, lines: T) -> T {
        if self.time == 0 {
            return lines;
        }
        if lines != self.changes.back().map_or(self.arrived, |change| change.1) {
            self.changes.push_back((now + self.time, lines));
        }
        while let Some((_, lines)) = self.changes.pop_front_if(|change| change.0 <= now) {
            self.arrived = lines;
        }
        self.arrived
    }

    #[inline]
    pub fn next_arrival(&self) -> u64 {
        self.changes.front().map_or(NEVER, |change| change.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pulses_shorter_than_the_cable_all_arrive() {
        let mut cable = Delay {
            time: 3,
            ..Delay::default()
        };
        let sent = (0..).zip([1, 0, 2, 0, 0, 0, 0]);
        let got: Vec<u8> = sent.map(|(now, level)| cable.pass(now, level)).collect();
        assert_eq!(got, [0, 0, 0, 1, 0, 2, 0]);
    }
}
