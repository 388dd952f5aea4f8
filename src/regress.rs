//! `headstack regress`

use std::path::PathBuf;

use headstack_spec::cores::Core;
use headstack_spec::settings::key_of;
use headstack_spec::text::parse_number;
use headstack_toolchain::write_file;
use headstack_verif::bench::time::PICOS_PER_NS;
use headstack_verif::bench::{Tally, WindowUse};
use headstack_verif::plan::{Outcome, Runner, Suite, junit};
use headstack_verif::subject;
use serde_json::{Value, json};

use crate::engine::{EngineArgs, output_path};
use crate::failure::{Failure, Status};
use crate::{Global, SettingArgs, output};

#[derive(clap::Args)]
pub struct Args {
    /// The core; all of them if left out
    core: Option<String>,
    /// Run the test of this name, or else those whose names hold this text
    #[arg(long, value_name = "TEXT")]
    filter: Option<String>,
    /// Each test's seed derives from this and its name
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = seed)]
    seed: u64,
    /// Also write the results as JUnit XML
    #[arg(long, value_name = "FILE", value_parser = output_path)]
    junit: Option<PathBuf>,
    /// Start no more tests once one has failed
    #[arg(long)]
    fail_fast: bool,
    /// Show the requirements and their tests, and run nothing
    #[arg(long, conflicts_with_all = ["junit", "wave", "rtl"])]
    list: bool,
    #[command(flatten)]
    engine: EngineArgs,
    #[command(flatten)]
    settings: SettingArgs,
}

/// A core as the command line sets it, or one of its companion variants.
struct Variant {
    core: Core,
    /// What a companion adds to the command line's settings.
    added: &'static [&'static str],
}

impl Variant {
    /// As in `rh20`, or `rh20[channel=none]`.
    fn label(&self) -> String {
        match self.added {
            [] => self.core.name().into(),
            added => format!("{}[{}]", self.core.name(), added.join(",")),
        }
    }
}

/// A variant, and how its tests went.
type Results<'a> = (&'a Variant, Vec<Outcome>);

pub fn seed(text: &str) -> Result<u64, &'static str> {
    parse_number(text).ok_or("expected a whole number of up to 64 bits")
}

pub fn run(global: &Global, args: &Args) -> Result<(), Failure> {
    let suites = args.suites()?;
    if args.list {
        list(global, &suites);
        return Ok(());
    }
    let mut results = Vec::new();
    for (variant, suite) in &suites {
        let runner = Runner {
            engine: args.engine.prepare(global, &variant.core)?,
            seed: args.seed,
            wave: args.engine.wave.clone(),
            fail_fast: args.fail_fast,
        };
        let outcomes = runner.run(suite, |outcome| {
            let text = args.describe(global, variant, outcome);
            if global.json {
                output::progress(text)
            } else {
                output::line(text)
            }
        });
        let failed = outcomes.iter().any(|outcome| outcome.failure.is_some());
        results.push((variant, outcomes));
        if failed && args.fail_fast {
            break;
        }
    }
    if let Some(path) = &args.junit {
        let labelled: Vec<_> = (results.iter())
            .map(|(variant, outcomes)| (variant.label(), outcomes.as_slice()))
            .collect();
        write_file(path, junit(&labelled).as_bytes()).map_err(Failure::input)?;
    }
    args.summarize(global, &results)
}

impl Args {
    /// The core of that name and then its companions, but for those that the arguments rule out.
    fn variants(&self, name: &str) -> Result<Vec<Variant>, Failure> {
        let core = self.settings.core(name)?;
        let companions = subject(&core).companions();
        let mut variants = vec![Variant { core, added: &[] }];
        let is_given = |added: &&str| {
            (self.settings.assignments().iter()).any(|given| key_of(given) == key_of(added))
        };
        for &added in companions {
            // One file of Verilog has one variant's ports.
            if self.engine.rtl.is_none()
                && !added.iter().any(is_given)
                && let Ok(core) = Core::parse(name, &self.assignments(added))
            {
                variants.push(Variant { core, added });
            }
        }
        Ok(variants)
    }

    fn assignments(&self, added: &[&str]) -> Vec<String> {
        let given = self.settings.assignments().into_iter();
        given.chain(added.iter().map(|&one| one.into())).collect()
    }

