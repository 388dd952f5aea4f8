//! The speed and the memory of simulation. Times are the processor's, so other work adds little to them.

use std::fmt::Write;
use std::fs::{self, File};

use headstack_spec::cores::Core;
use headstack_spec::drives;
use headstack_verif::bench::{Engine, Setup};
use headstack_verif::plan::Runner;
use headstack_verif::script::{Session, attach, read_stream};
use headstack_verif::subject;

use crate::examples::EXAMPLES;
use crate::{Result, Scope, Variant, in_parallel, source, table};

/// Each time is the least of so many, taken by turns with those that it is compared with.
const ROUNDS: usize = 3;

/// What `work` gives, and the seconds for which it had a processor.
fn timed<T>(work: impl FnOnce() -> Result<T>) -> Result<(T, f64)> {
    let nanoseconds = || -> Result<u64> {
        // Linux brings the count up to date as a thread gives way.
        std::thread::yield_now();
        let counts = fs::read_to_string("/proc/thread-self/schedstat")?;
        Ok(counts.split(' ').next().unwrap_or_default().parse()?)
    };
    let start = nanoseconds()?;
    let result = work()?;
    Ok((result, (nanoseconds()? - start) as f64 / 1e9))
}

/// Runs a script as `headstack run` does, and gives the clocks of the core.
fn play(core: &Core, engine: Engine, drive: &str, script: &str, skips_idle: bool) -> Result<u64> {
    let subject = subject(core).scripted().ok_or("the core takes no script")?;
    let (dialect, setup) = (subject.dialect(), Setup::new(engine, 1, "script"));
    let machine = subject.machine(&setup, attach(dialect, &[drive.into()])?)?;
    let mut session = Session::new(dialect, machine);
    session.skips_idle = skips_idle;
    for line in read_stream(dialect, script.as_bytes()) {
        if let Some(error) = session.execute(&line.statement?).error {
            return Err(format!("{}, line {}: {error}", core.name(), line.number).into());
        }
    }
    drop(session);
    Ok(setup.tally().clocks)
}

pub fn speed(scope: &Scope) -> Result<String> {
    let mut rows = Vec::new();
    for example in EXAMPLES.iter().filter(|example| scope.has(example.core)) {
        let core = Core::parse(example.core, &[])?;
        let library = subject(&core).compile(scope.compiler(), &source(&core)?.with_replay())?;
        let script = example.script()?;
        let play = |engine| play(&core, engine, example.drive, &script, false);
        let (recorder, stimulus) = library.recording();
        let clocks = play(Engine::Cosim(recorder))?;
        let runs: [&dyn Fn() -> Result<u64>; 3] = [
            &|| Ok(stimulus.replay().map(|()| clocks)?),
            &|| play(Engine::Cosim(library.clone())),
            &|| play(Engine::Model),
        ];
        let mut rates = [0_f64; 3];
        for _ in 0..ROUNDS {
            for (rate, run) in rates.iter_mut().zip(runs) {
                let (clocks, seconds) = timed(run)?;
                *rate = rate.max(clocks as f64 / 1e6 / seconds);
            }
        }
        let [bare, lock_step, model] = rates;
        rows.push([
            format!("`{}`", example.core),
            format!("{:.1}", clocks as f64 / 1e6),
            format!("{bare:.1}"),
            format!("{lock_step:.1}"),
            format!("{:.2}", lock_step / bare),
            format!("{model:.1}"),
            format!("{:.2}", model / bare),
        ]);
    }
    let headings = [
        "Core",
        "Million clocks",
        "Bare loop",
        "Lock-step",
        "Ratio",
        "Model alone",
        "Ratio",
    ];
    Ok(table(&headings, rows))
}

