//! Test plans as data, and the running of them.
//!
//! A [`Plan`] lists what the manual requires and, for each requirement, the tests that show it. A
//! test is a function of a [`Setup`], which gives it the engine, a seed of its own and a limit of
//! simulated time. It fails by returning an error or by panicking, and whenever one of its benches
//! met a mismatch, even if the test took no notice.

mod junit;
mod runner;

use std::time::Duration;

use crate::bench::Setup;
pub use junit::junit;
pub(crate) use runner::catch_panic;
pub use runner::{Outcome, Runner};

/// How a test ends.
pub type Verdict = Result<(), Box<dyn std::error::Error>>;

/// The simulated time that a test's bench may take unless the plan gives it more: ten turns of a disk.
pub const DEFAULT_LIMIT: Duration = Duration::from_millis(200);

/// One thing that a core must do.
#[derive(Clone, Debug, serde::Serialize)]
pub struct Requirement {
    /// Where the manual, or else the core's page, asks for it.
    pub section: &'static str,
    pub text: &'static str,
    /// The tests that show it, each by its whole name or without its module.
    pub tests: &'static [&'static str],
}

/// One test, whose function is an `F`.
pub struct Test<F> {
    pub name: &'static str,
    pub limit: Duration,
    pub run: F,
}

impl<F> Test<F> {
    /// Whether `name` is its whole name, or that without its module.
    pub fn is_called(&self, name: &str) -> bool {
        let module = self.name.strip_suffix(name);
        module.is_some_and(|module| module.is_empty() || module.ends_with("::"))
    }
}

/// The function of a test on a core whose settings are `S`.
pub type TestFn<S> = fn(&Setup<S>) -> Verdict;
/// The same, once it has its settings.
pub type BoundFn = Box<dyn Fn(&Setup) -> Verdict + Sync>;

/// Lists test functions, each named by its path and perhaps followed by `=> limit`.
macro_rules! tests {
    ($($run:path $(=> $limit:expr)?),* $(,)?) => {
        vec![$($crate::plan::Test {
            name: stringify!($run),
            limit: None$(.or(Some($limit)))?.unwrap_or($crate::plan::DEFAULT_LIMIT),
            run: $run as $crate::plan::TestFn<_>,
        }),*]
    };
}
pub(crate) use tests;

/// A [`Plan`] from lines of `"section", "text": test, ...;`, in which each test appears once.
macro_rules! requirements {
    ($($section:literal, $text:literal: $($run:path),+;)*) => {
        $crate::plan::Plan {
            requirements: vec![$($crate::plan::Requirement {
                section: $section,
                text: $text,
                tests: &[$(stringify!($run)),+],
            }),*],
            tests: $crate::plan::tests![$($($run),+),*],
        }
    };
}
pub(crate) use requirements;

/// The requirements and tests of a core whose settings are `S`.
pub struct Plan<S> {
    pub requirements: Vec<Requirement>,
    pub tests: Vec<Test<TestFn<S>>>,
}

impl<S: Clone + Sync + 'static> Plan<S> {
    /// This plan and then another.
    pub fn and(mut self, more: Self) -> Self {
        self.requirements.extend(more.requirements);
        self.tests.extend(more.tests);
        self
    }

    /// This plan less those tests, and less any requirement that only they show.
    pub fn without(mut self, names: &[&str]) -> Self {
        let (dropped, kept): (Vec<_>, _) =
            (self.tests.into_iter()).partition(|test| names.contains(&test.name));
        assert_eq!(dropped.len(), names.len(), "one of {names:?} is no test");
        self.tests = kept;
        self.requirements.retain_mut(|requirement| {
            let is_kept = |name: &&str| !dropped.iter().any(|test| test.is_called(name));
            let before = requirement.tests.len();
            requirement.tests = requirement
                .tests
                .iter()
                .copied()
                .filter(is_kept)
                .collect::<Vec<_>>()
                .leak();
            before == 0 || !requirement.tests.is_empty()
        });
        self
    }

    /// The plan for a core with these settings.
    pub fn bind(self, settings: S) -> Suite {
        let defects = self.defects();
        let bind = |Test { name, limit, run }: Test<TestFn<S>>| {
            let settings = settings.clone();
            let run: BoundFn = Box::new(move |setup| run(&setup.with(settings.clone())));
            Test { name, limit, run }
        };
        Suite {
            requirements: self.requirements,
            tests: self.tests.into_iter().map(bind).collect(),
            defects,
        }
    }

    fn defects(&self) -> Vec<String> {
        let mut defects = Vec::new();
        for Requirement {
            section,
            text,
            tests,
        } in &self.requirements
        {
            let mut report = |what: String| defects.push(format!("\"{text}\" ({section}) {what}"));
            if tests.is_empty() {
                report("has no test".into());
            }
            for name in *tests {
                let is_named = |test: &&Test<_>| test.is_called(name);
                match self.tests.iter().filter(is_named).count() {
                    0 => report(format!("names `{name}`, which is not a test")),
                    1 => {}
                    _ => report(format!("names `{name}`, which is more than one test")),
                }
            }
        }
        defects
    }
}

/// A plan that is ready to run, whatever its core.
pub struct Suite {
    pub requirements: Vec<Requirement>,
    pub tests: Vec<Test<BoundFn>>,
    defects: Vec<String>,
}

impl Suite {
    /// What is wrong with the plan itself. Any of it fails a run, whichever tests are chosen.
    pub fn defects(&self) -> &[String] {
        &self.defects
    }

    /// Keeps the test of that name or, if there is none, those whose names hold the text.
    pub fn filter(&mut self, text: &str) {
        let text = text.to_lowercase();
        let whole = self.tests.iter().any(|test| test.name == text);
        (self.tests).retain(|test| {
            if whole {
                test.name == text
            } else {
                test.name.contains(&text)
            }
        });
    }
}
