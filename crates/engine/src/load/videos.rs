//! Opens a project's videos, each with its subtitle files.

use std::{collections::BTreeMap, path::PathBuf, sync::Arc};

use kinomat_format::{
    document::{Diagnostic, Diagnostics, Location, Project, Sourced, SubtitleFile, is_url},
    subtitles::{SideSubtitles, subtitles_beside},
};

use crate::{
    backend::{Backend, MediaError, map_side_by_side},
    playback::{Clock, Media, Source, Unopened, VideoPlayer, events::ErrorKind},
};

/// The videos that could be opened, and what was wrong with the others.
#[derive(Clone, Default)]
pub struct Videos {
    /// By the names that the project gives them. Plain media has the empty name.
    pub open: BTreeMap<String, Arc<Media>>,
    pub errors: Diagnostics,
    /// That of the first error.
    pub error_kind: Option<ErrorKind>,
}

impl Videos {
    /// Without a `project`, the location is itself the video. Those in `later` get a stand-in.
    pub fn open(
        backend: &dyn Backend,
        project: Option<&Project>,
        location: &Location,
        player: &VideoPlayer,
        later: &[Location],
    ) -> Self {
        let mut videos = Self::default();
        match (&player.source, project) {
            (Source::Opened(media), _) => videos.add(&Sourced::default(), Ok(media.clone())),
            (_, Some(project)) => {
                let is_wanted = |file: &Location| !later.contains(file);
                videos.open_some(backend, project, location, &player.subtitles, is_wanted);
                videos.add_stand_ins(project, location, later);
            }
            (_, None) => {
                let opened =
                    videos.open_one(backend, location, &locate(&player.subtitles, location), &[]);
                videos.add(&Sourced::default(), opened);
            }
        }
        if player.clock == Clock::Stepped {
            videos
                .open
                .values()
                .for_each(|media| media.set_duration_pinned(true));
        }
        videos
    }

    fn add_stand_ins(&mut self, project: &Project, location: &Location, files: &[Location]) {
        let Some(main) = project
            .main_video()
            .and_then(|it| self.open.get(&**it).cloned())
        else {
            return;
        };
        for file in files {
            let stand_in = Unopened::media(file.clone(), &main);
            let names = project.scenes.iter().flat_map(|scene| &scene.video);
            for name in names.filter(|name| location.sibling(name) == *file) {
                self.add(name, Ok(stand_in.clone()));
            }
        }
    }

    /// Opens those of a project's videos that are wanted, side by side if they are on a server.
    pub fn open_some(
        &mut self,
        backend: &dyn Backend,
        project: &Project,
        location: &Location,
        given: &[PathBuf],
        is_wanted: impl Fn(&Location) -> bool,
    ) {
        let main = project.main_video();
        let scenes = (project.scenes.iter()).map(|it| (it.video.as_ref().or(main), &it.subtitles));
        let uses = [(main, &project.subtitles)].into_iter().chain(scenes);
        let uses: Vec<_> = uses
            .filter_map(|(name, listed)| Some((name?, location.sibling(name?), listed)))
            .collect();

        let mut files = Vec::<&Location>::new();
        for (_, file, _) in &uses {
            if is_wanted(file) && !files.contains(&file) {
                files.push(file);
            }
        }
        let given = locate(given, location);
        let open = |&file: &&Location| {
            let listed: Vec<_> = (uses.iter().filter(|(_, it, _)| it == file))
                .flat_map(|(.., listed)| *listed)
                .map(|it| (location.sibling(&it.file), it))
                .collect();
            // The main video comes first, and takes the subtitles that were given.
            let given = if *file == uses[0].1 { &given[..] } else { &[] };
            let mut own = Self::default();
            (own.open_one(backend, file, given, &listed), own)
        };
        let mut outcomes = match files.iter().any(|it| it.is_remote()) {
            true => map_side_by_side(backend, &files, open),
            false => files.iter().map(open).collect(),
        };
        for (name, file, _) in &uses {
            if let Some(((opened, own), _)) =
                outcomes.iter_mut().zip(&files).find(|(_, it)| **it == file)
            {
                self.error_kind = self.error_kind.or(own.error_kind);
                self.errors.append(std::mem::take(&mut own.errors));
                self.add(name, opened.clone());
            }
        }
    }

