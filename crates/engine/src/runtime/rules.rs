//! Drains each player's inbox: carries out actions, and lets events set off rules.

mod scheduler;

use std::sync::Arc;

use bevy_ecs::prelude::*;
use bevy_utils::default;
use kinomat_format::document::{self, Action, Diagnostic, Value};

use self::scheduler::MAX_DEPTH;
use super::{
    actions::{is_leaving, load_next, wait_for_source},
    context::RuleContext,
    inspect::RuleOutcome,
};
use crate::{
    parts::{Navigation, RuleState, TrackedObject},
    playback::{Cause, Inbox, Item, Suspended, VideoPlayer, events::PlayerEvent},
    save::ClockUses,
    script::{RunError, ScriptContext},
};

pub use scheduler::{Delayed, Scheduler};

pub fn react(world: &mut World, players: &mut QueryState<Entity, With<VideoPlayer>>) {
    for player in players.iter(world).collect::<Vec<_>>() {
        let is_suspended = world.entity(player).contains::<Suspended>();
        match RuleContext::of(world, player) {
            _ if is_suspended => {}
            Some(mut runtime) => runtime.react(),
            None => drop(wait_for_source(world, player)),
        }
    }
}

impl RuleContext<'_> {
    pub(crate) fn react(&mut self) {
        self.follow_ad_suspension();
        self.apply_part_changes();
        if self.is_in_ad_break() {
            if self.drain().is_some() {
                self.end_reaction();
                self.set_alarm();
            }
            return;
        }
        if !std::mem::replace(&mut self.own_mut::<Scheduler>().has_begun, true) {
            self.compute_variables(false);
            self.find_questions();
            self.start_services();
        }
        if self.own::<Inbox>().are_rules_skipped {
            self.refresh();
            self.reopen_saved_dialogs();
            self.own_mut::<Inbox>().are_rules_skipped = false;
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
        self.update_prefetch_targets();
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
        self.own_mut::<Scheduler>().end_update();
    }

    /// Brings up to date whatever depends on a condition.
    fn refresh(&mut self) {
        self.compute_variables(true);
        self.close_failed_dialog();
        // What belongs to the frame that a restart is leaving must not be shown again.
        if !self.is_restarting() {
            self.refresh_choice();
            self.refresh_overlays();
            self.refresh_completion();
        }
        self.refresh_popups();
        self.refresh_tracking();
    }

    /// Returns the source that is to replace this one, if the item asks for that.
    fn handle(&mut self, item: Item) -> Option<String> {
        let item = self.unless_suspended(item)?;
        self.trace(&item);
        match item {
            Item::Action(action) => {
                let done = self.perform(&action, &ScriptContext::default());
                if let (Ok(true), Action::Load(source)) = (done, action) {
                    return Some(source);
                }
            }
            Item::Event(event) => self.dispatch(&event),
            Item::Cue(rule) => self.fire(rule, ScriptContext::default()),
            Item::Boundary => self.reach_boundary(),
        }
        None
    }

    fn dispatch(&mut self, event: &PlayerEvent) {
        self.own_mut::<ClockUses>().0 += u64::from(event.name.starts_with("timer:"));
        let rules = self.rules_hearing(event);
        if !rules.is_empty() {
            let object = match event.name.split(':').next() {
                Some("object" | "display") => &event.data["id"],
                _ => &event.data["object"],
            };
            let context = ScriptContext {
                event: Some(Arc::new(event.data.clone())),
                object: (object.as_str()).and_then(|id| self.parts().objects.get(id)),
                ..default()
            };
            for rule in rules {
                if let Some(rule) = self.parts().rules.entity_at(rule) {
                    self.fire(rule, context.clone());
                }
            }
        }
        self.tell_plugins(event);
    }

    fn rules_hearing(&self, event: &PlayerEvent) -> Vec<usize> {
        let loaded = &self.loaded;
        let [id, widget, name] = ["id", "widget", "name"].map(|field| event.data[field].as_str());
        let name = name.filter(|_| event.name.starts_with("plugin:"));
        let object = id.and_then(|id| self.object(self.parts().objects.get(id)?));
        // The event of an object that has been despawned still lists its groups.
        let listed = event.data["groups"]
            .as_array()
            .filter(|_| object.is_none() && event.name.starts_with("object:"));
        let groups = object
            .map_or(&[][..], TrackedObject::groups)
            .iter()
            .map(String::as_str);
        let groups = groups.chain(listed.into_iter().flatten().filter_map(Value::as_str));
        let subjects = [id, widget, name].into_iter().flatten().chain(groups);
        // A scene's rules hear its own entry and exit, whichever scene is active by then.
        let scene = match event.name.starts_with("scene:") {
            true => id.and_then(|id| loaded.scenes.index_of(id).ok()),
            false => self.own::<Navigation>().active,
        };
        self.parts().rule_index.hearing(event, scene, subjects)
    }

    fn rule(&self, entity: Entity) -> Option<Arc<document::Rule>> {
        Some(self.parts().rules.data(entity)?.definition.clone())
    }

    fn fire(&mut self, entity: Entity, context: ScriptContext) {
        let Some(rule) = self.rule(entity) else {
            return;
        };
        let state = self.state_of::<RuleState>(entity);
        if state.stopped || state.is_spent && rule.once {
            self.trace_rule(&rule, RuleOutcome::Spent);
            return;
        }
        let context = ScriptContext {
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
            self.update(entity, |state: &mut RuleState| state.is_spent = rule.once);
            self.as_rule(|runtime| runtime.perform_all(&rule.then, &context))
                .map(|()| true)
        });
        self.trace_rule(&rule, RuleOutcome::of(&outcome));
        if let Err(error) = outcome {
            self.report_in_context(&context, error);
        }
    }

    /// Reports an error as that of the rule or the plugin in which it happened.
    pub(crate) fn report_in_context(&mut self, context: &ScriptContext, error: RunError) {
        if let Some(instance) = &context.plugin {
            return self.stop_plugin(instance, error);
        }
        let Some((entity, rule)) = context.rule.and_then(|it| Some((it, self.rule(it)?))) else {
            return self.report(error.diagnostic);
        };
        let mut diagnostic = Diagnostic {
            position: error
                .diagnostic
                .position
                .or_else(|| rule.source()?.position.clone()),
            message: format!("in {}: {}", rule.title(), error.diagnostic.message),
        };
        if !error.is_runaway {
            return self.report(diagnostic);
        }
        self.update(entity, |state: &mut RuleState| state.stopped = true);
        diagnostic.message += "; it has been switched off";
        self.after_runaway(|runtime| runtime.report(diagnostic));
    }
}
