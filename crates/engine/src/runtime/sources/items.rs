//! Goes from one item of a playlist to another, and opens the next ahead.

use std::collections::VecDeque;

use bevy_utils::default;

use super::{SourceSwitch, announce, empty, install::InstallReason};
use crate::{
    load::{Attempt, LoadError, Opened, Opening, SourceOpener},
    parts::Dialogs,
    playback::{
        Fallback, Inbox, Move, NextItem, PendingFailure, Playback, Playlist, Status, Transport,
        VideoPlayer,
        events::{
            ErrorKind, PlayerError, PlaylistChanged, PlaylistEnded, PlaylistItemChanged,
            ProjectError,
        },
    },
};

/// How many bad items in a row are looked past for one that can follow without a gap.
const MOST_AHEAD: usize = 32;

#[derive(Default)]
pub struct ItemQueue {
    /// The items that are being opened ahead, by id and in order. All but the last have failed.
    opening: VecDeque<(u64, Opening)>,
    /// Items that have failed since one last played.
    misses: usize,
    /// Whether the end of the current item has been dealt with.
    has_ended: bool,
}

impl SourceSwitch<'_> {
    pub(crate) fn follow_playlist(&mut self) {
        let status = self.own::<Playback>().status;
        if status.has_picture() {
            self.loader.arrivals.misses = 0;
        }
        self.loader.arrivals.has_ended &= status == Status::Ended;
        // What a rule asks at the end is answered first.
        let dialogs = self.world.get::<Dialogs>(self.player);
        if status == Status::Ended
            && dialogs.is_none_or(|it| it.queue.is_empty())
            && !std::mem::replace(&mut self.loader.arrivals.has_ended, true)
        {
            self.leave_ended_item();
        }
        if self.own::<Playlist>().is_empty() && status != Status::Empty {
            self.unload_last_item();
        }
        while self.is_alive()
            && let Some(heading) = self.own::<Playlist>().heading
        {
            self.own_mut::<Playback>().interrupt();
            self.loader.reopening = None;
            let Some(attempt) = self.attempt_at(heading.to) else {
                return;
            };
            self.conclude(heading, attempt);
        }
    }

    fn leave_ended_item(&mut self) {
        let playlist = self.own_mut::<Playlist>();
        if playlist.heading.is_none() {
            playlist.heading = playlist.after_end().map(|to| Move {
                is_automatic: true,
                ..Move::to(to)
            });
        }
        if playlist.heading.is_none() && playlist.next().is_none() {
            self.announce_end();
        }
    }

    fn announce_end(&mut self) {
        let playlist = self.own::<Playlist>();
        if playlist.is_list {
            self.raise(PlaylistEnded::with(
                playlist.current(),
                None,
                playlist.len(),
            ));
        }
    }

    fn unload_last_item(&mut self) {
        self.close_all();
        empty(&mut self.world.entity_mut(self.player));
        *self.loader = default();
        if !self.is_alive() {
            return;
        }
        self.own_mut::<Inbox>().forget_source();
        self.own_mut::<Playback>().empty();
    }

    fn opener_of(&self, index: usize) -> SourceOpener {
        let (_, item) = self.own::<Playlist>().item(index);
        let mut opener = self.opener(item.within(self.own()), default());
        opener.defers_branches = true;
        opener
    }

    /// Returns `None` while the item is still being opened.
    fn attempt_at(&mut self, index: usize) -> Option<Attempt> {
        let (id, wait) = (self.own::<Playlist>().item(index).0, self.must_wait());
        let opening = &mut self.loader.arrivals.opening;
        opening.drain(..opening.iter().take_while(|(other, _)| *other != id).count());
        let opening = match opening.pop_front() {
            Some((_, opening)) => opening,
            None => self.opener_of(index).start(),
        };
        match opening.poll(wait) {
            Opening::Done(attempt) => Some(*attempt),
            opening => {
                self.loader.arrivals.opening.push_front((id, opening));
                None
            }
        }
    }

    fn conclude(&mut self, heading: Move, mut attempt: Attempt) {
        match &mut attempt.outcome {
            Ok(Opened::Project(_)) => self.arrive(attempt),
            Ok(Opened::List(items)) => {
                let playlist = self.own_mut::<Playlist>();
                if playlist.is_list {
                    let source = attempt.settings.source;
                    let message = format!("{source}: a playlist cannot be an item of another");
                    return self.miss(heading, ErrorKind::Unsupported, message);
                }

                playlist.fill(std::mem::take(items), playlist.mode());
                playlist.begin_like(&attempt.settings);
                let count = playlist.len();
                self.raise(PlaylistChanged::with(None, None, count));
            }
            Err(LoadError { kind, message }) => {
                attempt
                    .events
                    .into_iter()
                    .for_each(|event| self.raise(event));
                if *kind == ErrorKind::Scene && !self.own::<Playlist>().is_list {
                    self.raise(ProjectError::with(message.clone()));
                }
                if self.loader.current.is_none() && attempt.settings.watches {
                    self.loader.watch = self.backend().watch(attempt.stamps);
                }
                self.miss(heading, *kind, std::mem::take(message));
            }
        }
    }

    fn arrive(&mut self, mut attempt: Attempt) {
        self.remember_position();
        let playback = self.own::<Playback>();
        attempt.settings.paused |= match playback.interrupted {
            Some(status) => status == Status::Paused,
            None => self.own::<VideoPlayer>().paused,
        };
        self.close_all();
        let playlist = self.own_mut::<Playlist>();
        let previous = playlist.arrive();
        if playlist.is_list {
            let event = PlaylistItemChanged::with(playlist.current(), previous, playlist.len());
            self.raise(event);
            announce(self.own_mut(), attempt.settings.source.to_string());
        }
        self.loader.arrivals.has_ended = false;
        self.install(attempt, InstallReason::Item);
    }

    /// Has the current item begin where it is now, when it is played again.
    fn remember_position(&mut self) {
        let has_ended = self.own::<Playback>().interrupted == Some(Status::Ended);
        let progress = self.progress().filter(|_| !has_ended);
        let is_scene_file = (self.loader.current.as_ref()).is_some_and(|it| it.is_scene_file);
        if let Some(item) = self.own_mut::<Playlist>().current_item_mut() {
            (item.start, item.save, item.paused) = (None, None, false);
            match progress {
                Some(saved) if is_scene_file => item.save = serde_json::to_value(saved).ok(),
                Some(saved) => item.start = saved.time().map(Into::into),
                None => {}
            }
        }
    }

    /// Reports an item that cannot be played, and goes past it, or back, or no further.
    fn miss(&mut self, heading: Move, kind: ErrorKind, message: String) {
        self.loader.arrivals.misses += 1;
        let playlist = self.own::<Playlist>();
        let further = (playlist.beside(heading.to, heading.is_forward))
            .filter(|_| self.loader.arrivals.misses < playlist.len());
        let has_way_back = playlist.current().is_some() && self.is_intact();
        self.own_mut::<Playlist>().heading = further.map(|to| Move { to, ..heading });
        if further.is_none() && !has_way_back {
            return self.fail(kind, message);
        }
        self.raise(PlayerError::with(kind, message, false));
        if further.is_none() {
            let playback = self.own_mut::<Playback>();
            playback.status = playback.interrupted.take().unwrap_or(Status::Paused);
            self.loader.arrivals.has_ended = true;
            if heading.is_automatic {
                self.announce_end();
            }
        }
    }

    /// Goes on from an item that failed while it played.
    pub(crate) fn skip_item(&mut self, PendingFailure { kind, message }: PendingFailure) {
        let here = self.own::<Playlist>().current().unwrap_or_default();
        self.miss(Move::to(here), kind, message);
    }

    /// Keeps the next item open, with its first frames decoded.
    pub(crate) fn look_ahead(&mut self) {
        let playlist = self.own::<Playlist>();
        let has_alternative = (self.loader.current.as_ref()).and_then(|it| it.choice.alternative());
        let fallback = match (has_alternative, playlist.next()) {
            (Some(_), _) => Fallback::OtherSource,
            (None, Some(_)) if playlist.len() > 1 => Fallback::NextItem,
            (None, _) => Fallback::Nothing,
        };
        let (automatic, next) = (playlist.after_end(), playlist.next());
        let playback = self.own_mut::<Playback>();
        playback.fallback = fallback;
        if !playback.status.has_picture() {
            return;
        }
        let next_item = self.open_from(automatic.or(next), automatic.is_some());
        self.own_mut::<Transport>().item.next_item = next_item;
    }

    /// The first item from here on that can be played, once that is known.
    fn open_from(&mut self, first: Option<usize>, follows_end: bool) -> Option<NextItem> {
        let mut earlier = std::mem::take(&mut self.loader.arrivals.opening);
        let mut index = first?;
        for _ in 0..MOST_AHEAD.min(self.own::<Playlist>().len()) {
            let id = self.own::<Playlist>().item(index).0;
            let opening = match earlier.pop_front().filter(|(other, _)| *other == id) {
                Some((_, opening)) => opening,
                None => self.opener_of(index).start(),
            };
            let opening = opening.poll(self.must_wait());
            let queue = &mut self.loader.arrivals.opening;
            queue.push_back((id, opening));
            let (_, Opening::Done(attempt)) = queue.back()? else {
                return None;
            };
            if let Ok(Opened::Project(prepared)) = &attempt.outcome {
                return Some(NextItem {
                    opening: prepared.first_jump().to,
                    follows_end,
                    breaks: prepared.breaks.clone(),
                });
            }
            index = self.own::<Playlist>().beside(index, true)?;
        }
        None
    }
}
