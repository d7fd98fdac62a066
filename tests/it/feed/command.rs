//! `kinomat play --feed`, in a real window.

use super::clips;
use crate::ads::{Studio, WHOLE, calls};
use crate::support::{Desktop, eventually, frame_number};

#[test]
fn keys_the_wheel_and_the_mouse_move_the_feed() {
    let folder = clips();
    folder.write("more.m3u", "1.mp4\r\n2.mp4\r\n");
    let desktop = Desktop::new(&folder);
    let mut window = desktop.open("play --feed 0.mp4 more.m3u --size 320x180");
    window.focus();
    for (deed, index) in [
        ("key Down", 1),
        // winit takes the release of such a button for a second notch of the wheel.
        ("mousemove 160 50 mousedown 5", 2),
        ("mousedown 4", 1),
        ("mousedown 1 mousemove 160 120 mouseup 1", 0),
        // The item that was clicked last is no longer the one for the keys.
        ("key Next", 1),
    ] {
        desktop.xdotool(deed);
        assert_eq!(
            window.next("playlist:item")["data"]["index"],
            index,
            "{deed}"
        );
        window.next("playback:frame");
        eventually("the clip to be in place", || {
            let number = frame_number(&desktop.screenshot(320, 180));
            (index * 100 + 1..index * 100 + 10)
                .contains(&number)
                .then_some(())
        });
    }
    let ran = window.close().succeeded();
    assert_eq!(
        ran.story("action:toggle_play"),
        [""; 0],
        "a swipe was a click"
    );
    assert!(!ran.stderr.contains("warning"), "{}", ran.stderr);
}

#[test]
fn steps_act_on_the_current_item_and_the_end_closes_the_window() {
    let folder = clips();
    folder.scene(
        r#"layers: [(id: "ui", overlays: [(id: "on", content: Button("On"))])],
        rules: [(on: "player:ready", then: [Pause]), (on: "overlay:click", then: [PlaylistNext])]"#,
    );
    folder.steps(r#"Key("Down"), Expect("player.paused"), ClickOn("on"), WaitFor("playlist:end")"#);
    let desktop = Desktop::new(&folder);
    let play = "play --feed --size 320x180 --no-controls --exit-at-end --events events.jsonl";
    let ran = desktop.run(&format!(
        "{play} 1.mp4 scene.ron gone.mp4 2.mp4 --paused --input steps.ron"
    ));
    assert!(ran.succeeded().stderr.contains("warning: gone.mp4"));
    let events = std::fs::read_to_string(folder.path("events.jsonl")).unwrap();
    assert_eq!(events.matches("\"playlist:item\"").count(), 4);

    (desktop.run(&format!("{play} gone.mp4 lost.mp4"))).failed_with(2, &["gone.mp4", "lost.mp4"]);
}

#[test]
fn an_ad_comes_between_the_items_and_is_reported_before_the_window_closes() {
    let studio = Studio::new();
    studio.folder.steps(
        r#"Wait(0.5), Key("Down"), WaitFor("ad:break_end"), Expect("player.duration == 2")"#,
    );
    // On the stepped clock, the ad has been fetched by the time of the key.
    let ads = format!(
        "--untimed --feed-ad {} --feed-ad-every 1",
        studio.short("a")
    );
    let play =
        format!("play --feed clip.mp4 ad.mp4 --size 320x180 --exit-at-end --input steps.ron {ads}");
    let ran = Desktop::new(&studio.folder).run(&play).succeeded();
    assert_eq!(studio.beacons(), calls(&["a"], WHOLE));
    assert!(!ran.stderr.contains("ERROR"), "{}", ran.stderr);
}
