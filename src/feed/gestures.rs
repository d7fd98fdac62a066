//! Turns swipes and the wheel into moves of a feed.

use std::time::Duration;

use bevy::{
    input::mouse::MouseScrollUnit,
    picking::{
        hover::HoverMap,
        pointer::{PointerAction, PointerId, PointerInput},
    },
    prelude::*,
};
use kinomat_engine::{parts::InteractionDisabled, playback::Playlist};
use kinomat_format::document::Action;

use super::{FeedNavigation, Stack};
use crate::render::PictureArea;

/// How far a press may wander and still be a click, in logical pixels.
const SLOP: f32 = 12.0;
/// How far a swipe must go, in heights of the feed, and how far one that is over this quickly.
const SWIPE: f32 = 0.2;
const FLICK: (f32, Duration) = (0.05, Duration::from_millis(300));
/// How much of a swipe the picture follows where there is nothing to go to.
const GIVE: f32 = 0.25;
/// What a touchpad must scroll for a move, in logical pixels.
const NOTCH: f32 = 50.0;
/// The silence that ends one stroke on a touchpad, with all its coasting.
const STROKE_GAP: Duration = Duration::from_millis(150);

#[derive(Component, Default, Reflect)]
#[reflect(Component)]
pub(super) struct Gestures {
    grip: Option<Grip>,
    stroke: Stroke,
}

/// A finger or a button that is down.
#[derive(Reflect)]
struct Grip {
    pointer: PointerId,
    start: Vec2,
    since: Duration,
    /// Once it has become a swipe, the shift that the stack had then.
    shift: Option<f32>,
}

#[derive(Default, Reflect)]
struct Stroke {
    pixels: f32,
    last: Duration,
    is_spent: bool,
}

impl Gestures {
    pub fn is_swiping(&self) -> bool {
        self.grip.as_ref().is_some_and(|grip| grip.shift.is_some())
    }
}

impl Stroke {
    /// Returns whether this much more scrolling makes a move.
    fn scroll(&mut self, unit: MouseScrollUnit, amount: f32, now: Duration) -> bool {
        let pixels = match unit {
            MouseScrollUnit::Line if amount.abs() >= 1.0 && amount.fract() == 0.0 => return true,
            MouseScrollUnit::Line => amount * NOTCH,
            MouseScrollUnit::Pixel => amount,
        };
        if now - self.last > STROKE_GAP || pixels * self.pixels < 0.0 {
            *self = default();
        }
        (self.pixels, self.last) = (self.pixels + pixels, now);
        self.pixels.abs() >= NOTCH && !std::mem::replace(&mut self.is_spent, true)
    }
}

/// What the pointer has done to one feed in this update.
struct Reader<'a> {
    gestures: &'a mut Gestures,
    stack: &'a mut Stack,
    playlist: &'a Playlist,
    height: f32,
    now: Duration,
    has_swiped: bool,
    /// Upwards, which is towards the next item, if it is negative.
    push: Option<f32>,
}

