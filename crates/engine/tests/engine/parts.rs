//! A host spawns, changes and despawns parts.

mod careless;

use bevy_ecs::{entity_disabling::Disabled, prelude::*};
use bevy_math::{Rect, Vec2};
use kinomat_engine::{
    host::Players,
    input::Input,
    parts::{Layer, Overlay, PartOf, Parts, Rule, Track, TrackedObject, Variable},
    playback::{Playback, VideoFrame, VideoPlayer},
};
use kinomat_format::{document::Action, time::MediaTime};
use serde_json::json;

use crate::support::{FRAME, Test, stepped};

const SHOP: &str = r#"variables: {"n": 1}, limits: {"n": (max: 9)},
    objects: [(id: "lamp", label: "Lamp", groups: ["goods"], hover: Text("Buy"),
        track: [(at: 0, rect: (0, 0, 99, 99))])],
    layers: [(id: "ui", overlays: [
        (id: "tag", place: Group("goods", Below), content: Text("{{object.label}}"), exit: Fade(1)),
    ])],
    rules: [(id: "gone", on: "object:exit", target: "goods", then: [Add("n", 1)])]"#;

const SHOWN: &[&str] = &["object:", "overlay:", "display:"];

fn square(x: f32) -> Track {
    Track::fixed(Rect::new(x, 0.0, x + 100.0, 100.0))
}

fn overlay(text: &str) -> Overlay {
    Overlay::from_ron(text).unwrap()
}

fn rule(text: &str) -> Rule {
    Rule::from_ron(text).unwrap()
}

#[test]
fn a_host_can_make_plain_video_interactive_before_it_has_loaded() {
    let mut test = Test::new("");
    test.player = test.app.world_mut().spawn(stepped("main.mp4")).id();
    test.spawn((
        TrackedObject::new("coin").with_data("worth", 5),
        square(200.0),
    ));
    test.spawn(Variable::new("gold", 0));
    test.spawn(rule(
        r#"(on: "object:click", then: [Add("gold", 1), Script("vars.gold += object.data.worth")])"#,
    ));
    test.spawn(overlay(
        r#"(id: "purse", content: Text("{{vars.gold}} gold"))"#,
    ));
    test.play_to(1);
    test.click(250.0, 50.0);
    assert_eq!(test.frames_of("object:enter"), [0]);
    assert_eq!(
        (test.texts(), test.errors().len()),
        (vec!["6 gold".into()], 0)
    );
}

#[test]
fn the_loader_spawns_the_components_that_a_host_can() {
    let mut test = Test::playing(SHOP);
    let world = test.app.world_mut();
    assert_eq!(
        world
            .query::<(&TrackedObject, &Track)>()
            .single(world)
            .unwrap()
            .0
            .id(),
        "lamp"
    );
    assert_eq!(world.query::<&Layer>().single(world).unwrap().id(), "ui");
    assert_eq!(world.query::<&Overlay>().single(world).unwrap().id(), "tag");
    assert_eq!(world.query::<&Variable>().single(world).unwrap().value(), 1);
    assert_eq!(
        world.query::<&Rule>().single(world).unwrap().id(),
        Some("gone")
    );
    assert_eq!(world.get::<Parts>(test.player).unwrap().len(), 5);
}

#[test]
fn despawning_an_object_closes_all_that_was_shown_of_it() {
    let mut test = Test::playing(SHOP);
    test.give([Input::Move(Vec2::splat(9.0))]);
    assert_eq!(test.texts(), ["Lamp", "Buy"]);
    test.events.clear();

    let lamp = test.part("object lamp");
    test.entity(lamp).despawn();
    test.update();
    test.click(9.0, 9.0);
    assert_eq!(
        test.take(SHOWN),
        [
            "object:hover_end lamp",
            "object:exit lamp",
            "overlay:hide tag",
            "display:hide lamp"
        ]
    );
    assert_eq!((test.texts().len(), test.variable("n")), (0, json!(2)));
}

#[test]
fn a_new_object_joins_its_group_and_a_changed_one_stays_the_same_object() {
    let mut test = Test::playing(SHOP);
    test.act(Action::Pause);
    test.events.clear();
    let vase = TrackedObject::new("vase").with_group("goods");
    let entity = test.spawn((vase.clone(), square(300.0)));
    test.update();
    assert_eq!(
        test.take(SHOWN),
        [
            "object:first_seen vase",
            "object:enter vase",
            "overlay:show tag"
        ]
    );

    test.entity(entity)
        .insert((vase.with_label("Sold"), square(600.0)));
    test.update();
    assert_eq!(test.take(SHOWN), [""; 0]);
    assert_eq!(test.texts(), ["Lamp", "Sold"]);
    assert_eq!(
        test.read(|players, player| players.object(player, "vase")?.rect())
            .unwrap()
            .min
            .x,
        600.0
    );

    test.entity(entity).insert(TrackedObject::new("urn"));
    test.update();
    assert_eq!(
        test.take(SHOWN),
        [
            "object:exit vase",
            "overlay:hide tag",
            "object:first_seen urn",
            "object:enter urn"
        ]
    );
}

