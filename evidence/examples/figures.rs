//! `cargo figures`

use std::fs;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::Parser;
use clap::builder::PossibleValuesParser;
use headstack_evidence::figures::FIGURES;
use headstack_evidence::{Result, Scope};
use headstack_toolchain::{Error, make_folder, write_file};

/// Measures Headstack, and writes each table into the page of figures.
#[derive(Parser)]
struct Cli {
    /// The tables to measure; all of them if left out
    #[arg(value_name = "TABLE", value_parser = PossibleValuesParser::new(FIGURES.iter().map(|it| it.name)))]
    tables: Vec<String>,
    /// The page whose tables are replaced
    #[arg(long, value_name = "FILE", default_value = "docs/figures.md")]
    page: PathBuf,
}

fn run(cli: &Cli) -> Result<()> {
    let read = || fs::read_to_string(&cli.page).map_err(Error::at(&cli.page));
    let out = Path::new("target/figures");
    let scope = Scope {
        sample: false,
        ..Scope::sample(out)?
    };
    let is_chosen = |name: &str| cli.tables.is_empty() || cli.tables.iter().any(|it| it == name);
    for figure in FIGURES.iter().filter(|figure| is_chosen(figure.name)) {
        // A page with no place for the table is refused before the long work.
        figure.written(&read()?, "")?;
        make_folder(out)?;
        let table = (figure.measure)(&scope)?;
        println!("# {}\n\n{table}", figure.name);
        write_file(&cli.page, figure.written(&read()?, &table)?.as_bytes())?;
    }
    Ok(())
}

fn main() -> ExitCode {
    match run(&Cli::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::from(2)
        }
    }
}
