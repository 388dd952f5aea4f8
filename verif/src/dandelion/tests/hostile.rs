//! Random traffic at the pins, with no drive and no monitors. It keeps three rules: a reset lasts
//! 1 µs, the drive's type changes only under a dormant channel, and the NRZ clock is an SA4000's.

use std::iter::repeat_n;

use headstack_media::Address;
use headstack_spec::dandelion::ports::{Dandelion, Inputs, NRZ_CLOCK, Outputs};
use rand::Rng;
use rand_chacha::ChaCha8Rng;

use super::iocb::{FINISH, Iocb, Op};
use super::lab::BOTH;
use crate::bench::time::Picos;
use crate::bench::{Bench, Clocks, Edge, Environment, Fault};
use crate::dandelion::Setup;
use crate::dandelion::model::DandelionModel;
use crate::plan::Verdict;

const RESET: Picos = 1_000_000;
const MFM_CELL: Picos = 116_279;
const HALF_NRZ_BIT: Picos = 70_400;
const MARKS: [u32; 2] = [0x4489_12A9, 0x4489_12A5];

struct Noise {
    rng: ChaCha8Rng,
    /// The odds, one to that many, of a line's upset and of an acknowledge in a clock.
    mishap: u32,
    ack: u32,
    sa1000: bool,
    /// Every page of memory holds this.
    iocb: Iocb,
    /// A bit for each of the drive's lines that is away from its usual level.
    upsets: u8,
    reset_ends: Picos,
    nrz_level: bool,
    nrz_edge: Picos,
    /// What is still to pass the head, the next last, and when the next comes.
    cells: Vec<bool>,
    next_cell: Picos,
    /// Clocks with write gate, and interrupts.
    written: u32,
    finished: u32,
}

impl Noise {
    fn one_in(&mut self, odds: u32) -> bool {
        self.rng.random_ratio(1, odds)
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.rng.random_range(0..choices.len())]
    }

    /// Some waits, and then a transfer of tiny fields that mostly ignores their errors.
    fn program(&mut self) -> Iocb {
        let mut iocb = Iocb::new();
        for _ in 0..self.rng.random_range(0..3) {
            iocb.send(self.rng.random::<u16>() & 0xF9C6 | 0x0420);
            iocb.push(&[0x0007, self.rng.random()]);
        }
        if self.one_in(3) {
            return iocb;
        }
        let ops = [(); 3].map(|()| self.pick(&[Op::Read, Op::Write, Op::Write, Op::Verify]));
        let at = Address::new(0, self.pick(&[0, 1, 31]), self.pick(&[0, 14, 15, 27]));
        iocb.transfer(&BOTH[usize::from(!self.sa1000)], at, 2, ops);
        iocb.parameter(1, 2);
        for count in [3, 8, 12] {
            iocb.parameter(count, self.rng.random_range(1..4));
        }
        for mask in [5, 6, 10, 14] {
            iocb.parameter(mask, self.pick(&[0, 0, 0, 0, 1, 2, 4, 8, 0x10, 0x40]));
        }
        iocb.set(FINISH + 2, &[self.rng.random()]);
        iocb
    }

    fn host(&mut self, now: Picos, core: &Outputs, pins: &mut Inputs) {
        if self.one_in(self.mishap * 10) {
            self.reset_ends = now + RESET;
        }
        pins.reset = now < self.reset_ends;
        let is_dormant = core.status & 0x0100 == 0;
        pins.control_word = self.rng.random();
        pins.control_write = self.one_in(self.mishap * 5);
        if is_dormant && self.one_in(20) {
            (pins.control_write, pins.control_word) = (true, 0x0420);
            pins.drive_sa1000 = self.sa1000;
            self.iocb = self.program();
        }
    }

    /// The CSB is the one word that is read at offset 1 outside bank 3, and the map is in bank 1.
    fn memory(&mut self, core: &Outputs, pins: &mut Inputs) {
        pins.mem_ack = core.mem_request && self.one_in(self.ack);
        pins.mem_error = self.one_in(self.mishap / 8 + 2);
        pins.mem_read_data = match (core.mem_address >> 16, core.mem_address as u8) {
            _ if !pins.mem_ack || self.one_in(self.mishap) => self.rng.random(),
            (3, offset) => self.iocb.words[usize::from(offset)],
            (_, 1) => self.iocb.entry(),
            _ => 0x6603,
        };
    }

    fn lines(&mut self, pins: &mut Inputs) {
        if self.one_in(self.mishap) {
            self.upsets |= 1 << self.rng.random_range(0..4);
        } else if self.upsets != 0 && self.one_in(self.mishap / 100 + 2) {
            self.upsets = 0;
        }
        let is_upset = |line: u32| self.upsets >> line & 1 != 0;
        (pins.drive_ready, pins.drive_seek_complete) = (!is_upset(1), !is_upset(2));
        (pins.drive_write_fault, pins.write_protect) = (is_upset(3), is_upset(0));
        // This one dates each status that is saved, to the clock.
        pins.drive_track0 = self.rng.random();
        (pins.drive_index, pins.drive_sector) = (self.one_in(400), self.one_in(200));
        pins.nrz_read_data = !self.one_in(12);
    }

    /// Preambles about as short as will do, each with a mark and some data, and stray pulses.
    fn flux(&mut self, now: Picos, pins: &mut Inputs) {
        pins.mfm_read_data = self.one_in(self.mishap);
        if now < self.next_cell {
            return;
        }
        if self.cells.is_empty() {
            let (mark, pulses) = (self.pick(&MARKS), self.rng.random_range(28..40));
            let data = (0..48).flat_map(|_| self.pick(&[[false, true], [true, false]]));
            let mark = (0..32).map(|cell| mark >> cell & 1 != 0);
            let preamble = repeat_n([false, true], pulses).flatten();
            self.cells = data.chain(mark).chain(preamble).collect();
        }
        pins.mfm_read_data |= self.cells.pop() == Some(true);
        self.next_cell += MFM_CELL;
    }
}

