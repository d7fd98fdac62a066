//! The top level of a scene file.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::{
    Action, Ads, DisplayOptions, Group, Layer, Map, Marker, Object, Rule, Scene, Signature,
    Sourced, SubtitleFile, Value, Widget, Written, object::TrackFile,
};
use crate::time::MediaTime;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Project {
    pub version: u32,
    #[serde(default)]
    pub title: String,
    pub video: Option<Sourced>,
    #[serde(default)]
    pub subtitles: Vec<SubtitleFile>,
    /// Labelled files of the main video, to choose from and to fall back on.
    #[serde(default)]
    pub sources: Vec<VideoSource>,
    /// The main video's sound alone, for audio mode.
    pub audio: Option<Sourced>,
    pub poster: Option<Sourced>,
    /// A WebVTT sprite sheet for the seek bar.
    pub thumbnails: Option<Sourced>,
    #[serde(default)]
    pub markers: Vec<Marker>,
    #[serde(default)]
    pub ads: Ads,
    /// The size that coordinates refer to.
    pub size: Option<(f32, f32)>,
    #[serde(default)]
    pub seed: u64,
    /// Font files by the names that styles use.
    #[serde(default)]
    pub fonts: BTreeMap<String, Sourced>,
    /// Files whose functions every script can call.
    #[serde(default)]
    pub scripts: Vec<Sourced>,
    #[serde(default)]
    pub variables: Map,
    #[serde(default)]
    pub limits: BTreeMap<String, Limits>,
    #[serde(default)]
    pub computed: BTreeMap<String, Sourced>,
    #[serde(default)]
    pub timers: Vec<Timer>,
    #[serde(default)]
    pub objects: Vec<Object>,
    #[serde(default)]
    pub tracks: Vec<TrackFile>,
    #[serde(default)]
    pub groups: Vec<Group>,
    pub hover: Option<Widget>,
    pub click: Option<Widget>,
    pub display: Option<DisplayOptions>,
    #[serde(default)]
    pub layers: Vec<Layer>,
    #[serde(default)]
    pub dialogs: Vec<Dialog>,
    #[serde(default)]
    pub services: Vec<Service>,
    pub first_scene: Option<Sourced>,
    #[serde(default)]
    pub scenes: Vec<Scene>,
    #[serde(default)]
    pub rules: Vec<Rule>,
    #[serde(default)]
    pub restrictions: Restrictions,
    #[serde(default)]
    pub results: Grading,
    #[serde(skip)]
    pub written: Written,
}

/// How the marks of a lesson are judged.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Grading {
    /// The share of the points that passes, from 0 to 1.
    pub pass: Option<f64>,
}

impl Project {
    /// Refuses a project in whose file the reader went past errors.
    pub fn without_errors(self) -> Result<Self, super::Diagnostics> {
        match self.written.errors.is_empty() {
            true => Ok(self),
            false => Err(self.written.errors.sorted()),
        }
    }

    /// The video that times outside any scene refer to.
    pub fn main_video(&self) -> Option<&Sourced> {
        (self.video.as_ref()).or_else(|| self.scenes.first()?.video.as_ref())
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct VideoSource {
    pub label: String,
    pub file: Sourced,
}

/// What a variable may hold.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Limits {
    pub min: Option<f64>,
    pub max: Option<f64>,
    pub allowed: Vec<Value>,
}

impl Limits {
    pub(super) fn hold(&self, value: &Value) -> bool {
        let number = value.as_f64();
        let is_same = |it: &Value| it == value || number.is_some() && it.as_f64() == number;
        (self.allowed.is_empty() || self.allowed.iter().any(is_same))
            && self
                .min
                .is_none_or(|min| number.is_some_and(|it| it >= min))
            && self
                .max
                .is_none_or(|max| number.is_some_and(|it| it <= max))
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Timer {
    pub id: Sourced,
    /// Seconds at the start.
    #[serde(default)]
    pub from: f64,
    /// Seconds at which it completes. Without it, a timer counts down to 0, or from 0 up for ever.
    pub to: Option<f64>,
    #[serde(default)]
    pub clock: TimerClock,
    #[serde(default)]
    pub running: bool,
    #[serde(default)]
    pub repeat: bool,
}

impl Timer {
    pub fn end(&self) -> Option<f64> {
        self.to.or((self.from > 0.0).then_some(0.0))
    }

    /// How long it runs until it completes.
    pub fn length(&self) -> MediaTime {
        self.end().map_or(MediaTime::MAX, |end| {
            MediaTime::from_secs_f64(end - self.from).abs()
        })
    }

    /// The seconds that it shows.
    pub fn value(&self, elapsed: MediaTime) -> f64 {
        let (from, elapsed) = (
            MediaTime::from_secs_f64(self.from),
            elapsed.min(self.length()),
        );
        let counts_down = self.end().is_some_and(|end| end < self.from);
        (if counts_down {
            from - elapsed
        } else {
            from + elapsed
        })
        .as_secs_f64()
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub enum TimerClock {
    /// Runs while the video plays, at its rate.
    #[default]
    Media,
    Real,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Dialog {
    pub id: Sourced,
    #[serde(default)]
    pub content: Widget,
    /// A variable that takes the answer.
    pub variable: Option<Sourced>,
}

/// A plugin that runs without being shown.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Service {
    pub id: Sourced,
    /// Without it, the plugin named `id`.
    pub plugin: Option<Sourced>,
    #[serde(default)]
    pub config: Map,
}

impl Service {
    pub fn plugin(&self) -> &Sourced {
        self.plugin.as_ref().unwrap_or(&self.id)
    }
}

/// What may not be done. An author, a host and a viewer each have their own, and all apply.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Restrictions {
    /// Names of actions, as RON (`"SetRate"`) or scripts (`"set_rate"`) spell them.
    pub blocked: Vec<String>,
    /// Keeps the viewer from jumping to what they have not watched. Rules can still jump.
    pub no_skipping_ahead: bool,
}

impl Restrictions {
    /// Also blocks the action with this name.
    #[must_use]
    pub fn blocking(mut self, action: impl Into<String>) -> Self {
        self.blocked.push(action.into());
        self
    }

    /// Also sets [`no_skipping_ahead`](Self::no_skipping_ahead).
    #[must_use]
    pub fn without_skipping_ahead(mut self) -> Self {
        self.no_skipping_ahead = true;
        self
    }

    /// Whether the action is blocked, by its own name or as another way to do a blocked thing.
    #[doc(hidden)]
    pub fn blocks(&self, action: &Action) -> bool {
        let also: &[&str] = match action {
            Action::SeekBy(_)
            | Action::SeekToFraction(_)
            | Action::SeekSilently(_)
            | Action::GoLive
            | Action::SetRange(..) => &["seek"],
            Action::ToggleSubtitles => &["select_track"],
            Action::ToggleViewMode(_) => &["set_view_mode"],
            Action::StepForward | Action::StepBack => &["seek", "pause"],
            Action::NextScene | Action::PreviousScene | Action::Back => &["go_to"],
            Action::ChangeVolume(_) => &["set_volume"],
            _ => &[],
        };
        (self.blocked.iter().filter_map(|name| Signature::find(name)))
            .any(|blocked| blocked.name == action.name() || also.contains(&blocked.name))
    }
}
