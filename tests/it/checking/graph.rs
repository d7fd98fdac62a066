//! `kinomat check --graph`

use super::project;

#[test]
fn the_graph_shows_choices_conditions_and_jumps() {
    let folder = project(
        r#"variables: {"n": 0},
        scenes: [
            (id: "ask", label: "Say \"hi\" <now>", end: 1, choice: (options: [
                (id: "a", label: "Left", go_to: "end"), (id: "b", go_to: "spin"),
            ])),
            (id: "end", start: 1, end: 2, then: First([(go_to: "ask", when: "vars.n > 1")])),
            (id: "spin", start: 2, end: 3, then: Loop(times: 2, then: End),
                rules: [(on: "object:click", then: [GoTo("ask")])]),
            (id: "help", start: 3, then: Hold, rules: [(key: "B", then: [GoTo("ask")])]),
        ],
        rules: [(key: "H", then: [GoTo("help")])]"#,
    );
    let ran = folder.kinomat("check scene.ron --graph").succeeded();
    assert_eq!(ran.stderr, "scene.ron: no mistakes\n");
    assert_eq!(
        ran.stdout,
        r#"flowchart TD
    start((start))
    scene1["Say #34;hi#34; #60;now#62;"]
    scene2["end"]
    scene3["spin"]
    scene4["help"]
    anywhere([anywhere])
    finish((("end")))
    start --> scene1
    scene1 -->|"Left"| scene2
    scene1 -->|"b"| scene3
    scene2 -->|"vars.n #62; 1"| scene1
    scene2 -->|"otherwise"| scene3
    scene3 -->|"loop"| scene3
    scene3 --> finish
    scene3 -.->|"object:click"| scene1
    scene4 -.->|"B"| scene1
    anywhere -.->|"H"| scene4
"#
    );
}
