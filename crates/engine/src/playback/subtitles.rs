//! Chooses a subtitle track, and follows it.

use std::sync::Arc;

use bevy_ecs::prelude::*;
use kinomat_format::{
    document::TrackKind, media::MediaTrack, subtitles::ActiveCues, time::MediaTime,
};

use super::{
    events::{ErrorKind, PlayerError, SubtitleCue},
    jump::Arrival,
    media::Media,
    transport::{PlayerQuery, PlayerQueryItem, STILL},
};
use crate::backend::SubtitleDecoder;

/// The subtitles that were asked for. The choice holds through all the videos of a project.
#[derive(Clone, Default, PartialEq)]
pub enum SubtitleChoice {
    #[default]
    Default,
    Off,
    Track {
        index: usize,
        language: Option<String>,
    },
}

impl SubtitleChoice {
    pub fn new(index: Option<usize>, tracks: &[MediaTrack]) -> Self {
        index.map_or(Self::Off, |index| Self::Track {
            index,
            language: tracks.get(index).and_then(|it| it.language.clone()),
        })
    }

    /// The track that was asked for, or one in its language, or else the default one.
    pub fn among(&self, tracks: &[MediaTrack]) -> Option<usize> {
        let default = || tracks.iter().position(|it| it.supported && it.default);
        match self {
            Self::Off => None,
            Self::Default => default(),
            Self::Track { index, language } => {
                let fits = |it: &MediaTrack| it.supported && it.language == *language;
                let own = tracks.get(*index).is_some_and(fits).then_some(*index);
                own.or_else(|| tracks.iter().position(fits))
                    .or_else(default)
            }
        }
    }
}

/// The track that is being followed.
#[derive(Default)]
pub struct Subtitling {
    open: Option<(Arc<Media>, usize, Box<dyn SubtitleDecoder>)>,
    /// The serial of the frame, and the time within it, that were last looked at.
    seen: (u64, MediaTime),
    /// The time that was looked at before that, if playback has run on from there.
    previous: MediaTime,
    /// The cues need not be looked up again before this time.
    settled_until: MediaTime,
    warned_of: Vec<Arc<Media>>,
}

impl Subtitling {
    /// Lets go of the videos of a project that is over.
    pub fn forget_all_but(&mut self, kept: &Arc<Media>) {
        self.warned_of.retain(|it| Arc::ptr_eq(it, kept));
    }
}

pub fn follow(mut players: Query<PlayerQuery>) {
    for mut player in (players.iter_mut()).filter(|it| it.playback.status.has_picture()) {
        player.warn_of_skipped_cues();
        if let Some(active) = player.look_up_cues() {
            player.transport.subtitling.settled_until = active.until;
            let (before, now) = (&player.playback.cues, &active.cues);
            if before != now {
                player.playback.subtitle = active.text();
                player.inbox.raise(SubtitleCue::with(active.text()));
                player.playback.cues = active.cues;
            }
        }
        player.wake_for_next_cue();
    }
}

impl PlayerQueryItem<'_, '_> {
    fn warn_of_skipped_cues(&mut self) {
        let warned_of = &mut self.transport.subtitling.warned_of;
        if let Some(media) = &self.playback.media
            && !warned_of.iter().any(|it| Arc::ptr_eq(it, media))
        {
            warned_of.push(media.clone());
            for warning in media.subtitle_warnings() {
                let message = warning.to_string();
                (self.inbox).raise(PlayerError::with(ErrorKind::Decode, message, false));
            }
        }
    }

    /// What is to be shown, unless that cannot have changed.
    fn look_up_cues(&mut self) -> Option<ActiveCues> {
        let (shown, is_stepped) = (self.transport.shown()?.clone(), self.is_stepped());
        let subtitling = &mut self.transport.subtitling;
        let Some(track) = self.playback.selected_track(TrackKind::Subtitle) else {
            subtitling.open = None;
            return Some(ActiveCues::default());
        };
        // Within a still, such as the cover of a song, cues go by the clock.
        let time = match shown.frame.end - shown.frame.start > STILL {
            true => self.playback.position,
            false => shown.frame.start,
        };
        subtitling
            .open
            .take_if(|(media, open, _)| !Arc::ptr_eq(media, &shown.media) || *open != track);
        let (serial, last_time) = std::mem::replace(&mut subtitling.seen, (shown.serial, time));
        let has_run_on = subtitling.open.is_some()
            && (serial == shown.serial || shown.arrival == Arrival::Playback);
        if !has_run_on || time < last_time {
            subtitling.previous = time;
        } else if time < subtitling.settled_until {
            return None;
        } else if time > last_time {
            subtitling.previous = last_time;
        }
        let (.., cues) = subtitling.open.get_or_insert_with(|| {
            let cues = shown.media.open_subtitle_track(track);
            if is_stepped {
                cues.wait();
            }
            (shown.media, track, cues)
        });
        Some(cues.at(time, subtitling.previous))
    }

    /// Keeps the stepped clock from passing over a cue during a long still.
    fn wake_for_next_cue(&mut self) {
        let transport = &mut *self.transport;
        let next = transport.subtitling.settled_until;
        if let Some(mapping) = &transport.mapping
            && transport.subtitling.open.is_some()
            && next < transport.frame_end()
        {
            let due = mapping.clock_at(next);
            transport.alarm = Some(transport.alarm.map_or(due, |alarm| alarm.min(due)));
        }
    }
}
