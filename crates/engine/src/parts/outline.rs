//! Which objects have their shapes drawn.

use bevy_ecs::prelude::*;
use bevy_reflect::prelude::*;
use kinomat_format::{document::TrackingOptions, time::MediaTime};

use super::{index::PartIndex, object::OnScreen};

#[derive(Clone)]
pub struct Outline {
    pub id: String,
    pub options: TrackingOptions,
    pub until: Option<MediaTime>,
}

#[derive(Component, Default, Reflect)]
#[reflect(Component)]
pub struct Outlines(#[reflect(ignore)] pub Vec<Outline>);

impl Outline {
    /// The visible objects that are meant by an object's id, a group's id or `*`.
    pub fn objects(
        id: &str,
        index: &PartIndex,
        on_screen: &OnScreen,
    ) -> Result<Vec<Entity>, String> {
        match id {
            "*" => Ok(on_screen.iter().collect()),
            _ => index.visible_named(id, on_screen),
        }
    }
}
