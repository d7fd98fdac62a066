//! Waiting for data in the middle of playback.

use crate::{
    playback::{DeckItem, events::SourceStalled},
    time::MediaTime,
};

/// However little arrives, playback goes on with it this long after it could have.
const LONGEST_CUSHIONING: MediaTime = MediaTime::from_millis(5000);

#[derive(Default)]
pub(in crate::playback) struct Stall {
    /// The time on the clock since which the next picture and sound have been there.
    ready_since: Option<MediaTime>,
}

impl DeckItem<'_, '_> {
    pub(in crate::playback) fn stall(&mut self) {
        self.halt();
        self.transport.tracking.stall = Some(Stall::default());
        self.inbox.raise(SourceStalled::with());
        self.set_buffering(true);
    }

    /// Stops if the sound has not arrived, or never will. Returns whether it has.
    pub(in crate::playback) fn wait_for_sound(&mut self) -> bool {
        let (transport, now) = (&self.transport, self.ticker.now);
        let Some((leg, buffer)) = transport
            .leg
            .as_ref()
            .and_then(|it| Some((it, it.sound.as_ref()?)))
        else {
            return false;
        };
        let index = buffer.index_of(self.playback.position - self.playback.audio_offset);
        if let Some(error) = buffer.failure_at(index).cloned() {
            self.break_down((&error).into(), error.message);
            return true;
        }
        let is_starved =
            transport.reel.is_streamed() && now >= leg.clock && !buffer.is_ready(index);
        let must_wait = is_starved && !self.is_stepped();
        if must_wait {
            self.stall();
        }
        must_wait
    }

    /// Whether enough is at hand to go on, rather than stall again at once.
    pub(in crate::playback) fn is_cushioned(&mut self) -> bool {
        let (now, position) = (self.ticker.now, self.playback.position);
        let transport = &mut *self.transport;
        let media = transport
            .reel
            .sound_source()
            .filter(|_| transport.reel.is_blank);
        let media = media.unwrap_or(&transport.reel.destination.media);
        let Some((stall, session)) = transport.tracking.stall.as_mut().zip(media.session()) else {
            return true;
        };
        let wanted = (position + session.settings.resume_buffer.into()).min(media.duration());
        let has_enough = (media.buffered().iter())
            .any(|it| it.start <= position + media.frame_duration() && it.end >= wanted);
        has_enough || now - *stall.ready_since.get_or_insert(now) > LONGEST_CUSHIONING
    }
}
