//! The benchmarks, each of which makes one table of `docs/figures.md`.

mod simulation;
mod size;

use crate::{Result, Scope};

/// One table.
pub struct Figure {
    /// On the command line, and in the comment that stands before its table.
    pub name: &'static str,
    pub measure: fn(&Scope) -> Result<String>,
}

#[rustfmt::skip]
pub const FIGURES: &[Figure] = &[
    Figure { name: "size", measure: size::cores },
    Figure { name: "clock", measure: size::clocks },
    Figure { name: "boards", measure: size::boards },
    Figure { name: "speed", measure: simulation::speed },
    Figure { name: "idle", measure: simulation::idle },
    Figure { name: "regress", measure: simulation::regress },
    Figure { name: "memory", measure: simulation::memory },
];

impl Figure {
    /// The page with another table after this figure's comment.
    pub fn written(&self, page: &str, table: &str) -> Result<String> {
        let mark = format!("<!-- figures: {} -->\n\n", self.name);
        let missing = || format!("the page has no `{}`", mark.trim());
        let (before, rest) = page.split_once(&mark).ok_or_else(missing)?;
        let after = rest
            .split_inclusive('\n')
            .skip_while(|line| line.starts_with('|'));
        Ok([before, &mark, table].into_iter().chain(after).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_figure_replaces_its_own_table_on_the_page_and_nothing_else() {
        let page = include_str!("../../../docs/figures.md");
        let prose = |page: &str| page.lines().filter(|line| !line.starts_with('|')).count();
        let mut emptied = page.to_owned();
        for figure in FIGURES {
            let before = emptied.len();
            emptied = figure.written(&emptied, "| - |\n").unwrap();
            assert!(emptied.len() < before, "{} has no table", figure.name);
        }
        assert_eq!(emptied.matches("| - |\n").count(), FIGURES.len());
        assert_eq!(prose(&emptied), prose(page));
    }
}
