//! What rhai can do, and how its errors are told.

use serde_json::json;

use super::{assert_messages, field, flawless, layer, play, project};

#[test]
fn scripts_edit_variables_in_place_also_within_functions_and_closures() {
    play(
        r#"variables: {"n": 1, "list": [1, 2], "map": {"a": []}}, rules: [(at: 0, then: [Script("
            fn above() { vars.list.filter(|it| it > vars.n) }
            fn grow() { for item in above() { vars.map.a.push(item); vars.n += item; } }
            vars.list.push(3);
            vars.list[0] = 0;
            grow();
        ")])]"#,
        r#"Expect("vars.n == 6 && vars.list.len() == 3 && vars.map.a == [2, 3]")"#,
    );
}

#[test]
fn a_delayed_closure_keeps_what_it_captured_and_can_renew_itself() {
    let ran = play(
        r#"variables: {"n": 0}, rules: [(at: 0, then: [Script("
            fn tick(step) { delay(0.2, || { vars.n += step; if vars.n < 6 { tick(step); } }); }
            tick(2);
        ")])]"#,
        r#"Wait(1), Expect("vars.n == 6")"#,
    );
    assert_eq!(
        ran.story("variable:"),
        [5, 10, 15].map(|it| format!("variable:changed n @{it}"))
    );
}

#[test]
fn scripts_can_ask_about_objects_overlays_and_the_player() {
    let overlays = layer(r#"(id: "shown"), (id: "unshown", hidden: true)"#);
    play(
        &format!(
            r#"{overlays} objects: [
            (id: "a", groups: ["g"], track: [(at: 0, rect: (1, 2, 3, 4))]), (id: "b", groups: ["g"]),
        ]"#
        ),
        r#"Wait(1),
        Expect("visible_objects(`g`).map(|it| it.id) == [`a`] && visible_objects().len() == 1"),
        Expect("is_visible(`a`) && !is_visible(`b`) && is_visible(`shown`) && !is_visible(`unshown`)"),
        Expect("!find_object(`b`).visible && find_object(`z`) == ()"),
        Expect("player.time == 1 && player.frame == 25 && player.duration == 4")"#,
    );
}

#[test]
fn shared_functions_serve_scripts_conditions_and_text() {
    let folder = project(
        r#"scripts: ["lib.rhai"], variables: {"n": 1}, rules: [
            (at: 0, when: "scaled() == 3", then: [Script("raise()"), Emit("r", "{{scaled()}}")]),
        ]"#,
    );
    folder.write(
        "lib.rhai",
        "const SCALE = 3;\nfn scaled() { vars.n * global::SCALE }\nfn raise() { vars.n += 1; }",
    );
    assert_eq!(
        field(&flawless(folder.run("Wait(0)")), "custom:r", "value"),
        json!([6])
    );
}

#[test]
fn an_error_names_the_file_line_and_rule_where_it_happened_and_the_video_plays_on() {
    let folder = project(
        r#"scripts: ["lib.rhai"], rules: [
            (id: "own", at: 0, then: [Script("
                let a = 1;
                a.missing();
            ")]),
            (id: "shared", at: 0.04, then: [Script("outer()")]),
            (id: "handed", at: 0.08, then: [Script("apply(|| nothing)")]),
            (id: "later", at: 0.12, then: [Script("postpone()")]),
            (id: "mine", at: 0.24, then: [Script("delay(0, || nothing)")]),
        ]"#,
    );
    folder.write(
        "lib.rhai",
        "fn outer() { inner() }\nfn inner() {\n nothing\n}\nfn apply(f) { f.call() }
        fn postpone() { delay(0, || nothing); }",
    );
    let ran = folder.run(r#"Wait(1), Expect("player.frame == 25")"#);
    assert_messages(
        &ran,
        "project:error",
        &[
            &["scene.ron:5:", "rule `own`", "missing"],
            &["lib.rhai:3:2", "rule `shared`"],
            &["scene.ron:8:", "rule `handed`"],
            &["lib.rhai:6:", "rule `later`"],
            &["scene.ron:10:", "rule `mine`"],
        ],
    );
}

#[test]
fn a_condition_or_text_that_fails_is_reported_once_and_changes_nothing() {
    let overlays = layer(
        r#"(id: "a", when: "vars.n"),
        (id: "b", content: Text("{{vars.n = 5}}")),
        (id: "c", content: Text("{{let name = `m`; name += ``; vars[name]}}"))"#,
    );
    let ran = project(&format!(r#"variables: {{"n": 1}}, {overlays}"#))
        .run(r#"Wait(0.4), Expect("vars.n == 1 && !is_visible(`a`)")"#);
    assert_messages(
        &ran,
        "project:error",
        &[
            &["scene.ron:2:", "true or false"],
            &["scene.ron:3:", "cannot change"],
            &["scene.ron:4:", "did you mean `n`"],
        ],
    );
}

#[test]
fn randomness_follows_the_seed() {
    let rolls = |seed: u32| {
        let script = "for i in 0..40 { emit(`roll`, random(1, 3)); }";
        field(
            &play(
                &format!("seed: {seed}"),
                &format!(r#"Do(Script("{script}"))"#),
            ),
            "custom:",
            "value",
        )
    };
    let first = rolls(1);
    assert_eq!(first, rolls(1));
    assert_ne!(first, rolls(2));
    let seen = (0..5).filter(|&it| first.as_array().unwrap().contains(&it.into()));
    assert!(seen.eq(1..=3));
}

#[test]
fn padding_replacing_and_json_work_as_rhai_has_them() {
    play(
        "",
        r##"Expect("let s = `é`; s.pad(4, `ab`); s.pad(9, ``); s.pad(5, '!'); s == `éaba!`"),
        Expect("let s = `a-b`; s.replace(`-`, `+=`); s.replace('a', `xy`); s == `xy+=b`"),
        Expect(r#"parse_json(`{"a": [1, null]}`).a == [1, ()]"#)"##,
    );
}
