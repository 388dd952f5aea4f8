//! Every core's Verilog, and the primitives' fitness for synthesis.

use headstack_hdl::prelude::*;
use headstack_rtl_gen::{DEFAULT_PREFIX, generate, generate_block};
use headstack_spec::cores::Core;

use crate::tools::{assert_clean, lint, yosys};

#[test]
fn every_core_passes_lint_with_no_latch() {
    for core in Core::on_every_bus() {
        assert_clean(&generate(&core, DEFAULT_PREFIX).unwrap());
    }
}

#[test]
fn the_ends_of_the_dandelions_settings_pass_lint() {
    for settings in [
        ["clock_hz=50820000", "precomp_ns=0", "io_page=0"],
        ["clock_hz=87000000", "precomp_ns=40", "precomp_when=always"],
    ] {
        let core = Core::parse("dandelion", &settings.map(String::from)).unwrap();
        lint(&generate(&core, DEFAULT_PREFIX).unwrap().verilog);
    }
}

#[test]
fn the_ends_of_the_fire_cores_settings_pass_lint() {
    for settings in [["loadable=0", "channels=1"], ["span=0", "channels=8"]] {
        let core = Core::parse("fire", &settings.map(String::from)).unwrap();
        lint(&generate(&core, DEFAULT_PREFIX).unwrap().verilog);
    }
}

#[test]
fn the_ends_of_the_other_cores_settings_pass_lint() {
    for (core, settings) in [
        (
            "rh20",
            "channel=none clock_hz=25000000 deskew_ns=100 init_ns=200",
        ),
        ("rh20", "clock_hz=100000000 timeout_ns=5000 init_ns=2500"),
        ("dcu4", "clock_hz=100000000"),
        ("dd49", "clock_hz=100000000 sync=0xff"),
    ] {
        let settings: Vec<String> = settings.split(' ').map(String::from).collect();
        let core = Core::parse(core, &settings).unwrap();
        lint(&generate(&core, DEFAULT_PREFIX).unwrap().verilog);
    }
}

#[test]
fn every_core_generates_the_same_text_twice() {
    for core in Core::all() {
        let [first, second] = [(); 2].map(|()| generate(&core, DEFAULT_PREFIX).unwrap());
        assert!(first == second);
    }
}

#[test]
fn every_core_under_two_prefixes_loads_in_one_design() {
    let mut verilog = String::new();
    let mut instances = String::new();
    for core in Core::on_every_bus() {
        let prefixes = match core.bus() {
            "wishbone" => &["middle"][..],
            _ => &["left", "right_"],
        };
        for prefix in prefixes {
            let design = generate(&core, prefix).unwrap();
            let (top, template) = (&design.top, design.instantiation());
            verilog += &format!(
                "{}module uses_{top};\n{template}endmodule\n",
                design.verilog
            );
            instances += &format!("uses_{top} {top} ();\n");
        }
    }
    assert!(verilog.contains("module left_dandelion (") && !verilog.contains("headstack_"));
    verilog += &format!("module both;\n{instances}endmodule\n");
    yosys(&verilog, "hierarchy -check -top both");
}

#[test]
fn a_prefix_must_make_an_identifier() {
    for (prefix, cause) in [
        ("9lives", "must start with"),
        ("a b", "only ASCII letters"),
        ("a$", "only ASCII letters"),
        ("café", "only ASCII letters"),
        ("a__", "`__`"),
        (&"a".repeat(60), "longer than 64"),
    ] {
        let message = generate(&Core::all()[0], prefix).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}

#[derive(LogicBlock)]
struct Memories {
    clock: Signal<In, Clock>,
    write: Signal<In, Bit>,
    address: Signal<In, Bits<9>>,
    word: Signal<Out, Bits<8>>,
    ram: Ram<8, 9>,
    rom: Rom<8, 9>,
}

impl Logic for Memories {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, ram, rom);
        self.rom.address.next = self.address.val();
        self.ram.write_enable.next = self.write.val();
        self.ram.write_address.next = self.address.val() + 1;
        self.ram.write_data.next = self.rom.data.val();
        self.ram.read_address.next = self.address.val();
        self.word.next = self.ram.read_data.val();
    }
}

#[test]
fn ram_and_rom_become_block_ram_on_both_families() {
    let squares: Vec<u64> = (0..512).map(|root| root * root % 251).collect();
    let block = Memories {
        clock: Signal::default(),
        write: Signal::default(),
        address: Signal::default(),
        word: Signal::default(),
        ram: Ram::default(),
        rom: Rom::new(&squares),
    };
    let sources = [("cores.rs", include_str!("cores.rs"))];
    let verilog = generate_block(&block, "top", &[], &sources)
        .unwrap()
        .verilog;
    yosys(
        &verilog,
        "synth_ice40; select -assert-count 2 t:SB_RAM40_4K",
    );
    yosys(&verilog, "synth_ecp5; select -assert-count 2 t:DP16KD");
}
