//! Remembers what scripts gave, for as long as all that they read stays the same.
//!
//! Conditions, templates and views are asked for in every update, and their answers seldom change.

use std::sync::Arc;

use bevy::{platform::collections::HashMap, prelude::*};

use super::{
    Context,
    api::{View, look_up},
    library::Script,
    weight,
};
use crate::{
    document::Value,
    interact::{objects::TrackedObject, stage::Stage},
};

/// Larger values are not worth keeping a copy of.
const MOST_WEIGHT: u64 = 1024;
const MOST_READS: usize = 32;
const MOST_MEMOS: usize = 1 << 15;

/// What one run of a script read, besides its event, its settings and its state.
#[derive(Default)]
pub(in crate::interact) struct Reads {
    fields: Vec<(View, String, Value)>,
    /// The object and how it stood, unless the script cannot have asked about that.
    pose: Option<(Entity, Pose)>,
    /// Whether it read something that is not noted here.
    is_incomplete: bool,
}

type Pose = (Option<Rect>, f32);

fn pose_of(stage: &Stage, object: Entity) -> Pose {
    let object = stage.part::<TrackedObject>(object);
    (object.rect(), object.confidence())
}

impl Reads {
    pub(super) fn new(stage: &Stage, script: &Script, context: &Context) -> Self {
        let object = context.object.filter(|_| script.may_read_pose);
        Self {
            pose: object.map(|it| (it, pose_of(stage, it))),
            // An object that is gone keeps its last rect, which its pose leaves out.
            is_incomplete: object.is_some_and(|it| pose_of(stage, it).0.is_none()),
            ..default()
        }
    }

    pub(super) fn note_field(&mut self, view: View, name: &str, value: &Value) {
        if self.is_incomplete || (self.fields.iter()).any(|it| it.0 == view && it.1 == name) {
            return;
        }
        self.is_incomplete = self.fields.len() == MOST_READS || weight(value) > MOST_WEIGHT;
        if !self.is_incomplete {
            self.fields.push((view, name.into(), value.clone()));
        }
    }

    pub(super) fn note_other(&mut self) {
        self.is_incomplete = true;
    }

    /// Whether the script would read the same again.
    pub fn still_hold(&self, stage: &Stage) -> bool {
        let is_same = |(view, name, value): &(View, String, Value)| match view {
            View::Variables => stage.variable(name) == Ok(value),
            _ => look_up(stage, *view, name).as_ref() == Ok(value),
        };
        !self.is_incomplete
            && (self.pose).is_none_or(|(object, pose)| pose_of(stage, object) == pose)
            && self.fields.iter().all(is_same)
    }
}

/// The last value of each expression, by the address of its script and by its object.
#[derive(Component, Default, Reflect)]
#[reflect(Component)]
pub(in crate::interact) struct Memos(#[reflect(ignore)] HashMap<(usize, Option<Entity>), Memo>);

struct Memo {
    /// Keeps its address from being given to another.
    _script: Arc<Script>,
    reads: Reads,
    value: Value,
}

/// Nothing if the value may depend on more than the script's [`Reads`].
fn key_of(script: &Arc<Script>, context: &Context) -> Option<(usize, Option<Entity>)> {
    let mentions = |name| script.names.contains(&name);
    let object = context.object.filter(|_| mentions("object"));
    (!["event", "config", "holder"].into_iter().any(mentions))
        .then_some((Arc::as_ptr(script).addr(), object))
}

impl Stage<'_> {
    pub(super) fn recall(&self, script: &Arc<Script>, context: &Context) -> Option<Value> {
        let memo = self.own::<Memos>().0.get(&key_of(script, context)?)?;
        memo.reads.still_hold(self).then(|| memo.value.clone())
    }

    pub(super) fn remember(
        &mut self,
        script: &Arc<Script>,
        context: &Context,
        reads: Reads,
        value: &Value,
    ) {
        let is_worth_it = !reads.is_incomplete && weight(value) <= MOST_WEIGHT;
        let Some(key) = key_of(script, context).filter(|_| is_worth_it) else {
            return;
        };
        let memos = &mut self.own_mut::<Memos>().0;
        if memos.len() >= MOST_MEMOS {
            memos.clear();
        }
        let memo = Memo {
            _script: script.clone(),
            reads,
            value: value.clone(),
        };
        memos.insert(key, memo);
    }
}

/// Whether code may ask for something of `object` that changes. It errs towards yes.
pub(super) fn may_read_pose(code: &str) -> bool {
    const FIXED: [&str; 4] = [".id", ".label", ".groups", ".data"];

    let mut uses = code.split("object").skip(1);
    uses.any(|rest| !FIXED.iter().any(|field| rest.starts_with(field)))
}
