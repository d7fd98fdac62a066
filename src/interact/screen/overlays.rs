//! Places the overlays that are shown.

use bevy::prelude::*;

use super::{
    Area, Composer, Figure, Owner, Role, Spot, Target,
    block::{Author, Block, Content, Holder},
    composer::{Brush, kept_inside},
    layout::{rect_around, rect_at},
};
use crate::{
    document::{Blend, Layer, Overlay, Place, Side, Transition},
    interact::{
        host::OverlayPlacement,
        objects::TrackedObject,
        overlays::{Appearance, Appearances, OverlayFacts, OverlayState},
        production::Definition,
        shape::Shape,
    },
    playback::Playback,
    time::MediaTime,
};

impl Composer<'_, '_> {
    pub(super) fn add_overlays(&mut self) {
        let stage = &*self.stage;
        let mut shown: Vec<_> = (stage.production.overlays.all.iter().copied())
            .filter(|&entity| !stage.part::<Appearances>(entity).0.is_empty())
            .collect();
        shown.sort_by_cached_key(|&entity| {
            let layer = &stage
                .part::<Definition<Layer>>(stage.part::<OverlayFacts>(entity).layer)
                .written;
            let z = stage.part::<Definition<Overlay>>(entity).written.z;
            (
                layer.order,
                stage.production.layers.index_of(&layer.id).ok(),
                z,
            )
        });
        for entity in shown {
            for appearance in self.stage.part::<Appearances>(entity).0.clone() {
                self.add_overlay(entity, appearance);
            }
        }
    }

    fn add_overlay(&mut self, entity: Entity, appearance: Appearance) {
        let overlay = self
            .stage
            .part::<Definition<Overlay>>(entity)
            .written
            .clone();
        let OverlayFacts {
            layer,
            wants_clicks,
            wants_hover,
            ..
        } = *self.stage.part(entity);
        let (owner, object) = (
            Owner::Overlay(entity, appearance.object),
            self.stage.id_of(appearance.object),
        );
        let age = self.stage.own::<Playback>().played - appearance.played;
        let mut holder = Holder::new(owner, self.stage.seat_of(&overlay, appearance.object), age);
        let Some(block) = self.build(&overlay.content, &mut holder, &Author::Project, &default())
        else {
            return;
        };
        let shape = appearance
            .object
            .and_then(|it| self.stage.part::<TrackedObject>(it).last_shape().cloned());
        let rect = self.rect_of(
            &overlay,
            self.stage.part::<OverlayState>(entity).clone(),
            &block,
            shape.as_ref(),
        );

        let written = &self.stage.part::<Definition<Layer>>(layer).written;
        self.brush = Brush {
            opacity: written.opacity.unwrap_or(1.0) * overlay.opacity.unwrap_or(1.0),
            blending: (written.blend != Blend::Normal).then_some((layer, written.blend)),
            is_live: appearance.left.is_none(),
            ..Brush::PLAIN
        };
        if self.high_contrast && block.has_text() {
            (self.brush.opacity, self.brush.blending) = (1.0, None);
        }
        let progress = |since: MediaTime, it: Transition| {
            (self.stage.now() - since).as_secs_f64() as f32 / it.seconds().max(1e-6)
        };
        let transition = match appearance.left {
            Some(left) => overlay.exit.map(|exit| (exit, 1.0 - progress(left, exit))),
            None => overlay
                .enter
                .zip(appearance.entered)
                .map(|(enter, since)| (enter, progress(since, enter))),
        };
        if let Some((transition, progress)) =
            transition.filter(|(it, progress)| *progress < 1.0 && it.seconds() > 0.0)
        {
            self.brush = self
                .brush
                .during(transition, progress, rect.center(), self.unit);
        }

        let pin = shape.filter(|_| matches!(overlay.place, Place::Pin(_)));
        let (name, has_controls) = (
            overlay.label.clone().unwrap_or_else(|| block.words()),
            block.has_controls(),
        );
        let is_tab_stop = (wants_clicks || wants_hover) && !has_controls;
        if wants_clicks || wants_hover || has_controls {
            let (spot, area) = (
                Spot {
                    owner,
                    control: None,
                },
                pin.clone().map_or(Area::Rect(rect), Area::Shape),
            );
            let target = Target {
                spot,
                area,
                control: None,
                takes_clicks: wants_clicks || has_controls,
                is_tab_stop,
            };
            self.offer(target, name.clone(), Role::Button, block.paint.radius);
        }
        if self.brush.is_live {
            if !is_tab_stop && block.control.is_none() && !name.is_empty() {
                self.draw(
                    rect,
                    1.0,
                    Figure::Name {
                        name,
                        role: Role::Label,
                        has_focus: false,
                    },
                );
            }
            self.screen.placements.push((
                owner,
                OverlayPlacement {
                    id: overlay.id.to_string(),
                    object,
                    rect,
                },
            ));
        }
        match (pin, &block.content) {
            (Some(shape), Content::Picture(Some(surface), _)) => {
                self.pin(surface, &shape, block.paint.opacity)
            }
            _ => self.place(
                &Block {
                    label: overlay.label.clone().or(block.label),
                    ..block
                },
                rect,
            ),
        }
    }

    fn rect_of(
        &mut self,
        overlay: &Overlay,
        state: OverlayState,
        block: &Block,
        shape: Option<&Shape>,
    ) -> Rect {
        let (subject, safe) = (
            shape.map(Shape::bounds).unwrap_or_default(),
            self.safe_area(),
        );
        let mut own_size = || {
            state
                .size
                .unwrap_or_else(|| self.measure(block, safe.width()))
        };
        let (rect, sticks) = match overlay.place {
            Place::Rect(x, y, width, height) => (
                rect_at(
                    Vec2::new(x, y),
                    state.size.unwrap_or(Vec2::new(width, height)),
                ),
                false,
            ),
            Place::Anchor(anchor) => {
                let size = own_size();
                (
                    rect_at(
                        safe.min + (safe.size() - size) * Vec2::from(anchor.fractions()),
                        size,
                    ),
                    false,
                )
            }
            Place::Object(_, Side::Over) | Place::Group(_, Side::Over) | Place::Pin(_) => (
                rect_around(subject.center(), state.size.unwrap_or(subject.size())),
                true,
            ),
            Place::Object(_, side) | Place::Group(_, side) => {
                let size = own_size();
                (self.beside(subject, side, size), false)
            }
        };
        let rect = rect_at(
            state
                .position
                .unwrap_or(rect.min + Vec2::from(overlay.offset)),
            rect.size(),
        );
        // What covers an object goes out of the picture with it.
        if sticks {
            rect
        } else {
            kept_inside(rect, self.visible)
        }
    }
}
