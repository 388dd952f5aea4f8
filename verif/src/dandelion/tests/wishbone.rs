//! What only the core on Wishbone has.

use headstack_spec::dandelion::Settings;

use super::iocb::{FINISH, Iocb, STATUS};
use super::lab::{Lab, assert_word, buffer, us};
use super::safety::start_writing;
use crate::dandelion::Setup;
use crate::dandelion::model::{DandelionBridge, DandelionModel};
use crate::drives::shugart::TINY_SA1000;
use crate::plan::{Plan, Verdict, requirements};
use crate::wishbone::tests::wild_cycles;

/// It counts on the control word's arriving in the clock of its choice.
pub const NATIVE_ONLY: &[&str] =
    &["stopping::a_stop_in_any_clock_ends_all_but_the_access_under_way"];

pub fn plan() -> Plan<Settings> {
    requirements! {
        "the Wishbone page", "Interrupts gather in a register, and `irq` lasts until they are cleared":
            wakeups_gather_until_each_is_cleared;
        "the Wishbone page", "ERR stops the channel before it can use the word":
            err_stops_the_channel_and_interrupts_until_the_next_control_word;
        "the Wishbone page", "Every output is determined at every clock, whatever the bus does":
            wild_cycles_keep_lock_step;
    }
}

fn wakeups_gather_until_each_is_cleared(setup: &Setup) -> Verdict {
    let mut lab = Lab::blank(setup, TINY_SA1000)?;
    for mask in [0x8001, 0x0101] {
        lab.execute(Iocb::new().set(FINISH + 2, &[mask]))?;
    }
    for (cleared, left) in [(0, 0x8101), (0x0103, 0x8000), (0x8000, 0)] {
        lab.register(2, Some(cleared))?;
        assert_eq!(lab.register(2, None)?, Some(left));
        assert_eq!(lab.is_interrupting(), left != 0);
    }
    assert_eq!(lab.register(3, None)?, Some(0));
    Ok(())
}

fn err_stops_the_channel_and_interrupts_until_the_next_control_word(setup: &Setup) -> Verdict {
    let mut lab = Lab::new(setup, TINY_SA1000)?;
    lab.set_missing_word(Some(buffer(0) + 200));
    let iocb = start_writing(&mut lab)?;
    lab.await_pin(|pins| pins.mem_request && pins.mem_address == buffer(0) + 200)?;
    lab.run_clocks(12)?;
    assert!(lab.is_dormant() && lab.is_interrupting());
    assert!(!lab.run_until(us(500), |pins| pins.mem_request || pins.drive_write_gate)?);
    assert_word!(lab.word(&iocb, STATUS), 0);
    assert_eq!(
        lab.register(1, None)?.map(|word| word & 0x8000),
        Some(0x8000)
    );

    assert_word!(lab.execute(Iocb::new().set(FINISH + 2, &[0]))?, 0x0800);
    assert_eq!(lab.register(1, None)?.map(|word| word & 0x8000), Some(0));
    assert!(!lab.is_interrupting());
    Ok(())
}

fn wild_cycles_keep_lock_step(setup: &Setup) -> Verdict {
    let model = (
        DandelionModel::new(setup.settings),
        DandelionBridge::default(),
    );
    wild_cycles(
        setup,
        model,
        setup.settings.clock_hz,
        |pins, reset| pins.reset = reset,
        |_| {},
    )
}
