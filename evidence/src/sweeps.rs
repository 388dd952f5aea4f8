//! Sweeps of a drive's bit rate against the core's clock, of the phase between them, and of the
//! cable's delay.

use headstack_spec::cores::Core;
use headstack_verif::bench::{Engine, Setup};
use headstack_verif::subject;
use headstack_verif::trial::{self, Conditions};

use crate::{Report, Result, Scope, in_parallel, source, table};

struct Sweep {
    core: &'static str,
    /// Which of the core's usual drives.
    drive: usize,
    /// What is clocked or sampled, and how many of the drive's bits each one takes.
    unit: (&'static str, f64),
    /// The main clocks in each unit: from the fewest that the pages allow to the most.
    ratios: &'static [f64],
    delays_ns: &'static [u64],
}

const DELAYS: &[u64] = &[0, 33, 100, 300];

#[rustfmt::skip]
const SWEEPS: &[Sweep] = &[
    Sweep { core: "dandelion", drive: 0, unit: ("MFM cell", 0.5), ratios: &[5.87, 6.0, 6.03, 6.18], delays_ns: DELAYS },
    Sweep { core: "dandelion", drive: 1, unit: ("NRZ clock", 1.0), ratios: &[5.0, 5.01, 6.0, 7.18, 12.3, 30.0], delays_ns: DELAYS },
    Sweep { core: "xy751", drive: 0, unit: ("servo clock", 1.0), ratios: &[2.5, 2.501, 2.604, 3.0, 3.18, 4.2, 6.46, 7.75], delays_ns: DELAYS },
    // Each half of SCLK needs four clocks and the cable's delay, and the phases are delays too.
    Sweep { core: "rh20", drive: 0, unit: ("SCLK", 18.0), ratios: &[10.0, 8.0, 8.03, 12.0, 16.0], delays_ns: &[0] },
    Sweep { core: "rh20", drive: 0, unit: ("SCLK", 18.0), ratios: &[25.0, 25.03], delays_ns: &[0, 33, 100] },
    Sweep { core: "rh20", drive: 0, unit: ("SCLK", 18.0), ratios: &[61.5, 93.0, 139.5], delays_ns: &[0, 100, 300, 500] },
    Sweep { core: "dcu4", drive: 0, unit: ("bit", 1.0), ratios: &[3.0, 3.01, 4.13, 8.26, 15.0], delays_ns: DELAYS },
    Sweep { core: "dd49", drive: 0, unit: ("bit", 1.0), ratios: &[3.0, 3.01, 3.34, 4.17, 15.0], delays_ns: DELAYS },
    Sweep { core: "dd39", drive: 0, unit: ("bit", 1.0), ratios: &[3.0, 3.01, 5.38, 6.72, 15.0], delays_ns: DELAYS },
];

/// At the first ratio, the drive's edges are also put at this many places within a main clock.
const PHASES: u64 = 8;

impl Sweep {
    /// Each ratio, with a delay in picoseconds.
    fn points(&self, clock_hz: f64) -> Vec<(f64, u64)> {
        let at = |&ratio| self.delays_ns.iter().map(move |ns| (ratio, ns * 1000));
        let step = (1e12 / clock_hz) as u64 / PHASES;
        let phases = (1..PHASES).map(|phase| (self.ratios[0], phase * step));
        phases.chain(self.ratios.iter().flat_map(at)).collect()
    }
}

/// Fails unless a write and two reads go well at every point.
pub fn run(scope: &Scope) -> Result<Report> {
    let (mut rows, mut failures) = (Vec::new(), String::new());
    for sweep in SWEEPS.iter().filter(|sweep| scope.has(sweep.core)) {
        let core = Core::parse(sweep.core, &[])?;
        let library = subject(&core).compile(scope.compiler(), &source(&core)?)?;
        let (clock_hz, (unit, bits)) = (clock_hz(&core)?, sweep.unit);
        let usual = Conditions::usual(&core)[sweep.drive];
        let mut points = sweep.points(clock_hz);
        if scope.sample {
            points = vec![points[(scope.seed % PHASES) as usize]];
        }
        let failed = in_parallel(&points, |&(ratio, delay_ps)| {
            let name = format!(
                "`{}` at {ratio} clocks for each {unit}, {delay_ps} ps late",
                sweep.core
            );
            let setup = Setup::new(Engine::Cosim(library.clone()), scope.seed, &name);
            let conditions = Conditions {
                delay_ps,
                ..usual.at_rate((clock_hz * bits / ratio) as u64)
            };
            let why = trial::round_trip(&core, &setup, &conditions).err()?;
            Some(format!("\n- {name}: {why}"))
        });
        failures.extend(failed.into_iter().flatten());
        rows.push([
            format!("`{}`", sweep.core),
            unit.into(),
            list(sweep.ratios),
            list(sweep.delays_ns),
            points.len().to_string(),
        ]);
    }
    Ok(Report {
        passed: failures.is_empty(),
        markdown: table(
            &["Core", "Unit", "Main clocks in it", "Delay, ns", "Points"],
            rows,
        ) + &failures,
    })
}

fn list(numbers: &[impl ToString]) -> String {
    let each: Vec<String> = numbers.iter().map(ToString::to_string).collect();
    each.join(", ")
}

fn clock_hz(core: &Core) -> Result<f64> {
    let setting = core.settings().into_iter().find(|it| it.key == "clock_hz");
    Ok(setting.ok_or("the core has no `clock_hz`")?.value.parse()?)
}
