//! What only shows in a host's world: touches, names for screen readers, and the reuse of nodes.

use std::collections::BTreeSet;

use bevy::{
    a11y::AccessibilityNode,
    input::touch::TouchPhase,
    log::LogPlugin,
    prelude::*,
    render::pipelined_rendering::PipelinedRenderingPlugin,
    window::{PrimaryWindow, WindowEvent},
    winit::WinitPlugin,
};
use kinomat::{InteractionDisabled, PictureArea, Status, prelude::*};

use super::{layer, project};
use crate::support::Folder;

#[derive(Resource, Default)]
struct Clicks(Vec<String>);

/// A player that fills a window of 1280x720, which is never opened.
fn host(folder: &Folder) -> App {
    let plugins = (DefaultPlugins.build().disable::<WinitPlugin>())
        .disable::<LogPlugin>()
        .disable::<PipelinedRenderingPlugin>();
    let mut app = App::new();
    app.add_plugins((plugins, KinomatPlugins))
        .init_resource::<Clicks>();
    app.add_observer(|click: On<ObjectClicked>, mut clicks: ResMut<Clicks>| {
        clicks.0.push(click.id.clone())
    });
    app.add_observer(|click: On<OverlayClicked>, mut clicks: ResMut<Clicks>| {
        clicks.0.push(click.id.clone())
    });
    app.finish();
    app.cleanup();
    app.world_mut().spawn(Camera2d);
    app.world_mut().spawn((
        VideoPlayer::new(folder.path("scene.ron").to_str().unwrap()).with_clock(Clock::Stepped),
        Node {
            width: percent(100),
            height: percent(100),
            ..default()
        },
    ));
    let mut players = app.world_mut().query::<&Playback>();
    while players.single(app.world()).unwrap().status() == Status::Loading {
        app.update();
    }
    advance(&mut app, 3);
    app
}

fn advance(app: &mut App, updates: u32) {
    (0..updates).for_each(|_| app.update());
}

fn touch(app: &mut App, phase: TouchPhase, position: Vec2) {
    let world = app.world_mut();
    let mut windows = world.query_filtered::<Entity, With<PrimaryWindow>>();
    let window = windows.single(world).unwrap();
    world.write_message(WindowEvent::TouchInput(TouchInput {
        phase,
        position,
        window,
        force: None,
        id: 1,
    }));
}

#[test]
fn a_finger_presses_a_button_and_taps_an_object() {
    let folder = project(&format!(
        r#"objects: [(id: "lamp", track: [(at: 0, rect: (0, 0, 50, 50))])], {}"#,
        layer(
            r##"(id: "buy", place: Rect(100, 50, 50, 50), content: Button("", (pressed: (fill: "#0f0"))))"##
        )
    ));
    let mut app = host(&folder);
    let looks_pressed = |app: &mut App| {
        let mut fills = app.world_mut().query::<&BackgroundColor>();
        fills
            .iter(app.world())
            .any(|it| it.0.to_srgba() == Srgba::GREEN)
    };
    assert!(!looks_pressed(&mut app));
    touch(&mut app, TouchPhase::Started, vec2(500.0, 300.0));
    advance(&mut app, 3);
    assert!(looks_pressed(&mut app));
    touch(&mut app, TouchPhase::Ended, vec2(500.0, 300.0));
    advance(&mut app, 3);
    assert!(!looks_pressed(&mut app));

    // A quick tap begins and ends between two updates.
    touch(&mut app, TouchPhase::Started, vec2(100.0, 100.0));
    touch(&mut app, TouchPhase::Ended, vec2(100.0, 100.0));
    advance(&mut app, 3);
    assert_eq!(app.world().resource::<Clicks>().0, ["buy", "lamp"]);
}

