//! Finds every mutant of a design.
//!
//! It reads only what `rtl-gen` prints, where no expression relies on precedence and every value
//! has a width. Anything else is an error, so no logic goes unmutated without a word.

use std::collections::HashMap;

use super::mutant::{Kind, Mutant};
use super::tokens::{Span, Tokens};

/// Each binary operator, and what it becomes.
const BINARY: [(&str, &str); 16] = [
    ("&&", "||"),
    ("||", "&&"),
    ("&", "|"),
    ("|", "&"),
    ("^", "|"),
    ("==", "!="),
    ("!=", "=="),
    ("<", "<="),
    ("<=", "<"),
    (">", ">="),
    (">=", ">"),
    ("+", "-"),
    ("-", "+"),
    ("*", "+"),
    ("<<", ">>"),
    (">>", "<<"),
];
const UNARY: [(&str, &str); 5] = [("!", ""), ("~", ""), ("|", "&"), ("&", "|"), ("^", "|")];

/// The most characters of its statement that a mutant's name has on either side of the change.
const CONTEXT: usize = 40;

type Result<T = ()> = std::result::Result<T, String>;

/// All the mutants of `verilog`, whose first module is its top.
pub fn mutants(verilog: &str) -> Result<Vec<Mutant>> {
    let mut finder = Finder {
        tokens: Tokens {
            text: verilog,
            end: 0,
        },
        body: 0,
        widths: HashMap::new(),
        signal: None,
        changes: Vec::new(),
        process: Vec::new(),
    };
    let (mut mutants, mut top) = (Vec::new(), None);
    let mut uses: HashMap<String, usize> = HashMap::new();
    while !finder.tokens.peek().is_empty() {
        let module = finder.header()?;
        // Without the core's name, a block that cores share has the same mutants in each.
        let module = module.strip_prefix(*top.get_or_insert(module));
        let module = module.and_then(|it| it.strip_prefix('_')).unwrap_or("top");
        while !finder.tokens.accept("endmodule") {
            finder.item()?;
            let signal = finder.signal.take().unwrap_or_default();
            for mut mutant in finder.process.drain(..) {
                mutant.name = format!("{module}.{signal}: {}", mutant.name);
                let count = uses.entry(mutant.name.clone()).or_default();
                *count += 1;
                if *count > 1 {
                    mutant.name += &format!(" #{count}");
                }
                mutants.push(mutant);
            }
        }
    }
    Ok(mutants)
}

struct Finder<'a> {
    tokens: Tokens<'a>,
    /// Where this module's ports end.
    body: usize,
    /// Of this module's `localparam`s.
    widths: HashMap<&'a str, u32>,
    /// What this process drives, or this instance's name.
    signal: Option<&'a str>,
    /// This statement's mutants, each with the part that its name shows and what that becomes.
    changes: Vec<(Mutant, Span, String)>,
    /// This process's mutants, named as yet by their statements alone.
    process: Vec<Mutant>,
}

