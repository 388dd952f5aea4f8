//! A regression of one's own: a requirement and its test, on the Dandelion's RTL and model in lock-step.
//!
//! ```sh
//! cargo run --release --example own_regression
//! ```

use std::error::Error;

use headstack_host::dandelion::Driver;
use headstack_media::{Address, Medium};
use headstack_rtl_gen::{DEFAULT_PREFIX, generate};
use headstack_spec::cores::Core;
use headstack_spec::dandelion::Settings;
use headstack_spec::drives::SA1004;
use headstack_toolchain::{self as toolchain, Toolchain};
use headstack_verif::Subject;
use headstack_verif::bench::Engine;
use headstack_verif::dandelion::{Rig, Setup};
use headstack_verif::drives::shugart::ShugartDrive;
use headstack_verif::plan::{DEFAULT_LIMIT, Plan, Requirement, Runner, Test, Verdict};
use headstack_verif::verilator::{Compiler, Source};

fn a_flawed_sector_is_refused_until_it_is_written_again(setup: &Setup) -> Verdict {
    let drive = ShugartDrive::new(Medium::formatted(SA1004), setup.seed);
    let mut rig = Rig::new(setup, Some(drive))?;
    let mut driver = Driver::new(&mut rig, &setup.settings, SA1004)?;
    let at = Address::new(0, 2, 5);
    let sector = driver.read(at, 1)?;

    driver.bus().drive().flaw(at, 100, &[true])?;
    let refusal = driver.read(at, 1).err().ok_or("the flaw went unseen")?;
    assert!(refusal.to_string().contains("CRC error"), "{refusal}");

    driver.write(at, &sector)?;
    assert_eq!(driver.read(at, 1)?, sector);
    Ok(())
}

fn main() -> Result<(), Box<dyn Error>> {
    const NAME: &str = "a_flawed_sector_is_refused_until_it_is_written_again";
    let plan = Plan {
        requirements: vec![Requirement {
            section: "our own",
            text: "One wrong bit is never read as good data",
            tests: &[NAME],
        }],
        tests: vec![Test {
            name: NAME,
            limit: DEFAULT_LIMIT,
            run: a_flawed_sector_is_refused_until_it_is_written_again,
        }],
    };

    let settings = Settings::default();
    // `Source::read` would take Verilog that you have edited.
    let source = Source {
        name: "the dandelion core".into(),
        text: generate(&Core::Dandelion(settings), DEFAULT_PREFIX)?.verilog,
    };
    let toolchain = Toolchain::new(toolchain::Source::Pinned)?;
    let compiler = Compiler {
        toolchain: &toolchain,
        trace: false,
    };
    let runner = Runner {
        engine: Engine::Cosim(settings.compile(compiler, &source)?),
        seed: 1,
        wave: None,
        fail_fast: false,
    };
    for outcome in runner.run(&plan.bind(settings), |_| {}) {
        if let Some(why) = outcome.failure {
            return Err(format!("{}: {why}", outcome.name).into());
        }
        println!("ok {}: {} clocks", outcome.name, outcome.tally.clocks);
    }
    Ok(())
}

#[test]
fn the_regression_passes() {
    main().unwrap();
}
