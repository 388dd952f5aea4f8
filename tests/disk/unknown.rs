//! `disk analyze`, and `convert` and `read` with what it finds.

use headstack_media::capture::pack;
use headstack_media::{Medium, Track};
use headstack_spec::drives;
use serde_json::{Value, json};

use super::*;

/// Nine sectors and a spare, at an M2322's bit rate.
const SMALL_SMD: &str =
    "like = 'm2322'\ncylinders = 2\nheads = 2\nsectors = 9\nrpm = 11870\ntrack_bytes = 6210\n";

fn data_summary(found: &Value) -> Value {
    let data = &found["data"];
    json!([
        found["sectors"],
        data["bytes"],
        data["check_bits"],
        data["polynomial"]
    ])
}

/// Writes `0.bits` and so on: the first tracks of a drive with that image.
fn write_bits(scratch: &Scratch, model: &str, image: &[u8], heads: u8) {
    scratch.write("in.img", image);
    let medium = Medium::open(drives::find(model).unwrap(), &scratch.path("in.img")).unwrap();
    for head in 0..heads {
        let Ok(Track::Nrz(track)) = medium.track(0, head) else {
            panic!("it has no NRZ bits");
        };
        let bits: Vec<bool> = (0..track.cells()).map(|cell| track.bit(cell)).collect();
        scratch.write(&format!("{head}.bits"), pack(&bits));
    }
}

/// The pack is written with `secret`, which no later command is told.
fn capture_analyze_and_image(secret: &str, expected: Value) {
    let scratch = Scratch::new();
    let image = pattern(512 * 36);
    scratch.write("small.toml", SMALL_SMD);
    scratch.write("secret.toml", secret);
    scratch.write("in.img", &image);
    let mut sim = Sim::start(scratch, "xy751 --drive 0=small.toml --setup -");
    for verb in ["format", "write in.img"] {
        sim.disk(&format!(
            "{verb} --drive small.toml --format secret.toml --yes"
        ))
        .expect(0);
    }
    std::fs::remove_file(sim.scratch.path("secret.toml")).unwrap();
    sim.disk("capture --drive small.toml --revolutions 2 pack.raw")
        .expect(0);
    // The core has forgotten the codes.
    sim.disk("read --drive small.toml --cylinders 0 --heads 0 --retries 0 none.img")
        .expect(1);

    let found = sim
        .scratch
        .run("disk analyze pack.raw -o found.toml --json")
        .expect(0)
        .json()
        .remove(0);
    assert_eq!(
        json!([
            data_summary(&found),
            found["header"]["sync"],
            found["data"]["sync"]
        ]),
        expected,
        "{found}"
    );
    assert_eq!(
        (&found["spares"], &found["bit_order"]),
        (&json!(1), &json!("lsb-first"))
    );
    sim.scratch
        .run("disk convert pack.raw converted.img --format found.toml")
        .expect(0);
    assert!(sim.file("converted.img") == image);
    sim.disk("read --drive small.toml --format found.toml read.img")
        .expect(0);
    assert!(sim.file("read.img") == image);
    assert_eq!(sim.file("converted.img.map"), sim.file("read.img.map"));
    sim.stop();
}

#[test]
fn a_pack_with_a_secret_48_bit_code_is_captured_analysed_and_imaged() {
    let secret = "polynomial = 0x181814503011\npreset = 0x123456789ABC\nheader_sync = 0xB4\ndata_sync = 0x6C";
    capture_analyze_and_image(
        secret,
        json!([[9, 512, 48, "0x181814503011"], "0xB4", "0x6C"]),
    );
}