impl<'a> Finder<'a> {
    fn header(&mut self) -> Result<&'a str> {
        self.tokens.expect("module")?;
        let name = self.tokens.next()?;
        self.tokens.skip_past(";")?;
        self.body = self.tokens.end;
        self.widths.clear();
        Ok(name)
    }

    fn item(&mut self) -> Result {
        match self.tokens.next()? {
            "localparam" => self.localparam(),
            "initial" if self.tokens.accept("begin") => self.tokens.skip_past("end"),
            "initial" | "wire" | "reg" | "integer" => self.tokens.skip_past(";"),
            "assign" => self.statement(),
            "always" => {
                self.tokens.expect("@")?;
                if !self.tokens.accept("*") {
                    self.tokens.skip_past(")")?;
                }
                self.statement()
            }
            _ => self.instance(),
        }
    }

    fn localparam(&mut self) -> Result {
        if self.tokens.accept("[") {
            self.tokens.skip_past("]")?;
        }
        let name = self.tokens.next()?;
        self.tokens.expect("=")?;
        let width = width_of(self.tokens.next()?).ok_or(format!("`{name}` has no width"))?;
        self.widths.insert(name, width);
        self.tokens.expect(";")
    }

    fn instance(&mut self) -> Result {
        self.signal = Some(self.tokens.next()?);
        self.tokens.expect("(")?;
        while !self.tokens.accept(")") {
            let start = self.tokens.start();
            self.tokens.expect(".")?;
            self.tokens.next()?;
            self.in_parentheses()?;
            self.name_changes(start);
            self.tokens.accept(",");
        }
        self.tokens.expect(";")
    }

    fn statement(&mut self) -> Result {
        let start = self.tokens.start();
        match self.tokens.next()? {
            ";" => {}
            "begin" => {
                while !self.tokens.accept("end") {
                    self.statement()?;
                }
            }
            "if" => {
                let condition = self.in_parentheses()?;
                let inverse = format!("!({})", &self.tokens.text[condition.clone()]);
                for (shown, text) in [("0", "1'b0"), ("1", "1'b1"), ("not", &inverse)] {
                    let span = condition.clone();
                    self.change(Kind::Condition, span.clone(), text.into(), span, shown);
                }
                self.name_changes(start);
                self.statement()?;
                if self.tokens.accept("else") {
                    self.statement()?;
                }
            }
            "case" => {
                self.in_parentheses()?;
                self.name_changes(start);
                while !self.tokens.accept("endcase") {
                    let start = self.tokens.start();
                    self.list(":")?;
                    self.name_changes(start);
                    self.statement()?;
                }
            }
            target => {
                self.signal.get_or_insert(target);
                self.subscripts()?;
                if !self.tokens.accept("<=") {
                    self.tokens.expect("=")?;
                }
                self.expression()?;
                self.name_changes(start);
                self.tokens.expect(";")?;
            }
        }
        Ok(())
    }

    fn in_parentheses(&mut self) -> Result<Span> {
        self.tokens.expect("(")?;
        let span = self.expression()?;
        self.tokens.expect(")")?;
        Ok(span)
    }

    fn list(&mut self, close: &str) -> Result {
        self.expression()?;
        while self.tokens.accept(",") {
            self.expression()?;
        }
        self.tokens.expect(close)
    }

    fn subscripts(&mut self) -> Result {
        while self.tokens.accept("[") {
            self.expression()?;
            if self.tokens.accept(":") {
                self.expression()?;
            }
            self.tokens.expect("]")?;
        }
        Ok(())
    }

    fn expression(&mut self) -> Result<Span> {
        let text = self.tokens.text;
        let mut span = self.operand()?;
        while let Some((sign, other)) = self.operator(&BINARY) {
            let right = self.operand()?;
            let changed = format!("({}) {other} {}", &text[span.clone()], &text[right.clone()]);
            span.end = right.end;
            self.change(Kind::Operator, span.clone(), changed, sign, other);
        }
        Ok(span)
    }

    fn operand(&mut self) -> Result<Span> {
        let start = self.tokens.start();
        if let Some((sign, other)) = self.operator(&UNARY) {
            let inner = self.operand()?;
            let changed = format!("{other}{}", &self.tokens.text[inner.clone()]);
            self.change(Kind::Operator, start..inner.end, changed, sign, other);
        } else if self.tokens.accept("(") {
            self.list(")")?;
        } else if self.tokens.accept("{") {
            self.list("}")?;
        } else {
            let word = self.tokens.next()?;
            let width = width_of(word).or(self.widths.get(word).copied());
            if let Some(width) = width.filter(|_| self.tokens.peek() != "[") {
                let span = start..self.tokens.end;
                let changed = format!("{word} ^ {width}'d1");
                self.change(Kind::Constant, span.clone(), changed, span, "^1");
            }
            self.subscripts()?;
        }
        Ok(start..self.tokens.end)
    }

    /// Takes the next token if `table` has it, and gives its place and what it becomes.
    fn operator(&mut self, table: &[(&str, &'static str)]) -> Option<(Span, &'static str)> {
        let start = self.tokens.start();
        let &(_, other) = table.iter().find(|(sign, _)| self.tokens.accept(sign))?;
        Some((start..self.tokens.end, other))
    }

    fn change(&mut self, kind: Kind, span: Span, text: String, shown: Span, becomes: &str) {
        let mutant = Mutant {
            name: String::new(),
            kind,
            body: self.body,
            span,
            text,
        };
        self.changes.push((mutant, shown, becomes.into()));
    }

    /// Names the mutants of the statement that began at `start`.
    fn name_changes(&mut self, start: usize) {
        let Tokens { text, end } = self.tokens;
        for (mut mutant, shown, becomes) in self.changes.drain(..) {
            let [before, was, after] = [start..shown.start, shown.clone(), shown.end..end]
                .map(|span| on_one_line(&text[span]));
            let before = &before[before.ceil_char_boundary(before.len().saturating_sub(CONTEXT))..];
            let after = &after[..after.floor_char_boundary(CONTEXT)];
            mutant.name = format!("{before}«{was} → {becomes}»{after}").trim().into();
            self.process.push(mutant);
        }
    }
}

/// Of a literal such as `8'h2a`. A bare number, which only ever names a bit, has none.
fn width_of(word: &str) -> Option<u32> {
    word.split_once('\'')?.0.parse().ok()
}

fn on_one_line(text: &str) -> String {
    let mut letters: Vec<char> = text.replace('\n', " ").chars().collect();
    letters.dedup_by(|next, last| *next == ' ' && *last == ' ');
    letters.into_iter().collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    const DESIGN: &str = "
        module disk (input wire clock); // if (a) b = 1'b0;
            disk_count u_count (.step(!hold));
        endmodule
        module disk_count (input wire step);
            localparam [1:0] LAST = 2'd3;
            initial count = 2'd0;
            always @(posedge clock) if (count[1] && a
                && b) count <= LAST; else count <= LAST;
            wire unused = &{1'b0, step};
        endmodule";

    #[test]
    fn each_mutant_has_a_name_of_its_own_without_a_line_number() {
        let mutants = mutants(DESIGN).unwrap();
        let names: Vec<&str> = mutants.iter().map(|it| it.name.as_str()).collect();
        let expected = [
            "top.u_count: .step(«! → »hold)",
            "count.count: if (count[1] «&& → ||» a && b)",
            "count.count: if (count[1] && a «&& → ||» b)",
            "count.count: if («count[1] && a && b → 0»)",
            "count.count: if («count[1] && a && b → 1»)",
            "count.count: if («count[1] && a && b → not»)",
            "count.count: count <= «LAST → ^1»",
            "count.count: count <= «LAST → ^1» #2",
        ];
        assert_eq!(names, expected);
    }

    #[test]
    fn a_changed_operator_keeps_its_operands() {
        let mutants = mutants(DESIGN).unwrap();
        assert!(mutants[1].alone(DESIGN).contains("(((count[1]) || a)\n"));
        assert!(mutants[6].alone(DESIGN).contains("<= (LAST ^ 2'd1); else"));
    }

    #[test]
    fn verilog_that_is_not_understood_is_refused() {
        let error = mutants("module m;\nassign a = b ? c : d; endmodule").unwrap_err();
        assert_eq!(error, "line 2: expected `;`, and found `?`");
        assert!(mutants("module m; always @* begin").is_err());
    }
}