#[test]
fn a_track_moves_between_its_keys_in_whatever_order_they_were_given() {
    let mut test = Test::playing("");
    let at = |frame| MediaTime::from(FRAME * frame);
    let track = Track::default()
        .with_gap(at(21))
        .with_rect(at(20), Rect::new(100.0, 0.0, 110.0, 10.0))
        .with_rect(at(10), Rect::new(0.0, 0.0, 10.0, 10.0));
    test.spawn((TrackedObject::new("bird"), track));
    test.play_to(15);
    assert_eq!(
        test.read(|players, player| players.object(player, "bird")?.rect())
            .unwrap()
            .min
            .x,
        50.0
    );
    test.play_to_end();
    assert_eq!(
        (
            test.frames_of("object:enter"),
            test.frames_of("object:exit")
        ),
        (vec![10], vec![21])
    );
}

#[test]
fn a_host_system_sees_every_frame_and_its_changes_show_on_that_frame() {
    #[derive(Resource, Default)]
    struct Seen(Vec<u64>);

    fn follow(
        player: Single<(Entity, &Playback)>,
        ball: Single<Entity, With<TrackedObject>>,
        players: Players,
        mut seen: ResMut<Seen>,
        mut commands: Commands,
    ) {
        let (player, playback) = *player;
        assert!(players.has_new_frame(player));
        seen.0.push(playback.frame());
        commands
            .entity(*ball)
            .insert(square(playback.frame() as f32));
    }

    let mut test = Test::new(
        r#"variables: {"x": 0}, objects: [(id: "ball")],
        rules: [(at: "6f", then: [Script("vars.x = find_object(\"ball\").x")])]"#,
    );
    test.app
        .init_resource::<Seen>()
        .add_systems(VideoFrame, follow);
    let mut test = test.start(VideoPlayer::new("scene.ron"));
    test.wait(FRAME * 9 + FRAME / 2);
    test.act(Action::Pause);
    test.wait(FRAME * 9);
    assert_eq!(test.app.world().resource::<Seen>().0, Vec::from_iter(0..10));
    assert_eq!(test.variable("x"), 6.0);
}

#[test]
fn a_replaced_variable_keeps_to_its_limits_and_a_new_one_can_be_set_at_once() {
    let mut test = Test::playing(SHOP);
    let n = test.part("variable n");
    test.entity(n).insert(Variable::new("n", 50));
    test.spawn(Variable::new("name", "Ada"));
    test.act(Action::Set("name".into(), json!("Bo")));
    let changes = test
        .heard("variable:changed")
        .into_iter()
        .map(|it| &it.data);
    assert!(changes.eq(&[
        json!({"id": "n", "old": 1, "new": 9}),
        json!({"id": "name", "old": "Ada", "new": "Bo"})
    ]));
    test.act(Action::Reset("name".into()));
    assert_eq!(test.variable("name"), "Ada");
}

