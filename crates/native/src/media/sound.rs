//! Sound as 48 kHz stereo, placed by its timestamps.

mod buffer;
mod frames;
mod reader;
mod resample;
mod tempo;
mod waveform;

use std::sync::Arc;

use crossbeam_channel::{Receiver, Sender};
use ffmpeg_next::frame;
use kinomat_format::{document::Location, time::MediaTime};

use self::{buffer::Filler, reader::SoundReader, tempo::Tempo};
use super::{Media, MediaError, MediaErrorKind, WaitPolicy, filter::Filter, sync};
use crate::net::cancellation;

pub use self::buffer::SoundBuffer;
pub use self::waveform::Waveform;

pub const SAMPLE_RATE: u32 = 48_000;

/// Left and right.
pub type Sample = [f32; 2];

const SILENCE: Sample = [0.0; 2];
const MAX_EFFECT_MINUTES: usize = 5;

/// A thread that decodes one track into the latest of the buffers that it has handed out.
pub struct SoundStream {
    requests: Sender<Filler>,
    current: Option<Arc<SoundBuffer>>,
}

impl SoundStream {
    /// A track that is missing or cannot be decoded is silent, and [`Media::sound_error`] says why.
    pub fn start(media: Arc<Media>, track: usize) -> Self {
        let (requests, receiver) = crossbeam_channel::unbounded();
        sync::spawn("sound", move || serve(media, track, &receiver));
        Self {
            requests,
            current: None,
        }
    }

    /// A buffer whose sample `i` will be the sound at `from + i * rate / 48000`, at its own pitch.
    /// The previous buffer is filled no further.
    pub fn seek(&mut self, from: MediaTime, rate: f64) -> Arc<SoundBuffer> {
        let buffer = Arc::new(SoundBuffer::new(from, tempo::supported(rate)));
        if let Some(previous) = self.current.replace(buffer.clone()) {
            previous.abandon();
        }
        // If the thread is gone, dropping the request ends the buffer.
        drop(self.requests.send(Filler(buffer.clone())));
        buffer
    }
}

impl Drop for SoundStream {
    fn drop(&mut self) {
        if let Some(buffer) = &self.current {
            buffer.abandon();
        }
    }
}

fn serve(media: Arc<Media>, track: usize, requests: &Receiver<Filler>) {
    let (media, mut reader) = (media.separate_sound().unwrap_or(&media), None);
    for filler in requests {
        let buffer = filler.0.clone();
        cancellation::give_up_when(move || buffer.is_abandoned());
        let failure = match reader
            .take()
            .map_or_else(|| SoundReader::open(media.clone(), track), Ok)
        {
            Ok(opened) => {
                let reader = reader.insert(opened);
                fill(&filler, reader);
                reader.failure()
            }
            Err(error) => Some(error).filter(|it| it.kind == MediaErrorKind::Network),
        };
        failure.into_iter().for_each(|it| filler.fail(it));
    }
}

/// Stops at the end, on a failure, or when the buffer is abandoned.
fn fill(filler: &Filler, reader: &mut SoundReader) -> Option<()> {
    let (from, rate) = filler.wanted()?;
    reader.seek(from).ok()?;
    let mut tempo = Tempo::new(rate).ok()?;
    while let Some(samples) = reader.read() {
        filler.write(&tempo.stretch(samples))?;
    }
    filler.write(&tempo.finish())
}

/// Decodes the whole of a sound effect. Blocks.
pub fn decode_sound(location: &Location) -> Result<Vec<Sample>, MediaError> {
    let media = Media::open(location)?;
    if media.info().audio.is_empty() {
        return Err(MediaErrorKind::Decode.error(location, "it has no sound"));
    }
    let track = media.info().default_audio.unwrap_or(0);
    let mut reader = SoundReader::open(media.clone(), track)?;
    if let Some(error) = media.sound_error(Some(track), WaitPolicy::Exact) {
        return Err(error);
    }
    let mut sound = Vec::new();
    while let Some(samples) = reader.read() {
        sound.extend(samples);
        if sound.len() > MAX_EFFECT_MINUTES * 60 * SAMPLE_RATE as usize {
            let reason = format!(
                "it is longer than the limit of {MAX_EFFECT_MINUTES} minutes for a sound effect"
            );
            return Err(MediaErrorKind::Unsupported.error(location, reason));
        }
    }
    reader.failure().map_or(Ok(sound), Err)
}

/// The number of the sample nearest to a time.
pub fn sample_at(time: MediaTime) -> i64 {
    time.to_units(1, SAMPLE_RATE.into())
}

/// All that a filter has ready, which must be packed stereo floats.
fn pull_samples(filter: &mut Filter) -> Vec<Sample> {
    let finite = |value: f32| if value.is_finite() { value } else { 0.0 };
    let mut samples = Vec::new();
    let mut frame = frame::Audio::empty();
    while filter.pull(&mut frame) {
        if frame.samples() > 0 {
            let pairs = frame.plane::<(f32, f32)>(0);
            samples.extend(
                pairs
                    .iter()
                    .map(|&(left, right)| [finite(left), finite(right)]),
            );
        }
    }
    samples
}
