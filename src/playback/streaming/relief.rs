//! Changes where pictures or sound come from, without a gap: the new decoder runs beside the old
//! one until it has caught up.

use std::sync::Arc;

use crate::{
    media::{Decoded, SAMPLE_RATE, SeekTarget, SoundBuffer, VideoStream},
    playback::{
        DeckItem, Status,
        events::PlayerError,
        reel::{Voice, open_video},
    },
    time::MediaTime,
};

/// A decoder that is this far behind is sent as far ahead, to wait there.
const LONG_WAY: MediaTime = MediaTime::from_millis(3000);

/// The decoders that are about to take over from a reel's own.
#[derive(Default)]
pub(in crate::playback) struct Relief {
    pub video: Option<VideoStream>,
    pub sound: Option<(Voice, Arc<SoundBuffer>)>,
    /// Whether it has been said that the source of the sound alone is of no use.
    has_complained: bool,
}

impl DeckItem<'_, '_> {
    /// Has the pictures decoded anew from the next one on, as the settings now are.
    pub(super) fn replace_pictures(&mut self) {
        let (is_stepped, patience) = (self.is_stepped(), self.player.clock.patience());
        let (transport, playback) = (&mut *self.transport, &*self.playback);
        let is_paused = playback.status == Status::Paused && !transport.at_boundary;
        let next = SeekTarget::From(transport.frame_end());
        let reel = &mut transport.reel;
        let target = match (&transport.jump, &transport.shown) {
            (Some(_), _) => reel.destination.target,
            // The frame on screen takes the picture of one that comes again.
            (None, Some(shown)) if is_paused => SeekTarget::At(shown.frame.start.into()),
            _ => next,
        };
        let video = open_video(&reel.destination.media, target, playback, patience);
        let is_blank = playback.streaming.hides(&reel.destination.media);
        if transport.leg.is_some() && transport.jump.is_none() && !is_blank && !is_stepped {
            reel.relief.video = Some(video);
            return;
        }
        (reel.video, reel.is_blank, reel.relief.video) = (video, is_blank, None);
    }

    pub(super) fn relieve_pictures(&mut self) {
        let transport = &mut *self.transport;
        let (due, reel) = (transport.frame_end(), &mut transport.reel);
        let Some(video) = &mut reel.relief.video else {
            return;
        };
        let slack = reel.destination.media.frame_duration().scaled(0.5);
        loop {
            match video.peek() {
                Some(Decoded::Frame(frame)) if frame.start + LONG_WAY < due => {
                    return video.seek(SeekTarget::From(due + LONG_WAY));
                }
                Some(Decoded::Frame(frame)) if frame.start + slack < due => drop(video.pop()),
                Some(Decoded::Frame(frame)) if frame.start > due + slack => return,
                Some(_) => break,
                None => return,
            }
        }
        if let Some(video) = reel.relief.video.take() {
            (reel.video, reel.is_blank) = (video, false);
        }
    }

    pub(super) fn relieve_sound(&mut self) {
        /// Samples that must be at hand before it takes over.
        const HEAD_START: i64 = SAMPLE_RATE as i64 / 2;

        let (transport, playback) = (&mut *self.transport, &*self.playback);
        let reel = &mut transport.reel;
        let media = &reel.destination.media;
        if playback.streaming.hides(media)
            && let Some(Err(error)) = media.sound_alone()
            && !std::mem::replace(&mut reel.relief.has_complained, true)
        {
            self.inbox
                .raise(PlayerError::with((&error).into(), error.message, false));
        }
        let leg =
            (transport.leg.as_mut()).filter(|it| it.sound.is_some() && transport.jump.is_none());
        let wanted = reel.wanted_sound(playback).filter(|it| !reel.has_voice(it));
        let Some((leg, wanted)) = leg.zip(wanted) else {
            reel.relief.sound = None;
            return;
        };
        let position = playback.position - playback.audio_offset;
        let (_, buffer) = reel.relief.sound.get_or_insert_with(|| {
            let mut voice = Voice::start(wanted);
            let buffer = voice.stream.seek(position, playback.rate);
            (voice, buffer)
        });
        let index = buffer.index_of(position);
        buffer.release(index);
        if buffer.is_ready(index + HEAD_START)
            && buffer.failure_at(index + HEAD_START).is_none()
            && let Some((voice, buffer)) = reel.relief.sound.take()
        {
            (leg.sound, leg.after_silence) = (Some(buffer.clone()), false);
            (reel.voice, reel.buffer) = (Some(voice), Some(Some(buffer)));
        }
    }
}
