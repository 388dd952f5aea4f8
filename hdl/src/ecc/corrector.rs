use crate::common::constant;
use crate::prelude::*;

/// Wide enough for a field's length in bits.
pub const LENGTH_BITS: usize = 16;

/// Finds a burst of up to `SPAN` bits from the remainder of an [`Lfsr`](super::Lfsr) of `N` bits.
///
/// It divides the remainder by x once a clock, which walks back from the field's end. When only the
/// top few bits are left they are the burst. Walking back takes the field's length whatever the code's
/// period, and it is always busy for just that long.
#[derive(LogicBlock, Construct)]
pub struct BurstCorrector<const N: usize, const SPAN: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub polynomial: Signal<In, Bits<N>>,
    /// The lowest bit of `polynomial`: bit 0, unless a shorter code runs in the top bits.
    pub lowest_term: Signal<In, Bits<N>>,
    /// From the top, a 1 for each bit of the longest burst to accept.
    pub span_mask: Signal<In, Bits<SPAN>>,
    pub start: Signal<In, Bit>,
    /// With `start`: the remainder after the check bits.
    pub syndrome: Signal<In, Bits<N>>,
    /// With `start`: the bits in the field, check bits included.
    pub length: Signal<In, Bits<LENGTH_BITS>>,
    pub busy: Signal<Out, Bit>,
    /// The first wrong bit, counting from 1; 0 if no burst fits.
    pub offset: Signal<Out, Bits<LENGTH_BITS>>,
    /// The wrong bits from that one on, the first at the top.
    pub pattern: Signal<Out, Bits<SPAN>>,

    state: Reg<Bits<N>>,
    /// The bits that the burst may take so far: it cannot reach past the field's end.
    window: Reg<Bits<SPAN>>,
    position: Reg<Bits<LENGTH_BITS>>,
    running: Reg<Bit>,
    found: Reg<Bit>,
    found_at: Reg<Bits<LENGTH_BITS>>,
    dividend: Signal<Local, Bits<N>>,
    quotient: Signal<Local, Bits<N>>,
    trapped: Signal<Local, Bit>,
    #[init(constant(1_u64 << (N - 1)))]
    top_term: Constant<Bits<N>>,
    #[init(constant(1_u64 << (SPAN - 1)))]
    first_bit: Constant<Bits<SPAN>>,
    #[init(constant((N - SPAN) as u64))]
    pattern_at: Constant<Bits<8>>,
}

impl<const N: usize, const SPAN: usize> Logic for BurstCorrector<N, SPAN> {
    #[with_reset]
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(
            self, clock, state, window, position, running, found, found_at
        );
        self.dividend.next = self.state.q.val();
        if self.start.val() {
            self.dividend.next = self.syndrome.val();
        }
        self.quotient.next = self.dividend.val() >> 1;
        if (self.dividend.val() & self.lowest_term.val()).any() {
            self.quotient.next =
                ((self.dividend.val() ^ self.polynomial.val()) >> 1) | self.top_term.val();
        }
        self.trapped.next = (self.state.q.val() & self.top_term.val()).any()
            & !(self.state.q.val()
                & !(bit_cast::<N, SPAN>(self.window.q.val()) << self.pattern_at.val()))
            .any();

        if self.start.val() {
            self.state.d.next = self.quotient.val();
            self.window.d.next = self.first_bit.val() & self.span_mask.val();
            self.position.d.next = self.length.val();
            self.running.d.next = true;
            self.found.d.next = false;
            self.found_at.d.next = 0.into();
        } else if self.running.q.val() {
            self.position.d.next = self.position.q.val() - 1;
            self.running.d.next = self.position.q.val() != 1;
            // A trapped burst stays so, since nothing that `trapped` reads moves again.
            self.found.d.next = self.trapped.val();
            if !self.trapped.val() {
                self.state.d.next = self.quotient.val();
                self.window.d.next =
                    ((self.window.q.val() >> 1) | self.first_bit.val()) & self.span_mask.val();
            } else if !self.found.q.val() {
                self.found_at.d.next = self.position.q.val();
            }
        }
        self.busy.next = self.running.q.val();
        self.offset.next = self.found_at.q.val();
        self.pattern.next = self
            .state
            .q
            .val()
            .get_bits::<SPAN>(self.pattern_at.val().index());
    }
}
