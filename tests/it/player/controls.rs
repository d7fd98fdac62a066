//! The bar, its menus and the panels, under a real pointer.

use std::fs;

use serde_json::{Value, json};

use super::{
    ACCENT, BUTTONS, PANEL, SEEK_BAR, WIDE, along, clips, count, is_near, minute, open_paused, see,
    see_color,
};
use crate::support::{Clip, Desktop, Folder, eventually, frame_number};

/// The middles of the buttons.
const PLAY: u32 = 28;
const SKIP_BACK: u32 = 68;
const SKIP_FORWARD: u32 = 108;
const MUTE: u32 = 148;
const TIME: u32 = 280;
const SPEED: u32 = 508;
const LOOP: u32 = 552;
const CAPTURE: u32 = 592;
const PIP: u32 = 632;
const THEATER: u32 = 672;
const FULLSCREEN: u32 = 712;
const MORE: u32 = 752;

/// Clicks a row, counted from the bottom, of the menu that is open over a bar whose top is at `bar`.
fn choose(desktop: &Desktop, x: u32, bar: u32, row_height: f32, row: u8) {
    let y = bar - (6.0 + row_height * (f32::from(row) + 0.5)) as u32;
    see_color(desktop, x, bar - 3, PANEL);
    desktop.click(x, y);
}

fn choose_from(desktop: &Desktop, button: u32, row: u8) {
    desktop.click(button, BUTTONS);
    let is_open = |screen: &_| {
        (2..60)
            .step_by(4)
            .all(|up| is_near(screen, button - 66, 372 - up, PANEL) || up > 6)
    };
    see(desktop, "the menu", is_open);
    choose(desktop, button - 50, 376, 34.0, row);
}

#[test]
fn each_button_of_the_bar_does_its_job() {
    let folder = minute();
    let desktop = Desktop::new(&folder);
    let mut window = open_paused(&desktop, "clip.mp4");
    let mut press = |x, event| {
        desktop.click(x, BUTTONS);
        window.next(event)["data"].clone()
    };
    assert_eq!(press(SKIP_FORWARD, "playback:seeked")["to"], 10.0);
    assert_eq!(press(SKIP_BACK, "playback:seeked")["to"], 0.0);
    assert_eq!(
        press(MUTE, "playback:volume"),
        json!({"volume": 1.0, "muted": true})
    );
    assert_eq!(press(192, "playback:volume")["volume"], 0.25);
    assert_eq!(press(LOOP, "action:set_loop")["on"], true);
    assert_eq!(press(THEATER, "player:theater")["on"], true);
    assert_eq!(press(THEATER, "player:theater")["on"], false);
    press(PLAY, "playback:play");
    press(PLAY, "playback:pause");
    assert_eq!(press(FULLSCREEN, "player:fullscreen")["on"], true);
    let volumes = window.close().succeeded().events("playback:volume");
    assert_eq!(volumes[2]["data"], json!({"volume": 0.25, "muted": false}));
}

#[test]
fn the_bar_hides_when_idle_and_comes_back_with_the_pointer() {
    let folder = minute();
    let desktop = Desktop::new(&folder);
    desktop.xdotool("mousemove 790 790");
    let mut window = desktop.open(&format!("clip.mp4 {WIDE} --loop"));
    see_color(&desktop, 600, 150, [64; 3]);
    for x in [300, 320] {
        desktop.xdotool(&format!("mousemove {x} 150"));
        assert_eq!(window.next("player:user_active")["data"]["on"], true);
        see_color(&desktop, along(0.0) + 2, SEEK_BAR, ACCENT);
        assert_eq!(window.next("player:user_active")["data"]["on"], false);
        see_color(&desktop, PLAY, 436, [64; 3]);
    }
}

#[test]
fn a_click_on_the_time_changes_its_notation() {
    let folder = minute();
    let desktop = Desktop::new(&folder);
    let _window = open_paused(&desktop, "clip.mp4");
    desktop.xdotool(&format!("mousemove {TIME} {BUTTONS}"));
    let screen = see(&desktop, "the highlight", |screen| {
        is_near(screen, TIME - 10, 401, [72, 71, 81])
    });
    let text = |screen: &_| image::imageops::crop_imm(screen, 256, 406, 36, 20).to_image();
    let mut seen = vec![text(&screen)];
    for _ in 0..3 {
        desktop.click(TIME - 15, BUTTONS);
        let screen = see(&desktop, "another notation", |screen| {
            !seen.contains(&text(screen))
        });
        seen.push(text(&screen));
    }
}

