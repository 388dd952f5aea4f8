//! The Local Memory port, which gives the channels a burst of four parcels each in turn.

use headstack_spec::cray::ports::{FromMemory, ToMemory};
use headstack_spec::cray::{BURST_PARCELS, CHANNELS};

/// A parcel in a channel's buffer.
#[derive(Clone, Copy, Default)]
pub struct Kept {
    pub parcel: u16,
    pub has_bad_parity: bool,
}

/// Which way a channel's next burst goes, and its address register.
#[derive(Clone, Copy)]
pub struct Burst {
    pub to_memory: bool,
    pub address: u16,
}

/// What the port does for a channel in one clock.
#[derive(Clone, Copy, Default)]
pub struct Service {
    /// The parcels that the channel has exchanged with memory.
    pub moved: u16,
    /// Its burst is chosen, so its address register steps.
    pub chosen: bool,
    /// Its burst is added to `moved`.
    pub counted: bool,
    /// A place in its buffer, and the parcel from memory to put there.
    pub arrives: Option<(u16, u16)>,
    pub shows_bad_parity: bool,
}

/// What a channel tells the port in one clock.
#[derive(Clone, Copy, Default)]
pub struct Need {
    pub wants: bool,
    pub flush: bool,
}

/// An address without its place in a burst.
#[inline]
pub fn aligned(address: u16) -> u16 {
    address & !(BURST_PARCELS - 1)
}

/// An address register after a burst is chosen.
#[inline]
pub fn stepped(address: u16) -> u16 {
    aligned(address).wrapping_add(BURST_PARCELS)
}

/// The clocks after the acknowledge at which the first parcel is at each stage of its way.
const FETCHED: u16 = 1;
const SENT: u16 = 2;
const SHOWN: u16 = 3;
const STORED: u16 = 4;
const COUNTED: u16 = 7;

#[derive(Clone, Copy, Default, PartialEq)]
enum Stage {
    #[default]
    Idle,
    Requesting,
    /// So many clocks after the acknowledge.
    Moving(u16),
}

#[derive(Default)]
pub struct MemoryPort {
    pub pins: ToMemory,
    turn: usize,
    stage: Stage,
    cancelled: bool,
    asks: [bool; CHANNELS],
    moved: [u16; CHANNELS],
    fetched: Kept,
    shown: Kept,
    /// `mem_read_data` in the clock before.
    arrived: u16,
}

impl MemoryPort {
    #[inline]
    pub fn turn(&self) -> usize {
        self.turn % CHANNELS
    }

    pub fn is_at_rest(&self) -> bool {
        self.stage == Stage::Idle && !self.asks.contains(&true)
    }

    /// Which of the burst's parcels is at that stage of its way.
    #[inline]
    fn parcel_at(&self, stage: u16) -> Option<u16> {
        match self.stage {
            Stage::Moving(clocks) => clocks.checked_sub(stage).filter(|&n| n < BURST_PARCELS),
            _ => None,
        }
    }

    /// The place in the served channel's buffer that is read in this clock.
    #[inline]
    pub fn place_to_fetch(&self) -> Option<u16> {
        Some(self.parcel_at(FETCHED)? + self.moved[self.turn()])
    }

    #[inline]
    pub fn service(&self, channel: usize) -> Service {
        let moved = self.moved[channel];
        let mut service = Service {
            moved,
            ..Service::default()
        };
        if channel != self.turn {
            return service;
        }
        if self.stage == Stage::Idle {
            service.chosen = self.asks[channel];
        } else if !self.cancelled {
            service.counted = self.stage == Stage::Moving(COUNTED);
            let stored = self.parcel_at(STORED).filter(|_| !self.pins.write);
            service.arrives = stored.map(|n| (moved + n, self.arrived));
            service.shows_bad_parity = self.parcel_at(SHOWN).is_some() && self.shown.has_bad_parity;
        }
        service
    }

    #[inline]
    pub fn clock(
        &mut self,
        memory: FromMemory,
        burst: Burst,
        fetched: Option<Kept>,
        needs: [Need; CHANNELS],
    ) {
        let turn = self.turn();
        match self.stage {
            Stage::Idle if self.asks[turn] => self.choose(burst),
            Stage::Idle => self.turn = (turn + 1) % CHANNELS,
            Stage::Requesting if memory.ack => {
                (self.pins.request, self.stage) = (false, Stage::Moving(1));
            }
            Stage::Requesting => {}
            Stage::Moving(COUNTED) => {
                if !self.cancelled {
                    self.moved[turn] += BURST_PARCELS;
                }
                (self.turn, self.stage) = ((turn + 1) % CHANNELS, Stage::Idle);
            }
            Stage::Moving(clocks) => {
                self.pins.parcel = self.parcel_at(SENT).is_some();
                self.shown = match self.pins.parcel && self.pins.write && !self.cancelled {
                    true => self.fetched,
                    false => Kept::default(),
                };
                self.pins.write_data = self.shown.parcel;
                (self.fetched, self.arrived) = (fetched.unwrap_or_default(), memory.read_data);
                self.stage = Stage::Moving(clocks + 1);
            }
        }
        self.cancelled |= needs[turn].flush;
        for (channel, need) in needs.into_iter().enumerate() {
            self.asks[channel] = need.wants && !need.flush;
            if need.flush {
                self.moved[channel] = 0;
            }
        }
    }

    fn choose(&mut self, burst: Burst) {
        self.pins.request = true;
        (self.pins.write, self.pins.address) = (burst.to_memory, aligned(burst.address));
        (self.stage, self.cancelled) = (Stage::Requesting, false);
    }
}
