//! A core as Yosys's gates, registers and memories.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::fs;
use std::rc::Rc;

use headstack_rtl_gen::Design;
use headstack_toolchain::{Tool, Toolchain, run};
use serde::Deserialize;

use crate::Result;

/// Registers keep their names, and all else becomes gates of one bit.
const SCRIPT: &str = "read_verilog core.v; hierarchy -auto-top; proc -norom; memory -nomap; \
    rename -wire -suffix $ff t:$dff; flatten; techmap t:$dff %n; opt_expr; opt_clean; \
    write_json core.json";

#[derive(Deserialize)]
struct File {
    modules: HashMap<String, Module>,
}

#[derive(Deserialize)]
struct Module {
    ports: BTreeMap<String, Port>,
    cells: BTreeMap<String, Cell>,
}

#[derive(Deserialize)]
struct Port {
    direction: String,
    bits: Vec<Bit>,
}

#[derive(Deserialize)]
struct Cell {
    #[serde(default)]
    port_directions: HashMap<String, String>,
    connections: HashMap<String, Vec<Bit>>,
}

#[derive(Clone, Deserialize, PartialEq, Eq, Hash)]
#[serde(untagged)]
enum Bit {
    Net(u64),
    Constant(String),
}

impl Cell {
    fn is_clocked(&self) -> bool {
        self.connections.keys().any(|port| port.ends_with("CLK"))
    }

    fn bits(&self, direction: &str, clocks: bool) -> impl Iterator<Item = &Bit> {
        let is_wanted = move |port: &str| {
            self.port_directions
                .get(port)
                .is_some_and(|it| it == direction)
                && port.ends_with("CLK") == clocks
        };
        let ports = self.connections.iter();
        ports.filter(move |it| is_wanted(it.0)).flat_map(|it| it.1)
    }
}

/// Where a path through gates begins or ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Input,
    Output,
    /// A register or a memory.
    Store,
}

#[derive(Debug)]
pub struct Node {
    /// A pin, or as in `u_host.u_slave.cycle`.
    pub name: String,
    pub kind: Kind,
    /// Of a store: the input that is wired straight to its clock, if one is.
    pub clock: Option<String>,
    /// The nodes that reach it through gates alone, by their places in the list.
    pub sources: BTreeSet<usize>,
}

/// Every pin and store of a design.
pub fn nodes(toolchain: &Toolchain, design: &Design) -> Result<Vec<Node>> {
    let folder = tempfile::tempdir()?;
    fs::write(
        folder.path().join("core.v"),
        without_contents(&design.verilog),
    )?;
    let mut yosys = toolchain.command(Tool::Yosys)?;
    run(yosys.current_dir(&folder).args(["-q", "-p", SCRIPT]))?;
    let file: File = serde_json::from_slice(&fs::read(folder.path().join("core.json"))?)?;
    let top = file.modules.get(&design.top);
    Ok(trace(top.ok_or("the netlist has no top")?))
}

/// What a memory holds at power-up is no part of the structure, and Yosys is slow to read a ROM's.
fn without_contents(verilog: &str) -> String {
    let is_word = |line: &&str| line.trim_start().starts_with("rom[");
    let lines: Vec<&str> = verilog.lines().filter(|line| !is_word(line)).collect();
    lines.join("\n")
}

fn trace(module: &Module) -> Vec<Node> {
    let (mut nodes, mut ends) = (Vec::new(), Vec::<Vec<&Bit>>::new());
    let mut cones = Cones::default();
    let mut add = |name: &str, kind, clock, driven: Vec<_>, read| {
        let itself = Rc::new(BTreeSet::from([nodes.len()]));
        (cones.known).extend(driven.into_iter().map(|bit| (bit, Rc::clone(&itself))));
        nodes.push(Node {
            name: name.trim_end_matches("$ff").into(),
            kind,
            clock,
            sources: BTreeSet::new(),
        });
        ends.push(read);
    };
    for (name, port) in &module.ports {
        let bits = port.bits.iter().collect();
        match port.direction.as_str() {
            "input" => add(name, Kind::Input, None, bits, Vec::new()),
            _ => add(name, Kind::Output, None, Vec::new(), bits),
        }
    }
    for (name, cell) in module.cells.iter().filter(|it| it.1.is_clocked()) {
        let is_clock = |port: &Port| {
            port.direction == "input" && cell.bits("input", true).all(|bit| *bit == port.bits[0])
        };
        let clock = module.ports.iter().find(|it| is_clock(it.1));
        let (driven, read) = (cell.bits("output", false), cell.bits("input", false));
        let clock = clock.map(|it| it.0.clone());
        add(name, Kind::Store, clock, driven.collect(), read.collect());
    }
    for gate in module.cells.values().filter(|cell| !cell.is_clocked()) {
        (cones.gates).extend(gate.bits("output", false).map(|bit| (bit, gate)));
    }
    for (node, bits) in nodes.iter_mut().zip(ends) {
        node.sources = cones.of_all(bits);
    }
    nodes
}

/// The nodes behind each net. `rtl-gen` refuses a loop of gates, so the search ends.
#[derive(Default)]
struct Cones<'a> {
    gates: HashMap<&'a Bit, &'a Cell>,
    known: HashMap<&'a Bit, Rc<BTreeSet<usize>>>,
}

impl<'a> Cones<'a> {
    fn of_all(&mut self, bits: Vec<&'a Bit>) -> BTreeSet<usize> {
        let mut sources = BTreeSet::new();
        for bit in bits {
            if !self.known.contains_key(bit)
                && let Some(gate) = self.gates.get(bit).copied()
            {
                let cone = self.of_all(gate.bits("input", false).collect());
                self.known.insert(bit, Rc::new(cone));
            }
            sources.extend(self.known.get(bit).into_iter().flat_map(|cone| cone.iter()));
        }
        sources
    }
}
