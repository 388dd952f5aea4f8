//! The files that go beside a core's Verilog. Their numbers come from `spec`, as the hardware's do.

mod c_header;
mod constraints;
mod datasheet;
mod fusesoc;
mod programming;

use headstack_spec::cores::Core;

use crate::cores::header;
use crate::design::Design;

/// Every file of a generated core, the Verilog first, as its extension and its text.
///
/// Each is named after the top module, which is how they refer to one another.
pub fn files(core: &Core, design: &Design) -> Vec<(&'static str, String)> {
    let programming = programming::of(core);
    let banner = |leader: &str| {
        let line = |line: &String| format!("{leader} {line}").trim_end().to_owned() + "\n";
        header(core).iter().map(line).collect::<String>()
    };
    let mut files = vec![
        ("v", design.verilog.clone()),
        ("veo", design.instantiation()),
        ("core", fusesoc::core_file(core, design, &banner("#"))),
        ("sdc", banner("#") + &constraints::sdc(core)),
        ("lpf", banner("#") + &constraints::lpf(core)),
        ("md", datasheet::page(core, design, &programming)),
    ];
    if !programming.groups.is_empty() {
        let header = c_header::text(&design.top, &programming);
        files.push(("h", banner("//") + &header));
    }
    files
}
