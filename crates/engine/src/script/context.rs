//! On whose behalf a script runs, and what it may do.

use std::sync::Arc;

use bevy_ecs::prelude::*;
use kinomat_format::document::Value;
use rhai::FnPtr;

use super::library::Script;

/// What a script or a list of actions runs on behalf of.
#[derive(Clone, Default)]
pub struct ScriptContext {
    pub event: Option<Arc<Value>>,
    pub object: Option<Entity>,
    pub config: Option<Arc<Value>>,
    pub rule: Option<Entity>,
    pub plugin: Option<Arc<InstanceKey>>,
    /// Whether the actions were written in the scene file. Only then is `{{ }}` in them filled.
    pub is_authored: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Mode {
    Act,
    /// Actions are errors.
    Read,
    /// Actions are skipped.
    Rehearse,
}

/// One use of a plugin.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct InstanceKey {
    /// The id of the overlay, object, dialog or service that holds it.
    pub holder: String,
    pub plugin: String,
    /// Tells apart the uses within one holder.
    pub slot: String,
    /// `overlay`, `display`, `dialog` or `service`.
    pub kind: &'static str,
}

impl InstanceKey {
    /// The key as text, for saves.
    pub fn name(&self) -> String {
        format!(
            "{}|{}|{} {}",
            self.holder, self.plugin, self.kind, self.slot
        )
    }
}

/// A closure that a script handed to `delay`.
pub struct Callback {
    pub function: FnPtr,
    pub script: Arc<Script>,
    /// The weight of the values that the closure holds.
    pub weight: u64,
}
