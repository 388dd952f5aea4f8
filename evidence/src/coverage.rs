//! Verilator's line and toggle coverage of each core, over its regressions.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

use headstack_spec::cores::Core;
use headstack_toolchain::{announce, write_file};
use headstack_verif::bench::Engine;
use headstack_verif::plan::Runner;
use headstack_verif::subject;

use crate::report::percent;
use crate::{Report, Result, Scope, in_parallel, source, table};

/// The share of a core's line points that must be reached.
const LEAST_PERCENT: usize = 95;

/// Fails if a test does, or if too few of a core's lines are reached.
pub fn run(scope: &Scope) -> Result<Report> {
    let (mut passed, mut rows, mut holes) = (true, Vec::new(), String::new());
    for core in scope.slow_cores() {
        let name = core.name();
        let (points, verilog) = measure(scope, core)?;
        let file = format!("coverage/{name}.v");
        write_file(&scope.out.join(&file), verilog.as_bytes())?;
        let [(reached, lines), (toggled, toggles)] = [false, true].map(|it| points.count(it));
        passed &= lines > 0 && 100 * reached >= LEAST_PERCENT * lines;
        rows.push([
            format!("`{name}`"),
            percent(reached, lines),
            percent(toggled, toggles),
        ]);
        holes += &format!("\n## `{name}`\n\nThe line numbers are those of `{file}`.\n\n");
        holes += &points.unreached_lines(&verilog);
        holes += "\n";
        holes += &points.still_bits();
    }
    let markdown = table(&["Core", "Lines and branches", "Toggles"], rows) + &holes;
    Ok(Report { passed, markdown })
}

fn measure(scope: &Scope, core: &Core) -> Result<(Points, String)> {
    let source = source(core)?.with_coverage();
    let library = subject(core).compile(scope.compiler(), &source)?;
    announce(&format!("Measuring the coverage of {}", source.name));
    let each = in_parallel(&subject(core).suite().tests, |test| -> Result<Points> {
        let folder = tempfile::tempdir()?;
        let plusarg = format!("+coverage={}", folder.path().display());
        let runner = Runner {
            // The model would add nothing to the stimulus.
            engine: Engine::Rtl(library.with_plusarg(&plusarg)?),
            seed: scope.seed,
            wave: None,
            fail_fast: false,
        };
        match runner.run_one(test).failure {
            Some(why) => Err(format!("{} `{}` failed: {why}", core.name(), test.name).into()),
            None => Points::read(folder.path()),
        }
    });
    let mut all = Points::default();
    for points in each {
        (points?.0.into_iter()).for_each(|(point, reached)| all.add(point, reached));
    }
    Ok((all, source.text))
}

/// A block, one way of a branch, or one bit's rise or fall. A module's instances share theirs.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Point {
    is_toggle: bool,
    line: usize,
    column: usize,
    module: String,
    /// As in `else`, or `count[3]:0->1`.
    what: String,
}

impl Point {
    /// Reads a line of Verilator's, `C 'FIELDS' COUNT`, and says whether the point was reached.
    fn parse(line: &str) -> Option<(Self, bool)> {
        let (fields, count) = line.strip_prefix("C '")?.rsplit_once("' ")?;
        let fields = fields.split('\x01').filter_map(|it| it.split_once('\x02'));
        let field = |key| Some(fields.clone().find(|&(name, _)| name == key)?.1);
        let (kind, module) = field("page")?.split_once('/')?;
        let point = Self {
            is_toggle: kind == "v_toggle",
            line: field("l")?.parse().ok()?,
            column: field("n")?.parse().ok()?,
            module: module.into(),
            what: field("o")?.into(),
        };
        Some((point, count != "0"))
    }
}

/// Whether each point was reached.
#[derive(Default)]
struct Points(BTreeMap<Point, bool>);

impl Points {
    /// The sum of the files that a test's benches left.
    fn read(folder: &Path) -> Result<Self> {
        let mut points = Self::default();
        for file in fs::read_dir(folder)? {
            points.add_text(&fs::read_to_string(file?.path())?)?;
        }
        Ok(points)
    }

    fn add_text(&mut self, text: &str) -> Result<()> {
        for line in text.lines().filter(|line| !line.starts_with('#')) {
            let unknown = || format!("Verilator wrote an unknown kind of coverage: {line:?}");
            let (point, reached) = Point::parse(line).ok_or_else(unknown)?;
            self.add(point, reached);
        }
        Ok(())
    }

    fn add(&mut self, point: Point, reached: bool) {
        *self.0.entry(point).or_default() |= reached;
    }

    /// How many toggles, or how many of the other points, were reached; and how many there are.
    fn count(&self, toggles: bool) -> (usize, usize) {
        let all = self.0.keys().filter(|it| it.is_toggle == toggles).count();
        (all - self.missed(toggles).count(), all)
    }

    fn missed(&self, toggles: bool) -> impl Iterator<Item = &Point> {
        let missed = self.0.iter().filter(|(_, reached)| !**reached);
        (missed.map(|(point, _)| point)).filter(move |point| point.is_toggle == toggles)
    }

    fn unreached_lines(&self, verilog: &str) -> String {
        let lines: Vec<&str> = verilog.lines().collect();
        let rows = self.missed(false).map(|point| {
            let text = lines.get(point.line.wrapping_sub(1)).unwrap_or(&"").trim();
            let Point {
                line, module, what, ..
            } = point;
            [
                line.to_string(),
                format!("`{module}`"),
                what.clone(),
                format!("`{text}`"),
            ]
        });
        table(&["Line", "Module", "Not reached", "Text"], rows)
    }

    fn still_bits(&self) -> String {
        let mut modules: BTreeMap<&str, BTreeMap<&str, BTreeSet<&str>>> = BTreeMap::new();
        for Point { module, what, .. } in self.missed(true) {
            let bit = what.split(':').next().unwrap_or_default();
            let signal = bit.split('[').next().unwrap_or_default();
            let signals = modules.entry(module).or_default();
            signals.entry(signal).or_default().insert(bit);
        }
        let rows = modules.into_iter().map(|(module, signals)| {
            let each = signals
                .iter()
                .map(|(name, bits)| format!("`{name}` {}", bits.len()));
            [format!("`{module}`"), each.collect::<Vec<_>>().join(", ")]
        });
        table(&["Module", "Bits that did not both rise and fall"], rows)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn line(page: &str, what: &str, count: u32) -> String {
        format!("C '\x01l\x022\x01n\x025\x01page\x02{page}/disk\x01o\x02{what}' {count}\n")
    }

    #[test]
    fn a_point_is_reached_if_any_bench_reaches_it() {
        let mut points = Points::default();
        for text in [
            line("v_branch", "if", 7) + &line("v_branch", "else", 0),
            line("v_branch", "if", 0) + &line("v_toggle", "a[1]:0->1", 0),
        ] {
            points.add_text(&text).unwrap();
        }
        assert_eq!([points.count(false), points.count(true)], [(1, 2), (0, 1)]);
        let unreached = points.unreached_lines("module disk;\n  if (a) b = c;");
        assert!(unreached.ends_with("|\n| 2 | `disk` | else | `if (a) b = c;` |\n"));
        assert!(points.still_bits().ends_with("| `disk` | `a` 1 |\n"));
        assert!(points.add_text("C 'nothing' 1").is_err());
    }
}
