//! Reads RON files, within the limits, with errors that point at a line and a column.

use std::sync::Arc;

use ron::{Error, Options, error::SpannedError, extensions::Extensions};
use serde::{Deserialize, de::DeserializeOwned};

use super::{
    Diagnostic, Diagnostics, Location, Position, Project, Written, did_you_mean,
    encoding::decode_text,
    error_recovery::read_past_errors,
    io_reason, lowercase_start,
    sourced::{Shift, with_positions},
    syntax_hints::hint_near,
    tokens::{Kind, tokens},
    written::Source,
};

pub const MAX_SCENE_BYTES: u64 = 64 << 20;
const MAX_NESTING: usize = 64;
const VERSION: u32 = 1;

/// A text file in whatever encoding it was saved.
pub fn read_text(location: &Location, limit: u64) -> Result<String, Diagnostic> {
    match location.read(limit) {
        Ok(bytes) => Ok(decode_text(&bytes)),
        Err(error) => Err(Diagnostic::new(format!(
            "{location}: {}",
            io_reason(&error)
        ))),
    }
}

/// Reads past the errors that it can, which the project then carries until it is checked.
pub fn parse_project(file: &str, bytes: &[u8]) -> Result<Project, Diagnostics> {
    /// All that every version of the format has in common.
    #[derive(Deserialize)]
    #[serde(rename = "Project")]
    struct Header {
        version: u32,
    }

    let source = Source::new(file, decode_text(bytes));
    let project = read_past_errors(&source).map(|(it, written): (Project, _)| Project {
        written,
        video: it.video.or_else(|| Some(it.sources.first()?.file.clone())),
        ..it
    });
    let version = match &project {
        Ok(project) => project.version,
        Err(_) => from_source::<Header>(&source).map_or(VERSION, |header| header.version),
    };
    let message = match version {
        VERSION => return project,
        0 => "there is no version 0; write `version: 1`".into(),
        _ => format!(
            "it is a version {version} scene file, and this Kinomat reads version {VERSION}; a \
             newer Kinomat is needed"
        ),
    };
    let written = Written {
        source: Some(source),
        ..Written::default()
    };
    Err(written.diagnostic(None, &["version"], message).into())
}

/// Stops at the first error.
pub fn from_ron<T: DeserializeOwned>(file: &str, text: &str) -> Result<T, Diagnostic> {
    from_source(&Source::new(file, text.into()))
}

fn from_source<T: DeserializeOwned>(source: &Arc<Source>) -> Result<T, Diagnostic> {
    check_outline(source)?;
    parse(source, &source.text, &[]).map_err(|SpannedError { code, span }| {
        // ron's span can begin at the blank before the word that it means.
        let line = source.text.lines().nth(span.start.line.saturating_sub(1));
        let rest = (line.unwrap_or_default().chars()).skip(span.start.col.saturating_sub(1));
        let position = Position {
            file: source.file.clone(),
            line: span.start.line,
            column: span.start.col + rest.take_while(|it| it.is_whitespace()).count(),
        };
        let tokens = Vec::from_iter(tokens(&source.text));
        let index = source
            .offset(&position)
            .map(|at| tokens.partition_point(|it| it.span.end <= at));
        let is_name = matches!(
            code,
            Error::NoSuchStructField { .. } | Error::NoSuchEnumVariant { .. }
        );
        match index
            .filter(|_| !is_name)
            .and_then(|index| hint_near(&source.text, &tokens, index))
        {
            Some((at, cause)) => source.diagnostic(at, cause),
            None => Diagnostic {
                position: Some(position),
                message: explain(code),
            },
        }
    })
}

/// Parses `text`, which is the source's after the `shifts`.
pub(super) fn parse<T: DeserializeOwned>(
    source: &Arc<Source>,
    text: &str,
    shifts: &[Shift],
) -> Result<T, SpannedError> {
    // ron counts several levels for each bracket, so its own limit is only a backstop.
    let options = Options::default()
        .with_default_extension(Extensions::IMPLICIT_SOME)
        .with_recursion_limit(MAX_NESTING * 5);
    with_positions(source, text, shifts, || options.from_str(text))
}

/// Refuses a file that is empty or nested too deeply.
pub(super) fn check_outline(source: &Source) -> Result<(), Diagnostic> {
    if source.text.trim().is_empty() {
        return Err(source.diagnostic(0, "the file is empty"));
    }
    let mut depth = 0_usize;
    for token in tokens(&source.text) {
        match token.kind {
            Kind::Open if depth == MAX_NESTING => {
                let message =
                    format!("brackets are nested deeper than the limit of {MAX_NESTING} levels");
                return Err(source.diagnostic(token.span.start, message));
            }
            Kind::Open => depth += 1,
            Kind::Close => depth = depth.saturating_sub(1),
            _ => {}
        }
    }
    Ok(())
}

pub(super) fn explain(error: Error) -> String {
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

#[cfg(test)]
mod tests {
    use super::*;

    fn diagnostic_in(text: &str) -> String {
        parse_project("a.ron", text.as_bytes())
            .and_then(Project::without_errors)
            .unwrap_err()
            .to_string()
    }

    #[test]
    fn an_unknown_field_suggests_the_nearest_name() {
        assert_eq!(
            diagnostic_in("Project(version: 1,\n  vidoe: \"a.mp4\")"),
            "a.ron:2:3: unknown field `vidoe`; did you mean `video`?"
        );
    }

    #[test]
    fn mending_one_diagnostic_neither_moves_nor_makes_others() {
        let text = r#"(titel: "é", sed: "x", scenes: [(idd: "a" strat: 1), (label: "b")],
            rules: [(at: "soon", then: [Puase, Explode(1), Seek(1, 2), Mute])], zzzzzz: [1])"#;
        let errors = diagnostic_in(text);
        let places: Vec<_> = errors
            .lines()
            .flat_map(|it| it.split(": ").next())
            .collect();
        let columns = [1, 2, 14, 20, 34, 42, 43, 54].map(|column| format!("a.ron:1:{column}"));
        assert_eq!(places[..8], columns, "{errors}");
        assert_eq!(places.len(), 13, "{errors}");
    }

    #[test]
    fn no_damage_to_a_file_upsets_the_reader() {
        let text = r##"Project(version: 1, /* é */ title: r#"a"#, variables: {"a": [1, "\"é"]},
            rules: [(at: "1f", then: [Set("a", 1), If("x", [Play])])], size: (1, 2)) // end"##;
        assert!(
            parse_project("a.ron", text.as_bytes()).is_ok_and(|it| it.without_errors().is_ok())
        );
        for (at, letter) in text.char_indices() {
            let (before, after) = (&text[..at], &text[at + letter.len_utf8()..]);
            for swap in ["", ",", ":", "\"", "(", "]", "é", "\\", " x "] {
                let read = parse_project("a.ron", [before, swap, after].concat().as_bytes());
                assert!(read.err().is_none_or(|errors| !errors.is_empty()));
            }
        }
    }

    #[test]
    fn a_newer_version_is_named_rather_than_its_unknown_fields() {
        assert!(diagnostic_in("(holograms: [], version: 2)").contains("version 2"));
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
        assert!(diagnostic_in(&nested(65)).contains("64 levels"));
        assert!(diagnostic_in(&nested(100_000)).contains("64 levels"));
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
