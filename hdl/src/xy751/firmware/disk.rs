//! The disk task: takes units from the ring, moves the heads, and runs the sequencer.

use headstack_spec::smd::status;
use headstack_spec::xy751::Settings;
use headstack_spec::xy751::format::defect_map;
use headstack_spec::xy751::iopb::controller::ASR;
use headstack_spec::xy751::iopb::drive_status::SR;
use headstack_spec::xy751::timing::{
    HEAD_TO_READ_NS, HEAD_TO_WRITE_NS, OPERATION_MS, SEQUENCER_MS,
};

use super::prelude::*;
use super::{cable, ring};
use crate::xy751::ports::{cable as lines, job, outcome};

/// §4.2.3.
const SEEK_RETRIES: u16 = 2;

/// Ends this attempt at the unit.
pub fn fail_if(code: &mut Code, condition: Condition, failure: u8) {
    code.when(condition, |code| fail(code, failure));
}

pub fn fail(code: &mut Code, failure: u8) {
    code.load(low(failure));
    code.go_to(Entry::WorkFailed);
}

pub fn note_soft(code: &mut Code, soft: u8) {
    code.set(WORK_SLOT.at(slot::SOFT), low(soft));
}

pub fn write(code: &mut Code, settings: &Settings) {
    write_task(code);
    write_positioning(code, settings);
    write_job(code);
    write_small_units(code);
    write_track_units(code);
}

/// From one sector's end to the next one's job there may be only 7 µs, head switch and all. So the
/// usual way through here has no jump that it can do without.
fn write_task(code: &mut Code) {
    let [take, attempt, was_starved, advance, starving] = [(); 5].map(|()| code.label());

    code.begin(Entry::WorkFailed);
    code.set(T1, IT);
    code.when(LEANING.nonzero(), |code| code.call(Entry::StopLeaning));
    code.load(T1);
    let retries = completion::RESET_AND_RETRY;
    let curable = (IT - low(*retries.start())).below(low(retries.end() - retries.start()) + 1);
    let reset = code.entry(Entry::Work(Work::Reset));
    let may_retry = PARAMETERS_C_THROTTLE
        .has(high(ASR))
        .and(TRIES.below(SEEK_RETRIES))
        .and(!WORKING.at(unit::WORK).equals(reset));
    code.when(curable.and(may_retry), |code| {
        code.add_to(TRIES, 1);
        code.set(REMAPPED, 0);
        note_soft(code, completion::SEEK_RETRY_RECOVERED);
        code.call(Entry::Recalibrate);
        code.jump(attempt);
    });
    code.set(WORKING.at(unit::CODE), T1);
    // A lost drive fails each tentative unit at once, and a ring of those would outlast the latency.
    code.either(
        WORKING.at(unit::FLAGS).has(unit::TENTATIVE),
        Code::yield_now,
        |code| code.set_bits(WORK_SLOT.at(slot::FLAGS), slot::ABANDONED),
    );

    code.begin(Entry::WorkDone);
    code.jump_if(STARVED.nonzero(), was_starved);
    code.place(advance);
    ring::advance(code, WORKING);
    code.take_from(UNSEEN, 1);
    code.jump_if(IT.zero(), starving);
    code.place(take);
    code.set(WORK_TRAITS, WORKING.at(unit::TRAITS));
    code.set(WORK_SLOT, WORKING.at(unit::SLOT));
    let moot = WORK_SLOT.at(slot::FLAGS) & slot::ABANDONED | WORKING.at(unit::CODE);
    code.go_to_if(moot.nonzero(), Entry::WorkDone);
    code.set_all([TRIES, READ_AGAIN], IT);
    code.place(attempt);
    code.jump(WORKING.at(unit::WORK));

    code.place(starving);
    code.when(WORK_TRAITS.has(traits::SECTORS), |code| {
        code.set(STARVED, WORK_SLOT);
        code.set(STARVED_AT, Input::Pulses);
    });
    code.begin(Entry::Start(Task::Disk));
    code.wait_until(UNSEEN.nonzero());
    code.jump(take);

    code.place(was_starved);
    code.when(
        IT.equals(WORK_SLOT)
            .and((Input::Pulses - STARVED_AT).at_least(BUDGET)),
        |code| {
            code.set_bits(WORK_SLOT.at(slot::FLAGS), high(SR));
        },
    );
    code.set(STARVED, 0);
    code.jump(advance);
}

