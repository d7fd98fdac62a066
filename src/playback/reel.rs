//! The decoders of one video, wound to one place.

use std::sync::Arc;

use super::{Playback, streaming::Relief, transport::Leg};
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
    /// Whether it is in an interlude, which keeps its own speed.
    is_clip: bool,
}

impl Destination {
    /// The frame that is on screen at a time.
    pub fn at(media: &Arc<Media>, time: impl Into<TimeSpec>) -> Self {
        Self {
            media: media.clone(),
            target: SeekTarget::At(time.into()),
            is_clip: false,
        }
    }

    /// The first frame that starts at or after a time.
    pub fn from(media: &Arc<Media>, time: MediaTime) -> Self {
        Self {
            media: media.clone(),
            target: SeekTarget::From(time),
            is_clip: false,
        }
    }

    /// The beginning of a clip for an interlude.
    #[cfg(feature = "ads")]
    pub fn of_clip(media: &Arc<Media>) -> Self {
        Self {
            is_clip: true,
            ..Self::from(media, MediaTime::ZERO)
        }
    }

    /// About when it is.
    pub fn time(&self) -> MediaTime {
        match self.target {
            SeekTarget::At(time) => self.media.estimate(time),
            SeekTarget::From(time) => time,
        }
    }

    /// Whether it can be shown without waiting for the network.
    pub(super) fn is_at_hand(&self) -> bool {
        !self.media.is_streamed() || self.media.buffered().contains(self.time())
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
        Arc::ptr_eq(&self.media, &other.media)
            && (self.target, self.is_clip) == (other.target, other.is_clip)
    }
}

pub(super) struct Reel {
    /// Where it was last wound to.
    pub destination: Destination,
    pub video: VideoStream,
    video_track: usize,
    /// Whether its frames have no picture.
    pub is_blank: bool,
    pub voice: Option<Voice>,
    pub relief: Relief,
    /// The sound from where playback takes up this reel; nothing inside if it has none.
    pub buffer: Option<Option<Arc<SoundBuffer>>>,
}

/// A file, and one of its audio tracks.
pub(super) type SoundTrack = (Arc<Media>, usize);

/// The decoder of a track of sound.
pub(super) struct Voice {
    track: SoundTrack,
    pub stream: SoundStream,
}

impl Voice {
    pub fn start(track: SoundTrack) -> Self {
        Self {
            stream: SoundStream::start(track.0.clone(), track.1),
            track,
        }
    }
}

impl Reel {
    pub fn open(destination: Destination, playback: &Playback, patience: Patience) -> Self {
        let media = &destination.media;
        Self {
            video: open_video(media, destination.target, playback, patience),
            video_track: video_track(media, playback),
            is_blank: playback.streaming.hides(media),
            destination,
            voice: None,
            relief: Relief::default(),
            buffer: None,
        }
    }

    /// Whether it can be wound to there.
    pub fn serves(&self, destination: &Destination, playback: &Playback) -> bool {
        Arc::ptr_eq(&self.destination.media, &destination.media)
            && self.video_track == video_track(&destination.media, playback)
            && self.is_blank == playback.streaming.hides(&destination.media)
            && self.relief.video.is_none()
    }

    /// Whether it may have to wait for the network.
    pub fn is_streamed(&self) -> bool {
        self.destination.media.is_streamed()
            || self.sound_source().is_some_and(|it| it.is_streamed())
    }

    pub fn sound_source(&self) -> Option<&Arc<Media>> {
        self.voice.as_ref().map(|voice| &voice.track.0)
    }

    pub fn wanted_sound(&self, playback: &Playback) -> Option<SoundTrack> {
        let media = &self.destination.media;
        let track = playback.selection.of(TrackKind::Audio, media)?;
        let alone = playback
            .streaming
            .hides(media)
            .then(|| media.sound_alone()?.ok());
        let alone = alone
            .flatten()
            .and_then(|it| Some((it.clone(), it.info().default_audio?)));
        Some(alone.unwrap_or((media.clone(), track)))
    }

    pub fn has_voice(&self, (media, track): &SoundTrack) -> bool {
        let voice = self.voice.as_ref();
        voice.is_some_and(|it| Arc::ptr_eq(&it.track.0, media) && it.track.1 == *track)
    }

    pub fn rate(&self, playback: &Playback) -> f64 {
        match self.destination.is_clip {
            true => 1.0,
            false => playback.rate,
        }
    }

    /// The leg that takes it up at a time on the clock, once its sound has been cued.
    pub fn leg(&self, clock: MediaTime, media: MediaTime, playback: &Playback) -> Option<Leg> {
        Some(Leg {
            clock,
            media,
            rate: self.rate(playback),
            sound: self.buffer.clone()?,
            after_silence: false,
        })
    }

    /// Forgets the sound that has been decoded.
    pub fn drop_sound(&mut self) {
        self.buffer = None;
        self.relief.sound = None;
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
        self.drop_sound();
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

        if self.buffer.is_none() {
            let wanted = self.wanted_sound(playback).filter(|_| audible);
            // A decoder that is kept for nothing would have its stream fetched.
            if !wanted.as_ref().is_some_and(|it| self.has_voice(it)) {
                self.voice = wanted.map(Voice::start);
            }
            let (from, rate) = (position - playback.audio_offset, self.rate(playback));
            let seek = |voice: &mut Voice| voice.stream.seek(from, rate);
            self.buffer = Some(self.voice.as_mut().map(seek));
        }
        self.buffer.iter().flatten().all(|buffer| {
            let index = buffer.index_of(position - playback.audio_offset);
            buffer.release(index);
            buffer.is_ready(index + HEAD_START)
        })
    }
}

pub(super) fn open_video(
    media: &Arc<Media>,
    target: SeekTarget,
    playback: &Playback,
    patience: Patience,
) -> VideoStream {
    playback.streaming.tell(media);
    match playback.streaming.hides(media) {
        true => VideoStream::blank(media.clone(), target, patience),
        false => VideoStream::start(
            media.clone(),
            video_track(media, playback),
            target,
            patience,
        ),
    }
}

fn video_track(media: &Media, playback: &Playback) -> usize {
    playback
        .selection
        .of(TrackKind::Video, media)
        .unwrap_or_default()
}
