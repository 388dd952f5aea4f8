//! What every controller's plan gains on Wishbone.

use headstack_spec::ports::{Pins, Ports};
use headstack_spec::wishbone::FromBus;
use rand::Rng;

use super::model::{Bridge, Bridged, OwnInputs, is_strobed};
use super::monitor::Monitor;
use crate::bench::{Bench, Setup};
use crate::plan::Verdict;

const CLOCKS: u32 = 400_000;

/// Drives the bus at random, with no drives: cycles that are given up, and replies to nothing.
///
/// `steer` may make a write more likely to set the core going, and `hold_reset` sets that pin.
pub fn wild_cycles<B: Bridge, S>(
    setup: &Setup<S>,
    (model, bridge): (B::Model, B),
    clock_hz: u64,
    hold_reset: fn(&mut OwnInputs<B>, bool),
    steer: fn(&mut FromBus),
) -> Verdict {
    let mut bench = Bench::new(setup, Bridged::new(model, bridge), clock_hz)?;
    let (mut rng, mut monitor) = (setup.rng(), Monitor::default());
    let (mut acknowledged, mut given_up, mut transfers) = (0, 0, 0);
    for clock in 0..CLOCKS {
        let reset = clock % (CLOCKS / 8) < 100;
        hold_reset(&mut bench.inputs.own, reset);
        let (held, shown) = (bench.inputs.bus, bench.outputs().bus);
        let mut pins = FromBus::unpack(&rng.random());
        (pins.wbm_ack_i, pins.wbm_err_i) = match rng.random_range(0..200) {
            0 => (false, true),
            draw => (draw < 60, false),
        };
        steer(&mut pins);
        if rng.random_ratio(19, 20) {
            (pins.wbs_cyc_i, pins.wbs_stb_i) = (held.wbs_cyc_i, held.wbs_stb_i);
        }
        bench.inputs.bus = pins;
        acknowledged += u32::from(shown.wbs_ack_o && is_strobed(&pins));
        given_up += u32::from(is_strobed(&held) && !is_strobed(&pins));
        transfers += u32::from(shown.wbm_stb_o && pins.wbm_ack_i);
        bench.clock()?;
        monitor.clock(bench.now(), reset, &pins, &bench.outputs().bus)?;
    }
    let counts = [acknowledged, given_up, transfers];
    let core = B::Ports::CORE;
    assert!(counts.iter().all(|&it| it >= 5), "{core} idled: {counts:?}");
    Ok(())
}
