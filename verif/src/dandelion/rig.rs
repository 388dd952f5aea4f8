//! A Dandelion core with a host, a memory and a drive around it.

use std::time::Duration;

use headstack_host::dandelion::Bus;
use headstack_spec::dandelion::ports::{Dandelion, Inputs, Outputs};
use headstack_spec::dandelion::status::SECTOR_OR_TAG;
use headstack_spec::wishbone::ToBus;
use headstack_spec::wishbone::dandelion::{CONTROL, TEST, WAKEUPS};

use super::Setup;
use super::cable::Cable;
use super::memory::Memory;
use super::model::{DandelionBridge, DandelionModel};
use crate::bench::idle::landing;
use crate::bench::time::Picos;
use crate::bench::{Clocks, Edge, Environment, Fault};
use crate::drives::shugart::ShugartDrive;
use crate::wishbone::{Reply, Served, Socket};

/// The least that the core's page allows.
const RESET_TIME: Duration = Duration::from_micros(1);
/// Enough for the drive's lines to pass the core's synchronizers.
const SETTLING_CLOCKS: u64 = 3;
/// About what a Mesa OUTPUT instruction takes.
const OUTPUT_TIME: Duration = Duration::from_micros(1);

/// What a test or a script holds. Each call that lets time pass fails on any fault in that time.
pub struct Rig {
    bench: Socket<DandelionBridge>,
    world: World,
}