#[test]
fn bits_files_give_a_format_a_drawing_and_a_map_of_the_damage() {
    let (scratch, image) = (Scratch::new(), pattern(512 * 67 * 2));
    write_bits(&scratch, "m2333", &image, 2);
    let mut damaged = std::fs::read(scratch.path("0.bits")).unwrap();
    damaged[2 * 600 + 300..][..9]
        .iter_mut()
        .for_each(|byte| *byte = !*byte);
    damaged[5 * 600 + 300] ^= 0x5A;
    scratch.write("0.bits", damaged);
    let text = scratch
        .run("disk analyze 0.bits 1.bits -o f.toml --png t.png")
        .expect(0)
        .stdout;
    for line in [
        "67 sectors a track, from 0, and 1 spare; one every 4800 bits; lsb-first",
        "header  gap of 216 bits, sync 0x19, 4 bytes, recorded twice",
        "data    gap of 164 bits, sync 0x19, 512 bytes, 48 check bits: polynomial 0x000028200005",
        "133 sectors are good (1 by a vote or a correction) and 1 bad",
        " 0 H===============H===============HXXXXXXXXXXXXXXXH=",
    ] {
        assert!(text.contains(line), "no `{line}` in\n{text}");
    }
    assert!(
        std::fs::read(scratch.path("t.png"))
            .unwrap()
            .starts_with(b"\x89PNG")
    );

    let convert = "disk convert 0.bits out.img --format f.toml --json";
    let report = scratch.run(convert).expect(1).json().remove(0);
    assert_eq!(
        (
            &report["errors"][0]["lba"],
            &report["corrections"][0]["lba"]
        ),
        (&json!(2), &json!(5))
    );
    assert!(std::fs::read(scratch.path("out.img")).unwrap()[3 * 512..] == image[3 * 512..67 * 512]);
    let map = std::fs::read_to_string(scratch.path("out.img.map")).unwrap();
    assert!(
        map.contains("0x00000400  0x00000200  -\n0x00000600  0x00008000  +"),
        "{map}"
    );
    scratch
        .run(convert)
        .expect_refusal("exists; choose another name");
    scratch.run(&format!("{convert} --yes")).expect(1);
}

#[test]
fn xerox_flux_gives_its_three_fields_and_the_751_is_refused_with_the_reason() {
    let scratch = Scratch::new();
    let labels: Vec<u8> = pattern(24 * 64 * 7).into_iter().step_by(7).collect();
    scratch.write("small.toml", "like = 'sa1004'\ncylinders = 2\nheads = 2\n");
    scratch.write("a.img", pattern(512 * 64));
    scratch.write("a.img.metadata", &labels);
    let run = |command: &str| scratch.run(&format!("disk {command} --drive small.toml"));
    for flux in ["a.tr", "a.emu"] {
        run(&format!("convert a.img {flux}")).expect(0);
        let found = run(&format!("analyze {flux} -o f.toml --yes --json"))
            .expect(0)
            .json()
            .remove(0);
        assert_eq!(data_summary(&found), json!([16, 512, 16, "0x8005"]));
        assert_eq!(
            json!([
                found["header"]["sync"],
                found["label"]["bytes"],
                found["data"]["preset"]
            ]),
            json!(["0xA141", 24, "0xFFFF"])
        );
        run(&format!("convert {flux} b.img --format f.toml --yes")).expect(0);
        assert!(std::fs::read(scratch.path("b.img")).unwrap() == pattern(512 * 64));
        assert!(std::fs::read(scratch.path("b.img.metadata")).unwrap() == labels);
    }
    run("read --port none --format f.toml c.img")
        .expect_refusal("the 751 cannot do this format: it has a label");
}

#[test]
fn noise_has_no_format_and_bad_input_is_refused() {
    let scratch = Scratch::new();
    let step = |state: &u64| {
        Some(
            state
                .wrapping_mul(6_364_136_223_846_793_005)
                .wrapping_add(1),
        )
    };
    let noise = std::iter::successors(Some(1), step).map(|state| (state >> 56) as u8);
    scratch.write("noise.bits", noise.take(40_960).collect::<Vec<u8>>());
    let ran = scratch.run("disk analyze noise.bits -o f.toml").expect(1);
    assert!(ran.stdout.contains("no format found") && !scratch.path("f.toml").exists());

    scratch.write("empty.bits", "");
    scratch.write("notes.txt", "notes");
    scratch.write("751.toml", "check_bits = 32");
    scratch.write("typo.toml", "sectors = 3\npitch_bit = 4800");
    scratch.write("short.toml", "sectors = 3\npitch_bits = 4800");
    for (command, cause) in [
        ("analyze empty.bits", "it has 0 bytes"),
        ("analyze notes.txt", "it is no capture"),
        ("analyze gone.cap", "gone.cap: No such file"),
        ("analyze noise.bits -o notes.txt", "must end in .toml"),
        ("analyze noise.bits -o 751.toml", "751.toml exists"),
        ("convert noise.bits a.img", "give --format"),
        (
            "convert noise.bits a.img --format 751.toml",
            "only settings for the 751",
        ),
        ("convert noise.bits a.img --format typo.toml", "typo.toml:2"),
        (
            "convert noise.bits a.img --format short.toml",
            "data_sync_bits: it is missing",
        ),
    ] {
        scratch
            .run(&format!("disk {command}"))
            .expect_refusal(cause);
    }
}
