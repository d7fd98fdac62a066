//! Why a source cannot be played.

use std::io;

use kinomat_format::document::{Diagnostics, Location, io_reason};

use crate::{backend::Backend, playback::events::ErrorKind};

#[derive(Clone, Debug)]
pub struct LoadError {
    pub kind: ErrorKind,
    pub message: String,
}

impl LoadError {
    pub fn unreadable(backend: &dyn Backend, location: &Location, error: &io::Error) -> Self {
        let kind = match error.kind() {
            io::ErrorKind::FileTooLarge => ErrorKind::Scene,
            _ => backend.error_kind(location, error).into(),
        };
        Self {
            kind,
            message: format!("{location}: {}", io_reason(error)),
        }
    }
}

impl From<Diagnostics> for LoadError {
    fn from(errors: Diagnostics) -> Self {
        Self {
            kind: ErrorKind::Scene,
            message: errors.to_string(),
        }
    }
}
