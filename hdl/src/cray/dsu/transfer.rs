use headstack_spec::cray::SECTOR_PARCELS;
use headstack_spec::cray::dsu::{HEADER_PARCELS, ID_PARCELS, VECTOR_CLOCKS, code, option};
use headstack_spec::cray::layout::PARCEL_BITS;

use crate::common::constant;
use crate::prelude::*;

#[derive(LogicState, Copy, Clone, Debug, PartialEq)]
enum Step {
    /// For a candidate's ID.
    Search,
    Compare,
    /// The ID has matched, and its data comes next.
    Matched,
    /// For a physical sector, or the track header.
    Await,
    Field,
    Compute,
    /// Only the cable has work left.
    Drain,
}

/// What a read's or write's option asks for (tables 4-7 and 4-8). It is decoded while the function is judged.
#[derive(LogicBlock, Construct)]
pub struct Options {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub function: Signal<In, Bits<4>>,
    pub argument: Signal<In, Bits<16>>,
    pub reading: Signal<Out, Bit>,
    /// It finds its sector by the ID.
    pub searches: Signal<Out, Bit>,
    pub is_id: Signal<Out, Bit>,
    pub is_header: Signal<Out, Bit>,
    pub is_buffer: Signal<Out, Bit>,
    pub syndromes: Signal<Out, Bit>,
    pub vectors: Signal<Out, Bit>,
    pub blank: Signal<Out, Bit>,
    pub zero_check: Signal<Out, Bit>,
    /// It moves one packet.
    pub short: Signal<Out, Bit>,

    is_read: Reg<Bit>,
    /// A bit for each option.
    decoded: Reg<Bits<16>>,
    #[init(constant(code::READ))]
    read_code: Constant<Bits<4>>,
    #[init(constant(option::DATA))]
    data_option: Constant<Bits<4>>,
    #[init(constant(option::ID))]
    id_option: Constant<Bits<4>>,
    #[init(constant(option::WRITE_DEFECTIVE_ID))]
    write_defective_id_option: Constant<Bits<4>>,
    #[init(constant(option::BUFFER))]
    buffer_option: Constant<Bits<4>>,
    #[init(constant(option::READ_SYNDROMES))]
    read_syndromes_option: Constant<Bits<4>>,
    #[init(constant(option::READ_VECTORS))]
    read_vectors_option: Constant<Bits<4>>,
    #[init(constant(option::WRITE_ZERO_ECC))]
    write_zero_ecc_option: Constant<Bits<4>>,
    #[init(constant(option::TRACK_HEADER))]
    track_header_option: Constant<Bits<4>>,
}

impl Logic for Options {
    #[with_reset]
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, is_read, decoded);
        self.is_read.d.next = self.function.val() == self.read_code.val();
        self.decoded.d.next = bits::<16>(1) << self.argument.val().get_bits::<4>(12);
        self.reading.next = self.is_read.q.val();
        self.blank.next = !self.reading.val()
            & self
                .decoded
                .q
                .val()
                .get_bit(self.write_defective_id_option.val().index());
        self.zero_check.next = !self.reading.val()
            & self
                .decoded
                .q
                .val()
                .get_bit(self.write_zero_ecc_option.val().index());
        self.searches.next =
            self.decoded.q.val().get_bit(self.data_option.val().index()) | self.zero_check.val();
        self.is_id.next =
            self.decoded.q.val().get_bit(self.id_option.val().index()) | self.blank.val();
        self.is_header.next = self
            .decoded
            .q
            .val()
            .get_bit(self.track_header_option.val().index());
        self.is_buffer.next = self
            .decoded
            .q
            .val()
            .get_bit(self.buffer_option.val().index());
        self.syndromes.next = self.reading.val()
            & self
                .decoded
                .q
                .val()
                .get_bit(self.read_syndromes_option.val().index());
        self.vectors.next = self.reading.val()
            & self
                .decoded
                .q
                .val()
                .get_bit(self.read_vectors_option.val().index());
        self.short.next =
            self.is_id.val() | self.is_buffer.val() | self.syndromes.val() | self.vectors.val();
    }
}

