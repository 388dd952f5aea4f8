//! Turns of the disk that must not be lost (§1.6, §1.7, §8.7, §8.9).

use std::time::Duration;

use headstack_media::xylogics::Format;
use headstack_spec::drives::Drive;
use headstack_spec::drives::smd::{CDC9720, CDC9720_850, CDC9762, M2322, M2333, M2351, SMD24};

use super::cable::READ_GATE;
use super::commands::SLOW_SEEKER;
use super::iopb::{At, COP, DATA, Iopb, OVS, ZLR};
use super::lab::{Lab, Result, address, us};
use super::queues::check_reads;
use crate::drives::smd::{TINY, Weak, resized, tiny};
use crate::plan::Verdict;
use crate::xy751::Setup;

/// The time allowed from AIO to the first sector, and from the last to RIO. Both together are less
/// than the turn of any drive here, so a lost one shows.
const MARGIN: Duration = us(400);

/// Has the core count the sectors, which it does only once.
fn warmed(setup: &Setup, drive: Drive) -> Result<Lab> {
    let mut lab = Lab::on(setup, drive)?;
    lab.ok(Iopb::new(6, 0x80))?;
    Ok(lab)
}

/// Checks that some work, begun just before the index, is over after that many turns.
#[track_caller]
fn within<T>(lab: &mut Lab, turns: u32, work: impl FnOnce(&mut Lab) -> Result<T>) -> Result {
    // Larger sectors take longer to cross the bus.
    let margin = MARGIN * (1 + lab.drive(0).medium().format().data_bytes() as u32 / 4096);
    lab.until_index_in(margin)?;
    let drive = *lab.drive(0).spec();
    let time = lab.timed(work)?;
    assert!(
        time < drive.turn * turns + 2 * margin,
        "{time:?} is more than {turns} turns of {:?}, at {} bit/s with {:?}",
        drive.turn,
        drive.bit_hz,
        drive.smd
    );
    Ok(())
}

/// Writes, verifies and reads whole tracks from head 0 on, each in a turn.
fn streams(mut lab: Lab, tracks: u16) -> Result {
    let (count, turns) = (tracks * lab.drive(0).spec().sectors, tracks.into());
    let bytes = lab.drive(0).medium().format().data_bytes();
    let data = lab.random_data(bytes * usize::from(count));
    within(&mut lab, turns, |lab| lab.ok(Iopb::write((0, 0, 0), count)))?;
    assert!(lab.stored(0, (0, 0, 0), count)? == data);
    within(&mut lab, turns, |lab| {
        lab.expect_data(Iopb::read((0, 0, 0), count), 0, &data)
    })?;
    assert_eq!(lab.iopb(0).status(), 0x03, "no SR");
    within(&mut lab, turns, |lab| {
        lab.ok(Iopb::verify((0, 0, 0), count))
    })
}

pub fn at_24_mbit_no_turn_is_lost_at_a_head_switch(setup: &Setup) -> Verdict {
    for (spares, runt) in [(1, 100), (0, 6), (0, 0)] {
        streams(warmed(setup, tiny(SMD24, 6, spares, runt))?, 3)?;
    }
    Ok(())
}

pub fn suns_sector_sizes_lose_no_turn_even_without_their_spare(setup: &Setup) -> Verdict {
    for (model, sectors) in [
        (M2333, 4),
        (CDC9720_850, 4),
        (M2351, 3),
        (CDC9720, 3),
        (M2322, 2),
        (CDC9762, 2),
    ] {
        streams(warmed(setup, tiny(model, sectors, 0, 0))?, 2)?;
    }
    Ok(())
}

pub fn the_smallest_and_largest_sectors_also_run_at_1_to_1(setup: &Setup) -> Verdict {
    for (size, sectors) in [(256, 10), (4096, 2)] {
        let mut format = Format::new(&setup.settings);
        format.fields.field_5 = size;
        let pitch = usize::from(size) + 88;
        let drive = resized(SMD24, sectors, pitch, usize::from(sectors) * pitch);
        let mut lab = Lab::in_format(
            setup,
            Drive {
                cylinders: 1,
                ..drive
            },
            format,
        )?;
        lab.ok(Iopb::fields(size, 0))?;
        lab.ok(Iopb::new(6, 0x80))?;
        streams(lab, 2)?;
    }
    Ok(())
}

pub fn a_filling_queue_costs_a_transfer_in_word_mode_no_turn(setup: &Setup) -> Verdict {
    let mut lab = warmed(setup, tiny(SMD24, 6, 0, 0))?;
    lab.ok(Iopb::controller([0x90, 0, OVS | COP | 2, 8]))?;
    within(&mut lab, 3, |lab| {
        lab.start(0, Iopb::read((0, 0, 0), 18).summed())?;
        for n in 1..20 {
            lab.run(us(170))?;
            lab.start(n, Iopb::read((n as u16 % 16, 0, 0), 1).summed())?;
        }
        Ok(lab.finish()?.ended_with(0))
    })
}

pub fn no_turn_is_lost_to_a_mode_2_correction(setup: &Setup) -> Verdict {
    let mut lab = warmed(setup, tiny(SMD24, 6, 0, 0))?;
    for n in 0..18 {
        lab.flaw((0, n / 6, n % 6), 240 * usize::from(n), "10011010110001")?;
    }
    within(&mut lab, 3, |lab| {
        lab.reads(Iopb::read((0, 0, 0), 18), 0x30)
    })
}

/// IOPBs for these sectors of cylinder 0, counted on through its heads.
fn singles(command: fn(At, u16) -> Iopb, sectors: &[u8]) -> Vec<Iopb> {
    let single = |&n: &u8| command((0, n / 6, n % 6), 1).data(DATA + 512 * u32::from(n));
    sectors.iter().map(single).collect()
}

