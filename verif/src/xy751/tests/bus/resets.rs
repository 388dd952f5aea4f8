//! The self test, the two resets, and a failing supply.

use super::host::*;
use crate::plan::Verdict;
use crate::xy751::{Jumpers, Rig, Setup};

/// Starts a write of three sectors, and returns some way into the second.
fn into_second_sector(host: &mut Host) -> Verdict {
    host.submit(write(3, DATA))?;
    for opens in [true, false, true] {
        host.wait_for("write gate's edge", |pins| write_gate(pins) == opens)?;
    }
    host.run(us(50))?;
    assert!(write_gate(host.outputs()));
    Ok(())
}

/// After a write was cut short there, its first sector must be new and its third as it was.
fn only_the_second_sector_is_spoilt(host: &mut Host, track: &[u8]) -> Verdict {
    assert_eq!(host.sectors(1)?, track[..SECTOR]);
    host.submit(read(1, DATA).set(0xD, &[1]))?;
    assert_eq!(host.finish(IOPB)?, 0x40);
    host.execute(read(1, DATA).set(0xD, &[2]))?;
    assert_eq!(host.bytes(DATA, SECTOR), [0; SECTOR]);
    Ok(())
}

pub fn sysfail_lasts_until_the_power_up_self_test_has_passed(setup: &Setup) -> Verdict {
    let mut lasted = Vec::new();
    for skip_self_test in [false, true] {
        let jumpers = Jumpers {
            skip_self_test,
            ..Jumpers::default()
        };
        let mut host = Host(Rig::powering_up(setup, [None, None], jumpers)?);
        assert!(host.outputs().vme_sysfail && !host.outputs().smd_cable_enable);
        host.run_until(PATIENCE, |pins| !pins.vme_sysfail)?;
        lasted.push(host.now());
        host.run(us(50))?;
        let code = host.read(FATAL)?;
        assert!(code == 0, "the self test gave fatal code {code:02X}");
        assert!(!host.outputs().vme_sysfail, "SYSFAIL stays asserted");
        assert_eq!(host.status()?, 0);
        host.execute(Iopb::nop())?;
    }
    assert!(
        lasted[0] > 1000 * US && lasted[1] < 100 * US,
        "{lasted:?} ps"
    );
    Ok(())
}

pub fn the_self_test_command_spares_the_parameters_and_the_queue(setup: &Setup) -> Verdict {
    let (mut host, track) = Host::with_drive(setup)?;
    host.configure(TMOD, 0x40, 7)?;
    let queue = [write(1, DATA), Iopb::new(9, 0), read(1, DATA + 0x4000)];
    for (iopb, address) in queue.into_iter().zip([0x1100, 0x1200, 0x1300]) {
        host.submit_with(address, 0x3D, iopb)?;
    }
    assert_eq!(
        [
            host.finish(0x1100)?,
            host.finish(0x1200)?,
            host.finish(0x1300)?
        ],
        [0; 3]
    );
    assert_eq!(host.bytes(DATA + 0x4000, SECTOR), track[..SECTOR]);
    assert_eq!(host.parameters()?, [TMOD, 0x40, 2, 7]);
    Ok(())
}

pub fn crst_cancels_every_iopb_and_keeps_the_parameters(setup: &Setup) -> Verdict {
    let (mut host, _) = Host::with_drive(setup)?;
    host.configure(TMOD, ROR, 9)?;
    host.set_jumpers(Jumpers::default());
    host.submit(Iopb::nop())?;
    for queued in 1..20 {
        host.submit_with(IOPB + 32 * queued, 0x3D, write(1, DATA))?;
    }
    host.wait_for("a selected drive", |pins| {
        pins.smd_select_tag && pins.vme_irq != 0
    })?;
    host.run(us(20))?;
    assert!(host.inputs().b0_selected);
    host.write(CSR, CRST)?;
    assert_eq!(host.read(CSR)?, RSTA);
    let failed = host.run_until(us(300), |pins| pins.vme_sysfail || write_gate(pins))?;
    assert_eq!(
        (failed, host.status()?),
        (false, 0),
        "CRST runs no self test"
    );
    assert!(!host.inputs().b0_selected && !host.outputs().smd_select_tag);
    host.stays_quiet()?;
    assert_eq!(host.parameters()?, [TMOD, ROR, 2, 9]);
    Ok(())
}

