//! Layers and overlays: which are shown, and on which objects.

use std::ops::Range;

use bevy::{platform::collections::HashSet, prelude::*};

use super::{
    moment::Moment, objects::TrackedObject, plugins::Seat, preferences::Preferences,
    production::Definition, rules::Awaited, scenes::Story, script::Context, stage::Stage,
};
use crate::{
    document::{Contents, Layer, Overlay, Place, Sourced},
    playback::{Playback, events::*},
    time::MediaTime,
};

#[derive(Component, Default, Reflect)]
#[reflect(Component)]
pub(super) struct LayerState {
    /// Whether it is on, if an action has said.
    pub switched: Option<bool>,
}

/// What actions have done to an overlay.
#[derive(Component, Clone, Default, PartialEq, Reflect)]
#[reflect(Component)]
pub(super) struct OverlayState {
    pub forced: Option<bool>,
    pub position: Option<Vec2>,
    pub size: Option<Vec2>,
}

/// What was worked out about an overlay at load.
#[derive(Component, Reflect)]
#[reflect(Component)]
#[require(OverlayState, Appearances)]
pub(super) struct OverlayFacts {
    pub layer: Entity,
    #[reflect(ignore)]
    pub during: Option<Range<MediaTime>>,
    /// Whether a rule or a pop-up has a use for the pointer over it.
    pub wants_clicks: bool,
    pub wants_hover: bool,
}

/// An overlay on screen, once or for one member of a group.
#[derive(Clone, Copy)]
pub(super) struct Appearance {
    pub object: Option<Entity>,
    /// When its entry began, unless it had none.
    pub entered: Option<MediaTime>,
    pub left: Option<MediaTime>,
    /// How much had been played when it came, which is where its inset videos start.
    pub played: MediaTime,
}

