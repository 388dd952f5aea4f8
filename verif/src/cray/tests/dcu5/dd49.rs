//! What only a DD-49 has. Its status words are numbered in decimal.

use super::commands::Setup;
use super::lab::{BUFFER, Lab, READ, SEEK, WRITE};
use crate::cray::tests::lab::{FAILED, SECTOR, assert_octal, at, micros};
use crate::plan::Verdict;

pub fn all_24_status_words_read(setup: &Setup) -> Verdict {
    let mut lab = Lab::new(setup)?;
    assert_octal!(lab.status(1)?, 0);
    lab.succeed(4, 0o123456)?;
    lab.succeed(SEEK, 0o1000)?;
    lab.succeed(SEEK, 0o161000)?;
    lab.succeed(READ, 0o3002)?;
    lab.rig.run(micros(20))?;
    let words: Vec<u16> = (0..24)
        .map(|word| lab.status(word))
        .collect::<Result<_, _>>()?;
    assert_eq!(
        words[1..10],
        [0o123456, 0o161000, 0o3000, 3, 0o2, 0o3002, 0o140175, 0, 0]
    );
    assert_eq!(words[10..15], [0, 0, 0, 0o14, 0o177777]);
    assert_eq!(words[15] & 0o1400, 0o1400, "both servos are calibrated");
    assert_eq!(words[16..], [0o40, 0, 0x7070, 0, 0xF0F1, 0, 0, 0]);

    lab.fail(SEEK, 0o1777)?;
    assert_eq!(
        [lab.status(5)?, lab.status(6)?, lab.status(12)?],
        [0o25, 0o1777, 0o1000]
    );
    (
        lab.drive().faults().overheated,
        lab.drive().faults().write_locked,
    ) = (true, true);
    assert_eq!([lab.status(7)?, lab.status(8)?], [0o140365, 0o200]);
    Ok(())
}

pub fn statuses_20_to_22_tell_of_each_candidate(setup: &Setup) -> Verdict {
    let mut lab = Lab::new(setup)?;
    let mut id = lab.id(0, 0, 1);
    id[3] ^= 0x0100;
    lab.write_id(1, &id)?;
    lab.rig.memory.poke(BUFFER, &[0; 16]);
    lab.succeed(WRITE, 0o020002)?;
    assert_octal!(lab.status(16)?, 0o20);
    lab.fail(READ, 1)?;
    assert_eq!(
        [lab.status(20)?, lab.status(21)?, lab.status(22)?],
        [0xF401, 0x0F01, 0xFF01]
    );
    assert_eq!([lab.status(12)?, lab.status(16)?], [0o40000, 0]);
    Ok(())
}

pub fn the_candidate_that_matches_tells_of_its_data_sync(setup: &Setup) -> Verdict {
    let mut lab = Lab::new(setup)?;
    for slip in 0..3 {
        lab.write_id(slip, &lab.id(0, 0, 0))?;
        lab.succeed(READ, 0)?;
        assert_eq!(lab.status(20 + slip)?, 0xF0F1, "slipped by {slip}");
        lab.rig.memory.poke(BUFFER, &[0; 16]);
        lab.succeed(WRITE, 0o020000 + slip)?;
    }
    Ok(())
}

pub fn ce_cylinders_are_written_only_in_maintenance_mode(setup: &Setup) -> Verdict {
    let mut lab = Lab::new(setup)?;
    for (cylinder, enable, other, protected) in [(887, 0o4, 0o10, 0o10), (889, 0o10, 0o4, 0o4)] {
        lab.succeed(SEEK, cylinder)?;
        let before = lab.read(3, SECTOR)?;
        let parcels = lab.fill();
        assert_octal!(lab.refusal(WRITE, 3)?, 0o20);
        lab.control(0o110000 + other)?;
        assert_octal!(lab.refusal(WRITE, 3)?, 0o100020);
        assert!(lab.recorded(at(cylinder, 0, 3))? == before);
        assert_octal!(lab.control(0o110000 + enable)?, enable);
        assert_eq!([lab.status(13)?, lab.status(7)? & 0o4], [protected, 0o4]);
        lab.succeed(WRITE, 3)?;
        assert!(lab.recorded(at(cylinder, 0, 3))? == parcels);
        assert_octal!(lab.refusal(SEEK, 0)?, 0o100020);
        assert_octal!(lab.control(0o012524)?, 0);
    }
    lab.succeed(SEEK, 0)?;
    lab.control(0o110020)?;
    assert_octal!(lab.refusal(WRITE, 0)?, 0o100020);
    assert_octal!(lab.control(0o172524)?, 0);
    Ok(())
}

pub fn cylinders_886_and_888_do_not_exist(setup: &Setup) -> Verdict {
    let mut lab = Lab::new(setup)?;
    lab.succeed(SEEK, 885)?;
    for cylinder in [886, 888, 890] {
        assert_octal!(lab.refusal(SEEK, cylinder)?, 0o20);
    }
    assert_eq!(lab.drive().cylinder(), 885);
    Ok(())
}

pub fn reset_ends_with_an_error_and_restores_the_defaults(setup: &Setup) -> Verdict {
    let mut lab = Lab::new(setup)?;
    lab.fill();
    for (function, accumulator) in [(WRITE, 0o030000), (4, 0o777), (SEEK, 887), (1, 0o110004)] {
        lab.succeed(function, accumulator)?;
    }
    lab.fail(1, 0o120000)?;
    lab.dia(1, 0o130000)?;
    lab.rig.run(micros(5))?;
    assert!(
        lab.rig
            .system
            .drives
            .iter()
            .flatten()
            .all(|it| !it.pins().port_a_ready)
    );
    assert_eq!(lab.rig.await_done(0)?, FAILED);
    assert_eq!(lab.statuses()?, [0o211, 0]);
    assert_eq!(
        [lab.status(1)?, lab.status(2)?, lab.status(13)?],
        [0, 0, 0o14]
    );
    assert_eq!(lab.read(0o030000, 16)?, [0; 16]);
    Ok(())
}

pub fn a_sequencing_drive_obeys_little(setup: &Setup) -> Verdict {
    let mut lab = Lab::new(setup)?;
    for (request, confirmation, cylinder_word) in
        [(0o114002, 0o112004, 0o177777), (0o114001, 0o112002, 0)]
    {
        lab.control(request)?;
        lab.control(confirmation)?;
        assert_eq!(
            [lab.control(0o100000)?, lab.control(0o012524)?],
            [0o20000; 2]
        );
        assert_eq!([lab.fail(4, 0)?, lab.fail(1, 0o070000)?], [0o20000; 2]);
        lab.rig.run(micros(150))?;
        assert_eq!([lab.control(0o100000)?, lab.status(2)?], [0, cylinder_word]);
    }
    Ok(())
}
