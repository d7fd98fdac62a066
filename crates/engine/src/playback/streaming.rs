//! Playback of what has to be fetched: stalls, the level, the live edge and audio mode.

mod audio_mode;
mod handover;
mod live;
mod report;
mod stall;

use std::ops::Range;

use bevy_ecs::prelude::*;
use bevy_math::UVec2;
use bevy_utils::default;
use kinomat_format::time::MediaTime;

use self::{audio_mode::Automation, live::LiveFollowing, report::Reported, stall::Stall};
use super::{
    events::QualityChanged,
    media::Media,
    state::{Playback, Status},
    transport::{PlayerQuery, PlayerQueryItem},
    view::Viewport,
};
use crate::backend::{NeededTracks, Playhead, QualityLevel, StreamRequest};

pub use handover::DecoderHandover;

/// What has been asked of a player's streams, and what has come of it.
#[derive(Clone, Default)]
pub struct Streaming {
    /// The level that was picked by hand.
    pub picked: Option<usize>,
    /// The level of the picture on screen.
    level: Option<usize>,
    pub is_audio_only: bool,
    /// The pixels that the picture has to fill.
    viewport: Option<UVec2>,
    automation: Automation,
    is_at_live: bool,
}

impl Streaming {
    /// What holds for another item too.
    pub(crate) fn kept(&self) -> Self {
        Self {
            is_audio_only: self.is_audio_only,
            viewport: self.viewport,
            automation: self.automation.clone(),
            ..default()
        }
    }

    pub(crate) fn tell(&self, media: &Media) {
        if let Some(download) = media.download() {
            download.request(StreamRequest {
                level: self.picked,
                viewport: self.viewport.map(Into::into),
                is_audio_only: self.hides(media),
            });
        }
    }

    /// Whether the picture of this media is left out.
    pub(crate) fn hides(&self, media: &Media) -> bool {
        self.is_audio_only && has_picture_and_sound(media)
    }
}

fn has_picture_and_sound(media: &Media) -> bool {
    media.info().has_picture && media.info().default_audio.is_some()
}

/// What a transport keeps track of for all this.
#[derive(Default)]
pub struct StreamState {
    pub stall: Option<Stall>,
    live_following: LiveFollowing,
    reported: Reported,
}

impl Playback {
    /// The levels of the stream on screen, from the lowest up. A plain file has none.
    pub fn quality_levels(&self) -> &[QualityLevel] {
        self.media.as_ref().map_or(&[], |media| media.levels())
    }

    /// Which of [those](Self::quality_levels) is on screen.
    pub fn quality(&self) -> Option<usize> {
        self.streaming.level
    }

    /// The level that was [picked](crate::Action::SetQuality), unless it follows the connection.
    pub fn selected_quality(&self) -> Option<usize> {
        let top = self.quality_levels().len().checked_sub(1)?;
        self.streaming.picked.map(|level| level.min(top))
    }

    /// The bits a second that the connection carries, once they have been measured.
    pub fn bandwidth(&self) -> Option<u64> {
        Some(self.media.as_ref()?.download()?.status().bandwidth? as u64)
    }

    /// Whether the stream on screen is still being recorded.
    pub fn is_live(&self) -> bool {
        self.media.as_ref().is_some_and(|media| media.is_live())
    }

    /// Whether it keeps up with a live stream.
    pub fn is_at_live(&self) -> bool {
        self.streaming.is_at_live
    }

    /// The times that a seek can reach: all of a video, or the window of a live stream.
    pub fn seekable_range(&self) -> Range<MediaTime> {
        self.media
            .as_ref()
            .map(|media| media.seekable())
            .unwrap_or_default()
    }

    /// Whether only the sound of a video is being played.
    pub fn is_audio_mode(&self) -> bool {
        self.media
            .as_ref()
            .is_some_and(|media| self.streaming.hides(media))
    }

    /// Whether [audio mode](crate::Action::SetAudioMode) would save anything.
    #[doc(hidden)]
    pub fn offers_audio_mode(&self) -> bool {
        let is_worth_it = |it: &&std::sync::Arc<Media>| it.is_streamed() || it.offers_audio_only();
        self.is_audio_mode()
            || self
                .media
                .as_ref()
                .filter(is_worth_it)
                .is_some_and(|it| has_picture_and_sound(it))
    }
}

pub fn follow(mut players: Query<(PlayerQuery, &Viewport)>) {
    for (mut player, viewport) in &mut players {
        let (media, time) = player.heading();
        if media.is_streamed() {
            let size = viewport.0.map(|it| it * player.playback.zoom() as f32);
            player.playback.streaming.viewport = size
                .filter(|it| it.min_element() >= 1.0)
                .map(|it| it.as_uvec2());
            player.tell_streams(&media, time);
            player.report_failures(&media);
        }
        if !player.playback.status.has_picture() || player.transport.ads.ad_break.is_some() {
            continue;
        }
        player.follow_level();
        player.keep_up_with_live();
        if media.is_streamed() && !player.is_stepped() {
            player.automate_audio_mode(&media);
            player.report_progress(&media);
        }
        player.follow_audio_mode();
    }
}

impl PlayerQueryItem<'_, '_> {
    fn tell_streams(&self, media: &Media, time: MediaTime) {
        let (playback, streaming) = (&self.playback, &self.playback.streaming);
        playback
            .videos
            .values()
            .for_each(|it| streaming.tell(&it.media));
        let playhead = Playhead {
            time,
            rate: playback.rate,
            is_running: self.transport.mapping.is_some() && playback.status == Status::Playing,
        };
        // In audio mode, the sound may come from a file of its own.
        let other = self
            .transport
            .decoders
            .sound_source()
            .filter(|it| !std::ptr::eq(&***it, media));
        if let Some(download) = other.and_then(|it| it.download()) {
            download.follow(
                playhead,
                NeededTracks {
                    picture: false,
                    sound: true,
                },
            );
        }
        if let Some(download) = media.download() {
            download.follow(
                playhead,
                NeededTracks {
                    picture: !streaming.hides(media),
                    sound: other.is_none(),
                },
            );
        }
    }

    fn follow_level(&mut self) {
        let level = self
            .transport
            .shown()
            .and_then(|it| it.frame.picture.level());
        if std::mem::replace(&mut self.playback.streaming.level, level) != level {
            self.announce_level();
        }
    }

    fn announce_level(&mut self) {
        let playback = &self.playback;
        let shown = playback
            .quality()
            .and_then(|it| Some((it, playback.quality_levels().get(it)?)));
        if let Some((level, QualityLevel { height, .. })) = shown {
            let height = Some(*height)
                .filter(|&it| it > 0)
                .unwrap_or(playback.size.y);
            let event = QualityChanged::with(level, height, playback.streaming.picked.is_none());
            self.inbox.raise(event);
        }
    }

    pub fn set_quality(&mut self, level: Option<usize>) -> Result<(), String> {
        let (media, _) = self.heading();
        let count = media.levels().len();
        if let Some(level) = level.filter(|&it| it >= count) {
            return Err(format!(
                "there is no quality level {level}; there are {count}"
            ));
        }
        if std::mem::replace(&mut self.playback.streaming.picked, level) == level {
            return Ok(());
        }
        self.playback.streaming.tell(&media);
        self.transport.prefetch.standby.clear();
        let is_back_to_top = self.is_stepped() && self.playback.quality() != count.checked_sub(1);
        if level.map_or(is_back_to_top, |it| Some(it) != self.playback.quality()) {
            self.replace_pictures();
        } else {
            self.transport.decoders.handover.video = None;
            self.announce_level();
        }
        Ok(())
    }
}
