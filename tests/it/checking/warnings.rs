//! What loads and plays, but not as its author meant.

use super::{assert_findings, project};

#[test]
fn plugin_settings_are_checked_against_the_project_and_by_the_plugin() {
    let folder = project(
        r#"variables: {"score": 0, "name": ""},
        dialogs: [
            (id: "a", content: Plugin("quiz", {"question": "?", "options": ["Paris", "Rome"], "answer": "Pariss"})),
            (id: "b", content: Plugin("quiz", {"question": "?", "answer": true, "score": "scroe", "on_right": "nowhere"})),
            (id: "c", content: Plugin("quiz", {"question": "?", "answer": true, "score": "name"})),
            (id: "d", content: Plugin("cart")),
            (id: "e", content: Plugin("quiz", {"question": "?", "options": ["a", "{{vars.name}}"], "answer": "b"})),
            (id: "f", content: Plugin("own", {"count": 3})),
        ]"#,
    );
    folder.write(
        "plugins/own/plugin.ron",
        r#"Plugin(id: "own", config: {"count": (kind: Number)}, hooks: [Check])"#,
    );
    folder.write(
        "plugins/own/main.rhai",
        r#"fn check() { if config.count % 2 == 1 { [["count", "it is odd"]] } }"#,
    );
    assert_findings(
        &folder,
        "warning",
        &[
            ("answer", "\"Pariss\" is not one of the options"),
            ("score", "did you mean `score`?"),
            ("on_right", "no scene `nowhere`"),
            ("score", "must start as a number"),
            ("cart", "no variable `cart`"),
            ("count", "it is odd"),
        ],
    );
    folder
        .kinomat("check scene.ron --strict")
        .failed_with(1, &["6 warnings"]);
    folder.run("Wait(0.1)").succeeded();
}

#[test]
fn what_would_be_misread_is_named() {
    let folder = project(
        r#"variables: {"on": True, "levels": [easy], "n": 0, "none": None},
        hover: Text("{{object.lable}} {{object.data.any}}"),
        click: Button("b", (answer: yes, align: Center)),
        rules: [
            (on: "object:click", when: "vars.n = 1", then: [Set("n", "vars.n + 1"), Set("on", False)]),
            (on: "dialog:hide", when: "event.reslt", then: [Emit("e", "{{event.answer}}"), Set("n", "{{vars.n + 1}}")]),
            (on: "custom:e", when: "event.anything", then: [Script("vars.n = 1"), Emit("f", "media\new.mp4")]),
        ]"#,
    );
    assert_findings(
        &folder,
        "warning",
        &[
            ("True", "write true"),
            ("easy", "write \"easy\""),
            ("lable", "did you mean `label`?"),
            ("yes", "write \"yes\""),
            ("=", "write `==`"),
            ("vars.n + 1", "write \"{{vars.n + 1}}\""),
            ("False", "write false"),
            ("reslt", "did you mean `result`?"),
            ("answer", "in `event`, there is no field"),
            ("media", "write `/` in a path"),
        ],
    );
}

#[test]
fn times_outside_a_scene_and_branches_that_run_together_are_named() {
    let folder = project(
        r#"scenes: [
            (id: "fork", choice: (options: [(id: "l", go_to: "left"), (id: "r", go_to: "right")])),
            (id: "left", start: 1),
            (id: "right", start: 2, end: 3, then: End,
                rules: [(at: 0.5, then: [Pause]), (at: 2.5, then: [Pause]), (at: 3, then: [Pause])],
                layers: [(id: "l", overlays: [
                    (id: "a", during: (0, 1), content: Text("a")),
                    (id: "b", during: (0, 2.5), content: Text("b")),
                ])],
            ),
        ]"#,
    );
    assert_findings(
        &folder,
        "warning",
        &[
            ("left", "plays on into `right`"),
            ("at", "outside scene `right`"),
            ("during", "outside scene `right`"),
        ],
    );
}

#[test]
fn a_sound_project_passes_strictly() {
    let folder = project("");
    for scene in [
        "scenes/shop.ron",
        "scenes/lesson.ron",
        "scenes/game.ron",
        "assets/demo/demo.ron",
    ] {
        let mut check = folder.kinomat_command("check --strict");
        let output = check
            .arg(format!("{}/{scene}", env!("CARGO_MANIFEST_DIR")))
            .output()
            .unwrap();
        assert!(output.status.success(), "{output:?}");
    }
}
