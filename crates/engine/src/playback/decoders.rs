//! The decoders of one video, positioned at one frame.

use std::sync::Arc;

use kinomat_format::{
    document::TrackKind,
    time::{MediaTime, TimeSpec},
};

use super::{media::Media, state::Playback, streaming::DecoderHandover, transport::ClockMapping};
use crate::backend::{Decoded, SeekTarget, SoundBuffer, SoundDecoder, VideoDecoder, WaitPolicy};

/// A frame of a video.
#[derive(Clone)]
pub struct Destination {
    pub media: Arc<Media>,
    pub target: SeekTarget,
    /// Whether it is an ad's clip, which always plays at normal speed.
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
    pub fn starting_from(media: &Arc<Media>, time: MediaTime) -> Self {
        Self {
            media: media.clone(),
            target: SeekTarget::From(time),
            is_clip: false,
        }
    }

    /// The beginning of a clip for an ad break.
    pub fn of_clip(media: &Arc<Media>) -> Self {
        Self {
            is_clip: true,
            ..Self::starting_from(media, MediaTime::ZERO)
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
    pub(crate) fn is_at_hand(&self) -> bool {
        !self.media.is_streamed() || self.media.buffered().contains(self.time())
    }

    /// The memory that a set of decoders takes while it waits here.
    pub(crate) fn standby_bytes(&self) -> usize {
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

pub struct Decoders {
    /// The target of the last seek.
    pub destination: Destination,
    pub video: Box<dyn VideoDecoder>,
    video_track: usize,
    /// Whether its frames have no picture.
    pub is_blank: bool,
    pub sound_decoder: Option<SoundTrackDecoder>,
    pub handover: DecoderHandover,
    /// The sound from where playback will enter. `Some(None)` means that there is no sound.
    pub buffer: Option<Option<Arc<dyn SoundBuffer>>>,
}

/// A file, and one of its audio tracks.
pub type SoundTrack = (Arc<Media>, usize);

/// The decoder of a track of sound.
pub struct SoundTrackDecoder {
    track: SoundTrack,
    pub stream: Box<dyn SoundDecoder>,
}

impl SoundTrackDecoder {
    pub fn start(track: SoundTrack) -> Self {
        Self {
            stream: track.0.source().open_sound(track.1),
            track,
        }
    }
}

impl Decoders {
    pub fn open(destination: Destination, playback: &Playback, wait_policy: WaitPolicy) -> Self {
        let media = &destination.media;
        Self {
            video: open_video(media, destination.target, playback, wait_policy),
            video_track: video_track(media, playback),
            is_blank: playback.streaming.hides(media),
            destination,
            sound_decoder: None,
            handover: DecoderHandover::default(),
            buffer: None,
        }
    }

    /// Whether these decoders can be reused for a destination.
    pub fn serves(&self, destination: &Destination, playback: &Playback) -> bool {
        Arc::ptr_eq(&self.destination.media, &destination.media)
            && self.video_track == video_track(&destination.media, playback)
            && self.is_blank == playback.streaming.hides(&destination.media)
            && self.handover.video.is_none()
    }

    /// Whether it may have to wait for the network.
    pub fn is_streamed(&self) -> bool {
        self.destination.media.is_streamed()
            || self.sound_source().is_some_and(|it| it.is_streamed())
    }

    pub fn sound_source(&self) -> Option<&Arc<Media>> {
        self.sound_decoder
            .as_ref()
            .map(|sound_decoder| &sound_decoder.track.0)
    }

    pub fn wanted_sound(&self, playback: &Playback) -> Option<SoundTrack> {
        let media = &self.destination.media;
        let track = playback.selection.of(TrackKind::Audio, media)?;
        let alone = playback
            .streaming
            .hides(media)
            .then(|| media.audio_only()?.ok());
        let alone = alone
            .flatten()
            .and_then(|it| Some((it.clone(), it.info().default_audio?)));
        Some(alone.unwrap_or((media.clone(), track)))
    }

    pub fn decodes_sound(&self, (media, track): &SoundTrack) -> bool {
        let sound_decoder = self.sound_decoder.as_ref();
        sound_decoder.is_some_and(|it| Arc::ptr_eq(&it.track.0, media) && it.track.1 == *track)
    }

    pub fn rate(&self, playback: &Playback) -> f64 {
        match self.destination.is_clip {
            true => 1.0,
            false => playback.rate,
        }
    }

    /// The mapping that starts these decoders at a time on the clock, once their sound is cued.
    pub fn mapping(
        &self,
        clock: MediaTime,
        media: MediaTime,
        playback: &Playback,
    ) -> Option<ClockMapping> {
        Some(ClockMapping {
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
        self.handover.sound = None;
    }

    pub fn seek_to(&mut self, destination: Destination) {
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

    /// The media time at which playback enters, once the frame that was sought has been decoded.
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
        /// The sound that must be decoded before playback starts.
        const HEAD_START: MediaTime = MediaTime::from_millis(100);

        if self.buffer.is_none() {
            let wanted = self.wanted_sound(playback).filter(|_| audible);
            // A decoder that is kept for nothing would have its stream fetched.
            if !wanted.as_ref().is_some_and(|it| self.decodes_sound(it)) {
                self.sound_decoder = wanted.map(SoundTrackDecoder::start);
            }
            let (from, rate) = (position - playback.audio_offset, self.rate(playback));
            let seek =
                |sound_decoder: &mut SoundTrackDecoder| sound_decoder.stream.seek(from, rate);
            self.buffer = Some(self.sound_decoder.as_mut().map(seek));
        }
        let time = position - playback.audio_offset;
        let needed = time + HEAD_START.scaled(self.rate(playback));
        self.buffer.iter().flatten().all(|buffer| {
            buffer.release_until(time);
            // An error is reported when playback comes to it.
            buffer.has_reached(needed).unwrap_or(true)
        })
    }
}

pub fn open_video(
    media: &Arc<Media>,
    target: SeekTarget,
    playback: &Playback,
    wait_policy: WaitPolicy,
) -> Box<dyn VideoDecoder> {
    playback.streaming.tell(media);
    let track = (!playback.streaming.hides(media)).then(|| video_track(media, playback));
    media.source().open_video(track, target, wait_policy)
}

fn video_track(media: &Media, playback: &Playback) -> usize {
    playback
        .selection
        .of(TrackKind::Video, media)
        .unwrap_or_default()
}
