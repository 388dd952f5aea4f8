use headstack_spec::fire::{Settings, TOO_LONG};

use super::channel::FireChannel;
use super::code::CodeRegisters;
use super::{PATTERN_BITS, PORT_BITS};
use crate::common::constant;
use crate::ecc::LENGTH_BITS;
use crate::prelude::*;

/// An encoder, checker and burst corrector for each of several bit streams. A polynomial or
/// remainder lies in the top bits of its port.
#[derive(LogicBlock, Construct)]
#[new(settings: &Settings)]
pub struct Fire<const N: usize, const SPAN: usize, const CHANNELS: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// A reset, but to the code of the next three.
    pub load: Signal<In, Bit>,
    pub load_polynomial: Signal<In, Bits<PORT_BITS>>,
    pub load_preset: Signal<In, Bits<PORT_BITS>>,
    pub load_span: Signal<In, Bits<6>>,
    /// Begins a field; wins over `shift`.
    pub start: Signal<In, Bit>,
    pub shift: Signal<In, Bit>,
    /// With `shift`: takes `check` in place of `data`.
    pub emit: Signal<In, Bit>,
    /// Bit c is channel c.
    pub data: Signal<In, Bits<8>>,
    /// The next check bit.
    pub check: Signal<Out, Bits<8>>,
    /// The remainder is not 0.
    pub error: Signal<Out, Bits<8>>,
    pub correct: Signal<In, Bit>,
    pub busy: Signal<Out, Bit>,
    pub found: Signal<Out, Bits<8>>,
    /// Chooses whose the next three are.
    pub channel: Signal<In, Bits<3>>,
    pub remainder: Signal<Out, Bits<PORT_BITS>>,
    /// The burst's first bit, counting from 1.
    pub offset: Signal<Out, Bits<LENGTH_BITS>>,
    /// Bit k is set if bit `offset` + k is wrong.
    pub pattern: Signal<Out, Bits<PATTERN_BITS>>,

    #[init(CodeRegisters::new(settings))]
    code: CodeRegisters<N, SPAN>,
    #[init(std::array::from_fn(|_| FireChannel::default()))]
    channels: [FireChannel<N, SPAN>; CHANNELS],
    count: Reg<Bits<LENGTH_BITS>>,
    /// The latest correction was given its field's true length.
    counted: Reg<Bit>,
    loading: Signal<Local, Bit>,
    clear: Signal<Local, Bit>,
    correcting: Signal<Local, Bit>,
    /// The chosen channel's remainder, and its burst with the first bit at the top.
    chosen: Signal<Local, Bits<N>>,
    burst: Signal<Local, Bits<SPAN>>,
    #[init(Constant::new(settings.loadable))]
    loadable: Constant<Bit>,
    #[init(constant(TOO_LONG))]
    too_long: Constant<Bits<LENGTH_BITS>>,
    /// The bits of a port that lie below the registers.
    #[init(constant((PORT_BITS - N) as u64))]
    padding: Constant<Bits<8>>,
}

impl<const N: usize, const SPAN: usize, const CHANNELS: usize> Logic for Fire<N, SPAN, CHANNELS> {
    #[with_reset]
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, code);
        dff_setup!(self, clock, count, counted);
        self.loading.next = self.load.val() & self.loadable.val();
        self.clear.next = self.reset.val() | self.loading.val();
        self.code.load.next = self.loading.val();
        self.code.new_polynomial.next = self
            .load_polynomial
            .val()
            .get_bits::<N>(self.padding.val().index());
        self.code.new_preset.next = self
            .load_preset
            .val()
            .get_bits::<N>(self.padding.val().index());
        self.code.new_span.next = self.load_span.val();

        if self.start.val() | self.loading.val() {
            self.count.d.next = 0.into();
        } else if self.shift.val() & (self.count.q.val() != self.too_long.val()) {
            self.count.d.next = self.count.q.val() + 1;
        }
        self.busy.next = self.channels[0].busy.val();
        self.correcting.next =
            self.correct.val() & !self.channels[0].busy.val() & self.count.q.val().any();
        if self.correcting.val() {
            self.counted.d.next = self.count.q.val() != self.too_long.val();
        }

        self.check.next = 0.into();
        self.error.next = 0.into();
        self.found.next = 0.into();
        self.chosen.next = 0.into();
        self.offset.next = 0.into();
        self.burst.next = 0.into();
        for c in 0..CHANNELS {
            self.channels[c].clock.next = self.clock.val();
            self.channels[c].reset.next = self.clear.val();
            self.channels[c].polynomial.next = self.code.polynomial.val();
            self.channels[c].preset.next = self.code.preset.val();
            self.channels[c].lowest_term.next = self.code.lowest_term.val();
            self.channels[c].span_mask.next = self.code.span_mask.val();
            self.channels[c].start.next = self.start.val();
            self.channels[c].shift.next = self.shift.val();
            self.channels[c].emit.next = self.emit.val();
            self.channels[c].data.next = self.data.val().get_bit(c);
            self.channels[c].correct.next = self.correcting.val();
            self.channels[c].length.next = self.count.q.val();

            self.check.next = self
                .check
                .val()
                .replace_bit(c, self.channels[c].check.val());
            self.error.next = self
                .error
                .val()
                .replace_bit(c, self.channels[c].remainder.val().any());
            self.found.next = self.found.val().replace_bit(
                c,
                self.channels[c].offset.val().any()
                    & self.counted.q.val()
                    & !self.channels[0].busy.val(),
            );
        }
        for c in 0..CHANNELS {
            if self.channel.val().index() == c {
                self.chosen.next = self.channels[c].remainder.val();
                if self.found.val().get_bit(c) {
                    self.offset.next = self.channels[c].offset.val();
                    self.burst.next = self.channels[c].pattern.val();
                }
            }
        }
        self.remainder.next = bit_cast::<PORT_BITS, N>(self.chosen.val()) << self.padding.val();
        self.pattern.next = 0.into();
        for k in 0..SPAN {
            self.pattern.next =
                (self.pattern.val() << 1).replace_bit(0, self.burst.val().get_bit(k));
        }
    }
}
