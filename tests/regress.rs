//! `headstack regress`, end to end.

pub mod scratch;

use scratch::Scratch;
use serde_json::{Value, json};

/// Runs a core's whole plan, which has at least that many tests, and gives what it printed.
fn whole_plan(core: &str, at_least: usize) -> String {
    let scratch = Scratch::new();
    let planned = scratch.run(&format!("regress {core} --list --json"));
    let planned = planned.expect(0).json();
    let variants = planned[0]["cores"].as_array().unwrap().iter();
    let count: usize = variants
        .map(|variant| variant["tests"].as_array().unwrap().len())
        .sum();
    assert!(count >= at_least);

    let ran = scratch.run(&format!("regress {core} --junit ci/results.xml"));
    let ran = ran.expect(0);
    let summary = format!("\n{count} passed, 0 failed\n");
    assert!(ran.stdout.ends_with(&summary), "{ran:?}");
    let xml = std::fs::read_to_string(scratch.path("ci/results.xml")).unwrap();
    assert_eq!(xml.matches("<testcase ").count(), count);
    assert!(!xml.contains("<failure"));
    assert!(
        ran.stdout
            .contains(&format!("ok   {core}[bus=wishbone] wild_cycles"))
    );
    ran.stdout
}

#[test]
fn the_dandelion_passes_its_whole_plan_in_lock_step() {
    let printed = whole_plan("dandelion", 70);
    assert!(printed.contains("window `channel latency` allows 5 to 61 clocks; the RTL took "));
}

#[test]
fn the_751_passes_its_whole_plan_in_lock_step() {
    let printed = whole_plan("xy751", 100);
    assert!(printed.contains("window `firmware latency` allows 2 to 1792 clocks; the RTL took "));
    assert!(printed.contains("window `self test` allows 804831 to 808415 clocks; the RTL took "));
}

#[test]
fn the_rh20_passes_its_whole_plan_in_lock_step_with_and_without_its_channel() {
    let printed = whole_plan("rh20", 120);
    assert!(printed.contains("ok   rh20[channel=none] cbus::two_controllers_share"));
}

#[test]
fn the_bare_rh20_passes_under_other_settings() {
    let settings =
        "--set clock_hz=33000000 --set deskew_ns=100 --set timeout_ns=3000 --set init_ns=2500";
    let arguments = format!("regress rh20 --set channel=none --seed 2 --json {settings}");
    let report = &Scratch::new().run(&arguments).expect(0).json()[0];
    assert!(report["passed"].as_u64() >= Some(60), "{report}");
}

#[test]
fn a_variant_runs_unless_the_arguments_rule_it_out() {
    let scratch = Scratch::new();
    scratch.mutate("rh20", |verilog| verilog + "// A copy.\n");
    for (arguments, variants) in [
        (
            "--engine model",
            json!([[], ["channel=none"], ["bus=wishbone"]]),
        ),
        (
            "--engine model --set CHANNEL=mbox",
            json!([[], ["bus=wishbone"]]),
        ),
        ("--engine model --bus wishbone", json!([[]])),
        ("--engine model --set channel=none", json!([[]])),
        ("--engine model --wave a.fst", json!([[]])),
        ("--rtl mutant.v", json!([[]])),
    ] {
        let ran = scratch.run(&format!(
            "regress rh20 --filter power_fail --json {arguments}"
        ));
        let report = &ran.expect(0).json()[0];
        let tests = report["tests"].as_array().unwrap().iter();
        assert_eq!(
            Value::from_iter(tests.map(|test| test["variant"].clone())),
            variants,
            "{arguments}"
        );
    }
}

#[test]
fn the_751_keeps_lock_step_under_other_settings() {
    let settings = "--set clock_hz=75000000 --set address=0x0100 --set request_level=0 \
        --set type=0x53 --set header_sync=0x0E --set data_sync=0x09 --set preset32=0xFFFFFFFF \
        --set polynomial48=0x400008280001";
    let arguments = format!("regress xy751 --filter keep_lock_step --seed 2 --json {settings}");
    let report = &Scratch::new().run(&arguments).expect(0).json()[0];
    assert_eq!(report["passed"], 5, "{report}");
}

