//! A segment in the cache, which can be read while the rest of it arrives.

use std::{
    io::{self, Read},
    sync::{Arc, OnceLock},
};

use kinomat_format::document::Location;

use crate::{
    net::{
        Cause, Segment, Session,
        cache::{Blob, Pin},
        cancellation,
    },
    sync::Monitor,
};

pub(super) struct Piece {
    /// The index of its rendition in its lane.
    pub level: usize,
    pub segment: Segment,
    pub blob: Blob,
    pub init: OnceLock<Arc<[u8]>>,
    pub progress: Monitor<Progress>,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Progress {
    pub bytes: u64,
    pub completion: Completion,
    pub readers: usize,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Completion {
    #[default]
    Arriving,
    Whole,
    /// The rest of it will not come, or it is of no use.
    Void,
}

impl Piece {
    pub fn new(level: usize, segment: Segment, session: &Session) -> Arc<Self> {
        Arc::new(Self {
            level,
            segment,
            blob: session.cache.blob(),
            init: OnceLock::new(),
            progress: Monitor::default(),
        })
    }

    /// Void also if the cache has let go of any of it.
    pub fn completion(&self) -> Completion {
        let progress = *self.progress.lock();
        match self.blob.first_missing(0) < progress.bytes {
            true => Completion::Void,
            false => progress.completion,
        }
    }
}

/// The header of a segment, and then the segment.
///
/// A read fails if the piece becomes void. Its cursor then has another, or the reason.
pub struct PieceReader {
    pub(super) piece: Arc<Piece>,
    position: u64,
    _pin: Pin,
}

impl PieceReader {
    pub(super) fn new(piece: Arc<Piece>) -> Self {
        piece.progress.lock().readers += 1;
        Self {
            _pin: piece.blob.pin(),
            piece,
            position: 0,
        }
    }

    pub fn level(&self) -> usize {
        self.piece.level
    }

    pub fn segment(&self) -> &Segment {
        &self.piece.segment
    }

    pub fn location(&self) -> Location {
        self.piece.segment.media.link.location()
    }

    /// Another reader of the same piece, from its start.
    pub fn again(&self) -> Self {
        Self::new(self.piece.clone())
    }
}

impl Read for PieceReader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let piece = &self.piece;
        let wait_for = |offset: u64| {
            cancellation::wait(&piece.progress, |it| {
                it.bytes > offset || it.completion != Completion::Arriving
            })
            .map_err(io::Error::other)
        };
        wait_for(0)?;
        let init = piece.init.get().map_or(&[][..], |it| it);
        let count = match self.position.checked_sub(init.len() as u64) {
            None => (&init[self.position as usize..]).read(buffer)?,
            Some(offset) => {
                wait_for(offset)?;
                let (count, progress) = (piece.blob.read(offset, buffer)?, *piece.progress.lock());
                if count == 0
                    && (progress.completion == Completion::Void || offset < progress.bytes)
                {
                    return Err(io::Error::other(Cause::hung_up()));
                }
                count
            }
        };
        self.position += count as u64;
        Ok(count)
    }
}

impl Drop for PieceReader {
    fn drop(&mut self) {
        self.piece.progress.update(|it| it.readers -= 1);
    }
}
