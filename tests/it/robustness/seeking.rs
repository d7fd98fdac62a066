//! Where no rule intervenes, it makes no difference how a frame was come to.

use bevy::prelude::*;
use fastrand::Rng;
use kinomat::{Status, TimeSpec, prelude::*};

use super::{clips, for_each_seed, host, playback, read, send, settle};

/// On a frame or between two, and perhaps past the end.
fn times<const N: usize>(dice: &mut Rng) -> [f64; N] {
    let mut hundredths = Vec::from_iter(0..430);
    dice.shuffle(&mut hundredths);
    hundredths[..N].sort_unstable();
    std::array::from_fn(|index| f64::from(hundredths[index]) / 100.0)
}

fn any_object(id: &str, dice: &mut Rng) -> String {
    let times = times::<6>(dice);
    let key = |at| {
        let (x, y, size) = (dice.u32(..280), dice.u32(..140), dice.u32(5..40));
        match dice.u8(..5) {
            0 => format!("(at: {at}),"),
            1 => format!("(at: {at}, polygon: [({x}, {y}), ({x}, 0), (0, {size})]),"),
            2 => format!("(at: {at}, rect: ({x}, {y}, 9, 9), hold: true, confidence: 0.5),"),
            _ => format!("(at: {at}, rect: ({x}, {y}, {size}, {size})),"),
        }
    };
    let keys = times.map(key).concat();
    format!(r#"(id: "{id}", groups: ["all"], track: [{keys}]),"#)
}

/// The fields of a project without rules, and its subtitles.
fn any_project(dice: &mut Rng) -> (String, String) {
    let objects = ["a", "b", "c"].map(|id| any_object(id, dice)).concat();
    let local = any_object("local", dice);
    let ([first, second, third], [from, until]) = (times(dice), times::<2>(dice));
    // A scene must hold a frame.
    let [first, second, third] = [first / 2.0, second / 2.0 + 0.5, third / 2.0 + 1.0];
    let fields = format!(
        r#"objects: [{objects}],
        computed: {{"is_late": "player.time >= {from}"}},
        scenes: [
            (id: "one", start: {first}, end: {second}, objects: [{local}]),
            (id: "two", start: {third}, layers: [(id: "own", overlays: [(id: "of-scene", content: Text("Two"))])]),
        ],
        layers: [(id: "ui", overlays: [
            (id: "timed", during: ({from}, {until}), content: Text("{{{{player.frame}}}}")),
            (id: "in-scene", scenes: ["one"], content: Text("One")),
            (id: "late", when: "vars.is_late && is_visible(`b`)", content: Text("Late")),
            (id: "tag", place: Object("a"), content: Text("A")),
            (id: "badge", place: Group("all", Below), content: Text("{{{{object.id}}}}")),
        ])]"#
    );
    let [a, b, c, d] = times(dice);
    let cue = |(start, end)| {
        format!(
            "00:{start:06.3} --> 00:{:06.3}\nFrom {start}\n\n",
            end + 0.05
        )
    };
    (
        fields,
        format!("WEBVTT\n\n{}", [(a, c), (b, d)].map(cue).concat()),
    )
}

fn state(app: &mut App, player: Entity) -> String {
    let playback = playback(app, player);
    let frame = format!("{:?} {:?}", playback.time(), playback.subtitle());
    read(app, |players| {
        let objects = players.visible_objects(player);
        let objects = Vec::from_iter(objects.map(|it| (it.id(), it.rect(), it.confidence())));
        let mut overlays = Vec::from_iter(players.overlays(player).map(|it| format!("{it:?}")));
        overlays.sort();
        let (scene, is_late) = (players.scene(player), players.variable(player, "is_late"));
        format!("{frame} {scene:?} {is_late:?} {objects:?} {overlays:?}")
    })
}

#[test]
fn a_seek_gives_the_state_that_playing_there_gives() {
    for_each_seed(4, |seed| {
        let (folder, mut dice) = (clips(), Rng::with_seed(seed));
        let (fields, subtitles) = any_project(&mut dice);
        folder.scene(&fields);
        folder.write("clip.vtt", subtitles);
        let mut app = host(&folder);
        let player = VideoPlayer::new("scene.ron").with_clock(Clock::Stepped);
        let player = app.world_mut().spawn(player).id();

        let mut played = Vec::new();
        settle(&mut app, player);
        while playback(&app, player).status() == Status::Playing {
            assert_eq!(playback(&app, player).frame(), played.len() as u64);
            played.push(state(&mut app, player));
            app.update();
        }
        assert_eq!(played.len(), 100, "{:?}", playback(&app, player).error());

        for _ in 0..40 {
            let frame = dice.usize(..played.len());
            let seek = match dice.u8(..3) {
                0 => Action::Seek(TimeSpec::Frame(frame as u64)),
                1 => Action::Seek(((frame as f64 + dice.f64() * 0.99) / 25.0).into()),
                _ => Action::SeekSilently(TimeSpec::Frame(frame as u64)),
            };
            send(&mut app, player, seek.clone());
            settle(&mut app, player);
            let sought = state(&mut app, player);
            assert_eq!(sought, played[frame], "seed {seed}, {seek:?} in {fields}");
        }
    });
}
