//! The bars and the marks in a row of the timeline, which are dragged from frame to frame.

use std::ops::Range;

use bevy_egui::egui::{
    Color32, CursorIcon, Id, Painter, Pos2, Rect, Sense, Shape, Stroke, StrokeKind, Ui, pos2, vec2,
};
use kinomat_format::{document::edit::Path, time::MediaTime};

use super::{Axis, write};
use crate::{
    editor::{command::Command, preview::PlayerView, session::Session, widgets},
    ui::look,
};

/// How near to an end of a bar it is held by that end, and to the playhead a drag snaps to that.
const REACH: f32 = 5.0;

pub(super) struct Row<'a> {
    pub session: &'a Session,
    pub player: &'a PlayerView,
    pub axis: &'a Axis,
    /// With the names at its left.
    pub rect: Rect,
    /// Only for the right of the names.
    pub painter: Painter,
}

pub(super) struct Bar<'a> {
    pub path: &'a Path,
    pub name: &'a str,
    pub label: &'a str,
    pub time: Range<MediaTime>,
    pub color: Color32,
    /// Whether it can be moved as a whole, and not only by its ends.
    pub is_movable: bool,
}

impl<'a> Row<'a> {
    pub fn new(
        ui: &Ui,
        session: &'a Session,
        player: &'a PlayerView,
        axis: &'a Axis,
        rect: Rect,
    ) -> Self {
        Self {
            session,
            player,
            axis,
            rect,
            painter: ui.painter_at(Rect::from_x_y_ranges(
                axis.across.expand(REACH),
                rect.y_range(),
            )),
        }
    }

    pub fn name_rect(&self) -> Rect {
        self.rect.with_max_x(self.axis.across.min - REACH - 1.0)
    }

    pub fn rect_of(&self, time: &Range<MediaTime>) -> Rect {
        let left = self.axis.x(time.start);
        Rect::from_x_y_ranges(
            left..=self.axis.x(time.end).max(left + 2.0),
            self.rect.y_range().shrink(1.5),
        )
    }

    /// Draws a bar. Returns its new times when a drag of it ends.
    pub fn bar(&self, ui: &Ui, bar: &Bar) -> Option<Range<MediaTime>> {
        let (rect, old) = (self.rect_of(&bar.time), &bar.time);
        if !rect.intersects(self.painter.clip_rect()) {
            return None;
        }
        let (frame, duration) = (
            self.player.shown.media.frame_duration(),
            self.player.shown.media.duration(),
        );
        let reach = REACH.min(rect.width() / 3.0);
        let parts = [
            ("", rect),
            (" start", rect.with_max_x(rect.left() + reach)),
            (" end", rect.with_min_x(rect.right() - reach)),
        ];
        let (mut time, mut has_ended) = (old.clone(), false);
        for (part, rect) in parts {
            let is_dragged = bar.is_movable || !part.is_empty();
            let held = if part == " end" { old.end } else { old.start };
            let Some((to, is_done)) = self.grip(
                ui,
                bar.path,
                &format!("{}{part}", bar.name),
                rect,
                is_dragged.then_some(held),
            ) else {
                continue;
            };
            has_ended = is_done;
            match part {
                " start" => time.start = to.min(old.end - frame),
                " end" => time.end = to.max(old.start + frame).min(duration),
                _ => {
                    let start = to.min(duration - (old.end - old.start));
                    time = start..self.nearest_frame(start + (old.end - old.start));
                }
            }
        }
        let rect = self.rect_of(&time);
        self.painter
            .rect_filled(rect, 3.0, look::PANEL.lerp_to_gamma(bar.color, 0.4));
        let is_selected = self.session.selection == *bar.path;
        let edge = if is_selected {
            Stroke::new(1.5, look::ACCENT)
        } else {
            Stroke::new(1.0, bar.color.gamma_multiply(0.6))
        };
        self.painter
            .rect_stroke(rect, 3.0, edge, StrokeKind::Inside);
        if rect.width() > 24.0 {
            write(
                &self.painter,
                rect.with_min_x(rect.left().max(self.axis.across.min)),
                bar.label,
                look::BRIGHT,
            );
        }
        (has_ended && time != *old).then_some(time)
    }

    /// Draws a cue or a key. Returns its new time when a drag of it ends.
    pub fn mark(
        &self,
        ui: &Ui,
        path: &Path,
        name: &str,
        time: MediaTime,
        color: Color32,
    ) -> Option<MediaTime> {
        let place = |time| pos2(self.axis.x(time), self.rect.center().y);
        if !self.painter.clip_rect().contains(place(time)) {
            return None;
        }
        let dragged = self.grip(
            ui,
            path,
            name,
            Rect::from_center_size(place(time), vec2(9.0, 14.0)),
            Some(time),
        );
        let color = if self.session.selection == *path {
            look::ACCENT
        } else {
            color
        };
        self.painter
            .add(diamond(place(dragged.map_or(time, |it| it.0)), color));
        dragged.filter(|it| it.1 && it.0 != time).map(|it| it.0)
    }

    /// Lets a part be selected by a rect, and dragged by it from a time. While it is, returns where
    /// that time has gone and whether the drag has ended.
    fn grip(
        &self,
        ui: &Ui,
        path: &Path,
        name: &str,
        rect: Rect,
        from: Option<MediaTime>,
    ) -> Option<(MediaTime, bool)> {
        let id = Id::new(("timeline", path, name));
        let sense = if from.is_some() {
            Sense::CLICK | Sense::DRAG
        } else {
            Sense::CLICK
        };
        let response = widgets::named(
            ui.interact(rect.intersect(self.painter.clip_rect()), id, sense),
            name,
        );
        if response.clicked() {
            self.session.order(Command::Reveal(path.clone()));
        }
        let from = from?;
        let response = response.on_hover_and_drag_cursor(CursorIcon::ResizeHorizontal);
        if let Some(origin) = ui
            .input(|it| it.pointer.press_origin())
            .filter(|_| response.drag_started())
        {
            self.session.order(Command::Select(path.clone()));
            ui.data_mut(|it| it.insert_temp(id, origin.x));
        }
        let at = response
            .interact_pointer_pos()
            .filter(|_| response.dragged() || response.drag_stopped())?;
        let shift =
            f64::from(at.x - ui.data(|it| it.get_temp::<f32>(id))?) * self.axis.seconds_a_point();
        let (to, playhead) = (from + MediaTime::from_secs_f64(shift), self.player.time);
        let snaps = (self.axis.x(to) - self.axis.x(playhead)).abs() <= REACH
            && !ui.input(|it| it.modifiers.command);
        Some((
            if snaps {
                playhead
            } else {
                self.nearest_frame(to)
            },
            response.drag_stopped(),
        ))
    }

    fn nearest_frame(&self, time: MediaTime) -> MediaTime {
        self.player
            .frame_from(time - self.player.shown.media.frame_duration().scaled(0.5))
    }
}

fn diamond(at: Pos2, color: Color32) -> Shape {
    let corners = [
        vec2(0.0, -6.0),
        vec2(5.0, 0.0),
        vec2(0.0, 6.0),
        vec2(-5.0, 0.0),
    ];
    Shape::convex_polygon(
        corners.map(|it| at + it).into(),
        color,
        Stroke::new(1.0, look::WELL),
    )
}
