//! The larger changes to a project.

use super::{document, path};
use crate::{
    document::{
        Key, Location,
        edit::{
            Document, Edit, EditError, Mention, PluginForms, mentions,
            operations::*,
            schema::{Kind, PROJECT},
        },
    },
    time::{MediaTime, TimeSpec},
};

struct Editing {
    document: Document,
    plugins: PluginForms,
}

impl Editing {
    fn new(fields: &str) -> Self {
        Self {
            document: document(&format!("(version: 1, video: \"a.mp4\",\n    {fields},\n)")),
            plugins: PluginForms::beside(&Location::file("a.ron")),
        }
    }

    fn mentions(&self) -> Vec<Mention> {
        mentions(self.document.root().unwrap(), PROJECT, &self.plugins)
    }

    fn ids(&self) -> Ids {
        Ids::of(&self.mentions())
    }

    /// Returns the places that it was not sure of.
    fn rename(&mut self, at: &str, old: (Kind, &str), new: &str) -> Result<Vec<String>, EditError> {
        let root = self.document.root().unwrap();
        let renaming = rename(root, &self.mentions(), &self.ids(), &path(at), old, new)?;
        self.document.apply(&[renaming.edit])?;
        Ok(renaming.unsure.iter().map(ToString::to_string).collect())
    }

    /// Asserts the project's fields after some edits, whatever their layout.
    #[track_caller]
    fn assert_after(&mut self, edits: &[Edit], fields: &str) {
        self.document.apply(edits).unwrap();
        let read = |it: &Document| {
            let project = crate::document::parse_project("a.ron", it.bytes()).unwrap();
            serde_json::to_value(project.without_errors().unwrap()).unwrap()
        };
        let (text, expected) = (self.document.text(), Self::new(fields).document);
        assert_eq!(read(&self.document), read(&expected), "{text}");
    }
}

fn seconds(time: TimeSpec) -> MediaTime {
    time.to_time(10.0, |frame| MediaTime::from_millis(frame as i64 * 100))
}

#[test]
fn renaming_changes_what_surely_is_the_id_and_lists_what_may_be() {
    let project = |id: &str| {
        format!(
            r##"variables: {{"{id}": 0, "scores": 1}}, limits: {{"{id}": (min: 0)}}, scenes: [(id: "score")],
            dialogs: [(id: "d", content: Plugin("quiz", {{"score": "{id}", "on_right": "score",
                "question": "vars.score is {{{{vars.{id} + vars.scores}}}}"}}))],
            rules: [(on: "variable:changed", target: "{id}", when: "vars.{id} > 1", then: [
                If("true", [Add("{id}", 1), GoTo("score")]), Script(r#"reset("score")"#), Emit("a", "score")])]"##
        )
    };
    let mut editing = Editing::new(&project("score"));
    let unsure = editing.rename("variables.@score", (Kind::Variable, "score"), "points");
    assert_eq!(
        unsure.unwrap(),
        ["Project.rules[0].then[1][0]", "Project.rules[0].then[2][1]"]
    );
    assert_eq!(
        editing.document.text(),
        Editing::new(&project("points")).document.text()
    );
    for bad in ["", "scores", "my points"] {
        assert!(
            editing
                .rename("variables.@points", (Kind::Variable, "points"), bad)
                .is_err()
        );
    }
}

#[test]
fn an_option_is_renamed_only_in_its_own_scene() {
    let project = |id: &str| {
        format!(
            r#"scenes: [(id: "a", choice: (default: "{id}", options: [(id: "{id}")])),
            (id: "b", choice: (default: "yes", options: [(id: "yes"), (id: "no")]))],
            rules: [(key: "Y", then: [Choose("yes")])]"#
        )
    };
    let mut editing = Editing::new(&project("yes"));
    let unsure = editing.rename("scenes.0.choice.options.0.id", (Kind::Option, "yes"), "no");
    assert_eq!(unsure.unwrap(), ["Project.rules[0].then[0][0]"]);
    editing.assert_after(&[], &project("no"));
}

#[test]
fn a_split_hands_on_the_ending_and_what_comes_later() {
    let mut editing = Editing::new(
        r#"scenes: [(id: "a", video: "b.mp4", end: 9, then: End, rules: [(at: 1), (at: "40f"), (key: "A")],
            layers: [(id: "l", order: 2, overlays: [(id: "x"), (id: "y", during: (5, 6))])])]"#,
    );
    let at = MediaTime::from_millis(4000);
    let split = split_scene(&editing.document, &editing.ids(), Some(0), at, seconds);
    editing.assert_after(
        &split.edits,
        r#"scenes: [
            (id: "a", video: "b.mp4", end: 4, rules: [(at: 1), (key: "A")], layers: [(id: "l", order: 2, overlays: [(id: "x")])]),
            (id: "scene-1", video: "b.mp4", start: 4, end: 9, then: End, rules: [(at: "40f")],
                layers: [(id: "l-2", order: 2, overlays: [(id: "y", during: (5, 6))])])]"#,
    );

    let mut editing = Editing::new("seed: 0");
    let split = split_scene(&editing.document, &editing.ids(), None, at, seconds);
    editing.assert_after(
        &split.edits,
        r#"scenes: [(id: "scene-1"), (id: "scene-2", start: 4)]"#,
    );
    assert_eq!(split.path, path("scenes.1"));
}

