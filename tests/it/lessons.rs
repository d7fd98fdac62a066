//! Results files, projects that outlast an export, and lessons in a real window.

use std::fs;

use image::RgbaImage;
use serde_json::{Value, json};

use crate::support::{Clip, Desktop, Folder, eventually};

const ACCENT: [u8; 3] = [0xff, 0xc2, 0x4b];

fn lesson(settings: &str) -> Folder {
    let folder = Folder::new();
    Clip::PLAIN.write(&folder, "clip.mp4");
    folder.scene(&format!(
        r#"results: (pass: 0.5), dialogs: [(id: "q", content: Plugin("quiz", {{"question": "Say \"é\"", {settings}}}))],
        rules: [(at: 0.2, then: [ShowDialog("q")])]"#
    ));
    folder
}

#[test]
fn results_are_written_as_json_or_csv_and_text_stays_text() {
    let folder = lesson(r#""answer": "é""#);
    folder.steps(r#"WaitFor("dialog:show"), Type("=1+1,\"x\""), Key("Enter"), Key("Enter"), WaitFor("lesson:complete")"#);
    let written = |name: &str| {
        folder
            .kinomat(&format!("run scene.ron --input steps.ron --results {name}"))
            .succeeded();
        fs::read_to_string(folder.path(name)).unwrap()
    };
    let results: Value = serde_json::from_str(&written("r.json")).unwrap();
    assert_eq!(results["questions"][0]["given"], json!(["=1+1,\"x\""]));
    assert_eq!([&results["passed"], &results["complete"]], [false, true]);
    assert_eq!(
        written("r.CSV").lines().nth(1),
        Some(r#""q","Say ""é""","'=1+1,""x""",false,0,1,1,false"#)
    );
    folder
        .kinomat("run scene.ron --results scene.ron")
        .failed_with(2, &["one of the inputs"]);
}

#[test]
fn a_playlist_resumes_in_the_item_that_was_left() {
    let folder = Folder::new();
    Clip::PLAIN.write(&folder, "a.mp4");
    Clip::PLAIN.write(&folder, "b.mp4");
    folder.write("list.m3u", "a.mp4\nb.mp4\n");
    folder.steps("Do(PlaylistNext), Wait(0.2), Do(Seek(2)), Wait(0.2)");
    folder
        .kinomat("run list.m3u --input steps.ron --resume=save.json")
        .succeeded();
    let frames = folder
        .kinomat("run list.m3u --resume=save.json")
        .succeeded()
        .frames();
    assert!(frames[0] >= 50 && frames.is_sorted(), "{frames:?}");
}

#[test]
fn what_the_tools_write_outlasts_an_export_at_another_size_and_rate() {
    let folder = Folder::new();
    Clip {
        frames: 50,
        ..Clip::PLAIN
    }
    .write(&folder, "first.mp4");
    folder.write("mot.txt", "26,7,100,80,40,40,1\n27,7,104,80,40,40,1\n");
    for command in [
        "new first.mp4",
        "track first.mp4 --at 0.4 --rect 34,74,52,52 --id box -o box.ron",
        "import mot.txt --video first.mp4 -o mot.ron",
    ] {
        folder.kinomat(command).succeeded();
    }
    folder.ffmpeg("-i first.mp4 -vf scale=640:360 -r 50 clip.mp4");
    folder.scene(r#"tracks: [(file: "box.ron"), (file: "mot.ron")]"#);
    folder.run(r#"Do(Pause), Do(Seek(1)), Expect("find_object(\"7\").rect == [200.0, 160.0, 80.0, 80.0]"),
        Expect("abs(find_object(\"box\").x - 188) < 8")"#).succeeded();

    fs::copy(folder.path("clip.mp4"), folder.path("first.mp4")).unwrap();
    folder.steps(r#"Expect("find_object(\"middle\").x * 8 == player.width * 3")"#);
    folder
        .kinomat("run first.ron --input steps.ron")
        .succeeded();
}

/// The middle of the lowest run of the accent colour in a column of the screen.
fn lowest_button(screen: &RgbaImage) -> Option<u32> {
    let is_accent =
        |&y: &u32| (0..3).all(|it| screen[(screen.width() / 4, y)][it].abs_diff(ACCENT[it]) < 12);
    let rows = Vec::from_iter(
        (0..screen.height())
            .rev()
            .skip_while(|y| !is_accent(y))
            .take_while(is_accent),
    );
    (rows.len() > 30).then(|| rows[rows.len() / 2])
}

#[test]
fn a_long_question_in_a_portrait_window_is_scrolled_answered_and_replayed() {
    let options = json!(Vec::from_iter((1..=16).map(|it| format!("Option {it}"))));
    let folder = lesson(&format!(r#""options": {options}, "answer": ["Option 1"]"#));
    let desktop = Desktop::sized(&folder, 360, 640);
    let mut window = desktop.open("scene.ron --size 360x640 --no-controls --record seen.ron");
    window.next("dialog:show");
    window.focus();
    desktop.xdotool("key 1 mousemove 180 100 click --repeat 12 5");
    let mut last = None;
    let y = eventually("the button to come to rest", || {
        let y = lowest_button(&desktop.screenshot(360, 640));
        y.filter(|_| std::mem::replace(&mut last, y) == y && y < Some(560))
    });
    assert!(y > 430, "it is on the bar below the picture");
    desktop.click(180, y);
    assert_eq!(window.next("question:answered")["data"]["correct"], true);
    window.close().succeeded();
    let replay = folder.kinomat("run scene.ron --input seen.ron").succeeded();
    assert_eq!(replay.events("question:answered").len(), 1);
}

#[test]
fn the_keyboard_reaches_the_controls_and_leaves_them() {
    let folder = Folder::new();
    Clip {
        frames: 1500,
        ..Clip::PLAIN
    }
    .write(&folder, "clip.mp4");
    let desktop = Desktop::new(&folder);
    let mut window = desktop.open("clip.mp4 --size 780x440 --paused --start 1");
    window.focus();
    let has_ring = || {
        let screen = desktop.screenshot(780, 440);
        (394..404).any(|y| (20..36).all(|x| screen[(x, y)].0[..3].iter().all(|&it| it > 220)))
    };
    desktop.xdotool("key F6");
    eventually("the focus on the play button", || has_ring().then_some(()));
    desktop.xdotool("key Tab");
    eventually("the focus to move on", || (!has_ring()).then_some(()));
    // Shift is held, since egui misses one that comes and goes within an update.
    desktop.xdotool("keydown shift key Tab");
    eventually("the focus to come back", || has_ring().then_some(()));
    desktop.xdotool("keyup shift key Return");
    window.next("playback:play");
    desktop.xdotool("key Escape");
    eventually("the focus to leave", || (!has_ring()).then_some(()));
    desktop.xdotool("key k");
    window.next("playback:pause");
}
