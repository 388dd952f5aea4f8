//! Judges what the hunt left alive.

use super::mutant::{Kind, Mutant};
use super::survivors::Explanation;
use crate::report::percent;
use crate::{Report, Scope, table};

/// Of the mutants that are not equivalent, there must be this many, and this share must die.
const LEAST_MUTANTS: usize = 100;
const LEAST_PERCENT: usize = 95;

pub struct Survivor {
    pub name: String,
    /// The core with this change alone.
    pub file: String,
    pub line: usize,
}

/// One core's result.
pub struct Score {
    pub core: &'static str,
    /// How many mutants there were to draw from.
    pub possible: usize,
    pub mutants: Vec<Mutant>,
    pub survivors: Vec<Survivor>,
    pub explanations: Vec<Explanation>,
}

impl Score {
    fn explanation(&self, name: &String) -> Option<&Explanation> {
        (self.explanations.iter()).find(|explanation| explanation.mutants.contains(name))
    }

    fn is_killed(&self, mutant: &Mutant) -> bool {
        self.survivors.iter().all(|it| it.name != mutant.name)
    }

    fn is_equivalent(&self, name: &String) -> bool {
        self.explanation(name).is_some_and(|it| it.equivalent)
    }

    fn killed(&self) -> usize {
        self.mutants.len() - self.survivors.len()
    }

    /// The mutants that a test could kill, as far as is known.
    fn killable(&self) -> usize {
        let survivors = self.survivors.iter();
        self.killed() + survivors.filter(|it| !self.is_equivalent(&it.name)).count()
    }

    fn objections(&self, is_sample: bool) -> Vec<String> {
        let mut objections = Vec::new();
        let survivors = self.survivors.iter();
        let unexplained = survivors.filter(|it| self.explanation(&it.name).is_none());
        if let count @ 1.. = unexplained.count() {
            objections.push(format!("survivors without an explanation: {count}"));
        }
        for mutant in self.mutants.iter().filter(|it| self.is_killed(it)) {
            if self.is_equivalent(&mutant.name) {
                objections.push(format!("`{}` is called equivalent, but died", mutant.name));
            }
        }
        if !is_sample && self.killable() < LEAST_MUTANTS {
            objections.push(format!("under {LEAST_MUTANTS} mutants are not equivalent"));
        }
        if !is_sample && 100 * self.killed() < LEAST_PERCENT * self.killable() {
            objections.push(format!("under {LEAST_PERCENT}% were killed"));
        }
        objections
    }

    fn row(&self) -> Vec<String> {
        let (drawn, killed, killable) = (self.mutants.len(), self.killed(), self.killable());
        let mut row = vec![format!("`{}`", self.core), self.possible.to_string()];
        for kind in [Kind::Operator, Kind::Constant, Kind::Condition] {
            let all = self.mutants.iter().filter(|it| it.kind == kind);
            let killed = all.clone().filter(|it| self.is_killed(it)).count();
            row.push(format!("{killed}/{}", all.count()));
        }
        row.extend([
            percent(killed, drawn),
            (drawn - killable).to_string(),
            percent(killed, killable),
        ]);
        row
    }

    fn survivor_row(&self, Survivor { name, file, line }: &Survivor) -> [String; 3] {
        let why = match self.explanation(name) {
            Some(it) if it.equivalent => format!("Equivalent. {}", it.why),
            Some(it) => format!("Untested. {}", it.why),
            None => "**Unexplained**".into(),
        };
        [format!("`{name}`"), format!("{file}:{line}"), why]
    }
}

pub fn report(scores: &[Score], scope: &Scope) -> Report {
    let headings = [
        "Core",
        "Possible",
        "Operators",
        "Constants",
        "Conditions",
        "Killed of all drawn",
        "Equivalent",
        "Killed of the rest",
    ];
    let mut markdown = table(&headings, scores.iter().map(Score::row));
    if let Some(text) = &scope.retry {
        markdown += &format!("\nThe earlier run's kills were kept, and only `{text}` was run.\n");
    }
    let mut passed = true;
    for score in scores {
        markdown += &format!("\n## `{}`\n\n", score.core);
        for objection in score.objections(scope.sample) {
            passed = false;
            markdown += &format!("**Failed:** {objection}.\n\n");
        }
        let rows = score.survivors.iter().map(|it| score.survivor_row(it));
        let place = format!("In `mutation/{}/`", score.core);
        markdown += &match score.survivors.len() {
            0 => "None survived.\n".into(),
            _ => table(&["Survivor", &place, "Why"], rows),
        };
    }
    Report { passed, markdown }
}

#[cfg(test)]
mod tests {
    use super::super::sites::mutants;
    use super::*;

    /// To 110 mutants, of which the first `alive` survive and the first `explained` are explained.
    fn objections(alive: usize, explained: usize, equivalent: bool) -> Vec<String> {
        let design = format!("module m; {} endmodule", "assign a = !b;".repeat(110));
        let mutants = mutants(&design).unwrap();
        let names = |count| mutants.iter().take(count).map(|it| it.name.clone());
        let survivor = |name| Survivor {
            name,
            file: String::new(),
            line: 1,
        };
        let score = Score {
            core: "m",
            possible: 110,
            survivors: names(alive).map(survivor).collect(),
            explanations: vec![Explanation {
                cores: Vec::new(),
                equivalent,
                why: String::new(),
                mutants: names(explained).collect(),
            }],
            mutants,
        };
        score.objections(false)
    }

    #[test]
    fn a_core_needs_enough_kills_of_enough_mutants() {
        assert!(objections(5, 5, false).is_empty());
        assert_eq!(objections(6, 6, false), ["under 95% were killed"]);
        assert!(objections(10, 10, true).is_empty());
        assert_eq!(
            objections(11, 11, true),
            ["under 100 mutants are not equivalent"]
        );
    }

    #[test]
    fn the_explanations_must_fit_the_survivors() {
        assert_eq!(
            objections(2, 1, true),
            ["survivors without an explanation: 1"]
        );
        assert!(objections(1, 2, true)[0].ends_with("#2` is called equivalent, but died"));
    }
}
