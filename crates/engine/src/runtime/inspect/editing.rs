//! What an editor reads of the project that it shows, and does with it.

use std::{ops::Range, sync::Arc};

use bevy_ecs::prelude::*;
use bevy_math::Vec2;
use kinomat_format::time::{MediaTime, TimeSpec};

use crate::{
    layout::{MARGIN, OverlayPlacement, Screen},
    parts::Navigation,
    playback::{Destination, EditedFile, Media},
    runtime::{
        context::RuleContext,
        sources::{Loader, ReopenReason},
    },
};

/// The video on screen, and what lies on it.
pub struct ShownProject {
    pub media: Arc<Media>,
    pub is_main_video: bool,
    /// The size that coordinates refer to.
    pub size: Vec2,
    /// How far anchored overlays keep from the edges.
    pub margin: f32,
    pub active_scene: Option<usize>,
    /// In the order of the file.
    pub scenes: Vec<PlacedScene>,
    /// From the bottom up.
    pub overlays: Vec<OverlayPlacement>,
}

/// A scene's place in its video.
pub struct PlacedScene {
    pub is_in_shown_video: bool,
    pub time: Range<MediaTime>,
    pub choice: Range<MediaTime>,
}

impl RuleContext<'_> {
    /// Has a player that is running go on with another version of its scene file, at the same frame.
    pub fn show_edited(world: &mut World, player: Entity, file: Arc<EditedFile>) {
        if let Some(mut loader) = world.get_mut::<Loader>(player) {
            loader.pending_reopen = Some(ReopenReason::Edit(file));
        }
    }

    pub fn is_reopening(world: &World, player: Entity) -> bool {
        world.get(player).is_some_and(Loader::is_reopening)
    }

    pub fn shown_project(&self) -> Option<ShownProject> {
        let (media, screen) = (self.playback().media.clone()?, self.own::<Screen>());
        let scenes = self.loaded.spans.iter().map(|span| {
            let within = |time: &Range<MediaTime>| time.start..time.end.min(span.media.duration());
            PlacedScene {
                is_in_shown_video: Arc::ptr_eq(&span.media, &media),
                time: within(&span.time),
                choice: within(&span.choice),
            }
        });
        Some(ShownProject {
            is_main_video: Arc::ptr_eq(&media, &self.loaded.main),
            size: screen.size,
            margin: MARGIN * screen.size.min_element() / 720.0,
            active_scene: self.own::<Navigation>().active,
            scenes: scenes.collect(),
            overlays: screen.placements.iter().map(|it| it.1.clone()).collect(),
            media,
        })
    }

    /// The ids of all objects, with those of track files.
    pub fn object_ids(&self) -> impl Iterator<Item = &str> {
        self.parts().objects.iter().map(|(id, _)| id)
    }

    /// Seeks in the video of a scene, or else in the main video, whichever is on screen now.
    pub fn seek_in(&mut self, scene: Option<usize>, time: TimeSpec) {
        let span = scene.and_then(|it| self.loaded.spans.get(it));
        let to = Destination::at(span.map_or(&self.loaded.main, |it| &it.media), time);
        self.player_mut().seek(to, true);
    }
}
