//! Runs the inner schedules as often as an update needs them.
//!
//! A late update may have several frames to catch up on. Rules must see each of those frames before
//! the next is taken, since a cue may pause or jump.

use bevy_ecs::prelude::*;

use crate::{
    parts::CurrentFrame,
    playback::{FollowFrame, Frozen, Inbox, PlayerQuery, RunRules, VideoFrame},
};

pub fn follow_frame(world: &mut World) {
    world.run_schedule(FollowFrame);
}

pub fn run_rules(world: &mut World) {
    world.run_schedule(RunRules);
}

/// Steps through every frame and boundary that is due, and lets the rules see each but the last,
/// which is left to the `Timeline` and `React` sets.
pub fn catch_up(
    world: &mut World,
    players: &mut QueryState<(Entity, PlayerQuery), Without<Frozen>>,
) {
    /// Rules can make boundaries and jumps follow each other without any time passing.
    const MOST_ROUNDS: usize = 4096;

    let mut behind: Vec<Entity> = players.iter(world).map(|(entity, _)| entity).collect();
    for &entity in &behind {
        if let Ok((_, mut player)) = players.get_mut(world, entity) {
            player.ask_again_at_boundary();
        }
    }
    for _ in 0..MOST_ROUNDS {
        behind.retain(|&entity| {
            players
                .get_mut(world, entity)
                .is_ok_and(|(_, mut player)| player.step_and_look_ahead())
        });
        if behind.is_empty() {
            break;
        }
        world.run_schedule(FollowFrame);
        world.run_schedule(RunRules);
    }
    for (_, mut player) in players.iter_mut(world) {
        player.finish_stepping();
    }
}

/// Runs the host's systems, if some player has come to another frame.
pub fn run_video_frame(world: &mut World, frames: &mut QueryState<&CurrentFrame>) {
    if frames.iter(world).any(|frame| frame.arrival.is_some()) {
        // The schedule does not exist until a host adds a system to it.
        drop(world.try_run_schedule(VideoFrame));
    }
}

/// Tells the host what one entity has to tell, ahead of all others.
pub fn publish_now(world: &mut World, entity: Entity) {
    let deliveries = world
        .get_mut::<Inbox>(entity)
        .map(|mut it| it.take_outgoing());
    for delivery in deliveries.into_iter().flatten() {
        delivery(&mut world.commands(), entity);
    }
    world.flush();
}
