//! Ties parts to their player.

use std::sync::atomic::{AtomicU64, Ordering};

use bevy_ecs::{entity::EntityHashSet, prelude::*};
use bevy_reflect::prelude::*;

/// Makes an entity a part of a player: an object, an overlay, a layer, a variable or a rule.
///
/// A part is despawned with its player.
#[derive(Component, Clone, Debug, PartialEq, Eq, Reflect)]
#[reflect(Component, Debug, PartialEq)]
#[type_path = "kinomat::parts"]
#[relationship(relationship_target = Parts)]
#[require(SpawnOrder)]
pub struct PartOf(pub Entity);

/// The parts of a player, in no order. It is kept up to date from their [`PartOf`].
#[derive(Component, Debug, Reflect)]
#[reflect(Component, Debug)]
#[type_path = "kinomat::parts"]
#[relationship_target(relationship = PartOf)]
#[component(on_despawn = super::teardown::despawn_parts)]
pub struct Parts(EntityHashSet);

/// Marks a part that the loader has spawned. It goes when its source does, and the host's stay.
#[derive(Component, Clone, Reflect)]
#[reflect(Component)]
pub struct FromFile;

/// Sorts parts by when they were spawned, which the ids of their entities do not tell.
#[derive(Component, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Reflect)]
#[reflect(Component)]
pub struct SpawnOrder(u64);

impl Default for SpawnOrder {
    fn default() -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        Self(NEXT.fetch_add(1, Ordering::Relaxed))
    }
}

impl Parts {
    pub(crate) fn empty() -> Self {
        Self(EntityHashSet::new())
    }

    pub(crate) fn insert(&mut self, part: Entity) {
        self.0.insert(part);
    }

    /// Empties the collection without touching the parts, for when their player is gone.
    pub(crate) fn take(&mut self) -> EntityHashSet {
        std::mem::take(&mut self.0)
    }
}
