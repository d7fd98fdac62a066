//! The instances of scene plugins, each with its own state.

use std::{collections::BTreeMap, sync::Arc};

use bevy_ecs::prelude::*;
use bevy_reflect::prelude::*;
use kinomat_format::document::{Map, Sourced, Value, Widget};

use super::{index::PartIndex, project::LoadedProject};
use crate::script::{InstanceKey, Reads};

/// The overlay, pop-up, dialog or service that holds a plugin.
#[derive(Clone, Default)]
pub struct PluginHost {
    pub id: String,
    pub kind: &'static str,
    /// Tells apart the hosts that share an id.
    pub slot: String,
    pub object: Option<Entity>,
}

impl PluginHost {
    /// Each use of a plugin in some content: its key, its id as written, and its settings.
    pub fn plugins_in<'a>(
        &self,
        content: &'a Widget,
    ) -> impl Iterator<Item = (InstanceKey, &'a Sourced, &'a Map)> {
        let (mut pending, mut number) = (vec![content], 0..);
        std::iter::from_fn(move || {
            while let Some(widget) = pending.pop() {
                pending.extend(widget.children().iter().rev());
                if let Widget::Plugin(id, config) = widget {
                    return Some((self.key(id, number.next()?), id, config));
                }
            }
            None
        })
    }

    /// The key of the plugin that has `number` others before it in this host.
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

pub struct Instance {
    pub state: Value,
    pub config: Arc<Value>,
    pub object: Option<Entity>,
    pub has_failed: bool,
    pub is_shown: bool,
    pub view: Option<CachedView>,
}

/// What an instance last showed, and all that this depended on.
pub struct CachedView {
    pub widget: Option<Arc<Widget>>,
    pub state: Value,
    pub config: Arc<Value>,
    pub object: Option<Entity>,
    pub reads: Reads,
}

#[derive(Component, Default, Reflect)]
#[reflect(Component)]
pub struct Instances {
    #[reflect(ignore)]
    pub live: BTreeMap<InstanceKey, Instance>,
    /// States from a save, for instances that have not been set up yet.
    #[reflect(ignore)]
    pub saved: Map,
    /// How often all instances have been thrown away for a restart.
    pub restarts: u32,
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

    pub fn state(&self, key: &InstanceKey) -> Option<&Map> {
        self.live.get(key)?.state.as_object()
    }

    pub fn state_mut(&mut self, key: &InstanceKey) -> Option<&mut Map> {
        self.live.get_mut(key)?.state.as_object_mut()
    }

    /// Marks every instance as hidden, until its view is asked for again.
    pub fn begin_screen(&mut self) {
        self.live
            .values_mut()
            .for_each(|instance| instance.is_shown = false);
    }

    /// Takes the states of a save. Returns the names of those that the project has no place for.
    pub fn restore(
        &mut self,
        states: Map,
        loaded: &LoadedProject,
        index: &PartIndex,
    ) -> Vec<String> {
        let project = &loaded.project;
        let has_place = |name: &str| {
            let mut words = name.rsplitn(3, '|').skip(1);
            let (plugin, holder) = (words.next()?, words.next()?);
            let mut others = project
                .dialogs
                .iter()
                .map(|it| &it.id)
                .chain(project.services.iter().map(|it| &it.id));
            let is_held = index
                .overlays
                .get(holder)
                .or(index.objects.get(holder))
                .is_some();
            loaded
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
