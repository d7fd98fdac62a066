//! Follows the selected subtitle track.

use std::sync::Arc;

use bevy::prelude::*;

use super::{Clock, Inbox, Playback, VideoPlayer, events::SubtitleCue};
use crate::{
    document::TrackKind,
    media::{Media, Subtitles},
};

#[derive(Component)]
pub(super) struct OpenSubtitles {
    media: Arc<Media>,
    track: usize,
    cues: Subtitles,
}

pub(super) fn follow(
    mut players: Query<(
        Entity,
        &VideoPlayer,
        &mut Playback,
        &mut Inbox,
        Option<&OpenSubtitles>,
    )>,
    mut commands: Commands,
) {
    for (entity, player, mut playback, mut inbox, open) in &mut players {
        let wanted = playback
            .media
            .clone()
            .zip(playback.selected_track(TrackKind::Subtitle));
        let text = match (wanted, open) {
            (Some((media, track)), Some(open))
                if Arc::ptr_eq(&media, &open.media) && track == open.track =>
            {
                open.cues.text_at(playback.position)
            }
            (Some((media, track)), _) => {
                let cues = Subtitles::start(media.clone(), track);
                if player.clock == Clock::Stepped {
                    cues.wait();
                }
                let text = cues.text_at(playback.position);
                commands
                    .entity(entity)
                    .insert(OpenSubtitles { media, track, cues });
                text
            }
            (None, Some(_)) => {
                commands.entity(entity).remove::<OpenSubtitles>();
                String::new()
            }
            (None, None) => continue,
        };
        if text != playback.subtitle {
            playback.subtitle.clone_from(&text);
            inbox.raise(SubtitleCue::with(text));
        }
    }
}
