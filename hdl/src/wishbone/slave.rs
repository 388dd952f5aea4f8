use crate::prelude::*;

/// A slave with `A` address lines and `D` data lines. Its registers are whole words, so it has no SEL.
#[derive(LogicInterface, Default)]
pub struct SlavePins<const A: usize, const D: usize> {
    pub cyc_i: Signal<In, Bit>,
    pub stb_i: Signal<In, Bit>,
    pub we_i: Signal<In, Bit>,
    /// A register's number.
    pub adr_i: Signal<In, Bits<A>>,
    pub dat_i: Signal<In, Bits<D>>,
    pub dat_o: Signal<Out, Bits<D>>,
    pub ack_o: Signal<Out, Bit>,
}

/// Turns a cycle into an access, which lasts until its user says `finish`.
///
/// An access runs to its end even if the master gives up, and then has no ACK that the next cycle
/// could take for its own. It still has that clock, so that accesses never come closer together.
#[derive(LogicBlock, Default)]
pub struct Slave<const A: usize, const D: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub pins: SlavePins<A, D>,

    /// An access's first clock, if it reads.
    pub reads: Signal<Out, Bit>,
    /// The same if it writes.
    pub writes: Signal<Out, Bit>,
    /// All of its clocks. The next three hold meanwhile.
    pub busy: Signal<Out, Bit>,
    pub is_write: Signal<Out, Bit>,
    pub address: Signal<Out, Bits<A>>,
    pub written: Signal<Out, Bits<D>>,
    pub finish: Signal<In, Bit>,
    /// With `finish`.
    pub answer: Signal<In, Bits<D>>,

    beginning: Reg<Bit>,
    accessing: Reg<Bit>,
    awaited: Reg<Bit>,
    answering: Reg<Bit>,
    writing: Reg<Bit>,
    number: Reg<Bits<A>>,
    incoming: Reg<Bits<D>>,
    outgoing: Reg<Bits<D>>,
    strobed: Signal<Local, Bit>,
}

impl<const A: usize, const D: usize> Logic for Slave<A, D> {
    #[with_reset]
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, beginning, accessing, awaited, answering);
        dff_setup!(self, clock, writing, number, incoming, outgoing);
        self.strobed.next = self.pins.cyc_i.val() & self.pins.stb_i.val();
        self.awaited.d.next = self.awaited.q.val() & self.strobed.val();
        self.beginning.d.next = false;
        self.answering.d.next = false;
        if self.accessing.q.val() {
            if self.finish.val() {
                self.accessing.d.next = false;
                self.answering.d.next = true;
                if !self.writing.q.val() {
                    self.outgoing.d.next = self.answer.val();
                }
            }
        } else if self.strobed.val() & !self.answering.q.val() {
            self.beginning.d.next = true;
            self.accessing.d.next = true;
            self.awaited.d.next = true;
            self.writing.d.next = self.pins.we_i.val();
            self.number.d.next = self.pins.adr_i.val();
            self.incoming.d.next = self.pins.dat_i.val();
        }

        self.pins.ack_o.next = self.answering.q.val() & self.awaited.q.val() & self.strobed.val();
        self.pins.dat_o.next = self.outgoing.q.val();
        self.reads.next = self.beginning.q.val() & !self.writing.q.val();
        self.writes.next = self.beginning.q.val() & self.writing.q.val();
        self.busy.next = self.accessing.q.val();
        self.is_write.next = self.writing.q.val();
        self.address.next = self.number.q.val();
        self.written.next = self.incoming.q.val();
    }
}
