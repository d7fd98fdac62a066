//! What each page of a menu lists.

use egui_phosphor::regular as icons;
use kinomat_format::document::{Action, PlaylistMode, TrackKind};

use super::Page;
use crate::ui::{
    Control, Language, Placement, bar,
    entries::{Entry, level_name, mode_name, quality_name, speed_text, track_name},
    pane::{Command, Icon, Pane},
};

fn choice(pane: &Pane, label: String, is_chosen: bool, action: Action) -> Entry {
    pane.action_entry(label, None, action).on(is_chosen)
}

pub(super) fn item_entry(pane: &Pane, index: usize) -> Entry {
    let title = pane.playlist.title(index).unwrap_or_default();
    Entry {
        value: Some((index + 1).to_string()),
        ..choice(
            pane,
            title,
            pane.playlist.current() == Some(index),
            Action::PlaylistJump(index),
        )
    }
}

pub(super) fn entries_on(pane: &Pane, page: Page, slot_width: f32) -> Vec<Entry> {
    let playback = pane.playback;
    let track = |kind, index| {
        let name = track_name(pane.controls, playback, kind, index);
        choice(
            pane,
            name,
            playback.selected_track(kind) == index,
            Action::SelectTrack(kind, index),
        )
    };
    let tracks = |kind| {
        let all = playback.tracks(kind).iter().enumerate();
        Vec::from_iter(
            all.filter(|(_, it)| it.supported)
                .map(|(index, _)| track(kind, Some(index))),
        )
    };
    match page {
        Page::More => bar::Row::of(pane, slot_width).overflow,
        Page::Context => {
            use Control::*;
            let of = |controls: &[Control]| {
                Vec::from_iter(controls.iter().flat_map(|&it| pane.entries(it)))
            };
            let whole = (playback.zoom() > 1.0).then(|| {
                pane.action_entry(
                    pane.text("zoom_reset"),
                    Some(Icon::outline(icons::ARROWS_IN)),
                    Action::SetZoom(1.0),
                )
            });
            [
                of(&[Play, Loop, Speed, Subtitles]),
                Vec::from_iter(whole),
                pane.capture_entries(),
                of(&[Pip, Fullscreen]),
                pane.host_entries(Placement::Menu),
                of(&[Help, Inspector]),
            ]
            .concat()
        }
        Page::Quality => {
            let picked = playback.selected_quality();
            let pick = |name, level| choice(pane, name, picked == level, Action::SetQuality(level));
            let auto = picked.map_or_else(
                || quality_name(pane.controls, playback),
                |_| pane.text("auto"),
            );
            let levels = (0..playback.quality_levels().len()).rev();
            let levels = levels.map(|level| pick(level_name(playback, level), Some(level)));
            [pick(auto, None)].into_iter().chain(levels).collect()
        }
        Page::Subtitles => [
            vec![track(TrackKind::Subtitle, None)],
            tracks(TrackKind::Subtitle),
        ]
        .concat(),
        Page::Speed => Vec::from_iter(pane.controls.speeds.iter().map(|&rate| {
            let name = if rate == 1.0 {
                pane.text("normal")
            } else {
                speed_text(rate)
            };
            choice(pane, name, rate == playback.rate(), Action::SetRate(rate))
        })),
        Page::Tracks => [
            ("audio", tracks(TrackKind::Audio)),
            ("video", tracks(TrackKind::Video)),
        ]
        .into_iter()
        .filter(|(_, rows)| rows.len() > 1)
        .flat_map(|(key, rows)| {
            [Entry::new(pane.text(key), None, None)]
                .into_iter()
                .chain(rows)
        })
        .collect(),
        Page::Sources => {
            Vec::from_iter(playback.sources().iter().enumerate().map(|(index, label)| {
                choice(
                    pane,
                    label.clone(),
                    playback.selected_source() == Some(index),
                    Action::SelectSource(index),
                )
            }))
        }
        Page::Playlist => Vec::new(),
        Page::Order => {
            use PlaylistMode::*;
            Vec::from(
                [Sequential, Repeat, RepeatOne, Shuffle, Manual].map(|mode| {
                    choice(
                        pane,
                        pane.text(mode_name(mode).0),
                        pane.playlist.mode() == mode,
                        Action::SetPlaylistMode(mode),
                    )
                }),
            )
        }
        Page::Capture => pane.capture_entries(),
        Page::Language => Vec::from(Language::ALL.map(|(language, name)| {
            Entry::new(name.into(), None, Some(Command::Speak(language))).on(pane
                .controls
                .language
                .unwrap_or_default()
                == language)
        })),
    }
}
