//! What is drawn over the picture, and what can be pointed at, in the picture's coordinates.
//!
//! Layout is done here rather than by `bevy_ui`, so that a run without a window clicks on exactly
//! what a viewer would.

mod ad;
mod block;
mod choice;
mod composer;
mod fonts;
mod insets;
mod layout;
mod outlines;
mod overlays;
mod paint;
mod pin;
mod popups;
mod subtitle;
mod typeset;

use std::sync::Arc;

use bevy::prelude::*;

pub(super) use ad::action_of as action_on_ad;
use composer::Composer;
#[cfg(feature = "cli")]
pub(crate) use fonts::adopt_system_fonts;
pub(crate) use fonts::system_fonts;
pub(super) use insets::Insets;
pub(crate) use typeset::Typeface;
pub(super) use typeset::Typesetter;

use super::{
    files::Art, host::OverlayPlacement, plugins::InstanceKey, production::Running, scenes::Story,
    shape::Shape, stage::Stage,
};
use crate::{
    document::{Align, Blend, Rgba, Trigger, Value},
    media::Picture,
    playback::{Playback, Transport},
};

#[derive(Component, Default, Reflect)]
#[reflect(Component)]
pub(crate) struct Screen {
    /// The size that the picture has in these coordinates.
    pub size: Vec2,
    /// From the bottom up.
    #[reflect(ignore)]
    pub drawn: Vec<Drawn>,
    /// From the bottom up.
    #[reflect(ignore)]
    pub(super) targets: Vec<Target>,
    #[reflect(ignore)]
    pub(super) placements: Vec<(Owner, OverlayPlacement)>,
    /// Whether a dialog keeps the pointer from all else.
    pub is_modal: bool,
    /// Whether a click where the pointer is would do something.
    pub invites_click: bool,
}

impl Screen {
    /// Whether the project draws anything of its own.
    #[cfg(feature = "ui")]
    pub fn has_overlays(&self) -> bool {
        let is_drawn = |it: &Target| !matches!(it.spot.owner, Owner::Object(_));
        !self.placements.is_empty() || self.targets.iter().any(is_drawn)
    }

    /// Empties it, but keeps its memory.
    fn clear(&mut self, size: Vec2) {
        self.drawn.clear();
        self.targets.clear();
        self.placements.clear();
        (self.size, self.is_modal) = (size, false);
    }

    /// Stays drawn, but no longer refers to a project's entities.
    pub(super) fn retire(&mut self) {
        (self.targets, self.placements, self.is_modal) = default();
    }
}

/// The part of the picture that the player shows, from 0 to 1. Overlays are kept within it.
#[derive(Component, PartialEq, Reflect)]
#[reflect(Component)]
pub(crate) struct Crop(pub Rect);

/// How far down the picture the controls begin, from 0 to 1, while they are shown.
#[derive(Component, Default, PartialEq, Reflect)]
#[reflect(Component)]
pub(crate) struct Floor(pub Option<f32>);

impl Default for Crop {
    fn default() -> Self {
        Self(Rect::new(0.0, 0.0, 1.0, 1.0))
    }
}

#[derive(Clone)]
pub(crate) struct Drawn {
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
pub(crate) enum Figure {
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
pub(crate) enum Surface {
    Art(Arc<Art>),
    /// A video's frame, and a number that stays the same from each of its frames to the next.
    Frame(Arc<Picture>, u64),
}

/// Lays a picture on part of a rect. Both matrices take a point of the rect as `(u, v, 1)`.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Warp {
    /// Gives the point of the picture, before the division by its third component.
    pub mapping: Mat3,
    /// Gives three numbers, none of which is negative where the picture is drawn.
    pub edges: Mat3,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Role {
    Button,
    TextField,
    Label,
}

/// A thing on screen.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Owner {
    Object(Entity),
    /// And the object that it is on.
    Overlay(Entity, Option<Entity>),
    Display(Trigger),
    Dialog,
    Choice,
    Ad,
}

/// A thing on screen, or one control within it.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Spot {
    pub owner: Owner,
    /// Its id, or else its number among the owner's controls.
    pub control: Option<String>,
}

#[derive(Clone)]
pub(super) struct Target {
    pub spot: Spot,
    pub area: Area,
    pub control: Option<Control>,
    /// If not, it only takes the hover.
    pub takes_clicks: bool,
    pub is_tab_stop: bool,
}

#[derive(Clone)]
pub(super) enum Area {
    Rect(Rect),
    Shape(Shape),
}

impl Area {
    pub fn contains(&self, point: Vec2) -> bool {
        match self {
            Self::Rect(rect) => point.cmpge(rect.min).all() && point.cmplt(rect.max).all(),
            Self::Shape(shape) => shape.contains(point),
        }
    }

    pub fn bounds(&self) -> Rect {
        match self {
            Self::Rect(rect) => *rect,
            Self::Shape(shape) => shape.bounds(),
        }
    }
}

/// A widget that can be pressed or typed into.
#[derive(Clone)]
pub(super) struct Control {
    pub id: Option<String>,
    pub plugin: Option<Arc<InstanceKey>>,
    pub answer: Option<Value>,
    pub field: Option<Binding>,
}

/// Where a text field keeps its text.
#[derive(Clone)]
pub(super) enum Binding {
    Variable(String),
    PluginState(Arc<InstanceKey>, String),
    Prompt,
}

impl Stage<'_> {
    /// The size of the picture in the coordinates that the project uses for it.
    pub(super) fn coordinate_size(&self) -> Vec2 {
        let project = &self.production.project;
        let scene = self
            .own::<Story>()
            .active
            .and_then(|scene| project.scenes[scene].size);
        let info = self
            .own::<Playback>()
            .media
            .as_ref()
            .unwrap_or(&self.production.main)
            .info();
        (scene.or(project.size).filter(|_| !self.is_resting()))
            .map_or(UVec2::new(info.width, info.height).as_vec2(), Vec2::from)
    }
}

pub(super) fn compose(world: &mut World, players: &mut QueryState<Entity, With<Running>>) {
    Stage::for_each(world, players, |stage| {
        // Overlays stay with the picture that is on screen.
        let is_ad_coming = stage.is_resting() && stage.own::<Playback>().ad().is_none();
        if is_ad_coming || stage.own::<Transport>().is_picture_behind() {
            return;
        }
        let screen = Composer::new(stage).compose();
        *stage.own_mut() = screen;
    });
}
