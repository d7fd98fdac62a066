//! Keeps the players of a feed open around the current one, and slides them into place.

use bevy::{prelude::*, window::RequestRedraw};
use kinomat_engine::{
    parts::{InteractionDisabled, Preferences},
    playback::{Playback, Playlist},
};

use super::{Feed, FeedItem, FeedNavigation, Gestures, items, navigation::loops_items};

/// How quickly a slide comes to rest. It is all but over after a quarter of a second.
const DECAY_RATE: f32 = 16.0;
/// In heights of the feed.
const AT_REST: f32 = 0.002;
/// An app that has slept must not skip the slide that woke it.
const LONGEST_STEP: f32 = 0.05;

#[derive(Component, Default, Reflect)]
#[reflect(Component)]
pub(super) struct Stack {
    /// By the ids of their items, which stay the same while others come and go.
    players: Vec<(u64, Entity)>,
    /// How far below its place the current item is, in heights of the feed.
    pub shift: f32,
    /// The player that is sliding out. After a jump it is no neighbour.
    leaving: Option<Entity>,
    loops: Option<bool>,
}

impl Stack {
    /// Keeps the picture where it is, now that another item is current.
    pub fn slide_from(&mut self, leaving: Entity, is_forward: bool) {
        self.shift = (self.shift + if is_forward { 1.0 } else { -1.0 }).clamp(-1.0, 1.0);
        self.leaving = Some(leaving);
    }

    #[cfg(feature = "ads")]
    pub fn add_card(&mut self, card: Entity) {
        /// No item has this id.
        const CARD: u64 = u64::MAX;

        self.players.push((CARD, card));
    }

    fn settle(&mut self, seconds: f32) {
        (self.shift).smooth_nudge(&0.0, DECAY_RATE, seconds);
        if self.shift.abs() < AT_REST {
            (self.shift, self.leaving) = (0.0, None);
        }
    }
}

/// Closes the players of a feed that is replaced or removed.
pub(super) fn clear(
    discard: On<Discard, Feed>,
    mut stacks: Query<&mut Stack>,
    mut commands: Commands,
) {
    if let Ok(mut stack) = stacks.get_mut(discard.entity) {
        for (_, player) in std::mem::take(&mut *stack).players {
            commands.entity(player).try_despawn();
        }
    }
}

/// The player of an item, which is opened if it has none.
pub(super) fn player_of(
    world: &mut World,
    feed: Entity,
    index: usize,
    is_current: bool,
) -> Option<Entity> {
    let (id, _) = world.get::<Playlist>(feed)?.item(index);
    let item = FeedItem { index, is_current };
    let mut open = world.get::<Stack>(feed)?.players.iter();
    if let Some(&(_, player)) = open.find(|it| it.0 == id && world.entities().contains(it.1)) {
        world.get_mut::<FeedItem>(player)?.set_if_neq(item);
        return Some(player);
    }
    let player = items::open(world, feed, item)?;
    world.get_mut::<Stack>(feed)?.players.push((id, player));
    Some(player)
}

pub(super) fn arrange(world: &mut World, feed: Entity) -> Option<()> {
    let current = world.get::<FeedNavigation>(feed)?.current;
    let is_held = world.get::<Gestures>(feed)?.is_swiping();
    let is_instant = [Some(feed), current]
        .into_iter()
        .flatten()
        .any(|entity| (world.get::<Preferences>(entity)).is_some_and(|it| it.reduced_motion));
    let step = (world.get_resource::<Time<Real>>())
        .filter(|_| !is_instant)
        .map_or(f32::MAX, |time| time.delta_secs().min(LONGEST_STEP));
    let mut stack = world.get_mut::<Stack>(feed)?;
    match is_held {
        true => stack.leaving = None,
        false => stack.settle(step),
    }
    let shift = stack.shift;
    if shift != 0.0 {
        world.write_message(RequestRedraw);
    }

    let places = places(world, feed).unwrap_or_default();
    let is_deaf = is_held || world.entity(feed).contains::<InteractionDisabled>();
    let loops = loops_items(world.get::<Playlist>(feed)?.mode());
    let mut stack = world.get_mut::<Stack>(feed)?;
    let has_new_mode = stack.loops.replace(loops) != Some(loops);
    let is_placed = |player| places.iter().any(|&(placed, _)| placed == player);
    for (_, player) in Vec::from_iter(stack.players.extract_if(.., |it| !is_placed(it.1))) {
        world.try_despawn(player).ok();
    }
    for (player, place) in places {
        let Ok(mut player) = world.get_entity_mut(player) else {
            continue;
        };
        let top = percent((place + shift) * 100.0);
        (player
            .get_mut::<Node>()?
            .map_unchanged(|node| &mut node.top))
        .set_if_neq(top);
        if has_new_mode {
            player.get_mut::<Playback>()?.looping = loops;
        }
        let is_current = Some(player.id()) == current;
        if !is_current {
            if let Some(item) = player.get_mut::<FeedItem>() {
                item.map_unchanged(|it| &mut it.is_current)
                    .set_if_neq(false);
            }
            items::keep_still(&mut player);
        }
        match is_current && !is_deaf {
            true => player.remove::<InteractionDisabled>(),
            false => player.insert_if_new(InteractionDisabled),
        };
    }
    Some(())
}

/// The players that are to be open, and how many heights below the current one each lies.
fn places(world: &mut World, feed: Entity) -> Option<Vec<(Entity, f32)>> {
    let (playlist, navigation) = (
        world.get::<Playlist>(feed)?,
        world.get::<FeedNavigation>(feed)?,
    );
    let (index, is_on_card, card) = (playlist.current()?, playlist.is_between, navigation.card);
    let beside = |is_forward| playlist.beside(index, is_forward).filter(|&it| it != index);
    let (above, below) = (is_on_card.then_some(index).or(beside(false)), beside(true));
    let current = match is_on_card {
        true => navigation.current?,
        false => player_of(world, feed, index, true)?,
    };
    let mut places = vec![(current, 0.0)];
    let stack = world.get::<Stack>(feed)?;
    // In a ring of two items, the one neighbour goes to the side that shows.
    let showing = if stack.shift > 0.0 { -1.0 } else { 1.0 };
    let leaving = stack.leaving.filter(|&it| it != current);
    places.extend(leaving.map(|player| (player, showing)));
    for side in [showing, -showing] {
        let neighbour = if side > 0.0 { below } else { above };
        let item = neighbour.and_then(|index| player_of(world, feed, index, false));
        // A card with no item beyond it keeps out of sight.
        let is_taken = leaving.is_some() && side == showing || item.is_none();
        let mut distance = if is_taken { 2.0 } else { 1.0 };
        for player in card.filter(|_| side > 0.0).into_iter().chain(item) {
            if places.iter().all(|&(placed, _)| placed != player) {
                places.push((player, side * distance));
                distance += 1.0;
            }
        }
    }
    Some(places)
}
