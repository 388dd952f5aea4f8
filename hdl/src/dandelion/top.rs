use headstack_spec::dandelion::{Settings, control};

use super::channel::Channel;
use super::control::Control;
use super::field::Field;
use super::memory_port::{MemoryPins, MemoryPort};
use super::status::{FieldEvents, Status};
use super::write_guard::WriteGuard;
use crate::common::{EdgeSynchronizer, Synchronizer, bit_of};
use crate::prelude::*;
use crate::shugart::{BitStream, DataPath, MfmPins, NrzPins};

/// The control cable of either drive, true-high.
#[derive(LogicInterface, Default)]
pub struct DrivePins {
    /// High for an SA1000 or Q2000, low for an SA4000.
    pub sa1000: Signal<In, Bit>,
    pub ready: Signal<In, Bit>,
    pub seek_complete: Signal<In, Bit>,
    pub track0: Signal<In, Bit>,
    pub index: Signal<In, Bit>,
    /// SA4000: the sector pulse. SA1000: the identification pin.
    pub sector: Signal<In, Bit>,
    pub write_fault: Signal<In, Bit>,
    pub select: Signal<Out, Bit>,
    pub head: Signal<Out, Bits<5>>,
    pub step: Signal<Out, Bit>,
    pub direction_in: Signal<Out, Bit>,
    pub reduce_current: Signal<Out, Bit>,
    pub fault_clear: Signal<Out, Bit>,
    pub write_gate: Signal<Out, Bit>,
    pub read_gate: Signal<Out, Bit>,
}

/// The Xerox Dandelion's rigid disk controller, for SA1000, Q2000 and SA4000 drives.
#[derive(LogicBlock, Construct)]
#[new(settings: &Settings)]
pub struct Dandelion {
    pub clock: Signal<In, Clock>,
    /// Synchronous. Hold it for 1 us, so that it reaches the domain of `nrz_clock`.
    pub reset: Signal<In, Bit>,
    /// The host writes `control_word` in this clock.
    pub control_write: Signal<In, Bit>,
    pub control_word: Signal<In, Bits<16>>,
    /// The live status, true-high.
    pub status: Signal<Out, Bits<16>>,
    /// The level of `drive_sector`, for telling drives apart.
    pub sector_pin: Signal<Out, Bit>,
    /// The channel has just loaded the control register.
    pub control_loaded: Signal<Out, Bit>,
    /// One clock: OR `irq_mask` into Mesa's wake-ups.
    pub irq: Signal<Out, Bit>,
    pub irq_mask: Signal<Out, Bits<16>>,
    pub mem: MemoryPins,
    /// Refuses every write. It may be a switch.
    pub write_protect: Signal<In, Bit>,
    pub drive: DrivePins,
    pub mfm: MfmPins,
    pub nrz: NrzPins,

    control: Control,
    flags: Status,
    memory: MemoryPort,
    #[init(Channel::new(settings))]
    channel: Channel,
    field: Field,
    guard: WriteGuard,
    #[init(DataPath::new(settings))]
    data_path: DataPath,

    protect: Synchronizer,
    sa1000: Synchronizer,
    ready: Synchronizer,
    seek_complete: Synchronizer,
    track0: Synchronizer,
    write_fault: Synchronizer,
    index: EdgeSynchronizer,
    sector: EdgeSynchronizer,
    /// The control word a clock late, so that a stop drops write gate before it moves these lines.
    lines: Reg<Bits<16>>,

    #[init(bit_of(control::HEAD))]
    head_bit: Constant<Bits<4>>,
    #[init(bit_of(control::DRIVE_SELECT))]
    select_bit: Constant<Bits<4>>,
    #[init(bit_of(control::STEP))]
    step_bit: Constant<Bits<4>>,
    #[init(bit_of(control::DIRECTION_IN))]
    direction_bit: Constant<Bits<4>>,
    #[init(bit_of(control::REDUCE_CURRENT))]
    reduce_current_bit: Constant<Bits<4>>,
    #[init(bit_of(control::FAULT_CLEAR))]
    fault_clear_bit: Constant<Bits<4>>,
    #[init(bit_of(control::TRANSFER_ENABLE))]
    transfer_bit: Constant<Bits<4>>,
}

