//! Converts an unbroken run of decoded sound to 48 kHz stereo.

use ffmpeg_next::{ChannelLayout, Error, frame};
use kinomat_format::time::MediaTime;

use super::{SAMPLE_RATE, Sample, pull_samples, sample_at};
use crate::media::filter::{Filter, SoundFormat};

/// Samples, and where on the timeline the first of them belongs.
pub(super) struct Block {
    pub start: i64,
    pub samples: Vec<Sample>,
}

pub(super) struct Resampler {
    pub format: SoundFormat,
    filter: Filter,
    start: MediaTime,
    pushed: i64,
    next_output: i64,
}

impl Resampler {
    /// For a run from `start`, of a track whose first sample is at `track_start`.
    pub fn new(
        format: SoundFormat,
        start: MediaTime,
        track_start: MediaTime,
    ) -> Result<Self, Error> {
        // Beginning where an input and an output sample coincide gives the same output wherever
        // in the track the run begins.
        let rate = i64::from(format.rate);
        let cycle = rate / gcd(rate, SAMPLE_RATE.into());
        let first = (start - track_start).to_units(1, rate);
        let skip = first.saturating_neg().rem_euclid(cycle.max(1));
        let elapsed = MediaTime::from_units(first.saturating_add(skip), 1, rate);

        let mix = match (format.channels, format.layout) {
            // FFmpeg's own mix would turn it down by 3 dB.
            (1, _) => "pan=stereo|c0=c0|c1=c0,",
            (_, 0) => "pan=stereo|c0=c0|c1=c1,",
            _ => "",
        };
        let chain = format!(
            "atrim=start_sample={skip},{mix}aresample={SAMPLE_RATE},\
             aformat=sample_fmts=flt:channel_layouts=stereo"
        );
        Ok(Self {
            format,
            filter: Filter::audio(format, &chain)?,
            start,
            pushed: 0,
            next_output: sample_at(track_start).saturating_add(sample_at(elapsed)),
        })
    }

    /// The time at which the next frame is due.
    pub fn end(&self) -> MediaTime {
        self.start + MediaTime::from_units(self.pushed, 1, self.format.rate.into())
    }

    pub fn push(&mut self, mut frame: frame::Audio) -> Result<Block, Error> {
        frame.set_pts(Some(self.pushed));
        let length = frame.samples() as i64;
        self.filter.push(&mut frame)?;
        self.pushed += length;
        Ok(self.pull())
    }

    pub fn finish(mut self) -> Block {
        self.filter.close();
        self.pull()
    }

    fn pull(&mut self) -> Block {
        let (start, samples) = (self.next_output, pull_samples(&mut self.filter));
        self.next_output = start.saturating_add(samples.len() as i64);
        Block { start, samples }
    }
}

/// Gives a frame that does not say where its speakers are the usual layout for their number.
pub(super) fn assume_layout(frame: &mut frame::Audio) {
    let channels = frame.channels();
    if frame.channel_layout().bits().count_ones() != u32::from(channels) {
        frame.set_channel_layout(ChannelLayout::default(channels.into()));
    }
}

fn gcd(a: i64, b: i64) -> i64 {
    if b == 0 { a } else { gcd(b, a % b) }
}
