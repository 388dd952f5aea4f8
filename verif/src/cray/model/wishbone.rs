//! Either controller's functions and Local Memory, on Wishbone.

use std::marker::PhantomData;
use std::ops::RangeInclusive;

use headstack_spec::cray::ports::{Bundles, FromIop, FromMemory, ToIop, ToMemory};
use headstack_spec::cray::{BURST_PARCELS, dia, dka};
use headstack_spec::ports::Ports;
use headstack_spec::wishbone::cray::{DONE, FLAGS, INTERRUPT, MEMORY_ERROR};
use headstack_spec::wishbone::{self, FromBus, OnWishbone, ToBus};

use super::{Dcu4Model, Dcu5Model};
use crate::bench::{Edge, Model, Referee};
use crate::wishbone::{Bridge, Slave};

const LAST_CLOCK: u64 = 3;
const ALL_CHANNELS: u8 = 0xF;

type Inputs<M> = <<M as Model>::Ports as Ports>::Inputs;
type Outputs<M> = <<M as Model>::Ports as Ports>::Outputs;

/// The model of a DCU-4 or a DCU-5.
pub trait Dcu: Model {
    /// The functions that load the accumulator.
    const READS: RangeInclusive<u8>;

    fn is_reset(pins: &Inputs<Self>) -> bool;
}

impl Dcu for Dcu4Model {
    const READS: RangeInclusive<u8> = dka::function::READS;

    fn is_reset(pins: &Inputs<Self>) -> bool {
        pins.reset
    }
}

impl Dcu for Dcu5Model {
    const READS: RangeInclusive<u8> = dia::function::READS;

    fn is_reset(pins: &Inputs<Self>) -> bool {
        pins.reset
    }
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Burst {
    #[default]
    None,
    Fetching,
    /// With the parcels so far.
    Gathering(u16),
    Storing,
    /// After ERR, with whether it was a store's.
    Failed(bool),
}

#[derive(Default)]
struct State {
    /// What the core shows in this clock.
    iop: ToIop,
    memory: ToMemory,
    /// The flags that the host sees.
    shown: ToIop,
    burst: Burst,
    master: ToBus,
}

pub struct CrayBridge<M>(State, PhantomData<M>);

impl<M> Default for CrayBridge<M> {
    fn default() -> Self {
        Self(State::default(), PhantomData)
    }
}

impl State {
    fn issue(&self, slave: &mut Slave, reads: RangeInclusive<u8>) -> FromIop {
        let Some((access, clock)) = slave.access() else {
            return FromIop::default();
        };
        let (channel, function) = (access.register >> 4, access.register & 0xF);
        let is_function = access.register < FLAGS;
        let is_readable = is_function && reads.contains(&function);
        if clock == LAST_CLOCK {
            slave.finish(u64::from(match access.register {
                _ if is_readable => self.iop.accumulator_o,
                FLAGS => self.flags(),
                _ => 0,
            }));
        }
        FromIop {
            strobe: clock == 0 && (is_readable || is_function && access.written.is_some()),
            channel: channel & 3,
            function,
            accumulator_i: access.written.unwrap_or(0) as u16,
        }
    }

    fn flags(&self) -> u16 {
        let has_failed = matches!(self.burst, Burst::Failed(_));
        u16::from(self.shown.busy)
            | u16::from(self.shown.done) << DONE.trailing_zeros()
            | u16::from(self.shown.interrupt) << INTERRUPT.trailing_zeros()
            | if has_failed { MEMORY_ERROR } else { 0 }
    }

    fn follow_flags(&mut self) {
        let before = std::mem::replace(&mut self.shown, self.iop);
        if let Burst::Gathering(_) | Burst::Storing | Burst::Failed(true) = self.burst {
            self.shown.busy |= before.busy;
            self.shown.done &= before.done;
            self.shown.interrupt &= before.interrupt;
        }
    }

    fn move_burst(&mut self, bus: &FromBus) -> FromMemory {
        let (asked, master) = (self.memory, &mut self.master);
        let mut answer = FromMemory {
            ack: false,
            read_data: (master.wbm_dat_o >> 48) as u16,
        };
        if asked.parcel {
            master.wbm_dat_o = master.wbm_dat_o << 16 | u64::from(asked.write_data);
        }
        self.burst = match self.burst {
            Burst::None if asked.request => {
                master.wbm_adr_o = (asked.address / BURST_PARCELS).into();
                (master.wbm_we_o, answer.ack) = (asked.write, asked.write);
                match asked.write {
                    true => Burst::Gathering(0),
                    false => Burst::Fetching,
                }
            }
            Burst::Gathering(parcels) if asked.parcel => match parcels + 1 {
                BURST_PARCELS => Burst::Storing,
                parcels => Burst::Gathering(parcels),
            },
            Burst::Fetching | Burst::Storing if bus.wbm_err_i => Burst::Failed(master.wbm_we_o),
            Burst::Fetching if bus.wbm_ack_i => {
                (master.wbm_dat_o, answer.ack) = (bus.wbm_dat_i, true);
                Burst::None
            }
            Burst::Storing if bus.wbm_ack_i => Burst::None,
            unchanged => unchanged,
        };
        answer
    }
}

impl<M: Dcu<Ports: OnWishbone>> Bridge for CrayBridge<M>
where
    Inputs<M>: Bundles<FromIop> + Bundles<FromMemory>,
    Outputs<M>: Bundles<ToIop> + Bundles<ToMemory>,
{
    type Ports = M::Ports;
    type Model = M;

    fn clock(
        &mut self,
        core: &mut M,
        slave: &mut Slave,
        edge: Edge,
        pins: &wishbone::Inputs<M::Ports>,
        referee: &mut Referee<Outputs<M>>,
    ) -> wishbone::Outputs<M::Ports> {
        let (state, mut inputs) = (&mut self.0, pins.own);
        inputs.set_bundle(0, state.issue(slave, M::READS));
        state.follow_flags();
        inputs.set_bundle(0, state.move_burst(&pins.bus));
        if M::is_reset(&inputs) {
            *state = State::default();
        }

        let mut outputs = core.edge(edge, &inputs, referee);
        (state.iop, state.memory) = (outputs.bundle(0), outputs.bundle(0));
        let mut flags = state.shown;
        if let Burst::Failed(_) = state.burst {
            flags.interrupt = ALL_CHANNELS;
        }
        outputs.set_bundle(0, flags);
        let is_cycling = matches!(state.burst, Burst::Fetching | Burst::Storing);
        let bus = ToBus {
            wbm_cyc_o: is_cycling,
            wbm_stb_o: is_cycling,
            wbm_sel_o: u8::MAX,
            ..state.master
        };
        wishbone::Outputs::new(bus, outputs)
    }

    fn is_reset(pins: &Inputs<M>) -> bool {
        M::is_reset(pins)
    }
}
