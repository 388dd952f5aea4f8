//! The corrector, against the bursts that were planted and against the software corrector.

use headstack_media::fire::{self, Burst};
use rand::Rng;

use super::{Field, Job, Rig, Setup, Verdict, burst, spoil, with_each_code};

/// Plants the bursts, one on each channel at a time, and has `judge` see each spoilt field, what was
/// planted in it and what the core found. No spoilt field may be clean.
fn try_bursts(
    rig: &mut Rig,
    job: Job,
    bursts: &[Burst],
    judge: impl Fn(&Field, Burst, Option<Burst>),
) -> Verdict {
    let good = job.fields(rig);
    for batch in bursts.chunks(rig.channels) {
        let mut fields = good.clone();
        (fields.iter_mut().zip(batch)).for_each(|(field, &burst)| spoil(field, burst));
        let spoilt = u8::MAX >> (8 - batch.len());
        assert_eq!(rig.check(&fields)?, spoilt, "{job:x?}, {batch:x?}");
        for ((field, &planted), found) in fields.iter().zip(batch).zip(rig.correct()?) {
            judge(field, planted, found);
        }
    }
    Ok(())
}

fn in_software(job: Job, field: &Field) -> Option<Burst> {
    fire::locate(
        job.code,
        job.span,
        field.len(),
        fire::syndrome(job.code, field),
    )
}

fn corrects(rig: &mut Rig, job: Job, bursts: &[Burst]) -> Verdict {
    try_bursts(rig, job, bursts, |field, planted, found| {
        assert_eq!(found, Some(planted), "{job:x?}");
        assert_eq!(found, in_software(job, field), "{job:x?}");
    })
}

pub fn every_length_is_corrected_at_the_edges_in_the_check_bits_and_between(
    setup: &Setup,
) -> Verdict {
    with_each_code(setup, |rig, job| {
        let mut bursts = Vec::new();
        for length in 1..=job.span {
            let (last, check) = (job.field_bits() - length as usize, job.data_bits);
            let before_check = check.saturating_sub(length as usize);
            let mut places = vec![0, 1, last, before_check, check - 1, check];
            places.push(rig.rng.random_range(check..=last));
            places.extend([0; 5].map(|_| rig.rng.random_range(0..=last)));
            bursts.extend(places.into_iter().map(|first| burst(rig, first, length)));
        }
        corrects(rig, job, &bursts)
    })
}

pub fn a_burst_is_corrected_at_every_place_of_a_short_field(setup: &Setup) -> Verdict {
    with_each_code(setup, |rig, job| {
        let job = job.shortened();
        let places = (0..job.field_bits()).filter(|_| job.span > 0);
        let bursts: Vec<Burst> = places
            .map(|first| burst(rig, first, job.span.min((job.field_bits() - first) as u32)))
            .collect();
        corrects(rig, job, &bursts)
    })
}

pub fn a_longer_burst_is_never_clean_and_is_judged_as_the_software_judges_it(
    setup: &Setup,
) -> Verdict {
    with_each_code(setup, |rig, job| {
        let job = job.shortened();
        let mut bursts = Vec::new();
        for length in job.span + 1..=job.code.check_bits {
            let last = job.field_bits() - length as usize;
            let between = [0; 6].map(|_| rig.rng.random_range(0..=last));
            let places = [0, last].into_iter().chain(between);
            bursts.extend(places.map(|first| burst(rig, first, length)));
        }
        // The generator without its top term has the remainder of that term: a miscorrection.
        let tail = job.code.polynomial.reverse_bits() >> job.code.polynomial.leading_zeros();
        let first = job.field_bits() - 1 - tail.ilog2() as usize;
        bursts.push(Burst {
            first,
            pattern: tail,
        });
        try_bursts(rig, job, &bursts, |field, planted, found| {
            assert_eq!(found, in_software(job, field), "{job:x?}, {planted:x?}");
        })
    })
}

