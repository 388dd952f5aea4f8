//! `cargo evidence`. It is an example, as `cargo install --git` wants only one package with binaries.

use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Instant;

use clap::Parser;
use clap::builder::PossibleValuesParser;
use headstack_evidence::{PARTS, Part, Result, Scope};
use headstack_spec::cores::Core;
use headstack_toolchain::{Source, Toolchain, make_folder, write_file};

/// Gathers the evidence that Headstack's cores are right, and that its tests would tell if not.
#[derive(Parser)]
#[command(
    bin_name = "cargo evidence",
    after_help = "Exit status: 0 every part passed, 1 a part failed, 2 bad usage, or a part could not run."
)]
struct Cli {
    /// The parts to run; all of them if left out
    #[arg(value_name = "PART", value_parser = PossibleValuesParser::new(PARTS.iter().map(|part| part.name)))]
    parts: Vec<String>,
    /// Only this core; may be repeated
    #[arg(long = "core", value_name = "NAME", value_parser = |name: &str| Core::parse(name, &[]))]
    cores: Vec<Core>,
    /// Seeds all that is random
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
    /// Run only the small sample of each part that CI runs
    #[arg(long)]
    sample: bool,
    /// Mutation: keep the last run's kills, and try its survivors on the tests whose names hold this
    #[arg(long, value_name = "TEXT")]
    retry: Option<String>,
    /// The folder for the reports
    #[arg(long, value_name = "DIR", default_value = "target/evidence")]
    out: PathBuf,
    /// Use the tools on PATH, not the pinned copies
    #[arg(long)]
    system_tools: bool,
}

impl Cli {
    fn scope(&self) -> Result<Scope> {
        make_folder(&self.out)?;
        let mut cores = Core::all();
        cores.retain(|core| self.cores.is_empty() || self.cores.contains(core));
        let tools = match self.system_tools {
            true => Source::System,
            false => Source::Pinned,
        };
        Ok(Scope {
            cores,
            seed: self.seed,
            sample: self.sample,
            retry: self.retry.clone(),
            out: std::path::absolute(&self.out)?,
            toolchain: Toolchain::new(tools)?,
        })
    }
}

/// Prints and saves the part's report, and says whether it passed.
fn run(part: &Part, scope: &Scope) -> Result<bool> {
    let report = (part.run)(scope)?;
    let verdict = if report.passed { "passed" } else { "FAILED" };
    let text = format!("# {}: {verdict}\n\n{}", part.name, report.markdown);
    println!("{text}");
    let file = scope.out.join(part.name).with_extension("md");
    write_file(&file, text.as_bytes())?;
    Ok(report.passed)
}

fn main() -> ExitCode {
    let cli = Cli::parse();
    let scope = match cli.scope() {
        Ok(scope) => scope,
        Err(error) => {
            eprintln!("error: {error}");
            return ExitCode::from(2);
        }
    };
    let is_chosen =
        |part: &&Part| cli.parts.is_empty() || cli.parts.iter().any(|name| name == part.name);
    let (mut status, mut summary) = (0, String::new());
    // A part that cannot run does not cost the others their turn.
    for part in PARTS.iter().filter(is_chosen) {
        let start = Instant::now();
        let (code, verdict) = match run(part, &scope) {
            Ok(true) => (0, "passed".into()),
            Ok(false) => (1, "FAILED".into()),
            Err(error) => (2, format!("could not run: {error}")),
        };
        status = status.max(code);
        summary += &format!(
            "{} ({} s): {verdict}\n",
            part.name,
            start.elapsed().as_secs()
        );
    }
    eprintln!("{summary}The reports are in {}", cli.out.display());
    ExitCode::from(status)
}
