//! The examples that end each verb's `--help`.

use clap::Command;

/// Each starts with its verb.
const EXAMPLES: &[&str] = &[
    "demo -o my-demo",
    "list --json",
    "gen xy751 -o rtl",
    "gen dandelion -o rtl --bus wishbone --prefix acme --set clock_hz=68000000",
    "regress",
    "regress rh20 --filter diagnostics --seed 7 --junit results.xml",
    "regress dandelion --rtl my_dandelion.v --fail-fast",
    "run dandelion examples/dandelion/seek.script --drive 0=sa1004",
    "run xy751 - --drive 0=m2333:pack.img --engine model --json",
    "board build ulx3s xy751 -o out",
    "board flash ulx3s dandelion",
    "board sim ulx3s xy751 --drive 0=m2333:pack.img",
    "disk probe --port /dev/ttyUSB0",
    "disk read --port /dev/ttyUSB0 --drive m2351 eagle.img",
    "disk read --port /dev/ttyUSB0 --drive m2351 --cylinders 0-9 --retries 20 eagle.img",
    "disk write --port /dev/ttyUSB0 --drive sa1004 --yes star.img",
    "disk format --port /dev/ttyUSB0 --drive m2333 --yes",
    "disk capture --port /dev/ttyUSB0 --drive cdc9762 --cylinders 0-3 pack.cap",
    "disk analyze pack.cap -o format.toml --png track.png",
    "disk convert star.emu star.img --drive sa1004",
    "disk convert pack.cap pack.img --format format.toml",
    "completions bash",
];

/// Gives each verb under `command` its examples. `path` is the verbs that lead to it.
pub fn with_examples(command: Command, path: &str) -> Command {
    command.mut_subcommands(|verb| {
        let path = format!("{path}{} ", verb.get_name());
        let own = (EXAMPLES.iter()).filter(|example| format!("{example} ").starts_with(&path));
        let lines: String = own
            .map(|example| format!("\n  headstack {example}"))
            .collect();
        with_examples(verb.after_help(format!("Examples:{lines}")), &path)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_example_parses_and_every_verb_has_one() {
        for example in EXAMPLES {
            let words = ["headstack"].into_iter().chain(example.split(' '));
            if let Err(error) = crate::command().try_get_matches_from(words) {
                panic!("{example}: {error}");
            }
        }
        let command = crate::command();
        let mut verbs: Vec<&Command> = command.get_subcommands().collect();
        while let Some(verb) = verbs.pop() {
            let help = verb.get_after_help().unwrap().to_string();
            assert!(help.contains("headstack"), "{} has none", verb.get_name());
            verbs.extend(verb.get_subcommands());
        }
    }
}
