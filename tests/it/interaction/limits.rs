//! Past a limit there is a clear error, and the video plays on.

use std::fs::File;

use image::GrayImage;

use super::{assert_messages, layer, project};
use crate::support::Folder;

const PLAYS_ON: &str = r#"Wait(0.4), Expect("player.frame == 10")"#;

#[test]
fn a_runaway_script_switches_its_rule_off() {
    let big = "let s = `x`; s.pad(1000000, `x`);";
    for (script, cause) in [
        ("loop {}", "the script ran past the limit"),
        ("try { loop {} } catch {}", "the script ran past the limit"),
        ("let s = `x`; loop { s += s; }", "1 MiB"),
        (&format!("{big} let t = s; s.replace(`x`, t);"), "1 MiB"),
        ("let a = [1]; loop { a += a; }", "100000 items"),
        ("fn again() { again() } again()", "too deeply"),
        (
            "let f = || 1; loop { let g = f; f = || g; }",
            "1000 variables",
        ),
        (
            "let f = || 1; for i in 0..99 { let g = f; f = || g; } delay(1, f)",
            "64 deep",
        ),
        (&format!("{big} loop {{ track(`a`, s); }}"), "limit of work"),
    ] {
        let folder = project(&format!(
            r#"rules: [(id: "wild", on: "playback:frame", then: [Script("{script}")])]"#
        ));
        folder.steps(PLAYS_ON);
        let ran = folder
            .kinomat("run scene.ron --input steps.ron --prefer do-not-track")
            .succeeded();
        assert_messages(
            &ran,
            "project:error",
            &[&["scene.ron:2:", "rule `wild`", cause, "switched off"]],
        );
    }
}

