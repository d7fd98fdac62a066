//! Drains each player's inbox: carries out actions, and lets events set off rules.

mod agenda;
mod index;

use std::sync::Arc;

use bevy::prelude::*;

use agenda::MAX_DEPTH;
pub(super) use agenda::{Agenda, Delayed};
pub(super) use index::{Awaited, RuleIndex};

#[cfg(feature = "ui")]
use super::Verdict;
use super::{
    key_names::canonical_key,
    moment::Moment,
    objects::TrackedObject,
    production::Running,
    scenes::Story,
    script::{Context, Fault},
    stage::Stage,
    steering::{is_leaving, load_next, wait_for_source},
};
use crate::{
    document::{Action, Mistake, Project, Rule, Sourced},
    playback::{Arrival, Cause, Dormant, Inbox, Item, Transport, VideoPlayer, events::*},
    time::MediaTime,
};

#[derive(Component, Reflect)]
#[reflect(Component)]
pub(super) struct RuleDefinition {
    #[reflect(ignore)]
    rule: Arc<Rule>,
    /// The rule's own, or what it was written on.
    target: Option<String>,
    key: Option<String>,
    scene: Option<usize>,
    #[reflect(ignore)]
    cue: Option<MediaTime>,
}

#[derive(Component, Default, Reflect)]
#[reflect(Component)]
pub(super) struct RuleState {
    /// It fires only once, and has.
    pub is_spent: bool,
    /// It ran away, and fires no more.
    stopped: bool,
}