pub fn idle(scope: &Scope) -> Result<String> {
    let mut rows = Vec::new();
    for example in EXAMPLES.iter().filter(|example| scope.has(example.core)) {
        let core = Core::parse(example.core, &[])?;
        let seconds = |pause: &str, skips_idle| -> Result<f64> {
            let script = format!("{}\n{pause}", example.script()?);
            Ok(timed(|| play(&core, Engine::Model, example.drive, &script, skips_idle))?.1)
        };
        let script = seconds("", true)?;
        let skipped = seconds("run 10s", true)? - script;
        let plain = 100.0 * (seconds("run 100ms", false)? - script);
        rows.push([
            format!("`{}`", example.core),
            format!("{:.2}", skipped.max(0.0)),
            format!("{plain:.0}"),
        ]);
    }
    Ok(table(&["Core", "Seconds", "With every clock"], rows))
}

pub fn regress(scope: &Scope) -> Result<String> {
    let row = |label: &str, (tests, clocks, seconds): (usize, u64, f64)| {
        let millions = clocks as f64 / 1e6;
        [
            label.into(),
            tests.to_string(),
            format!("{millions:.0}"),
            format!("{seconds:.0}"),
        ]
    };
    let (mut rows, mut all) = (Vec::new(), (0, 0, 0.0));
    for Variant { label, core } in scope.variants()? {
        let library = subject(&core).compile(scope.compiler(), &source(&core)?)?;
        let runner = Runner {
            engine: Engine::Cosim(library),
            seed: scope.seed,
            wave: None,
            fail_fast: false,
        };
        let (suite, mut own) = (subject(&core).suite(), (0, 0, 0.0));
        for timed in in_parallel(&suite.tests, |test| timed(|| Ok(runner.run_one(test)))) {
            let (outcome, seconds) = timed?;
            if let Some(why) = outcome.failure {
                return Err(format!("{label} fails `{}`: {why}", outcome.name).into());
            }
            for sum in [&mut own, &mut all] {
                *sum = (sum.0 + 1, sum.1 + outcome.tally.clocks, sum.2 + seconds);
            }
        }
        rows.push(row(&format!("`{label}`"), own));
    }
    rows.push(row("All", all));
    Ok(table(
        &["Core", "Tests", "Million clocks", "Processor seconds"],
        rows,
    ))
}

pub fn memory(scope: &Scope) -> Result<String> {
    const SECTOR_BYTES: u64 = 4096;
    let (core, drive) = (Core::parse("dcu5", &[])?, drives::find("dd49")?);
    let folder = tempfile::tempdir_in(&scope.out)?;
    let path = folder.path().join("dd49.img");
    let (whole, heads) = (drive.total_sectors() * SECTOR_BYTES, u64::from(drive.heads));
    let mut rows = Vec::new();
    let small = whole / u64::from(drive.cylinders);
    for (bytes, tracks) in [(small, 0), (whole, 0), (whole, 8), (whole, 16), (whole, 32)] {
        File::create(&path)?.set_len(bytes)?;
        let mut script = String::from("fn 0 7\nfn 0 1 0o012524\nirq 1ms\n");
        for track in 0..tracks {
            if track % heads == 0 {
                writeln!(script, "fn 0 5 {}\nirq 50ms", track / heads)?;
            }
            // A write names its sector, and the head group for the next.
            let argument = (((track + 1) % heads) << 8) + 2 * (track % heads);
            writeln!(script, "fn 0 3 {argument}\nirq 40ms\nflags 0 == 1")?;
        }
        let (drive, mut played) = (format!("0=dd49:{}", path.display()), Ok(0));
        let heap = allocation_counter::measure(|| {
            played = play(&core, Engine::Model, &drive, &script, true);
        });
        played?;
        let megabytes = |bytes: u64| format!("{:.1}", bytes as f64 / 1e6);
        rows.push([
            megabytes(bytes),
            tracks.to_string(),
            megabytes(heap.bytes_max),
        ]);
    }
    Ok(table(
        &["Image, MB", "Tracks written", "Peak of the heap, MB"],
        rows,
    ))
}
