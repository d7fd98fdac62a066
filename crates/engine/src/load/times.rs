//! Turns the times that an author wrote into media times.

use std::{ops::Range, sync::Arc};

use kinomat_format::{
    document::{Contents, Diagnostic, Diagnostics, Project, Sourced},
    time::{MediaTime, TimeSpec},
};

use super::videos::Videos;
use crate::{
    backend::WaitPolicy,
    parts::{Overlay, Rule, Span, Track},
    playback::{Media, Unopened},
};

/// Turns written times into media times, in the video that each belongs to.
pub struct Times {
    pub wait_policy: WaitPolicy,
    pub main: Arc<Media>,
    /// By scene.
    media: Vec<Arc<Media>>,
}

impl Times {
    /// Returns `None` unless all the project's videos could be opened.
    pub fn new(project: &Project, videos: &Videos, wait_policy: WaitPolicy) -> Option<Self> {
        let video = |name: Option<&Sourced>| videos.open.get(name.map_or("", |name| name)).cloned();
        let of_scenes = project
            .scenes
            .iter()
            .map(|scene| video(scene.video.as_ref().or(project.main_video())));
        Some(Self {
            wait_policy,
            main: video(project.main_video())?,
            media: of_scenes.collect::<Option<_>>()?,
        })
    }

    fn of(&self, scene: Option<usize>) -> &Arc<Media> {
        scene.map_or(&self.main, |scene| &self.media[scene])
    }

    /// Whether a scene's video is open. Until it is, its times are estimates and prove no error.
    pub fn is_exact(&self, scene: Option<usize>) -> bool {
        Unopened::of(self.of(scene)).is_none()
    }

    /// The start of the first frame at or after a time.
    pub fn frame_from(&self, scene: Option<usize>, time: TimeSpec) -> MediaTime {
        let media = self.of(scene);
        match media.resolve(time, self.wait_policy) {
            MediaTime::ZERO => MediaTime::ZERO,
            time => media.snap(time, self.wait_policy),
        }
    }

    pub fn tracks(&self, contents: &Contents) -> Vec<Track> {
        Track::all(contents, |scene, time| {
            self.of(scene).resolve(time, self.wait_policy)
        })
    }

    pub fn overlays(
        &self,
        project: &Project,
        contents: &Contents,
        errors: &mut Diagnostics,
    ) -> Vec<Overlay> {
        let mut overlays = Vec::new();
        for layer in &contents.layers {
            for overlay in &layer.item.overlays {
                let resolve = |time| self.of(layer.scene).resolve(time, self.wait_policy);
                let during = overlay
                    .during
                    .map(|(start, end)| resolve(start)..resolve(end));
                if during.as_ref().is_some_and(Range::is_empty) && self.is_exact(layer.scene) {
                    let message = "`during` must end after it starts";
                    errors.push(project.written.diagnostic(
                        Some(&overlay.id),
                        &["during"],
                        message,
                    ));
                }
                overlays.push(Overlay {
                    definition: Arc::new(overlay.clone()),
                    layer: Some(layer.item.id.to_string()),
                    scene: layer.scene,
                    during,
                    unchecked_plugins: Vec::new(),
                });
            }
        }
        overlays
    }

    pub fn rules(&self, contents: &Contents) -> Vec<Rule> {
        let rules = contents.rules.iter().map(|it| {
            let cue = it
                .item
                .rule
                .at
                .as_ref()
                .map(|cue| self.frame_from(it.scene, cue.time));
            Rule::of(it.item.rule, it.item.owner, it.scene, cue)
        });
        rules.collect()
    }

    pub fn spans(&self, project: &Project, errors: &mut Diagnostics) -> Vec<Span> {
        let scenes = project.scenes.iter().enumerate();
        let starts: Vec<_> = (scenes.clone())
            .map(|(index, scene)| self.frame_from(Some(index), scene.start.unwrap_or_default()))
            .collect();
        scenes
            .map(|(index, scene)| {
                let (media, start) = (&self.media[index], starts[index]);
                let at =
                    |time: Option<TimeSpec>| time.map(|time| self.frame_from(Some(index), time));
                let is_whole_file = scene.video.is_some() && scene.start.is_none();
                let later_starts = (self.media.iter().zip(&starts)).filter(|&(other, &at)| {
                    Arc::ptr_eq(other, media) && at > start && !is_whole_file
                });
                let end = at(scene.end).or(later_starts.map(|(_, &at)| at).min());
                // The length that a header states can be short of the last frame.
                let end = end
                    .filter(|&end| end < media.duration())
                    .unwrap_or(MediaTime::MAX);
                if start >= media.duration() && start > MediaTime::ZERO {
                    let (file, length) = (media.location(), media.duration());
                    let message = format!("it starts after {file} ends, at {length:?}");
                    errors.push(
                        project
                            .written
                            .diagnostic(Some(&scene.id), &["start"], message),
                    );
                } else if end <= start && self.is_exact(Some(index)) {
                    errors.push(Diagnostic::at(
                        &scene.id,
                        "it holds no frame; `end` must be after `start`",
                    ));
                }
                let choice = scene.choice.as_ref();
                let from = at(choice.and_then(|it| it.from))
                    .unwrap_or(start)
                    .max(start);
                let until = at(choice.and_then(|it| it.until)).unwrap_or(end).min(end);
                Span {
                    media: media.clone(),
                    time: start..end,
                    choice: from..until,
                }
            })
            .collect()
    }
}
