//! No sequence of actions makes a player panic or hang, or leaves an event without its pair.

use std::{collections::BTreeSet, time::Duration};

use bevy::{ecs::message::MessageCursor, prelude::*, time::TimeUpdateStrategy};
use fastrand::Rng;
use kinomat::{Status, prelude::*};

use super::{
    actions::{any_action, one_of},
    clips, for_each_seed, host,
    pairs::Pairs,
    playback, read, send, update_until,
};
use crate::support::{Folder, Ran};

const PARTS: &str = r#"
    variables: {"n": 0, "on": true, "list": []},
    timers: [(id: "round", from: 1, running: true), (id: "pulse", to: 0.3, clock: Real, repeat: true)],
    objects: [
        (id: "box", groups: ["things"], track: [(at: 0, rect: (0, 40, 160, 90)), (at: 1.5), (at: 2, rect: (80, 40, 160, 90))]),
        (id: "ball", groups: ["things"], track: [(at: 0.5, rect: (160, 20, 150, 150)), (at: 3)]),
    ],
    hover: Text("{{object.id}}"),
    click: Button("Buy", (id: "buy")),
    layers: [
        (id: "ui", overlays: [
            (id: "tag", place: Object("box"), exit: Fade(0.2), content: Text("Box")),
            (id: "badge", place: Group("things", Center), when: "vars.on", click: Text("New"), content: Text("!")),
            (id: "hud", place: Rect(0, 0, 120, 60), hover: Text("Score"), content: Text("{{vars.n}}")),
        ]),
        (id: "extra", overlays: [(id: "late", during: (1, 3), enter: Pop(0.2), content: Input("n"))]),
    ],
    dialogs: [
        (id: "ask", variable: "n", content: Button("Two", (answer: 2))),
        (id: "quiz", content: Plugin("quiz", {"question": "Red?", "answer": true})),
    ],
"#;

const SCENES: &str = r#"
    scenes: [
        (id: "a", end: 1, choice: (from: 0.2, default: "left", options: [
            (id: "left", go_to: "b"), (id: "right", go_to: "d", then: [Add("n", 1)]),
        ])),
        (id: "b", start: 1, end: 2, transition: Fade(0.2), then: Loop(times: 1, then: Random([(go_to: "c"), (go_to: "d")]))),
        (id: "c", start: 1.6, choice: (cut: AtOnce, waiting: Loop, options: [(id: "left", go_to: "a"), (id: "right")])),
        (id: "d", video: "other.mp4", then: End,
            objects: [(id: "moth", groups: ["things"], track: [(at: 0, rect: (0, 0, 320, 90))])],
            layers: [(id: "night", overlays: [(id: "moon", content: Text("Moon"))])]),
    ],
"#;

