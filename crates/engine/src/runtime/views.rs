//! Evaluates the templates and plugins of all that is on screen, for layout.

mod insets;

use std::sync::Arc;

use bevy_ecs::prelude::*;
use bevy_utils::default;
use kinomat_format::{
    document::{Map, Sourced, Widget},
    time::MediaTime,
};

use super::context::RuleContext;
use crate::{
    backend::{Picture, StillImage},
    layout::{
        Author, Binding, ChoiceText, OverlayView, ProjectViews, View, ViewBuilder, ViewSource,
        Views,
    },
    parts::{ChoiceState, Dialogs, Instances, Overlay, Owner, Popup, Popups, RunningProject},
    playback::{Playback, Transport, events::DialogKind},
    script::{InstanceKey, ScriptContext},
};

pub use insets::Insets;

pub fn fill_views(world: &mut World, players: &mut QueryState<Entity, With<RunningProject>>) {
    for player in Vec::from_iter(players.iter(world)) {
        if let Some(mut runtime) = RuleContext::of(world, player) {
            runtime.own_mut::<Views>().0 = runtime.views();
        }
    }
}

impl RuleContext<'_> {
    /// Returns `None` if the screen is to stay as it is, with the picture that it belongs to.
    fn views(&mut self) -> Option<ProjectViews> {
        if self.own::<Transport>().is_picture_behind() {
            return None;
        }
        if self.is_in_ad_break() {
            return self.own::<Playback>().ad().map(|_| ProjectViews::default());
        }
        self.own_mut::<Instances>().begin_screen();
        let views = ProjectViews {
            overlays: self.overlay_views(),
            popups: self.popup_views(),
            choice: self.choice_text(),
            dialog: self.dialog_view(),
        };
        self.own_mut::<Insets>().close_unused();
        Some(views)
    }

    fn overlay_views(&mut self) -> Vec<OverlayView> {
        let parts = self.parts();
        let layer_of = |overlay: &Overlay| {
            let layer = parts.layers.get(overlay.layer.as_ref()?)?;
            Some((layer, parts.layers.data(layer)?.definition.clone()))
        };
        let entries = parts
            .overlays
            .entries()
            .filter(|(.., it)| !it.appearances.is_empty());
        let mut shown = Vec::from_iter(entries.map(|(_, entity, it)| {
            (
                entity,
                it.overlay.definition.clone(),
                layer_of(&it.overlay),
                it.appearances.clone(),
            )
        }));
        shown.sort_by_cached_key(|(_, overlay, layer, _)| {
            let slot = layer.as_ref().and_then(|it| parts.layers.slot_of(it.0));
            (
                layer.as_ref().map_or(0, |it| it.1.order),
                slot.unwrap_or(usize::MAX),
                overlay.z,
            )
        });

        let mut views = Vec::new();
        for (entity, definition, layer, appearances) in shown {
            for appearance in appearances {
                let plugin_host = self.plugin_host_of(&definition, appearance.object);
                let age = self.own::<Playback>().played - appearance.played;
                let mut builder = ViewBuilder::new(Owner::Overlay(entity, appearance.object))
                    .with_source(self, plugin_host, age);
                let view = builder.build(&definition.content, &Author::Project);
                views.extend(view.map(|view| OverlayView {
                    entity,
                    definition: definition.clone(),
                    layer: layer.clone(),
                    state: self.state_of(entity),
                    appearance,
                    view,
                }));
            }
        }
        views
    }

    fn popup_views(&mut self) -> Vec<(Popup, View)> {
        let popups = self
            .own::<Popups>()
            .0
            .clone()
            .into_iter()
            .filter_map(|popup| {
                let age = self.now() - popup.opened;
                let mut builder = ViewBuilder::new(Owner::Display(popup.trigger)).with_source(
                    self,
                    popup.plugin_host(),
                    age,
                );
                let view = builder.build(&popup.content, &Author::Project)?;
                Some((popup, view))
            });
        popups.collect()
    }

    fn choice_text(&mut self) -> Option<ChoiceText> {
        let (loaded, offered) = (
            self.loaded.clone(),
            self.own::<ChoiceState>().offered.clone(),
        );
        let (_, choice) = loaded.choice(self.own()).filter(|_| !offered.is_empty())?;
        let labels = offered.into_iter().map(|index| {
            let option = &choice.options[index];
            self.fill_text(
                option.label.as_ref().unwrap_or(&option.id),
                &ScriptContext::default(),
            )
        });
        Some(ChoiceText {
            labels: labels.collect(),
            prompt: self.fill_text(&choice.prompt, &ScriptContext::default()),
        })
    }

    fn dialog_view(&mut self) -> Option<View> {
        let dialog = self.own::<Dialogs>().queue.front()?;
        let author = match dialog.kind {
            DialogKind::Custom => Author::Project,
            _ => Author::Engine,
        };
        let (content, plugin_host, age) = (
            dialog.content.clone(),
            dialog.plugin_host(),
            self.now() - dialog.opened,
        );
        ViewBuilder::new(Owner::Dialog)
            .with_source(self, plugin_host, age)
            .build(&content, &author)
    }
}

impl ViewSource for RuleContext<'_> {
    fn text(&mut self, template: &Sourced, object: Option<Entity>) -> String {
        self.fill_text(
            template,
            &ScriptContext {
                object,
                ..default()
            },
        )
    }

    fn number(&mut self, expression: &Sourced, object: Option<Entity>) -> Option<f64> {
        self.evaluate_or_report(
            expression,
            &ScriptContext {
                object,
                ..default()
            },
        )?
        .as_f64()
    }

    fn field_text(&mut self, binding: &Binding) -> String {
        binding.text(|id| self.variable(id).ok(), self.own(), self.own())
    }

    fn image(&mut self, name: &str) -> Option<Arc<dyn StillImage>> {
        self.file(name)
    }

    fn video(
        &mut self,
        key: (Owner, usize),
        name: &str,
        age: MediaTime,
    ) -> Option<(Arc<dyn Picture>, u64)> {
        self.inset_frame(key, name, age)
    }

    fn plugin(
        &mut self,
        key: &InstanceKey,
        id: &Sourced,
        config: &Map,
        object: Option<Entity>,
    ) -> Option<Arc<Widget>> {
        self.plugin_view(key, id, config, object)
    }
}
