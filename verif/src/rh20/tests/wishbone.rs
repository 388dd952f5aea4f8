//! What only the core on Wishbone has.

use headstack_spec::rh20::Settings;

use super::lab::{DONE, LOAD, Lab, STOP, assert_octal, micros, register};
use crate::bench::time::picos;
use crate::plan::{Plan, Verdict, requirements};
use crate::rh20::Setup;
use crate::rh20::model::{Rh20Bridge, Rh20Model};
use crate::wishbone::Access;
use crate::wishbone::tests::wild_cycles;

/// They look at ACKN and XFER, or use RESET, DATA DISABLE or PI SERVED, none of which is here.
pub const NATIVE_ONLY: &[&str] = &[
    "ebus::each_slot_answers_its_own_device_code_alone",
    "ebus::xfer_comes_in_each_commands_time_state",
    "ebus::registers_that_cannot_be_written_or_read_do_nothing",
    "ebus::data_disable_silences_the_data_lines",
    "ebus::a_clear_or_ebus_reset_zeroes_everything_and_sends_init",
    "ebus::done_attention_and_rae_interrupt_until_dismissed",
    "ebus::an_interrupt_is_served_on_its_level_by_its_slot",
    "control_bus::a_cycle_deskews_before_dem_and_after_tra",
    "control_bus::a_tra_that_never_falls_is_a_time_out",
    "errors::a_clear_in_mid_transfer_needs_a_reset_of_the_channel",
    "hostile::rare_mishaps_keep_lock_step",
    "hostile::constant_mishaps_keep_lock_step",
];

pub fn plan() -> Plan<Settings> {
    requirements! {
        "the Wishbone page", "Register 2 is PI ADR IN": the_vector_is_read_at_any_level_while_it_interrupts;
        "the Wishbone page", "Every cycle is acknowledged": a_command_without_xfer_is_acknowledged_in_the_end;
        "the Wishbone page", "A cycle that is given up costs the next nothing": a_command_after_one_given_up_acts;
        "the Wishbone page", "Every output is determined at every clock, whatever the bus does":
            wild_cycles_keep_lock_step;
    }
}

fn the_vector_is_read_at_any_level_while_it_interrupts(setup: &Setup) -> Verdict {
    let mut lab = Lab::new(setup)?;
    lab.datao(register(0o74, 0) | LOAD | 0o654)?;
    for level in 1..8 {
        lab.cono_only(STOP | level)?;
        lab.run(micros(1))?;
        assert_eq!(lab.lines().to_ebox.pi, 1 << (level - 1));
        assert_eq!(lab.register(2, None)?, Some(0o020000_000654));
        lab.cono_only(DONE | level)?;
        assert_eq!(
            (lab.register(2, None)?, lab.lines().to_ebox.pi),
            (Some(0), 0)
        );
    }
    Ok(())
}

fn a_command_without_xfer_is_acknowledged_in_the_end(setup: &Setup) -> Verdict {
    let mut lab = Lab::new(setup)?;
    let Settings {
        timeout_ns,
        deskew_ns,
        ..
    } = setup.settings;
    let (before, began) = (lab.coni()?, lab.now());
    lab.datao(register(0o47, 0) | LOAD)?;
    let waited = lab.now() - began - 4000 * (timeout_ns + deskew_ns);
    assert!((picos(micros(1))..picos(micros(2))).contains(&waited));
    for (number, written) in [(2, Some(u64::MAX)), (3, Some(u64::MAX)), (3, None)] {
        lab.register(number, written)?;
    }
    assert_octal!(lab.coni()?, before);
    Ok(())
}

fn a_command_after_one_given_up_acts(setup: &Setup) -> Verdict {
    let mut lab = Lab::new(setup)?;
    for level in 1..8 {
        let slow = Access {
            register: 1,
            written: Some(register(0o05, 0) | LOAD),
        };
        lab.wishbone().ok_or("no Wishbone")?.start(slow);
        lab.run_clocks(level + 1)?;
        lab.wishbone().ok_or("no Wishbone")?.give_up();
        lab.run_clocks(1)?;
        lab.cono_only(level)?;
        assert_eq!(lab.coni()? & 7, level);
    }
    Ok(())
}

fn wild_cycles_keep_lock_step(setup: &Setup) -> Verdict {
    let settings = &setup.settings;
    wild_cycles(
        setup,
        (Rh20Model::new(settings), Rh20Bridge::new(settings)),
        settings.clock_hz,
        |pins, reset| (pins.reset, pins.slot) = (reset, 5),
        |bus| match (bus.wbs_adr_i & 3, bus.wbs_dat_i >> 60) {
            // Mostly no clear, and commands for the channel.
            (0, 1..) => bus.wbs_dat_i &= !0o2000,
            (1, 4..) => bus.wbs_dat_i = bus.wbs_dat_i & 0o003777_777777 | register(0o71, 0) | LOAD,
            _ => {}
        },
    )
}
