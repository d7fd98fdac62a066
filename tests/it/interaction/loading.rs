//! Scene files as people save them, and the mistakes that they make.

use serde_json::json;

use super::{field, flawless, layer, project};

#[test]
fn every_file_reads_the_same_however_it_was_saved() {
    let files = [
        (
            "scene.ron",
            r#"Project(version: 1, video: "clip.mp4", // Café
            scripts: ["lib.rhai"], tracks: [(file: "t.ron")], services: [(id: "own")],
            rules: [(at: 0, then: [Emit("r", "Größe à côté"), Emit("r", "{{word()}}")])])"#,
        ),
        ("lib.rhai", "// Café\nfn word() { `Crème\nbrûlée` }"),
        (
            "t.ron",
            "[\n(id: \"a\", label: \"Théière dorée\", track: [(at: 0, rect: (0, 0, 9, 9))])]",
        ),
        (
            "plugins/own/plugin.ron",
            "Plugin(id: \"own\",\nconfig: {\"a\": (kind: Text, default: \"Déjà vu, fermé\")})",
        ),
        (
            "plugins/own/main.rhai",
            "fn init() {\nemit(`own`, config.a + ` été`); }",
        ),
    ];
    let encodings: [fn(&str) -> Vec<u8>; 6] = [
        |text| text.into(),
        |text| format!("\u{feff}{text}").into(),
        |text| text.replace('\n', "\r\n").into(),
        |text| {
            format!("\u{feff}{text}")
                .encode_utf16()
                .flat_map(u16::to_le_bytes)
                .collect()
        },
        |text| text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        // Windows-1252 has these letters where Unicode does.
        |text| text.chars().map(|letter| letter as u8).collect(),
    ];
    let folder = project("");
    let runs = encodings.map(|encode| {
        for (name, text) in files {
            folder.write(name, encode(text));
        }
        flawless(folder.run("Wait(0)"))
    });
    assert_eq!(
        field(&runs[0], "custom:r", "value"),
        json!(["Größe à côté", "Crème\nbrûlée"])
    );
    for ran in &runs {
        assert_eq!(ran.stdout, runs[0].stdout);
    }
}

#[test]
fn a_mistake_is_told_with_its_line_and_column() {
    let folder = project("");
    let overlay = |fields: &str| layer(&format!("(id: \"a\",\n{fields})"));
    for (fields, place, cause) in [
        ("titel: \"a\"", "2:1", "did you mean `title`?"),
        ("seed: one", "2:7", "integer"),
        ("title: \"a\" seed: 1", "2:", "comma"),
        (
            "rules: [(on: \"object:clik\")]",
            "2:15",
            "did you mean `object:click`?",
        ),
        ("rules: [(key: \"Spcae\")]", "2:16", "did you mean `Space`?"),
        (
            "rules: [(at: 1, then: [Puase])]",
            "2:24",
            "did you mean `Pause`?",
        ),
        (
            "rules: [(at: 1, then: [Add(\"n\", 1)])]",
            "2:29",
            "no variable `n`",
        ),
        (
            "rules: [(at: 1, then: [Load(\"a\")])]",
            "2:24",
            "only the host",
        ),
        ("rules: [(at: 1, key: \"A\")]", "2:23", "exactly one of"),
        ("rules: [(at: \"soon\")]", "2:", "soon"),
        ("rules: [(at: 1, when: \"1 +* 2\")]", "2:27", "'*'"),
        (
            "objects: [(id: \"a\"), (id: \"a\")]",
            "2:28",
            "already has the id",
        ),
        (
            "objects: [(id: \"a\", track: [(rect: (0, 0, NaN, 1))])]",
            "2:17",
            "not a number",
        ),
        ("timers: [(id: \"t\", from: -1)]", "2:16", "from 0 up"),
        ("scripts: [\"none.rhai\"]", "2:12", "no such file"),
        ("fonts: {\"a\": \"clip.mp4\"}", "2:15", "not a TrueType"),
        (
            &overlay("content: Text(\"a {{vars.n\")"),
            "3:18",
            "has no `}}`",
        ),
        (
            &overlay("content: Text(\"a\", (color: \"reddish\"))"),
            "3:",
            "not a colour",
        ),
        (
            &overlay("content: Image(\"none.png\")"),
            "3:17",
            "no such file",
        ),
        (&overlay("place: Object(\"b\")"), "3:16", "no object `b`"),
        (&overlay("during: (2, 1)"), "3:1", "must end after"),
        (
            &overlay("content: Plugin(\"quizz\")"),
            "3:18",
            "did you mean `quiz`?",
        ),
        (
            &overlay("content: Plugin(\"tooltip\")"),
            "3:18",
            "needs the setting `text`",
        ),
        (
            &overlay("content: Plugin(\"hotspot\", {\"size\": \"big\"})"),
            "3:30",
            "kind Number",
        ),
        (
            &overlay("content: Plugin(\"hotspot\", {\"colour\": \"#fff\"})"),
            "3:30",
            "did you mean `color`?",
        ),
    ] {
        folder.scene(fields);
        folder
            .kinomat("run scene.ron")
            .failed_with(2, &[&format!("scene.ron:{place}"), cause]);
    }
}

#[test]
fn a_first_value_must_be_within_its_limits() {
    let folder = project(
        r#"variables: {"n": 9, "size": "XL"}, limits: {"n": (max: 3), "size": (allowed: ["S"])}"#,
    );
    folder
        .kinomat("run scene.ron")
        .failed_with(2, &["`n` starts as 9", "`size` starts as \"XL\""]);
}

#[test]
fn all_mistakes_are_told_at_once_each_in_its_own_file() {
    let folder =
        project(r#"scripts: ["lib.rhai"], rules: [(on: "nothing")], services: [(id: "own")]"#);
    folder.write("lib.rhai", "fn a() {\n  let = 1;\n}");
    folder.write(
        "plugins/own/plugin.ron",
        "Plugin(\n  id: \"own\", emit: [])",
    );
    folder
        .kinomat("run scene.ron")
        .failed_with(2, &["scene.ron:2:", "lib.rhai:2:7", "plugin.ron:2:14"]);
}

#[test]
fn a_path_from_a_system_that_ignores_case_finds_its_file() {
    let folder = project(r#"scripts: ["Code\\LIB.Rhai"]"#);
    folder.write("code/lib.rhai", "fn answer() { 42 }");
    folder.run(r#"Expect("answer() == 42")"#);

    folder.write("code/Lib.rhai", "");
    if folder.path("code").read_dir().unwrap().count() == 2 {
        folder
            .kinomat("run scene.ron")
            .failed_with(2, &["Code/LIB.Rhai", "no such file"]);
    }
}
