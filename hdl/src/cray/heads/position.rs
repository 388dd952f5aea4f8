use headstack_spec::cray::layout::Layout;

use crate::common::constant;
use crate::prelude::*;

/// Counts from the index to the sector, in `W` bits, and marks where its fields start.
#[derive(LogicBlock, Construct)]
#[new(layout: &Layout)]
pub struct Position<const W: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub tick: Signal<In, Bit>,
    /// With `tick`.
    pub index: Signal<In, Bit>,
    pub counted: Signal<In, Bit>,
    /// The spindle is no longer the one that was counted.
    pub forget: Signal<In, Bit>,
    pub sector: Signal<Out, Bits<6>>,
    pub in_header: Signal<Out, Bit>,
    /// One clock each, two after their tick.
    pub write_id: Signal<Out, Bit>,
    pub read_id: Signal<Out, Bit>,
    pub write_data: Signal<Out, Bit>,
    pub read_data: Signal<Out, Bit>,
    /// Or the drive's clock was lost, which spoils the count as much.
    pub misplaced_index: Signal<Out, Bit>,

    count: Reg<Bits<W>>,
    sector_count: Reg<Bits<6>>,
    header: Reg<Bit>,
    known: Reg<Bit>,
    moved: Reg<Bit>,
    marks: Reg<Bits<4>>,
    misplaced: Reg<Bits<2>>,
    /// The count rests between ticks, so these may be a clock behind it.
    at_sector_end: Reg<Bit>,
    past_last_sector: Reg<Bit>,
    /// Clocks since a tick.
    silence: Reg<Bits<4>>,
    clock_lost: Signal<Local, Bit>,
    in_last_sector: Signal<Local, Bit>,
    reached: Signal<Local, Bits<4>>,

    #[init(constant(layout.sector_bits / layout.count_bits - 1))]
    last_count: Constant<Bits<W>>,
    #[init(constant(layout.header_bits.saturating_sub(1)))]
    last_header_count: Constant<Bits<W>>,
    #[init(Constant::new(layout.header_bits > 0))]
    has_header: Constant<Bit>,
    #[init(constant(layout.sectors - 1))]
    last_sector: Constant<Bits<6>>,
    #[init(layout.marks().map(constant))]
    mark_counts: [Constant<Bits<W>>; 4],
}

impl<const W: usize> Logic for Position<W> {
    #[with_reset]
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(
            self,
            clock,
            count,
            sector_count,
            header,
            known,
            moved,
            marks,
            misplaced,
            at_sector_end,
            past_last_sector,
            silence
        );
        self.silence.d.next = self.silence.q.val() + 1;
        if self.tick.val() {
            self.silence.d.next = 0.into();
        }
        self.clock_lost.next = self.silence.q.val().all() & !self.tick.val();
        self.in_last_sector.next = self.sector_count.q.val() == self.last_sector.val();
        self.at_sector_end.d.next = (self.header.q.val()
            & (self.count.q.val() == self.last_header_count.val()))
            | (!self.in_last_sector.val() & (self.count.q.val() == self.last_count.val()));
        self.past_last_sector.d.next =
            self.in_last_sector.val() & (self.count.q.val() >= self.last_count.val());
        self.moved.d.next = self.tick.val() & (self.index.val() | self.counted.val());
        self.misplaced.d.next = (self.misplaced.q.val() << 1).replace_bit(
            0,
            self.known.q.val()
                & (self.clock_lost.val()
                    | (self.tick.val() & self.index.val() & !self.past_last_sector.q.val())),
        );
        if self.tick.val() & self.index.val() {
            self.count.d.next = 0.into();
            self.sector_count.d.next = 0.into();
            self.header.d.next = self.has_header.val();
            self.known.d.next = true;
        } else if self.tick.val() & self.counted.val() & self.at_sector_end.q.val() {
            self.count.d.next = 0.into();
            self.header.d.next = false;
            if !self.header.q.val() {
                self.sector_count.d.next = self.sector_count.q.val() + 1;
            }
        } else if self.tick.val() & self.counted.val() {
            self.count.d.next = self.count.q.val() + 1;
            self.known.d.next = self.known.q.val() & !self.count.q.val().all();
        }
        if self.forget.val() | self.clock_lost.val() {
            self.known.d.next = false;
        }

        self.reached.next = 0.into();
        for i in 0..4 {
            self.reached.next = self.reached.val().replace_bit(
                i,
                self.moved.q.val()
                    & self.known.q.val()
                    & (self.count.q.val() == self.mark_counts[i].val()),
            );
        }
        self.marks.d.next = self.reached.val();
        self.write_id.next = self.marks.q.val().get_bit(0);
        self.read_id.next = self.marks.q.val().get_bit(1);
        self.write_data.next = self.marks.q.val().get_bit(2);
        self.read_data.next = self.marks.q.val().get_bit(3);
        self.misplaced_index.next = self.misplaced.q.val().get_bit(1);
        self.sector.next = self.sector_count.q.val();
        self.in_header.next = self.header.q.val();
    }
}
