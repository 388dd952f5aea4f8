//! The task that moves the heads and keeps the sequencer at work, a unit at a time.

use std::convert::Infallible;
use std::ops::ControlFlow;
use std::rc::Rc;

use headstack_spec::smd::LAST_CYLINDER;
use headstack_spec::xy751::code;
use headstack_spec::xy751::format::{HEADER_BYTES, REMAP, defect_map};
use headstack_spec::xy751::iopb::{controller, drive_status};
use headstack_spec::xy751::timing::{
    HEAD_TO_READ_NS, HEAD_TO_WRITE_NS, SEQUENCER_MS, TAG_WIDTH_NS,
};

use super::drive::Track;
use super::iopb::Iopb;
use super::parameters::require;
use super::ring::{Ecc, Unit, Work};
use super::{Firmware, Outcome};
use crate::xy751::model::board::cables::Tag;
use crate::xy751::model::board::job::{Job, Kind};
use crate::xy751::model::board::sequencer::{End, Report};
use crate::xy751::model::board::step::Order;

/// §4.2.3, ASR.
const SEEK_RETRIES: u8 = 2;
/// In a 450's header, the sector's top bits share a byte with the cylinder's.
const SECTOR_HIGH: u8 = 0xC0;

/// Figure 8-2.
pub fn header_of(track: Track, sector: u8, c450: bool) -> [u8; 4] {
    let [low, high] = track.cylinder.to_le_bytes();
    let moved = if c450 { sector & SECTOR_HIGH } else { 0 };
    [low, high | moved, track.head, sector & !moved]
}

/// Figures 8-2 to 8-6.
enum Header {
    Normal(Track, u8),
    Remap(Track),
    Other,
}

impl Header {
    fn read([low, high, head, sector]: [u8; 4], c450: bool) -> Self {
        let moved = if c450 { SECTOR_HIGH } else { 0 };
        let track = |high, head| Track {
            cylinder: u16::from_le_bytes([low, high]),
            head,
        };
        match track(high & !moved, head) {
            _ if high == REMAP => Self::Remap(track(head, sector)),
            track if track.cylinder > LAST_CYLINDER => Self::Other,
            track => Self::Normal(track, high & moved | sector & !moved),
        }
    }
}

/// Where to look next for a sector that was not found.
enum Elsewhere {
    Remapped(Track),
    LastHead,
}

