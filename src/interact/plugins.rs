//! The instances of scene plugins, each with its own state.

use std::{collections::BTreeMap, sync::Arc};

use bevy::prelude::*;

use super::{
    production::Production,
    script::{Context, Fault, Mode, Reads},
    stage::Stage,
};
use crate::{
    document::{Map, Mistake, Sourced, Value, Widget, unknown},
    playback::events::*,
};

/// One use of a plugin.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct InstanceKey {
    /// The id of the overlay, object, dialog or service that holds it.
    pub holder: String,
    pub plugin: String,
    /// Tells apart the uses within one holder.
    pub slot: String,
    /// `overlay`, `display`, `dialog` or `service`.
    pub kind: &'static str,
}

/// An overlay, a pop-up or a dialog, as the plugins in it are told apart by.
#[derive(Clone, Default)]
pub(super) struct Seat {
    pub id: String,
    pub kind: &'static str,
    /// Tells apart the seats that share an id.
    pub slot: String,
    pub object: Option<Entity>,
}

impl Seat {
    /// Of the plugin that has `number` others before it here.
    pub fn key(&self, plugin: &str, number: usize) -> InstanceKey {
        let slot = if number == 0 {
            self.slot.clone()
        } else {
            format!("{}#{number}", self.slot)
        };
        InstanceKey {
            holder: self.id.clone(),
            plugin: plugin.into(),
            slot,
            kind: self.kind,
        }
    }
}

impl InstanceKey {
    fn name(&self) -> String {
        format!(
            "{}|{}|{} {}",
            self.holder, self.plugin, self.kind, self.slot
        )
    }
}

struct Instance {
    state: Value,
    config: Arc<Value>,
    object: Option<Entity>,
    has_failed: bool,
    is_shown: bool,
    view: Option<View>,
}

/// What an instance last showed, and all that this depended on.
struct View {
    widget: Option<Arc<Widget>>,
    state: Value,
    config: Arc<Value>,
    object: Option<Entity>,
    reads: Reads,
}

#[derive(Component, Default, Reflect)]
#[reflect(Component)]
pub(super) struct Instances {
    #[reflect(ignore)]
    live: BTreeMap<InstanceKey, Instance>,
    /// States from a save, for instances that have not been set up yet.
    #[reflect(ignore)]
    saved: Map,
}

impl Instances {
    pub fn states(&self) -> Map {
        let live = self
            .live
            .iter()
            .map(|(key, instance)| (key.name(), instance.state.clone()));
        let all = self.saved.clone().into_iter().chain(live);
        all.filter(|(_, state)| state.as_object().is_some_and(|state| !state.is_empty()))
            .collect()
    }

    pub fn begin_screen(&mut self) {
        self.live
            .values_mut()
            .for_each(|instance| instance.is_shown = false);
    }

    /// Returns what has no place in the project.
    pub fn restore(&mut self, states: Map, production: &Production) -> Vec<String> {
        let project = &production.project;
        let has_place = |name: &str| {
            let mut words = name.rsplitn(3, '|').skip(1);
            let (plugin, holder) = (words.next()?, words.next()?);
            let mut others = project
                .dialogs
                .iter()
                .map(|it| &it.id)
                .chain(project.services.iter().map(|it| &it.id));
            let is_held = production
                .overlays
                .get(holder)
                .or(production.objects.get(holder))
                .is_some();
            production
                .library
                .plugin(plugin)
                .filter(|_| is_held || others.any(|id| **id == *holder))
        };
        let (kept, lost): (Map, Map) = states
            .into_iter()
            .partition(|(name, _)| has_place(name).is_some());
        self.saved = kept;
        (lost.keys().filter_map(|name| name.split('|').next()))
            .map(|holder| format!("the plugin in `{holder}`"))
            .collect()
    }
}