pub fn a_loaded_code_of_any_length_is_judged_as_the_software_judges_it(setup: &Setup) -> Verdict {
    let mut rig = Rig::new(setup)?;
    for check_bits in 2..=64 {
        let [polynomial, preset] = [0; 2].map(|_| rig.rng.random::<u64>() >> (64 - check_bits));
        let job = Job::new(check_bits, polynomial | 1, preset, check_bits / 2, 70);
        rig.clock(|pins| Rig::offer(pins, job.code, job.span))?;
        let bursts = [0, 33, 69].map(|first| burst(&mut rig, first, job.span));
        try_bursts(&mut rig, job, &bursts, |field, _, found| {
            assert_eq!(found, in_software(job, field), "{job:x?}");
        })?;
    }
    Ok(())
}

/// Check bits that are wrong by a burst's remainder look like that burst, wherever it would lie.
pub fn a_burst_that_would_overhang_the_field_is_not_found(setup: &Setup) -> Verdict {
    with_each_code(setup, |rig, job| {
        // Room is left for the overhang within the length that the code can protect.
        let data_bits = job.shortened().data_bits.saturating_sub(1);
        let job = Job { data_bits, ..job };
        let mut code = job.code;
        code.preset = 0;
        let mut before = vec![false; data_bits + 1];
        (before.iter_mut().take(2)).for_each(|bit| *bit = true);
        let before = fire::encode(code, &before).split_off(data_bits + 1);
        // The generator over x leaves no remainder, so its whole terms look like the term 1/x.
        let mut after: Field = (1..=code.check_bits)
            .rev()
            .map(|term| term == code.check_bits || code.polynomial >> term & 1 == 1)
            .collect();
        after[code.check_bits as usize - 1] ^= true;

        for wrong in [before, after] {
            let mut fields = job.fields(rig);
            (fields[0][data_bits..].iter_mut().zip(wrong)).for_each(|(bit, wrong)| *bit ^= wrong);
            rig.check(&fields)?;
            let found = rig.correct()?[0];
            assert_eq!(found, in_software(job, &fields[0]), "{job:x?}");
            assert!(found.is_none() || job.span < 2, "{job:x?} found {found:x?}");
        }
        Ok(())
    })
}

pub fn a_field_is_corrected_up_to_65534_bits(setup: &Setup) -> Verdict {
    let mut rig = Rig::new(setup)?;
    for (bits, corrected) in [(65_534, true), (65_535, false), (65_700, false)] {
        let data_bits = bits - setup.settings.code.check_bits as usize;
        let job = Job {
            data_bits,
            ..Job::generated(&setup.settings)
        };
        // Past the code's period a burst has twins, and the last is the one that is given.
        let last = burst(&mut rig, bits - 1, 1);
        try_bursts(&mut rig, job, &[last], |_, planted, found| {
            assert_eq!(
                found,
                (corrected && job.span > 0).then_some(planted),
                "{bits} bits"
            );
        })?;
    }
    Ok(())
}

pub fn equal_fields_are_corrected_without_a_pause(setup: &Setup) -> Verdict {
    with_each_code(setup, |rig, job| {
        let job = job.shortened();
        let mut expected = None;
        rig.clock(|pins| pins.start = true)?;
        for round in 0..4 {
            let mut fields = job.fields(rig);
            let planted = burst(rig, round % job.data_bits, job.span.max(1));
            spoil(&mut fields[0], planted);
            for bit in 0..job.field_bits() {
                assert_eq!(rig.outputs().busy, round > 0, "bit {bit}");
                rig.clock(|pins| {
                    Rig::present(pins, &fields, bit);
                    pins.channel = 0;
                })?;
            }
            assert!(!rig.outputs().busy);
            assert!(
                round == 0 || Rig::burst(&rig.outputs(), 0) == expected,
                "{job:x?}"
            );
            expected = (job.span > 0).then_some(planted);
            rig.clock(|pins| (pins.correct, pins.start) = (true, true))?;
        }
        while rig.clock(|_| {})?.busy {}
        Ok(())
    })
}