impl Logic for Dandelion {
    #[with_reset]
    #[hdl_gen]
    fn update(&mut self) {
        clock!(
            self, clock, control, flags, memory, channel, field, guard, data_path, lines
        );
        clock!(
            self,
            clock,
            protect,
            sa1000,
            ready,
            seek_complete,
            track0,
            write_fault,
            index,
            sector
        );

        // The control cable.
        self.protect.pin.next = self.write_protect.val();
        self.sa1000.pin.next = self.drive.sa1000.val();
        self.ready.pin.next = self.drive.ready.val();
        self.seek_complete.pin.next = self.drive.seek_complete.val();
        self.track0.pin.next = self.drive.track0.val();
        self.write_fault.pin.next = self.drive.write_fault.val();
        self.index.pin.next = self.drive.index.val();
        self.sector.pin.next = self.drive.sector.val();
        self.lines.d.next = self.control.word.val();
        self.drive.head.next = self
            .lines
            .q
            .val()
            .get_bits::<5>(self.head_bit.val().index());
        self.drive.select.next = self.lines.q.val().get_bit(self.select_bit.val().index());
        self.drive.step.next = self.lines.q.val().get_bit(self.step_bit.val().index());
        self.drive.direction_in.next = self.lines.q.val().get_bit(self.direction_bit.val().index());
        self.drive.reduce_current.next = self
            .lines
            .q
            .val()
            .get_bit(self.reduce_current_bit.val().index());
        self.drive.fault_clear.next = self
            .lines
            .q
            .val()
            .get_bit(self.fault_clear_bit.val().index());
        self.drive.write_gate.next = self.guard.write_gate.val();
        self.drive.read_gate.next = self.field.stream.read_gate.val();

        // The host side.
        self.control.host_write.next = self.control_write.val();
        self.control.host_word.next = self.control_word.val();
        self.control.load.next = self.channel.load_control.val();
        self.control.channel_word.next = self.channel.value.val();
        self.control.halt.next = self.channel.halt.val();
        self.control.posting.next = self.channel.posting.val();
        self.control.memory_busy.next = self.memory.busy.val();
        self.control.status.next = self.flags.word.val();
        self.control_loaded.next = self.control.loaded.val();

        FieldEvents::join(&mut self.field.events, &mut self.flags.field);
        self.flags.control.next = self.control.word.val();
        self.flags.clear_flags.next = self.channel.clear_flags.val();
        self.flags.write_refused.next = self.guard.refused.val();
        self.flags.sa1000.next = self.sa1000.level.val();
        self.flags.ready.next = self.ready.level.val();
        self.flags.seek_complete.next = self.seek_complete.level.val();
        self.flags.track0.next = self.track0.level.val();
        self.flags.write_fault.next = self.write_fault.level.val();
        self.flags.index_pulse.next = self.index.rose.val();
        self.flags.sector_pulse.next = self.sector.rose.val();
        self.status.next = self.flags.word.val();
        self.sector_pin.next = self.sector.level.val();

        MemoryPins::link(&mut self.mem, &mut self.memory.pins);
        self.memory.point.next = self.channel.point.val();
        self.memory.set_bank.next = self.channel.set_bank.val();
        self.memory.value.next = self.channel.value.val();
        self.memory.read.next = self.channel.read.val() | self.field.fetch.val();
        self.memory.write.next = self.channel.write.val() | self.field.store.val();
        self.memory.clear_error.next = !self.control.running.val();
        if self.field.busy.val() {
            self.memory.write_word.next = self.field.stored_word.val();
        } else {
            self.memory.write_word.next = self.channel.value.val();
        }

        // The command engine.
        self.channel.running.next = self.control.running.val();
        self.channel.stop.next = self.control.stop.val();
        self.channel.wake_up.next = self.control.wake_up.val();
        self.channel.status.next = self.flags.word.val();
        self.channel.memory_done.next = self.memory.done.val();
        self.channel.memory_word.next = self.memory.read_word.val();
        self.channel.memory_error.next = self.memory.error.val();
        self.channel.field_busy.next = self.field.busy.val() | self.memory.busy.val();
        self.irq.next = self.channel.irq.val();
        self.irq_mask.next = self.channel.irq_mask.val();

        // The drive side.
        self.field.argument.next = self.channel.value.val();
        self.field.set_count.next = self.channel.set_count.val();
        self.field.start.next = self.channel.start_field.val();
        self.field.start_header.next = self.channel.start_header.val();
        self.field.stop.next = self.control.stop.val();
        self.field.sa1000.next = self.sa1000.level.val();
        self.field.memory_busy.next = self.memory.busy.val();
        self.field.fetched_word.next = self.memory.read_word.val();

        self.guard.request.next = self.field.wants_write_gate.val();
        self.guard.is_header.next = self.field.is_header.val();
        self.guard.header_starts.next =
            self.channel.start_field.val() & self.channel.start_header.val();
        self.guard.heartbeat.next = self.data_path.stream.tick.val() | self.sa1000.level.val();
        self.guard.field_ended.next = self.channel.field_ended.val();
        self.guard.field_clean.next = self.flags.field_clean.val();
        self.guard.clear_flags.next = self.channel.clear_flags.val();
        self.guard.transfer_enable.next = self
            .control
            .word
            .val()
            .get_bit(self.transfer_bit.val().index());
        self.guard.selected.next = self
            .control
            .word
            .val()
            .get_bit(self.select_bit.val().index());
        self.guard.stepping.next = self.control.word.val().get_bit(self.step_bit.val().index());
        self.guard.ready.next = self.ready.level.val();
        self.guard.seek_complete.next = self.seek_complete.level.val();
        self.guard.write_fault.next = self.write_fault.level.val();
        self.guard.write_protect.next = self.protect.level.val();
        self.guard.memory_error.next = self.memory.error.val();

        BitStream::join(&mut self.data_path.stream, &mut self.field.stream);
        MfmPins::link(&mut self.mfm, &mut self.data_path.mfm);
        NrzPins::link(&mut self.nrz, &mut self.data_path.nrz);
        self.data_path.sa1000.next = self.sa1000.level.val();
        self.data_path.write_gate.next = self.guard.write_gate.val();
        self.data_path.reduce_current.next = self
            .control
            .word
            .val()
            .get_bit(self.reduce_current_bit.val().index());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_signal_has_a_driver() {
        let mut core = Dandelion::new(&Settings::default());
        core.connect_all();
        check_connected(&core).unwrap();
    }
}
