//! The inspector, in a real window.

use std::fs;

use serde_json::{Value, json};

use crate::support::{Clip, Desktop, Folder, Window, eventually};

const PANEL: [u8; 3] = [24, 22, 35];
const ACCENT: [u8; 3] = [255, 194, 75];
const GREEN: [u8; 3] = [110, 220, 160];
const RED: [u8; 3] = [255, 120, 120];

/// In a window of 800x600, the picture is enlarged 2.5 times and begins at a height of 75.
const FLAGS: &str = "scene.ron --size 800x600 --paused --debug";
const EVENTS_TAB: (u32, u32) = (538, 53);
const CONSOLE_TAB: (u32, u32) = (598, 53);

fn project(fields: &str) -> Folder {
    let folder = Folder::new();
    Clip::PLAIN.write(&folder, "clip.mp4");
    folder.scene(fields);
    folder
}

/// How many points of a colour the screen has within `[left, top, right, bottom]`.
fn count(desktop: &Desktop, [left, top, right, bottom]: [u32; 4], color: [u8; 3]) -> usize {
    let screen = desktop.screenshot(right, bottom);
    let points = (left..right).flat_map(|x| (top..bottom).map(move |y| (x, y)));
    points
        .filter(|&at| (0..3).all(|it| screen[at][it].abs_diff(color[it]) < 24))
        .count()
}

#[track_caller]
fn wait_for(desktop: &Desktop, what: &str, within: [u32; 4], color: [u8; 3]) {
    eventually(what, || (count(desktop, within, color) > 4).then_some(()));
}

fn open<'a>(desktop: &'a Desktop) -> Window<'a> {
    let window = desktop.open(FLAGS);
    window.focus();
    wait_for(desktop, "the panel", [460, 330, 780, 350], PANEL);
    wait_for(desktop, "its first tab", [460, 44, 510, 62], ACCENT);
    window
}

/// Types into the field at a point, once its frame shows that it has the focus.
fn type_at(desktop: &Desktop, (x, y): (u32, u32), text: &str) {
    desktop.click(x, y);
    wait_for(desktop, "the focus", [x, y - 16, x + 20, y + 16], ACCENT);
    desktop.xdotool("key End BackSpace BackSpace");
    desktop.xdotool(&format!("type {text}"));
    desktop.xdotool("key Return");
}

fn change(window: &mut Window) -> Value {
    let data = &window.next("variable:changed")["data"];
    json!([data["id"], data["new"]])
}

#[test]
fn variables_layers_and_time_are_changed_without_reaching_the_picture() {
    let folder = project(
        r#"variables: {"lit": false, "name": "", "score": 1}, limits: {"score": (max: 50)},
        objects: [(id: "all", track: [(at: 0, rect: (0, 0, 320, 180))]),
            (id: "late", track: [(at: 2.5, rect: (0, 0, 9, 9))])],
        layers: [(id: "hud")]"#,
    );
    let desktop = Desktop::new(&folder);
    let mut window = open(&desktop);
    desktop.click(609, 107);
    assert_eq!(change(&mut window), json!(["lit", true]));
    type_at(&desktop, (700, 133), "km{{1}}");
    assert_eq!(change(&mut window), json!(["name", "km{{1}}"]));
    type_at(&desktop, (700, 159), "99");
    assert_eq!(change(&mut window), json!(["score", 50]));
    desktop.click(609, 211);
    assert_eq!(window.next("layer:deactivate")["data"]["id"], "hud");
    type_at(&desktop, (700, 159), "many");
    wait_for(&desktop, "the refusal", [460, 68, 780, 100], RED);

    // A quarter of the way along the ruler, and then the name of the second lane.
    desktop.click(322, 384);
    assert_eq!(window.next("playback:seeked")["frame"], 25);
    desktop.click(44, 427);
    assert_eq!(window.next("playback:seeked")["frame"], 63);

    desktop.xdotool("mousemove 200 200");
    window.next("object:hover");
    desktop.click(200, 200);
    window.next("object:click");
    let ran = window.close().succeeded();
    assert_eq!(ran.events("object:click").len(), 1);
    assert_eq!(ran.story("key:press"), [""; 0]);
}

