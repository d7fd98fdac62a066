//! What each control says and does, whether it is a button of the bar or a row of a menu.

use egui_phosphor::regular as icons;
use kinomat_engine::{
    backend::QualityLevel,
    input::Shortcut,
    playback::{Playback, Status},
};
use kinomat_format::{
    document::{Action, PlaylistMode, TrackKind, ViewMode},
    media::MediaKind,
};

use super::{
    Control, Language, Placement, PlayerControls,
    capture::Destination,
    live,
    menu::Page,
    pane::{Command, Icon, Pane},
};

#[derive(Clone)]
pub(super) struct Entry {
    pub label: String,
    pub icon: Option<Icon>,
    /// What is chosen now, for one that opens a menu.
    pub value: Option<String>,
    /// Nothing for a heading, or if it cannot be used now.
    pub command: Option<Command>,
    pub is_on: bool,
    pub shortcut: Option<Shortcut>,
}

impl Entry {
    pub fn new(label: String, icon: Option<Icon>, command: Option<Command>) -> Self {
        Self {
            shortcut: match &command {
                Some(Command::Act(action)) => Some(action.clone().into()),
                Some(Command::Help) => Some(Shortcut::Help),
                Some(Command::Inspector) => Some(Shortcut::Inspector),
                _ => None,
            },
            label,
            icon,
            value: None,
            command,
            is_on: false,
        }
    }

    pub fn on(self, is_on: bool) -> Self {
        Self { is_on, ..self }
    }

    fn showing(self, value: String) -> Self {
        Self {
            value: Some(value),
            ..self
        }
    }

    fn like(self, shortcut: impl Into<Shortcut>) -> Self {
        Self {
            shortcut: Some(shortcut.into()),
            ..self
        }
    }

    fn only_if(self, is_possible: bool) -> Self {
        Self {
            command: self.command.filter(|_| is_possible),
            ..self
        }
    }
}

pub(super) fn speed_text(rate: f64) -> String {
    format!("{}×", (rate * 100.0).round() / 100.0)
}

pub(super) fn track_name(
    controls: &PlayerControls,
    playback: &Playback,
    kind: TrackKind,
    index: Option<usize>,
) -> String {
    let Some((index, track)) = index.and_then(|it| Some((it, playback.tracks(kind).get(it)?)))
    else {
        return controls.text("off");
    };
    match (&track.title, &track.language) {
        (Some(title), Some(language)) => format!("{title} ({language})"),
        (Some(name), None) | (None, Some(name)) => name.clone(),
        (None, None) => controls.text_with("track", index + 1),
    }
}

/// Such as `720p`, with the bitrate where that alone does not tell it from another.
pub(super) fn level_name(playback: &Playback, level: usize) -> String {
    let levels = playback.quality_levels();
    let lines = |it: &QualityLevel| it.height.min(it.width);
    let Some(own) = levels.get(level) else {
        return String::new();
    };
    let bitrate = match own.bandwidth {
        ..1_000_000 => format!("{} kbit/s", own.bandwidth / 1000),
        bits => format!("{:.1} Mbit/s", bits as f64 / 1e6),
    };
    match (
        lines(own),
        levels.iter().filter(|it| lines(it) == lines(own)).count(),
    ) {
        (0, _) => bitrate,
        (lines, 1) => format!("{lines}p"),
        (lines, _) => format!("{lines}p, {bitrate}"),
    }
}

/// What is picked, and for Auto also the level that is playing.
pub(super) fn quality_name(controls: &PlayerControls, playback: &Playback) -> String {
    match (playback.selected_quality(), playback.quality()) {
        (Some(level), _) => level_name(playback, level),
        (None, Some(level)) => controls.text_with("auto_at", level_name(playback, level)),
        (None, None) => controls.text("auto"),
    }
}

pub(super) fn mode_name(mode: PlaylistMode) -> (&'static str, &'static str) {
    match mode {
        PlaylistMode::Manual => ("manual", icons::ARROW_LINE_RIGHT),

        PlaylistMode::Repeat => ("repeat", icons::REPEAT),
        PlaylistMode::RepeatOne => ("repeat_one", icons::REPEAT_ONCE),
        PlaylistMode::Shuffle => ("shuffle", icons::SHUFFLE),
        _ => ("sequential", icons::ARROW_RIGHT),
    }
}

pub(super) fn view_name(mode: ViewMode, is_on: bool) -> (&'static str, &'static str) {
    match (mode, is_on) {
        (ViewMode::Theater, false) => ("theater", icons::RECTANGLE),
        (ViewMode::Theater, true) => ("leave_theater", icons::RECTANGLE),
        (ViewMode::Pip, false) => ("pip", icons::PICTURE_IN_PICTURE),
        (ViewMode::Pip, true) => ("leave_pip", icons::PICTURE_IN_PICTURE),
        (_, false) => ("fullscreen", icons::CORNERS_OUT),
        (_, true) => ("leave_fullscreen", icons::CORNERS_IN),
    }
}

