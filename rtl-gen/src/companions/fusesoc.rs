//! A FuseSoC core file.

use headstack_spec::cores::Core;

use crate::design::Design;

pub fn core_file(core: &Core, design: &Design, banner: &str) -> String {
    let (top, summary, version) = (&design.top, core.summary(), env!("CARGO_PKG_VERSION"));
    format!(
        r#"CAPI=2:
{banner}
name: "headstack:cores:{top}:{version}"
description: {summary:?}

filesets:
  rtl:
    files:
      - {top}.v
    file_type: verilogSource-2005

targets:
  default:
    filesets: [rtl]

  lint:
    description: "Verilator's lint, with every warning but the one for many modules in a file"
    filesets: [rtl]
    toplevel: {top}
    flow: lint
    flow_options:
      tool: verilator
      verilator_options: [-Wall, -Wno-DECLFILENAME]
"#
    )
}
