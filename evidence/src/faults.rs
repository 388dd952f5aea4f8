//! The campaign of seeded faults; `headstack_verif::trial` has the trials and their oracle.

use headstack_spec::cores::Core;
use headstack_toolchain::announce;
use headstack_verif::bench::{Engine, Setup};
use headstack_verif::subject;
use headstack_verif::trial::{self, Conditions, Ending, Kind, Trial};

use crate::{Report, Result, Scope, in_parallel, source, table};

/// Each controller gets 2,000 trials, which the DCU-5 shares with its drives' logic.
const TRIALS: &[(&str, usize)] = &[
    ("dandelion", 2000),
    ("xy751", 2000),
    ("rh20", 2000),
    ("dcu4", 2000),
    ("dcu5", 1000),
    ("dd49", 500),
    ("dd39", 500),
];
/// The trials that share a rig and a seed. Each ends by showing that the rig is sound again.
const SERIES: usize = 50;
/// The trials of each core in a sample.
const SAMPLE: usize = 3;

/// Fails if the oracle, a monitor or the lock-step objects to any trial.
pub fn run(scope: &Scope) -> Result<Report> {
    let (mut by_kind, mut by_ending, mut failures) = (Vec::new(), Vec::new(), String::new());
    let mut all = Vec::new();
    for &(name, count) in TRIALS.iter().filter(|entry| scope.has(entry.0)) {
        let mut trials = Vec::new();
        for series in campaign(scope, name, if scope.sample { SAMPLE } else { count })? {
            match series {
                Ok(series) => trials.extend(series),
                Err(failure) => failures += &format!("\n- `{name}`, {failure}"),
            }
        }
        by_kind.push(kinds(&format!("`{name}`"), &trials));
        by_ending.push(endings(&format!("`{name}`"), &trials));
        all.extend(trials);
    }
    by_kind.push(kinds("All", &all));
    by_ending.push(endings("All", &all));
    #[rustfmt::skip]
    let markdown = [
        "The faults that took effect, of those tried:\n",
        &table(&["Core", "Flaw", "Weak bits", "Stalled memory", "Failing memory", "Lost clock", "Not ready", "Reset in a write", "All"], by_kind),
        "How their transfers ended:\n",
        &table(&["Core", "Good", "Corrected", "Failed", "By the reset", "Spoilt its sector", "Good, but spoilt it"], by_ending),
    ];
    Ok(Report {
        passed: failures.is_empty(),
        markdown: markdown.join("\n") + &failures,
    })
}

type Series = std::result::Result<Vec<Trial>, String>;

fn campaign(scope: &Scope, name: &str, count: usize) -> Result<Vec<Series>> {
    let core = Core::parse(name, &[])?;
    let library = subject(&core).compile(scope.compiler(), &source(&core)?)?;
    announce(&format!("Trying {count} faults on the {name} core"));
    let drives = Conditions::usual(&core);
    let numbers: Vec<usize> = (0..count.div_ceil(SERIES)).collect();
    Ok(in_parallel(&numbers, |&number| {
        let series = format!("series {number}");
        let engine = Engine::Cosim(library.clone());
        let setup = Setup::new(engine, scope.seed, &format!("{name} {series}"));
        let (drive, count) = (
            &drives[number % drives.len()],
            SERIES.min(count - number * SERIES),
        );
        trial::faults(&core, &setup, drive, count).map_err(|why| format!("{series}, {why}"))
    }))
}

fn kinds(label: &str, trials: &[Trial]) -> Vec<String> {
    let share = |kind: Option<Kind>| {
        let tried = trials
            .iter()
            .filter(|it| kind.is_none_or(|kind| it.kind == kind));
        match tried.clone().count() {
            0 => String::new(),
            count => format!("{} of {count}", tried.filter(|it| it.took_effect()).count()),
        }
    };
    let shares = Kind::ALL.map(Some).into_iter().chain([None]).map(share);
    [label.into()].into_iter().chain(shares).collect()
}

fn endings(label: &str, trials: &[Trial]) -> Vec<String> {
    let count =
        |test: &dyn Fn(&Trial) -> bool| trials.iter().filter(|it| test(it)).count().to_string();
    let endings = [
        Ending::Good,
        Ending::Corrected,
        Ending::Failed,
        Ending::Unfinished,
    ];
    let mut row = vec![label.into()];
    row.extend(endings.map(|ending| count(&|it| it.ending == ending)));
    row.push(count(&|it| it.spoilt));
    row.push(count(&|it| it.spoilt && it.ending == Ending::Good));
    row
}
