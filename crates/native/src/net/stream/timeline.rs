//! Keeps the listings of each lane, and how far the lane reaches as a live stream slides along.

use std::{
    ops::Range,
    time::{Duration, Instant},
};

use kinomat_format::time::MediaTime;

use super::{
    MAIN_LANE, State,
    align::{self, Rewind},
};
use crate::net::{NetworkSettings, manifest::Listing};

const LEAST_PACE: MediaTime = MediaTime::from_millis(200);

pub(super) struct Listed {
    pub listing: Listing,
    /// Which of its rendition's sources it came from.
    pub source: usize,
    pub read_at: Instant,
    /// When it was first seen to reach as far as it does.
    pub grown_at: Instant,
    /// Whether its place on the timeline has yet to be checked against timestamps.
    pub is_estimate: bool,
    pub rewind: Option<Rewind>,
}

/// How far a lane reaches.
#[derive(Clone)]
pub(super) struct Extent {
    pub span: Range<MediaTime>,
    pub is_live: bool,
    pub pace: MediaTime,
    delay: Option<MediaTime>,
    /// Where the first listing wanted playback to begin.
    pub start: Option<MediaTime>,
    pub grown_at: Instant,
}

impl Listed {
    /// Whether a live listing should be read again.
    pub fn is_stale(&self) -> bool {
        const LONGEST: Duration = Duration::from_secs(5);

        let interval = self.listing.pace.max(LEAST_PACE).as_secs_f64() / 2.0;
        self.listing.is_live
            && self.read_at.elapsed() >= Duration::from_secs_f64(interval).min(LONGEST)
    }
}

impl Extent {
    /// After a listing has been read.
    pub fn following(before: Option<&Self>, listing: &Listing) -> Self {
        let listed = listing
            .span()
            .or(before.map(|it| it.span.clone()))
            .unwrap_or_default();
        // One rendition may be a segment behind another.
        let kept = before.filter(|it| listing.is_live && listed.end <= it.span.end);
        let start = before
            .filter(|it| !it.span.is_empty())
            .map_or(listed.start, |it| it.span.start.max(listed.start));
        Self {
            span: start..kept.map_or(listed.end, |it| it.span.end),
            start: before.map_or(listing.start, |it| it.start),
            is_live: listing.is_live,
            pace: listing.pace.max(LEAST_PACE),
            delay: listing.delay,
            grown_at: kept.map_or_else(Instant::now, |it| it.grown_at),
        }
    }

    /// A segment is listed only once it is whole, so less than two would stall.
    pub fn delay(&self, settings: &NetworkSettings) -> MediaTime {
        let asked = self.delay.map(|it| it.max(self.pace.scaled(2.5)));
        (settings.live_delay.map(Into::into).or(asked)).unwrap_or(self.pace.scaled(3.0))
    }

    pub fn live_point(&self, settings: &NetworkSettings) -> Option<MediaTime> {
        let edge = self.span.end + MediaTime::from(self.grown_at.elapsed()).min(self.pace);
        let point = (edge - self.delay(settings)).min(self.span.end - MediaTime::TICK);
        self.is_live.then_some(point.max(self.span.start))
    }
}

impl State {
    /// Puts a listing that has just been read on the timeline, in place of the one before it.
    pub(super) fn accept_listing(
        &mut self,
        lane: usize,
        level: usize,
        source: usize,
        mut listing: Listing,
    ) {
        let now = Instant::now();
        let earlier = self.lanes[lane].listings[level].as_mut();
        let (is_estimate, grown_at) =
            match earlier.filter(|it| it.source == source && it.listing.span().is_some()) {
                Some(earlier) => {
                    if !align::with_earlier(&mut listing, earlier) {
                        return earlier.read_at = now;
                    }
                    let has_grown =
                        listing.span().map(|it| it.end) > earlier.listing.span().map(|it| it.end);
                    (
                        earlier.is_estimate,
                        if has_grown { now } else { earlier.grown_at },
                    )
                }
                None => {
                    let reference = self.reference_for(lane).filter(|_| !listing.is_placed);
                    (
                        reference.is_some_and(|(it, is_same_lane)| {
                            !align::with_other(&mut listing, it, is_same_lane)
                        }),
                        now,
                    )
                }
            };
        let own = &mut self.lanes[lane];
        // The first listing of a film says how long it is.
        if own.extent.as_ref().is_none_or(|it| it.is_live) {
            own.extent = Some(Extent::following(own.extent.as_ref(), &listing));
        }
        own.listings[level] = Some(Listed {
            listing,
            source,
            read_at: now,
            grown_at,
            is_estimate,
            rewind: None,
        });
        self.stretch_to_end(lane, level);
    }

    /// Moves a listing to where its timestamps say that it belongs, and drops what was fetched by
    /// its earlier place.
    pub(super) fn move_listing(&mut self, lane: usize, level: usize, by: MediaTime) {
        let Some(mut listed) = self.lanes[lane].listings[level].take() else {
            return;
        };
        listed.listing.shift(by);
        if let Some((reference, _)) = self.reference_for(lane) {
            align::match_epochs(&mut listed.listing, &reference.listing);
        }
        let own = &mut self.lanes[lane];
        // The lane's extent came from this listing if it is the only one, or the first with an end.
        let mut others = own.listings.iter().flatten().peekable();
        if others.peek().is_none() && lane != MAIN_LANE {
            own.extent = Some(Extent::following(None, &listed.listing));
        } else if !listed.listing.is_live && others.all(|it| it.listing.is_live) {
            own.extent = Some(Extent::following(own.extent.as_ref(), &listed.listing));
        }
        own.retain_pieces(|piece| piece.level != level);
        own.errors.retain(|it| it.level != level || it.is_permanent);
        own.listings[level] = Some(listed);
        self.stretch_to_end(lane, level);
    }

    /// Has the last segment of a film's level stand in for what other levels have after it.
    fn stretch_to_end(&mut self, lane: usize, level: usize) {
        let own = &mut self.lanes[lane];
        let last = own.listings[level]
            .as_mut()
            .and_then(|it| it.listing.segments.last_mut());
        if let Some((last, whole)) = last
            .zip(own.extent.as_ref())
            .filter(|(_, whole)| !whole.is_live)
        {
            last.time.end = last.time.end.max(whole.span.end);
        }
    }

    /// The listing that a lane's next one is lined up with, and whether it is of that lane.
    fn reference_for(&self, lane: usize) -> Option<(&Listed, bool)> {
        let best_of = |lane: usize| {
            let listed = self.lanes[lane].listings.iter().flatten();
            listed
                .filter(|it| it.listing.span().is_some())
                .max_by_key(|it| (it.grown_at, !it.is_estimate))
        };
        let mut lanes = [lane].into_iter().chain(0..self.lanes.len());
        lanes.find_map(|other| Some((best_of(other)?, other == lane)))
    }
}
