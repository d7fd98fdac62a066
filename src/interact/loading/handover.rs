//! Swaps the running project for one that has been prepared.

use std::sync::Arc;

use bevy::prelude::*;

use super::{
    Current, Handover,
    opening::{Attempt, Opened, Stamps},
    watch::Watch,
};
use crate::{
    document::Location,
    interact::{
        Billing, Players, Screen,
        production::{self, Parts, RunningState},
        save::Saved,
        stage::Stage,
    },
    media::{Media, MediaKind},
    playback::{Clock, Inbox, Playback, Playlist, Speaker, Status, Transport, events::ErrorKind},
};

/// Why a project is spawned.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::interact) enum Occasion {
    Item,
    /// It takes over from another version of itself, in the same place.
    Reload,
    /// It is the same project over another file.
    OtherSource,
}

impl Handover<'_> {
    /// Whether there is a project that could simply play on.
    pub(super) fn is_intact(&self) -> bool {
        let transport = self.world.get::<Transport>(self.player);
        transport.is_some_and(|it| it.shown().is_some() && !it.has_failed)
    }

    /// All that the viewer has done so far.
    pub(super) fn progress(&mut self) -> Option<Saved> {
        let read = |In(player), players: Players| players.progress(player);
        self.world.run_system_cached_with(read, self.player).ok()?
    }

    pub(super) fn fail(&mut self, kind: ErrorKind, message: String) {
        let mut player = self.world.entity_mut(self.player);
        if let Ok((mut playback, mut inbox)) =
            player.get_components_mut::<(&mut Playback, &mut Inbox)>()
        {
            playback.fail(&mut inbox, kind, message);
        }
    }

    /// Tells the host that all that is on screen goes away. The rules have had their last word.
    pub(super) fn take_leave(&mut self) {
        if let Some(mut stage) = Stage::at_any_time(self.world, self.player) {
            stage.take_leave();
        }
        self.own_mut::<Inbox>().forget_source();
    }

    pub(super) fn install(&mut self, attempt: Attempt, occasion: Occasion) {
        let Ok(Opened::Project(mut prepared)) = attempt.outcome else {
            return;
        };
        let mut settings = attempt.settings;
        if occasion == Occasion::Reload {
            prepared.reuse(|media| self.unchanged(media, &attempt.stamps));
        }
        // Pages are turned by the reader.
        settings.paused |=
            prepared.main.info().kind == MediaKind::Document && settings.clock != Clock::Stepped;

        let billing = Billing::of(&prepared, &settings, self.world.resource());
        let is_list = self.own::<Playlist>().is_list;
        let playback = self.own_mut::<Playback>();
        let before = playback.begin_item();
        playback.sources = attempt.choice.labels.clone();
        playback.source = attempt.choice.index;
        if occasion == Occasion::Item && is_list {
            playback.looping = settings.looping;
        }
        self.own_mut::<Speaker>().stop_effects();
        self.own_mut::<Screen>().retire();
        (self.world.entity_mut(self.player))
            .despawn_related::<Parts>()
            .remove::<RunningState>()
            .insert(billing);
        attempt
            .events
            .into_iter()
            .for_each(|event| self.raise(event));

        let is_scene_file = prepared.is_scene_file;
        let before = (occasion != Occasion::Item).then_some(&before);
        production::spawn(
            self.world,
            self.player,
            *prepared,
            &settings,
            occasion,
            before,
        );
        self.loader.watch = (settings.watches && is_scene_file)
            .then(|| Watch::start(attempt.stamps.clone()))
            .flatten();
        self.loader.current = Some(Current {
            settings,
            choice: attempt.choice,
            stamps: attempt.stamps,
            is_scene_file,
        });
        if self.own::<Playback>().status != Status::Loading {
            // It has taken over the frame on screen, and must catch up before the next.
            self.world.run_schedule(crate::playback::FollowFrame);
            Stage::of(self.world, self.player)
                .into_iter()
                .for_each(|mut stage| stage.react());
        }
    }

    /// The video that is open already, if it is the same as this one in every file.
    fn unchanged(&self, media: &Media, stamps: &Stamps) -> Option<Arc<Media>> {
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
