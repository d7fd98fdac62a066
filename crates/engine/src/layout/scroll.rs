//! Lets a dialog, a choice or a pop-up that is taller than the player be scrolled.
//!
//! The whole panel moves, like a page, and the edge of the player cuts it off.

use bevy_ecs::prelude::*;
use bevy_math::{Rect, Vec2};
use kinomat_format::document::Rgba;

use super::{
    composer::Composer,
    flex::rect_at,
    screen::{Figure, Screen},
    targets::{Area, TargetId},
};
use crate::parts::Owner;

// In pixels of a 720-line picture.
const TOP_MARGIN: f32 = 12.0;
/// Brings the last control clear of the player's own.
const BOTTOM_MARGIN: f32 = 96.0;
const THUMB_WIDTH: f32 = 6.0;

/// The panels on screen that scroll if they must, from the bottom up.
#[derive(Component, Default)]
pub struct Scrolls {
    panels: Vec<Panel>,
    /// Those of the update before, while the screen is composed.
    earlier: Vec<Panel>,
    /// The panel that is being dragged, and the height of the pointer.
    pub drag: Option<(Owner, f32)>,
}

pub struct Panel {
    pub owner: Owner,
    /// Tells one dialog from the next.
    name: String,
    /// Where it is drawn.
    rect: Rect,
    /// What a control is brought into.
    view: Rect,
    offset: f32,
    most: f32,
    focus: Option<TargetId>,
    /// Whether its contents have changed since it opened.
    has_changed: bool,
}

impl Panel {
    /// Returns how far it has moved.
    pub fn scroll_by(&mut self, distance: f32) -> f32 {
        let before = self.offset;
        if distance.is_finite() {
            self.offset = (before + distance).clamp(0.0, self.most);
        }
        self.offset - before
    }

    pub fn page(&self) -> f32 {
        self.view.height()
    }

    /// Scrolls a control into view, and the panel's targets with it.
    fn reveal(&mut self, screen: &mut Screen, is_meant: impl Fn(&TargetId) -> bool) {
        let owner = self.owner;
        let mut own = screen
            .targets
            .iter()
            .filter(|it| it.spot.owner == owner && it.control.is_some());
        let Some(rect) = own.find(|it| is_meant(&it.spot)).map(|it| it.area.bounds()) else {
            return;
        };
        let moved = self.scroll_by(
            (rect.max.y - self.view.max.y)
                .max(0.0)
                .min(rect.min.y - self.view.min.y),
        );
        for target in screen
            .targets
            .iter_mut()
            .filter(|it| it.spot.owner == owner)
        {
            if let Area::Rect(rect) = &mut target.area {
                *rect = rect_at(rect.min - Vec2::Y * moved, rect.size());
            }
        }
    }
}

impl Scrolls {
    pub fn begin_layout(&mut self) {
        self.earlier = std::mem::take(&mut self.panels);
    }

    /// The topmost panel that scrolls, of those that `fits` picks. A dialog leaves no other.
    pub fn find(&mut self, fits: impl Fn(Owner, Rect) -> bool) -> Option<&mut Panel> {
        let dialog = self.panels.iter().position(|it| it.owner == Owner::Dialog);
        self.panels[dialog.unwrap_or(0)..]
            .iter_mut()
            .rfind(|it| it.most > 0.0 && fits(it.owner, it.rect))
    }

    pub fn reveal(&mut self, screen: &mut Screen, is_meant: impl Fn(&TargetId) -> bool) {
        self.panels
            .iter_mut()
            .for_each(|panel| panel.reveal(screen, &is_meant));
    }
}

impl Composer<'_> {
    /// Has `draw` draw a panel at `rect`, or where it has been scrolled to if it is too tall.
    pub(crate) fn scrolled(
        &mut self,
        owner: Owner,
        name: &str,
        mut rect: Rect,
        draw: impl FnOnce(&mut Self, Rect),
    ) {
        let mut view = self.visible;
        view.min.y += TOP_MARGIN * self.unit;
        view.max.y -= (BOTTOM_MARGIN * self.unit).min(view.height() / 3.0);
        let is_too_tall = rect.height() > self.visible.height() && rect.height().is_finite();
        let most = if is_too_tall {
            rect.height() - view.height()
        } else {
            0.0
        };

        let earlier = self
            .scrolls
            .earlier
            .iter()
            .find(|it| it.owner == owner && it.name == name);
        let focus = self.player.focus;
        let has_changed = earlier
            .is_some_and(|it| it.has_changed || (it.rect.height() - rect.height()).abs() > 0.5);
        // A long text is read from the top, although its button has the focus from the start.
        let follows_focus =
            (focus.is_shown || has_changed) && earlier.is_some_and(|it| it.focus != focus.spot);
        let offset = earlier.map_or(0.0, |it| it.offset.min(most));

        if is_too_tall {
            rect = rect_at(rect.min.with_y(view.min.y - offset), rect.size());
        }
        draw(self, rect);
        if is_too_tall {
            self.add_thumb(rect, view, offset / most);
        }

        let mut panel = Panel {
            owner,
            name: name.into(),
            rect,
            view,
            offset,
            most,
            focus: focus.spot.clone(),
            has_changed,
        };
        if follows_focus {
            panel.reveal(self.screen, |spot| Some(spot) == focus.spot.as_ref());
        }
        self.scrolls.panels.push(panel);
    }

    fn add_thumb(&mut self, panel: Rect, view: Rect, progress: f32) {
        let width = THUMB_WIDTH * self.unit;
        let length = (view.height() * view.height() / panel.height()).max(4.0 * width);
        let corner = Vec2::new(
            panel.max.x - 2.0 * width,
            view.min.y + (view.height() - length) * progress,
        );
        let thumb = Figure::plain(Rgba::hex(0x9d97b5ff), width / 2.0);
        self.draw(rect_at(corner, Vec2::new(width, length)), 1.0, thumb);
    }
}
