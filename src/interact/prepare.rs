//! Does all the work of loading that blocks: checks, compiles, opens media and resolves times.

mod breaks;
mod flow;
mod overruns;
mod videos;

use std::{collections::BTreeMap, mem::take, ops::Range, sync::Arc};

use bevy::prelude::*;

pub(crate) use flow::Flow;
#[cfg(feature = "cli")]
pub(crate) use flow::Stop;
use flow::Surveyor;
use videos::Videos;

use super::{
    files::{Art, Files},
    foresight,
    host::Functions,
    key_names::canonical_key,
    objects::{Timetable, Track},
    production::Roll,
    save::Saved,
    scenes::Span,
    screen::Typesetter,
    script::Library,
    source::Refusal,
};
use crate::{
    audio::Effect,
    document::{
        Action, Contents, Known, Location, MarkerShape, Mistake, Mistakes, Project, Sourced,
        Widget, check, io_reason, strings_in,
    },
    media::{Media, Patience},
    playback::{
        Break, Clock, Destination, Source, VideoPlayer, events, events::ErrorKind, resolve_range,
    },
    time::{MediaTime, TimeSpec},
};

/// A project that is ready to be spawned. Lists of its parts are in the order of [`Contents`].
pub(super) struct Prepared {
    pub location: Location,
    pub is_scene_file: bool,
    pub project: Project,
    pub library: Library,
    pub files: Files,
    pub typesetter: Typesetter,
    pub videos: BTreeMap<String, Arc<Media>>,
    pub main: Arc<Media>,
    pub spans: Vec<Span>,
    pub tracks: Vec<Track>,
    /// Made here so that it is not in the main thread's heap, where freeing it would stall an update.
    pub objects: Roll,
    pub timetable: Timetable,
    pub overlay_times: Vec<Option<Range<MediaTime>>>,
    pub cue_times: Vec<Option<MediaTime>>,
    /// Where the rules of each scene may jump to; last, those of the whole project.
    pub jumps: Vec<Vec<Action>>,
    pub range: Option<Range<MediaTime>>,
    pub start: Option<Destination>,
    pub saved: Option<Saved>,
    pub breaks: Arc<[Break]>,
}

/// What is wrong with a source, and what is doubtful. Loading and `kinomat check` both go by it.
#[derive(Default)]
pub(crate) struct Findings {
    pub mistakes: Mistakes,
    pub warnings: Mistakes,
    /// Known once all the videos could be opened.
    pub flow: Option<Flow>,
    /// If only media files are at fault, what is wrong with the first.
    media_error: Option<ErrorKind>,
}

impl From<Mistakes> for Refusal {
    fn from(mistakes: Mistakes) -> Self {
        Self {
            kind: ErrorKind::Scene,
            message: mistakes.to_string(),
        }
    }
}

impl Findings {
    /// Loads a scene file as a player would. Fails if the file itself cannot be read.
    #[cfg(feature = "cli")]
    pub fn of(location: &Location) -> Result<Self, String> {
        use crate::document::{Content, MAX_SCENE_BYTES, parse_project};

        let mut findings = Self::default();
        let mut project = None;
        if Content::of(location) == Content::Scene {
            let bytes = (location.read(MAX_SCENE_BYTES))
                .map_err(|error| Refusal::unreadable(location, &error).message)?;
            match parse_project(&location.to_string(), &bytes) {
                Ok(parsed) => project = Some(Arc::new(parsed)),
                Err(mistakes) => {
                    return Ok(Self {
                        mistakes,
                        ..findings
                    });
                }
            }
        }
        let (is_media, player) = (project.is_none(), VideoPlayer::new(location.to_string()));
        examine(
            location.clone(),
            project,
            &player,
            &default(),
            &mut findings,
        );
        match is_media && !findings.mistakes.is_empty() {
            true => Err(findings.mistakes.to_string()),
            false => Ok(findings),
        }
    }

    /// Puts the findings in order. Returns whether there are no mistakes.
    fn conclude(&mut self, project: &Project, location: &Location, videos: &mut Videos) -> bool {
        project.written.add_to(&mut self.mistakes);
        self.mistakes.attribute_to(&location.to_string());
        self.media_error = videos.error_kind.filter(|_| self.mistakes.is_empty());
        self.mistakes.append(take(&mut videos.mistakes));
        for warning in videos.open.values().flat_map(|it| it.subtitle_warnings()) {
            self.warnings.push(warning.clone());
        }
        self.mistakes = take(&mut self.mistakes).sorted();
        self.warnings = take(&mut self.warnings).sorted();
        self.mistakes.is_empty()
    }
}

