//! The ads between the items of a feed. Each is a *card*: a player that is no item of the list.

use bevy::prelude::*;
use kinomat_engine::{
    parts::Preferences,
    playback::{Move, Playback, Playlist, Status, VideoPlayer},
};

use super::{Feed, FeedNavigation, items, stack::Stack};
use crate::ads::CardOrder;

#[derive(Component, Default, Reflect)]
#[reflect(Component)]
pub(super) struct Cards {
    /// How many have been ordered, which decides whose turn it is.
    ordered: usize,
    #[reflect(ignore)]
    order: Option<CardOrder>,
}

impl Feed {
    /// Shows an ad after `every` so many items. The `tags` are URLs or files of VAST responses,
    /// which take turns. An ad that is not ready when the viewer moves on waits for the next move.
    #[must_use]
    pub fn with_ads(self, every: usize, tags: impl IntoIterator<Item: Into<String>>) -> Self {
        Self {
            ads: (every.max(1), tags.into_iter().map(Into::into).collect()),
            ..self
        }
    }
}

/// Orders a card an item before it is due, and opens it when it is.
pub(super) fn prepare(world: &mut World, feed: Entity) -> Option<()> {
    let (every, tags) = world.get::<Feed>(feed)?.ads.clone();
    let current = world.get::<FeedNavigation>(feed)?.current?;
    let is_idle = tags.is_empty() || world.get::<Playlist>(feed)?.is_between;
    if is_idle || !world.get::<Playback>(current)?.status().has_picture() {
        return None;
    }
    let (cards, navigation) = (
        world.get::<Cards>(feed)?,
        world.get::<FeedNavigation>(feed)?,
    );
    let (seen, turn) = (navigation.items_seen, cards.ordered % tags.len());
    if let Some(card) = navigation.card {
        return close_if_spoilt(world, feed, card);
    }
    let preferences = preferences(world, feed, current)?;
    if cards.order.is_none() && seen + 1 >= every {
        let order = CardOrder::place(world, current, &preferences, &tags[turn])?;
        let mut cards = world.get_mut::<Cards>(feed)?;
        (cards.order, cards.ordered) = (Some(order), turn + 1);
    }
    let mut order = (world.get_mut::<Cards>(feed)?.order).take_if(|_| seen >= every)?;
    match order.take(world, feed, &preferences) {
        None => world.get_mut::<Cards>(feed)?.order = Some(order),
        Some(None) => world.get_mut::<FeedNavigation>(feed)?.items_seen = 0,
        Some(Some((player, ads))) => {
            let player = player.within(world.get::<VideoPlayer>(current)?).paused();
            let mut card = items::spawn(world, feed, player, true);
            let card = card.insert((ads, preferences)).id();
            world.get_mut::<Stack>(feed)?.add_card(card);
            world.get_mut::<FeedNavigation>(feed)?.card = Some(card);
        }
    }
    Some(())
}

fn close_if_spoilt(world: &mut World, feed: Entity, card: Entity) -> Option<()> {
    let status = world.get::<Playback>(card).map(Playback::status);
    if matches!(status, None | Some(Status::Ended | Status::Failed)) {
        let mut navigation = world.get_mut::<FeedNavigation>(feed)?;
        (navigation.card, navigation.items_seen) = (None, 0);
    }
    Some(())
}

/// Those of an item, unless the feed's own ask for more privacy.
fn preferences(world: &World, feed: Entity, item: Entity) -> Option<Preferences> {
    let mut preferences = world.get::<Preferences>(item)?.clone();
    preferences.do_not_track |= (world.get::<Preferences>(feed)).is_some_and(|it| it.do_not_track);
    Some(preferences)
}

/// Has a move lead to the card instead, if one is waiting.
pub(super) fn take_before(world: &mut World, feed: Entity, heading: Move) -> Option<Entity> {
    let left = world.get::<FeedNavigation>(feed)?.current?;
    let goes_on = heading.is_forward && !heading.is_jump;
    if !goes_on || world.get::<Playlist>(feed)?.current()? == heading.to {
        return None;
    }
    let mut navigation = world.get_mut::<FeedNavigation>(feed)?;
    let card = navigation.card.take()?;
    navigation.items_seen = 0;
    let mut playlist = world.get_mut::<Playlist>(feed)?;
    (playlist.heading, playlist.is_between) = (None, true);
    let preferences = preferences(world, feed, left)?;
    Some(world.get_entity_mut(card).ok()?.insert(preferences).id())
}
