//! How loud a recording is along its length.

use std::sync::{Arc, Weak};

use kinomat_format::time::MediaTime;

use super::{SAMPLE_RATE, reader::SoundReader};
use crate::{
    media::{
        Media,
        sync::{self, Monitor},
    },
    net::cancellation,
};

/// About how many levels are kept, however long the recording.
const LEVELS: i64 = 4096;

/// A thread fills it from the start, for as long as it is held.
pub struct Waveform {
    levels: Arc<Monitor<Vec<f32>>>,
    samples_per_level: i64,
}

impl Waveform {
    pub fn start(media: Arc<Media>, track: usize) -> Self {
        let samples_per_level = (super::sample_at(media.duration()) / LEVELS).max(64);
        let levels = Arc::default();
        let filled = Arc::downgrade(&levels);
        sync::spawn("waveform", move || {
            fill(&filled, media, track, samples_per_level);
        });
        Self {
            levels,
            samples_per_level,
        }
    }

    /// The loudness of each of `count` equal parts of `duration`, the loudest being 1. Those that
    /// have not been read yet are 0.
    pub fn bars(&self, count: usize, duration: MediaTime) -> Vec<f32> {
        /// Less than this is silence, which is not to be magnified.
        const QUIETEST: f32 = 0.02;

        let levels = self.levels.lock();
        let all = duration.as_secs_f64() * f64::from(SAMPLE_RATE) / self.samples_per_level as f64;
        let edge = |bar: usize| (all * bar as f64 / count as f64) as usize;
        let bar = |bar| {
            let part = (edge(bar + 1) - edge(bar)).max(1);
            let powers = levels.iter().skip(edge(bar)).take(part);
            (powers.sum::<f32>() / part as f32).sqrt()
        };
        let bars: Vec<_> = (0..count).map(bar).collect();
        let loudest = bars.iter().copied().fold(QUIETEST, f32::max);
        bars.into_iter().map(|bar| bar / loudest).collect()
    }
}

/// Each level is a mean power.
fn fill(
    levels: &Weak<Monitor<Vec<f32>>>,
    media: Arc<Media>,
    track: usize,
    samples_per_level: i64,
) -> Option<()> {
    let held = levels.clone();
    cancellation::run_in_background();
    cancellation::give_up_when(move || held.strong_count() == 0);
    // A stream would have to be fetched whole.
    (media.stream().is_none() && !media.is_live()).then_some(())?;
    let mut reader = SoundReader::open(media, track).ok()?;
    let (mut sum, mut count) = (0.0, 0);
    loop {
        let (samples, levels) = (reader.read()?, levels.upgrade()?);
        for [left, right] in samples {
            (sum, count) = (sum + left * left + right * right, count + 1);
            if count == samples_per_level {
                levels.lock().push(sum / (2 * count) as f32);
                (sum, count) = (0.0, 0);
            }
        }
    }
}
