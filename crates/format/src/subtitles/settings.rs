//! The settings that place a WebVTT cue, such as `line:0 position:20% align:start`.

use super::Placement;
use crate::document::Align;

/// A setting that is unknown or malformed is ignored, as the standard asks.
pub(super) fn placement(settings: &str) -> Placement {
    let mut place = Placement::default();
    let mut anchor = None;
    let settings = settings.to_ascii_lowercase();
    for (name, value) in (settings.split_whitespace()).filter_map(|it| it.split_once(':')) {
        let (value, edge) = value.split_once(',').unwrap_or((value, ""));
        match (name, percentage(value)) {
            ("align", _) => place.align = alignment(value).unwrap_or(place.align),
            ("position", Some(x)) => (place.x, anchor) = (Some(x), alignment(edge)),
            ("size", Some(width)) => place.max_width = Some(width),
            ("line", Some(y)) => {
                place.y = Some(y);
                place.anchor[1] = alignment(edge).map_or(0.0, Align::lead);
            }
            // Lines count from 0 at the top, and from -1 at the bottom.
            ("line", None) => match value.parse::<i16>() {
                Ok(line @ 0..) => (place.anchor[1], place.lines_in) = (0.0, line.into()),
                Ok(line) => place.lines_in = -f32::from(line + 1),
                Err(_) => {}
            },
            _ => {}
        }
    }
    place.anchor[0] = anchor.unwrap_or(place.align).lead();
    place
}

fn percentage(text: &str) -> Option<f32> {
    let percent: f32 = text.strip_suffix('%')?.parse().ok()?;
    (0.0..=100.0).contains(&percent).then_some(percent / 100.0)
}

fn alignment(word: &str) -> Option<Align> {
    match word {
        "start" | "left" | "line-left" => Some(Align::Start),
        "center" | "middle" => Some(Align::Center),
        "end" | "right" | "line-right" => Some(Align::End),
        _ => None,
    }
}
