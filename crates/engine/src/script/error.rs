//! Errors that show only when a script or an action runs.

use kinomat_format::document::Diagnostic;
use rhai::EvalAltResult;

/// Why a script or an action stopped.
#[derive(Clone, Debug)]
pub struct RunError {
    pub diagnostic: Diagnostic,
    /// Whether it met a limit, and so would again.
    pub is_runaway: bool,
    /// Whether `action:error` has been raised for it.
    pub is_announced: bool,
}

impl RunError {
    pub fn runaway(message: String) -> Self {
        Self {
            is_runaway: true,
            ..message.into()
        }
    }
}

impl From<Diagnostic> for RunError {
    fn from(diagnostic: Diagnostic) -> Self {
        Self {
            diagnostic,
            is_runaway: false,
            is_announced: false,
        }
    }
}

impl From<String> for RunError {
    fn from(message: String) -> Self {
        Diagnostic::new(message).into()
    }
}

pub type ScriptResult<T> = Result<T, Box<EvalAltResult>>;
