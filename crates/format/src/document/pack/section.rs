//! A stretch of a file, read as if it were all of it.

use std::{
    io::{self, ErrorKind, Read, Seek, SeekFrom},
    ops::Range,
};

use crate::document::ReadSeek;

pub(super) struct Section {
    file: Box<dyn ReadSeek>,
    start: u64,
    length: u64,
    position: u64,
}

impl Section {
    pub fn new(mut file: Box<dyn ReadSeek>, extent: Range<u64>) -> io::Result<Self> {
        file.seek(SeekFrom::Start(extent.start))?;
        Ok(Self {
            file,
            start: extent.start,
            length: extent.end - extent.start,
            position: 0,
        })
    }
}

impl Read for Section {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let left = self.length.saturating_sub(self.position);
        let count = (&mut self.file).take(left).read(buffer)?;
        self.position += count as u64;
        Ok(count)
    }
}

impl Seek for Section {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::End(offset) => self.length.checked_add_signed(offset),
            SeekFrom::Current(offset) => self.position.checked_add_signed(offset),
        };
        let position = position.ok_or(ErrorKind::InvalidInput)?;
        let within_file = self.start + position.min(self.length);
        self.file.seek(SeekFrom::Start(within_file))?;
        self.position = position;
        Ok(position)
    }
}