fn settle(code: &mut Code) {
    code.when(!cable::fit(), |code| code.call(Entry::Settle));
}

fn write_positioning(code: &mut Code, settings: &Settings) {
    code.routine(Entry::Settle, |code| {
        code.set(BEGAN_AT, Input::Time);
        let look = code.here();
        code.call(Entry::Judge);
        code.go_to_if(IT.nonzero(), Entry::WorkFailed);
        code.leave_if(Input::Lines.has(low(status::ON_CYLINDER)));
        fail_if(
            code,
            (Input::Time - BEGAN_AT).at_least(OPERATION_MS),
            completion::OPERATION_TIMEOUT,
        );
        code.yield_now();
        code.jump(look);
    });

    code.routine(Entry::GoToOwnTrack, |code| {
        code.set(TO_CYLINDER, WORKING.at(unit::CYLINDER));
        code.set(TO_HEAD, WORKING.at(unit::PLACE).high_byte());
        code.call(Entry::GoTo);
    });

    code.routine(Entry::GoTo, |code| {
        settle(code);
        code.when(!TO_CYLINDER.equals(KNOWN_CYLINDER), |code| {
            code.call_with(Entry::Seek, TO_CYLINDER);
            settle(code);
        });
        code.when(
            ((TO_HEAD + HEAD_OFFSET).low_byte() ^ KNOWN_HEAD).nonzero(),
            |code| {
                code.set(KNOWN_HEAD, IT ^ KNOWN_HEAD);
                cable::tag(code, lines::TAG_2, IT);
                // A search can afford to miss a header. What goes by position must be right at once.
                code.when(WORK_TRAITS.lacks(traits::SECTORS), |code| {
                    let clocks = |nanoseconds| settings.clocks(nanoseconds) as u16;
                    code.choose(
                        WORK_TRAITS.has(traits::WRITES),
                        clocks(HEAD_TO_WRITE_NS),
                        clocks(HEAD_TO_READ_NS),
                    );
                    code.send(Output::Pause, IT);
                });
                // An embedded servo drive seeks for its new head (§8.17).
                settle(code);
            },
        );
        fail_if(code, protected(), completion::WRITE_PROTECTED);
    });
}

fn protected() -> Condition {
    cable::protected().and(WORK_TRAITS.has(traits::WRITES))
}

/// Takes a job's word, runs it, and ends the attempt if it went wrong.
fn write_job(code: &mut Code) {
    const FAILURES: [(u16, u8); 4] = [
        (outcome::SHORT, completion::ILLEGAL_SECTOR_SIZE),
        (outcome::NO_SYNC, completion::SEQUENCER_ERROR),
        (outcome::PARITY, completion::FIFO_PARITY),
        (outcome::MISMATCH, completion::READ_VERIFY),
    ];
    code.routine(Entry::Job, |code| {
        let [wait, ended] = [(); 2].map(|()| code.label());
        code.send(Output::Sector, IT | JOB_OPTIONS);
        code.set(BEGAN_AT, Input::Time);
        code.place(wait);
        code.yield_now();
        code.jump_if(Input::Events.lacks(event::SEQUENCER_BUSY), ended);
        code.jump_if((Input::Time - BEGAN_AT).below(SEQUENCER_MS), wait);
        code.send(Output::Cancel, IT);
        fail(code, completion::SEQUENCER_ERROR);

        code.place(ended);
        let failures = FAILURES
            .iter()
            .fold(outcome::UNFIT, |all, (flag, _)| all | flag);
        code.leave_if(Input::Outcome.lacks(failures));
        code.when(IT.has(outcome::UNFIT), |code| {
            code.call(Entry::Judge);
            code.go_to_if(IT.nonzero(), Entry::WorkFailed);
            fail_if(code, protected(), completion::WRITE_PROTECTED);
            fail(code, completion::NOT_ON_CYLINDER);
        });
        for (flag, failure) in FAILURES {
            fail_if(code, Input::Outcome.has(flag), failure);
        }
    });
}

