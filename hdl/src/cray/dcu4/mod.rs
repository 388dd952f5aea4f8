//! The DCU-4 (section 2): four of a [`channel`], each of which takes [`functions`], sends its DD-29
//! [`commands`], and moves a [`sector`] past the [`write_guard`].

mod channel;
mod commands;
mod functions;
mod sector;
mod write_guard;

use headstack_spec::cray::Dcu4Settings;

use super::host::{BurstClient, FunctionLink, FunctionPort, IopPins, MemoryPins, MemoryPort};
use crate::prelude::*;
use channel::Channel;
pub use channel::Dd29Pins;

/// Cray's DCU-4 disk controller, for four DD-29 drives.
#[derive(LogicBlock, Construct)]
#[new(settings: &Dcu4Settings)]
pub struct Dcu4 {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub iop: IopPins,
    pub mem: MemoryPins,
    /// Refuses that channel's writes. These may be switches.
    pub write_protect: Signal<In, Bits<4>>,
    pub drive0: Dd29Pins,
    pub drive1: Dd29Pins,
    pub drive2: Dd29Pins,
    pub drive3: Dd29Pins,

    functions: FunctionPort,
    memory: MemoryPort,
    #[init(Channel::new(settings))]
    channel0: Channel,
    #[init(Channel::new(settings))]
    channel1: Channel,
    #[init(Channel::new(settings))]
    channel2: Channel,
    #[init(Channel::new(settings))]
    channel3: Channel,
}

impl Logic for Dcu4 {
    #[with_reset]
    #[hdl_gen]
    fn update(&mut self) {
        clock!(
            self, clock, functions, memory, channel0, channel1, channel2, channel3
        );
        IopPins::link(&mut self.iop, &mut self.functions.pins);
        MemoryPins::link(&mut self.mem, &mut self.memory.pins);

        FunctionLink::join(&mut self.channel0.iop, &mut self.functions.channels[0]);
        BurstClient::join(&mut self.channel0.memory, &mut self.memory.channels[0]);
        Dd29Pins::link(&mut self.drive0, &mut self.channel0.drive);
        self.channel0.write_protect.next = self.write_protect.val().get_bit(0);

        FunctionLink::join(&mut self.channel1.iop, &mut self.functions.channels[1]);
        BurstClient::join(&mut self.channel1.memory, &mut self.memory.channels[1]);
        Dd29Pins::link(&mut self.drive1, &mut self.channel1.drive);
        self.channel1.write_protect.next = self.write_protect.val().get_bit(1);

        FunctionLink::join(&mut self.channel2.iop, &mut self.functions.channels[2]);
        BurstClient::join(&mut self.channel2.memory, &mut self.memory.channels[2]);
        Dd29Pins::link(&mut self.drive2, &mut self.channel2.drive);
        self.channel2.write_protect.next = self.write_protect.val().get_bit(2);

        FunctionLink::join(&mut self.channel3.iop, &mut self.functions.channels[3]);
        BurstClient::join(&mut self.channel3.memory, &mut self.memory.channels[3]);
        Dd29Pins::link(&mut self.drive3, &mut self.channel3.drive);
        self.channel3.write_protect.next = self.write_protect.val().get_bit(3);
    }
}