impl Firmware<'_> {
    pub(super) async fn disk_task(&self) -> Infallible {
        // The IOPB whose data ran out, and the pulse count then.
        let mut starved: Option<(Rc<Iopb>, u16)> = None;
        loop {
            let Some(unit) = self.ring.borrow().for_disk_task() else {
                self.processor.yield_turn().await;
                continue;
            };
            let iopb = &unit.iopb;
            if unit.code.get().is_none()
                && !iopb.abandoned.get()
                && let Err(code) = self.work_with_retries(&unit).await
            {
                unit.code.set(Some(code));
                if unit.tentative {
                    self.processor.yield_turn().await;
                } else {
                    iopb.abandoned.set(true);
                }
            }

            // §4.1.3: a revolution slips if the DMA does not keep up.
            if let Some((hungry, since)) = starved.take()
                && Rc::ptr_eq(&hungry, iopb)
                && self.has_turned_since(since)
            {
                iopb.flag(drive_status::SR);
            }
            let mut ring = self.ring.borrow_mut();
            if ring.disk_task_is_on_newest() && unit.work.moves_user_data() {
                starved = Some((Rc::clone(iopb), self.processor.seen().pulses));
            }
            ring.leave_disk_task();
        }
    }

    fn has_turned_since(&self, pulses: u16) -> bool {
        self.processor.seen().pulses.wrapping_sub(pulses) > self.track.get().pulses
    }

    /// §8.4.1: under ASR, a seek error or a fault is met by resetting the drive.
    async fn work_with_retries(&self, unit: &Unit) -> Outcome {
        let is_reset = matches!(unit.work, Work::Reset { .. });
        let may_retry = self.option(controller::C, controller::ASR) && !is_reset;
        let mut retries = if may_retry { SEEK_RETRIES } else { 0 };
        let mut has_reread = false;
        loop {
            match self.work(unit, &mut has_reread).await {
                Err(code) if code::RESET_AND_RETRY.contains(&code) && retries > 0 => retries -= 1,
                outcome => return outcome,
            }
            self.recalibrate().await;
            unit.iopb.note(code::SEEK_RETRY_RECOVERED);
            self.remap.set(None);
        }
    }

    async fn work(&self, unit: &Unit, has_reread: &mut bool) -> Outcome {
        match unit.work {
            Work::Measure => {
                self.settle().await?;
                let report = self.run_job(self.job(unit, Kind::Measure)).await?;
                self.remember(&unit.iopb, |known| {
                    known.measurement = Some(report.measurement);
                });
            }
            // §5.6: it does not wait for the seek to complete.
            Work::Start => {
                self.settle().await?;
                self.seek(unit.cursor.track.cylinder).await;
            }
            Work::Reset { recalibrated } => {
                if !recalibrated {
                    self.recalibrate().await;
                }
                self.settle().await?;
            }
            Work::Report { .. } | Work::Locate => self.first_good_header(unit).await?,
            Work::ReadHeaders => self.read_headers(unit).await?,
            Work::WriteHeaders | Work::Format => self.format(unit).await?,
            Work::RawRead => self.raw(unit, Kind::RawRead).await?,
            Work::RawWrite => self.raw(unit, Kind::RawWrite).await?,
            Work::ReadMap { extended } => self.defect_map(unit, Kind::ReadMap, extended).await?,
            Work::WriteMap { extended } => self.defect_map(unit, Kind::WriteMap, extended).await?,
            Work::Read => self.read(unit, has_reread).await?,
            Work::Write => self.find_sector(unit, Kind::Write).await.map(drop)?,
            Work::Verify => {
                let report = self.find_sector(unit, Kind::Verify).await?;
                require(!report.ecc_error, code::HARD_ECC)?;
            }
        }
        Ok(())
    }

    /// The implied seek (§1.6), with the head offset of a fixed and removable drive (§8.16.1).
    async fn go_to(&self, unit: &Unit, track: Track) -> Outcome {
        self.settle().await?;
        if self.seek(track.cylinder).await {
            self.settle().await?;
        }
        let offset = self.geometry(&unit.iopb).head_offset();
        if self.switch_head(track.head.wrapping_add(offset)).await {
            // A search needs no wait, as it only misses a header that comes too soon.
            if !unit.work.moves_user_data() {
                let wait = match unit.work.writes() {
                    true => HEAD_TO_WRITE_NS,
                    false => HEAD_TO_READ_NS,
                };
                self.processor.timed(Order::Pause, wait).await;
            }
            self.settle().await?;
        }
        self.check_protection(unit.work.writes())
    }

    fn check_protection(&self, writes: bool) -> Outcome {
        require(!writes || !self.drive().protected, code::WRITE_PROTECTED)
    }

    /// A job for the unit's own sector. A search lasts one revolution and one sector (§6.1.2.4).
    fn job(&self, unit: &Unit, kind: Kind) -> Job {
        let layout = self.layout(&unit.iopb);
        Job {
            kind,
            layout,
            header: header_of(unit.cursor.track, unit.cursor.sector, layout.c450),
            position: unit.cursor.sector,
            budget: self.track.get().pulses + 1,
            buffer: unit.start,
        }
    }

    /// Has the sequencer do a job. Not finding a header is left to the caller, and so is an ECC error.
    async fn run_job(&self, job: Job) -> Outcome<Report> {
        let processor = self.processor;
        processor.step(Order::Sector(job)).await;
        let limit = processor.limit(SEQUENCER_MS);
        loop {
            processor.yield_turn().await;
            if !processor.seen().sequencer_busy {
                break;
            }
            if processor.has_run_out(limit) {
                processor.step(Order::Cancel).await;
                return Err(code::SEQUENCER_ERROR);
            }
        }
        let report = processor.board().sequencer.report();
        if report.end == End::Unfit {
            self.judge()?;
            self.check_protection(job.kind.writes())?;
            return Err(code::NOT_ON_CYLINDER);
        }
        require(report.end != End::Short, code::ILLEGAL_SECTOR_SIZE)?;
        require(report.end != End::NoSync, code::SEQUENCER_ERROR)?;
        require(!report.bad_parity, code::FIFO_PARITY)?;
        require(!report.mismatch, code::READ_VERIFY)?;
        Ok(report)
    }

    /// Shows good headers to `decide` for a revolution. Undecided, it gives whether there was any sync.
    async fn survey<T>(
        &self,
        unit: &Unit,
        mut decide: impl FnMut(Header) -> Option<T>,
    ) -> Outcome<ControlFlow<T, bool>> {
        let (job, began) = (self.job(unit, Kind::NextHeader), self.processor.seen());
        let mut found_sync = false;
        loop {
            let report = self.run_job(job).await?;
            found_sync |= report.found_sync;
            if report.end == End::NotFound {
                return Ok(ControlFlow::Continue(found_sync));
            }
            if let Some(decision) = decide(Header::read(report.header, job.layout.c450)) {
                return Ok(ControlFlow::Break(decision));
            }
            if self.has_turned_since(began.pulses) {
                return Ok(ControlFlow::Continue(found_sync));
            }
        }
    }

    /// §9.3.3: spare and bad headers are passed over.
    async fn first_good_header(&self, unit: &Unit) -> Outcome {
        let wanted = unit.cursor.track;
        match unit.work {
            Work::Report { seeks: false } => self.settle().await?,
            _ => self.go_to(unit, wanted).await?,
        }
        let locates = unit.work == Work::Locate;
        let normal = |header| match header {
            Header::Normal(track, sector) if track == wanted || !locates => Some((track, sector)),
            _ => None,
        };
        match self.survey(unit, normal).await? {
            ControlFlow::Break(found) => unit.found.set(Some(found)),
            ControlFlow::Continue(_) if locates => {}
            ControlFlow::Continue(true) => return Err(code::HEADER_NOT_FOUND),
            ControlFlow::Continue(false) => return Err(code::SEQUENCER_ERROR),
        }
        Ok(())
    }

    /// §7.7.1: from index, each header into the buffer.
    async fn read_headers(&self, unit: &Unit) -> Outcome {
        self.go_to(unit, unit.cursor.track).await?;
        let mut job = self.job(unit, Kind::HeaderAt);
        for position in 0..self.track.get().whole {
            job.position = position as u8;
            let header = self.run_job(job).await?.header;
            for (address, byte) in (unit.start + HEADER_BYTES * position..).zip(header) {
                self.processor.board().buffer.write(address, byte);
            }
        }
        Ok(())
    }

    /// §7.6.1: from index, each header from the buffer with a data field of zeros. A runt gets
    /// zeros for a header (figure 8-5).
    async fn format(&self, unit: &Unit) -> Outcome {
        self.go_to(unit, unit.cursor.track).await?;
        let (mut job, sectors) = (self.job(unit, Kind::Format), self.track.get());
        for position in 0..sectors.pulses {
            let start = unit.start + HEADER_BYTES * position;
            let byte = |index| self.processor.board().buffer.read(start + index).byte;
            (job.position, job.header) = (position as u8, [0, 1, 2, 3].map(byte));
            if position == sectors.whole {
                job.kind = Kind::Erase;
            }
            self.run_job(job).await?;
        }
        Ok(())
    }

    /// §9.3.6.2: the sector address is a count from index.
    async fn raw(&self, unit: &Unit, kind: Kind) -> Outcome {
        let exists = u16::from(unit.cursor.sector) < self.track.get().whole;
        require(exists, code::HEADER_NOT_FOUND)?;
        self.go_to(unit, unit.cursor.track).await?;
        self.run_job(self.job(unit, kind)).await.map(drop)
    }

    /// Figures 8-8 and 8-9.
    async fn defect_map(&self, unit: &Unit, kind: Kind, extended: bool) -> Outcome {
        self.go_to(unit, unit.cursor.track).await?;
        let mut job = self.job(unit, kind);
        let further = if extended { defect_map::EXTENSION } else { 0 };
        job.position = 0;
        job.layout.field_1 = defect_map::FIELD_1 + further;
        job.layout.field_2 = defect_map::FIELD_2;
        job.layout.field_3 = defect_map::FIELD_3 + further;
        job.layout.header_sync = defect_map::SYNC.reverse_bits();
        self.run_job(job).await.map(drop)
    }

    /// §8.4.2: under RBC an ECC error is first met by reading again, and then by the mode.
    async fn read(&self, unit: &Unit, has_reread: &mut bool) -> Outcome {
        while self.find_sector(unit, Kind::Read).await?.ecc_error {
            if self.option(controller::C, controller::RBC) && !*has_reread {
                *has_reread = true;
                continue;
            }
            if self.ecc_mode() == 1 {
                unit.iopb.note(code::ECC_IGNORED);
                return Ok(());
            }
            let is_free = || self.ring.borrow().awaiting_corrector().is_none();
            self.processor.wait_until(is_free).await;
            self.processor.step(Order::Correct).await;
            unit.ecc.set(Ecc::AwaitsCorrector);
            return Ok(());
        }
        if *has_reread {
            unit.iopb.note(code::SOFT_RETRY_RECOVERED);
        }
        Ok(())
    }

    /// Runs a job on the unit's sector, wherever the handling of defects has put it (§8.1).
    async fn find_sector(&self, unit: &Unit, kind: Kind) -> Outcome<Report> {
        let (home, job) = (unit.cursor.track, self.job(unit, kind));
        loop {
            let remap = self.remap.get().filter(|&(from, _)| from == home);
            self.go_to(unit, remap.map_or(home, |(_, to)| to)).await?;
            let report = self.search(job).await?;
            if report.end != End::NotFound {
                return Ok(report);
            }
            require(report.found_sync, code::SEQUENCER_ERROR)?;
            match self.ask_the_track(unit).await? {
                // §8.1.3.
                Elsewhere::Remapped(to) => {
                    let is_sound = remap.is_none() && to.cylinder <= LAST_CYLINDER;
                    require(is_sound, code::HEADER_NOT_FOUND)?;
                    self.remap.set(Some((home, to)));
                }
                // §8.1.2.3.
                Elsewhere::LastHead => {
                    let head = self.geometry(&unit.iopb).last_head();
                    require(home.head != head, code::HEADER_NOT_FOUND)?;
                    self.go_to(unit, Track { head, ..home }).await?;
                    let report = self.search(job).await?;
                    require(report.end != End::NotFound, code::HEADER_NOT_FOUND)?;
                    return Ok(report);
                }
            }
        }
    }

    /// A header that matches with a bad check is an error only if no good one turns up.
    async fn search(&self, job: Job) -> Outcome<Report> {
        let leaning = self.parameters.borrow().codes.leaning();
        let report = match job.kind == Kind::Read && leaning != 0 {
            true => self.run_leaning(job, leaning).await?,
            false => self.run_job(job).await?,
        };
        let is_spoilt = report.end == End::NotFound && report.matched_with_bad_check;
        require(!is_spoilt, code::HEADER_ECC).map(|()| report)
    }

    /// Holds a servo offset or a shifted strobe on the bus for the length of a job (§10.2).
    async fn run_leaning(&self, job: Job, bus: u16) -> Outcome<Report> {
        self.raise_tag(Tag::Control, bus).await;
        let outcome = match self.settle().await {
            Ok(()) => self.run_job(job).await,
            Err(code) => Err(code),
        };
        self.drop_tag(bus, TAG_WIDTH_NS).await;
        let report = outcome?;
        self.settle().await.map(|()| report)
    }

    /// Reads the track's other headers to learn why a sector is missing (§6.1.2.5).
    async fn ask_the_track(&self, unit: &Unit) -> Outcome<Elsewhere> {
        let home = unit.cursor.track;
        let mut verdict = code::HEADER_NOT_FOUND;
        let decide = |header| match header {
            Header::Remap(to) => Some(Elsewhere::Remapped(to)),
            Header::Normal(track, _) if track == home => Some(Elsewhere::LastHead),
            Header::Normal(track, _) => {
                verdict = match track.cylinder == home.cylinder || verdict == code::WRONG_HEAD {
                    true => code::WRONG_HEAD,
                    false => code::WRONG_CYLINDER,
                };
                None
            }
            Header::Other => None,
        };
        let decision = self.survey(unit, decide).await?;
        decision.break_value().ok_or(verdict)
    }
}
