//! The host's end of the serial link that [`headstack_spec::link`] describes.
//!
//! One request is out at a time, and it is repeated until a good reply comes. Every wait for the drive
//! is measured on the board's own clock, so a simulated board needs no special treatment.

mod frame;
mod serial;

use std::io;
use std::time::Duration;

use headstack_spec::link::{IDENTITY, MAX_READ_WORDS, MAX_WRITE_WORDS, VERSION, command, verdict};

pub use frame::{Deframer, frame};
pub use serial::Serial;

/// How long the line may be silent before each repeat of a request.
const PATIENCE: [Duration; 6] = {
    const fn ms(count: u64) -> Duration {
        Duration::from_millis(count)
    }
    [ms(250), ms(500), ms(1000), ms(1000), ms(2000), ms(2000)]
};
/// Damaged frames in a row before the line is given up.
const MOST_DAMAGE: u32 = 200;
/// More bytes than the longest reply has, even if each of its own is escaped.
const MOST_UNFRAMED: usize = 4 * MAX_READ_WORDS as usize + 256;
/// On a noisy line, frames shrink toward this until they get through.
const FEWEST_WORDS: u16 = 8;
/// Good frames in a row before they grow again.
const CALM_FRAMES: u32 = 8;

/// A serial line.
pub trait Port {
    fn send(&mut self, bytes: &[u8]) -> io::Result<()>;

    /// Gives the bytes that have come, waiting at most `patience` for the first. None is a time-out.
    fn receive(&mut self, bytes: &mut [u8], patience: Duration) -> io::Result<usize>;
}

/// Why the board cannot be reached.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("cannot open {port}: {why}; is the board plugged in, and may you use that port?")]
    Open { port: String, why: String },
    #[error(
        "no board answers; is it the right port, and has `headstack board flash` loaded a bitstream?"
    )]
    NoBoard,
    #[error("the board has stopped answering; check its power and its USB cable")]
    Silent,
    #[error("the serial port has failed: {0}; check the board's USB cable")]
    Port(#[from] io::Error),
    #[error(
        "nothing but damaged frames comes from the port; check the cable, and that the bitstream is Headstack's"
    )]
    Noisy,
    #[error(
        "the bitstream speaks version {0} of the link, not {VERSION}; load a new one with `headstack board flash`"
    )]
    Version(u8),
    #[error(
        "the bitstream has nothing at address {0:#x}; load a new one with `headstack board flash`"
    )]
    NoSuchAddress(u32),
}

/// A reply that passed its check.
struct Reply {
    verdict: u8,
    version: u8,
    sequence: u16,
    time: u32,
    /// The data, and then the faults.
    rest: Vec<u16>,
}

impl Reply {
    fn parse(words: &[u16]) -> Option<Self> {
        let (&first, words) = words.split_first()?;
        let [version, verdict] = first.to_le_bytes();
        // Another version is known by its first word alone.
        let (&[sequence, low, high], rest) = words.split_first_chunk().unwrap_or((&[0; 3], &[]));
        let time = u32::from(high) << u16::BITS | u32::from(low);
        Some(Self {
            verdict,
            version,
            sequence,
            time,
            rest: rest.to_vec(),
        })
    }
}

/// A board, as words at addresses.
pub struct Link {
    port: Box<dyn Port>,
    deframer: Deframer,
    sequence: u16,
    words_at_once: u16,
    calm: u32,
    repeats: u64,
    /// The board's clock in its latest reply, if there has been one.
    last_time: Option<u32>,
    elapsed: Duration,
    identity: u16,
}

impl Link {
    /// Makes contact, whatever an earlier program left on the line.
    pub fn open(port: Box<dyn Port>) -> Result<Self, Error> {
        let mut link = Self {
            port,
            deframer: Deframer::default(),
            // So that a reply to a program that was killed is not taken for this one's.
            sequence: std::hash::BuildHasher::hash_one(&std::hash::RandomState::new(), 0) as u16,
            words_at_once: MAX_READ_WORDS,
            calm: 0,
            repeats: 0,
            last_time: None,
            elapsed: Duration::ZERO,
            identity: 0,
        };
        link.identity = link.word(IDENTITY)?;
        Ok(link)
    }

    /// The word that names the bitstream's core.
    pub fn identity(&self) -> u16 {
        self.identity
    }

    /// The board's time from the link's first reply to its latest.
    pub fn elapsed(&self) -> Duration {
        self.elapsed
    }

    /// How many requests have had to be sent again.
    pub fn repeats(&self) -> u64 {
        self.repeats
    }

    pub fn word(&mut self, address: u32) -> Result<u16, Error> {
        self.words(address).map(|[word]| word)
    }

    pub fn words<const N: usize>(&mut self, address: u32) -> Result<[u16; N], Error> {
        let mut words = [0; N];
        self.read(address, &mut words)?;
        Ok(words)
    }

