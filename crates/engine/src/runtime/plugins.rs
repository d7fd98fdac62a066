//! Sets up the instances of scene plugins, and calls their scripts.

use std::sync::Arc;

use bevy_ecs::prelude::*;
use bevy_utils::default;
use kinomat_format::document::{Diagnostic, Map, Sourced, Value, Widget, unknown};

use super::context::RuleContext;
use crate::{
    parts::{CachedView, Instance, Instances, Marks, PluginHost},
    playback::events::{PlayerEvent, PluginError, PluginEvent, PluginInitialized},
    script::{InstanceKey, Mode, Reads, RunError, ScriptContext},
};

impl RuleContext<'_> {
    pub(crate) fn start_services(&mut self) {
        for service in &self.loaded.clone().project.services {
            let key = PluginHost {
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
        let loaded = self.loaded.clone();
        let Some(plugin) = loaded.library.plugin(&key.plugin) else {
            return;
        };
        let context = ScriptContext {
            object,
            ..default()
        };
        if self.has_stopped(key) {
            return;
        }
        let (config, error) = match self.fill_value(config.clone().into(), &context) {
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
        if let Some(mut error) = error {
            error.diagnostic.position = near.position.clone();
            self.stop_plugin(key, error);
        } else if is_new {
            // A restored instance has acted already, so its `init` only adds fields that the save
            // lacks.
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
            if let (Some(Value::Object(saved)), Some(state)) =
                (saved, self.own_mut::<Instances>().state_mut(key))
            {
                state.extend(saved);
            }
            self.update_question(key);
            self.raise(PluginInitialized::with(
                key.holder.clone(),
                key.plugin.clone(),
            ));
        }
    }

    /// Tells the plugins in some content that it has appeared, on the very frame that it does.
    pub(crate) fn present_plugins(&mut self, content: &Widget, plugin_host: &PluginHost) {
        for (key, id, config) in plugin_host.plugins_in(content) {
            self.set_up_plugin(&key, id, config, plugin_host.object);
            self.call_plugin(&key, "on_show", Vec::new(), Mode::Act);
        }
    }

    /// What the instance shows now.
    pub(crate) fn plugin_view(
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
        instance.view = Some(CachedView {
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
                let plugin = self.loaded.library.plugin(&key.plugin);
                let diagnostic = Diagnostic {
                    position: plugin.and_then(|it| it.script.position_of("view")),
                    message: format!("`view` did not give a widget: {error}"),
                };
                self.stop_plugin(key, diagnostic.into());
            })
            .ok()?
    }

    /// What holds an instance, as its script sees it.
    pub(crate) fn holder_of(&self, key: &InstanceKey) -> Value {
        let shown = self
            .own::<Instances>()
            .live
            .get(key)
            .is_some_and(|instance| instance.is_shown);
        let result = self.own::<Marks>().result_of(key);
        serde_json::json!({"id": key.holder, "kind": key.kind, "shown": shown, "result": result})
    }

    /// Calls one of the plugin's functions, if it has it. Gives its result and what it read.
    pub(crate) fn call_plugin(
        &mut self,
        key: &InstanceKey,
        function: &str,
        arguments: Vec<Value>,
        mode: Mode,
    ) -> Option<(Value, Reads)> {
        let loaded = self.loaded.clone();
        let plugin = loaded
            .library
            .plugin(&key.plugin)
            .filter(|it| it.defines(function))?;
        let instance = self
            .own::<Instances>()
            .live
            .get(key)
            .filter(|it| !it.has_failed)?;
        let context = ScriptContext {
            object: instance.object,
            config: Some(instance.config.clone()),
            plugin: Some(Arc::new(key.clone())),
            ..default()
        };
        let (mut state, mut result) = (instance.state.clone(), None);
        let restarts = self.own::<Instances>().restarts;
        let mut call = |runtime: &mut Self| {
            result = Some(runtime.call_function(
                &plugin.script,
                function,
                &mut state,
                &arguments,
                &context,
                mode,
            )?);
            Ok(())
        };
        if let Err(mut error) = if mode == Mode::Act {
            self.as_rule(call)
        } else {
            call(self)
        } {
            let position = error.diagnostic.position.take();
            error.diagnostic.position = position.or_else(|| plugin.script.position_of(function));
            self.stop_plugin(key, error);
        } else if restarts == self.own::<Instances>().restarts
            && let (Value::Object(state), Some(held)) =
                (state, self.own_mut::<Instances>().state_mut(key))
            && mode != Mode::Read
        {
            *held = state;
        }
        result
    }

    pub(crate) fn has_stopped(&self, key: &InstanceKey) -> bool {
        let instance = self.own::<Instances>().live.get(key);
        instance.is_some_and(|it| it.has_failed)
    }

    pub(crate) fn stop_plugin(&mut self, key: &InstanceKey, error: RunError) {
        if let Some(instance) = self.own_mut::<Instances>().live.get_mut(key) {
            instance.has_failed = true;
        }
        let message = error.diagnostic.to_string();
        let event = PluginError::with(key.holder.clone(), key.plugin.clone(), message);
        self.after_runaway(|runtime| runtime.raise(event));
    }

    pub(crate) fn tell_plugins(&mut self, event: &PlayerEvent) {
        let plugins = Vec::from_iter(self.loaded.library.listeners(&event.name));
        if plugins.is_empty() {
            return;
        }
        let keys = self.own::<Instances>().live.keys();
        let listeners = Vec::from_iter(keys.filter(|it| plugins.contains(&&*it.plugin)).cloned());
        for key in listeners {
            self.call_plugin(
                &key,
                "on_event",
                vec![event.name.as_ref().into(), event.data.clone()],
                Mode::Act,
            );
        }
    }

    pub(crate) fn send_from_plugin(
        &mut self,
        key: &InstanceKey,
        name: &str,
        data: Value,
    ) -> Result<(), String> {
        let emits = self
            .loaded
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
