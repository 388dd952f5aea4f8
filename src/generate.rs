//! `headstack gen`

use std::path::{Path, PathBuf};

use headstack_rtl_gen::{DEFAULT_PREFIX, Design, generate};
use headstack_spec::cores::Core;
use headstack_toolchain::write_file;
use serde_json::json;

use crate::failure::Failure;
use crate::{Global, SettingArgs};

#[derive(clap::Args)]
pub struct Args {
    /// The core; `headstack list` shows them
    core: String,
    /// The folder to write into, which is made if need be
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
    /// What the name of the file and of every module starts with
    #[arg(long, default_value = DEFAULT_PREFIX)]
    prefix: String,
    #[command(flatten)]
    settings: SettingArgs,
}

pub fn run(global: &Global, args: &Args) -> Result<(), Failure> {
    let core = args.settings.core(&args.core)?;
    let design = generate(&core, &args.prefix).map_err(Failure::input)?;

    let files = write(&core, &design, &args.output)?;

    let ports = design.ports.iter().map(|port| {
        let direction = if port.is_input { "in" } else { "out" };
        json!({ "name": port.name, "direction": direction, "bits": port.width })
    });
    let json = json!({
        "ok": true,
        "core": core.name(),
        "bus": core.bus(),
        "top": design.top,
        "files": files,
        "ports": ports.collect::<Vec<_>>(),
    });
    global.output().result(&json, files.join("\n"));
    Ok(())
}

/// Writes a design and its companions into a folder, and gives their paths.
pub fn write(core: &Core, design: &Design, folder: &Path) -> Result<Vec<String>, Failure> {
    let mut files = Vec::new();
    for (extension, text) in headstack_rtl_gen::files(core, design) {
        let path = folder.join(format!("{}.{extension}", design.top));
        write_file(&path, text.as_bytes()).map_err(Failure::input)?;
        files.push(path.display().to_string());
    }
    Ok(files)
}
