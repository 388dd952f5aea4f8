//! What only the core on Wishbone has.

use headstack_spec::xy751::Settings;

use super::iopb::Iopb;
use super::lab::Lab;
use crate::plan::{Plan, Verdict, requirements};
use crate::wishbone::tests::wild_cycles;
use crate::xy751::Setup;
use crate::xy751::model::{Xy751Bridge, Xy751Model};

/// They are about the VMEbus's arbitration, daisy chains, address decoding and SYSRESET.
pub const NATIVE_ONLY: &[&str] = &[
    "dma::a_bus_that_is_never_granted_is_f1_under_edt",
    "registers::only_its_own_addresses_and_modifiers_are_answered",
    "registers::a_word_reaches_the_odd_byte_and_an_even_byte_nothing",
    "resets::sysreset_takes_the_core_off_the_bus_in_any_clock",
    "sharing::the_throttle_limits_each_tenure",
    "sharing::dead_time_keeps_the_core_from_asking_again",
    "sharing::under_ror_the_bus_is_kept_until_asked_for_and_the_burst_is_over",
    "sharing::grants_reach_the_boards_behind_it_idle_or_busy",
    "sharing::the_iack_chain_serves_the_boards_in_slot_order",
];

pub fn plan() -> Plan<Settings> {
    requirements! {
        "the Wishbone page", "Register 7 gives the vector, and only reading it acknowledges":
            the_interrupt_lasts_until_its_vector_is_read;
        "the Wishbone page", "Every output is determined at every clock, whatever the bus does":
            wild_cycles_keep_lock_step;
    }
}

fn the_interrupt_lasts_until_its_vector_is_read(setup: &Setup) -> Verdict {
    let mut lab = Lab::new(setup)?;
    lab.start(0, Iopb::nop().set(6, &[5, 0xC3]))?;
    let limit = std::time::Duration::from_millis(1);
    assert!(lab.run_until(limit, |pins| pins.vme_irq != 0)?);
    lab.write(0xF, 0xFF)?;
    for offset in (1..0xF).step_by(2) {
        lab.read(offset)?;
    }
    assert_eq!(lab.outputs().vme_irq, 0b001_0000);
    assert_eq!((lab.read(0xF)?, lab.outputs().vme_irq), (0xC3, 0));
    Ok(())
}

fn wild_cycles_keep_lock_step(setup: &Setup) -> Verdict {
    wild_cycles(
        setup,
        (Xy751Model::new(setup.settings), Xy751Bridge),
        setup.settings.clock_hz,
        |pins, reset| (pins.reset, pins.skip_self_test, pins.fast_timeouts) = (reset, true, true),
        |bus| {
            // Mostly even addresses, and neither CRST nor maintenance mode.
            if bus.wbs_dat_i >> 56 != 0 {
                bus.wbs_dat_i &= !0x29;
            }
            // No page says what a reset leaves of parameters that are being written.
            bus.wbm_dat_i &= !0x0400_0400;
        },
    )
}
