//! The component that makes an entity a player, and its settings.

use std::{fmt, path::PathBuf, sync::Arc};

use bevy_ecs::prelude::*;
use bevy_reflect::prelude::*;
use kinomat_format::{
    document::{
        Ads, Fit, Listed, Location, Part, Patch, PlaylistMode, Value, edit::SplitProject, redacted,
    },
    time::TimeSpec,
};

use super::{
    clock::{Clock, PlayerClock},
    inbox::Inbox,
    media::Media,
    playlist::Playlist,
    sound::SoundOutput,
    state::Playback,
    view::Viewport,
};
use crate::backend::NetworkSettings;

/// Plays a video or a scene file. Give its entity a `Node`, a `Sprite` or a `VideoTexture` to
/// show it.
///
/// Its settings say how playback begins. From then on, send it an [`Action`](crate::Action) to
/// change something and read [`Playback`] to see how things stand. Inserting another
/// `VideoPlayer` starts afresh with the same volume, mute and rate, unless it sets them.
///
/// ```
/// # use bevy_ecs::prelude::*;
/// # use {kinomat_engine::playback::VideoPlayer, kinomat_format::document::Fit};
/// fn spawn_backdrop(mut commands: Commands) {
///     commands.spawn(VideoPlayer::new("waves.mp4").looping().muted().with_fit(Fit::Cover));
/// }
/// ```
#[derive(Component, Clone, Debug, Reflect)]
#[reflect(opaque, Component, Debug)]
#[component(immutable)]
#[require(Playback, Playlist, Inbox, PlayerClock, SoundOutput, Viewport)]
#[type_path = "kinomat::playback::player"]
pub struct VideoPlayer {
    #[doc(hidden)]
    pub source: Source,
    /// With their labels. If there are any, the first is `source`.
    pub(crate) alternatives: Vec<(String, Source)>,
    pub(crate) title: Option<String>,
    pub(crate) poster: Option<String>,
    pub(crate) thumbnails: Option<String>,
    #[doc(hidden)]
    pub mode: PlaylistMode,
    pub(crate) watches: bool,
    #[doc(hidden)]
    pub clock: Clock,
    #[doc(hidden)]
    pub paused: bool,
    #[doc(hidden)]
    pub looping: bool,
    #[doc(hidden)]
    pub start: Option<TimeSpec>,
    pub(crate) range: Option<(TimeSpec, TimeSpec)>,
    #[doc(hidden)]
    pub volume: Option<f64>,
    #[doc(hidden)]
    pub muted: Option<bool>,
    #[doc(hidden)]
    pub rate: Option<f64>,
    pub(crate) fit: Fit,
    #[doc(hidden)]
    pub urls: UrlPolicy,
    pub(crate) prefetch_bytes: usize,
    pub(crate) patches: Vec<Patch>,
    pub(crate) save: Option<Value>,
    #[doc(hidden)]
    pub subtitles: Vec<PathBuf>,
    #[doc(hidden)]
    pub network: NetworkSettings,
    #[doc(hidden)]
    pub media_type: Option<String>,
    pub(crate) audio_source: Option<Source>,
    pub(crate) ads: Ads,
    #[doc(hidden)]
    pub plays_ads: bool,
}

#[derive(Clone)]
pub enum Source {
    /// A URL, or else an asset path or a file path, whichever exists.
    Named(String),
    File(PathBuf),
    /// What a playlist file means by a name.
    Beside(Location, String),
    List(Arc<[VideoPlayer]>),
    Opened(Arc<Media>),
    Edited(Arc<EditedFile>),
}

/// A scene file as an editor has it, which need not be what is on disk.
pub struct EditedFile {
    pub path: PathBuf,
    pub contents: SplitProject,
    /// Whether its rules, endings and transitions are left out, so that it stays where it is put.
    pub is_inert: bool,
}

impl fmt::Display for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Named(name) | Self::Beside(_, name) => f.write_str(&redacted(name)),
            Self::File(path) => write!(f, "{}", path.display()),
            Self::Edited(file) => write!(f, "{}", file.path.display()),
            Self::List(_) => f.write_str("a playlist"),
            Self::Opened(media) => write!(f, "{}", media.location()),
        }
    }
}

impl fmt::Debug for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// A player with nothing to play.
impl Default for VideoPlayer {
    fn default() -> Self {
        Self::of(Source::List([].into()))
    }
}

impl From<&str> for VideoPlayer {
    fn from(source: &str) -> Self {
        Self::new(source)
    }
}

impl From<String> for VideoPlayer {
    fn from(source: String) -> Self {
        Self::new(source)
    }
}

