//! One of the example scripts for each controller.

/// A script that moves data, with what it runs on.
pub struct Example {
    pub core: &'static str,
    /// As `--drive` takes it.
    pub drive: &'static str,
    pub script: &'static str,
}

macro_rules! examples {
    ($($core:literal, $name:literal, $drive:literal;)*) => {
        [$(Example {
            core: $core,
            drive: $drive,
            script: include_str!(concat!("../../examples/", $core, "/", $name, ".script")),
        }),*]
    };
}

pub static EXAMPLES: [Example; 5] = examples! {
    "dandelion", "write-read", "0=sa1004";
    "xy751", "6-write-read", "0=cdc9762";
    "rh20", "write-read", "1=rm03";
    "dcu4", "three-sectors", "2=dd29";
    "dcu5", "dd49-read", "0=dd49";
};
