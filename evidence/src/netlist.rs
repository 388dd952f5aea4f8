//! Each core's gate-level netlist, in lock-step on a part of its regressions.

use headstack_fpga_boards::Netlist;
use headstack_verif::bench::Engine;
use headstack_verif::plan::{BoundFn, Runner, Test};
use headstack_verif::subject;
use headstack_verif::verilator::Source;
use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;

use crate::{Report, Result, Scope, in_parallel, table};

/// The clocks that a core's tests may take together, in full and as a sample.
const CLOCKS: u64 = 6_000_000;
const SAMPLE_CLOCKS: u64 = 200_000;
/// No test takes more than this share of them, so that many get their turn.
const LARGEST_SHARE: u64 = 8;

/// Fails if a test does.
pub fn run(scope: &Scope) -> Result<Report> {
    let (mut rows, mut failures) = (Vec::new(), String::new());
    for core in scope.slow_cores() {
        let name = core.name();
        let source = Source {
            name: format!("the {name} core's netlist"),
            text: Netlist::of(core, &scope.toolchain)?.verilog,
        };
        let library = subject(core).compile(scope.compiler(), &source)?;
        let (runner, suite) = (runner(scope, Engine::Cosim(library)), subject(core).suite());
        let outcomes = in_parallel(&choose(scope, &suite.tests), |test| runner.run_one(test));
        if outcomes.is_empty() {
            return Err(format!("{name} has no test that is short enough").into());
        }
        let mut passes = 0;
        for outcome in &outcomes {
            match &outcome.failure {
                Some(why) => failures += &format!("\n`{name}` fails `{}`: {why}\n", outcome.name),
                None => passes += 1,
            }
        }
        let clocks: u64 = outcomes.iter().map(|outcome| outcome.tally.clocks).sum();
        rows.push([
            format!("`{name}`"),
            format!("{} of {}", outcomes.len(), suite.tests.len()),
            passes.to_string(),
            format!("{:.1}", clocks as f64 / 1e6),
        ]);
    }
    Ok(Report {
        passed: failures.is_empty(),
        markdown: table(&["Core", "Tests", "Passed", "Million clocks"], rows) + &failures,
    })
}

fn runner(scope: &Scope, engine: Engine) -> Runner {
    Runner {
        engine,
        seed: scope.seed,
        wave: None,
        fail_fast: false,
    }
}

/// Tests in a seeded order, as far as the clocks go. The model alone tells how long each is.
fn choose<'a>(scope: &Scope, tests: &'a [Test<BoundFn>]) -> Vec<&'a Test<BoundFn>> {
    let budget = if scope.sample { SAMPLE_CLOCKS } else { CLOCKS };
    let mut shuffled: Vec<_> = tests.iter().collect();
    shuffled.shuffle(&mut ChaCha8Rng::seed_from_u64(scope.seed));
    let (model, mut spent) = (runner(scope, Engine::Model), 0);
    shuffled.retain(|test| {
        if spent >= budget {
            return false;
        }
        let clocks = model.run_one(test).tally.clocks;
        let fits = clocks <= budget / LARGEST_SHARE;
        spent += if fits { clocks } else { 0 };
        fits
    });
    shuffled
}
