//! Notes the frame on screen once, for all the systems that follow it.

use std::sync::Arc;

use bevy_ecs::prelude::*;
use bevy_reflect::prelude::*;
use bevy_utils::default;
use kinomat_format::time::MediaTime;

use super::project::RunningProject;
use crate::playback::{Arrival, Playback, PlayerClock, Transport};

/// The frame that a project's parts follow, and how it differs from the last time they looked.
#[derive(Component, Default, Reflect)]
#[reflect(Component)]
pub struct CurrentFrame {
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

impl CurrentFrame {
    /// For a project that has yet to see a frame. One that takes over shows no transitions.
    pub fn starting(clock: MediaTime, playback: &Playback, takes_over: bool) -> Self {
        Self {
            clock,
            total_played: playback.played,
            sought_at: takes_over.then_some(clock),
            ..default()
        }
    }

    /// Whether the project has been shown a frame yet.
    pub fn is_known(&self) -> bool {
        self.serial > 0
    }

    /// Whether what was written in `scene`, or else for the main video, applies now.
    pub fn covers(&self, scene: Option<usize>, active: Option<usize>) -> bool {
        if scene.is_some() {
            scene == active
        } else {
            self.is_main_video
        }
    }

    /// Every scope that the frame [is covered by](Self::covers).
    pub fn scopes(&self, active: Option<usize>) -> impl Iterator<Item = Option<usize>> {
        let main = self.is_main_video.then_some(None);
        main.into_iter().chain(active.map(Some))
    }
}

pub fn follow(
    mut players: Query<(
        &mut CurrentFrame,
        &RunningProject,
        &Transport,
        &Playback,
        &PlayerClock,
    )>,
) {
    for (mut current_frame, running, transport, playback, player_clock) in &mut players {
        let Some(shown) = transport.shown() else {
            continue;
        };
        if !playback.status.has_picture() {
            // The frame on screen may be another project's, and no time passes for this one.
            (
                current_frame.arrival,
                current_frame.played,
                current_frame.elapsed,
            ) = default();
            (current_frame.clock, current_frame.total_played) = (player_clock.now, playback.played);
            continue;
        }
        if transport.ads.ad_break.is_some() {
            (
                current_frame.arrival,
                current_frame.played,
                current_frame.elapsed,
            ) = default();
            (current_frame.clock, current_frame.serial) = (player_clock.now, shown.serial);
            continue;
        }
        let arrival = (shown.serial != current_frame.serial).then_some(shown.arrival);
        let is_seek = match arrival {
            Some(Arrival::Seek { .. }) => true,
            Some(Arrival::Start(_)) => shown.frame.number > 0,
            _ => false,
        };
        *current_frame = CurrentFrame {
            serial: shown.serial,
            arrival,
            time: shown.frame.start,
            previous_time: current_frame.time,
            is_main_video: Arc::ptr_eq(&shown.media, &running.0.main),
            played: playback.played - current_frame.total_played,
            elapsed: player_clock.now - current_frame.clock,
            total_played: playback.played,
            clock: player_clock.now,
            sought_at: is_seek
                .then_some(player_clock.now)
                .or(current_frame.sought_at),
        };
    }
}
