//! Actions on playback and the world outside. The others are tested with what they act on.

use serde_json::json;

use super::{assert_messages, field, flawless, layer, play, project};

/// In RON, in rhai, and what holds afterwards.
const PLAYBACK: &[(&str, &str, &str)] = &[
    ("Pause", "pause()", "player.paused"),
    ("Seek(\"0:01\")", "seek(`0:01`)", "player.frame == 25"),
    ("SeekBy(1)", "seek_by(1)", "player.frame == 50"),
    ("StepForward", "step_forward()", "player.frame == 51"),
    (
        "SeekSilently(\"9f\")",
        "seek_silently(`9f`)",
        "player.frame == 9",
    ),
    ("StepBack", "step_back()", "player.frame == 8"),
    ("SetRange(2, 3)", "set_range(2, 3)", "player.frame == 50"),
    ("ClearRange", "clear_range()", "true"),
    ("Seek(0)", "seek(0)", "player.frame == 0"),
    ("SetLoop(true)", "set_loop(true)", "player.looping"),
    ("SetRate(2)", "set_rate(2)", "player.rate == 2"),
    ("SetVolume(0.5)", "set_volume(0.5)", "player.volume == 0.5"),
    (
        "ChangeVolume(0.25)",
        "change_volume(0.25)",
        "player.volume == 0.75",
    ),
    ("Mute", "mute()", "player.muted"),
    ("Unmute", "unmute()", "!player.muted"),
    ("ToggleMute", "toggle_mute()", "player.muted"),
    ("SetAudioOffset(0.1)", "set_audio_offset(0.1)", "true"),
    ("SelectTrack(Subtitle)", "select_track(`subtitle`)", "true"),
    ("SetFit(Cover)", "set_fit(`cover`)", "true"),
    ("Capture", "capture()", "true"),
    ("Play", "play()", "player.playing"),
    ("TogglePlay", "toggle_play()", "player.paused"),
];

#[test]
fn playback_actions_do_the_same_in_ron_and_in_rhai() {
    let [ron, rhai] = [false, true].map(|in_rhai| {
        let step = |&(ron, rhai, outcome): &(&str, &str, &str)| match in_rhai {
            true => format!(r#"Do(Script("{rhai}")), Expect("{outcome}"),"#),
            false => format!(r#"Do({ron}), Expect("{outcome}"),"#),
        };
        let mut events = play("", &PLAYBACK.iter().map(step).collect::<String>()).events("");
        events.retain(|it| it["event"] != "action:script");
        events
    });
    assert_eq!(ron, rhai);
    assert!(ron.iter().any(|it| it["event"] == "playback:capture"));
}

#[test]
fn an_action_is_an_event_with_its_arguments_by_name() {
    let ran = play(&layer(r#"(id: "a")"#), r#"Do(MoveOverlay("a", 1, 2))"#);
    assert_eq!(
        ran.events("action:move_overlay")[0]["data"],
        json!({"id": "a", "x": 1.0, "y": 2.0})
    );
}

#[test]
fn templates_in_actions_give_values_and_text_where_text_is_wanted() {
    let ran = play(
        r#"variables: {"n": 2, "copy": 0}, rules: [(at: 0, then: [
            Set("copy", "{{vars.n}}"),
            Emit("n{{vars.n}}", {"list": ["{{[vars.copy]}}", "{{vars.n}}!", "{{ #{a: #{b: 1}}.a.b }}"]}),
            Alert("{{vars.n}}", (id: "{{vars.n}}", title: "{{vars.n}}")),
            Emit("{{vars.n}}", ["{{vars.n}}"]),
        ])]"#,
        "Wait(0)",
    );
    assert_eq!(field(&ran, "custom:n2", "list"), json!([[[2], "2!", 1]]));
    assert_eq!(field(&ran, "dialog:show", "id"), json!(["2"]));
    assert_eq!(field(&ran, "custom:2", "value"), json!([[2]]));
}

#[test]
fn a_sound_plays_from_its_cue_until_it_is_stopped() {
    let folder = project(
        r#"rules: [
            (at: 1, then: [PlaySound("beep.wav", (volume: 0.5, repeat: true))]),
            (at: 2, then: [StopSounds]),
        ]"#,
    );
    folder.ffmpeg("-f lavfi -i aevalsrc=0.8*sin(3000*t)|0.8*sin(3000*t):d=0.2:s=48000 beep.wav");
    let sound = folder.sound("scene.ron");
    let peak = |from: usize, to: usize| {
        (sound[from * 4800..to * 4800].iter()).fold(0.0_f32, |peak, it| peak.max(it.abs()))
    };
    assert_eq!([peak(0, 9), peak(22, 39)], [0.0; 2]);
    // Half the volume is a quarter of the amplitude.
    assert!((peak(17, 19) - 0.2).abs() < 0.02, "{}", peak(17, 19));
}

#[test]
fn the_viewer_can_load_another_source() {
    let folder = project("");
    let ran = flawless(folder.run(r#"Do(Load("clip.mp4")), WaitFor("source:change")"#));
    assert_eq!(ran.events("source:change").len(), 2);
}

#[test]
fn an_action_on_something_that_is_not_there_says_so() {
    let ran = project(&layer(r#"(id: "banner")"#)).run(
        r#"Do(ShowOverlay("baner")), Do(Custom("pay")), Do(CloseDialog(1)), Do(ShowDisplay("banner")),
        Do(PlaySound("none.wav")), Expect("player.playing")"#,
    );
    assert_messages(
        &ran,
        "action:error",
        &[
            &["did you mean `banner`"],
            &["host action `pay`"],
            &["no dialog"],
            &["no such pop-up"],
            &["none.wav"],
        ],
    );
}
