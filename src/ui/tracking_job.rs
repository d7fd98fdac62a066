//! Runs the tracker or a model on a thread, for the inspector and the editor.

use std::{
    ops::ControlFlow,
    sync::{
        Arc,
        atomic::{AtomicU32, Ordering::Relaxed},
    },
};

use bevy::math::{Rect, Vec2};
use kinomat_engine::{
    backend::{Job, WaitPolicy},
    playback::Media,
};
use kinomat_format::document::Object;
use kinomat_native::{media, start_job};
use kinomat_vision::{FollowError, FollowOptions, Target, Trail};

pub(crate) struct TrackingRequest {
    pub media: Arc<Media>,
    pub frame: u64,
    /// Where the thing is on that frame.
    pub rect: Rect,
    /// The size that coordinates refer to.
    pub size: Vec2,
    pub is_only_forwards: bool,
}

pub(crate) struct Tracked {
    /// It has no id yet.
    pub object: Object,
    /// The frames that it was found on, and why no further.
    pub summary: String,
}

/// Takes how much of some work is done, from 0 to 1, and tells it whether to go on.
pub(crate) type Report<'a> = &'a dyn Fn(f32) -> ControlFlow<()>;

/// Dropping it cancels the work.
pub(crate) struct TrackingJob<T> {
    /// In thousandths. The thread gives up once nothing else holds it.
    progress: Arc<AtomicU32>,
    work: Job<Result<T, String>>,
}

impl<T: Send + 'static> TrackingJob<T> {
    /// `then` is run on the same thread, unless the job has been cancelled.
    pub fn start(
        request: TrackingRequest,
        then: impl FnOnce(Tracked) -> Result<T, String> + Send + 'static,
    ) -> Self {
        Self::run(move |report| then(track(&request, report).map_err(|it| it.to_string())?))
    }

    pub fn run(work: impl FnOnce(Report) -> Result<T, String> + Send + 'static) -> Self {
        let progress = Arc::new(AtomicU32::new(0));
        let shared = Arc::downgrade(&progress);
        let report = move |done: f32| match shared.upgrade() {
            Some(progress) => {
                progress.store((done * 1000.0) as u32, Relaxed);
                ControlFlow::Continue(())
            }
            None => ControlFlow::Break(()),
        };
        Self {
            progress,
            work: start_job(move || work(&report)),
        }
    }

    /// From 0 to 1.
    pub fn progress(&self) -> f32 {
        self.progress.load(Relaxed) as f32 / 1000.0
    }

    pub fn take(&mut self) -> Option<Result<T, String>> {
        Some(self.work.take(false).transpose()?.flatten())
    }
}

fn track(request: &TrackingRequest, report: Report) -> Result<Tracked, FollowError> {
    let &TrackingRequest {
        frame, rect, size, ..
    } = request;
    let target = Target {
        frame,
        rect: (rect.min.x, rect.min.y, rect.width(), rect.height()),
    };
    let options = FollowOptions {
        size: Some(size.into()),
        frames: request.is_only_forwards.then_some(frame..u64::MAX),
    };
    let video = media::Media::downcast(&request.media);
    let trail = kinomat_vision::follow(&video, &[target], &options, report)?.pop();
    let trail = trail
        .filter(|_| report(1.0).is_continue())
        .ok_or(FollowError::Cancelled)?;
    Ok(Tracked::of(trail, &request.media, size))
}

impl Tracked {
    pub fn of(trail: Trail, media: &Media, size: Vec2) -> Self {
        let mut object = Object::tracked("".into(), trail.keys);
        object.fix_to(size.into(), |time| media.resolve(time, WaitPolicy::Exact));
        let (first, last) = (trail.frames.start, trail.frames.end.saturating_sub(1));
        Self {
            object,
            summary: format!("from frame {first} to {last} ({})", trail.stops[1]),
        }
    }
}
