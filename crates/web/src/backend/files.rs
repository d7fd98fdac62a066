//! The bytes of URLs, as the page has fetched them.

use std::io::{self, ErrorKind, Read, Seek, SeekFrom};

use kinomat_engine::backend::Connection;
use kinomat_format::document::{ReadSeek, Web};

use super::Loader;

pub struct Fetch(pub Loader);

impl Connection for Fetch {}

impl Web for Fetch {
    fn join(&self, base: &str, reference: &str) -> String {
        self.0.host().resolve_url(reference, Some(base))
    }

    fn open(&self, url: &str) -> io::Result<Box<dyn ReadSeek>> {
        Ok(Box::new(RemoteFile {
            size: self.0.require(|host| host.file_size(url))? as u64,
            loader: self.0.clone(),
            url: url.into(),
            position: 0,
        }))
    }

    fn extension(&self, _: &str, _: &str) -> Option<&'static str> {
        None
    }
}

struct RemoteFile {
    loader: Loader,
    url: String,
    size: u64,
    position: u64,
}

impl Read for RemoteFile {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.position >= self.size || buffer.is_empty() {
            return Ok(0);
        }
        let at = self.position as f64;
        let count = (self.loader).require(|host| host.read(&self.url, at, buffer))?;
        self.position += u64::from(count);
        Ok(count as usize)
    }
}

impl Seek for RemoteFile {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::End(offset) => self.size.checked_add_signed(offset),
            SeekFrom::Current(offset) => self.position.checked_add_signed(offset),
        };
        self.position = position.ok_or(ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}
