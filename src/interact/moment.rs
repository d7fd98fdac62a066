use std::sync::Arc;

use bevy::prelude::*;

use super::production::Running;
use crate::{
    playback::{Arrival, Playback, Ticker, Transport},
    time::MediaTime,
};

/// The frame that a project's parts follow, and how it differs from the last time they looked.
#[derive(Component, Default, Reflect)]
#[reflect(Component)]
pub(super) struct Moment {
    serial: u64,
    /// How playback came to the frame, if it is a new one.
    #[reflect(ignore)]
    pub arrival: Option<Arrival>,
    #[reflect(ignore)]
    pub time: MediaTime,
    #[reflect(ignore)]
    pub previous_time: MediaTime,
    pub is_main_video: bool,
    /// Media time and clock time since the last look.
    #[reflect(ignore)]
    pub played: MediaTime,
    #[reflect(ignore)]
    pub elapsed: MediaTime,
    #[reflect(ignore)]
    total_played: MediaTime,
    #[reflect(ignore)]
    clock: MediaTime,
    /// The clock's time at the last seek. What appears then has no transition.
    #[reflect(ignore)]
    pub sought_at: Option<MediaTime>,
}

impl Moment {
    /// For a project that has yet to see a frame. One that takes over shows no transitions.
    pub fn starting(clock: MediaTime, playback: &Playback, takes_over: bool) -> Self {
        Self {
            clock,
            total_played: playback.played,
            sought_at: takes_over.then_some(clock),
            ..default()
        }
    }

    /// Whether what was written in `scene`, or else for the main video, applies now.
    pub fn covers(&self, scene: Option<usize>, active: Option<usize>) -> bool {
        if scene.is_some() {
            scene == active
        } else {
            self.is_main_video
        }
    }

    /// All that it [covers](Self::covers).
    pub fn scopes(&self, active: Option<usize>) -> impl Iterator<Item = Option<usize>> {
        let main = self.is_main_video.then_some(None);
        main.into_iter().chain(active.map(Some))
    }
}

pub(super) fn follow(mut players: Query<(&mut Moment, &Running, &Transport, &Playback, &Ticker)>) {
    for (mut moment, running, transport, playback, ticker) in &mut players {
        let Some(shown) = transport.shown() else {
            continue;
        };
        if !playback.status.has_picture() {
            // The frame on screen may be another project's, and no time passes for this one.
            (moment.arrival, moment.played, moment.elapsed) = default();
            (moment.clock, moment.total_played) = (ticker.now, playback.played);
            continue;
        }
        if transport.interlude.is_some() {
            (moment.arrival, moment.played, moment.elapsed) = default();
            (moment.clock, moment.serial) = (ticker.now, shown.serial);
            continue;
        }
        let arrival = (shown.serial != moment.serial).then_some(shown.arrival);
        let is_seek = match arrival {
            Some(Arrival::Seek { .. }) => true,
            Some(Arrival::Start(_)) => shown.frame.number > 0,
            _ => false,
        };
        *moment = Moment {
            serial: shown.serial,
            arrival,
            time: shown.frame.start,
            previous_time: moment.time,
            is_main_video: Arc::ptr_eq(&shown.media, &running.0.main),
            played: playback.played - moment.total_played,
            elapsed: ticker.now - moment.clock,
            total_played: playback.played,
            clock: ticker.now,
            sought_at: is_seek.then_some(ticker.now).or(moment.sought_at),
        };
    }
}
