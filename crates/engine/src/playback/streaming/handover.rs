//! Changes where pictures or sound come from, without a gap: the new decoder runs beside the old
//! one until it has caught up.

use std::sync::Arc;

use kinomat_format::time::MediaTime;

use crate::{
    backend::{Decoded, SeekTarget, SoundBuffer, VideoDecoder},
    playback::{
        decoders::{SoundTrackDecoder, open_video},
        events::PlayerError,
        state::Status,
        transport::PlayerQueryItem,
    },
};

/// A decoder that is this far behind is sent as far ahead, to wait there.
const LONG_WAY: MediaTime = MediaTime::from_millis(3000);

/// The decoders that are about to take over from those that are playing.
#[derive(Default)]
pub struct DecoderHandover {
    pub video: Option<Box<dyn VideoDecoder>>,
    pub sound: Option<(SoundTrackDecoder, Arc<dyn SoundBuffer>)>,
    /// Whether it has been said that the source of the sound alone is of no use.
    has_complained: bool,
}

impl PlayerQueryItem<'_, '_> {
    /// Has the pictures decoded anew from the next one on, as the settings now are.
    pub(crate) fn replace_pictures(&mut self) {
        let (is_stepped, wait_policy) = (self.is_stepped(), self.settings.clock.wait_policy());
        let (transport, playback) = (&mut *self.transport, &*self.playback);
        let is_paused = playback.status == Status::Paused && !transport.boundary.is_reached;
        let next = SeekTarget::From(transport.frame_end());
        let decoders = &mut transport.decoders;
        let target = match (&transport.jump, &transport.output.shown) {
            (Some(_), _) => decoders.destination.target,
            // The frame on screen takes the picture of one that comes again.
            (None, Some(shown)) if is_paused => SeekTarget::At(shown.frame.start.into()),
            _ => next,
        };
        let video = open_video(&decoders.destination.media, target, playback, wait_policy);
        let is_blank = playback.streaming.hides(&decoders.destination.media);
        if transport.mapping.is_some() && transport.jump.is_none() && !is_blank && !is_stepped {
            decoders.handover.video = Some(video);
            return;
        }
        (decoders.video, decoders.is_blank, decoders.handover.video) = (video, is_blank, None);
    }

    pub(crate) fn hand_over_pictures(&mut self) {
        let transport = &mut *self.transport;
        let (due, decoders) = (transport.frame_end(), &mut transport.decoders);
        let Some(video) = &mut decoders.handover.video else {
            return;
        };
        let slack = decoders.destination.media.frame_duration().scaled(0.5);
        loop {
            match video.peek() {
                Some(Decoded::Frame(frame)) if frame.start + LONG_WAY < due => {
                    return video.seek(SeekTarget::From(due + LONG_WAY));
                }
                Some(Decoded::Frame(frame)) if frame.start + slack < due => video.advance(),
                Some(Decoded::Frame(frame)) if frame.start > due + slack => return,
                Some(_) => break,
                None => return,
            }
        }
        if let Some(video) = decoders.handover.video.take() {
            (decoders.video, decoders.is_blank) = (video, false);
        }
    }

    pub(crate) fn hand_over_sound(&mut self) {
        /// The sound that must be decoded before the new decoder takes over.
        const HEAD_START: MediaTime = MediaTime::from_millis(500);

        let (transport, playback) = (&mut *self.transport, &*self.playback);
        let decoders = &mut transport.decoders;
        let media = &decoders.destination.media;
        if playback.streaming.hides(media)
            && let Some(Err(error)) = media.audio_only()
            && !std::mem::replace(&mut decoders.handover.has_complained, true)
        {
            self.inbox
                .raise(PlayerError::with((&error).into(), error.message, false));
        }
        let mapping = (transport.mapping.as_mut())
            .filter(|it| it.sound.is_some() && transport.jump.is_none());
        let wanted = decoders
            .wanted_sound(playback)
            .filter(|it| !decoders.decodes_sound(it));
        let Some((mapping, wanted)) = mapping.zip(wanted) else {
            decoders.handover.sound = None;
            return;
        };
        let position = playback.position - playback.audio_offset;
        let (_, buffer) = decoders.handover.sound.get_or_insert_with(|| {
            let mut sound_decoder = SoundTrackDecoder::start(wanted);
            let buffer = sound_decoder.stream.seek(position, playback.rate);
            (sound_decoder, buffer)
        });
        buffer.release_until(position);
        if matches!(
            buffer.has_reached(position + HEAD_START.scaled(playback.rate)),
            Ok(true)
        ) && let Some((sound_decoder, buffer)) = decoders.handover.sound.take()
        {
            (mapping.sound, mapping.after_silence) = (Some(buffer.clone()), false);
            (decoders.sound_decoder, decoders.buffer) = (Some(sound_decoder), Some(Some(buffer)));
        }
    }
}
