//! Decides which item of a feed plays.

use bevy::prelude::*;

use super::{
    Feed, items,
    stack::{self, Stack},
};
use crate::{
    document::{Action, PlaylistMode},
    interact::{is_asking, steer_list},
    playback::{Inbox, Item, Move, Playback, Playlist, Status, events::*},
};

/// How a feed has come to the item that plays.
#[derive(Component, Default, Reflect)]
#[reflect(Component)]
pub(crate) struct Course {
    /// The player of that item.
    pub current: Option<Entity>,
    /// Whether it has ended or failed, and no other follows by itself.
    pub is_over: bool,
    is_backward: bool,
    /// Items that have failed in a row.
    misses: usize,
}

/// In the other modes, the feed moves on at the end of an item.
pub(super) fn loops_items(mode: PlaylistMode) -> bool {
    matches!(mode, PlaylistMode::Manual | PlaylistMode::RepeatOne)
}

pub(super) fn begin(
    insertion: On<Insert, Feed>,
    mut feeds: Query<(&Feed, &mut Node, &mut Playlist, &mut Course, &mut Inbox)>,
) {
    let Ok((feed, mut node, mut playlist, mut course, mut inbox)) = feeds.get_mut(insertion.entity)
    else {
        return;
    };
    node.overflow = Overflow::clip();
    (*playlist, *course) = (Playlist::of(&feed.list), default());
    if let Some((start, last)) = feed.start.zip(playlist.len().checked_sub(1)) {
        playlist.heading = None;
        playlist.jump(start.min(last));
    }
    inbox.raise(PlaylistChanged::with(None, None, playlist.len()));
}

pub(super) fn follow(world: &mut World, feed: Entity) -> Option<()> {
    go_on_by_itself(world, feed);
    arrive(world, feed);
    while let Some((item, cause)) = world.get_mut::<Inbox>(feed)?.items.pop_front() {
        let Item::Action(action) = item else {
            continue;
        };
        let name = action.name().to_owned();
        let event = match steer_list(&mut world.entity_mut(feed), &action) {
            Some(Ok(())) => Raised::action(&name, action.arguments()),
            Some(Err(message)) => ActionFailed::with(name, message),
            None => match current(world, feed).and_then(|it| world.get_mut::<Inbox>(it)) {
                Some(mut inbox) => {
                    inbox.items.push_back((Item::Action(action), cause));
                    continue;
                }
                None => ActionFailed::with(name, "there is nothing to play".into()),
            },
        };
        world.get_mut::<Inbox>(feed)?.tell_host(event);
        // The actions that follow are meant for the item that this one leads to.
        arrive(world, feed);
    }
    Some(())
}

fn current(world: &World, feed: Entity) -> Option<Entity> {
    world.get::<Course>(feed)?.current
}

/// Leaves an item that has ended, and goes past one that cannot be played.
fn go_on_by_itself(world: &mut World, feed: Entity) -> Option<()> {
    let player = world.get_entity(current(world, feed)?).ok()?;
    let status = player.get::<Playback>()?.status();
    let has_ended = status == Status::Ended && !is_asking(player);
    let mut feed = world.entity_mut(feed);
    let (mut course, mut playlist, mut inbox) =
        (feed.get_components_mut::<(&mut Course, &mut Playlist, &mut Inbox)>()).ok()?;
    if status.has_picture() {
        course.misses = 0;
    }
    let here = playlist.current().filter(|_| playlist.heading.is_none())?;
    let (to, is_forward) = match status {
        Status::Failed if course.misses + 1 >= playlist.len() => (None, true),
        Status::Failed => (
            playlist.beside(here, !course.is_backward),
            !course.is_backward,
        ),
        _ if has_ended => (playlist.after_end(), true),
        _ => {
            course.is_over = false;
            return None;
        }
    };
    course.misses += usize::from(status == Status::Failed && to.is_some());
    playlist.heading = to.map(|to| Move {
        to,
        is_forward,
        is_automatic: true,
    });
    let was_over = std::mem::replace(&mut course.is_over, to.is_none());
    if course.is_over && !was_over && playlist.next().is_none() {
        inbox.raise(PlaylistEnded::with(Some(here), None, playlist.len()));
    }
    Some(())
}

/// Makes the item that the playlist is heading for the one that plays.
fn arrive(world: &mut World, feed: Entity) -> Option<()> {
    let mut playlist = world.get_mut::<Playlist>(feed)?;
    if playlist.is_empty() {
        world.get_mut::<Course>(feed)?.current = None;
        return None;
    }
    let heading = playlist.heading?;
    let previous = playlist.arrive();
    let (count, left) = (playlist.len(), current(world, feed));
    if previous == Some(heading.to) {
        // An item that follows itself plays again.
        let again = left.filter(|_| heading.is_automatic)?;
        Action::Play.apply(world.get_entity_mut(again).ok()?);
        return Some(());
    }
    let player = stack::player_of(world, feed, heading.to, true)?;
    let mut course = world.get_mut::<Course>(feed)?;
    *course = Course {
        current: Some(player),
        is_over: false,
        is_backward: !heading.is_forward,
        misses: if heading.is_automatic {
            course.misses
        } else {
            0
        },
    };
    let stamp = left.and_then(|it| Some(world.get::<Inbox>(it)?.stamp));
    if let Some(left) = left {
        items::hand_over(world, left, player);
        items::rest(world, left);
        // An item that is passed over takes no part in the slide.
        let has_failed = (world.get::<Playback>(left)).is_some_and(|it| it.error().is_some());
        if !(has_failed && heading.is_automatic) {
            (world.get_mut::<Stack>(feed)?).slide_from(left, heading.is_forward);
        }
    }
    items::wake(world, player);
    let mut inbox = world.get_mut::<Inbox>(feed)?;
    inbox.stamp = stamp.unwrap_or_default();
    inbox.raise(PlaylistItemChanged::with(Some(heading.to), previous, count));
    // The host hears of the move between the events of the two items.
    for entity in left.into_iter().chain([feed]) {
        Inbox::publish_now(world, entity);
    }
    Some(())
}
