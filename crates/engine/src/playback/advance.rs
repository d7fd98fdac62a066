//! Moves each player up to its clock.

use bevy_ecs::prelude::*;
use kinomat_format::time::MediaTime;

use super::{
    events::FrameShown,
    inbox::{Cause, Inbox, Item},
    state::Status,
    transport::{PlayerQuery, PlayerQueryItem},
};

/// Keeps a player on its frame and its clock still, while that frame is drawn again.
#[derive(Component)]
pub struct Frozen;

impl PlayerQueryItem<'_, '_> {
    /// What holds a scene at its end may have changed since the last update.
    pub(crate) fn ask_again_at_boundary(&mut self) {
        let transport = &self.transport;
        if transport.boundary.is_reached
            && transport.jump.is_none()
            && self.playback.status == Status::Playing
        {
            self.inbox.push(Item::Boundary);
        }
    }

    /// Returns whether the rules must run before this player can step again in this update.
    pub(crate) fn step_and_look_ahead(&mut self) -> bool {
        self.inbox.cause = Cause::default();
        let serial = self.transport.shown().map(|shown| shown.serial);
        let stepped = self.step();
        if stepped && serial != self.transport.shown().map(|shown| shown.serial) {
            return self.is_due() && !self.is_stepped();
        }
        stepped || asks_about_boundary(&self.inbox)
    }

    /// Ends an update's stepping: sets the position within the frame, and announces a new picture.
    pub(crate) fn finish_stepping(&mut self) {
        self.update_position();
        self.state_demand();
        if self.transport.decoder_clock().is_some() {
            self.set_buffering(self.transport.decoders.video.is_starved());
        }
        if std::mem::take(&mut self.transport.output.is_fresh) {
            self.playback.frames_shown += 1;
            self.inbox.raise(FrameShown::with());
        }
    }

    /// Starts a clock mapping if playback is wanted, and picture and sound are at hand.
    fn start(&mut self) {
        /// Time for the schedule to reach the audio thread.
        const MARGIN: MediaTime = MediaTime::from_millis(5);

        let transport = &self.transport;
        let is_held =
            transport.jump.is_some() || transport.boundary.is_reached || transport.is_waiting();
        if transport.mapping.is_some() || is_held {
            return;
        }
        let position = self.playback.position;
        let has_sound = self.cue_sound(position);
        let video = &mut self.transport.decoders.video;
        // A decoder with a clock of its own has no next frame until it is told to play.
        let has_picture =
            !self.playback.buffering || video.position().is_some() || video.peek().is_some();
        let latency = if self.is_stepped() {
            Some(MediaTime::ZERO)
        } else {
            self.sound_output.latency().map(|latency| latency + MARGIN)
        };
        if let Some(latency) = latency
            && self.playback.status == Status::Playing
            && has_sound
            && has_picture
            && self.is_cushioned()
        {
            self.transport.tracking.stall = None;
            let after_silence = position > MediaTime::ZERO;
            self.transport.mapping =
                Some(self.mapping_from(self.player_clock.now + latency, position, after_silence));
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

pub fn settle(mut players: Query<PlayerQuery>) {
    for mut player in &mut players {
        match player.playback.status {
            Status::Playing => {}
            Status::Paused | Status::Ended => player.halt(),
            _ => continue,
        }
        player.start();
        player.prefetch();
        player.announce_cut();
    }
    for mut player in &mut players {
        let transport = &mut *player.transport;
        let is_running = transport.jump.is_none() && !transport.boundary.is_reached;
        let mapping = transport.mapping.as_ref().filter(|_| is_running);
        transport.decoders.video.set_rate(mapping.map(|it| it.rate));
    }
}
