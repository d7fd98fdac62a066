use std::{io::Read, ops::Range};

use super::{Cause, NetError, cancellation};

/// A successful answer, whose body has yet to be read.
pub(super) struct Response {
    /// Where the redirects led.
    pub url: String,
    /// Where in the file the next byte of the body lies.
    pub position: u64,
    /// Where in the file the body ends, if the server said.
    pub end: Option<u64>,
    /// The length of the whole file, if the server said.
    pub length: Option<u64>,
    pub is_partial: bool,
    pub media_type: String,
    /// The bounds of the server's clock, in seconds since 1970. A cache may send its own date, or
    /// the date of what it holds and the age of that.
    pub date: Option<Range<f64>>,
    pub version: Version,
    pub body: Box<dyn Read + Send>,
}

/// What tells one version of a file from another.
#[derive(Clone, Default)]
pub(super) struct Version {
    /// The server that gave the marks below. Those of two servers cannot be compared.
    pub server: String,
    pub etag: Option<String>,
    pub last_modified: Option<String>,
    pub length: Option<u64>,
}

impl Version {
    /// Whether bytes of the two must not be put together.
    pub fn differs_from(&self, other: &Self) -> bool {
        fn differ<T: PartialEq>(a: &Option<T>, b: &Option<T>) -> Option<bool> {
            Some(a.as_ref()? != b.as_ref()?)
        }
        let by_marks =
            differ(&self.etag, &other.etag).or(differ(&self.last_modified, &other.last_modified));
        differ(&self.length, &other.length) == Some(true)
            || self.server == other.server && by_marks == Some(true)
    }
}

impl Response {
    /// Returns 0 only at the end of a body that is whole.
    pub fn read(&mut self, buffer: &mut [u8]) -> Result<usize, NetError> {
        let cause = match self.body.read(buffer) {
            _ if cancellation::is_given_up() => Cause::Cancelled,
            Ok(0) if self.end.is_some_and(|end| self.position < end) => Cause::hung_up(),
            Ok(count) => {
                self.position += count as u64;
                return Ok(count);
            }
            Err(error) => super::http::cause_of_io(error),
        };
        Err(cause.at_url(&self.url))
    }
}
