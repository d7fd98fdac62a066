//! Follows what the author drags a box around, and adds it to the scene file.

use bevy::math::{Rect as PictureRect, Vec2};
use bevy_egui::egui::{
    Align, Key, Label, LayerId, Layout, Order, Painter, ProgressBar, Rect, RichText, Stroke,
    StrokeKind, Ui, pos2, vec2,
};
use egui_phosphor::regular as icon;
use kinomat_engine::runtime::{RuleContext, TrackingSource};
use kinomat_format::document::{Action, Location, MAX_SCENE_BYTES, edit, io_reason};

use super::{Canvas, GAP, panel};
use crate::ui::{Tracked, TrackingJob, TrackingRequest, look};

/// On the screen. Anything less is a click that slipped.
const SMALLEST_SIDE: f32 = 10.0;
const NOTICE_SECONDS: f64 = 8.0;

#[derive(Default)]
pub(super) struct Tracker {
    drag: Option<Drag>,
    job: Option<Following>,
    /// How the last job ended, and when by egui's clock.
    notice: Option<(Result<String, String>, f64)>,
}

/// In the picture's coordinates.
struct Drag {
    from: Vec2,
    to: Vec2,
    is_large: bool,
}

struct Following {
    work: TrackingJob<String>,
    frame: u64,
    rect: PictureRect,
}

impl Tracker {
    pub fn show(&mut self, canvas: &Canvas, runtime: &mut RuleContext, keeps_right: bool) {
        let now = canvas.context.input(|it| it.time);
        if self.job.is_none()
            && let Some(rect) = self.follow_drag(canvas, runtime)
        {
            self.job = runtime
                .ground()
                .map(|ground| Following::start(ground, rect));
            self.notice = self.job.is_none().then(|| (Err(NO_SCENE_FILE.into()), now));
        }
        if let Some(outcome) = (self.job.as_mut()).and_then(|it| it.work.take()) {
            (self.job, self.notice) = (None, Some((outcome, now)));
        }
        self.notice
            .take_if(|(it, since)| it.is_ok() && now - *since > NOTICE_SECONDS);

        let dragged = (self.drag.as_ref().filter(|it| it.is_large))
            .map(|drag| PictureRect::from_corners(drag.from, drag.to));
        let followed = self
            .job
            .as_ref()
            .filter(|it| it.frame == runtime.playback().frame());
        if let Some(rect) = dragged.or(followed.map(|job| job.rect)) {
            let layer = LayerId::new(Order::Background, canvas.id.with("new box"));
            let (fill, stroke) = (
                look::ACCENT.gamma_multiply(0.15),
                Stroke::new(2.0, look::ACCENT),
            );
            let rect = Rect::from_two_pos(canvas.to_screen(rect.min), canvas.to_screen(rect.max));
            let painter = Painter::new(canvas.context.clone(), layer, canvas.rect);
            painter.rect(rect, 0.0, fill, stroke, StrokeKind::Middle);
        }
        if self.job.is_some() || self.notice.is_some() {
            let room = canvas.rect.shrink(GAP);
            let width = (room.width() * 0.4 - GAP).clamp(120.0, 360.0);
            let height = if self.job.is_some() {
                52.0
            } else {
                34.0 + 10_000.0 / width
            };
            let left = if keeps_right {
                room.right() - width
            } else {
                room.left()
            };
            let rect = Rect::from_min_size(pos2(left, room.top()), vec2(width, height));
            panel(canvas, "tracker", rect, |ui| self.report(ui));
        }
    }

    pub fn is_drawing(&self) -> bool {
        self.drag.as_ref().is_some_and(|drag| drag.is_large)
    }

    /// Returns the box once it has been let go.
    fn follow_drag(&mut self, canvas: &Canvas, runtime: &mut RuleContext) -> Option<PictureRect> {
        let context = canvas.context;
        let (pointer, is_cancelled) =
            context.input(|it| (it.pointer.clone(), it.key_pressed(Key::Escape)));
        if pointer.primary_pressed() {
            let layer_at = |at| {
                context
                    .layer_id_at(at)
                    .filter(|it| it.order != Order::Background)
            };
            let origin = pointer.press_origin().filter(|&at| layer_at(at).is_none());
            let from = origin.and_then(|at| canvas.to_picture(at));
            // In a picture that is zoomed, a drag pans.
            let is_free =
                |&it: &Vec2| !runtime.has_overlay_at(it) && runtime.playback().zoom() <= 1.0;
            self.drag = from.filter(is_free).map(|from| Drag {
                from,
                to: from,
                is_large: false,
            });
        }
        let drag = self.drag.as_mut()?;
        let to = pointer.latest_pos().and_then(|at| canvas.to_picture(at));
        drag.to = to.unwrap_or(drag.to);
        let extent = (canvas.to_screen(drag.to) - canvas.to_screen(drag.from)).abs();
        let is_large = extent.min_elem() >= SMALLEST_SIDE;
        if is_large && !drag.is_large {
            runtime.send(Action::Pause);
        }
        drag.is_large = is_large;
        let drag = self
            .drag
            .take_if(|_| is_cancelled || !pointer.primary_down())?;
        (drag.is_large && !is_cancelled).then(|| PictureRect::from_corners(drag.from, drag.to))
    }

    fn report(&mut self, ui: &mut Ui) {
        ui.with_layout(Layout::right_to_left(Align::Min), |ui| {
            let name = if self.job.is_some() {
                "Cancel"
            } else {
                "Dismiss"
            };
            if look::tool(ui, icon::X, name, false) {
                (self.job, self.notice) = (None, None);
            }
            ui.with_layout(Layout::top_down(Align::Min), |ui| {
                match (&self.job, &self.notice) {
                    (Some(job), _) => {
                        let done = job.work.progress();
                        ui.label(format!("Following… {:.0}%", done * 100.0));
                        ui.add(
                            ProgressBar::new(done)
                                .desired_height(6.0)
                                .fill(look::ACCENT),
                        );
                    }
                    (None, Some((Ok(text), _))) => drop(ui.add(Label::new(text).wrap())),
                    (None, Some((Err(text), _))) => {
                        let label = Label::new(RichText::new(text).color(look::RED));
                        ui.add(label.wrap()).on_hover_text(text);
                    }
                    (None, None) => {}
                }
            });
        });
    }
}

const NO_SCENE_FILE: &str =
    "A new object needs a scene file on disk. `kinomat new VIDEO` writes one.";

impl Following {
    fn start(ground: TrackingSource, rect: PictureRect) -> Self {
        let request = TrackingRequest {
            media: ground.media.clone(),
            frame: ground.frame,
            rect,
            size: ground.size,
            is_only_forwards: false,
        };
        Self {
            frame: ground.frame,
            rect,
            work: TrackingJob::start(request, move |tracked| save(&ground, tracked)),
        }
    }
}

fn save(
    ground: &TrackingSource,
    Tracked {
        mut object,
        summary,
    }: Tracked,
) -> Result<String, String> {
    // The file is read only now, as its author may have saved it in the meantime.
    let (file, id) = (Location::file(&ground.scene_file), &ground.free_id);
    let bytes = (file.read(MAX_SCENE_BYTES)).map_err(|it| format!("{file}: {}", io_reason(&it)))?;
    object.id = id.as_str().into();
    edit::add_object(&file.to_string(), &bytes, ground.scene.as_deref(), &object)
        .and_then(|edited| edit::save(&ground.scene_file, &edited))
        .map_err(|diagnostic| diagnostic.to_string())?;
    Ok(format!("Added `{id}` to {}, {summary}.", file.file_name()))
}
