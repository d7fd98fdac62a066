//! Measures the bandwidth, over all of a source's transfers and only while one is under way.

use std::{
    collections::VecDeque,
    time::{Duration, Instant},
};

use crate::sync::Monitor;

const SAMPLE_TIME: Duration = Duration::from_millis(100);
const SAMPLE_BYTES: u64 = 128 << 10;
/// A sample ends by time or by size, so a window spans less time on a faster connection.
const SHORT_WINDOW: usize = 6;
const LONG_WINDOW: usize = 30;
/// Less than both of these says more about latency than about bandwidth.
const LEAST_BYTES: u64 = 24 << 10;
const LEAST_TIME: Duration = Duration::from_millis(500);

#[derive(Default)]
pub(super) struct Meter(Monitor<Samples>);

#[derive(Default)]
struct Samples {
    /// The newest first.
    past: VecDeque<Sample>,
    open: Sample,
    transfers: usize,
    /// Up to when the time has been counted.
    counted: Option<Instant>,
}

#[derive(Clone, Copy, Default)]
struct Sample {
    bytes: u64,
    time: Duration,
}

impl Samples {
    fn add(&mut self, bytes: u64) {
        let now = Instant::now();
        if let Some(before) = self.counted.replace(now).filter(|_| self.transfers > 0) {
            self.open.time += now - before;
        }
        self.open.bytes += bytes;
        if self.open.time >= SAMPLE_TIME || self.open.bytes >= SAMPLE_BYTES {
            self.past.push_front(std::mem::take(&mut self.open));
            self.past.truncate(LONG_WINDOW);
        }
    }

    fn rate(&self, window: usize) -> Option<f64> {
        let samples = self.past.iter().take(window).chain([&self.open]);
        let (bytes, time) = samples.fold((0, Duration::ZERO), |(bytes, time), it| {
            (bytes + it.bytes, time + it.time)
        });
        (bytes >= LEAST_BYTES || time >= LEAST_TIME)
            .then(|| bytes as f64 * 8.0 / time.as_secs_f64().max(1e-6))
    }
}

impl Meter {
    /// Counts the time until the result is dropped as spent on fetching.
    pub fn run(&self) -> Running<'_> {
        let mut samples = self.0.lock();
        samples.add(0);
        samples.transfers += 1;
        Running(self)
    }

    /// Bits a second. It falls quickly and rises slowly.
    pub fn estimate(&self) -> Option<f64> {
        let mut samples = self.0.lock();
        samples.add(0);
        let long = samples.rate(LONG_WINDOW)?;
        Some(samples.rate(SHORT_WINDOW).unwrap_or(long).min(long))
    }

    /// Bits a second over the last few seconds of fetching, which a hiccup does not decide.
    pub fn average(&self) -> Option<f64> {
        let mut samples = self.0.lock();
        samples.add(0);
        (samples.rate(LONG_WINDOW)).filter(|_| samples.past.len() >= SHORT_WINDOW)
    }

    pub fn forget(&self) {
        let mut samples = self.0.lock();
        samples.add(0);
        samples.past.clear();
        samples.open = Sample::default();
    }
}

pub(super) struct Running<'a>(&'a Meter);

impl Running<'_> {
    pub fn count(&self, bytes: usize) {
        self.0.0.lock().add(bytes as u64);
    }
}

impl Drop for Running<'_> {
    fn drop(&mut self) {
        let mut samples = self.0.0.lock();
        samples.add(0);
        samples.transfers -= 1;
    }
}
