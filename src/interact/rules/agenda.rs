//! Delays, and the limits on what rules may do in one update.

use bevy::prelude::*;

use super::RuleState;
use crate::{
    document::Action,
    interact::{
        script::{Callback, Context, Fault, weight},
        stage::Stage,
    },
    playback::{Cause, Inbox, Origin, Transport},
    time::MediaTime,
};

pub(super) const MAX_DEPTH: u32 = 64;
const MAX_FIRINGS: u32 = 100_000;
/// In operations of scripts. The limits on one script and on firings would otherwise multiply.
const MAX_WORK: u64 = 20_000_000;
/// The [`weight`] of all that waiting delays hold: 64 MiB of text.
const MAX_HELD: u64 = 32 << 20;

/// What is to be done later, and how much has been done in this update.
#[derive(Component, Default, Reflect)]
#[reflect(Component)]
pub(in crate::interact) struct Agenda {
    #[reflect(ignore)]
    delayed: Vec<(MediaTime, Delayed, Context, u64)>,
    /// The sum of their weights.
    held: u64,
    firings: u32,
    work: u64,
    pub has_opened_url: bool,
    pub(super) has_begun: bool,
    /// A time on the clock that a steps file waits for.
    #[reflect(ignore)]
    pub appointment: Option<MediaTime>,
    /// How often a delay or a timer has begun or ended, which a recording must note.
    pub clock_uses: u64,
}

pub(in crate::interact) enum Delayed {
    Actions(Vec<Action>),
    Call(Callback),
}

impl Agenda {
    pub fn postpone(&mut self, by: MediaTime) {
        self.delayed.iter_mut().for_each(|(due, ..)| *due += by);
    }

    pub(super) fn end_update(&mut self) {
        (self.firings, self.work, self.has_opened_url) = (0, 0, false);
    }
}

impl Stage<'_> {
    /// Runs `work` as one more firing, one level deeper, unless that is past the limits.
    pub(in crate::interact) fn as_rule(
        &mut self,
        work: impl FnOnce(&mut Self) -> Result<(), Fault>,
    ) -> Result<(), Fault> {
        let cause = self.own::<Inbox>().cause;
        let firings = &mut self.own_mut::<Agenda>().firings;
        *firings += 1;
        if *firings > MAX_FIRINGS {
            return Err(Fault::runaway(format!(
                "rules fired more than {MAX_FIRINGS} times in one update"
            )));
        }
        if cause.depth >= MAX_DEPTH {
            return Err(Fault::runaway(format!(
                "rules set each other off more than {MAX_DEPTH} deep"
            )));
        }
        self.own_mut::<Inbox>().cause = Cause {
            origin: Origin::Rule,
            depth: cause.depth + 1,
            ..cause
        };
        let outcome = work(self);
        self.own_mut::<Inbox>().cause = cause;
        outcome
    }

    /// Counts work against what rules may do in one update.
    pub(in crate::interact) fn spend(&mut self, work: u64) -> Result<(), Fault> {
        if self.own::<Inbox>().cause.origin != Origin::Rule {
            return Ok(());
        }
        let done = &mut self.own_mut::<Agenda>().work;
        *done += work;
        if *done > MAX_WORK {
            let message = "rules did more than the limit of work for one update";
            return Err(Fault::runaway(message.into()));
        }
        Ok(())
    }

    /// Reports what has been switched off, and leaves the other rules room to hear of it.
    pub(in crate::interact) fn after_runaway(&mut self, report: impl FnOnce(&mut Self)) {
        let agenda = self.own_mut::<Agenda>();
        agenda.firings = agenda.firings.min(MAX_FIRINGS - MAX_FIRINGS / 100);
        agenda.work = agenda.work.min(MAX_WORK - MAX_WORK / 100);
        let depth = std::mem::take(&mut self.own_mut::<Inbox>().cause.depth);
        report(self);
        self.own_mut::<Inbox>().cause.depth = depth;
    }

    pub(in crate::interact) fn delay(
        &mut self,
        seconds: f64,
        work: Delayed,
        context: &Context,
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
        let Agenda { delayed, held, .. } = self.own_mut();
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
        self.own_mut::<Agenda>().clock_uses += 1;
        Ok(())
    }

    /// Keeps the stepped clock from passing over a delay or a timer during a long still.
    pub(super) fn set_alarm(&mut self) {
        let agenda = self.own::<Agenda>();
        let delay = agenda.delayed.first().map(|(due, ..)| *due);
        let appointment = agenda.appointment.filter(|&time| time > self.now());
        let own = [delay, self.next_completion()].into_iter().flatten();
        let own = own.filter(|_| !self.is_resting());
        let alarm = own.chain(appointment).min();
        self.own_mut::<Transport>().alarm = alarm;
    }

    pub(super) fn run_delayed(&mut self) {
        let now = self.now();
        let delayed = &mut self.own_mut::<Agenda>().delayed;
        let due: Vec<_> = delayed
            .drain(..delayed.partition_point(|it| it.0 <= now))
            .collect();
        self.own_mut::<Agenda>().clock_uses += due.len() as u64;
        for (_, work, context, weight) in due {
            self.own_mut::<Agenda>().held -= weight;
            if context
                .rule
                .is_some_and(|rule| self.part::<RuleState>(rule).stopped)
                || (context.plugin.as_ref()).is_some_and(|key| self.has_stopped(key))
            {
                continue;
            }
            let outcome = self.as_rule(|stage| match &work {
                Delayed::Actions(actions) => stage.perform_all(actions, &context),
                Delayed::Call(callback) => stage.call_back(callback, &context),
            });
            if let Err(fault) = outcome {
                self.blame(&context, fault);
            }
        }
    }

    /// Whether something will happen even if the video stands still and the viewer does nothing.
    #[cfg(feature = "cli")]
    pub(in crate::interact) fn has_something_to_wait_for(&self) -> bool {
        !self.own::<Agenda>().delayed.is_empty() || self.has_timer_to_wait_for()
    }
}
