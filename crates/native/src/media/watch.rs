//! Keeps the reason why a read failed, of which FFmpeg only passes on a number.

use std::{
    io::{self, Read, Seek, SeekFrom},
    sync::{Arc, OnceLock},
};

use kinomat_format::document::Location;

use super::MediaError;
use crate::net::NetError;

#[derive(Clone, Default)]
pub(super) struct Watch(Arc<OnceLock<io::Error>>);

impl Watch {
    pub fn has_failed(&self) -> bool {
        self.0.get().is_some()
    }

    pub fn failure(&self, location: &Location) -> Option<MediaError> {
        Some(NetError::of_io(location, self.0.get()?).into())
    }
}

/// Once a read has failed, all do, so that FFmpeg does not take what follows a gap for media.
pub(super) struct Watched<R> {
    reader: R,
    watch: Watch,
}

impl<R> Watched<R> {
    pub fn new(reader: R, watch: Watch) -> Self {
        Self { reader, watch }
    }
}

impl<R: Read> Read for Watched<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if !self.watch.has_failed() {
            match self.reader.read(buffer) {
                Ok(count) => return Ok(count),
                Err(error) => drop(self.watch.0.set(error)),
            }
        }
        Err(io::ErrorKind::Other.into())
    }
}

impl<R: Seek> Seek for Watched<R> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.reader.seek(to)
    }
}
