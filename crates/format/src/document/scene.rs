//! Named stretches of video, and the ways from one to another.

use serde::{Deserialize, Serialize};

use super::{Action, Layer, Object, Rule, Sourced, Style, object::TrackFile, overlay::Anchor};
use crate::time::TimeSpec;

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Scene {
    pub id: Sourced,
    pub label: Option<String>,
    pub video: Option<Sourced>,
    #[serde(default)]
    pub subtitles: Vec<SubtitleFile>,
    pub size: Option<(f32, f32)>,
    pub start: Option<TimeSpec>,
    pub end: Option<TimeSpec>,
    #[serde(default)]
    pub then: Ending,
    pub choice: Option<Choice>,
    /// How a jump into the scene looks.
    #[serde(default)]
    pub transition: SceneTransition,
    #[serde(default)]
    pub objects: Vec<Object>,
    #[serde(default)]
    pub tracks: Vec<TrackFile>,
    #[serde(default)]
    pub layers: Vec<Layer>,
    #[serde(default)]
    pub rules: Vec<Rule>,
}

/// Subtitles for the video of a project or of a scene.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SubtitleFile {
    pub file: Sourced,
    pub language: Option<String>,
    pub label: Option<String>,
    /// Whether it is on from the start. Without any that says, the first is.
    pub default: Option<bool>,
}

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub enum SceneTransition {
    #[default]
    Cut,
    Fade(f32),
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum Ending {
    #[default]
    PlayOn,
    GoTo(Sourced),
    /// The first branch whose condition holds.
    First(Vec<Branch>),
    /// One of the branches whose conditions hold, by weight.
    Random(Vec<Branch>),
    Loop {
        /// How often the scene is repeated.
        times: Option<u32>,
        until: Option<Sourced>,
        #[serde(default)]
        then: Box<Ending>,
    },
    Hold,
    End,
}

impl Ending {
    /// The scenes that it can lead to.
    pub fn targets(&self) -> Vec<&Sourced> {
        match self {
            Self::GoTo(scene) => vec![scene],
            Self::First(branches) | Self::Random(branches) => {
                branches.iter().map(|branch| &branch.go_to).collect()
            }
            Self::Loop { then, .. } => then.targets(),
            Self::PlayOn | Self::Hold | Self::End => Vec::new(),
        }
    }

    pub fn conditions(&self) -> Vec<&Sourced> {
        match self {
            Self::First(branches) | Self::Random(branches) => {
                branches.iter().flat_map(|branch| &branch.when).collect()
            }
            Self::Loop { until, then, .. } => until.iter().chain(then.conditions()).collect(),
            Self::PlayOn | Self::GoTo(_) | Self::Hold | Self::End => Vec::new(),
        }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Branch {
    pub go_to: Sourced,
    pub when: Option<Sourced>,
    pub weight: Option<f64>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Choice {
    pub prompt: Sourced,
    pub from: Option<TimeSpec>,
    pub until: Option<TimeSpec>,
    pub default: Option<Sourced>,
    pub options: Vec<ChoiceOption>,
    /// Whether a viewer's seek may not pass it.
    pub required: bool,
    pub cut: Cut,
    pub waiting: Waiting,
    pub style: ChoiceStyle,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ChoiceOption {
    pub id: Sourced,
    pub label: Option<Sourced>,
    pub go_to: Option<Sourced>,
    pub when: Option<Sourced>,
    #[serde(default)]
    pub then: Vec<Action>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub enum Cut {
    #[default]
    AtEnd,
    AtOnce,
}

/// What a scene does at its end while a choice without a default is open.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub enum Waiting {
    #[default]
    Hold,
    Loop,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct ChoiceStyle {
    pub anchor: Option<Anchor>,
    /// Lists the options downwards instead of across.
    pub vertical: bool,
    pub panel: Style,
    pub prompt: Style,
    pub option: Style,
    pub bar: Style,
}
