//! A whole design: each distinct block once, parts before their parents.

use rust_hdl_core::prelude::{AtomKind, Block, Verilog};

use crate::error::Error;
use crate::hierarchy::Instance;
use crate::kernel;
use crate::loops::{self, Feedthrough};
use crate::names::{self, Scope};
use crate::print::{self, Module, Text, range};
use crate::signals::Signals;
use crate::source::Sources;

/// The longest top name. Verilator replaces a name of more than 127 characters with a hash.
const MAX_NAME: usize = 64;

/// Generated Verilog.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Design {
    /// The top module's name. Every other module's name starts with it.
    pub top: String,
    pub verilog: String,
    /// The top module's ports, in order.
    pub ports: Vec<Port>,
}

/// A port of a top module.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Port {
    pub name: String,
    pub is_input: bool,
    pub width: usize,
    /// Its field's doc comment, as one line.
    pub doc: String,
}

/// Generates any block as the module `top`, under a comment made of `header`.
///
/// `sources` holds the path and text of each file, outside `headstack-hdl`, that defines one of
/// the design's blocks.
pub fn generate_block(
    block: &dyn Block,
    top: &str,
    header: &[String],
    sources: &[(&str, &str)],
) -> Result<Design, Error> {
    check_name(top)?;
    let instance = Instance::of(top, block);
    let mut library = Library {
        top,
        sources: &Sources::parse(headstack_hdl::SOURCES.iter().chain(sources))?,
        scope: Scope::default(),
        modules: Vec::new(),
    };
    library.add(&instance, true)?;

    let mut text = Text::default();
    text.comment(header);
    let mut verilog = text.finish() + "\n`default_nettype none\n";
    // The top comes first, as that is what a reader looks for.
    for module in library.modules.iter().rev() {
        verilog += &format!("\n{}module {}{}", module.comment, module.name, module.body);
    }
    verilog += "\n`default_nettype wire\n";
    let origin = library.sources.origin(&instance)?;
    let ports = instance.ports().map(|leaf| Port {
        name: names::port(&leaf.path),
        is_input: leaf.kind == AtomKind::InputParameter,
        width: leaf.width,
        doc: origin.doc_of(&leaf.path).join(" "),
    });
    Ok(Design {
        top: top.to_owned(),
        verilog,
        ports: ports.collect(),
    })
}

fn check_name(name: &str) -> Result<(), Error> {
    let is_plain = |letter: char| letter.is_ascii_alphanumeric() || letter == '_';
    let why = if !name.starts_with(|first: char| first.is_ascii_alphabetic()) {
        "it must start with an ASCII letter".into()
    } else if !name.chars().all(is_plain) {
        "it may hold only ASCII letters, digits and `_`".into()
    } else if name.contains("__") {
        "Verilator renames a module with `__` in its name".into()
    } else if name.len() > MAX_NAME {
        format!("it is longer than {MAX_NAME} characters")
    } else if names::is_reserved(name) {
        "it is a reserved word".into()
    } else {
        return Ok(());
    };
    let name = name.to_owned();
    Err(Error::Name { name, why })
}

struct Printed {
    name: String,
    comment: String,
    body: String,
}

struct Library<'a> {
    top: &'a str,
    sources: &'a Sources,
    scope: Scope,
    modules: Vec<Printed>,
}

impl Library<'_> {
    /// Prints a block and its parts, and gives its module's name and its feedthroughs.
    fn add(&mut self, block: &Instance, is_top: bool) -> Result<(String, Vec<Feedthrough>), Error> {
        let origin = self.sources.origin(block)?;
        let locate = |refusal| origin.locate(refusal);
        let mut signals = Signals::of(block).map_err(locate)?;

        let mut part_modules = Vec::new();
        let mut through_parts = Vec::new();
        for part in &block.parts {
            if part.primitive().is_some() {
                part_modules.push(None);
                continue;
            }
            let (module, feedthroughs) = self.add(part, false)?;
            let port = |path| signals.port(part, path);
            through_parts.extend(feedthroughs.iter().map(|(to, from)| (port(to), port(from))));
            part_modules.push(Some(module));
        }

        let statements = match &block.behaviour {
            Verilog::Combinatorial(statements) => statements.as_slice(),
            _ => &[],
        };
        let processes = kernel::translate(statements, &mut signals).map_err(locate)?;
        let feedthroughs =
            loops::feedthroughs(&signals, &processes, &through_parts).map_err(locate)?;
        let module = Module {
            block,
            origin: &origin,
            signals: &signals,
            processes,
            part_modules,
        };
        let body = print::module(module).map_err(locate)?;

        let mut comment = Text::default();
        comment.comment(origin.doc());
        comment.comment(&[format!("Source: {} in {}", origin.name(), origin.file())]);
        let comment = comment.finish();
        let is_same = |known: &&Printed| known.comment == comment && known.body == body;
        if let Some(known) = self.modules.iter().find(is_same) {
            return Ok((known.name.clone(), feedthroughs));
        }
        let name = self.scope.claim(&match is_top {
            true => self.top.to_owned(),
            false => format!("{}_{}", self.top, names::flatten(origin.name())),
        });
        self.modules.push(Printed {
            name: name.clone(),
            comment,
            body,
        });
        Ok((name, feedthroughs))
    }
}

impl Design {
    /// Verilog to paste into a parent module: a wire for each port, and an instance.
    pub fn instantiation(&self) -> String {
        let mut text = format!(
            "// An instance of {}, to paste into its parent.\n\n",
            self.top
        );
        for port in &self.ports {
            text += &format!("wire {:>7}{};\n", range(port.width), port.name);
        }
        let connect = |port: &Port| {
            let direction = if port.is_input { "in " } else { "out" };
            format!("    /* {direction} */ .{0}({0})", port.name)
        };
        let connections: Vec<String> = self.ports.iter().map(connect).collect();
        text + &format!(
            "\n{0} u_{0} (\n{1}\n);\n",
            self.top,
            connections.join(",\n")
        )
    }
}
