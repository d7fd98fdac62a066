//! Remembers what scripts gave, for as long as all that they read stays the same.
//!
//! Conditions, templates and views are asked for in every update, and their answers seldom change.

use std::sync::Arc;

use bevy_ecs::prelude::*;
use bevy_platform::collections::HashMap;
use bevy_reflect::prelude::*;
use bevy_utils::default;
use kinomat_format::document::Value;

use super::api::look_up;
use crate::{
    runtime::context::RuleContext,
    script::{Namespace, Pose, Reads, Script, ScriptContext, weight},
};

/// Larger values are not worth keeping a copy of.
const MOST_WEIGHT: u64 = 1024;
const MOST_READS: usize = 32;
const MOST_CACHED: usize = 1 << 15;

fn pose_of(runtime: &RuleContext, object: Entity) -> Pose {
    runtime
        .object(object)
        .map(|it| (it.rect(), it.confidence()))
        .unwrap_or_default()
}

impl Reads {
    pub(crate) fn new(runtime: &RuleContext, script: &Script, context: &ScriptContext) -> Self {
        let object = context.object.filter(|_| script.may_read_pose);
        Self {
            pose: object.map(|it| (it, pose_of(runtime, it))),
            // An object that is gone keeps its last rect, which its pose leaves out.
            is_incomplete: object.is_some_and(|it| pose_of(runtime, it).0.is_none()),
            ..default()
        }
    }

    pub(crate) fn note_field(&mut self, namespace: Namespace, name: &str, value: &Value) {
        if self.is_incomplete || (self.fields.iter()).any(|it| it.0 == namespace && it.1 == name) {
            return;
        }
        self.is_incomplete = self.fields.len() == MOST_READS || weight(value) > MOST_WEIGHT;
        if !self.is_incomplete {
            self.fields.push((namespace, name.into(), value.clone()));
        }
    }

    pub(crate) fn note_other(&mut self) {
        self.is_incomplete = true;
    }

    /// Whether the script would read the same again.
    pub fn still_hold(&self, runtime: &RuleContext) -> bool {
        let is_same = |(namespace, name, value): &(Namespace, String, Value)| match namespace {
            Namespace::Variables => runtime.variable(name) == Ok(value),
            _ => look_up(runtime, *namespace, name).as_ref() == Ok(value),
        };
        !self.is_incomplete
            && (self.pose).is_none_or(|(object, pose)| pose_of(runtime, object) == pose)
            && self.fields.iter().all(is_same)
    }
}

/// The last value of each expression, by the address of its script and by its object.
#[derive(Component, Default, Reflect)]
#[reflect(Component)]
pub struct ExpressionCache(#[reflect(ignore)] HashMap<(usize, Option<Entity>), CachedValue>);

struct CachedValue {
    /// Keeps the script alive, so that no other script gets its address.
    _script: Arc<Script>,
    reads: Reads,
    value: Value,
}

/// Returns `None` if the value may depend on more than the script's [`Reads`].
fn key_of(script: &Arc<Script>, context: &ScriptContext) -> Option<(usize, Option<Entity>)> {
    let mentions = |name| script.names.contains(&name);
    let object = context.object.filter(|_| mentions("object"));
    (!["event", "config", "holder"].into_iter().any(mentions))
        .then_some((Arc::as_ptr(script).addr(), object))
}

impl RuleContext<'_> {
    pub(crate) fn cached_value(
        &self,
        script: &Arc<Script>,
        context: &ScriptContext,
    ) -> Option<Value> {
        let cached = self
            .own::<ExpressionCache>()
            .0
            .get(&key_of(script, context)?)?;
        cached.reads.still_hold(self).then(|| cached.value.clone())
    }

    pub(crate) fn cache_value(
        &mut self,
        script: &Arc<Script>,
        context: &ScriptContext,
        reads: Reads,
        value: &Value,
    ) {
        let is_worth_it = !reads.is_incomplete && weight(value) <= MOST_WEIGHT;
        let Some(key) = key_of(script, context).filter(|_| is_worth_it) else {
            return;
        };
        let cache = &mut self.own_mut::<ExpressionCache>().0;
        if cache.len() >= MOST_CACHED {
            cache.clear();
        }
        let cached = CachedValue {
            _script: script.clone(),
            reads,
            value: value.clone(),
        };
        cache.insert(key, cached);
    }
}
