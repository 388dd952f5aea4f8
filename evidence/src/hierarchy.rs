//! The instances in generated Verilog, by the names that Yosys gives them when it flattens.

use std::collections::HashMap;

use headstack_rtl_gen::Design;

/// One use of a block.
pub struct Instance<'a> {
    /// As in `u_drives.u_port0`.
    pub path: String,
    /// Its module, without the top's name in front.
    pub block: &'a str,
}

/// Every instance under the top.
pub fn instances(design: &Design) -> Vec<Instance<'_>> {
    let prefix = format!("{}_", design.top);
    let mut parts: HashMap<&str, Vec<(&str, &str)>> = HashMap::new();
    let mut block = "";
    for line in design.verilog.lines() {
        match line.split_whitespace().collect::<Vec<_>>()[..] {
            ["module", name, "("] => block = name.strip_prefix(&prefix).unwrap_or_default(),
            [module, name, "("] => {
                let part = module.strip_prefix(&prefix).map(|part| (name, part));
                parts.entry(block).or_default().extend(part);
            }
            _ => {}
        }
    }
    let (mut found, mut pending) = (Vec::new(), vec![(String::new(), "")]);
    while let Some((parent, block)) = pending.pop() {
        for &(name, block) in parts.get(block).into_iter().flatten() {
            let path = format!("{parent}{name}");
            pending.push((format!("{path}."), block));
            found.push(Instance { path, block });
        }
    }
    found
}
