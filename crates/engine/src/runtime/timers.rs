//! Starts, stops and reads timers.

use kinomat_format::{
    document::{Timer, TimerClock},
    time::MediaTime,
};

use super::context::RuleContext;
use crate::{
    parts::TimerState,
    playback::{
        Playback,
        events::{TimerPaused, TimerStarted},
    },
};

impl RuleContext<'_> {
    pub(crate) fn start_timers(&mut self) {
        for timer in self
            .loaded
            .clone()
            .project
            .timers
            .iter()
            .filter(|timer| timer.running)
        {
            drop(self.run_timer(&timer.id, true));
        }
    }

    pub(crate) fn timer_value(&self, id: &str) -> Result<f64, String> {
        let (timer, entity) = self.loaded.timer(id)?;
        Ok(timer.value(self.state_of::<TimerState>(entity).elapsed))
    }

    pub(crate) fn run_timer(&mut self, id: &str, running: bool) -> Result<(), String> {
        let (timer, entity) = self.loaded.timer(id)?;
        let state = self.state_of::<TimerState>(entity);
        if state.running != running {
            let starts_again = running && state.elapsed >= timer.length();
            let elapsed = if starts_again {
                MediaTime::ZERO
            } else {
                state.elapsed
            };
            self.update(entity, |state| *state = TimerState { running, elapsed });
            let event = if running {
                TimerStarted::with
            } else {
                TimerPaused::with
            };
            self.raise(event(id.into(), self.timer_value(id)?));
        }
        Ok(())
    }

    pub(crate) fn reset_timer(&mut self, id: &str) -> Result<(), String> {
        self.run_timer(id, false)?;
        self.update(self.loaded.timers.find(id)?, |state| {
            *state = TimerState::default()
        });
        Ok(())
    }

    /// Each timer that runs, with the time that has passed on it.
    fn running_timers(&self) -> impl Iterator<Item = (&Timer, MediaTime)> {
        self.loaded.timers().filter_map(|(timer, entity)| {
            let state = self.state_of::<TimerState>(entity);
            state.running.then_some((timer, state.elapsed))
        })
    }

    /// When on the clock a timer next completes, if the video plays on.
    pub(crate) fn next_completion(&self) -> Option<MediaTime> {
        let completions = self.running_timers().map(|(timer, elapsed)| {
            let rate = match timer.clock {
                TimerClock::Media => self.own::<Playback>().rate,
                TimerClock::Real => 1.0,
            };
            self.now() + (timer.length() - elapsed).scaled(rate.recip())
        });
        completions.min()
    }

    /// Whether a timer will complete even if the video stands still.
    pub(crate) fn has_timer_to_wait_for(&self) -> bool {
        self.running_timers()
            .any(|(timer, _)| timer.clock == TimerClock::Real && timer.end().is_some())
    }
}