    fn add(&mut self, name: &Sourced, opened: Result<Arc<Media>, MediaError>) {
        match opened {
            Ok(media) => drop(self.open.insert(name.to_string(), media)),
            Err(error) => self.fail((&error).into(), Diagnostic::at(name, error.message)),
        }
    }

    fn fail(&mut self, kind: ErrorKind, diagnostic: Diagnostic) {
        self.error_kind.get_or_insert(kind);
        self.errors.push(diagnostic);
    }

    /// A subtitle file that was asked for must be readable. One that was only found need not be.
    fn open_one(
        &mut self,
        backend: &dyn Backend,
        video: &Location,
        given: &[Location],
        listed: &[(Location, &SubtitleFile)],
    ) -> Result<Arc<Media>, MediaError> {
        let given = given.iter().map(|file| (file, None));
        let listed = listed.iter().map(|(file, entry)| (file, Some(*entry)));
        let (mut files, mut tried, mut wishes) = (Vec::new(), Vec::new(), Vec::new());
        for (file, entry) in given.chain(listed) {
            if tried.iter().any(|it| file.is_same_file(it)) {
                continue;
            }
            tried.push(file.clone());
            match (SideSubtitles::read(file, video), entry) {
                (Ok(subtitles), None) => {
                    files.push(subtitles);
                    wishes.push(Some(true));
                }
                (Ok(subtitles), Some(entry)) => {
                    files.push(described(subtitles, entry));
                    wishes.push(entry.default);
                }
                (Err(diagnostic), Some(entry)) => {
                    self.fail(
                        ErrorKind::Scene,
                        Diagnostic::at(&entry.file, diagnostic.message),
                    );
                }
                (Err(diagnostic), None) if file.open().is_ok() => {
                    self.fail(ErrorKind::Unsupported, diagnostic);
                }
                (Err(diagnostic), None) => self.fail(ErrorKind::NotFound, diagnostic),
            }
        }
        // A project that keeps its own files off does not want a stray one on.
        let wish_for_found = wishes.contains(&Some(false)).then_some(false);
        let mut warnings = Vec::new();
        for file in subtitles_beside(video) {
            if !tried.iter().any(|it| it.is_same_file(&file)) {
                match SideSubtitles::read(&file, video) {
                    Ok(subtitles) if subtitles.is_sprite_sheet() => {}
                    Ok(subtitles) => files.push(subtitles),
                    Err(diagnostic) => warnings.push(diagnostic),
                }
            }
        }
        wishes.resize(files.len(), wish_for_found);
        let first_with = |pending_reopen| wishes.iter().position(|&it| it == pending_reopen);
        if let Some(index) = first_with(Some(true)).or(first_with(None)) {
            files[index].track.default = true;
        }
        Ok(Media::new(backend.open_media(video)?, files, warnings))
    }
}

/// A file that the viewer or the host gave is looked for on disk, and then beside the source.
fn locate(given: &[PathBuf], source: &Location) -> Vec<Location> {
    let find = |path: &PathBuf| {
        let name = path.to_string_lossy();
        let beside = source.sibling(&name);
        match !is_url(&name) && (path.exists() || !beside.exists()) {
            true => Location::file(path),
            false => beside,
        }
    };
    given.iter().map(find).collect()
}

fn described(mut subtitles: SideSubtitles, entry: &SubtitleFile) -> SideSubtitles {
    let track = &mut subtitles.track;
    if entry.language.is_some() {
        (track.language, track.title) = (entry.language.clone(), None);
    }
    track.title = entry.label.clone().or(track.title.take());
    subtitles
}
