//! Takes a player from the name of a source to a running project, and from one to the next.
//!
//! Whatever blocks is done by a [`SourceOpener`], in a job. The project that is running stays
//! whole until its successor is ready, and the [`Transport`] stays even then, so the picture never
//! goes away and the sound need not stop.

mod branches;
mod install;
mod items;
mod reopening;
mod spawn;

use bevy_ecs::{component::Mutable, prelude::*};
use bevy_utils::default;
use kinomat_format::document::FileStamps;

use self::{items::ItemQueue, reopening::Reopening, spawn::remove_project};
use super::{
    context::{RuleContext, is_player},
    scripting::script_api,
};
use crate::{
    backend::{FileWatch, Job, Platform},
    layout::Screen,
    load::{ItemMetadata, LoadError, LoadServices, OpenedBranches, SourceChoice, SourceOpener},
    playback::{
        Clock, FollowFrame, Inbox, PendingEvent, Playback, PlayerClock, PlayerQuery, Playlist,
        SoundOutput, Status, Transport, VideoPlayer,
        events::{LoadStarted, PlaylistChanged, SourceChanged},
    },
    script::Extensions,
};

pub use reopening::ReopenReason;

/// All that a player knows about opening its sources.
#[derive(Component, Default)]
pub struct Loader {
    /// What is running, or last was.
    current: Option<Current>,
    arrivals: ItemQueue,
    reopening: Option<Reopening>,
    /// Opens the videos that the running project has stand-ins for.
    branches: Option<Job<Result<OpenedBranches, LoadError>>>,
    watch: Option<FileWatch>,
    /// What an action has asked for.
    pub pending_reopen: Option<ReopenReason>,
}

impl Loader {
    /// Whether another version of the running project is on its way.
    pub fn is_reopening(&self) -> bool {
        self.pending_reopen.is_some() || self.reopening.is_some()
    }
}

struct Current {
    settings: VideoPlayer,
    choice: SourceChoice,
    stamps: FileStamps,
    is_scene_file: bool,
}

/// One player, with its [`Loader`] taken out of the world.
struct SourceSwitch<'a> {
    world: &'a mut World,
    player: Entity,
    loader: &'a mut Loader,
    /// Whether a project has been installed behind a frame that was already on screen.
    has_taken_over: bool,
}

/// Clears away what belonged to the old source, when a player is replaced or removed.
pub fn unload(discard: On<Discard, VideoPlayer>, mut commands: Commands) {
    commands
        .entity(discard.entity)
        .queue_silenced(|mut player: EntityWorldMut| {
            // No event may follow the `player:destroy` of a player that has been removed.
            if player.contains::<VideoPlayer>() {
                let id = player.id();
                player.world_scope(|world| {
                    if let Some(mut runtime) = RuleContext::at_any_time(world, id) {
                        runtime.close_all();
                    }
                });
            }
            empty(&mut player);
            if player.is_despawned() {
                return;
            }
            player.insert((
                Loader::default(),
                Playlist::default(),
                PlayerClock::default(),
            ));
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
    remove_project(player);
    if player.is_despawned() {
        return;
    }
    player
        .remove::<Transport>()
        .insert((Screen::default(), ItemMetadata::default()));
    if let Some(mut sound_output) = player.get_mut::<SoundOutput>() {
        sound_output.reset();
    }
}

pub fn begin(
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

pub fn proceed(world: &mut World, players: &mut QueryState<(Entity, Ref<VideoPlayer>)>) {
    // A player that has just been replaced has yet to `begin`.
    let has_begun = |world: &World, player| {
        is_player(world, player) && world.get(player).is_some_and(Playlist::has_begun)
    };
    for player in Vec::from_iter(players.iter(world).map(|(player, _)| player)) {
        let loader = has_begun(world, player).then(|| world.get_mut::<Loader>(player));
        let Some(mut loader) = loader.flatten().map(|it| std::mem::take(it.into_inner())) else {
            continue;
        };
        let mut handover = SourceSwitch {
            world,
            player,
            loader: &mut loader,
            has_taken_over: false,
        };
        handover.proceed();
        let has_taken_over = handover.has_taken_over;
        if let Some(mut slot) = world.get_mut::<Loader>(player) {
            *slot = loader;
        }
        if has_taken_over {
            // The project must catch up with the frame on screen before the next one comes.
            world.run_schedule(FollowFrame);
            if let Some(mut runtime) = RuleContext::of(world, player) {
                runtime.react();
            }
        }
    }
}

impl SourceSwitch<'_> {
    fn proceed(&mut self) {
        for step in [
            Self::take_pending_failure,
            Self::follow_playlist,
            Self::follow_reopening,
            Self::follow_branches,
            Self::look_ahead,
        ] {
            step(self);
            if !self.is_alive() {
                return;
            }
        }
        // The picture that is on screen waits for what is being opened.
        let is_waiting =
            self.own::<Playlist>().heading.is_some() || self.loader.reopening.is_some();
        if is_waiting && self.own::<Playback>().status == Status::Loading {
            let player = self
                .world
                .entity_mut(self.player)
                .into_components_mut::<PlayerQuery>();
            player.into_iter().for_each(|mut player| player.hold());
        }
    }

    /// The host's observers run when parts are spawned or despawned, and may despawn the player.
    fn is_alive(&self) -> bool {
        is_player(self.world, self.player)
    }

    fn backend(&self) -> Platform {
        self.world.resource::<Platform>().clone()
    }

    fn opener(&self, settings: VideoPlayer, choice: SourceChoice) -> SourceOpener {
        let scripts = script_api(self.world.resource::<Extensions>().functions.clone());
        SourceOpener::new(
            LoadServices {
                backend: self.backend(),
                scripts,
            },
            settings,
            choice,
        )
    }

    fn own<C: Component>(&self) -> &C {
        (self.world.get(self.player)).expect("`VideoPlayer` requires it")
    }

    fn own_mut<C: Component<Mutability = Mutable>>(&mut self) -> &mut C {
        let component = self.world.get_mut::<C>(self.player);
        component.expect("`VideoPlayer` requires it").into_inner()
    }

    fn raise(&mut self, event: PendingEvent) {
        self.own_mut::<Inbox>().raise(event);
    }

    /// Once its clock runs, a stepped player must not depend on how long a thread takes.
    fn must_wait(&self) -> bool {
        self.own::<VideoPlayer>().clock == Clock::Stepped
            && self.world.entity(self.player).contains::<Transport>()
    }
}
