//! The one way into a player, and the one way out.

use std::collections::VecDeque;

use bevy_ecs::{entity_disabling::Disabled, prelude::*, system::SystemId};
use bevy_reflect::prelude::*;
use bevy_utils::default;
use kinomat_format::{
    document::{Action, ActionSent, Value},
    time::MediaTime,
};
use serde::Serialize;
use tracing::warn;

use super::{
    events::{PlayerDestroyed, PlayerEvent},
    player::VideoPlayer,
    raised::{Delivery, PendingEvent},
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
pub struct Cause {
    pub origin: Origin,
    /// How many rules have raised one another on the way here.
    pub depth: u32,
    /// Whether it all began with the viewer's click or key.
    pub gesture: bool,
    /// Whether the action is that of a dialog's own button.
    pub is_answer: bool,
}

impl Cause {
    pub const GESTURE: Self = Self {
        origin: Origin::Viewer,
        depth: 0,
        gesture: true,
        is_answer: false,
    };
}

pub enum Item {
    Action(Action),
    Event(PlayerEvent),
    /// The time of a rule has been crossed.
    Cue(Entity),
    /// Playback has come to the end of a scene, the range or the file, and asks what is next.
    Boundary,
}

/// Where playback stands, as events state it.
#[derive(Clone, Copy, Default)]
pub struct Stamp {
    pub frame: u64,
    pub time: MediaTime,
    pub clock: MediaTime,
}

/// What a player has yet to react to, first in, first out, and what it has yet to tell the host.
#[derive(Component, Default)]
pub struct Inbox {
    pub items: VecDeque<(Item, Cause)>,
    /// The cause of whatever is raised next.
    pub cause: Cause,
    pub stamp: Stamp,
    /// Set while a save is restored or a project is closed. Only the host hears events then.
    pub are_rules_skipped: bool,
    outgoing: Vec<Delivery>,
}

impl Inbox {
    pub fn push(&mut self, item: Item) {
        if !self.are_rules_skipped {
            self.items.push_back((item, self.cause));
        }
    }

    /// Queues an action from outside the project.
    pub fn send(&mut self, action: Action, cause: Cause) {
        self.items.push_back((Item::Action(action), cause));
    }

    /// Takes what the host has yet to be told.
    pub(crate) fn take_outgoing(&mut self) -> Vec<Delivery> {
        std::mem::take(&mut self.outgoing)
    }

    pub fn raise(&mut self, event: PendingEvent) {
        self.push(Item::Event(event.stamped(Entity::PLACEHOLDER, self.stamp)));
        self.tell_host(event);
    }

    /// Raises an event that rules do not hear.
    pub fn tell_host(&mut self, event: PendingEvent) {
        let stamp = self.stamp;
        self.outgoing.push(Box::new(move |commands, player| {
            event.publish(commands, player, stamp)
        }));
    }

    /// Runs a system of the host's, in its turn among the events.
    pub fn run_for_host(&mut self, system: SystemId<In<(Entity, Value)>>, data: Value) {
        self.outgoing.push(Box::new(move |commands, player| {
            commands.run_system_with(system, (player, data))
        }));
    }

    /// Forgets the old source, but not the actions that wait for the new one.
    pub fn forget_source(&mut self) {
        self.items
            .retain(|(item, _)| matches!(item, Item::Action(_)));
        (self.cause, self.are_rules_skipped) = default();
    }
}

/// While a player has this, its rules and its events wait.
#[derive(Component, Reflect)]
#[reflect(Component)]
pub struct Suspended;

/// Puts an action that the host has queued into its player's inbox.
pub fn receive(sent: On<ActionSent>, mut inboxes: Query<&mut Inbox, Allow<Disabled>>) {
    let cause = if sent.is_by_viewer {
        Cause::GESTURE
    } else {
        Cause::default()
    };
    match inboxes.get_mut(sent.entity) {
        Ok(mut inbox) => inbox.send(sent.action.clone(), cause),
        Err(_) => warn!(
            "`{}` was sent to {}, which is no VideoPlayer",
            sent.action.name(),
            sent.entity
        ),
    }
}

/// Observers run after the rules, so they can do anything, even despawn the player.
pub fn publish(
    mut players: Query<(Entity, &mut Inbox), Without<Suspended>>,
    mut commands: Commands,
) {
    for (player, mut inbox) in &mut players {
        for delivery in inbox.outgoing.drain(..) {
            delivery(&mut commands, player);
        }
    }
}

pub fn announce_destruction(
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
