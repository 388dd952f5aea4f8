//! The table from manual section to requirement to test, which is `docs/requirements.md`.

use headstack_verif::plan::{Requirement, Suite};
use headstack_verif::subject;

use crate::{Report, Result, Scope, table};

/// Fails if a requirement has no test, or a test no requirement.
pub fn run(scope: &Scope) -> Result<Report> {
    let (mut counts, mut tables, mut defects) = (Vec::new(), String::new(), String::new());
    for variant in scope.variants()? {
        let (label, suite) = (&variant.label, subject(&variant.core).suite());
        let (requirements, tests) = (suite.requirements.len(), suite.tests.len());
        counts.push([
            format!("`{label}`"),
            requirements.to_string(),
            tests.to_string(),
        ]);
        for defect in suite.defects().iter().cloned().chain(strays(&suite)) {
            defects += &format!("- `{label}`: {defect}\n");
        }
        let rows = suite.requirements.iter().map(row);
        let rows = table(&["Section", "Requirement", "Tests"], rows);
        tables += &format!("\n## `{label}`\n\n{rows}");
    }
    let mut markdown = table(&["Core", "Requirements", "Tests"], counts);
    if !defects.is_empty() {
        markdown += &format!("\n## Defects\n\n{defects}");
    }
    Ok(Report {
        passed: defects.is_empty(),
        markdown: markdown + &tables,
    })
}

fn row(requirement: &Requirement) -> [String; 3] {
    let tests = requirement.tests.iter().map(|test| format!("`{test}`"));
    let tests: Vec<String> = tests.collect();
    [requirement.section, requirement.text, &tests.join("<br>")].map(str::to_owned)
}

fn strays(suite: &Suite) -> impl Iterator<Item = String> {
    let named = || suite.requirements.iter().flat_map(|each| each.tests);
    (suite.tests.iter())
        .filter(move |test| !named().any(|name| test.is_called(name)))
        .map(|test| format!("no requirement names `{}`", test.name))
}