#[test]
fn what_the_viewer_sets_is_there_the_next_time() {
    let folder = minute();
    let desktop = Desktop::new(&folder);
    let stored = || {
        serde_json::from_slice::<Value>(&fs::read(folder.path("state/kinomat/kinomat.json")).ok()?)
            .ok()
    };
    folder.write("state/kinomat/kinomat.json", "\u{feff}{\"later\": 7}");
    let mut window = open_paused(&desktop, "clip.mp4 --muted");
    choose_from(&desktop, SPEED, 2);
    assert_eq!(window.next("playback:rate")["data"]["rate"], 1.5);
    desktop.xdotool("key Down");
    window.next("playback:volume");
    choose_from(&desktop, MORE, 1);
    see_color(&desktop, MORE - 50, 376 - 6 - 34 * 3 - 3, PANEL);
    choose(&desktop, MORE - 50, 376, 34.0, 0);
    eventually("the language to be stored", || {
        stored().filter(|it| it["language"] == "ja")
    });
    window.close().succeeded();
    // The flag was no choice of the viewer's.
    let expected = json!({"version": 1, "volume": 0.9, "rate": 1.5, "language": "ja", "later": 7});
    assert_eq!(stored(), Some(expected));

    let mut window = desktop.open("clip.mp4 --size 320x180");
    assert_eq!(
        window.next("playback:volume")["data"],
        json!({"volume": 0.9, "muted": false})
    );
    assert_eq!(window.next("playback:rate")["data"]["rate"], 1.5);
}

#[test]
fn a_narrow_bar_folds_its_controls_into_a_menu() {
    let folder = minute();
    let desktop = Desktop::new(&folder);
    let mut window = desktop.open("clip.mp4 --size 260x440 --paused");
    see_color(&desktop, 14, 393, ACCENT);
    desktop.click(236, 419);
    // From the bottom: the keys, the language, and then the skips.
    choose(&desktop, 130, 384, 29.75, 2);
    assert_eq!(window.next("playback:seeked")["data"]["to"], 10.0);
}

#[test]
fn the_bar_leaves_a_click_to_an_overlay_under_it() {
    let folder = minute();
    folder.scene(
        r#"layers: [(id: "top", overlays: [(id: "buy", place: Rect(0, 160, 20, 20), content: Button("B"))])],
        objects: [(id: "floor", track: [(at: 0, rect: (0, 0, 320, 180))])],
        rules: [(on: "overlay:click", target: "buy", then: [])]"#,
    );
    let desktop = Desktop::new(&folder);
    let mut window = open_paused(&desktop, "scene.ron");
    desktop.click(PLAY, BUTTONS);
    window.next("overlay:click");
    // An object under the bar does not take the bar's clicks.
    eventually("the bar to take a click", || {
        desktop.click(MUTE, BUTTONS);
        desktop.xdotool("key F7");
        window.next("key:press");
        window.so_far().events("playback:volume").pop()
    });
    let ran = window.close().succeeded();
    assert_eq!(ran.story("playback:play"), [""; 0]);
    assert_eq!(ran.story("object:click"), [""; 0]);
}

#[test]
fn a_click_on_a_bare_picture_plays_and_the_right_button_opens_a_menu() {
    let folder = minute();
    let desktop = Desktop::new(&folder);
    let mut window = open_paused(&desktop, "clip.mp4");
    desktop.click(600, 120);
    window.next("playback:play");
    desktop.xdotool("mousemove 100 60 click 3");
    see_color(&desktop, 104, 110, PANEL);
    desktop.click(150, 60 + 6 + 34 + 17);
    assert_eq!(window.next("action:set_loop")["data"]["on"], true);

    desktop.xdotool("mousemove 100 60 click 3");
    see_color(&desktop, 104, 110, PANEL);
    desktop.click(600, 120);
    see_color(&desktop, 104, 110, [64; 3]);
    // The click that closed the menu did nothing else.
    assert_eq!(window.close().succeeded().story("playback:pause"), [""; 0]);
}

#[test]
fn a_frame_is_saved_and_copied() {
    let folder = minute();
    let desktop = Desktop::new(&folder);
    let mut window = open_paused(&desktop, "clip.mp4");
    desktop.xdotool("key 5");
    window.next("playback:seeked");
    for name in ["clip 150f.png", "clip 150f (2).png"] {
        choose_from(&desktop, CAPTURE, 1);
        eventually(name, || folder.path(name).exists().then_some(()));
        assert_eq!(folder.image(name).dimensions(), (320, 180));
        assert_eq!(frame_number(&folder.image(name)), 150);
    }
    choose_from(&desktop, CAPTURE, 0);
    let copied = eventually("the clipboard", || {
        image::load_from_memory(&desktop.clipboard("image/png")).ok()
    });
    assert_eq!(frame_number(&copied.into_rgba8()), 150);
}

