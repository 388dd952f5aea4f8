//! One field: a preamble, a mark, the payload and a CRC (timing page, "A field").

use crc::{CRC_16_CMS, Crc};
use headstack_spec::dandelion::control;
use headstack_spec::dandelion::format::{
    HEADER_MARK, MARK_MISSING_CLOCK_BIT, SYNC_WORD, TAGGED_MARK,
};
use headstack_spec::dandelion::timing::{
    HEADER_WAIT_WORDS, PREAMBLE_WORDS, SA1000_READ_WAIT_WORDS, SA4000_LOCK_WORDS,
    SA4000_READ_WAIT_WORDS,
};

use super::board::{event, when};
use super::mfm::Emitted;
use super::steps::{Address, Steps};
use crate::bench::Events;

/// Xerox's CRC under its catalogue name, so that the model owes nothing to our own LFSR.
static CRC: Crc<u16> = Crc::<u16>::new(&CRC_16_CMS);

/// The memory was still busy when the disk needed it.
struct Overrun;

/// What the channel asks of one field.
pub struct Field {
    pub control: u16,
    pub count: u16,
    pub buffer: Address,
    pub is_header: bool,
    pub may_write: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Operation {
    Read,
    Verify,
    Write,
}

impl Field {
    /// The whole step.
    pub async fn run(&self, steps: &Steps) {
        let operation = if self.control & control::WRITE_ENABLE != 0 {
            Operation::Write
        } else if self.control & control::VERIFY != 0 {
            Operation::Verify
        } else {
            Operation::Read
        };
        let last_word = self
            .count
            .wrapping_sub(u16::from(operation != Operation::Verify));
        let passage = Passage {
            field: self,
            steps,
            sa1000: steps.is_sa1000(),
            words: u32::from(last_word) + 1,
        };

        steps.begin_afresh(self.control).await;
        steps.board().header_permits = self.may_write;
        steps.board().trusts_clock |= self.is_header;
        // Only a header has a wait before its lead-in.
        steps.board().writing = operation == Operation::Write && !self.is_header;
        steps.waits.next_clock().await;
        if operation != Operation::Read {
            steps.board().request(self.buffer.0, None);
        }
        let outcome = match operation {
            Operation::Write => passage.write().await,
            _ => passage.read(operation == Operation::Verify).await,
        };
        steps.board().flags.overrun |= outcome.is_err();
        steps.board().writing = false;
        steps.board().pins.drive_read_gate = false;
        steps.waits.next_clock().await;
        steps.waits.until(event::MEMORY_IDLE).await;
    }
}

/// A field as it passes the head.
struct Passage<'a> {
    field: &'a Field,
    steps: &'a Steps,
    sa1000: bool,
    words: u32,
}

impl Passage<'_> {
    async fn write(&self) -> Result<(), Overrun> {
        self.let_pass(when(self.field.is_header, HEADER_WAIT_WORDS))
            .await;
        self.steps.board().writing = true;
        for _ in 0..PREAMBLE_WORDS {
            self.emit(0, None).await;
        }
        match (self.sa1000, self.field.is_header) {
            (true, true) => self.emit(HEADER_MARK, Some(MARK_MISSING_CLOCK_BIT)).await,
            (true, false) => self.emit(TAGGED_MARK, Some(MARK_MISSING_CLOCK_BIT)).await,
            (false, _) => self.emit(SYNC_WORD, None).await,
        }
        let mut crc = CRC.digest();
        for index in 0..self.words {
            let word = self.take_fetched(index)?;
            crc.update(&word.to_be_bytes());
            self.emit(word, None).await;
        }
        let with_crc = self.field.control & control::WRITE_CRC != 0;
        self.emit(when(with_crc, crc.finalize()), None).await;
        self.emit(0, None).await;
        Ok(())
    }

    async fn read(&self, verify: bool) -> Result<(), Overrun> {
        self.find_mark().await;
        let mut crc = CRC.digest();
        for index in 0..self.words {
            let expected = verify.then(|| self.take_fetched(index)).transpose()?;
            let word = self.receive(expected).await;
            crc.update(&word.to_be_bytes());
            if !verify {
                self.claim_memory()?;
                self.steps
                    .board()
                    .request(self.field.buffer.plus(index).0, Some(word));
            }
        }
        let recorded = self.receive(None).await;
        self.steps.board().flags.crc |= recorded != crc.finalize();
        self.steps.board().pins.drive_read_gate = false;
        self.let_pass(1).await;
        Ok(())
    }

    /// Lets the write splice go by, opens read gate, and returns at the end of the mark.
    async fn find_mark(&self) {
        if self.sa1000 {
            self.let_pass(SA1000_READ_WAIT_WORDS).await;
            self.steps.board().pins.drive_read_gate = true;
            self.tick(event::MARK).await;
        } else {
            self.let_pass(when(self.field.is_header, HEADER_WAIT_WORDS) + SA4000_READ_WAIT_WORDS)
                .await;
            self.steps.board().pins.drive_read_gate = true;
            self.let_pass(SA4000_LOCK_WORDS).await;
            let mut latest = 0;
            while latest != SYNC_WORD {
                latest = latest << 1 | u16::from(self.tick(event::NRZ_TICK).await);
            }
        }
    }

    /// Takes payload word `index` from the memory, and begins to fetch the one after it.
    fn take_fetched(&self, index: u32) -> Result<u16, Overrun> {
        self.claim_memory()?;
        let mut board = self.steps.board();
        if index + 1 < self.words {
            board.request(self.field.buffer.plus(index + 1).0, None);
        }
        Ok(board.read_data)
    }

    fn claim_memory(&self) -> Result<(), Overrun> {
        if self.steps.now().mem_request {
            Err(Overrun)
        } else {
            Ok(())
        }
    }

    /// Sends a word, top bit first, leaving out the clock pulse of one bit if it is a mark.
    async fn emit(&self, word: u16, missing_clock: Option<u32>) {
        for bit in 0..u16::BITS {
            self.tick(self.free_running_tick()).await;
            self.steps.board().emitted = Emitted {
                value: word << bit & 0x8000 != 0,
                omit_clock: missing_clock == Some(bit),
            };
        }
    }

    /// Takes a word, comparing each bit as it comes if one is `expected`.
    async fn receive(&self, expected: Option<u16>) -> u16 {
        let source = if self.sa1000 {
            event::READ_TICK
        } else {
            event::NRZ_TICK
        };
        let mut word = 0;
        for place in (0..u16::BITS).rev() {
            word = word << 1 | u16::from(self.tick(source).await);
            if expected.is_some_and(|expected| expected >> place != word) {
                self.steps.board().flags.verify = true;
            }
        }
        word
    }

    async fn let_pass(&self, words: u16) {
        for _ in 0..u32::from(words) * u16::BITS {
            self.tick(self.free_running_tick()).await;
        }
    }

    /// The tick that goes on whatever is on the medium.
    fn free_running_tick(&self) -> Events {
        if self.sa1000 {
            event::LOCAL_TICK
        } else {
            event::NRZ_TICK
        }
    }

    /// Waits for a tick, and gives the bit that it carries. No two ticks share a clock.
    async fn tick(&self, source: Events) -> bool {
        self.steps.waits.until(source).await;
        self.steps.waits.consume(event::ANY_TICK);
        self.steps.now().bit
    }
}
