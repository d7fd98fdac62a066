//! Places the overlays that are shown.

use bevy_math::{Rect, Vec2};
use kinomat_format::{
    document::{self, Blend, Place, Side, Transition},
    time::MediaTime,
};

use super::{
    block::{Block, BlockContent},
    brush::Brush,
    composer::{Composer, kept_inside},
    flex::{rect_around, rect_at},
    screen::{Figure, OverlayPlacement, Role},
    targets::{Area, Target, TargetId},
    view::OverlayView,
};
use crate::parts::{OverlayState, Owner, Shape};

impl Composer<'_> {
    /// Whether an overlay asks a question, in a place that leaves its size open.
    pub(crate) fn is_question(&self, overlay: &OverlayView) -> bool {
        let (overlay, mut questions) = (&overlay.definition, self.player.marks.questions.iter());
        matches!(overlay.place, Place::Anchor(_))
            && questions.any(|(key, _)| key.kind == "overlay" && key.holder == *overlay.id)
    }

    pub(crate) fn add_overlay(&mut self, shown: OverlayView) {
        let OverlayView {
            entity,
            definition: overlay,
            layer,
            state,
            appearance,
            view,
        } = shown;
        let parts = self.player.parts;
        let wants_clicks =
            overlay.click.is_some() || parts.rule_index.clicked_overlays.contains(&overlay.id);
        let wants_hover = overlay.hover.is_some()
            || overlay
                .content
                .style()
                .is_some_and(|style| style.hover.is_some())
            || parts.rule_index.hovered_overlays.contains(&overlay.id);
        let (owner, object) = (
            Owner::Overlay(entity, appearance.object),
            parts.object_id(appearance.object),
        );
        let block = self.build(view);
        let shape = appearance
            .object
            .and_then(|it| self.object(it)?.last_shape().cloned());
        let mut rect = self.rect_of(&overlay, state, &block, shape.as_ref());
        let takes_input = wants_clicks || wants_hover || block.has_controls();
        if shape.is_none() && rect.height() < self.visible.height() / 2.0 {
            // A control stays where the viewer is aiming, and the player's own give way to it.
            if !takes_input && matches!(overlay.place, Place::Anchor(_)) {
                rect = self.above_controls(rect);
            }
            self.obstacles
                .extend((takes_input || block.has_text()).then_some(rect));
        }

        let layer_opacity = layer.as_ref().and_then(|(_, layer)| layer.opacity);
        let blending = layer.map(|(entity, layer)| (entity, layer.blend));
        self.brush = Brush {
            opacity: layer_opacity.unwrap_or(1.0) * overlay.opacity.unwrap_or(1.0),
            blending: blending.filter(|&(_, blend)| blend != Blend::Normal),
            is_live: appearance.left.is_none(),
            ..Brush::PLAIN
        };
        if self.high_contrast && block.has_text() {
            (self.brush.opacity, self.brush.blending) = (1.0, None);
        }
        let progress = |since: MediaTime, it: Transition| {
            (self.player.player_clock.now - since).as_secs_f64() as f32 / it.seconds().max(1e-6)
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
        if takes_input {
            let (spot, area) = (
                TargetId {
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
            (Some(shape), BlockContent::Picture(Some(surface), _)) => {
                self.pin(surface, &shape, block.paint.opacity)
            }
            _ => {
                let block = Block {
                    label: overlay.label.clone().or(block.label),
                    ..block
                };
                match has_controls && !matches!(overlay.place, Place::Rect(..)) {
                    true => self.scrolled(owner, "", rect, |it, rect| it.place_root(&block, rect)),
                    false => self.place_root(&block, rect),
                }
            }
        }
    }

    fn above_controls(&self, rect: Rect) -> Rect {
        let floor = self
            .player
            .floor
            .0
            .map_or(f32::MAX, |it| it * self.screen.size.y);
        let raised = rect.min - Vec2::Y * (rect.max.y - floor).max(0.0);
        kept_inside(rect_at(raised, rect.size()), self.visible)
    }

    fn rect_of(
        &mut self,
        overlay: &document::Overlay,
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
