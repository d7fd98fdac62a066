//! Checks a project, opens its videos and resolves its times.

use std::{collections::BTreeMap, ops::Range, sync::Arc};

use bevy_utils::default;
use kinomat_format::{
    document::{
        Action, Contents, Diagnostic, Diagnostics, Known, Location, Project, Unchecked, check,
        find_misreadings,
    },
    time::MediaTime,
    tracks::import_tracks,
};

use super::{
    ad_breaks::schedule_breaks,
    branches::{UnopenedBranches, videos_for_later},
    check_report::CheckReport,
    error::LoadError,
    extra_files::{look_for_extras, preload},
    flow::FlowBuilder,
    jumps::find_jumps,
    overruns::find_overruns,
    stray_times::find_stray_times,
    times::Times,
    videos::Videos,
};
use crate::{
    backend::{Backend, Platform},
    layout::Typesetter,
    parts::{
        Files, IdIndex, IntervalIndex, LoadedProject, Overlay, Rule, Spans, Track, check_keys,
    },
    playback::{
        Arrival, Break, Destination, Jump, Media, Source, VideoPlayer, event_fields, known_events,
        resolve_range,
    },
    save::Saved,
    script::{Library, ScriptApi},
};

/// What loading needs of the app.
#[derive(Clone)]
pub struct LoadServices {
    pub backend: Platform,
    pub scripts: ScriptApi,
}

/// A project that is ready to be spawned.
pub struct PreparedProject {
    /// Its indexes of groups, scenes and timers are still empty.
    pub loaded: LoadedProject,
    pub is_scene_file: bool,
    pub parts: PreparedParts,
    pub files: Files,
    pub typesetter: Typesetter,
    /// By the names that the project gives them.
    pub videos: BTreeMap<String, Arc<Media>>,
    pub unopened: Option<UnopenedBranches>,
    pub breaks: Arc<[Break]>,
    pub range: Option<Range<MediaTime>>,
    /// Where the host has asked playback to begin.
    pub start: Option<Destination>,
    pub saved: Option<Saved>,
    pub warnings: Diagnostics,
}

/// The components of the parts that need work at load, in the order of the file.
pub struct PreparedParts {
    pub tracks: Vec<Track>,
    pub overlays: Vec<Overlay>,
    pub rules: Vec<Rule>,
    /// Made here so that they are not in the main thread's heap, where freeing them would stall
    /// an update.
    pub objects: IdIndex,
    pub intervals: IntervalIndex,
}

impl PreparedProject {
    /// Where the film begins.
    pub fn opening(&self) -> Destination {
        let LoadedProject {
            first_scene,
            spans,
            main,
            ..
        } = &self.loaded;
        // A scene file decides itself where its film begins, whatever a stream's manifest asks for.
        let start = match self.is_scene_file && !main.is_live() {
            true => MediaTime::ZERO,
            false => main.opening(),
        };
        first_scene.map_or_else(
            || Destination::starting_from(main, start),
            |scene| spans[scene].opening(),
        )
    }

    /// Where playback begins, unless a save says otherwise.
    pub fn first_jump(&self) -> Jump {
        let range_start = self
            .range
            .as_ref()
            .map(|it| Destination::starting_from(&self.loaded.main, it.start));
        match self.start.clone().or(range_start) {
            Some(start) => Jump::new(start, Arrival::Start(None)),
            None => Jump::new(self.opening(), Arrival::Start(self.loaded.first_scene)),
        }
    }

    /// Takes videos that are open already in place of its own, so that their decoders can run on.
    pub fn reuse(&mut self, open: impl Fn(&Media) -> Option<Arc<Media>>) {
        let spans = self
            .loaded
            .spans
            .at_load
            .iter_mut()
            .map(|span| &mut span.media);
        for media in self
            .videos
            .values_mut()
            .chain(spans)
            .chain([&mut self.loaded.main])
            .chain(self.start.as_mut().map(|it| &mut it.media))
        {
            *media = open(media).unwrap_or_else(|| media.clone());
        }
    }
}

/// Without a `project`, the location is plain media. With `may_defer`, branches on a server are
/// left unopened.
pub fn prepare(
    location: Location,
    project: Option<Project>,
    player: &VideoPlayer,
    services: &LoadServices,
    may_defer: bool,
) -> Result<PreparedProject, LoadError> {
    let later = (project.as_ref().filter(|_| may_defer))
        .map(|it| videos_for_later(it, first_scene(it), &location, player))
        .unwrap_or_default();
    let mut check_report = CheckReport::default();
    examine(
        location,
        project,
        player,
        services,
        &later,
        &mut check_report,
    )
    .ok_or_else(|| check_report.into_error())
}

