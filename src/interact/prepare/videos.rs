//! Opens a project's videos, each with its subtitle files.

use std::{collections::BTreeMap, path::PathBuf, sync::Arc};

use crate::{
    document::{Location, Mistake, Mistakes, Project, Sourced, SubtitleFile, is_url},
    media::{Media, MediaError, SideSubtitles, subtitles_beside},
    playback::events::ErrorKind,
};

/// The videos that could be opened, and what was wrong with the others.
#[derive(Default)]
pub(super) struct Videos {
    /// By the names that the project gives them. Plain media has the empty name.
    pub open: BTreeMap<String, Arc<Media>>,
    pub mistakes: Mistakes,
    /// That of the first mistake.
    pub error_kind: Option<ErrorKind>,
}

impl Videos {
    pub fn of_open(media: &Arc<Media>) -> Self {
        let mut videos = Self::default();
        videos.add(&Sourced::default(), Ok(media.clone()));
        videos
    }

    pub fn of_media(location: &Location, given: &[PathBuf]) -> Self {
        let mut videos = Self::default();
        let opened = videos.open_one(location, &locate(given, location), &[]);
        videos.add(&Sourced::default(), opened);
        videos
    }

    /// Opens every video now, so that a missing branch is known long before its cut.
    pub fn of_project(project: &Project, location: &Location, given: &[PathBuf]) -> Self {
        let main = project.main_video();
        let scenes = (project.scenes.iter()).map(|it| (it.video.as_ref().or(main), &it.subtitles));
        let uses = [(main, &project.subtitles)].into_iter().chain(scenes);
        let uses: Vec<_> = uses
            .filter_map(|(name, listed)| Some((name?, location.sibling(name?), listed)))
            .collect();

        let (mut videos, mut given) = (Self::default(), locate(given, location));
        let mut tried = Vec::<(&Location, Result<_, _>)>::new();
        for (name, file, _) in &uses {
            if !tried.iter().any(|(it, _)| *it == file) {
                let listed: Vec<_> = (uses.iter().filter(|(_, it, _)| it == file))
                    .flat_map(|(.., listed)| *listed)
                    .map(|it| (location.sibling(&it.file), it))
                    .collect();
                // The main video comes first, and takes the subtitles that were given.
                let opened = videos.open_one(file, &std::mem::take(&mut given), &listed);
                tried.push((file, opened));
            }
            if let Some((_, opened)) = tried.iter().find(|(it, _)| *it == file) {
                videos.add(name, opened.clone());
            }
        }
        videos
    }

    fn add(&mut self, name: &Sourced, opened: Result<Arc<Media>, MediaError>) {
        match opened {
            Ok(media) => drop(self.open.insert(name.to_string(), media)),
            Err(error) => self.fail((&error).into(), Mistake::at(name, error.message)),
        }
    }

    fn fail(&mut self, kind: ErrorKind, mistake: Mistake) {
        self.error_kind.get_or_insert(kind);
        self.mistakes.push(mistake);
    }

    /// A subtitle file that was asked for must be readable. One that was only found need not be.
    fn open_one(
        &mut self,
        video: &Location,
        given: &[Location],
        listed: &[(Location, &SubtitleFile)],
    ) -> Result<Arc<Media>, MediaError> {
        let given = given.iter().map(|file| (file, None));
        let listed = listed.iter().map(|(file, entry)| (file, Some(*entry)));
        let (mut files, mut tried, mut wishes) = (Vec::new(), Vec::new(), Vec::new());
        for (file, entry) in given.chain(listed) {
            if tried.iter().any(|it| is_same_file(it, file)) {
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
                (Err(mistake), Some(entry)) => {
                    self.fail(ErrorKind::Scene, Mistake::at(&entry.file, mistake.message));
                }
                (Err(mistake), None) if file.open().is_ok() => {
                    self.fail(ErrorKind::Unsupported, mistake);
                }
                (Err(mistake), None) => self.fail(ErrorKind::NotFound, mistake),
            }
        }
        // A project that keeps its own files off does not want a stray one on.
        let wish_for_found = wishes.contains(&Some(false)).then_some(false);
        let mut warnings = Vec::new();
        for file in subtitles_beside(video) {
            if !tried.iter().any(|it| is_same_file(it, &file)) {
                match SideSubtitles::read(&file, video) {
                    Ok(subtitles) if subtitles.is_sprite_sheet() => {}
                    Ok(subtitles) => files.push(subtitles),
                    Err(mistake) => warnings.push(mistake),
                }
            }
        }
        wishes.resize(files.len(), wish_for_found);
        let first_with = |wish| wishes.iter().position(|&it| it == wish);
        if let Some(index) = first_with(Some(true)).or(first_with(None)) {
            files[index].track.default = true;
        }
        Media::open_with_subtitles(video, files, warnings)
    }
}

/// A file that the viewer or the host gave is looked for on disk, and then beside the source.
fn locate(given: &[PathBuf], source: &Location) -> Vec<Location> {
    let find = |path: &PathBuf| {
        let name = path.to_string_lossy();
        let beside = source.sibling(&name);
        match !is_url(&name) && (path.exists() || beside.open().is_err()) {
            true => Location::file(path),
            false => beside,
        }
    };
    given.iter().map(find).collect()
}

fn is_same_file(a: &Location, b: &Location) -> bool {
    let whole = |it: &Location| it.as_file()?.canonicalize().ok();
    a == b || whole(a).is_some_and(|path| Some(path) == whole(b))
}

fn described(mut subtitles: SideSubtitles, entry: &SubtitleFile) -> SideSubtitles {
    let track = &mut subtitles.track;
    if entry.language.is_some() {
        (track.language, track.title) = (entry.language.clone(), None);
    }
    track.title = entry.label.clone().or(track.title.take());
    subtitles
}
