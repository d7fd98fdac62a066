//! Describes a player for the element and its controls. The types mirror `web/src/state.ts`.

use std::sync::Arc;

use kinomat_engine::{
    load::ItemMetadata,
    playback::{Playback, Status},
};
use kinomat_format::{
    document::{Action, TrackKind, ViewMode},
    time::MediaTime,
};
use serde::Serialize;

use crate::figures::css_color;

/// What changes from frame to frame.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct State<'a> {
    status: &'static str,
    error: Option<&'a str>,
    frame: u64,
    position: MediaTime,
    duration: MediaTime,
    size: [u32; 2],
    rate: f64,
    volume: f64,
    muted: bool,
    has_sound: bool,
    looping: bool,
    seeking: bool,
    buffering: bool,
    fullscreen: bool,
}

impl<'a> State<'a> {
    pub fn of(playback: &'a Playback) -> Self {
        Self {
            status: match playback.status() {
                Status::Loading => "loading",
                Status::Playing => "playing",
                Status::Paused => "paused",
                Status::Ended => "ended",
                Status::Failed => "failed",
                _ => "empty",
            },
            error: playback.error(),
            frame: playback.frame(),
            position: playback.position(),
            duration: playback.duration(),
            size: playback.size().into(),
            rate: playback.rate(),
            volume: playback.volume(),
            muted: playback.is_muted(),
            has_sound: playback.selected_track(TrackKind::Audio).is_some(),
            looping: playback.is_looping(),
            seeking: playback.is_seeking(),
            buffering: playback.is_buffering(),
            fullscreen: playback.is_in(ViewMode::Fullscreen),
        }
    }
}

/// What the controls offer.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Menus<'a> {
    title: &'a str,
    /// The scenes and markers of the video on screen.
    marks: Vec<Mark<'a>>,
    subtitles: Vec<&'a str>,
    selected_subtitle: Option<usize>,
    /// The controls whose action the project forbids.
    blocked: Vec<&'static str>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Mark<'a> {
    time: MediaTime,
    label: &'a str,
    is_scene: bool,
    color: Option<String>,
}

impl<'a> Menus<'a> {
    pub fn of(playback: &'a Playback, metadata: &'a ItemMetadata) -> Self {
        let is_shown = |media| (playback.media.as_ref()).is_some_and(|it| Arc::ptr_eq(it, media));
        let scenes = metadata.scenes.iter().filter(|it| is_shown(&it.0));
        let scenes = scenes.map(|(_, time, label)| Mark {
            time: time.start,
            label,
            is_scene: true,
            color: None,
        });
        let main = metadata.main.iter().filter(|it| is_shown(&it.0));
        let markers = main.flat_map(|(media, _)| {
            metadata.markers.iter().map(|marker| Mark {
                time: media.estimate(marker.at),
                label: &marker.label,
                is_scene: false,
                color: marker.color.map(css_color),
            })
        });
        let controls = [
            ("play", Action::Play),
            ("pause", Action::Pause),
            ("seek", Action::SeekBy(0.0)),
            ("rate", Action::SetRate(1.0)),
            ("volume", Action::SetVolume(1.0)),
            ("mute", Action::Mute),
            ("subtitles", Action::ToggleSubtitles),
            ("fullscreen", Action::ToggleViewMode(ViewMode::Fullscreen)),
        ];
        let subtitles = playback.tracks(TrackKind::Subtitle).iter();
        Self {
            title: &metadata.title,
            marks: scenes.chain(markers).collect(),
            subtitles: subtitles
                .map(|it| (it.title.as_deref().or(it.language.as_deref())).unwrap_or_default())
                .collect(),
            selected_subtitle: playback.selected_track(TrackKind::Subtitle),
            blocked: (controls.into_iter())
                .filter_map(|(name, action)| metadata.restrictions.blocks(&action).then_some(name))
                .collect(),
        }
    }
}
