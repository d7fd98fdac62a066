//! Overlays, and where each of them is on screen.

use std::{ops::Range, sync::Arc};

use bevy_ecs::prelude::*;
use bevy_math::Vec2;
use bevy_reflect::prelude::*;
use bevy_utils::default;
use kinomat_format::{
    document::{self, Map, Project, Sourced},
    time::MediaTime,
};

use super::parse::{ParsePartError, check_part, read_part};
use crate::playback::PendingEvent;

/// Text, buttons, images or a plugin, drawn over the picture.
///
/// ```
/// # use kinomat_engine::parts::Overlay;
/// Overlay::from_ron(r#"(id: "tag", place: Group("loot"), content: Text("{{object.label}}"))"#)?;
/// # Ok::<(), kinomat_engine::parts::ParsePartError>(())
/// ```
#[derive(Component, Clone, Debug, Reflect)]
#[reflect(opaque, Component, Debug)]
#[component(immutable)]
#[require(OverlayState)]
#[type_path = "kinomat::parts"]
pub struct Overlay {
    pub(crate) definition: Arc<document::Overlay>,
    pub(crate) layer: Option<String>,
    /// The index of the scene that it was written in.
    pub(crate) scene: Option<usize>,
    /// Its `during` in media time, if the loader has worked that out.
    pub(crate) during: Option<Range<MediaTime>>,
    /// The plugins in it and their settings, unless the loader has checked them.
    pub(crate) unchecked_plugins: Vec<(Sourced, Map)>,
}

impl Overlay {
    /// Reads an overlay as it is written in a scene file, but without `rules`.
    pub fn from_ron(text: &str) -> Result<Self, ParsePartError> {
        let overlay: document::Overlay = read_part("overlay", text)?;
        if !overlay.rules.is_empty() {
            return Err(ParsePartError::nested(&overlay.id, "rules"));
        }
        let layer = document::Layer {
            id: "layer".into(),
            order: 0,
            opacity: None,
            blend: default(),
            active: None,
            overlays: vec![overlay.clone()],
        };
        let project = Project {
            layers: vec![layer],
            ..default()
        };
        let plugins = check_part(&project)?.plugins.into_iter().map(|it| it.item);
        let unchecked_plugins = plugins
            .map(|(id, config)| (id.clone(), config.clone()))
            .collect();
        Ok(Self {
            definition: Arc::new(overlay),
            layer: None,
            scene: None,
            during: None,
            unchecked_plugins,
        })
    }

    /// Puts it in the [`Layer`](super::Layer) with this id. It then shows only while that layer
    /// exists and is on. Without a layer, it is drawn just above the layers of order 0.
    #[must_use]
    pub fn in_layer(self, id: impl Into<String>) -> Self {
        Self {
            layer: Some(id.into()),
            ..self
        }
    }

    /// Its id, by which rules, actions and events name it.
    pub fn id(&self) -> &str {
        &self.definition.id
    }
}

/// What a [`PartIndex`] keeps about an overlay.
pub struct OverlayEntry {
    pub overlay: Overlay,
    /// With those that are on their way out.
    pub appearances: Vec<Appearance>,
}

impl OverlayEntry {
    pub fn shown(&self) -> impl Iterator<Item = &Appearance> {
        self.appearances.iter().filter(|it| it.left.is_none())
    }
}

/// What actions have done to an overlay.
#[derive(Component, Clone, Default, PartialEq, Reflect)]
#[reflect(Component)]
pub struct OverlayState {
    pub forced: Option<bool>,
    pub position: Option<Vec2>,
    pub size: Option<Vec2>,
}

/// An overlay on screen, once or for one member of a group.
#[derive(Clone, Copy)]
pub struct Appearance {
    pub object: Option<Entity>,
    /// When its entry began, unless it had none.
    pub entered: Option<MediaTime>,
    pub left: Option<MediaTime>,
    /// How much had been played when it came, which is where its inset videos start.
    pub played: MediaTime,
}

/// The constructor of one of the `overlay:*` events.
pub type OverlayEvent = fn(String, Option<String>, Option<String>, Option<String>) -> PendingEvent;
