//! The files that `gen` writes beside the Verilog, and a program that uses one.

pub mod scratch;

use std::fs;

use scratch::Scratch;

const CONTROLLERS: [&str; 5] = ["dandelion", "xy751", "rh20", "dcu4", "dcu5"];

/// Literals from the manuals. `OWN` is the original bus, and `WB` Wishbone.
const CHECKS: &str = r#"
#include <assert.h>
#include <stddef.h>
static_assert(OWN_DANDELION_CONTROL_DRIVE_SELECT == 0x0400 && OWN_DANDELION_MEMORY_CSB == 0x20001, "");
static_assert(OWN_DANDELION_PUT(OWN_DANDELION_CONTROL_HEAD, 16) == 0x8000, "");
static_assert(sizeof(struct own_dandelion_parameters) == 34, "");
static_assert(offsetof(struct wb_dandelion_parameters, data_page) == 26, "");
static_assert(sizeof(struct own_xy751_iopb) == 30 && sizeof(struct own_xy751_element) == 8, "");
static_assert(offsetof(struct own_xy751_iopb, next_address) == 0x14, "");
static_assert(OWN_XY751_REG_BASE + OWN_XY751_REG_CSR == 0xEE4B && WB_XY751_REG_CSR == 5, "");
static_assert(OWN_XY751_COMMAND_FORMAT == 7 && OWN_XY751_SUBFUNCTION_FORMAT == 0x81, "");
static_assert(OWN_XY751_CODE_ECC_CORRECTED == 0x30, "");
static_assert(OWN_RH20_PUT(OWN_RH20_DATA_REGISTER, OWN_RH20_INTERNAL_STCR) == 0710000000000, "");
static_assert(OWN_RH20_GET(OWN_RH20_CCW_COUNT, 0600400001000) == 020, "");
static_assert((0777777777777 & ~OWN_RH20_CONI_DONE) == 0777777777767, "");
static_assert(OWN_DCU4_FUNCTION_ENTER_ADDRESS == 014 && OWN_DCU5_FUNCTION_QUEUE == 016, "");
static_assert(WB_DCU5_REG_FLAGS == 0x40 && WB_DCU4_REG_CHANNEL_STEP == 16, "");
"#;

#[test]
fn every_header_compiles_with_the_others_as_c_and_as_cpp() {
    let scratch = Scratch::new();
    let mut source = String::new();
    for core in CONTROLLERS {
        for (prefix, bus) in [("own", ""), ("wb", " --bus wishbone")] {
            scratch
                .run(&format!("gen {core} -o . --prefix {prefix}{bus}"))
                .expect(0);
            source += &format!("#include \"{prefix}_{core}.h\"\n").repeat(2);
        }
    }
    scratch.write("all.c", source + CHECKS);
    for compiler in ["cc -std=c11", "c++ -std=c++11 -x c++"] {
        let flags = "-Wall -Wextra -Wpedantic -Werror -fsyntax-only";
        scratch
            .shell(&format!("{compiler} {flags} all.c"))
            .expect(0);
    }
}

#[test]
fn every_file_records_the_settings_and_the_constraints_follow_the_clock() {
    let scratch = Scratch::new();
    let arguments = "gen xy751 -o . --bus Wishbone --set clock_hz=70000000 --json";
    let answer = &scratch.run(arguments).expect(0).json()[0];
    assert_eq!(answer["bus"], "wishbone");
    assert_eq!(answer["files"].as_array().unwrap().len(), 7);
    let read = |kind| fs::read_to_string(scratch.path(&format!("headstack_xy751.{kind}"))).unwrap();
    for kind in ["v", "core", "h", "sdc", "lpf"] {
        let text = read(kind);
        assert!(
            text.contains("clock_hz=70000000") && text.contains("bus=wishbone"),
            "{kind}"
        );
    }
    for (kind, line) in [
        ("sdc", "-name clock -period 14.285 [get_ports clock]"),
        ("sdc", "-name b1_read_clock -period 35.714 "),
        (
            "sdc",
            "set_max_delay -from [get_clocks b0_servo_clock] -to [get_clocks clock] 14.285",
        ),
        ("lpf", "FREQUENCY PORT \"b0_read_clock\" 28 MHZ;"),
        ("md", "| `clock_hz` | 70000000 |"),
        ("md", "| `wbm_adr_o` | out | 30 |"),
        ("md", "| Port size | 8 bits | 32 bits |"),
    ] {
        assert!(read(kind).contains(line), "no `{line}` in {}", read(kind));
    }
}

#[test]
fn a_c_program_uses_the_rtl_as_its_disk_controller() {
    let ran = Scratch::new().follow_comments("emulator/disk.c");
    assert!(
        ran.stdout.ends_with("\nRead back from the medium.\n"),
        "{ran:?}"
    );
}

#[test]
fn completions_know_the_verbs_and_the_cores() {
    let scratch = Scratch::new();
    for shell in ["zsh", "fish", "bash"] {
        let script = scratch
            .run(&format!("completions {shell}"))
            .expect(0)
            .stdout;
        assert!(script.contains("analyze"), "{shell}");
        scratch.write("completions", script);
    }
    let words = "COMP_WORDS=(headstack gen xy); COMP_CWORD=2; _headstack headstack xy gen";
    let ran = scratch.shell(&format!(
        "bash -c '. ./completions; {words}; echo $COMPREPLY'"
    ));
    assert_eq!(ran.expect(0).stdout, "xy751\n");
}
