//! Finds out what a source is and prepares it, trying its alternatives if it fails.

use std::sync::Arc;

use bevy_utils::default;
use kinomat_format::document::{
    Content, FileStamps, Location, MAX_SCENE_BYTES, Project,
    pack::{self, PackError},
    parse_project, read_m3u, stamp,
};

use super::{
    error::LoadError,
    inert::make_inert,
    locate::{locate_beside, locate_source},
    prepare::{LoadServices, PreparedProject, prepare},
};
use crate::{
    backend::{Backend, Connection, Job, Located},
    parts::LoadedProject,
    playback::{
        Clock, Media, PendingEvent, Source, VideoPlayer,
        events::{ErrorKind, PlayerError, SourceFallback},
    },
};

/// Which of an item's labelled sources is meant.
#[derive(Clone, Default)]
pub struct SourceChoice {
    pub index: usize,
    pub labels: Vec<String>,
    /// The indices of the sources that have failed.
    pub failed: Vec<usize>,
}

impl SourceChoice {
    /// Gives up this source for the next that may work.
    pub fn fall_back(&mut self) -> Option<usize> {
        self.failed.push(self.index);
        self.index = self.alternative()?;
        Some(self.index)
    }

    pub fn alternative(&self) -> Option<usize> {
        let mut others = (1..self.labels.len()).map(|step| (self.index + step) % self.labels.len());
        others.find(|index| !self.failed.contains(index))
    }
}

pub enum Opened {
    Project(Box<PreparedProject>),
    List(Vec<VideoPlayer>),
}

pub struct Attempt {
    pub settings: VideoPlayer,
    pub choice: SourceChoice,
    /// Taken before the files were read, so that no later save is missed.
    pub stamps: FileStamps,
    /// What went wrong without stopping it.
    pub events: Vec<PendingEvent>,
    pub outcome: Result<Opened, LoadError>,
}

/// An [`Attempt`] on its way.
pub enum Opening {
    /// Dropping it cancels whatever the job is fetching.
    Working(Job<Attempt>, Box<VideoPlayer>),
    Done(Box<Attempt>),
}

pub struct SourceOpener {
    services: LoadServices,
    settings: VideoPlayer,
    choice: SourceChoice,

    /// Whether a source that fails gives way to another.
    pub falls_back: bool,
    /// Whether branches may be left unopened, which they cannot if playback may go on in one.
    pub defers_branches: bool,
    stamps: FileStamps,
    events: Vec<PendingEvent>,
}

impl SourceOpener {
    pub fn new(services: LoadServices, settings: VideoPlayer, choice: SourceChoice) -> Self {
        Self {
            services,
            settings,
            choice,

            falls_back: true,
            defers_branches: false,
            stamps: FileStamps::new(),
            events: Vec::new(),
        }
    }

    pub fn start(self) -> Opening {
        let settings = Box::new(self.settings.clone());
        let backend = self.services.backend.clone();
        // A job must be able to start again, and events cannot be cloned.
        let attempt = move || {
            let mut opener = Self::new(self.services, self.settings, self.choice);
            opener.falls_back = self.falls_back;
            opener.defers_branches = self.defers_branches;
            opener.attempt()
        };
        Opening::Working(Job::start(&*backend, attempt), settings)
    }

    fn attempt(mut self) -> Attempt {
        let outcome = loop {
            let is_exact = self.settings.clock == Clock::Stepped;
            let connection = self
                .services
                .backend
                .connect(&self.settings.network, is_exact);
            let (from, outcome) = (self.choice.index, self.open(&connection));
            let failed_requests = connection.take_errors();
            let Err(LoadError { kind, message }) = &outcome else {
                break outcome;
            };
            self.events
                .extend(failed_requests.into_iter().map(Into::into));
            // An error in a scene file is there whichever of its videos is played.
            let may_help = *kind != ErrorKind::Scene || !self.settings.alternatives.is_empty();
            match (self.falls_back && may_help).then(|| self.choice.fall_back()) {
                Some(Some(to)) => self
                    .events
                    .push(SourceFallback::with(from, to, message.clone())),
                _ => break outcome,
            }
        };
        Attempt {
            settings: self.settings,
            choice: self.choice,
            stamps: self.stamps,
            events: self.events,
            outcome,
        }
    }

