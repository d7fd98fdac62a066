//! ASS and SSA: files, and the events that FFmpeg decodes other text subtitles to.

use std::{collections::HashMap, ops::Range};

use super::{
    Cue, Emphasis,
    cue::{Draft, Skipped, time_between},
};
use crate::{document::Rgba, time::MediaTime};

/// The order of the fields where no `Format` line gives it.
const STYLE_FORMAT: &str = "name,fontname,fontsize,primarycolour,secondarycolour,outlinecolour,\
    backcolour,bold,italic,underline,strikeout,scalex,scaley,spacing,angle,borderstyle,outline,\
    shadow,alignment";
const EVENT_FORMAT: &str = "layer,start,end,style,name,marginl,marginr,marginv,effect,text";

/// What comes before the events.
#[derive(Default)]
pub struct Header {
    /// The size that positions refer to.
    size: [Option<f32>; 2],
    /// By name in lower case.
    styles: HashMap<String, Style>,
}

#[derive(Clone, Copy, Default)]
struct Style {
    emphasis: Emphasis,
    /// As on a numeric keypad.
    alignment: u8,
}

/// A line's values, by the names in the `Format` line. The last may hold commas.
struct Fields<'a>(Vec<(&'a str, &'a str)>);

impl<'a> Fields<'a> {
    fn new(format: &'a str, line: &'a str) -> Self {
        let names = format.split(',').map(str::trim);
        Self(names.clone().zip(line.splitn(names.count(), ',')).collect())
    }

    fn get(&self, name: &str) -> Option<&'a str> {
        let field = self.0.iter().find(|it| it.0.eq_ignore_ascii_case(name));
        field.map(|(_, value)| value.trim())
    }
}

pub fn parse(text: &str) -> (Header, Vec<Cue>, Vec<Skipped>) {
    let (mut header, mut events) = (Header::default(), Vec::new());
    let (mut section, mut format) = (String::new(), None);
    for (number, line) in (1..).zip(text.lines().map(str::trim)) {
        if line.starts_with('[') {
            (section, format) = (line.to_ascii_lowercase(), None);
        }
        let (key, value) = line.split_once(':').unwrap_or_default();
        let length = || value.trim().parse().ok().filter(|&it| it >= 1.0);
        match &*key.trim().to_ascii_lowercase() {
            "playresx" => header.size[0] = length(),
            "playresy" => header.size[1] = length(),
            "format" => format = Some(value).filter(|it| it.len() < 1024),
            "style" => {
                let fields = Fields::new(format.unwrap_or(STYLE_FORMAT), value);
                header.add_style(&fields, section == "[v4 styles]");
            }
            "dialogue" => events.push((number, format.unwrap_or(EVENT_FORMAT), value)),
            _ => {}
        }
    }
    let (mut cues, mut skipped) = (Vec::new(), Vec::new());
    for (number, format, line) in events {
        match header.dialogue(&Fields::new(format, line)) {
            Ok(cue) => cues.push(cue),
            Err(reason) => skipped.push((number, reason)),
        }
    }
    (header, cues, skipped)
}

impl Header {
    /// An event as FFmpeg gives it: a count in place of the times.
    pub fn decoded(&self, event: &str, time: Range<MediaTime>) -> Cue {
        const FORMAT: &str = "order,layer,style,name,marginl,marginr,marginv,effect,text";
        self.cue(&Fields::new(FORMAT, event), time)
    }

    fn dialogue(&self, fields: &Fields) -> Result<Cue, String> {
        let [Some(start), Some(end), Some(_)] = ["start", "end", "text"].map(|it| fields.get(it))
        else {
            return Err("it has too few fields".into());
        };
        Ok(self.cue(fields, time_between(start, end)?))
    }

    fn add_style(&mut self, fields: &Fields, is_ssa: bool) {
        let is_on = |name| fields.get(name).is_some_and(|it| it != "0");
        let alignment = fields.get("alignment").and_then(|it| it.parse().ok());
        let style = Style {
            emphasis: Emphasis {
                bold: is_on("bold"),
                italic: is_on("italic"),
                underline: is_on("underline"),
                color: fields.get("primarycolour").and_then(color),
            },
            alignment: alignment.map_or(0, |it| if is_ssa { keypad_of(it) } else { it }),
        };
        let name = fields.get("name").unwrap_or_default();
        self.styles.insert(style_key(name), style);
    }

    fn style(&self, name: &str) -> Option<Style> {
        self.styles.get(&style_key(name)).copied()
    }

