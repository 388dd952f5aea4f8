//! Why mutants survive, from the files in `evidence/survivors/`.

use serde::Deserialize;

use crate::Result;

macro_rules! files {
    ($($name:literal),*) => {
        [$(($name, include_str!(concat!("../../survivors/", $name, ".toml")))),*]
    };
}
const FILES: [(&str, &str); 5] = files!["dandelion", "xy751", "rh20", "cray", "fire"];

/// One reason, and the mutants that survive for it.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Explanation {
    pub cores: Vec<String>,
    /// No input could show them at a pin. If not, the tests have a hole.
    pub equivalent: bool,
    pub why: String,
    pub mutants: Vec<String>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    #[serde(default)]
    survivor: Vec<Explanation>,
}

pub fn explanations(core: &str) -> Result<Vec<Explanation>> {
    let mut all = Vec::new();
    for (name, text) in FILES {
        let file = toml::from_str::<File>(text);
        all.extend(
            file.map_err(|why| format!("survivors/{name}.toml: {why}"))?
                .survivor,
        );
    }
    all.retain(|explanation| explanation.cores.iter().any(|name| name == core));
    Ok(all)
}
