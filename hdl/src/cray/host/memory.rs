use headstack_spec::cray::CHANNELS;

use crate::common::constant;
use crate::prelude::*;

/// Local Memory: `request` is held until `ack`, and four parcels follow from the third clock after.
#[derive(LogicInterface, Default)]
#[join = "MemoryEnd"]
pub struct MemoryPins {
    pub request: Signal<Out, Bit>,
    pub write: Signal<Out, Bit>,
    pub address: Signal<Out, Bits<16>>,
    pub ack: Signal<In, Bit>,
    pub parcel: Signal<Out, Bit>,
    pub write_data: Signal<Out, Bits<16>>,
    pub read_data: Signal<In, Bits<16>>,
}

/// The other end of [`MemoryPins`].
#[derive(LogicInterface, Default)]
#[join = "MemoryPins"]
pub struct MemoryEnd {
    pub request: Signal<In, Bit>,
    pub write: Signal<In, Bit>,
    pub address: Signal<In, Bits<16>>,
    pub ack: Signal<Out, Bit>,
    pub parcel: Signal<In, Bit>,
    pub write_data: Signal<In, Bits<16>>,
    pub read_data: Signal<Out, Bits<16>>,
}

/// A channel's side of the memory port. Each parcel here has its odd parity at the top.
#[derive(LogicInterface, Default)]
#[join = "BurstServer"]
pub struct BurstClient {
    pub asks: Signal<Out, Bit>,
    pub to_memory: Signal<Out, Bit>,
    pub address: Signal<Out, Bits<16>>,
    /// Its burst is chosen, and not cancelled.
    pub live: Signal<Out, Bit>,
    /// From its buffer, a clock after `fetch_beat` names it.
    pub outgoing: Signal<Out, Bits<17>>,
    pub chosen: Signal<In, Bit>,
    pub fetch_beat: Signal<In, Bits<2>>,
    pub storing: Signal<In, Bit>,
    pub store_beat: Signal<In, Bits<2>>,
    pub incoming: Signal<In, Bits<17>>,
    pub bad_parity: Signal<In, Bit>,
    /// The burst's last clock.
    pub counted: Signal<In, Bit>,
}

/// The other end of [`BurstClient`].
#[derive(LogicInterface, Default)]
#[join = "BurstClient"]
pub struct BurstServer {
    pub asks: Signal<In, Bit>,
    pub to_memory: Signal<In, Bit>,
    pub address: Signal<In, Bits<16>>,
    pub live: Signal<In, Bit>,
    pub outgoing: Signal<In, Bits<17>>,
    pub chosen: Signal<Out, Bit>,
    pub fetch_beat: Signal<Out, Bits<2>>,
    pub storing: Signal<Out, Bit>,
    pub store_beat: Signal<Out, Bits<2>>,
    pub incoming: Signal<Out, Bits<17>>,
    pub bad_parity: Signal<Out, Bit>,
    pub counted: Signal<Out, Bit>,
}

/// Gives the channels bursts of four parcels in turn.
#[derive(LogicBlock, Construct)]
pub struct MemoryPort {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub pins: MemoryPins,
    pub channels: [BurstServer; CHANNELS],

    turn: Reg<Bits<2>>,
    bursting: Reg<Bit>,
    requesting: Reg<Bit>,
    writing: Reg<Bit>,
    address: Reg<Bits<16>>,
    /// A bit for each of the seven clocks after the acknowledge.
    phase: Reg<Bits<7>>,
    beat: Reg<Bits<2>>,
    showing: Reg<Bit>,
    showing_live: Reg<Bit>,
    outgoing: Reg<Bits<17>>,
    incoming: Reg<Bits<16>>,
    asks: Signal<Local, Bit>,
    to_memory: Signal<Local, Bit>,
    live: Signal<Local, Bit>,
    asked_address: Signal<Local, Bits<16>>,
    fetched: Signal<Local, Bits<17>>,
    #[init([0_u8, 1, 2, 3].map(constant))]
    numbers: [Constant<Bits<2>>; CHANNELS],
}

impl Logic for MemoryPort {
    #[with_reset]
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(
            self,
            clock,
            turn,
            bursting,
            requesting,
            writing,
            address,
            phase,
            beat,
            showing,
            showing_live,
            outgoing,
            incoming
        );
        self.asks.next = false;
        self.to_memory.next = false;
        self.live.next = false;
        self.asked_address.next = 0.into();
        self.fetched.next = 0.into();
        for i in 0..CHANNELS {
            if self.turn.q.val() == self.numbers[i].val() {
                self.asks.next = self.channels[i].asks.val();
                self.to_memory.next = self.channels[i].to_memory.val();
                self.live.next = self.channels[i].live.val();
                self.asked_address.next = self.channels[i].address.val();
                self.fetched.next = self.channels[i].outgoing.val();
            }
            self.channels[i].chosen.next = (self.turn.q.val() == self.numbers[i].val())
                & !self.bursting.q.val()
                & self.channels[i].asks.val();
            self.channels[i].fetch_beat.next = self.beat.q.val();
            self.channels[i].storing.next = (self.turn.q.val() == self.numbers[i].val())
                & !self.writing.q.val()
                & self.phase.q.val().get_bits::<4>(3).any();
            self.channels[i].store_beat.next = self.beat.q.val() + 1;
            self.channels[i].incoming.next = bit_cast::<17, 16>(self.incoming.q.val())
                .replace_bit(16, !self.incoming.q.val().xor());
            self.channels[i].bad_parity.next = (self.turn.q.val() == self.numbers[i].val())
                & self.showing_live.q.val()
                & !self.outgoing.q.val().xor();
            self.channels[i].counted.next =
                (self.turn.q.val() == self.numbers[i].val()) & self.phase.q.val().get_bit(6);
        }

        if !self.bursting.q.val() & self.asks.val() {
            self.bursting.d.next = true;
            self.requesting.d.next = true;
            self.writing.d.next = self.to_memory.val();
            self.address.d.next = (self.asked_address.val() >> 2) << 2;
        } else if !self.bursting.q.val() | self.phase.q.val().get_bit(6) {
            self.bursting.d.next = false;
            self.turn.d.next = self.turn.q.val() + 1;
        }
        self.phase.d.next =
            (self.phase.q.val() << 1).replace_bit(0, self.requesting.q.val() & self.pins.ack.val());
        self.beat.d.next = self.beat.q.val() + 1;
        if self.requesting.q.val() {
            self.requesting.d.next = !self.pins.ack.val();
            self.beat.d.next = 0.into();
        }

        self.showing.d.next = self.phase.q.val().get_bits::<4>(1).any();
        self.showing_live.d.next =
            self.phase.q.val().get_bits::<4>(1).any() & self.writing.q.val() & self.live.val();
        self.outgoing.d.next = 0.into();
        if self.phase.q.val().get_bits::<4>(1).any() & self.writing.q.val() & self.live.val() {
            self.outgoing.d.next = self.fetched.val();
        }
        self.incoming.d.next = self.pins.read_data.val();
        self.pins.request.next = self.requesting.q.val();
        self.pins.write.next = self.writing.q.val();
        self.pins.address.next = self.address.q.val();
        self.pins.parcel.next = self.showing.q.val();
        self.pins.write_data.next = self.outgoing.q.val().get_bits::<16>(0);
    }
}
