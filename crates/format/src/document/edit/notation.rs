//! Writes tracked objects as a person would: one key a line, and no field that has its default.

use std::fmt::Write;

use super::INDENT;
use crate::{
    document::{Key, Object},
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

/// Text as a RON string.
pub fn quoted(text: &str) -> String {
    ron::to_string(text).unwrap_or_default()
}

/// RON whose strings spell everything but ASCII as an escape.
pub(super) fn in_ascii(ron: &str) -> String {
    let spell = |letter: char| match letter.is_ascii() {
        true => letter.to_string(),
        false => letter.escape_unicode().to_string(),
    };
    ron.chars().map(spell).collect()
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
