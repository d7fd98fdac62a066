//! The statements that a player makes, and how they reach a store that fails in every way.

use std::time::Duration;

use kinomat_engine::{
    backend::fake::FakePost,
    parts::Preferences,
    playback::{Clock, Status, VideoPlayer},
    xapi::{Xapi, XapiError},
};
use kinomat_format::{document::Action, time::TimeSpec};
use serde_json::{Value, json};

use crate::support::{Test, stepped};

const ENDPOINT: &str = "https://lrs.test/xapi/";
const LEARNER: &str = r#"{"name": "Test Learner", "mbox": "mailto:learner@example.com"}"#;
const LESSON: &str = r#"title: "<b>\"Plants\"</b> 植物", results: (pass: 0.5),
    dialogs: [(id: "gas 1", content: Plugin("quiz", {"question": "Q & A?", "options": ["a", "<b>"], "answer": "<b>"}))],
    rules: [(at: "5f", then: [ShowDialog("gas 1")]), (on: "player:error", then: [Pause])]"#;

fn xapi() -> Xapi {
    let xapi = Xapi::new(ENDPOINT, LEARNER).unwrap();
    xapi.with_authorization("key:secret").unwrap()
}

fn start(mut test: Test, player: VideoPlayer, xapi: Xapi, preferences: Preferences) -> Test {
    test.player = test.app.world_mut().spawn((player, xapi, preferences)).id();
    test.until(|test| test.playback().status() != Status::Loading);
    test
}

fn reporting(fields: &str) -> Test {
    start(
        Test::new(fields),
        stepped("scene.ron"),
        xapi(),
        Preferences::default(),
    )
}

fn statements_in(post: &FakePost) -> Vec<Value> {
    serde_json::from_str(&post.request.body).unwrap()
}

/// Answers requests with the status that `judge` gives until none come, and returns what was taken.
fn serve(test: &mut Test, judge: impl Fn(&[Value]) -> u16) -> Vec<Value> {
    let mut taken = Vec::new();
    loop {
        test.update();
        let posts = test.backend.take_posts();
        if posts.is_empty() {
            return taken;
        }
        for post in posts {
            let statements = statements_in(&post);
            let status = judge(&statements);
            taken.extend(statements.into_iter().filter(|_| status == 200));
            post.respond(status, "[]");
        }
    }
}

fn accept(test: &mut Test) -> Vec<Value> {
    serve(test, |_| 200)
}

fn verb(statement: &Value) -> &str {
    statement["verb"]["display"]["en-US"].as_str().unwrap()
}

fn verbs(statements: &[Value]) -> String {
    Vec::from_iter(statements.iter().map(verb)).join(" ")
}

fn find<'a>(statements: &'a [Value], name: &str) -> &'a Value {
    statements.iter().find(|it| verb(it) == name).expect(name)
}

fn extension<'a>(statement: &'a Value, name: &str) -> &'a Value {
    &statement["result"]["extensions"][format!("https://w3id.org/xapi/video/extensions/{name}")]
}

fn take_lesson(test: &mut Test, option: &str) {
    test.click_on(&[option, "continue"]);
    test.play_to_end();
}

fn error(test: &Test) -> Option<&str> {
    test.app.world().get::<Xapi>(test.player).unwrap().error()
}

