//! The seeded sample of each part, and the page that one of them generates.

use std::fs;
use std::path::Path;

use headstack_evidence::{PARTS, Report, Scope};

fn sample(name: &str) -> Report {
    let part = PARTS.iter().find(|part| part.name == name).unwrap();
    let out = tempfile::tempdir().unwrap();
    let report = (part.run)(&Scope::sample(out.path()).unwrap()).unwrap();
    assert!(report.passed, "{}", report.markdown);
    report
}

macro_rules! samples {
    ($($part:ident,)*) => {
        $(#[test]
        fn $part() {
            sample(stringify!($part));
        })*

        #[test]
        fn every_part_has_a_sample() {
            for part in PARTS {
                assert!([$(stringify!($part)),*].contains(&part.name), "{}", part.name);
            }
        }
    };
}

samples! {
    requirements,
    fuzz,
    netlist,
    crossings,
    sweeps,
    formal,
    faults,
    coverage,
    mutation,
}

#[test]
fn the_page_of_requirements_is_fresh() {
    const HEAD: &str = "<!-- Generated from the test plans in verif/; do not edit. -->\n\
        # Requirements\n\n\
        Each core's test plan: where its manual or its page asks for something, and the tests that show it.\n\
        `headstack regress CORE --filter TEST` runs one.\n\n";
    let fresh = format!("{HEAD}{}", sample("requirements").markdown);
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../docs/requirements.md");
    if std::env::var_os("HEADSTACK_BLESS").is_some() {
        fs::write(&path, &fresh).unwrap();
    }
    let committed = fs::read_to_string(&path).unwrap_or_default();
    assert!(
        committed.lines().eq(fresh.lines()),
        "docs/requirements.md is stale; run \
         `HEADSTACK_BLESS=1 cargo test --release -p headstack-evidence --test samples fresh`"
    );
}
