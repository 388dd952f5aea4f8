//! Finds which mutants a suite kills, in far fewer runs than one for each mutant and test.
//!
//! A test runs with all the living mutants on at once. If it passes, it kills none. If it fails,
//! halving finds a mutant with which alone it fails, and only that is a kill. Mutants that hid one
//! another could therefore lower the score, but never raise it.

use std::time::Duration;

use super::mutant::Mutant;
use crate::Result;

/// Most mutants show early in some test, so all the tests are run this far, in simulated time,
/// before any is run further.
const HORIZONS: [Duration; 3] = [
    Duration::from_micros(100),
    Duration::from_millis(2),
    Duration::MAX,
];

/// How a test went, as far as it was run.
#[derive(Clone, Debug, PartialEq)]
pub enum Trial {
    Passed,
    Unfinished,
    Failed { at: Duration, why: String },
}

/// Runs a test with some mutants on, to a horizon or its own limit, whichever is sooner.
pub type Run<'a> = &'a dyn Fn(&str, &[usize], Duration) -> Result<Trial>;

pub struct Hunt<'a> {
    pub mutants: &'a [Mutant],
    pub run: Run<'a>,
    /// For each mutant, the test that killed it.
    pub killers: Vec<Option<&'a str>>,
}

impl<'a> Hunt<'a> {
    /// Tries one test that is likely to kill one mutant.
    pub fn try_first(&mut self, test: &'a str, mutant: usize) -> Result<()> {
        self.blame(test, &[mutant], Duration::MAX).map(drop)
    }

    /// Runs every test to its end, which also shows that none fails without a mutant.
    pub fn run_all(&mut self, mut tests: Vec<&'a str>, is_first_run: bool) -> Result<()> {
        let skipped = if is_first_run { 0 } else { HORIZONS.len() - 1 };
        for &horizon in &HORIZONS[skipped..] {
            let mut unfinished = Vec::new();
            for test in tests {
                let mut finished = true;
                for group in self.groups() {
                    finished &= self.sift(test, group, horizon)?;
                }
                unfinished.extend((!finished).then_some(test));
            }
            tests = unfinished;
        }
        Ok(())
    }

    /// The living mutants, in one group or more, with none in the same expression as another.
    fn groups(&self) -> Vec<Vec<usize>> {
        let mut groups = vec![Vec::new()];
        for index in (0..self.mutants.len()).filter(|&index| self.killers[index].is_none()) {
            let one = &self.mutants[index];
            let clashes =
                |&other: &usize| one.hides(&self.mutants[other]) || self.mutants[other].hides(one);
            match groups.iter_mut().find(|group| !group.iter().any(clashes)) {
                Some(group) => group.push(index),
                None => groups.push(vec![index]),
            }
        }
        groups
    }

    /// Kills all of `group` that the test can by `horizon`, and says whether it ran to its end.
    fn sift(&mut self, test: &'a str, mut group: Vec<usize>, horizon: Duration) -> Result<bool> {
        loop {
            let at = match (self.run)(test, &group, horizon)? {
                Trial::Failed { why, .. } if group.is_empty() => {
                    return Err(format!("`{test}` fails without any mutant: {why}").into());
                }
                Trial::Failed { at, .. } => at,
                trial => return Ok(trial == Trial::Passed),
            };
            if let [mutant] = group[..] {
                self.killers[mutant] = Some(test);
            } else if !self.blame(test, &group, at)? {
                // Only several together fail, as when two guards cover for each other.
                let half = group.split_off(group.len() / 2);
                return Ok(self.sift(test, group, horizon)? & self.sift(test, half, horizon)?);
            }
            group.retain(|&mutant| self.killers[mutant].is_none());
        }
    }

    /// Looks among `suspects` for one that fails the test alone by time `by`.
    fn blame(&mut self, test: &'a str, mut suspects: &[usize], mut by: Duration) -> Result<bool> {
        while !suspects.is_empty() {
            let (first, rest) = suspects.split_at(suspects.len().div_ceil(2));
            match ((self.run)(test, first, by)?, first) {
                (Trial::Failed { .. }, &[mutant]) => {
                    self.killers[mutant] = Some(test);
                    return Ok(true);
                }
                (Trial::Failed { at, .. }, _) => (suspects, by) = (first, at),
                _ => suspects = rest,
            }
        }
        Ok(false)
    }
}

#[cfg(test)]
mod tests {
    use super::super::sites::mutants;
    use super::*;

    /// The killed among eight mutants, when the one test fails at 5 ms if `fails` says so.
    fn killed(fails: fn(&[usize]) -> bool) -> Result<Vec<usize>> {
        let design = format!("module m; {} endmodule", "assign a = !b;".repeat(8));
        let at = Duration::from_millis(5);
        let run = |_: &str, on: &[usize], horizon| {
            Ok(match (horizon >= at, fails(on)) {
                (false, _) => Trial::Unfinished,
                (true, false) => Trial::Passed,
                (true, true) => Trial::Failed {
                    at,
                    why: "no".into(),
                },
            })
        };
        let mut hunt = Hunt {
            mutants: &mutants(&design)?,
            run: &run,
            killers: vec![None; 8],
        };
        hunt.run_all(vec!["test"], true)?;
        Ok((0..8).filter(|&it| hunt.killers[it].is_some()).collect())
    }

    #[test]
    fn just_those_that_fail_alone_are_killed() {
        let fails = |on: &[usize]| on.contains(&2) || on.contains(&7);
        assert_eq!(killed(fails).unwrap(), [2, 7]);
    }

    #[test]
    fn two_that_fail_only_together_both_survive() {
        let fails = |on: &[usize]| on.contains(&0) && on.contains(&1) || on.contains(&5);
        assert_eq!(killed(fails).unwrap(), [5]);
    }

    #[test]
    fn a_test_that_always_fails_is_an_error() {
        let error = killed(|_| true).unwrap_err().to_string();
        assert_eq!(error, "`test` fails without any mutant: no");
    }
}
