//! What is drawn over the picture, and what can be pointed at, in the picture's coordinates.

use std::sync::Arc;

use bevy_ecs::prelude::*;
use bevy_math::{Mat3, Rect, Vec2};
use bevy_reflect::prelude::*;
use bevy_utils::default;
use kinomat_format::document::{Align, Blend, Rgba};

use super::targets::Target;
use crate::{
    backend::{Picture, StillImage, Typeface},
    parts::Owner,
};

#[derive(Component, Default, Reflect)]
#[reflect(Component)]
pub struct Screen {
    /// The size that the picture has in these coordinates.
    pub size: Vec2,
    /// From the bottom up.
    #[reflect(ignore)]
    pub drawn: Vec<Drawn>,
    /// From the bottom up.
    #[reflect(ignore)]
    pub(crate) targets: Vec<Target>,
    #[reflect(ignore)]
    pub(crate) placements: Vec<(Owner, OverlayPlacement)>,
    /// Whether a dialog keeps the pointer from all else.
    pub is_modal: bool,
    /// Whether a click where the pointer is would do something.
    pub invites_click: bool,
    /// The player with the bars beside its picture, while something may be drawn on those.
    pub whole_player: Option<Rect>,
}

impl Screen {
    /// Whether the project draws anything of its own.
    pub fn has_overlays(&self) -> bool {
        let is_drawn = |it: &Target| !matches!(it.spot.owner, Owner::Object(_));
        !self.placements.is_empty() || self.targets.iter().any(is_drawn)
    }

    /// Whether Tab has anything in the picture to go to.
    pub fn has_tab_stops(&self) -> bool {
        self.targets.iter().any(|it| it.is_tab_stop)
    }

    /// Empties it, but keeps its memory.
    pub(crate) fn clear(&mut self, size: Vec2) {
        self.drawn.clear();
        self.targets.clear();
        self.placements.clear();
        (self.size, self.is_modal, self.whole_player) = (size, false, None);
    }

    /// Stays drawn, but no longer refers to a project's entities.
    pub(crate) fn retire(&mut self) {
        (self.targets, self.placements, self.is_modal) = default();
    }
}

/// The part of the picture that the player shows, from 0 to 1. Overlays are kept within it.
#[derive(Component, PartialEq, Reflect)]
#[reflect(Component)]
pub struct Crop(pub Rect);

/// How far down the picture the controls begin, from 0 to 1, while they are shown.
#[derive(Component, Default, PartialEq, Reflect)]
#[reflect(Component)]
pub struct ControlsTop(pub Option<f32>);

impl Default for Crop {
    fn default() -> Self {
        Self(Rect::new(0.0, 0.0, 1.0, 1.0))
    }
}

#[derive(Clone)]
pub struct Drawn {
    pub rect: Rect,
    /// About its own centre.
    pub scale: f32,
    /// The layer that it is in, if that blends in a way of its own.
    pub blending: Option<(Entity, Blend)>,
    pub figure: Figure,
}

impl Drawn {
    pub fn plain(rect: Rect, figure: Figure) -> Self {
        Self {
            rect,
            scale: 1.0,
            blending: None,
            figure,
        }
    }
}

#[derive(Clone)]
pub enum Figure {
    Box {
        fill: Rgba,
        border: f32,
        border_color: Rgba,
        radius: f32,
        shadow: Rgba,
    },
    /// Already broken into lines.
    Text {
        lines: Arc<str>,
        typeface: Arc<Typeface>,
        size: f32,
        color: Rgba,
        align: Align,
        shadow: Rgba,
        /// Italics, for typefaces that have none.
        is_slanted: bool,
    },
    Picture {
        surface: Surface,
        opacity: f32,
        radius: f32,
        warp: Option<Warp>,
    },
    /// A bar with round ends that fills its rect, turned about its centre.
    Line { angle: f32, color: Rgba },
    /// Invisible; for screen readers.
    Name {
        name: String,
        role: Role,
        has_focus: bool,
    },
}

#[derive(Clone)]
pub enum Surface {
    Image(Arc<dyn StillImage>),
    /// A video's frame, and a number that stays the same from each of its frames to the next.
    Frame(Arc<dyn Picture>, u64),
}

/// Lays a picture on part of a rect. Both matrices take a point of the rect as `(u, v, 1)`.
#[derive(Clone, Copy, PartialEq)]
pub struct Warp {
    /// Gives the point of the picture, before the division by its third component.
    pub mapping: Mat3,
    /// Gives three numbers, none of which is negative where the picture is drawn.
    pub edges: Mat3,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Button,
    TextField,
    Label,
}

/// Where an overlay was last drawn.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct OverlayPlacement {
    /// The overlay's id.
    pub id: String,
    /// The id of the object that it is on.
    pub object: Option<String>,
    /// In the picture's coordinates.
    pub rect: Rect,
}
