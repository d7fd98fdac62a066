//! What the pointer does on the picture itself: play, fullscreen, zoom, pan and the context menu.

use bevy_egui::egui::{PointerButton, Pos2, Vec2};
use kinomat_format::{
    document::{Action, ViewMode},
    media::MediaKind,
};

use super::{
    Control,
    menu::Page,
    pane::{Command, Pane},
};

/// How far the wheel must turn for a page, in points.
const PAGE_TURN: f32 = 30.0;

#[derive(Default)]
pub(super) struct Gestures {
    /// The point of the picture that was pressed, from 0 to 1.
    held: Option<Vec2>,
    dragged_to: Option<Pos2>,
    is_dragging: bool,
    /// Whether the drag is to move the window, which has yet to be done.
    pub moves_window: bool,
    wheel: f32,
    last_turn: f64,
}

impl Gestures {
    pub fn is_dragging(&self) -> bool {
        self.is_dragging
    }

    pub fn follow(&mut self, pane: &Pane, has_menu: bool) {
        let input = pane.context.input(|it| it.pointer.clone());
        let is_ours = pane.is_pointed_at && !has_menu && pane.playback.status().has_picture();
        let Some(at) = pane.pointer else {
            return (self.held, self.is_dragging) = (None, false);
        };
        if input.primary_pressed() && is_ours && !pane.is_pointer_on_overlay() {
            // A slow pass may hear of the press and of a move after it at once.
            self.dragged_to = None;
            self.held = Some(share_at(pane, input.press_origin().unwrap_or(at)));
        }
        if let Some(held) = self
            .held
            .filter(|_| input.is_decidedly_dragging() && input.primary_down())
        {
            let has_moved = self.dragged_to.replace(at) != Some(at);
            self.drag(pane, held, at, has_moved);
        }
        let was_held = self.held.is_some();
        if !input.primary_down() {
            (self.held, self.is_dragging) = (None, false);
        }
        if !is_ours {
            return;
        }
        // In a project with things to click, a click beside them is a miss.
        if was_held
            && input.primary_clicked()
            && pane.screen.is_bare()
            && !pane.metadata.has_objects
        {
            if pane.shows(Control::ClickToPlay) && pane.is_timed() {
                pane.order(Command::Act(Action::TogglePlay));
            }
            if input.button_double_clicked(PointerButton::Primary)
                && pane.shows(Control::Fullscreen)
            {
                pane.order(Command::Act(Action::ToggleViewMode(ViewMode::Fullscreen)));
            }
        }
        if input.secondary_clicked()
            && pane.shows(Control::ContextMenu)
            && !pane.is_pointer_on_project()
        {
            pane.order(Command::Menu(Page::Context, at));
        }
        if pane.shows(Control::Zoom) && !pane.is(MediaKind::Audio) {
            self.turn_wheel(pane, at);
        }
    }

    fn drag(&mut self, pane: &Pane, held: Vec2, at: Pos2, has_moved: bool) {
        if pane.playback.zoom() > 1.0 && pane.shows(Control::Zoom) {
            self.is_dragging = true;
            if has_moved {
                hold_at(pane, held, at, 1.0);
            }
        } else if pane.playback.is_in(ViewMode::Pip) {
            // The window manager keeps the pointer, so no release will come.
            (self.moves_window, self.held) = (true, None);
        }
    }

    fn turn_wheel(&mut self, pane: &Pane, at: Pos2) {
        let (pinch, scroll) = pane
            .context
            .input(|it| (it.zoom_delta(), it.smooth_scroll_delta));
        let zoom = pane.playback.zoom();
        let factor = pinch
            * if pane.is(MediaKind::Image) {
                (scroll.y / 200.0).exp()
            } else {
                1.0
            };
        let wanted = (zoom * f64::from(factor)).clamp(1.0, kinomat_engine::playback::MOST_ZOOM);
        if wanted != zoom {
            pane.order(Command::Act(Action::SetZoom(wanted)));
            hold_at(pane, share_at(pane, at), at, (wanted / zoom) as f32);
        } else if factor != 1.0 || scroll == Vec2::ZERO {
            self.wheel = 0.0;
        } else if zoom > 1.0 {
            hold_at(pane, share_at(pane, at), at + scroll, 1.0);
        } else if pane.is(MediaKind::Document) {
            self.wheel += scroll.y;
            // One flick of a touchpad would otherwise turn many pages.
            if self.wheel.abs() > PAGE_TURN && pane.now - self.last_turn > 0.3 {
                let action = if self.wheel < 0.0 {
                    Action::StepForward
                } else {
                    Action::StepBack
                };
                pane.order(Command::Act(action));
                (self.wheel, self.last_turn) = (0.0, pane.now);
            }
        }
    }
}

fn share_at(pane: &Pane, at: Pos2) -> Vec2 {
    let picture = pane.in_points(pane.area.picture_rect());
    (at - picture.min) / picture.size()
}

/// Pans so that a point of the picture lies at a point of the screen once it has grown by `factor`.
fn hold_at(pane: &Pane, share: Vec2, at: Pos2, factor: f32) {
    let size = pane.in_points(pane.area.picture_rect()).size() * factor;
    let centre = share + (pane.rect.center() - at) / size;
    pane.order(Command::ActQuietly(Action::PanTo(
        centre.x.into(),
        centre.y.into(),
    )));
}
