//! What a host can read, change, add and forbid.

use bevy::prelude::*;
use kinomat::{
    HostRestrictions, Part, Preferences, Restrictions, Save, SaveError, Status, UrlPolicy, Value,
    events::{FrameCaptured, VariableChanged},
    json,
    prelude::*,
};

use super::{Host, stepped};
use crate::support::{Clip, frame_number};

const SHOP: &str = r#"
    variables: {"score": 0, "said": ""},
    timers: [(id: "left", from: 10, running: true)],
    objects: [
        (id: "lamp", groups: ["goods"], data: {"price": 49, "colour": "red"},
            track: [(at: 0, rect: (0, 80, 40, 40)), (at: "50f", rect: (200, 80, 40, 40))]),
        (id: "later", track: [(at: 3, rect: (0, 0, 9, 9))]),
    ],
    layers: [(id: "ui", overlays: [(id: "glow", place: Object("lamp", Over), content: Panel(()))])],
    scenes: [(id: "shop")],
    rules: [(id: "greet", on: "custom:hello", then: [Set("said", "{{event.to}}"), Emit("welcome")])],
"#;

#[derive(Resource, Default)]
struct Notes(Vec<String>);

impl Host {
    fn refusals(&self) -> Vec<String> {
        let events = self.heard("playback:restricted").into_iter();
        events
            .map(|it| format!("{} by {}", it.data["action"], it.data["by"]).replace('"', ""))
            .collect()
    }
}

#[test]
fn the_host_reads_variables_timers_objects_and_overlays() {
    let mut host = Host::new(SHOP);
    let player = host.start(stepped("scene.ron"));
    host.update_until(|host| host.playback(player).frame() == 25);
    host.read(|players| {
        let rect = Rect::new(100.0, 80.0, 140.0, 120.0);
        let objects: Vec<_> = players
            .visible_objects(player)
            .map(|it| (it.id(), it.rect(), &it.data()["price"]))
            .collect();
        assert_eq!(objects, [("lamp", Some(rect), &json!(49))]);
        let overlays: Vec<_> = players
            .overlays(player)
            .map(|it| (&*it.id, it.object.as_deref(), it.rect))
            .collect();
        assert_eq!(overlays, [("glow", Some("lamp"), rect)]);
        assert_eq!(
            (players.scene(player), players.timer(player, "left")),
            (Some("shop"), Some(9.0))
        );
        assert_eq!(
            (
                players.variable(player, "score"),
                players.variable(player, "none")
            ),
            (Some(&json!(0)), None)
        );
    });
    assert_eq!(host.playback(player).percent_watched(), 25.0);
}

