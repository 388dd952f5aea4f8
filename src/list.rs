//! `headstack list`

use headstack_fpga_boards::Board;
use headstack_spec::cores::{BUS_KEY, Core};
use headstack_spec::drives::{self, Drive};
use serde_json::{Value, json};

use crate::Global;
use crate::failure::Failure;

/// One heading of the listing, in both forms.
struct Section {
    key: &'static str,
    entries: Vec<(Value, String)>,
}

pub fn run(global: &Global) -> Result<(), Failure> {
    let mut json = json!({ "ok": true });
    let mut text = Vec::new();
    for Section { key, entries } in [cores(), drives(), boards()] {
        let (values, lines): (Vec<Value>, Vec<String>) = entries.into_iter().unzip();
        json[key] = values.into();
        text.push(format!("{key}:\n{}", lines.join("\n")));
    }
    global.output().result(&json, text.join("\n\n"));
    Ok(())
}

fn cores() -> Section {
    let entry = |core: &Core| {
        let mut text = format!("  {:<12}{}", core.name(), core.summary());
        if let [own, other] = core.buses() {
            let assignment = format!("{BUS_KEY}={own}");
            text += &format!("\n      {assignment:<32}the host bus; or `{other}`");
        }
        for setting in core.settings() {
            let assignment = format!("{}={}", setting.key, setting.value);
            text += &format!("\n      {assignment:<32}{}", setting.help);
        }
        let json = json!({
            "name": core.name(),
            "summary": core.summary(),
            "buses": core.buses(),
            "settings": core.settings(),
        });
        (json, text)
    };
    Section {
        key: "cores",
        entries: Core::all().iter().map(entry).collect(),
    }
}

fn drives() -> Section {
    let entry = |drive: &Drive| {
        let Drive {
            name,
            summary,
            cylinders,
            heads,
            sectors,
            ..
        } = drive;
        let (interface, rpm) = (drive.interface.name(), drive.rpm());
        let text = format!(
            "  {name:<12}{summary}: {interface} cable, {cylinders} cylinders, {heads} heads, {sectors} sectors, {rpm} rpm"
        );
        let json = json!({
            "name": name,
            "summary": summary,
            "interface": interface,
            "cylinders": cylinders,
            "heads": heads,
            "sectors": sectors,
            "rpm": rpm,
        });
        (json, text)
    };
    Section {
        key: "drives",
        entries: drives::ALL.iter().map(entry).collect(),
    }
}

fn boards() -> Section {
    let entry = |board: &Board| {
        let fpgas: Vec<&str> = board.fpgas.iter().map(|fpga| fpga.name).collect();
        let (name, summary) = (board.name, board.summary);
        let cores = board.cores();
        let text = format!(
            "  {name:<15}{summary}: {}; --fpga {}",
            cores.join(", "),
            fpgas.join(", ")
        );
        (
            json!({ "name": name, "summary": summary, "cores": cores, "fpgas": fpgas }),
            text,
        )
    };
    Section {
        key: "boards",
        entries: Board::all().iter().map(entry).collect(),
    }
}
