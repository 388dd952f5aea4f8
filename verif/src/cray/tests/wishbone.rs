//! What only the controllers on Wishbone have. They share a bridge, which the DCU-4's echo exercises.

use headstack_spec::cray::{Dcu4Settings, Dcu5Settings};

use super::lab::{Fallible, GOOD, WORKING, micros, random_parcels};
use crate::bench::Setup;
use crate::cray::dcu4::Dcu4System;
use crate::cray::model::{CrayBridge, Dcu4Model, Dcu5Model};
use crate::cray::rig::Rig;
use crate::plan::{Plan, Verdict, requirements};
use crate::wishbone::tests::wild_cycles;

/// It times a function to the clock from the IOP's strobe.
pub const DCU4_NATIVE_ONLY: &[&str] = &["format::the_sector_number_follows_the_servo_count"];

const FLAGS: u8 = 0x40;
const FROM: u16 = 0o1000;
const TO: u16 = 0o4000;

pub fn dcu4_plan() -> Plan<Dcu4Settings> {
    requirements! {
        "the Wishbone page", "Reading the registers starts nothing": a_dump_of_the_registers_issues_only_reads;
        "the Wishbone page", "Done shows only once the data is in memory": done_waits_for_the_last_store;
        "the Wishbone page", "ERR is never taken for success": err_ends_dma_and_interrupts_until_reset;
        "the Wishbone page", "Every output is determined at every clock, whatever the bus does":
            wild_cycles_keep_lock_step_on_a_dcu4;
    }
}

pub fn dcu5_plan() -> Plan<Dcu5Settings> {
    requirements! {
        "the Wishbone page", "Every output is determined at every clock, whatever the bus does":
            wild_cycles_keep_lock_step_on_a_dcu5;
    }
}

/// Channel 2, with 512 parcels in its buffers that a function 2 will store, and its interrupt enabled.
fn about_to_echo(setup: &Setup<Dcu4Settings>) -> Fallible<(Rig<Dcu4System>, Vec<u16>)> {
    let mut rig = Rig::new(Dcu4System::new(setup, Vec::new())?, setup.rng())?;
    let parcels = random_parcels(&mut setup.rng(), 512);
    rig.memory.poke(FROM, &parcels);
    rig.function(2, 0o14, FROM)?;
    assert_eq!(rig.finish(2, 3, 0)?, GOOD);
    for (function, accumulator) in [(0, 0), (7, 0), (0o14, TO)] {
        rig.function(2, function, accumulator)?;
    }
    Ok((rig, parcels))
}

fn a_dump_of_the_registers_issues_only_reads(setup: &Setup<Dcu4Settings>) -> Verdict {
    let (mut rig, _) = about_to_echo(setup)?;
    rig.function(2, 0o15, 0o52525)?;
    for register in 0..0x80 {
        let expected = match register {
            0x28 => TO,
            0x29 => 0o52525,
            _ => 0,
        };
        let read = rig.register(register, None, None)?;
        assert_eq!(read, Some(expected), "register {register:#x}");
    }
    rig.register(FLAGS | 0x22, Some(0), None)?;
    assert_eq!((rig.flags(2), rig.memory.bursts), (0, 128));
    Ok(())
}

fn done_waits_for_the_last_store(setup: &Setup<Dcu4Settings>) -> Verdict {
    let (mut rig, parcels) = about_to_echo(setup)?;
    rig.function(2, 2, 0)?;
    assert!(rig.run_until(micros(100), |rig| rig.memory.bursts == 255)?);
    rig.memory.is_stalled = true;
    rig.run(micros(5))?;
    assert_eq!(rig.register(FLAGS, None, None)?, Some(0x0004));
    assert_eq!((rig.flags(2), rig.interrupts()), (WORKING, 0));

    rig.memory.is_stalled = false;
    assert_eq!(rig.irq(micros(1))?, Some(2));
    assert!(rig.memory.peek(TO, 512) == parcels);
    assert_eq!(rig.register(FLAGS, None, None)?, Some(0x0440));
    Ok(())
}

fn err_ends_dma_and_interrupts_until_reset(setup: &Setup<Dcu4Settings>) -> Verdict {
    for (function, failing) in [(2, TO + 508), (3, TO + 8)] {
        let (mut rig, _) = about_to_echo(setup)?;
        rig.memory.failing = Some(failing);
        rig.function(2, function, 0)?;
        rig.run(micros(100))?;
        assert_eq!(rig.memory.bursts, 128 + u64::from(failing - TO) / 4);
        assert_eq!(rig.register(FLAGS, None, None)?, Some(0x8004));
        assert_eq!(rig.interrupts(), 0b1111);

        rig.memory.failing = None;
        rig.master_clear()?;
        assert_eq!(rig.finish(2, function, 0)?, GOOD);
        assert_eq!(rig.register(FLAGS, None, None)?, Some(0x0040));
    }
    Ok(())
}

fn wild_cycles_keep_lock_step_on_a_dcu4(setup: &Setup<Dcu4Settings>) -> Verdict {
    wild_cycles(
        setup,
        (Dcu4Model::new(&setup.settings), CrayBridge::default()),
        setup.settings.clock_hz,
        |pins, reset| pins.reset = reset,
        |_| {},
    )
}

fn wild_cycles_keep_lock_step_on_a_dcu5(setup: &Setup<Dcu5Settings>) -> Verdict {
    wild_cycles(
        setup,
        (Dcu5Model::default(), CrayBridge::default()),
        setup.settings.clock_hz,
        |pins, reset| pins.reset = reset,
        |_| {},
    )
}
