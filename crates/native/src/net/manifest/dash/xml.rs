//! A manifest as a tree of elements.
//!
//! An attribute is parsed only when it is asked for, so one that playback does not use can never
//! get a manifest refused.

use std::str::FromStr;

use kinomat_format::time::MediaTime;
use quick_xml::{
    Reader,
    escape::unescape,
    events::{BytesStart, Event},
};

use crate::net::{
    Cause,
    manifest::{parse_date, too_many},
};

const MAX_DEPTH: usize = 64;

#[derive(Default)]
pub(super) struct Element {
    /// Names are without the prefix of their namespace.
    name: String,
    attributes: Vec<(String, String)>,
    children: Vec<Element>,
    text: String,
}

impl Element {
    /// The `MPD` element of a document.
    pub fn parse(text: &str) -> Result<Self, Cause> {
        let mut reader = Reader::from_str(text);
        // Addresses are often written with their `&` as it is.
        reader.config_mut().allow_dangling_amp = true;
        let (mut current, mut ancestors) = (Self::default(), Vec::new());
        loop {
            match reader.read_event().map_err(invalid)? {
                Event::Start(_) if ancestors.len() == MAX_DEPTH => {
                    return Err(too_many("levels of nesting", MAX_DEPTH));
                }
                Event::Start(tag) => {
                    ancestors.push(std::mem::replace(&mut current, Self::of(&tag)))
                }
                Event::Empty(tag) => current.children.push(Self::of(&tag)),
                Event::End(_) => {
                    let parent = ancestors
                        .pop()
                        .ok_or_else(|| invalid("a tag is closed twice"))?;
                    let child = std::mem::replace(&mut current, parent);
                    current.children.push(child);
                }
                Event::Text(text) => current.text += &String::from_utf8_lossy(&text),
                Event::CData(text) => current.text += &String::from_utf8_lossy(&text),
                Event::GeneralRef(name) => {
                    current.text += &unescaped(&format!("&{};", String::from_utf8_lossy(&name)));
                }
                Event::Eof if ancestors.is_empty() => break,
                Event::Eof => return Err(invalid("it ends early")),
                _ => {}
            }
        }
        let mut roots = current.children.into_iter();
        let root = roots.find(|it| it.name.eq_ignore_ascii_case("MPD"));
        root.ok_or_else(|| invalid("it has no `MPD` element"))
    }

    fn of(tag: &BytesStart) -> Self {
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        let mut attributes = tag.attributes();
        let attributes = attributes.with_checks(false).flatten();
        Self {
            name: text(tag.local_name().as_ref()),
            attributes: attributes
                .map(|it| {
                    (
                        text(it.key.local_name().as_ref()),
                        unescaped(&text(&it.value)),
                    )
                })
                .collect(),
            ..Default::default()
        }
    }

    pub fn children(&self, name: &'static str) -> impl Iterator<Item = &Self> + Clone {
        (self.children.iter()).filter(move |it| it.name.eq_ignore_ascii_case(name))
    }

    pub fn child(&self, name: &'static str) -> Option<&Self> {
        self.children(name).next()
    }

    pub fn text(&self) -> &str {
        self.text.trim()
    }

    /// An empty attribute counts as absent.
    pub fn attribute(&self, name: &str) -> Option<&str> {
        let mut all = self.attributes.iter();
        let (_, value) = all.find(|(it, _)| it.eq_ignore_ascii_case(name))?;
        Some(value.trim()).filter(|it| !it.is_empty())
    }

    pub fn number<T: FromStr>(&self, name: &str) -> Result<Option<T>, Cause> {
        // Some packagers write whole numbers with a decimal point.
        self.parsed(name, |it| it.strip_suffix(".0").unwrap_or(it).parse().ok())
    }

    pub fn duration(&self, name: &str) -> Result<Option<MediaTime>, Cause> {
        self.parsed(name, parse_duration)
    }

    /// In seconds since 1970.
    pub fn date(&self, name: &str) -> Result<Option<f64>, Cause> {
        self.parsed(name, parse_date)
    }

    fn parsed<T>(&self, name: &str, parse: impl Fn(&str) -> Option<T>) -> Result<Option<T>, Cause> {
        let wrong = |value| {
            invalid(format!(
                "{value:?} is no valid `{name}` of a `{}`",
                self.name
            ))
        };
        (self.attribute(name))
            .map(|value| parse(value).ok_or_else(|| wrong(value)))
            .transpose()
    }
}

fn unescaped(text: &str) -> String {
    unescape(text).map_or_else(|_| text.into(), Into::into)
}

fn invalid(reason: impl std::fmt::Display) -> Cause {
    Cause::Damaged(format!("it is not a valid DASH manifest: {reason}"))
}

/// Reads such as `P1DT2H3M4.5S`.
fn parse_duration(text: &str) -> Option<MediaTime> {
    const DAY: f64 = 86_400.0;
    const DATE_UNITS: [(char, f64); 4] = [
        ('Y', 365.0 * DAY),
        ('M', 30.0 * DAY),
        ('W', 7.0 * DAY),
        ('D', DAY),
    ];
    const TIME_UNITS: [(char, f64); 3] = [('H', 3600.0), ('M', 60.0), ('S', 1.0)];

    let seconds_in = |mut text: &str, units: &[(char, f64)]| {
        let mut seconds = 0.0;
        for &(letter, length) in units {
            if let Some((number, rest)) = text.split_once(letter) {
                let number = number
                    .parse::<f64>()
                    .ok()
                    .filter(|it| (0.0..1e12).contains(it))?;
                (seconds, text) = (seconds + number * length, rest);
            }
        }
        text.is_empty().then_some(seconds)
    };
    let text = text.to_ascii_uppercase().replace(',', ".");
    let text = text.strip_prefix('P')?;
    let (date, time) = text.split_once('T').unwrap_or((text, ""));
    Some(MediaTime::from_secs_f64(
        seconds_in(date, &DATE_UNITS)? + seconds_in(time, &TIME_UNITS)?,
    ))
}
