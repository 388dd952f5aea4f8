//! Skipping idle time changes nothing that a script can see.

use headstack_spec::cores::Core;

use super::{Session, attach, read_stream};
use crate::bench::{Engine, Setup};
use crate::subject;

/// Over two turns of any of the drives, and no whole number of clocks.
const PAUSE: &str = "run 47123457ns";

/// Each answer with its time, and the clocks that were really run.
fn play(core: &str, drive: &str, script: &str, skips_idle: bool) -> (Vec<String>, u64) {
    let core = Core::parse(core, &[]).unwrap();
    let subject = subject(&core).scripted().unwrap();
    let (dialect, setup) = (subject.dialect(), Setup::new(Engine::Model, 1, ""));
    let media = attach(dialect, &[drive.into()]).unwrap();
    let mut session = Session::new(dialect, subject.machine(&setup, media).unwrap());
    session.skips_idle = skips_idle;
    let answers = read_stream(dialect, script.as_bytes()).map(|line| {
        let answer = session.execute(&line.statement.unwrap());
        format!("{}: {answer:?} at {}", line.number, session.nanoseconds())
    });
    let answers = answers.collect();
    drop(session);
    (answers, setup.tally().clocks)
}

/// Pauses an example on both sides of its middle interrupt, the first time with work under way.
fn assert_skipping_is_unseen(core: &str, drive: &str, example: &str) {
    let path = format!(
        "{}/../examples/{core}/{example}.script",
        env!("CARGO_MANIFEST_DIR")
    );
    let text = std::fs::read_to_string(path).unwrap();
    let mut lines: Vec<&str> = text.lines().collect();
    let waits: Vec<usize> = (0..lines.len())
        .filter(|&n| lines[n].starts_with("irq"))
        .collect();
    let middle = (waits.len() - 1) / 2;
    lines.insert(waits[middle] + 1, PAUSE);
    lines.insert(waits[middle], PAUSE);
    let script = lines.join("\n");
    let (skipped, fewer) = play(core, drive, &script, true);
    let (plain, clocks) = play(core, drive, &script, false);
    for (skipped, plain) in skipped.iter().zip(&plain) {
        assert_eq!(skipped, plain);
    }
    assert!(fewer + 1_000_000 < clocks, "{fewer} of {clocks} clocks ran");

    // Ten seconds cost what the pause does.
    let cost = |pause| {
        play(
            core,
            drive,
            &[&lines[..=waits[0]], &[pause]].concat().join("\n"),
            true,
        )
        .1
    };
    assert!(cost("run 10s") < cost(PAUSE) + 100_000);
}

#[test]
fn a_dandelion_skips_idle_time_beside_either_kind_of_drive() {
    assert_skipping_is_unseen("dandelion", "0=sa1004", "write-read");
    assert_skipping_is_unseen("dandelion", "0=sa4008", "seek");
}

#[test]
fn a_751_skips_idle_time() {
    assert_skipping_is_unseen("xy751", "0=cdc9762", "6-write-read");
}

#[test]
fn an_rh20_skips_idle_time() {
    assert_skipping_is_unseen("rh20", "1=rm03", "write-read");
}

#[test]
fn a_dcu4_skips_idle_time() {
    assert_skipping_is_unseen("dcu4", "2=dd29", "three-sectors");
}

#[test]
fn a_dcu5_skips_idle_time() {
    assert_skipping_is_unseen("dcu5", "0=dd39", "dd39-read");
}
