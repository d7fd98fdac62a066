//! What the actions on a player's sources and its playlist do. None of them needs a project.

use bevy_ecs::{prelude::*, query::QueryData};
use kinomat_format::document::{PlaylistMode, ViewMode};

use super::sources::{Loader, ReopenReason};
use crate::playback::{
    Inbox, ListedIn, Move, Origin, Playback, Playlist, Status, VideoPlayer,
    events::{PlaylistChanged, PlaylistItemAdded, PlaylistItemRemoved},
};

/// Refuses a change of what is played that a project's rule has asked for.
fn check_origin(origin: Origin) -> Result<(), String> {
    match origin {
        Origin::Rule => Err("only the host or the viewer can change what is played".into()),
        Origin::Host | Origin::Viewer => Ok(()),
    }
}

/// The components that say what a player plays, and how it is shown.
#[derive(QueryData)]
#[query_data(mutable)]
pub struct SourceQuery {
    playback: &'static mut Playback,
    loader: &'static mut Loader,
    inbox: &'static mut Inbox,
}

impl SourceQueryItem<'_, '_> {
    pub fn check_may_change_source(&self) -> Result<(), String> {
        check_origin(self.inbox.cause.origin)
    }

    pub fn reopen(&mut self, reason: ReopenReason) -> Result<(), String> {
        self.check_may_change_source()?;
        self.loader.pending_reopen = Some(reason);
        Ok(())
    }

    pub fn select_source(&mut self, index: usize) -> Result<(), String> {
        let count = self.playback.sources.len();
        if index >= count {
            return Err(format!("there is no source {index}; there are {count}"));
        }
        if index != self.playback.source || self.playback.status == Status::Failed {
            self.loader.pending_reopen = Some(ReopenReason::Source(index));
        }
        Ok(())
    }

    /// Enters or leaves a mode. With `None`, toggles it.
    pub fn set_view_mode(&mut self, mode: ViewMode, on: Option<bool>) -> Result<(), String> {
        let cause = self.inbox.cause;
        if on != Some(false) && cause.origin == Origin::Rule && !cause.gesture {
            return Err("a rule can only do this in answer to the viewer's click or key".into());
        }
        let on = on.unwrap_or(!self.playback.is_in(mode));
        self.playback.set_mode(&mut self.inbox, mode, on);
        Ok(())
    }
}

/// A playlist that an action moves or edits.
pub struct PlaylistEditor<'w> {
    playlist: Mut<'w, Playlist>,
    inbox: Mut<'w, Inbox>,
    /// That of the player that plays the list. A feed has none, since each item has its own player.
    status: Option<Status>,
    origin: Origin,
}

impl<'w> PlaylistEditor<'w> {
    /// The list that an entity is [listed in](ListedIn), or else its own.
    pub fn of(world: &'w mut World, entity: Entity) -> Option<Self> {
        let origin = world.get::<Inbox>(entity)?.cause.origin;
        let listed_in = world.get::<ListedIn>(entity).map(|it| it.0);
        let list = listed_in
            .filter(|&it| world.get::<Playlist>(it).is_some())
            .unwrap_or(entity);
        let status = world.get::<Playback>(list).map(Playback::status);
        let (playlist, inbox) = world
            .entity_mut(list)
            .into_components_mut::<(&mut Playlist, &mut Inbox)>()
            .ok()?;
        Some(Self {
            playlist,
            inbox,
            status,
            origin,
        })
    }

    fn check_index(&self, index: usize, limit: usize) -> Result<(), String> {
        match index < limit {
            true => Ok(()),
            false => Err(format!(
                "there is no item {index}; there are {}",
                self.playlist.len()
            )),
        }
    }

    pub fn step(&mut self, is_forward: bool) -> Result<(), String> {
        let to = if is_forward {
            self.playlist.next()
        } else {
            self.playlist.previous()
        };
        let to = to.ok_or("there is no item to go to from here")?;
        self.playlist.heading = Some(Move {
            is_forward,
            ..Move::to(to)
        });
        Ok(())
    }

    pub fn jump(&mut self, index: usize) -> Result<(), String> {
        self.check_index(index, self.playlist.len())?;
        let current = self.playlist.current();
        let is_there = current == Some(index) && self.playlist.heading.is_none();
        match self.status {
            Some(status) if is_there && status != Status::Failed => {}
            Some(_) => self.playlist.jump(index),
            // A feed slides in the direction of the jump.
            None => {
                self.playlist.jump(index);
                self.playlist.heading = Some(Move {
                    is_forward: current <= Some(index),
                    is_jump: true,
                    ..Move::to(index)
                });
            }
        }
        Ok(())
    }

    /// Without an `index`, adds at the end.
    pub fn add(&mut self, source: &str, index: Option<usize>) -> Result<(), String> {
        check_origin(self.origin)?;
        let count = self.playlist.len();
        let (index, mut item) = (index.unwrap_or(count), VideoPlayer::new(source));
        self.check_index(index, count + 1)?;
        // A feed has no settings of its own, so a new item takes those of the first.
        if self.status.is_none() && count > 0 {
            item = item.within(self.playlist.item(0).1);
        }
        self.playlist.insert(index, item);
        if count == 0 || matches!(self.status, Some(Status::Empty | Status::Failed)) {
            self.playlist.heading.get_or_insert(Move::to(index));
        }
        self.inbox
            .raise(PlaylistItemAdded::with(Some(index), None, count + 1));
        Ok(())
    }

    pub fn remove(&mut self, index: usize) -> Result<(), String> {
        check_origin(self.origin)?;
        self.check_index(index, self.playlist.len())?;
        self.playlist.remove(index);
        self.inbox.raise(PlaylistItemRemoved::with(
            Some(index),
            None,
            self.playlist.len(),
        ));
        Ok(())
    }

    pub fn clear(&mut self) -> Result<(), String> {
        check_origin(self.origin)?;
        let current = self.playlist.current();
        self.playlist.clear();
        self.inbox.raise(PlaylistChanged::with(None, current, 0));
        Ok(())
    }

    pub fn set_mode(&mut self, mode: PlaylistMode) {
        self.playlist.set_mode(mode);
    }
}
