//! Opens the current item again, or another source of it, and takes the viewer's progress along.

use std::sync::Arc;

use kinomat_format::document::stamp;

use super::{SourceSwitch, announce, install::InstallReason};
use crate::{
    load::{Attempt, LoadError, Opened, Opening},
    parts::{Dialogs, RunningProject},
    playback::{
        Destination, EditedFile, Fallback, Move, PendingFailure, Playback, Playlist, Source,
        Status, Transport, VideoPlayer,
        events::{ErrorKind, PlayerError, ProjectError, SourceFallback},
    },
};

pub enum ReopenReason {
    Reload,
    Replace(String),
    Source(usize),
    /// Another version from an editor, which keeps only the place on screen.
    Edit(Arc<EditedFile>),
}

pub struct Reopening {
    opening: Opening,
    install_reason: InstallReason,
}

impl SourceSwitch<'_> {
    /// Takes the fallback that playback has been told of.
    pub(crate) fn take_pending_failure(&mut self) {
        let playback = self.own_mut::<Playback>();
        let (Some(pending_failure), fallback) =
            (playback.pending_failure.take(), playback.fallback)
        else {
            return;
        };
        let current = self.loader.current.as_mut();
        let Some(current) = current.filter(|_| fallback == Fallback::OtherSource) else {
            return self.skip_item(pending_failure);
        };
        let from = current.choice.index;
        let to = current.choice.fall_back().unwrap_or(from);
        let (settings, choice) = (current.settings.clone(), current.choice.clone());
        let opener = self.opener(settings, choice);
        self.raise(SourceFallback::with(from, to, pending_failure.message));
        self.loader.reopening = Some(Reopening {
            opening: opener.start(),
            install_reason: InstallReason::OtherSource,
        });
    }

    pub(crate) fn follow_reopening(&mut self) {
        let transport = self.world.get::<Transport>(self.player);
        let is_in_ad = transport.is_some_and(|it| it.ads.ad_break.is_some());
        if self.own::<Playlist>().heading.is_some() || is_in_ad {
            return;
        }
        if self
            .loader
            .watch
            .take_if(|has_seen_change| has_seen_change())
            .is_some()
        {
            self.loader
                .pending_reopen
                .get_or_insert(ReopenReason::Reload);
        }
        if let Some(reason) = self.loader.pending_reopen.take() {
            self.reopen(reason);
        }
        let Some(Reopening {
            opening,
            install_reason,
        }) = self.loader.reopening.take()
        else {
            return;
        };
        match opening.poll(self.must_wait()) {
            Opening::Done(attempt) => self.take_over(*attempt, install_reason),
            opening => {
                self.loader.reopening = Some(Reopening {
                    opening,
                    install_reason,
                })
            }
        }
    }

    fn reopen(&mut self, reason: ReopenReason) {
        let has_failed = self.own::<Playback>().status == Status::Failed;
        let Some(current) =
            (self.loader.current.as_ref()).filter(|_| self.own::<Playlist>().current().is_some())
        else {
            return self.start_over(reason);
        };
        let (mut settings, mut choice) = (current.settings.clone(), current.choice.clone());
        choice.failed.clear();
        let install_reason = match reason {
            ReopenReason::Reload if has_failed => InstallReason::OtherSource,
            ReopenReason::Reload => InstallReason::Reload,
            ReopenReason::Replace(name) => {
                (settings.source, settings.alternatives) = (Source::Named(name), Vec::new());
                InstallReason::Reload
            }
            ReopenReason::Edit(file) => {
                settings.source = Source::Edited(file);
                InstallReason::Reload
            }
            ReopenReason::Source(index) => {
                choice.index = index;
                InstallReason::OtherSource
            }
        };
        let mut opener = self.opener(settings, choice);
        opener.falls_back = has_failed;
        self.loader.reopening = Some(Reopening {
            opening: opener.start(),
            install_reason,
        });
        if has_failed {
            self.own_mut::<Playback>().interrupt();
        }
    }

    /// Opens the playlist from its start, for a player that has never played and so has no
    /// progress.
    fn start_over(&mut self, reason: ReopenReason) {
        self.loader.arrivals = Default::default();
        let playlist = self.own_mut::<Playlist>();
        let is_list = playlist.is_list;
        if let ReopenReason::Replace(name) = reason {
            playlist.fill([VideoPlayer::new(name)], playlist.mode());
            playlist.is_list = is_list;
        }
        if !playlist.is_empty() {
            playlist.heading = Some(Move::to(0));
            let source = playlist.item(0).1.source.to_string();
            if !is_list {
                announce(self.own_mut(), source);
            }
            self.own_mut::<Playback>().interrupt();
        }
    }

    fn take_over(&mut self, mut attempt: Attempt, install_reason: InstallReason) {
        let is_edit = matches!(attempt.settings.source, Source::Edited(_));
        let progress = (!is_edit).then(|| self.progress()).flatten();
        let prepared = match &mut attempt.outcome {
            Ok(Opened::Project(prepared)) => prepared,
            Ok(Opened::List(_)) => {
                let source = &attempt.settings.source;
                attempt.outcome = Err(LoadError {
                    kind: ErrorKind::Unsupported,
                    message: format!("{source}: a playlist cannot take the place of an item"),
                });
                return self.keep_going(attempt, install_reason);
            }
            Err(_) => return self.keep_going(attempt, install_reason),
        };
        if is_edit {
            let (shown, time) = (
                self.own::<Playback>().media.clone(),
                self.own::<Playback>().time,
            );
            let mut videos = prepared.videos.values();
            let video = videos.find(|it| {
                shown
                    .as_ref()
                    .is_some_and(|shown| it.location() == shown.location())
            });
            prepared.start = video.map(|it| Destination::at(it, time));
        } else if let Some(mut progress) = progress {
            let old = self.world.get::<RunningProject>(self.player);
            old.into_iter()
                .for_each(|old| progress.hand_on(&old.0.project, &prepared.loaded.project));
            (prepared.saved, prepared.start) = (Some(progress), None);
        }
        // A dialog is opened again, and pauses again.
        let dialogs = self.world.get::<Dialogs>(self.player);
        let resumes = dialogs.is_some_and(|it| it.resume && !it.queue.is_empty());
        let playback = self.own_mut::<Playback>();
        playback.interrupt();
        playback.interrupted = resumes.then_some(Status::Playing).or(playback.interrupted);
        if let Some(status) = playback.interrupted {
            attempt.settings.paused = status != Status::Playing;
        }
        self.close_all();
        if install_reason == InstallReason::OtherSource {
            let source = prepared.loaded.main.location().to_string();
            announce(self.own_mut(), source);
        }
        if let Some(item) = self.own_mut::<Playlist>().current_item_mut() {
            item.source = attempt.settings.source.clone();
            item.alternatives = attempt.settings.alternatives.clone();
        }
        self.install(attempt, install_reason);
    }

    /// The last good version plays on, if it can.
    fn keep_going(&mut self, attempt: Attempt, install_reason: InstallReason) {
        let Err(LoadError { kind, message }) = attempt.outcome else {
            return;
        };
        attempt
            .events
            .into_iter()
            .for_each(|event| self.raise(event));
        if let Some(current) = self
            .loader
            .current
            .as_ref()
            .filter(|it| it.settings.watches)
        {
            // A file that does not parse names no others, so those of the good version count too.
            let old = current
                .stamps
                .keys()
                .map(|path| (path.clone(), stamp(path)));
            self.loader.watch = self.backend().watch(old.chain(attempt.stamps).collect());
        }
        if self.own::<Playback>().status == Status::Loading && !self.is_intact() {
            return self.skip_item(PendingFailure { kind, message });
        }
        if install_reason == InstallReason::Reload {
            self.own_mut::<Playback>().reload_error = Some(message.clone());
            self.raise(ProjectError::with(message));
        } else {
            self.raise(PlayerError::with(kind, message, false));
        }
    }
}
