//! Packs in formats made up at random. Nothing here shares code with the analysis.

use headstack_media::capture::Turn;
use headstack_media::unknown::Recording;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

#[derive(Clone, Copy, Debug)]
pub struct Crc {
    pub width: u32,
    pub polynomial: u64,
    pub preset: u64,
    pub covers_sync: bool,
    pub inverted: bool,
}

#[derive(Clone, Copy, Debug)]
pub enum HeaderCheck {
    Crc(Crc),
    Repeated,
    None,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Contents {
    Random,
    /// Five sectors in six are one fill.
    MostlyEqual,
    /// Zeros, with a few other bytes.
    Sparse,
    Text,
}

#[derive(Clone, Debug)]
pub struct Pack {
    pub seed: u64,
    pub sectors: usize,
    pub first_sector: usize,
    pub interleave: usize,
    pub lsb_first: bool,
    /// Of the header, the label and the data.
    pub syncs: [Vec<u8>; 3],
    /// The zeros before each, and those after the data.
    pub gaps: [usize; 4],
    /// Which of the cylinder's high and low bytes, the head, the sector and a flag each byte of the header is.
    pub header: Vec<usize>,
    pub header_check: HeaderCheck,
    pub label_bytes: usize,
    pub data_bytes: usize,
    pub crc: Crc,
    pub contents: Contents,
    /// The most bits by which a field is late.
    pub wander: usize,
    /// The most bits of noise at a splice.
    pub noise: usize,
    pub has_marks: bool,
    /// The shares of fields that read inverted, and of data fields that are ruined.
    pub inverted: f64,
    pub damaged: f64,
}

impl Crc {
    fn invent(rng: &mut impl Rng) -> Self {
        let catalogue = [
            (16, 0x1021),
            (16, 0x8005),
            (32, 0x00A0_0805),
            (32, 0x140A_0445),
            (48, 0x2820_0005),
        ];
        let width = *[16, 24, 32, 32, 48, 56, 64, rng.random_range(16..=64)]
            .choose(rng)
            .unwrap();
        let (width, polynomial) = match rng.random_bool(0.3) {
            true => *catalogue.choose(rng).unwrap(),
            false => (width, rng.random::<u64>() | 1),
        };
        let ones = u64::MAX >> (64 - width);
        Self {
            width,
            polynomial: polynomial & ones,
            preset: [0, ones, rng.random()].choose(rng).unwrap() & ones,
            covers_sync: rng.random(),
            inverted: rng.random_bool(0.2),
        }
    }

    fn of(&self, sync: &[bool], body: &[bool]) -> Vec<bool> {
        let mut register = self.preset;
        for &bit in sync.iter().filter(|_| self.covers_sync).chain(body) {
            let feedback = bit != (register >> (self.width - 1) & 1 == 1);
            register = register << 1 ^ if feedback { self.polynomial } else { 0 };
        }
        (0..self.width)
            .rev()
            .map(|n| (register >> n & 1 == 1) != self.inverted)
            .collect()
    }
}

impl Pack {
    pub fn invent(seed: u64) -> Self {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        let crc = Crc::invent(rng);
        let sync_bytes = if rng.random_bool(0.15) { 2 } else { 1 };
        let mut syncs = [(); 3].map(|()| {
            (0..sync_bytes)
                .map(|_| rng.random_range(1..=255))
                .collect::<Vec<u8>>()
        });
        if rng.random_bool(0.3) {
            syncs = [(); 3].map(|()| vec![*[0x01, 0x19, 0x80, 0xFF].choose(rng).unwrap()]);
        }
        let headers: [&[usize]; 4] = [
            &[0, 1, 2, 3],
            &[1, 0, 2, 3],
            &[3, 2, 0, 1],
            &[4, 0, 1, 2, 3],
        ];
        let header = headers.choose(rng).unwrap().to_vec();
        let (own, same) = (HeaderCheck::Crc(Crc::invent(rng)), HeaderCheck::Crc(crc));
        let contents = [
            Contents::Random,
            Contents::Random,
            Contents::MostlyEqual,
            Contents::Sparse,
            Contents::Text,
        ];
        Self {
            seed,
            sectors: rng.random_range(9..=40),
            first_sector: rng.random_range(0..=1),
            interleave: *[1, 1, 2, 3].choose(rng).unwrap(),
            lsb_first: rng.random(),
            syncs,
            gaps: [80..300, 80..200, 80..200, 16..200].map(|bits| rng.random_range(bits)),
            header,
            header_check: *[
                own,
                own,
                same,
                same,
                HeaderCheck::Repeated,
                HeaderCheck::None,
            ]
            .choose(rng)
            .unwrap(),
            label_bytes: *[0, 0, 0, 24].choose(rng).unwrap(),
            data_bytes: *[128, 256, 256, 512, 512, 576, 1024].choose(rng).unwrap(),
            crc,
            contents: *contents.choose(rng).unwrap(),
            wander: *[0, 3, 16, 60].choose(rng).unwrap(),
            noise: *[0, 1, 8, 24].choose(rng).unwrap(),
            has_marks: rng.random(),
            inverted: *[0.0, 0.0, 0.3].choose(rng).unwrap(),
            damaged: *[0.0, 0.05, 0.15].choose(rng).unwrap(),
        }
    }

