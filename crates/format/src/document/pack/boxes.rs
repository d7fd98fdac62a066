//! The top-level boxes of an MP4 file.

use std::io::{self, Read, SeekFrom};

use crate::document::ReadSeek;

/// The type of Kinomat's box and its extended type, 6b696e6f-6d61-4074-9d3e-5c1b7a42e0f8.
pub(super) const SIGNATURE: [u8; 20] = *b"uuidkinoma\x40\x74\x9d\x3e\x5c\x1b\x7a\x42\xe0\xf8";

/// A day of film in fragments of a second has under a fifth as many.
const MOST_BOXES: usize = 1 << 20;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Own,
    /// Too like Kinomat's box to be another.
    Garbled,
    Other,
}

pub(super) struct TopBox {
    pub name: [u8; 4],
    pub kind: Kind,
    pub start: u64,
    /// What follows the size and the types.
    pub body: u64,
    /// It lies past the end of a file that was cut short.
    pub end: u64,
    /// Whether its size is given as 0, which means all the rest of the file.
    pub is_open_ended: bool,
}

/// Ends where the file stops making sense, which for any other format is at once.
pub(super) struct Boxes<'a> {
    file: &'a mut dyn ReadSeek,
    /// The largest number, if a server that compresses or generates the file does not tell.
    length: u64,
    at: u64,
    count: usize,
    /// Why it has ended early, if the file could not be read.
    pub error: Option<io::Error>,
}

impl<'a> Boxes<'a> {
    pub fn of(file: &'a mut dyn ReadSeek) -> Self {
        Self {
            length: file.seek(SeekFrom::End(0)).unwrap_or(u64::MAX),
            file,
            at: 0,
            count: 0,
            error: None,
        }
    }
}

impl Iterator for Boxes<'_> {
    type Item = TopBox;

    fn next(&mut self) -> Option<TopBox> {
        let (start, mut header) = (self.at, Vec::with_capacity(32));
        if start >= self.length || self.count == MOST_BOXES {
            return None;
        }

        let read = (self.file.seek(SeekFrom::Start(start)))
            .and_then(|_| (&mut *self.file).take(32).read_to_end(&mut header));
        read.map_err(|error| self.error = Some(error)).ok()?;
        let (size, rest) = header.split_first_chunk()?;
        let (&name, rest) = rest.split_first_chunk::<4>()?;
        if start == 0 && name != *b"ftyp" {
            return None;
        }
        let stated = u32::from_be_bytes(*size);
        let (size, extended_type, header_length) = match (stated, rest.split_first_chunk()) {
            (0, _) => (self.length - start, rest, 8),
            (1, Some((size, rest))) => (u64::from_be_bytes(*size), rest, 16),
            _ => (stated.into(), rest, 8),
        };
        let pairs = name.iter().chain(extended_type).zip(SIGNATURE);
        let kind = match SIGNATURE.len() - pairs.filter(|&(&a, b)| a == b).count() {
            0 => Kind::Own,
            1..=6 => Kind::Garbled,
            _ if size < header_length => return None,
            _ => Kind::Other,
        };
        self.at = start.saturating_add(size.max(header_length));
        self.count += 1;
        Some(TopBox {
            name,
            kind,
            start,
            body: start + header_length + if kind == Kind::Other { 0 } else { 16 },
            end: self.at,
            is_open_ended: stated == 0,
        })
    }
}