pub(super) fn prepare(
    location: Location,
    project: Option<Arc<Project>>,
    player: &VideoPlayer,
    functions: &Functions,
) -> Result<Prepared, Refusal> {
    let mut findings = Findings::default();
    examine(location, project, player, functions, &mut findings).ok_or_else(|| Refusal {
        kind: findings.media_error.unwrap_or(ErrorKind::Scene),
        message: findings.mistakes.to_string(),
    })
}

/// Goes on after a mistake as far as it can, and gives nothing if there was one.
fn examine(
    location: Location,
    project: Option<Arc<Project>>,
    player: &VideoPlayer,
    functions: &Functions,
    findings: &mut Findings,
) -> Option<Prepared> {
    let is_scene_file = project.is_some();
    let mut project = project.map(Arc::unwrap_or_clone).unwrap_or_default();
    let Findings {
        mistakes, warnings, ..
    } = findings;

    let imported = crate::tracking::import_tracks(&mut project, &location);
    for patch in &player.patches {
        mistakes.note(patch.apply(&mut project));
    }
    let contents = Contents::of(&project);
    if contents.part_count() > Contents::MOST_PARTS {
        mistakes.push(Mistake::new(format!(
            "{location}: it has more than the limit of {} objects, layers, overlays, widgets, rules and actions",
            Contents::MOST_PARTS
        )));
        return None;
    }
    let known = Known {
        events: events::NAMES,
    };
    let library = Library::compile(&project, &contents, &location, functions, &known, mistakes);
    if is_scene_file {
        let checker = check(&project, &contents, &known, mistakes);
        library.lint(&project, &checker, mistakes, warnings);
    }
    if let Err(mistake) = imported {
        // The objects and groups that seem to be missing may be in that file.
        let kinds = ["there is no object", "there is no group"];
        mistakes.retain(|it| !kinds.iter().any(|kind| it.message.starts_with(kind)));
        mistakes.push(mistake);
    }
    for key in contents.rules.iter().flat_map(|it| &it.item.rule.key) {
        mistakes.note(canonical_key(key).map_err(|fault| Mistake::at(key, fault)));
    }
    let files = preload(&project, &contents, &location, mistakes);
    look_for_extras(&project, &location, mistakes, warnings);
    let typesetter = Typesetter::new(&project.fonts, &location, mistakes);

    let mut videos = match &player.source {
        Source::Opened(media) => Videos::of_open(media),
        _ if is_scene_file => Videos::of_project(&project, &location, &player.subtitles),
        _ => Videos::of_media(&location, &player.subtitles),
    };
    if player.clock == Clock::Stepped {
        videos.open.values().for_each(|media| media.pin_duration());
    }
    overruns::find(&project, &contents, &videos, findings);
    let video = |name: Option<&Sourced>| videos.open.get(name.map_or("", |name| name)).cloned();
    let main = video(project.main_video());
    let of_scenes: Option<Vec<_>> = (project.scenes.iter())
        .map(|scene| video(scene.video.as_ref().or(project.main_video())))
        .collect();
    let Some((main, of_scenes)) = main.zip(of_scenes) else {
        findings.conclude(&project, &location, &mut videos);
        return None;
    };
    let mistakes = &mut findings.mistakes;
    let times = Times {
        patience: player.clock.patience(),
        media: of_scenes.iter().collect(),
        main: &main,
    };

    let spans = times.spans(&project, mistakes);
    let tracks = Track::all(&contents, |scene, time| {
        times.of(scene).resolve(time, times.patience)
    });
    let objects = Roll::awaiting("object", contents.objects.iter().map(|it| &*it.item.id));
    let overlay_times = (contents.overlays.iter())
        .map(|it| {
            let (start, end) = it.item.during?;
            let [start, end] =
                [start, end].map(|at| times.of(it.scene).resolve(at, times.patience));
            if end <= start {
                let message = "`during` must end after it starts";
                mistakes.push((project.written).mistake(Some(&it.item.id), &["during"], message));
            }
            Some(start..end)
        })
        .collect();
    let cue_times = (contents.rules.iter())
        .map(|it| Some(times.frame_from(it.scene, it.item.rule.at.as_ref()?.time)))
        .collect();
    let jumps = foresight::reaches(&project, &contents);
    let range = player
        .range
        .map(|(start, end)| resolve_range(&main, start, end, times.patience));
    let range = range.and_then(|range| mistakes.note(range.map_err(Mistake::new)));
    let surveyor = Surveyor {
        project: &project,
        spans: &spans,
        main: &main,
        ways: Vec::new(),
    };
    let flow = surveyor.survey(&contents, &jumps, &library);
    let can_go_back = jumps.last().is_some_and(|it| it.contains(&Action::Back));
    flow.warn(&project, can_go_back, &mut findings.warnings);
    findings.flow = Some(flow);
    let breaks = breaks::schedule(&project, &location, &main, player, &mut findings.warnings);
    if !findings.conclude(&project, &location, &mut videos) {
        return None;
    }
    project.written = default();

    let start = player.start.map(
        |start| match (&range, main.resolve(start, times.patience)) {
            (Some(range), at) if !range.contains(&at) => Destination::from(&main, range.start),
            _ => Destination::at(&main, start),
        },
    );
    let saved = player
        .save
        .clone()
        .and_then(|save| serde_json::from_value(save).ok());
    Some(Prepared {
        location,
        is_scene_file,
        project,
        library,
        files,
        typesetter,
        videos: videos.open,
        main,
        spans,
        timetable: Timetable::new(&tracks),
        tracks,
        objects,
        overlay_times,
        cue_times,
        jumps,
        range,
        start,
        saved,
        breaks,
    })
}

