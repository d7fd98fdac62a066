//! Moves each player up to its clock.

use bevy::prelude::*;

use super::{
    Cause, Deck, DeckItem, FollowFrame, Inbox, Item, RunRules, Status, events::FrameShown,
};
use crate::time::MediaTime;

/// Keeps a player on its frame and its clock still, while that frame is drawn again.
#[derive(Component)]
pub(crate) struct Halted;

pub(super) fn follow_frame(world: &mut World) {
    world.run_schedule(FollowFrame);
}

pub(super) fn run_rules(world: &mut World) {
    world.run_schedule(RunRules);
}

/// Steps through every frame and boundary that is due, and lets the rules see each but the last,
/// which is left to the `Timeline` and `React` sets.
pub(super) fn catch_up(
    world: &mut World,
    players: &mut QueryState<(Entity, Deck), Without<Halted>>,
) {
    /// Rules can make boundaries and jumps follow each other without any time passing.
    const MOST_ROUNDS: usize = 4096;

    let mut behind: Vec<Entity> = players.iter(world).map(|(player, _)| player).collect();
    for &player in &behind {
        if let Ok((_, mut deck)) = players.get_mut(world, player) {
            deck.ask_again_at_boundary();
        }
    }
    for _ in 0..MOST_ROUNDS {
        behind.retain(|&player| {
            players
                .get_mut(world, player)
                .is_ok_and(|(_, mut deck)| deck.step_and_look_ahead())
        });
        if behind.is_empty() {
            break;
        }
        world.run_schedule(FollowFrame);
        world.run_schedule(RunRules);
    }
    for (_, mut deck) in players.iter_mut(world) {
        deck.update_position();
        deck.state_demand();
        if std::mem::take(&mut deck.transport.is_fresh) {
            deck.playback.frames_shown += 1;
            deck.inbox.raise(FrameShown::with());
        }
    }
}

impl DeckItem<'_, '_> {
    /// What holds a scene at its end may have changed since the last update.
    fn ask_again_at_boundary(&mut self) {
        let transport = &self.transport;
        if transport.at_boundary
            && transport.jump.is_none()
            && self.playback.status == Status::Playing
        {
            self.inbox.push(Item::Boundary);
        }
    }

    /// Returns whether the rules must run before this player can step again in this update.
    fn step_and_look_ahead(&mut self) -> bool {
        self.inbox.cause = Cause::default();
        let serial = self.transport.shown().map(|shown| shown.serial);
        let stepped = self.step();
        if stepped && serial != self.transport.shown().map(|shown| shown.serial) {
            return self.is_due() && !self.is_stepped();
        }
        stepped || asks_about_boundary(&self.inbox)
    }

    /// Starts a leg if playback is wanted, and picture and sound are at hand.
    fn start(&mut self) {
        /// For the order to reach the audio thread.
        const MARGIN: MediaTime = MediaTime::from_millis(5);

        let transport = &self.transport;
        let is_held = transport.jump.is_some() || transport.at_boundary || transport.is_waiting();
        if transport.leg.is_some() || is_held {
            return;
        }
        let position = self.playback.position;
        let has_sound = self.cue_sound(position);
        let has_picture = !self.playback.buffering || self.transport.reel.video.peek().is_some();
        let latency = if self.is_stepped() {
            Some(MediaTime::ZERO)
        } else {
            self.speaker.latency().map(|latency| latency + MARGIN)
        };
        if let Some(latency) = latency
            && self.playback.status == Status::Playing
            && has_sound
            && has_picture
            && self.is_cushioned()
        {
            self.transport.tracking.stall = None;
            let after_silence = position > MediaTime::ZERO;
            self.transport.leg =
                Some(self.leg_from(self.ticker.now + latency, position, after_silence));
            self.set_buffering(false);
        }
    }
}

fn asks_about_boundary(inbox: &Inbox) -> bool {
    inbox
        .items
        .iter()
        .any(|(item, _)| matches!(item, Item::Boundary))
}

pub(super) fn settle(mut players: Query<Deck>) {
    for mut deck in &mut players {
        match deck.playback.status {
            Status::Playing => {}
            Status::Paused | Status::Ended => deck.halt(),
            _ => continue,
        }
        deck.start();
        deck.prefetch();
    }
}
