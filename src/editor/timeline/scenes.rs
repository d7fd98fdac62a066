//! The two rows that stay in view: the scenes, and their choices with the cues.

use std::ops::Range;

use bevy_egui::egui::Ui;
use kinomat_engine::runtime::PlacedScene;
use kinomat_format::{
    document::edit::{Edit, Node, Path, time_ron},
    time::MediaTime,
};

use super::{
    bars::{Bar, Row},
    write,
};
use crate::ui::look;

/// Those in the video on screen.
fn scenes<'a>(row: &'a Row) -> impl Iterator<Item = (Path, Node<'a>, &'a PlacedScene)> {
    let placed = row
        .player
        .shown
        .scenes
        .iter()
        .enumerate()
        .filter(|it| it.1.is_in_shown_video);
    placed.filter_map(|(index, placed)| {
        let path = Path::of_scene(Some(index));
        Some((path.clone(), row.session.get(&path)?, placed))
    })
}

pub(super) fn show_scenes(ui: &Ui, row: &Row) {
    write(ui.painter(), row.name_rect(), "Scenes", look::DIM);
    if scenes(row).next().is_none() {
        write(
            &row.painter,
            row.rect.with_min_x(row.axis.across.min),
            "Split at the playhead to make scenes.",
            look::DIM,
        );
    }
    for (path, scene, placed) in scenes(row) {
        let id = scene.string_in("id").unwrap_or_default();
        let bar = Bar {
            path: &path,
            name: &format!("Bar of scene {id}"),
            label: &scene.string_in("label").unwrap_or(id),
            time: placed.time.clone(),
            color: look::VIOLET,
            is_movable: false,
        };
        if let Some(time) = row.bar(ui, &bar) {
            row.session.edit(retimed(row, &path, &placed.time, time));
        }
    }
}

/// A neighbour that the scene touched is still touched afterwards, unless nothing would be left of it.
fn retimed(row: &Row, scene: &Path, old: &Range<MediaTime>, new: Range<MediaTime>) -> Vec<Edit> {
    let set = |scene: &Path, field, time| Edit::Set(scene.field(field), time_ron(time));
    let mut edits =
        Vec::from_iter((new.start != old.start).then(|| set(scene, "start", new.start)));
    edits.extend((new.end != old.end).then(|| set(scene, "end", new.end)));
    for (other, written, PlacedScene { time, .. }) in scenes(row) {
        if time.start == old.end && new.end != old.end && new.end < time.end {
            edits.push(set(&other, "start", new.end));
        }
        if time.end == old.start
            && new.start != old.start
            && new.start > time.start
            && written.field("end").is_some()
        {
            edits.push(set(&other, "end", new.start));
        }
    }
    edits
}

pub(super) fn show_choices_and_cues(ui: &Ui, row: &Row) {
    let session = row.session;
    write(ui.painter(), row.name_rect(), "Choices and cues", look::DIM);
    for (path, scene, placed) in scenes(row) {
        let Some(choice) = scene.field("choice") else {
            continue;
        };
        let bar = Bar {
            path: &path,
            name: &format!("Choice of {}", scene.string_in("id").unwrap_or_default()),
            label: &choice.string_in("prompt").unwrap_or_default(),
            time: placed.choice.clone(),
            color: look::ACCENT,
            is_movable: false,
        };
        if let Some(time) = row.bar(ui, &bar) {
            let (field, time) = if time.start == bar.time.start {
                ("until", time.end)
            } else {
                ("from", time.start)
            };
            session.edit([Edit::Set(path.field("choice").field(field), time_ron(time))]);
        }
    }
    for (rule, time) in session
        .index
        .cues
        .iter()
        .filter(|it| session.is_in_shown_video(&it.0))
    {
        if let Some(time) = row.mark(ui, rule, "Cue", session.resolve(*time), look::RED) {
            session.edit([Edit::Set(rule.field("at"), time_ron(time))]);
        }
    }
}
