//! The `reset` pin, after each way in which a function can fail.

use super::commands::Setup;
use super::lab::{BUFFER, Lab, READ, SEEK, WRITE};
use crate::cray::tests::lab::{FAILED, Fallible, assert_octal, at, micros};
use crate::plan::Verdict;

fn stall(lab: &mut Lab, function: u8) -> Fallible {
    lab.dia(0o14, BUFFER)?;
    lab.dia(function, 2)?;
    if function == WRITE {
        lab.await_writing(micros(20))?;
    }
    lab.rig.memory.is_stalled = true;
    lab.rig
        .run(micros(if function == WRITE { 500 } else { 3500 }))?;
    lab.rig.memory.is_stalled = false;
    assert_eq!(lab.rig.await_done(0)?, FAILED);
    Ok(())
}

const FAILURES: [fn(&mut Lab) -> Fallible; 6] = [
    |lab| stall(lab, READ),
    |lab| stall(lab, WRITE),
    |lab| {
        lab.drive().flaw(at(0, 0, 3), 32, &[true; 16])?;
        lab.fail(READ, 3).map(drop)
    },
    |lab| {
        lab.drive().faults().dead_heads = 0b0100;
        lab.fail(READ, 0)?;
        lab.drive().faults().dead_heads = 0;
        Ok(())
    },
    |lab| {
        lab.drive().faults().write_locked = true;
        lab.fail(WRITE, 1)?;
        lab.drive().faults().write_locked = false;
        Ok(())
    },
    |lab| {
        lab.fail(1, 0o060000)?;
        lab.fail(READ, 0o100)?;
        lab.rig.system.faults[0].function_parity = Some(0);
        lab.fail(SEEK, 7)?;
        lab.rig.system.faults[0].bus_out_parity = Some(0);
        lab.fail(SEEK, 7).map(drop)
    },
];

pub fn no_flag_outlasts_it(setup: &Setup) -> Verdict {
    let mut lab = Lab::new(setup)?;
    for (number, failure) in FAILURES.iter().enumerate() {
        failure(&mut lab)?;
        lab.rig.master_clear()?;
        lab.rig.run_clocks(8)?;
        assert_octal!(
            lab.control(lab.selection())?,
            lab.well(),
            "after failure {number}"
        );
        // These tell more of each flag, and the model judges them.
        for word in 0..lab.either(24, 5) {
            lab.status(word)?;
        }
    }
    Ok(())
}
