//! The video on screen along its time: its pictures and sound, and when each part is there.

mod bars;
mod filmstrip;
mod lanes;
mod scenes;

use std::ops::Range;

use bevy_egui::egui::{
    Align, Align2, Color32, FontId, Layout, Painter, Rangef, Rect, Sense, Stroke, Ui, UiBuilder,
    pos2, vec2,
};
use egui_phosphor::regular as icon;
use kinomat_format::{document::Action, time::MediaTime};

use self::{bars::Row, filmstrip::Filmstrip};
use super::{command::Command, preview::PlayerView, session::Session, widgets};
use crate::ui::look;

const NAMES_WIDTH: f32 = 110.0;
/// The room for the scroll bar.
const MARGIN: f32 = 10.0;
const RULER_HEIGHT: f32 = 16.0;
const FILM_HEIGHT: f32 = 46.0;
const ROW_HEIGHT: f32 = 19.0;

#[derive(Default)]
pub(super) struct Timeline {
    /// The seconds that are in view, unless all are.
    window: Option<Range<f64>>,
    filmstrip: Filmstrip,
    /// The frame that the window was last moved for.
    followed: u64,
}

/// Turns times into places across the screen.
#[derive(Clone)]
struct Axis {
    across: Rangef,
    seconds: Range<f64>,
}

impl Axis {
    fn seconds_a_point(&self) -> f64 {
        (self.seconds.end - self.seconds.start) / f64::from(self.across.span().max(1.0))
    }

    /// A time far out of view is put just outside it.
    fn x(&self, time: MediaTime) -> f32 {
        let x = self.across.min
            + ((time.as_secs_f64() - self.seconds.start) / self.seconds_a_point()) as f32;
        self.across.expand(20.0).clamp(x)
    }

    fn time(&self, x: f32) -> MediaTime {
        let seconds = self.seconds.start + f64::from(x - self.across.min) * self.seconds_a_point();
        MediaTime::from_secs_f64(seconds.max(0.0))
    }
}

impl Timeline {
    /// The buttons above it.
    pub fn show_controls(&mut self, ui: &mut Ui, session: &Session) {
        let Some(player) = &session.player else {
            return;
        };
        let (glyph, name) = if player.is_playing {
            (icon::PAUSE, "Pause (Space)")
        } else {
            (icon::PLAY, "Play (Space)")
        };
        for (glyph, name, command) in [
            (
                icon::CARET_LINE_LEFT,
                "One frame back (,)",
                Command::Act(Action::StepBack),
            ),
            (glyph, name, Command::TogglePlay),
            (
                icon::CARET_LINE_RIGHT,
                "One frame on (.)",
                Command::Act(Action::StepForward),
            ),
        ] {
            if look::tool(ui, glyph, name, false) {
                session.order(command);
            }
        }
        let time = format!("{:.3}", player.time.as_secs_f64());
        if let Some(typed) = widgets::committed_text(ui, "Playhead", &time, "", 72.0) {
            session.order(typed.replace(',', ".").parse().map_or_else(
                |it| Command::Warn(format!("{it}")),
                |it| Command::Act(Action::Seek(it)),
            ));
        }
        ui.label(look::code(format!("{}f", player.frame), look::DIM));
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            for (glyph, name, factor) in [
                (
                    icon::MAGNIFYING_GLASS_PLUS,
                    "Zoom in (Ctrl and the wheel)",
                    2.0,
                ),
                (icon::MAGNIFYING_GLASS_MINUS, "Zoom out", 0.5),
            ] {
                if look::tool(ui, glyph, name, false) {
                    self.change_window(player, player.time.as_secs_f64(), factor, 0.0);
                }
            }
            let split = widgets::icon_button(ui, icon::SCISSORS, "Split");
            if split
                .on_hover_text("Begin a new scene at the playhead (S)")
                .clicked()
            {
                session.order(Command::Split);
            }
        });
    }

    pub fn show(&mut self, ui: &mut Ui, session: &Session) {
        let whole = ui.available_rect_before_wrap();
        ui.allocate_rect(whole, Sense::hover());
        let Some(player) = &session.player else {
            return;
        };
        let across = Rangef::new(whole.left() + NAMES_WIDTH, whole.right() - MARGIN);
        let axis = self.follow_view(ui, player, whole, across);
        let painter = ui.painter_at(Rect::from_x_y_ranges(across.expand(4.0), whole.y_range()));
        let band =
            |top: f32, height: f32| Rect::from_x_y_ranges(whole.x_range(), top..=top + height);

        let head = Rect::from_x_y_ranges(
            across,
            band(whole.top(), RULER_HEIGHT + FILM_HEIGHT).y_range(),
        );
        draw_ruler(&painter, &axis, head.top());
        self.filmstrip.draw(
            &painter,
            player,
            &axis,
            head.with_min_y(head.top() + RULER_HEIGHT),
        );
        scrub(ui, session, player, &axis, head);
        let video = player.shown.media.location().file_name();
        write(
            &ui.painter_at(whole.with_max_x(across.min - 6.0)),
            band(head.top() + RULER_HEIGHT, FILM_HEIGHT),
            &video,
            look::DIM,
        );

        let rows = [0.0, 1.0].map(|it| band(head.bottom() + 2.0 + it * ROW_HEIGHT, ROW_HEIGHT));
        let row = |ui: &Ui, rect| Row::new(ui, session, player, &axis, rect);
        scenes::show_scenes(ui, &row(ui, rows[0]));
        scenes::show_choices_and_cues(ui, &row(ui, rows[1]));
        let mut rest =
            ui.new_child(UiBuilder::new().max_rect(whole.with_min_y(rows[1].bottom() + 2.0)));
        lanes::show(&mut rest, session, player, &axis);

        let x = axis.x(player.time);
        painter.vline(x, whole.y_range(), Stroke::new(1.5, look::BRIGHT));
        painter.circle_filled(pos2(x, whole.top() + 4.0), 4.0, look::BRIGHT);
    }

    /// Zooms and pans by the wheel, and keeps the playhead in view as it moves.
    fn follow_view(&mut self, ui: &Ui, player: &PlayerView, whole: Rect, across: Rangef) -> Axis {
        let axis = |it: &Self| Axis {
            across,
            seconds: it.window.clone().unwrap_or(0.0..duration_of(player)),
        };
        let (old, time) = (axis(self), player.time.as_secs_f64());
        let (mut about, mut factor, mut shift) = (time, 1.0, 0.0);
        if let Some(at) = ui
            .ctx()
            .pointer_hover_pos()
            .filter(|_| ui.rect_contains_pointer(whole))
        {
            about = old.time(at.x).as_secs_f64();
            (factor, shift) = ui.input(|it| {
                (
                    it.zoom_delta().into(),
                    f64::from(-it.smooth_scroll_delta.x) * old.seconds_a_point(),
                )
            });
        }
        if std::mem::replace(&mut self.followed, player.frame) != player.frame
            && !old.seconds.contains(&time)
        {
            shift = time - old.seconds.start.midpoint(old.seconds.end);
        }
        self.change_window(player, about, factor, shift);
        axis(self)
    }

    fn change_window(&mut self, player: &PlayerView, about: f64, factor: f64, shift: f64) {
        let duration = duration_of(player);
        let old = self.window.take().unwrap_or(0.0..duration);
        let length = ((old.end - old.start) / factor)
            .max(player.shown.media.frame_duration().as_secs_f64() * 12.0);
        let start = about - (about - old.start) * length / (old.end - old.start) + shift;
        let start = start.min(duration - length).max(0.0);
        self.window = (length < duration).then_some(start..start + length);
    }
}

