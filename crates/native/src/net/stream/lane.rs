//! What is known of one track: its listings, its pieces, and what has gone wrong.

use std::{collections::BTreeMap, ops::Range, sync::Arc, time::Instant};

use kinomat_format::time::{MediaTime, TimeRanges};

use super::{
    failover::Failover,
    piece::{Completion, Piece},
    timeline::{Extent, Listed},
};
use crate::net::NetError;

/// Renditions round the times of their segments differently, by up to this much.
pub(super) const SLACK: MediaTime = MediaTime::from_millis(2);

/// The time that an error concerns if a rendition cannot even be listed.
pub(super) const ALL_TIME: Range<MediaTime> = MediaTime::MIN..MediaTime::MAX;

pub(super) struct Lane {
    /// By rendition.
    pub listings: Vec<Option<Listed>>,
    /// From how many places each rendition can be had.
    pub source_counts: Vec<usize>,
    pub failover: Failover,
    pub extent: Option<Extent>,
    /// By start and level.
    pieces: BTreeMap<(MediaTime, usize), Arc<Piece>>,
    longest_piece: MediaTime,
    pub errors: Vec<LaneError>,
    /// Why the lane is given up for those who wait for it now.
    pub failure: Option<(NetError, Instant)>,
    /// The level that was last fetched.
    pub level: Option<usize>,
    pub wants_probe: bool,
    pub is_running: bool,
}

/// A rendition that could not be had for some of its time.
pub(super) struct LaneError {
    pub level: usize,
    pub time: Range<MediaTime>,
    pub error: NetError,
    pub at: Instant,
    /// Whether the rendition is unfit, so that it is no use asking for it again later.
    pub is_permanent: bool,
}

impl LaneError {
    pub fn new(level: usize, time: Range<MediaTime>, error: NetError) -> Self {
        Self {
            level,
            time,
            error,
            at: Instant::now(),
            is_permanent: false,
        }
    }
}

impl Lane {
    pub fn new(source_counts: Vec<usize>) -> Self {
        Self {
            listings: source_counts.iter().map(|_| None).collect(),
            source_counts,
            failover: Failover::default(),
            extent: None,
            pieces: BTreeMap::new(),
            longest_piece: MediaTime::ZERO,
            errors: Vec::new(),
            failure: None,
            level: None,
            wants_probe: false,
            is_running: false,
        }
    }

    pub fn is_live(&self) -> bool {
        self.extent.as_ref().is_some_and(|it| it.is_live)
    }

    /// Which of a rendition's sources is in use.
    pub fn source_of(&self, level: usize) -> usize {
        self.failover.source(self.source_counts[level])
    }

    /// A rendition's listing, unless it is of a source that has been left since.
    pub fn listing(&self, level: usize) -> Option<&Listed> {
        self.listings[level]
            .as_ref()
            .filter(|it| it.source == self.source_of(level))
    }

    pub fn newest_listing(&self) -> Option<&Listed> {
        self.listings.iter().flatten().max_by_key(|it| it.read_at)
    }

    /// Whether nothing lies at `time` or after it, or ever will.
    pub fn has_ended_by(&self, time: MediaTime) -> bool {
        (self.extent.as_ref()).is_some_and(|it| !it.is_live && time >= it.span.end)
    }

    /// `time`, or the start of the listing if that has left it behind and it is not at hand.
    pub fn clamp(&self, time: MediaTime) -> MediaTime {
        match &self.extent {
            Some(extent) if self.pieces_at(time).next().is_none() => {
                time.max(extent.span.start + SLACK)
            }
            _ => time,
        }
    }

    pub fn add(&mut self, piece: Arc<Piece>) {
        let time = &piece.segment.time;
        self.longest_piece = self.longest_piece.max(time.end - time.start);
        self.pieces.insert((time.start, piece.level), piece);
    }

    pub fn retain_pieces(&mut self, keep: impl Fn(&Piece) -> bool) {
        self.pieces
            .retain(|_, it| it.completion() != Completion::Void && keep(it));
    }

    /// Whole or arriving.
    pub fn pieces_at(&self, time: MediaTime) -> impl Iterator<Item = &Arc<Piece>> {
        let near = (time - self.longest_piece, 0)..=(time, usize::MAX);
        let near = self.pieces.range(near).map(|(_, piece)| piece);
        near.filter(move |it| it.segment.time.end > time && it.completion() != Completion::Void)
    }

    pub fn error_at(&self, time: MediaTime, level: usize) -> Option<&LaneError> {
        (self.errors.iter()).find(|it| it.level == level && it.time.contains(&time))
    }

    /// Why none of the `levels` can be had at `time`, if trying again will not help.
    pub fn loss_at(&self, time: MediaTime, levels: Range<usize>) -> Option<&LaneError> {
        let lasting = |level| self.error_at(time, level).filter(|it| !it.error.may_pass());
        let errors: Option<Vec<_>> = levels.map(lasting).collect();
        errors?
            .into_iter()
            .min_by_key(|it| (it.time.end, it.is_permanent, it.at))
    }

    pub fn held(&self) -> TimeRanges {
        let mut held = TimeRanges::default();
        for piece in self
            .pieces
            .values()
            .filter(|it| it.progress.lock().completion == Completion::Whole)
        {
            let time = &piece.segment.time;
            held.insert(time.start, time.end + SLACK);
        }
        held
    }
}
