//! Runs a suite's tests on all the machine's processors.

use std::cell::{Cell, RefCell};
use std::cmp::Reverse;
use std::panic::{self, AssertUnwindSafe};
use std::path::PathBuf;
use std::sync::{Mutex, Once, PoisonError};
use std::time::{Duration, Instant};

use super::{BoundFn, Suite, Test, Verdict};
use crate::bench::time::picos;
use crate::bench::{Engine, Setup, Tally};

/// How one test went.
#[derive(Clone, Debug)]
pub struct Outcome {
    pub name: &'static str,
    /// Why it failed, if it did.
    pub failure: Option<String>,
    pub elapsed: Duration,
    pub tally: Tally,
}

impl Outcome {
    /// The name under which a defect of the plan itself is reported.
    pub const PLAN: &'static str = "test plan";
}

/// How to run a suite.
pub struct Runner {
    pub engine: Engine,
    pub seed: u64,
    pub wave: Option<PathBuf>,
    /// Start no more tests once one has failed.
    pub fail_fast: bool,
}

impl Runner {
    /// Shows each outcome to `report` as it comes, and gives them all in the plan's order.
    pub fn run(&self, suite: &Suite, report: impl Fn(&Outcome) + Sync) -> Vec<Outcome> {
        let defects = suite.defects.iter().map(|defect| Outcome {
            name: Outcome::PLAN,
            failure: Some(defect.clone()),
            elapsed: Duration::ZERO,
            tally: Tally::default(),
        });
        let done: Vec<Outcome> = defects.inspect(&report).collect();

        // Long tests go first, so that no processor is left alone with one; but last if an early
        // failure is what is wanted.
        let mut queue: Vec<_> = suite.tests.iter().collect();
        match self.fail_fast {
            true => queue.sort_by_key(|test| test.limit),
            false => queue.sort_by_key(|test| Reverse(test.limit)),
        }
        let shared = Mutex::new((queue.into_iter(), done));
        let lock = || shared.lock().unwrap_or_else(PoisonError::into_inner);
        let next = || {
            let (queue, done) = &mut *lock();
            let failed = done.iter().any(|outcome| outcome.failure.is_some());
            queue.next().filter(|_| !(self.fail_fast && failed))
        };
        std::thread::scope(|scope| {
            for _ in 0..std::thread::available_parallelism().map_or(1, usize::from) {
                scope.spawn(|| {
                    while let Some(test) = next() {
                        let outcome = self.run_one(test);
                        let (_, done) = &mut *lock();
                        report(&outcome);
                        done.push(outcome);
                    }
                });
            }
        });
        let mut done = std::mem::take(&mut lock().1);
        done.sort_by_key(|outcome| {
            suite
                .tests
                .iter()
                .position(|test| test.name == outcome.name)
        });
        done
    }

    /// Runs one test on the calling thread.
    pub fn run_one(&self, test: &Test<BoundFn>) -> Outcome {
        self.run_until(test, test.limit)
    }

    /// The same with another limit of simulated time.
    pub fn run_until(&self, test: &Test<BoundFn>, limit: Duration) -> Outcome {
        let mut setup = Setup::new(self.engine.clone(), self.seed, test.name);
        setup.limit = picos(limit);
        setup.wave.clone_from(&self.wave);
        let start = Instant::now();
        let verdict = catch_panic(|| (test.run)(&setup));
        let tally = setup.tally();
        // Whatever the test made of a bench's fault, the fault is the cause.
        let fault = tally.fault.as_ref().map(ToString::to_string);
        Outcome {
            name: test.name,
            failure: fault.or(verdict.err().map(|error| error.to_string())),
            elapsed: start.elapsed(),
            tally,
        }
    }
}

thread_local! {
    static IN_TEST: Cell<bool> = const { Cell::new(false) };
    static PANIC: RefCell<String> = const { RefCell::new(String::new()) };
}

/// Makes a panic into an error with its message and place, and keeps it off standard error.
pub(crate) fn catch_panic(test: impl FnOnce() -> Verdict) -> Verdict {
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let usual = panic::take_hook();
        panic::set_hook(Box::new(move |panic| {
            if !IN_TEST.get() {
                return usual(panic);
            }
            let place = panic
                .location()
                .map(ToString::to_string)
                .unwrap_or_default();
            PANIC.set(format!(
                "{place}: {}",
                panic.payload_as_str().unwrap_or("it panicked")
            ));
        }));
    });
    IN_TEST.set(true);
    let caught = panic::catch_unwind(AssertUnwindSafe(test));
    IN_TEST.set(false);
    caught.unwrap_or_else(|_| Err(PANIC.take().into()))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dandelion::{self, Rig};
    use crate::plan::{Plan, Requirement, TestFn, tests};
    use headstack_spec::dandelion::Settings;

    fn passes(_: &dandelion::Setup) -> Verdict {
        Ok(())
    }

    fn panics(_: &dandelion::Setup) -> Verdict {
        panic!("it is {}", 42)
    }

    fn tells_its_seed(setup: &dandelion::Setup) -> Verdict {
        Err(setup.seed.to_string().into())
    }

    fn ignores_the_limit(setup: &dandelion::Setup) -> Verdict {
        assert!(Rig::new(setup, None)?.run(Duration::from_secs(9)).is_err());
        Ok(())
    }

    fn failures(
        named: &'static [&str],
        tests: Vec<Test<TestFn<Settings>>>,
        seed: u64,
    ) -> Vec<String> {
        let requirements = vec![Requirement {
            section: "1.2",
            text: "It works",
            tests: named,
        }];
        let runner = Runner {
            engine: Engine::Model,
            seed,
            wave: None,
            fail_fast: false,
        };
        let suite = Plan {
            requirements,
            tests,
        }
        .bind(Settings::default());
        let outcomes = runner.run(&suite, |_| {}).into_iter();
        outcomes.filter_map(|outcome| outcome.failure).collect()
    }

    #[test]
    fn a_requirement_needs_a_test_that_exists() {
        assert!(failures(&["passes"], tests![self::passes], 1).is_empty());
        assert_eq!(
            failures(&[], tests![passes], 1),
            ["\"It works\" (1.2) has no test"]
        );
        assert!(
            failures(&["asses"], tests![passes], 1)[0].ends_with("`asses`, which is not a test")
        );
    }

    #[test]
    fn a_panic_fails_its_test_alone_and_says_where() {
        let failures = failures(&["passes"], tests![panics, passes], 1);
        assert_eq!(failures.len(), 1);
        assert!(failures[0].contains("runner.rs:") && failures[0].ends_with("it is 42"));
    }

    #[test]
    fn a_fault_fails_a_test_that_swallows_it() {
        let tests = tests![ignores_the_limit => Duration::from_micros(5)];
        let expected = "still running at the limit of simulated time, 5000.000 ns";
        assert_eq!(failures(&["ignores_the_limit"], tests, 1), [expected]);
    }

    #[test]
    fn a_seed_depends_on_the_given_seed_and_the_name_alone() {
        let seeds = |tests, seed| failures(&["self::tells_its_seed"], tests, seed);
        let both = seeds(tests![tells_its_seed, self::tells_its_seed], 1);
        assert_ne!(both[0], both[1]);
        assert_eq!(seeds(tests![self::tells_its_seed], 1), both[1..]);
        assert_ne!(seeds(tests![self::tells_its_seed], 2), both[1..]);
    }
}
