//! A structural check that no signal crosses clocks outside the blocks meant for it.

mod netlist;
mod pins;

use std::collections::{BTreeSet, HashMap};

use headstack_rtl_gen::{DEFAULT_PREFIX, Design, generate};
use headstack_toolchain::Toolchain;

use crate::hierarchy::instances;
use crate::{Report, Result, Scope, table};
use netlist::{Kind, Node};
use pins::Timing;

/// The registers that hold still while another clock reads them, each with its block. The formal
/// proofs of those blocks show that they do.
const HELD: &[(&str, &str)] = &[
    ("receive_fifo", "slots"),
    ("transmit_fifo", "slots"),
    ("bit_crossing", "outgoing"),
    ("bit_crossing", "u_drive_side.sampled"),
];

/// The crossings of one design.
#[derive(Debug, Default)]
pub struct Survey {
    pub clocks: BTreeSet<String>,
    pub stores: usize,
    pub synchronizers: BTreeSet<String>,
    /// Registers and pins that are read without a synchronizer, and may be.
    pub held: BTreeSet<String>,
    pub offences: Vec<String>,
}

/// Fails on any offence.
pub fn run(scope: &Scope) -> Result<Report> {
    let mut variants = scope.variants()?;
    if scope.sample {
        variants.retain(|variant| variant.label == "xy751");
    }
    let (mut rows, mut offences) = (Vec::new(), String::new());
    for variant in variants {
        let (label, design) = (variant.label, generate(&variant.core, DEFAULT_PREFIX)?);
        let found = survey(&scope.toolchain, variant.core.name(), &design)?;
        for offence in &found.offences {
            offences += &format!("\n- `{label}`: {offence}");
        }
        let held: Vec<String> = found.held.iter().map(|name| format!("`{name}`")).collect();
        rows.push([
            format!("`{label}`"),
            found.clocks.len().to_string(),
            found.stores.to_string(),
            found.synchronizers.len().to_string(),
            held.join(", "),
        ]);
    }
    let headings = [
        "Core",
        "Clocks",
        "Registers and memories",
        "Synchronizers",
        "Held still",
    ];
    Ok(Report {
        passed: offences.is_empty(),
        markdown: table(&headings, rows) + &offences,
    })
}

/// Follows every path through the gates of a design, whose pins are those of the core named.
pub fn survey(toolchain: &Toolchain, core: &str, design: &Design) -> Result<Survey> {
    let nodes = netlist::nodes(toolchain, design)?;
    let roles = roles(design);
    let role = |node: &Node| roles.get(&node.name).copied();
    let mut found = Survey::default();
    for node in nodes.iter().filter(|node| node.kind == Kind::Store) {
        found.stores += 1;
        found.clocks.extend(node.clock.clone());
        if node.clock.is_none() {
            (found.offences).push(format!(
                "`{}` is not clocked straight from one pin",
                node.name
            ));
        }
    }
    for to in &nodes {
        for from in to.sources.iter().map(|&index| &nodes[index]) {
            let timing = match (&from.clock, from.kind) {
                (None, Kind::Input) => Some(pins::timing(core, &from.name)),
                _ => None,
            };
            let clock = match timing {
                Some(Timing::Clocked(clock)) => Some(clock),
                _ => from.clock.as_deref(),
            };
            let mut object = |why| {
                (found.offences).push(format!("`{}` reaches `{}` {why}", from.name, to.name));
            };
            if role(from) == Some(Role::FirstStage) {
                if to.name != from.name.replace(".unsettled", ".settled") && to.name != from.name {
                    object("before it has settled");
                }
            } else if to.kind == Kind::Output {
                // A drive's clock goes back to it as the write clock.
                if timing == Some(Timing::Asynchronous) && !found.clocks.contains(&from.name) {
                    object("through gates alone");
                }
            } else if clock == to.clock.as_deref() {
                continue;
            } else if role(to) == Some(Role::FirstStage) {
                found.synchronizers.insert(to.name.clone());
            } else if role(from) == Some(Role::Held) || timing == Some(Timing::Strobed) {
                found.held.insert(from.name.clone());
            } else {
                object("without a synchronizer");
            }
        }
    }
    Ok(found)
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    /// Of a synchronizer.
    FirstStage,
    Held,
}

/// The registers that have a part in a crossing.
fn roles(design: &Design) -> HashMap<String, Role> {
    let mut roles = HashMap::new();
    for instance in instances(design) {
        let (path, block) = (instance.path, instance.block);
        if block == "synchronizer" || block.starts_with("line_synchronizer") {
            roles.insert(format!("{path}.unsettled"), Role::FirstStage);
        }
        for (_, register) in HELD.iter().filter(|held| held.0 == block) {
            roles.insert(format!("{path}.{register}"), Role::Held);
        }
    }
    roles
}
