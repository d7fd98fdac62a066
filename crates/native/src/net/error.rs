use std::{fmt::Display, io, time::Duration};

use kinomat_engine::backend::{MediaError, MediaErrorKind, RequestError};
use kinomat_format::document::{Location, io_reason, redacted};

/// Why something could not be fetched.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{url}: {cause}")]
pub struct NetError {
    /// Without its secrets.
    pub url: String,
    pub cause: Cause,
}

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum Cause {
    #[error("the server answered {0}{words}", words = meaning(*.0))]
    Status(u16),
    /// The server cannot be reached, fell silent or hung up.
    #[error("{0}")]
    Connection(String),
    /// The server cannot be trusted or followed, and trying again will not help.
    #[error("{0}")]
    Protocol(String),
    /// A file on disk cannot be read.
    #[error("{0}")]
    Missing(String),
    #[error("{0}")]
    Damaged(String),
    /// It is not allowed, is past a limit, or needs what Kinomat lacks.
    #[error("{0}")]
    Refused(String),
    /// The manifest says that the segment holds no media.
    #[error("it has only gaps")]
    Gap,
    #[error("it is no longer needed")]
    Cancelled,
}

impl Cause {
    pub fn at_url(self, url: &str) -> NetError {
        NetError {
            url: redacted(url),
            cause: self,
        }
    }

    pub fn at(self, file: impl Display) -> NetError {
        NetError {
            url: file.to_string(),
            cause: self,
        }
    }

    pub(super) fn too_large(limit: u64) -> Self {
        Self::Refused(format!(
            "it is larger than the limit of {} MiB",
            limit >> 20
        ))
    }

    pub(super) fn hung_up() -> Self {
        Self::Connection("the connection was cut".into())
    }
}

impl NetError {
    /// Takes back out what was put into an I/O error, or describes one of the disk.
    pub fn of_io(location: &Location, error: &io::Error) -> Self {
        let inner = error.get_ref().and_then(|it| it.downcast_ref::<Cause>());
        let cause = inner.cloned().unwrap_or_else(|| match error.kind() {
            io::ErrorKind::FileTooLarge => Cause::Refused(io_reason(error)),
            io::ErrorKind::InvalidData => Cause::Damaged(io_reason(error)),
            _ => Cause::Missing(io_reason(error)),
        });
        cause.at(location)
    }

    pub fn status(&self) -> Option<u16> {
        match self.cause {
            Cause::Status(status) => Some(status),
            _ => None,
        }
    }

    pub fn is_missing(&self) -> bool {
        matches!(self.cause, Cause::Status(404 | 410) | Cause::Missing(_))
    }

    /// Whether it is no use going on to the next file of the same source.
    pub fn is_refusal(&self) -> bool {
        matches!(
            self.cause,
            Cause::Refused(_) | Cause::Protocol(_) | Cause::Status(401 | 403)
        )
    }

    /// Whether the same request may work a little later.
    pub fn may_pass(&self) -> bool {
        matches!(
            self.cause,
            Cause::Connection(_) | Cause::Status(408 | 425 | 429 | 500..)
        )
    }
}

/// Whoever reads a file names it, so only the cause is passed on.
impl From<NetError> for io::Error {
    fn from(error: NetError) -> Self {
        match error.is_missing() {
            true => Self::new(io::ErrorKind::NotFound, error.cause),
            false => Self::other(error.cause),
        }
    }
}

fn meaning(status: u16) -> &'static str {
    match status {
        401 => " (it wants a login)",
        403 => " (access is denied)",
        404 | 410 => " (there is no such file)",
        429 => " (too many requests)",
        500.. => " (a fault of its own)",
        _ => "",
    }
}

/// How long to wait after so many failures in a row. It varies a little, so that the viewers of a
/// server that comes back do not all ask at once.
pub(super) fn back_off(failures: u32) -> Duration {
    const FIRST: Duration = Duration::from_millis(250);
    const MOST_DOUBLINGS: u32 = 4;

    let pause = FIRST * (1 << failures.saturating_sub(1).min(MOST_DOUBLINGS));
    pause.mul_f64(0.9 + 0.2 * fastrand::f64())
}

impl From<NetError> for MediaError {
    fn from(error: NetError) -> Self {
        let kind = match error.cause {
            _ if error.is_missing() => MediaErrorKind::NotFound,
            Cause::Damaged(_) | Cause::Gap => MediaErrorKind::Decode,
            Cause::Refused(_) => MediaErrorKind::Unsupported,
            _ => MediaErrorKind::Network,
        };
        kind.error(error.url, error.cause)
    }
}

impl From<NetError> for RequestError {
    fn from(error: NetError) -> Self {
        Self {
            status: error.status(),
            message: error.to_string(),
            url: error.url,
        }
    }
}
