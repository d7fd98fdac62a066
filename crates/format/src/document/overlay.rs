//! What is drawn over the picture: where, when and in which order.

use serde::{Deserialize, Serialize};

use super::{DisplayOptions, Rule, Sourced, Widget};
use crate::time::TimeSpec;

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Layer {
    pub id: Sourced,
    #[serde(default)]
    pub order: i32,
    pub opacity: Option<f32>,
    #[serde(default)]
    pub blend: Blend,
    pub active: Option<bool>,
    #[serde(default)]
    pub overlays: Vec<Overlay>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Blend {
    #[default]
    Normal,
    Add,
    Multiply,
    Screen,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Overlay {
    pub id: Sourced,
    /// What a screen reader calls it.
    pub label: Option<String>,
    #[serde(default)]
    pub place: Place,
    #[serde(default)]
    pub offset: (f32, f32),
    #[serde(default)]
    pub content: Widget,
    pub during: Option<(TimeSpec, TimeSpec)>,
    /// The only scenes in which it shows.
    #[serde(default)]
    pub scenes: Vec<Sourced>,
    pub when: Option<Sourced>,
    /// Waits for an action to show it.
    #[serde(default)]
    pub hidden: bool,
    #[serde(default)]
    pub z: i32,
    pub opacity: Option<f32>,
    pub enter: Option<Transition>,
    pub exit: Option<Transition>,
    pub hover: Option<Widget>,
    pub click: Option<Widget>,
    pub display: Option<DisplayOptions>,
    #[serde(default)]
    pub rules: Vec<Rule>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Place {
    Rect(f32, f32, f32, f32),
    Anchor(Anchor),
    Object(Sourced, #[serde(default)] Side),
    /// Once on each visible member.
    Group(Sourced, #[serde(default)] Side),
    /// An image or a video laid on an object's quad or mesh.
    Pin(Sourced),
}

impl Default for Place {
    fn default() -> Self {
        Self::Anchor(Anchor::Center)
    }
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub enum Anchor {
    TopLeft,
    Top,
    TopRight,
    Left,
    Center,
    Right,
    BottomLeft,
    Bottom,
    BottomRight,
}

impl Anchor {
    /// How far across and down the picture it lies, from 0 to 1.
    pub fn fractions(self) -> [f32; 2] {
        [self as u8 % 3, self as u8 / 3].map(|step| f32::from(step) / 2.0)
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub enum Side {
    #[default]
    Above,
    Below,
    Left,
    Right,
    /// In the middle, at its own size.
    Center,
    /// With the object's own rect.
    Over,
}

/// How an overlay comes or goes, and in how many seconds.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub enum Transition {
    Fade(f32),
    Pop(f32),
    /// From or to a side.
    Slide(Side, f32),
}

impl Transition {
    pub fn seconds(self) -> f32 {
        let (Self::Fade(seconds) | Self::Pop(seconds) | Self::Slide(_, seconds)) = self;
        seconds
    }
}
