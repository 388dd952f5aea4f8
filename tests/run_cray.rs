//! `headstack run dcu4`, and what `dcu5` shares with it, end to end.

pub mod scratch;

use scratch::{Ran, Scratch, example};

/// Runs a script file on a core's model, with more arguments.
fn run_script(scratch: &Scratch, core: &str, script: &str, more: &str) -> Ran {
    scratch.write("a.script", script);
    scratch.run(format!("run {core} a.script --engine model {more}").trim())
}

#[test]
fn each_dcu4_example_passes_in_lock_step_by_the_command_that_it_gives() {
    assert_eq!(Scratch::new().run_examples("dcu4"), 4);
}

#[test]
fn so_does_each_dcu5_example() {
    assert_eq!(Scratch::new().run_examples("dcu5"), 4);
}

#[test]
fn the_three_engines_give_the_same_answers() {
    let scratch = Scratch::new();
    scratch.write("a.script", example("dcu4/echo.script"));
    let [cosim, rtl, model] = ["cosim", "rtl", "model"].map(|engine| {
        let arguments = format!("run dcu4 a.script --json --engine {engine}");
        scratch.run(&arguments).expect(0).json()
    });
    assert_eq!((&cosim, &cosim), (&rtl, &model));
}

#[test]
fn an_image_is_read_and_saved_with_high_bytes_first() {
    for (core, drive, select, tail) in [
        ("dcu4", "dd29", "0o1000", "run 200us"),
        ("dcu5", "dd49", "0o12524", ""),
        ("dcu5", "dd39", "0o10000", ""),
    ] {
        let scratch = Scratch::new();
        scratch.write("in.img", [0x12, 0x34, 0x56, 0x78].repeat(1024));
        let script = format!(
            "fn 3 7\nfn 3 1 {select}\nirq 1ms == 3\nfn 3 2\nirq 2ms\nflags 3 == 1\npeek 1 == 0x5678
            poke 1 0xABCD\nfn 3 0o14\nfn 3 3 2\nirq 3ms\nflags 3 == 1\n{tail}
            cylinder 3 == 0\nsave 3 out.img 0-0"
        );
        run_script(
            &scratch,
            core,
            &script,
            &format!("--drive 3={drive}:in.img"),
        )
        .expect(0);
        let image = std::fs::read(scratch.path("out.img")).unwrap();
        assert_eq!(image[2 * 4096..][..6], [0x12, 0x34, 0xAB, 0xCD, 0x12, 0x34]);
    }
}

#[test]
fn fn_gives_the_accumulator_and_returns_while_the_quickest_function_is_busy() {
    for (core, quickest) in [("dcu4", "1 0o5000"), ("dcu5", "0o17")] {
        let script = format!(
            "fn 2 0o14 0o1234 == 0o1234\nfn 2 0o10 0o777 == 0o1234\nfn 2 7 == 0\nfn 1 7
            fn 2 {quickest}\nflags 2 == 2\nirq 1us == 2\nfn 1 {quickest}\nrun 1us\nirq 0ns == 1
            fn 1 0\nirq 0ns == 2\nfn 2 6\nirq 1us"
        );
        let ran = run_script(&Scratch::new(), core, &script, "").expect(1);
        assert_eq!(
            ran.stderr,
            "error: a.script:14: no interrupt came within 1µs\n"
        );
    }
}

#[test]
fn what_does_not_fit_an_iop_is_refused() {
    let scratch = Scratch::new();
    for (core, script, more, cause) in [
        ("dcu4", "fn 4 0", "", "CHANNEL `4` is out of range"),
        ("dcu4", "fn 0 17", "", "the most is 15"),
        ("dcu5", "fn 0 1 0x10000", "", "A `0x10000` is out of range"),
        ("dcu5", "fn 0", "", "write `fn CHANNEL FUNCTION [A]`"),
        ("dcu4", "poke 0xFFFF 1 2", "", "0xFFFF"),
        (
            "dcu4",
            "cylinder 1",
            "--drive 0=dd29",
            "unit 1 has no drive",
        ),
        ("dcu4", "flags 0", "--drive 0=dd49", "its drives are dd29"),
        ("dcu5", "flags 0", "--drive 0=dd29", "its drives are dd"),
        ("dd49", "flags 0", "", "headstack run dcu5"),
    ] {
        run_script(&scratch, core, script, more).expect_refusal(cause);
    }
    scratch
        .run("board build ulx3s dcu4 -o out")
        .expect_refusal("dcu4 has no board");
}

#[test]
fn regress_dcu5_takes_in_its_drives_and_a_plain_regress_has_each_core_once() {
    let cray_cores = |arguments: &str| -> Vec<String> {
        let ran = Scratch::new()
            .run(&format!("{arguments} --list --json"))
            .expect(0);
        let cores = ran.json()[0]["cores"].as_array().unwrap().clone();
        let names = cores
            .iter()
            .filter(|it| it["variant"].as_array().is_none_or(Vec::is_empty))
            .map(|it| it["core"].as_str().unwrap().to_owned());
        names
            .filter(|name| name.starts_with("dcu") || name.starts_with("dd"))
            .collect()
    };
    assert_eq!(cray_cores("regress dcu5"), ["dcu5", "dd49", "dd39"]);
    assert_eq!(cray_cores("regress dd39"), ["dd39"]);
    assert_eq!(cray_cores("regress"), ["dcu4", "dcu5", "dd49", "dd39"]);
}