    fn rng(&self, purpose: u64, track: usize, sector: usize) -> ChaCha8Rng {
        ChaCha8Rng::seed_from_u64(
            self.seed << 32 ^ purpose << 28 ^ (track as u64) << 8 ^ sector as u64,
        )
    }

    /// Tracks go through four heads, and then on to the next cylinder.
    pub fn place(track: usize) -> (u16, u8) {
        ((track / 4) as u16, (track % 4) as u8)
    }

    pub fn data(&self, track: usize, sector: usize) -> Vec<u8> {
        let rng = &mut self.rng(1, track, sector);
        let byte = |_| match self.contents {
            Contents::MostlyEqual if !(track + sector).is_multiple_of(6) => {
                [0, 0xE5][self.seed as usize % 2]
            }
            Contents::Sparse if rng.random_bool(0.96) => 0,
            Contents::Text => *b"etaoin shrdlu\n".choose(rng).unwrap(),
            _ => rng.random(),
        };
        (0..self.data_bytes).map(byte).collect()
    }

    pub fn label(&self, track: usize, sector: usize) -> Vec<u8> {
        self.rng(2, track, sector)
            .random_iter()
            .take(self.label_bytes)
            .collect()
    }

    pub fn is_damaged(&self, track: usize, sector: usize) -> bool {
        self.rng(3, track, sector).random_bool(self.damaged)
    }

    /// Whether a ruined data field still passes its check, as one in 2 to the width does. No reader can
    /// tell it from a good one.
    pub fn hides_damage(&self, track: usize, sector: usize) -> bool {
        let [.., field] = self.fields(track, sector);
        let (sync, rest) = field.split_at(8 * self.syncs[2].len());
        let (body, check) = rest.split_at(8 * self.data_bytes);
        self.is_damaged(track, sector) && self.crc.of(sync, body) == check
    }

    fn bits(&self, bytes: &[u8]) -> Vec<bool> {
        let bit = |byte: u8, n: u8| byte >> if self.lsb_first { n } else { 7 - n } & 1 == 1;
        bytes
            .iter()
            .flat_map(|&byte| (0..8).map(move |n| bit(byte, n)))
            .collect()
    }

