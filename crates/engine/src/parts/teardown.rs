//! Clears away a project without stalling a frame, however large it is.

use bevy_ecs::{lifecycle::HookContext, prelude::*, world::DeferredWorld};
use bevy_tasks::AsyncComputeTaskPool;

use super::{index::PartIndex, object::OnScreen, project::RunningProject, relationship::Parts};

/// So many parts take a few milliseconds to despawn.
const PARTS_AN_UPDATE: usize = 512;

/// The parts of players that are gone, which are despawned from the last to the first.
#[derive(Resource, Default)]
pub struct PendingDespawns(Vec<Entity>);

/// Despawns the visible objects and one batch of parts with the player, and the rest later.
pub fn despawn_parts(mut world: DeferredWorld, HookContext { entity, .. }: HookContext) {
    let Some(mut parts) = world.get_mut::<Parts>(entity) else {
        return;
    };
    // Left in place, each would have its `PartOf` removed at once.
    let mut parts = Vec::from_iter(parts.take());
    // Neighbours in a table are much quicker to despawn than entities in the order of a hash.
    parts.sort_unstable_by_key(|part| part.index_u32());
    let visible = Vec::from_iter(world.get(entity).into_iter().flat_map(OnScreen::iter));
    let mut commands = world.commands();
    for object in visible {
        commands.entity(object).try_despawn();
    }
    despawn_batch(&mut parts, &mut commands);
    if let Some(mut leftovers) = world.get_resource_mut::<PendingDespawns>() {
        leftovers.0.append(&mut parts);
    }
}

fn despawn_batch(parts: &mut Vec<Entity>, commands: &mut Commands) {
    let kept = parts.len().saturating_sub(PARTS_AN_UPDATE);
    for part in parts.drain(kept..).rev() {
        commands.entity(part).try_despawn();
    }
}

pub fn despawn_leftovers(mut leftovers: ResMut<PendingDespawns>, mut commands: Commands) {
    despawn_batch(&mut leftovers.0, &mut commands);
    if leftovers.0.is_empty() {
        leftovers.0.shrink_to_fit();
    }
}

/// Has another thread free all that the author wrote.
pub fn free_project(mut world: DeferredWorld, HookContext { entity, .. }: HookContext) {
    let project = world.get::<RunningProject>(entity).map(|it| it.0.clone());
    // By the time a command runs, the component has let go of the project.
    world
        .commands()
        .queue(move |_: &mut World| drop_elsewhere(project));
}

/// Has another thread free the index, which holds the id of every object.
pub fn free_index(mut world: DeferredWorld, HookContext { entity, .. }: HookContext) {
    if let Some(mut index) = world.get_mut::<PartIndex>(entity) {
        drop_elsewhere(std::mem::take(&mut *index));
    }
}

pub fn drop_elsewhere(data: impl Send + 'static) {
    if let Some(pool) = AsyncComputeTaskPool::try_get() {
        pool.spawn(async move { drop(data) }).detach();
    }
}
