//! Finds the rules that an event or a time sets off, without looking at the others.

use std::ops::RangeInclusive;

use bevy_platform::collections::{HashMap, HashSet};
use bevy_utils::default;
use kinomat_format::{document::pattern_matches, time::MediaTime};

use super::Rule;
use crate::{parts::id_index::IdIndex, playback::events::PlayerEvent};

/// Rules are given by slot, so that sorting puts them in the order of the file.
#[derive(Default)]
pub struct RuleIndex {
    /// The rules of each scene. The project's own are under `None`.
    scopes: HashMap<Option<usize>, Scope>,
    /// What some rule waits for the pointer on.
    pub pointed_objects: Awaited,
    pub clicked_overlays: Awaited,
    pub hovered_overlays: Awaited,
}

#[derive(Default)]
struct Scope {
    by_event: HashMap<String, Listeners>,
    /// The rules whose pattern has a `*`. There are few such patterns, so all are tried.
    by_pattern: HashMap<String, Listeners>,
    by_key: HashMap<String, Listeners>,
    /// In order of time.
    cues: Vec<(MediaTime, usize)>,
}

#[derive(Default)]
struct Listeners {
    untargeted: Vec<usize>,
    by_target: HashMap<String, Vec<usize>>,
}

impl RuleIndex {
    pub fn new(rules: &IdIndex<Rule>) -> Self {
        let mut index = Self {
            scopes: default(),
            pointed_objects: Awaited::of(rules, &["object:click", "object:hover"]),
            clicked_overlays: Awaited::of(rules, &["overlay:click"]),
            hovered_overlays: Awaited::of(rules, &["overlay:hover", "overlay:hover_end"]),
        };
        for (number, _, rule) in rules.entries() {
            let scope = index.scopes.entry(rule.scene).or_default();
            scope.cues.extend(rule.cue.map(|time| (time, number)));
            let listeners = match (rule.definition.on.as_deref(), rule.key.as_deref()) {
                (Some(on), _) if on.ends_with('*') => scope.by_pattern.entry_ref(on).or_default(),
                (Some(on), _) => scope.by_event.entry_ref(on).or_default(),
                (None, Some(key)) => scope.by_key.entry_ref(key).or_default(),
                (None, None) => continue,
            };
            match rule.target.as_deref() {
                Some(target) => listeners.by_target.entry_ref(target).or_default(),
                None => &mut listeners.untargeted,
            }
            .push(number);
        }
        for scope in index.scopes.values_mut() {
            scope.cues.sort_unstable();
        }
        index
    }

    /// The project's own rules, and those of a scene.
    fn scopes_for(&self, scene: Option<usize>) -> impl Iterator<Item = &Scope> {
        let of_scene = scene.and_then(|_| self.scopes.get(&scene));
        self.scopes.get(&None).into_iter().chain(of_scene)
    }

    /// The rules that wait for an event, and have no target or one of the `subjects`.
    pub fn hearing<'a>(
        &self,
        event: &PlayerEvent,
        scene: Option<usize>,
        subjects: impl Iterator<Item = &'a str> + Clone,
    ) -> Vec<usize> {
        let key = (event.name == "key:press").then(|| event.data["id"].as_str());
        let mut rules = Vec::new();
        for scope in self.scopes_for(scene) {
            let wide = (scope.by_pattern.iter())
                .filter(|(pattern, _)| pattern_matches(pattern, &event.name))
                .map(|(_, listeners)| listeners);
            let of_key = key.flatten().and_then(|key| scope.by_key.get(key));
            for listeners in wide.chain(scope.by_event.get(&*event.name)).chain(of_key) {
                let targeted = subjects
                    .clone()
                    .filter_map(|it| listeners.by_target.get(it));
                rules.extend(targeted.flatten().chain(&listeners.untargeted));
            }
        }
        rules.sort_unstable();
        rules.dedup();
        rules
    }

    pub fn has_key(&self, key: &str, scene: Option<usize>) -> bool {
        (self.scopes_for(scene)).any(|scope| scope.by_key.contains_key(key))
    }

    /// The rules of a scene, or else of the main video, whose time lies in a range.
    pub fn cued(
        &self,
        scene: Option<usize>,
        times: RangeInclusive<MediaTime>,
    ) -> impl Iterator<Item = usize> {
        let cues = self.scopes.get(&scene).map_or(&[][..], |it| &it.cues);
        let first = cues.partition_point(|(time, _)| time < times.start());
        (cues[first..].iter())
            .take_while(move |(time, _)| time <= times.end())
            .map(|&(_, rule)| rule)
    }
}

/// The things about which some rule waits for one of a few events.
#[derive(Default)]
pub struct Awaited {
    is_everything: bool,
    ids: HashSet<String>,
}

impl Awaited {
    /// A pattern with a `*` counts only if its rule has a target.
    fn of(rules: &IdIndex<Rule>, events: &[&str]) -> Self {
        let mut awaited = Self::default();
        for (.., rule) in rules.entries() {
            let Some(on) = rule.definition.on.as_deref() else {
                continue;
            };
            match &rule.target {
                Some(target) if events.iter().any(|event| pattern_matches(on, event)) => {
                    awaited.ids.insert(target.clone());
                }
                Some(_) => {}
                None => awaited.is_everything |= events.contains(&on),
            }
        }
        awaited
    }

    pub fn contains(&self, id: &str) -> bool {
        self.is_everything || self.ids.contains(id)
    }
}
