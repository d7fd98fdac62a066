use std::{io::Read, time::SystemTime};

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
    /// The server's clock.
    pub date: Option<SystemTime>,
    pub body: Box<dyn Read + Send>,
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
