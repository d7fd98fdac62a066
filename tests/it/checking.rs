//! `kinomat check`, and `--record`.

mod graph;
mod recording;
mod warnings;

use serde_json::{Value, json};

use crate::support::{Clip, Folder};

fn project(fields: &str) -> Folder {
    let folder = Folder::new();
    Clip::PLAIN.write(&folder, "clip.mp4");
    folder.scene(fields);
    folder
}

/// The exit status, and each finding as `severity, the text that it points at, message`.
fn findings(folder: &Folder) -> (Option<i32>, Vec<[String; 3]>) {
    let ran = folder.kinomat("check scene.ron --json");
    let report: Value = serde_json::from_str(&ran.stdout).unwrap();
    let finding = |it: &Value| {
        let [severity, file, message] =
            ["severity", "file", "message"].map(|name| it[name].as_str().unwrap());
        let [line, from, to] =
            ["line", "column", "end_column"].map(|name| it[name].as_u64().unwrap() as usize - 1);
        let text = std::fs::read_to_string(folder.path(file)).unwrap();
        let marked = text.lines().nth(line).unwrap().chars().take(to).skip(from);
        [severity.into(), marked.collect(), message.into()]
    };
    let all = report["diagnostics"].as_array().unwrap();
    (ran.status, all.iter().map(finding).collect())
}

/// Asserts that the findings are exactly these: what each points at, and words of its message.
#[track_caller]
fn assert_findings(folder: &Folder, severity: &str, expected: &[(&str, &str)]) {
    let (status, found) = findings(folder);
    assert_eq!(found.len(), expected.len(), "{found:#?}");
    for (found, (marked, words)) in found.iter().zip(expected) {
        assert_eq!(found[..2], [severity, marked], "{found:?}");
        assert!(found[2].contains(words), "`{words}` is not in {found:?}");
    }
    assert_eq!(status, Some(i32::from(severity == "error")));
}

const FAULTY: &str = r#"titel: "Café", variabels: {"score": 0},
    scripts: ["z.rhai"], limits: {"lives": (min: 0)},
    objects: [(id: "lamp", lable: "é", wholly_unknown: [1, (2)]), (id: "lamp")],
    layers: [(id: "hud", overlays: [
        (id: "a", content: Text("\"é\"\n{{vars.scroe}}", (color: "reddish"))),
        (id: "b", place: Object("lamb"), content: Image("none.png"), during: (60, 70)),
        (id: "c", content: Plugin("hotspot", {"size": "big"})),
        (id: "d", content: Plugin("quizz")),
    ])],
    scenes: [(id: "one", end: 99, then: GoTo("tow")), (id: "two", video: "none.mp4")],
    rules: [
        (on: "object:clik", when: "\"a\" +* 2", then: [Puase, ActivateLayer("hub")]),
        (at: "900f" then: [Add("score", 1), Add("scor", 1), Emit("e", "{{player.tiem}}")]),
        (key: "A", then: [Script("go_to(\"on\"); score += 1"), PlaySound("none.wav")]),
    ]"#;

#[test]
fn every_kind_of_mistake_is_told_at_once_at_its_own_word() {
    let folder = project(FAULTY);
    folder.write(
        "z.rhai",
        "fn f() {\n  timers.round > 1 && vars[\"best\"]\n}",
    );
    assert_findings(
        &folder,
        "error",
        &[
            ("titel", "did you mean `title`?"),
            ("variabels", "did you mean `variables`?"),
            ("lives", "no variable `lives`"),
            ("lable", "did you mean `label`?"),
            ("wholly_unknown", "unknown field"),
            ("lamp", "already has the id"),
            ("scroe", "did you mean `score`?"),
            ("reddish", "not a colour"),
            ("lamb", "did you mean `lamp`?"),
            ("none.png", "no such file"),
            ("during", "60 is past the end of clip.mp4"),
            ("size", "kind Number"),
            ("quizz", "did you mean `quiz`?"),
            ("end", "99 is past the end"),
            ("tow", "did you mean `two`?"),
            ("none.mp4", "no such file"),
            ("object:clik", "did you mean `object:click`?"),
            ("*", "'*'"),
            ("Puase", "did you mean `Pause`?"),
            ("hub", "did you mean `hud`?"),
            ("at", "900f is past the end"),
            (" ", "comma"),
            ("scor", "did you mean `score`?"),
            ("tiem", "did you mean `time`?"),
            ("\\", "did you mean `one`?"),
            ("score", "did you mean `vars.score`?"),
            ("none.wav", "no such file"),
            ("round", "no timer"),
            ("\"best\"", "no variable"),
        ],
    );
}