/// What [`OpenUrl`](crate::Action::OpenUrl) does.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum UrlPolicy {
    /// Nothing; it raises `playback:restricted`.
    #[default]
    Refuse,
    /// Raises `action:open_url` and leaves the opening to the host.
    Report,
    /// Opens the system's browser or mail program.
    Open,
}

impl VideoPlayer {
    /// A player of a scene file, an `.m3u` playlist or any media, by asset path, file path or URL.
    pub fn new(source: impl Into<String>) -> Self {
        Self::of(Source::Named(source.into()))
    }

    /// A player of a file, which is not looked for among the assets.
    pub fn from_file(path: impl Into<PathBuf>) -> Self {
        Self::of(Source::File(path.into()))
    }

    /// A player of several items in turn, without gaps. None is looked at before it is next.
    ///
    /// An item can be a `VideoPlayer` with its own start, range, title and the like. The clock,
    /// the volume and the other settings of the player as a whole are those of the list.
    ///
    /// ```
    /// # use {kinomat_engine::playback::VideoPlayer, kinomat_format::document::PlaylistMode};
    /// VideoPlayer::playlist(["intro.mp4", "lesson.ron"]).with_playlist_mode(PlaylistMode::Repeat);
    /// ```
    pub fn playlist(items: impl IntoIterator<Item: Into<Self>>) -> Self {
        Self::of(Source::List(items.into_iter().map(Into::into).collect()))
    }

    /// A player of one item that has several sources, each with a label for the viewer to choose
    /// it by. It plays the first, and another if that fails.
    ///
    /// ```
    /// # use kinomat_engine::playback::VideoPlayer;
    /// VideoPlayer::from_sources([("1080p", "film.mp4"), ("480p", "film-small.mp4")]);
    /// ```
    pub fn from_sources(
        sources: impl IntoIterator<Item = (impl Into<String>, impl Into<String>)>,
    ) -> Self {
        let alternatives: Vec<_> = (sources.into_iter())
            .map(|(label, source)| (label.into(), Source::Named(source.into())))
            .collect();
        let first = alternatives.first().map(|(_, it)| Self::of(it.clone()));
        Self {
            alternatives,
            ..first.unwrap_or_default()
        }
    }

    #[doc(hidden)]
    pub fn of(source: Source) -> Self {
        Self {
            source,
            alternatives: Vec::new(),
            title: None,
            poster: None,
            thumbnails: None,
            mode: PlaylistMode::default(),
            watches: false,
            clock: Clock::default(),
            paused: false,
            looping: false,
            start: None,
            range: None,
            volume: None,
            muted: None,
            rate: None,
            fit: Fit::default(),
            urls: UrlPolicy::default(),
            prefetch_bytes: 512 << 20,
            patches: Vec::new(),
            save: None,
            subtitles: Vec::new(),
            network: NetworkSettings::default(),
            media_type: None,
            audio_source: None,
            ads: Ads::default(),
            plays_ads: true,
        }
    }

    /// This item, with what the host decided for a player as a whole.
    #[doc(hidden)]
    pub fn within(&self, whole: &Self) -> Self {
        Self {
            clock: whole.clock,
            fit: whole.fit,
            urls: whole.urls,
            prefetch_bytes: whole.prefetch_bytes,
            watches: whole.watches,
            network: whole.network.with_headers_of(&self.network),
            ads: self.ads.or(&whole.ads),
            plays_ads: self.plays_ads && whole.plays_ads,
            ..self.clone()
        }
    }

    #[doc(hidden)]
    pub fn of_entries(file: &Location, entries: Vec<Listed>) -> Vec<Self> {
        let item = |entry: Listed| Self {
            title: entry.title,
            ..Self::of(Source::Beside(file.clone(), entry.reference))
        };
        entries.into_iter().map(item).collect()
    }

    /// As the first of a list, takes what the list was told about how to begin.
    pub(crate) fn begin_like(&mut self, list: &Self) {
        (self.start, self.range) = (list.start.or(self.start), list.range.or(self.range));
        self.save = list.save.clone().or(self.save.take());
        self.subtitles.extend(list.subtitles.iter().cloned());
    }

    pub(crate) fn title(&self) -> String {
        self.title.clone().unwrap_or_else(|| self.file_name())
    }

    pub(crate) fn file_name(&self) -> String {
        let source = self.source.to_string();
        match source.contains("://") {
            true => Location::url(&source).file_name(),
            false => source.rsplit(['/', '\\']).next().unwrap_or_default().into(),
        }
    }

    /// Sets the name that controls show, instead of the project's title or the file's name.
    #[must_use]
    pub fn with_title(self, title: impl Into<String>) -> Self {
        Self {
            title: Some(title.into()),
            ..self
        }
    }

