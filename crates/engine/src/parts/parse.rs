//! Reads and checks one part by itself, for hosts.

use kinomat_format::document::{
    Contents, Diagnostic, Diagnostics, Project, Sourced, Unchecked, canonical_key, check, from_ron,
};
use serde::de::DeserializeOwned;

use crate::{playback::known_events, script::Library};

/// Why some text is not an overlay, a layer or a rule. The message gives the line and the column.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct ParsePartError(String);

impl ParsePartError {
    pub(crate) fn nested(id: &Sourced, field: &str) -> Self {
        let message = format!("leave out `{field}`, and spawn each of them as a part of its own");
        Self(Diagnostic::at(id, message).to_string())
    }
}

/// Messages give `kind` in the place of a file's name.
pub fn read_part<T: DeserializeOwned>(kind: &str, text: &str) -> Result<T, ParsePartError> {
    from_ron(kind, text.trim_start_matches('\u{feff}'))
        .map_err(|error| ParsePartError(error.to_string()))
}

/// Checks a project that holds just the part. The ids that it names can only be checked in play.
pub fn check_part(project: &Project) -> Result<Contents<'_>, ParsePartError> {
    let (contents, mut errors) = (Contents::of(project), Diagnostics::default());
    check(
        project,
        &contents,
        &known_events(Unchecked::Everything),
        &mut errors,
    );
    Library::check_syntax(project, &contents, &mut errors);
    check_keys(&contents, &mut errors);
    match errors.is_empty() {
        true => Ok(contents),
        false => Err(ParsePartError(errors.sorted().to_string())),
    }
}

/// Finds the rules whose `key` names no key.
pub fn check_keys(contents: &Contents, errors: &mut Diagnostics) {
    for key in contents.rules.iter().flat_map(|it| &it.item.rule.key) {
        errors.note(canonical_key(key).map_err(|message| Diagnostic::at(key, message)));
    }
}