impl Reader<'_> {
    fn take(&mut self, input: &PointerInput, is_over: bool) {
        let (pointer, at) = (input.pointer_id, input.location.position);
        let grip = &mut self.gestures.grip;
        let is_gripping = grip.as_ref().is_some_and(|grip| grip.pointer == pointer);
        match input.action {
            PointerAction::Press(PointerButton::Primary) if grip.is_none() || is_gripping => {
                *grip = is_over.then_some(Grip {
                    pointer,
                    start: at,
                    since: self.now,
                    shift: None,
                });
            }
            PointerAction::Move { .. } if is_gripping => drop(self.drag(at)),
            PointerAction::Release(PointerButton::Primary) if is_gripping => self.release(at),
            PointerAction::Cancel if is_gripping => *grip = None,
            PointerAction::Scroll { unit, x, y, .. } if is_over && y.abs() > x.abs() => {
                let moves = self.gestures.stroke.scroll(unit, y, self.now);
                self.push = moves.then_some(y).or(self.push);
            }
            _ => {}
        }
    }

    /// Returns how far a swipe has gone, in heights of the feed.
    fn drag(&mut self, at: Vec2) -> Option<f32> {
        let grip = self.gestures.grip.as_mut()?;
        let moved = at - grip.start;
        if grip.shift.is_none() && moved.y.abs() <= moved.x.abs().max(SLOP) {
            return None;
        }
        let distance = moved.y / self.height;
        let shift = *grip.shift.get_or_insert(self.stack.shift) + distance;
        let give = if self.can_go(shift) { 1.0 } else { GIVE };
        self.stack.shift = shift.clamp(-1.0, 1.0) * give;
        self.has_swiped = true;
        Some(distance)
    }

    fn release(&mut self, at: Vec2) {
        if let Some((distance, grip)) = self.drag(at).zip(self.gestures.grip.take()) {
            let is_flick = self.now - grip.since <= FLICK.1;
            let is_enough = distance.abs() >= if is_flick { FLICK.0 } else { SWIPE };
            self.push = is_enough.then_some(distance).or(self.push);
        }
    }

    fn can_go(&self, push: f32) -> bool {
        match push < 0.0 {
            true => self.playlist.next().is_some(),
            false => self.playlist.previous().is_some(),
        }
    }
}

pub(super) fn read(
    mut inputs: MessageReader<PointerInput>,
    hovered: Res<HoverMap>,
    time: Res<Time<Real>>,
    mut feeds: Query<(
        Entity,
        &FeedNavigation,
        &Playlist,
        &mut Gestures,
        &mut Stack,
    )>,
    deaf: Query<(), With<InteractionDisabled>>,
    items: Query<(&ChildOf, &PictureArea)>,
    mut commands: Commands,
) {
    let inputs: Vec<_> = inputs.read().collect();
    for (feed, navigation, playlist, mut gestures, mut stack) in &mut feeds {
        let Some(player) = navigation.current.filter(|_| !deaf.contains(feed)) else {
            gestures.grip = None;
            continue;
        };
        let height = (items.get(player)).map_or(0.0, |(_, area)| area.screen_rect().height());
        let mut reader = Reader {
            gestures: &mut gestures,
            stack: &mut stack,
            playlist,
            height: height.max(1.0),
            now: time.elapsed(),
            has_swiped: false,
            push: None,
        };
        // What the host or the controls lay over an item keeps the pointer, as it does from a
        // player.
        let is_ours = |&hit: &Entity| hit == feed || items.get(hit).is_ok_and(|it| it.0.0 == feed);
        for input in &inputs {
            let hits = hovered.get(&input.pointer_id);
            reader.take(input, hits.is_some_and(|hits| hits.keys().any(is_ours)));
        }
        let mut player = commands.entity(player);
        if reader.has_swiped {
            // The picture moves with the finger, so the project would take it for a click.
            player.try_insert(InteractionDisabled);
        }
        // Through the item, whose restrictions and rules have their say.
        match reader.push.filter(|&push| reader.can_go(push)) {
            Some(..0.0) => drop(player.queue_silenced(Action::PlaylistNext.by_viewer())),
            Some(_) => drop(player.queue_silenced(Action::PlaylistPrevious.by_viewer())),
            None => {}
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stroke_on_a_touchpad_is_one_move_however_long_it_coasts() {
        let mut stroke = Stroke::default();
        let mut moves = |start: u64, pixels: f32| {
            let times = (0..60).map(|step| Duration::from_millis(start + step * 16));
            (times.filter(|&now| stroke.scroll(MouseScrollUnit::Pixel, pixels, now))).count()
        };
        assert_eq!(moves(0, -30.0), 1);
        assert_eq!(moves(2000, -30.0), 1);
        assert_eq!(moves(4000, -0.5), 0);
    }
}
