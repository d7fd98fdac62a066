//! A record of the latest events, and of what the rules made of each.

use std::{borrow::Cow, collections::VecDeque, sync::Arc};

use bevy::prelude::*;

use crate::{
    document::{Rule, Value},
    interact::{script::Fault, stage::Stage},
    playback::{Inbox, Item},
};

const MOST_ENTRIES: usize = 1000;
const MOST_FIRINGS: usize = 32;

/// A player is traced only while it has this.
#[derive(Component, Default, Reflect)]
#[reflect(Component)]
pub(crate) struct Trace {
    /// Oldest first.
    #[reflect(ignore)]
    pub entries: VecDeque<Traced>,
}

/// An event, or the time of a rule.
pub(crate) struct Traced {
    pub frame: u64,
    pub name: Cow<'static, str>,
    pub data: Value,
    pub firings: Vec<Firing>,
}

/// A rule that heard it.
pub(crate) struct Firing {
    pub rule: Arc<Rule>,
    pub verdict: Verdict,
}

#[derive(Clone, PartialEq)]
pub(crate) enum Verdict {
    Fired,
    /// Its `when` did not hold.
    Unmet,
    /// It fires only once and has, or it has been switched off.
    Spent,
    Failed(String),
}

impl Verdict {
    /// From whether the rule's condition held, or what stopped the rule.
    pub(in crate::interact) fn of(outcome: &Result<bool, Fault>) -> Self {
        match outcome {
            Ok(true) => Self::Fired,
            Ok(false) => Self::Unmet,
            Err(fault) => Self::Failed(fault.mistake.message.clone()),
        }
    }
}

impl Traced {
    /// Frames that no rule hears would drown all else.
    pub fn is_noise(&self) -> bool {
        self.name == "playback:frame" && self.firings.is_empty()
    }
}

impl Stage<'_> {
    /// Notes what is about to be handled.
    pub(in crate::interact) fn trace(&mut self, item: &Item) {
        let now = self.own::<Inbox>().stamp.frame;
        let Some(mut trace) = self.world.get_mut::<Trace>(self.player) else {
            return;
        };
        let (frame, name, data) = match item {
            Item::Event(event) => (event.frame, event.name.clone(), event.data.clone()),
            Item::Cue(_) => (now, "time".into(), Value::Null),
            _ => return,
        };
        trace.entries.pop_back_if(|last| last.is_noise());
        if trace.entries.len() >= MOST_ENTRIES {
            trace.entries.pop_front();
        }
        trace.entries.push_back(Traced {
            frame,
            name,
            data,
            firings: Vec::new(),
        });
    }

    /// Notes what a rule made of it.
    pub(in crate::interact) fn trace_rule(&mut self, rule: &Arc<Rule>, verdict: Verdict) {
        if let Some(mut trace) = self.world.get_mut::<Trace>(self.player)
            && let Some(last) = trace.entries.back_mut()
            && last.firings.len() < MOST_FIRINGS
        {
            let rule = rule.clone();
            last.firings.push(Firing { rule, verdict });
        }
    }
}
