//! Decides whether a reader goes on past segments that cannot be had.

use std::ops::Range;

use kinomat_format::time::MediaTime;

use crate::net::{Cause, NetError, Stream};

/// How many missing segments in a row are played past before the stream counts as gone.
const MOST_IN_A_ROW: usize = 20;
/// How many may be missing from the end of a stream that still counts as whole.
const MOST_AT_END: usize = 2;

/// The segments that have been missing since the last that was there. Declared gaps do not count.
#[derive(Default)]
pub(super) struct Losses {
    count: usize,
    first: Option<NetError>,
}

impl Losses {
    /// Takes note of one more, or gives its error back if it is no use going on.
    pub fn note(
        &mut self,
        stream: &Stream,
        time: &Range<MediaTime>,
        error: NetError,
    ) -> Result<(), NetError> {
        if error.cause == Cause::Gap {
            return Ok(());
        }
        if self.count == MOST_IN_A_ROW || error.is_refusal() || time.end == MediaTime::MAX {
            return Err(error);
        }
        self.count += 1;
        self.first.get_or_insert_with(|| error.clone());
        stream.note_skipped(error);
        Ok(())
    }

    pub fn first(&self) -> Option<NetError> {
        self.first.clone()
    }

    /// The error with which a stream fails if it ends here.
    pub fn at_end(&self) -> Option<NetError> {
        self.first().filter(|_| self.count > MOST_AT_END)
    }
}
