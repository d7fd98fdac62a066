//! Waiting for data in the middle of playback.

use kinomat_format::time::MediaTime;

use crate::playback::{events::SourceStalled, transport::PlayerQueryItem};

/// However little arrives, playback goes on with it this long after it could have.
const LONGEST_CUSHIONING: MediaTime = MediaTime::from_millis(5000);

#[derive(Default)]
pub struct Stall {
    /// The time on the clock since which the next picture and sound have been there.
    ready_since: Option<MediaTime>,
}

impl PlayerQueryItem<'_, '_> {
    pub(crate) fn stall(&mut self) {
        self.halt();
        self.transport.tracking.stall = Some(Stall::default());
        self.inbox.raise(SourceStalled::with());
        self.set_buffering(true);
    }

    /// Stops if the sound has not arrived, or never will. Returns whether it has.
    pub(crate) fn wait_for_sound(&mut self) -> bool {
        let (transport, now) = (&self.transport, self.player_clock.now);
        let Some((mapping, buffer)) = transport
            .mapping
            .as_ref()
            .and_then(|it| Some((it, it.sound.as_ref()?)))
        else {
            return false;
        };
        let is_decoded =
            match buffer.has_reached(self.playback.position - self.playback.audio_offset) {
                Ok(is_decoded) => is_decoded,
                Err(error) => {
                    self.fail_playback((&error).into(), error.message);
                    return true;
                }
            };
        let is_starved = transport.decoders.is_streamed() && now >= mapping.clock && !is_decoded;
        let must_wait = is_starved && !self.is_stepped();
        if must_wait {
            self.stall();
        }
        must_wait
    }

    /// Whether enough is at hand to go on, rather than stall again at once.
    pub(crate) fn is_cushioned(&mut self) -> bool {
        let (now, position) = (self.player_clock.now, self.playback.position);
        let transport = &mut *self.transport;
        let media = transport
            .decoders
            .sound_source()
            .filter(|_| transport.decoders.is_blank);
        let media = media.unwrap_or(&transport.decoders.destination.media);
        let Some(stall) = transport
            .tracking
            .stall
            .as_mut()
            .filter(|_| media.is_streamed())
        else {
            return true;
        };
        let wanted = (position + self.settings.network.resume_buffer.into()).min(media.duration());
        let has_enough = (media.buffered().iter())
            .any(|it| it.start <= position + media.frame_duration() && it.end >= wanted);
        has_enough || now - *stall.ready_since.get_or_insert(now) > LONGEST_CUSHIONING
    }
}