pub(super) fn volume_icon(playback: &Playback) -> Icon {
    Icon::solid(match playback.volume() {
        _ if playback.is_muted() => icons::SPEAKER_X,
        0.0 => icons::SPEAKER_NONE,
        ..0.5 => icons::SPEAKER_LOW,
        _ => icons::SPEAKER_HIGH,
    })
}

impl Pane<'_> {
    pub fn action_entry(&self, label: String, icon: Option<Icon>, action: Action) -> Entry {
        let is_allowed = self.allows(&action);
        Entry::new(label, icon, Some(Command::Act(action))).only_if(is_allowed)
    }

    /// What a control comes to: nothing if it is left out or has no use, and two buttons for zoom.
    pub fn entries(&self, control: Control) -> Vec<Entry> {
        match control {
            _ if !self.shows(control) => Vec::new(),
            Control::Loop if self.playback.is_live() => Vec::new(),
            Control::Speed if self.playback.is_live() && self.playback.rate() == 1.0 => Vec::new(),
            Control::SkipBack | Control::SkipForward if !live::has_past(self) => Vec::new(),
            Control::Capture | Control::Quality if self.playback.is_audio_mode() => Vec::new(),
            Control::Zoom if self.is_timed() => Vec::new(),
            Control::Zoom => {
                let zoom = self.playback.zoom();
                let button = |key, icon, factor: f64| {
                    let action = Action::SetZoom(zoom * factor);
                    self.action_entry(self.text(key), Some(Icon::outline(icon)), action)
                        .like(Shortcut::Zoom(factor))
                };
                vec![
                    button("zoom_out", icons::MAGNIFYING_GLASS_MINUS, 0.8).only_if(zoom > 1.0),
                    button("zoom_in", icons::MAGNIFYING_GLASS_PLUS, 1.25),
                ]
            }
            _ => Vec::from_iter(
                self.transport_entry(control)
                    .or_else(|| self.option_entry(control)),
            ),
        }
    }

    fn transport_entry(&self, control: Control) -> Option<Entry> {
        let (playback, playlist) = (self.playback, self.playlist);
        let solid =
            |key, icon, action| self.action_entry(self.text(key), Some(Icon::solid(icon)), action);
        let skip = |key, icon, steps: f64| {
            let (step, icon) = (self.controls.seek_step, Some(Icon::solid(icon)));
            let label = self.controls.text_with(key, step);
            self.action_entry(label, icon, Action::SeekBy(steps * step))
                .like(Shortcut::Skip(steps))
        };
        let (is_document, is_list) = (self.is(MediaKind::Document), playlist.len() > 1);
        let is_last_page = Some(playback.frame() + 1) >= playback.frame_count();
        Some(match control {
            Control::Play if self.is_timed() || is_list && !is_document => {
                let (key, icon, meant) = match playback.status() {
                    Status::Playing => ("pause", icons::PAUSE, Action::Pause),
                    Status::Ended => ("replay", icons::ARROW_COUNTER_CLOCKWISE, Action::Play),
                    _ => ("play", icons::PLAY, Action::Play),
                };
                solid(key, icon, Action::TogglePlay).only_if(self.allows(&meant))
            }
            Control::Previous if is_document && (playback.frame() > 0 || !is_list) => {
                solid("previous_page", icons::CARET_LEFT, Action::StepBack)
                    .like(Shortcut::Skip(-0.5))
                    .only_if(playback.frame() > 0)
            }
            Control::Next if is_document && !(is_last_page && is_list) => {
                solid("next_page", icons::CARET_RIGHT, Action::StepForward)
                    .like(Shortcut::Skip(0.5))
                    .only_if(!is_last_page)
            }
            Control::Previous if is_list => {
                solid("previous", icons::SKIP_BACK, Action::PlaylistPrevious)
                    .only_if(playlist.previous().is_some())
            }
            Control::Next if is_list => solid("next", icons::SKIP_FORWARD, Action::PlaylistNext)
                .only_if(playlist.next().is_some()),
            Control::SkipBack if self.is_timed() => skip("skip_back", icons::REWIND, -1.0),
            Control::SkipForward if self.is_timed() => {
                skip("skip_forward", icons::FAST_FORWARD, 1.0).only_if(!playback.is_at_live())
            }
            Control::Volume if self.is_timed() => {
                let key = if playback.is_muted() {
                    "unmute"
                } else {
                    "mute"
                };
                self.action_entry(
                    self.text(key),
                    Some(volume_icon(playback)),
                    Action::ToggleMute,
                )
            }
            _ => return None,
        })
    }

    fn option_entry(&self, control: Control) -> Option<Entry> {
        let playback = self.playback;
        let entry = |key, icon, command| {
            Entry::new(self.text(key), Some(Icon::outline(icon)), Some(command))
        };
        let menu = |key, icon, page| entry(key, icon, Command::Open(page));
        let view = |mode| {
            let (key, icon) = view_name(mode, playback.is_in(mode));
            self.action_entry(
                self.text(key),
                Some(Icon::outline(icon)),
                Action::ToggleViewMode(mode),
            )
            .on(playback.is_in(mode) && mode != ViewMode::Fullscreen)
        };
        let count = |kind| {
            playback
                .tracks(kind)
                .iter()
                .filter(|it| it.supported)
                .count()
        };
        Some(match control {
            Control::Subtitles if count(TrackKind::Subtitle) > 0 => {
                let track = playback.selected_track(TrackKind::Subtitle);
                menu("subtitles", icons::SUBTITLES, Page::Subtitles)
                    .showing(track_name(
                        self.controls,
                        playback,
                        TrackKind::Subtitle,
                        track,
                    ))
                    .like(Action::ToggleSubtitles)
                    .on(track.is_some())
            }
            Control::Speed if self.is_timed() && !self.controls.speeds.is_empty() => {
                menu("speed", icons::GAUGE, Page::Speed)
                    .showing(speed_text(playback.rate()))
                    .only_if(self.allows(&Action::SetRate(1.0)))
                    .on(playback.rate() != 1.0)
            }
            Control::Loop if self.is_timed() => {
                let action = Action::SetLoop(!playback.is_looping());
                self.action_entry(
                    self.text("loop"),
                    Some(Icon::outline(icons::REPEAT)),
                    action,
                )
                .on(playback.is_looping())
            }
            Control::Tracks
                if self.is_timed() && count(TrackKind::Audio).max(count(TrackKind::Video)) > 1 =>
            {
                menu("tracks", icons::HEADPHONES, Page::Tracks)
            }
            Control::Sources if playback.sources().len() > 1 => {
                menu("sources", icons::STACK, Page::Sources)
                    .showing(playback.sources()[playback.selected_source()?].clone())
            }
            Control::Quality if playback.quality_levels().len() > 1 => {
                menu("quality", icons::SLIDERS_HORIZONTAL, Page::Quality)
                    .showing(quality_name(self.controls, playback))
                    .only_if(self.allows(&Action::SetQuality(None)))
                    .on(playback.selected_quality().is_some())
            }
            Control::AudioMode if playback.offers_audio_mode() => {
                let is_on = playback.is_audio_mode();
                let label = self.text(if is_on {
                    "leave_audio_mode"
                } else {
                    "audio_mode"
                });
                let icon = Some(Icon::outline(icons::MUSIC_NOTES));
                self.action_entry(label, icon, Action::SetAudioMode(!is_on))
                    .on(is_on)
            }
            Control::Playlist if self.playlist.len() > 1 => {
                menu("playlist", icons::QUEUE, Page::Playlist)
            }
            Control::Capture if !self.is(MediaKind::Audio) => {
                menu("capture", icons::CAMERA, Page::Capture).only_if(self.allows(&Action::Capture))
            }
            Control::Pip => view(ViewMode::Pip),
            Control::Theater => view(ViewMode::Theater),
            Control::Fullscreen => view(ViewMode::Fullscreen),
            Control::Language => {
                let spoken = self.controls.language.unwrap_or_default();
                let (_, name) = Language::ALL.into_iter().find(|it| it.0 == spoken)?;
                menu("language", icons::TRANSLATE, Page::Language).showing(name.into())
            }
            Control::Help if self.keys.iter().next().is_some() => {
                entry("help", icons::KEYBOARD, Command::Help)
            }
            Control::Inspector => entry("inspector", icons::BUG, Command::Inspector),
            _ => return None,
        })
    }

    pub fn capture_entries(&self) -> Vec<Entry> {
        let is_possible = self
            .entries(Control::Capture)
            .iter()
            .any(|it| it.command.is_some());
        let ways = [
            ("save_frame", icons::DOWNLOAD_SIMPLE, Destination::File),
            ("copy_frame", icons::COPY, Destination::Clipboard),
        ];
        let entry = |(key, icon, to)| {
            Entry::new(
                self.text(key),
                Some(Icon::outline(icon)),
                Some(Command::Capture(to)),
            )
        };
        ways.into_iter()
            .filter(|_| is_possible)
            .map(entry)
            .collect()
    }

    pub fn host_entries(&self, placement: Placement) -> Vec<Entry> {
        let extras = self
            .controls
            .extras
            .iter()
            .filter(|it| it.placement == placement);
        let entry = |extra: &super::HostControl| {
            let icon = extra.icon.map(|it| Icon::outline(&it.to_string()));
            self.action_entry(self.text(&extra.label), icon, extra.action.clone())
        };
        extras.map(entry).collect()
    }

    /// The first key that does what an entry does.
    pub fn key_of(&self, entry: &Entry) -> Option<String> {
        let (key, _) = self
            .keys
            .iter()
            .find(|(_, it)| Some(*it) == entry.shortcut.as_ref())?;
        Some(super::help::key_name(key))
    }
}
