//! Nothing that a host does to parts or players may panic the engine, or leave an event unpaired.

use std::collections::HashMap;

use bevy_ecs::{entity_disabling::Disabled, prelude::*};
use bevy_math::{Rect, Vec2};
use fastrand::Rng;
use kinomat_engine::{
    input::Input,
    parts::{Layer, Overlay, PartOf, Preferences, Rule, Track, TrackedObject, Variable},
    playback::{Playback, Playlist, VideoFrame, VideoPlayer},
};
use kinomat_format::{document::Action, time::MediaTime};

use super::{overlay, rule, square};
use crate::support::{Test, stepped};

const PROJECT: &str = r#"variables: {"a": 0}, computed: {"b": "vars.a + 1"},
    timers: [(id: "a", to: 0.1, repeat: true, running: true)],
    groups: [(id: "g", click: Button("{{object.label}}", (id: "ok")))],
    objects: [(id: "a", groups: ["g"], hover: Text("{{vars.b}}"), track: [(at: 0, rect: (0, 0, 200, 99))])],
    layers: [(id: "a", overlays: [
        (id: "a", place: Group("g", Over), content: Plugin("hotspot"), exit: Fade(0.2)),
        (id: "b", place: Object("a", Below), content: Input("a"), click: Text("b")),
    ])],
    scenes: [
        (id: "one", end: "9f", then: GoTo("two"),
            objects: [(id: "b", track: [(at: 0, rect: (99, 0, 99, 99))])]),
        (id: "two", video: "a.mp4", then: GoTo("one"), rules: [(at: "3f", then: [ShowTracking("*")])]),
    ],
    rules: [
        (on: "object:click", then: [Delay(0.1, [Script("vars.a = object.x")])]),
        (on: "timer:complete", then: [Add("a", 1), ToggleOverlay("b")]),
    ]"#;

