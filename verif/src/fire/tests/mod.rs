//! The ECC engine's test plan.
//!
//! Each test takes the generated code and then, if the core is loadable, each of [`CATALOGUE`].

mod correcting;
mod encoding;
mod pins;

use std::time::Duration;

use headstack_media::fire::Burst;
use headstack_spec::codes::Code;
use headstack_spec::fire::Settings;
use rand::Rng;

use super::Setup;
use super::rig::{Field, Rig};
use crate::plan::{Plan, Requirement, Verdict, requirements, tests};

/// A code, and what it is to do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Job {
    code: Code,
    span: u32,
    data_bits: usize,
}

impl Job {
    const fn new(
        check_bits: u32,
        polynomial: u64,
        preset: u64,
        span: u32,
        data_bits: usize,
    ) -> Self {
        let code = Code {
            check_bits,
            polynomial,
            preset,
        };
        Self {
            code,
            span,
            data_bits,
        }
    }

    fn generated(settings: &Settings) -> Self {
        Self {
            code: settings.code,
            span: settings.span,
            data_bits: settings.data_bits as usize,
        }
    }

    /// The same with less data, for a test of very many fields.
    fn shortened(self) -> Self {
        let data_bits = self.data_bits.min(200);
        Self { data_bits, ..self }
    }

    fn field_bits(&self) -> usize {
        self.data_bits + self.code.check_bits as usize
    }

    /// A good field of seeded data for each channel, from the software encoder.
    fn fields(&self, rig: &mut Rig) -> Vec<Field> {
        let encode = |data: &Field| headstack_media::fire::encode(self.code, data);
        rig.random_fields(self.data_bits)
            .iter()
            .map(encode)
            .collect()
    }
}

/// (x²¹+1)(x¹¹+x²+1).
const DEC: Job = Job::new(32, 0x00A0_0805, 0, 11, 4096);
const CATALOGUE: [Job; 5] = [
    DEC,
    // (x²⁷+1)(x²¹+x²+1).
    Job::new(48, 0x2820_0005, 0, 14, 4096),
    // (x⁴¹+1)(x²³+x⁵+1), from all ones.
    Job::new(64, 0x4200_0080_0021, u64::MAX, 21, 1024),
    // (x⁹+1)(x⁵+x²+1), whose period of 279 bits the field fills.
    Job::new(14, 0x0A25, 0x1234, 5, 265),
    // (x³²+1)(x³²+x⁷+x³+x²+1) only detects.
    Job::new(64, 0x8C_0000_008D, 1, 0, 100),
];

/// Runs `test` with each code that the core can have.
fn with_each_code(setup: &Setup, test: impl Fn(&mut Rig, Job) -> Verdict) -> Verdict {
    let mut rig = Rig::new(setup)?;
    let generated = Job::generated(&setup.settings);
    test(&mut rig, generated)?;
    let loaded = |job: &Job| setup.settings.loadable && *job != generated;
    for job in CATALOGUE.into_iter().filter(loaded) {
        rig.clock(|pins| Rig::offer(pins, job.code, job.span))?;
        test(&mut rig, job)?;
    }
    Ok(())
}

/// A burst of exactly that length, with seeded bits between its ends.
fn burst(rig: &mut Rig, first: usize, length: u32) -> Burst {
    let pattern = rig.rng.random::<u64>() >> (u64::BITS - length) | 1 << (length - 1) | 1;
    Burst { first, pattern }
}

fn spoil(field: &mut Field, burst: Burst) {
    burst.places().for_each(|place| field[place] ^= true);
}

const LONG: Duration = Duration::from_secs(2);

pub fn plan(settings: &Settings) -> Plan<Settings> {
    let mut plan = Plan {
        requirements: REQUIREMENTS.to_vec(),
        tests: tests![
            correcting::every_length_is_corrected_at_the_edges_in_the_check_bits_and_between => LONG,
            correcting::a_burst_is_corrected_at_every_place_of_a_short_field,
            correcting::a_longer_burst_is_never_clean_and_is_judged_as_the_software_judges_it,
            correcting::a_burst_that_would_overhang_the_field_is_not_found,
            correcting::a_field_is_corrected_up_to_65534_bits,
            correcting::equal_fields_are_corrected_without_a_pause,
            encoding::check_bits_are_those_of_the_crc_crate,
            encoding::a_good_field_is_clean_and_one_wrong_bit_marks_its_own_channel,
            pins::a_load_replaces_a_loadable_code_until_a_reset,
            pins::absent_channels_show_zeros,
            pins::any_commands_in_any_order_keep_busy_and_found_apart,
        ],
    };
    if settings.loadable {
        plan = plan.and(requirements! {
            "Core page, Ports", "A loaded code may have any length from 2 to 64 bits":
                correcting::a_loaded_code_of_any_length_is_judged_as_the_software_judges_it;
        });
    }
    if settings.loadable || settings.code == DEC.code {
        plan.tests
            .extend::<Vec<_>>(tests![encoding::decs_vector_gives_decs_check_bits]);
        plan.requirements.push(Requirement {
            section: "DEC's DSRPA diagnostic, test 350",
            text: "The 32-bit code is that of the Massbus drives",
            tests: &["decs_vector_gives_decs_check_bits"],
        });
    }
    plan
}

const REQUIREMENTS: &[Requirement] = &[
    Requirement {
        section: "Core page, Programming",
        text: "Each channel encodes and checks its own field",
        tests: &[
            "check_bits_are_those_of_the_crc_crate",
            "a_good_field_is_clean_and_one_wrong_bit_marks_its_own_channel",
        ],
    },
    Requirement {
        section: "Core page, Programming",
        text: "Every burst within the span and the field is found, and no other",
        tests: &[
            "every_length_is_corrected_at_the_edges_in_the_check_bits_and_between",
            "a_burst_is_corrected_at_every_place_of_a_short_field",
            "a_burst_that_would_overhang_the_field_is_not_found",
            "a_field_is_corrected_up_to_65534_bits",
        ],
    },
    Requirement {
        section: "Core page, What the codes can do",
        text: "No burst of n bits or fewer passes as clean",
        tests: &["a_longer_burst_is_never_clean_and_is_judged_as_the_software_judges_it"],
    },
    Requirement {
        section: "Core page, Timing",
        text: "A correction takes a clock a bit, while the next field passes",
        tests: &["equal_fields_are_corrected_without_a_pause"],
    },
    Requirement {
        section: "Core page, Ports",
        text: "Loading, reset, the choice of a channel, and commands that meet",
        tests: &[
            "a_load_replaces_a_loadable_code_until_a_reset",
            "absent_channels_show_zeros",
            "any_commands_in_any_order_keep_busy_and_found_apart",
        ],
    },
];
