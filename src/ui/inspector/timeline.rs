//! The scenes, overlays and tracks of the video on screen, along its time. A click seeks.

use std::ops::Range;

use bevy_egui::egui::{
    Align2, Color32, FontId, Painter, Pos2, Rangef, Rect, Response, Sense, Stroke, TextEdit, Ui,
    UiBuilder, pos2, vec2,
};
use kinomat_engine::runtime::{Lane, LaneKind, LanesVersion, RuleContext};
use kinomat_format::{document::Action, time::MediaTime};

use super::look;

const LANE_HEIGHT: f32 = 17.0;
/// The room for the scroll bar.
const MARGIN: f32 = 10.0;

#[derive(Default)]
pub(super) struct Timeline {
    edition: LanesVersion,
    scenes: Vec<Lane>,
    lanes: Vec<Lane>,
    filter: String,
    /// The indices of the lanes that fit the filter.
    listed: Vec<usize>,
}

/// Turns times into places across the screen.
#[derive(Clone, Copy)]
struct Axis {
    across: Rangef,
    duration: MediaTime,
}

impl Axis {
    fn x(self, time: MediaTime) -> f32 {
        self.across.min + self.across.span() * time.fraction_of(MediaTime::ZERO, self.duration)
    }

    fn bar(self, span: &Range<MediaTime>, row: Rect) -> Rect {
        let left = self.x(span.start);
        Rect::from_x_y_ranges(left..=self.x(span.end).max(left + 2.0), row.y_range())
    }

    /// The time that is being pressed or dragged over.
    fn sought(self, response: &Response) -> Option<MediaTime> {
        let is_pressed = response.ctx.input(|it| it.pointer.primary_pressed());
        let is_new = is_pressed || response.drag_delta().x != 0.0;
        let x = response.interact_pointer_pos().filter(|_| is_new)?.x;
        let fraction = ((x - self.across.min) / self.across.span()).clamp(0.0, 1.0);
        Some(self.duration.scaled(fraction.into()))
    }
}

impl Timeline {
    pub fn show(&mut self, ui: &mut Ui, runtime: &mut RuleContext) {
        let whole = ui.available_rect_before_wrap();
        let names_width = (whole.width() * 0.3).min(150.0);
        let axis = Axis {
            across: Rangef::new(whole.left() + names_width, whole.right() - MARGIN),
            duration: runtime.playback().duration(),
        };
        let head = whole.with_max_y(whole.top() + 2.0 * LANE_HEIGHT + 2.0);
        let field = TextEdit::singleline(&mut self.filter).hint_text("Filter");
        let corner = Rect::from_min_size(head.min, vec2(names_width - 8.0, look::ROW_HEIGHT));
        let is_refiltered = ui.put(corner, field.margin(vec2(6.0, 3.0))).changed();
        self.bring_up_to_date(runtime, is_refiltered);

        let head = head.with_min_x(axis.across.min);
        let ruler = ui.interact(head, ui.id().with("ruler"), Sense::CLICK | Sense::DRAG);
        let mut sought = axis.sought(&ruler);
        draw_ruler(ui.painter(), axis, head.top());
        let row = head
            .with_min_y(head.top() + LANE_HEIGHT)
            .shrink2(vec2(0.0, 1.0));
        for scene in &self.scenes {
            draw_scene(ui.painter(), axis, row, scene, runtime.is_showing(scene));
        }

        let top = if self.scenes.is_empty() {
            corner.bottom() + 2.0
        } else {
            head.bottom()
        };
        let body = UiBuilder::new().max_rect(whole.with_min_y(top + 2.0));
        ui.scope_builder(body, |ui| {
            ui.spacing_mut().item_spacing.y = 0.0;
            if self.lanes.is_empty() {
                ui.weak("Drag a box on the picture to follow an object.");
            }
            look::list().show_rows(ui, LANE_HEIGHT, self.listed.len(), |ui, visible| {
                for &index in &self.listed[visible] {
                    sought = show_lane(ui, axis, &self.lanes[index], runtime).or(sought);
                }
            });
        });

        let (x, painter) = (axis.x(runtime.playback().time()), ui.painter());
        painter.vline(x, whole.y_range(), Stroke::new(1.5, look::ACCENT));
        painter.circle_filled(pos2(x, whole.top() + 1.0), 3.5, look::ACCENT);
        if let Some(time) = sought {
            runtime.send(Action::Seek(time.into()));
        }
    }

