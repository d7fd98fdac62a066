//! Finds out what a source is and prepares it, trying its alternatives if it fails.

use std::{
    collections::BTreeMap,
    fs::Metadata,
    path::{Path, PathBuf},
    sync::Arc,
    time::SystemTime,
};

use bevy::{asset::LoadState, prelude::*};

use crate::{
    document::{Content, Location, MAX_SCENE_BYTES, Project, pack, parse_project, read_m3u},
    interact::{
        Job,
        host::{Extensions, Functions},
        prepare::{Prepared, prepare},
        source::{Finder, Refusal, SceneFile},
    },
    media::Media,
    net::{
        Session,
        errand::{self, Leash},
    },
    playback::{Clock, Source, VideoPlayer, events::*},
};

/// When each file on disk was last written and how long it was, if it was there.
pub(super) type Stamps = BTreeMap<PathBuf, Option<(SystemTime, u64)>>;

const MOST_IN_FOLDER: usize = 20_000;

pub(super) fn stamp(path: &Path) -> Option<(SystemTime, u64)> {
    let of = |facts: Metadata| Some((facts.modified().ok()?, facts.len()));
    let (facts, inside) = (
        of(path.metadata().ok()?)?,
        path.read_dir().into_iter().flatten(),
    );
    // A track can be a folder, which does not change when a file in it is written over.
    let inside = inside
        .take(MOST_IN_FOLDER)
        .filter_map(|it| of(it.ok()?.metadata().ok()?));
    Some(inside.fold(facts, |a, b| (a.0.max(b.0), a.1 + b.1)))
}

/// Which of an item's labelled sources is meant.
#[derive(Clone, Default)]
pub(super) struct Choice {
    pub index: usize,
    pub labels: Vec<String>,
    /// Those that are not to be tried again.
    pub failed: Vec<usize>,
}

impl Choice {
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

pub(super) enum Opened {
    Project(Box<Prepared>),
    List(Vec<VideoPlayer>),
}

pub(super) struct Attempt {
    pub settings: VideoPlayer,
    pub choice: Choice,
    /// Taken before the files were read, so that no later save is missed.
    pub stamps: Stamps,
    /// What went wrong without stopping it.
    pub events: Vec<Raised>,
    pub outcome: Result<Opened, Refusal>,
}

/// An [`Attempt`] on its way.
pub(super) enum Opening {
    /// A scene file among the assets is first loaded as one.
    Reading(Handle<SceneFile>, Box<Opener>),
    /// Dropping it calls off whatever the job is fetching.
    Working(Job<Attempt>, Box<VideoPlayer>, Leash),
    Done(Box<Attempt>),
}

pub(super) struct Opener {
    finder: Finder,
    functions: Functions,
    settings: VideoPlayer,
    choice: Choice,
    /// The scene file, if the asset system has read it.
    asset: Option<Result<Arc<Project>, Refusal>>,
    /// Whether a source that fails gives way to another.
    pub falls_back: bool,
    stamps: Stamps,
    events: Vec<Raised>,
}

impl Opener {
    pub fn new(world: &World, settings: VideoPlayer, choice: Choice) -> Self {
        Self {
            finder: world.resource::<Finder>().clone(),
            functions: world.resource::<Extensions>().functions.clone(),
            settings,
            choice,
            asset: None,
            falls_back: true,
            stamps: Stamps::new(),
            events: Vec::new(),
        }
    }

    pub fn start(self) -> Opening {
        let settings = Box::new(self.settings.clone());
        let leash = Leash::default();
        let is_dropped = leash.is_dropped();
        let job = Job::start(move || {
            errand::give_up_when(is_dropped);
            self.attempt()
        });
        Opening::Working(job, settings, leash)
    }

    pub fn start_with_assets(self) -> Opening {
        let is_alone = self.settings.alternatives.is_empty();
        match (is_alone.then(|| self.finder.load_scene(&self.settings.source))).flatten() {
            Some(handle) => Opening::Reading(handle, Box::new(self)),
            None => self.start(),
        }
    }

