//! Pointing at things in the picture.

use super::{desktop, project};
use crate::support::{Author, eventually};

#[test]
fn an_overlay_is_moved_resized_bound_and_copied_and_all_is_undone() {
    let folder = project(
        r##"objects: [(id: "thing", track: [(at: 0, rect: (240, 100, 60, 60))])],
        layers: [(id: "l", overlays: [
            (id: "tag", place: Rect(20, 30, 40, 20), content: Panel((fill: "#00ff00"))), // Mine.
        ])]"##,
    );
    let desktop = desktop(&folder);
    let mut author = Author::start(&desktop, &folder, "scene.ron");
    let before = author.text().to_owned();
    let sees_green_at = |[x, y]: [f64; 2]| {
        let pixel = || desktop.screenshot(1280, 720)[(x as u32, y as u32)].0;
        eventually("the overlay", || {
            (pixel()[1] > 240 && pixel()[0] < 20).then_some(())
        });
    };
    // Its middle snaps to the picture's.
    author.drag(author.at(40.0, 40.0), author.at(161.0, 60.0));
    author.assert_has("Rect(140, 50, 40, 20)");
    sees_green_at(author.at(160.0, 60.0));
    author.key("Left shift+Down");
    author.drag(author.at(180.0, 81.0), author.at(201.0, 111.0));
    author.assert_has("Rect(139, 60, 61, 50), content: Panel((fill: \"#00ff00\"))), // Mine.");

    author.key("ctrl+c");
    assert!(
        desktop
            .clipboard("UTF8_STRING")
            .starts_with(b"Overlay(id: \"tag\"")
    );
    author.key("ctrl+v");
    author.drag(author.at(160.0, 80.0), author.at(270.0, 104.0));
    author.assert_has(r#"(id: "tag-2", place: Object("thing", Above)"#);
    author.click_at(author.at(270.0, 140.0));
    author.key("Delete");
    assert!(!author.text().contains("thing") && !author.text().contains("tag-2"));

    for _ in 0..8 {
        author.key("ctrl+z");
    }
    assert_eq!(author.text(), before);
    sees_green_at(author.at(40.0, 40.0));
    author.key("ctrl+shift+z");
    author.assert_has("Rect(140, 50, 40, 20)");
}

#[test]
fn an_overlay_that_is_dropped_near_a_corner_is_anchored_there() {
    let folder = project("");
    let desktop = desktop(&folder);
    let mut author = Author::start(&desktop, &folder, "scene.ron");
    author.click("Add button");
    author.drag(author.at(160.0, 167.0), author.at(30.0, 14.0));
    author.assert_has("place: Anchor(TopLeft)");
    author.key("ctrl+s");
    folder.run(r#"Wait(0.1), Click(30, 14), WaitFor("overlay:click")"#);
}

#[test]
fn a_track_is_corrected_and_followed_on_and_its_corners_are_dragged() {
    let folder = project(
        r#"objects: [(id: "box", track: [(at: 0, rect: (0, 80, 40, 40)), (at: 2, rect: (0, 120, 40, 40))])]"#,
    );
    let desktop = desktop(&folder);
    let mut author = Author::start(&desktop, &folder, "scene.ron");
    author.go_to(25);
    author.drag(author.at(20.0, 120.0), author.at(120.0, 100.0));
    author.assert_has("(at: 1, rect: (");
    author.click("Track on");
    author.click("Corners");
    author.drag(author.at(100.0, 80.0), author.at(90.0, 50.0));
    author.key("ctrl+s");
    author.assert_has("(at: 0, quad: [(0");
    let is_near = |frame, x, y| {
        format!(
            r#"Do(Seek("{frame}f")), Expect("let it = find_object(`box`); (it.x - {x}).abs() + (it.y - {y}).abs() < 6")"#
        )
    };
    folder.run(&format!(
        "Do(Pause), {}, {}",
        is_near(25, 90, 50),
        is_near(69, 276, 80)
    ));
}

#[cfg(feature = "models")]
#[test]
fn a_click_gives_an_outline_that_is_accepted_as_an_object() {
    use crate::support::Clip;

    let folder = project("");
    let short = Clip {
        frames: 8,
        ..Clip::PLAIN
    };
    short.write(&folder, "clip.mp4");
    let desktop = desktop(&folder);
    let mut author = Author::start(&desktop, &folder, "scene.ron");
    author.click("Add outline");
    if author.shows("Download") {
        author.click("Download");
    }
    author.click_at(author.at(20.0, 100.0));
    author.click("Accept");
    author.assert_has("polygon: [");
    author.key("ctrl+s");
    folder.run(
        r#"Do(Pause), Do(Seek("6f")),
        Expect("let it = find_object(`object-1`); (it.x - 24).abs() + (it.y - 80).abs() + (it.width - 40).abs() < 9")"#,
    );
}
