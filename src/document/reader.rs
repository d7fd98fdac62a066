//! Reads RON files, within the limits, with errors that point at a line and a column.

use ron::{Error, Options, error::SpannedError, extensions::Extensions};
use serde::{Deserialize, de::DeserializeOwned};

use super::{
    Location, Mistake, Position, Project, did_you_mean, encoding::decode_text, io_reason,
    lowercase_start, sourced::with_positions,
};

pub(crate) const MAX_SCENE_BYTES: u64 = 64 << 20;
const MAX_NESTING: usize = 64;
const VERSION: u32 = 1;

/// A text file in whatever encoding it was saved.
pub(crate) fn read_text(location: &Location, limit: u64) -> Result<String, Mistake> {
    match location.read(limit) {
        Ok(bytes) => Ok(decode_text(&bytes)),
        Err(error) => Err(Mistake::new(format!("{location}: {}", io_reason(&error)))),
    }
}

pub(crate) fn parse_project(file: &str, bytes: &[u8]) -> Result<Project, Mistake> {
    /// All that every version of the format has in common.
    #[derive(Deserialize)]
    #[serde(rename = "Project")]
    struct Header {
        version: u32,
    }

    let text = decode_text(bytes);
    let project = from_ron::<Project>(file, &text);
    let version = match &project {
        Ok(project) => project.version,
        Err(_) => from_ron::<Header>(file, &text).map_or(VERSION, |header| header.version),
    };
    match version {
        VERSION => project,
        0 => Err(Mistake::new(format!(
            "{file}: there is no version 0; write `version: 1`"
        ))),
        _ => Err(Mistake::new(format!(
            "{file}: it is a version {version} scene file, and this Kinomat reads version \
             {VERSION}; a newer Kinomat is needed"
        ))),
    }
}

pub(crate) fn from_ron<T: DeserializeOwned>(file: &str, text: &str) -> Result<T, Mistake> {
    let mistake = |line, column, message| Mistake {
        position: Some(Position {
            file: file.into(),
            line,
            column,
        }),
        message,
    };
    if text.trim().is_empty() {
        return Err(mistake(1, 1, "the file is empty".into()));
    }
    if let Some(offset) = too_deep(text) {
        let line = text[..offset].rsplit('\n').next().unwrap_or_default();
        return Err(mistake(
            text[..offset].matches('\n').count() + 1,
            line.chars().count() + 1,
            format!("brackets are nested deeper than the limit of {MAX_NESTING} levels"),
        ));
    }
    // ron counts several levels for each bracket, so its own limit is only a backstop.
    let options = Options::default()
        .with_default_extension(Extensions::IMPLICIT_SOME)
        .with_recursion_limit(MAX_NESTING * 5);
    with_positions(file, text, |text| options.from_str(text)).map_err(|error: SpannedError| {
        // ron's span can begin at the blank before the word that it means.
        let start = error.span.start;
        let line = text
            .lines()
            .nth(start.line.saturating_sub(1))
            .unwrap_or_default();
        let rest = line.chars().skip(start.col.saturating_sub(1));
        let blanks = rest.take_while(|it| it.is_whitespace()).count();
        mistake(start.line, start.col + blanks, explain(error.code))
    })
}

fn explain(error: Error) -> String {
    let unknown = |kind: &str, found: &str, expected: &[&str]| {
        let advice = match did_you_mean(found, expected) {
            suggestion if !suggestion.is_empty() => suggestion,
            _ if expected.len() > 24 => String::new(),
            _ => format!("; expected one of: {}", expected.join(", ")),
        };
        format!("unknown {kind} `{found}`{advice}")
    };
    match error {
        Error::NoSuchStructField {
            expected, found, ..
        } => unknown("field", &found, expected),
        Error::NoSuchEnumVariant {
            expected,
            found,
            outer,
        } => unknown(
            &outer.unwrap_or("name".into()).to_lowercase(),
            &found,
            expected,
        ),
        Error::MissingStructField { field, .. } => format!("the field `{field}` is missing"),
        Error::ExpectedRawValue => "expected text in quotes".into(),
        Error::Eof => "the file ends too early; a bracket is not closed".into(),
        Error::Message(message) => message,
        other => lowercase_start(&other.to_string()),
    }
}

/// The offset of the first bracket that is nested too deeply, outside strings and comments.
fn too_deep(text: &str) -> Option<usize> {
    let bytes = text.as_bytes();
    let past = |from: usize, end: &str| Some(from + text.get(from..)?.find(end)? + end.len());
    let (mut at, mut depth) = (0, 0_usize);
    while at < bytes.len() {
        at = match bytes[at..] {
            [b'/', b'/', ..] => past(at, "\n")?,
            [b'/', b'*', ..] => past(at + 2, "*/")?,
            [b'r', b'"' | b'#', ..] => {
                let hashes = bytes[at + 1..]
                    .iter()
                    .take_while(|&&byte| byte == b'#')
                    .count();
                match bytes.get(at + 1 + hashes) {
                    Some(b'"') => past(at + hashes + 2, &format!("\"{}", "#".repeat(hashes)))?,
                    _ => at + 1 + hashes,
                }
            }
            [b'"', ..] => {
                at += 1;
                while *bytes.get(at)? != b'"' {
                    at += if bytes[at] == b'\\' { 2 } else { 1 };
                }
                at + 1
            }
            [b'(' | b'[' | b'{', ..] if depth == MAX_NESTING => return Some(at),
            [b'(' | b'[' | b'{', ..] => {
                depth += 1;
                at + 1
            }
            [b')' | b']' | b'}', ..] => {
                depth = depth.saturating_sub(1);
                at + 1
            }
            _ => at + 1,
        };
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    fn mistake_in(text: &str) -> String {
        parse_project("a.ron", text.as_bytes())
            .unwrap_err()
            .to_string()
    }

    #[test]
    fn an_unknown_field_suggests_the_nearest_name() {
        assert_eq!(
            mistake_in("Project(version: 1,\n  vidoe: \"a.mp4\")"),
            "a.ron:2:3: unknown field `vidoe`; did you mean `video`?"
        );
    }

    #[test]
    fn a_newer_version_is_named_rather_than_its_unknown_fields() {
        assert!(mistake_in("(holograms: [], version: 2)").contains("version 2"));
    }

    #[test]
    fn nesting_is_limited_outside_strings_and_comments() {
        let nested = |levels: usize| {
            let value = ["[", "]"]
                .map(|bracket| bracket.repeat(levels - 2))
                .concat();
            let noise = "(".repeat(99);
            format!(
                "(version: 1, /*{noise}*/ title: \"\\\"{noise}\", variables: {{\"a\": {value}}})"
            )
        };
        assert!(parse_project("a.ron", nested(64).as_bytes()).is_ok());
        assert!(mistake_in(&nested(65)).contains("64 levels"));
        assert!(mistake_in(&nested(100_000)).contains("64 levels"));
    }

    #[test]
    fn strings_know_where_they_stand() {
        let text = "(version: 1,\n  video: /* \"é\" */ \"a.mp4\")";
        let video = parse_project("a.ron", text.as_bytes())
            .unwrap()
            .video
            .unwrap();
        assert_eq!(video.position.unwrap().to_string(), "a.ron:2:21");
    }
}
