//! Several files of one item.

use std::fs;

use serde_json::json;

use crate::support::{Clip, Folder, frame_number};

/// The second is half as large, and shows its frames' numbers plus 1000.
fn two_sources() -> Folder {
    let folder = Folder::new();
    let encoding =
        "-c:v libx264 -preset veryfast -crf 12 -g 10 -pix_fmt yuv420p -movflags +faststart";
    Clip {
        encoding,
        ..Clip::PLAIN
    }
    .write(&folder, "big.mp4");
    let encoding = &format!("{encoding} -s 160x90");
    Clip {
        first: 1000,
        encoding,
        ..Clip::PLAIN
    }
    .write(&folder, "small.mp4");
    folder.write(
        "scene.ron",
        r#"Project(version: 1, sources: [(label: "Big", file: "big.mp4"), (label: "Small", file: "small.mp4")],
        variables: {"n": 0}, objects: [(id: "corner", track: [(at: 0, rect: (300, 160, 20, 20))])],
        rules: [(on: "object:click", then: [Add("n", 1)]), (on: "project:load", then: [Add("n", 10)])])"#,
    );
    folder
}

#[test]
fn another_source_takes_over_at_the_same_frame_with_all_progress() {
    let folder = two_sources();
    folder.run(
        r#"Click(310, 170), Do(Seek("37f")), Do(Pause), Do(SelectSource(1)),
        Expect("player.frame == 37 && player.paused && vars.n == 11"), Click(310, 170), Expect("vars.n == 12")"#,
    );
    assert_eq!(
        frame_number(&folder.still("scene.ron --input steps.ron")),
        1037
    );
}

#[test]
fn a_source_that_cannot_be_opened_gives_way_to_the_next() {
    let folder = two_sources();
    folder.write("big.mp4", "junk");
    let ran = folder.kinomat("run scene.ron").succeeded();
    let fallback = &ran.events("source:fallback")[0]["data"];
    assert_eq!((&fallback["from"], &fallback["to"]), (&json!(0), &json!(1)));
    assert!(ran.stderr.contains("big.mp4"));
    assert_eq!(ran.frames().len(), 100);

    // One that the viewer asks for leaves the one that works playing.
    let ran = folder.run(r#"Wait(1), Do(SelectSource(0)), WaitFor("playback:ended")"#);
    assert_eq!(ran.frames(), Vec::from_iter(0..100));
    assert_eq!(ran.events("player:error")[0]["data"]["fatal"], false);

    fs::remove_file(folder.path("small.mp4")).unwrap();
    folder
        .kinomat("run scene.ron")
        .failed_with(2, &["big.mp4", "small.mp4"]);
}

#[test]
fn a_source_that_breaks_off_is_taken_up_where_it_broke() {
    let folder = two_sources();
    let whole = fs::read(folder.path("big.mp4")).unwrap();
    folder.write("big.mp4", &whole[..whole.len() * 6 / 10]);
    let ran = folder.kinomat("run scene.ron").succeeded();
    let broke_at = ran.events("source:fallback")[0]["frame"].as_u64().unwrap();
    assert!((20..80).contains(&broke_at));
    assert!(ran.frames().is_sorted() && ran.frames().ends_with(&Vec::from_iter(broke_at + 4..100)));
    assert_eq!(ran.events("playback:ended").len(), 1);
}