#[test]
fn objects_and_overlays_have_names_for_screen_readers() {
    let folder = project(&format!(
        r#"variables: {{"a": ""}}, objects: [(id: "o", label: "Lamp", track: [(at: 0, rect: (0, 0, 9, 9))])], {}"#,
        layer(
            r#"(id: "a", content: Text("Hello")), (id: "b", content: Button("×", (label: "Close"))),
            (id: "c", content: Input("a", (placeholder: "Name")))"#
        )
    ));
    let mut app = host(&folder);
    let mut nodes = app.world_mut().query::<&AccessibilityNode>();
    let names: BTreeSet<_> = (nodes.iter(app.world()))
        .filter_map(|node| Some(format!("{:?} {}", node.role(), node.label()?)))
        .collect();
    for name in [
        "Button Lamp",
        "Label Hello",
        "Button Close",
        "TextInput Name",
    ] {
        assert!(names.contains(name), "{name} is not in {names:?}");
    }
}

#[test]
fn members_of_a_group_that_come_and_go_reuse_the_same_nodes() {
    let member = |number: u32| {
        let (from, to) = (number * 4, number * 4 + 3);
        format!(
            r#"(id: "m{number}", groups: ["g"], track: [(at: "{from}f", rect: (9, 99, 9, 9)), (at: "{to}f")]),"#
        )
    };
    let folder = project(&format!(
        "objects: [{}], {}",
        (0..9).map(member).collect::<String>(),
        layer(r#"(id: "tag", place: Group("g"), content: Button("{{object.id}}"))"#)
    ));
    let mut app = host(&folder);
    let mut texts = app.world_mut().query::<(Entity, &Text)>();
    let (mut entities, mut words) = (BTreeSet::new(), BTreeSet::new());
    for _ in 0..24 {
        app.update();
        for (entity, text) in texts.iter(app.world()) {
            entities.insert(entity);
            words.insert(text.0.clone());
        }
    }
    assert!(words.len() > 4, "{words:?}");
    assert_eq!(entities.len(), 1);
}

#[test]
fn the_host_converts_coordinates_and_can_turn_interaction_off() {
    let mut app = host(&project(
        r#"objects: [(id: "lamp", track: [(at: 0, rect: (0, 0, 50, 50))])]"#,
    ));
    let player = app
        .world_mut()
        .query_filtered::<Entity, With<VideoPlayer>>()
        .single(app.world())
        .unwrap();
    // The picture of 320x180 is drawn twice its size, between bars of 70 pixels.
    let node = Node {
        left: px(100),
        top: px(40),
        width: px(640),
        height: px(500),
        ..default()
    };
    app.world_mut()
        .entity_mut(player)
        .insert((node, InteractionDisabled));
    advance(&mut app, 3);
    let area = app.world().get::<PictureArea>(player).unwrap();
    let on_lamp = area.to_screen(vec2(10.0, 20.0));
    assert_eq!(on_lamp, vec2(120.0, 150.0));
    assert_eq!(
        [on_lamp, vec2(120.0, 60.0)].map(|it| area.to_picture(it)),
        [Some(vec2(10.0, 20.0)), None]
    );

    for clicks in [0, 1] {
        touch(&mut app, TouchPhase::Started, on_lamp);
        touch(&mut app, TouchPhase::Ended, on_lamp);
        advance(&mut app, 3);
        assert_eq!(app.world().resource::<Clicks>().0.len(), clicks);
        app.world_mut()
            .entity_mut(player)
            .remove::<InteractionDisabled>();
    }
}

#[test]
fn a_finger_makes_a_choice() {
    let mut app = host(&project(
        r#"scenes: [(id: "a", choice: (options: [(id: "x", go_to: "b")], cut: AtOnce)), (id: "b", start: 3)]"#,
    ));
    let mut nodes = app
        .world_mut()
        .query::<(&AccessibilityNode, &UiGlobalTransform)>();
    let is_option = |node: &AccessibilityNode| node.role() == accesskit::Role::Button;
    let option = nodes
        .iter(app.world())
        .find(|(node, _)| is_option(node))
        .unwrap()
        .1
        .translation;
    touch(&mut app, TouchPhase::Started, option);
    touch(&mut app, TouchPhase::Ended, option);
    app.update();
    assert_eq!(
        app.world_mut()
            .query::<&Playback>()
            .single(app.world())
            .unwrap()
            .frame(),
        75
    );
}
