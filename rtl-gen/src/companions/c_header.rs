//! A C header of a core's registers and command blocks. It is C11, and C++ too.

use super::programming::{Block, Group, Programming, Radix};

pub fn text(top: &str, programming: &Programming) -> String {
    let prefix = top.to_uppercase();
    let mut text = format!(
        "
#ifndef {prefix}_H
#define {prefix}_H

#include <stdint.h>

// Moves a value into the field that a mask covers, and out of it.
#define {prefix}_PUT(mask, value) ((value) * ((mask) & (0u - (mask))) & (mask))
#define {prefix}_GET(mask, word) (((word) & (mask)) / ((mask) & (0u - (mask))))
"
    );
    // So that the complement of any mask keeps the rest of a 36-bit word.
    let mut values = programming.groups.iter().flat_map(|group| &group.values);
    let is_wide = values.any(|it| it.1 > u64::from(u32::MAX));
    let suffix = if is_wide { "ull" } else { "u" };
    for group in &programming.groups {
        text += &defines(&prefix, group, programming.radix, suffix);
    }
    for block in &programming.blocks {
        text += &structure(top, block);
    }
    text + "\n#endif\n"
}

fn defines(prefix: &str, group: &Group, radix: Radix, suffix: &str) -> String {
    let widest = group.values.iter().map(|(name, _)| name.len()).max();
    let mut text = format!("\n// {}\n", group.about);
    for (name, value) in &group.values {
        let literal = match radix {
            Radix::Hex => format!("{value:#04x}"),
            Radix::Octal => format!("0{value:o}"),
        };
        let (group, width) = (group.name, widest.unwrap_or(0));
        text += &format!("#define {prefix}_{group}_{name:width$} {literal}{suffix}\n");
    }
    text
}

/// Each field runs to the next, so that there is no padding.
fn structure(top: &str, block: &Block) -> String {
    let mut text = format!("\n// {}\nstruct {top}_{} {{\n", block.about, block.name);
    for (name, _, length) in block.spans() {
        let array = if length > 1 {
            format!("[{length}]")
        } else {
            String::new()
        };
        text += &format!("    uint{}_t {name}{array};\n", block.unit_bits);
    }
    text + "};\n"
}
