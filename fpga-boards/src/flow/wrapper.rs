//! The FPGA's top module: a system, its PLL, and what its pins need that rust-hdl cannot say.

use headstack_rtl_gen::Port;

use super::pll::Pll;
use crate::pinout::{Direction, Terminal, terminals};
use crate::{Board, System};

/// The module `top`.
pub(super) fn wrapper(top: &str, board: &Board, system: &System, pll: &Pll) -> String {
    let terminals = terminals(board, system);
    let ports: Vec<String> = terminals.iter().map(declaration).collect();

    // Each port of the system that is not simply a pin has a wire, and an assignment joins the two.
    let (mut wires, mut joins, mut connections) = (String::new(), String::new(), Vec::new());
    for Port {
        name,
        width,
        is_input,
        ..
    } in &system.design.ports
    {
        let terminal = terminals.iter().find(|it| it.name == *name);
        let mut wire = name.clone();
        if let Some(pins) = terminal.filter(|it| it.inverted || it.width < *width) {
            wire += "_on";
            let not = if pins.inverted { "~" } else { "" };
            joins += &match is_input {
                true => format!("    assign {wire} = {not}{name};\n"),
                false => format!("    assign {name} = {not}{wire}[{}:0];\n", pins.width - 1),
            };
        }
        if terminal.is_none() || wire != *name {
            wires += &format!("    wire {}{wire};\n", range(*width));
        }
        connections.push(format!("        .{name}({wire})"));
    }
    for Terminal {
        name,
        direction,
        width,
        ..
    } in &terminals
    {
        if let Direction::Both { enable } = direction {
            let input = system
                .design
                .ports
                .iter()
                .find(|it| it.name == format!("{name}_i"));
            let narrower = input.filter(|it| it.width < *width);
            let part = narrower.map_or(String::new(), |it| format!("[{}:0]", it.width - 1));
            joins += &format!(
                "    assign {name} = {enable} ? {name}_o : {width}'bz;\n    assign {name}_i = {name}{part};\n"
            );
        }
    }

    format!(
        "\n`default_nettype none\n\n\
         // The pins and the PLL: {} Hz in, {} Hz out.\n\
         module {top} (\n{}\n);\n{wires}{joins}\n{}\n    {} u_system (\n{}\n    );\n\
         endmodule\n\n`default_nettype wire\n",
        board.oscillator_hz,
        pll.output_hz,
        ports.join(",\n"),
        pll.verilog,
        system.design.top,
        connections.join(",\n"),
    )
}

fn declaration(terminal: &Terminal) -> String {
    let direction = match terminal.direction {
        Direction::In => "input ",
        Direction::Out => "output",
        Direction::Both { .. } => "inout ",
    };
    format!(
        "    {direction} wire {}{}",
        range(terminal.width),
        terminal.name
    )
}

fn range(width: usize) -> String {
    match width {
        1 => String::new(),
        _ => format!("[{}:0] ", width - 1),
    }
}
