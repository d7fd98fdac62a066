//! Marks on the seek bar.

use serde::{Deserialize, Serialize};

use super::Rgba;
use crate::time::TimeSpec;

/// A mark on the seek bar, at a time of the main video.
///
/// ```
/// # use kinomat_format::document::{Marker, MarkerShape};
/// Marker::new(83.5).with_label("The goal").with_shape(MarkerShape::Line).snapping();
/// ```
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Marker {
    /// Where it is.
    pub at: TimeSpec,
    /// What is shown while the pointer is near it.
    #[serde(default)]
    pub label: String,
    /// How it looks.
    #[serde(default)]
    pub shape: MarkerShape,
    /// Its colour, if not the text's.
    pub color: Option<Rgba>,
    /// Whether a seek that comes near it lands on it.
    #[serde(default)]
    pub snap: bool,
}

/// How a [`Marker`] looks.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum MarkerShape {
    /// A disc.
    #[default]
    Dot,
    /// A stroke across the bar.
    Line,
    /// A square.
    Square,
    /// A small PNG, JPEG or SVG image.
    Image(String),
}

impl Marker {
    /// A dot.
    pub fn new(at: impl Into<TimeSpec>) -> Self {
        Self {
            at: at.into(),
            label: String::new(),
            shape: MarkerShape::Dot,
            color: None,
            snap: false,
        }
    }

    /// Sets the [`label`](Self::label).
    #[must_use]
    pub fn with_label(self, label: impl Into<String>) -> Self {
        Self {
            label: label.into(),
            ..self
        }
    }

    /// Sets the [`shape`](Self::shape).
    #[must_use]
    pub fn with_shape(self, shape: MarkerShape) -> Self {
        Self { shape, ..self }
    }

    /// Sets the [`color`](Self::color).
    #[must_use]
    pub fn with_color(self, color: Rgba) -> Self {
        Self {
            color: Some(color),
            ..self
        }
    }

    /// Sets [`snap`](Self::snap).
    #[must_use]
    pub fn snapping(self) -> Self {
        Self { snap: true, ..self }
    }
}
