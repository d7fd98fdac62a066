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
