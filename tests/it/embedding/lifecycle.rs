//! Players come, fail, change their source and go, and the host goes on.

use bevy::{
    asset::io::embedded::EmbeddedAssetRegistry,
    ecs::schedule::{LogLevel, ScheduleBuildSettings},
    prelude::*,
};
use kinomat::{Status, events::ErrorKind, json, prelude::*};

use super::{Host, stepped};

const COUNTER: &str = r#"
    variables: {"n": 0},
    objects: [(id: "box", track: [(at: 0, rect: (0, 0, 9, 9))])],
    layers: [(id: "ui", overlays: [(id: "n", content: Text("{{vars.n}}"))])],
    rules: [(on: "playback:frame", then: [Add("n", 1)])],
"#;

#[derive(Resource, Default)]
struct Errors(Vec<(ErrorKind, String)>);

#[test]
fn bad_input_raises_an_error_while_other_players_go_on() {
    let mut host = Host::new(COUNTER);
    host.folder
        .write("notes.mp4", "These are notes, not a film.\n");
    host.folder.write("broken.ron", "Project(\n  version: one)");
    host.app.init_resource::<Errors>().add_observer(
        |error: On<PlayerError>, mut errors: ResMut<Errors>| {
            assert!(error.fatal);
            errors.0.push((error.kind, error.message.clone()));
        },
    );
    let healthy = host.start(stepped("scene.ron").looping());
    for (source, kind, words) in [
        (
            "gone.mp4",
            ErrorKind::NotFound,
            "gone.mp4: there is no such file",
        ),
        (
            "gone.ron",
            ErrorKind::NotFound,
            "gone.ron: there is no such file",
        ),
        (
            "notes.mp4",
            ErrorKind::Decode,
            "notes.mp4: it is not a media file",
        ),
        ("broken.ron", ErrorKind::Scene, "broken.ron:2:"),
        (
            "gopher://old/film.mp4",
            ErrorKind::Unsupported,
            "`gopher://`",
        ),
    ] {
        let player = host.start(stepped(source));
        let errors = std::mem::take(&mut host.app.world_mut().resource_mut::<Errors>().0);
        assert!(
            matches!(&errors[..], [(found, message)] if *found == kind && message.contains(words)),
            "{errors:?}"
        );
        assert_eq!(host.playback(player).status(), Status::Failed);

        host.send(player, Action::Load("clip.mp4".into()));
        host.load(player);
        assert_eq!(host.playback(player).status(), Status::Playing);
    }
    assert_eq!(host.playback(healthy).status(), Status::Playing);
}

#[test]
fn actions_that_are_sent_while_loading_wait_for_the_first_frame() {
    let mut host = Host::new(COUNTER);
    let player = host.app.world_mut().spawn(stepped("scene.ron")).id();
    host.app
        .world_mut()
        .commands()
        .entity(player)
        .queue(Action::Set("n".into(), json!(50)))
        .queue(Action::Pause);
    host.app.world_mut().flush();
    host.load(player);
    host.app.update();
    assert_eq!(
        (
            host.playback(player).status(),
            host.playback(player).frame()
        ),
        (Status::Paused, 0)
    );
    assert_eq!(host.variable(player, "n"), 51);
}

#[test]
fn a_new_source_keeps_volume_mute_and_rate_and_nothing_else() {
    let mut host = Host::new(COUNTER);
    let player = host.start(
        stepped("scene.ron")
            .with_volume(0.3)
            .muted()
            .with_rate(2.0)
            .looping(),
    );
    host.update_until(|host| host.playback(player).frame() == 10);
    host.app
        .world_mut()
        .entity_mut(player)
        .insert(stepped("scene.ron"));
    host.load(player);

    let playback = host.playback(player);
    assert_eq!(
        (playback.volume(), playback.is_muted(), playback.rate()),
        (0.3, true, 2.0)
    );
    assert_eq!((playback.frame(), playback.is_looping()), (0, false));
    assert_eq!(host.variable(player, "n"), 1);
    assert_eq!(host.heard("player:ready")[1].clock, default());
}

#[test]
fn an_observer_can_despawn_its_player_and_nothing_is_left() {
    let mut host = Host::new(COUNTER);
    let parts = |host: &mut Host| {
        host.app
            .world_mut()
            .query::<&Name>()
            .iter(host.app.world())
            .count()
    };
    let player = host.start(stepped("scene.ron"));
    assert_eq!(parts(&mut host), 5);
    host.app.world_mut().entity_mut(player).observe(
        |event: On<CustomEvent>, mut commands: Commands| {
            commands.entity(event.entity).despawn();
        },
    );
    host.send(player, Action::Emit("quit".into(), default()));
    host.app.update();
    assert_eq!(
        (parts(&mut host), host.heard("player:destroy").len()),
        (0, 1)
    );
}

#[test]
fn a_project_plays_from_embedded_assets_and_cannot_reach_out_of_them() {
    let mut host = Host::new(COUNTER);
    let outside = format!("(version: 1, video: {:?})", host.folder.path("clip.mp4"));
    let registry = host.app.world().resource::<EmbeddedAssetRegistry>();
    for name in ["scene.ron", "clip.mp4"] {
        let bytes = std::fs::read(host.folder.path(name)).unwrap();
        registry.insert_asset(default(), format!("game/{name}").as_ref(), bytes);
    }
    registry.insert_asset(default(), "game/outside.ron".as_ref(), outside.into_bytes());

    let player = host.start(stepped("embedded://game/scene.ron"));
    host.update_until(|host| host.playback(player).status() == Status::Ended);
    assert_eq!(host.variable(player, "n"), 100);
    let outside = host.start(stepped("embedded://game/outside.ron"));
    assert!(
        host.playback(outside)
            .error()
            .unwrap()
            .contains("there is no such file")
    );
}

#[test]
fn the_order_of_the_systems_is_never_left_to_chance() {
    let mut app = App::new();
    app.add_plugins((MinimalPlugins, KinomatPlugins));
    let labels: Vec<_> = (app.world().resource::<Schedules>().iter())
        .map(|(_, schedule)| schedule.label())
        .filter(|label| ["Update", "FollowFrame", "RunRules"].contains(&&*format!("{label:?}")))
        .collect();
    assert_eq!(labels.len(), 3);
    for label in labels {
        app.world_mut().schedule_scope(label, |world, schedule| {
            schedule.set_build_settings(ScheduleBuildSettings {
                ambiguity_detection: LogLevel::Error,
                ..default()
            });
            schedule.initialize(world).unwrap();
        });
    }
}
