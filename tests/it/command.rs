//! `kinomat run`, steps files and exit statuses.

use crate::support::{Clip, Folder};

fn project(fields: &str) -> Folder {
    let folder = Folder::new();
    Clip {
        frames: 20,
        ..Clip::PLAIN
    }
    .write(&folder, "clip.mp4");
    folder.scene(fields);
    folder
}

#[test]
fn an_event_is_one_line_in_a_fixed_order_of_fields() {
    let ran = project(r#"rules: [(at: "5f", then: [Emit("half", {"id": "x"})])]"#)
        .run(r#"WaitFor("custom:*")"#);
    let line = r#"{"event":"custom:half","frame":5,"time":0.2,"clock":0.2,"data":{"id":"x"}}"#;
    assert!(ran.stdout.lines().any(|it| it == line), "{}", ran.stdout);
    assert_eq!((ran.frames().pop(), &*ran.stderr), (Some(5), ""));
}

#[test]
fn without_steps_it_stops_where_playback_would_wait_or_loop_for_ever() {
    let folder = project("");
    for (fields, most_frames) in [
        (r#"rules: [(at: "3f", then: [Pause])]"#, 4),
        (r#"rules: [(at: "3f", then: [Alert("Hello")])]"#, 4),
        (r#"rules: [(at: "3f", then: [Seek(0)])]"#, 9),
        (r#"rules: [(at: 0, then: [SetLoop(true)])]"#, 41),
        (r#"scenes: [(id: "a", end: "4f", then: Hold)]"#, 4),
        (r#"scenes: [(id: "a", end: "4f", then: Loop())]"#, 9),
        (
            r#"scenes: [(id: "a", end: "4f", choice: (waiting: Loop, options: [(id: "x")]))]"#,
            9,
        ),
        (
            r#"variables: {"n": 0}, rules: [(at: "1f", then: [Add("n", 1), Seek(0)])]"#,
            203,
        ),
        (
            r#"rules: [(on: "playback:seeked", then: [Seek(0)]), (at: 0, once: true, then: [Pause, Seek(0)])]"#,
            203,
        ),
        (r#"rules: [(on: "playback:ended", then: [Play])]"#, 41),
    ] {
        folder.scene(fields);
        let ran = folder.kinomat("run scene.ron").succeeded();
        assert!(
            (2..=most_frames).contains(&ran.frames().len()),
            "{fields}: {} frames",
            ran.frames().len()
        );
    }
}

#[test]
fn it_waits_for_what_will_still_happen() {
    let folder = project("");
    for fields in [
        r#"rules: [(at: "3f", then: [Pause, Delay(2, [Play])])]"#,
        r#"timers: [(id: "t", from: 2, clock: Real)],
        rules: [(at: "3f", then: [Pause, StartTimer("t")]), (on: "timer:complete", then: [Play])]"#,
        r#"scenes: [(id: "a", end: "1f", then: Loop(times: 150))]"#,
        r#"scenes: [(id: "a", end: "1f", then: Loop(until: "player.clock > 1"))]"#,
    ] {
        folder.scene(fields);
        assert_eq!(
            folder
                .kinomat("run scene.ron")
                .succeeded()
                .story("playback:ended"),
            ["playback:ended @19"],
            "{fields}"
        );
    }
}

#[test]
fn a_step_that_is_not_met_exits_with_1_and_points_at_itself() {
    let folder = project(r#"variables: {"n": 2}"#);
    for (steps, words) in [
        (
            "\n  Expect(\"vars.n == 3\")",
            ["steps.ron:2:11", r#"{"n":2}"#],
        ),
        (
            r#"WaitFor("object:click")"#,
            ["steps.ron:1:", "the video has ended"],
        ),
        (
            r#"Do(Pause), WaitFor("playback:ended")"#,
            ["steps.ron:1:", "waits for the viewer"],
        ),
        (
            r#"ClickOn("lamp")"#,
            ["steps.ron:1:", "`lamp` is not on screen"],
        ),
        (r#"Type("hello")"#, ["steps.ron", "no text field"]),
    ] {
        folder.steps(steps);
        folder
            .kinomat("run scene.ron --input steps.ron")
            .failed_with(1, &words);
    }
}

#[test]
fn a_mistake_in_a_steps_file_exits_with_2() {
    let folder = project("");
    for (steps, cause) in [
        ("Wiat(1)", "did you mean `Wait`?"),
        ("Wait(-1)", "must wait from 0"),
        (
            r#"WaitFor("playback:end")"#,
            "did you mean `playback:ended`?",
        ),
        (r#"Key("Spcae")"#, "did you mean `Space`?"),
        (r#"Do(Seek("soon"))"#, "`soon` is not a time"),
        (r#"Expect("1 +")"#, "steps.ron:1:"),
    ] {
        folder.steps(steps);
        folder
            .kinomat("run scene.ron --input steps.ron")
            .failed_with(2, &["steps.ron", cause]);
    }
    folder
        .kinomat("run scene.ron --input none.ron")
        .failed_with(2, &["none.ron: there is no such file"]);
}

#[test]
fn steps_hear_what_happened_while_loading_and_use_the_players_keys() {
    project("").run(
        r#"WaitFor("project:load"), WaitFor("player:ready"), Key("Space"), Expect("player.paused && player.frame == 0"),
        Key("."), Expect("player.frame == 1"), Key("m"), Expect("player.muted")"#,
    );
}

#[test]
fn bad_input_gets_one_message_that_names_the_file() {
    let folder = project("");
    folder.write("notes.mp4", "These are notes, not a film.\n");
    folder.write(
        "broken.ron",
        "Project(\n  version: 1\n  video: \"clip.mp4\")",
    );
    for command in ["run", "play", "probe", "render -o out.wav"] {
        for (source, message) in [
            ("gone.mp4", "gone.mp4: there is no such file"),
            ("gone.ron", "gone.ron: there is no such file"),
            ("notes.mp4", "notes.mp4: "),
            ("broken.ron", "broken.ron:2:13: "),
        ] {
            let ran = folder.kinomat(&format!("{command} {source}"));
            ran.failed_with(2, &[message]);
            assert_eq!(ran.stderr.lines().count(), 1, "{}", ran.stderr);
        }
    }
    folder
        .kinomat("clip.mp4")
        .failed_with(2, &["there is no display"]);
    folder
        .kinomat("play clip.mp4 --rate 9")
        .failed_with(2, &["from 0.25 to 4"]);
}

#[test]
fn a_misspelt_command_is_not_taken_for_a_file() {
    let folder = Folder::new();
    (folder.kinomat("rnder clip.mp4")).failed_with(2, &["similar subcommand", "'render'"]);
    folder.write("rnder", "");
    assert!(!folder.kinomat("rnder").stderr.contains("subcommand"));
}

#[test]
fn a_long_file_reports_the_same_duration_however_fast_it_is_scanned() {
    let folder = Folder::new();
    Clip {
        frames: 700,
        rate: "1",
        ..Clip::PLAIN
    }
    .write(&folder, "long.mkv");
    // Cut short, so that its header and its frames disagree.
    let bytes = std::fs::read(folder.path("long.mkv")).unwrap();
    folder.write("long.mkv", &bytes[..bytes.len() / 2]);

    let ran = folder.kinomat("run long.mkv").succeeded();
    let changes = ran.events("source:duration");
    let frames: Vec<_> = changes.iter().map(|it| it["frame"].as_u64()).collect();
    assert_eq!(frames, [Some(0), ran.frames().pop()]);
    assert_eq!(changes[0]["data"]["duration"], 700.0);
    assert_eq!(ran.stdout, folder.kinomat("run long.mkv").stdout);
}

#[test]
fn timers_delays_and_waits_keep_their_time_during_a_long_still() {
    let folder = Folder::new();
    Clip {
        frames: 2,
        rate: "1/5",
        ..Clip::PLAIN
    }
    .write(&folder, "clip.mp4");
    folder.scene(
        r#"timers: [(id: "media", from: 3, running: true), (id: "beat", to: 1, repeat: true, clock: Real, running: true)],
        rules: [(at: 0, then: [Delay(1.5, [Emit("late")])])]"#,
    );
    let ran = folder.run(r#"Wait(2.5), Do(Emit("waited")), WaitFor("playback:ended")"#);
    let clocks = |prefix, id: Option<&str>| -> Vec<_> {
        let events = ran
            .events(prefix)
            .into_iter()
            .filter(|it| it["data"]["id"].as_str() == id);
        events
            .map(|event| event["clock"].as_f64().unwrap())
            .collect()
    };
    assert_eq!(clocks("custom:", None), [1.5, 2.5]);
    assert_eq!(clocks("timer:complete", Some("media")), [3.0]);
    assert_eq!(
        clocks("timer:complete", Some("beat")),
        Vec::from_iter((1..=10).map(f64::from))
    );
    assert_eq!(ran.frames(), [0, 1]);
}
