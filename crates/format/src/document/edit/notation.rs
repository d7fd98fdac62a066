//! Writes values as a person would: one key a line, and no field that has its default.

use std::fmt::Write;

use super::INDENT;
use crate::{
    document::{Key, Object, Value},
    time::{MediaTime, TimeSpec},
};

/// Like `write!`, which cannot fail on a string.
macro_rules! put {
    ($($arguments:tt)*) => {{
        let _ = write!($($arguments)*);
    }};
}

pub fn write_track_file(objects: &[Object]) -> String {
    let mut text = String::from("[\n");
    for object in objects {
        write_object(&mut text, object, INDENT);
    }
    text + "]\n"
}

/// An object as an edit takes it.
pub fn object_ron(object: &Object) -> String {
    let mut text = String::new();
    write_object(&mut text, object, "");
    text.trim_end_matches([',', '\n']).into()
}

pub fn key_ron(key: &Key) -> String {
    let mut text = String::new();
    write_key(&mut text, key);
    text.trim_end_matches([',', '\n']).into()
}

/// Text as a RON string.
pub fn quoted(text: &str) -> String {
    let mut quoted = String::from('"');
    for letter in text.chars() {
        match letter {
            '"' | '\\' => quoted.extend(['\\', letter]),
            _ if letter.is_control() => quoted.extend(letter.escape_default()),
            _ => quoted.push(letter),
        }
    }
    quoted + "\""
}

/// To three places, without the zeros at its end.
pub fn number_ron(number: impl Into<f64>) -> String {
    // Adding zero turns a negative zero into a plain one.
    ((number.into() * 1000.0).round() / 1000.0 + 0.0).to_string()
}

/// The start of a frame, in seconds. It is rounded down, so that it still means that frame.
pub fn time_ron(time: MediaTime) -> String {
    number_ron((time.as_secs_f64() * 1000.0 + 1e-6).floor() / 1000.0)
}

/// Data, on one line.
pub fn value_ron(value: &Value) -> String {
    match value {
        Value::Null => "()".into(),
        Value::String(text) => quoted(text),
        Value::Array(items) => {
            format!(
                "[{}]",
                Vec::from_iter(items.iter().map(value_ron)).join(", ")
            )
        }
        Value::Object(entries) => {
            let entries =
                (entries.iter()).map(|(key, it)| format!("{}: {}", quoted(key), value_ron(it)));
            format!("{{{}}}", Vec::from_iter(entries).join(", "))
        }
        Value::Bool(_) | Value::Number(_) => value.to_string(),
    }
}

/// All that a track file can say of an object, which leaves out its rules and pop-ups.
pub(super) fn write_object(text: &mut String, object: &Object, margin: &str) {
    put!(text, "{margin}(id: {}", quoted(&object.id));
    if let Some(label) = &object.label {
        put!(text, ", label: {}", quoted(label));
    }
    if !object.groups.is_empty() {
        let groups = Vec::from_iter(object.groups.iter().map(|group| quoted(group)));
        put!(text, ", groups: [{}]", groups.join(", "));
    }
    if !object.data.is_empty() {
        let data = ron::to_string(&object.data).unwrap_or_default();
        put!(text, ", data: {data}");
    }
    for (name, is_set) in [("hidden", object.hidden), ("hold", object.hold)] {
        if is_set {
            put!(text, ", {name}: true");
        }
    }
    if object.z != 0 {
        put!(text, ", z: {}", object.z);
    }
    if let Some((width, height)) = object.size {
        put!(text, ", size: ({width}, {height})");
    }
    text.push_str(", track: [\n");
    for key in &object.track {
        put!(text, "{margin}{INDENT}");
        write_key(text, key);
    }
    put!(text, "{margin}]),\n");
}

/// With the fewest digits that read back as the same time.
fn seconds(time: MediaTime) -> String {
    let is_exact = |text: &String| text.parse().map(MediaTime::from_secs_f64) == Ok(time);
    let mut forms = (0..=10).map(|digits| format!("{:.digits$}", time.as_secs_f64()));
    forms
        .find(is_exact)
        .unwrap_or_else(|| time.as_secs_f64().to_string())
}

fn write_key(text: &mut String, key: &Key) {
    match key.at {
        TimeSpec::Time(time) => put!(text, "(at: {}", seconds(time)),
        _ => put!(text, "(at: \"{}\"", key.at),
    }
    if let Some((x, y, width, height)) = key.rect {
        put!(text, ", rect: ({x}, {y}, {width}, {height})");
    }
    for (name, points) in [
        ("polygon", &key.polygon),
        ("quad", &key.quad),
        ("outline", &key.outline),
    ] {
        if let Some(points) = points {
            put!(text, ", {name}: {points:?}");
        }
    }
    if let Some(mesh) = &key.mesh {
        put!(text, ", mesh: {mesh:?}");
    }
    if let Some(confidence) = key.confidence {
        put!(text, ", confidence: {confidence}");
    }
    if let Some(hold) = key.hold {
        put!(text, ", hold: {hold}");
    }
    text.push_str("),\n");
}
