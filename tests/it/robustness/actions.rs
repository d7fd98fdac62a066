//! Random actions of every kind, made from the table that defines them.

use std::sync::LazyLock;

use fastrand::Rng;

/// Each action's name in RON, and the names and types of its arguments.
static TABLE: LazyLock<Vec<(&str, Vec<(&str, &str)>)>> = LazyLock::new(|| {
    let source = include_str!("../../../crates/format/src/document/action.rs");
    let (_, table) = source.split_once("\nactions! {").unwrap();
    let rows = table.lines().take_while(|line| *line != "}");
    let rows = rows.filter_map(|line| Some(line.split_once(" = ")?.1.trim_end_matches([',', ')'])));
    let row = |row: &'static str| {
        let (name, arguments) = row.split_once('(').unwrap_or((row, ""));
        let arguments = arguments.split([',', ';']);
        let arguments = arguments.filter_map(|it| it.trim().split_once(": "));
        (name, arguments.collect())
    };
    let table = Vec::from_iter(rows.map(row));
    assert!(table.len() > 60);
    table
});

/// Any action as RON, with the ids that the projects of these tests have.
pub fn any_action(dice: &mut Rng) -> String {
    const EVERYDAY: [&str; 8] = [
        "Play",
        "Seek",
        "SeekBy",
        "GoTo",
        "Choose",
        "CloseDialog",
        "ShowDisplay",
        "PlaylistNext",
    ];

    let everyday = dice.choice(EVERYDAY).filter(|_| dice.u8(..3) == 0);
    let row = TABLE.iter().find(|(name, _)| Some(*name) == everyday);
    let (name, arguments) = row.or_else(|| dice.choice(&*TABLE)).unwrap();
    let arguments = (arguments.iter()).map(|(what, kind)| argument(name, what, kind, dice));
    match Vec::from_iter(arguments).join(", ") {
        arguments if arguments.is_empty() => name.to_string(),
        arguments => format!("{name}({arguments})"),
    }
}

fn argument(action: &str, name: &str, kind: &str, dice: &mut Rng) -> String {
    let choices = match kind {
        "String" => return format!("{:?}", one_of(texts(action, name), dice)),
        "Vec<Action>" => return format!("[{}]", any_action(dice)),
        "TimeSpec" => r#"0|0.5|1|1.99|2|3|3.96|4|1e9|"30f"|"99f"|"00:00:02:12""#,
        "f64" => "0|0.1|0.25|0.5|1|2|4|-1|-0.3|100|1e30|-1e30|NaN|inf",
        "bool" => "true|false",
        "usize" => "0|0|1|2|99",
        "Option<usize>" => "None|Some(0)|Some(1)|Some(99)",
        "Value" => r#"true|false|0|7|"text"|[1]|{"a": 1}|()"#,
        "Code" => r#""vars.on"|"vars.n > 2"|"seek(1); pause(); true"|"go_to(`b`); play()"|"1 / 0""#,
        "TrackKind" => "Video|Audio|Subtitle",
        "Fit" => "Contain|Cover|Fill",
        "ViewMode" => "Fullscreen|Theater|Pip",
        "PlaylistMode" => "Manual|Sequential|Repeat|RepeatOne|Shuffle",
        "Trigger" => "Hover|Click",
        "TrackingOptions" => "()|(mode: All, label: true)|(duration: Some(0.1))",
        "DialogOptions" => r#"()|(id: Some("note"))|(variable: Some("n"))"#,
        "SoundOptions" => "()|(repeat: true)",
        _ => panic!("{action} takes a `{kind}`; give some values of it here"),
    };
    one_of(choices, dice).into()
}

fn texts(action: &str, name: &str) -> &'static str {
    let is_about = |word| action.contains(word);
    match name {
        "source" => "story.ron|shop.ron|unruly.ron|list.m3u|clip.mp4|other.mp4|gone.mp4",
        "file" => "clip.mp4|gone.wav",
        "url" => "mailto:shop@shop.example|nonsense",
        "id" if is_about("Timer") => "round|pulse",
        "id" if is_about("Overlay") => "tag|badge|hud|late",
        "id" if is_about("Layer") => "ui|extra",
        "id" if is_about("Dialog") => "ask|quiz",
        "id" if is_about("GoTo") => "a|b|c|d",
        "id" if is_about("Choose") => "left|right",
        "id" if is_about("Object") || is_about("Tracking") => "box|ball|things|*",
        "id" if is_about("Display") => "box|ball|hud",
        "id" => "n|on|list|missing",
        _ => "ping|pong",
    }
}

pub fn one_of(choices: &'static str, dice: &mut Rng) -> &'static str {
    dice.choice(Vec::from_iter(choices.split('|'))).unwrap()
}
