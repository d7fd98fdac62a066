//! Clears away a project without stalling a frame, however large it is.

use bevy::{
    ecs::{lifecycle::HookContext, world::DeferredWorld},
    prelude::*,
    tasks::AsyncComputeTaskPool,
};

use super::{Parts, Running};
use crate::interact::objects::OnScreen;

/// A few milliseconds of work.
const PARTS_AN_UPDATE: usize = 512;

/// The parts of players that are gone, which are despawned from the last to the first.
#[derive(Resource, Default)]
pub(in crate::interact) struct Leftovers(Vec<Entity>);

/// A small project goes with its player. Of a large one, so does all that a host could see.
pub(super) fn despawn_parts(mut world: DeferredWorld, HookContext { entity, .. }: HookContext) {
    let Some(mut parts) = world.get_mut::<Parts>(entity) else {
        return;
    };
    // Left in place, each would have its `PartOf` removed at once.
    let mut parts = Vec::from_iter(std::mem::take(&mut parts.0));
    // Neighbours in a table are much quicker to despawn than entities in the order of a hash.
    parts.sort_unstable_by_key(|part| part.index_u32());
    let visible = Vec::from_iter(world.get(entity).into_iter().flat_map(OnScreen::iter));
    world.commands().queue(move |world: &mut World| {
        for object in visible {
            world.try_despawn(object).ok();
        }
        let mut leftovers = world.get_resource_or_init::<Leftovers>();
        leftovers.0.append(&mut parts);
        sweep(world);
    });
}

pub(in crate::interact) fn sweep(world: &mut World) {
    let Some(mut leftovers) = world.get_resource_mut::<Leftovers>() else {
        return;
    };
    let kept = leftovers.0.len().saturating_sub(PARTS_AN_UPDATE);
    let batch = leftovers.0.split_off(kept);
    if kept == 0 {
        world.remove_resource::<Leftovers>();
    }
    for part in batch.into_iter().rev() {
        world.try_despawn(part).ok();
    }
}

/// Has another thread free all that the author wrote.
pub(super) fn free_elsewhere(mut world: DeferredWorld, HookContext { entity, .. }: HookContext) {
    let production = world.get::<Running>(entity).map(|it| it.0.clone());
    // By the time of a command, the component has let go of it.
    (world.commands()).queue(move |_: &mut World| drop_elsewhere(production));
}

pub(in crate::interact) fn drop_elsewhere(data: impl Send + 'static) {
    if let Some(pool) = AsyncComputeTaskPool::try_get() {
        pool.spawn(async move { drop(data) }).detach();
    }
}
