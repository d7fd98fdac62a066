//! The world, as seen from one running player.

use std::sync::Arc;

use bevy_ecs::{component::Mutable, prelude::*};
use kinomat_format::time::MediaTime;

use crate::{
    backend::Platform,
    parts::{
        LoadedProject, Navigation, OnScreen, PartIndex, Preferences, RunningProject, TrackedObject,
    },
    playback::{
        Inbox, PendingEvent, Playback, PlayerClock, PlayerQuery, PlayerQueryItem, Playlist,
        VideoPlayer,
        events::{ObjectExited, SceneExited, SceneReason},
    },
};

/// One running player and its parts. Scripts can touch any of them, so it holds the whole world.
pub struct RuleContext<'w> {
    pub(crate) world: &'w mut World,
    pub(crate) player: Entity,
    pub(crate) loaded: Arc<LoadedProject>,
}

/// Whether an entity has all the components of a player that a host could take away.
pub fn is_player(world: &World, entity: Entity) -> bool {
    world.get_entity(entity).is_ok_and(|it| {
        it.get_components::<(&VideoPlayer, &Playback, &Playlist, &Preferences, &Inbox)>()
            .is_ok()
    })
}

const CHECKED: &str = "a context is only made for a player that has all its components";

impl<'w> RuleContext<'w> {
    /// Returns `None` unless the player has a frame on screen.
    pub fn of(world: &'w mut World, player: Entity) -> Option<Self> {
        Self::at_any_time(world, player).filter(|it| it.own::<Playback>().status.has_picture())
    }

    /// Returns `None` unless the player has a project.
    pub(crate) fn at_any_time(world: &'w mut World, player: Entity) -> Option<Self> {
        let loaded = world.get::<RunningProject>(player)?.0.clone();
        is_player(world, player).then_some(Self {
            world,
            player,
            loaded,
        })
    }

    /// A component of the player itself.
    pub(crate) fn own<C: Component>(&self) -> &C {
        self.world.get(self.player).expect(CHECKED)
    }

    pub(crate) fn own_mut<C: Component<Mutability = Mutable>>(&mut self) -> &mut C {
        self.world
            .get_mut::<C>(self.player)
            .expect(CHECKED)
            .into_inner()
    }

    pub(crate) fn player_mut(&mut self) -> PlayerQueryItem<'_, 'static> {
        self.world
            .entity_mut(self.player)
            .into_components_mut::<PlayerQuery>()
            .expect(CHECKED)
    }

    pub(crate) fn parts(&self) -> &PartIndex {
        self.own()
    }

    pub(crate) fn parts_mut(&mut self) -> &mut PartIndex {
        self.own_mut()
    }

    /// The state of a part. The host may have despawned it, and then it has the default state.
    pub(crate) fn state_of<C: Component + Clone + Default>(&self, part: Entity) -> C {
        self.world.get(part).cloned().unwrap_or_default()
    }

    /// Changes a component of a part, if it is still there.
    pub(crate) fn update<C: Component<Mutability = Mutable>>(
        &mut self,
        part: Entity,
        change: impl FnOnce(&mut C),
    ) {
        if let Some(mut component) = self.world.get_mut(part) {
            change(&mut component);
        }
    }

    pub(crate) fn object(&self, entity: Entity) -> Option<&TrackedObject> {
        self.parts().object(entity, self.world.get(entity))
    }

    pub(crate) fn backend(&self) -> Platform {
        self.world.resource::<Platform>().clone()
    }

    pub(crate) fn raise(&mut self, event: PendingEvent) {
        self.own_mut::<Inbox>().raise(event);
    }

    pub(crate) fn now(&self) -> MediaTime {
        self.own::<PlayerClock>().now
    }

    /// Tells the host of the end of all that is on screen, before the project is despawned.
    pub(crate) fn close_all(&mut self) {
        self.own_mut::<Inbox>().are_rules_skipped = true;
        self.announce_closing(SceneReason::Playback);
    }

    /// Closes all that is open, and raises the end of the objects and the scene on screen.
    pub(crate) fn announce_closing(&mut self, reason: SceneReason) {
        self.end_hover();
        self.close_popups();
        self.withdraw_dialogs();
        self.hide_tracking(|_| true);
        self.withdraw_overlays(|_, _| true);
        for object in Vec::from_iter(self.own::<OnScreen>().iter()) {
            if let Some(object) = self.object(object) {
                self.raise(object.describe(ObjectExited::with));
            }
        }
        if let Some(scene) = self.own::<Navigation>().active {
            let id = self.loaded.project.scenes[scene].id.to_string();
            self.raise(SceneExited::with(id, reason, None));
        }
    }
}
