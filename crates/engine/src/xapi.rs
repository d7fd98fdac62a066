//! Reports what a viewer does to a learning record store (LRS), as xAPI statements.
//!
//! A host puts an [`Xapi`] on a player. After the rules have run, the [`session`] turns the
//! player's events into [`statement`]s, which wait in the [`outbox`] until the store has taken
//! them. The platform's [`Telemetry`](crate::backend::Telemetry) makes the requests.
//!
//! Nothing here is open to a project: it can neither name a store, nor learn of one.

mod actor;
mod component;
mod outbox;
mod session;
mod statement;

use bevy_app::{App, Update};
use bevy_ecs::prelude::*;

pub use self::component::{Xapi, XapiError};
use self::session::Observed;
use crate::{
    backend::Platform,
    playback::{
        Inbox, KinomatSystems, Publish,
        events::{ErrorKind, PlayerError, PlayerEvent},
    },
};

pub fn plugin(app: &mut App) {
    app.add_observer(end_session).add_systems(
        Update,
        (record, deliver)
            .chain()
            .after(Publish)
            .in_set(KinomatSystems::React),
    );
}

fn record(
    mut events: MessageReader<PlayerEvent>,
    mut players: Query<(Entity, &mut Xapi, Option<Observed>)>,
    platform: Res<Platform>,
) {
    let Some(telemetry) = platform.telemetry() else {
        return events.clear();
    };
    let events = Vec::from_iter(events.read());
    for (entity, mut xapi, player) in &mut players {
        let own = events.iter().copied().filter(|it| it.entity == entity);
        xapi.record(own, player.as_ref(), telemetry);
    }
}

fn deliver(mut players: Query<(&mut Xapi, &mut Inbox)>, platform: Res<Platform>) {
    for (mut xapi, mut inbox) in &mut players {
        if let Some(message) = xapi.deliver(&**platform) {
            // Rules do not hear it, so that a project's handling of errors cannot end the lesson.
            inbox.tell_host(PlayerError::with(ErrorKind::Reporting, message, false));
        }
    }
}

fn end_session(removal: On<Discard, Xapi>, mut players: Query<&mut Xapi>, platform: Res<Platform>) {
    if let Ok(mut xapi) = players.get_mut(removal.entity) {
        xapi.end_session(&**platform);
    }
}