#[test]
fn a_deleted_scene_takes_the_ways_to_it_along() {
    let mut editing = Editing::new(
        r#"first_scene: "b", scenes: [(id: "a", then: GoTo("b"), choice: (options: [(id: "o", go_to: "b")])),
            (id: "b"), (id: "c", choice: (options: [(id: "o", go_to: "b"), (id: "p", go_to: "a")]))]"#,
    );
    let edits = delete(
        editing.document.root().unwrap(),
        &editing.mentions(),
        &path("scenes.1"),
    );
    editing.assert_after(
        &edits,
        r#"scenes: [(id: "a"), (id: "c", choice: (options: [(id: "p", go_to: "a")]))]"#,
    );
}

#[test]
fn a_pasted_part_has_ids_of_its_own() {
    let scene = |n: &str| {
        format!(
            r#"(id: "s{n}", then: GoTo("s{n}"), objects: [(id: "o{n}")],
            layers: [(id: "l{n}", overlays: [(id: "t{n}", place: Object("o{n}"), content: Text("o"))])])"#
        )
    };
    let mut editing = Editing::new(&format!("scenes: [{}]", scene("")));
    let (copied, ids) = (
        copy(&editing.document, &path("scenes.0")).unwrap(),
        editing.ids(),
    );
    let paste = |text: &str| paste(&editing.document, (&ids, &editing.plugins), Some(0), text);
    assert!(
        ["hello", "Scene(", "Scene", ""]
            .iter()
            .all(|it| paste(it).is_err())
    );
    let edits = paste(&copied.replace('\n', "\r\n")).unwrap().edits;
    editing.assert_after(&edits, &format!("scenes: [{}, {}]", scene(""), scene("-2")));
}

#[test]
fn keys_are_set_on_their_frame_and_replaced_from_it() {
    let object = |keys: &str| format!("objects: [(id: \"o\", track: [{keys}])]");
    let mut editing = Editing::new(&object(
        r#"(at: "10f", rect: (0, 0, 1, 1), confidence: 0.5), (at: 3), (at: 4)"#,
    ));
    let (at, frame) = (path("objects.0"), MediaTime::from_millis(100));
    let keys = |it: &Editing| KeyTimes::of(it.document.get(&at).unwrap(), frame, seconds);
    let set = |it: &Editing, ms| {
        set_key(
            &at,
            &keys(it),
            MediaTime::from_millis(ms),
            "rect",
            "(5, 5, 1, 1)",
        )
    };
    let corrected = r#"(at: "10f", rect: (5, 5, 1, 1))"#;
    editing.assert_after(
        &set(&editing, 1001),
        &object(&format!("{corrected}, (at: 3), (at: 4)")),
    );
    let added = format!("{corrected}, (at: 2, rect: (5, 5, 1, 1)), (at: 3), (at: 4)");
    editing.assert_after(&set(&editing, 2000), &object(&added));

    let new = [
        Key::rect(2.0.into(), (6.0, 6.0, 1.0, 1.0)),
        Key::absent(9.0.into()),
    ];
    let edits = replace_keys_from(
        &editing.document,
        &at,
        &keys(&editing),
        MediaTime::from_millis(2000),
        &new,
    );
    editing.assert_after(
        &edits,
        &object(&format!(
            "{corrected}, (at: 2, rect: (6, 6, 1, 1)), (at: 9)"
        )),
    );
}
