//! When the scenes, overlays and objects of the video on screen are there.

use std::{
    ops::Range,
    sync::{Arc, Weak},
};

use bevy::prelude::*;

use crate::{
    document::{Object, Overlay, Place},
    interact::{
        objects::{Track, TrackedObject},
        overlays::{Appearances, OverlayFacts},
        production::{Definition, Production},
        scenes::SceneState,
        stage::Stage,
    },
    media::Media,
    time::MediaTime,
};

type Spans = Vec<Range<MediaTime>>;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum LaneKind {
    Scene,
    Overlay,
    Object,
}

pub(crate) struct Lane {
    pub kind: LaneKind,
    pub id: String,
    pub spans: Spans,
    /// Whether it takes more than the time for it to be there.
    pub is_conditional: bool,
    part: Entity,
}

/// Stays the same for as long as the lanes do.
#[derive(Default)]
pub(crate) struct Edition(Weak<Production>, Weak<Media>);

impl PartialEq for Edition {
    fn eq(&self, other: &Self) -> bool {
        self.0.ptr_eq(&other.0) && self.1.ptr_eq(&other.1)
    }
}

impl Stage<'_> {
    pub fn edition(&self) -> Edition {
        let media = self.playback().media.as_ref().map(Arc::downgrade);
        Edition(Arc::downgrade(&self.production), media.unwrap_or_default())
    }

    /// Whether a lane's scene, overlay or object is on screen.
    pub fn is_showing(&self, lane: &Lane) -> bool {
        match lane.kind {
            LaneKind::Scene => self.part::<SceneState>(lane.part).active,
            LaneKind::Overlay => self.part::<Appearances>(lane.part).shown().next().is_some(),
            LaneKind::Object => self.part::<TrackedObject>(lane.part).shape().is_some(),
        }
    }

    /// Goes through every key of every track, so it is not for each update.
    pub fn lanes(&self) -> Vec<Lane> {
        let production = &self.production;
        let scenes = production
            .scenes
            .all
            .iter()
            .enumerate()
            .map(|(index, &part)| Lane {
                kind: LaneKind::Scene,
                id: production.project.scenes[index].id.to_string(),
                spans: Vec::from_iter(self.scope(Some(index))),
                is_conditional: false,
                part,
            });
        let overlays = (production.overlays.all.iter()).map(|&part| self.overlay_lane(part));
        let objects = production.objects.all.iter().map(|&part| {
            let Definition::<Object> { written, .. } = self.part(part);
            Lane {
                kind: LaneKind::Object,
                id: written.id.to_string(),
                spans: self.presence(part),
                is_conditional: written.hidden,
                part,
            }
        });
        let lanes = scenes.chain(overlays).chain(objects);
        lanes.filter(|lane| !lane.spans.is_empty()).collect()
    }

    /// The part of the video on screen that a scene, or else the main video, takes up.
    fn scope(&self, scene: Option<usize>) -> Option<Range<MediaTime>> {
        let (media, time) = match scene.map(|scene| &self.production.spans[scene]) {
            Some(span) => (&span.media, span.time.clone()),
            None => (&self.production.main, MediaTime::ZERO..MediaTime::MAX),
        };
        Arc::ptr_eq(media, self.playback().media.as_ref()?).then_some(time)
    }

    fn presence(&self, object: Entity) -> Spans {
        let scope = self.scope(self.part::<Definition<Object>>(object).scene);
        let presence = Vec::from_iter(self.part::<Track>(object).presence());
        overlap(&presence, scope.as_slice())
    }

    fn overlay_lane(&self, part: Entity) -> Lane {
        let Definition::<Overlay> { written, scene } = self.part(part);
        let production = &self.production;
        let mut spans = match (&self.part::<OverlayFacts>(part).during, scene) {
            (Some(during), _) => {
                overlap(self.scope(*scene).as_slice(), std::slice::from_ref(during))
            }
            (None, Some(_)) => Vec::from_iter(self.scope(*scene)),
            (None, None) => Vec::from([MediaTime::ZERO..MediaTime::MAX]),
        };
        if !written.scenes.is_empty() {
            let scenes = (written.scenes.iter())
                .filter_map(|id| self.scope(Some(production.scenes.index_of(id).ok()?)));
            spans = overlap(&spans, &Vec::from_iter(scenes));
        }
        if let Place::Object(id, _) | Place::Pin(id) = &written.place
            && let Some(object) = production.objects.get(id)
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
