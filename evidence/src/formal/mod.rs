//! Unbounded proofs of the generated Verilog, by k-induction in SymbiYosys.
//!
//! A [`Proof`] is an entry in [`PROOFS`] and a file in `properties/`.

mod job;
mod proofs;

use headstack_rtl_gen::{DEFAULT_PREFIX, generate};
use headstack_spec::cores::Core;

use crate::{Report, Result, Scope, table};
pub use job::{Finding, Job};
pub use proofs::{PROOFS, Proof};

/// The proofs that a sample runs; the seed chooses which.
const SAMPLE: usize = 2;

/// Fails unless every assertion is proved and every cover is reached.
pub fn run(scope: &Scope) -> Result<Report> {
    let mut proofs: Vec<&Proof> = PROOFS.iter().filter(|it| scope.has(it.core)).collect();
    if scope.sample && !proofs.is_empty() {
        let first = scope.seed as usize % proofs.len();
        proofs.rotate_left(first);
        let stride = proofs.len().div_ceil(SAMPLE);
        proofs = proofs.into_iter().step_by(stride).collect();
    }
    let (mut rows, mut passed) = (Vec::new(), true);
    for proof in proofs {
        let design = generate(&proof.subject()?, DEFAULT_PREFIX)?;
        let folder = format!("formal/{}-{}", proof.core, proof.properties);
        let job = Job::write(proof, &design, &scope.out.join(folder))?;
        let (proved, covered) = (job.prove(&scope.toolchain)?, job.cover(&scope.toolchain)?);
        passed &= proved.holds() && covered.holds();
        rows.push([
            format!("`{}`", proof.properties),
            format!("`{}`", proof.core),
            proved.to_string(),
            covered.to_string(),
        ]);
    }
    let markdown = table(&["Properties", "Core", "Assertions", "Covers"], rows);
    Ok(Report { passed, markdown })
}

impl Proof {
    /// The core that it is about.
    pub fn subject(&self) -> Result<Core> {
        let settings: Vec<String> = self.settings.iter().map(|&one| one.into()).collect();
        Ok(Core::parse(self.core, &settings)?)
    }
}
