//! Swaps the running project for one that has been prepared.

use std::sync::Arc;

use bevy_ecs::prelude::*;
use kinomat_format::{
    document::{FileStamps, Location},
    media::MediaKind,
};

use super::{
    Current, SourceSwitch,
    spawn::{remove_project, spawn_project},
};
use crate::{
    layout::Screen,
    load::{Attempt, ItemMetadata, Opened},
    playback::{
        Clock, Inbox, Media, Playback, Playlist, SoundOutput, Status, Transport, events::ErrorKind,
    },
    runtime::context::RuleContext,
    save::{Saved, Snapshot},
};

/// Why a project is spawned.
#[derive(Clone, Copy, PartialEq)]
pub enum InstallReason {
    Item,
    /// The project takes over from another version of itself, at the same position.
    Reload,
    /// The same project goes on with another video file.
    OtherSource,
}

impl SourceSwitch<'_> {
    /// Whether there is a project that could simply play on.
    pub(crate) fn is_intact(&self) -> bool {
        let transport = self.world.get::<Transport>(self.player);
        transport.is_some_and(|it| it.shown().is_some() && !it.item.has_failed)
    }

    /// All that the viewer has done so far.
    pub(crate) fn progress(&mut self) -> Option<Saved> {
        let read = |In(player), snapshot: Snapshot| snapshot.progress(player);
        self.world.run_system_cached_with(read, self.player).ok()?
    }

    pub(crate) fn fail(&mut self, kind: ErrorKind, message: String) {
        let mut player = self.world.entity_mut(self.player);
        if let Ok((mut playback, mut inbox)) =
            player.get_components_mut::<(&mut Playback, &mut Inbox)>()
        {
            playback.fail(&mut inbox, kind, message);
        }
    }

    /// Tells the host that all that is on screen goes away. The rules do not hear of it.
    pub(crate) fn close_all(&mut self) {
        if let Some(mut runtime) = RuleContext::at_any_time(self.world, self.player) {
            runtime.close_all();
        }
        self.own_mut::<Inbox>().forget_source();
    }

    pub(crate) fn install(&mut self, attempt: Attempt, install_reason: InstallReason) {
        let Ok(Opened::Project(mut prepared)) = attempt.outcome else {
            return;
        };
        let mut settings = attempt.settings;
        if install_reason == InstallReason::Reload {
            prepared.reuse(|media| self.unchanged(media, &attempt.stamps));
        }
        // Pages are turned by the reader.
        settings.paused |= prepared.loaded.main.info().kind == MediaKind::Document
            && settings.clock != Clock::Stepped;

        let metadata = ItemMetadata::of(&prepared, &settings, &*self.backend());
        let is_list = self.own::<Playlist>().is_list;
        let playback = self.own_mut::<Playback>();
        let before = playback.begin_item();
        playback.sources = attempt.choice.labels.clone();
        playback.source = attempt.choice.index;
        if install_reason == InstallReason::Item && is_list {
            playback.looping = settings.looping;
        }
        self.own_mut::<SoundOutput>().stop_effects();
        self.own_mut::<Screen>().retire();
        *self.own_mut() = metadata;
        remove_project(&mut self.world.entity_mut(self.player));
        if !self.is_alive() {
            return;
        }
        attempt
            .events
            .into_iter()
            .for_each(|event| self.raise(event));

        self.loader.branches =
            (prepared.unopened.take()).map(|it| it.start_opening(&self.backend()));
        let is_scene_file = prepared.is_scene_file;
        let before = (install_reason != InstallReason::Item).then_some(&before);
        spawn_project(
            self.world,
            self.player,
            *prepared,
            &settings,
            install_reason,
            before,
        );
        self.loader.watch = (settings.watches && is_scene_file)
            .then(|| self.backend().watch(attempt.stamps.clone()))
            .flatten();
        self.loader.current = Some(Current {
            settings,
            choice: attempt.choice,
            stamps: attempt.stamps,
            is_scene_file,
        });
        self.has_taken_over = self.is_alive() && self.own::<Playback>().status != Status::Loading;
    }

    /// The video that is open already, if it is the same as this one in every file.
    fn unchanged(&self, media: &Media, stamps: &FileStamps) -> Option<Arc<Media>> {
        let old = &self.loader.current.as_ref()?.stamps;
        let is_unchanged = |file: &Location| {
            (file.as_file()).is_some_and(|path| old.get(path) == stamps.get(path))
        };
        let mut open = self.own::<Playback>().videos.values().map(|it| &it.media);
        let same = open.find(|it| it.location() == media.location())?;
        (same.info().subtitles == media.info().subtitles
            && is_unchanged(media.location())
            && media.subtitle_files().iter().all(is_unchanged)
            && self.is_intact())
        .then(|| same.clone())
    }
}
