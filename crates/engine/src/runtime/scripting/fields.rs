//! The fields of `player` and `prefs`.

use bevy_math::Vec2;
use kinomat_format::document::{Value, unknown};
use serde_json::json;

use crate::{
    parts::{Navigation, Preferences},
    playback::{Playback, Status},
    runtime::context::RuleContext,
};

/// Names, and how the value of each is found.
pub struct Fields(&'static [(&'static str, fn(&RuleContext) -> Value)]);

pub const PLAYER_FIELDS: Fields = Fields(&[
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
    ("width", |it| json!(coordinate_size(it).x)),
    ("height", |it| json!(coordinate_size(it).y)),
    ("scene", |it| {
        json!(ids(it, navigation(it).active.as_slice()).first())
    }),
    ("path", |it| json!(ids(it, &navigation(it).path))),
    ("loops", |it| json!(navigation(it).loops)),
    ("percent_watched", |it| {
        json!(playback(it).percent_watched())
    }),
    ("results", |it| json!(it.results())),
    ("subtitle", |it| json!(playback(it).subtitle)),
]);

pub const PREFERENCE_FIELDS: Fields = Fields(&[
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
    pub fn find(&self, name: &str) -> Result<fn(&RuleContext) -> Value, String> {
        let field = self.0.iter().find(|(own, _)| *own == name);
        (field.map(|(_, read)| *read)).ok_or_else(|| unknown("field", name, self.names()))
    }

    pub fn names(&self) -> impl Iterator<Item = &'static str> {
        self.0.iter().map(|(name, _)| *name)
    }
}

fn playback<'a>(runtime: &'a RuleContext) -> &'a Playback {
    runtime.own()
}

fn coordinate_size(runtime: &RuleContext) -> Vec2 {
    runtime
        .loaded
        .coordinate_size(runtime.own(), runtime.own(), runtime.own())
}

fn navigation<'a>(runtime: &'a RuleContext) -> &'a Navigation {
    runtime.own()
}

fn prefs<'a>(runtime: &'a RuleContext) -> &'a Preferences {
    runtime.own()
}

fn ids<'a>(runtime: &'a RuleContext, scenes: &[usize]) -> Vec<&'a str> {
    let written = &runtime.loaded.project.scenes;
    scenes.iter().map(|&scene| &*written[scene].id).collect()
}
