//! Draws the shapes of objects, for `ShowTracking`.

use bevy::prelude::*;

use super::{
    Composer, Figure, Owner,
    block::{Author, Holder},
    layout::{rect_around, rect_at},
};
use crate::{
    document::{Rgba, Style, TrackingMode, TrackingOptions, Widget},
    interact::{
        objects::TrackedObject,
        shape::{Shape, corners, ring},
        tracking::Tracking,
    },
};

const COLOR: Rgba = Rgba::hex(0x4de3b0ff);

impl Composer<'_, '_> {
    pub(super) fn add_outlines(&mut self) {
        for shown in self.stage.own::<Tracking>().0.clone() {
            for entity in self.stage.tracked_by(&shown.id).unwrap_or_default() {
                let object = self.stage.part::<TrackedObject>(entity);
                let Some((shape, label)) = object
                    .shape()
                    .map(|it| (it.clone(), object.label().to_owned()))
                else {
                    continue;
                };
                self.add_outline(&shape, &shown.options);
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
        let mut holder = Holder::new(Owner::Object(object), default(), default());
        if let Some(block) = self.build(
            &Widget::Text(label.into(), style),
            &mut holder,
            &Author::Engine,
            &default(),
        ) {
            let size = self.measure(&block, self.visible.width());
            self.place(
                &block,
                rect_at((bounds.min - Vec2::Y * size.y).max(self.visible.min), size),
            );
        }
    }
}
