//! Runs the neural networks for the picture: outlines from clicks, and detection.
//!
//! Each step that takes long is a job whose result is the next [`Step`].

mod detections;
mod outline;

use std::{
    error::Error,
    ops::{ControlFlow, Range},
    path::PathBuf,
    sync::Arc,
};

use bevy::math::Vec2;
use bevy_egui::egui::{Response, Ui};
use kinomat_engine::playback::Media;
use kinomat_format::{document::Action, time::MediaTime};
use kinomat_vision::{Detector, FollowOptions, Segmenter, fetch_model};

use self::{detections::Detections, outline::Outline};
use super::{
    Canvas, Tool,
    tracking::{add_objects, bar, owning_scene, show_progress},
};
use crate::{
    editor::{command::Command, session::Session},
    ui::{Report, Tracked, TrackingJob},
};

pub(super) struct ModelTask {
    request: Request,
    step: Step,
}

/// What the author asked for, and of which frames.
#[derive(Clone)]
struct Request {
    tool: Tool,
    media: Arc<Media>,
    frame: u64,
    size: Vec2,
    /// Those of the active scene, which is all that is searched.
    frames: Option<Range<u64>>,
    /// The id of the scene that new objects belong to.
    scene: Option<String>,
}

enum Step {
    /// With what it is doing, in words.
    Working(&'static str, TrackingJob<Step>),
    /// The model has yet to be downloaded. The text gives its size and its licence.
    Asking(String),
    Downloaded,
    Outlining(Box<Outline>),
    Listing(Detections),
    Found(Box<Tracked>),
    Over,
}

impl ModelTask {
    pub fn start(session: &Session, tool: Tool) -> Option<Self> {
        let (player, shown) = session.player.as_ref().map(|it| (it, &it.shown))?;
        session.order(Command::Act(Action::Pause));
        let frame_at = |time: MediaTime| {
            (time.as_secs_f64() / shown.media.frame_duration().as_secs_f64()).round() as u64
        };
        let scene = shown.active_scene.map(|it| &shown.scenes[it].time);
        let request = Request {
            tool,
            media: shown.media.clone(),
            frame: player.frame,
            size: shown.size,
            frames: scene.map(|it| frame_at(it.start)..frame_at(it.end)),
            scene: owning_scene(session),
        };
        Some(Self {
            step: request.clone().begin(),
            request,
        })
    }

    pub fn is_working(&self) -> bool {
        matches!(self.step, Step::Working(..))
    }

    /// Whether clicks on the picture are its own.
    pub fn takes_clicks(&self) -> bool {
        matches!(self.step, Step::Outlining(_))
    }

    /// Takes up what a job has finished. Returns whether the task is over.
    pub fn follow(&mut self, session: &Session) -> bool {
        if let Step::Working(_, job) = &mut self.step
            && let Some(outcome) = job.take()
        {
            self.step = outcome
                .and_then(|it| self.after(it, session))
                .unwrap_or_else(|message| {
                    session.order(Command::Warn(message));
                    Step::Over
                });
        }
        matches!(self.step, Step::Over)
    }

    fn after(&self, step: Step, session: &Session) -> Result<Step, String> {
        match step {
            Step::Downloaded => Ok(self.request.clone().begin()),
            Step::Found(tracked) => {
                add_objects(session, self.request.scene.as_deref(), [tracked.object])?;
                session.order(Command::Inform(format!("Outlined {}.", tracked.summary)));
                Ok(Step::Over)
            }
            step => Ok(step),
        }
    }

    pub fn show(&mut self, ui: &Ui, canvas: &Canvas, picture: &Response) {
        let request = &self.request;
        let next = match &mut self.step {
            Step::Working(doing, job) => {
                bar(ui, |ui| show_progress(ui, doing, job.progress())).then_some(Step::Over)
            }
            Step::Asking(question) => bar(ui, |ui| {
                ui.label(&*question);
                let download = ui.button("Download").clicked().then(|| request.download());
                download.or(ui.button("Cancel").clicked().then_some(Step::Over))
            }),
            Step::Outlining(outline) => outline.show(ui, canvas, picture, request),
            Step::Listing(detections) => detections.show(ui, canvas, request),
            Step::Downloaded | Step::Found(_) | Step::Over => None,
        };
        if let Some(next) = next {
            self.step = next;
        }
    }
}

impl Request {
    fn model(&self) -> &'static str {
        match self.tool {
            Tool::Detect => Detector::DEFAULT_MODEL,
            _ => Segmenter::DEFAULT_MODEL,
        }
    }

    fn options(&self) -> FollowOptions {
        FollowOptions {
            size: Some(self.size.into()),
            frames: self.frames.clone().filter(|_| self.tool == Tool::Detect),
        }
    }

    /// Does the first of the work, unless the author must be asked about a download.
    fn begin(self) -> Step {
        let doing = if self.tool == Tool::Detect {
            "Looking for things"
        } else {
            "Reading the frame"
        };
        let work = move |report: Report| {
            let mut question = None;
            let folder = fetch_model(self.model(), |download| {
                let (megabytes, licence) = (
                    download.bytes / 1_000_000,
                    download.license.as_deref().unwrap_or("not stated"),
                );
                question = Some(format!(
                    "This needs {} ({megabytes} MB, licence: {licence}).",
                    self.model()
                ));
                ControlFlow::Break(())
            });
            match question {
                Some(question) => Ok(Step::Asking(question)),
                None => self.run(folder?, report),
            }
        };
        Step::Working(
            doing,
            TrackingJob::run(move |report| work(report).map_err(|it| it.to_string())),
        )
    }

    fn run(&self, model: PathBuf, report: Report) -> Result<Step, Box<dyn Error>> {
        match self.tool {
            Tool::Detect => {
                Detections::find(&Detector::load(&model)?, self, report).map(Step::Listing)
            }
            _ => Outline::begin(Segmenter::load(&model)?, self, report)
                .map(|it| Step::Outlining(it.into())),
        }
        .map_err(Into::into)
    }

    fn download(&self) -> Step {
        let model = self.model();
        let work = move |report: Report| {
            let folder = fetch_model(model, |it| {
                report(it.bytes_done as f32 / it.bytes.max(1) as f32)
            });
            folder
                .map(|_| Step::Downloaded)
                .map_err(|it| it.to_string())
        };
        Step::Working("Downloading", TrackingJob::run(work))
    }
}