#[test]
fn the_signals_and_instructions_hold_under_other_settings() {
    let settings = "--set clock_hz=85000000 --set io_page=0x14000 --set precomp_when=always";
    for part in ["signals::", "instructions::"] {
        let arguments =
            format!("regress dandelion --bus native --filter {part} --seed 2 --json {settings}");
        let report = &Scratch::new().run(&arguments).expect(0).json()[0];
        assert!(report["passed"].as_u64() >= Some(10), "{report}");
    }
}

#[test]
fn a_dandelion_with_one_operator_changed_fails_and_says_how_to_repeat_it() {
    catches_one_changed_operator("dandelion");
}

#[test]
fn a_751_with_one_operator_changed_fails_and_says_how_to_repeat_it() {
    catches_one_changed_operator("xy751");
}

#[test]
fn an_rh20_with_one_operator_changed_fails_and_says_how_to_repeat_it() {
    catches_one_changed_operator("rh20");
}

fn catches_one_changed_operator(core: &str) {
    let scratch = Scratch::new();
    scratch.mutate(core, |verilog| {
        let is_sum = |line: &&str| line.contains(" + ") && !line.contains("//");
        let sum = verilog.lines().find(is_sum).unwrap();
        verilog.replacen(sum, &sum.replacen(" + ", " - ", 1), 1)
    });
    let arguments =
        format!("regress {core} --rtl mutant.v --seed 5 --fail-fast --json --junit a.xml");
    let report = &scratch.run(&arguments).expect(1).json()[0];
    let tests = report["tests"].as_array().unwrap();
    let failed = tests.iter().find(|test| test["ok"] == false).unwrap();
    let error = failed["error"].as_str().unwrap();
    assert!(error.contains(" ns (seed 5): "), "{error}");
    assert!(
        std::fs::read_to_string(scratch.path("a.xml"))
            .unwrap()
            .contains(error)
    );

    let command = failed["repeat"].as_str().unwrap();
    let again = scratch
        .run(command.strip_prefix("headstack ").unwrap())
        .expect(1);
    assert!(
        again.stdout.contains(error) && again.stdout.ends_with("\n0 passed, 1 failed\n"),
        "{again:?}"
    );
    assert!(scratch.path("failure.fst").is_file());
}

#[test]
fn an_edited_copy_that_only_offends_the_linter_passes() {
    let scratch = Scratch::new();
    let untidy = "wire [3:0] too_narrow = 8'hFF;\ninitial $display(\"hello\");\nendmodule";
    scratch.mutate("dandelion", |verilog| {
        format!(
            "\u{FEFF}{}",
            verilog
                .replacen("endmodule", untidy, 1)
                .replace('\n', "\r\n")
        )
    });
    let ran = scratch
        .run("regress --rtl mutant.v --filter NIL_CSB --json")
        .expect(0);
    assert_eq!(ran.json()[0]["passed"], 1);
    assert!(ran.stderr.contains("hello"));
}

#[test]
fn bad_arguments_are_refused_with_the_cause() {
    let scratch = Scratch::new();
    scratch.write("other.v", "module other(input clock); endmodule");
    for (arguments, cause) in [
        ("dandylion", "did you mean `dandelion`"),
        ("--filter xyzzy", "no test's name holds `xyzzy`"),
        ("--wave a.fst", "name one with --filter"),
        ("--seed many", "expected a whole number"),
        ("--junit .", "not a regular file"),
        ("--junit other.v/a.xml", "other.v is not a folder"),
        (
            "--rtl other.v",
            "module `other` does not have the dandelion core's ports",
        ),
    ] {
        scratch
            .run(&format!("regress {arguments}"))
            .expect_refusal(cause);
    }
}