fn write_small_units(code: &mut Code) {
    let begin = |code: &mut Code, work| code.begin(Entry::Work(work));
    let negated = |input: Input| (input ^ u16::MAX) + 1;

    begin(code, Work::Measure);
    settle(code);
    code.call_with(Entry::Job, job::MEASURE);
    code.set(DRIVE.at(drive::COUNTED), Input::LastPosition + 1);
    code.set(DRIVE.at(drive::FIRST_LENGTH), negated(Input::FirstLength));
    code.set(DRIVE.at(drive::LAST_LENGTH), negated(Input::LastLength));
    code.go_to(Entry::WorkDone);

    begin(code, Work::StartSeek);
    settle(code);
    code.call_with(Entry::Seek, WORKING.at(unit::CYLINDER));
    code.go_to(Entry::WorkDone);

    begin(code, Work::Reset);
    code.when(
        WORK_SLOT.at(slot::FLAGS).lacks(slot::RECALIBRATED),
        |code| code.call(Entry::Recalibrate),
    );
    settle(code);
    code.go_to(Entry::WorkDone);
}

/// The units that go by position from index (§9.3.6).
fn write_track_units(code: &mut Code) {
    let begin = |code: &mut Code, work| code.begin(Entry::Work(work));
    let for_each_position = |code: &mut Code, body: &dyn Fn(&mut Code)| {
        code.call(Entry::GoToOwnTrack);
        code.set(POSITION, 0);
        code.repeat_while(POSITION.below(SECTORS), |code| {
            code.send(Output::Where, POSITION);
            body(code);
            code.add_to(POSITION, 1);
        });
    };
    // The executor uses the buffer's pointer too, so it is set afresh after each yield.
    let point_at_header = |code: &mut Code| {
        code.send(
            Output::BufferAddress,
            WORKING.at(unit::BUFFER) + POSITION + POSITION + POSITION + POSITION,
        );
    };
    let raw_job = |code: &mut Code, kind: u16, write: u16| {
        code.send(Output::SectorBuffer, WORKING.at(unit::BUFFER));
        code.choose(WORK_TRAITS.has(traits::WRITES), kind | write, kind);
        code.call(Entry::Job);
        code.go_to(Entry::WorkDone);
    };

    begin(code, Work::ReadHeaders);
    for_each_position(code, &|code| {
        code.call_with(Entry::Job, 0);
        point_at_header(code);
        for half in [Input::HeaderLow, Input::HeaderHigh] {
            code.call_with(Entry::PutByte, half);
            code.call_with(Entry::PutByte, half.swapped());
        }
    });
    code.go_to(Entry::WorkDone);

    begin(code, Work::WriteHeaders);
    for_each_position(code, &|code| {
        point_at_header(code);
        for half in [Output::HeaderLow, Output::HeaderHigh] {
            code.send(Output::BufferRead, IT);
            code.set(T0, Input::BufferByte.low_byte());
            code.send(Output::BufferRead, IT);
            code.send(half, Input::BufferByte.low_byte().swapped() | T0);
        }
        code.call_with(Entry::Job, job::WRITE_HEADER | job::DATA | job::WRITE_DATA);
    });
    // A header left in the runt by an earlier format could be found by a search.
    code.when(SECTORS.below(PULSES), |code| {
        code.send(Output::Where, SECTORS);
        code.call_with(Entry::Job, job::WRITE_HEADER);
    });
    code.go_to(Entry::WorkDone);

    begin(code, Work::Raw);
    fail_if(
        code,
        WORKING.at(unit::PLACE).low_byte().at_least(SECTORS),
        completion::HEADER_NOT_FOUND,
    );
    code.call(Entry::GoToOwnTrack);
    code.send(Output::Where, WORKING.at(unit::PLACE).low_byte());
    raw_job(
        code,
        job::RAW | job::DATA,
        job::WRITE_HEADER | job::WRITE_DATA,
    );

    // The next IOPB loads the usual fields again.
    begin(code, Work::DefectMap);
    code.call(Entry::GoToOwnTrack);
    code.choose(
        WORK_TRAITS.has(traits::EXTENDED),
        low(defect_map::EXTENSION),
        0,
    );
    code.set(T0, IT);
    code.send(Output::HeaderDelay, IT + (low(defect_map::FIELD_1) + 1));
    code.send(
        Output::Fields2And3,
        T0 + (high(defect_map::FIELD_2) | low(defect_map::FIELD_3)),
    );
    code.send(Output::Syncs, high(defect_map::SYNC.reverse_bits()));
    code.send(Output::Where, 0);
    raw_job(code, job::RAW | job::MAP, job::WRITE_HEADER);
}
