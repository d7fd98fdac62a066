//! The life of an item's player: it is opened ahead, woken to play, and laid to rest again.

use bevy::{input_focus::InputFocus, prelude::*};
use kinomat_engine::{
    input::KeyBindings,
    parts::InteractionDisabled,
    playback::{
        Frozen, Inbox, Item, ListedIn, Playback, PlayerClock, PlayerQuery, Playlist, SoundOutput,
        Status, Suspended, VideoPlayer,
    },
};
use kinomat_format::document::Action;

use super::{FeedItem, FeedNavigation, navigation::loops_items};
use crate::render::LastClicked;

/// It plays when it is woken.
#[derive(Component, Reflect)]
#[reflect(Component)]
pub(super) struct PlaysOnWaking;

/// One that is not current loads as far as its first frame, and waits there.
pub(super) fn open(world: &mut World, feed: Entity, item: FeedItem) -> Option<Entity> {
    let playlist = world.get::<Playlist>(feed)?;
    let mut settings = playlist.item(item.index).1.clone();
    settings.looping = loops_items(playlist.mode());
    if world.get::<FeedNavigation>(feed)?.current.is_some() {
        // It is handed those of the item before it.
        (settings.volume, settings.muted, settings.rate) = default();
    }
    let is_held_back = !item.is_current && !std::mem::replace(&mut settings.paused, true);
    // Last, so that the host's observers find all the rest.
    Some(spawn(world, feed, settings, is_held_back).insert(item).id())
}

/// One that `is_held_back` has been told to begin paused, and plays when it is woken.
pub(super) fn spawn(
    world: &mut World,
    feed: Entity,
    settings: VideoPlayer,
    is_held_back: bool,
) -> EntityWorldMut<'_> {
    let node = Node {
        position_type: PositionType::Absolute,
        width: percent(100),
        height: percent(100),
        ..default()
    };
    // Below any children of the host's.
    let place = (ChildOf(feed), ListedIn(feed), node, ZIndex(-1));
    let keys = KeyBindings::none().for_feed();
    let mut player = world.spawn((settings, place, keys, Suspended, InteractionDisabled));
    if is_held_back {
        player.insert(PlaysOnWaking);
    }
    player
}

pub(super) fn wake(world: &mut World, player: Entity) -> Option<()> {
    let mut player = world.get_entity_mut(player).ok()?;
    let plays = player.take::<PlaysOnWaking>().is_some();
    player.remove::<(Suspended, Frozen)>();
    let (mut player_clock, mut inbox, playback) =
        (player.get_components_mut::<(&mut PlayerClock, &mut Inbox, &Playback)>()).ok()?;
    // The time for which it lay still does not count.
    let before = std::mem::take(&mut *player_clock);
    player_clock.now = before.now;
    if plays && playback.status() != Status::Failed {
        // First, so that a project which pauses as it begins has the last word.
        (inbox.items).push_front((Item::Action(Action::Play), default()));
    }
    Some(())
}

pub(super) fn rest(world: &mut World, player: Entity) -> Option<()> {
    let mut player = world.get_entity_mut(player).ok()?;
    player.get_mut::<SoundOutput>()?.stop_effects();
    // A project that has paused to ask something must not be let past its question.
    if player.get::<Playback>()?.status() != Status::Paused {
        player.insert(PlaysOnWaking);
    }
    if let Ok(mut playing) = player.get_components_mut::<PlayerQuery>() {
        playing.pause();
    }
    player.insert(Suspended);
    Some(())
}

/// Stops the clock of a player that waits, as soon as it has a picture to show.
pub(super) fn keep_still(player: &mut EntityWorldMut) -> Option<()> {
    if player.contains::<Frozen>() || !player.get::<Playback>()?.status().has_picture() {
        return None;
    }
    // It may have been left before it had loaded.
    player.get_components_mut::<PlayerQuery>().ok()?.pause();
    player.insert(Frozen);
    Some(())
}

/// What the viewer has set runs on from item to item, and so does where their keys go.
pub(super) fn hand_over(world: &mut World, from: Entity, to: Entity) -> Option<()> {
    if let Some(mut focus) = world.get_resource_mut::<InputFocus>()
        && focus.get() == Some(from)
    {
        *focus = InputFocus::from_entity(to);
    }
    if let Some(mut clicked) = world.get_resource_mut::<LastClicked>()
        && clicked.0 == from
    {
        clicked.0 = to;
    }
    let before = world.get::<Playback>(from)?;
    let (volume, muted, rate) = (before.volume, before.muted, before.rate);
    let modes = before.modes.clone();
    let mut player = world.get_entity_mut(to).ok()?;
    let mut playback = player.get_mut::<Playback>()?;
    (playback.volume, playback.muted, playback.modes) = (volume, muted, modes);
    if playback.rate != rate {
        Action::SetRate(rate).apply(player);
    }
    Some(())
}