    fn bring_up_to_date(&mut self, runtime: &RuleContext, is_refiltered: bool) {
        let is_new = self.edition != runtime.edition();
        if is_new {
            self.edition = runtime.edition();
            let lanes = runtime.lanes().into_iter();
            (self.scenes, self.lanes) = lanes.partition(|lane| lane.kind == LaneKind::Scene);
        }
        if is_new || is_refiltered {
            let word = self.filter.trim().to_lowercase();
            self.listed = (0..self.lanes.len())
                .filter(|&index| self.lanes[index].id.to_lowercase().contains(&word))
                .collect();
        }
    }
}

fn draw_ruler(painter: &Painter, axis: Axis, top: f32) {
    let seconds = axis.duration.as_secs_f64();
    let least = seconds * 56.0 / f64::from(axis.across.span().max(1.0));
    let step = look::ruler_step(least.max(1.0));
    for mark in (0..)
        .map(|count| f64::from(count) * step)
        .take_while(|&it| it < seconds)
    {
        let time = MediaTime::from_secs_f64(mark);
        let x = axis.x(time);
        painter.vline(
            x,
            top + 2.0..=top + LANE_HEIGHT - 2.0,
            Stroke::new(1.0, look::LINE),
        );
        if x + 24.0 < axis.across.max {
            write(
                painter,
                pos2(x + 4.0, top + 8.0),
                &time.to_string(),
                look::DIM,
            );
        }
    }
}

fn draw_scene(painter: &Painter, axis: Axis, row: Rect, scene: &Lane, is_active: bool) {
    let (fill, ink) = match is_active {
        true => (look::VIOLET, look::WELL),
        false => (look::LINE, look::TEXT),
    };
    for span in &scene.spans {
        let bar = axis.bar(span, row).shrink2(vec2(0.5, 0.0));
        painter.rect_filled(bar, 3.0, fill);
        if bar.width() > 16.0 {
            let inside = painter.with_clip_rect(bar.shrink2(vec2(3.0, 0.0)));
            write(&inside, bar.left_center() + vec2(5.0, 0.0), &scene.id, ink);
        }
    }
}

/// Returns the time that a click asks for. One on the name goes to the lane's start.
fn show_lane(ui: &mut Ui, axis: Axis, lane: &Lane, runtime: &RuleContext) -> Option<MediaTime> {
    let (_, row) = ui.allocate_space(vec2(ui.available_width(), LANE_HEIGHT));
    let (name, track) = row.split_left_right_at_x(axis.across.min);
    let id = ui.id().with((&lane.id, lane.kind as u8));
    let on_name = ui.interact(name, id.with("name"), Sense::CLICK);
    let on_track = ui.interact(track, id, Sense::CLICK | Sense::DRAG);

    let (painter, is_showing) = (ui.painter(), runtime.is_showing(lane));
    if on_name.hovered() || on_track.hovered() {
        painter.rect_filled(row, 3.0, look::WELL);
    }
    let color = if lane.kind == LaneKind::Overlay {
        look::BLUE
    } else {
        look::GREEN
    };
    let ink = if is_showing { look::BRIGHT } else { look::DIM };
    painter.circle_filled(name.left_center() + vec2(5.0, 0.0), 2.5, color);
    let within_name = painter.with_clip_rect(name.with_max_x(name.right() - 6.0));
    write(
        &within_name,
        name.left_center() + vec2(13.0, 0.0),
        &lane.id,
        ink,
    );
    let strength = match (is_showing, lane.is_conditional) {
        (true, _) => 1.0,
        (false, false) => 0.5,
        (false, true) => 0.2,
    };
    let mut covered = Rangef::NOTHING;
    for span in &lane.spans {
        // A track that flickers has far more spans than the screen has pixels.
        let bar = axis.bar(span, row.shrink2(vec2(0.0, 4.5)));
        if !covered.expand(1.0).contains(bar.right()) {
            painter.rect_filled(bar, 2.0, color.gamma_multiply(strength));
            covered = bar.x_range();
        }
    }
    let start = lane.spans.first().filter(|_| on_name.clicked());
    // The frame at a time begins at or before it, and so may be too early to show the lane.
    let frame = runtime
        .playback()
        .media
        .as_ref()
        .map(|it| it.frame_duration() - MediaTime::TICK);
    start
        .zip(frame)
        .map(|(span, frame)| span.start + frame)
        .or(axis.sought(&on_track))
}

fn write(painter: &Painter, at: Pos2, text: &str, color: Color32) {
    let text = look::legible(painter.ctx(), text, 80);
    painter.text(
        at,
        Align2::LEFT_CENTER,
        text,
        FontId::proportional(11.5),
        color,
    );
}