#[test]
fn the_console_runs_rhai_and_the_log_tells_what_rules_did() {
    let folder = project(
        r#"variables: {"n": 0},
        rules: [(on: "custom:try", when: "vars.n > 1", then: [Emit("done")])]"#,
    );
    let desktop = Desktop::new(&folder);
    let mut window = open(&desktop);
    let (input, page) = ((700, 341), [460, 96, 780, 352]);
    let run = |line: &str| {
        desktop.click(CONSOLE_TAB.0, CONSOLE_TAB.1);
        wait_for(&desktop, "the console", [570, 44, 630, 62], ACCENT);
        type_at(&desktop, input, line);
    };
    let read_log = || {
        desktop.click(EVENTS_TAB.0, EVENTS_TAB.1);
        wait_for(&desktop, "the log", [515, 44, 565, 62], ACCENT);
    };
    run("emit(`try`)");
    window.next("custom:try");
    read_log();
    wait_for(&desktop, "the unmet condition", page, ACCENT);
    assert_eq!(count(&desktop, page, GREEN), 0);

    run("let/**/k=7;");
    run("nonsense(");
    wait_for(&desktop, "the error", [460, 66, 780, 320], RED);
    run("vars.n=k*6;emit(`try`)");
    assert_eq!(change(&mut window), json!(["n", 42]));
    window.next("custom:done");
    read_log();
    wait_for(&desktop, "the rule that fired", page, GREEN);
}

#[test]
fn tracing_changes_no_event_however_many_objects_there_are() {
    let object = |it: u32| {
        let (x, y) = (it % 100 * 3, it / 100);
        format!("(id: \"o{it}\", track: [(at: 0.04, rect: ({x}, {y}, 2, 2)), (at: 0.2)]),")
    };
    let folder = project(&format!(
        r#"variables: {{"n": 0}}, objects: [{}],
        rules: [(on: "object:enter", when: "event.id == `o7`", then: [Add("n", 1)])]"#,
        String::from_iter((0..10_000).map(object))
    ));
    folder.steps("Wait(0.4), Do(Seek(3.9))");
    let desktop = Desktop::new(&folder);
    let [plain, traced] = ["", "--debug"].map(|flag| {
        let flags =
            "--size 800x600 --no-controls --untimed --exit-at-end --input steps.ron --events log";
        desktop
            .run(&format!("scene.ron {flags} {flag}"))
            .succeeded();
        // That event is the controls', which `--debug` brings with it.
        let log = fs::read_to_string(folder.path("log")).unwrap();
        String::from_iter(
            log.split_inclusive('\n')
                .filter(|it| !it.contains("user_active")),
        )
    });
    assert!(plain.lines().count() > 30_000);
    for (plain, traced) in plain.lines().zip(traced.lines()) {
        assert_eq!(plain, traced);
    }
    assert_eq!(plain.len(), traced.len());
}

#[test]
fn a_box_that_is_dragged_is_followed_and_added_to_the_scene_file() {
    let folder = project("// Keep me.\ntitle:   \"Box\",\n");
    let before = fs::read_to_string(folder.path("scene.ron")).unwrap();
    let desktop = Desktop::new(&folder);
    let window = desktop.open(&format!("{FLAGS} --start 10f"));
    wait_for(&desktop, "the panel", [460, 44, 510, 62], ACCENT);
    desktop.xdotool("mousemove 100 275 mousedown 1 sleep 0.1 mousemove 200 375");
    wait_for(&desktop, "the box", [95, 290, 105, 340], ACCENT);
    desktop.xdotool("mouseup 1");
    let after = eventually("the scene file to change", || {
        Some(fs::read_to_string(folder.path("scene.ron")).unwrap()).filter(|it| *it != before)
    });
    window.close().succeeded();
    assert!(after.starts_with(before.trim_end_matches(')')), "{after}");
    assert!(
        after.contains("size: (320, 180)") && !after.contains("(at: \""),
        "{after}"
    );
    let is_on_box = |frame| {
        let x = Clip::box_x(frame);
        format!("Do(Seek(\"{frame}f\")), Expect(\"(find_object(`object-1`).x - {x}).abs() < 4\")")
    };
    folder.run(&format!(
        "Do(Pause), {}",
        [3, 10, 50].map(is_on_box).join(", ")
    ));
}