#[test]
fn a_runaway_condition_is_given_up() {
    let ran = project(&layer(r#"(id: "a", when: "loop {}")"#)).run(PLAYS_ON);
    assert_messages(&ran, "project:error", &[&["scene.ron:2:", "limit"]]);
}

#[test]
fn a_rule_loop_stops_64_deep_and_other_rules_hear_of_it() {
    let ran = project(
        r#"variables: {"n": 0}, rules: [
            (id: "echo", on: "variable:changed", then: [Add("n", 1)]),
            (on: "project:error", then: [Emit("noticed")]),
        ]"#,
    )
    .run(&format!(
        r#"Do(Add("n", 1)), Expect("vars.n == 65"), Do(Seek(0)), {PLAYS_ON}"#
    ));
    assert_messages(
        &ran,
        "project:error",
        &[&["scene.ron:3:", "rule `echo`", "64 deep"]],
    );
    assert_eq!(ran.events("custom:noticed").len(), 1);
}

#[test]
fn a_rule_loop_that_widens_stops_at_100000_firings() {
    let folder =
        project(r#"rules: [(id: "twice", on: "action:track", then: [Track("a"), Track("a")])]"#);
    folder.steps(r#"Do(Track("a")), Wait(0.2), Expect("player.frame > 4")"#);
    let mut ran = folder
        .kinomat("run scene.ron --input steps.ron --prefer do-not-track")
        .succeeded();
    ran.stdout = ran
        .stdout
        .split_inclusive('\n')
        .filter(|it| it.contains(":error"))
        .collect();
    assert_messages(&ran, "project:error", &[&["rule `twice`", "100000 times"]]);
}

#[test]
fn a_loop_through_what_is_shown_stops_too() {
    let overlays = layer(
        r#"(id: "a", when: "vars.on", rules: [(id: "flicker", on: "overlay:*", then: [Toggle("on")])])"#,
    );
    let ran = project(&format!(r#"variables: {{"on": true}}, {overlays}"#)).run(PLAYS_ON);
    assert_messages(&ran, "project:error", &[&["rule `flicker`", "64 deep"]]);
}

#[test]
fn a_variable_cannot_grow_past_the_limits_a_little_at_a_time() {
    let ran = project(
        r#"variables: {"deep": []}, rules: [(on: "playback:frame", then: [Set("deep", ["{{vars.deep}}"])])]"#,
    )
    .run(r#"Wait(3)"#);
    assert!(
        ran.events("project:error")[0]
            .to_string()
            .contains("64 deep")
    );
}

#[test]
fn files_that_are_too_large_or_too_deep_are_refused() {
    let folder = project(r#"tracks: [(file: "tracks.ron")]"#);
    let grow = |name, bytes| {
        File::create(folder.path(name))
            .unwrap()
            .set_len(bytes)
            .unwrap()
    };
    grow("tracks.ron", (1 << 30) + 1);
    folder
        .kinomat("run scene.ron")
        .failed_with(2, &["tracks.ron", "1024 MiB"]);
    grow("scene.ron", (64 << 20) + 1);
    folder
        .kinomat("run scene.ron")
        .failed_with(2, &["scene.ron", "64 MiB"]);

    folder.scene(&format!(r#"variables: {{"a": {}"#, "[".repeat(100_000)));
    folder
        .kinomat("run scene.ron")
        .failed_with(2, &["scene.ron:2:", "64 levels"]);
    folder.scene(&format!(r#"computed: {{"a": "{}"}}"#, "(".repeat(100_000)));
    folder
        .kinomat("run scene.ron")
        .failed_with(2, &["scene.ron:2:", "complexity"]);

    GrayImage::new(16_385, 1)
        .save(folder.path("wide.png"))
        .unwrap();
    folder.scene(&layer(r#"(id: "a", content: Image("wide.png"))"#));
    folder
        .kinomat("run scene.ron")
        .failed_with(2, &["wide.png", "16384"]);
}

#[test]
fn a_project_of_too_many_parts_is_refused() {
    let folder = Folder::new();
    folder.scene(&format!(
        "rules: [(at: 0, then: [{}])]",
        "Play,".repeat(1_000_000)
    ));
    (folder.kinomat("run scene.ron")).failed_with(2, &["scene.ron", "limit of 1000000 objects"]);
}

#[test]
fn absurd_numbers_are_drawn_or_refused_without_a_crash() {
    let overlays = r#"
        (id: "aN", place: Rect(N, N, 9, 9), offset: (N, N), opacity: N, enter: Pop(N), content: Text("x")),
        (id: "bN", place: Object("o", Left), exit: Slide(Left, N), during: (0, 0.08), content: Button("x")),
        (id: "cN", place: Pin("flat"), offset: (N, 0), content: Image("dot.png", (opacity: N))),
        (id: "dN", content: Panel((width: N, height: N, padding: N, gap: N, radius: N, border: N), [
            Text("x", (size: N, opacity: N)), Progress("1e300"), Input("s", (width: N)),
            Row([Image("dot.png", (height: N)), Video("clip.mp4", (width: N))]),
        ])),"#;
    let actions = r#"
        Do(ShowTracking("*", (mode: All, width: N, duration: N, label: true))), Do(SeekBy(N)),
        Do(MoveOverlay("aN", N, N)), Do(ResizeOverlay("aN", N, N)), Do(Delay(N, [])), Do(SetRate(N)),
        Do(SetVolume(N)), Do(ChangeVolume(N)), Do(SetAudioOffset(N)), Click(N, N), Do(Seek(0)),
        Do(ShowDisplay("o")),"#;
    let with_each = |text: &str| {
        let numbers = ["NaN", "inf", "-inf", "-1e30", "0", "1e30"];
        numbers.map(|number| text.replace('N', number)).concat()
    };
    let folder = project(&format!(
        r#"variables: {{"s": ""}}, display: (timeout: NaN), click: Text("x"), objects: [
            (id: "o", track: [(at: 0, rect: (-1e30, 3e38, 3e38, 3e38)), (at: 1, rect: (0, 0, 0, 0))]),
            (id: "flat", track: [(at: 0, quad: [(5, 5), (5, 5), (5, 5), (1e30, 5)])]),
            (id: "line", track: [(at: 0, mesh: [(0, 0, 0, 0), (1, 1, 0, 0), (2, 2, 0, 0)])]),
        ], {}"#,
        layer(&with_each(overlays))
    ));
    GrayImage::new(1, 1).save(folder.path("dot.png")).unwrap();
    folder.steps(&with_each(actions));
    folder.still("scene.ron --input steps.ron");
}
