//! Rules, and the cues that the frame on screen sets off.

mod index;

use std::sync::Arc;

use bevy_ecs::prelude::*;
use bevy_reflect::prelude::*;
use bevy_utils::default;
use kinomat_format::{
    document::{self, Project, Sourced, canonical_key},
    time::MediaTime,
};

use super::{
    current_frame::CurrentFrame,
    index::PartIndex,
    parse::{ParsePartError, check_part, read_part},
    project::RunningProject,
    scene::Navigation,
};
use crate::playback::{Arrival, Inbox, Item, Transport};

pub use index::RuleIndex;

/// Actions that run on an event, a key or a time.
///
/// ```
/// # use kinomat_engine::parts::Rule;
/// Rule::from_ron(r#"(on: "object:click", target: "loot", then: [Add("score", 1)])"#)?;
/// # Ok::<(), kinomat_engine::parts::ParsePartError>(())
/// ```
#[derive(Component, Clone, Debug, Reflect)]
#[reflect(opaque, Component, Debug)]
#[component(immutable)]
#[require(RuleState)]
#[type_path = "kinomat::parts"]
pub struct Rule {
    pub(crate) definition: Arc<document::Rule>,
    /// The rule's own target, or the object, group or overlay that it was written on.
    target: Option<String>,
    key: Option<String>,
    /// The index of the scene that it was written in.
    pub(crate) scene: Option<usize>,
    /// Its `at` in media time, once that has been worked out.
    pub(crate) cue: Option<MediaTime>,
}

#[derive(Component, Clone, Copy, Default, Reflect)]
#[reflect(Component)]
pub struct RuleState {
    /// Whether it is a `once` rule that has fired.
    pub is_spent: bool,
    /// Whether it has met a limit, and has been switched off.
    pub stopped: bool,
}

impl Rule {
    /// Reads a rule as it is written in a scene file.
    pub fn from_ron(text: &str) -> Result<Self, ParsePartError> {
        let project = Project {
            rules: vec![read_part("rule", text)?],
            ..default()
        };
        check_part(&project)?;
        Ok(Self::of(&project.rules[0], None, None, None))
    }

    /// Its id, if it was given one.
    pub fn id(&self) -> Option<&str> {
        self.definition.id.as_deref()
    }

    pub(crate) fn of(
        rule: &document::Rule,
        owner: Option<&Sourced>,
        scene: Option<usize>,
        cue: Option<MediaTime>,
    ) -> Self {
        // A rule on an object that waits for `timer:complete` is not about that object.
        let is_about_owner = rule.on.as_ref().is_some_and(|on| {
            [
                "object:",
                "overlay:",
                "display:",
                "tracking:",
                "plugin:",
                "*",
            ]
            .iter()
            .any(|it| on.starts_with(it))
        });
        Self {
            definition: Arc::new(rule.clone()),
            target: rule
                .target
                .as_ref()
                .or(owner.filter(|_| is_about_owner))
                .map(Sourced::to_string),
            key: rule.key.as_ref().and_then(|key| canonical_key(key).ok()),
            scene,
            cue,
        }
    }

    /// A name for saves that survives edits elsewhere in the file. Others may have the same.
    pub(crate) fn name(&self, project: &Project) -> String {
        if let Some(id) = &self.definition.id {
            return id.to_string();
        }
        let words = [
            self.scene
                .and_then(|scene| Some(&*project.scenes.get(scene)?.id)),
            self.definition.source().map(|it| &**it),
            self.target.as_deref(),
            self.definition.once.then_some("once"),
        ];
        Vec::from_iter(words.into_iter().flatten()).join(" ")
    }
}

pub fn follow_cues(
    mut players: Query<(
        &RunningProject,
        &PartIndex,
        &CurrentFrame,
        &Navigation,
        &Transport,
        &mut Inbox,
    )>,
) {
    for (running, parts, current_frame, navigation, transport, mut inbox) in &mut players {
        let from = match current_frame.arrival {
            None | Some(Arrival::TrackSwitch) => continue,
            Some(Arrival::Playback) => current_frame.previous_time + MediaTime::TICK,
            Some(_) => current_frame.time,
        };
        let Some(frame) = transport.shown().map(|shown| &shown.frame) else {
            continue;
        };
        // A cue at the very end of its video or scene has no later frame to fire on.
        let crossed = |scene: Option<usize>| {
            let is_last =
                frame.is_last || scene.is_some_and(|it| frame.end >= running.0.spans[it].time.end);
            from..=if is_last { frame.end } else { frame.start }
        };
        let mut cued: Vec<_> = (current_frame.scopes(navigation.active))
            .flat_map(|scene| parts.rule_index.cued(scene, crossed(scene)))
            .collect();
        cued.sort_unstable();
        for rule in cued
            .into_iter()
            .filter_map(|slot| parts.rules.entity_at(slot))
        {
            inbox.push(Item::Cue(rule));
        }
    }
}
