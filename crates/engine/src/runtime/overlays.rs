//! Decides which overlays are shown and on which objects, and carries out the actions on them.

use std::collections::HashSet;

use bevy_ecs::prelude::*;
use bevy_math::Vec2;
use bevy_utils::default;
use kinomat_format::{
    document::{self, Place, Sourced},
    time::MediaTime,
};

use super::{actions::finite_pair, context::RuleContext};
use crate::{
    parts::{
        Appearance, CurrentFrame, LayerState, Navigation, Overlay, OverlayEvent, OverlayState,
        PluginHost, Preferences,
    },
    playback::{
        Playback,
        events::{LayerActivated, LayerDeactivated, OverlayHidden, OverlayShown},
    },
    script::ScriptContext,
};

impl RuleContext<'_> {
    pub(crate) fn change_overlay(
        &mut self,
        id: &str,
        change: impl FnOnce(&mut OverlayState),
    ) -> Result<(), String> {
        self.update(self.parts().overlays.find(id)?, change);
        Ok(())
    }

    pub(crate) fn move_overlay(&mut self, id: &str, x: f64, y: f64) -> Result<(), String> {
        let position = finite_pair(x, y)?;
        self.change_overlay(id, |it| it.position = Some(position))
    }

    pub(crate) fn resize_overlay(
        &mut self,
        id: &str,
        width: f64,
        height: f64,
    ) -> Result<(), String> {
        let size = finite_pair(width, height)?.max(Vec2::ZERO);
        self.change_overlay(id, |it| it.size = Some(size))
    }

    pub(crate) fn is_overlay_shown(&self, overlay: Entity) -> bool {
        self.parts()
            .overlays
            .data(overlay)
            .is_some_and(|it| it.shown().next().is_some())
    }

    pub(crate) fn toggle_overlay(&mut self, id: &str) -> Result<(), String> {
        let is_shown = self.is_overlay_shown(self.parts().overlays.find(id)?);
        self.change_overlay(id, |it| it.forced = Some(!it.forced.unwrap_or(is_shown)))
    }

    pub(crate) fn is_active(&self, layer: Entity) -> bool {
        let written = self
            .parts()
            .layers
            .data(layer)
            .and_then(|it| it.definition.active);
        self.state_of::<LayerState>(layer)
            .switched
            .or(written)
            .unwrap_or(true)
    }

    pub(crate) fn switch_layer(
        &mut self,
        id: &str,
        switch: impl FnOnce(bool) -> bool,
    ) -> Result<(), String> {
        let layer = self.parts().layers.find(id)?;
        let was_active = self.is_active(layer);
        let active = switch(was_active);
        self.update(layer, |state: &mut LayerState| {
            state.switched = Some(active)
        });
        self.announce_layer(id, was_active, active);
        Ok(())
    }

    pub(crate) fn announce_layer(&mut self, id: &str, was_active: bool, is_active: bool) {
        match (was_active, is_active) {
            (false, true) => self.raise(LayerActivated::with(id.into())),
            (true, false) => self.raise(LayerDeactivated::with(id.into())),
            _ => {}
        }
    }

    fn raise_for_overlay(&mut self, event: OverlayEvent, overlay: Entity, object: Option<Entity>) {
        if let Some(event) = self.parts().overlay_event(event, overlay, object, None) {
            self.raise(event);
        }
    }

    pub(crate) fn plugin_host_of(
        &self,
        overlay: &document::Overlay,
        object: Option<Entity>,
    ) -> PluginHost {
        let slot = self
            .parts()
            .object_id(object)
            .filter(|_| matches!(overlay.place, Place::Group(..)));
        PluginHost {
            id: overlay.id.to_string(),
            kind: "overlay",
            slot: slot.unwrap_or_default(),
            object,
        }
    }

    /// Hides appearances at once, without their transitions. `is_gone` is given an overlay and the
    /// object that it is on.
    pub(crate) fn withdraw_overlays(&mut self, is_gone: impl Fn(Entity, Option<Entity>) -> bool) {
        for overlay in Vec::from_iter(self.parts().overlays.entities()) {
            let entry = self.parts_mut().overlays.data_mut(overlay);
            let gone = entry.into_iter().flat_map(|it| {
                it.appearances
                    .extract_if(.., |it| is_gone(overlay, it.object))
            });
            for appearance in Vec::from_iter(gone.filter(|it| it.left.is_none())) {
                self.raise_for_overlay(OverlayHidden::with, overlay, appearance.object);
            }
        }
    }

    pub(crate) fn refresh_overlays(&mut self) {
        for entity in Vec::from_iter(self.parts().overlays.entities()) {
            let Some(entry) = self.parts().overlays.data(entity) else {
                continue;
            };
            let mut wanted = self.possible_appearances(entity, &entry.overlay);
            if wanted.is_empty() && entry.appearances.is_empty() {
                continue;
            }
            let overlay = entry.overlay.definition.clone();
            if overlay.when.is_some() && self.state_of::<OverlayState>(entity).forced.is_none() {
                wanted.retain(|&object| {
                    self.holds(
                        overlay.when.as_ref(),
                        &ScriptContext {
                            object,
                            ..default()
                        },
                    )
                });
            }
            let present = self
                .parts()
                .overlays
                .data(entity)
                .into_iter()
                .flat_map(|it| &it.appearances);
            if !present
                .map(|it| (it.object, it.left))
                .eq(wanted.iter().map(|&object| (object, None)))
            {
                self.show_overlay_on(entity, &overlay, wanted);
            }
        }
    }

    /// Begins and ends appearances, so that the overlay is on just the `wanted` objects.
    fn show_overlay_on(
        &mut self,
        entity: Entity,
        overlay: &document::Overlay,
        wanted: Vec<Option<Entity>>,
    ) {
        let (now, played) = (self.now(), self.own::<Playback>().played);
        let is_instant = self.own::<Preferences>().reduced_motion
            || self.own::<CurrentFrame>().sought_at == Some(now);
        let exit = overlay.exit.filter(|_| !is_instant);
        let exit = MediaTime::from_secs_f64(exit.map_or(0.0, |exit| exit.seconds().into()));
        let Some(entry) = self.parts_mut().overlays.data_mut(entity) else {
            return;
        };
        let mut appearances = std::mem::take(&mut entry.appearances);

        // A group can have thousands of members.
        let staying: HashSet<_> = wanted.iter().copied().collect();
        for appearance in appearances
            .iter_mut()
            .filter(|it| it.left.is_none() && !staying.contains(&it.object))
        {
            appearance.left = Some(now);
            self.raise_for_overlay(OverlayHidden::with, entity, appearance.object);
        }
        appearances.retain(|it| {
            it.left
                .is_none_or(|left| now - left < exit && !staying.contains(&it.object))
        });

        let present: HashSet<_> = appearances.iter().map(|it| it.object).collect();
        for object in wanted.into_iter().filter(|it| !present.contains(it)) {
            appearances.push(Appearance {
                object,
                entered: (!is_instant).then_some(now),
                left: None,
                played,
            });
            self.raise_for_overlay(OverlayShown::with, entity, object);
            self.present_plugins(&overlay.content, &self.plugin_host_of(overlay, object));
        }
        if let Some(entry) = self.parts_mut().overlays.data_mut(entity) {
            entry.appearances = appearances;
        }
    }

    /// The objects that an overlay is to be on if its `when` holds. One that is bound to no object
    /// has a single `None`.
    fn possible_appearances(&self, entity: Entity, overlay: &Overlay) -> Vec<Option<Entity>> {
        let Overlay {
            definition,
            scene,
            during,
            layer,
            ..
        } = overlay;
        let (parts, frame, active) = (
            self.parts(),
            self.own::<CurrentFrame>(),
            self.own::<Navigation>().active,
        );
        let is_timely = || {
            let in_scene =
                |id: &Sourced| active.is_some() && self.loaded.scenes.slot_named(id) == active;
            !definition.hidden
                && (definition.scenes.is_empty() || definition.scenes.iter().any(in_scene))
                && during.as_ref().is_none_or(|during| {
                    frame.covers(*scene, active) && during.contains(&frame.time)
                })
        };
        let is_layer_on = |id: &String| {
            parts
                .layers
                .get(id)
                .is_some_and(|layer| self.is_active(layer))
        };
        let is_wanted = (scene.is_none() || *scene == active)
            && self
                .state_of::<OverlayState>(entity)
                .forced
                .unwrap_or_else(is_timely)
            && layer.as_ref().is_none_or(is_layer_on);
        match &definition.place {
            _ if !is_wanted => Vec::new(),
            Place::Rect(..) | Place::Anchor(_) => vec![None],
            Place::Object(id, _) | Place::Pin(id) => Vec::from_iter(
                parts
                    .objects
                    .get(id)
                    .filter(|&it| parts.is_visible(it, self.own()))
                    .map(Some),
            ),
            Place::Group(id, _) => {
                let visible = parts
                    .members
                    .get(&**id)
                    .map(|members| parts.visible_among(members, self.own()));
                visible.into_iter().flatten().map(Some).collect()
            }
        }
    }
}
