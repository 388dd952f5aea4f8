//! Both controllers on Wishbone, behind one [`bridge`].

mod bridge;

use headstack_spec::cray::{Dcu4Settings, dia, dka};

use super::dcu4::{Dcu4, Dd29Pins};
use super::dcu5::Dcu5;
use super::dcu5::cable::DsuPins;
use super::host::{IopPins, MemoryPins};
use crate::prelude::*;
use crate::wishbone::{MasterPins, SlavePins};
use bridge::Bridge;

/// Cray's DCU-4 disk controller on Wishbone B4, for four DD-29 drives.
#[derive(LogicBlock, Construct)]
#[new(settings: &Dcu4Settings)]
pub struct Dcu4OnWishbone {
    pub clock: Signal<In, Clock>,
    /// Master Clear. It is synchronous.
    pub reset: Signal<In, Bit>,
    pub wbs: SlavePins<7, 16>,
    pub wbm: MasterPins<14, 64, 8>,
    /// Each channel's interrupt. A memory error raises all four.
    pub irq: Signal<Out, Bits<4>>,
    /// These two are the channels' flags, and may be left open.
    pub busy: Signal<Out, Bits<4>>,
    pub done: Signal<Out, Bits<4>>,
    /// Refuses that channel's writes. These may be switches.
    pub write_protect: Signal<In, Bits<4>>,
    pub drive0: Dd29Pins,
    pub drive1: Dd29Pins,
    pub drive2: Dd29Pins,
    pub drive3: Dd29Pins,

    #[init(Bridge::new(dka::function::READS))]
    bridge: Bridge,
    #[init(Dcu4::new(settings))]
    core: Dcu4,
}

impl Logic for Dcu4OnWishbone {
    #[with_reset]
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, bridge, core);
        SlavePins::<7, 16>::link(&mut self.wbs, &mut self.bridge.wbs);
        MasterPins::<14, 64, 8>::link(&mut self.wbm, &mut self.bridge.wbm);
        IopPins::join(&mut self.core.iop, &mut self.bridge.iop);
        MemoryPins::join(&mut self.core.mem, &mut self.bridge.mem);
        self.irq.next = self.bridge.irq.val();
        self.busy.next = self.bridge.busy.val();
        self.done.next = self.bridge.done.val();
        self.core.write_protect.next = self.write_protect.val();
        Dd29Pins::link(&mut self.drive0, &mut self.core.drive0);
        Dd29Pins::link(&mut self.drive1, &mut self.core.drive1);
        Dd29Pins::link(&mut self.drive2, &mut self.core.drive2);
        Dd29Pins::link(&mut self.drive3, &mut self.core.drive3);
    }
}

/// Cray's DCU-5 disk controller on Wishbone B4, for four DD-49 or DD-39 drives.
#[derive(LogicBlock, Construct)]
pub struct Dcu5OnWishbone {
    pub clock: Signal<In, Clock>,
    /// Master Clear. It is synchronous.
    pub reset: Signal<In, Bit>,
    pub wbs: SlavePins<7, 16>,
    pub wbm: MasterPins<14, 64, 8>,
    /// Each channel's interrupt. A memory error raises all four.
    pub irq: Signal<Out, Bits<4>>,
    /// These two are the channels' flags, and may be left open.
    pub busy: Signal<Out, Bits<4>>,
    pub done: Signal<Out, Bits<4>>,
    /// Each channel's mode bit 0, to trigger a scope.
    pub sync_point: Signal<Out, Bits<4>>,
    pub drive0: DsuPins,
    pub drive1: DsuPins,
    pub drive2: DsuPins,
    pub drive3: DsuPins,

    #[init(Bridge::new(dia::function::READS))]
    bridge: Bridge,
    core: Dcu5,
}

impl Logic for Dcu5OnWishbone {
    #[with_reset]
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, bridge, core);
        SlavePins::<7, 16>::link(&mut self.wbs, &mut self.bridge.wbs);
        MasterPins::<14, 64, 8>::link(&mut self.wbm, &mut self.bridge.wbm);
        IopPins::join(&mut self.core.iop, &mut self.bridge.iop);
        MemoryPins::join(&mut self.core.mem, &mut self.bridge.mem);
        self.irq.next = self.bridge.irq.val();
        self.busy.next = self.bridge.busy.val();
        self.done.next = self.bridge.done.val();
        self.sync_point.next = self.core.sync_point.val();
        DsuPins::link(&mut self.drive0, &mut self.core.drive0);
        DsuPins::link(&mut self.drive1, &mut self.core.drive1);
        DsuPins::link(&mut self.drive2, &mut self.core.drive2);
        DsuPins::link(&mut self.drive3, &mut self.core.drive3);
    }
}
