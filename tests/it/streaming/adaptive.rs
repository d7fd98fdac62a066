//! Which level plays.

use bevy::prelude::*;
use kinomat::{Status, prelude::*};

use super::{Server, Viewer, write_hls_ladder};
use crate::support::{Desktop, Folder};

fn ladder(seconds: u32) -> (Folder, Server) {
    let folder = Folder::new();
    write_hls_ladder(&folder, seconds);
    let server = Server::new(folder.path(""));
    (folder, server)
}

#[test]
fn the_level_follows_the_bandwidth_down_and_up_and_no_frame_is_lost() {
    let (_folder, server) = ladder(16);
    let mut viewer = Viewer::with(&server.url("master.m3u8"), |it| {
        it.buffer = std::time::Duration::from_secs(3)
    });
    viewer.until("top level", |it| it.playback().quality() == Some(2));
    server.throttle(Some(250));
    viewer.until("lowest level", |it| it.playback().quality() == Some(0));
    server.throttle(None);
    viewer.until("better level", |it| it.playback().quality() > Some(0));
    viewer.send(Action::SetRate(4.0));
    viewer.ends_after(400);
    assert_eq!(
        viewer.heard("source:resize"),
        [kinomat::json!({"width": 640, "height": 360})]
    );
    assert!(
        viewer
            .heard("quality:change")
            .contains(&kinomat::json!({"level": 0, "height": 90, "auto": true}))
    );
}

#[test]
fn a_small_player_is_not_sent_more_pixels_than_it_shows() {
    let (_folder, server) = ladder(6);
    let player = VideoPlayer::new(server.url("master.m3u8")).paused();
    let mut viewer = Viewer::of_player(player, |it| it.initial_bandwidth = 1);
    let resize = |viewer: &mut Viewer, size| {
        let node = ComputedNode { size, ..default() };
        viewer
            .app
            .world_mut()
            .entity_mut(viewer.player)
            .insert(node);
    };
    resize(&mut viewer, vec2(300.0, 170.0));
    viewer.until("whole film", |it| it.is_buffered(5.9));
    assert_eq!((server.count("v1-5"), server.count("v2-5")), (1, 0));
    // What is at hand is replaced once the player has grown.
    resize(&mut viewer, vec2(1280.0, 720.0));
    viewer.until("top level", |_| server.count("v2-5") > 0);
}

#[test]
fn a_level_that_is_picked_takes_over_without_losing_a_frame() {
    let (_folder, server) = ladder(6);
    let mut viewer = Viewer::of(&server.url("master.m3u8"));
    viewer.next("playback:play");
    for level in [0, 2, 1] {
        viewer.send(Action::SetQuality(Some(level)));
        viewer.until("that level", |it| it.playback().quality() == Some(level));
    }
    assert_eq!(viewer.heard("quality:change").pop().unwrap()["auto"], false);
    viewer.send(Action::SetRate(4.0));
    viewer.ends_after(150);

    viewer.seeks_exactly(&[60]);
    viewer.send(Action::SetQuality(Some(0)));
    viewer.until("that level", |it| it.playback().quality() == Some(0));
    assert_eq!(
        (viewer.playback().status(), viewer.picture()),
        (Status::Paused, 60)
    );
    viewer.send(Action::SetQuality(Some(3)));
    assert!(
        viewer.heard("action:error")[0]["message"]
            .as_str()
            .unwrap()
            .contains("there are 3")
    );
}

#[test]
fn a_stepped_run_is_the_same_at_any_bandwidth() {
    let (folder, server) = ladder(2);
    folder.steps(r#"Wait(0.5), Do(SetQuality(0)), Wait(0.7), Do(SetQuality(None)), WaitFor("playback:ended")"#);
    let run = || {
        folder
            .kinomat(&format!(
                "run {} --input steps.ron",
                server.url("master.m3u8")
            ))
            .succeeded()
    };
    let fast = run();
    server.throttle(Some(2000));
    assert_eq!(run().stdout, fast.stdout);
    assert_eq!(fast.frames(), Vec::from_iter(0..50));
    let levels = fast
        .events("quality:change")
        .into_iter()
        .map(|it| it["data"]["level"].clone());
    assert_eq!(Vec::from_iter(levels), [2, 0, 2]);
}

#[test]
fn the_quality_menu_picks_a_level() {
    let (folder, server) = ladder(2);
    let desktop = Desktop::new(&folder);
    let mut window = desktop.open(&format!(
        "{} --size 800x450 --paused",
        server.url("master.m3u8")
    ));
    crate::support::eventually("the menu", || {
        desktop.click(QUALITY_BUTTON, 426);
        desktop.click(QUALITY_BUTTON, 362);
        window.so_far().events("action:set_quality").pop()
    });
    crate::support::eventually("the lowest level", || {
        let change = window.so_far().events("quality:change").pop()?;
        (change["data"] == kinomat::json!({"level": 0, "height": 90, "auto": false})).then_some(())
    });
}

const QUALITY_BUTTON: u32 = 572;