#[derive(Component, Default, Reflect)]
#[reflect(Component)]
pub(super) struct Appearances(#[reflect(ignore)] pub Vec<Appearance>);

impl Appearances {
    pub fn shown(&self) -> impl Iterator<Item = &Appearance> {
        self.0.iter().filter(|appearance| appearance.left.is_none())
    }
}

impl OverlayFacts {
    /// Tells the facts of any overlay of a project, from its layer and its times.
    pub fn within(
        contents: &Contents,
    ) -> impl Fn(&Overlay, Entity, Option<Range<MediaTime>>) -> Self {
        let clicked = Awaited::of(contents, &["overlay:click"]);
        let hovered = Awaited::of(contents, &["overlay:hover", "overlay:hover_end"]);
        move |overlay, layer, during| Self {
            layer,
            during,
            wants_clicks: overlay.click.is_some() || clicked.contains(&overlay.id),
            wants_hover: overlay.hover.is_some()
                || (overlay.content.style()).is_some_and(|style| style.hover.is_some())
                || hovered.contains(&overlay.id),
        }
    }
}

/// The constructor of one of the `overlay:*` events.
pub(super) type OverlayEvent = fn(String, Option<String>, Option<String>, Option<String>) -> Raised;

impl Stage<'_> {
    pub(super) fn overlay_mut(&mut self, id: &str) -> Result<&mut OverlayState, String> {
        Ok(self.part_mut(self.production.overlays.find(id)?))
    }

    pub(super) fn is_overlay_shown(&self, id: &str) -> Result<bool, String> {
        Ok(self
            .part::<Appearances>(self.production.overlays.find(id)?)
            .shown()
            .next()
            .is_some())
    }

    pub(super) fn toggle_overlay(&mut self, id: &str) -> Result<(), String> {
        let shown = self.is_overlay_shown(id)?;
        let forced = &mut self.overlay_mut(id)?.forced;
        *forced = Some(!forced.unwrap_or(shown));
        Ok(())
    }

    pub(super) fn is_active(&self, layer: Entity) -> bool {
        let written = self.part::<Definition<Layer>>(layer).written.active;
        self.part::<LayerState>(layer)
            .switched
            .or(written)
            .unwrap_or(true)
    }

    pub(super) fn switch_layer(
        &mut self,
        id: &str,
        switch: impl FnOnce(bool) -> bool,
    ) -> Result<(), String> {
        let layer = self.production.layers.find(id)?;
        let was_active = self.is_active(layer);
        let active = switch(was_active);
        self.part_mut::<LayerState>(layer).switched = Some(active);
        if active != was_active {
            self.raise(if active {
                LayerActivated::with
            } else {
                LayerDeactivated::with
            }(id.into()));
        }
        Ok(())
    }

    pub(super) fn raise_for_overlay(
        &mut self,
        event: OverlayEvent,
        overlay: Entity,
        object: Option<Entity>,
        widget: Option<String>,
    ) {
        let id = self
            .part::<Definition<Overlay>>(overlay)
            .written
            .id
            .to_string();
        let layer = &self
            .part::<Definition<Layer>>(self.part::<OverlayFacts>(overlay).layer)
            .written
            .id;
        self.raise(event(
            id,
            Some(layer.to_string()),
            self.id_of(object),
            widget,
        ));
    }

    pub(super) fn seat_of(&self, overlay: &Overlay, object: Option<Entity>) -> Seat {
        let slot = self
            .id_of(object)
            .filter(|_| matches!(overlay.place, Place::Group(..)))
            .unwrap_or_default();
        Seat {
            id: overlay.id.to_string(),
            kind: "overlay",
            slot,
            object,
        }
    }

    pub(super) fn id_of(&self, object: Option<Entity>) -> Option<String> {
        object.map(|object| self.part::<TrackedObject>(object).id().into())
    }

    pub(super) fn refresh_overlays(&mut self) {
        let (now, played) = (self.now(), self.own::<Playback>().played);
        let is_instant =
            self.own::<Preferences>().reduced_motion || self.own::<Moment>().sought_at == Some(now);
        for &entity in &self.production.clone().overlays.all {
            let wanted = self.wanted_appearances(entity);
            let present = self.part::<Appearances>(entity).0.iter();
            let unchanged = wanted.iter().map(|&object| (object, None));
            if present.map(|it| (it.object, it.left)).eq(unchanged) {
                continue;
            }
            let overlay = self.part::<Definition<Overlay>>(entity).written.clone();
            let exit = overlay.exit.filter(|_| !is_instant);
            let exit = MediaTime::from_secs_f64(exit.map_or(0.0, |exit| exit.seconds().into()));
            let mut appearances = std::mem::take(&mut self.part_mut::<Appearances>(entity).0);
            // A group can have thousands of members.
            let staying: HashSet<_> = wanted.iter().copied().collect();
            for appearance in appearances
                .iter_mut()
                .filter(|it| it.left.is_none() && !staying.contains(&it.object))
            {
                appearance.left = Some(now);
                self.raise_for_overlay(OverlayHidden::with, entity, appearance.object, None);
            }
            appearances.retain(|it| {
                it.left
                    .is_none_or(|left| now - left < exit && !staying.contains(&it.object))
            });
            let present: HashSet<_> = appearances.iter().map(|it| it.object).collect();
            for object in wanted {
                if !present.contains(&object) {
                    let entered = (!is_instant).then_some(now);
                    appearances.push(Appearance {
                        object,
                        entered,
                        left: None,
                        played,
                    });
                    self.raise_for_overlay(OverlayShown::with, entity, object, None);
                    self.present_plugins(&overlay.content, &self.seat_of(&overlay, object));
                }
            }
            self.part_mut::<Appearances>(entity).0 = appearances;
        }
    }

    /// The objects that the overlay should be on now, or one `None` if it is bound to none.
    fn wanted_appearances(&mut self, entity: Entity) -> Vec<Option<Entity>> {
        let Definition {
            written: overlay,
            scene,
        } = self.part::<Definition<Overlay>>(entity);
        let (facts, forced) = (
            self.part::<OverlayFacts>(entity),
            self.part::<OverlayState>(entity).forced,
        );
        let (moment, active) = (self.own::<Moment>(), self.own::<Story>().active);
        let is_timely = || {
            let in_scene = |id: &Sourced| self.production.scenes.index_of(id).ok() == active;
            let during = facts.during.as_ref();
            !overlay.hidden
                && (overlay.scenes.is_empty() || overlay.scenes.iter().any(in_scene))
                && during.is_none_or(|during| {
                    moment.covers(*scene, active) && during.contains(&moment.time)
                })
        };
        let is_in_scope = scene.is_none() || *scene == active;
        if !(is_in_scope && self.is_active(facts.layer) && forced.unwrap_or_else(is_timely)) {
            return Vec::new();
        }
        let mut wanted = match &overlay.place {
            Place::Rect(..) | Place::Anchor(_) => vec![None],
            Place::Object(id, _) | Place::Pin(id) => {
                let object = self.production.objects.get(id);
                Vec::from_iter(object.filter(|&it| self.is_visible(it)).map(Some))
            }
            Place::Group(id, _) => {
                let members = self.production.members.get(&**id);
                let visible = members.map(|members| self.visible_among(members));
                visible.into_iter().flatten().map(Some).collect()
            }
        };
        if let (None, Some(when)) = (forced, &overlay.clone().when) {
            wanted.retain(|&object| {
                self.holds(
                    Some(when),
                    &Context {
                        object,
                        ..default()
                    },
                )
            });
        }
        wanted
    }
}
