//! Decides which item of a feed plays.

use bevy::prelude::*;
use kinomat_engine::{
    parts::Dialogs,
    playback::{Inbox, Item, Move, PendingEvent, Playback, Playlist, Status},
    runtime::{carry_out_on_list, publish_now},
};
use kinomat_format::document::{Action, PlaylistMode};

use super::{
    Feed, items,
    stack::{self, Stack},
};
use crate::events::*;

/// How a feed has come to the item that plays.
#[derive(Component, Default, Reflect)]
#[reflect(Component)]
pub(crate) struct FeedNavigation {
    /// The player of that item.
    pub current: Option<Entity>,
    /// Whether it has ended or failed, and no other follows by itself.
    pub is_over: bool,
    is_backward: bool,
    /// Items that have failed in a row.
    misses: usize,
    /// The player of an ad that comes before the next item.
    pub(super) card: Option<Entity>,
    /// How many items the viewer has gone on to since the last ad.
    pub(super) items_seen: usize,
}

/// In the other modes, the feed moves on at the end of an item.
pub(super) fn loops_items(mode: PlaylistMode) -> bool {
    matches!(mode, PlaylistMode::Manual | PlaylistMode::RepeatOne)
}

pub(super) fn begin(
    insertion: On<Insert, Feed>,
    mut feeds: Query<(
        &Feed,
        &mut Node,
        &mut Playlist,
        &mut FeedNavigation,
        &mut Inbox,
    )>,
) {
    let Ok((feed, mut node, mut playlist, mut navigation, mut inbox)) =
        feeds.get_mut(insertion.entity)
    else {
        return;
    };
    node.overflow = Overflow::clip();
    (*playlist, *navigation) = (Playlist::of(&feed.list), default());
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
        let event = match carry_out_on_list(world, feed, &action) {
            Some(Ok(())) => PendingEvent::action(&name, action.arguments()),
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
    world.get::<FeedNavigation>(feed)?.current
}

/// Leaves an item that has ended, and goes past one that cannot be played.
fn go_on_by_itself(world: &mut World, feed: Entity) -> Option<()> {
    let player = world.get_entity(current(world, feed)?).ok()?;
    let status = player.get::<Playback>()?.status();
    let has_ended = status == Status::Ended && !player.get().is_some_and(Dialogs::is_open);
    let mut feed = world.entity_mut(feed);
    let (mut navigation, mut playlist, mut inbox) =
        (feed.get_components_mut::<(&mut FeedNavigation, &mut Playlist, &mut Inbox)>()).ok()?;
    if status.has_picture() {
        navigation.misses = 0;
    }
    let here = playlist.current().filter(|_| playlist.heading.is_none())?;
    let (to, is_forward) = match status {
        Status::Ended | Status::Failed if playlist.is_between => (playlist.next(), true),
        Status::Failed if navigation.misses + 1 >= playlist.len() => (None, true),
        Status::Failed => (
            playlist.beside(here, !navigation.is_backward),
            !navigation.is_backward,
        ),
        _ if has_ended => (playlist.after_end(), true),
        _ => {
            navigation.is_over = false;
            return None;
        }
    };
    navigation.misses += usize::from(status == Status::Failed && to.is_some());
    playlist.heading = to.map(|to| Move {
        is_forward,
        is_automatic: true,
        ..Move::to(to)
    });
    let was_over = std::mem::replace(&mut navigation.is_over, to.is_none());
    if navigation.is_over && !was_over && playlist.next().is_none() {
        inbox.raise(PlaylistEnded::with(Some(here), None, playlist.len()));
    }
    Some(())
}

/// Makes the item that the playlist is heading for the one that plays.
fn arrive(world: &mut World, feed: Entity) -> Option<()> {
    let playlist = world.get::<Playlist>(feed)?;
    if playlist.is_empty() {
        world.get_mut::<FeedNavigation>(feed)?.current = None;
        return None;
    }
    let (heading, leaves_card) = (playlist.heading?, playlist.is_between);
    let left = current(world, feed);
    #[cfg(feature = "ads")]
    if let Some(card) = left.filter(|_| leaves_card) {
        crate::ads::dismiss_card(world, card);
    } else if let Some(card) = super::cards::take_before(world, feed, heading) {
        return switch_to(world, feed, card, heading);
    }
    let mut playlist = world.get_mut::<Playlist>(feed)?;
    let (previous, count) = (playlist.arrive(), playlist.len());
    if previous == Some(heading.to) && !leaves_card {
        // An item that follows itself plays again.
        let again = left.filter(|_| heading.is_automatic)?;
        Action::Play.apply(world.get_entity_mut(again).ok()?);
        return Some(());
    }
    let player = stack::player_of(world, feed, heading.to, true)?;
    world.get_mut::<FeedNavigation>(feed)?.items_seen += usize::from(heading.is_forward);
    switch_to(world, feed, player, heading);
    let event = PlaylistItemChanged::with(Some(heading.to), previous, count);
    world.get_mut::<Inbox>(feed)?.raise(event);
    publish_now(world, feed);
    Some(())
}

/// Lays the current player to rest, and wakes another in its place.
fn switch_to(world: &mut World, feed: Entity, player: Entity, heading: Move) -> Option<()> {
    let mut navigation = world.get_mut::<FeedNavigation>(feed)?;
    let left = navigation.current.replace(player);
    (navigation.is_over, navigation.is_backward) = (false, !heading.is_forward);
    if !heading.is_automatic {
        navigation.misses = 0;
    }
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
    world.get_mut::<Inbox>(feed)?.stamp = stamp.unwrap_or_default();
    // The host hears of the move between the events of the two players.
    left.into_iter().for_each(|left| publish_now(world, left));
    Some(())
}
