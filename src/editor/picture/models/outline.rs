//! Click a thing, see its outline, refine it, and accept it.

use std::sync::Arc;

use bevy_egui::egui::{Button, Pos2, Rect, Response, Stroke, Ui};
use kinomat_native::media::Media;
use kinomat_vision::{
    EncodedFrame, FollowError, OutlineOptions, Prompt, Segmenter, follow_outlines,
};

use super::{Canvas, Request, Step, bar};
use crate::{
    Action, TimeSpec,
    editor::command::Command,
    ui::{Report, Tracked, TrackingJob, look},
};

pub(super) struct Outline {
    segmenter: Arc<Segmenter>,
    encoded: EncodedFrame,
    prompt: Prompt,
    polygon: Vec<Pos2>,
}

impl Outline {
    pub fn begin(
        segmenter: Segmenter,
        request: &Request,
        report: Report,
    ) -> Result<Self, FollowError> {
        let video = Media::downcast(&request.media);
        Ok(Self {
            encoded: segmenter.encode(&video, request.frame, &request.options(), report)?,
            segmenter: Arc::new(segmenter),
            prompt: Prompt {
                frame: request.frame,
                ..Prompt::default()
            },
            polygon: Vec::new(),
        })
    }

    pub fn show(
        &mut self,
        ui: &Ui,
        canvas: &Canvas,
        picture: &Response,
        request: &Request,
    ) -> Option<Step> {
        let is_on_its_frame = canvas.player.frame == request.frame;
        if is_on_its_frame {
            self.take_click(canvas, picture);
            self.draw(canvas);
        }
        bar(ui, |ui| {
            if is_on_its_frame {
                ui.label(
                    "Click the thing, and again on what is missing. Right-click what is too much.",
                );
            } else if ui.button("Back to its frame").clicked() {
                let frame = TimeSpec::Frame(request.frame);
                canvas.session.order(Command::Act(Action::Seek(frame)));
            }
            let accepts = ui
                .add_enabled(!self.polygon.is_empty(), Button::new("Accept"))
                .clicked();
            if ui.button("Clear").clicked() {
                (self.prompt.points, self.prompt.excluded, self.polygon) = Default::default();
            }
            let cancels = ui.button("Cancel").clicked();
            accepts
                .then(|| self.follow(request.clone()))
                .or(cancels.then_some(Step::Over))
        })
    }

    fn take_click(&mut self, canvas: &Canvas, picture: &Response) {
        let point = picture
            .interact_pointer_pos()
            .map(|it| canvas.to_screen.inverse() * it);
        match point.filter(|&it| canvas.to_screen.from().contains(it)) {
            Some(point) if picture.clicked() => self.prompt.points.push(point.into()),
            Some(point) if picture.secondary_clicked() => self.prompt.excluded.push(point.into()),
            _ => return,
        }
        let polygon = self.segmenter.outline(&self.encoded, &self.prompt);
        self.polygon = polygon.into_iter().flatten().map(Pos2::from).collect();
    }

    fn draw(&self, canvas: &Canvas) {
        if !self.polygon.is_empty() {
            canvas.draw_shape(Rect::NOTHING, &self.polygon, Stroke::new(2.5, look::ACCENT));
        }
        for (points, color) in [
            (&self.prompt.points, look::GREEN),
            (&self.prompt.excluded, look::RED),
        ] {
            for &point in points {
                canvas.painter.circle(
                    canvas.to_screen * Pos2::from(point),
                    5.0,
                    color,
                    (1.5, look::WELL),
                );
            }
        }
    }

    fn follow(&self, request: Request) -> Step {
        let (segmenter, prompts) = (self.segmenter.clone(), [vec![self.prompt.clone()]]);
        let work = move |report: Report| {
            let mut options = OutlineOptions::default();
            options.follow = request.options();
            let trails = follow_outlines(
                &Media::downcast(&request.media),
                &segmenter,
                &prompts,
                &options,
                report,
            );
            let tracked = trails
                .map_err(|it| it.to_string())?
                .pop()
                .map(|it| Tracked::of(it, &request.media, request.size));
            Ok(tracked.map_or(Step::Over, |it| Step::Found(it.into())))
        };
        Step::Working("Following its outline", TrackingJob::run(work))
    }
}