    fn cue(&self, fields: &Fields, time: Range<MediaTime>) -> Cue {
        let style = fields.get("style").and_then(|name| self.style(name));
        let style = style.or(self.style("default")).unwrap_or_default();
        let mut draft = Draft::default();
        draft.emphasis = style.emphasis;
        draft.place.anchor_at_key(style.alignment);

        let mut rest = fields.get("text").unwrap_or_default();
        let mut is_drawing = false;
        let last_brace = rest.rfind('}').map_or(0, |at| rest.len() - at);
        while let Some(at) = rest.find(['\\', '{']) {
            let (before, from) = rest.split_at(at);
            let (text, length) = match from.as_bytes() {
                [b'\\', b'N' | b'n', ..] => ("\n", 2),
                [b'\\', b'h', ..] => ("\u{a0}", 2),
                [b'\\', b'{' | b'}', ..] => (&from[1..2], 2),
                [b'{', ..] if last_brace > 0 && from.len() > last_brace => {
                    ("", from.find('}').map_or(1, |end| end + 1))
                }
                _ => (&from[..1], 1),
            };
            if !is_drawing {
                draft.write(before);
                draft.write(text);
            }
            if text.is_empty() {
                for tag in tags_in(&from[1..length - 1]) {
                    // Between `\p1` and `\p0` the text is the outline of a drawing.
                    let scale = tag.strip_prefix('p').and_then(|it| it.parse::<u8>().ok());
                    is_drawing = scale.map_or(is_drawing, |scale| scale > 0);
                    self.apply(tag, style.emphasis, &mut draft);
                }
            }
            rest = &from[length..];
        }
        if !is_drawing {
            draft.write(rest);
        }
        draft.finish(time)
    }

    /// Applies what stands between braces in a cue of another format.
    pub(super) fn apply_tags(&self, tags: &str, draft: &mut Draft) {
        tags_in(tags).for_each(|tag| self.apply(tag, Emphasis::default(), draft));
    }

    /// A tag without a value goes back to the cue's `own` style.
    fn apply(&self, tag: &str, own: Emphasis, draft: &mut Draft) {
        if let Some(name) = tag.strip_prefix('r') {
            draft.emphasis = self.style(name).map_or(own, |style| style.emphasis);
            return;
        }
        let tag = tag.strip_prefix('1').unwrap_or(tag);
        let name_length = tag.find(|it: char| !it.is_ascii_lowercase());
        let (name, value) = tag.split_at(name_length.unwrap_or(tag.len()));
        let number = value.trim().parse::<u16>().ok();
        let key = number.and_then(|it| u8::try_from(it).ok()).unwrap_or(0);
        let emphasis = &mut draft.emphasis;
        match name {
            "b" => emphasis.bold = number.map_or(own.bold, |it| it == 1 || it >= 600),
            "i" => emphasis.italic = number.map_or(own.italic, |it| it != 0),
            "u" => emphasis.underline = number.map_or(own.underline, |it| it != 0),
            "c" => emphasis.color = color(value).or(own.color),
            "an" => draft.place.anchor_at_key(key),
            "a" => draft.place.anchor_at_key(keypad_of(key)),
            // What moves stays where it starts.
            "pos" | "move" => {
                let numbers = value.trim().trim_matches(['(', ')']).split(',');
                let mut numbers = numbers.map(|it| it.trim().parse::<f32>().ok());
                if let Some((x, y)) = numbers.next().flatten().zip(numbers.next().flatten())
                    && (x + y).is_finite()
                {
                    let [width, height] = self.size();
                    (draft.place.x, draft.place.y) = (Some(x / width), Some(y / height));
                }
            }
            _ => {}
        }
    }

    /// A side that is not stated is that of a 4:3 picture.
    fn size(&self) -> [f32; 2] {
        match self.size {
            [Some(width), height] => [width, height.unwrap_or(width * 0.75)],
            [None, Some(height)] => [height / 0.75, height],
            [None, None] => [384.0, 288.0],
        }
    }
}

/// The tags of a block, without those inside the brackets of an animation.
fn tags_in(block: &str) -> impl Iterator<Item = &str> {
    let mut depth = 0_usize;
    let tags = block.split(move |letter| {
        match letter {
            '(' => depth += 1,
            ')' => depth = depth.saturating_sub(1),
            _ => {}
        }
        letter == '\\' && depth == 0
    });
    tags.skip(1).map(str::trim)
}

fn style_key(name: &str) -> String {
    name.trim().trim_start_matches('*').to_lowercase()
}

/// SSA counts 1 to 3 along the bottom, 5 to 7 along the top and 9 to 11 across the middle.
fn keypad_of(alignment: u8) -> u8 {
    match alignment {
        1..=3 => alignment,
        5..=7 => alignment + 2,
        9..=11 => alignment - 5,
        _ => 0,
    }
}

/// `&HBBGGRR&`, or the same number in decimal. Transparency is left out.
fn color(text: &str) -> Option<Rgba> {
    let text = text.trim().trim_matches('&');
    let number = match text.strip_prefix(['H', 'h']) {
        Some(digits) => i64::from_str_radix(digits, 16).ok()?,
        None => text.parse().ok()?,
    };
    let [red, green, blue, ..] = number.to_le_bytes();
    Some(Rgba([red, green, blue, 255]))
}
