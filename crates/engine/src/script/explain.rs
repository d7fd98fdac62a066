//! Turns the errors of rhai into messages for authors.

use kinomat_format::document::{Position, Sourced, lowercase_start};
use rhai::EvalAltResult;

use super::{
    error::RunError,
    library::{Library, Script},
    sandbox::{LONGEST_RUN, MAX_OPERATIONS},
    values::MAX_ITEMS,
};

pub fn locate_in(source: &Sourced, position: rhai::Position) -> Option<Position> {
    source.position_of(
        position.line().unwrap_or(1),
        position.position().unwrap_or(1),
    )
}

impl Library {
    /// Puts an error in the author's terms, at its place in the file where it happened.
    pub(crate) fn explain(&self, script: &Script, mut error: EvalAltResult) -> RunError {
        let mut file = script;
        let mut position = locate_in(&file.source, error.position());
        // The file that rhai names is often the caller's, so the function is looked up instead.
        while let EvalAltResult::ErrorInFunctionCall(function, _, inner, _) = error {
            let shared = self.shared.iter().rev().map(|it| &**it);
            let mut files = [script].into_iter().chain(shared);
            file = files.find(|it| it.defines(&function)).unwrap_or(file);
            if !inner.position().is_none() {
                position = locate_in(&file.source, inner.position());
            }
            error = *inner;
        }
        let mut explained = match error {
            EvalAltResult::ErrorRuntime(thrown, _) => match thrown.try_cast_result::<RunError>() {
                Ok(explained) => explained,
                Err(thrown) => thrown.to_string().into(),
            },
            EvalAltResult::ErrorTooManyOperations(_) => RunError::runaway(format!(
                "the script ran past the limit of {MAX_OPERATIONS} operations"
            )),
            EvalAltResult::ErrorTerminated(reason, _) => reason.try_cast().unwrap_or_else(|| {
                RunError::runaway(format!("the script ran past the limit of {LONGEST_RUN:?}"))
            }),
            EvalAltResult::ErrorDataTooLarge(what, _) if what.contains("string") => {
                RunError::runaway("text grew past the limit of 1 MiB".into())
            }
            EvalAltResult::ErrorDataTooLarge(..) => RunError::runaway(format!(
                "a list or map grew past the limit of {MAX_ITEMS} items"
            )),
            EvalAltResult::ErrorStackOverflow(_) => {
                RunError::runaway("functions call each other too deeply".into())
            }
            mut other => lowercase_start(&other.clear_position().to_string()).into(),
        };
        explained.diagnostic.position = explained.diagnostic.position.or(position);
        explained
    }
}