/// Goes on after an error as far as it can, to find the others. Returns `None` if there was one.
pub fn examine(
    location: Location,
    project: Option<Project>,
    player: &VideoPlayer,
    services: &LoadServices,
    later: &[Location],
    check_report: &mut CheckReport,
) -> Option<PreparedProject> {
    let (backend, is_scene_file) = (&*services.backend, project.is_some());
    let mut project = project.unwrap_or_default();
    let CheckReport {
        errors, warnings, ..
    } = check_report;

    let known = complete(&mut project, &location, player, backend, errors);
    let contents = Contents::of(&project);
    if contents.part_count() > Contents::MOST_PARTS {
        let kinds = "objects, layers, overlays, widgets, rules and actions";
        let limit = Contents::MOST_PARTS;
        errors.push(Diagnostic::new(format!(
            "{location}: it has more than the limit of {limit} {kinds}"
        )));
        return None;
    }
    let library = Library::compile(
        &project,
        &contents,
        &location,
        &services.scripts,
        &known,
        errors,
    );
    if is_scene_file {
        let checker = check(&project, &contents, &known, errors);
        library.lint(&project, &checker, &services.scripts, errors, warnings);
        // An editor has its warnings found apart, so that its picture need not wait for them.
        if !matches!(player.source, Source::Edited(_)) {
            library.check_plugins(&project, &contents, &checker, &services.scripts, warnings);
            library.find_silent_errors(&project, &contents, event_fields, warnings);
            find_misreadings(&project, &contents, warnings);
        }
    }
    check_keys(&contents, errors);

    let files = preload(backend, &project, &contents, &location, errors);
    look_for_extras(&project, &location, errors, warnings);
    let typesetter = Typesetter::new(backend.text_shaper(), &project.fonts, &location, errors);
    let mut videos = Videos::open(
        backend,
        is_scene_file.then_some(&project),
        &location,
        player,
        later,
    );
    find_overruns(&project, &contents, &videos, check_report);
    let Some(times) = Times::new(&project, &videos, player.clock.wait_policy()) else {
        check_report.conclude(&project, &location, &mut videos);
        return None;
    };

    let (main, errors) = (times.main.clone(), &mut check_report.errors);
    let (spans, tracks) = (times.spans(&project, errors), times.tracks(&contents));
    let parts = PreparedParts {
        intervals: IntervalIndex::new(&tracks),
        tracks,
        overlays: times.overlays(&project, &contents, errors),
        rules: times.rules(&contents),
        objects: IdIndex::reserved("object", contents.objects.iter().map(|it| &*it.item.id)),
    };
    let range = player
        .range
        .map(|(start, end)| resolve_range(&main, start, end, times.wait_policy));
    let range = range.and_then(|range| errors.note(range.map_err(Diagnostic::new)));

    find_stray_times(
        &project,
        &contents,
        &times,
        &spans,
        &mut check_report.warnings,
    );
    let jumps = find_jumps(&project, &contents);
    let flow_builder = FlowBuilder {
        project: &project,
        spans: &spans,
        main: &main,
        ways: Vec::new(),
    };
    let mut flow = flow_builder.survey(&contents, &jumps, &library);
    let can_go_back = jumps.last().is_some_and(|it| it.contains(&Action::Back));
    flow.warn(&project, can_go_back, &mut check_report.warnings);
    check_report.flow = Some(flow);
    let breaks = schedule_breaks(
        &project,
        &location,
        &main,
        player,
        &mut check_report.warnings,
    );
    if !check_report.conclude(&project, &location, &mut videos) {
        return None;
    }

    let unopened = (!later.is_empty()).then(|| UnopenedBranches {
        files: later.to_vec(),
        project: Arc::new(project.clone()),
        location: location.clone(),
        videos: videos.clone(),
    });
    project.written = default();
    let start = player.start.map(
        |start| match (&range, main.resolve(start, times.wait_policy)) {
            (Some(range), at) if !range.contains(&at) => {
                Destination::starting_from(&main, range.start)
            }
            _ => Destination::at(&main, start),
        },
    );
    Some(PreparedProject {
        loaded: LoadedProject {
            first_scene: first_scene(&project),
            location,
            project,
            library,
            main,
            spans: Spans {
                at_load: spans,
                complete: default(),
            },
            jumps,
            groups: IdIndex::new("group"),
            scenes: IdIndex::new("scene"),
            timers: IdIndex::new("timer"),
        },
        is_scene_file,
        parts,
        files,
        typesetter,
        videos: videos.open,
        unopened,
        breaks,
        range,
        start,
        saved: saved_for(player),
        warnings: check_report.warnings.clone(),
    })
}

/// Adds the objects of the track files and the host's overrides. Returns what can then be checked.
fn complete(
    project: &mut Project,
    location: &Location,
    player: &VideoPlayer,
    backend: &dyn Backend,
    errors: &mut Diagnostics,
) -> Known<'static> {
    let probe = |video: &Location| {
        backend
            .open_media(video)
            .map(|it| it.info().clone())
            .map_err(|it| it.message)
    };
    let imported = errors.note(import_tracks(project, location, &probe));
    for patch in &player.patches {
        errors.note(patch.apply(project));
    }
    // The objects and groups that seem to be missing may be in the file that could not be read.
    known_events(if imported.is_some() {
        Unchecked::Nothing
    } else {
        Unchecked::Objects
    })
}

fn first_scene(project: &Project) -> Option<usize> {
    match &project.first_scene {
        Some(id) => project.scenes.iter().position(|it| *it.id == **id),
        None => (project.video.is_none() && !project.scenes.is_empty()).then_some(0),
    }
}

/// The save that a player resumes, unless that was made in another item of a playlist.
fn saved_for(player: &VideoPlayer) -> Option<Saved> {
    let saved: Saved = serde_json::from_value(player.save.clone()?).ok()?;
    saved
        .item
        .as_ref()
        .is_none_or(|it| it.name == player.file_name())
        .then_some(saved)
}