    fn attempt(mut self) -> Attempt {
        let outcome = loop {
            let is_exact = self.settings.clock == Clock::Stepped;
            let session = Session::new(self.settings.network.clone(), is_exact);
            let (from, outcome) = (self.choice.index, self.open(&session));
            // Looking for a file that need not be there is no failure.
            let failures = session.take_failures();
            let Err(Refusal { kind, message }) = &outcome else {
                break outcome;
            };
            let causes = failures
                .iter()
                .filter(|it| message.contains(&it.to_string()));
            self.events.extend(causes.map(RequestFailed::of));
            // A mistake in a scene file is there whichever of its videos is played.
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

    fn open(&mut self, session: &Arc<Session>) -> Result<Opened, Refusal> {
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
        let file = self
            .finder
            .locate(source.unwrap_or(&self.settings.source), session.clone())?;
        if let Some((url, media_type)) = file.as_url().zip(self.settings.media_type.as_ref()) {
            session.hint_media_type(url, media_type);
        }
        self.note(&file);
        let is_open = matches!(self.settings.source, Source::Opened(_));
        let scene = match (!is_open).then(|| Content::of(&file)) {
            None => None,
            Some(Content::Playlist) => return list(&file),
            Some(Content::Scene) => Some(file.clone()),
            _ => pack::open(&file).unwrap_or_else(|damage| {
                let message = format!("{damage}; it plays as a plain video");
                self.events
                    .push(PlayerError::with(ErrorKind::Scene, message, false));
                None
            }),
        };
        let project = scene.as_ref().map(|it| self.read_project(it)).transpose()?;
        let location = scene.unwrap_or(file);
        let prepared = prepare(
            location,
            project.map(Arc::new),
            &self.settings,
            &self.functions,
        )?;
        let given = self.settings.audio_source.as_ref();
        let given = given.map(|it| self.finder.locate_beside(it, &prepared.location));
        let written = (prepared.project.audio.as_ref()).map(|it| prepared.location.sibling(it));
        if let Some(sound) = given.transpose()?.or(written) {
            prepared.main.offer_sound(sound);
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

    fn read_project(&mut self, location: &Location) -> Result<Project, Refusal> {
        let mut project = match self.asset.take() {
            Some(project) => Arc::unwrap_or_clone(project?),
            None => {
                let bytes = location.read(MAX_SCENE_BYTES);
                let bytes = bytes.map_err(|error| Refusal::unreadable(location, &error))?;
                parse_project(&location.to_string(), &bytes)?
            }
        };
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
                let first = Media::open(&location.sibling(&project.sources[0].file)).ok()?;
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

fn list(file: &Location) -> Result<Opened, Refusal> {
    let entries = read_m3u(file).map_err(|mistake| Refusal {
        kind: match file.open() {
            Ok(_) => ErrorKind::Unsupported,
            Err(error) => Refusal::unreadable(file, &error).kind,
        },
        message: mistake.message,
    })?;
    Ok(Opened::List(VideoPlayer::of_entries(file, entries)))
}

impl Opening {
    /// Takes it as far as it can go. Only a thread is ever waited for.
    pub fn poll(self, world: &World, wait: bool) -> Self {
        match self {
            Self::Reading(handle, mut opener) => {
                let asset = world.resource::<Assets<SceneFile>>().get(&handle);
                match (asset, world.resource::<AssetServer>().load_state(&handle)) {
                    (Some(SceneFile(project)), _) => opener.asset = Some(project.clone()),
                    // Reading it directly will tell why.
                    (None, LoadState::Failed(_)) => {}
                    (None, _) => return Self::Reading(handle, opener),
                }
                opener.start()
            }
            Self::Working(mut job, settings, leash) => match job.take(wait) {
                Ok(None) => Self::Working(job, settings, leash),
                Ok(Some(attempt)) => Self::Done(Box::new(attempt)),
                Err(cause) => Self::Done(Box::new(Attempt {
                    outcome: Err(Refusal {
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