impl Rig {
    /// A core just out of reset, with zeroed memory and the drive if there is one.
    pub fn new(setup: &Setup, drive: Option<ShugartDrive>) -> Result<Self, Fault> {
        let model = (DandelionModel::new(setup.settings), Default::default());
        let mut rig = Self {
            bench: Socket::new(setup, setup.settings.bus, model, setup.settings.clock_hz)?,
            world: World {
                memory: Memory::new(setup.rng()),
                wakeups: None,
                missing_word: None,
                cable: Cable::new(drive),
            },
        };
        rig.reset()?;
        rig.run_clocks(SETTLING_CLOCKS)?;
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

    /// The live status.
    pub fn status(&self) -> u16 {
        self.outputs().status
    }

    /// The memory, to slow it, break it or watch it.
    pub fn memory(&mut self) -> &mut Memory {
        &mut self.world.memory
    }

    /// The drive, if one is attached.
    pub fn attached(&mut self) -> Option<&mut ShugartDrive> {
        self.world.cable.drive()
    }

    /// The drive of a rig that was given one.
    pub fn drive(&mut self) -> &mut ShugartDrive {
        self.attached().expect("the rig has a drive")
    }

    /// Stores words from a real address. It takes no time.
    pub fn poke(&mut self, address: u32, words: &[u16]) {
        for (address, &word) in (address..).zip(words) {
            *self.memory().word(address) = word;
        }
    }

    /// The word at a real address.
    pub fn peek(&mut self, address: u32) -> u16 {
        *self.memory().word(address)
    }

    /// That many words from a real address.
    pub fn words(&mut self, address: u32, count: usize) -> Vec<u16> {
        (address..)
            .take(count)
            .map(|address| self.peek(address))
            .collect()
    }

    /// Moves the write-protect switch.
    pub fn set_write_protect(&mut self, protect: bool) {
        self.bench.inputs_mut().write_protect = protect;
    }

    /// Holds `reset` for 1 µs, and returns in clock 0. Memory and medium are kept.
    pub fn reset(&mut self) -> Result<(), Fault> {
        self.bench.inputs_mut().reset = true;
        let outcome = self.run(RESET_TIME);
        self.bench.inputs_mut().reset = false;
        outcome
    }

    /// Writes the control word, and lets the rest of the host's instruction pass.
    pub fn control(&mut self, word: u16) -> Result<(), Fault> {
        self.control_in_one_clock(word)?;
        self.run(OUTPUT_TIME)
    }

    /// On Wishbone, makes the word at that address answer ERR.
    pub(super) fn set_missing_word(&mut self, address: Option<u32>) {
        self.world.missing_word = address;
    }

    /// On Wishbone, the level of `irq`.
    pub(super) fn is_interrupting(&mut self) -> bool {
        self.bench.port().is_some_and(|port| port.outputs.irq)
    }

    /// Reads or writes a register, if the bus is Wishbone.
    pub(super) fn register(&mut self, number: u8, word: Option<u16>) -> Result<Option<u16>, Fault> {
        let answer = (self.bench).cycle(&mut self.world, number, word.map(u64::from))?;
        Ok(answer.map(|word| word as u16))
    }

    /// Writes the control word, and returns in the clock after the core has had it.
    pub fn control_in_one_clock(&mut self, word: u16) -> Result<(), Fault> {
        if self.register(CONTROL, Some(word))?.is_some() {
            return Ok(());
        }
        (
            self.bench.inputs_mut().control_write,
            self.bench.inputs_mut().control_word,
        ) = (true, word);
        let outcome = self.run_clocks(1);
        // A core that took the word without its strobe would show it.
        (
            self.bench.inputs_mut().control_write,
            self.bench.inputs_mut().control_word,
        ) = (false, !word);
        outcome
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

    /// Waits at most `limit` for a Mesa interrupt, and takes the OR of the masks raised since the
    /// last call.
    pub fn irq(&mut self, limit: Duration) -> Result<Option<u16>, Fault> {
        if self.bench.port().is_none() {
            if self.world.wakeups.is_none() {
                self.run_until(limit, |pins| pins.irq)?;
            }
            return Ok(self.world.wakeups.take());
        }
        if !self.is_interrupting()
            && !self.outputs().irq
            && !self.run_until(limit, |pins| pins.irq)?
        {
            return Ok(None);
        }
        let wakeups = self.register(WAKEUPS, None)?;
        self.register(WAKEUPS, wakeups)?;
        Ok(wakeups)
    }

    /// See [`Machine::skip_idle`](crate::script::Machine::skip_idle). Gives the clocks skipped.
    pub fn skip_idle(&mut self, end: Picos) -> Option<u64> {
        let turn = self.world.cable.rest()?;
        let (from, clocks) = (self.now(), self.bench.resting_clocks(landing(end, turn))?);
        self.bench.skip(clocks);
        self.world.cable.skip(self.now() - from);
        Some(clocks)
    }
}

impl Bus for Rig {
    type Error = Fault;

    fn read_memory(&mut self, address: u32, words: &mut [u16]) -> Result<(), Fault> {
        words.copy_from_slice(&self.words(address, words.len()));
        Ok(())
    }

    fn write_memory(&mut self, address: u32, words: &[u16]) -> Result<(), Fault> {
        self.poke(address, words);
        Ok(())
    }

    fn write_control(&mut self, word: u16) -> Result<(), Fault> {
        self.control(word)
    }

    fn status(&mut self) -> Result<u16, Fault> {
        Ok((self.register(CONTROL, None)?).unwrap_or(self.outputs().status))
    }

    fn sector_pin(&mut self) -> Result<bool, Fault> {
        let word = self.register(TEST, None)?;
        Ok(word.map_or(self.outputs().sector_pin, |word| word & SECTOR_OR_TAG != 0))
    }

    fn wait_for_interrupt(&mut self, limit: Duration) -> Result<Option<u16>, Fault> {
        self.irq(limit)
    }

    fn wait(&mut self, time: Duration) -> Result<(), Fault> {
        self.run(time)
    }
}

/// What the core's pins lead to.
struct World {
    memory: Memory,
    /// Mesa's pending wake-ups.
    wakeups: Option<u16>,
    missing_word: Option<u32>,
    cable: Cable,
}

impl Environment<Dandelion> for World {
    #[inline]
    fn next_edge(&self) -> Picos {
        self.cable.next_edge()
    }

    #[inline]
    fn before_edge(&mut self, now: Picos, inputs: &mut Inputs) -> Clocks {
        self.cable.before_edge(now, inputs)
    }

    #[inline]
    fn after_edge(
        &mut self,
        now: Picos,
        edge: Edge,
        core: &Outputs,
        inputs: &mut Inputs,
    ) -> Result<(), Fault> {
        let drive = self.cable.after_edge(now, edge, core, inputs);
        if edge.main_rises() {
            if core.irq {
                *self.wakeups.get_or_insert(0) |= core.irq_mask;
            }
            self.memory
                .clock(now, core, inputs)
                .map_err(|rule| Fault::Bus { at: now, rule })?;
        }
        drive
    }
}

impl Served<Dandelion> for World {
    fn reply(&mut self, _: Picos, master: &ToBus, inputs: &mut Inputs) -> Reply {
        match inputs.mem_ack {
            false => Reply::Wait,
            true if self.missing_word == Some(master.wbm_adr_o) => Reply::Err,
            true => Reply::Ack {
                data: inputs.mem_read_data.into(),
                tags: inputs.mem_error.into(),
            },
        }
    }
}
