//! Either kind of core on its bench, behind one set of pins.

use headstack_spec::rh20::ChannelKind;
use headstack_spec::wishbone::rh20::{BAD_ADDRESS, BAD_PARITY};

use super::Setup;
use super::lines::{
    FromChannel, FromDrives, FromEbox, FromMemory, Group, ToChannel, ToDrives, ToEbox, ToMemory,
    Turn, Wiring,
};
use super::model::{BareModel, Rh20Bridge, Rh20Model};
use crate::bench::time::Picos;
use crate::bench::{Bench, Fault};
use crate::drives::massbus::{Connector, ControllerLines};
use crate::wishbone::{Port, Reply, Socket};

/// The lines around a controller and its channel, in one clock. The CBus is idle if the core has it inside.
#[derive(Clone, Copy, Debug, Default)]
pub struct Pins {
    pub wiring: Wiring,
    pub ept_page: u16,
    pub from_ebox: FromEbox,
    pub to_ebox: ToEbox,
    pub from_drives: FromDrives,
    pub to_drives: ToDrives,
    /// The same, as the cable carries it.
    pub driven: ControllerLines,
    pub turn: Turn,
    pub from_channel: FromChannel,
    pub to_channel: ToChannel,
    pub from_memory: FromMemory,
    pub to_memory: ToMemory,
}

pub enum Core {
    WithChannel(Socket<Rh20Bridge>),
    Bare(Box<Bench<BareModel>>),
}

impl Core {
    pub fn new(setup: &Setup) -> Result<Self, Fault> {
        let (settings, hz) = (&setup.settings, setup.settings.clock_hz);
        Ok(match settings.channel {
            ChannelKind::Mbox => {
                let model = (Rh20Model::new(settings), Rh20Bridge::new(settings));
                Self::WithChannel(Socket::new(setup, settings.bus, model, hz)?)
            }
            ChannelKind::None => {
                Self::Bare(Bench::new(setup, BareModel::new(settings), hz)?.into())
            }
        })
    }

    #[inline]
    pub fn now(&self) -> Picos {
        match self {
            Self::WithChannel(bench) => bench.now(),
            Self::Bare(bench) => bench.now(),
        }
    }

    /// The bus, if it is Wishbone.
    #[inline]
    pub fn wishbone(&mut self) -> Option<&mut Port> {
        match self {
            Self::WithChannel(socket) => socket.port(),
            Self::Bare(_) => None,
        }
    }

    /// Ends the clock that `pins` shows, and gives them the next one's outputs.
    #[inline]
    pub fn clock(&mut self, pins: &mut Pins) -> Result<(), Fault> {
        match self {
            Self::WithChannel(socket) => {
                if let Some(port) = socket.port() {
                    port.reply = reply(&pins.from_memory);
                }
                let inputs = socket.inputs_mut();
                inputs.ept_page = pins.ept_page;
                pins.from_memory.onto(inputs);
                pins.give(inputs);
                socket.clock()?;
                pins.take(socket.outputs());
                pins.to_memory = Group::of(socket.outputs());
            }
            Self::Bare(bench) => {
                pins.turn.onto(&mut bench.inputs);
                pins.from_channel.onto(&mut bench.inputs);
                pins.give(&mut bench.inputs);
                bench.clock()?;
                pins.take(bench.outputs());
                pins.to_channel = Group::of(bench.outputs());
            }
        }
        Ok(())
    }
}

/// The pins that both kinds of core have.
impl Pins {
    #[inline]
    fn give<I>(&self, inputs: &mut I)
    where
        Wiring: Group<I>,
        FromEbox: Group<I>,
        FromDrives: Group<I>,
    {
        self.wiring.onto(inputs);
        self.from_ebox.onto(inputs);
        self.from_drives.onto(inputs);
    }

    #[inline]
    fn take<O: Connector>(&mut self, outputs: &O)
    where
        ToEbox: Group<O>,
        ToDrives: Group<O>,
    {
        (self.to_ebox, self.to_drives) = (Group::of(outputs), Group::of(outputs));
        self.driven = outputs.driven();
    }
}

fn reply(memory: &FromMemory) -> Reply {
    let tags =
        BAD_PARITY * u8::from(memory.parity_error) + BAD_ADDRESS * u8::from(memory.address_error);
    // What a wider memory holds above the word must not matter.
    let data = memory.data | !memory.data << 36;
    match (memory.ack, memory.nonexistent) {
        (false, _) => Reply::Wait,
        (true, true) => Reply::Err,
        (true, false) => Reply::Ack { data, tags },
    }
}
