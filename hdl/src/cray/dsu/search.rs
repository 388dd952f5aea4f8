use headstack_spec::cray::{DsuKind, DsuSettings};

use crate::common::constant;
use crate::prelude::*;

/// The most places that a sector can have slipped to, its own included.
pub const CANDIDATES: usize = 3;

/// Compares IDs with the one wanted, in each place that a sector may have slipped to.
///
/// It takes them in the order that they come. On a slipped track the sector's own place has often just
/// passed, and waiting for it would cost a turn.
#[derive(LogicBlock, Construct)]
#[new(settings: &DsuSettings)]
pub struct Search {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub clear: Signal<In, Bit>,
    pub wanted: Signal<In, Bits<6>>,
    pub sector: Signal<In, Bits<6>>,
    pub head: Signal<In, Bits<3>>,
    pub cylinder: Signal<In, Bits<10>>,
    /// An ID's field starts.
    pub start: Signal<In, Bit>,
    pub delivered: Signal<In, Bit>,
    pub parcel: Signal<In, Bits<16>>,
    pub ended: Signal<In, Bit>,
    pub found: Signal<In, Bits<4>>,
    pub note_data_sync: Signal<In, Bit>,

    /// The sector under the heads is an untried candidate.
    pub is_candidate: Signal<Out, Bit>,
    /// These three come with `ended`.
    pub matches: Signal<Out, Bit>,
    pub exhausted: Signal<Out, Bit>,
    pub had_no_sync: Signal<Out, Bit>,
    /// Table 3-8's word for each candidate.
    pub words: [Signal<Out, Bits<16>>; CANDIDATES],

    results: [Reg<Bits<16>>; CANDIDATES],
    candidate: Reg<Bits<2>>,
    expected: Reg<Bits<32>>,
    differed: Reg<Bits<4>>,
    saw_whole_sync: Reg<Bit>,
    /// A clock late, which is in time: the sector and the argument settle before any mark is heeded.
    slip: Reg<Bits<6>>,
    place: Signal<Local, Bits<24>>,
    differs: Signal<Local, Bits<4>>,

    #[init(Constant::new(settings.kind == DsuKind::Dd49))]
    is_dd49: Constant<Bit>,
    #[init(constant(settings.layout().spares))]
    spares: Constant<Bits<6>>,
    #[init(constant(settings.layout().sectors))]
    sectors: Constant<Bits<6>>,
    #[init([0_u8, 1, 2].map(constant))]
    slips: [Constant<Bits<6>>; CANDIDATES],
}

impl Logic for Search {
    #[with_reset]
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(
            self,
            clock,
            slip,
            candidate,
            expected,
            differed,
            saw_whole_sync
        );
        self.slip.d.next = self.sector.val() - self.wanted.val();
        self.place.next = (bit_cast::<24, 3>(self.head.val()) << 20)
            | (bit_cast::<24, 10>(self.cylinder.val()) << 8)
            | bit_cast::<24, 6>(self.wanted.val());
        self.differs.next = self.differed.q.val();
        for i in 0..4 {
            self.differs.next = self.differs.val().replace_bit(
                i,
                self.differs.val().get_bit(i)
                    | !self.found.val().get_bit(i)
                    | (self.parcel.val().get_bits::<4>(4 * i)
                        != self.expected.q.val().get_bits::<4>(28)),
            );
        }
        if self.start.val() {
            self.candidate.d.next = self.slip.q.val().get_bits::<2>(0);
            self.differed.d.next = 0.into();
            self.expected.d.next = bit_cast::<32, 24>(self.place.val());
            if self.is_dd49.val() {
                self.expected.d.next = (bit_cast::<32, 24>(self.place.val()) << 8)
                    | bit_cast::<32, 8>(
                        !(self.place.val().get_bits::<8>(16)
                            ^ self.place.val().get_bits::<8>(8)
                            ^ self.place.val().get_bits::<8>(0)),
                    );
            }
        } else if self.delivered.val() {
            self.differed.d.next = self.differs.val();
            self.expected.d.next = self.expected.q.val() << 4;
        }
        self.matches.next = !self.differs.val().any();
        self.had_no_sync.next = !self.saw_whole_sync.q.val() & !self.found.val().all();
        self.saw_whole_sync.d.next = !self.clear.val()
            & (self.saw_whole_sync.q.val() | (self.ended.val() & self.found.val().all()));

        self.is_candidate.next = false;
        self.exhausted.next = true;
        for i in 0..CANDIDATES {
            self.results[i].clock.next = self.clock.val();
            self.results[i].reset.next = self.reset.val() | self.clear.val();
            self.results[i].d.next = self.results[i].q.val();
            self.words[i].next = self.results[i].q.val();
            if bit_cast::<6, 2>(self.candidate.q.val()) == self.slips[i].val() {
                if self.ended.val() {
                    self.results[i].d.next = (bit_cast::<16, 4>(self.found.val()) << 12)
                        | (bit_cast::<16, 4>(self.differs.val()) << 8)
                        | 1;
                } else if self.note_data_sync.val() {
                    self.results[i].d.next =
                        self.results[i].q.val() | (bit_cast::<16, 4>(self.found.val()) << 4);
                }
            }
            if (self.slips[i].val() <= self.spares.val())
                & ((self.wanted.val() + self.slips[i].val()) < self.sectors.val())
                & !self.results[i].q.val().get_bit(0)
            {
                self.is_candidate.next =
                    self.is_candidate.val() | (self.slip.q.val() == self.slips[i].val());
                self.exhausted.next = self.exhausted.val()
                    & (bit_cast::<6, 2>(self.candidate.q.val()) == self.slips[i].val());
            }
        }
    }
}