/// The files that are only read once the controls or the viewer want them.
fn look_for_extras(
    project: &Project,
    location: &Location,
    mistakes: &mut Mistakes,
    warnings: &mut Mistakes,
) {
    let fault = |name: &str| {
        let file = location.sibling(name);
        file.open()
            .err()
            .map(|error| format!("{file}: {}", io_reason(&error)))
    };
    for name in project.poster.iter().chain(&project.thumbnails) {
        mistakes.note(fault(name).map_or(Ok(()), |it| Err(Mistake::at(name, it))));
    }
    for marker in &project.markers {
        if let MarkerShape::Image(name) = &marker.shape
            && let Some(message) = fault(name)
        {
            mistakes.push(project.written.mistake(None, &["markers", name], message));
        }
    }
    // That one of them is missing is what the others are for.
    let others = project
        .sources
        .iter()
        .skip(1)
        .map(|it| &it.file)
        .chain(&project.audio);
    for name in others.filter(|it| !location.sibling(it).is_remote()) {
        warnings.note(fault(name).map_or(Ok(()), |it| Err(Mistake::at(name, it))));
    }
}

fn preload(
    project: &Project,
    contents: &Contents,
    location: &Location,
    mistakes: &mut Mistakes,
) -> Files {
    let mut files = Files::default();
    for widget in &contents.widgets {
        let (name, loaded) = match widget {
            Widget::Image(name, _) => (name, files.preload::<Art>(location, name)),
            Widget::Video(name, _) => (name, files.preload::<Media>(location, name)),
            _ => continue,
        };
        mistakes.note(loaded.map_err(|message| Mistake::at(name, message)));
    }
    for written in contents.actions.iter().map(|it| &it.item) {
        if let Action::PlaySound(name, _) = written.action
            && let Err(message) = files.preload::<Effect>(location, name)
        {
            mistakes.push(project.written.mistake(written.near, &[name], message));
        }
    }
    // Settings and data often name images for plugins. Whether they do only shows when it runs.
    let settings = contents.plugins.iter().flat_map(|it| it.item.1.values());
    let data = contents.objects.iter().flat_map(|it| it.item.data.values());
    for name in strings_in(settings.chain(data)).into_iter().take(4096) {
        if ["png", "jpg", "jpeg", "svg"].contains(&&*Location::file(name).extension()) {
            drop(files.preload::<Art>(location, name));
        }
    }
    files
}

/// Turns written times into media times, in the video that each belongs to.
struct Times<'a> {
    patience: Patience,
    main: &'a Arc<Media>,
    /// By scene.
    media: Vec<&'a Arc<Media>>,
}

impl Times<'_> {
    fn of(&self, scene: Option<usize>) -> &Arc<Media> {
        scene.map_or(self.main, |scene| self.media[scene])
    }

    /// The start of the first frame at or after a time.
    fn frame_from(&self, scene: Option<usize>, time: TimeSpec) -> MediaTime {
        let media = self.of(scene);
        match media.resolve(time, self.patience) {
            MediaTime::ZERO => MediaTime::ZERO,
            time => media.snap(time, self.patience),
        }
    }

    fn spans(&self, project: &Project, mistakes: &mut Mistakes) -> Vec<Span> {
        let scenes = project.scenes.iter().enumerate();
        let starts: Vec<_> = (scenes.clone())
            .map(|(index, scene)| self.frame_from(Some(index), scene.start.unwrap_or_default()))
            .collect();
        scenes
            .map(|(index, scene)| {
                let (media, start) = (self.media[index], starts[index]);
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
                    mistakes.push(
                        project
                            .written
                            .mistake(Some(&scene.id), &["start"], message),
                    );
                } else if end <= start {
                    mistakes.push(Mistake::at(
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