fn duration_of(player: &PlayerView) -> f64 {
    player.shown.media.duration().as_secs_f64().max(0.01)
}

fn scrub(ui: &Ui, session: &Session, player: &PlayerView, axis: &Axis, rect: Rect) {
    let response = widgets::named(
        ui.interact(rect, ui.id().with("ruler"), Sense::CLICK | Sense::DRAG),
        "Ruler",
    );
    if let Some(at) = response.interact_pointer_pos()
        && (ui.input(|it| it.pointer.primary_pressed()) || response.drag_delta().x != 0.0)
    {
        let last = player.shown.media.duration() - player.shown.media.frame_duration().scaled(0.5);
        session.order(Command::Act(Action::Seek(axis.time(at.x).min(last).into())));
    }
}

fn draw_ruler(painter: &Painter, axis: &Axis, top: f32) {
    let step = look::ruler_step(axis.seconds_a_point() * 64.0);
    let marks = ((axis.seconds.start / step) as u64..).map(|count| count as f64 * step);
    for mark in marks.take_while(|&it| it < axis.seconds.end - axis.seconds_a_point() * 24.0) {
        let x = axis.x(MediaTime::from_secs_f64(mark));
        let label = match step < 1.0 {
            true => format!("{mark:.1}"),
            false => MediaTime::from_secs_f64(mark).to_string(),
        };
        painter.vline(
            x,
            top + 2.0..=top + RULER_HEIGHT,
            Stroke::new(1.0, look::LINE),
        );
        write(
            painter,
            Rect::from_min_size(pos2(x, top), vec2(60.0, RULER_HEIGHT - 2.0)),
            &label,
            look::DIM,
        );
    }
}

/// Small text at the left of a rect.
fn write(painter: &Painter, rect: Rect, text: &str, color: Color32) {
    let (at, text) = (
        rect.left_center() + vec2(4.0, 0.0),
        look::legible(painter.ctx(), text, 80),
    );
    painter.with_clip_rect(rect).text(
        at,
        Align2::LEFT_CENTER,
        text,
        FontId::proportional(11.5),
        color,
    );
}
