//! Changes a core's Verilog in small ways, and counts the changes that its regressions notice.
//!
//! | Module | Job |
//! |---|---|
//! | `tokens`, `sites` | List every mutant of a design |
//! | `mutant` | Draws some, and puts them all in one design, so that it is compiled once |
//! | `hunt` | Runs the tests |
//! | `survivors`, `score` | Explain what is left, and judge it |

mod hunt;
mod mutant;
mod score;
mod sites;
mod survivors;
mod tokens;

use std::collections::BTreeMap;
use std::fs;
use std::time::Duration;

use headstack_spec::cores::Core;
use headstack_toolchain::{announce, write_file};
use headstack_verif::bench::time::PICOS_PER_NS;
use headstack_verif::bench::{Engine, Fault};
use headstack_verif::plan::{Runner, Suite};
use headstack_verif::subject;
use headstack_verif::verilator::{Library, Source};

use crate::{Report, Result, Scope, in_parallel, source};
use hunt::{Hunt, Trial};
use mutant::Mutant;
use score::{Score, Survivor};

/// Mutants a core: enough to leave 100 when the equivalent ones are set aside.
const DRAWN: usize = 125;
const SAMPLED: usize = 20;

/// The regressions are judged as `headstack regress` runs them, whichever seed draws the mutants.
const TEST_SEED: u64 = 1;

/// Each killed mutant's name, and its killer's.
type Kills = BTreeMap<String, String>;

/// Fails if a survivor has no explanation, or a core has too few kills.
pub fn run(scope: &Scope) -> Result<Report> {
    let scores = in_parallel(scope.slow_cores(), |core| {
        score(scope, core).map_err(|error| format!("{}: {error}", core.name()).into())
    });
    let scores: Vec<Score> = scores.into_iter().collect::<Result<_>>()?;
    Ok(score::report(&scores, scope))
}

fn score(scope: &Scope, core: &Core) -> Result<Score> {
    let verilog = source(core)?.text;
    let all = sites::mutants(&verilog)?;
    let possible = all.len();
    let mutants = mutant::draw(all, scope.seed, if scope.sample { SAMPLED } else { DRAWN });

    let folder = scope.out.join("mutation").join(core.name());
    let record = folder.join(format!("kills-{}.toml", scope.seed));
    let past: Option<Kills> =
        (fs::read_to_string(&record).ok()).and_then(|text| toml::from_str(&text).ok());
    if past.is_none() && scope.retry.is_some() {
        return Err(format!("--retry needs an earlier run's {}", record.display()).into());
    }
    let kills = kill(scope, core, &verilog, &mutants, past.as_ref())?;
    write_file(&record, toml::to_string(&kills)?.as_bytes())?;

    let mut survivors = Vec::new();
    for (index, mutant) in mutants.iter().enumerate() {
        if !kills.contains_key(&mutant.name) {
            let file = format!("{}-{index}.v", scope.seed);
            write_file(&folder.join(&file), mutant.alone(&verilog).as_bytes())?;
            survivors.push(Survivor {
                name: mutant.name.clone(),
                file,
                line: tokens::line_of(&verilog, mutant.span.start),
            });
        }
    }
    Ok(Score {
        core: core.name(),
        possible,
        explanations: survivors::explanations(core.name())?,
        mutants,
        survivors,
    })
}

fn kill(
    scope: &Scope,
    core: &Core,
    verilog: &str,
    mutants: &[Mutant],
    past: Option<&Kills>,
) -> Result<Kills> {
    let source = Source {
        name: format!("the {} core's mutants", core.name()),
        text: mutant::switched(verilog, mutants),
    };
    let library = subject(core).compile(scope.compiler(), &source)?;
    let mut suite = subject(core).suite();
    suite.tests.sort_by_key(|test| test.limit);
    let mut tests: Vec<&str> = suite.tests.iter().map(|test| test.name).collect();

    announce(&format!("Hunting {}", source.name));
    let mut hunt = Hunt {
        mutants,
        run: &|test, on, horizon| trial(&library, &suite, test, on, horizon),
        killers: vec![None; mutants.len()],
    };
    for (index, mutant) in mutants.iter().enumerate() {
        let killer = past.and_then(|past| past.get(&mutant.name));
        match killer.filter(|killer| tests.contains(&killer.as_str())) {
            Some(killer) if scope.retry.is_some() => hunt.killers[index] = Some(killer),
            Some(killer) => hunt.try_first(killer, index)?,
            None => {}
        }
    }
    let text = scope.retry.as_deref().unwrap_or_default();
    tests.retain(|test| test.contains(text));
    if tests.is_empty() {
        return Err(format!("no test's name holds `{text}`").into());
    }
    hunt.run_all(tests, past.is_none())?;
    let kills = mutants.iter().zip(hunt.killers);
    Ok(kills
        .filter_map(|(mutant, killer)| Some((mutant.name.clone(), killer?.to_owned())))
        .collect())
}

fn trial(
    library: &Library,
    suite: &Suite,
    name: &str,
    on: &[usize],
    horizon: Duration,
) -> Result<Trial> {
    let test = suite.tests.iter().find(|test| test.name == name);
    let test = test.ok_or_else(|| format!("`{name}` is not a test"))?;
    let runner = Runner {
        engine: Engine::Cosim(library.with_plusarg(&mutant::plusarg(on))?),
        seed: TEST_SEED,
        wave: None,
        fail_fast: true,
    };
    let outcome = runner.run_until(test, horizon.min(test.limit));
    Ok(match (outcome.failure, outcome.tally.fault) {
        (None, _) => Trial::Passed,
        // A hang is a kill only at the test's own limit.
        (_, Some(Fault::TimeLimit(_))) if horizon < test.limit => Trial::Unfinished,
        (Some(why), _) => Trial::Failed {
            at: Duration::from_nanos(outcome.tally.simulated.div_ceil(PICOS_PER_NS)),
            why,
        },
    })
}
