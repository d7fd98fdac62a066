//! The ids that a project has, and new ones that it lacks.

use std::collections::{BTreeMap, BTreeSet};

use crate::document::edit::{Mention, Role, schema::Kind};

/// The ids of each kind.
#[derive(Clone, Default)]
pub struct Ids(BTreeMap<Kind, BTreeSet<String>>);

impl Ids {
    pub fn of(mentions: &[Mention]) -> Self {
        let mut ids = Self::default();
        for mention in mentions {
            match mention.role {
                Role::Definition(kind) => ids.add(kind, &mention.text),
                // A group needs no definition.
                Role::Use([Kind::Group]) => ids.add(Kind::Group, &mention.text),
                _ => {}
            }
        }
        ids
    }

    pub fn add(&mut self, kind: Kind, id: &str) {
        self.0.entry(kind).or_default().insert(id.into());
    }

    pub fn contains(&self, kind: Kind, id: &str) -> bool {
        self.0.get(&kind).is_some_and(|it| it.contains(id))
    }

    pub fn of_kinds<'a>(&'a self, kinds: &'a [Kind]) -> impl Iterator<Item = &'a str> {
        kinds
            .iter()
            .filter_map(|it| self.0.get(it))
            .flatten()
            .map(String::as_str)
    }

    /// `wanted`, or that with another number, so that nothing of any kind has it.
    pub fn fresh(&self, kind: Kind, wanted: &str) -> String {
        let is_free = |id: &String| self.0.values().all(|it| !it.contains(id));
        // Scripts name variables and timers, and would read a dash as a minus.
        let joint = if matches!(kind, Kind::Variable | Kind::Timer) {
            '_'
        } else {
            '-'
        };
        let stem = match wanted.rsplit_once(joint) {
            Some((stem, number)) if number.parse::<u32>().is_ok() => stem,
            _ => wanted,
        };
        let numbered = (2..).map(|number| format!("{stem}{joint}{number}"));
        [wanted.into()]
            .into_iter()
            .chain(numbered)
            .find(is_free)
            .unwrap_or_default()
    }

    /// Like [`fresh`](Self::fresh), and the id is taken from then on.
    pub fn claim(&mut self, kind: Kind, wanted: &str) -> String {
        let id = self.fresh(kind, wanted);
        self.add(kind, &id);
        id
    }
}
