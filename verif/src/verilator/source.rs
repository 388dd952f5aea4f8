//! Verilog text, and the little that must be known of it before Verilator reads it.

use std::collections::HashMap;
use std::path::Path;

use super::CompileError;
use headstack_spec::text_file;

/// A gate-level netlist of the largest core is a tenth of this.
const MAX_BYTES: u64 = 32 << 20;

const COVERAGE: &str = "\n/* verilator coverage_on */\n";
const REPLAY: &str = "\n// With a bare loop.\n";

/// One file's worth of Verilog.
#[derive(Clone, Debug)]
pub struct Source {
    /// What messages call it.
    pub name: String,
    pub text: String,
}

impl Source {
    /// Reads a user's file.
    pub fn read(path: &Path) -> Result<Self, CompileError> {
        let name = path.display().to_string();
        match text_file::read(path, MAX_BYTES) {
            Ok(text) => Ok(Self { name, text }),
            Err(why) => Err(CompileError::Design(format!("{name}: {why}"))),
        }
    }

    /// The same design, with counters of line and toggle coverage. Each instance that has the
    /// [plusarg](super::Library::with_plusarg) `+coverage=FOLDER` leaves a file there as it ends.
    pub fn with_coverage(mut self) -> Self {
        self.text += COVERAGE;
        self
    }

    /// The same design, whose library can [record](super::Library::recording) a stimulus and replay it.
    pub fn with_replay(mut self) -> Self {
        self.text += REPLAY;
        self
    }

    pub(super) fn has_replay(&self) -> bool {
        self.text.ends_with(REPLAY)
    }

    pub(super) fn has_coverage(&self) -> bool {
        self.text.ends_with(COVERAGE)
    }

    /// The module that nothing instantiates; of several, the one whose name ends with `core`.
    pub(super) fn top_module(&self, core: &str) -> Result<&str, String> {
        let words = self.words();
        let mut mentions: HashMap<&str, usize> = HashMap::new();
        for pair in words.windows(2).filter(|pair| pair[0] != "endmodule") {
            *mentions.entry(pair[1]).or_default() += 1;
        }
        let mut tops: Vec<&str> = (words.windows(2))
            .filter(|pair| pair[0] == "module" && mentions[pair[1]] == 1)
            .map(|pair| pair[1])
            .collect();
        if tops.iter().any(|name| name.ends_with(core)) {
            tops.retain(|name| name.ends_with(core));
        }
        match tops[..] {
            [top] => Ok(top),
            [] => Err("it has no top module; is it Verilog?".into()),
            _ => Err(format!(
                "it has several top modules ({}); end the name of just one with `{core}`",
                tops.join(", ")
            )),
        }
    }

    /// Whether it may have a loop, which could run for ever.
    pub(super) fn has_loops(&self) -> bool {
        let loops = ["for", "foreach", "forever", "repeat", "while", "`include"];
        self.words().iter().any(|word| loops.contains(word))
    }

    /// Whether it may call a system task.
    pub(super) fn has_tasks(&self) -> bool {
        let casts = ["$signed", "$unsigned"];
        let is_task = |word: &&str| word.starts_with('$') && !casts.contains(word);
        self.words().iter().any(is_task)
    }

    /// Its keywords, names and numbers, outside comments and strings.
    fn words(&self) -> Vec<&str> {
        let in_word = |c: char| c.is_ascii_alphanumeric() || matches!(c, '_' | '$' | '`');
        let mut words = Vec::new();
        let mut rest = self.text.as_str();
        while let Some(first) = rest.chars().next() {
            let skipped = [("//", "\n"), ("/*", "*/"), ("\"", "\"")]
                .into_iter()
                .find_map(|(open, close)| Some((rest.strip_prefix(open)?, close)));
            if let Some((inside, close)) = skipped {
                rest = inside.split_once(close).map_or("", |(_, after)| after);
            } else if in_word(first) {
                let (word, after) = rest.split_at(rest.find(|c| !in_word(c)).unwrap_or(rest.len()));
                words.push(word);
                rest = after;
            } else {
                rest = &rest[first.len_utf8()..];
            }
        }
        words
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn top(text: &str) -> Result<String, String> {
        let source = Source {
            name: String::new(),
            text: text.into(),
        };
        source.top_module("disk").map(str::to_owned)
    }

    #[test]
    fn the_top_module_is_found_whatever_its_name_and_place() {
        let text =
            "// module disk, é\nmodule b; a inner(); endmodule : b /* b */ module a; endmodule";
        assert_eq!(top(text).unwrap(), "b");
    }

    #[test]
    fn of_several_top_modules_the_one_named_for_the_core_is_taken() {
        let text = "module spare; endmodule module my_disk; endmodule";
        assert_eq!(top(text).unwrap(), "my_disk");
        let error = top("module a; endmodule module b; endmodule").unwrap_err();
        assert!(error.contains("several top modules (a, b)"), "{error}");
    }
}