    pub fn read(&mut self, mut address: u32, mut words: &mut [u16]) -> Result<(), Error> {
        while !words.is_empty() {
            let got = self.exchange(command::READ, address, words.len(), &[])?;
            let (filled, rest) = words.split_at_mut(got.len());
            filled.copy_from_slice(&got);
            (address, words) = (address + got.len() as u32, rest);
        }
        Ok(())
    }

    /// Each word is written exactly once.
    pub fn write(&mut self, mut address: u32, mut words: &[u16]) -> Result<(), Error> {
        while !words.is_empty() {
            let count = words
                .len()
                .min(self.words_at_once.min(MAX_WRITE_WORDS).into());
            self.exchange(command::WRITE, address, count, &words[..count])?;
            (address, words) = (address + count as u32, &words[count..]);
        }
        Ok(())
    }

    /// Asks `look` again and again until it finds something or `limit` has passed on the board.
    pub fn poll<T>(
        &mut self,
        limit: Duration,
        mut look: impl FnMut(&mut Self) -> Result<Option<T>, Error>,
    ) -> Result<Option<T>, Error> {
        let mut deadline = None;
        loop {
            let found = look(self)?;
            if found.is_some()
                || self.elapsed >= *deadline.get_or_insert(self.elapsed.saturating_add(limit))
            {
                return Ok(found);
            }
        }
    }

    /// Lets at least that long pass on the board.
    pub fn wait(&mut self, time: Duration) -> Result<(), Error> {
        self.poll(time, |link| link.word(IDENTITY).map(|_| None::<()>))
            .map(drop)
    }

    /// Sees one request through. A read may give fewer words than were asked for.
    fn exchange(
        &mut self,
        kind: u8,
        address: u32,
        wanted: usize,
        data: &[u16],
    ) -> Result<Vec<u16>, Error> {
        self.sequence = self.sequence.wrapping_add(1);
        let (mut silences, mut damage) = (0, 0);
        loop {
            // A write must come again unchanged, but a read can ask for less.
            let count = if data.is_empty() {
                wanted.min(self.words_at_once.into())
            } else {
                wanted
            };
            let header = [
                u16::from_le_bytes([VERSION, kind]),
                self.sequence,
                count as u16,
                address as u16,
                (address >> 16) as u16,
            ];
            self.port.send(&frame(&[&header, data].concat()))?;
            match self.listen(PATIENCE[silences])? {
                Heard::Answer(mut words) => {
                    let faults = words.pop();
                    if faults != Some(0)
                        || (data.is_empty() && !(1..=wanted).contains(&words.len()))
                    {
                        return Err(Error::NoSuchAddress(address));
                    }
                    self.grow();
                    return Ok(words);
                }
                Heard::Damage if damage == MOST_DAMAGE => return Err(Error::Noisy),
                Heard::Damage => {
                    (silences, damage, self.calm) = (0, damage + 1, 0);
                    self.words_at_once = (self.words_at_once / 2).max(FEWEST_WORDS);
                }
                Heard::Nothing if silences + 1 < PATIENCE.len() => silences += 1,
                Heard::Nothing if self.last_time.is_some() => return Err(Error::Silent),
                Heard::Nothing => return Err(Error::NoBoard),
            }
            self.repeats += 1;
        }
    }

    fn grow(&mut self) {
        self.calm += 1;
        if self.calm >= CALM_FRAMES {
            (self.calm, self.words_at_once) = (0, (self.words_at_once * 2).min(MAX_READ_WORDS));
        }
    }

    fn listen(&mut self, patience: Duration) -> Result<Heard, Error> {
        let mut bytes = [0; 4096];
        let (mut stale, mut unframed) = (0, 0);
        loop {
            let count = self.port.receive(&mut bytes, patience)?;
            if count == 0 {
                return Ok(Heard::Nothing);
            }
            let mut heard = None;
            for &byte in &bytes[..count] {
                let Some(frame) = self.deframer.push(byte) else {
                    unframed += 1;
                    continue;
                };
                unframed = 0;
                match frame.as_deref().and_then(Reply::parse) {
                    Some(reply) if reply.version != VERSION => {
                        return Err(Error::Version(reply.version));
                    }
                    Some(reply)
                        if reply.verdict == verdict::ACCEPTED
                            && reply.sequence == self.sequence =>
                    {
                        let before = self.last_time.replace(reply.time).unwrap_or(reply.time);
                        self.elapsed +=
                            Duration::from_micros(reply.time.wrapping_sub(before).into());
                        heard = Some(Heard::Answer(reply.rest));
                    }
                    // Sending again for this would make every later reply come twice.
                    Some(reply) if reply.verdict == verdict::ACCEPTED && stale < MOST_DAMAGE => {
                        stale += 1
                    }
                    _ => heard = heard.or(Some(Heard::Damage)),
                }
            }
            // Nothing but flags would never end a frame, good or bad.
            if let Some(heard) = heard.or((unframed > MOST_UNFRAMED).then_some(Heard::Damage)) {
                return Ok(heard);
            }
        }
    }
}

enum Heard {
    Answer(Vec<u16>),
    Damage,
    Nothing,
}
