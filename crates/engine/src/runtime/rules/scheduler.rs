//! Delays, and the limits on what rules may do in one update.

use bevy_ecs::prelude::*;
use bevy_reflect::prelude::*;
use kinomat_format::{document::Action, time::MediaTime};

use crate::{
    parts::RuleState,
    playback::{Cause, Inbox, Origin, Transport},
    runtime::context::RuleContext,
    save::ClockUses,
    script::{Callback, RunError, ScriptContext, weight},
};

pub const MAX_DEPTH: u32 = 64;
const MAX_FIRINGS: u32 = 100_000;
/// Script operations in one update. The limits on a script and on firings would else multiply.
const MAX_WORK: u64 = 20_000_000;
/// The [`weight`] of all that waiting delays hold: 64 MiB of text.
const MAX_HELD: u64 = 32 << 20;

/// What is to be done later, and how much has been done in this update.
#[derive(Component, Default, Reflect)]
#[reflect(Component)]
pub struct Scheduler {
    #[reflect(ignore)]
    delayed: Vec<(MediaTime, Delayed, ScriptContext, u64)>,
    /// The sum of their weights.
    held: u64,
    firings: u32,
    work: u64,
    pub has_opened_url: bool,
    pub(crate) has_begun: bool,
    /// A time on the clock that a steps file waits for.
    #[reflect(ignore)]
    pub appointment: Option<MediaTime>,
}

pub enum Delayed {
    Actions(Vec<Action>),
    Call(Callback),
}

impl Scheduler {
    pub fn cancel_delays(&mut self) {
        self.held -= self
            .delayed
            .drain(..)
            .map(|(.., weight)| weight)
            .sum::<u64>();
    }

    pub fn postpone(&mut self, by: MediaTime) {
        self.delayed.iter_mut().for_each(|(due, ..)| *due += by);
    }

    pub(crate) fn end_update(&mut self) {
        (self.firings, self.work, self.has_opened_url) = (0, 0, false);
    }
}

impl RuleContext<'_> {
    /// Runs `work` as one more firing, one level deeper, unless that is past the limits.
    pub(crate) fn as_rule(
        &mut self,
        work: impl FnOnce(&mut Self) -> Result<(), RunError>,
    ) -> Result<(), RunError> {
        let cause = self.own::<Inbox>().cause;
        let firings = &mut self.own_mut::<Scheduler>().firings;
        *firings += 1;
        if *firings > MAX_FIRINGS {
            return Err(RunError::runaway(format!(
                "rules fired more than {MAX_FIRINGS} times in one update"
            )));
        }
        if cause.depth >= MAX_DEPTH {
            return Err(RunError::runaway(format!(
                "rules set each other off more than {MAX_DEPTH} deep"
            )));
        }
        self.own_mut::<Inbox>().cause = Cause {
            origin: Origin::Rule,
            depth: cause.depth + 1,
            is_answer: false,
            ..cause
        };
        let outcome = work(self);
        self.own_mut::<Inbox>().cause = cause;
        outcome
    }

    /// Counts work against what rules may do in one update.
    pub(crate) fn spend(&mut self, work: u64) -> Result<(), RunError> {
        if self.own::<Inbox>().cause.origin != Origin::Rule {
            return Ok(());
        }
        let done = &mut self.own_mut::<Scheduler>().work;
        *done += work;
        if *done > MAX_WORK {
            let message = "rules did more than the limit of work for one update";
            return Err(RunError::runaway(message.into()));
        }
        Ok(())
    }

    /// Reports what has been switched off, and leaves the other rules room to hear of it.
    pub(crate) fn after_runaway(&mut self, report: impl FnOnce(&mut Self)) {
        let scheduler = self.own_mut::<Scheduler>();
        scheduler.firings = scheduler.firings.min(MAX_FIRINGS - MAX_FIRINGS / 100);
        scheduler.work = scheduler.work.min(MAX_WORK - MAX_WORK / 100);
        let depth = std::mem::take(&mut self.own_mut::<Inbox>().cause.depth);
        report(self);
        self.own_mut::<Inbox>().cause.depth = depth;
    }

    pub(crate) fn delay(
        &mut self,
        seconds: f64,
        work: Delayed,
        context: &ScriptContext,
    ) -> Result<(), String> {
        if !(0.0..1e9).contains(&seconds) {
            return Err(format!("a delay cannot be {seconds} seconds"));
        }
        // Never in this update, so that a delay which renews itself is no loop.
        let due = self.now() + MediaTime::from_secs_f64(seconds).max(MediaTime::TICK);
        let own = context.event.as_deref().map_or(0, weight)
            + match &work {
                Delayed::Actions(actions) => {
                    serde_json::to_value(actions).map_or(0, |it| weight(&it))
                }
                Delayed::Call(callback) => callback.weight,
            };
        let Scheduler { delayed, held, .. } = self.own_mut();
        if *held + own > MAX_HELD {
            return Err("waiting delays hold more than the limit of 64 MiB".into());
        }
        if delayed.len() >= MAX_FIRINGS as usize {
            return Err(format!("more than {MAX_FIRINGS} delays are waiting"));
        }
        *held += own;
        delayed.insert(
            delayed.partition_point(|it| it.0 <= due),
            (due, work, context.clone(), own),
        );
        self.own_mut::<ClockUses>().0 += 1;
        Ok(())
    }

    /// Keeps the stepped clock from passing over a delay or a timer during a long still.
    pub(crate) fn set_alarm(&mut self) {
        let scheduler = self.own::<Scheduler>();
        let delay = scheduler.delayed.first().map(|(due, ..)| *due);
        let appointment = scheduler.appointment.filter(|&time| time > self.now());
        let own = [delay, self.next_completion()].into_iter().flatten();
        let own = own.filter(|_| !self.is_in_ad_break());
        let alarm = own.chain(appointment).min();
        self.own_mut::<Transport>().alarm = alarm;
    }

    pub(crate) fn run_delayed(&mut self) {
        let now = self.now();
        let delayed = &mut self.own_mut::<Scheduler>().delayed;
        let due: Vec<_> = delayed
            .drain(..delayed.partition_point(|it| it.0 <= now))
            .collect();
        self.own_mut::<ClockUses>().0 += due.len() as u64;
        for (_, work, context, weight) in due {
            self.own_mut::<Scheduler>().held -= weight;
            if context
                .rule
                .is_some_and(|rule| self.state_of::<RuleState>(rule).stopped)
                || (context.plugin.as_ref()).is_some_and(|key| self.has_stopped(key))
            {
                continue;
            }
            let outcome = self.as_rule(|runtime| match &work {
                Delayed::Actions(actions) => runtime.perform_all(actions, &context),
                Delayed::Call(callback) => runtime.call_back(callback, &context),
            });
            if let Err(error) = outcome {
                self.report_in_context(&context, error);
            }
        }
    }

    /// Whether something will happen even if the video stands still and the viewer does nothing.
    pub(crate) fn has_something_to_wait_for(&self) -> bool {
        !self.own::<Scheduler>().delayed.is_empty() || self.has_timer_to_wait_for()
    }
}
