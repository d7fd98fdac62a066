//! What controls show of the item that is playing, besides its state.

use std::{ops::Range, sync::Arc};

use bevy_ecs::prelude::*;
use bevy_reflect::prelude::*;
use kinomat_format::{
    document::{Location, Marker, MarkerShape, Restrictions, Sourced},
    media::MediaKind,
    time::MediaTime,
};

use super::{locate::locate_beside, prepare::PreparedProject};
use crate::{
    backend::Backend,
    parts::LoadedProject,
    playback::{BreakTime, Media, Source, VideoPlayer},
};

#[derive(Component, Default, Reflect)]
#[reflect(Component)]
pub struct ItemMetadata {
    pub title: String,
    #[reflect(ignore)]
    pub poster: Option<Location>,
    /// A WebVTT file whose cues are parts of images.
    #[reflect(ignore)]
    pub thumbnails: Option<Location>,
    #[reflect(ignore)]
    pub markers: Vec<Marker>,
    /// The video that markers and thumbnails are of, and the file that images lie beside.
    #[reflect(ignore)]
    pub main: Option<(Arc<Media>, Location)>,
    #[reflect(ignore)]
    pub scenes: Vec<(Arc<Media>, Range<MediaTime>, String)>,
    #[reflect(ignore)]
    pub restrictions: Restrictions,
    /// Whether a click on the picture may be a miss rather than a wish to pause.
    pub has_objects: bool,
    /// What the checker doubts, one warning a line, while the project is watched.
    #[reflect(ignore)]
    pub warnings: Option<Arc<str>>,
}

impl ItemMetadata {
    pub(crate) fn of(
        prepared: &PreparedProject,
        settings: &VideoPlayer,
        backend: &dyn Backend,
    ) -> Self {
        let LoadedProject {
            project,
            main,
            location,
            spans,
            ..
        } = &prepared.loaded;
        let info = main.info();
        let file = |given: &Option<String>, written: &Option<Sourced>| {
            let given = given
                .clone()
                .and_then(|it| locate_beside(backend, &Source::Named(it), location).ok());
            given.or_else(|| Some(location.sibling(written.as_ref()?)))
        };
        let scenes = (project.scenes.iter().zip(spans.iter())).map(|(scene, span)| {
            let name = scene.label.clone().unwrap_or_default();
            (span.media.clone(), span.time.clone(), name)
        });
        let midrolls = prepared.breaks.iter().filter_map(|it| match it.time {
            BreakTime::At(time) if cfg!(feature = "ads") => {
                Some(Marker::new(time).with_shape(MarkerShape::Line))
            }
            _ => None,
        });
        Self {
            title: (settings.title.clone())
                .or_else(|| Some(project.title.clone()).filter(|it| !it.is_empty()))
                .or_else(|| info.page_title.clone())
                // A video's tag is too often what its encoder left there.
                .or_else(|| info.title.clone().filter(|_| info.kind == MediaKind::Audio))
                .unwrap_or_else(|| settings.title()),
            poster: file(&settings.poster, &project.poster),
            thumbnails: file(&settings.thumbnails, &project.thumbnails),
            markers: project.markers.iter().cloned().chain(midrolls).collect(),
            main: Some((main.clone(), location.clone())),
            scenes: scenes.collect(),
            restrictions: project.restrictions.clone(),
            has_objects: !prepared.parts.tracks.is_empty(),
            warnings: (settings.watches && !prepared.warnings.is_empty())
                .then(|| prepared.warnings.to_string().into()),
        }
    }
}
