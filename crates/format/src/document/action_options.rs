//! The arguments of actions that are more than a number or a name.

use serde::{Deserialize, Serialize};

use super::Rgba;

/// How the picture fills a player of another shape.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all(serialize = "snake_case"))]
#[non_exhaustive]
pub enum Fit {
    /// All of the picture, with bars.
    #[default]
    #[serde(alias = "contain")]
    Contain,
    /// All of the player, cropping the picture.
    #[serde(alias = "cover")]
    Cover,
    /// All of both, stretching the picture.
    #[serde(alias = "fill")]
    Fill,
}

/// What a track of a media file holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all(serialize = "snake_case"))]
#[non_exhaustive]
pub enum TrackKind {
    /// Pictures.
    #[serde(alias = "video")]
    Video,
    /// Sound.
    #[serde(alias = "audio")]
    Audio,
    /// Subtitles.
    #[serde(alias = "subtitle")]
    Subtitle,
}

/// What follows the end of an item of a playlist.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all(serialize = "snake_case"))]
#[non_exhaustive]
pub enum PlaylistMode {
    /// Nothing, until another is asked for.
    #[serde(alias = "manual")]
    Manual,
    /// The next, up to the last.
    #[default]
    #[serde(alias = "sequential")]
    Sequential,
    /// The next, and after the last the first.
    #[serde(alias = "repeat")]
    Repeat,
    /// The same again.
    #[serde(alias = "repeat_one")]
    RepeatOne,
    /// Any that has not been played, until all have.
    #[serde(alias = "shuffle")]
    Shuffle,
}

/// A way of showing a player. It is for the window's owner to bring it about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all(serialize = "snake_case"))]
#[non_exhaustive]
pub enum ViewMode {
    /// On the whole screen.
    #[serde(alias = "fullscreen")]
    Fullscreen,
    /// As large as can be, with its surroundings still in view.
    #[serde(alias = "theater")]
    Theater,
    /// Picture-in-picture: small, and above other windows.
    #[serde(alias = "pip")]
    Pip,
}

/// What opens a pop-up.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all(serialize = "snake_case"))]
#[non_exhaustive]
pub enum Trigger {
    /// The pointer or the keyboard's focus resting on its subject.
    #[serde(alias = "hover")]
    Hover,
    /// A click on its subject.
    #[default]
    #[serde(alias = "click")]
    Click,
}

/// Which part of an object's shape is drawn.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all(serialize = "snake_case"))]
#[non_exhaustive]
pub enum TrackingMode {
    /// Its bounding box.
    #[default]
    #[serde(alias = "box")]
    Box,
    /// The edge of what is visible.
    #[serde(alias = "polygon")]
    Polygon,
    /// A dot at each of its points.
    #[serde(alias = "corners")]
    Corners,
    /// Its triangles.
    #[serde(alias = "mesh")]
    Mesh,
    /// Its full outline, with the part that is hidden.
    #[serde(alias = "outline")]
    Outline,
    /// All of these.
    #[serde(alias = "all")]
    All,
}

/// How [`ShowTracking`](crate::document::Action::ShowTracking) draws.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct TrackingOptions {
    /// What is drawn.
    pub mode: TrackingMode,
    /// The colour of the lines.
    pub color: Option<Rgba>,
    /// The width of the lines.
    pub width: Option<f32>,
    /// Whether the object's label is written above it.
    pub label: bool,
    /// Seconds after which it goes away.
    pub duration: Option<f64>,
}

/// The wording of a built-in dialog, and where its answer goes.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct DialogOptions {
    /// The `id` of its events, for rules to target.
    pub id: Option<String>,
    /// A heading.
    pub title: Option<String>,
    /// The label of the button that agrees.
    pub ok: Option<String>,
    /// The label of the button that declines.
    pub cancel: Option<String>,
    /// A variable that takes the answer.
    pub variable: Option<String>,
}

/// How [`PlaySound`](crate::document::Action::PlaySound) plays.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct SoundOptions {
    /// From 0 to 1, within the player's volume.
    pub volume: f64,
    /// Whether it repeats until it is stopped.
    pub repeat: bool,
}

impl Default for SoundOptions {
    fn default() -> Self {
        Self {
            volume: 1.0,
            repeat: false,
        }
    }
}
