//! Tells tests and benchmarks what the window holds, so that they can point at it as a person would.
//!
//! If `KINOMAT_EDITOR_PROBE` names a folder, `window.json` there holds the name and the place of
//! each control, and `times.jsonl` gains a line for each update and for each edit that is shown.

use std::{fs, io::Write, path::PathBuf, time::Instant};

use bevy::prelude::*;
use bevy_egui::EguiOutput;
use serde_json::json;

use super::Editor;

#[derive(Resource)]
pub(super) struct Probe {
    folder: PathBuf,
    times: fs::File,
    update_began: Instant,
    updates: u64,
}

pub(super) fn plugin(app: &mut App) {
    if let Some(folder) = std::env::var_os("KINOMAT_EDITOR_PROBE").map(PathBuf::from)
        && let Ok(times) = fs::File::create(folder.join("times.jsonl"))
    {
        let begin = |mut probe: ResMut<Probe>| probe.update_began = Instant::now();
        app.add_systems(First, begin)
            .add_systems(Last, (time, describe).chain());
        app.insert_resource(Probe {
            folder,
            times,
            update_began: Instant::now(),
            updates: 0,
        });
    }
}

fn time(mut probe: ResMut<Probe>, mut editor: ResMut<Editor>) {
    let milliseconds = |since: Instant| since.elapsed().as_secs_f64() * 1000.0;
    let project = editor
        .open
        .as_mut()
        .filter(|it| it.preview.is_current(&it.session));
    let line = json!({
        "update": milliseconds(probe.update_began),

        "edit": project.and_then(|it| it.preview.edited_at.take()).map(milliseconds),
    });
    drop(writeln!(probe.times, "{line}"));
}

fn describe(
    mut probe: ResMut<Probe>,
    editor: Res<Editor>,
    output: Single<&EguiOutput>,
    mut events: MessageReader<bevy::window::WindowEvent>,
    mut calm: Local<u32>,
) {
    let has_input = events.read().count() > 0;
    probe.updates += 1;
    // egui takes a few passes to lay out what is new.
    *calm = if has_input || editor.is_busy() {
        0
    } else {
        *calm + 1
    };
    let nodes = output
        .platform_output
        .accesskit_update
        .iter()
        .flat_map(|it| &it.nodes);
    let controls = nodes.filter_map(|(_, node)| {
        let bounds = node.bounds()?;
        Some(json!([
            node.label().or(node.value())?,
            [bounds.x0, bounds.y0, bounds.x1, bounds.y1]
        ]))
    });
    let session = editor.open.as_ref().map(|it| &it.session);
    let player = session.and_then(|it| it.player.as_ref());
    let window = json!({
        "updates": probe.updates,
        "is_settled": *calm > 3,
        "controls": Vec::from_iter(controls),
        "text": session.map(|it| it.document().text()).filter(|it| it.len() < 1 << 16),
        "selection": session.map(|it| it.selection.to_string()),
        "frame": player.map(|it| it.frame),
        "picture": player.map(|it| [it.picture.min.x, it.picture.min.y, it.picture.max.x, it.picture.max.y]),
    });
    let (draft, path) = (
        probe.folder.join("window.draft"),
        probe.folder.join("window.json"),
    );
    drop(fs::write(&draft, window.to_string()).and_then(|()| fs::rename(draft, path)));
}
