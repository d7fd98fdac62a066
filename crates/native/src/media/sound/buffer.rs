//! The ring between the decoding thread and the audio callback.

use std::{
    sync::{
        Arc, OnceLock,
        atomic::{AtomicBool, AtomicI64, AtomicU64, Ordering},
    },
    time::Duration,
};

use kinomat_format::time::MediaTime;

use super::{SAMPLE_RATE, SILENCE, Sample, sample_at};
use crate::media::{MediaError, sync::Monitor};

const AHEAD: i64 = 2 * SAMPLE_RATE as i64;
const HISTORY: i64 = SAMPLE_RATE as i64;
/// The most samples that are written before they are announced.
const BATCH: i64 = 2048;
const CAPACITY: i64 = HISTORY + AHEAD + 2 * BATCH;

/// The audio callback cannot wake the writer, which looks for room this often.
const POLL: Duration = Duration::from_millis(50);

/// A window on the sound from one seek, which moves on as the reader releases it.
///
/// Only [`wait_for`](Self::wait_for) locks, and nothing allocates.
pub struct SoundBuffer {
    from: MediaTime,
    rate: f64,
    ring: Box<[AtomicU64]>,
    written: AtomicI64,
    released: AtomicI64,
    ended: AtomicBool,
    abandoned: Monitor<bool>,
    failure: OnceLock<MediaError>,
}

impl SoundBuffer {
    pub(super) fn new(from: MediaTime, rate: f64) -> Self {
        Self {
            from,
            rate,
            ring: (0..CAPACITY).map(|_| AtomicU64::new(0)).collect(),
            written: AtomicI64::new(0),
            released: AtomicI64::new(0),
            ended: AtomicBool::new(false),
            abandoned: Monitor::default(),
            failure: OnceLock::new(),
        }
    }

    /// The sample nearest to a media time.
    pub fn index_of(&self, time: MediaTime) -> i64 {
        sample_at((time - self.from).scaled(1.0 / self.rate))
    }

    /// Silence before 0 and after the end; nothing if it is not decoded yet, or overwritten.
    pub fn get(&self, index: i64) -> Option<Sample> {
        if index < 0 {
            return Some(SILENCE);
        }
        let ended = self.ended.load(Ordering::Acquire);
        if index >= self.written.load(Ordering::Acquire) {
            return ended.then_some(SILENCE);
        }
        let bits = self.slot(index).load(Ordering::Acquire);
        // Checked after the read, as the writer may have come round meanwhile.
        let oldest = self.written.load(Ordering::Acquire) + BATCH - CAPACITY;
        (index >= oldest).then(|| bytemuck::cast(bits))
    }

    /// Says that the reader has reached `index`, which lets the decoder go on.
    pub fn release(&self, index: i64) {
        self.released.fetch_max(index, Ordering::Relaxed);
    }

    /// Whether the decoder has passed `index`, or ended.
    pub fn is_ready(&self, index: i64) -> bool {
        self.ended.load(Ordering::Acquire) || index < self.written.load(Ordering::Acquire)
    }

    /// Blocks until `index` is ready or the buffer is abandoned, releasing as much as that takes.
    pub fn wait_for(&self, index: i64) {
        if !self.is_ready(index) {
            self.abandoned
                .update(|_| self.release(index.saturating_sub(AHEAD - 1)));
            drop((self.abandoned).wait(|&abandoned| abandoned || self.is_ready(index)));
        }
    }

    /// Why the sound has ended before `index`, if the rest of it could not be fetched.
    pub fn failure_at(&self, index: i64) -> Option<&MediaError> {
        (self.failure.get()).filter(|_| index >= self.written.load(Ordering::Acquire))
    }

    pub(super) fn is_abandoned(&self) -> bool {
        *self.abandoned.lock()
    }

    pub(super) fn abandon(&self) {
        self.abandoned.update(|abandoned| *abandoned = true);
    }

    fn slot(&self, index: i64) -> &AtomicU64 {
        &self.ring[(index % CAPACITY) as usize]
    }

    fn has_room(&self) -> bool {
        self.written.load(Ordering::Relaxed) - AHEAD < self.released.load(Ordering::Relaxed)
    }
}

/// The writing side of a buffer. Dropping it ends the sound, unless the buffer was abandoned.
pub(super) struct Filler(pub Arc<SoundBuffer>);

impl Filler {
    /// The start and the rate, unless the buffer is abandoned.
    pub fn wanted(&self) -> Option<(MediaTime, f64)> {
        (!self.0.is_abandoned()).then_some((self.0.from, self.0.rate))
    }

    pub fn fail(&self, error: MediaError) {
        if !self.0.is_abandoned() {
            self.0.failure.get_or_init(|| error);
        }
    }

    /// Blocks until there is room. Fails if the buffer is abandoned.
    pub fn write(&self, samples: &[Sample]) -> Option<()> {
        let buffer = &self.0;
        for batch in samples.chunks(BATCH as usize) {
            self.wait_for_room()?;
            let start = buffer.written.load(Ordering::Relaxed);
            for (index, &sample) in (start..).zip(batch) {
                (buffer.slot(index)).store(bytemuck::cast(sample), Ordering::Release);
            }
            let end = start + batch.len() as i64;
            (buffer.abandoned).update(|_| buffer.written.store(end, Ordering::Release));
        }
        Some(())
    }

    fn wait_for_room(&self) -> Option<()> {
        let buffer = &self.0;
        loop {
            if *(buffer.abandoned).wait_at_most(POLL, |&abandoned| abandoned || buffer.has_room()) {
                return None;
            }
            if buffer.has_room() {
                return Some(());
            }
        }
    }
}

impl Drop for Filler {
    fn drop(&mut self) {
        let buffer = &self.0;
        (buffer.abandoned).update(|abandoned| buffer.ended.store(!*abandoned, Ordering::Release));
    }
}
