//! When a video is played without its picture.

use kinomat_format::time::MediaTime;

use super::has_picture_and_sound;
use crate::playback::{events::AudioModeChanged, media::Media, transport::PlayerQueryItem};

/// The picture comes back with this much more bandwidth than it left at, so that it stays.
const RECOVERY_MARGIN: f64 = 1.25;

/// The state of switching audio mode by bandwidth. Times are on the player's clock.
#[derive(Clone, Default)]
pub struct Automation {
    /// While audio mode is on by itself, when the connection is next tried.
    next_probe: Option<MediaTime>,
    /// Until when a choice is left alone.
    held_until: MediaTime,
}

impl PlayerQueryItem<'_, '_> {
    pub fn set_audio_mode(&mut self, on: bool) -> Result<(), String> {
        if on && !has_picture_and_sound(&self.heading().0) {
            return Err("audio mode needs a video that has sound".into());
        }
        self.playback.streaming.automation = Automation {
            next_probe: None,
            held_until: self.player_clock.now + self.settings.network.viewer_hold.into(),
        };
        self.switch_audio_mode(on, false);
        Ok(())
    }

    fn switch_audio_mode(&mut self, on: bool, is_automatic: bool) {
        if std::mem::replace(&mut self.playback.streaming.is_audio_only, on) != on {
            self.inbox.raise(AudioModeChanged::with(on, is_automatic));
            self.playback.streaming.tell(&self.heading().0);
            self.follow_audio_mode();
        }
    }

    pub(crate) fn automate_audio_mode(&mut self, media: &Media) {
        let (streaming, now) = (&self.playback.streaming, self.player_clock.now);
        let is_free = now >= streaming.automation.held_until && has_picture_and_sound(media);
        let Some(download) = media.download().filter(|_| is_free) else {
            return;
        };
        let settings = &self.settings.network;
        let is_poor = |bandwidth: f64| {
            let level = download.level_for(bandwidth);
            (settings.audio_below_bandwidth).is_some_and(|least| bandwidth < least as f64)
                || level
                    .zip(settings.audio_at_level)
                    .is_some_and(|(level, limit)| level <= limit)
        };
        let later = Some(now + settings.recovery_interval.into());
        let probed = download.take_probed_bandwidth();
        let (next_probe, on) = match streaming.automation.next_probe {
            None if !streaming.is_audio_only
                && download.status().average_bandwidth.is_some_and(is_poor) =>
            {
                (later, true)
            }
            Some(_) if probed.is_some_and(|it| !is_poor(it / RECOVERY_MARGIN)) => (None, false),
            Some(due) if now >= due => {
                download.probe_bandwidth();
                (later, true)
            }
            _ => return,
        };
        self.playback.streaming.automation.next_probe = next_probe;
        self.switch_audio_mode(on, true);
    }

    /// Has the decoders leave out the picture, or bring it back, while the sound plays on.
    pub(crate) fn follow_audio_mode(&mut self) {
        let decoders = &mut self.transport.decoders;
        let is_hidden = self.playback.streaming.hides(&decoders.destination.media);
        if is_hidden {
            decoders.handover.video = None;
        }
        if decoders.is_blank != is_hidden && decoders.handover.video.is_none() {
            self.replace_pictures();
        }
        self.hand_over_pictures();
        self.hand_over_sound();
    }
}
