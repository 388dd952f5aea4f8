//! The checkout's examples, as inputs.

use std::fs;
use std::path::Path;

use headstack_toolchain::Error;

use crate::Result;

/// A script that moves data, with what it runs on.
pub struct Example {
    pub core: &'static str,
    name: &'static str,
    /// As `--drive` takes it.
    pub drive: &'static str,
}

/// One for each controller.
#[rustfmt::skip]
pub static EXAMPLES: [Example; 5] = [
    Example { core: "dandelion", name: "write-read", drive: "0=sa1004" },
    Example { core: "xy751", name: "6-write-read", drive: "0=cdc9762" },
    Example { core: "rh20", name: "write-read", drive: "1=rm03" },
    Example { core: "dcu4", name: "three-sectors", drive: "2=dd29" },
    Example { core: "dcu5", name: "dd49-read", drive: "0=dd49" },
];

impl Example {
    pub fn script(&self) -> Result<String> {
        read(&format!("{}/{}.script", self.core, self.name))
    }
}

/// A file in `examples/`. It is not built in, as a crate must compile without its neighbours' files.
pub fn read(name: &str) -> Result<String> {
    let path = Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/../examples")).join(name);
    Ok(fs::read_to_string(&path).map_err(Error::at(&path))?)
}
