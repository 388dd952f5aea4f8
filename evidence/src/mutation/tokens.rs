//! Verilog as a list of words and signs.

use std::ops::Range;

/// Bytes of the Verilog.
pub type Span = Range<usize>;

const PAIRS: [&str; 8] = ["&&", "||", "==", "!=", "<=", ">=", "<<", ">>"];

/// A place in the Verilog, which steps over comments and compiler directives.
pub struct Tokens<'a> {
    pub text: &'a str,
    /// Where the latest token ended.
    pub end: usize,
}

impl<'a> Tokens<'a> {
    /// Where the next token starts.
    pub fn start(&self) -> usize {
        let mut rest = self.text[self.end..].trim_start();
        while rest.starts_with("//") || rest.starts_with('`') {
            let (_, after) = rest.split_once('\n').unwrap_or_default();
            rest = after.trim_start();
        }
        self.text.len() - rest.len()
    }

    /// The next token, which is empty at the end.
    pub fn peek(&self) -> &'a str {
        let rest = &self.text[self.start()..];
        let in_word = |c: char| c.is_ascii_alphanumeric() || matches!(c, '_' | '\'');
        let length = match rest.find(|c| !in_word(c)) {
            Some(0) if PAIRS.iter().any(|pair| rest.starts_with(pair)) => 2,
            Some(0) => rest.ceil_char_boundary(1),
            length => length.unwrap_or(rest.len()),
        };
        &rest[..length]
    }

    pub fn next(&mut self) -> Result<&'a str, String> {
        let token = self.peek();
        self.end = self.start() + token.len();
        match token {
            "" => Err("the Verilog ends within a module".into()),
            _ => Ok(token),
        }
    }

    /// Takes the next token if it is that one.
    pub fn accept(&mut self, token: &str) -> bool {
        self.peek() == token && self.next().is_ok()
    }

    pub fn expect(&mut self, token: &str) -> Result<(), String> {
        match self.next()? {
            found if found == token => Ok(()),
            found => Err(format!(
                "line {}: expected `{token}`, and found `{found}`",
                line_of(self.text, self.end)
            )),
        }
    }

    pub fn skip_past(&mut self, token: &str) -> Result<(), String> {
        while self.next()? != token {}
        Ok(())
    }
}

/// The line that holds that byte, counting from 1.
pub fn line_of(text: &str, byte: usize) -> usize {
    text[..byte].matches('\n').count() + 1
}