impl RuleDefinition {
    pub fn new(
        rule: &Rule,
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
            rule: Arc::new(rule.clone()),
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
    pub fn name(&self, project: &Project) -> String {
        if let Some(id) = &self.rule.id {
            return id.to_string();
        }
        let words = [
            self.scene.map(|scene| &*project.scenes[scene].id),
            self.rule.source().map(|it| &**it),
            self.target.as_deref(),
            self.rule.once.then_some("once"),
        ];
        Vec::from_iter(words.into_iter().flatten()).join(" ")
    }
}

pub(super) fn follow_cues(mut players: Query<(&Running, &Moment, &Story, &Transport, &mut Inbox)>) {
    for (running, moment, story, transport, mut inbox) in &mut players {
        let from = match moment.arrival {
            None | Some(Arrival::TrackSwitch) => continue,
            Some(Arrival::Playback) => moment.previous_time + MediaTime::TICK,
            Some(_) => moment.time,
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
        let mut cued: Vec<_> = (moment.scopes(story.active))
            .flat_map(|scene| running.0.rule_index.cued(scene, crossed(scene)))
            .collect();
        cued.sort_unstable();
        for rule in cued {
            inbox.push(Item::Cue(running.0.rules.all[rule]));
        }
    }
}

pub(super) fn react(world: &mut World, players: &mut QueryState<Entity, With<VideoPlayer>>) {
    for player in players.iter(world).collect::<Vec<_>>() {
        let is_dormant = world.entity(player).contains::<Dormant>();
        match Stage::of(world, player) {
            _ if is_dormant => {}
            Some(mut stage) => stage.react(),
            None => drop(wait_for_source(world.entity_mut(player))),
        }
    }
}

impl Stage<'_> {
    pub(super) fn react(&mut self) {
        self.follow_rest();
        if self.is_resting() {
            if self.drain().is_some() {
                self.end_reaction();
                self.set_alarm();
            }
            return;
        }
        if !std::mem::replace(&mut self.own_mut::<Agenda>().has_begun, true) {
            self.compute_variables(false);
            self.start_services();
        }
        if self.own::<Inbox>().are_rules_deaf {
            self.refresh();
            self.reopen_saved_dialogs();
            self.own_mut::<Inbox>().are_rules_deaf = false;
        }
        self.run_delayed();
        // What is shown can raise events whose rules change what is shown; that too has a depth.
        for round in 0..=MAX_DEPTH + 1 {
            let Some(deepest) = self.drain() else { return };
            let depth = if round == 0 { 0 } else { deepest };
            self.own_mut::<Inbox>().cause = Cause { depth, ..default() };
            self.refresh();
            if self.own::<Inbox>().items.is_empty() {
                break;
            }
        }
        self.end_reaction();
        self.foresee();
        self.set_alarm();
    }

    /// Returns how deep the rules have gone, or nothing if the player is leaving this project.
    fn drain(&mut self) -> Option<u32> {
        let mut deepest = 0;
        while let Some((item, cause)) = self.own_mut::<Inbox>().items.pop_front() {
            deepest = deepest.max(cause.depth);
            self.own_mut::<Inbox>().cause = cause;
            if let Some(source) = self.handle(item) {
                load_next(&mut self.world.entity_mut(self.player), source);
                return None;
            }
            if is_leaving(self.world.entity(self.player)) {
                self.end_reaction();
                return None;
            }
        }
        Some(deepest)
    }

    fn end_reaction(&mut self) {
        self.own_mut::<Inbox>().cause = Cause::default();
        self.own_mut::<Agenda>().end_update();
    }

    /// Brings up to date whatever depends on a condition.
    fn refresh(&mut self) {
        self.compute_variables(true);
        self.refresh_choice();
        self.refresh_overlays();
        self.refresh_displays();
        self.refresh_tracking();
    }

    /// Returns the source that is to replace this one, if the item asks for that.
    fn handle(&mut self, item: Item) -> Option<String> {
        let item = self.unless_resting(item)?;
        #[cfg(feature = "ui")]
        self.trace(&item);
        match item {
            Item::Action(action) => {
                let done = self.perform(&action, &Context::default());
                if let (Ok(true), Action::Load(source)) = (done, action) {
                    return Some(source);
                }
            }
            Item::Event(event) => self.dispatch(&event),
            Item::Cue(rule) => self.fire(rule, Context::default()),
            Item::Boundary => self.reach_boundary(),
        }
        None
    }

    fn dispatch(&mut self, event: &PlayerEvent) {
        self.own_mut::<Agenda>().clock_uses += u64::from(event.name.starts_with("timer:"));
        let rules = self.rules_hearing(event);
        if !rules.is_empty() {
            let object = match event.name.split(':').next() {
                Some("object" | "display") => &event.data["id"],
                _ => &event.data["object"],
            };
            let context = Context {
                event: Some(Arc::new(event.data.clone())),
                object: (object.as_str()).and_then(|id| self.production.objects.get(id)),
                ..default()
            };
            for rule in rules {
                self.fire(self.production.rules.all[rule], context.clone());
            }
        }
        self.tell_plugins(event);
    }

    fn rules_hearing(&self, event: &PlayerEvent) -> Vec<usize> {
        let production = &self.production;
        let [id, widget, name] = ["id", "widget", "name"].map(|field| event.data[field].as_str());
        let name = name.filter(|_| event.name.starts_with("plugin:"));
        let object = id.and_then(|id| production.objects.get(id));
        let groups = object.map_or(&[][..], |it| self.part::<TrackedObject>(it).groups());
        let subjects =
            ([id, widget, name].into_iter().flatten()).chain(groups.iter().map(|it| &**it));
        // A scene's rules hear its own entry and exit, whichever scene is active by then.
        let scene = match event.name.starts_with("scene:") {
            true => id.and_then(|id| production.scenes.index_of(id).ok()),
            false => self.own::<Story>().active,
        };
        production.rule_index.hearing(event, scene, subjects)
    }

    fn fire(&mut self, entity: Entity, context: Context) {
        let rule = self.part::<RuleDefinition>(entity).rule.clone();
        let state = self.part::<RuleState>(entity);
        if state.stopped || state.is_spent && rule.once {
            #[cfg(feature = "ui")]
            self.trace_rule(&rule, Verdict::Spent);
            return;
        }
        let context = Context {
            rule: Some(entity),
            is_authored: true,
            ..context
        };
        let condition = rule
            .when
            .as_ref()
            .map_or(Ok(true), |when| self.test(when, &context));
        let outcome = condition.and_then(|holds| {
            if !holds {
                return Ok(false);
            }
            self.part_mut::<RuleState>(entity).is_spent = rule.once;
            self.as_rule(|stage| stage.perform_all(&rule.then, &context))
                .map(|()| true)
        });
        #[cfg(feature = "ui")]
        self.trace_rule(&rule, Verdict::of(&outcome));
        if let Err(fault) = outcome {
            self.blame(&context, fault);
        }
    }

    pub(super) fn has_rule_for_key(&self, key: &str) -> bool {
        let active = self.own::<Story>().active;
        !self.is_resting() && self.production.rule_index.has_key(key, active)
    }

    /// Reports a fault as that of the rule or the plugin in which it happened.
    pub(super) fn blame(&mut self, context: &Context, fault: Fault) {
        if let Some(instance) = &context.plugin {
            return self.stop_plugin(instance, fault);
        }
        let Some(entity) = context.rule else {
            return self.report(fault.mistake);
        };
        let rule = self.part::<RuleDefinition>(entity).rule.clone();
        let mut mistake = Mistake {
            position: fault
                .mistake
                .position
                .or_else(|| rule.source()?.position.clone()),
            message: format!("in {}: {}", rule.title(), fault.mistake.message),
        };
        if !fault.is_runaway {
            return self.report(mistake);
        }
        self.part_mut::<RuleState>(entity).stopped = true;
        mistake.message += "; it has been switched off";
        self.after_runaway(|stage| stage.report(mistake));
    }
}
