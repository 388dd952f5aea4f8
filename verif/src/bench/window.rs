//! Windows: the few moments that a manual leaves open.

use std::ops::RangeInclusive;

use headstack_spec::ports::Pins;

/// A moment that may fall anywhere between two bounds, on a core whose outputs are `O`.
#[derive(Debug)]
pub struct Window<O> {
    pub name: &'static str,
    /// Main clocks from the one in which the model starts to wait to the one in which the act shows.
    pub bounds: RangeInclusive<u64>,
    /// The moment that the model takes when it runs alone.
    pub typical: u64,
    /// Whether these outputs show the act.
    pub cue: fn(&O) -> bool,
}

/// What the RTL made of one window.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize)]
pub struct WindowUse {
    pub name: &'static str,
    pub bounds: RangeInclusive<u64>,
    pub earliest: u64,
    pub latest: u64,
    pub count: u64,
}

impl WindowUse {
    /// Adds this record to the one of the same name in `uses`.
    pub(crate) fn merge_into(self, uses: &mut Vec<Self>) {
        match uses.iter_mut().find(|known| known.name == self.name) {
            Some(known) => {
                known.earliest = known.earliest.min(self.earliest);
                known.latest = known.latest.max(self.latest);
                known.count += self.count;
            }
            None => uses.push(self),
        }
    }
}

/// Tells a model when a window's moment has come, and nothing else about the RTL.
pub struct Referee<O: Pins> {
    /// The RTL's outputs after the edge that the model is about to take.
    pub(super) rtl: Option<O::Packed>,
    pub(super) uses: Vec<WindowUse>,
    /// The name and bounds of a window that the RTL missed, and the clock at which that became plain.
    pub(super) missed: Option<(&'static str, RangeInclusive<u64>, u64)>,
}

impl<O: Pins> Referee<O> {
    pub(super) fn new() -> Self {
        Self {
            rtl: None,
            uses: Vec::new(),
            missed: None,
        }
    }

    /// Referees for a model inside this one, whose outputs are a `view` of these.
    pub fn lend<I: Pins>(&mut self, view: impl Fn(&O) -> I, inner: impl FnOnce(&mut Referee<I>)) {
        let mut lent = Referee {
            rtl: (self.rtl.as_ref()).map(|rtl| view(&O::unpack(rtl)).pack()),
            uses: std::mem::take(&mut self.uses),
            missed: self.missed.take(),
        };
        inner(&mut lent);
        (self.uses, self.missed) = (lent.uses, lent.missed);
    }

    /// Whether the act shows after this edge, which is the `clocks`th since the wait began.
    pub fn is_now(&mut self, window: &'static Window<O>, clocks: u64) -> bool {
        let Some(rtl) = &self.rtl else {
            return clocks >= window.typical;
        };
        let shown = (window.cue)(&O::unpack(rtl));
        if shown && window.bounds.contains(&clocks) {
            let seen = WindowUse {
                name: window.name,
                bounds: window.bounds.clone(),
                earliest: clocks,
                latest: clocks,
                count: 1,
            };
            seen.merge_into(&mut self.uses);
            return true;
        }
        if shown || clocks >= *window.bounds.end() {
            self.missed = Some((window.name, window.bounds.clone(), clocks));
        }
        false
    }
}
