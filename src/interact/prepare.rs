//! Does all the work of loading that blocks: checks, compiles, opens media and resolves times.

use std::{collections::BTreeMap, ops::Range, sync::Arc};

use bevy::prelude::*;

use super::{
    files::{Art, Files},
    foresight,
    host::Functions,
    keyboard::canonical_key,
    objects::Track,
    save::Saved,
    scenes::Span,
    screen::Typesetter,
    script::Library,
    source::Refusal,
};
use crate::{
    audio::Effect,
    document::{
        Action, Contents, Known, Location, Mistake, Mistakes, Project, Sourced, Widget, check,
        strings_in,
    },
    media::{Media, Patience},
    playback::{Clock, Destination, VideoPlayer, events, events::ErrorKind, resolve_range},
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
    pub overlay_times: Vec<Option<Range<MediaTime>>>,
    pub cue_times: Vec<Option<MediaTime>>,
    /// Where the rules of each scene may jump to; last, those of the whole project.
    pub jumps: Vec<Vec<Action>>,
    pub range: Option<Range<MediaTime>>,
    pub start: Option<Destination>,
    pub saved: Option<Saved>,
}

pub(super) fn prepare(
    location: Location,
    project: Option<Arc<Project>>,
    player: &VideoPlayer,
    functions: &Functions,
) -> Result<Prepared, Refusal> {
    let is_scene_file = project.is_some();
    let mut project = project.map(Arc::unwrap_or_clone).unwrap_or_default();
    let mut mistakes = Mistakes::default();
    let refuse = |kind, mistakes: Mistakes| Refusal {
        kind,
        message: mistakes.to_string(),
    };
    let settle = |kind, mistakes: &mut Mistakes| {
        std::mem::take(mistakes)
            .into_result(&location.to_string())
            .map_err(|it| refuse(kind, it))
    };

    crate::tracking::import_tracks(&mut project, &location)?;
    for patch in &player.patches {
        mistakes.note(patch.apply(&mut project));
    }
    let contents = Contents::of(&project);
    let known = Known {
        events: events::NAMES,
    };
    if is_scene_file {
        check(&project, &contents, &known, &mut mistakes);
    }
    for key in contents.rules.iter().flat_map(|it| &it.item.rule.key) {
        mistakes.note(canonical_key(key).map_err(|fault| Mistake::at(key, fault)));
    }
    let library = Library::compile(
        &project,
        &contents,
        &location,
        functions,
        &known,
        &mut mistakes,
    );
    let files = preload(&contents, &location, &mut mistakes);
    let typesetter = Typesetter::new(&project.fonts, &location, &mut mistakes);
    settle(ErrorKind::Scene, &mut mistakes)?;

    let videos = match is_scene_file {
        true => open_videos(&project, &location),
        false => Media::open(&location)
            .map(|media| [(String::new(), media)].into())
            .map_err(|error| Refusal {
                kind: (&error).into(),
                message: error.message,
            }),
    }?;
    if player.clock == Clock::Stepped {
        videos.values().for_each(|media| media.pin_duration());
    }
    let first_video = project
        .video
        .as_ref()
        .or(project.scenes.first().and_then(|it| it.video.as_ref()));
    let main = videos[first_video.map_or("", |name| name)].clone();
    let times = Times {
        patience: player.clock.patience(),
        media: (project.scenes.iter())
            .map(|scene| scene.video.as_ref().map_or(&main, |name| &videos[&**name]))
            .collect(),
        main: &main,
    };

    let spans = times.spans(&project, &mut mistakes);
    let tracks = (contents.objects.iter())
        .map(|it| {
            Track::new(it.item, |time| {
                times.of(it.scene).resolve(time, times.patience)
            })
        })
        .collect();
    let overlay_times = (contents.overlays.iter())
        .map(|it| {
            let (start, end) = it.item.during?;
            let [start, end] =
                [start, end].map(|at| times.of(it.scene).resolve(at, times.patience));
            if end <= start {
                mistakes.push(Mistake::at(
                    &it.item.id,
                    "`during` must end after it starts",
                ));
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
    settle(ErrorKind::Scene, &mut mistakes)?;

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
    Ok(Prepared {
        location,
        is_scene_file,
        project,
        library,
        files,
        typesetter,
        videos,
        main,
        spans,
        tracks,
        overlay_times,
        cue_times,
        jumps,
        range,
        start,
        saved,
    })
}

/// Opens every video now, so that a missing branch is known long before its cut.
fn open_videos(
    project: &Project,
    location: &Location,
) -> Result<BTreeMap<String, Arc<Media>>, Refusal> {
    let (mut videos, mut mistakes, mut kind) =
        (BTreeMap::<_, Arc<Media>>::new(), Mistakes::default(), None);
    for name in project
        .video
        .iter()
        .chain(project.scenes.iter().flat_map(|scene| &scene.video))
    {
        let file = location.sibling(name);
        let open = videos
            .values()
            .find(|media| *media.location() == file)
            .cloned();
        match open.map_or_else(|| Media::open(&file), Ok) {
            Ok(media) => drop(videos.insert(name.to_string(), media)),
            Err(error) => {
                kind.get_or_insert((&error).into());
                mistakes.push(Mistake::at(name, error.message));
            }
        }
    }
    match kind {
        Some(kind) => Err(Refusal {
            kind,
            message: mistakes.to_string(),
        }),
        None => Ok(videos),
    }
}

fn preload(contents: &Contents, location: &Location, mistakes: &mut Mistakes) -> Files {
    let mut files = Files::default();
    let mut note = |near: Option<&Sourced>, result: Result<(), String>| {
        let position = near.and_then(|near| near.position.clone());
        mistakes.note(result.map_err(|message| Mistake { position, message }));
    };
    for widget in &contents.widgets {
        match widget {
            Widget::Image(name, _) => note(Some(name), files.preload::<Art>(location, name)),
            Widget::Video(name, _) => note(Some(name), files.preload::<Media>(location, name)),
            _ => {}
        }
    }
    for written in contents.actions.iter().map(|it| &it.item) {
        if let Action::PlaySound(name, _) = written.action {
            note(written.near, files.preload::<Effect>(location, name));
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
                    mistakes.push(Mistake::at(
                        &scene.id,
                        format!("it starts after {file} ends, at {length:?}"),
                    ));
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
