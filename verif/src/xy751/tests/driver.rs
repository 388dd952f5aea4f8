//! The `host` crate's driver on the core.

use headstack_host::xy751::{
    Codes, ControllerParameters, DriveParameters, Driver, EccMode, Error, FormatParameters, Iopb,
    Recovery, Unit,
};
use headstack_media::xylogics::Format;
use headstack_media::{Address, picoseconds};
use headstack_spec::drives::smd::M2333;
use headstack_spec::xy751::command::Command;
use rand::Rng;

use super::lab::{Result, blank, filled, original};
use crate::drives::smd::{SmdDrive, TINY, Weak};
use crate::plan::Verdict;
use crate::xy751::{Rig, Setup};

const UNIT: Unit = Unit::new(0);

/// A driver with that much memory, which has told the core about the drive.
fn driver(setup: &Setup, drive: SmdDrive, memory: u32) -> Result<Driver<Rig>> {
    let parameters = DriveParameters::of(drive.spec());
    let mut driver = Driver::start(
        Rig::new(setup, [Some(drive), None])?,
        0x8001..0x8001 + memory,
    )?;
    driver.set_controller_parameters(&ControllerParameters::default())?;
    driver.set_drive_parameters(UNIT, &parameters)?;
    Ok(driver)
}

/// On a filled tiny drive, with room for only 16 sectors at a time.
fn small(setup: &Setup) -> Result<Driver<Rig>> {
    driver(
        setup,
        filled(setup, TINY, 0, Format::new(&setup.settings)),
        10_000,
    )
}

fn random(setup: &Setup, sectors: usize) -> Vec<u8> {
    setup.rng().random_iter().take(512 * sectors).collect()
}

/// The message of a call that must fail.
fn refusal<T, E: std::error::Error>(result: std::result::Result<T, Error<E>>) -> String {
    result
        .err()
        .map(|error| error.to_string())
        .unwrap_or_default()
}

pub fn the_last_two_tracks_of_an_m2333_move_at_full_speed(setup: &Setup) -> Verdict {
    let mut driver = driver(setup, blank(setup, M2333, 0), 0x2_0000)?;
    driver.format(UNIT, 822, 8, 2)?;
    let (at, data) = (Address::new(822, 8, 0), random(setup, 134));
    let mut back = vec![0; data.len()];
    let start = driver.bus().now();
    driver.write(UNIT, at, &data)?;
    driver.read(UNIT, at, &mut back)?;
    // Each begins just too late for the index, or just in time.
    assert!(driver.bus().now() - start < picoseconds(M2333.turn) * 61 / 10);
    assert!(back == data);
    let found = driver
        .bus()
        .drive(0)
        .medium()
        .read_smd(&Format::new(&setup.settings), 822, 9)?;
    let headers: Vec<_> = found
        .into_iter()
        .map(|found| found.map(|found| found.header))
        .collect();
    assert_eq!(
        headers[66..],
        [Some([0x36, 3, 9, 66]), Some([0xDD; 4]), None]
    );
    Ok(())
}

pub fn the_driver_reads_back_the_parameters_that_it_sets(setup: &Setup) -> Verdict {
    let mut driver = small(setup)?;
    let controller = ControllerParameters {
        zero_latency: true,
        elevator: false,
        ecc_mode: EccMode::Ignore,
        throttle: 7,
        ..Default::default()
    };
    driver.set_controller_parameters(&controller)?;
    assert_eq!(
        driver.controller_parameters()?,
        (setup.settings.controller_type, controller)
    );

    let drive = DriveParameters {
        last_sector_of_last_head: 3,
        head_offset: 16,
        ec32: true,
        alternate_size: true,
        ..DriveParameters::of(&M2333)
    };
    let fixed = Unit {
        fixed: true,
        ..UNIT
    };
    driver.set_drive_parameters(fixed, &drive)?;
    assert_eq!(driver.drive_parameters(fixed)?, (drive, 7));

    let mut format = FormatParameters {
        interleave: 3,
        ..driver.format_parameters()?
    };
    (format.fields.field_3, format.fields.field_5a) = (30, 256);
    assert_eq!(driver.set_format_parameters(&format)?, format);

    let recovery = Recovery {
        offset: -1,
        strobe: 1,
    };
    let mut codes = Codes {
        data_sync: 0x09,
        spans: [5, 6],
        recovery,
        ..driver.codes()?
    };
    assert_eq!(codes.code_48, setup.settings.code_48);
    codes.code_32.preset = 0xFFFF_0001;
    driver.set_codes(&codes)?;
    assert_eq!(driver.codes()?, codes);
    Ok(())
}

