//! Feeds the sound card while it is needed, and keeps the mixer running while there is none.

use std::{
    sync::{
        Arc, Mutex, Weak,
        atomic::{AtomicBool, AtomicU64, Ordering::Relaxed},
    },
    thread,
    time::{Duration, Instant},
};

use kira::backend::Renderer;
use tracing::warn;

use super::{demand::Demand, stream};
use crate::media::SAMPLE_RATE;

/// How long a device may fail before it counts as lost. It does for a moment whenever it runs dry.
const LOST_AFTER: Duration = Duration::from_millis(500);
const RETRY_AFTER: Duration = Duration::from_secs(3);
const TICK: Duration = Duration::from_millis(20);

/// The mixer's renderer, and what is known of when its output is heard.
pub(super) struct Output {
    pub renderer: Mutex<Option<Renderer>>,
    pub timing: Arc<Timing>,
}

pub(super) struct Timing {
    epoch: Instant,
    /// Nanoseconds from the epoch until the block that is being mixed is heard; 0 if never.
    heard_at: AtomicU64,
    /// Nanoseconds from an order until it can be heard.
    latency: AtomicU64,
    /// Nanoseconds from the epoch until a device that is starting is no longer waited for.
    awaited_until: AtomicU64,
}

impl Timing {
    pub fn new() -> Self {
        Self {
            epoch: Instant::now(),
            heard_at: AtomicU64::new(0),
            latency: AtomicU64::new(0),
            awaited_until: AtomicU64::new(u64::MAX),
        }
    }

    /// When the block that is being mixed is heard, if it is.
    pub fn heard_at(&self) -> Option<Instant> {
        let nanos = self.heard_at.load(Relaxed);
        (nanos > 0).then(|| self.epoch + Duration::from_nanos(nanos))
    }

    /// Nothing while a device that has just been asked for is starting.
    pub fn latency(&self) -> Option<Duration> {
        (self.epoch.elapsed() >= Duration::from_nanos(self.awaited_until.load(Relaxed)))
            .then(|| Duration::from_nanos(self.latency.load(Relaxed)))
    }

    fn begin_rest(&self) {
        self.awaited_until.store(u64::MAX, Relaxed);
    }

    fn end_rest(&self) {
        const LONGEST_START: Duration = Duration::from_millis(500);

        let deadline = (self.epoch.elapsed() + LONGEST_START).as_nanos() as u64;
        self.awaited_until.fetch_min(deadline, Relaxed);
    }

    pub fn begin_block(&self, delay: Duration, length: Duration) {
        const LONGEST_LATENCY: Duration = Duration::from_millis(300);

        self.heard_at
            .store((self.epoch.elapsed() + delay).as_nanos() as u64, Relaxed);
        let latency = (delay + length).min(LONGEST_LATENCY).as_nanos() as u64;
        let fading = self.latency.load(Relaxed) / 64 * 63;
        self.latency.store(latency.max(fading), Relaxed);
        self.awaited_until.store(0, Relaxed);
    }

    pub fn begin_unheard_block(&self) {
        self.heard_at.store(0, Relaxed);
        self.latency.store(0, Relaxed);
        self.awaited_until.store(0, Relaxed);
    }
}

impl Output {
    pub fn mix(&self, samples: &mut [f32], channels: u16) {
        samples.fill(0.0);
        if let Ok(mut renderer) = self.renderer.try_lock()
            && let Some(renderer) = renderer.as_mut()
        {
            renderer.on_start_processing();
            renderer.process(samples, channels);
        }
    }

    pub fn set_sample_rate(&self, rate: u32) {
        if let Ok(mut renderer) = self.renderer.lock()
            && let Some(renderer) = renderer.as_mut()
        {
            renderer.on_change_sample_rate(rate);
        }
    }
}

/// Runs until `output` is dropped.
pub(super) fn drive(output: &Weak<Output>, timing: &Timing, demand: &Demand) {
    let (mut has_played, mut has_warned) = (false, false);
    'device: while output.strong_count() > 0 {
        if demand.has_lapsed() {
            timing.begin_rest();
        }
        if !demand.wait_at_most(RETRY_AFTER) {
            continue;
        }
        timing.end_rest();
        let _quiet = silence_driver();
        let (is_failing, opened) = (Arc::<AtomicBool>::default(), Instant::now());
        if let Ok(_stream) = stream::open(output, &is_failing) {
            let mut failed_for = Duration::ZERO;
            while failed_for < LOST_AFTER {
                if output.strong_count() == 0 || demand.has_lapsed() {
                    has_played = true;
                    continue 'device;
                }
                thread::sleep(TICK);
                failed_for = match is_failing.load(Relaxed) {
                    true => failed_for + TICK,
                    false => Duration::ZERO,
                };
            }
            // Another may have taken its place, as when headphones are pulled out.
            if !std::mem::replace(&mut has_played, true) || opened.elapsed() > RETRY_AFTER {
                continue;
            }
        }
        if !std::mem::replace(&mut has_warned, true) {
            let trouble = match has_played {
                true => "the sound device was lost",
                false => "there is no sound device",
            };
            warn!("{trouble}; playing without sound");
        }
        mix_to_nowhere(output);
    }
}

/// Lets sounds run their course, so that they do not pile up for when a device appears.
fn mix_to_nowhere(output: &Weak<Output>) {
    let start = Instant::now();
    let mut samples = vec![0.0; (TICK.as_secs_f64() * f64::from(SAMPLE_RATE)) as usize];
    while start.elapsed() < RETRY_AFTER
        && let Some(output) = output.upgrade()
    {
        output.set_sample_rate(SAMPLE_RATE);
        output.timing.begin_unheard_block();
        output.mix(&mut samples, 1);
        thread::sleep(TICK);
    }
}

/// ALSA prints many lines about each device that it fails to find.
#[cfg(target_os = "linux")]
fn silence_driver() -> impl Sized {
    alsa::Output::local_error_handler()
}

#[cfg(not(target_os = "linux"))]
fn silence_driver() -> impl Sized {}
