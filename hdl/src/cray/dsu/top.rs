use headstack_spec::cray::{DsuSettings, HEADS};

use super::arguments::Arguments;
use super::executor::Executor;
use super::port::Port;
use super::reports::Report;
use super::ring::Ring;
use super::search::{CANDIDATES, Search};
use super::selection::Selection;
use super::status::Status;
use super::transfer::{Options, Transfer};
use super::write_guard::WriteGuard;
use crate::common::constant;
use crate::cray::dcu5::cable::ControllerPins;
use crate::cray::heads::{Field, Position, Receiver};
use crate::prelude::*;

/// The lines to four heads: a substitute.
#[derive(LogicInterface, Default)]
pub struct HeadPins {
    /// Changes once a bit, together with the next two.
    pub bit_phase: Signal<In, Bit>,
    pub index: Signal<In, Bit>,
    pub read_data: Signal<In, Bits<4>>,
    pub read_gate: Signal<Out, Bit>,
    pub write_gate: Signal<Out, Bit>,
    pub write_phase: Signal<Out, Bit>,
    pub write_data: Signal<Out, Bits<4>>,
}

/// The lines to the servo, the spindle and the sensors, all synchronous: a substitute.
#[derive(LogicInterface, Default)]
pub struct MechanicsPins {
    pub unit: Signal<Out, Bits<2>>,
    pub head: Signal<Out, Bits<3>>,
    pub order: Signal<Out, Bits<3>>,
    pub argument: Signal<Out, Bits<16>>,
    pub sense: Signal<In, Bits<16>>,
    pub at_cylinder: Signal<In, Bits<10>>,
    pub offset: Signal<In, Bit>,
    pub spinning: Signal<In, Bit>,
    pub sequencing: Signal<In, Bit>,
    pub on_cylinder: Signal<In, Bit>,
    pub seek_error: Signal<In, Bit>,
    pub fault: Signal<In, Bit>,
    pub write_protect: Signal<In, Bit>,
    pub port_enabled: Signal<In, Bits<2>>,
}

/// The interface logic of a Cray DD-49 or DD-39, between two controllers and the drive's heads and mechanics.
#[derive(LogicBlock, Construct)]
#[new(settings: &DsuSettings)]
pub struct DriveLogic<const N: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub port_a: ControllerPins,
    pub port_b: ControllerPins,
    pub heads: HeadPins,
    pub mech: MechanicsPins,

    a: Port,
    b: Port,
    #[init(Executor::new(settings))]
    executor: Executor,
    #[init(Arguments::new(settings))]
    arguments: Arguments,
    #[init(Selection::new(settings))]
    selection: Selection,
    #[init(Status::new(settings))]
    status: Status,
    options: Options,
    transfer: Transfer,
    #[init(Search::new(settings))]
    search: Search,
    ring: Ring,
    receiver: Receiver,
    #[init(Position::new(&settings.layout()))]
    position: Position<14>,
    #[init(Field::new(&settings.layout(), settings.code.polynomial))]
    field: Field<N, 16>,
    guard: WriteGuard,
    #[init(std::array::from_fn(|_| Report::new(settings)))]
    reports: [Report<N>; HEADS],
    has_syndromes: Reg<Bit>,
    begins_on_disk: Signal<Local, Bit>,
    answer: Signal<Local, Bits<16>>,
    reported: Signal<Local, Bits<16>>,
    from_controller: Signal<Local, Bits<16>>,
    #[init([0_u8, 1, 2, 3].map(constant))]
    channels: [Constant<Bits<2>>; HEADS],
}

