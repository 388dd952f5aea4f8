//! Runs the built command in a folder of its own.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde_json::Value;

/// A temporary working folder, whose name has a space and a letter outside ASCII.
pub struct Scratch(tempfile::TempDir);

/// What one run of the command left.
#[derive(Debug)]
pub struct Ran {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Default for Scratch {
    fn default() -> Self {
        Self::new()
    }
}

impl Scratch {
    pub fn new() -> Self {
        Self(tempfile::TempDir::with_prefix("headstack é ").unwrap())
    }

    /// One with a plain name.
    pub fn plain() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), contents).unwrap();
    }

    /// The command with these arguments, which are split at spaces, and all three streams piped.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_headstack"));
        self.piped(command.args(arguments.split(' ')));
        command
    }

    fn piped<'a>(&self, command: &'a mut Command) -> &'a mut Command {
        let command = command.current_dir(self.0.path()).stdin(Stdio::piped());
        command.stdout(Stdio::piped()).stderr(Stdio::piped())
    }

    pub fn run(&self, arguments: &str) -> Ran {
        finish(&mut self.command(arguments), b"")
    }

    /// Runs another program here, with the folder of `tool` first on its `PATH`.
    pub fn beside(&self, tool: impl AsRef<Path>, command: &mut Command) -> Ran {
        let path = std::env::var_os("PATH").unwrap_or_default();
        let folder = tool.as_ref().parent().map(Path::to_owned);
        let folders = folder.into_iter().chain(std::env::split_paths(&path));
        command.env("PATH", std::env::join_paths(folders).unwrap());
        finish(self.piped(command), b"")
    }

    /// Runs lines of shell here, until one fails. They can name `headstack`.
    pub fn shell(&self, lines: &str) -> Ran {
        let mut shell = Command::new("sh");
        self.beside(env!("CARGO_BIN_EXE_headstack"), shell.args(["-ec", lines]))
    }

    /// Runs the commands that are indented in an example's opening comment, which must succeed.
    pub fn follow_comments(&self, name: &str) -> Ran {
        std::os::unix::fs::symlink(examples(), self.path("examples")).unwrap();
        let text = example(name);
        let commands = text.lines().filter_map(|line| line.strip_prefix("//     "));
        self.shell(&commands.collect::<Vec<_>>().join("\n"))
            .expect(0)
    }

    /// Runs each of a core's example scripts by the command in its comments, and counts them.
    pub fn run_examples(&self, core: &str) -> usize {
        let files = std::fs::read_dir(examples().join(core)).unwrap();
        let run = |file: std::io::Result<std::fs::DirEntry>| {
            let text = std::fs::read_to_string(file.unwrap().path()).unwrap();
            let mut commands = text
                .lines()
                .filter_map(|line| line.split_once("headstack "));
            let mut command = self.command(commands.next().unwrap().1);
            let ran = finish(command.current_dir(env!("CARGO_MANIFEST_DIR")), b"").expect(0);
            let last = ran.stdout.lines().last().unwrap();
            assert!(last.starts_with("ok: "), "{ran:?}");
        };
        files.map(run).count()
    }

    /// Writes `mutant.v`: a core under another prefix, with its text passed through `edit`.
    pub fn mutate(&self, core: &str, edit: impl FnOnce(String) -> String) {
        self.run(&format!("gen {core} -o . --prefix my")).expect(0);
        let verilog = std::fs::read_to_string(self.path(&format!("my_{core}.v"))).unwrap();
        self.write("mutant.v", edit(verilog));
    }
}

fn examples() -> PathBuf {
    PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("examples")
}

/// The text of a file under `examples/`.
pub fn example(name: &str) -> String {
    std::fs::read_to_string(examples().join(name)).unwrap()
}

/// Gives a command its standard input, and waits for its end.
pub fn finish(command: &mut Command, input: &[u8]) -> Ran {
    let mut child = command.spawn().unwrap();
    child.stdin.take().unwrap().write_all(input).unwrap();
    let output = child.wait_with_output().unwrap();
    Ran {
        status: output.status.code().expect("no signal ended it"),
        stdout: String::from_utf8(output.stdout).unwrap(),
        stderr: String::from_utf8(output.stderr).unwrap(),
    }
}

impl Ran {
    #[track_caller]
    pub fn expect(self, status: i32) -> Self {
        assert_eq!(self.status, status, "\n{}{}", self.stdout, self.stderr);
        self
    }

    /// Checks for status 2 and its cause.
    #[track_caller]
    pub fn expect_refusal(self, cause: &str) -> Self {
        assert!(self.stderr.contains(cause), "no `{cause}` in {self:?}");
        self.expect(2)
    }

    /// Each line of standard output.
    pub fn json(&self) -> Vec<Value> {
        self.stdout
            .lines()
            .map(|line| serde_json::from_str(line).unwrap())
            .collect()
    }
}
