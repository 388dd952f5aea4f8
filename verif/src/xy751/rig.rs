//! A 751 core with a VMEbus host, its memory, and two B cables for drives.

use std::time::Duration;

use headstack_host::xy751::Bus;
use headstack_spec::wishbone::xy751::VECTOR;
use headstack_spec::xy751::ports::{Inputs, Outputs};
use headstack_spec::xy751::registers::SUPERVISOR_A16;

use super::Setup;
use super::model::{Xy751Bridge, Xy751Model};
use super::world::World;
use crate::bench::Fault;
use crate::bench::idle::landing;
use crate::bench::time::Picos;
use crate::drives::smd::SmdDrive;
use crate::vme::{Backplane, Cycle, Reply, Width};
use crate::wishbone::Socket;

/// The least that the core's page allows.
const RESET_TIME: Duration = Duration::from_micros(1);
/// More than the longest self test at the slowest clock.
const READY_TIME: Duration = Duration::from_millis(20);
/// More than the DMA's time-out, for which the core may keep the bus.
const CYCLE_TIME: Duration = Duration::from_millis(10);

/// The inputs that are set by hand.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Jumpers {
    pub write_protect: bool,
    pub lock_format: bool,
    pub skip_self_test: bool,
    pub fast_timeouts: bool,
}

/// What a test or a script holds. Each call that lets time pass fails on any fault in that time.
pub struct Rig {
    bench: Socket<Xy751Bridge>,
    world: World,
    base: u16,
    /// Whether the host has begun a cycle and not yet had its reply.
    in_cycle: bool,
}

impl Rig {
    /// A core that has skipped its self test and is ready, with zeroed memory and a drive on each B
    /// cable that is given one.
    pub fn new(setup: &Setup, drives: [Option<SmdDrive>; 2]) -> Result<Self, Fault> {
        let jumpers = Jumpers {
            skip_self_test: true,
            ..Jumpers::default()
        };
        let mut rig = Self::powering_up(setup, drives, jumpers)?;
        rig.wait_ready()?;
        Ok(rig)
    }

    /// A core in clock 0 after power-up.
    pub fn powering_up(
        setup: &Setup,
        drives: [Option<SmdDrive>; 2],
        jumpers: Jumpers,
    ) -> Result<Self, Fault> {
        let model = (Xy751Model::new(setup.settings), Xy751Bridge);
        let mut rig = Self {
            bench: Socket::new(setup, setup.settings.bus, model, setup.settings.clock_hz)?,
            world: World::new(setup.settings.bus, setup.seed, drives),
            base: setup.settings.address,
            in_cycle: false,
        };
        rig.set_jumpers(jumpers);
        rig.reset()?;
        Ok(rig)
    }

    /// The simulated time.
    pub fn now(&self) -> Picos {
        self.bench.now()
    }

    /// Every output of the core.
    pub fn outputs(&self) -> &Outputs {
        self.bench.outputs()
    }

    /// Every input of the core but its clocks.
    pub fn inputs(&self) -> &Inputs {
        self.bench.inputs()
    }

    /// The bus: its memory, its other boards, SYSRESET, ACFAIL and its log.
    pub fn vme(&mut self) -> &mut Backplane {
        &mut self.world.vme
    }

    /// The drive on a B cable that was given one.
    pub fn drive(&mut self, cable: usize) -> &mut SmdDrive {
        let drive = self.world.cables.ports[cable].drive();
        drive.expect("the cable has a drive")
    }

    /// The drive with that unit number, if there is one.
    pub fn attached(&mut self, unit: u8) -> Option<&mut SmdDrive> {
        self.world.cables.attached(unit)
    }

    /// Stores bytes in memory. It takes no time.
    pub fn poke(&mut self, address: u32, bytes: &[u8]) {
        self.vme().memory().poke(address, bytes);
    }

    /// A byte of memory.
    pub fn peek(&mut self, address: u32) -> u8 {
        self.vme().memory().peek(address)
    }

    /// That many bytes of memory.
    pub fn bytes(&mut self, address: u32, count: usize) -> Vec<u8> {
        self.vme().memory().bytes(address, count)
    }

    /// How the jumpers are set.
    pub fn jumpers(&self) -> Jumpers {
        let inputs = self.inputs();
        Jumpers {
            write_protect: inputs.write_protect,
            lock_format: inputs.lock_format,
            skip_self_test: inputs.skip_self_test,
            fast_timeouts: inputs.fast_timeouts,
        }
    }

    /// Sets them all.
    pub fn set_jumpers(&mut self, jumpers: Jumpers) {
        self.set_write_protect(jumpers.write_protect);
        self.set_fast_timeouts(jumpers.fast_timeouts);
        self.bench.inputs_mut().lock_format = jumpers.lock_format;
        self.bench.inputs_mut().skip_self_test = jumpers.skip_self_test;
    }

    /// Moves the write-protect switch.
    pub fn set_write_protect(&mut self, protect: bool) {
        self.bench.inputs_mut().write_protect = protect;
    }

    /// Makes the core's milliseconds pass 64 times as fast, or not.
    pub fn set_fast_timeouts(&mut self, fast: bool) {
        self.bench.inputs_mut().fast_timeouts = fast;
    }

    /// Holds `reset` for 1 µs, and returns in clock 0. Memory and media are kept.
    pub fn reset(&mut self) -> Result<(), Fault> {
        self.bench.inputs_mut().reset = true;
        let outcome = self.run(RESET_TIME);
        self.bench.inputs_mut().reset = false;
        outcome
    }

    /// Waits for SYSFAIL to fall after a reset. It makes no bus cycle, so RBS stays clear.
    pub fn wait_ready(&mut self) -> Result<(), Fault> {
        match self.run_until(READY_TIME, |pins| !pins.vme_sysfail)? {
            true => Ok(()),
            false => Err(self.stuck("SYSFAIL is still asserted long after a reset")),
        }
    }