impl<const N: usize> Logic for DriveLogic<N> {
    #[with_reset]
    #[hdl_gen]
    fn update(&mut self) {
        clock!(
            self, clock, a, b, executor, selection, status, options, transfer, search, ring,
            receiver, position, field, guard
        );
        dff_setup!(self, clock, has_syndromes);
        // The two ports.
        if !self.executor.replies.val() {
            self.answer.next = 0.into();
            if self.options.reading.val() {
                self.answer.next = self.ring.first.val();
            }
        } else if self.executor.with_general_status.val() {
            self.answer.next = self.status.general.val();
        } else if self.executor.with_status_word.val() {
            self.answer.next = self.status.chosen.val();
        } else {
            self.answer.next = self.executor.argument.val();
        }
        ControllerPins::link(&mut self.port_a, &mut self.a.pins);
        self.a.enabled.next = self.mech.port_enabled.val().get_bit(0);
        self.a.resetting.next = self.executor.resetting.val();
        self.a.served.next = self.executor.served.val().get_bit(0);
        self.a.take.next = self.executor.take.val().get_bit(0);
        self.a.spend_credit.next = self.ring.spends_credit.val();
        self.a.status_ready.next = self.executor.with_status_ready.val()
            | self.ring.sends.val()
            | self.ring.requests.val();
        self.a.done.next = self.executor.replies.val();
        self.a.error.next = self.executor.with_error.val();
        self.a.word.next = self.answer.val();
        self.a.spoil_bus_parity.next = self.executor.spoil_bus_parity.val();
        self.a.spoil_status_parity.next = self.executor.spoil_status_parity.val();
        ControllerPins::link(&mut self.port_b, &mut self.b.pins);
        self.b.enabled.next = self.mech.port_enabled.val().get_bit(1);
        self.b.resetting.next = self.executor.resetting.val();
        self.b.served.next = self.executor.served.val().get_bit(1);
        self.b.take.next = self.executor.take.val().get_bit(1);
        self.b.spend_credit.next = self.ring.spends_credit.val();
        self.b.status_ready.next = self.executor.with_status_ready.val()
            | self.ring.sends.val()
            | self.ring.requests.val();
        self.b.done.next = self.executor.replies.val();
        self.b.error.next = self.executor.with_error.val();
        self.b.word.next = self.answer.val();
        self.b.spoil_bus_parity.next = self.executor.spoil_bus_parity.val();
        self.b.spoil_status_parity.next = self.executor.spoil_status_parity.val();
        self.executor.holding.next = bits::<2>(0)
            .replace_bit(0, self.a.holding.val())
            .replace_bit(1, self.b.holding.val());
        if self.executor.looks_at_b.val() {
            self.executor.held_code.next = self.b.held_code.val();
            self.executor.held_argument.next = self.b.held_argument.val();
            self.executor.bad_function_parity.next = self.b.bad_function_parity.val();
            self.executor.bad_bus_parity.next = self.b.bad_bus_parity.val();
            self.ring.credit.next = self.b.credit.val();
            self.ring.has_parcel.next = self.b.has_parcel.val();
            self.transfer.parcel_is_bad.next = self.b.parcel_is_bad.val();
            self.from_controller.next = self.b.parcel.val();
        } else {
            self.executor.held_code.next = self.a.held_code.val();
            self.executor.held_argument.next = self.a.held_argument.val();
            self.executor.bad_function_parity.next = self.a.bad_function_parity.val();
            self.executor.bad_bus_parity.next = self.a.bad_bus_parity.val();
            self.ring.credit.next = self.a.credit.val();
            self.ring.has_parcel.next = self.a.has_parcel.val();
            self.transfer.parcel_is_bad.next = self.a.parcel_is_bad.val();
            self.from_controller.next = self.a.parcel.val();
        }

        // Functions.
        self.executor.bad_argument.next = self.arguments.is_bad.val();
        self.executor.sequencing.next = self.mech.sequencing.val();
        self.executor.spinning.next = self.mech.spinning.val();
        self.executor.on_cylinder.next = self.mech.on_cylinder.val();
        self.executor.seek_error.next = self.mech.seek_error.val();
        self.executor.transfer_over.next = self.transfer.over.val();
        self.executor.transfer_failed.next = self.transfer.failed.val();
        self.arguments.function.next = self.executor.function.val();
        self.arguments.argument.next = self.executor.argument.val();
        self.arguments.at_cylinder.next = self.mech.at_cylinder.val();
        self.arguments.head.next = self.selection.head.val();
        self.arguments.maintenance.next = self.selection.maintenance.val().any();
        self.arguments.has_syndromes.next = self.has_syndromes.q.val();
        self.selection.acts.next = self.executor.acts.val();
        self.selection.ends_transfer.next = self.executor.ends_transfer.val();
        self.selection.function.next = self.executor.function.val();
        self.selection.argument.next = self.executor.argument.val();
        self.selection.at_cylinder.next = self.mech.at_cylinder.val();
        self.mech.unit.next = self.selection.unit.val();
        self.mech.head.next = self.selection.head.val();
        self.mech.order.next = self.selection.order.val();
        self.mech.argument.next = self.executor.argument.val();

        // Status.
        self.begins_on_disk.next =
            self.executor.begins_transfer.val() & self.arguments.uses_disk.val();
        self.has_syndromes.d.next = self.transfer.syndromes_ready.val()
            | (self.has_syndromes.q.val()
                & !self.begins_on_disk.val()
                & !self.selection.resets.val());
        self.status.sets.function_parity.next = self.executor.function_parity.val();
        self.status.sets.invalid_command.next = self.executor.invalid_command.val();
        self.status.sets.invalid_argument.next = self.executor.invalid_argument.val();
        self.status.sets.function_lost.next = self.executor.function_lost.val();
        self.status.sets.bus_parity.next =
            self.executor.bus_parity.val() | self.transfer.bus_parity.val();
        self.status.sets.off_track.next = self.transfer.judged.val() & self.guard.off_track.val();
        self.status.sets.index_check.next =
            self.transfer.judged.val() & self.guard.index_check.val();
        self.status.sets.write_refused.next =
            self.transfer.judged.val() & self.guard.write_refused.val();
        self.status.sets.id_not_found.next = self.transfer.id_not_found.val();
        self.status.sets.sync_timeout.next = self.transfer.sync_timeout.val();
        self.status.sets.overrun.next = self.transfer.overrun.val();
        self.status.sets.underrun.next = self.transfer.underrun.val();
        self.status.sets.read_completed.next = self.transfer.read_completed.val();
        self.status.sets.write_completed.next = self.transfer.write_completed.val();
        self.status.clear_all.next = self.selection.clears_flags.val();
        self.status.clear_transfer.next = self.begins_on_disk.val();
        self.status.clear_ecc.next = self.begins_on_disk.val() & self.options.reading.val();
        self.status.take_ecc.next = self.transfer.take_ecc.val();
        self.status.bad_channels.next = self.field.bad.val();
        self.status.record.next = self.executor.record.val();
        self.status.record_failure.next = self.executor.record_failure.val();
        self.status.function.next = self.executor.function.val();
        self.status.argument.next = self.executor.argument.val();
        self.status.echo.next = self.selection.echo.val();
        self.status.head.next = self.selection.head.val();
        self.status.maintenance.next = self.selection.maintenance.val();
        self.status.protected.next = self.selection.protected.val();
        self.status.sector.next = self.position.sector.val();
        self.status.on_b.next = self.executor.served.val().get_bit(1);
        self.status.sense.next = self.mech.sense.val();
        self.status.port_enabled.next = self.mech.port_enabled.val();
        self.status.write_protect.next = self.mech.write_protect.val();
        self.status.spinning.next = self.mech.spinning.val();
        self.status.sequencing.next = self.mech.sequencing.val();
        self.status.on_cylinder.next = self.mech.on_cylinder.val();
        self.status.seek_error.next = self.mech.seek_error.val();
        self.status.fault.next = self.mech.fault.val();
        for i in 0..CANDIDATES {
            self.status.id_words[i].next = self.search.words[i].val();
        }

        // Reads and writes.
        self.options.function.next = self.executor.function.val();
        self.options.argument.next = self.executor.argument.val();
        self.transfer.begins.next = self.executor.begins_transfer.val();
        self.transfer.transferring.next = self.executor.transferring.val();
        self.transfer.interrupted.next = self.executor.interrupted.val();
        self.transfer.reading.next = self.options.reading.val();
        self.transfer.searches.next = self.options.searches.val();
        self.transfer.is_id.next = self.options.is_id.val();
        self.transfer.is_header.next = self.options.is_header.val();
        self.transfer.is_buffer.next = self.options.is_buffer.val();
        self.transfer.syndromes.next = self.options.syndromes.val();
        self.transfer.vectors.next = self.options.vectors.val();
        self.transfer.barred.next = self.guard.barred.val();
        self.transfer.settling.next = self.selection.settling.val();
        self.transfer.has_ecc_error.next = self.status.has_ecc_error.val();
        self.transfer.at_sector.next =
            self.position.sector.val() == self.executor.argument.val().get_bits::<6>(0);
        self.transfer.in_header.next = self.position.in_header.val();
        self.transfer.write_id.next = self.position.write_id.val();
        self.transfer.read_id.next = self.position.read_id.val();
        self.transfer.write_data.next = self.position.write_data.val();
        self.transfer.read_data.next = self.position.read_data.val();
        self.transfer.misplaced_index.next = self.position.misplaced_index.val();
        self.transfer.is_candidate.next = self.search.is_candidate.val();
        self.transfer.matches.next = self.search.matches.val();
        self.transfer.exhausted.next = self.search.exhausted.val();
        self.transfer.had_no_sync.next = self.search.had_no_sync.val();
        self.transfer.in_progress.next = self.field.in_progress.val();
        self.transfer.takes.next = self.field.takes.val();
        self.transfer.delivered.next = self.field.delivered.val();
        self.transfer.is_check.next = self.field.is_check.val();
        self.transfer.searched.next = self.field.searched.val();
        self.transfer.ended.next = self.field.ended.val();
        self.transfer.found_all.next = self.field.found.val().all();
        self.transfer.is_full.next = self.ring.is_full.val();
        self.transfer.has_packet.next = self.ring.has_packet.val();
        self.transfer.had_packet.next = self.ring.had_packet.val();
        self.transfer.all_filled.next = self.ring.all_filled.val();
        self.transfer.all_emptied.next = self.ring.all_emptied.val();
        self.transfer.parcel_comes.next = self.ring.parcel_comes.val();
        self.search.clear.next = self.begins_on_disk.val() | self.selection.clears_flags.val();
        self.search.wanted.next = self.executor.argument.val().get_bits::<6>(0);
        self.search.sector.next = self.position.sector.val();
        self.search.head.next = self.selection.head.val();
        self.search.cylinder.next = self.mech.at_cylinder.val();
        self.search.start.next = self.transfer.starts_id.val();
        self.search.delivered.next = self.transfer.id_delivered.val();
        self.search.parcel.next = self.field.parcel.val();
        self.search.ended.next = self.transfer.id_ends.val();
        self.search.found.next = self.field.found.val();
        self.search.note_data_sync.next = self.transfer.note_data_sync.val();

        self.reported.next = 0.into();
        for i in 0..HEADS {
            self.reports[i].clock.next = self.clock.val();
            self.reports[i].reset.next = self.reset.val();
            self.reports[i].channel.next = self.channels[i].val();
            self.reports[i].start.next =
                self.executor.begins_transfer.val() & self.options.vectors.val();
            self.reports[i].syndrome.next = self.field.syndromes[i].val();
            self.reports[i].place.next = self.ring.place.val();
            self.reports[i].vectors.next = self.options.vectors.val();
            self.reported.next = self.reported.val() | self.reports[i].parcel.val();
        }
        if !self.options.reading.val() {
            self.ring.word.next = self.from_controller.val();
        } else if self.transfer.from_field.val() {
            self.ring.word.next = self.field.parcel.val();
        } else if self.options.syndromes.val() | self.options.vectors.val() {
            self.ring.word.next = self.reported.val();
        } else {
            self.ring.word.next = 0.into();
        }
        self.ring.restart.next = self.executor.begins_transfer.val();
        self.ring.prefilled.next = self.options.reading.val() & self.options.is_buffer.val();
        self.ring.reading.next = self.options.reading.val();
        self.ring.short.next = self.options.short.val();
        self.ring.flowing.next = self.transfer.flowing.val();
        self.ring.draining.next = self.transfer.draining.val();
        self.ring.put.next = self.transfer.put.val();
        self.ring.take.next = self.field.takes.val();
        self.ring.zero.next = self.executor.zeroes_buffer.val();
        self.ring.zero_at.next = self.executor.pause_count.val();

        // The heads.
        self.receiver.bit_phase.next = self.heads.bit_phase.val();
        self.receiver.index_pin.next = self.heads.index.val();
        self.receiver.servo_pin.next = true;
        self.receiver.data_pins.next = self.heads.read_data.val();
        self.position.tick.next = self.receiver.tick.val();
        self.position.index.next = self.receiver.index.val();
        self.position.counted.next = true;
        self.position.forget.next = self.selection.forgets_position.val();
        self.field.sample.next = self.receiver.sample.val();
        self.field.tick.next = self.receiver.tick.val();
        self.field.read_data.next = self.receiver.data.val();
        self.field.start.next = self.transfer.start.val();
        self.field.stop.next = self.transfer.stop.val();
        self.field.start_writing.next = self.transfer.start_writing.val();
        self.field.at_id.next = self.transfer.at_id.val();
        self.field.last_bit.next = self.transfer.last_bit.val();
        self.field.has_check.next = self.transfer.has_check.val();
        self.field.zero_check.next = self.options.zero_check.val();
        self.field.blank.next = self.options.blank.val();
        self.field.to_write.next = self.ring.first.val();
        self.field.write_gate.next = self.guard.write_gate.val();
        self.guard.wants_gate.next = self.field.wants_gate.val();
        self.guard.writing.next = !self.options.reading.val();
        self.guard.has_place.next = self.transfer.has_place.val();
        self.guard.lost_place.next = self.transfer.lost_place.val();
        self.guard.spinning.next = self.mech.spinning.val();
        self.guard.seek_error.next = self.mech.seek_error.val();
        self.guard.on_cylinder.next = self.mech.on_cylinder.val();
        self.guard.write_protect.next = self.mech.write_protect.val();
        self.guard.offset.next = self.mech.offset.val();
        self.guard.fault.next = self.status.drive_fault.val();
        self.guard.protected.next = self.selection.protected.val();
        self.heads.write_gate.next = self.guard.write_gate.val();
        self.heads.read_gate.next = self.field.read_gate.val();
        self.heads.write_phase.next = self.field.write_phase.val();
        self.heads.write_data.next = self.field.write_data.val();
    }
}
