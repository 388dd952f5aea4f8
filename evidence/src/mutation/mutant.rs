//! One change to a design, and a design that holds many behind switches.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use sha2::{Digest, Sha256};

use super::tokens::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Operator,
    Constant,
    Condition,
}

/// An expression, and what takes its place.
#[derive(Clone, Debug)]
pub struct Mutant {
    /// Its module, its signal and its statement with the change marked. Edits elsewhere leave it be.
    pub name: String,
    pub kind: Kind,
    /// Where its module's ports end.
    pub body: usize,
    pub span: Span,
    pub text: String,
}

impl Mutant {
    /// The design with this change alone.
    pub fn alone(&self, verilog: &str) -> String {
        let (before, after) = (&verilog[..self.span.start], &verilog[self.span.end..]);
        format!("{before}({}){after}", self.text)
    }

    /// Whether this one, when it is on, leaves nothing of the other.
    pub fn hides(&self, other: &Self) -> bool {
        self.span.start <= other.span.start && other.span.end <= self.span.end
    }
}

/// A uniform draw. Mutants are ranked by a hash of their names, so a smaller draw is the start of a
/// larger one, and an edit to the design changes only the mutants that it touches.
pub fn draw(mut mutants: Vec<Mutant>, seed: u64, count: usize) -> Vec<Mutant> {
    let seeded = Sha256::new().chain_update(seed.to_le_bytes());
    mutants.sort_by_cached_key(|mutant| seeded.clone().chain_update(&mutant.name).finalize());
    mutants.truncate(count);
    mutants
}

/// The design with every one of `mutants` in it, each off until [`plusarg`] turns it on.
pub fn switched(verilog: &str, mutants: &[Mutant]) -> String {
    let switches = format!(
        " reg [{}:0] mutants_on; initial if (!$value$plusargs(\"mutants=%b\", mutants_on)) $stop;",
        mutants.len()
    );
    let bodies: BTreeSet<usize> = mutants.iter().map(|mutant| mutant.body).collect();
    let bodies = bodies.into_iter();
    let mut insertions: Vec<_> = bodies.map(|at| (at, 0, switches.clone())).collect();
    for (index, Mutant { span, text, .. }) in mutants.iter().enumerate() {
        let open = format!("(mutants_on[{index}] ? ({text}) : (");
        insertions.extend([(span.start, span.len(), open), (span.end, 0, "))".into())]);
    }
    insertions.sort_by_key(|&(at, length, _)| (at, Reverse(length)));
    let (mut text, mut done) = (String::new(), 0);
    for (at, _, insertion) in insertions {
        text.extend([&verilog[done..at], &insertion]);
        done = at;
    }
    text + &verilog[done..]
}

/// Turns on the mutants that have these places in the list given to [`switched`].
pub fn plusarg(on: &[usize]) -> String {
    let highest = on.iter().max().copied().unwrap_or(0);
    let bit = |index| if on.contains(&index) { '1' } else { '0' };
    let bits: String = (0..=highest).rev().map(bit).collect();
    format!("+mutants={bits}")
}

#[cfg(test)]
mod tests {
    use super::super::sites::mutants;
    use super::*;

    const DESIGN: &str = "module m; assign a = !b && c && (d == 2'd1); endmodule";

    #[test]
    fn a_switch_encloses_those_within_its_expression() {
        let mutants = mutants(DESIGN).unwrap();
        assert!(mutants[1].hides(&mutants[0]) && !mutants[0].hides(&mutants[1]));
        let expected =
            "= (mutants_on[1] ? ((!b) || c) : ((mutants_on[0] ? (b) : (!b)) && c)) && (d";
        assert!(switched(DESIGN, &mutants[..2]).contains(expected));
        assert_eq!(plusarg(&[3, 0]), "+mutants=1001");
    }

    #[test]
    fn every_mutant_is_drawn_about_as_often() {
        let all = mutants(DESIGN).unwrap();
        let first = |seed| draw(all.clone(), seed, 1).remove(0).name;
        let drawn: Vec<String> = (0..1000).map(first).collect();
        assert_eq!(all.len(), 5);
        for mutant in &all {
            let times = drawn.iter().filter(|name| **name == mutant.name).count();
            assert!((150..250).contains(&times), "{}: {times}", mutant.name);
        }
    }
}
