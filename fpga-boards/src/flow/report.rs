//! What a build used and how fast it runs, from nextpnr's own report.

use std::collections::BTreeMap;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

/// The format of `report.json`.
pub(super) const VERSION: u32 = 1;

/// The contents of `report.json`.
#[derive(Clone, Debug, Serialize)]
pub struct Report {
    pub version: u32,
    pub board: &'static str,
    pub fpga: &'static str,
    pub core: &'static str,
    pub settings: BTreeMap<&'static str, String>,
    /// Each tool's version.
    pub tools: BTreeMap<&'static str, String>,
    #[serde(flatten)]
    pub figures: Figures,
}

/// The measurements of the whole design: core, memory and link.
#[derive(Clone, Debug, Serialize)]
pub struct Figures {
    /// LUT4s, including those used for carries and as RAM; on an iCE40, logic cells.
    pub luts: u64,
    pub ffs: u64,
    pub brams: u64,
    pub clocks: Vec<Clock>,
    pub timing_met: bool,
}

/// One clock's timing, after routing.
#[derive(Clone, Debug, Serialize)]
pub struct Clock {
    pub name: &'static str,
    pub needed_mhz: f64,
    pub reached_mhz: f64,
    /// The cells at the two ends of its slowest path.
    pub critical_path: Option<[String; 2]>,
}

impl Clock {
    pub fn is_met(&self) -> bool {
        self.reached_mhz >= self.needed_mhz
    }
}

#[derive(Deserialize)]
struct Nextpnr {
    utilization: BTreeMap<String, Usage>,
    fmax: BTreeMap<String, Speed>,
    critical_paths: Vec<CriticalPath>,
}

#[derive(Deserialize)]
struct Usage {
    used: u64,
}

#[derive(Deserialize)]
struct Speed {
    achieved: f64,
}

#[derive(Deserialize)]
struct CriticalPath {
    from: String,
    to: String,
    path: Vec<Hop>,
}

#[derive(Deserialize)]
struct Hop {
    to: End,
}

#[derive(Deserialize)]
struct End {
    cell: String,
}

#[derive(Deserialize)]
struct YosysStat {
    design: CellCounts,
}

#[derive(Deserialize)]
struct CellCounts {
    num_cells_by_type: BTreeMap<String, u64>,
}

impl Nextpnr {
    fn used(&self, cell: &str) -> Result<u64, String> {
        let usage = self.utilization.get(cell).map(|usage| usage.used);
        usage.ok_or_else(|| format!("it does not count {cell}"))
    }
}

fn parse<T: DeserializeOwned>(json: &[u8]) -> Result<T, String> {
    serde_json::from_slice(json).map_err(|it| it.to_string())
}

/// From Yosys's count, the cells whose type begins with each of those.
pub(super) fn cells<const N: usize>(json: &[u8], kinds: [&str; N]) -> Result<[u64; N], String> {
    let cells = parse::<YosysStat>(json)?.design.num_cells_by_type;
    Ok(kinds.map(|kind| {
        let alike = cells.iter().filter(|cell| cell.0.starts_with(kind));
        alike.map(|cell| cell.1).sum()
    }))
}

/// From nextpnr's report, the speed of the clock on that net.
pub(super) fn reached_mhz(json: &[u8], net: &str) -> Result<f64, String> {
    let speed = parse::<Nextpnr>(json)?.fmax.remove(net);
    Ok(speed
        .ok_or(format!("it has no timing for `{net}`"))?
        .achieved)
}

impl Figures {
    pub(super) fn of_ecp5(json: &[u8], clocks: &[(&'static str, u64)]) -> Result<Self, String> {
        let report: Nextpnr = parse(json)?;
        let [luts, ffs, brams] = ["TRELLIS_COMB", "TRELLIS_FF", "DP16KD"].map(|it| report.used(it));
        Self::judge(report, [luts?, ffs?, brams?], clocks)
    }

    /// `cells` is Yosys's count.
    pub(super) fn of_ice40(
        json: &[u8],
        cells: &[u8],
        clocks: &[(&'static str, u64)],
    ) -> Result<Self, String> {
        let report: Nextpnr = parse(json)?;
        let [ffs] = self::cells(cells, ["SB_DFF"])?;
        let [luts, brams] = ["ICESTORM_LC", "ICESTORM_RAM"].map(|it| report.used(it));
        Self::judge(report, [luts?, ffs, brams?], clocks)
    }

    /// Judges each of `clocks`, a name and the frequency needed. All must be there, and no other.
    fn judge(
        mut report: Nextpnr,
        [luts, ffs, brams]: [u64; 3],
        clocks: &[(&'static str, u64)],
    ) -> Result<Self, String> {
        let mut judged = Vec::new();
        for &(name, needed_hz) in clocks {
            // nextpnr decorates a net's name, as in `$glbnet$nrz_clock$TRELLIS_IO_IN` or `clock_$glb_clk`.
            let is_it = |net: &String, _: &mut Speed| {
                net.split('$')
                    .any(|part| part.trim_end_matches('_') == name)
            };
            let found = report.fmax.extract_if(.., is_it).next();
            let (net, speed) = found.ok_or_else(|| format!("it has no timing for `{name}`"))?;
            let mut paths = report.critical_paths.iter();
            let path = paths.find(|it| it.from.ends_with(&net) && it.to.ends_with(&net));
            let ends = path.and_then(|it| Some([it.path.first()?, it.path.last()?]));
            judged.push(Clock {
                name,
                needed_mhz: needed_hz as f64 / 1e6,
                reached_mhz: (speed.achieved * 100.0).floor() / 100.0,
                critical_path: ends.map(|ends| ends.map(|hop| hop.to.cell.clone())),
            });
        }
        if let Some(net) = report.fmax.keys().next() {
            return Err(format!("it has a clock, `{net}`, with no stated frequency"));
        }
        Ok(Self {
            luts,
            ffs,
            brams,
            timing_met: judged.iter().all(Clock::is_met),
            clocks: judged,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const NEXTPNR: &[u8] = br#"{
        "utilization": {"TRELLIS_COMB": {"used": 9}, "TRELLIS_FF": {"used": 5}, "DP16KD": {"used": 1}},
        "fmax": {
            "$glbnet$clock": {"achieved": 60.0},
            "$glbnet$nrz_clock$TRELLIS_IO_IN": {"achieved": 9.999}
        },
        "critical_paths": []
    }"#;

    #[test]
    fn a_slow_drive_clock_fails_timing() {
        let met = |nrz_hz| {
            let clocks = [("clock", 51_000_000), ("nrz_clock", nrz_hz)];
            Figures::of_ecp5(NEXTPNR, &clocks).unwrap().timing_met
        };
        assert!(met(9_000_000));
        assert!(!met(10_000_000));
    }

    #[test]
    fn no_clock_escapes_judgement() {
        let refusal = |clocks| Figures::of_ecp5(NEXTPNR, clocks).unwrap_err();
        assert!(refusal(&[("clock", 1)]).contains("no stated frequency"));
        assert!(refusal(&[("servo", 1)]).contains("no timing for `servo`"));
    }
}
