//! Dragging times.

use super::{desktop, project};
use crate::support::Author;

#[test]
fn scenes_overlays_choices_cues_and_keys_are_dragged_onto_frames() {
    let text = |[cut, from, cue, start, end, key]: [&str; 6]| {
        format!(
            r#"scenes: [(id: "a", end: {cut}, choice: (from: {from}, options: [(id: "o")])), (id: "b", start: {cut})],
            rules: [(at: {cue}, then: [Pause])],
            layers: [(id: "l", overlays: [(id: "tag", during: ({start}, {end}), content: Text("Hi"))])],
            objects: [(id: "box", track: [(at: 0, rect: (0, 0, 9, 9)), (at: {key})])]"#
        )
    };
    let folder = project(&text(["2", "1", "3", "1", "\"50f\"", "2"]));
    let desktop = desktop(&folder);
    let mut author = Author::start(&desktop, &folder, "scene.ron");
    let frame = (author.on_ruler(1.0)[0] - author.on_ruler(0.0)[0]) / 100.0;
    author.click("Lane box");
    for (name, frames) in [
        ("Key 2", 30.0),
        ("Bar of scene a end", 10.2),
        ("Choice of a start", -5.0),
        ("Cue", 7.0),
        ("Bar of tag", 10.0),
        ("Bar of tag end", -15.0),
    ] {
        let [x, y] = author.find(name);
        author.drag([x, y], [x + frames * frame, y]);
    }
    author.assert_has(&text(["2.4", "0.8", "3.28", "1.4", "1.8", "3.2"]));

    // Zoomed in about the playhead, the ruler's end is the middle of the video.
    author.click("Zoom in…");
    author.click_at(author.on_ruler(0.99));
    author.key("period period comma");
    assert_eq!(author.window["frame"], 50);
}
