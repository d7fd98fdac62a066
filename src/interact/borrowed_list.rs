//! Playlists whose items each have a player of their own, as those of a feed do.

use bevy::prelude::*;

use super::{dialogs::Dialogs, steering::edit_list};
use crate::{
    document::Action,
    playback::{Inbox, Move, Origin, Playlist, VideoPlayer, events::*},
};

/// The entity whose [`Playlist`] this player's `Playlist…` actions are about.
#[derive(Component, Reflect)]
#[reflect(Component)]
pub(crate) struct ListedIn(pub Entity);

/// Nothing unless the player is listed somewhere, and the action is for that list.
pub(super) fn steer(player: &mut EntityWorldMut, action: &Action) -> Option<Result<(), String>> {
    use Action::*;

    let ListedIn(list) = *player.get()?;
    let is_edit = matches!(action, PlaylistAdd(..) | PlaylistRemove(_) | PlaylistClear);
    if is_edit && player.get::<Inbox>()?.cause.origin == Origin::Rule {
        return None;
    }
    player.world_scope(|world| steer_list(&mut world.get_entity_mut(list).ok()?, action))
}

/// Edits the list, or sets the item that it is heading for. Nothing if it is some other action.
pub(crate) fn steer_list(list: &mut EntityWorldMut, action: &Action) -> Option<Result<(), String>> {
    use Action::*;

    let (mut playlist, mut inbox) =
        (list.get_components_mut::<(&mut Playlist, &mut Inbox)>()).ok()?;
    let (count, current) = (playlist.len(), playlist.current());
    let missing = |index| Some(Err(format!("there is no item {index}; there are {count}")));
    let head_for = |playlist: &mut Playlist, to, is_forward| {
        playlist.heading = Some(Move {
            is_forward,
            ..Move::to(to)
        });
    };
    match *action {
        PlaylistNext | PlaylistPrevious => {
            let is_forward = *action == PlaylistNext;
            let to = match is_forward {
                true => playlist.next(),
                false => playlist.previous(),
            };
            let Some(to) = to else {
                return Some(Err("there is no item to go to from here".into()));
            };
            head_for(&mut playlist, to, is_forward);
        }
        PlaylistJump(index) | PlaylistRemove(index) if index >= count => return missing(index),
        PlaylistAdd(_, Some(index)) if index > count => return missing(index),
        PlaylistJump(index) => {
            playlist.jump(index);
            head_for(&mut playlist, index, current <= Some(index));
            playlist.heading.as_mut()?.is_jump = true;
        }
        PlaylistAdd(ref source, index) => {
            let (index, mut item) = (index.unwrap_or(count), VideoPlayer::new(source));
            if count > 0 {
                item = item.within(playlist.item(0).1);
            }
            playlist.insert(index, item);
            if count == 0 {
                head_for(&mut playlist, 0, true);
            }
            inbox.raise(PlaylistItemAdded::with(Some(index), None, count + 1));
        }
        _ => edit_list(&mut playlist, &mut inbox, action)?,
    }
    Some(Ok(()))
}

/// Whether a dialog waits for the viewer, so that nothing should move on by itself.
pub(crate) fn is_asking(player: EntityRef) -> bool {
    (player.get::<Dialogs>()).is_some_and(|dialogs| !dialogs.queue.is_empty())
}
