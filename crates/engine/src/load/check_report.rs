//! The errors and warnings that loading a source turns up.

use std::mem::take;

use kinomat_format::document::{
    Content, Diagnostics, Location, MAX_SCENE_BYTES, Project, find_wrong_case, parse_project,
};

use super::{
    error::LoadError,
    flow::Flow,
    prepare::{LoadServices, examine},
    videos::Videos,
};
use crate::playback::{VideoPlayer, events::ErrorKind};

/// What is wrong with a source, and what is doubtful. Loading and `kinomat check` both go by it.
#[derive(Default)]
pub struct CheckReport {
    pub errors: Diagnostics,
    pub warnings: Diagnostics,
    /// Known once all the videos could be opened.
    pub flow: Option<Flow>,
    /// The kind of the first error, if all the errors are about media files.
    pub(crate) media_error: Option<ErrorKind>,
}

impl CheckReport {
    /// Loads a scene file as a player would. Fails if the file itself cannot be read.
    pub fn of(location: &Location, services: &LoadServices) -> Result<Self, String> {
        if Content::of(location) == Content::Scene {
            let bytes = (location.read(MAX_SCENE_BYTES)).map_err(|error| {
                LoadError::unreadable(&*services.backend, location, &error).message
            })?;
            return Ok(Self::of_scene(location, &bytes, services));
        }
        let check_report = Self::default().examined(location, None, services);
        match check_report.errors.is_empty() {
            true => Ok(check_report),
            false => Err(check_report.errors.to_string()),
        }
    }

    /// The same for a scene file with these contents.
    pub fn of_scene(location: &Location, bytes: &[u8], services: &LoadServices) -> Self {
        let mut check_report = Self::default();
        match parse_project(&location.to_string(), bytes) {
            Ok(project) => {
                find_wrong_case(&project, location, &mut check_report.warnings);
                check_report.examined(location, Some(project), services)
            }
            Err(errors) => Self {
                errors,
                ..check_report
            },
        }
    }

    fn examined(
        mut self,
        location: &Location,
        project: Option<Project>,
        services: &LoadServices,
    ) -> Self {
        let player = VideoPlayer::new(location.to_string());
        examine(location.clone(), project, &player, services, &[], &mut self);
        self
    }

    pub(crate) fn into_error(self) -> LoadError {
        LoadError {
            kind: self.media_error.unwrap_or(ErrorKind::Scene),
            message: self.errors.to_string(),
        }
    }

    /// Puts the findings in order. Returns whether there are no errors.
    pub(crate) fn conclude(
        &mut self,
        project: &Project,
        location: &Location,
        videos: &mut Videos,
    ) -> bool {
        project.written.add_to(&mut self.errors);
        self.errors.attribute_to(&location.to_string());
        self.media_error = videos.error_kind.filter(|_| self.errors.is_empty());
        self.errors.append(take(&mut videos.errors));
        for warning in videos.open.values().flat_map(|it| it.subtitle_warnings()) {
            self.warnings.push(warning.clone());
        }
        self.errors = take(&mut self.errors).sorted();
        self.warnings = take(&mut self.warnings).sorted();
        self.errors.is_empty()
    }
}