#[test]
fn the_host_raises_events_and_observes_typed_ones() {
    let mut host = Host::new(SHOP);
    let player = host.start(stepped("scene.ron"));
    host.app
        .init_resource::<Notes>()
        .world_mut()
        .entity_mut(player)
        .observe(|event: On<CustomEvent>, mut notes: ResMut<Notes>| {
            notes.0.push(event.name.clone())
        })
        .observe(|event: On<VariableChanged>, mut notes: ResMut<Notes>| {
            notes.0.push(format!("{} = {}", event.id, event.new))
        });
    // The host's text is data, like a viewer's.
    host.send(
        player,
        Action::Emit("hello".into(), json!({"to": "{{1 + 1}}"})),
    );
    host.send(player, Action::Script("vars.score += 3".into()));
    assert_eq!(
        host.app.world().resource::<Notes>().0,
        ["hello", r#"said = "{{1 + 1}}""#, "welcome", "score = 3"]
    );
}

#[test]
fn overrides_change_parts_of_a_project_by_id() {
    let mut host = Host::new(SHOP);
    let player = host.start(
        stepped("scene.ron")
            .with_override(Part::Variable, "score", json!(10))
            .with_override(Part::Object, "lamp", json!({"data": {"price": 39}}))
            .with_override(
                Part::Overlay,
                "glow",
                json!({"place": {"Rect": [1, 2, 3, 4]}}),
            )
            .with_override(Part::Scene, "shop", json!({"end": "2f", "then": "End"}))
            .with_override(
                Part::Rule,
                "greet",
                json!({"then": [{"Add": ["score", 1]}]}),
            ),
    );
    let untouched = host.start(stepped("scene.ron"));
    host.send(player, Action::Emit("hello".into(), Value::Null));
    host.update_until(|host| host.playback(player).status() == Status::Ended);

    assert_eq!(
        [player, untouched].map(|player| host.variable(player, "score")),
        [11, 0]
    );
    assert_eq!(host.playback(player).frame(), 1);
    host.read(|players| {
        assert_eq!(
            players.visible_objects(player).next().unwrap().data(),
            &json!({"price": 39, "colour": "red"})
        );
        assert_eq!(
            players.overlays(player).next().unwrap().rect,
            Rect::new(1.0, 2.0, 4.0, 6.0)
        );
    });

    let wrong =
        host.start(stepped("scene.ron").with_override(Part::Object, "lamp", json!({"prize": 1})));
    assert!(
        host.playback(wrong)
            .error()
            .unwrap()
            .contains("override of object `lamp`")
    );
}

#[test]
fn projects_use_the_hosts_own_actions_and_functions() {
    let mut host = Host::new(
        r#"variables: {"said": ""}, rules: [
            (at: "1f", then: [Custom("unlock", "gate"), Script("vars.said = shout(\"hi\"); custom(\"unlock\", 7)")]),
            (at: "2f", then: [Script("shout(1, 2)")]),
            (at: "3f", then: [Custom("unlokc")]),
        ]"#,
    );
    host.app
        .init_resource::<Notes>()
        .add_player_action(
            "unlock",
            |In((_, door)): In<(Entity, Value)>, mut notes: ResMut<Notes>| {
                notes.0.push(door.to_string())
            },
        )
        .add_script_function("shout", |arguments| match arguments {
            [Value::String(text)] => Ok(text.to_uppercase().into()),
            _ => Err("shout takes one text".into()),
        });
    let player = host.start(stepped("scene.ron"));
    host.update_until(|host| host.playback(player).frame() == 4);

    assert_eq!(host.app.world().resource::<Notes>().0, [r#""gate""#, "7"]);
    assert_eq!(host.variable(player, "said"), "HI");
    let errors: Vec<_> = host
        .heard("project:error")
        .iter()
        .map(|it| it.data["message"].to_string())
        .collect();
    assert!(
        errors[0].contains("shout takes one text") && errors[1].contains("did you mean `unlock`?"),
        "{errors:?}"
    );
}

#[test]
fn each_party_can_only_take_away() {
    let mut host = Host::new(
        r#"restrictions: (blocked: ["SetRate"]),
        rules: [(on: "custom:try", then: [SetRate(2), SetLoop(true), Mute])]"#,
    );
    let mut preferences = Preferences::default();
    preferences.restrictions = Restrictions::default().blocking("mute");
    let restrictions = HostRestrictions(Restrictions::default().blocking("SetLoop"));
    let player = host.start((stepped("scene.ron").paused(), restrictions, preferences));

    host.send(player, Action::SetRate(3.0).by_viewer());
    host.send(player, Action::SetLoop(true).by_viewer());
    host.send(player, Action::Emit("try".into(), Value::Null));
    let playback = host.playback(player);
    assert_eq!(
        (playback.rate(), playback.is_looping(), playback.is_muted()),
        (2.0, false, false)
    );

    host.send(player, Action::SetLoop(true));
    host.send(player, Action::Mute.by_viewer());
    assert!(host.playback(player).is_looping() && host.playback(player).is_muted());
    assert_eq!(
        host.refusals(),
        [
            "set_rate by author",
            "set_loop by host",
            "set_loop by host",
            "mute by viewer"
        ]
    );
}

#[test]
fn the_host_can_keep_the_viewer_from_skipping_ahead() {
    let mut host = Host::new(r#"rules: [(on: "custom:skip", then: [Seek(3)])]"#);
    let player = host.start((
        stepped("scene.ron"),
        HostRestrictions(Restrictions::default().without_skipping_ahead()),
    ));
    host.update_until(|host| host.playback(player).frame() == 25);
    host.send(player, Action::Pause);
    let frames = [
        Action::Seek(2.0.into()),
        Action::Seek(0.0.into()),
        Action::SeekBy(0.8),
        Action::Emit("skip".into(), Value::Null),
    ]
    .map(|action| {
        host.send(player, action.by_viewer());
        host.playback(player).frame()
    });
    assert_eq!(frames, [25, 0, 20, 75]);
    assert_eq!(host.refusals(), ["seek by host"]);
}

#[test]
fn addresses_open_only_for_a_viewer_and_only_if_the_host_allows_it() {
    let mut host =
        Host::new(r#"rules: [(on: "custom:link", then: [OpenUrl("https://example.com/")])]"#);
    let link = || Action::Emit("link".into(), Value::Null);
    let refusing = host.start(stepped("scene.ron"));
    host.send(refusing, link().by_viewer());
    assert_eq!(host.refusals(), ["open_url by host"]);

    let reporting = host.start(stepped("scene.ron").with_url_policy(UrlPolicy::Report));
    host.send(reporting, link());
    assert_eq!(
        (
            host.heard("action:open_url").len(),
            host.heard("action:error").len()
        ),
        (0, 1)
    );
    host.send(reporting, link().by_viewer());
    assert_eq!(
        host.heard("action:open_url")[0].data,
        json!({"url": "https://example.com/"})
    );
}

#[test]
fn the_viewers_identity_is_shared_only_if_they_allow_it() {
    let mut host = Host::new(
        r#"rules: [(on: "custom:go", then: [Track("seen", {"by": "{{prefs.identity}}"})])]"#,
    );
    for withholds in [false, true] {
        let mut preferences = Preferences::default();
        (preferences.identity, preferences.do_not_share_identity) =
            (Some("viewer-7".into()), withholds);
        let player = host.start((stepped("scene.ron"), preferences));
        host.send(player, Action::Emit("go".into(), Value::Null));
    }
    let sent: Vec<_> = host
        .heard("analytics:track")
        .iter()
        .map(|it| &it.data["properties"])
        .collect();
    assert_eq!(
        sent,
        [
            &json!({"by": "viewer-7", "viewer": "viewer-7"}),
            &json!({"by": null})
        ]
    );
}

#[test]
fn a_capture_is_the_frame_on_screen() {
    let mut host = Host::new("");
    let player = host.start(
        stepped("clip.mp4")
            .paused()
            .starting_at(kinomat::TimeSpec::Frame(41)),
    );
    host.app.init_resource::<Notes>().add_observer(
        |capture: On<FrameCaptured>, mut notes: ResMut<Notes>| {
            let pixels = capture.image.data.clone().unwrap();
            let picture =
                image::RgbaImage::from_raw(capture.width, capture.height, pixels).unwrap();
            notes.0.push(format!(
                "{} {}",
                frame_number(&picture),
                picture[(Clip::box_x(41) + 20, 100)][0] > 250
            ));
        },
    );
    host.send(player, Action::Capture);
    assert_eq!(host.app.world().resource::<Notes>().0, ["41 true"]);
}

#[test]
fn a_save_is_a_value_that_another_player_resumes_from() {
    let mut host = Host::new(SHOP);
    let player = host.start(stepped("scene.ron"));
    host.send(player, Action::Set("score".into(), json!(8)));
    host.update_until(|host| host.playback(player).frame() == 30);
    let stored = host.read(|players| players.save(player)).unwrap().to_json();

    let resumed = host.start(stepped("scene.ron").resuming(Save::from_json(stored).unwrap()));
    assert_eq!(host.variable(resumed, "score"), 8);
    let playback = host.playback(resumed);
    assert_eq!(
        (
            playback.frame(),
            playback.percent_watched(),
            playback.watched_ranges().len()
        ),
        (30, 30.0, 1)
    );
    assert_eq!(
        Save::from_json(r#"{"version": 3}"#),
        Err(SaveError::Newer(3))
    );
    assert!(serde_json::from_str::<Save>("[]").is_err());
}