    /// Has the host run a cycle, to its end. On Wishbone, one that is for the core goes by that bus.
    pub fn cycle(&mut self, cycle: Cycle) -> Result<Reply, Fault> {
        let register = (cycle.address as u8 & 0xF) / 2;
        let (register, is_ours) = match cycle.iack {
            true => (VECTOR, self.outputs().vme_irq << 1 >> register & 1 != 0),
            false => (register, cycle.address & !0xF == u32::from(self.base)),
        };
        let written = cycle.write.map(u64::from);
        if is_ours && let Some(byte) = self.bench.cycle(&mut self.world, register, written)? {
            return Ok(Reply::Data(byte as u32));
        }
        // A cycle that a fault interrupted is still the host's first.
        if self.in_cycle {
            self.reply()?;
        }
        self.vme().start(cycle);
        self.in_cycle = true;
        self.reply()
    }

    fn reply(&mut self) -> Result<Reply, Fault> {
        let end = self.bench.after(CYCLE_TIME);
        while self.now() < end {
            if let Some(reply) = self.vme().finished() {
                self.in_cycle = false;
                return Ok(reply);
            }
            self.run_clocks(1)?;
        }
        Err(self.stuck("the host has waited 10 ms for the bus"))
    }

    /// A cycle that must be answered.
    fn byte_cycle(&mut self, cycle: Cycle) -> Result<u8, Fault> {
        match self.cycle(cycle)? {
            Reply::Data(data) => Ok(data as u8),
            Reply::BusError => Err(self.stuck("no board answered the host's cycle")),
        }
    }

    fn stuck(&self, rule: &'static str) -> Fault {
        let at = self.now();
        Fault::Bus { at, rule }
    }

    /// Reads a register.
    pub fn read(&mut self, offset: u16) -> Result<u8, Fault> {
        let address = (self.base + offset).into();
        self.byte_cycle(Cycle::read(SUPERVISOR_A16, address, Width::Byte))
    }

    /// Writes a register.
    pub fn write(&mut self, offset: u16, byte: u8) -> Result<(), Fault> {
        let address = (self.base + offset).into();
        let cycle = Cycle::write(SUPERVISOR_A16, address, Width::Byte, byte.into());
        self.byte_cycle(cycle).map(drop)
    }

    /// The highest level that any board asks for, whichever bus the core is on.
    pub fn highest_interrupt(&mut self) -> Option<u8> {
        let own = self.outputs().vme_irq.checked_ilog2();
        own.map(|bit| bit as u8 + 1)
            .max(self.vme().highest_interrupt())
    }

    /// Waits at most `limit` for the core, unless some board already asks for an interrupt. Then
    /// acknowledges the highest level, and gives it with its vector.
    pub fn irq(&mut self, limit: Duration) -> Result<Option<(u8, u8)>, Fault> {
        if self.highest_interrupt().is_none() {
            self.run_until(limit, |pins| pins.vme_irq != 0)?;
        }
        let Some(level) = self.highest_interrupt() else {
            return Ok(None);
        };
        Ok(Some((level, self.byte_cycle(Cycle::acknowledge(level))?)))
    }

    /// Lets `time` pass, to the next whole clock.
    pub fn run(&mut self, time: Duration) -> Result<(), Fault> {
        self.run_until(time, |_| false).map(drop)
    }

    /// Lets that many clocks pass.
    pub fn run_clocks(&mut self, clocks: u64) -> Result<(), Fault> {
        self.bench.run_clocks(&mut self.world, clocks)
    }

    /// Shows `done` the outputs in each clock after this one, until it says yes or `limit` has passed.
    pub fn run_until(
        &mut self,
        limit: Duration,
        mut done: impl FnMut(&Outputs) -> bool,
    ) -> Result<bool, Fault> {
        self.watch(limit, |_, pins| done(pins))
    }

    /// As [`run_until`](Self::run_until), with the time of each clock.
    pub fn watch(
        &mut self,
        limit: Duration,
        done: impl FnMut(Picos, &Outputs) -> bool,
    ) -> Result<bool, Fault> {
        self.bench.watch(&mut self.world, limit, done)
    }

    /// See [`Machine::skip_idle`](crate::script::Machine::skip_idle). Gives the clocks skipped.
    pub fn skip_idle(&mut self, end: Picos) -> Option<u64> {
        let turn = self.world.cables.rest().filter(|_| self.world.vme.idle())?;
        let (from, clocks) = (self.now(), self.bench.resting_clocks(landing(end, turn))?);
        self.bench.skip(clocks);
        self.world.cables.skip(self.now() - from);
        Some(clocks)
    }
}

impl Bus for Rig {
    type Error = Fault;

    fn read_register(&mut self, offset: u16) -> Result<u8, Fault> {
        self.read(offset)
    }

    fn write_register(&mut self, offset: u16, byte: u8) -> Result<(), Fault> {
        self.write(offset, byte)
    }

    fn read_memory(&mut self, address: u32, bytes: &mut [u8]) -> Result<(), Fault> {
        bytes.copy_from_slice(&self.bytes(address, bytes.len()));
        Ok(())
    }

    fn write_memory(&mut self, address: u32, bytes: &[u8]) -> Result<(), Fault> {
        self.poke(address, bytes);
        Ok(())
    }

    fn wait_for_interrupt(&mut self, limit: Duration) -> Result<Option<u8>, Fault> {
        Ok(self.irq(limit)?.map(|(_, vector)| vector))
    }

    fn wait(&mut self, time: Duration) -> Result<(), Fault> {
        self.run(time)
    }
}
