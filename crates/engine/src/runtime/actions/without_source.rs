//! Actions that reach a player which has no picture, or a feed.

use bevy_ecs::prelude::*;
use bevy_utils::default;
use kinomat_format::document::Action;

use super::carry_out::{ActionError, ActionTarget};
use crate::{
    parts::HostRestrictions,
    playback::{
        Cause, Inbox, Item, Origin, PendingEvent, Playback, Playlist, Status, VideoPlayer,
        events::{ActionFailed, Party, Restricted},
    },
    runtime::sources::Loader,
    script::{RunError, ScriptContext},
};

/// Carries out the actions that need no picture. The others wait, if a source is on its way.
pub fn wait_for_source(world: &mut World, player: Entity) -> Option<()> {
    let items = &mut world.get_mut::<Inbox>(player)?.into_inner().items;
    let load = items
        .iter()
        .rposition(|(item, _)| matches!(item, Item::Action(Action::Load(_))));
    if let Some((Item::Action(Action::Load(source)), _)) =
        load.and_then(|index| items.drain(..=index).next_back())
    {
        load_next(&mut world.entity_mut(player), source);
        return Some(());
    }
    let mut items = std::mem::take(items);
    let has_begun = world.get::<Playlist>(player)?.has_begun();
    items.retain(|(item, cause)| match item {
        Item::Action(action) if has_begun => {
            try_without_source(world, player, action, *cause).is_none()
        }
        _ => expects_source(world.entity(player)),
    });
    let mut inbox = world.get_mut::<Inbox>(player)?;
    inbox.cause = default();
    items.append(&mut inbox.items);
    inbox.items = items;
    Some(())
}

fn expects_source(player: EntityRef) -> bool {
    player.get::<Playback>().map(Playback::status) == Some(Status::Loading)
        || player
            .get::<Playlist>()
            .is_some_and(|it| it.heading.is_some())
        || player
            .get::<Loader>()
            .is_some_and(|it| it.pending_reopen.is_some())
}

/// Returns `None` if the action is to wait.
fn try_without_source(
    world: &mut World,
    player: Entity,
    action: &Action,
    cause: Cause,
) -> Option<()> {
    world.get_mut::<Inbox>(player)?.cause = cause;
    let (name, may_wait) = (
        action.name().to_owned(),
        expects_source(world.entity(player)),
    );
    if may_wait
        && matches!(
            action,
            Action::Reload | Action::Replace(_) | Action::SelectSource(_)
        )
    {
        return None;
    }
    let restrictions = world
        .get::<HostRestrictions>(player)
        .filter(|_| cause.origin != Origin::Host);
    let event = match restrictions.is_some_and(|it| it.0.blocks(action)) {
        true => Restricted::with(name, Party::Host),
        false => match carry_out_without_project(world, player, action) {
            Ok(()) => {
                super::note_request(world, player, action, cause.origin);
                PendingEvent::action(&name, action.arguments())
            }
            Err(ActionError::Unavailable) if may_wait => return None,
            Err(error) => ActionFailed::with(name, RunError::from(error).diagnostic.message),
        },
    };
    world.get_mut::<Inbox>(player)?.tell_host(event);
    Some(())
}

fn carry_out_without_project(
    world: &mut World,
    entity: Entity,
    action: &Action,
) -> Result<(), ActionError> {
    ActionTarget {
        world,
        entity,
        loaded: None,
    }
    .carry_out(action, &ScriptContext::default())
}

/// Carries out an action on an entity that has a playlist and no player, such as a feed. Returns
/// `None` if the action is not about the list.
pub fn carry_out_on_list(
    world: &mut World,
    list: Entity,
    action: &Action,
) -> Option<Result<(), String>> {
    match carry_out_without_project(world, list, action) {
        Ok(()) => Some(Ok(())),
        Err(ActionError::Failed(error)) => Some(Err(error.diagnostic.message)),
        Err(ActionError::Unavailable) => None,
    }
}

/// Whether what is left in the inbox is meant for an item that has yet to be opened.
pub fn is_leaving(player: EntityRef) -> bool {
    player
        .get::<Playlist>()
        .is_some_and(|it| it.heading.is_some() || it.is_empty())
}

pub fn load_next(player: &mut EntityWorldMut, source: String) {
    let current = player.get::<VideoPlayer>();
    if let Some(next) = current.map(|current| VideoPlayer::new(source).within(current)) {
        player.insert(next);
    }
}
