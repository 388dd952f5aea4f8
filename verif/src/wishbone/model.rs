//! What every controller's reference model gains on Wishbone.

use headstack_spec::ports::{Pins, Ports};
use headstack_spec::wishbone::{FromBus, Inputs, OnWishbone, Outputs, ToBus, Wishbone};

use crate::bench::{Edge, Model, Referee};

pub type OwnInputs<B> = <<B as Bridge>::Ports as Ports>::Inputs;
pub type OwnOutputs<B> = <<B as Bridge>::Ports as Ports>::Outputs;

/// One controller's registers and DMA on Wishbone.
pub trait Bridge {
    type Ports: OnWishbone;
    type Model: Model<Ports = Self::Ports>;

    /// Takes a rising edge of the main clock, and passes it to the core. It must `finish` the slave's
    /// accesses, and gives every output but the slave's.
    fn clock(
        &mut self,
        core: &mut Self::Model,
        slave: &mut Slave,
        edge: Edge,
        pins: &Inputs<Self::Ports>,
        referee: &mut Referee<OwnOutputs<Self>>,
    ) -> Outputs<Self::Ports>;

    fn is_reset(pins: &OwnInputs<Self>) -> bool;

    /// The outputs under the names that they have on the core's own bus, for windows and tests.
    fn view(pins: &Outputs<Self::Ports>) -> OwnOutputs<Self> {
        pins.own
    }
}

/// A register's read or write.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Access {
    pub register: u8,
    pub written: Option<u64>,
}

/// The slave's handshake.
#[derive(Default)]
pub struct Slave {
    /// With the clocks that it has had.
    access: Option<(Access, u64)>,
    /// The cycle has lasted in every clock of the access.
    is_awaited: bool,
    finished: bool,
    /// The clock after an access, which has the ACK if the cycle has lasted.
    is_answering: bool,
    data: u64,
}

impl Slave {
    /// The access that this clock belongs to, and its place in it from 0.
    pub fn access(&self) -> Option<(Access, u64)> {
        self.access
    }

    /// Makes this clock the access's last. A write has no use for the answer.
    pub fn finish(&mut self, answer: u64) {
        self.finished = true;
        if let Some((Access { written: None, .. }, _)) = self.access {
            self.data = answer;
        }
    }

    fn clock(&mut self, bus: &FromBus) {
        let answered = std::mem::take(&mut self.is_answering);
        self.is_awaited &= is_strobed(bus);
        match &mut self.access {
            Some(_) if std::mem::take(&mut self.finished) => {
                (self.access, self.is_answering) = (None, true);
            }
            Some((_, clocks)) => *clocks += 1,
            None if is_strobed(bus) && !answered => {
                let access = Access {
                    register: bus.wbs_adr_i,
                    written: bus.wbs_we_i.then_some(bus.wbs_dat_i),
                };
                (self.access, self.is_awaited) = (Some((access, 0)), true);
            }
            None => {}
        }
    }
}

pub(super) fn is_strobed(bus: &FromBus) -> bool {
    bus.wbs_cyc_i && bus.wbs_stb_i
}

/// Only what is on some pin.
#[inline]
pub(super) fn at_the_pins<T: Pins>(pins: &T) -> T {
    T::unpack(&pins.pack())
}

/// A whole model on Wishbone.
pub struct Bridged<B: Bridge> {
    core: B::Model,
    bridge: B,
    slave: Slave,
    shown: Outputs<B::Ports>,
}

impl<B: Bridge> Bridged<B> {
    pub(super) fn new(core: B::Model, bridge: B) -> Self {
        Self {
            core,
            bridge,
            slave: Slave::default(),
            shown: Default::default(),
        }
    }
}

impl<B: Bridge> Model for Bridged<B> {
    type Ports = Wishbone<B::Ports>;

    fn edge(
        &mut self,
        edge: Edge,
        inputs: &Inputs<B::Ports>,
        referee: &mut Referee<Outputs<B::Ports>>,
    ) -> Outputs<B::Ports> {
        let pins = at_the_pins(inputs);
        referee.lend(B::view, |referee| {
            if edge.main_rises() {
                let (core, slave) = (&mut self.core, &mut self.slave);
                self.shown = self.bridge.clock(core, slave, edge, &pins, referee);
                match B::is_reset(&pins.own) {
                    true => self.slave = Slave::default(),
                    false => self.slave.clock(&pins.bus),
                }
            } else if B::Ports::CLOCKS.len() > 1 {
                self.shown.own = self.core.edge(edge, &pins.own, referee);
            }
        });
        let bus = ToBus {
            wbs_ack_o: self.slave.is_answering && self.slave.is_awaited && is_strobed(&pins.bus),
            wbs_dat_o: self.slave.data,
            ..self.shown.bus
        };
        at_the_pins(&Outputs::new(bus, self.shown.own))
    }

    fn followed(inputs: &Inputs<B::Ports>) -> u64 {
        is_strobed(&inputs.bus).into()
    }
}
