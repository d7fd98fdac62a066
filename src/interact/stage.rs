use std::sync::Arc;

use bevy::{ecs::component::Mutable, prelude::*};

use super::{
    objects::{OnScreen, TrackedObject},
    overlays::Appearances,
    production::{Production, Running},
    scenes::Story,
};
use crate::{
    playback::{Deck, DeckItem, Inbox, Playback, Ticker, events::*},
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
        stage.filter(|_| status.has_picture())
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

    /// Tells the host of the end of all that is on screen, before the project is despawned.
    pub(super) fn take_leave(&mut self) {
        let production = self.production.clone();
        self.own_mut::<Inbox>().are_rules_deaf = true;
        self.end_hover();
        self.close_displays();
        self.withdraw_dialogs();
        self.hide_tracking(|_| true);
        for &overlay in &production.overlays.all {
            let shown = self
                .part::<Appearances>(overlay)
                .shown()
                .map(|it| it.object);
            for object in Vec::from_iter(shown) {
                self.raise_for_overlay(OverlayHidden::with, overlay, object, None);
            }
        }
        for object in Vec::from_iter(self.own::<OnScreen>().iter()) {
            self.raise(
                self.part::<TrackedObject>(object)
                    .describe(ObjectExited::with),
            );
        }
        if let Some(scene) = self.own::<Story>().active {
            let id = production.project.scenes[scene].id.to_string();
            self.raise(SceneExited::with(id, SceneReason::Playback, None));
        }
    }

    pub(super) fn now(&self) -> MediaTime {
        self.own::<Ticker>().now
    }
}