    /// Sets an image that controls show until playback first starts, and over sound alone.
    #[must_use]
    pub fn with_poster(self, image: impl Into<String>) -> Self {
        Self {
            poster: Some(image.into()),
            ..self
        }
    }

    /// Sets a WebVTT sprite sheet for the seek bar's previews.
    #[must_use]
    pub fn with_thumbnails(self, file: impl Into<String>) -> Self {
        Self {
            thumbnails: Some(file.into()),
            ..self
        }
    }

    /// Sets what follows the end of an item.
    #[must_use]
    pub fn with_playlist_mode(self, mode: PlaylistMode) -> Self {
        Self { mode, ..self }
    }

    /// [Reloads](crate::Action::Reload) a project whenever one of its files is saved.
    #[must_use]
    pub fn watching(self) -> Self {
        Self {
            watches: true,
            ..self
        }
    }

    /// Sets what keeps time.
    #[must_use]
    pub fn with_clock(self, clock: Clock) -> Self {
        Self { clock, ..self }
    }

    /// Shows the first frame and waits for [`Play`](crate::Action::Play).
    #[must_use]
    pub fn paused(self) -> Self {
        Self {
            paused: true,
            ..self
        }
    }

    /// Starts again at the end.
    #[must_use]
    pub fn looping(self) -> Self {
        Self {
            looping: true,
            ..self
        }
    }

    /// Begins without sound.
    #[must_use]
    pub fn muted(self) -> Self {
        Self {
            muted: Some(true),
            ..self
        }
    }

    /// Begins at a time of the main video.
    #[must_use]
    pub fn starting_at(self, start: impl Into<TimeSpec>) -> Self {
        Self {
            start: Some(start.into()),
            ..self
        }
    }

    /// Plays only from `start` to `end` of the main video.
    #[must_use]
    pub fn with_range(self, start: impl Into<TimeSpec>, end: impl Into<TimeSpec>) -> Self {
        Self {
            range: Some((start.into(), end.into())),
            ..self
        }
    }

    /// Sets the volume, from 0 to 1.
    #[must_use]
    pub fn with_volume(self, volume: f64) -> Self {
        Self {
            volume: Some(volume),
            ..self
        }
    }

    /// Sets the speed, from 0.25 to 4.
    #[must_use]
    pub fn with_rate(self, rate: f64) -> Self {
        Self {
            rate: Some(rate),
            ..self
        }
    }

    /// Sets how the picture fills the player.
    #[must_use]
    pub fn with_fit(self, fit: Fit) -> Self {
        Self { fit, ..self }
    }

    /// Adds a WebVTT, SRT or ASS file to the tracks of the main video. The first that is added is
    /// on from the start. A path that leads to no file is taken as relative to the source.
    #[must_use]
    pub fn with_subtitles(mut self, file: impl Into<PathBuf>) -> Self {
        self.subtitles.push(file.into());
        self
    }

    /// Sets how URLs are fetched. An item of a playlist only adds its headers to the list's.
    #[must_use]
    pub fn with_network(self, network: NetworkSettings) -> Self {
        Self { network, ..self }
    }

    /// Says what a URL without an extension holds, such as `application/dash+xml`. It is only
    /// needed if neither the content nor the server tells.
    #[must_use]
    pub fn with_mime_type(self, mime_type: impl Into<String>) -> Self {
        Self {
            media_type: Some(mime_type.into()),
            ..self
        }
    }

    /// Names the main video's sound alone, which [audio mode](crate::Action::SetAudioMode) plays.
    #[must_use]
    pub fn with_audio_source(self, source: impl Into<String>) -> Self {
        Self {
            audio_source: Some(Source::Named(source.into())),
            ..self
        }
    }

    /// Sets whether a project may open web addresses.
    #[must_use]
    pub fn with_url_policy(self, urls: UrlPolicy) -> Self {
        Self { urls, ..self }
    }

    /// Sets the memory that may go to decoding the targets of cuts ahead. The default is 512 MiB.
    #[must_use]
    pub fn with_prefetch_budget(self, bytes: usize) -> Self {
        Self {
            prefetch_bytes: bytes,
            ..self
        }
    }

    /// Replaces some fields of one part of the project as it loads.
    ///
    /// ```
    /// # use {kinomat_engine::playback::VideoPlayer, kinomat_format::document::Part, serde_json::json};
    /// VideoPlayer::new("market.ron")
    ///     .with_override(Part::Object, "lamp", json!({"data": {"price": 39}}))
    ///     .with_override(Part::Variable, "score", json!(10));
    /// ```
    #[must_use]
    pub fn with_override(mut self, part: Part, id: impl Into<String>, fields: Value) -> Self {
        self.patches.push(Patch {
            part,
            id: id.into(),
            fields,
        });
        self
    }
}