pub fn contiguous_iopbs_run_in_one_turn_a_track(setup: &Setup) -> Verdict {
    let mut lab = warmed(setup, TINY)?;
    lab.options(COP | 2)?;
    let sectors = Vec::from_iter(0..12);
    let reads = singles(Iopb::read, &sectors);
    within(&mut lab, 2, |lab| lab.chain(&reads))?;
    check_reads(&mut lab, &reads);
    let data = lab.random_data(12 * 512);
    within(&mut lab, 2, |lab| {
        lab.chain(&singles(Iopb::write, &sectors))
    })?;
    assert!(lab.stored(0, (0, 0, 0), 12)? == data);
    Ok(())
}

pub fn four_iopbs_for_one_track_run_in_one_turn_in_any_order(setup: &Setup) -> Verdict {
    let mut lab = warmed(setup, TINY)?;
    lab.options(COP | 2)?;
    for sectors in [[0, 3, 2, 1], [0, 5, 2, 3]] {
        let reads = singles(Iopb::read, &sectors);
        within(&mut lab, 1, |lab| lab.chain(&reads))?;
        check_reads(&mut lab, &reads);
    }
    Ok(())
}

pub fn seeks_overlap_only_when_enabled(setup: &Setup) -> Verdict {
    let mut lab = Lab::pair(setup, [SLOW_SEEKER, TINY])?;
    for (options, cylinder, order) in [(2, 5, [0, 1]), (OVS | 2, 9, [1, 0])] {
        lab.options(options)?;
        lab.cable();
        let reads = [0, 1].map(|unit| {
            Iopb::read((cylinder, 0, 0), 1)
                .unit(unit)
                .data(DATA + 512 * u32::from(unit))
        });
        assert_eq!(
            lab.chain(&reads)?,
            order,
            "the first seek to end is served first"
        );
        check_reads(&mut lab, &reads);
        let cable = lab.cable();
        let (second_seek, ..) = cable.seeks()[1];
        assert_eq!(
            second_seek < cable.control(READ_GATE)[0].start,
            options & OVS != 0
        );
    }
    // §9.3.4: a recalibration is waited for in the background.
    assert_eq!(
        lab.chain(&[Iopb::drive_reset(), Iopb::read((9, 0, 0), 1).unit(1)])?,
        [1, 0]
    );
    Ok(())
}

/// Sixteen sectors: 3.2 ms a turn.
const LONG_TRACK: Drive = Drive {
    cylinders: 2,
    ..tiny(SMD24, 16, 0, 0)
};

/// Waits until sector 2 of a [`LONG_TRACK`] is about to pass.
fn just_past_the_start(lab: &mut Lab) -> Result {
    lab.until_index_in(LONG_TRACK.turn - us(350))
}

pub fn a_zero_latency_read_starts_with_the_sector_at_hand(setup: &Setup) -> Verdict {
    let mut lab = warmed(setup, LONG_TRACK)?;
    for (options, turns) in [(2, 1.8..2.0), (ZLR | 2, 1.0..1.3)] {
        lab.ok(Iopb::controller([0xC0, 0, options, 32]))?;
        just_past_the_start(&mut lab)?;
        let time = lab.timed(|lab| lab.reads(Iopb::read((0, 0, 0), 16), 0))?;
        let taken = time.div_duration_f64(LONG_TRACK.turn);
        assert!(
            turns.contains(&taken),
            "{taken} turns with options {options:02X}"
        );
        assert_eq!(lab.iopb(0).cursor(), ((0, 1, 0), 0, DATA + 8192));
    }
    just_past_the_start(&mut lab)?;
    lab.reads(Iopb::read((0, 0, 1), 20), 0)?;
    Ok(())
}

pub fn an_error_early_in_a_zero_latency_read_is_retried_last(setup: &Setup) -> Verdict {
    let mut lab = warmed(setup, LONG_TRACK)?;
    lab.options(ZLR | 2)?;
    lab.drive(0)
        .weaken(address((0, 0, 9)), 100..115, Weak::Reads(1))?;
    just_past_the_start(&mut lab)?;
    lab.reads(Iopb::read((0, 0, 0), 16), 0x33)?;

    lab.flaw((0, 1, 9), 100, &"1".repeat(15))?;
    just_past_the_start(&mut lab)?;
    let failed = lab.expect(Iopb::read((0, 1, 0), 16), 0x40)?;
    assert_eq!(failed.cursor(), ((0, 1, 9), 7, DATA + 9 * 512));
    let before = lab.originals(0, (0, 1, 0), 9);
    lab.holds(DATA, &before);
    Ok(())
}

/// Every sector that was planned ahead then fails at once, which must not hold up the other tasks.
pub fn a_fault_early_in_a_zero_latency_read_fails_it_at_its_start(setup: &Setup) -> Verdict {
    // More sectors than the ring has units, so that it is full.
    const SECTORS: u16 = 24;
    let drive = Drive {
        cylinders: 2,
        ..tiny(SMD24, SECTORS, 0, 0)
    };
    let mut lab = warmed(setup, drive)?;
    lab.options(ZLR | 2)?;
    lab.until_index_in(us(100))?;
    lab.start(0, Iopb::read((0, 0, 0), SECTORS))?;
    lab.rig.run(us(1050))?;
    lab.drive(0).faults().fault = true;
    let failed = lab.finish()?.ended_with(0x60);
    assert_eq!(failed.cursor(), ((0, 0, 0), SECTORS, DATA));
    lab.ok(Iopb::drive_reset())?;
    lab.reads(Iopb::read((0, 0, 0), SECTORS), 0)?;
    Ok(())
}
