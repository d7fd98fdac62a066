//! The decoded frames of a track of sound, from a file or from the segments of a stream.

use std::sync::Arc;

use ffmpeg_next::frame;
use kinomat_format::time::MediaTime;

use super::resample::assume_layout;
use crate::media::{
    Media, MediaError, WaitPolicy,
    decoder::{Decoder, silence_at},
    demux::Demuxer,
    segments::{Fed, Feed},
    track::{Clock, Track},
};

pub(super) struct Frames {
    media: Arc<Media>,
    number: usize,
    source: Source,
    /// How many packets were damaged before the last frame that was decoded since a seek.
    damaged_before: Option<u64>,
    failure: Option<MediaError>,
}

enum Source {
    File(Box<Demuxer>, Decoder),
    Segments(Box<Feed>),
}

impl Frames {
    pub fn open(media: &Arc<Media>, number: usize, track: Track) -> Result<Self, MediaError> {
        let source = match Feed::of_sound(media, number) {
            Some(feed) => Source::Segments(Box::new(feed)),
            None => {
                let demuxer = Demuxer::open(media.clone(), track)?;
                let decoder = Decoder::open(media.location(), &demuxer.stream()?)?;
                Source::File(Box::new(demuxer), decoder)
            }
        };
        Ok(Self {
            media: media.clone(),
            number,
            source,
            damaged_before: None,
            failure: None,
        })
    }

    /// Goes to a frame at or before `time`, or without one to the first.
    pub fn restart(&mut self, time: Option<MediaTime>) -> Result<(), MediaError> {
        let media = &self.media;
        (self.failure, self.damaged_before) = (None, None);
        match &mut self.source {
            Source::Segments(feed) => feed.seek(time.unwrap_or_default()),
            Source::File(demuxer, decoder) => {
                if let Some(time) = time.filter(|_| media.probe().may_break) {
                    media.index().wait_for_facts(time, WaitPolicy::Brief);
                }
                let sought = match time {
                    Some(time) => demuxer.seek(time),
                    None => demuxer.rewind(),
                };
                self.failure = sought.clone().err().filter(|_| media.is_streamed());
                sought?;
                // A flush does not reset all of a decoder, and what it played before would be
                // heard.
                *decoder = Decoder::open(media.location(), &demuxer.stream()?)?;
            }
        }
        Ok(())
    }

    pub fn next(&mut self) -> Option<frame::Audio> {
        let mut frame = frame::Audio::empty();
        while self.failure.is_none() {
            let fed = match &mut self.source {
                Source::Segments(feed) => feed.decode(&mut frame),
                Source::File(demuxer, decoder) => {
                    match decoder.decode(&mut frame, || demuxer.read()) {
                        true => Ok(Fed::Frame),
                        false => demuxer.failure().map_or(Ok(Fed::End), Err),
                    }
                }
            };
            match fed {
                Ok(Fed::Frame) if frame.samples() > 0 && frame.rate() > 0 => {
                    self.note_damage(&frame);
                    assume_layout(&mut frame);
                    return Some(frame);
                }
                Ok(Fed::Frame | Fed::Seam) => {}
                Ok(Fed::Gap(until)) => return Some(silence_before(until)),
                Ok(Fed::End) => break,
                Err(error) => self.failure = Some(error),
            }
        }
        None
    }

    pub fn failure(&self) -> Option<MediaError> {
        self.failure.clone()
    }

    /// Tells the media of a run of damaged packets, or of any between two good ones. One or two
    /// next to a seek or the end are only parts of packets.
    fn note_damage(&mut self, frame: &frame::Audio) {
        let damaged = match &self.source {
            Source::File(_, decoder) => decoder.damaged,
            Source::Segments(_) => 0,
        };
        let before = self.damaged_before.replace(damaged);
        if frame.is_corrupt() || before.is_some_and(|before| before < damaged) {
            self.media.note_damaged_sound(self.number);
        }
    }
}

/// A moment of silence near the end of a gap, so that playback need not wait for what follows it.
fn silence_before(end: MediaTime) -> frame::Audio {
    const MARGIN: MediaTime = MediaTime::from_millis(200);

    silence_at(Some(Clock::FINE.timestamp(end - MARGIN)))
}
