//! The tags and character references in the text of SRT and WebVTT cues.

use super::{
    Cue, Emphasis, ass,
    blocks::{Dialect, RawCue},
    cue::Draft,
    settings,
};
use crate::document::Rgba;

/// A bracket that is not closed within this many bytes is text.
const LONGEST_TAG: usize = 256;
const MOST_OPEN_TAGS: usize = 64;

pub fn cue(raw: &RawCue, dialect: Dialect) -> Cue {
    let mut draft = Draft::default();
    draft.place = settings::placement(&raw.settings);
    let mut open = Vec::new();
    let mut rest = raw.payload.as_str();
    while let Some(at) = rest.find(['<', '&', '{']) {
        draft.write(&rest[..at]);
        let (mark, after) = rest[at..].split_at(1);
        let closed_by = |close: char| {
            let near = &after[..after.floor_char_boundary(LONGEST_TAG)];
            near.split_once(close).map(|(inside, _)| inside)
        };
        let taken = match mark {
            "<" => closed_by('>').filter(|tag| apply_tag(tag, dialect, &mut open, &mut draft)),
            "&" => closed_by(';').filter(|name| {
                let letter = referenced(name);
                letter.inspect(|letter| draft.write(letter)).is_some()
            }),
            // Tools that convert from ASS leave its tags in, above all `{\an8}`.
            _ => (closed_by('}').filter(|tags| tags.starts_with('\\')))
                .inspect(|tags| ass::Header::default().apply_tags(tags, &mut draft)),
        };
        rest = match taken {
            Some(inside) => &after[inside.len() + 1..],
            None => {
                draft.write(mark);
                after
            }
        };
    }
    draft.write(rest);
    draft.finish(raw.start..raw.end)
}

/// Returns whether it is a tag. SRT has no escapes, so there `<Ann>` is text.
fn apply_tag(
    tag: &str,
    dialect: Dialect,
    open: &mut Vec<(String, Emphasis)>,
    draft: &mut Draft,
) -> bool {
    let tag = tag.to_ascii_lowercase();
    let (is_closing, tag) = tag
        .strip_prefix('/')
        .map_or((false, &*tag), |it| (true, it));
    let (head, attributes) = tag.split_once(char::is_whitespace).unwrap_or((tag, ""));
    let mut words = head.trim_end_matches('/').split('.');
    let name = words.next().unwrap_or_default();
    let is_known = ["b", "i", "u", "s", "c", "v", "font", "br", "em", "strong"].contains(&name);
    let is_well_formed = name.starts_with(|it: char| it.is_ascii_alphabetic())
        || name.starts_with(|it: char| it.is_ascii_digit()) && name.contains(':');
    if !(is_known || dialect == Dialect::WebVtt && is_well_formed) || tag.contains('<') {
        return false;
    }
    let mut own = Emphasis {
        bold: matches!(name, "b" | "strong"),
        italic: matches!(name, "i" | "em"),
        underline: name == "u",
        color: words.filter_map(color).next_back(),
    };
    if name == "font" {
        own.color = color_attribute(attributes);
    }
    if name == "br" {
        draft.write("\n");
    } else if is_closing {
        // Tags need not be closed in the order in which they were opened.
        if let Some(index) = open.iter().rposition(|(opened, _)| opened == name) {
            open.remove(index);
        }
    } else if is_known && open.len() < MOST_OPEN_TAGS {
        open.push((name.into(), own));
    }
    draft.emphasis = (open.iter()).fold(Emphasis::default(), |outer, (_, inner)| Emphasis {
        bold: outer.bold || inner.bold,
        italic: outer.italic || inner.italic,
        underline: outer.underline || inner.underline,
        color: inner.color.or(outer.color),
    });
    true
}

fn color_attribute(attributes: &str) -> Option<Rgba> {
    let (_, rest) = attributes.split_once("color")?;
    let mut words = rest.split([' ', '=', '"', '\'']);
    let value = words.find(|word| !word.is_empty())?;
    color(value).or_else(|| Rgba::try_from(format!("#{}", value.trim_start_matches('#'))).ok())
}

/// WebVTT's colour classes, and the other names that SRT files commonly use.
fn color(name: &str) -> Option<Rgba> {
    let rgb = match name {
        "white" => 0xffffff,
        "lime" => 0x00ff00,
        "cyan" | "aqua" => 0x00ffff,
        "red" => 0xff0000,
        "yellow" => 0xffff00,
        "magenta" | "fuchsia" => 0xff00ff,
        "blue" => 0x0000ff,
        "black" => 0x000000,
        "green" => 0x008000,
        "orange" => 0xffa500,
        "pink" => 0xffc0cb,
        "purple" => 0x800080,
        "gray" | "grey" => 0x808080,
        "silver" => 0xc0c0c0,
        _ => return None,
    };
    Some(Rgba::hex(rgb << 8 | 0xff))
}

/// What `&name;` stands for in HTML.
fn referenced(name: &str) -> Option<String> {
    let written = format!("&{name};");
    let decoded = html_escape::decode_html_entities(&written);
    (!name.contains('&') && decoded != written).then(|| decoded.into())
}
