//! Finds what reads without an error, but not as its author meant.

use super::{
    Action, Contents, Diagnostics, Project, Value,
    syntax_hints::BACKSLASH,
    tokens::{Kind, Token, tokens},
    written::Source,
};

/// The actions that take data of any kind.
const TAKE_DATA: [&str; 7] = [
    "Set",
    "AddItem",
    "RemoveItem",
    "CloseDialog",
    "Emit",
    "Track",
    "Custom",
];

pub fn find_misreadings(project: &Project, contents: &Contents, warnings: &mut Diagnostics) {
    if let Some(source) = &project.written.source {
        find_in_text(source, warnings);
    }
    for written in contents.actions.iter().map(|it| &it.item) {
        if let Action::Set(_, Value::String(text)) | Action::AddItem(_, Value::String(text)) =
            written.action
            && is_expression(text)
        {
            let message =
                format!("this is stored as text; to work it out, write \"{{{{{text}}}}}\"");
            warnings.push(project.written.diagnostic(written.near, &[text], message));
        }
    }
}

fn is_expression(text: &str) -> bool {
    let is_read = |word: &str| {
        word.split_once('.').is_some_and(|(owner, field)| {
            ["vars", "event", "object", "player", "timers"].contains(&owner)
                && field.starts_with(char::is_alphabetic)
        })
    };
    !text.contains("{{") && text.split([' ', '(', '!', '+', '-', '*']).any(is_read)
}

fn find_in_text(source: &Source, warnings: &mut Diagnostics) {
    let written = |token: &Token| &source.text[token.span.clone()];
    let mut all = tokens(&source.text).peekable();
    // For each open bracket, whether what stands in it is data. A field's name can say otherwise.
    let (mut brackets, mut field, mut previous) = (Vec::new(), "", "");
    while let Some(token) = all.next() {
        let (word, next) = (written(&token), all.peek().map(|it| it.kind));
        let is_data = brackets.last() == Some(&true)
            || previous == ":" && ["answer", "allowed"].contains(&field);
        let message = match token.kind {
            Kind::Open => {
                brackets.push(is_data || word == "{" || TAKE_DATA.contains(&previous));
                None
            }
            Kind::Close => brackets.pop().and(None),
            Kind::Word if next == Some(Kind::Colon) => {
                field = word;
                None
            }
            Kind::Word if is_data && next != Some(Kind::Open) => bare_word(word),
            Kind::Text => escaped_path(word),
            _ => None,
        };
        if let Some(message) = message {
            warnings.push(source.diagnostic(token.inside(&source.text), message));
        }
        previous = word;
    }
}

fn bare_word(word: &str) -> Option<String> {
    let lower = word.to_lowercase();
    let meant = match &*lower {
        _ if !word.starts_with(char::is_alphabetic) => return None,
        _ if ["true", "false", "None", "null", "inf", "NaN"].contains(&word) => return None,
        "true" | "false" => lower,
        _ => format!("\"{word}\""),
    };
    Some(format!(
        "the bare word `{word}` is read as nothing; write {meant}"
    ))
}

/// In `"media\new.mp4"`, the backslash and the letter after it are a line break.
fn escaped_path(string: &str) -> Option<String> {
    let (stem, extension) = string
        .strip_prefix('"')?
        .strip_suffix('"')?
        .rsplit_once('.')?;
    let is_file = (2..=4).contains(&extension.len())
        && extension.chars().all(|it| it.is_ascii_alphanumeric());
    let stem = stem.replace("\\\\", "");
    let has_escape = ["\\n", "\\r", "\\t", "\\0"]
        .iter()
        .any(|it| stem.contains(it));
    (is_file && has_escape && !stem.contains([' ', '/'])).then(|| BACKSLASH.into())
}
