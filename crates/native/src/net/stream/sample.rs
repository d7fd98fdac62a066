//! A look at a later segment, since the first need not show what a stream holds.

use std::{ops::ControlFlow, time::Duration};

use super::{
    MAIN_LANE, PieceReader, Stream,
    download::Downloader,
    piece::{Completion, Piece},
};
use crate::net::{Segment, cancellation};

/// How long a sample may hold up the first picture.
const TIMEOUT: Duration = Duration::from_secs(3);

impl Stream {
    /// The segment in the middle of a level's longest epoch: the film, and not a bumper or an ad.
    pub fn typical_segment(&self, level: usize) -> Option<Segment> {
        let state = self.shared.state.lock();
        let listing = &state.lanes[MAIN_LANE].listings[level].as_ref()?.listing;
        let length = |epoch: &&[Segment]| epoch[epoch.len() - 1].time.end - epoch[0].time.start;
        let longest = listing.epochs().rev().max_by_key(length)?;
        let (before, after) = longest.split_at(longest.len() / 2);
        after.iter().chain(before).find(|it| !it.is_gap).cloned()
    }

    /// About the first `bytes` of a segment. It is asked for once, and a failure is not reported.
    /// Blocks.
    pub fn sample(&self, level: usize, segment: Segment, bytes: u64) -> Option<PieceReader> {
        let session = self.session();
        let piece = Piece::new(level, segment, session);
        let reader = PieceReader::new(piece.clone());
        let until_enough = |_| match piece.progress.lock().bytes < bytes {
            true => ControlFlow::Continue(()),
            false => ControlFlow::Break(()),
        };
        let limit = if session.is_exact {
            Duration::MAX
        } else {
            TIMEOUT
        };
        // Whatever has arrived by a failure may be enough.
        drop(cancellation::within(limit, || {
            Downloader::new(session.clone()).fill(&piece, until_enough)
        }));
        let progress = piece.progress.update(|it| {
            it.completion = Completion::Whole;
            *it
        });
        (progress.bytes > 0).then_some(reader)
    }
}
