//! Scrolls panels by wheel, by dragging and by keys.

use bevy_math::Rect;

use super::handler::InputHandler;
use crate::{parts::Owner, playback::events::ClickButton};

impl InputHandler<'_> {
    pub(crate) fn turn_wheel(&mut self, distance: f32) {
        let position = self.player.pointer.position;
        let is_meant = |owner, rect: Rect| {
            owner == Owner::Dialog || position.is_some_and(|it| rect.contains(it))
        };
        if let Some(panel) = self.player.scrolls.find(is_meant) {
            panel.scroll_by(distance);
        }
    }

    /// Moves a panel with the pointer that is held on it. The press is then no click.
    pub(crate) fn drag_panel(&mut self) {
        let (pointer, scrolls) = (&mut *self.player.pointer, &mut *self.player.scrolls);
        let Some(position) = pointer.position else {
            scrolls.drag = None;
            return;
        };
        let least = self.player.screen.size.min_element() / 30.0;
        if let Some(press) = &pointer.press
            && press.button == ClickButton::Left
            && (position.y - press.position.y).abs() > least
            && let Some(panel) =
                scrolls.find(|owner, rect| owner == Owner::Dialog || rect.contains(press.position))
        {
            scrolls.drag = Some((panel.owner, press.position.y));
            pointer.press = None;
        }
        if let Some((dragged, from)) = scrolls.drag {
            if let Some(panel) = scrolls.find(|owner, _| owner == dragged) {
                panel.scroll_by(from - position.y);
            }
            scrolls.drag = Some((dragged, position.y));
        }
    }

    /// Returns whether the key was used.
    pub(crate) fn scroll_by_key(&mut self, key: &str) -> bool {
        // Where there is something to choose, the arrows move the focus, and the panel follows it.
        let screen = self.player.screen;
        let takes_arrows =
            screen.is_modal && screen.targets.iter().filter(|it| it.is_tab_stop).count() < 2;
        let pages = match key {
            _ if self.has_rule_for_key(key) => return false,
            "PageDown" => 0.85,
            "PageUp" => -0.85,
            "End" => 1e6,
            "Home" => -1e6,
            "Down" if takes_arrows => 0.15,
            "Up" if takes_arrows => -0.15,
            _ => return false,
        };
        let panel = self.player.scrolls.find(|_, _| true);
        panel
            .map(|panel| panel.scroll_by(pages * panel.page()))
            .is_some()
    }
}
