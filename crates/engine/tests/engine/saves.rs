//! Saves, and reloads that carry progress over.

use kinomat_engine::save::Save;
use kinomat_format::document::Action;
use serde_json::json;

use crate::support::{Test, stepped};

const GAME: &str = r#"variables: {"score": 0, "rolls": []},
    layers: [(id: "ui", overlays: [(id: "hint", content: Text("Hint"))])],
    rules: [
        (id: "bonus", on: "playback:frame", once: true, then: [Add("score", 5)]),
        (at: "4f", then: [HideOverlay("hint"), Script("vars.rolls.push(random())")]),
        (at: "12f", then: [Script("vars.rolls.push(random())")]),
    ]"#;

fn save_at(test: &mut Test, frame: u64) -> Save {
    test.play_to(frame);
    let save = test.read(|players, player| players.save(player)).unwrap();
    Save::from_json(save.to_json()).unwrap()
}

#[test]
fn a_resumed_film_ends_as_one_that_was_played_through() {
    let mut whole = Test::playing(GAME);
    let save = save_at(&mut whole, 8);
    whole.play_to_end();

    let mut resumed = Test::new(GAME).start(stepped("scene.ron").resuming(save));
    assert_eq!((resumed.playback().frame(), resumed.texts().len()), (8, 0));
    resumed.play_to_end();
    assert_eq!(resumed.variable("score"), 5);
    assert_eq!(resumed.variable("rolls").as_array().unwrap().len(), 2);
    assert_eq!(resumed.variable("rolls"), whole.variable("rolls"));
}

#[test]
fn a_save_names_what_an_edited_project_has_lost() {
    let save = save_at(&mut Test::playing(GAME), 8);
    let mut test =
        Test::new(r#"variables: {"score": 0}"#).start(stepped("scene.ron").resuming(save));
    assert_eq!(
        test.heard("project:restore")[0].data["missing"],
        json!(["overlay `hint`", "rule `bonus`", "variable `rolls`"])
    );
    assert_eq!(test.variable("score"), 5);
}

#[test]
fn a_reload_keeps_the_frame_and_the_progress_and_a_broken_one_changes_nothing() {
    let mut test = Test::playing(GAME);
    test.play_to(2);
    test.act(Action::Pause);
    test.write_scene(&GAME.replace("Hint", "{{vars.score}} points"));
    test.act(Action::Reload);
    assert_eq!(
        (test.playback().frame(), test.texts()),
        (2, vec!["5 points".into()])
    );

    test.write_scene("rulez: []");
    test.act(Action::Reload);
    assert!(test.playback().reload_error().unwrap().contains("rulez"));
    assert_eq!(test.texts(), ["5 points"]);
}

/// Text that does not compress.
fn noise(seed: u64, length: usize) -> String {
    let mut random = fastrand::Rng::with_seed(seed);
    (0..length).map(|_| random.alphanumeric()).collect()
}

#[test]
fn a_compact_save_is_the_same_save_and_notices_damage() {
    let save = save_at(&mut Test::playing(GAME), 8);
    let text = save.to_compact(4096).unwrap();
    assert_eq!(Save::from_compact(&text), Ok(save));
    for damaged in [&text[..text.len() - 8], "", "page=3", "kinomat1:é"] {
        assert!(Save::from_compact(damaged).is_err(), "{damaged}");
    }
}

#[test]
fn a_save_that_is_too_long_keeps_the_marks_and_the_position_first() {
    let questions = (0..100).map(|index| {
        let answer = json!({"given": [noise(index, 10 + index as usize)], "correct": index % 3 == 0, "tries": 1});
        (format!("question {index}"), answer)
    });
    let whole = json!({
        "version": 1,
        "position": {"video": "main.mp4", "time": 1.5},
        "answers": serde_json::Map::from_iter(questions),
        "variables": {"essay": noise(0, 20_000), "score": 34},
    });
    let save = Save::try_from(whole.clone()).unwrap();
    let within = |limit| {
        let text = save.to_compact(limit).unwrap();
        assert!(text.len() <= limit && text.is_ascii());
        serde_json::Value::from(Save::from_compact(&text).unwrap())
    };

    let roomy = within(8000);
    assert_eq!(roomy["answers"], whole["answers"]);
    assert_eq!(roomy["variables"], json!({"score": 34}));

    let tight = within(4096);
    assert_eq!(tight["position"], whole["position"]);
    for (id, answer) in whole["answers"].as_object().unwrap() {
        assert_eq!(tight["answers"][id]["correct"], answer["correct"]);
    }
    assert_eq!(
        tight["answers"]["question 0"],
        whole["answers"]["question 0"]
    );
    assert!(tight["answers"]["question 99"].get("given").is_none());
    assert_eq!(save.to_compact(100), None);
}
