//! What makes large projects quick must not change what they do.

use std::sync::atomic::{AtomicU64, Ordering};

use bevy::prelude::*;
use kinomat::{TrackedObject, json, prelude::*};

use super::{Host, stepped};

#[test]
fn a_remembered_expression_follows_all_that_it_reads() {
    let mut host = Host::new(
        r#"scripts: ["shared.rhai"], variables: {"n": 1, "list": []},
        computed: {
            "double": "vars.n * 2", "count": "vars.list.len()", "frame": "player.frame",
            "outside": "outside()", "seen": "is_visible(\"box\")",
        },
        objects: [(id: "box", track: [(at: 0, rect: (0, 0, 9, 9)), (at: "20f", rect: (20, 0, 9, 9)), (at: "30f")])],
        layers: [(id: "ui", overlays: [
            (id: "own", place: Object("box", Above), when: "object.x > 9.5", content: Text("a")),
            (id: "shared", place: Object("box", Above), when: "is_past(14.5)", content: Text("b")),
        ])],"#,
    );
    (host.folder).write("shared.rhai", "fn is_past(x) { object.x > x }");
    static OUTSIDE: AtomicU64 = AtomicU64::new(0);
    (host.app).add_script_function("outside", |_| Ok(OUTSIDE.load(Ordering::Relaxed).into()));
    let player = host.start(stepped("scene.ron"));
    let values = |host: &mut Host| {
        json!(["double", "count", "frame", "outside", "seen"].map(|id| host.variable(player, id)))
    };
    assert_eq!(values(&mut host), json!([2, 0, 0, 0, true]));

    host.send(player, Action::Set("n".into(), json!(1.5)));
    host.send(player, Action::AddItem("list".into(), json!("kite")));
    OUTSIDE.store(7, Ordering::Relaxed);
    host.update_until(|host| host.playback(player).frame() == 30);
    assert_eq!(values(&mut host), json!([3.0, 1, 30, 7, false]));
    let shown = host.heard("overlay:show").into_iter().map(|it| it.frame);
    assert_eq!(Vec::from_iter(shown), [10, 15]);
}

#[test]
fn rules_found_in_different_ways_run_once_each_in_the_order_of_the_file() {
    let rule = |(number, cause): (usize, &str)| {
        format!("({cause}, then: [AddItem(\"order\", {number})]),")
    };
    let causes = [
        r#"on: "object:enter", target: "things""#,
        r#"on: "*", target: "box", when: "event.rect != () && vars.order.len() > 0""#,
        r#"on: "object:enter", target: "other""#,
        r#"on: "object:enter", when: "event.id == \"box\"""#,
        r#"on: "object:enter", target: "box""#,
        r#"at: "5f""#,
        r#"at: 0.19"#,
    ];
    let rules: String = causes.into_iter().enumerate().map(rule).collect();
    let mut host = Host::new(&format!(
        r#"variables: {{"order": []}}, rules: [{rules}], objects: [
            (id: "box", groups: ["things", "things"], track: [(at: "2f", rect: (0, 0, 9, 9))]),
            (id: "other"),
        ],"#
    ));
    let player = host.start(stepped("scene.ron"));
    host.update_until(|host| host.playback(player).frame() == 6);
    assert_eq!(host.variable(player, "order"), json!([0, 1, 3, 4, 5, 6]));
}

#[test]
fn a_large_project_is_cleared_away_bit_by_bit_beginning_with_what_is_visible() {
    let object = |number: u32| {
        let at = u32::from(!number.is_multiple_of(100));
        format!("(id: \"o{number}\", track: [(at: {at}, rect: (0, 0, 9, 9))]),")
    };
    let mut host = Host::new(&format!(
        "objects: [{}]",
        String::from_iter((0..5000).map(object))
    ));
    let player = host.start(stepped("scene.ron").paused());
    let mut objects = host.app.world_mut().query::<&TrackedObject>();
    let mut count = |host: &Host| {
        let all = Vec::from_iter(objects.iter(host.app.world()));
        (all.iter().filter_map(|it| it.rect()).count(), all.len())
    };
    assert_eq!(count(&host), (50, 5000));
    host.app.world_mut().despawn(player);
    assert!(matches!(count(&host), (0, 1..5000)));
    host.update_until(|host| count(host) == (0, 0));
}

#[test]
fn the_parts_of_a_project_are_reflected() {
    let mut host = Host::new(
        r#"variables: {"n": 0}, timers: [(id: "t")], groups: [(id: "g")], scenes: [(id: "s")],
        objects: [(id: "box")], rules: [(at: 1, then: [Pause])],
        layers: [(id: "ui", overlays: [(id: "n", content: Text("n"))])],"#,
    );
    host.app.register_type::<Name>();
    host.start(stepped("scene.ron"));
    let world = host.app.world_mut();
    let parts = Vec::from_iter(world.query_filtered::<Entity, With<Name>>().iter(world));
    assert_eq!(parts.len(), 8);
    for part in parts {
        for component in world.inspect_entity(part).unwrap() {
            let reflected = world.get_reflect(part, component.type_id().unwrap());
            assert!(reflected.is_ok(), "{}", component.name());
        }
    }
}