    /// The chosen variants, each with its chosen tests.
    fn suites(&self) -> Result<Vec<(Variant, Suite)>, Failure> {
        let names: Vec<&str> = match &self.core {
            Some(name) => {
                let partners = subject(&self.settings.core(name)?).partners();
                let partners = partners.iter().filter(|_| self.engine.rtl.is_none());
                [name.as_str()]
                    .into_iter()
                    .chain(partners.copied())
                    .collect()
            }
            None => {
                // A bus that some cores have leaves out the others.
                let mut cores = Core::all();
                let bus = self.settings.bus.as_deref().map(str::to_lowercase);
                let has_bus =
                    |core: &Core| core.buses().iter().any(|&it| Some(it) == bus.as_deref());
                if cores.iter().any(has_bus) {
                    cores.retain(has_bus);
                }
                cores.iter().map(Core::name).collect()
            }
        };
        let filter = self.filter.as_deref().unwrap_or_default();
        let mut suites = Vec::new();
        for name in names {
            let chosen = self.variants(name)?.into_iter().filter_map(|variant| {
                let mut suite = subject(&variant.core).suite();
                suite.filter(filter);
                (!suite.tests.is_empty()).then_some((variant, suite))
            });
            suites.extend(chosen);
        }
        // Variants and partners may share a test, and a wave file holds one run of it.
        if self.engine.wave.is_some() && self.core.is_some() {
            suites.truncate(1);
        }
        match suites.iter().map(|(_, suite)| suite.tests.len()).sum() {
            0usize => Err(Failure::input(format!(
                "no test's name holds `{}`; `headstack regress --list` shows them",
                filter.escape_debug()
            ))),
            count @ 2.. if self.engine.wave.is_some() => Err(Failure::input(format!(
                "--wave records one test, and {count} are chosen; name one with --filter"
            ))),
            _ => Ok(suites),
        }
    }

    /// The command that runs a failed test again.
    fn repeat(&self, global: &Global, variant: &Variant, outcome: &Outcome) -> Option<String> {
        let (core, seed) = (variant.core.name(), self.seed.to_string());
        let words = ["regress", core, "--filter", outcome.name, "--seed", &seed].map(str::to_owned);
        (outcome.failure.is_some() && outcome.name != Outcome::PLAN).then(|| {
            self.engine
                .repeat(global, words.into(), &self.assignments(variant.added))
        })
    }

    fn describe(&self, global: &Global, variant: &Variant, outcome: &Outcome) -> String {
        let verdict = if outcome.failure.is_some() {
            "FAIL"
        } else {
            "ok  "
        };
        let mut text = format!(
            "{verdict} {} {} ({:.1} s)",
            variant.label(),
            outcome.name,
            outcome.elapsed.as_secs_f64()
        );
        let repeat = self
            .repeat(global, variant, outcome)
            .map(|command| format!("repeat with: {command}"));
        for line in outcome
            .failure
            .iter()
            .chain(&repeat)
            .flat_map(|detail| detail.lines())
        {
            text += &format!("\n     {line}");
        }
        text
    }

    fn summarize(&self, global: &Global, results: &[Results]) -> Result<(), Failure> {
        let (mut tests, mut cores, mut lines) = (Vec::new(), Vec::new(), Vec::new());
        let mut failed = 0;
        for (variant, outcomes) in results {
            let (core, label) = (variant.core.name(), variant.label());
            let mut tally = Tally::default();
            for outcome in outcomes {
                tally.add(outcome.tally.clone());
                failed += usize::from(outcome.failure.is_some());
                tests.push(json!({
                    "core": core,
                    "variant": variant.added,
                    "name": outcome.name,
                    "ok": outcome.failure.is_none(),
                    "error": outcome.failure,
                    "repeat": self.repeat(global, variant, outcome),
                    "clocks": outcome.tally.clocks,
                    "ns": outcome.tally.simulated / PICOS_PER_NS,
                    "seconds": outcome.elapsed.as_secs_f64(),
                }));
            }
            lines.push(format!(
                "{label}: {} clocks, seed {}",
                tally.clocks, self.seed
            ));
            for WindowUse {
                name,
                bounds,
                earliest,
                latest,
                count,
            } in &tally.windows
            {
                let (least, most) = (bounds.start(), bounds.end());
                lines.push(format!(
                    "{label}: window `{name}` allows {least} to {most} clocks; the RTL took {earliest} to {latest}, in {count} uses"
                ));
            }
            cores.push(json!({
                "core": core,
                "variant": variant.added,
                "clocks": tally.clocks,
                "windows": tally.windows,
            }));
        }
        let passed = tests.len() - failed;
        lines.push(format!("{passed} passed, {failed} failed"));
        let json = json!({
            "ok": failed == 0,
            "passed": passed,
            "failed": failed,
            "seed": self.seed,
            "cores": cores,
            "tests": tests,
        });
        global.output().result(&json, lines.join("\n"));
        match failed {
            0 => Ok(()),
            _ => Err(Failure::reported(Status::CheckFailed)),
        }
    }
}

fn list(global: &Global, suites: &[(Variant, Suite)]) {
    let mut lines = Vec::new();
    let mut cores: Vec<Value> = Vec::new();
    for (variant, suite) in suites {
        for requirement in &suite.requirements {
            lines.push(format!(
                "{}, {}: {}",
                variant.label(),
                requirement.section,
                requirement.text
            ));
            lines.extend(requirement.tests.iter().map(|test| format!("    {test}")));
        }
        let tests: Vec<&str> = suite.tests.iter().map(|test| test.name).collect();
        cores.push(json!({
            "core": variant.core.name(),
            "variant": variant.added,
            "requirements": suite.requirements,
            "tests": tests,
        }));
    }
    global
        .output()
        .result(&json!({ "ok": true, "cores": cores }), lines.join("\n"));
}