fn insert_something(part: &mut EntityWorldMut, rng: &mut Rng) {
    let id = rng.choice(["a", "b", "c", "g", ""]).unwrap();
    let place = rng
        .choice(["Anchor(Top)", r#"Object("a")"#, r#"Group("g", Over)"#])
        .unwrap();
    let button = r#"content: Button("{{vars.a}}"), hover: Text("x")"#;
    let blink = r#"[HideObject("g"), Delay(0.1, [ShowObject("g")])]"#;
    match rng.u8(..8) {
        0 | 1 => part.insert((
            TrackedObject::new(id).with_group("g"),
            square(rng.f32() * 200.0),
        )),
        2 => part.insert(square(rng.choice([50.0, f32::NAN, f32::MAX]).unwrap())),
        3 => part.insert(
            Track::default()
                .with_polygon(MediaTime::MAX, [Vec2::ONE])
                .with_rect(MediaTime::from_millis(-5), Rect::EMPTY),
        ),
        4 => part.insert(overlay(&format!(
            r#"(id: "o{id}", place: {place}, {button})"#
        ))),
        5 => part.insert(Layer::from_ron(r#"(id: "a", blend: Add)"#).unwrap()),
        6 => part.insert(Variable::new(id, rng.i32(..))),
        _ => part.insert(rule(&format!(
            r#"(on: "object:*", once: true, then: {blink})"#
        ))),
    };
}

fn meddle(world: &mut World, rng: &mut Rng) {
    let mut parts =
        world.query_filtered::<Entity, (Or<(With<PartOf>, With<Track>)>, Allow<Disabled>)>();
    let part = rng.choice(Vec::from_iter(parts.iter(world)));
    let mut players = world.query_filtered::<Entity, With<VideoPlayer>>();
    let player = rng.choice(Vec::from_iter(players.iter(world))).unwrap();
    let Some(part) = part.filter(|_| rng.u8(..4) > 0) else {
        return insert_something(&mut world.spawn(PartOf(player)), rng);
    };
    let mut part = world.entity_mut(part);
    match rng.u8(..11) {
        0 | 1 => part.despawn(),
        2 => _ = part.insert(Disabled),
        3 => _ = part.remove::<Disabled>(),
        4 => _ = part.remove::<PartOf>(),
        5 => _ = part.insert(PartOf(player)),
        6 => _ = part.retain::<(PartOf, TrackedObject, Overlay, Rule)>(),
        7 => _ = part.remove::<(Track, Layer, Variable)>(),
        8 => _ = part.clone_and_spawn(),
        _ => insert_something(&mut part, rng),
    }
}

#[test]
fn random_changes_to_parts_leave_every_event_paired() {
    for seed in 0..24 {
        let mut rng = Rng::with_seed(seed);
        let mut test = Test::playing(PROJECT).start(stepped("scene.ron"));
        let mut within = rng.fork();
        test.app.add_systems(VideoFrame, move |world: &mut World| {
            if within.u8(..4) == 0 {
                meddle(world, &mut within)
            }
        });
        for _ in 0..150 {
            (0..rng.u8(..3)).for_each(|_| meddle(test.app.world_mut(), &mut rng));
            match rng.u8(..20) {
                ..6 => test.click(rng.f32() * 300.0, rng.f32() * 200.0),
                6 | 7 => test.press(rng.choice(["Tab", "Enter", "Escape"]).unwrap()),
                8 => test.give([Input::Text("1".into())]),
                9 => test.act(Action::Reload),
                10 => drop(test.read(|players, player| players.save(player))),
                _ => test.update(),
            }
        }
        let mut players = test
            .app
            .world_mut()
            .query_filtered::<Entity, With<VideoPlayer>>();
        for player in Vec::from_iter(players.iter(test.app.world())) {
            test.player = player;
            test.act(Action::PlaylistClear);
        }
        assert_paired(&test, seed);
    }
}

fn assert_paired(test: &Test, seed: u64) {
    for [begin, end] in [
        ["object:enter", "object:exit"],
        ["object:hover", "object:hover_end"],
        ["overlay:show", "overlay:hide"],
        ["overlay:hover", "overlay:hover_end"],
        ["display:show", "display:hide"],
    ] {
        let mut open = HashMap::<_, i32>::new();
        for event in test
            .events
            .iter()
            .filter(|it| it.name == begin || it.name == end)
        {
            let count = open
                .entry((event.entity, &event.data["id"], &event.data["object"]))
                .or_default();
            *count += if event.name == begin { 1 } else { -1 };
            assert!(*count >= 0, "seed {seed}: {event:?} has no {begin}");
        }
        open.retain(|_, count| *count != 0);
        assert!(open.is_empty(), "seed {seed}: {open:?} have no {end}");
    }
}

#[test]
fn an_observer_can_despawn_the_player_while_its_parts_come_or_go() {
    fn despawn_player<E: EntityEvent, C: Component>(
        event: On<E, C>,
        parts: Query<&PartOf>,
        mut commands: Commands,
    ) {
        if let Ok(PartOf(player)) = parts.get(event.event_target()) {
            commands.entity(*player).try_despawn();
        }
    }

    let setups: [fn(&mut World); 3] = [
        |world| _ = world.add_observer(despawn_player::<Add, TrackedObject>),
        |world| _ = world.add_observer(despawn_player::<Add, Rule>),
        |world| _ = world.add_observer(despawn_player::<Despawn, Overlay>),
    ];
    for setup in setups {
        for action in [Action::Reload, Action::Load("scene.ron".into())] {
            let mut test = Test::playing(PROJECT);
            setup(test.app.world_mut());
            test.act(action);
            (0..5).for_each(|_| test.update());
            let world = test.app.world_mut();
            assert!(world.get_entity(test.player).is_err());
            assert_eq!(world.query::<&Name>().iter(world).count(), 0);
        }
    }
}

#[test]
fn a_player_that_loses_a_component_does_not_stop_the_others() {
    let removals: [fn(&mut EntityWorldMut); 5] = [
        |it| _ = it.remove::<Playback>(),
        |it| _ = it.remove::<Playlist>(),
        |it| _ = it.remove::<Preferences>(),
        |it| _ = it.remove::<VideoPlayer>(),
        |it| _ = it.clear(),
    ];
    for remove in removals {
        let test = Test::playing(PROJECT);
        let broken = test.player;
        let mut test = test.start(stepped("main.mp4"));
        remove(&mut test.entity(broken));
        Action::Reload.apply(test.entity(broken));
        test.play_to_end();
    }
}
