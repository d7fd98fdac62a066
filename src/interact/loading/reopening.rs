//! Opens the current item again, or another source of it, and takes the viewer's progress along.

use super::{
    Handover, Occasion, announce,
    opening::{Attempt, Opened, Opener, Opening},
    watch::Watch,
};
use crate::{
    interact::{dialogs::Dialogs, production::Running, source::Refusal},
    playback::{
        Move, Playback, Playlist, Recourse, Source, Status, Transport, VideoPlayer, events::*,
    },
};

pub(in crate::interact) enum Reason {
    Reload,
    Replace(String),
    Source(usize),
}

pub(super) struct Reopening {
    opening: Opening,
    occasion: Occasion,
}

impl Handover<'_> {
    /// Takes the recourse that playback has been told of.
    pub(super) fn take_setback(&mut self) {
        let playback = self.own_mut::<Playback>();
        let (Some(setback), recourse) = (playback.setback.take(), playback.recourse) else {
            return;
        };
        let current = self.loader.current.as_mut();
        let Some(current) = current.filter(|_| recourse == Recourse::OtherSource) else {
            return self.skip_item(setback);
        };
        let from = current.choice.index;
        let to = current.choice.fall_back().unwrap_or(from);
        let opener = Opener::new(self.world, current.settings.clone(), current.choice.clone());
        self.raise(SourceFallback::with(from, to, setback.message));
        self.loader.reopening = Some(Reopening {
            opening: opener.start(),
            occasion: Occasion::OtherSource,
        });
    }

    pub(super) fn follow_reopening(&mut self) {
        let transport = self.world.get::<Transport>(self.player);
        let is_in_ad = transport.is_some_and(|it| it.interlude.is_some());
        if self.own::<Playlist>().heading.is_some() || is_in_ad {
            return;
        }
        if self
            .loader
            .watch
            .take_if(|it| it.has_seen_change())
            .is_some()
        {
            self.loader.wish.get_or_insert(Reason::Reload);
        }
        if let Some(reason) = self.loader.wish.take() {
            self.reopen(reason);
        }
        let Some(Reopening { opening, occasion }) = self.loader.reopening.take() else {
            return;
        };
        match opening.poll(self.world, self.must_wait()) {
            Opening::Done(attempt) => self.take_over(*attempt, occasion),
            opening => self.loader.reopening = Some(Reopening { opening, occasion }),
        }
    }

    fn reopen(&mut self, reason: Reason) {
        let has_failed = self.own::<Playback>().status == Status::Failed;
        let Some(current) =
            (self.loader.current.as_ref()).filter(|_| self.own::<Playlist>().current().is_some())
        else {
            return self.start_over(reason);
        };
        let (mut settings, mut choice) = (current.settings.clone(), current.choice.clone());
        choice.failed.clear();
        let occasion = match reason {
            Reason::Reload if has_failed => Occasion::OtherSource,
            Reason::Reload => Occasion::Reload,
            Reason::Replace(name) => {
                (settings.source, settings.alternatives) = (Source::Named(name), Vec::new());
                Occasion::Reload
            }
            Reason::Source(index) => {
                choice.index = index;
                Occasion::OtherSource
            }
        };
        let mut opener = Opener::new(self.world, settings, choice);
        opener.falls_back = has_failed;
        self.loader.reopening = Some(Reopening {
            opening: opener.start(),
            occasion,
        });
        if has_failed {
            self.own_mut::<Playback>().interrupt();
        }
    }

    /// Nothing has ever played, so there is nothing to keep.
    fn start_over(&mut self, reason: Reason) {
        self.loader.arrivals = Default::default();
        let playlist = self.own_mut::<Playlist>();
        let is_list = playlist.is_list;
        if let Reason::Replace(name) = reason {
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

    fn take_over(&mut self, mut attempt: Attempt, occasion: Occasion) {
        let progress = self.progress();
        let prepared = match &mut attempt.outcome {
            Ok(Opened::Project(prepared)) => prepared,
            Ok(Opened::List(_)) => {
                let source = &attempt.settings.source;
                attempt.outcome = Err(Refusal {
                    kind: ErrorKind::Unsupported,
                    message: format!("{source}: a playlist cannot take the place of an item"),
                });
                return self.keep_going(attempt, occasion);
            }
            Err(_) => return self.keep_going(attempt, occasion),
        };
        if let Some(mut progress) = progress {
            let old = self.world.get::<Running>(self.player);
            old.into_iter()
                .for_each(|old| progress.hand_on(&old.0.project, &prepared.project));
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
        self.take_leave();
        if occasion == Occasion::OtherSource {
            let source = prepared.main.location().to_string();
            announce(self.own_mut(), source);
        }
        if let Some(item) = self.own_mut::<Playlist>().current_item_mut() {
            item.source = attempt.settings.source.clone();
            item.alternatives = attempt.settings.alternatives.clone();
        }
        self.install(attempt, occasion);
    }

    /// The last good version plays on, if it can.
    fn keep_going(&mut self, attempt: Attempt, occasion: Occasion) {
        let Err(Refusal { kind, message }) = attempt.outcome else {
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
                .map(|path| (path.clone(), super::opening::stamp(path)));
            self.loader.watch = Watch::start(old.chain(attempt.stamps).collect());
        }
        if self.own::<Playback>().status == Status::Loading && !self.is_intact() {
            return self.skip_item(crate::playback::Setback { kind, message });
        }
        if occasion == Occasion::Reload {
            self.own_mut::<Playback>().reload_error = Some(message.clone());
            self.raise(ProjectError::with(message));
        } else {
            self.raise(PlayerError::with(kind, message, false));
        }
    }
}