impl Stage<'_> {
    pub(super) fn start_services(&mut self) {
        for service in &self.production.clone().project.services {
            let key = Seat {
                id: service.id.to_string(),
                kind: "service",
                ..default()
            }
            .key(service.plugin(), 0);
            self.set_up_plugin(&key, service.plugin(), &service.config, None);
        }
    }

    /// Brings an instance's settings up to date, making it first if it is new.
    fn set_up_plugin(
        &mut self,
        key: &InstanceKey,
        near: &Sourced,
        config: &Map,
        object: Option<Entity>,
    ) {
        let production = self.production.clone();
        let Some(plugin) = production.library.plugin(&key.plugin) else {
            return;
        };
        let context = Context {
            object,
            ..default()
        };
        if self.has_stopped(key) {
            return;
        }
        let (config, fault) = match self.fill_value(config.clone().into(), &context) {
            Ok(Value::Object(config)) => (config, None),
            other => (Map::new(), other.err()),
        };
        let config = Arc::new(plugin.source.manifest.complete(config).into());
        let instances = self.own_mut::<Instances>();
        let is_new = !instances.live.contains_key(key);
        let fresh = || Instance {
            state: Map::new().into(),
            config: default(),
            object,
            has_failed: false,
            is_shown: false,
            view: None,
        };
        let instance = instances.live.entry(key.clone()).or_insert_with(fresh);
        (instance.config, instance.object, instance.is_shown) =
            (config, object, key.kind != "service");
        if let Some(mut fault) = fault {
            fault.mistake.position = near.position.clone();
            self.stop_plugin(key, fault);
        } else if is_new {
            // A restored instance has had its effects, and `init` only supplies newer fields.
            let saved = self.own_mut::<Instances>().saved.remove(&key.name());
            self.call_plugin(
                key,
                "init",
                Vec::new(),
                if saved.is_some() {
                    Mode::Rehearse
                } else {
                    Mode::Act
                },
            );
            if let (Some(Value::Object(saved)), Some(state)) = (saved, self.plugin_state_mut(key)) {
                state.extend(saved);
            }
            self.raise(PluginInitialized::with(
                key.holder.clone(),
                key.plugin.clone(),
            ));
        }
    }

    /// Tells the plugins in some content that it has appeared, on the very frame that it does.
    pub(super) fn present_plugins(&mut self, content: &Widget, seat: &Seat) {
        let (mut pending, mut number) = (vec![content], 0);
        while let Some(widget) = pending.pop() {
            pending.extend(widget.children().iter().rev());
            if let Widget::Plugin(id, config) = widget {
                let key = seat.key(id, number);
                self.set_up_plugin(&key, id, config, seat.object);
                self.call_plugin(&key, "on_show", Vec::new(), Mode::Act);
                number += 1;
            }
        }
    }

    /// What the instance shows now.
    pub(super) fn plugin_view(
        &mut self,
        key: &InstanceKey,
        near: &Sourced,
        config: &Map,
        object: Option<Entity>,
    ) -> Option<Arc<Widget>> {
        self.set_up_plugin(key, near, config, object);
        let instance = (self.own::<Instances>().live.get(key)).filter(|it| !it.has_failed)?;
        if let Some(view) = &instance.view
            && (&view.state, &view.config, view.object)
                == (&instance.state, &instance.config, object)
            && view.reads.still_hold(self)
        {
            return view.widget.clone();
        }
        let (view, reads) = self.call_plugin(key, "view", Vec::new(), Mode::Read)?;
        let widget = self.widget_of(key, view).map(Arc::new);
        let instance = self.own_mut::<Instances>().live.get_mut(key)?;
        instance.view = Some(View {
            widget: widget.clone(),
            state: instance.state.clone(),
            config: instance.config.clone(),
            object,
            reads,
        });
        widget
    }

    fn widget_of(&mut self, key: &InstanceKey, view: Value) -> Option<Widget> {
        serde_json::from_value(view)
            .inspect_err(|error| {
                let plugin = self.production.library.plugin(&key.plugin);
                let mistake = Mistake {
                    position: plugin.and_then(|it| it.script.position_of("view")),
                    message: format!("`view` did not give a widget: {error}"),
                };
                self.stop_plugin(key, mistake.into());
            })
            .ok()?
    }

    /// What holds an instance, as its script sees it.
    pub(super) fn holder_of(&self, key: &InstanceKey) -> Value {
        let shown = self
            .own::<Instances>()
            .live
            .get(key)
            .is_some_and(|instance| instance.is_shown);
        serde_json::json!({"id": key.holder, "kind": key.kind, "shown": shown})
    }

    pub(super) fn plugin_state_mut(&mut self, key: &InstanceKey) -> Option<&mut Map> {
        self.own_mut::<Instances>()
            .live
            .get_mut(key)?
            .state
            .as_object_mut()
    }

    /// Calls one of the plugin's functions, if it has it. Gives its result and what it read.
    pub(super) fn call_plugin(
        &mut self,
        key: &InstanceKey,
        function: &str,
        arguments: Vec<Value>,
        mode: Mode,
    ) -> Option<(Value, Reads)> {
        let production = self.production.clone();
        let plugin = production
            .library
            .plugin(&key.plugin)
            .filter(|it| it.defines(function))?;
        let instance = self
            .own::<Instances>()
            .live
            .get(key)
            .filter(|it| !it.has_failed)?;
        let context = Context {
            object: instance.object,
            config: Some(instance.config.clone()),
            plugin: Some(Arc::new(key.clone())),
            ..default()
        };
        let (mut state, mut result) = (instance.state.clone(), None);
        let mut call = |stage: &mut Self| {
            result = Some(stage.call_function(
                &plugin.script,
                function,
                &mut state,
                &arguments,
                &context,
                mode,
            )?);
            Ok(())
        };
        if let Err(mut fault) = if mode == Mode::Act {
            self.as_rule(call)
        } else {
            call(self)
        } {
            let position = fault.mistake.position.take();
            fault.mistake.position = position.or_else(|| plugin.script.position_of(function));
            self.stop_plugin(key, fault);
        } else if let (Value::Object(state), Some(held)) = (state, self.plugin_state_mut(key))
            && mode != Mode::Read
        {
            *held = state;
        }
        result
    }

    pub(super) fn has_stopped(&self, key: &InstanceKey) -> bool {
        let instance = self.own::<Instances>().live.get(key);
        instance.is_some_and(|it| it.has_failed)
    }

    pub(super) fn stop_plugin(&mut self, key: &InstanceKey, fault: Fault) {
        if let Some(instance) = self.own_mut::<Instances>().live.get_mut(key) {
            instance.has_failed = true;
        }
        let message = fault.mistake.to_string();
        let error = PluginError::with(key.holder.clone(), key.plugin.clone(), message);
        self.after_runaway(|stage| stage.raise(error));
    }

    pub(super) fn tell_plugins(&mut self, event: &PlayerEvent) {
        let plugins = Vec::from_iter(self.production.library.listeners(&event.name));
        if plugins.is_empty() {
            return;
        }
        let keys = self.own::<Instances>().live.keys();
        let listeners = Vec::from_iter(keys.filter(|it| plugins.contains(&&it.plugin)).cloned());
        for key in listeners {
            self.call_plugin(
                &key,
                "on_event",
                vec![event.name.as_ref().into(), event.data.clone()],
                Mode::Act,
            );
        }
    }

    pub(super) fn send_from_plugin(
        &mut self,
        key: &InstanceKey,
        name: &str,
        data: Value,
    ) -> Result<(), String> {
        let emits = self
            .production
            .library
            .plugin(&key.plugin)
            .map_or(&[][..], |it| &it.source.manifest.emits);
        if !emits.iter().any(|emitted| emitted == name) {
            return Err(format!(
                "in the manifest's `emits`, {}",
                unknown("event", name, emits)
            ));
        }
        self.raise(PluginEvent::with(
            key.holder.clone(),
            key.plugin.clone(),
            name.into(),
            data,
        ));
        Ok(())
    }
}
