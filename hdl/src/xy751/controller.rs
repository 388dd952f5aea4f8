use headstack_spec::xy751::Settings;

use super::buffer::{Buffer, BufferPort};
use super::drive::{ACablePins, DriveSide, Findings};
use super::engine::{Engine, RamPort};
use super::host::HostSide;
use super::host::ports::{RegisterPort, TransferPort};
use super::ports::Outputs;
use crate::prelude::*;
use crate::smd::BCablePins;

/// The whole 751 but its host bus.
#[derive(LogicBlock, Construct)]
#[new(settings: &Settings)]
pub struct Controller {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub access: RegisterPort,
    pub transfer: TransferPort,
    pub acfail: Signal<In, Bit>,
    pub failing: Signal<Out, Bit>,
    pub smd: ACablePins,
    pub b0: BCablePins,
    pub b1: BCablePins,
    pub write_protect: Signal<In, Bit>,
    pub lock_format: Signal<In, Bit>,
    pub skip_self_test: Signal<In, Bit>,
    pub fast_timeouts: Signal<In, Bit>,
    pub busy_led: Signal<Out, Bit>,
    pub trace_step: Signal<Out, Bits<4>>,

    host: HostSide,
    #[init(Engine::new(settings))]
    engine: Engine,
    buffer: Buffer,
    drives: DriveSide,
}

impl Logic for Controller {
    #[with_reset]
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, host, engine, buffer, drives);
        RegisterPort::link(&mut self.access, &mut self.host.access);
        TransferPort::link(&mut self.transfer, &mut self.host.transfer);
        self.host.acfail.next = self.acfail.val();
        self.failing.next = self.host.failing.val();
        ACablePins::link(&mut self.smd, &mut self.drives.smd);
        BCablePins::link(&mut self.b0, &mut self.drives.b0);
        BCablePins::link(&mut self.b1, &mut self.drives.b1);
        self.drives.write_protect.next = self.write_protect.val();
        self.drives.lock_format.next = self.lock_format.val();
        self.drives.skip_self_test.next = self.skip_self_test.val();
        self.engine.fast_timeouts.next = self.fast_timeouts.val();
        self.busy_led.next = self.host.busy.val();
        self.trace_step.next = self.engine.trace_step.val();

        Outputs::join(&mut self.engine.outputs, &mut self.host.firmware);
        Outputs::join(&mut self.engine.outputs, &mut self.buffer.firmware);
        Outputs::join(&mut self.engine.outputs, &mut self.drives.firmware);
        Findings::join(&mut self.drives.findings, &mut self.engine.drive);
        RamPort::join(&mut self.engine.dma, &mut self.host.ram);
        self.engine.host_events.next = self.host.events.val();
        self.engine.entry_address.next = self.host.entry_address.val();
        self.engine.entry_modifier.next = self.host.entry_modifier.val();
        self.engine.dma_code.next = self.host.dma_code.val();
        self.engine.buffer_busy.next = self.buffer.firmware_waits.val();
        self.engine.buffer_byte.next = self.buffer.firmware_byte.val();
        self.host.millisecond.next = self.engine.millisecond.val();

        BufferPort::join(&mut self.buffer.dma, &mut self.host.buffer);
        BufferPort::join(&mut self.buffer.sequencer, &mut self.drives.buffer);
        self.buffer.spoil_parity.next = self.host.spoil_parity.val();
        self.drives.reset_request.next = self.host.reset_request.val();
        self.drives.halted.next = self.host.halted.val();
        self.drives.failing.next = self.host.failing.val();
    }
}
