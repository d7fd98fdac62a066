//! The things that the detector has found, as a list to tick.

use bevy_egui::egui::{Align2, Area, Button, Frame, Rect, ScrollArea, Stroke, Ui, pos2, vec2};
use kinomat_format::document::{Key, Object};
use kinomat_native::media::Media;
use kinomat_vision::{DetectOptions, Detector, FollowError, detect};

use super::{Canvas, Request, Step, add_objects};
use crate::{
    Action,
    editor::{command::Command, widgets},
    ui::{Report, Tracked, look},
};

pub(super) struct Detections(Vec<Entry>);

struct Entry {
    object: Object,
    title: String,
    is_ticked: bool,
}

impl Detections {
    pub fn find(
        detector: &Detector,
        request: &Request,
        report: Report,
    ) -> Result<Self, FollowError> {
        let mut options = DetectOptions::default();
        options.follow = request.options();
        let detections = detect(&Media::downcast(&request.media), detector, &options, report)?;
        let entries = detections.into_iter().map(|detection| {
            let mut object = Tracked::of(detection.trail, &request.media, request.size).object;
            let start = object
                .track
                .first()
                .map(|it| request.media.estimate(it.at))
                .unwrap_or_default();
            let title = format!(
                "{} at {start}, {:.0}%",
                detection.class,
                detection.confidence * 100.0
            );
            (object.groups, object.label) = (vec![detection.class.clone()], Some(detection.class));
            Entry {
                object,
                title,
                is_ticked: true,
            }
        });
        Ok(Self(entries.collect()))
    }

    pub fn show(&mut self, ui: &Ui, canvas: &Canvas, request: &Request) -> Option<Step> {
        self.0.iter().for_each(|it| it.draw(canvas));
        let (room, area) = (ui.max_rect(), Area::new("detections".into()).fade_in(false));
        let area = area
            .pivot(Align2::RIGHT_TOP)
            .fixed_pos(room.right_top() + vec2(-16.0, 16.0));
        let contents = |ui: &mut Ui| {
            widgets::heading(
                ui,
                if self.0.is_empty() {
                    "Nothing was found"
                } else {
                    "Found"
                },
            );
            ScrollArea::vertical()
                .max_height(room.height() - 120.0)
                .show(ui, |ui| {
                    self.0
                        .iter_mut()
                        .for_each(|it| drop(ui.horizontal(|ui| it.show(ui, canvas))));
                });
            ui.horizontal(|ui| self.show_buttons(ui, canvas, request))
                .inner
        };
        area.show(ui.ctx(), |ui| {
            Frame::popup(ui.style()).show(ui, contents).inner
        })
        .inner
    }

    fn show_buttons(&mut self, ui: &mut Ui, canvas: &Canvas, request: &Request) -> Option<Step> {
        let has_ticked = self.0.iter().any(|it| it.is_ticked);
        if ui
            .add_enabled(has_ticked, Button::new("Add those ticked"))
            .clicked()
        {
            let ticked = self
                .0
                .drain(..)
                .filter(|it| it.is_ticked)
                .map(|it| it.object);
            if let Err(message) = add_objects(canvas.session, request.scene.as_deref(), ticked) {
                canvas.session.order(Command::Warn(message));
            }
            return Some(Step::Over);
        }
        if ui.button(if has_ticked { "None" } else { "All" }).clicked() {
            self.0.iter_mut().for_each(|it| it.is_ticked = !has_ticked);
        }
        ui.button("Cancel").clicked().then_some(Step::Over)
    }
}

impl Entry {
    fn show(&mut self, ui: &mut Ui, canvas: &Canvas) {
        let is_sought = look::tool(ui, egui_phosphor::regular::EYE, "Show it", false);
        ui.checkbox(&mut self.is_ticked, &self.title);
        let shapes = Vec::from_iter(self.object.track.iter().filter(|it| it.has_shape()));
        if let Some(key) = shapes.get(shapes.len() / 2).filter(|_| is_sought) {
            canvas.session.order(Command::Act(Action::Seek(key.at)));
        }
    }

    /// Its box on the frame on screen, between two of its keys.
    fn draw(&self, canvas: &Canvas) {
        let (now, time) = (canvas.player.time, |key: &Key| {
            canvas.session.resolve(key.at)
        });
        let rect_of = |key: &Key| {
            key.rect
                .map(|(x, y, width, height)| Rect::from_min_size(pos2(x, y), vec2(width, height)))
        };
        let (earlier, later) = self
            .object
            .track
            .split_at(self.object.track.partition_point(|it| time(it) <= now));
        let Some((key, mut rect)) = earlier.last().and_then(|it| Some((it, rect_of(it)?))) else {
            return;
        };
        if let Some((next, to)) = later.first().and_then(|it| Some((it, rect_of(it)?))) {
            rect = rect.lerp_towards(&to, now.fraction_of(time(key), time(next)));
        }
        let color = if self.is_ticked {
            look::ACCENT
        } else {
            look::DIM
        };
        canvas.draw_shape(rect, &[], Stroke::new(2.0, color));
        look::tag(
            &canvas.painter,
            canvas.to_screen * rect.min,
            &self.title,
            color,
        );
    }
}