    fn open(&mut self, connection: &Arc<dyn Connection>) -> Result<Opened, LoadError> {
        let backend = self.services.backend.clone();
        let alternatives = &self.settings.alternatives;
        if !alternatives.is_empty() {
            self.choice.labels = alternatives
                .iter()
                .map(|(label, _)| label.clone())
                .collect();
        }
        let source = alternatives
            .get(self.choice.index)
            .map(|(_, source)| source);
        let Located {
            location: file,
            asset,
        } = locate_source(
            &*backend,
            source.unwrap_or(&self.settings.source),
            connection.clone(),
        )?;
        if let Some((url, media_type)) = file.as_url().zip(self.settings.media_type.as_ref()) {
            connection.hint_media_type(url, media_type);
        }
        self.note(&file);
        let is_open = matches!(self.settings.source, Source::Opened(_));
        let scene = match (!is_open).then(|| Content::of(&file)) {
            _ if matches!(self.settings.source, Source::Edited(_)) => Some(file.clone()),
            None => None,
            Some(Content::Playlist) => return list(&*backend, &file),
            Some(Content::Scene) => Some(file.clone()),
            _ => match pack::open(&file) {
                Ok(scene) => scene,
                Err(PackError::Unreadable(_, error)) => {
                    return Err(LoadError::unreadable(&*backend, &file, &error));
                }
                Err(damage) => {
                    let message = format!("{damage}; it plays as a plain video");
                    self.events
                        .push(PlayerError::with(ErrorKind::Scene, message, false));
                    None
                }
            },
        };
        let asset = asset.filter(|_| scene.as_ref() == Some(&file));
        let project = scene
            .as_ref()
            .map(|it| self.read_project(it, asset))
            .transpose()?;
        let location = scene.unwrap_or(file);
        let prepared = prepare(
            location,
            project,
            &self.settings,
            &self.services,
            self.defers_branches,
        )?;
        let LoadedProject {
            location,
            project,
            main,
            ..
        } = &prepared.loaded;
        let given = self
            .settings
            .audio_source
            .as_ref()
            .map(|it| locate_beside(&*backend, it, location));
        let written = project.audio.as_ref().map(|it| location.sibling(it));
        if let Some(sound) = given.transpose()?.or(written) {
            main.offer_audio_only(sound, backend, self.settings.clock == Clock::Stepped);
        }
        for media in prepared.videos.values() {
            self.note(media.location());
            media
                .subtitle_files()
                .iter()
                .for_each(|file| self.note(file));
        }
        Ok(Opened::Project(Box::new(prepared)))
    }

    /// Reads the scene file as the `asset` that it is, if it is one and can be read that way.
    fn read_project(
        &mut self,
        location: &Location,
        asset: Option<Location>,
    ) -> Result<Project, LoadError> {
        if let Source::Edited(file) = &self.settings.source {
            let mut project = parse_project(&location.to_string(), file.contents.text.as_bytes())?;
            file.contents.restore_tracks(&mut project);
            if file.is_inert {
                make_inert(&mut project);
            }
            return Ok(project);
        }
        let (name, bytes) =
            match asset.and_then(|it| Some((it.to_string(), it.read(MAX_SCENE_BYTES).ok()?))) {
                Some(read) => read,
                None => {
                    let unreadable =
                        |error| LoadError::unreadable(&*self.services.backend, location, &error);
                    (
                        location.to_string(),
                        location.read(MAX_SCENE_BYTES).map_err(unreadable)?,
                    )
                }
            };
        let mut project = parse_project(&name, &bytes)?;
        if self.settings.watches {
            project
                .named_files(location)
                .iter()
                .for_each(|file| self.note(file));
        }
        if self.settings.alternatives.is_empty() {
            self.choose_video(&mut project, location);
        }
        Ok(project)
    }

    fn choose_video(&mut self, project: &mut Project, location: &Location) {
        self.choice.labels = project.sources.iter().map(|it| it.label.clone()).collect();
        if self.choice.index >= project.sources.len() {
            self.choice.index = 0;
        }
        if let Some(source) = project
            .sources
            .get(self.choice.index)
            .filter(|_| self.choice.index > 0)
        {
            // Coordinates are those of the first source, unless the project says otherwise.
            project.size = project.size.or_else(|| {
                let first = Media::open(
                    &*self.services.backend,
                    &location.sibling(&project.sources[0].file),
                )
                .ok()?;
                Some((first.info().width as f32, first.info().height as f32))
            });
            project.video = Some(source.file.clone());
        }
    }

    fn note(&mut self, file: &Location) {
        if let Some(path) = file.as_file() {
            self.stamps
                .entry(path.into())
                .or_insert_with(|| stamp(path));
        }
    }
}

fn list(backend: &dyn Backend, file: &Location) -> Result<Opened, LoadError> {
    let entries = read_m3u(file).map_err(|diagnostic| LoadError {
        kind: match file.open() {
            Ok(_) => ErrorKind::Unsupported,
            Err(error) => LoadError::unreadable(backend, file, &error).kind,
        },
        message: diagnostic.message,
    })?;
    Ok(Opened::List(VideoPlayer::of_entries(file, entries)))
}

impl Opening {
    /// Takes the job's result if it is there. With `wait`, blocks until it is.
    pub fn poll(self, wait: bool) -> Self {
        match self {
            Self::Working(mut job, settings) => match job.take(wait) {
                Ok(None) => Self::Working(job, settings),
                Ok(Some(attempt)) => Self::Done(Box::new(attempt)),
                Err(cause) => Self::Done(Box::new(Attempt {
                    outcome: Err(LoadError {
                        kind: ErrorKind::Decode,
                        message: format!("{}: {cause}", settings.source),
                    }),
                    settings: *settings,
                    choice: default(),
                    stamps: default(),
                    events: Vec::new(),
                })),
            },
            done @ Self::Done(_) => done,
        }
    }
}