#[test]
fn overlays_are_ordered_by_their_layers_and_wait_for_them() {
    let mut test = Test::playing(SHOP);
    test.spawn(overlay(r#"(id: "back", content: Text("Back"))"#).in_layer("under"));
    let front = test.spawn(overlay(
        r#"(id: "front", content: Text("Front"), during: (0, "9f"))"#,
    ));
    test.update();
    assert_eq!(test.texts(), ["Lamp", "Front"]);

    let under = test.spawn(Layer::from_ron(r#"(id: "under", order: -1)"#).unwrap());
    test.entity(front).insert(overlay(
        r#"(id: "front", content: Text("Top"), during: (0, "9f"))"#,
    ));
    test.update();
    assert_eq!(test.texts(), ["Back", "Lamp", "Top"]);

    test.entity(under).despawn();
    test.play_to(9);
    assert_eq!(test.texts(), ["Lamp"]);
}

#[test]
fn a_rule_fires_until_it_is_despawned_or_disabled() {
    let mut test = Test::playing(SHOP);
    let counter = test.spawn(rule(r#"(key: "Ctrl+K", then: [Add("n", 1)])"#));
    test.spawn(rule(r#"(at: "20f", then: [Emit("cue")])"#));
    test.press("Ctrl+K");
    test.entity(counter).insert(Disabled);
    test.press("Ctrl+K");
    assert_eq!(test.variable("n"), 2);
    test.entity(counter).remove::<Disabled>();
    test.press("Ctrl+K");
    test.entity(counter).despawn();
    test.press("Ctrl+K");
    test.play_to_end();
    assert_eq!(
        (test.variable("n"), test.frames_of("custom:cue")),
        (json!(3), vec![20])
    );
}

#[test]
fn an_overlay_can_hold_a_bundled_plugin_that_the_project_does_not_use() {
    let mut test = Test::playing("");
    test.spawn(overlay(
        r#"(id: "name", content: Plugin("lower-third", {"title": "Ada"}))"#,
    ));
    test.spawn(overlay(r#"(id: "odd", content: Plugin("quizz"))"#));
    test.update();
    assert_eq!(test.texts(), ["Ada"]);
    assert_eq!(
        test.errors(),
        ["scene.ron: in overlay `odd`: there is no plugin `quizz`; did you mean `quiz`?"]
    );
}

#[test]
fn a_taken_id_is_an_error_unless_its_owner_goes_in_the_same_update() {
    let mut test = Test::playing(SHOP);
    test.spawn(Variable::new("n", 7));
    test.update();
    assert_eq!(
        test.errors(),
        ["scene.ron: another variable already has the id `n`"]
    );
    assert_eq!(test.variable("n"), 1);

    let old = test.part("variable n");
    test.spawn(Variable::new("n", 8));
    test.entity(old).despawn();
    test.update();
    assert_eq!((test.variable("n"), test.errors().len()), (json!(8), 1));
}

#[test]
fn a_dialog_can_still_name_the_despawned_object_that_opened_it() {
    let mut test = Test::playing(
        r#"dialogs: [(id: "found", content: Text("{{object.label}}!"))],
        rules: [(on: "object:click", then: [ShowDialog("found")])]"#,
    );
    let coin = test.spawn((TrackedObject::new("coin").with_label("Gold"), square(0.0)));
    test.update();
    test.click(9.0, 9.0);
    test.entity(coin).despawn();
    test.update();
    assert_eq!(
        (test.texts(), test.errors().len()),
        (vec!["Gold!".into()], 0)
    );
}

#[test]
fn the_parts_of_a_host_outlast_a_source_and_go_with_their_player() {
    let mut test = Test::playing(SHOP);
    let coin = test.spawn((TrackedObject::new("coin"), square(0.0)));
    test.spawn(Variable::new("gold", 0));
    test.act(Action::Add("gold".into(), 3.0));
    test.events.clear();
    test.act(Action::Load("a.mp4".into()));
    test.play_to_end();
    assert_eq!(
        test.take(&["object:e"]),
        ["object:exit lamp", "object:exit coin", "object:enter coin"]
    );
    assert_eq!(
        (test.variable("gold"), test.variable("n")),
        (json!(3), json!(null))
    );

    let player = test.player;
    test.entity(player).despawn();
    assert!(test.app.world().get_entity(coin).is_err());
}

#[test]
fn an_object_can_move_to_another_player() {
    let mut test = Test::playing("");
    let (first, coin) = (
        test.player,
        test.spawn((TrackedObject::new("coin"), square(0.0))),
    );
    let mut test = test.start(stepped("main.mp4"));
    let second = test.player;
    for (from, to) in [(first, second), (second, first)] {
        test.events.clear();
        test.entity(coin).insert(PartOf(to));
        test.update();
        let players = ["object:exit", "object:enter"]
            .map(|name| Vec::from_iter(test.heard(name).iter().map(|it| it.entity)));
        assert_eq!(players, [[from], [to]]);
        assert_eq!(
            test.read(|players, _| [from, to].map(|it| players.visible_objects(it).count())),
            [0, 1]
        );
    }
}

#[test]
fn the_text_of_a_part_is_checked_when_it_is_read() {
    let error_of_overlay = |text| Overlay::from_ron(text).unwrap_err().to_string();
    let error_of_rule = |text| Rule::from_ron(text).unwrap_err().to_string();
    for (error, expected) in [
        (
            error_of_overlay(r#"(id: "a", contnet: Text("x"))"#),
            "overlay:1:11: unknown field `contnet`; did you mean `content`?",
        ),
        (
            error_of_overlay(r#"(id: "a", content: Text("{{ 1 + }}"))"#),
            "overlay:1:",
        ),
        (
            error_of_overlay(r#"(id: "a", rules: [(at: 1)])"#),
            "leave out `rules`",
        ),
        (error_of_overlay(""), "overlay:1:1: the file is empty"),
        (
            error_of_rule(r#"(on: "object:clik", then: [Pause])"#),
            "did you mean `object:click`?",
        ),
        (error_of_rule(r#"(key: "Spaec", then: [Pause])"#), "Spaec"),
        (
            error_of_rule(r#"(at: 1, then: [Script("let = 1")])"#),
            "rule:1:",
        ),
        (
            Layer::from_ron(r#"(id: "a", overlays: [(id: "b")])"#)
                .unwrap_err()
                .to_string(),
            "leave out `overlays`",
        ),
    ] {
        assert!(error.contains(expected), "{error}");
    }
    assert_eq!(
        overlay("\u{feff}Overlay(\r\n  id: \"a\", // a comment\r\n)\r\n").id(),
        "a"
    );
}