pub fn crst_stops_a_dma_transfer_however_slow_the_memory(setup: &Setup) -> Verdict {
    let (mut host, _) = Host::with_drive(setup)?;
    host.configure(0, 0, 1)?;
    for access in [us(1), us(10)] {
        host.vme().memory().set_access(access..=access);
        host.submit(read(2, DATA))?;
        host.wait_for("the data", |pins| {
            pins.vme_as_o && pins.vme_address_o == DATA / 2 + 8
        })?;
        host.write(CSR, CRST)?;
        // On Wishbone the host need not wait for the cycle under way, as it must on the VMEbus.
        host.wait_for("that cycle's end", |pins| !pins.vme_as_o)?;
        host.stays_quiet()?;
        assert_eq!((host.peek(IOPB), host.status()?), (2, 0));
    }
    Ok(())
}

pub fn crst_in_mid_write_spoils_only_that_sector(setup: &Setup) -> Verdict {
    let (mut host, track) = Host::with_drive(setup)?;
    into_second_sector(&mut host)?;
    host.write(CSR, CRST)?;
    host.stays_quiet()?;
    only_the_second_sector_is_spoilt(&mut host, &track)
}

pub fn sysreset_ends_a_write_at_once_and_runs_the_self_test(setup: &Setup) -> Verdict {
    let (mut host, track) = Host::with_drive(setup)?;
    host.configure(TMOD, ROR, 9)?;
    host.set_jumpers(Jumpers::default());
    into_second_sector(&mut host)?;
    host.vme().set_sysreset(true);
    host.run_clocks(5)?;
    assert!(host.outputs().vme_sysfail && !host.outputs().vme_bbsy);
    host.stays_quiet()?;
    host.vme().set_sysreset(false);
    assert!(!host.run_until(us(1000), |pins| !pins.vme_sysfail)?);
    host.wait_ready()?;
    assert_eq!((host.read(CSR)?, host.peek(IOPB)), (0, 1));
    assert_eq!(host.parameters()?, [TMOD, ROR, 2, 9]);
    only_the_second_sector_is_spoilt(&mut host, &track)
}

pub fn sysreset_takes_the_core_off_the_bus_in_any_clock(setup: &Setup) -> Verdict {
    let mut host = Host::new(setup)?;
    host.configure(0, 0, 1)?;
    // The bus monitor objects to any line that is still driven after 5 µs.
    for clocks in 0..40 {
        host.submit(Iopb::nop())?;
        host.wait_for("a request", |pins| pins.vme_br_o != 0)?;
        host.run_clocks(clocks)?;
        host.vme().set_sysreset(true);
        host.run(us(6))?;
        host.vme().set_sysreset(false);
        host.wait_ready()?;
        assert_eq!((host.read(CSR)?, host.peek(IOPB)), (0, 0));
    }
    host.execute(Iopb::nop()).map(drop)
}

pub fn acfail_is_f6_until_it_ends_and_the_core_is_reset(setup: &Setup) -> Verdict {
    let mut host = Host::new(setup)?;
    host.vme().set_acfail(true);
    assert_eq!(host.fatal_code()?, 0xF6);
    host.write(CSR, CRST)?;
    host.run(us(300))?;
    assert_eq!(host.fatal_code()?, 0xF6);
    host.vme().set_acfail(false);
    host.submit(Iopb::nop())?;
    host.stays_quiet()?;
    assert_eq!(host.fatal_code()?, 0xF6);
    host.controller_reset()?;
    host.execute(Iopb::nop()).map(drop)
}

pub fn acfail_in_mid_write_finishes_that_sector_and_begins_no_other(setup: &Setup) -> Verdict {
    let (mut host, track) = Host::with_drive(setup)?;
    into_second_sector(&mut host)?;
    host.vme().set_acfail(true);
    host.wait_for("the sector's end", |pins| !write_gate(pins))?;
    host.stays_quiet()?;
    assert_eq!(host.fatal_code()?, 0xF6);
    assert!(!host.outputs().smd_cable_enable);

    host.vme().set_acfail(false);
    // The core must see the supply recover before it takes a reset.
    host.run_clocks(4)?;
    host.controller_reset()?;
    assert_eq!(
        host.sectors(3)?,
        [&track[..2 * SECTOR], &[0; SECTOR]].concat()
    );
    Ok(())
}

pub fn acfail_gives_up_a_silent_cycle_even_without_edt(setup: &Setup) -> Verdict {
    let mut host = Host::new(setup)?;
    host.vme().memory().silence(IOPB..=IOPB);
    host.submit(Iopb::nop())?;
    host.wait_for("the fetch", |pins| pins.vme_as_o)?;
    let strobed = host.now();
    host.vme().set_acfail(true);
    host.wait_for("the time-out", |pins| !pins.vme_bbsy)?;
    assert!((2990 * US..4010 * US).contains(&(host.now() - strobed)));
    Ok(())
}
