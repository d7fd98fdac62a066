//! The decoders of one video, wound to one place.

use std::sync::Arc;

use super::Playback;
use crate::{
    document::TrackKind,
    media::{
        Decoded, Media, Patience, SAMPLE_RATE, SeekTarget, SoundBuffer, SoundStream, VideoStream,
    },
    time::{MediaTime, TimeSpec},
};

/// A frame of a video.
#[derive(Clone)]
pub(crate) struct Destination {
    pub media: Arc<Media>,
    pub target: SeekTarget,
}

impl Destination {
    /// The frame that is on screen at a time.
    pub fn at(media: &Arc<Media>, time: impl Into<TimeSpec>) -> Self {
        Self {
            media: media.clone(),
            target: SeekTarget::At(time.into()),
        }
    }

    /// The first frame that starts at or after a time.
    pub fn from(media: &Arc<Media>, time: MediaTime) -> Self {
        Self {
            media: media.clone(),
            target: SeekTarget::From(time),
        }
    }

    /// About when it is.
    pub fn time(&self) -> MediaTime {
        match self.target {
            SeekTarget::At(time) => self.media.estimate(time),
            SeekTarget::From(time) => time,
        }
    }

    /// The memory that a reel takes while it waits here.
    pub(super) fn standby_bytes(&self) -> usize {
        /// The queue, and what a decoder typically keeps for reference and for its threads.
        const FRAMES: usize = 14;
        const SOUND: usize = 2 << 20;

        let info = self.media.info();
        let deep = info.color.as_ref().is_some_and(|color| color.bit_depth > 8);
        info.width as usize * info.height as usize * if deep { 4 } else { 2 } * FRAMES + SOUND
    }
}

impl PartialEq for Destination {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.media, &other.media) && self.target == other.target
    }
}

pub(super) struct Reel {
    /// Where it was last wound to.
    pub destination: Destination,
    pub video: VideoStream,
    video_track: usize,
    sound: Option<(usize, SoundStream)>,
    /// The sound from where playback takes up this reel; nothing inside if it has none.
    pub buffer: Option<Option<Arc<SoundBuffer>>>,
}

impl Reel {
    pub fn open(destination: Destination, playback: &Playback, patience: Patience) -> Self {
        let video_track = video_track(&destination.media, playback);
        let media = destination.media.clone();
        Self {
            video: VideoStream::start(media, video_track, destination.target, patience),
            destination,
            video_track,
            sound: None,
            buffer: None,
        }
    }

    /// Whether it can be wound to there.
    pub fn serves(&self, destination: &Destination, playback: &Playback) -> bool {
        Arc::ptr_eq(&self.destination.media, &destination.media)
            && self.video_track == video_track(&destination.media, playback)
    }

    pub fn wind_to(&mut self, destination: Destination) {
        let is_next = matches!(
            (self.video.peek(), destination.target),
            (Some(Decoded::Frame(next)), SeekTarget::At(TimeSpec::Frame(number))) if next.number == number
        );
        if !is_next {
            self.video.seek(destination.target);
        }
        self.destination = destination;
        self.buffer = None;
    }

    /// Where playback takes up, once the frame that it was wound to has been decoded.
    pub fn entry(&mut self) -> Option<MediaTime> {
        /// Further into a frame than this, as in a long still, the sound starts at the time asked.
        const SNAP: MediaTime = MediaTime::from_millis(100);

        let Some(Decoded::Frame(frame)) = self.video.peek() else {
            return None;
        };
        Some(match self.destination.target {
            SeekTarget::At(TimeSpec::Time(time)) | SeekTarget::From(time)
                if (frame.start + SNAP..frame.end).contains(&time) =>
            {
                time
            }
            _ => frame.start,
        })
    }

    /// Has the sound decoded from `position`, unless it already is. Returns whether it can start.
    pub fn cue_sound(&mut self, position: MediaTime, playback: &Playback, audible: bool) -> bool {
        /// Samples that must be at hand before playback starts.
        const HEAD_START: i64 = SAMPLE_RATE as i64 / 10;

        let media = &self.destination.media;
        let buffer = self.buffer.get_or_insert_with(|| {
            let track = playback
                .selection
                .of(TrackKind::Audio, media)
                .filter(|_| audible)?;
            self.sound.take_if(|(open, _)| *open != track);
            let start = || (track, SoundStream::start(media.clone(), track));
            let (_, stream) = self.sound.get_or_insert_with(start);
            Some(stream.seek(position - playback.audio_offset, playback.rate))
        });
        buffer.as_ref().is_none_or(|buffer| {
            let index = buffer.index_of(position - playback.audio_offset);
            buffer.release(index);
            buffer.is_ready(index + HEAD_START)
        })
    }
}

fn video_track(media: &Media, playback: &Playback) -> usize {
    playback
        .selection
        .of(TrackKind::Video, media)
        .unwrap_or_default()
}