#[test]
fn picture_in_picture_shrinks_the_window_and_gives_it_back() {
    let folder = minute();
    let desktop = Desktop::new(&folder);
    let mut window = open_paused(&desktop, "clip.mp4");
    desktop.click(PIP, BUTTONS);
    assert_eq!(window.next("player:pip")["data"]["on"], true);
    eventually("a small window in the corner", || {
        (window.geometry() == [348, 532, 420, 236]).then_some(())
    });
    desktop.xdotool("key Escape");
    eventually("the window as it was", || {
        (window.geometry()[2..] == [780, 440]).then_some(())
    });
}

#[test]
fn a_poster_stands_until_playback_starts() {
    let folder = minute();
    folder.ffmpeg("-f lavfi -i color=blue:s=320x180 -frames:v 1 poster.webp");
    folder.scene(r#"poster: "poster.webp""#);
    let desktop = Desktop::new(&folder);
    let mut window = open_paused(&desktop, "scene.ron");
    see_color(&desktop, 200, 150, [0, 0, 255]);
    desktop.click(390, 220);
    window.next("playback:play");
    see_color(&desktop, 600, 150, [64; 3]);
}

#[test]
fn a_failure_shows_a_panel_whose_button_tries_again() {
    let folder = clips(&["a.mp4", "b.mp4"]);
    folder.scene(r#"scenes: [(id: "a", video: "a.mp4", then: Hold), (id: "b", video: "b.mp4")], rules: [(key: "G", then: [Script("go_to(\"ab\".sub_string(1))")])]"#);
    fs::copy(folder.path("a.mp4"), folder.path("clip.mp4")).unwrap();
    let desktop = Desktop::new(&folder);
    let mut window = desktop.open(&format!("scene.ron {WIDE} --paused"));
    window.focus();
    fs::rename(folder.path("b.mp4"), folder.path("away")).unwrap();
    desktop.xdotool("key g");
    assert_eq!(window.next("player:error")["data"]["fatal"], true);
    eventually("the button to be hit", || {
        // The last click may have been heard late, and under the pointer the button is lighter.
        if let Some(event) = window.so_far().events("action:reload").pop() {
            return Some(event);
        }
        desktop.xdotool("mousemove 20 20");
        let screen = see(&desktop, "the panel", |screen| {
            is_near(screen, 140, 220, PANEL)
        });
        desktop.click(
            390,
            (220..340).find(|&y| is_near(&screen, 390, y, ACCENT))? + 4,
        );
        window.so_far().events("action:reload").pop()
    });
    window.next("action:reload");
    assert!(
        window.next("player:error")["data"]["message"]
            .as_str()
            .unwrap()
            .contains("b.mp4")
    );
    fs::rename(folder.path("away"), folder.path("b.mp4")).unwrap();
    window.next("player:ready");
    see(&desktop, "the second clip", |screen| {
        !is_near(screen, 140, 220, PANEL)
    });
}

#[test]
fn without_a_source_the_window_invites_and_offers_the_demo() {
    let folder = Folder::new();
    let desktop = Desktop::new(&folder);
    let mut window = desktop.start(WIDE, 1);
    let screen = see(&desktop, "the invitation", |screen| {
        count(screen, ACCENT) > 3000
    });
    let button = (0..440)
        .rfind(|&y| is_near(&screen, 390, y, ACCENT))
        .unwrap();
    desktop.click(390, button - 4);
    window.next("project:load");
    window.next("playback:play");
}

#[test]
fn the_menus_switch_tracks_subtitles_and_items() {
    let folder = clips(&["b.mp4"]);
    folder.write("a.srt", "1\n00:00:00,000 --> 00:00:09,000\nHello\n");
    Clip {
        sound: Some("sine=440:r=48000"),
        encoding: "-map 0 -map 1 -map 1 -c:v libx264 -pix_fmt yuv420p",
        ..Clip::PLAIN
    }
    .write(&folder, "a.mp4");
    let desktop = Desktop::new(&folder);
    let mut window = open_paused(&desktop, "a.mp4 b.mp4");
    // With so many controls, the theater and capture buttons have folded away.
    let (subtitles, tracks, playlist) = (464, 592, 632);
    choose_from(&desktop, tracks, 0);
    assert_eq!(
        window.next("track:switched")["data"],
        json!({"kind": "audio", "index": 1})
    );
    choose_from(&desktop, subtitles, 1);
    assert_eq!(
        window.next("track:switched")["data"],
        json!({"kind": "subtitle", "index": null})
    );
    choose_from(&desktop, playlist, 0);
    assert_eq!(window.next("playlist:item")["data"]["index"], 1);
}
