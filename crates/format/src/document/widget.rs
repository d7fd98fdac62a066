//! The contents of overlays, pop-ups and dialogs.

use serde::{Deserialize, Serialize};

use super::{Map, Rgba, Sourced, Value};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Widget {
    Text(Sourced, #[serde(default)] Style),
    Button(Sourced, #[serde(default)] Style),
    Image(Sourced, #[serde(default)] Style),
    /// A silent video that loops.
    Video(Sourced, #[serde(default)] Style),
    /// A text field that edits the named variable.
    Input(Sourced, #[serde(default)] Style),
    /// A bar filled by an expression from 0 to 1.
    Progress(Sourced, #[serde(default)] Style),
    /// A column with a background.
    Panel(Style, #[serde(default)] Vec<Widget>),
    Row(Vec<Widget>, #[serde(default)] Style),
    Column(Vec<Widget>, #[serde(default)] Style),
    Plugin(Sourced, #[serde(default)] Map),
}

impl Default for Widget {
    fn default() -> Self {
        Self::Column(Vec::new(), Style::default())
    }
}

impl Widget {
    pub fn children(&self) -> &[Self] {
        match self {
            Self::Panel(_, children) | Self::Row(children, _) | Self::Column(children, _) => {
                children
            }
            _ => &[],
        }
    }

    pub fn style(&self) -> Option<&Style> {
        match self {
            Self::Text(_, style)
            | Self::Button(_, style)
            | Self::Image(_, style)
            | Self::Video(_, style)
            | Self::Input(_, style)
            | Self::Progress(_, style)
            | Self::Panel(style, _)
            | Self::Row(_, style)
            | Self::Column(_, style) => Some(style),
            Self::Plugin(..) => None,
        }
    }
}

/// What is left out takes the widget's own default. Lengths are in the picture's pixels.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Style {
    /// Makes the widget clickable, and names it in events.
    pub id: Option<String>,
    /// What a screen reader calls it.
    pub label: Option<String>,
    /// Closes the dialog that holds the widget with this result.
    pub answer: Option<Value>,
    pub placeholder: Option<String>,
    pub color: Option<Rgba>,
    pub fill: Option<Rgba>,
    pub border: Option<f32>,
    pub border_color: Option<Rgba>,
    pub radius: Option<f32>,
    pub shadow: Option<bool>,
    pub opacity: Option<f32>,
    pub size: Option<f32>,
    pub bold: Option<bool>,
    pub font: Option<String>,
    pub align: Option<Align>,
    pub width: Option<f32>,
    pub height: Option<f32>,
    pub padding: Option<f32>,
    pub gap: Option<f32>,
    /// Takes the room that is left in a row or column.
    pub grow: bool,
    pub hover: Option<Look>,
    pub pressed: Option<Look>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Align {
    #[serde(alias = "start")]
    Start,
    #[serde(alias = "center")]
    Center,
    #[serde(alias = "end")]
    End,
}

impl Align {
    /// How much of the room that is left over goes before a thing.
    pub fn lead(self) -> f32 {
        match self {
            Self::Start => 0.0,
            Self::Center => 0.5,
            Self::End => 1.0,
        }
    }
}

/// What changes while a widget is hovered or pressed.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Look {
    pub color: Option<Rgba>,
    pub fill: Option<Rgba>,
    pub border_color: Option<Rgba>,
    pub opacity: Option<f32>,
}

impl Style {
    /// This style with its lengths in other units, and what it leaves open taken from `base`.
    pub fn over(&self, base: Self, scale: f32) -> Self {
        let length = |own: Option<f32>, base: Option<f32>| own.map(|own| own * scale).or(base);
        Self {
            color: self.color.or(base.color.filter(|_| self.fill.is_none())),
            fill: self.fill.or(base.fill),
            border: length(self.border, base.border),
            border_color: self.border_color.or(base.border_color),
            radius: length(self.radius, base.radius),
            shadow: self.shadow.or(base.shadow),
            opacity: base.opacity.or(self.opacity),
            size: length(self.size, base.size),
            bold: self.bold.or(base.bold),
            font: self.font.clone(),
            align: self.align.or(base.align),
            width: length(self.width, base.width),
            height: length(self.height, base.height),
            padding: length(self.padding, base.padding),
            gap: length(self.gap, base.gap),
            hover: self.hover.or(base.hover.filter(|_| self.fill.is_none())),
            pressed: self
                .pressed
                .or(base.pressed.filter(|_| self.fill.is_none())),
            ..base
        }
    }
}
