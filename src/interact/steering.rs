//! The actions that are about the player rather than its project, and so work without one.

use bevy::prelude::*;

use super::{
    HostRestrictions, Requests,
    loading::{Loader, Reason},
};
use crate::{
    document::Action,
    playback::{Inbox, Item, Move, Origin, Playback, Playlist, Status, VideoPlayer, events::*},
};

/// Nothing if it is some other action.
pub(super) fn steer(player: &mut EntityWorldMut, action: &Action) -> Option<Result<(), String>> {
    use Action::*;

    if let Some(outcome) = super::borrowed_list::steer(player, action) {
        return Some(outcome);
    }
    let (mut playlist, mut playback, mut loader, mut inbox) = player
        .get_components_mut::<(&mut Playlist, &mut Playback, &mut Loader, &mut Inbox)>()
        .ok()?;
    let (count, current) = (playlist.len(), playlist.current());
    let missing = |index| Err(format!("there is no item {index}; there are {count}"));
    match action {
        Load(_) | Replace(_) | Reload | PlaylistAdd(..) | PlaylistRemove(_) | PlaylistClear
            if inbox.cause.origin == Origin::Rule =>
        {
            return Some(Err(
                "only the host or the viewer can change what is played".into()
            ));
        }
        SetViewMode(_, true) | ToggleViewMode(_)
            if !inbox.cause.gesture && inbox.cause.origin == Origin::Rule =>
        {
            return Some(Err(
                "a rule can only do this in answer to the viewer's click or key".into(),
            ));
        }
        // The player is replaced once nothing is using it.
        Load(_) => {}
        Reload => loader.wish = Some(Reason::Reload),
        Replace(source) => loader.wish = Some(Reason::Replace(source.clone())),
        &SelectSource(index) if index >= playback.sources.len() => {
            let count = playback.sources.len();
            return Some(Err(format!(
                "there is no source {index}; there are {count}"
            )));
        }
        &SelectSource(index) if index == playback.source && playback.status != Status::Failed => {}
        &SelectSource(index) => loader.wish = Some(Reason::Source(index)),

        PlaylistNext | PlaylistPrevious => {
            let is_forward = *action == PlaylistNext;
            let to = if is_forward {
                playlist.next()
            } else {
                playlist.previous()
            };
            let Some(to) = to else {
                return Some(Err("there is no item to go to from here".into()));
            };
            playlist.heading = Some(Move {
                is_forward,
                ..Move::to(to)
            });
        }
        &PlaylistJump(index) | &PlaylistRemove(index) if index >= count => {
            return Some(missing(index));
        }
        &PlaylistAdd(_, Some(index)) if index > count => return Some(missing(index)),
        &PlaylistJump(index)
            if current == Some(index)
                && playback.status != Status::Failed
                && playlist.heading.is_none() => {}
        &PlaylistJump(index) => playlist.jump(index),
        PlaylistAdd(source, index) => {
            let index = index.unwrap_or(count);
            playlist.insert(index, VideoPlayer::new(source));
            if matches!(playback.status, Status::Empty | Status::Failed) || count == 0 {
                playlist.heading.get_or_insert(Move::to(index));
            }
            inbox.raise(PlaylistItemAdded::with(Some(index), None, count + 1));
        }

        &SetViewMode(mode, on) => playback.set_mode(&mut inbox, mode, on),
        &ToggleViewMode(mode) => {
            let on = !playback.is_in(mode);
            playback.set_mode(&mut inbox, mode, on);
        }
        _ => edit_list(&mut playlist, &mut inbox, action)?,
    }
    Some(Ok(()))
}

/// The edits that are the same whoever plays the items. Nothing if it is some other action.
pub(super) fn edit_list(playlist: &mut Playlist, inbox: &mut Inbox, action: &Action) -> Option<()> {
    let (count, current) = (playlist.len(), playlist.current());
    match *action {
        Action::PlaylistRemove(index) => {
            playlist.remove(index);
            inbox.raise(PlaylistItemRemoved::with(Some(index), None, count - 1));
        }
        Action::PlaylistClear => {
            playlist.clear();
            inbox.raise(PlaylistChanged::with(None, current, 0));
        }
        Action::SetPlaylistMode(mode) => playlist.set_mode(mode),
        _ => return None,
    }
    Some(())
}

/// Whether what is left in the inbox is meant for an item that has yet to be opened.
pub(super) fn is_leaving(player: EntityRef) -> bool {
    (player.get::<Playlist>()).is_some_and(|it| it.heading.is_some() || it.is_empty())
}

/// Without a picture, carries out what needs none. The rest waits, if there is hope.
pub(super) fn wait_for_source(mut player: EntityWorldMut) -> Option<()> {
    let items = &mut player.get_mut::<Inbox>()?.into_inner().items;
    let load = (items.iter()).rposition(|(item, _)| matches!(item, Item::Action(Action::Load(_))));
    if let Some((Item::Action(Action::Load(source)), _)) =
        load.and_then(|index| items.drain(..=index).next_back())
    {
        load_next(&mut player, source);
        return Some(());
    }
    let mut items = std::mem::take(items);
    let playlist = player.get::<Playlist>()?;
    let has_begun = playlist.is_list || !playlist.is_empty();
    items.retain(|(item, cause)| match item {
        Item::Action(action) if has_begun => {
            player
                .get_mut::<Inbox>()
                .into_iter()
                .for_each(|mut it| it.cause = *cause);
            try_without_source(&mut player, action, cause.origin).is_none()
        }
        _ => has_hope(player.as_readonly()),
    });
    let mut inbox = player.get_mut::<Inbox>()?;
    inbox.cause = default();
    items.append(&mut inbox.items);
    inbox.items = items;
    Some(())
}

fn has_hope(player: EntityRef) -> bool {
    let status = player.get::<Playback>().map(Playback::status);
    status == Some(Status::Loading)
        || player
            .get::<Playlist>()
            .is_some_and(|it| it.heading.is_some())
        || player.get::<Loader>().is_some_and(|it| it.wish.is_some())
}

/// Nothing if the action is to wait.
fn try_without_source(player: &mut EntityWorldMut, action: &Action, origin: Origin) -> Option<()> {
    let (name, has_hope) = (action.name().to_owned(), has_hope(player.as_readonly()));
    if has_hope
        && matches!(
            action,
            Action::Reload | Action::Replace(_) | Action::SelectSource(_)
        )
    {
        return None;
    }
    let restrictions = player
        .get::<HostRestrictions>()
        .filter(|_| origin != Origin::Host);
    let event = match restrictions.is_some_and(|it| it.0.blocks(action)) {
        true => Restricted::with(name, Party::Host),
        false => match steer(player, action) {
            Some(Ok(())) => {
                Requests::note(player, action, origin);
                Raised::action(&name, action.arguments())
            }
            Some(Err(message)) => ActionFailed::with(name, message),
            None if has_hope => return None,
            None => ActionFailed::with(name, "there is nothing to play".into()),
        },
    };
    player.get_mut::<Inbox>()?.tell_host(event);
    Some(())
}

pub(super) fn load_next(player: &mut EntityWorldMut, source: String) {
    let current = player.get::<VideoPlayer>();
    if let Some(next) = current.map(|current| VideoPlayer::new(source).within(current)) {
        player.insert(next);
    }
}
