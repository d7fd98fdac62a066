use std::fmt::Display;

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
}

impl MediaErrorKind {
    pub(super) fn error(self, file: impl Display, reason: impl Display) -> MediaError {
        MediaError {
            kind: self,
            message: format!("{file}: {reason}"),
        }
    }
}