impl Environment<Dandelion> for Noise {
    fn next_edge(&self) -> Picos {
        self.nrz_edge
    }

    fn before_edge(&mut self, now: Picos, _: &mut Inputs) -> Clocks {
        if now >= self.nrz_edge {
            self.nrz_level ^= true;
            self.nrz_edge = now + HALF_NRZ_BIT + self.rng.random_range(0..10_000);
        }
        Clocks::from(self.nrz_level) << NRZ_CLOCK
    }

    fn after_edge(
        &mut self,
        now: Picos,
        edge: Edge,
        core: &Outputs,
        pins: &mut Inputs,
    ) -> Result<(), Fault> {
        if edge.main_rises() {
            self.host(now, core, pins);
            self.memory(core, pins);
            self.lines(pins);
            self.flux(now, pins);
            self.written += u32::from(core.drive_write_gate);
            self.finished += u32::from(core.irq);
        }
        Ok(())
    }
}

pub fn mishaps_keep_lock_step(setup: &Setup) -> Verdict {
    let model = DandelionModel::new(setup.settings);
    let mut bench = Bench::new(setup, model, setup.settings.clock_hz)?;
    bench.inputs.reset = true;
    let mut noise = Noise {
        rng: setup.rng(),
        mishap: 1,
        ack: 1,
        sa1000: false,
        iocb: Iocb::new(),
        upsets: 0,
        reset_ends: RESET,
        nrz_level: false,
        nrz_edge: HALF_NRZ_BIT,
        cells: Vec::new(),
        next_cell: 0,
        written: 0,
        finished: 0,
    };
    for _ in 0..100 {
        noise.mishap = noise.pick(&[30, 300, 1000, 3000, 20_000]);
        noise.ack = noise.pick(&[1, 1, 2, 5, 60]);
        noise.sa1000 = noise.rng.random();
        bench.run_clocks(&mut noise, 25_000)?;
    }
    assert!(
        noise.written > 0 && noise.finished > 50,
        "too little was done"
    );
    Ok(())
}
