//! Why media cannot be opened, decoded or fetched.

use std::fmt::Display;

/// Why a file cannot be played or written. The message names the file.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{message}")]
pub struct MediaError {
    pub kind: MediaErrorKind,
    pub message: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MediaErrorKind {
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
    pub fn error(self, file: impl Display, reason: impl Display) -> MediaError {
        MediaError {
            kind: self,
            message: format!("{file}: {reason}"),
        }
    }
}

/// A request that a [`Connection`](super::Connection) has given up.
#[derive(Clone, Debug, PartialEq)]
pub struct RequestError {
    /// Without its query and other secrets.
    pub url: String,
    /// The HTTP status, if the server answered.
    pub status: Option<u16>,
    /// The URL and the cause, in words.
    pub message: String,
}