#[test]
fn loading_gives_the_same_messages() {
    let folder = project(FAULTY);
    let checked = folder.kinomat("check scene.ron --json").stdout;
    let checked: Value = serde_json::from_str(&checked).unwrap();
    let line = |it: &Value| {
        let message = it["message"].as_str().unwrap();
        format!(
            "error: scene.ron:{}:{}: {message}\n",
            it["line"], it["column"]
        )
    };
    let lines: String = (checked["diagnostics"].as_array().unwrap().iter().map(line)).collect();
    let ran = folder.kinomat("run scene.ron");
    assert_eq!((ran.status, ran.stderr), (Some(2), lines));
}

#[test]
fn a_mistake_shows_its_line_with_a_caret_and_a_suggestion() {
    let folder = project("title: \"夜\", sead: 1");
    let ran = folder.kinomat("check scene.ron");
    ran.failed_with(1, &["scene.ron: 1 mistake"]);
    for part in [
        "error: unknown field `sead`; did you mean `seed`?\n",
        "--> scene.ron:2:13\n",
        "2 | title: \"夜\", sead: 1)\n  |              ^^^^ try `seed`\n",
    ] {
        assert!(ran.stdout.contains(part), "{}", ran.stdout);
    }
    let report: Value =
        serde_json::from_str(&folder.kinomat("check scene.ron --json").stdout).unwrap();
    assert_eq!(
        [&report["errors"], &report["warnings"]],
        [&json!(1), &json!(0)]
    );
    assert_eq!(report["diagnostics"][0]["suggestion"], "seed");
    (folder.kinomat("check none.ron")).failed_with(2, &["none.ron", "no such file"]);
}

#[test]
fn a_bracket_or_quote_that_is_amiss_is_one_mistake() {
    let folder = project("");
    for (fields, marked, words) in [
        (
            "rules: [(at: 1,\nthen: [Pause)]",
            ")",
            "does not close the `[` of line 3",
        ),
        ("rules: [(at: 1)], size: (1, 2", "(", "is not closed"),
        (
            "title: \"a,\nscripts: [\"b\"]",
            "\"a,",
            "quote is not closed",
        ),
    ] {
        folder.scene(fields);
        let (status, found) = findings(&folder);
        assert_eq!((status, found.len()), (Some(1), 1), "{found:?}");
        assert!(marked.starts_with(&found[0][1]), "{found:?}");
        assert!(found[0][2].contains(words), "{found:?}");
    }
}

#[test]
fn what_had_to_be_left_out_makes_no_further_mistakes() {
    let folder = project(
        r#"tracks: [(file: "none.txt")], timers: [(id: 5)], variables: {"n": oops("m")},
        rules: [(at: "soon", then: [Add("n", 1), ShowObject("car")])]"#,
    );
    assert_findings(
        &folder,
        "error",
        &[
            ("none.txt", "no such file"),
            ("5", "quotes"),
            ("soon", "not a time"),
        ],
    );
}

#[test]
fn doubts_are_warnings_and_guarded_names_are_none() {
    let folder = project(
        r#"layers: [(id: "l", overlays: [(id: "o", during: (1, 99))])],
        scenes: [
            (id: "start", end: 1, then: GoTo("trap")),
            (id: "lost", start: 1, end: 2),
            (id: "trap", start: 2, then: Hold),
        ],
        rules: [(key: "A", when: "\"n\" in vars && vars.n > 0", then: [Script("
            try { vars.m } catch {}
            let player = #{ score: 1 };
            for step in 0..player.score { delay(1, || unlock_door(step)); }
        ")])]"#,
    );
    assert_findings(
        &folder,
        "warning",
        &[
            ("during", "99 is past the end"),
            ("lost", "unreachable"),
            ("trap", "dead end"),
            ("unlock_door", "no function"),
        ],
    );
    folder.run("Wait(0.1)");
}

#[test]
fn the_bundled_projects_are_flawless() {
    let (folder, root) = (Folder::new(), env!("CARGO_MANIFEST_DIR"));
    for name in [
        "assets/demo/demo",
        "scenes/game",
        "scenes/lesson",
        "scenes/shop",
    ] {
        let mut command = folder.kinomat_command("check");
        let output = command.arg(format!("{root}/{name}.ron")).output().unwrap();
        assert_eq!(crate::support::Ran::from(output).succeeded().stdout, "");
    }
}

#[test]
fn a_name_in_the_wrong_letter_case_is_a_warning() {
    let folder = project(r#"scripts: ["Lib/a.rhai", "lib/b.rhai"]"#);
    folder.write("lib/A.rhai", "");
    folder.write("lib/b.rhai", "");
    assert_findings(
        &folder,
        "warning",
        &[("Lib/a.rhai", "the file is called \"lib/A.rhai\"")],
    );
}
