//! Timers that count up or down, on media time or real time.

use bevy_ecs::prelude::*;
use bevy_reflect::prelude::*;
use kinomat_format::{document::TimerClock, time::MediaTime};

use super::{current_frame::CurrentFrame, project::RunningProject};
use crate::playback::{Inbox, events::TimerCompleted};

/// How often a repeating timer can complete on one frame.
const MOST_COMPLETIONS: usize = 1000;

#[derive(Component, Clone, Copy, Default, Reflect)]
#[reflect(Component)]
pub struct TimerState {
    pub running: bool,
    #[reflect(ignore)]
    pub elapsed: MediaTime,
}

pub fn follow(
    mut players: Query<(&RunningProject, &CurrentFrame, &mut Inbox)>,
    mut timers: Query<&mut TimerState>,
) {
    for (running, current_frame, mut inbox) in &mut players {
        for (timer, entity) in running.0.timers() {
            let Some(mut state) = timers.get_mut(entity).ok().filter(|it| it.running) else {
                continue;
            };
            state.elapsed += if timer.clock == TimerClock::Media {
                current_frame.played
            } else {
                current_frame.elapsed
            };
            let length = timer.length();
            for _ in 0..MOST_COMPLETIONS {
                if !state.running || state.elapsed < length {
                    break;
                }
                inbox.raise(TimerCompleted::with(
                    timer.id.to_string(),
                    timer.value(length),
                ));
                state.running = timer.repeat;
                state.elapsed = if timer.repeat {
                    state.elapsed - length
                } else {
                    length
                };
            }
            state.elapsed = state.elapsed.min(length);
        }
    }
}
