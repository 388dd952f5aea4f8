//! The EBox's side of the EBus (§2.1.1).

use std::time::Duration;

use headstack_host::rh20::Bus;
use headstack_spec::rh20::{WORD_BITS, ebus};
use headstack_spec::wishbone::rh20::VECTOR;

use super::Rig;
use super::lines::ToEbox;
use super::model::COMMANDS;
use super::monitors::RESPONSE_CLOCKS;
use crate::bench::Fault;
use crate::wishbone::Access;

/// For the controllers to decode the function and select lines. A substitute.
const SET_UP: Duration = Duration::from_nanos(100);
/// §3.1.8.
const POLL_TIME: Duration = Duration::from_nanos(400);

impl Rig {
    /// Gives one command, and returns the lines as they are at XFER. If none comes the EBox gives up
    /// silently, as a KL10 does, and takes the lines as they are then.
    pub fn command(&mut self, function: u8, select: u8, data: u64) -> Result<ToEbox, Fault> {
        // An interconnect would send another device's cycle elsewhere.
        let is_ours = select == ebus::select(self.pins[0].wiring.slot);
        let on_wishbone = COMMANDS.iter().find(|it| it.2 == function && is_ours);
        if let Some(&(register, writes, _)) = on_wishbone
            && let Some(data) = self.register(register, writes.then_some(data))?
        {
            return Ok(ToEbox {
                data,
                ..self.answer()
            });
        }
        (self.ebox.function, self.ebox.select, self.ebox.data) = (function, select, data);
        self.commands = true;
        let answer = self.handshake();
        // Even after a fault, so that the next command begins afresh.
        self.ebox.demand = false;
        let released = self.run_clocks(RESPONSE_CLOCKS.into());
        self.commands = false;
        answer.and_then(|answer| released.map(|()| answer))
    }

    /// Reads or writes a register, if the bus is Wishbone.
    pub(super) fn register(
        &mut self,
        register: u8,
        written: Option<u64>,
    ) -> Result<Option<u64>, Fault> {
        if let Some(port) = self.wishbone() {
            port.start(Access { register, written });
        }
        while let Some(port) = self.wishbone() {
            match port.answer() {
                None => self.run_clocks(1)?,
                answer => return Ok(answer),
            }
        }
        Ok(None)
    }

    fn handshake(&mut self) -> Result<ToEbox, Fault> {
        let patience = match self.ebox.function {
            ebus::PI_SERVED => POLL_TIME,
            _ => Duration::from_nanos(self.settings.longest_command_ns()),
        };
        self.run(SET_UP)?;
        self.ebox.demand = true;
        self.run_until(patience, |rig| rig.answer().xfer)?;
        Ok(self.answer())
    }

    /// Waits at most `limit` for a PI request, and serves the lowest level and slot. Gives the
    /// function word, unless there was no request or it was withdrawn.
    pub fn irq(&mut self, limit: Duration) -> Result<Option<u64>, Fault> {
        if !self.wait_for_interrupt(limit)? {
            return Ok(None);
        }
        if let Some(word) = self.register(VECTOR, None)? {
            return Ok((word != 0).then_some(word));
        }
        let level = self.answer().pi.trailing_zeros() as u8 + 1;
        let Some(top) = self
            .command(ebus::PI_SERVED, level, 0)?
            .data
            .checked_ilog2()
        else {
            return Ok(None);
        };
        let slot = (WORD_BITS as u32 - 1 - top) as u8;
        let answer = self.command(ebus::PI_ADR_IN, slot << 3 | level, 0)?;
        Ok(answer.xfer.then_some(answer.data))
    }
}

impl Bus for Rig {
    type Error = Fault;

    fn cono(&mut self, slot: u8, word: u64) -> Result<(), Fault> {
        self.command(ebus::CONO, ebus::select(slot), word).map(drop)
    }

    fn coni(&mut self, slot: u8) -> Result<u64, Fault> {
        Ok(self.command(ebus::CONI, ebus::select(slot), 0)?.data)
    }

    fn datao(&mut self, slot: u8, word: u64) -> Result<(), Fault> {
        self.command(ebus::DATAO, ebus::select(slot), word)
            .map(drop)
    }

    fn datai(&mut self, slot: u8) -> Result<u64, Fault> {
        Ok(self.command(ebus::DATAI, ebus::select(slot), 0)?.data)
    }

    fn read_memory(&mut self, address: u32, words: &mut [u64]) -> Result<(), Fault> {
        words.copy_from_slice(self.memory.peek(address, words.len()));
        Ok(())
    }

    fn write_memory(&mut self, address: u32, words: &[u64]) -> Result<(), Fault> {
        self.memory.poke(address, words);
        Ok(())
    }

    fn wait_for_interrupt(&mut self, limit: Duration) -> Result<bool, Fault> {
        self.run_until(limit, |rig| rig.answer().pi != 0)
    }

    fn wait(&mut self, time: Duration) -> Result<(), Fault> {
        self.run(time)
    }
}
