//! The SA1000's read and write amplifiers: a pulse for each flux change, at its true time.

use std::cmp::Ordering;
use std::ops::RangeInclusive;

use headstack_media::Flux;
use rand::Rng;

use super::Noise;
use crate::drives::spindle::Spindle;
use crate::drives::{NEVER, NS};

const READ_PULSE: u64 = 50 * NS;
/// Two to four cells, with room for precompensation of both pulses but not for one cell or five.
const WRITE_SPACING: RangeInclusive<u64> = 140 * NS..=570 * NS;
/// The garbage left where the write current rises or falls.
const SPLICE: u64 = 600 * NS;
const SPLICE_SPACING: RangeInclusive<u64> = 110 * NS..=330 * NS;
/// Neighbours count as unequally near when they differ by about half a cell.
const PEAK_SHIFT_FROM: u64 = 60 * NS;

/// Plays a track's flux changes.
pub struct Reader {
    /// The turn that holds the coming pulse, and that pulse's place in the track.
    spindle: Spindle,
    index: usize,
    rises_at: u64,
    pub next_event: u64,
}

impl Reader {
    /// A reader that gives no pulses.
    pub fn silent(spindle: Spindle) -> Self {
        Self {
            spindle,
            index: 0,
            rises_at: NEVER,
            next_event: NEVER,
        }
    }

    pub fn start(now: u64, spindle: Spindle, flux: &Flux, noise: &mut Noise) -> Self {
        let mut reader = Self::silent(spindle);
        if !flux.is_empty() {
            reader.index = flux.count_before(spindle.position(now));
            reader.schedule(flux, noise);
        }
        reader
    }

    #[inline]
    fn schedule(&mut self, flux: &Flux, noise: &mut Noise) {
        loop {
            if self.index == flux.len() {
                self.index = 0;
                self.spindle = self.spindle.next_turn();
            }
            if !(noise.is_weak(flux.time(self.index)) && noise.rng.random()) {
                break;
            }
            self.index += 1;
        }
        let mut at = self.spindle.time_of(flux.time(self.index));
        if noise.jitter > 0 {
            at = (at + noise.rng.random_range(0..=2 * noise.jitter)).saturating_sub(noise.jitter);
        }
        if noise.peak_shift > 0 {
            let time = |offset| flux.time(self.index + flux.len() - 1 + offset);
            let (behind, ahead) = (time(1) - time(0), time(2) - time(1));
            at = match behind.cmp(&ahead) {
                _ if behind.abs_diff(ahead) < PEAK_SHIFT_FROM => at,
                Ordering::Less => at + noise.peak_shift,
                _ => at.saturating_sub(noise.peak_shift),
            };
        }
        self.rises_at = at;
    }

    /// The level of the read data line.
    #[inline]
    pub fn level(&mut self, now: u64, flux: &Flux, noise: &mut Noise) -> bool {
        while now >= self.rises_at.saturating_add(READ_PULSE) {
            self.index += 1;
            self.schedule(flux, noise);
        }
        let high = now >= self.rises_at;
        self.next_event = self.rises_at + if high { READ_PULSE } else { 0 };
        high
    }

    /// Passes over the whole turns in `time`, unless their pulses draw on the noise.
    pub fn skip(&mut self, time: u64, noise: &Noise) {
        if noise.jitter == 0 && noise.weak.is_empty() {
            self.rises_at = self.rises_at.saturating_add(self.spindle.skip(time));
        }
    }
}

/// One write, from the rise of write gate to its fall.
pub struct Writer {
    /// The position up to which the track has been recorded.
    recorded_to: u64,
    /// The positions of the pulses since then.
    pulses: Vec<u64>,
    /// Pulses before this time are lost in the splice.
    clean_from: u64,
    began_at: u64,
    last_pulse_at: Option<u64>,
}

fn splice(position: u64, flux: &mut Flux, noise: &mut Noise) {
    let span = position..position + SPLICE;
    let next = |at: &u64| Some(at + noise.rng.random_range(SPLICE_SPACING));
    let garbage = std::iter::successors(Some(position), next).skip(1);
    flux.overwrite(span.clone(), garbage.take_while(|at| span.contains(at)));
}

impl Writer {
    pub fn start(now: u64, position: u64, flux: &mut Flux, noise: &mut Noise) -> Self {
        splice(position, flux, noise);
        Self {
            recorded_to: position + SPLICE,
            pulses: Vec::new(),
            clean_from: now + SPLICE,
            began_at: now,
            last_pulse_at: None,
        }
    }

    pub fn pulse(&mut self, now: u64, position: u64) -> Result<(), String> {
        self.check_silence(now)?;
        let spacing = self.last_pulse_at.replace(now).map(|last| now - last);
        if let Some(spacing) = spacing.filter(|spacing| spacing < WRITE_SPACING.start()) {
            return Err(format!(
                "write pulses {} ns apart are not MFM",
                spacing / NS
            ));
        }
        if now >= self.clean_from {
            self.pulses.push(position);
        }
        Ok(())
    }

    /// Checks that the pulses have not stopped.
    pub fn check_silence(&self, now: u64) -> Result<(), String> {
        match now - self.last_pulse_at.unwrap_or(self.began_at) {
            silence if silence > *WRITE_SPACING.end() => Err(format!(
                "{} ns under write gate with no write pulse is not MFM",
                silence / NS
            )),
            _ => Ok(()),
        }
    }

    /// Puts what has been written up to a position on the track.
    pub fn record(&mut self, position: u64, flux: &mut Flux) {
        let position = position.max(self.recorded_to);
        flux.overwrite(self.recorded_to..position, self.pulses.drain(..));
        self.recorded_to = position;
    }

    /// Carries the write across the index.
    pub fn wrap(&mut self, flux: &mut Flux) {
        self.record(flux.turn(), flux);
        self.recorded_to -= flux.turn();
    }

    pub fn finish(mut self, position: u64, flux: &mut Flux, noise: &mut Noise) {
        self.record(position, flux);
        splice(position, flux, noise);
    }
}