fn projects(dice: &mut Rng) -> Folder {
    const TRIGGERS: &str = r#"on: "object:enter"|on: "object:exit"|on: "object:click"|on: "object:hover"|on: "overlay:show"|on: "overlay:hide"|on: "scene:enter"|on: "scene:exit"|on: "scene:end"|on: "choice:made"|on: "dialog:hide"|on: "timer:complete"|on: "playback:seeked"|on: "playback:ended"|on: "playback:pause"|on: "variable:changed"|at: 0|at: 1|at: 2.5"#;

    let folder = clips();
    let project = |name, fields: String| folder.write(name, format!("(version: 1, {fields})"));
    let sources = r#"sources: [(label: "A", file: "clip.mp4"), (label: "B", file: "other.mp4")],"#;
    let ads = r#"ads: (midrolls: [(at: 1, tag: "ad.xml")], postroll: "ad.xml"),"#;
    project("shop.ron", format!("{sources} {ads} {PARTS}"));
    folder.write(
        "ad.xml",
        r#"<VAST version="4.2"><Ad><InLine><Creatives><Creative><Linear skipoffset="20%">
        <MediaFiles><MediaFile type="video/mp4">other.mp4</MediaFile></MediaFiles>
        </Linear></Creative></Creatives></InLine></Ad></VAST>"#,
    );
    project(
        "story.ron",
        format!(r#"video: "clip.mp4", {PARTS} {SCENES}"#),
    );
    // An action that a scene file may not hold would keep it from loading.
    let is_allowed = |action: &String| {
        let refused = ["Load", "Reload", "Replace", "PlaylistAdd", "PlaylistRemove"];
        let mut refused = (refused.into_iter()).chain(["PlaylistClear", "gone", "missing"]);
        !refused.any(|it| action.contains(it)) && !action.contains("Object(\"*")
    };
    let rule = |_| {
        let action = std::iter::repeat_with(|| any_action(dice)).find(is_allowed);
        format!("({}, then: [{}]),", one_of(TRIGGERS, dice), action.unwrap())
    };
    let rules = String::from_iter((0..12).map(rule));
    project(
        "unruly.ron",
        format!(r#"video: "clip.mp4", {PARTS} {SCENES} rules: [{rules}]"#),
    );
    folder.write(
        "list.m3u",
        "story.ron\ngone.mp4\nother.mp4\nunruly.ron\nshop.ron",
    );
    folder
}

fn first_source(seed: u64) -> &'static str {
    ["unruly.ron", "list.m3u", "story.ron", "shop.ron"][seed as usize % 4]
}

fn any_step(dice: &mut Rng) -> String {
    let point = (dice.u32(..320), dice.u32(..180));
    match dice.u8(..12) {
        0 | 1 => format!("Wait({})", one_of("0.04|0.2|0.6", dice)),
        2 => format!("Hover{point:?}"),
        3 => format!("Click{point:?}"),
        4 => format!(
            "Key({:?})",
            one_of("Tab|Enter|Escape|Space|1|Left|End", dice)
        ),
        // These would end the run, with nothing left to play.
        _ => match any_action(dice) {
            it if it.contains("PlaylistClear") || it.contains("Load(\"gone") => "Leave".into(),
            it => format!("Do({it})"),
        },
    }
}

#[test]
fn a_viewer_can_do_anything_in_any_order() {
    for_each_seed(4, |seed| {
        let mut dice = Rng::with_seed(seed);
        let folder = projects(&mut dice);
        let steps = Vec::from_iter((0..120).map(|_| any_step(&mut dice))).join(", ");
        folder.steps(&steps);
        let mut command = folder.command("timeout", "60");
        command.args([env!("CARGO_BIN_EXE_kinomat"), "run", first_source(seed)]);
        let ran = Ran::from(command.args(["--input", "steps.ron"]).output().unwrap());

        let fail = |fault: &str| -> ! {
            let project = std::fs::read_to_string(folder.path("unruly.ron")).unwrap();
            let (_, rules) = project.rsplit_once("rules: ").unwrap();
            panic!("{fault:.2000}\nrules: {rules}\nsteps: [{steps}]")
        };
        let was_left_with_nothing = ran.status == Some(2) && ran.stderr.contains("error: ");
        if ran.status != Some(0) && !was_left_with_nothing || ran.stderr.contains("panicked") {
            fail(&format!("status {:?}: {}", ran.status, ran.stderr));
        }
        if ran.events("player:ready").is_empty() {
            fail(&ran.stderr);
        }
        let mut pairs = Pairs::default();
        for event in ran.events("") {
            if let Err(fault) = pairs.hear(event["event"].as_str().unwrap(), &event["data"]) {
                fail(&fault);
            }
        }
    });
}

/// A host's actions come in bursts, also while the player loads, and its updates come late.
fn act_as_host(seed: u64) {
    let mut dice = Rng::with_seed(seed);
    let folder = projects(&mut dice);
    let mut app = host(&folder);
    let clock = [Clock::Virtual, Clock::Stepped][seed as usize / 2 % 2];
    let new_player = |source| VideoPlayer::new(source).with_clock(clock);
    let player = app.world_mut().spawn(new_player(first_source(seed))).id();
    let (mut pairs, mut cursor) = (Pairs::default(), MessageCursor::<PlayerEvent>::default());
    let (sender, heard) = crossbeam_channel::unbounded();
    app.add_systems(Last, move |events: Res<Messages<PlayerEvent>>| {
        (cursor.read(&events)).for_each(|event| sender.send(event.clone()).unwrap());
    });

    let mut log = Vec::new();
    for _ in 0..150 {
        for _ in 0..dice.u8(..4) {
            log.push(any_action(&mut dice));
            send(
                &mut app,
                player,
                ron::from_str(log.last().unwrap()).unwrap(),
            );
        }
        let is_over = matches!(
            playback(&app, player).status(),
            Status::Empty | Status::Failed
        );
        if dice.u8(..if is_over { 3 } else { 60 }) == 0 {
            let source = first_source(dice.u64(..));
            log.push(format!("a new player of {source}"));
            app.world_mut()
                .entity_mut(player)
                .insert(new_player(source));
        }
        let step = Duration::from_millis(dice.choice([0, 16, 40, 250]).unwrap());
        app.insert_resource(TimeUpdateStrategy::ManualDuration(step));
        log.push(format!("{step:?}"));
        app.update();
        if dice.u8(..3) > 0 {
            app.insert_resource(TimeUpdateStrategy::ManualDuration(Duration::from_millis(
                20,
            )));
            // Rules may jump again wherever they land.
            let shown = playback(&app, player).frames_shown();
            update_until(&mut app, player, |it| {
                !it.is_seeking() || it.frames_shown() != shown
            });
        }

        let recent = &log[log.len().saturating_sub(20)..];
        for event in heard.try_iter() {
            let fault = pairs.hear(&event.name, &event.data).err();
            assert_eq!(fault, None, "seed {seed}, after {recent:#?}");
            let message = event.data["message"].as_str().unwrap_or_default();
            assert!(!message.contains("unexpectedly"), "seed {seed}: {message}");
        }
        read(&mut app, |players| {
            let objects = players.visible_objects(player).map(|it| it.id());
            let state = [
                objects.collect(),
                BTreeSet::from_iter(players.scene(player)),
            ];
            let told = ["object:enter", "scene:enter"].map(|it| pairs.open(it));
            assert_eq!(state, told, "seed {seed}, after {recent:#?}");
        });
    }
}

#[test]
fn a_host_can_do_anything_at_any_time_and_its_events_tell_the_state() {
    for_each_seed(4, act_as_host);
}

#[test]
fn steps_go_on_while_rules_jump_for_ever() {
    let folder = clips();
    folder.scene(r#"rules: [(on: "playback:seeked", then: [Seek(1)])]"#);
    let ran = folder.run(r#"Do(Seek(2)), Wait(0.2), Do(Emit("heard"))"#);
    assert_eq!(ran.events("custom:heard").len(), 1);
}

#[test]
fn all_that_is_on_screen_takes_its_leave_when_the_source_changes() {
    let folder = projects(&mut Rng::with_seed(0));
    for change in [r#"Load("other.mp4")"#, "Reload", "PlaylistNext"] {
        folder.steps(&format!(
            r#"Hover(20, 120), Do(ShowTracking("*")), Do(Alert("Hello")), Do(ShowDisplay("box")),
            Do({change}), Wait(0.1)"#
        ));
        let ran = folder.kinomat("run list.m3u --input steps.ron").succeeded();
        let ends = "object:exit object:hover_end overlay:hide display:hide dialog:hide \
                    tracking:hide scene:exit";
        for end in ends.split_whitespace() {
            assert!(!ran.events(end).is_empty(), "no {end} after {change}");
        }
    }
}
