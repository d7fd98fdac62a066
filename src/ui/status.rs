//! The pill that says for a moment what has just happened.

use bevy_egui::egui::{Align2, Order, Rect, vec2};
use egui_phosphor::regular as icons;
use kinomat_engine::playback::{Playback, Playlist, Status};
use kinomat_format::{
    document::{Action, TrackKind},
    media::MediaKind,
};

use super::{
    Control, PlayerControls,
    entries::{mode_name, quality_name, speed_text, track_name, view_name, volume_icon},
    pane::{Icon, Pane, write},
};
use crate::events::PlayerEvent;

const FADE: f64 = 0.2;

#[derive(Default)]
pub(super) struct StatusPill {
    note: Option<Note>,
    /// Actions on their way that need no note.
    quiet: Vec<Action>,
    /// A jump whose note waits for its frame.
    awaits_seek: bool,
}

struct Note {
    icon: Icon,
    text: String,
    /// By egui's clock, from when it is first drawn.
    until: Option<f64>,
}

impl StatusPill {
    pub fn say(&mut self, icon: Icon, text: String) {
        self.note = Some(Note {
            icon,
            text,
            until: None,
        });
    }

    pub fn pass_over(&mut self, action: &Action) {
        /// Those that were refused never come back.
        const MOST_WAITING: usize = 8;

        self.quiet.insert(0, action.clone());
        self.quiet.truncate(MOST_WAITING);
    }

    /// Says what one of the viewer's actions has done.
    pub fn tell_of(&mut self, action: &Action, controls: &PlayerControls, playback: &Playback) {
        use Action::*;

        if let Some(index) = self.quiet.iter().position(|it| it == action) {
            return self.quiet.truncate(index);
        }
        let plain = |icon, key| (Icon::outline(icon), controls.text(key));
        let with = |icon, key, value: String| (Icon::outline(icon), controls.text_with(key, value));
        let percent = |share: f64| (share * 100.0).round().to_string();
        let track = |icon, key, kind| {
            with(
                icon,
                key,
                track_name(controls, playback, kind, playback.selected_track(kind)),
            )
        };
        let (icon, text) = match *action {
            Play | Pause | TogglePlay if playback.status() == Status::Playing => {
                (Icon::solid(icons::PLAY), controls.text("playing"))
            }
            Play | Pause | TogglePlay => (Icon::solid(icons::PAUSE), controls.text("paused")),
            SeekBy(seconds @ ..0.0) => with(icons::REWIND, "skip_back", (-seconds).to_string()),
            SeekBy(seconds) => with(icons::FAST_FORWARD, "skip_forward", seconds.to_string()),
            Seek(_) | SeekToFraction(_) | StepBack | StepForward => return self.awaits_seek = true,
            SetVolume(_) | ChangeVolume(_) | Mute | Unmute | ToggleMute => {
                match playback.is_muted() {
                    true => (volume_icon(playback), controls.text("muted")),
                    false => (
                        volume_icon(playback),
                        controls.text_with("volume_at", percent(playback.volume())),
                    ),
                }
            }
            SetRate(rate) => with(icons::GAUGE, "speed_at", speed_text(rate)),
            SetLoop(on) => plain(icons::REPEAT, if on { "loop_on" } else { "loop_off" }),
            SetZoom(_) => with(icons::MAGNIFYING_GLASS, "zoom_at", percent(playback.zoom())),
            ToggleSubtitles | SelectTrack(TrackKind::Subtitle, _) => {
                track(icons::SUBTITLES, "subtitles_at", TrackKind::Subtitle)
            }
            SelectTrack(TrackKind::Audio, _) => {
                track(icons::HEADPHONES, "audio_at", TrackKind::Audio)
            }
            SelectTrack(kind, _) => track(icons::FILM_STRIP, "video_at", kind),
            SelectSource(index) => with(
                icons::STACK,
                "source_at",
                playback.sources().get(index).cloned().unwrap_or_default(),
            ),
            SetQuality(_) => with(
                icons::SLIDERS_HORIZONTAL,
                "quality_at",
                quality_name(controls, playback),
            ),
            GoLive => plain(icons::BROADCAST, "live"),
            SetPlaylistMode(mode) => plain(mode_name(mode).1, mode_name(mode).0),
            ToggleViewMode(mode) | SetViewMode(mode, _) => {
                let (key, icon) = view_name(mode, !playback.is_in(mode));
                plain(icon, key)
            }
            _ => return,
        };
        self.say(icon, text);
    }

