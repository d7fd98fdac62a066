//! The fields of `player` and `prefs`.

use serde_json::json;

use crate::{
    document::{Value, unknown},
    interact::{preferences::Preferences, scenes::Story, stage::Stage},
    playback::{Playback, Status},
};

/// Names, and how the value of each is found.
pub(super) struct Fields(&'static [(&'static str, fn(&Stage) -> Value)]);

pub(super) const PLAYER: Fields = Fields(&[
    ("time", |it| json!(playback(it).time)),
    ("frame", |it| json!(playback(it).frame)),
    ("duration", |it| json!(playback(it).duration())),
    ("ad", |it| {
        let ad = playback(it).ad();
        json!(
            ad.map(|ad| json!({"id": ad.id, "pod_index": ad.pod_index, "pod_total": ad.pod_total}))
        )
    }),
    ("clock", |it| json!(it.now())),
    ("played", |it| json!(playback(it).played)),
    ("playing", |it| {
        json!(playback(it).status == Status::Playing)
    }),
    ("paused", |it| json!(playback(it).status != Status::Playing)),
    ("ended", |it| json!(playback(it).status == Status::Ended)),
    ("looping", |it| json!(playback(it).looping)),
    ("volume", |it| json!(playback(it).volume)),
    ("muted", |it| json!(playback(it).muted)),
    ("rate", |it| json!(playback(it).rate)),
    ("width", |it| json!(it.coordinate_size().x)),
    ("height", |it| json!(it.coordinate_size().y)),
    ("scene", |it| {
        json!(ids(it, story(it).active.as_slice()).first())
    }),
    ("path", |it| json!(ids(it, &story(it).path))),
    ("loops", |it| json!(story(it).loops)),
    ("percent_watched", |it| {
        json!(playback(it).percent_watched())
    }),
    ("subtitle", |it| json!(playback(it).subtitle)),
]);

pub(super) const PREFERENCES: Fields = Fields(&[
    ("do_not_track", |it| json!(prefs(it).do_not_track)),
    ("do_not_share_identity", |it| {
        json!(prefs(it).do_not_share_identity)
    }),
    ("limit_storage", |it| json!(prefs(it).limit_storage)),
    ("reduced_motion", |it| json!(prefs(it).reduced_motion)),
    ("high_contrast", |it| json!(prefs(it).high_contrast)),
    ("identity", |it| json!(prefs(it).shared_identity())),
]);

impl Fields {
    pub fn find(&self, name: &str) -> Result<fn(&Stage) -> Value, String> {
        let field = self.0.iter().find(|(own, _)| *own == name);
        (field.map(|(_, read)| *read)).ok_or_else(|| unknown("field", name, self.names()))
    }

    pub fn names(&self) -> impl Iterator<Item = &'static str> {
        self.0.iter().map(|(name, _)| *name)
    }
}

fn playback<'a>(stage: &'a Stage) -> &'a Playback {
    stage.own()
}

fn story<'a>(stage: &'a Stage) -> &'a Story {
    stage.own()
}

fn prefs<'a>(stage: &'a Stage) -> &'a Preferences {
    stage.own()
}

fn ids<'a>(stage: &'a Stage, scenes: &[usize]) -> Vec<&'a str> {
    let written = &stage.production.project.scenes;
    scenes.iter().map(|&scene| &*written[scene].id).collect()
}
