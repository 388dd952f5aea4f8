//! The proofs and the check of crossings, each shown a core with a fault in it.

use headstack_evidence::crossings::survey;
use headstack_evidence::formal::{Finding, Job, PROOFS};
use headstack_rtl_gen::{DEFAULT_PREFIX, Design, generate};
use headstack_spec::cores::Core;
use headstack_toolchain::{Source, Toolchain};

fn dandelion_with(from: &str, to: &str) -> Design {
    let core = Core::parse("dandelion", &[]).unwrap();
    let mut design = generate(&core, DEFAULT_PREFIX).unwrap();
    assert!(design.verilog.contains(from), "{from}");
    design.verilog = design.verilog.replace(from, to);
    design
}

fn toolchain() -> Toolchain {
    Toolchain::new(Source::Pinned).unwrap()
}

#[test]
fn a_guard_that_ignores_the_switch_fails_its_proof() {
    let design = dandelion_with(".write_protect(protect_level)", ".write_protect(1'b0)");
    let proof = PROOFS
        .iter()
        .find(|proof| proof.properties == "dandelion_write_gate");
    let folder = tempfile::tempdir().unwrap();
    let job = Job::write(proof.unwrap(), &design, folder.path()).unwrap();
    let expected = Finding::Fails("needs_a_fit_drive".into());
    assert_eq!(job.prove(&toolchain()).unwrap(), expected);
}

#[test]
fn a_pin_that_skips_its_synchronizer_is_named() {
    let design = dandelion_with(
        ".write_protect(protect_level)",
        ".write_protect(write_protect)",
    );
    let offences = survey(&toolchain(), "dandelion", &design).unwrap().offences;
    let is_expected = |offence: &String| {
        offence.starts_with("`write_protect` reaches")
            && offence.ends_with("without a synchronizer")
    };
    assert!(
        !offences.is_empty() && offences.iter().all(is_expected),
        "{offences:?}"
    );
}

#[test]
fn a_synchronizer_of_one_stage_is_named() {
    let design = dandelion_with("assign level = settled;", "assign level = unsettled;");
    let offences = survey(&toolchain(), "dandelion", &design).unwrap().offences;
    assert!(
        offences
            .iter()
            .any(|it| it.ends_with("before it has settled")),
        "{offences:?}"
    );
}
