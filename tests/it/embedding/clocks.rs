//! Time that is not stepped: late updates, and cuts that the decoder must be ready for.

use bevy::prelude::*;
use kinomat::{MediaTime, Status, json, prelude::*};

use super::Host;
use crate::support::Clip;

fn virtual_player(source: &str) -> VideoPlayer {
    VideoPlayer::new(source).with_clock(Clock::Virtual)
}

impl Host {
    /// Lets time pass, and the decoder catch up with it.
    fn pass_to(&mut self, player: Entity, millis: u64, frame: u64) {
        self.pass(millis);
        self.update_until(|host| host.playback(player).frame() >= frame);
        assert_eq!(self.playback(player).frame(), frame);
    }

    fn with_long_gop(scene: &str) -> Self {
        let host = Self::new(scene);
        let encoding = "-c:v libx264 -preset ultrafast -pix_fmt yuv420p -g 9999 -sc_threshold 0";
        Clip {
            frames: 3000,
            encoding,
            ..Clip::PLAIN
        }
        .write(&host.folder, "clip.mp4");
        host
    }
}

#[test]
fn the_virtual_clock_follows_bevys_time_with_its_speed_and_pause() {
    let mut host = Host::new("");
    let player = host.start(virtual_player("clip.mp4"));
    host.pass_to(player, 420, 10);
    host.app
        .world_mut()
        .resource_mut::<Time<Virtual>>()
        .set_relative_speed(2.0);
    host.pass_to(player, 200, 20);
    host.app.world_mut().resource_mut::<Time<Virtual>>().pause();
    host.pass_to(player, 400, 20);
    assert_eq!(host.playback(player).time(), MediaTime::from_millis(800));
}

#[test]
fn the_audio_clock_is_the_wall_clock_when_there_is_no_sound() {
    let mut host = Host::new("");
    let started = std::time::Instant::now();
    let player = host.start(VideoPlayer::new("clip.mp4").starting_at(3.5));
    host.update_until(|host| host.playback(player).status() == Status::Ended);
    assert_eq!(host.playback(player).frame(), 99);
    let clock = host.heard("playback:ended")[0].clock.as_secs_f64();
    assert!(
        (0.5..started.elapsed().as_secs_f64()).contains(&clock),
        "{clock}"
    );
}

#[test]
fn a_late_update_fires_every_cue_in_order_and_stops_on_the_one_that_pauses() {
    let mut host = Host::new(
        r#"objects: [(id: "blink", track: [(at: "2f", rect: (0, 0, 9, 9)), (at: "3f")])],
        rules: [
            (at: "7f", then: [Emit("third"), Pause]), (at: "1f", then: [Emit("first")]),
            (at: "4f", then: [Emit("second")]), (at: "8f", then: [Emit("never")]),
        ]"#,
    );
    let player = host.start(virtual_player("scene.ron"));
    host.pass(450);
    host.update_until(|host| host.playback(player).status() == Status::Paused);
    host.pass(450);

    let heard = |prefix| {
        host.heard(prefix)
            .iter()
            .map(|it| format!("{} @{}", it.name, it.frame))
            .collect::<Vec<_>>()
    };
    assert_eq!(
        heard("custom:"),
        ["custom:first @1", "custom:second @4", "custom:third @7"]
    );
    assert_eq!(heard("object:e"), ["object:enter @2", "object:exit @3"]);
    let playback = host.playback(player);
    assert_eq!(
        (playback.frame(), playback.position()),
        (7, MediaTime::from_millis(280))
    );
    assert_eq!(playback.frames_shown() + playback.frames_dropped(), 8);
    assert_eq!(
        playback.frames_shown() as usize,
        host.heard("playback:frame").len()
    );
}

#[test]
fn a_foreseen_cut_is_on_the_next_frame_however_deep_its_target_lies() {
    let mut host = Host::with_long_gop(
        r#"scenes: [
            (id: "a", end: "2f", choice: (default: "x", options: [(id: "x", go_to: "near"), (id: "y", go_to: "far")])),
            (id: "near", start: "100f"),
            (id: "far", start: "2900f", rules: [(at: "2901f", then: [Script("go_to(\"deep\")")])]),
            (id: "deep", start: "2950f", rules: [(on: "custom:leave", then: [Seek("2000f")])]),
        ]"#,
    );
    let player = host.start(virtual_player("scene.ron"));
    host.pass(20);
    let mut frames = Vec::new();
    for action in [
        None,
        Some(Action::Choose("y".into())),
        None,
        None,
        Some(Action::Emit("leave".into(), json!({}))),
    ] {
        host.update_until(|host| host.read(|players| players.are_cuts_ready(player)));
        action
            .into_iter()
            .for_each(|action| host.send(player, action));
        let before = host.playback(player).frame();
        host.pass(40);
        // Within a scene, the decoder may be behind. At a cut it may not.
        if [0, 2900].contains(&before) {
            host.update_until(|host| host.playback(player).frame() != before);
        }
        frames.push(host.playback(player).frame());
    }
    assert_eq!(frames, [1, 2900, 2901, 2950, 2000]);
    assert!(host.heard("playback:buffering").is_empty());
}

#[test]
fn a_target_that_is_not_ready_holds_the_picture_and_reports_buffering() {
    let unforeseen = (
        r#"scenes: [(id: "a", end: "1f"), (id: "far", start: "2990f")]"#,
        512 << 20,
    );
    let over_budget = (
        r#"scenes: [(id: "a", end: "1f", then: GoTo("far")), (id: "far", start: "2990f")]"#,
        1000,
    );
    let mut host = Host::with_long_gop("");
    for (number, (scene, budget)) in [unforeseen, over_budget].into_iter().enumerate() {
        host.folder.write(
            &format!("{number}.ron"),
            format!("(version: 1, video: \"clip.mp4\", {scene})"),
        );
        let player =
            host.start(virtual_player(&format!("{number}.ron")).with_prefetch_budget(budget));
        host.update_until(|host| host.read(|players| players.are_cuts_ready(player)));
        if number == 0 {
            host.app
                .world_mut()
                .commands()
                .entity(player)
                .queue(Action::GoTo("far".into()));
            host.app.world_mut().flush();
        }
        host.pass(60);
        host.update_until(|host| !host.playback(player).is_buffering());

        let changes = host
            .heard("playback:buffering")
            .into_iter()
            .filter(|event| event.entity == player);
        let changes: Vec<_> = changes
            .map(|event| (event.frame, event.data["on"] == true))
            .collect();
        assert_eq!(changes, [(0, true), (2990, false)]);
        host.app.world_mut().despawn(player);
    }
}

#[test]
fn in_a_burst_of_seeks_the_picture_keeps_moving_and_the_newest_wins() {
    let mut host = Host::with_long_gop("");
    let player = host.start(virtual_player("clip.mp4").paused());
    let mut target = 2900;
    // Each is asked for long before the last can have been decoded.
    host.update_until(|host| {
        target = if target > 2000 { target - 1 } else { 2900 };
        host.send(player, Action::Seek(kinomat::TimeSpec::Frame(target)));
        host.heard("playback:seeked").len() >= 3
    });
    host.send(player, Action::Seek(kinomat::TimeSpec::Frame(77)));
    host.update_until(|host| !host.playback(player).is_seeking());
    assert_eq!(host.playback(player).frame(), 77);
}
