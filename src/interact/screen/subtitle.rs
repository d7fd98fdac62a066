//! Draws the subtitle of the frame on screen.

use bevy::prelude::*;

use super::{
    Composer, Owner,
    block::{Author, Holder},
    composer::{Brush, GAP, kept_inside},
    layout::rect_at,
};
use crate::{
    document::{Align, Rgba, Style, Widget},
    playback::Playback,
};

/// The room for the player's controls, in pixels of a 720-line picture.
const ABOVE_CONTROLS: f32 = 84.0;

impl Composer<'_, '_> {
    pub(super) fn add_subtitle(&mut self) {
        let text = self.stage.own::<Playback>().subtitle();
        if text.is_empty() {
            return;
        }
        let style = Style {
            fill: Some(Rgba::hex(0x000000eb)),
            size: Some(30.0),
            align: Some(Align::Center),
            ..default()
        };
        let widget = Widget::Text(text.into(), style);
        let mut holder = Holder::new(Owner::Dialog, default(), default());
        let Some(block) = self.build(&widget, &mut holder, &Author::Engine, &default()) else {
            return;
        };
        let size = self.measure(&block, self.visible.width() * 0.8);
        let bottom = self.visible.max.y - ABOVE_CONTROLS * self.unit;
        let corner = Vec2::new(self.visible.center().x - size.x / 2.0, bottom - size.y);
        let mut rect = rect_at(corner, size);
        let choice = (self.screen.targets.iter())
            .filter(|it| it.spot.owner == Owner::Choice)
            .fold(Rect::EMPTY, |all, it| all.union(it.area.bounds()));
        if !rect.intersect(choice).is_empty() {
            rect = rect_at(corner.with_y(choice.min.y - GAP * self.unit - size.y), size);
        }
        self.brush = Brush::PLAIN;
        self.place(&block, kept_inside(rect, self.visible));
    }
}
