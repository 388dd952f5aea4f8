use super::US;

/// A model starts this long before an index pulse, so that a short test meets sector 0 first.
const FIRST_INDEX: u64 = 200 * US;

/// Relates simulated time to *positions*: times from the index, as the track was recorded.
#[derive(Clone, Copy, Debug)]
pub struct Spindle {
    /// When the present turn began; before time 0 at first.
    index_at: i64,
    /// The simulated time of a turn.
    period: u64,
    /// Simulated time for each unit of position.
    stretch: f64,
}

impl Spindle {
    pub fn new(turn: u64) -> Self {
        Self {
            index_at: FIRST_INDEX.min(turn / 2) as i64 - turn as i64,
            period: turn,
            stretch: 1.0,
        }
    }

    /// Plays a track of that length at that share over its own speed, from the present angle.
    pub fn retune(&mut self, now: u64, turn: u64, speed_error: f64) {
        let period = (turn as f64 / (1.0 + speed_error)) as u64;
        if period != self.period {
            let angle = self.since_index(now) as f64 / self.period as f64;
            self.index_at = now as i64 - (angle * period as f64) as i64;
            self.period = period;
        }
        self.stretch = period as f64 / turn as f64;
    }

    /// Moves on to the turn that holds `now`, and says whether that is a new one.
    pub fn advance(&mut self, now: u64) -> bool {
        let turns = self.since_index(now) / self.period;
        self.index_at += (turns * self.period) as i64;
        turns > 0
    }

    /// The same spindle, a turn later.
    pub fn next_turn(mut self) -> Self {
        self.index_at += self.period as i64;
        self
    }

    pub fn period(&self) -> u64 {
        self.period
    }

    /// Moves on by the whole turns in `time`, and gives their length.
    pub fn skip(&mut self, time: u64) -> u64 {
        let skipped = time - time % self.period;
        self.index_at += skipped as i64;
        skipped
    }

    pub fn since_index(&self, now: u64) -> u64 {
        (now as i64 - self.index_at) as u64
    }

    pub fn next_index(&self) -> u64 {
        (self.index_at + self.period as i64) as u64
    }

    #[inline]
    pub fn position(&self, now: u64) -> u64 {
        (self.since_index(now) as f64 / self.stretch) as u64
    }

    /// When a position passes the head in this turn.
    #[inline]
    pub fn time_of(&self, position: u64) -> u64 {
        (self.index_at + (position as i64 as f64 * self.stretch) as i64).max(0) as u64
    }
}
