//! Takes a player from the name of a source to a running project, and from one to the next.
//!
//! Whatever blocks is done by [`opening`], on a thread. The project that is running stays whole
//! until its successor is ready, and the [`Transport`] stays even then, so the picture never goes
//! away and the sound need not stop.

mod handover;
mod items;
mod opening;
mod reopening;
mod watch;

use bevy::prelude::*;

pub(super) use self::{handover::Occasion, reopening::Reason};
use self::{
    items::Arrivals,
    opening::{Choice, Stamps},
    reopening::Reopening,
    watch::Watch,
};
use super::{
    Billing, Screen,
    production::{Parts, RunningState},
    stage::Stage,
};
use crate::playback::{
    Clock, Deck, Inbox, Playback, Playlist, Speaker, Status, Ticker, Transport, VideoPlayer,
    events::*,
};

/// All that a player knows about opening its sources.
#[derive(Component, Default)]
pub(super) struct Loader {
    /// What is running, or last was.
    current: Option<Current>,
    arrivals: Arrivals,
    reopening: Option<Reopening>,
    watch: Option<Watch>,
    /// What an action has asked for.
    pub wish: Option<Reason>,
}

struct Current {
    settings: VideoPlayer,
    choice: Choice,
    stamps: Stamps,
    is_scene_file: bool,
}

/// One player, with its [`Loader`] taken out of the world.
struct Handover<'a> {
    world: &'a mut World,
    player: Entity,
    loader: &'a mut Loader,
}

/// Clears away what belonged to the old source, when a player is replaced or removed.
pub(super) fn unload(discard: On<Discard, VideoPlayer>, mut commands: Commands) {
    commands
        .entity(discard.entity)
        .queue_silenced(|mut player: EntityWorldMut| {
            // For a player that is removed, `player:destroy` has been the last word.
            if player.contains::<VideoPlayer>() {
                let id = player.id();
                player.world_scope(|world| {
                    if let Some(mut stage) = Stage::at_any_time(world, id) {
                        stage.take_leave();
                    }
                });
            }
            empty(&mut player);
            player.insert((Loader::default(), Playlist::default(), Ticker::default()));
            if let Some(mut inbox) = player.get_mut::<Inbox>() {
                inbox.forget_source();
                inbox.stamp = default();
            }
            let replacement = player.get::<VideoPlayer>().cloned();
            if let Some((mut playback, replacement)) = player.get_mut::<Playback>().zip(replacement)
            {
                playback.reset(&replacement);
            }
        });
}

fn empty(player: &mut EntityWorldMut) {
    player
        .despawn_related::<Parts>()
        .remove::<(Transport, RunningState)>()
        .insert((Screen::default(), Billing::default()));
    if let Some(mut speaker) = player.get_mut::<Speaker>() {
        speaker.reset();
    }
}

pub(super) fn begin(
    mut players: Query<
        (&VideoPlayer, &mut Playlist, &mut Playback, &mut Inbox),
        Changed<VideoPlayer>,
    >,
) {
    for (player, mut playlist, mut playback, mut inbox) in &mut players {
        playback.reset(player);
        *playlist = Playlist::of(player);
        if playlist.is_list {
            inbox.raise(PlaylistChanged::with(None, None, playlist.len()));
        } else {
            announce(&mut inbox, player.source.to_string());
        }
    }
}

fn announce(inbox: &mut Inbox, source: String) {
    inbox.raise(SourceChanged::with(source));
    inbox.raise(LoadStarted::with());
}

pub(super) fn proceed(world: &mut World, players: &mut QueryState<(Entity, Ref<VideoPlayer>)>) {
    // A player that has just been replaced has yet to `begin`.
    let has_begun = |world: &World, player| {
        (world.get::<Playlist>(player))
            .is_some_and(|playlist| playlist.is_list || !playlist.is_empty())
    };
    for player in Vec::from_iter(players.iter(world).map(|(player, _)| player)) {
        let loader = has_begun(world, player).then(|| world.get_mut::<Loader>(player));
        let Some(mut loader) = loader.flatten().map(|it| std::mem::take(it.into_inner())) else {
            continue;
        };
        let mut handover = Handover {
            world,
            player,
            loader: &mut loader,
        };
        handover.proceed();
        world.entity_mut(player).insert(loader);
    }
}

impl Handover<'_> {
    fn proceed(&mut self) {
        self.take_setback();
        self.follow_playlist();
        self.follow_reopening();
        self.look_ahead();
        // The picture that is on screen waits for what is being opened.
        let is_waiting =
            self.own::<Playlist>().heading.is_some() || self.loader.reopening.is_some();
        if is_waiting && self.own::<Playback>().status == Status::Loading {
            let deck = self
                .world
                .entity_mut(self.player)
                .into_components_mut::<Deck>();
            deck.into_iter().for_each(|mut deck| deck.hold());
        }
    }

    fn own<C: Component>(&self) -> &C {
        (self.world.get(self.player)).expect("`VideoPlayer` requires it")
    }

    fn own_mut<C: Component<Mutability = bevy::ecs::component::Mutable>>(&mut self) -> &mut C {
        let component = self.world.get_mut::<C>(self.player);
        component.expect("`VideoPlayer` requires it").into_inner()
    }

    fn raise(&mut self, event: Raised) {
        self.own_mut::<Inbox>().raise(event);
    }

    /// Once its clock runs, a stepped player must not depend on how long a thread takes.
    fn must_wait(&self) -> bool {
        self.own::<VideoPlayer>().clock == Clock::Stepped
            && self.world.entity(self.player).contains::<Transport>()
    }
}
