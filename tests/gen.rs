//! `headstack gen`

pub mod scratch;

use std::fs;

use scratch::{Scratch, finish};

#[test]
fn gen_needs_no_tool_and_writes_the_named_top() {
    let scratch = Scratch::new();
    let mut command = scratch.command("gen Dandelion -o new/folder --bus native --json");
    let answer = &finish(command.env_clear(), b"").expect(0).json()[0];
    assert_eq!(answer["top"], "headstack_dandelion");
    assert_eq!(answer["files"][0], "new/folder/headstack_dandelion.v");
    assert_eq!(answer["ports"][3]["name"], "control_word");
    assert_eq!(answer["ports"][3]["bits"], 16);

    let read = |name| fs::read_to_string(scratch.path("new/folder").join(name)).unwrap();
    assert!(read("headstack_dandelion.v").contains("\nmodule headstack_dandelion (\n"));
    assert!(read("headstack_dandelion.veo").contains(".mem_request(mem_request)"));
}

#[test]
fn a_prefix_names_the_file_and_every_module() {
    let scratch = Scratch::new();
    let [bare, joined] = ["acme", "acme_"].map(|prefix| {
        scratch
            .run(&format!("gen dandelion -o {prefix} --prefix {prefix}"))
            .expect(0);
        fs::read_to_string(scratch.path(prefix).join("acme_dandelion.v")).unwrap()
    });
    assert!(bare == joined);
    let modules = bare.matches("\nmodule ").count();
    assert!(modules > 1);
    assert_eq!(bare.matches("\nmodule acme_dandelion").count(), modules);
}

#[test]
fn a_setting_changes_the_header_and_the_logic() {
    let scratch = Scratch::new();
    let [usual, moved] = ["0x20000", "0x14000"].map(|page| {
        scratch
            .run(&format!("gen dandelion -o . --set io_page={page}"))
            .expect(0);
        let verilog = fs::read_to_string(scratch.path("headstack_dandelion.v")).unwrap();
        let (header, logic) = verilog.split_once("`default_nettype").unwrap();
        assert!(header.contains(&format!("io_page={page}")));
        logic.to_owned()
    });
    assert!(usual != moved);
}

#[test]
fn bad_arguments_are_refused_and_write_nothing() {
    let scratch = Scratch::new();
    scratch.write("file", "precious");
    for (arguments, cause) in [
        ("dandelio -o out", "did you mean `dandelion`"),
        ("dandelion -o out --bus vme", "native"),
        (
            "dandelion -o out --prefix ../up",
            "cannot name a Verilog module",
        ),
        ("dcu4 -o out --bus wishbon", "did you mean `wishbone`"),
        ("fire -o out --bus wishbone", "native"),
        (
            "rh20 -o out --bus wishbone --set channel=none",
            "leave out channel=none",
        ),
        (
            "xy751 -o out --bus wishbone --set address=0x100",
            "the interconnect decides",
        ),
        ("dandelion -o out --set clock_hz=1", "clock_hz=1"),
        ("dandelion -o file", "file: not a directory"),
    ] {
        scratch
            .run(&format!("gen {arguments}"))
            .expect_refusal(cause);
    }
    assert!(!scratch.path("out").exists());
    assert_eq!(fs::read(scratch.path("file")).unwrap(), b"precious");
}
