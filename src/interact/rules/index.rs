//! Finds the rules that an event or a time sets off, without looking at the others.

use std::ops::RangeInclusive;

use bevy::platform::collections::{HashMap, HashSet};

use super::RuleDefinition;
use crate::{
    document::{Contents, pattern_matches},
    playback::events::PlayerEvent,
    time::MediaTime,
};

/// Rules and scenes are given by index, so that sorting puts rules in the order of the file.
#[derive(Default)]
pub(in crate::interact) struct RuleIndex {
    /// By the scene that they were written in, if any.
    scopes: HashMap<Option<usize>, Scope>,
}

#[derive(Default)]
struct Scope {
    by_event: HashMap<String, Listeners>,
    /// Those with a `*`, of which there are only a few kinds.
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
    pub fn new(rules: &[RuleDefinition]) -> Self {
        let mut index = Self::default();
        for (number, rule) in rules.iter().enumerate() {
            let scope = index.scopes.entry(rule.scene).or_default();
            scope.cues.extend(rule.cue.map(|time| (time, number)));
            let listeners = match (rule.rule.on.as_deref(), rule.key.as_deref()) {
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
pub(in crate::interact) struct Awaited<'a> {
    is_everything: bool,
    ids: HashSet<&'a str>,
}

impl<'a> Awaited<'a> {
    /// A pattern with a `*` counts only with a target.
    pub fn of(contents: &Contents<'a>, events: &[&str]) -> Self {
        let mut awaited = Self::default();
        for written in contents.rules.iter().map(|it| &it.item) {
            let Some(on) = written.rule.on.as_deref() else {
                continue;
            };
            match written.rule.target.as_ref().or(written.owner) {
                Some(target) if events.iter().any(|event| pattern_matches(on, event)) => {
                    awaited.ids.insert(target);
                }
                Some(_) => {}
                None => awaited.is_everything |= events.contains(&on),
            }
        }
        awaited
    }

    pub fn extend(&mut self, ids: impl Iterator<Item = &'a str>) {
        self.ids.extend(ids);
    }

    pub fn contains(&self, id: &str) -> bool {
        self.is_everything || self.ids.contains(id)
    }
}
