use serde::{Deserialize, Serialize};

use super::{Action, Sourced};
use crate::time::TimeSpec;

/// Actions that run on an event, a key or a time.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Rule {
    pub id: Option<Sourced>,
    pub on: Option<Sourced>,
    pub key: Option<Sourced>,
    pub at: Option<Cue>,
    pub target: Option<Sourced>,
    pub when: Option<Sourced>,
    pub once: bool,
    pub then: Vec<Action>,
}

/// The time of a rule, and where it was written.
#[derive(Clone, Debug, Serialize)]
#[serde(transparent)]
pub struct Cue {
    pub time: TimeSpec,
    #[serde(skip)]
    source: Sourced,
}

impl<'de> Deserialize<'de> for Cue {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let (time, position) = super::sourced::positioned::<D, TimeSpec>(deserializer)?;
        let text = time.to_string();
        let source = Sourced { text, position };
        Ok(Self { time, source })
    }
}

impl Rule {
    /// With those inside other actions, in no particular order.
    pub fn all_actions(&self) -> impl Iterator<Item = &Action> {
        let mut pending = Vec::from_iter(&self.then);
        std::iter::from_fn(move || {
            pending
                .pop()
                .inspect(|action| pending.extend(action.nested()))
        })
    }

    /// What sets it off, which stands for the rule's place in the file.
    pub fn source(&self) -> Option<&Sourced> {
        let cue = self.at.as_ref().map(|cue| &cue.source);
        self.on.as_ref().or(self.key.as_ref()).or(cue)
    }

    /// How messages refer to it.
    pub fn title(&self) -> String {
        match (&self.id, self.source()) {
            (Some(id), _) => format!("rule `{id}`"),
            (None, Some(time)) if self.at.is_some() => format!("the rule at {time}"),
            (None, Some(source)) => format!("the rule on `{source}`"),
            (None, None) => "a rule".into(),
        }
    }
}

/// Whether an event's `name` fits a pattern: a name, `object:*` or `*`.
pub fn pattern_matches(pattern: &str, name: &str) -> bool {
    match pattern.strip_suffix('*') {
        Some(prefix) => name.starts_with(prefix),
        None => pattern == name,
    }
}
