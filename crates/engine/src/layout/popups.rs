//! Places pop-ups and dialogs.

use kinomat_format::document::{Rgba, Side, Trigger};

use super::{
    brush::{Brush, direction},
    composer::{Composer, GAP, kept_inside},
    flex::rect_around,
    screen::Figure,
    view::View,
};
use crate::parts::{Owner, Popup, TrackedObject};

impl Composer<'_> {
    pub(crate) fn add_popup(&mut self, popup: &Popup, view: View) {
        let subject = match popup.subject {
            Owner::Object(object) => self.object(object).and_then(TrackedObject::rect),
            other => self
                .screen
                .placements
                .iter()
                .find(|it| it.0 == other)
                .map(|it| it.1.rect),
        };
        let Some(subject) = subject else { return };
        let (owner, block) = (view.owner, self.build(view));

        let (size, side) = (
            self.measure(&block, self.safe_area().width()),
            popup.options.side,
        );
        let sides = match side {
            Side::Above => [Side::Above, Side::Below, Side::Right, Side::Left],
            Side::Below => [Side::Below, Side::Above, Side::Right, Side::Left],
            Side::Left => [Side::Left, Side::Right, Side::Above, Side::Below],
            Side::Right => [Side::Right, Side::Left, Side::Above, Side::Below],
            Side::Center | Side::Over => [side; 4],
        };
        let room = self.visible.inflate(-GAP * self.unit);
        // The pop-up may slide along a side to stay in the picture, but not back over its subject.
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
            is_live: popup.trigger == Trigger::Click,
            ..Brush::PLAIN
        };
        self.place_solid(&block, rect, owner);
    }

    /// The `view` is `None` if the dialog is a plugin that shows nothing.
    pub(crate) fn add_dialog(&mut self, view: Option<View>) {
        self.brush = Brush::PLAIN;
        self.screen.targets.clear();
        self.screen
            .drawn
            .retain(|drawn| !matches!(drawn.figure, Figure::Name { .. }));
        (self.screen.is_modal, self.focus_ring) = (true, None);
        self.draw(self.visible, 1.0, Figure::plain(Rgba::hex(0x05040ad9), 0.0));
        if let Some(block) = view.map(|view| self.build(view)) {
            let size = self.measure(&block, self.safe_area().width());
            let rect = kept_inside(rect_around(self.visible.center(), size), self.visible);
            self.place_solid(&block, rect, Owner::Dialog);
        }
    }
}
