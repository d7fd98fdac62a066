//! Opens the branches of a project on a server after the rest, while the film already plays.

use std::sync::Arc;

use kinomat_format::document::{Contents, Location, Project};

use super::{
    check_report::CheckReport, error::LoadError, overruns::find_overruns, times::Times,
    videos::Videos,
};
use crate::{
    backend::{Job, Platform, WaitPolicy},
    parts::{Overlay, Rule, Span, Track},
    playback::{Clock, VideoPlayer},
};

/// The videos that the first frame does not need, and that a server may be slow to give.
///
/// There are none if the run must be repeatable, or if a save may begin it in any scene.
pub fn videos_for_later(
    project: &Project,
    first_scene: Option<usize>,
    location: &Location,
    player: &VideoPlayer,
) -> Vec<Location> {
    if player.clock == Clock::Stepped || player.save.is_some() {
        return Vec::new();
    }
    let first = first_scene.and_then(|scene| project.scenes[scene].video.as_ref());
    let needed = first.into_iter().chain(project.main_video());
    let needed = Vec::from_iter(needed.map(|name| location.sibling(name)));
    let mut later = Vec::new();
    for name in project.scenes.iter().flat_map(|scene| &scene.video) {
        let file = location.sibling(name);
        if file.is_remote() && !needed.contains(&file) && !later.contains(&file) {
            later.push(file);
        }
    }
    later
}

/// What is left to load of a project whose branches have stand-ins.
#[derive(Clone)]
pub struct UnopenedBranches {
    pub files: Vec<Location>,
    pub project: Arc<Project>,
    pub location: Location,
    pub videos: Videos,
}

/// The videos of a project, and the parts whose times were estimates until those were open.
pub struct OpenedBranches {
    pub videos: Videos,
    pub spans: Vec<Span>,
    /// By the id of their object.
    pub tracks: Vec<(String, Track)>,
    pub overlays: Vec<Overlay>,
    pub rules: Vec<Rule>,
}

impl UnopenedBranches {
    pub fn start_opening(self, backend: &Platform) -> Job<Result<OpenedBranches, LoadError>> {
        let opener = backend.clone();
        Job::start(&**backend, move || self.open(&opener))
    }

    fn open(self, backend: &Platform) -> Result<OpenedBranches, LoadError> {
        let (project, location, mut videos) = (&*self.project, &self.location, self.videos);
        let is_late = |file: &Location| self.files.contains(file);
        videos.open_some(&**backend, project, location, &[], is_late);

        let (contents, mut report) = (Contents::of(project), CheckReport::default());
        find_overruns(project, &contents, &videos, &mut report);
        let Some(times) = Times::new(project, &videos, WaitPolicy::Brief) else {
            return Err(report.into_error());
        };
        let was_estimated = |scene: Option<usize>| {
            let video = scene.and_then(|scene| project.scenes[scene].video.as_ref());
            video.is_some_and(|name| is_late(&location.sibling(name)))
        };
        let ids = contents.objects.iter().map(|it| it.item.id.to_string());
        let mut tracks = Vec::from_iter(ids.zip(times.tracks(&contents)));
        tracks.retain(|(_, track)| was_estimated(track.scene));
        let mut overlays = times.overlays(project, &contents, &mut report.errors);
        overlays.retain(|it| it.during.is_some() && was_estimated(it.scene));
        let mut rules = times.rules(&contents);
        rules.retain(|it| it.cue.is_some() && was_estimated(it.scene));
        let spans = times.spans(project, &mut report.errors);

        match report.conclude(project, location, &mut videos) {
            true => Ok(OpenedBranches {
                videos,
                spans,
                tracks,
                overlays,
                rules,
            }),
            false => Err(report.into_error()),
        }
    }
}
