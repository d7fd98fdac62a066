//! When the scenes, overlays and objects of the video on screen are there.

use std::{
    ops::Range,
    sync::{Arc, Weak},
};

use bevy_ecs::prelude::*;
use kinomat_format::{document::Place, time::MediaTime};

use crate::{
    parts::{LoadedProject, Overlay, SceneState, Track},
    playback::Media,
    runtime::context::RuleContext,
};

type Spans = Vec<Range<MediaTime>>;

#[derive(Clone, Copy, PartialEq)]
pub enum LaneKind {
    Scene,
    Overlay,
    Object,
}

pub struct Lane {
    pub kind: LaneKind,
    pub id: String,
    pub spans: Spans,
    /// Whether it takes more than the time for it to be there.
    pub is_conditional: bool,
    part: Entity,
}

/// Stays the same for as long as the lanes do.
#[derive(Default)]
pub struct LanesVersion(Weak<LoadedProject>, Weak<Media>, u64);

impl PartialEq for LanesVersion {
    fn eq(&self, other: &Self) -> bool {
        self.0.ptr_eq(&other.0) && self.1.ptr_eq(&other.1) && self.2 == other.2
    }
}

impl RuleContext<'_> {
    pub fn edition(&self) -> LanesVersion {
        let media = self.playback().media.as_ref().map(Arc::downgrade);
        LanesVersion(
            Arc::downgrade(&self.loaded),
            media.unwrap_or_default(),
            self.parts().changes.count,
        )
    }

    /// Whether a lane's scene, overlay or object is on screen.
    pub fn is_showing(&self, lane: &Lane) -> bool {
        match lane.kind {
            LaneKind::Scene => self.state_of::<SceneState>(lane.part).active,
            LaneKind::Overlay => self.is_overlay_shown(lane.part),
            LaneKind::Object => self.parts().is_visible(lane.part, self.own()),
        }
    }

    /// Goes through every key of every track, so it is not for each update.
    pub fn lanes(&self) -> Vec<Lane> {
        let loaded = &self.loaded;
        let scenes = loaded.scenes.entries().map(|(index, part, ())| Lane {
            kind: LaneKind::Scene,
            id: loaded.project.scenes[index].id.to_string(),
            spans: Vec::from_iter(self.scope(Some(index))),
            is_conditional: false,
            part,
        });
        let overlays = self
            .parts()
            .overlays
            .entries()
            .map(|(_, part, entry)| self.overlay_lane(part, &entry.overlay));
        let objects = self.parts().objects.iter().map(|(id, part)| Lane {
            kind: LaneKind::Object,
            id: id.into(),
            spans: self.presence(part),
            is_conditional: self.object(part).is_some_and(|it| it.hidden),
            part,
        });
        let lanes = scenes.chain(overlays).chain(objects);
        lanes.filter(|lane| !lane.spans.is_empty()).collect()
    }

    /// The part of the video on screen that a scene, or else the main video, takes up.
    fn scope(&self, scene: Option<usize>) -> Option<Range<MediaTime>> {
        let (media, time) = match scene.and_then(|scene| self.loaded.spans.get(scene)) {
            Some(span) => (&span.media, span.time.clone()),
            None => (&self.loaded.main, MediaTime::ZERO..MediaTime::MAX),
        };
        Arc::ptr_eq(media, self.playback().media.as_ref()?).then_some(time)
    }

    fn presence(&self, object: Entity) -> Spans {
        let Some(track) = self.world.get::<Track>(object) else {
            return Vec::new();
        };
        let (scope, presence) = (self.scope(track.scene), Vec::from_iter(track.presence()));
        overlap(&presence, scope.as_slice())
    }

    fn overlay_lane(&self, part: Entity, overlay: &Overlay) -> Lane {
        let Overlay {
            definition: written,
            scene,
            during,
            ..
        } = overlay;
        let loaded = &self.loaded;
        let mut spans = match (during, scene) {
            (Some(during), _) => {
                overlap(self.scope(*scene).as_slice(), std::slice::from_ref(during))
            }
            (None, Some(_)) => Vec::from_iter(self.scope(*scene)),
            (None, None) => Vec::from([MediaTime::ZERO..MediaTime::MAX]),
        };
        if !written.scenes.is_empty() {
            let scenes = (written.scenes.iter())
                .filter_map(|id| self.scope(Some(loaded.scenes.index_of(id).ok()?)));
            spans = overlap(&spans, &Vec::from_iter(scenes));
        }
        if let Place::Object(id, _) | Place::Pin(id) = &written.place
            && let Some(object) = self.parts().objects.get(id)
        {
            spans = overlap(&spans, &self.presence(object));
        }
        let is_on_group = matches!(written.place, Place::Group(..));
        Lane {
            kind: LaneKind::Overlay,
            id: written.id.to_string(),
            spans,
            is_conditional: written.hidden || written.when.is_some() || is_on_group,
            part,
        }
    }
}

fn overlap(these: &[Range<MediaTime>], those: &[Range<MediaTime>]) -> Spans {
    let pairs = (these.iter()).flat_map(|a| those.iter().map(move |b| (a, b)));
    (pairs.map(|(a, b)| a.start.max(b.start)..a.end.min(b.end)))
        .filter(|shared| !shared.is_empty())
        .collect()
}
