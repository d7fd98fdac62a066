//! Takes a player from a source's name to a running project.

use std::sync::Arc;

use bevy::{asset::LoadState, prelude::*};

use super::{
    Screen,
    files::Job,
    host::Extensions,
    prepare::{Prepared, prepare},
    production::{self, Parts, RunningState},
    source::{self, AssetFolder, Found, Refusal, SceneFile},
};
use crate::{
    document::Project,
    playback::{Inbox, Playback, Source, Speaker, Ticker, Transport, VideoPlayer, events::*},
};

#[derive(Component)]
pub(super) enum Loading {
    Reading(Found),
    Preparing(Job<Result<Prepared, Refusal>>),
}

/// Clears away what belonged to the old source, when a player is replaced or removed.
pub(super) fn unload(discard: On<Discard, VideoPlayer>, mut commands: Commands) {
    commands
        .entity(discard.entity)
        .queue_silenced(|mut player: EntityWorldMut| {
            player
                .despawn_related::<Parts>()
                .remove::<(Loading, Transport, RunningState)>();
            player.insert((Screen::default(), Ticker::default()));
            if let Some(mut speaker) = player.get_mut::<Speaker>() {
                speaker.reset();
            }
            if let Some(mut inbox) = player.get_mut::<Inbox>() {
                inbox.reset();
            }
            let replacement = player.get::<VideoPlayer>().cloned();
            if let Some((mut playback, replacement)) = player.get_mut::<Playback>().zip(replacement)
            {
                playback.reset(&replacement);
            }
        });
}

pub(super) fn begin(
    mut players: Query<(Entity, &VideoPlayer, &mut Playback, &mut Inbox), Changed<VideoPlayer>>,
    folder: Res<AssetFolder>,
    server: Res<AssetServer>,
    mut commands: Commands,
) {
    for (entity, player, mut playback, mut inbox) in &mut players {
        playback.reset(player);
        inbox.raise(SourceChanged::with(match &player.source {
            Source::Named(name) => name.clone(),
            Source::File(path) => path.display().to_string(),
        }));
        inbox.raise(LoadStarted::with());
        match source::find(&player.source, &folder, &server) {
            Ok(found) => drop(commands.entity(entity).insert(Loading::Reading(found))),
            Err(refusal) => refuse(&mut playback, &mut inbox, refusal),
        }
    }
}

pub(super) fn proceed(
    mut players: Query<(
        Entity,
        &VideoPlayer,
        &mut Loading,
        &mut Playback,
        &mut Inbox,
    )>,
    scenes: Res<Assets<SceneFile>>,
    server: Res<AssetServer>,
    extensions: Res<Extensions>,
    mut commands: Commands,
) {
    for (entity, player, mut loading, mut playback, mut inbox) in &mut players {
        let outcome = match &mut *loading {
            Loading::Reading(found) => match read_project(found, &scenes, &server) {
                None => continue,
                Some(Err(refusal)) => Err(refusal),
                Some(Ok(project)) => {
                    let (location, player) = (found.location.clone(), player.clone());
                    let functions = extensions.functions.clone();
                    let job = Job::start(move || prepare(location, project, &player, &functions));
                    *loading = Loading::Preparing(job);
                    continue;
                }
            },
            Loading::Preparing(job) => match job.take(false) {
                Ok(None) => continue,
                Ok(Some(outcome)) => outcome,
                Err(message) => Err(Refusal {
                    kind: ErrorKind::Decode,
                    message,
                }),
            },
        };
        commands.entity(entity).remove::<Loading>();
        match outcome {
            Ok(prepared) => {
                commands.queue(move |world: &mut World| production::spawn(world, entity, prepared))
            }
            Err(refusal) => refuse(&mut playback, &mut inbox, refusal),
        }
    }
}

/// Nothing while the scene file is being read; no project for plain media.
fn read_project(
    found: &Found,
    scenes: &Assets<SceneFile>,
    server: &AssetServer,
) -> Option<Result<Option<Arc<Project>>, Refusal>> {
    let Some(handle) = &found.scene else {
        return Some(Ok(None));
    };
    match (scenes.get(handle), server.load_state(handle)) {
        (Some(SceneFile(project)), _) => Some(project.clone().map(Some)),
        (None, LoadState::Failed(error)) => Some(Err(Refusal {
            kind: ErrorKind::NotFound,
            message: format!("{}: {error}", found.location),
        })),
        (None, _) => None,
    }
}

fn refuse(playback: &mut Playback, inbox: &mut Inbox, Refusal { kind, message }: Refusal) {
    if kind == ErrorKind::Scene {
        inbox.raise(ProjectError::with(message.clone()));
    }
    playback.fail(inbox, kind, message);
}
