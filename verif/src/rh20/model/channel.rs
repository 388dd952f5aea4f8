//! One of the MBox's data channels (§2.1.3, §2.2, §2.6 and §2.7).

use std::collections::VecDeque;

use headstack_spec::rh20::channel::{BUFFER_WORDS, FILL_WORDS_AT, LOGOUT_WORDS, command, status};

use super::cbus::Cycle;
use super::{field, placed};
use crate::rh20::lines::{FromChannel, FromMemory, ToChannel, ToMemory, Turn, word_parity};

const PAGE_WORDS: u32 = 512;
const FILL_WORDS: u32 = 4;
const STATUS_WORDS: u32 = 2;
const OPCODE: u64 = command::TRANSFER | command::LAST | command::REVERSE;
/// Kept among the errors the right way up, although status word 1 shows it inverted.
const ADDRESS_ERROR: u64 = status::NO_ADDRESS_ERROR;

/// What a channel is given in one clock.
pub struct ChannelInputs {
    pub number: u8,
    pub ept_page: u16,
    pub ebus_reset: bool,
    pub turn: Turn,
    pub cbus: ToChannel,
    pub memory: FromMemory,
}

impl ChannelInputs {
    fn in_ept(&self, offset: u32) -> u32 {
        u32::from(self.ept_page) * PAGE_WORDS + offset
    }