    /// Says what has happened by itself, or has not happened although it was asked for.
    pub fn hear(
        &mut self,
        event: &PlayerEvent,
        controls: &PlayerControls,
        playback: &Playback,
        playlist: &Playlist,
    ) {
        let number = |field: &str| event.data[field].as_u64().map(|it| it as usize);
        let (icon, text) = match &*event.name {
            "playback:restricted" => (icons::PROHIBIT, controls.text("refused")),
            "action:error" if event.data["action"] == "toggle_subtitles" => {
                (icons::SUBTITLES_SLASH, controls.text("no_subtitles"))
            }
            "player:audio_mode" if event.data["on"] == true => {
                (icons::MUSIC_NOTES, controls.text("audio_mode"))
            }
            "project:reload" => (icons::ARROWS_CLOCKWISE, controls.text("reloaded")),
            "player:error" if event.data["fatal"] == false => (
                icons::WARNING,
                event.data["message"].as_str().unwrap_or_default().into(),
            ),
            "plugin:error" => (
                icons::WARNING,
                event.data["message"].as_str().unwrap_or_default().into(),
            ),
            "source:fallback" => {
                let label = number("to").and_then(|it| playback.sources().get(it));
                (
                    icons::STACK,
                    controls.text_with("source_at", label.cloned().unwrap_or_default()),
                )
            }
            "playlist:item"
                if number("previous").is_some()
                    && self.note.as_ref().is_none_or(|it| it.until.is_some()) =>
            {
                (
                    icons::QUEUE,
                    number("index")
                        .and_then(|it| playlist.title(it))
                        .unwrap_or_default(),
                )
            }
            _ => return,
        };
        self.say(Icon::outline(icon), text);
    }

    fn tell_of_landing(&mut self, pane: &Pane) {
        let playback = pane.playback;
        if playback.is_seeking() || !std::mem::take(&mut self.awaits_seek) {
            return;
        }
        let frame = pane.controls.text_with("frame", playback.frame());
        let (icon, text) = match playback.status() {
            _ if pane.is(MediaKind::Document) => (
                icons::FILE,
                pane.controls.text_with("page", playback.frame() + 1),
            ),
            Status::Paused if pane.is(MediaKind::Video) => {
                (icons::FILM_STRIP, format!("{} · {frame}", playback.time()))
            }
            _ => (icons::CLOCK, playback.time().to_string()),
        };
        self.say(Icon::outline(icon), text);
    }

    pub fn show(&mut self, pane: &Pane) {
        self.tell_of_landing(pane);
        self.note
            .take_if(|it| it.until.is_some_and(|until| until <= pane.now));
        let Some(note) = self.note.as_mut().filter(|_| pane.shows(Control::Status)) else {
            return;
        };
        let reading_time = (0.06 * note.text.chars().count() as f64).clamp(1.1, 5.0);
        let left = *note.until.get_or_insert(pane.now + reading_time) - pane.now;
        let (mut painter, unit) = (pane.painter(Order::Tooltip), pane.unit);
        painter.set_opacity(if pane.is_still {
            1.0
        } else {
            (left / FADE).min(1.0) as f32
        });
        let text = pane.line(&note.text, 14.0);
        let top = pane.rect.center_top()
            + vec2(
                0.0,
                (pane.rect.height() * 0.08).max(46.0 * unit) + 18.0 * unit,
            );
        let pill = Rect::from_center_size(top, vec2(text.size().x + 58.0 * unit, 36.0 * unit));
        pane.plate(&painter, pill, pill.height() / 2.0);
        pane.icon(
            &painter,
            note.icon,
            pill.left_center() + vec2(24.0 * unit, 0.0),
            18.0,
            pane.accent(),
        );
        write(
            &painter,
            pill.left_center() + vec2(41.0 * unit, 0.0),
            Align2::LEFT_CENTER,
            text,
            pane.ink(),
        );
    }
}
