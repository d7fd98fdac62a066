//! The samples of a track from any time on, with its gaps filled and its overlaps trimmed.

use std::{collections::VecDeque, sync::Arc};

use ffmpeg_next::{codec, frame};
use kinomat_format::time::MediaTime;

use super::{
    SILENCE, Sample,
    frames::Frames,
    resample::{Block, Resampler},
    sample_at,
};
use crate::media::{Media, MediaError, MediaErrorKind, filter::SoundFormat, track::Track};

/// Timestamps may stray this far from the count of samples before they are obeyed.
const JITTER: MediaTime = MediaTime::from_millis(30);
/// Decoders need to hear this much to settle after a seek.
const PRE_ROLL: MediaTime = MediaTime::from_millis(400);
/// The most silence to return at once.
const MAX_SILENCE: i64 = 4096;
/// Vorbis frames vary in length, but in steps of this many samples.
const VORBIS_STEP: usize = 64;

pub(super) struct SoundReader {
    media: Arc<Media>,
    track: Track,
    frames: Frames,
    /// When the first frame of the track starts and ends.
    opening: (MediaTime, MediaTime),
    /// Whether nothing has been read since the track was opened.
    at_start: bool,
    /// The next frame, which tells whether the one before it is the last.
    ahead: Option<frame::Audio>,
    resampler: Option<Resampler>,
    blocks: VecDeque<Block>,
    /// The number of the next sample to return.
    cursor: i64,
}

impl SoundReader {
    /// At time 0.
    pub fn open(media: Arc<Media>, number: usize) -> Result<Self, MediaError> {
        let track = media.track("audio", &media.probe().audio, number)?;
        let mut reader = Self {
            frames: Frames::open(&media, number, track)?,
            media,
            track,
            opening: Default::default(),
            at_start: true,
            ahead: None,
            resampler: None,
            blocks: VecDeque::new(),
            cursor: 0,
        };
        // The start of a stream is not fetched unless it is wanted.
        if reader.media.stream().is_some() {
            return Ok(reader);
        }
        let first = reader.frames.next().ok_or_else(|| {
            let reason = "its sound cannot be decoded";
            let damage = || MediaErrorKind::Decode.error(reader.media.location(), reason);
            reader.failure().unwrap_or_else(damage)
        })?;
        let start = reader.time_of(&first).unwrap_or(track.start());
        reader.opening = (start, start + length_of(&first));
        reader.ahead = Some(first);
        Ok(reader)
    }

    pub fn seek(&mut self, time: MediaTime) -> Result<(), MediaError> {
        self.cursor = sample_at(time);
        let from = time - PRE_ROLL;
        let is_stream = self.media.stream().is_some();
        let from_start = from <= self.opening.1 && !is_stream;
        if from_start && self.at_start && self.failure().is_none() {
            return Ok(());
        }
        let target = if is_stream { time } else { from };
        self.frames.restart((!from_start).then_some(target))?;
        self.at_start = from_start;
        self.resampler = None;
        self.blocks.clear();
        self.ahead = self.frames.next();
        // The first frame after a seek may be cut short, and its time with it.
        if !from_start
            && self
                .ahead
                .as_ref()
                .is_some_and(|frame| self.ends_before(frame, time))
        {
            self.ahead = self.frames.next();
        }
        Ok(())
    }

    /// The next few samples, or nothing at the end.
    pub fn read(&mut self) -> Option<Vec<Sample>> {
        if std::mem::take(&mut self.at_start) && self.ahead.is_none() {
            self.ahead = self.frames.next();
        }
        loop {
            let Some(mut block) = self.blocks.pop_front() else {
                self.convert_frame()?;
                continue;
            };
            let gap = block.start.saturating_sub(self.cursor);
            let samples = if gap > 0 {
                self.blocks.push_front(block);
                vec![SILENCE; gap.min(MAX_SILENCE) as usize]
            } else {
                let overlap = gap.unsigned_abs().min(block.samples.len() as u64);
                block.samples.split_off(overlap as usize)
            };
            if !samples.is_empty() {
                self.cursor += samples.len() as i64;
                return Some(samples);
            }
        }
    }

    /// Why the samples have ended early.
    pub fn failure(&self) -> Option<MediaError> {
        self.frames.failure()
    }

    /// Adds the next frame to the blocks. Fails at the end.
    fn convert_frame(&mut self) -> Option<()> {
        let Some(mut frame) = self.ahead.take() else {
            self.blocks.push_back(self.resampler.take()?.finish());
            return Some(());
        };
        self.ahead = self.frames.next();

        let due = self.resampler.as_ref().map(Resampler::end);
        let start = match (self.time_of(&frame), due) {
            (Some(time), Some(due)) if (time - due).abs() <= JITTER => due,
            (Some(time), _) => self.refine(time, &frame),
            (None, due) => due.unwrap_or(self.opening.0),
        };
        if self.ahead.is_none() {
            let end = self.track.unpadded_end(start, start + length_of(&frame));
            let samples = (end - start).to_units(1, frame.rate().into());
            frame.set_samples(frame.samples().min(samples.max(1) as usize));
        }

        let format = SoundFormat::of(&frame);
        let finished = (self.resampler).take_if(|run| run.format != format || run.end() != start);
        self.blocks.extend(finished.map(Resampler::finish));
        if self.resampler.is_none() {
            self.resampler = Resampler::new(format, start, self.opening.0).ok();
        }
        let block = self.resampler.as_mut().and_then(|run| run.push(frame).ok());
        self.blocks.extend(block);
        Some(())
    }

    fn time_of(&self, frame: &frame::Audio) -> Option<MediaTime> {
        frame.pts().map(|pts| self.track.clock.time(pts))
    }

    fn ends_before(&self, frame: &frame::Audio, time: MediaTime) -> bool {
        (self.time_of(frame)).is_some_and(|start| start + length_of(frame) < time)
    }

    /// Matroska rounds times to the millisecond. Counting whole frames from the first one gives
    /// back the exact sample.
    fn refine(&self, time: MediaTime, frame: &frame::Audio) -> MediaTime {
        if time == self.opening.0 {
            return time;
        }
        let step = match self.track.codec {
            codec::Id::VORBIS => VORBIS_STEP,
            _ => frame.samples(),
        } as i64;
        let rate = frame.rate().into();
        let steps = (time - self.opening.1).to_units(step, rate);
        let counted = self.opening.1 + MediaTime::from_units(steps, step, rate);
        if (counted - time).abs() <= self.track.clock.tolerance() {
            counted
        } else {
            time
        }
    }
}

fn length_of(frame: &frame::Audio) -> MediaTime {
    MediaTime::from_units(frame.samples() as i64, 1, frame.rate().into())
}
