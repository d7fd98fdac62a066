//! Recognises what people often write that is not RON, so that an error can name the cause.

use super::tokens::{Kind, Token};

pub(super) const BACKSLASH: &str =
    "a backslash in text begins an escape; write `/` in a path, or `\\\\` for the sign itself";
const CURLY_QUOTES: [char; 7] = ['“', '”', '„', '‘', '’', '«', '»'];

/// The offset and the cause of an error that the parser met at a token, or just beside it.
pub(super) fn hint_near(text: &str, tokens: &[Token], index: usize) -> Option<(usize, String)> {
    let near = index.saturating_sub(1)..tokens.len().min(index + 2);
    near.into_iter()
        .find_map(|index| Some((tokens[index].span.start, hint(text, &tokens[index..])?)))
}

/// What is wrong with the first of some tokens.
fn hint(text: &str, tokens: &[Token]) -> Option<String> {
    let first = tokens.first()?;
    let word = &text[first.span.clone()];
    if first.kind == Kind::Text {
        let is_broken = word.contains('\\') && ron::from_str::<String>(word).is_err();
        return is_broken.then(|| BACKSLASH.into());
    }
    let digits = word.trim_start_matches(['-', '#']);
    if word.contains(char::is_whitespace) {
        Some("this is a special kind of space, as from a web page; type an ordinary one".into())
    } else if word.contains(CURLY_QUOTES) {
        Some("curly quotes do not enclose text; write straight ones: \"like this\"".into())
    } else if word.starts_with('\'') || word.ends_with('\'') {
        Some("text goes in double quotes, not single ones: \"like this\"".into())
    } else if word.starts_with('#') && digits.starts_with(|it: char| it.is_ascii_hexdigit()) {
        Some(format!("a colour goes in quotes: \"{word}\""))
    } else if digits.starts_with(|it: char| it.is_ascii_digit()) {
        time_hint(text, tokens).or_else(|| unit_hint(word))
    } else {
        None
    }
}

/// For a number that runs on into colons and further numbers.
fn time_hint(text: &str, tokens: &[Token]) -> Option<String> {
    let is_joined = |pair: &&[Token]| {
        pair[1].span.start == pair[0].span.end && matches!(pair[1].kind, Kind::Colon | Kind::Word)
    };
    let end = tokens.windows(2).take_while(is_joined).last()?[1].span.end;
    let time = &text[tokens[0].span.start..end];
    Some(format!("a time with a colon goes in quotes: \"{time}\""))
}

fn unit_hint(word: &str) -> Option<String> {
    let number = word.trim_end_matches(|it: char| it.is_alphabetic() || it == '%');
    let value: f64 = number.parse().ok()?;
    Some(match &word[number.len()..] {
        "" => return None,
        "f" => format!("a frame goes in quotes: \"{word}\""),
        "%" => format!(
            "a number has no `%`; write a share as {}, and a length in pixels",
            value / 100.0
        ),
        "ms" => format!(
            "a number has no unit, and times are in seconds; write {}",
            value / 1000.0
        ),
        unit @ ("px" | "s") => format!("a number has no unit; write {number} without `{unit}`"),
        unit => format!(
            "a number has no unit such as `{unit}`; lengths are in pixels and times in seconds"
        ),
    })
}

#[cfg(test)]
mod tests {
    use crate::document::{Project, from_ron, parse_project};

    #[test]
    fn an_error_names_what_was_written() {
        for (field, cause) in [
            ("size: (24px, 1)", "write 24 without `px`"),
            ("variables: {\"a\": 2em}", "no unit such as `em`"),
            ("results: (pass: 80%)", "a share as 0.8"),
            ("rules: [(at: 500ms)]", "write 0.5"),
            ("rules: [(at: 12f)]", "in quotes: \"12f\""),
            ("rules: [(at: 0:05)]", "in quotes: \"0:05\""),
            (
                "rules: [(then: [Seek(1:02:03.5)])]",
                "in quotes: \"1:02:03.5\"",
            ),
            ("title: “Hi there”", "curly quotes"),
            ("title:\u{a0}\"Hi\"", "special kind of space"),
            ("title: ‘Hi’", "curly quotes"),
            ("title: 'Hi there'", "double quotes"),
            ("variables: {'ab': 1}", "double quotes"),
            ("video: \"img\\logo.mp4\"", "a backslash"),
            ("video: \"C:\\users\\me.mp4\"", "a backslash"),
            (
                "hover: Text(\"a\", (color: #ff0000))",
                "in quotes: \"#ff0000\"",
            ),
        ] {
            let text = format!("(version: 1, {field}, seed: 1)");
            let all = parse_project("a.ron", text.as_bytes()).and_then(Project::without_errors);
            let all = all.unwrap_err().to_string();
            assert!(
                all.contains(cause) && all.lines().count() == 1,
                "{field}: {all}"
            );
            let first = from_ron::<Project>("a.ron", &text).unwrap_err().message;
            assert!(first.contains(cause), "{field}: {first}");
        }
    }
}
