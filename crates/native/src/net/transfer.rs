//! Reads a file or a part of one from start to end, taking up again where a connection was cut.

use std::{
    io::{Read, Seek, SeekFrom},
    ops::Range,
};

use kinomat_format::document::{Location, ReadSeek};

use super::{
    Cause, NetError, Session, cancellation,
    error::back_off,
    response::{Response, Version},
};

pub(super) const CHUNK: usize = 64 << 10;

pub(super) struct Transfer<'a> {
    session: &'a Session,
    location: &'a Location,
    /// What is still to come. It ends at `u64::MAX` while the end is unknown.
    left: Range<u64>,
    retries: u32,
    source: Option<Source>,
    /// That of the bytes that have been read.
    version: Option<Version>,
}

enum Source {
    Local(Box<dyn ReadSeek>),
    Remote(Box<Response>),
}

impl<'a> Transfer<'a> {
    /// It gives up after `retries` more attempts that bring nothing.
    pub fn new(
        session: &'a Session,
        location: &'a Location,
        range: Option<Range<u64>>,
        retries: u32,
    ) -> Self {
        Self {
            session,
            location,
            left: range.unwrap_or(0..u64::MAX),
            retries,
            source: None,
            version: None,
        }
    }

    pub fn bytes_left(&self) -> Option<u64> {
        (self.left.end < u64::MAX).then(|| self.left.end.saturating_sub(self.left.start))
    }

    /// Returns 0 at the end.
    pub fn read(&mut self, buffer: &mut [u8]) -> Result<usize, NetError> {
        let mut failures = 0;
        loop {
            match self.read_once(buffer) {
                Err(error) if error.may_pass() && failures < self.retries => {
                    (self.source, failures) = (None, failures + 1);
                    cancellation::sleep(back_off(failures)).map_err(|it| it.at(self.location))?;
                }
                Err(error) => {
                    self.source = None;
                    return Err(error);
                }
                outcome => return outcome,
            }
        }
    }

    pub fn read_to_end(mut self, limit: u64) -> Result<Vec<u8>, NetError> {
        let (mut bytes, mut chunk) = (Vec::new(), vec![0; CHUNK]);
        loop {
            match self.read(&mut chunk)? {
                0 => return Ok(bytes),
                count => bytes.extend_from_slice(&chunk[..count]),
            }
            if self
                .bytes_left()
                .unwrap_or(0)
                .saturating_add(bytes.len() as u64)
                > limit
            {
                return Err(Cause::too_large(limit).at(self.location));
            }
        }
    }

    fn read_once(&mut self, buffer: &mut [u8]) -> Result<usize, NetError> {
        let room = |bytes: u64, buffer: &[u8]| bytes.min(buffer.len() as u64) as usize;
        if self.left.is_empty() {
            // Only a body that has been read to its end frees its connection for another request.
            if let Some(Source::Remote(mut response)) = self.source.take()
                && response.end == Some(response.position)
            {
                drop(response.read(buffer));
            }
            return Ok(0);
        }
        let source = match self.source.take() {
            Some(source) => source,
            None => self.connect()?,
        };
        let wanted = room(self.left.end.saturating_sub(self.left.start), buffer);
        let count = match self.source.insert(source) {
            Source::Local(file) => (file.read(&mut buffer[..wanted]))
                .map_err(|error| NetError::of_io(self.location, &error))?,
            Source::Remote(response) => {
                // A server without ranges starts from the beginning.
                while response.position < self.left.start {
                    let skipped = room(self.left.start - response.position, buffer);
                    if response.read(&mut buffer[..skipped])? == 0 {
                        return Ok(0);
                    }
                }
                match response.read(&mut buffer[..wanted])? {
                    // It has sent less than it was asked for, as some do.
                    0 if response.is_partial && response.length.is_some() && wanted > 0 => {
                        self.source = None;
                        return self.read_once(buffer);
                    }
                    count => count,
                }
            }
        };
        self.left.start += count as u64;
        Ok(count)
    }

    fn connect(&mut self) -> Result<Source, NetError> {
        let Some(url) = self.location.as_url() else {
            let file = self.location.open().and_then(|mut file| {
                file.seek(SeekFrom::Start(self.left.start))?;
                Ok(Source::Local(file))
            });
            return file.map_err(|error| NetError::of_io(self.location, &error));
        };
        let range = Some(self.left.clone()).filter(|it| *it != (0..u64::MAX));
        let response = self.session.get(url, range)?;
        // Asking for all of it again may work, so this is an error that may pass.
        if self
            .version
            .as_ref()
            .is_some_and(|it| it.differs_from(&response.version))
        {
            return Err(Cause::Connection("it changed on the server".into()).at(self.location));
        }
        self.version = Some(response.version.clone());
        self.left.end = self.left.end.min(response.length.unwrap_or(u64::MAX));
        Ok(Source::Remote(Box::new(response)))
    }
}