/// The steps of one read or write.
#[derive(LogicBlock, Construct)]
pub struct Transfer {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub begins: Signal<In, Bit>,
    pub transferring: Signal<In, Bit>,
    pub interrupted: Signal<In, Bit>,
    pub reading: Signal<In, Bit>,
    pub searches: Signal<In, Bit>,
    pub is_id: Signal<In, Bit>,
    pub is_header: Signal<In, Bit>,
    pub is_buffer: Signal<In, Bit>,
    pub syndromes: Signal<In, Bit>,
    pub vectors: Signal<In, Bit>,
    pub barred: Signal<In, Bit>,
    pub settling: Signal<In, Bit>,
    pub has_ecc_error: Signal<In, Bit>,
    /// The position.
    pub at_sector: Signal<In, Bit>,
    pub in_header: Signal<In, Bit>,
    pub write_id: Signal<In, Bit>,
    pub read_id: Signal<In, Bit>,
    pub write_data: Signal<In, Bit>,
    pub read_data: Signal<In, Bit>,
    pub misplaced_index: Signal<In, Bit>,
    /// The search.
    pub is_candidate: Signal<In, Bit>,
    pub matches: Signal<In, Bit>,
    pub exhausted: Signal<In, Bit>,
    pub had_no_sync: Signal<In, Bit>,
    /// The field.
    pub in_progress: Signal<In, Bit>,
    pub takes: Signal<In, Bit>,
    pub delivered: Signal<In, Bit>,
    pub is_check: Signal<In, Bit>,
    pub searched: Signal<In, Bit>,
    pub found_all: Signal<In, Bit>,
    pub ended: Signal<In, Bit>,
    /// The ring, and the cable.
    pub is_full: Signal<In, Bit>,
    pub has_packet: Signal<In, Bit>,
    pub had_packet: Signal<In, Bit>,
    pub all_filled: Signal<In, Bit>,
    pub all_emptied: Signal<In, Bit>,
    pub parcel_comes: Signal<In, Bit>,
    pub parcel_is_bad: Signal<In, Bit>,

    pub start: Signal<Out, Bit>,
    pub stop: Signal<Out, Bit>,
    pub start_writing: Signal<Out, Bit>,
    pub at_id: Signal<Out, Bit>,
    pub has_check: Signal<Out, Bit>,
    pub last_bit: Signal<Out, Bits<13>>,
    pub starts_id: Signal<Out, Bit>,
    pub id_delivered: Signal<Out, Bit>,
    pub id_ends: Signal<Out, Bit>,
    pub note_data_sync: Signal<Out, Bit>,
    /// For the guard, whose bar counts while `judged`.
    pub judged: Signal<Out, Bit>,
    pub has_place: Signal<Out, Bit>,
    pub lost_place: Signal<Out, Bit>,
    pub put: Signal<Out, Bit>,
    pub draining: Signal<Out, Bit>,
    pub from_field: Signal<Out, Bit>,
    pub flowing: Signal<Out, Bit>,
    /// Each of these sets its flag.
    pub id_not_found: Signal<Out, Bit>,
    pub sync_timeout: Signal<Out, Bit>,
    pub overrun: Signal<Out, Bit>,
    pub underrun: Signal<Out, Bit>,
    pub bus_parity: Signal<Out, Bit>,
    pub read_completed: Signal<Out, Bit>,
    pub write_completed: Signal<Out, Bit>,
    pub take_ecc: Signal<Out, Bit>,
    pub syndromes_ready: Signal<Out, Bit>,
    pub over: Signal<Out, Bit>,
    pub failed: Signal<Out, Bit>,

    step: Reg<Step>,
    timer: Reg<Bits<14>>,
    proceeds: Signal<Local, Bit>,
    heeds: Signal<Local, Bit>,
    id_mark: Signal<Local, Bit>,
    data_mark: Signal<Local, Bit>,
    is_data: Signal<Local, Bit>,
    no_sync: Signal<Local, Bit>,
    has_data: Signal<Local, Bit>,
    completes: Signal<Local, Bit>,
    fails: Signal<Local, Bit>,

    #[init(constant(ID_PARCELS * PARCEL_BITS - 1))]
    last_of_id: Constant<Bits<13>>,
    #[init(constant(HEADER_PARCELS * PARCEL_BITS - 1))]
    last_of_header: Constant<Bits<13>>,
    #[init(constant(SECTOR_PARCELS * PARCEL_BITS - 1))]
    last_of_sector: Constant<Bits<13>>,
    #[init(constant(VECTOR_CLOCKS - 1))]
    last_of_computing: Constant<Bits<14>>,
}

