//! Timers that count up or down, on media time or real time.

use bevy::prelude::*;

use super::{
    moment::Moment,
    production::{Definition, Running},
    stage::Stage,
};
use crate::{
    document::{Timer, TimerClock},
    playback::{Inbox, Playback, events::*},
    time::MediaTime,
};

/// Of a repeating timer, at one look.
const MOST_COMPLETIONS: usize = 1000;

#[derive(Component, Default, Reflect)]
#[reflect(Component)]
pub(super) struct TimerState {
    pub running: bool,
    #[reflect(ignore)]
    pub elapsed: MediaTime,
}

impl Timer {
    fn length(&self) -> MediaTime {
        self.end().map_or(MediaTime::MAX, |end| {
            MediaTime::from_secs_f64(end - self.from).abs()
        })
    }

    /// The seconds that it shows.
    pub(super) fn value(&self, elapsed: MediaTime) -> f64 {
        let (from, elapsed) = (
            MediaTime::from_secs_f64(self.from),
            elapsed.min(self.length()),
        );
        let counts_down = self.end().is_some_and(|end| end < self.from);
        (if counts_down {
            from - elapsed
        } else {
            from + elapsed
        })
        .as_secs_f64()
    }
}

pub(super) fn follow(
    mut players: Query<(&Running, &Moment, &mut Inbox)>,
    mut timers: Query<(&mut TimerState, &Definition<Timer>)>,
) {
    for (running, moment, mut inbox) in &mut players {
        let mut timers = timers.iter_many_mut(&running.0.timers.all);
        while let Some((mut state, Definition { written: timer, .. })) = timers.fetch_next() {
            if !state.running {
                continue;
            }
            state.elapsed += if timer.clock == TimerClock::Media {
                moment.played
            } else {
                moment.elapsed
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

impl Stage<'_> {
    pub(super) fn start_timers(&mut self) {
        let production = self.production.clone();
        for timer in production
            .project
            .timers
            .iter()
            .filter(|timer| timer.running)
        {
            drop(self.run_timer(&timer.id, true));
        }
    }

    pub(super) fn timer_value(&self, id: &str) -> Result<f64, String> {
        let timer = self.production.timers.find(id)?;
        Ok(self
            .part::<Definition<Timer>>(timer)
            .written
            .value(self.part::<TimerState>(timer).elapsed))
    }

    pub(super) fn run_timer(&mut self, id: &str, running: bool) -> Result<(), String> {
        let timer = self.production.timers.find(id)?;
        let length = self.part::<Definition<Timer>>(timer).written.length();
        let state = self.part_mut::<TimerState>(timer);
        if std::mem::replace(&mut state.running, running) != running {
            if running && state.elapsed >= length {
                state.elapsed = MediaTime::ZERO;
            }
            let event = if running {
                TimerStarted::with
            } else {
                TimerPaused::with
            };
            self.raise(event(id.into(), self.timer_value(id)?));
        }
        Ok(())
    }

    pub(super) fn reset_timer(&mut self, id: &str) -> Result<(), String> {
        self.run_timer(id, false)?;
        *self.part_mut(self.production.timers.find(id)?) = TimerState::default();
        Ok(())
    }

    /// When on the clock a timer next completes, if the video plays on.
    pub(super) fn next_completion(&self) -> Option<MediaTime> {
        let completions = self.production.timers.all.iter().filter_map(|&entity| {
            let (timer, state) = (
                &self.part::<Definition<Timer>>(entity).written,
                self.part::<TimerState>(entity),
            );
            let rate = if timer.clock == TimerClock::Media {
                self.own::<Playback>().rate
            } else {
                1.0
            };
            state
                .running
                .then(|| self.now() + (timer.length() - state.elapsed).scaled(rate.recip()))
        });
        completions.min()
    }

    /// Whether a timer will complete even if the video stands still.
    #[cfg(feature = "cli")]
    pub(super) fn has_timer_to_wait_for(&self) -> bool {
        self.production.timers.all.iter().any(|&entity| {
            let timer = &self.part::<Definition<Timer>>(entity).written;
            self.part::<TimerState>(entity).running
                && timer.clock == TimerClock::Real
                && timer.end().is_some()
        })
    }
}
