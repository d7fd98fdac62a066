//! The one way into a player, and the one way out.

use std::collections::VecDeque;

use bevy::{ecs::system::SystemId, prelude::*};
use serde::Serialize;

use super::{
    VideoPlayer,
    events::{PlayerDestroyed, PlayerEvent, Raised},
};
use crate::{
    document::{Action, Value},
    time::MediaTime,
};

/// Who asked for an action.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Origin {
    /// A key or a control.
    Viewer,
    /// The project.
    Rule,
    /// The program that embeds the player.
    #[default]
    Host,
}

/// What led to an action or an event.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Cause {
    pub origin: Origin,
    /// How many rules have raised one another on the way here.
    pub depth: u32,
    /// Whether it all began with the viewer's click or key.
    pub gesture: bool,
}

impl Cause {
    pub const GESTURE: Self = Self {
        origin: Origin::Viewer,
        depth: 0,
        gesture: true,
    };
}

pub(crate) enum Item {
    Action(Action),
    Event(PlayerEvent),
    /// The time of a rule has been crossed.
    Cue(Entity),
    /// Playback has come to the end of a scene, the range or the file, and asks what is next.
    Boundary,
}

/// Something to be done in the host's world on behalf of a player.
pub(super) type Delivery = Box<dyn FnOnce(&mut World, Entity) + Send + Sync>;

/// Where playback stands, as events state it.
#[derive(Clone, Copy, Default)]
pub(crate) struct Stamp {
    pub frame: u64,
    pub time: MediaTime,
    pub clock: MediaTime,
}

/// What a player has yet to react to, first in, first out, and what it has yet to tell the host.
#[derive(Component, Default)]
pub(crate) struct Inbox {
    pub items: VecDeque<(Item, Cause)>,
    /// The cause of whatever is raised next.
    pub cause: Cause,
    pub stamp: Stamp,
    /// While a save is being taken up, only the host hears events.
    pub are_rules_deaf: bool,
    outgoing: Vec<Delivery>,
}

impl Inbox {
    pub fn push(&mut self, item: Item) {
        if !self.are_rules_deaf {
            self.items.push_back((item, self.cause));
        }
    }

    pub fn raise(&mut self, event: Raised) {
        self.push(Item::Event(event.stamped(Entity::PLACEHOLDER, self.stamp)));
        self.tell_host(event);
    }

    /// Raises an event that rules do not hear.
    pub fn tell_host(&mut self, event: Raised) {
        let stamp = self.stamp;
        self.outgoing.push(Box::new(move |world, player| {
            event.publish(world, player, stamp)
        }));
    }

    /// Runs a system of the host's, in its turn among the events.
    pub fn run_for_host(&mut self, system: SystemId<In<(Entity, Value)>>, data: Value) {
        self.outgoing.push(Box::new(move |world, player| {
            if let Err(error) = world.run_system_with(system, (player, data)) {
                warn!("a host action did not run: {error}");
            }
        }));
    }

    /// Forgets the old source, but not the actions that wait for the new one.
    pub fn forget_source(&mut self) {
        self.items
            .retain(|(item, _)| matches!(item, Item::Action(_)));
        (self.cause, self.are_rules_deaf) = default();
    }
}

/// An action on the viewer's behalf, for controls of your own. The viewer's restrictions apply.
#[derive(Clone, Debug)]
pub struct ViewerAction(Action);

impl Action {
    /// This action as the viewer's rather than the host's.
    pub fn by_viewer(self) -> ViewerAction {
        ViewerAction(self)
    }

    fn deliver(self, mut player: EntityWorldMut, cause: Cause) {
        match player.get_mut::<Inbox>() {
            Some(mut inbox) => inbox.items.push_back((Item::Action(self), cause)),
            None => warn!(
                "`{}` was sent to {}, which is no VideoPlayer",
                self.name(),
                player.id()
            ),
        }
    }
}

impl EntityCommand for Action {
    type Out = ();

    fn apply(self, player: EntityWorldMut) {
        self.deliver(player, Cause::default());
    }
}

impl EntityCommand for ViewerAction {
    type Out = ();

    fn apply(self, player: EntityWorldMut) {
        self.0.deliver(player, Cause::GESTURE);
    }
}

/// While a player has this, its rules and its events wait.
#[derive(Component, Reflect)]
#[reflect(Component)]
pub(crate) struct Dormant;

impl Inbox {
    /// Tells the host what one entity has to tell, ahead of all others.
    pub fn publish_now(world: &mut World, entity: Entity) {
        let inbox = world.get_mut::<Self>(entity);
        for delivery in inbox.map_or(Vec::new(), |mut it| std::mem::take(&mut it.outgoing)) {
            delivery(world, entity);
        }
        world.flush();
    }
}

/// Observers run after the rules, so they can do anything, even despawn the player.
pub(super) fn publish(
    mut players: Query<(Entity, &mut Inbox), Without<Dormant>>,
    mut commands: Commands,
) {
    for (player, mut inbox) in &mut players {
        for delivery in inbox.outgoing.drain(..) {
            commands.queue(move |world: &mut World| delivery(world, player));
        }
    }
}

pub(super) fn announce_destruction(
    removal: On<Remove, VideoPlayer>,
    inboxes: Query<&Inbox>,
    mut messages: MessageWriter<PlayerEvent>,
    mut commands: Commands,
) {
    let entity = removal.entity;
    let stamp = inboxes
        .get(entity)
        .map(|inbox| inbox.stamp)
        .unwrap_or_default();
    messages.write(PlayerDestroyed::with().stamped(entity, stamp));
    commands.trigger(PlayerDestroyed { entity });
}
