//! The editor, in a real window.

mod files;
mod picture;
mod timeline;

use std::fs;

use crate::support::{Author, Clip, Desktop, Folder};

/// The width of a [`Clip`].
const WIDTH: f64 = 320.0;

/// `scene.ron` with these fields, and its clip of four seconds.
fn project(fields: &str) -> Folder {
    let folder = Folder::new();
    Clip::PLAIN.write(&folder, "clip.mp4");
    folder.scene(fields);
    folder
}

fn desktop(folder: &Folder) -> Desktop<'_> {
    Desktop::sized(folder, 1280, 720)
}

impl Author<'_> {
    fn at(&self, x: f64, y: f64) -> [f64; 2] {
        self.in_picture([x, y], WIDTH)
    }

    /// Clicks in the middle of one of a clip's 100 frames.
    #[track_caller]
    fn go_to(&mut self, frame: u32) {
        self.click_at(self.on_ruler((f64::from(frame) + 0.5) / 100.0));
        assert_eq!(self.window["frame"], frame);
    }
}

#[test]
fn a_film_is_made_from_a_bare_video_by_pointing_and_plays_as_it_was_meant_to() {
    let folder = Folder::new();
    Clip::PLAIN.write(&folder, "clip.mp4");
    let desktop = desktop(&folder);
    let mut author = Author::start(&desktop, &folder, "clip.mp4");

    author.go_to(20);
    author.click("Add track");
    author.drag(author.at(80.0, 80.0), author.at(120.0, 120.0));
    author.fill("Id", "box");
    author.pick("Click", "Text");
    author.fill("Text", "Well spotted!");

    author.go_to(40);
    author.click("Add question");
    author.fill("Question", "What colour was the box?");
    author.fill("Options 1", "Blue");
    author.fill("Options 2", "Red");
    author.click("Answer 2");
    author.click("Answer 1");

    author.go_to(75);
    author.key("s");
    author.fill("Id", "last");
    author.click("Story");
    for (to, label) in [("Node scene-1…", "Watch again"), ("Node last…", "Go on")] {
        let [from, to] = [author.find("Node scene-1…"), author.find(to)];
        author.drag([from[0] - 30.0, from[1]], [to[0] + 30.0, to[1]]);
        author.click("Offer it as an option");
        author.fill("Label", label);
    }
    author.key("ctrl+s");
    assert_eq!(
        fs::read_to_string(folder.path("clip.ron")).unwrap(),
        author.text()
    );

    author.click("Pack");
    author.key("Return");
    author.find("Wrote…");
    assert_eq!(author.end_by("key ctrl+q"), 0);

    folder.kinomat("check clip.ron --strict").succeeded();
    folder.steps(
        r#"Wait(0.4), Click(60, 100), WaitFor("display:show"), Expect("(find_object(`box`).x - 40).abs() < 8"),
        WaitFor("playback:pause"), ClickOn("option-2"), Expect("player.results.points == 1"), ClickOn("continue"),
        WaitFor("scene:end"), ClickOn("last"), WaitFor("playback:ended"),
        Expect("player.path == [`scene-1`, `last`]")"#,
    );
    for film in ["clip.ron", "clip-film.mp4"] {
        folder
            .kinomat(&format!("run {film} --input steps.ron"))
            .succeeded();
    }
}

#[test]
fn a_rule_is_built_from_menus_and_a_renamed_id_takes_its_uses_along() {
    let folder = project(
        r#"objects: [(id: "all", track: [(at: 0, rect: (0, 0, 320, 180))])],
        rules: [(key: "H", then: [Script("hide_object(`all`)")])]"#,
    );
    let desktop = desktop(&folder);
    let mut author = Author::start(&desktop, &folder, "scene.ron");
    author.click("Object all");
    author.click("Add to rules");
    author.pick("Add to actions", "Add");
    author.pick("Id", "New variable");
    author.pick("Of", "all");
    author.pick("Condition", "count");
    author.pick("Test", "is at most");
    author.assert_has(r#"on: "object:click""#);
    author.assert_has(r#"when: "vars.count <= 1""#);

    author.click("Project");
    author.fill("Name of count", "clicks");
    author.click("Object all");
    author.fill("Id", "whole");
    author.assert_has(r#"target: "whole""#);
    author.click("This may mean the object `all`…");
    assert_eq!(author.window["selection"], "Project.rules[0]");
    author.click("Delete");
    author.click("Object whole");
    author.click("Id");
    author.type_text("saved");
    author.key("ctrl+s");
    assert!(
        fs::read_to_string(folder.path("scene.ron"))
            .unwrap()
            .contains(r#"id: "saved""#)
    );
    folder.run(r#"Click(9, 9), Click(9, 9), Click(9, 9), Expect("vars.clicks == 2")"#);
}

#[test]
fn the_story_shows_what_is_cut_off_and_a_preview_runs_the_rules() {
    let folder = project(
        r#"scenes: [(id: "a", end: 1, then: Hold), (id: "b", start: 3, then: End)],
        rules: [(at: "90f", then: [Pause])]"#,
    );
    let desktop = desktop(&folder);
    let mut author = Author::start(&desktop, &folder, "scene.ron");
    author.click("Story");
    let [from, to] = [
        author.find("Node a dead end"),
        author.find("Node b unreachable"),
    ];
    author.drag(from, to);
    author.click("Go there at the end");
    author.assert_has(r#"then: GoTo("b")"#);
    assert!(author.shows("Node a") && author.shows("Node b"));

    author.go_to(20);
    author.key("F5");
    author.until("the cue", |it| it.window["frame"] == 90);
    assert!(!author.shows("Ruler"));
    author.key("F5");
    assert!(author.shows("Ruler") && author.window["frame"] == 90);
}
