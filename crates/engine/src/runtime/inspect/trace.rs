//! A record of the latest events, and of what the rules made of each.

use std::{borrow::Cow, collections::VecDeque, sync::Arc};

use bevy_ecs::prelude::*;
use bevy_reflect::prelude::*;
use kinomat_format::document::{self, Value};

use crate::{
    playback::{Inbox, Item},
    runtime::context::RuleContext,
    script::RunError,
};

const MOST_ENTRIES: usize = 1000;
const MOST_FIRINGS: usize = 32;

/// A player is traced only while it has this.
#[derive(Component, Default, Reflect)]
#[reflect(Component)]
pub struct Trace {
    /// Oldest first.
    #[reflect(ignore)]
    pub entries: VecDeque<Traced>,
}

/// An event, or the time of a rule.
pub struct Traced {
    pub frame: u64,
    pub name: Cow<'static, str>,
    pub data: Value,
    pub firings: Vec<Firing>,
}

/// A rule that heard it.
pub struct Firing {
    pub rule: Arc<document::Rule>,
    pub verdict: RuleOutcome,
}

#[derive(Clone, PartialEq)]
pub enum RuleOutcome {
    Fired,
    /// The rule's `when` did not hold.
    Unmet,
    /// The rule is a `once` rule that has fired, or it has been switched off.
    Spent,
    Failed(String),
}

impl RuleOutcome {
    /// From whether the rule's condition held, or what stopped the rule.
    pub(crate) fn of(outcome: &Result<bool, RunError>) -> Self {
        match outcome {
            Ok(true) => Self::Fired,
            Ok(false) => Self::Unmet,
            Err(error) => Self::Failed(error.diagnostic.message.clone()),
        }
    }
}

impl Traced {
    /// Frames that no rule hears would drown all else.
    pub fn is_noise(&self) -> bool {
        self.name == "playback:frame" && self.firings.is_empty()
    }
}

impl RuleContext<'_> {
    /// Notes what is about to be handled.
    pub(crate) fn trace(&mut self, item: &Item) {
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
    pub(crate) fn trace_rule(&mut self, rule: &Arc<document::Rule>, verdict: RuleOutcome) {
        if let Some(mut trace) = self.world.get_mut::<Trace>(self.player)
            && let Some(last) = trace.entries.back_mut()
            && last.firings.len() < MOST_FIRINGS
        {
            let rule = rule.clone();
            last.firings.push(Firing { rule, verdict });
        }
    }
}
