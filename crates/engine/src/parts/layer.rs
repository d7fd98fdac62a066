//! Layers, which order overlays and switch them together.

use std::sync::Arc;

use bevy_ecs::prelude::*;
use bevy_reflect::prelude::*;
use bevy_utils::default;
use kinomat_format::document::{self, Project};

use super::parse::{ParsePartError, check_part, read_part};

/// A set of [`Overlay`](super::Overlay)s that are drawn at one depth, and are switched on and off
/// together.
///
/// ```
/// # use kinomat_engine::parts::Layer;
/// Layer::from_ron(r#"(id: "hud", order: 10, opacity: 0.8)"#)?;
/// # Ok::<(), kinomat_engine::parts::ParsePartError>(())
/// ```
#[derive(Component, Clone, Debug, Reflect)]
#[reflect(opaque, Component, Debug)]
#[component(immutable)]
#[require(LayerState)]
#[type_path = "kinomat::parts"]
pub struct Layer {
    /// Without its overlays, which are parts of their own.
    pub(crate) definition: Arc<document::Layer>,
}

impl Layer {
    /// Reads a layer as it is written in a scene file, but without `overlays`.
    pub fn from_ron(text: &str) -> Result<Self, ParsePartError> {
        let layer: document::Layer = read_part("layer", text)?;
        if !layer.overlays.is_empty() {
            return Err(ParsePartError::nested(&layer.id, "overlays"));
        }
        check_part(&Project {
            layers: vec![layer.clone()],
            ..default()
        })?;
        Ok(Self::of(&layer))
    }

    pub(crate) fn of(layer: &document::Layer) -> Self {
        let definition = document::Layer {
            id: layer.id.clone(),
            overlays: Vec::new(),
            ..*layer
        };
        Self {
            definition: Arc::new(definition),
        }
    }

    /// Its id, by which overlays and actions name it.
    pub fn id(&self) -> &str {
        &self.definition.id
    }
}

#[derive(Component, Clone, Copy, Default, Reflect)]
#[reflect(Component)]
pub struct LayerState {
    /// Whether it is on, if an action has said.
    pub switched: Option<bool>,
}
