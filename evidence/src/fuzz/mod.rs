//! Seeded fuzzing of everything that Headstack parses.
//!
//! Each parser has valid files, which are spoilt or replaced by noise. It may refuse the
//! result or use it, but must not panic, hang, or take memory out of proportion to the file.

mod images;
mod link;
mod spoil;
mod texts;
mod tracks;

use std::fs;
use std::panic::{self, AssertUnwindSafe};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use headstack_toolchain::make_folder;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::{Report, Result, Scope, table};

/// The share of each parser's cases that a sample has.
const SAMPLE_SHARE: u32 = 100;
/// Beyond what a valid file takes, a case may have this much of the heap, and so much for each byte.
const SPARE_BYTES: u64 = 1 << 20;
const BYTES_PER_BYTE: u64 = 256;
/// A case that takes longer has hung, however busy the machine.
const PATIENCE: Duration = Duration::from_secs(120);

/// Parses a file, and then uses what it got. An error is a refusal.
type Read = Box<dyn Fn(&Path) -> Result<()> + Send>;

/// One kind of input.
struct Parser {
    name: String,
    /// Where each case is put. Any files that belong with it are already beside it.
    path: PathBuf,
    valid: Vec<Vec<u8>>,
    cases: u32,
    /// Puts a file's checksums right, so that the damage gets past them.
    reseal: fn(&mut [u8]),
    read: Read,
}

impl Parser {
    fn new(
        name: impl Into<String>,
        path: PathBuf,
        valid: Vec<Vec<u8>>,
        cases: u32,
        read: impl Fn(&Path) -> Result<()> + Send + 'static,
    ) -> Self {
        Self {
            name: name.into(),
            path,
            valid,
            cases,
            reseal: |_| {},
            read: Box::new(read),
        }
    }

    /// Gives whether the bytes were accepted and the peak of the heap, or the panic's message.
    fn offer(&self, bytes: &[u8]) -> std::result::Result<(Result<()>, u64), String> {
        fs::write(&self.path, bytes).map_err(|error| error.to_string())?;
        let mut outcome = Ok(Ok(()));
        let heap = allocation_counter::measure(|| {
            outcome = panic::catch_unwind(AssertUnwindSafe(|| (self.read)(&self.path)));
        });
        let message = |panic: Box<dyn std::any::Any + Send>| {
            let text = panic.downcast_ref::<String>().map(String::as_str);
            let text = text.or(panic.downcast_ref::<&str>().copied());
            format!("it panics: {}", text.unwrap_or_default())
        };
        Ok((outcome.map_err(message)?, heap.bytes_max))
    }

    /// Stops at the first finding, whose file stays. It calls `alive` before each case.
    fn fuzz(&self, seed: u64, cases: u32, alive: impl Fn()) -> std::result::Result<Tally, String> {
        let mut tally = Tally::default();
        for valid in &self.valid {
            let (outcome, heap) = self.offer(valid)?;
            outcome.map_err(|why| format!("it refuses a valid file: {why}"))?;
            tally.valid_heap = tally.valid_heap.max(heap);
        }
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        for _ in 0..cases {
            alive();
            let mut bytes = spoil::spoil(&self.valid, &mut rng);
            if rng.random_bool(0.75) {
                (self.reseal)(&mut bytes);
            }
            let (outcome, heap) = self.offer(&bytes)?;
            let length = bytes.len() as u64;
            if heap > tally.valid_heap + SPARE_BYTES + BYTES_PER_BYTE * length {
                return Err(format!(
                    "it takes {heap} bytes of memory for a file of {length}"
                ));
            }
            tally.accepted += u32::from(outcome.is_ok());
            tally.heap = tally.heap.max(heap);
        }
        Ok(tally)
    }

    /// The same on a thread of its own, which is abandoned if it hangs.
    fn watch(
        self,
        seed: u64,
        cases: u32,
        patience: Duration,
    ) -> std::result::Result<Tally, String> {
        let (sender, news) = mpsc::channel();
        thread::spawn(move || {
            let end = self.fuzz(seed, cases, || drop(sender.send(None)));
            drop(sender.send(Some(end)));
        });
        loop {
            match news.recv_timeout(patience) {
                Ok(None) => {}
                Ok(Some(end)) => return end,
                Err(RecvTimeoutError::Timeout) => return Err("it hangs".into()),
                Err(RecvTimeoutError::Disconnected) => return Err("the fuzzer died".into()),
            }
        }
    }
}

#[derive(Debug, Default)]
struct Tally {
    accepted: u32,
    /// The highest peaks, in bytes.
    valid_heap: u64,
    heap: u64,
}

/// Hands out an empty folder for each parser.
struct Folders {
    root: PathBuf,
    count: usize,
}

impl Folders {
    /// A path with that file name in a new one.
    fn path(&mut self, name: &str) -> Result<PathBuf> {
        self.count += 1;
        let folder = self.root.join(self.count.to_string());
        if folder.exists() {
            fs::remove_dir_all(&folder)?;
        }
        make_folder(&folder)?;
        Ok(folder.join(name))
    }
}

/// Fails on any finding.
pub fn run(scope: &Scope) -> Result<Report> {
    let mut folders = Folders {
        root: scope.out.join("fuzz"),
        count: 0,
    };
    let (mut rows, mut findings) = (Vec::new(), String::new());
    for parsers in [
        texts::parsers,
        images::parsers,
        tracks::parsers,
        link::parsers,
    ] {
        for parser in parsers(&mut folders)? {
            let cases = parser
                .cases
                .div_ceil(if scope.sample { SAMPLE_SHARE } else { 1 });
            let (name, path) = (parser.name.clone(), parser.path.clone());
            match parser.watch(scope.seed, cases, PATIENCE) {
                Ok(tally) => {
                    let kib = [tally.valid_heap, tally.heap].map(|bytes| bytes.div_ceil(1024));
                    let numbers = [cases.into(), tally.accepted.into(), kib[0], kib[1]];
                    rows.push([vec![name], numbers.map(|n| n.to_string()).into()].concat());
                }
                Err(finding) => findings += &format!("\n{name}, `{}`: {finding}\n", path.display()),
            }
        }
    }
    let headings = [
        "Input",
        "Cases",
        "Accepted",
        "Peak KiB, valid",
        "Peak KiB, any",
    ];
    Ok(Report {
        passed: findings.is_empty(),
        markdown: table(&headings, rows) + &findings,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Fuzzes a parser that does `fault` with any first byte but the valid one.
    fn finding(patience: Duration, fault: fn(u8)) -> String {
        let folder = tempfile::tempdir().unwrap();
        let read = move |path: &Path| {
            fs::read(path)?
                .first()
                .filter(|&&byte| byte != 1)
                .inspect(|&&byte| fault(byte));
            Ok(())
        };
        let parser = Parser::new("", folder.path().join("case"), vec![vec![1; 8]], 0, read);
        parser.watch(1, 200, patience).unwrap_err()
    }

    #[test]
    fn a_panic_a_hang_and_an_allocation_on_a_headers_word_are_each_found() {
        assert_eq!(finding(PATIENCE, |_| panic!("here")), "it panics: here");
        let allocate = |byte| drop(std::hint::black_box(vec![0_u8; usize::from(byte) << 20]));
        assert!(finding(PATIENCE, allocate).contains("bytes of memory for a file of"));
        let hang = |_| thread::sleep(PATIENCE);
        assert_eq!(finding(Duration::from_millis(100), hang), "it hangs");
    }
}