    /// §2.2.
    fn in_logout_area(&self, word: u32) -> u32 {
        self.in_ept(u32::from(self.number) * LOGOUT_WORDS + word)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Step {
    EndList,
    FetchCommand,
    StoreData,
    FetchData,
    Fail(u64),
    StoreStatus,
    Finish,
}

/// How far the step in hand has come.
#[derive(Clone, Copy)]
enum Progress {
    Chosen,
    Accessing,
    Answered(FromMemory),
}

#[derive(Clone, Copy)]
struct BufferedWord {
    data: u64,
    bad_parity: bool,
}

/// What a START begins afresh.
#[derive(Clone, Copy, Default)]
struct Job {
    reads: bool,
    /// The command word as it stands.
    opcode: u64,
    count: u16,
    address: u32,
    /// Its address was 0.
    skips: bool,
    fill_word: u32,
    list_has_ended: bool,
    primed: bool,
    done: bool,
    store: bool,
    status_words_stored: u32,
    finished: bool,
    /// In status word 1's places.
    errors: u64,
}

impl Job {
    fn has_failed(&self) -> bool {
        self.errors != 0
    }

    /// A write holds one word back until it knows whether that is the last.
    fn has_word_at_hand(&self, buffered: usize) -> bool {
        buffered > usize::from(!self.list_has_ended)
    }

    fn next_step(&self, buffered: usize) -> Option<Step> {
        let work = self.next_work(buffered).filter(|_| !self.has_failed());
        work.or_else(|| self.done.then(|| self.next_report(buffered)))
    }

    fn next_work(&self, buffered: usize) -> Option<Step> {
        const LAST_TRANSFER: u64 = command::TRANSFER | command::LAST;
        if self.count == 0 && !self.list_has_ended {
            return Some(match self.opcode & LAST_TRANSFER {
                LAST_TRANSFER => Step::EndList,
                _ => Step::FetchCommand,
            });
        }
        let short = Step::Fail(status::SHORT_COUNT);
        match (self.reads, self.count > 0) {
            (true, true) => (buffered > 0).then_some(Step::StoreData),
            (true, false) => (buffered > 0).then_some(short),
            (false, true) => (!self.done && buffered < BUFFER_WORDS).then_some(Step::FetchData),
            (false, false) => (!self.primed && buffered == 0).then_some(short),
        }
    }

    fn next_report(&self, buffered: usize) -> Step {
        let has_words_left = self.count > 0 || !self.reads && buffered > 0;
        if has_words_left && !self.has_failed() {
            Step::Fail(status::LONG_COUNT)
        } else if (self.has_failed() || self.store) && self.status_words_stored < STATUS_WORDS {
            Step::StoreStatus
        } else {
            Step::Finish
        }
    }

    fn count_a_word(&mut self) {
        self.count -= 1;
        self.fill_word = (self.fill_word + 1) % FILL_WORDS;
        if !self.skips {
            let step = if self.opcode & command::REVERSE != 0 {
                -1
            } else {
                1
            };
            self.address = stepped(self.address, step);
        }
    }
}

fn stepped(address: u32, step: i32) -> u32 {
    address.wrapping_add_signed(step) & command::ADDRESS as u32
}

#[derive(Default)]
pub struct Channel {
    busy: bool,
    job: Job,
    buffer: VecDeque<BufferedWord>,
    step: Option<(Step, Progress)>,
    pointer: u32,
    /// No reset has come since the pointer was set.
    has_pointer: bool,
    store_failed: bool,
    cycle: Cycle,
    requested: bool,
    cbus: FromChannel,
    memory: ToMemory,
}

impl Channel {
    #[inline]
    pub fn cycle(&self) -> Cycle {
        self.cycle
    }

    pub fn is_at_rest(&self) -> bool {
        !self.busy && !self.memory.request
    }

    #[inline]
    pub fn to_controller(&self) -> FromChannel {
        self.cbus
    }

    #[inline]
    pub fn to_memory(&self) -> ToMemory {
        self.memory
    }

    #[inline]
    pub fn clock(&mut self, inputs: &ChannelInputs) {
        let (was, buffered, was_busy) = (self.job, self.buffer.len(), self.busy);
        let ending = inputs.turn.tick.then_some(self.cycle);
        if let Some(cycle) = ending {
            (self.cycle, self.cbus) = (cycle.next(inputs.turn.select), FromChannel::default());
        }
        match ending {
            Some(Cycle::Request) => self.requested = inputs.cbus.request,
            Some(Cycle::Wait) if was_busy => self.prepare_data_cycle(&was),
            _ => {}
        }
        let was_accessing = self.memory.request;
        self.memory.request &= !inputs.memory.ack;

        let is_data_cycle = ending == Some(Cycle::Data);
        let resets = inputs.ebus_reset || is_data_cycle && inputs.cbus.reset;
        if resets {
            (self.busy, self.step) = (false, None);
            (self.has_pointer, self.store_failed) = (false, false);
        }
        if is_data_cycle && inputs.cbus.start && !self.busy && !inputs.ebus_reset {
            return self.start(inputs);
        }
        if resets || !was_busy {
            return;
        }

        self.job.primed |= was.has_word_at_hand(buffered);
        self.step = match self.step {
            None if was.finished || was_accessing => None,
            None => was.next_step(buffered).map(|step| (step, Progress::Chosen)),
            Some((step, Progress::Chosen)) => {
                self.act(step, &was, inputs);
                self.memory.request.then_some((step, Progress::Accessing))
            }
            Some((step, Progress::Accessing)) if inputs.memory.ack => {
                Some((step, Progress::Answered(inputs.memory)))
            }
            Some((step, Progress::Answered(answer))) => {
                self.take_result(step, &answer);
                None
            }
            accessing => accessing,
        };
        if is_data_cycle {
            self.end_data_cycle(&was, buffered, &inputs.cbus);
        }
    }

    fn start(&mut self, inputs: &ChannelInputs) {
        if !std::mem::replace(&mut self.has_pointer, true) {
            self.pointer = inputs.in_logout_area(0);
        }
        let store_failed = std::mem::take(&mut self.store_failed);
        self.job = Job {
            reads: inputs.cbus.ctom,
            errors: placed(store_failed, status::LAST_TRANSFER_ERROR),
            ..Job::default()
        };
        self.buffer.clear();
        (self.busy, self.step) = (true, None);
    }

    fn prepare_data_cycle(&mut self, was: &Job) {
        self.cbus.ready = was.reads || was.primed || was.has_failed() || was.done;
        self.cbus.error = was.has_failed();
        if self.requested && !was.reads && !was.has_failed() {
            if was.has_word_at_hand(self.buffer.len())
                && let Some(word) = self.buffer.pop_front()
            {
                self.cbus.data = word.data;
                self.cbus.parity = word_parity(word.data) ^ if word.bad_parity { 0b11 } else { 0 };
                self.cbus.last_word = self.buffer.is_empty();
            } else {
                self.job.errors |= status::OVERRUN;
            }
        }
        self.busy = !was.finished;
    }

    fn end_data_cycle(&mut self, was: &Job, buffered: usize, cbus: &ToChannel) {
        if self.requested && was.reads && !was.has_failed() {
            match buffered {
                BUFFER_WORDS => self.job.errors |= status::OVERRUN,
                _ => self.buffer.push_back(BufferedWord {
                    data: cbus.data,
                    bad_parity: cbus.parity != word_parity(cbus.data),
                }),
            }
        }
        self.job.done |= cbus.done;
        self.job.store |= cbus.done && cbus.store;
        self.job.errors |= placed(cbus.start, status::RH20_ERROR);
    }

    fn act(&mut self, step: Step, was: &Job, inputs: &ChannelInputs) {
        match step {
            Step::EndList => self.job.list_has_ended = true,
            Step::FetchCommand => {
                self.access(self.pointer, None);
                self.pointer = stepped(self.pointer, 1);
            }
            Step::StoreData => {
                let word = self.buffer.pop_front();
                if !was.skips {
                    self.access(was.address, word);
                }
                self.job.count_a_word();
            }
            Step::FetchData => {
                let fill_word = inputs.in_ept(FILL_WORDS_AT + was.fill_word);
                self.access(if was.skips { fill_word } else { was.address }, None);
                self.job.count_a_word();
            }
            Step::Fail(error) => self.job.errors |= error,
            Step::StoreStatus => {
                let word = BufferedWord {
                    data: self.status_words(was)[was.status_words_stored as usize],
                    bad_parity: false,
                };
                self.job.status_words_stored += 1;
                let address = inputs.in_logout_area(self.job.status_words_stored);
                self.access(address, Some(word));
            }
            Step::Finish => self.job.finished = true,
        }
    }

    /// §2.7.
    fn status_words(&self, job: &Job) -> [u64; STATUS_WORDS as usize] {
        let first = status::STORED
            | job.errors ^ ADDRESS_ERROR
            | placed(job.count != 0, status::COUNT_NOT_ZERO)
            | placed(self.pointer, status::POINTER);
        let second = placed(job.count, command::COUNT) | placed(job.address, command::ADDRESS);
        [first, job.opcode | second]
    }

    fn access(&mut self, address: u32, written: Option<BufferedWord>) {
        let memory = &mut self.memory;
        (memory.request, memory.write, memory.address) = (true, written.is_some(), address);
        if let Some(word) = written {
            (memory.data, memory.parity_error) = (word.data, word.bad_parity);
        }
    }

    fn take_result(&mut self, step: Step, answer: &FromMemory) {
        let bad_command = answer.parity_error && step == Step::FetchCommand;
        let errors = placed(answer.nonexistent, status::NONEXISTENT_MEMORY)
            | placed(answer.address_error, ADDRESS_ERROR)
            | placed(bad_command, status::MEMORY_PARITY);
        match step {
            Step::StoreStatus => self.store_failed |= errors != 0,
            _ if errors != 0 => self.job.errors |= errors,
            Step::FetchCommand => self.load_command(answer.data),
            Step::FetchData => self.buffer.push_back(BufferedWord {
                data: answer.data,
                bad_parity: answer.parity_error,
            }),
            _ => {}
        }
    }

    /// §2.6.
    fn load_command(&mut self, word: u64) {
        let job = &mut self.job;
        (job.opcode, job.address) = (word & OPCODE, field(word, command::ADDRESS) as u32);
        (job.skips, job.fill_word) = (job.address == 0, 0);
        if word & command::TRANSFER != 0 {
            job.count = field(word, command::COUNT) as u16;
        } else {
            (self.pointer, job.list_has_ended) = (job.address, word & command::JUMP == 0);
        }
    }
}
