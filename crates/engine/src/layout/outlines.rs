//! Draws the shapes of objects, for `ShowTracking`.

use bevy_ecs::prelude::*;
use bevy_math::{Rect, Vec2};
use bevy_utils::default;
use kinomat_format::document::{Rgba, Style, TrackingMode, TrackingOptions, Widget};

use super::{
    composer::{Composer, LayoutQueryItem},
    flex::{rect_around, rect_at},
    screen::Figure,
};
use crate::parts::{Outline, Owner, Shape, corners, ring};

const COLOR: Rgba = Rgba::hex(0x4de3b0ff);

impl Composer<'_> {
    pub(crate) fn add_outlines(&mut self) {
        let LayoutQueryItem {
            outlines,
            parts,
            on_screen,
            ..
        } = self.player;
        for shown in &outlines.0 {
            for entity in Outline::objects(&shown.id, parts, on_screen).unwrap_or_default() {
                let Some((shape, label)) = self
                    .object(entity)
                    .and_then(|it| Some((it.shape()?, it.label().to_owned())))
                else {
                    continue;
                };
                self.add_outline(shape, &shown.options);
                if shown.options.label {
                    self.add_tag(
                        entity,
                        label,
                        shape.bounds(),
                        shown.options.color.unwrap_or(COLOR),
                    );
                }
            }
        }
    }

    fn add_outline(&mut self, shape: &Shape, options: &TrackingOptions) {
        let (color, width) = (
            options.color.unwrap_or(COLOR),
            options.width.unwrap_or(3.0 * self.unit).max(0.0),
        );
        let shows = |mode| options.mode == mode || options.mode == TrackingMode::All;
        let mut lines = Vec::new();
        if shows(TrackingMode::Outline) {
            let edges = if shape.outline.is_empty() {
                shape.edges(false)
            } else {
                ring(&shape.outline).collect()
            };
            let opacity = if options.mode == TrackingMode::All {
                0.5
            } else {
                1.0
            };
            lines.extend(edges.into_iter().map(|edge| (edge, width, opacity)));
        }
        if shows(TrackingMode::Box) {
            lines.extend(ring(&corners(shape.bounds())).map(|edge| (edge, width, 1.0)));
        }
        if shows(TrackingMode::Mesh) {
            lines.extend(
                shape
                    .edges(true)
                    .into_iter()
                    .map(|edge| (edge, width * 0.6, 1.0)),
            );
        }
        if shows(TrackingMode::Polygon) {
            lines.extend(
                shape
                    .edges(false)
                    .into_iter()
                    .map(|edge| (edge, width, 1.0)),
            );
        }
        if shows(TrackingMode::Corners) {
            lines.extend(
                shape
                    .points
                    .iter()
                    .map(|&point| ([point; 2], width * 3.5, 1.0)),
            );
        }
        for ([from, to], width, opacity) in lines {
            let rect = rect_around(
                from.midpoint(to),
                Vec2::new(from.distance(to) + width, width),
            );
            self.draw(
                rect,
                opacity,
                Figure::Line {
                    angle: (to - from).to_angle(),
                    color,
                },
            );
        }
    }

    fn add_tag(&mut self, object: Entity, label: String, bounds: Rect, fill: Rgba) {
        let color = if fill.is_light() {
            Rgba::BLACK
        } else {
            Rgba::WHITE
        };
        let style = Style {
            fill: Some(fill),
            color: Some(color),
            size: Some(16.0),
            padding: Some(4.0),
            radius: Some(3.0),
            bold: Some(true),
            ..default()
        };
        if let Some(block) =
            self.build_own(&Widget::Text(label.into(), style), Owner::Object(object))
        {
            let size = self.measure(&block, self.visible.width());
            self.place_root(
                &block,
                rect_at((bounds.min - Vec2::Y * size.y).max(self.visible.min), size),
            );
        }
    }
}
