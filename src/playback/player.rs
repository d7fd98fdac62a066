use std::path::PathBuf;

use bevy::prelude::*;

use super::{Clock, Inbox, Playback, Speaker, Ticker};
use crate::{
    document::{Fit, Part, Patch, Value},
    time::TimeSpec,
};

/// Plays a video or a scene file. Give its entity a [`Node`] to show it.
///
/// Its settings say how playback begins. From then on, send it an [`Action`](crate::Action) to
/// change something and read [`Playback`] to see how things stand. Inserting another
/// `VideoPlayer` starts afresh with the same volume, mute and rate, unless it sets them.
#[derive(Component, Clone, Debug, Reflect)]
#[reflect(opaque, Component, Debug)]
#[component(immutable)]
#[require(Playback, Inbox, Ticker, Speaker)]
pub struct VideoPlayer {
    pub(crate) source: Source,
    pub(crate) clock: Clock,
    pub(crate) paused: bool,
    pub(crate) looping: bool,
    pub(crate) start: Option<TimeSpec>,
    pub(crate) range: Option<(TimeSpec, TimeSpec)>,
    pub(crate) volume: Option<f64>,
    pub(crate) muted: Option<bool>,
    pub(crate) rate: Option<f64>,
    pub(crate) fit: Fit,
    pub(crate) urls: UrlPolicy,
    pub(crate) prefetch_bytes: usize,
    pub(crate) patches: Vec<Patch>,
    pub(crate) save: Option<Value>,
    pub(crate) subtitles: Vec<PathBuf>,
}

#[derive(Clone, Debug)]
pub(crate) enum Source {
    /// An asset path or a file path, whichever exists.
    Named(String),
    File(PathBuf),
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
    /// A player of a scene file (`.ron`) or of any media, by asset path or file path.
    pub fn new(source: impl Into<String>) -> Self {
        Self::of(Source::Named(source.into()))
    }

    /// A player of a file, which is not looked for among the assets.
    pub fn from_file(path: impl Into<PathBuf>) -> Self {
        Self::of(Source::File(path.into()))
    }

    fn of(source: Source) -> Self {
        Self {
            source,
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
        }
    }

    /// A player of another source that keeps what the host decided for the player as a whole.
    pub(crate) fn followed_by(&self, source: String) -> Self {
        Self {
            clock: self.clock,
            fit: self.fit,
            urls: self.urls,
            prefetch_bytes: self.prefetch_bytes,
            ..Self::new(source)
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
    /// # use kinomat::{Part, VideoPlayer, json};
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
