use std::fmt::Display;

use crate::net::{Cause, NetError};

/// Why a file cannot be played or written. The message names the file.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{message}")]
pub(crate) struct MediaError {
    pub kind: MediaErrorKind,
    pub message: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum MediaErrorKind {
    /// The file cannot be opened.
    NotFound,
    /// Its contents are damaged, or are not media.
    Decode,
    /// It needs a codec that is missing, or is past a limit.
    Unsupported,
    /// Its server cannot be reached, or does not hand it over.
    Network,
}

impl MediaErrorKind {
    pub(super) fn error(self, file: impl Display, reason: impl Display) -> MediaError {
        MediaError {
            kind: self,
            message: format!("{file}: {reason}"),
        }
    }
}

impl From<NetError> for MediaError {
    fn from(error: NetError) -> Self {
        let kind = match error.cause {
            _ if error.is_missing() => MediaErrorKind::NotFound,
            Cause::Damaged(_) => MediaErrorKind::Decode,
            Cause::Refused(_) => MediaErrorKind::Unsupported,
            _ => MediaErrorKind::Network,
        };
        kind.error(error.url, error.cause)
    }
}
