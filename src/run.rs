//! `headstack run`

use std::path::{Path, PathBuf};

use headstack_spec::cores::Core;
use headstack_verif::bench::{Fault, Setup};
use headstack_verif::script::{self, Answer, Error, Line, Session};
use headstack_verif::subject;
use serde_json::json;

use crate::engine::EngineArgs;
use crate::failure::{Failure, Status};
use crate::{Global, SettingArgs, output};

#[derive(clap::Args)]
pub struct Args {
    /// The core; `headstack list` shows them
    core: String,
    /// The script, or - to answer standard input line by line
    script: PathBuf,
    /// Attach a drive: unformatted, or holding an image or a track file, which is never changed
    #[arg(long = "drive", value_name = "UNIT=MODEL[:FILE]")]
    drives: Vec<String>,
    /// Seeds the memory's delays and the drive's noise
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = crate::regress::seed)]
    seed: u64,
    #[command(flatten)]
    engine: EngineArgs,
    #[command(flatten)]
    settings: SettingArgs,
}

pub fn run(global: &Global, args: &Args) -> Result<(), Failure> {
    let core = args.settings.core(&args.core)?;
    let name = core.name();
    let subject = subject(&core).scripted().ok_or_else(|| {
        Failure::input(match core {
            Core::Dsu(_) => format!(
                "{name} is the inside of a drive, and has no host; try `headstack run dcu5 SCRIPT --drive 0={name}`"
            ),
            _ => format!(
                "{name} has no host bus or drive for a script to use; try `headstack regress {name}`"
            ),
        })
    })?;
    let dialect = subject.dialect();
    let mut reporter = Reporter {
        global,
        args,
        worst: None,
    };

    let lines: Box<dyn Iterator<Item = Line>> = if args.is_interactive() {
        Box::new(script::read_stream(dialect, std::io::stdin().lock()))
    } else {
        let lines = script::read_file(dialect, &args.script).map_err(Failure::input)?;
        if let Some(Line {
            number,
            statement: Err(why),
        }) = lines.last()
        {
            reporter.answer(*number, 0, Error::Input(why.clone()).into());
            return reporter.outcome();
        }
        if lines.is_empty() {
            let script = args.script.display();
            output::progress(format_args!("warning: {script} has no commands"));
        }
        Box::new(lines.into_iter())
    };
    let media = script::attach(dialect, &args.drives).map_err(Failure::input)?;
    let mut setup = Setup::new(args.engine.prepare(global, &core)?, args.seed, "script");
    setup.wave.clone_from(&args.engine.wave);
    let machine = subject.machine(&setup, media).map_err(|fault| {
        let error = fault.into();
        Failure::new(status(&error), reporter.explain(&error))
    })?;

    let mut session = Session::new(dialect, machine);
    let mut commands = 0;
    for Line { number, statement } in lines {
        let answer = match statement {
            Ok(statement) => session.execute(&statement),
            Err(why) => Error::Input(why).into(),
        };
        reporter.answer(number, session.nanoseconds(), answer);
        commands += 1;
        if reporter.worst.is_some() && !args.is_interactive() {
            break;
        }
    }
    let nanoseconds = session.nanoseconds();
    drop(session);
    reporter.outcome()?;
    if let Some(unwritten @ Fault::Wave { .. }) = setup.tally().fault {
        return Err(Failure::input(unwritten));
    }
    if !global.json && !args.is_interactive() {
        let plural = if commands == 1 { "" } else { "s" };
        output::line(format_args!(
            "ok: {commands} command{plural} in {nanoseconds} ns"
        ));
    }
    Ok(())
}

impl Args {
    fn is_interactive(&self) -> bool {
        self.script == Path::new("-")
    }
}

/// Prints the answers, and keeps the gravest failure for the exit status.
struct Reporter<'a> {
    global: &'a Global,
    args: &'a Args,
    worst: Option<Status>,
}

impl Reporter<'_> {
    fn answer(&mut self, line: usize, nanoseconds: u64, answer: Answer) {
        let interactive = self.args.is_interactive();
        let place = match interactive {
            true => format!("line {line}"),
            false => format!("{}:{line}", self.args.script.display()),
        };
        if let Some(warning) = &answer.warning {
            output::progress(format_args!("warning: {place}: {warning}"));
        }
        let mut json = json!({ "ok": answer.error.is_none(), "ns": nanoseconds });
        if let Some(value) = answer.value {
            json["value"] = value.into();
        }
        if let Some(values) = answer.values {
            json["values"] = values.into();
        }
        let mut text = answer.text.or(interactive.then(|| "ok".into()));
        if let Some(error) = &answer.error {
            let message = format!("{place}: {}", self.explain(error));
            if self.worst != Some(Status::BadInput) {
                self.worst = Some(status(error));
            }
            // Whoever feeds standard input waits for one line on standard output.
            text = interactive.then(|| format!("error: {message}"));
            if !interactive {
                output::progress(format_args!("error: {message}"));
            }
            (json["error"], json["line"]) = (message.into(), line.into());
        }
        match text {
            _ if self.global.json => output::line(json),
            Some(text) => output::line(text),
            None => {}
        }
    }

    /// The error and, where waves would help, the command that records them.
    fn explain(&self, error: &Error) -> String {
        let args = self.args;
        if !matches!(error, Error::Fault(_)) || args.engine.wave.is_some() {
            return error.to_string();
        }
        let script = args.script.display().to_string();
        let mut words = vec!["run".into(), args.core.clone(), script];
        words.extend(
            args.drives
                .iter()
                .flat_map(|drive| ["--drive".into(), drive.clone()]),
        );
        words.extend(["--seed".into(), args.seed.to_string()]);
        let command = args
            .engine
            .repeat(self.global, words, &args.settings.assignments());
        format!("{error}; repeat with: {command}")
    }

    fn outcome(&self) -> Result<(), Failure> {
        self.worst
            .map_or(Ok(()), |status| Err(Failure::reported(status)))
    }
}

fn status(error: &Error) -> Status {
    match error {
        Error::Input(_) | Error::Fault(Fault::Wave { .. }) => Status::BadInput,
        Error::Check(_) | Error::Fault(_) => Status::CheckFailed,
    }
}
