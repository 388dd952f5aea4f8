use headstack_spec::xy751::Settings;

use super::controller::Controller;
use super::drive::ACablePins;
use super::host::ports::{RegisterPort, TransferPort};
use super::vme::{VmePins, VmeSide};
use crate::common::Synchronizer;
use crate::prelude::*;
use crate::smd::BCablePins;

/// The Xylogics 751: a VMEbus controller for two SMD-E drives. Every port is true-high.
#[derive(LogicBlock, Construct)]
#[new(settings: &Settings)]
pub struct Xy751 {
    pub clock: Signal<In, Clock>,
    /// Synchronous. Hold it for 1 us, so that it reaches the drives' clock domains.
    pub reset: Signal<In, Bit>,
    pub vme: VmePins,
    pub smd: ACablePins,
    pub b0: BCablePins,
    pub b1: BCablePins,
    /// Refuses every write. It may be a switch.
    pub write_protect: Signal<In, Bit>,
    /// Jumper JE 1-2 is out: of the format parameters, only the sector sizes can be set.
    pub lock_format: Signal<In, Bit>,
    /// Jumper JE 3-4 is in.
    pub skip_self_test: Signal<In, Bit>,
    /// For tests: a millisecond lasts 1/64 of one.
    pub fast_timeouts: Signal<In, Bit>,
    pub busy_led: Signal<Out, Bit>,
    /// For one clock, the step that the firmware takes.
    pub trace_step: Signal<Out, Bits<4>>,

    sysreset: Synchronizer,
    #[init(VmeSide::new(settings))]
    bus: VmeSide,
    #[init(Controller::new(settings))]
    controller: Controller,
    resetting: Signal<Local, Bit>,
}

impl Logic for Xy751 {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, sysreset, bus, controller);
        self.sysreset.reset.next = self.reset.val();
        self.sysreset.pin.next = self.vme.sysreset.val();
        self.resetting.next = self.reset.val() | self.sysreset.level.val();
        self.bus.reset.next = self.resetting.val();
        self.controller.reset.next = self.resetting.val();

        VmePins::link(&mut self.vme, &mut self.bus.vme);
        RegisterPort::join(&mut self.controller.access, &mut self.bus.access);
        TransferPort::join(&mut self.controller.transfer, &mut self.bus.transfer);
        self.controller.acfail.next = self.vme.acfail.val();
        self.bus.failing.next = self.controller.failing.val();
        ACablePins::link(&mut self.smd, &mut self.controller.smd);
        BCablePins::link(&mut self.b0, &mut self.controller.b0);
        BCablePins::link(&mut self.b1, &mut self.controller.b1);
        self.controller.write_protect.next = self.write_protect.val();
        self.controller.lock_format.next = self.lock_format.val();
        self.controller.skip_self_test.next = self.skip_self_test.val();
        self.controller.fast_timeouts.next = self.fast_timeouts.val();
        self.busy_led.next = self.controller.busy_led.val();
        self.trace_step.next = self.controller.trace_step.val();
    }
}