#[test]
fn a_film_reports_what_was_watched_and_what_was_skipped() {
    let mut test = reporting(r#"rules: [(at: "10f", then: [Pause])]"#);
    test.until(|test| test.playback().status() == Status::Paused);
    test.try_to(Action::Seek(TimeSpec::Frame(40)));
    test.try_to(Action::Play);
    test.play_to_end();
    test.entity(test.player).despawn();

    let sent = accept(&mut test);
    assert_eq!(
        verbs(&sent),
        "initialized played paused seeked played completed terminated"
    );
    let seeked = find(&sent, "seeked");
    assert_eq!(
        [extension(seeked, "time-from"), extension(seeked, "time-to")],
        [0.4, 1.6]
    );
    let completed = find(&sent, "completed");
    assert_eq!(extension(completed, "played-segments"), "0[.]0.4[,]1.6[.]2");
    assert_eq!(extension(completed, "progress"), 0.4);
}

#[test]
fn a_lesson_reports_each_answer_and_its_outcome() {
    for (option, response, outcome, score) in [
        ("option-2", "<b>", "passed", 1.0),
        ("option-1", "a", "failed", 0.0),
    ] {
        let xapi = xapi().with_activity("https://school.test/plants").unwrap();
        let mut test = start(
            Test::new(LESSON),
            stepped("scene.ron"),
            xapi,
            Preferences::default(),
        );
        take_lesson(&mut test, option);

        let sent = accept(&mut test);
        let answered = find(&sent, "answered");
        assert_eq!(
            answered["object"]["id"],
            "https://school.test/plants/questions/gas%201"
        );
        assert_eq!(answered["object"]["definition"]["name"]["und"], "Q & A?");
        assert_eq!(answered["result"]["response"], response);
        assert_eq!(answered["result"]["success"], outcome == "passed");
        assert!(verbs(&sent).ends_with(&format!("played completed {outcome}")));
        let last = find(&sent, outcome);
        assert_eq!(
            last["object"]["definition"]["name"]["und"],
            "<b>\"Plants\"</b> 植物"
        );
        assert_eq!(
            last["result"]["score"],
            json!({"scaled": score, "raw": score, "min": 0, "max": 1.0})
        );
    }
}

#[test]
fn choices_clicks_and_branches_are_reported_as_parts_of_the_film() {
    let mut test = reporting(
        r#"title: "Fork", objects: [(id: "lamp", label: "A lamp", hold: true, track: [(at: 0, rect: (0, 0, 20, 20)), (at: 1, rect: (0, 0, 20, 20))])],
        scenes: [
            (id: "fork", end: "20f", choice: (options: [(id: "left", label: "Left", go_to: "a")])),
            (id: "a", video: "a.mp4", then: Hold),
        ]"#,
    );
    test.click_on(&["lamp", "left"]);
    test.until(|test| test.scene().as_deref() == Some("a"));
    test.try_to(Action::Pause);
    test.try_to(Action::Play);
    test.until(|test| test.runtime().is_complete());

    let sent = accept(&mut test);
    let object_of = |name| find(&sent, name)["object"]["id"].as_str().unwrap();
    assert_eq!(
        ["interacted", "responded", "paused", "completed"].map(object_of),
        ["/objects/lamp", "/choices/fork", "/videos/a.mp4", ""]
            .map(|it| format!("urn:kinomat:Fork{it}"))
    );
    let choice = find(&sent, "responded");
    assert_eq!(choice["result"]["response"], "left");
    assert_eq!(
        choice["context"]["contextActivities"]["parent"][0]["id"],
        "urn:kinomat:Fork"
    );
}

#[test]
fn each_item_of_a_playlist_has_its_own_session() {
    let player = VideoPlayer::playlist(["a.mp4", "b.mp4"]).with_clock(Clock::Stepped);
    let mut test = start(Test::new(""), player, xapi(), Preferences::default());
    test.until(|test| !test.heard("playlist:end").is_empty());

    let sent = accept(&mut test);
    let story = (sent.iter().filter(|it| verb(it) != "played")).map(|it| {
        format!(
            "{} {}",
            verb(it),
            it["object"]["definition"]["name"]["und"].as_str().unwrap()
        )
    });
    assert_eq!(
        Vec::from_iter(story),
        [
            "initialized a.mp4",
            "completed a.mp4",
            "terminated a.mp4",
            "initialized b.mp4",
            "completed b.mp4"
        ]
    );
}

#[test]
fn do_not_track_leaves_only_the_marks() {
    let mut preferences = Preferences::default();
    preferences.do_not_track = true;
    let mut test = start(Test::new(LESSON), stepped("scene.ron"), xapi(), preferences);
    take_lesson(&mut test, "option-2");
    test.entity(test.player).despawn();

    let sent = accept(&mut test);
    assert_eq!(verbs(&sent), "answered completed passed");
    assert!(
        sent.iter()
            .all(|it| it["result"].get("extensions").is_none())
    );
}

#[test]
fn a_learner_who_does_not_share_their_identity_is_not_named() {
    let mut preferences = Preferences::default();
    preferences.do_not_share_identity = true;
    let mut test = start(Test::new(LESSON), stepped("scene.ron"), xapi(), preferences);
    take_lesson(&mut test, "option-2");

    let sent = accept(&mut test);
    assert!(
        sent.iter()
            .all(|it| it["actor"] == find(&sent, "passed")["actor"])
    );
    assert!(!json!(sent).to_string().to_lowercase().contains("learner"));
}

#[test]
fn statements_wait_out_a_store_that_is_down_and_the_lesson_goes_on() {
    let mut test = reporting(LESSON);
    let first = test.backend.take_posts().remove(0);
    let unconfirmed = statements_in(&first);
    assert_eq!(first.request.url, "https://lrs.test/xapi/statements");
    assert!(
        (first.request.headers)
            .contains(&("Authorization".into(), "Basic a2V5OnNlY3JldA==".into()))
    );
    first.fail("the connection was cut");
    take_lesson(&mut test, "option-2");
    assert!(test.backend.take_posts().is_empty());

    for seconds in [1, 2, 4, 8, 16, 30, 30] {
        test.wait(Duration::from_secs(seconds) - Duration::from_millis(1));
        assert!(test.backend.take_posts().is_empty());
        test.wait(Duration::from_millis(1));
        test.backend
            .take_posts()
            .remove(0)
            .respond(401, "key:secret is unknown");
        test.update();
    }
    assert_eq!(
        test.errors(),
        [
            "Your progress is not recorded yet: the connection was cut.",
            "Your progress is not recorded yet: the record store refuses the credentials (HTTP 401)."
        ]
    );

    test.backend.advance(Duration::from_secs(30));
    let sent = accept(&mut test);
    assert!(sent.starts_with(&unconfirmed));
    assert_eq!(
        verbs(&sent),
        "initialized played paused answered played completed passed"
    );
    assert_eq!(error(&test), None);
}

#[test]
fn a_statement_that_is_refused_or_known_does_not_take_others_with_it() {
    for (status, loss) in [(409, None), (400, Some("(HTTP 400)."))] {
        let mut test = reporting(LESSON);
        take_lesson(&mut test, "option-2");
        let judge = |batch: &[Value]| {
            if verbs(batch).contains("paused") {
                status
            } else {
                200
            }
        };

        let sent = serve(&mut test, judge);
        assert_eq!(
            verbs(&sent),
            "initialized played answered played completed passed"
        );
        assert_eq!(error(&test).and_then(|it| it.split("it ").nth(1)), loss);
    }
}

#[test]
fn a_web_page_in_place_of_a_store_confirms_nothing() {
    let mut test = reporting("");
    test.backend
        .take_posts()
        .remove(0)
        .respond(200, "<!doctype html>Log in");
    test.update();
    assert!(error(&test).unwrap().contains("not a record store's"));
    test.backend.advance(Duration::from_secs(1));
    assert!(verbs(&accept(&mut test)).starts_with("initialized"));
}

#[test]
fn a_full_queue_gives_up_the_marks_last() {
    let old = |index: usize| {
        let verb = if index == 0 { "passed" } else { "played" };
        json!({"id": index.to_string(), "verb": {"display": {"en-US": verb}}})
    };
    let mut xapi = xapi();
    xapi.resend((0..1001).map(old).chain([json!("damaged")]));
    assert_eq!(xapi.unsent().count(), 1000);
    assert!(xapi.unsent().take(2).eq(&[old(0), old(2)]));
    assert!(xapi.error().unwrap().contains("too many"));
}

#[test]
fn the_learner_is_read_in_each_form_that_platforms_write() {
    let mailbox = json!({"objectType": "Agent", "mbox": "mailto:a@b.test"});
    let account = json!({"objectType": "Agent", "name": "A", "account": {"homePage": "https://b.test", "name": "7"}});
    for (written, agent) in [
        (" a@b.test", &mailbox),
        ("mailto:a@b.test", &mailbox),
        (r#"{"mbox": ["mailto:a@b.test"], "name": []}"#, &mailbox),
        (
            r#"{"name": "A", "mbox": "a@b.test", "account": {"homePage": "https://b.test", "name": "7"}}"#,
            &account,
        ),
        (
            r#"{"name": ["A"], "account": [{"accountServiceHomePage": "https://b.test", "accountName": "7"}]}"#,
            &account,
        ),
    ] {
        let xapi = Xapi::new(ENDPOINT, written).unwrap();
        let mut test = start(
            Test::new(""),
            stepped("a.mp4"),
            xapi,
            Preferences::default(),
        );
        assert_eq!(accept(&mut test)[0]["actor"], *agent, "{written}");
    }
}

#[test]
fn wrong_settings_are_refused_and_right_ones_are_never_printed() {
    for endpoint in [
        "lrs.test",
        "file:///x",
        "https://",
        "https://a:b@lrs.test",
        "https://lrs.test?key=1",
    ] {
        assert_eq!(
            Xapi::new(endpoint, LEARNER).unwrap_err(),
            XapiError::Endpoint,
            "{endpoint}"
        );
    }
    for actor in [
        "",
        "Test Learner",
        "a b@c",
        "{",
        r#"{"name": "A"}"#,
        r#"{"account": 1}"#,
    ] {
        assert_eq!(
            Xapi::new(ENDPOINT, actor).unwrap_err(),
            XapiError::Actor,
            "{actor}"
        );
    }
    for credentials in ["token", "Basic a\r\nHost: b"] {
        assert_eq!(
            xapi().with_authorization(credentials).unwrap_err(),
            XapiError::Authorization
        );
    }
    assert_eq!(
        xapi().with_activity("my lesson").unwrap_err(),
        XapiError::Activity
    );
    assert_eq!(
        xapi().with_registration("7").unwrap_err(),
        XapiError::Registration
    );
    assert_eq!(
        format!("{:?}", xapi()),
        "Xapi { unsent: 0, error: None, .. }"
    );
}