impl Logic for Transfer {
    #[with_reset]
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, step, timer);
        self.draining.next = self.step.q.val() == Step::Drain;
        self.from_field.next = self.step.q.val() == Step::Field;
        self.judged.next =
            self.transferring.val() & !self.draining.val() & (self.step.q.val() != Step::Compute);
        self.has_place.next = self.from_field.val();
        self.lost_place.next = self.misplaced_index.val()
            & (self.in_progress.val() | (self.step.q.val() == Step::Matched));
        self.proceeds.next = self.transferring.val() & !(self.judged.val() & self.barred.val());
        self.is_data.next = !self.is_id.val() & !self.is_header.val();

        // What fails it, besides a bar.
        self.id_delivered.next = self.delivered.val() & (self.step.q.val() == Step::Compare);
        self.id_ends.next =
            self.proceeds.val() & self.ended.val() & (self.step.q.val() == Step::Compare);
        self.id_not_found.next = self.id_ends.val() & !self.matches.val() & self.exhausted.val();
        self.no_sync.next = self.proceeds.val()
            & self.from_field.val()
            & self.searched.val()
            & !self.found_all.val();
        self.sync_timeout.next =
            self.no_sync.val() | (self.id_not_found.val() & self.had_no_sync.val());
        self.note_data_sync.next =
            self.proceeds.val() & self.from_field.val() & self.searched.val() & self.searches.val();
        self.has_data.next = self.proceeds.val()
            & self.from_field.val()
            & self.delivered.val()
            & !self.is_check.val();
        self.overrun.next = self.has_data.val() & self.is_full.val();
        self.underrun.next = self.proceeds.val() & self.takes.val() & !self.has_packet.val();
        self.bus_parity.next =
            self.proceeds.val() & self.parcel_comes.val() & self.parcel_is_bad.val();
        self.fails.next = (self.judged.val() & self.barred.val())
            | self.id_not_found.val()
            | self.no_sync.val()
            | self.overrun.val()
            | self.underrun.val()
            | self.bus_parity.val();
        self.flowing.next = self.transferring.val() & !self.fails.val();
        self.stop.next = self.interrupted.val() | self.fails.val();

        self.put.next = (self.has_data.val() & !self.is_full.val())
            | (self.proceeds.val() & self.parcel_comes.val() & !self.parcel_is_bad.val())
            | (self.transferring.val()
                & self.reading.val()
                & self.draining.val()
                & !self.all_filled.val()
                & !self.is_full.val());
        self.take_ecc.next = self.proceeds.val()
            & self.from_field.val()
            & self.ended.val()
            & self.reading.val()
            & !self.is_id.val();
        self.syndromes_ready.next = self.take_ecc.val() & self.is_data.val();
        self.completes.next = self.transferring.val()
            & self.draining.val()
            & ((self.reading.val() & self.all_emptied.val())
                | (!self.reading.val() & self.all_filled.val()));
        self.read_completed.next = self.completes.val() & self.reading.val();
        self.write_completed.next = self.completes.val() & !self.reading.val();
        self.over.next = self.fails.val() | self.completes.val();
        self.failed.next = self.fails.val()
            | (self.read_completed.val()
                & self.has_ecc_error.val()
                & !self.is_buffer.val()
                & !self.syndromes.val()
                & !self.vectors.val());

        self.heeds.next = self.flowing.val()
            & !self.settling.val()
            & (self.in_header.val() == self.is_header.val())
            & (self.reading.val() | self.had_packet.val());
        self.id_mark.next =
            (self.reading.val() & self.read_id.val()) | (!self.reading.val() & self.write_id.val());
        self.data_mark.next = (self.reading.val() & self.read_data.val())
            | (!self.reading.val() & self.write_data.val());
        self.starts_id.next = self.heeds.val()
            & (self.step.q.val() == Step::Search)
            & self.read_id.val()
            & self.is_candidate.val();
        self.start.next = self.starts_id.val()
            | (self.heeds.val() & (self.step.q.val() == Step::Matched) & self.data_mark.val())
            | (self.heeds.val()
                & (self.step.q.val() == Step::Await)
                & (self.at_sector.val() | self.is_header.val())
                & ((self.is_data.val() & self.data_mark.val())
                    | (!self.is_data.val() & self.id_mark.val())));
        self.start_writing.next = !self.reading.val() & (self.step.q.val() != Step::Search);
        self.at_id.next = !self.is_data.val();
        self.has_check.next = !self.is_id.val() & (self.step.q.val() != Step::Search);
        if !self.has_check.val() {
            self.last_bit.next = self.last_of_id.val();
        } else if self.is_header.val() {
            self.last_bit.next = self.last_of_header.val();
        } else {
            self.last_bit.next = self.last_of_sector.val();
        }

        self.timer.d.next = self.timer.q.val() + 1;
        if self.begins.val() {
            self.timer.d.next = 0.into();
            if self.vectors.val() {
                self.step.d.next = Step::Compute;
            } else if self.is_buffer.val() | self.syndromes.val() {
                self.step.d.next = Step::Drain;
            } else if self.searches.val() {
                self.step.d.next = Step::Search;
            } else {
                self.step.d.next = Step::Await;
            }
        } else if self.starts_id.val() {
            self.step.d.next = Step::Compare;
        } else if self.start.val() {
            self.step.d.next = Step::Field;
        } else if self.id_ends.val() & self.matches.val() {
            self.step.d.next = Step::Matched;
        } else if self.id_ends.val() {
            self.step.d.next = Step::Search;
        } else if (self.from_field.val() & self.ended.val())
            | ((self.step.q.val() == Step::Compute)
                & (self.timer.q.val() == self.last_of_computing.val()))
        {
            self.step.d.next = Step::Drain;
        }
    }
}
