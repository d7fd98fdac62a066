//! Places pop-ups and dialogs.

use bevy::prelude::*;

use super::{
    Composer, Figure, Owner,
    block::{Author, Holder},
    composer::{Brush, GAP, direction, kept_inside},
    layout::rect_around,
};
use crate::{
    document::{Rgba, Side, Trigger},
    interact::{dialogs::Dialogs, displays::Displays, objects::TrackedObject},
    playback::events::DialogKind,
};

impl Composer<'_, '_> {
    pub(super) fn add_displays(&mut self) {
        for display in self.stage.own::<Displays>().0.clone() {
            let subject = match display.subject {
                Owner::Object(object) => self.stage.part::<TrackedObject>(object).rect(),
                other => self
                    .screen
                    .placements
                    .iter()
                    .find(|it| it.0 == other)
                    .map(|it| it.1.rect),
            };
            let owner = Owner::Display(display.trigger);
            let mut holder = Holder::new(owner, display.seat(), self.stage.now() - display.opened);
            let block = self.build(&display.content, &mut holder, &Author::Project, &default());
            let Some((block, subject)) = block.zip(subject) else {
                continue;
            };

            let (size, side) = (
                self.measure(&block, self.safe_area().width()),
                display.options.side,
            );
            let sides = match side {
                Side::Above => [Side::Above, Side::Below, Side::Right, Side::Left],
                Side::Below => [Side::Below, Side::Above, Side::Right, Side::Left],
                Side::Left => [Side::Left, Side::Right, Side::Above, Side::Below],
                Side::Right => [Side::Right, Side::Left, Side::Above, Side::Below],
                Side::Center | Side::Over => [side; 4],
            };
            let room = self.visible.inflate(-GAP * self.unit);
            // It may slide along a side to stay in the picture, but not back over its subject.
            let has_room = |&side: &Side| {
                let wanted = self.beside(subject, side, size);
                (kept_inside(wanted, room).min - wanted.min).dot(direction(side)) > -0.5
            };
            let rect = self.beside(
                subject,
                sides.into_iter().find(has_room).unwrap_or(side),
                size,
            );
            let rect = kept_inside(rect, room);
            self.brush = Brush {
                is_live: display.trigger == Trigger::Click,
                ..Brush::PLAIN
            };
            self.place_solid(&block, rect, owner);
        }
    }

    pub(super) fn add_dialog(&mut self) {
        let Some(dialog) = self.stage.own::<Dialogs>().queue.front() else {
            return;
        };
        let author = if dialog.kind == DialogKind::Custom {
            Author::Project
        } else {
            Author::Engine
        };
        let mut holder = Holder::new(
            Owner::Dialog,
            dialog.seat(),
            self.stage.now() - dialog.opened,
        );
        let content = dialog.content.clone();
        self.brush = Brush::PLAIN;
        self.screen.targets.clear();
        self.screen
            .drawn
            .retain(|drawn| !matches!(drawn.figure, Figure::Name { .. }));
        (self.screen.is_modal, self.focus_ring) = (true, None);
        self.draw(self.visible, 1.0, Figure::plain(Rgba::hex(0x05040ad9), 0.0));
        if let Some(block) = self.build(&content, &mut holder, &author, &default()) {
            let size = self.measure(&block, self.safe_area().width());
            let rect = kept_inside(rect_around(self.visible.center(), size), self.visible);
            self.place_solid(&block, rect, Owner::Dialog);
        }
    }
}
