use std::sync::Arc;

use bevy::{ecs::component::Mutable, prelude::*};

use super::production::{Production, Running};
use crate::{
    playback::{Deck, DeckItem, Inbox, Playback, Status, Ticker, events::Raised},
    time::MediaTime,
};

/// One running player and its parts. Scripts can touch any of them, so this is the whole world.
pub(crate) struct Stage<'w> {
    pub(super) world: &'w mut World,
    pub(super) player: Entity,
    pub(super) production: Arc<Production>,
}

const SPAWNED_TOGETHER: &str =
    "a player's parts are spawned and despawned with all their components";

impl<'w> Stage<'w> {
    /// Nothing unless the player has a frame on screen.
    pub fn of(world: &'w mut World, player: Entity) -> Option<Self> {
        let status = world.get::<Playback>(player)?.status;
        let stage = Self::at_any_time(world, player);
        stage.filter(|_| !matches!(status, Status::Loading | Status::Failed))
    }

    pub(super) fn at_any_time(world: &'w mut World, player: Entity) -> Option<Self> {
        let production = world.get::<Running>(player)?.0.clone();
        Some(Self {
            world,
            player,
            production,
        })
    }

    /// Runs `work` for each player that has a frame on screen.
    pub(super) fn for_each(
        world: &mut World,
        players: &mut QueryState<Entity, With<Running>>,
        work: impl Fn(&mut Stage),
    ) {
        for player in players.iter(world).collect::<Vec<_>>() {
            if let Some(mut stage) = Stage::of(world, player) {
                work(&mut stage);
            }
        }
    }

    pub(super) fn part<C: Component>(&self, part: Entity) -> &C {
        self.world.get(part).expect(SPAWNED_TOGETHER)
    }

    pub(super) fn part_mut<C: Component<Mutability = Mutable>>(&mut self, part: Entity) -> &mut C {
        self.world
            .get_mut::<C>(part)
            .expect(SPAWNED_TOGETHER)
            .into_inner()
    }

    /// A component of the player itself.
    pub(super) fn own<C: Component>(&self) -> &C {
        self.part(self.player)
    }

    pub(super) fn own_mut<C: Component<Mutability = Mutable>>(&mut self) -> &mut C {
        self.part_mut(self.player)
    }

    pub(super) fn deck(&mut self) -> DeckItem<'_, 'static> {
        self.world
            .entity_mut(self.player)
            .into_components_mut::<Deck>()
            .expect(SPAWNED_TOGETHER)
    }

    pub(super) fn raise(&mut self, event: Raised) {
        self.own_mut::<Inbox>().raise(event);
    }

    pub(super) fn now(&self) -> MediaTime {
        self.own::<Ticker>().now
    }
}