pub fn the_driver_splits_transfers_and_corrects_in_mode_0(setup: &Setup) -> Verdict {
    let mut driver = small(setup)?;
    let parameters = ControllerParameters {
        ecc_mode: EccMode::Report,
        retry_before_correction: false,
        ..Default::default()
    };
    driver.set_controller_parameters(&parameters)?;
    let (at, data) = (Address::new(1, 2, 3), random(setup, 20));
    driver.write(UNIT, at, &data)?;
    driver.verify(UNIT, at, &data)?;
    let drive = driver.bus().drive(0);
    drive.flaw(Address::new(1, 2, 5), 4090, &[true; 14])?;
    drive.flaw(Address::new(2, 2, 4), 7, &[true; 14])?;
    let mut back = vec![0; data.len()];
    let recovered = driver.read(UNIT, at, &mut back)?;
    assert!(back == data);
    assert_eq!(
        Vec::from_iter(recovered.iter().map(|outcome| outcome.code)),
        [0x80; 2]
    );
    Ok(())
}

pub fn the_driver_leans_and_slips_to_save_a_sector(setup: &Setup) -> Verdict {
    let mut driver = small(setup)?;
    let (first, bad) = (Address::new(2, 1, 0), Address::new(2, 1, 2));
    driver
        .bus()
        .drive(0)
        .weaken(bad, 0..15, Weak::Unless(0x0088))?;
    let track: Vec<u8> = (0..6)
        .flat_map(|sector| original(0, (2, 1, sector), 512))
        .collect();
    let mut back = vec![0; track.len()];
    assert_eq!(
        refusal(driver.read(UNIT, first, &mut back)),
        "Read on unit 0, cylinder 2, head 1, sector 2: an uncorrectable data error (code 40)"
    );
    assert!(back[..1024] == track[..1024]);

    let mut saved = [0; 512];
    driver.set_recovery(Recovery {
        offset: -1,
        strobe: -1,
    })?;
    driver.read(UNIT, bad, &mut saved)?;
    driver.set_recovery(Recovery::default())?;
    driver.slip(UNIT, bad, &saved)?;
    let sectors = driver
        .track_headers(UNIT, 2, 1)?
        .into_iter()
        .map(|header| header[3]);
    assert_eq!(Vec::from_iter(sectors), [0, 1, 0xEE, 2, 3, 4, 5]);
    assert_eq!(driver.read(UNIT, first, &mut back)?, []);
    assert!(back == track);
    assert!(
        refusal(driver.slip(UNIT, first, &saved)).ends_with("no spare follows it on its track")
    );
    Ok(())
}

pub fn the_driver_keeps_a_long_queue_full_and_names_each_failure(setup: &Setup) -> Verdict {
    let mut driver = small(setup)?;
    let mut iopbs = [Iopb::new(Command::Nop, UNIT); 60];
    let buffer = driver.buffer().start;
    iopbs[55] = Iopb::new(Command::Read, UNIT)
        .on(Address::new(3, 0, 1), 1)
        .data(buffer);
    iopbs[56] = iopbs[55].on(Address::new(3, 7, 0), 1);
    driver.execute(&mut iopbs)?;
    let failed = (0..60).filter(|&n| iopbs[n].outcome().code != 0 || iopbs[n].0[0] & 0x40 == 0);
    assert_eq!(Vec::from_iter(failed), [56]);
    assert!(driver.bus().bytes(buffer, 512) == original(0, (3, 0, 1), 512));

    let (at, absent) = (Address::default(), Unit::new(4));
    for (message, wanted) in [
        (
            refusal(driver.reset_drive(absent)),
            "DriveReset on unit 4: the drive is not ready (code 42)",
        ),
        (
            refusal(driver.write(absent, at, &[0; 512])),
            "unit 4 has not been given its drive parameters",
        ),
        (
            refusal(driver.write(UNIT, at, &[0; 500])),
            "500 bytes are not a whole number of sectors of 512",
        ),
        (
            refusal(driver.write(UNIT, Address::new(0, 0, 256), &[0; 512])),
            "illegal sector (code 12)",
        ),
        (
            refusal(driver.write_track_headers(UNIT, 0, 0, &[[0; 4]])),
            "1 headers were given for a track of 7 sectors",
        ),
    ] {
        assert!(message.ends_with(wanted), "{message:?}");
    }
    driver.bus().vme().set_acfail(true);
    assert!(refusal(driver.reset_drive(UNIT)).ends_with("ACFAIL is asserted (code F6)"));
    driver.bus().vme().set_acfail(false);
    // The core must see the supply recover before it takes a reset.
    driver.bus().run_clocks(4)?;
    driver.reset()?;
    Ok(driver.reset_drive(UNIT)?)
}