    /// A sector's fields from their syncs on. The label may be empty.
    fn fields(&self, track: usize, sector: usize) -> [Vec<bool>; 3] {
        let (cylinder, head) = Self::place(track);
        let numbers = [
            (cylinder >> 8) as u8,
            cylinder as u8,
            head,
            (sector + self.first_sector) as u8,
            0xC3,
        ];
        let header: Vec<u8> = self.header.iter().map(|&n| numbers[n]).collect();
        let field = |n: usize, body: &[u8], check| {
            let (sync, body) = (self.bits(&self.syncs[n]), self.bits(body));
            let check = match check {
                _ if body.is_empty() => return Vec::new(),
                HeaderCheck::Crc(crc) => crc.of(&sync, &body),
                HeaderCheck::Repeated => body.clone(),
                HeaderCheck::None => Vec::new(),
            };
            [sync, body, check].concat()
        };
        let mut data = field(2, &self.data(track, sector), HeaderCheck::Crc(self.crc));
        if self.is_damaged(track, sector) {
            let rng = &mut self.rng(4, track, sector);
            let from = rng.random_range(16..data.len() - 100);
            (from..from + 100).for_each(|at| data[at] ^= at == from || rng.random());
        }
        [
            field(0, &header, self.header_check),
            field(1, &self.label(track, sector), HeaderCheck::Crc(self.crc)),
            data,
        ]
    }

    /// A turn, and where each sector's data begins on it.
    pub fn turn(&self, track: usize) -> (Turn, Vec<usize>) {
        let mut order: Vec<usize> = (0..self.sectors).collect();
        order.sort_by_key(|sector| sector % self.sectors.div_ceil(self.interleave));
        let (cylinder, head) = Self::place(track);
        let mut turn = Turn {
            cylinder,
            head,
            ..Turn::default()
        };
        let (rng, mut starts) = (&mut self.rng(5, track, 0), vec![0; self.sectors]);
        for sector in order {
            let bits = &mut turn.bits;
            turn.marks
                .extend((self.has_marks && !bits.is_empty()).then_some(bits.len() as u32));
            for (field, gap) in self
                .fields(track, sector)
                .iter()
                .zip(self.gaps)
                .filter(|(field, _)| !field.is_empty())
            {
                let end = bits.len() + 2 * self.noise + gap + self.wander + field.len();
                let before_splice = rng.random_range(0..=self.noise) * (self.seed as usize / 2 % 2);
                bits.resize(bits.len() + before_splice, false);
                bits.extend((0..self.noise).map(|_| rng.random::<bool>()));
                let is_inverted = rng.random_bool(self.inverted);
                bits.resize(
                    end - field.len() - rng.random_range(0..=self.wander),
                    is_inverted,
                );
                starts[sector] = bits.len() + 8 * self.syncs[2].len();
                bits.extend(field.iter().map(|&bit| bit != is_inverted));
                let is_noisy = self.noise > 8;
                bits.extend((0..(end - bits.len()).min(8)).map(|_| is_noisy && rng.random()));
                bits.resize(end, is_inverted);
            }
            bits.resize(bits.len() + self.gaps[3], false);
        }
        turn.bits
            .resize((turn.bits.len() + self.gaps[0]).next_multiple_of(8), false);
        (turn, starts)
    }

    pub fn recording(&self, track: usize) -> Recording {
        Recording {
            place: self.has_marks.then(|| Self::place(track)),
            turns: vec![self.turn(track).0],
        }
    }

    /// An undamaged pack of 32 sectors of 512 bytes, with the 32-bit Fire code on everything.
    pub fn plain() -> Self {
        let crc = Crc {
            width: 32,
            polynomial: 0x00A0_0805,
            preset: 0xFFFF_FFFF,
            covers_sync: true,
            inverted: false,
        };
        Self {
            seed: 2,
            sectors: 32,
            first_sector: 0,
            interleave: 1,
            lsb_first: false,
            syncs: [vec![0x0E], vec![], vec![0x09]],
            gaps: [216, 0, 160, 100],
            header: vec![0, 1, 2, 3],
            header_check: HeaderCheck::Crc(crc),
            label_bytes: 0,
            data_bytes: 512,
            crc,
            contents: Contents::Random,
            wander: 16,
            noise: 8,
            has_marks: true,
            inverted: 0.0,
            damaged: 0.0,
        }
    }
}
