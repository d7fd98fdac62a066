//! Puts each listing on the stream's one timeline, as a live stream slides along it.

use std::{
    ops::Range,
    time::{Duration, Instant},
};

use kinomat_format::time::MediaTime;

use crate::net::{NetworkSettings, manifest::Listing};

const LEAST_PACE: MediaTime = MediaTime::from_millis(200);

pub(super) struct Listed {
    pub listing: Listing,
    pub read_at: Instant,
}

/// How far a lane reaches.
#[derive(Clone)]
pub(super) struct Extent {
    pub span: Range<MediaTime>,
    pub is_live: bool,
    pub pace: MediaTime,
    delay: Option<MediaTime>,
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
        Self {
            span: listed.start..kept.map_or(listed.end, |it| it.span.end),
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

/// Gives a listing that counts from its own first segment the times of one that is `known`:
/// an earlier one of the same rendition if `is_same`, or else one of another.
pub(super) fn place(listing: &mut Listing, known: &Listed, is_same: bool, is_same_lane: bool) {
    let old = &known.listing;
    if listing.is_placed || listing.segments.is_empty() || old.segments.is_empty() {
        return;
    }
    if !old.is_live && old.segments[0].time.start == MediaTime::ZERO && !is_same {
        // The levels of a film are cut alike, and each rounds its times in its own way.
        if is_same_lane && old.segments.len() == listing.segments.len() {
            for (segment, old) in listing.segments.iter_mut().zip(&old.segments) {
                if (segment.time.end - old.time.end).abs() < listing.pace.scaled(0.25) {
                    segment.time = old.time.clone();
                }
            }
        }
        return close_gaps(listing);
    }
    let (shift, epochs) = shift_onto(listing, known, is_same);
    for segment in &mut listing.segments {
        segment.time = segment.time.start + shift..segment.time.end + shift;
        segment.epoch = segment.epoch.wrapping_add(epochs);
    }
}

fn close_gaps(listing: &mut Listing) {
    let mut end = MediaTime::ZERO;
    for segment in &mut listing.segments {
        segment.time = end..segment.time.end.max(end);
        end = segment.time.end;
    }
}

/// What to add to the times and to the epochs. Servers often forget to count the epochs that have
/// left the window, so those too are taken from a segment that both listings have.
fn shift_onto(listing: &Listing, known: &Listed, is_same: bool) -> (MediaTime, u64) {
    let (new, old) = (&listing.segments, &known.listing.segments);
    let (first, last) = (&new[0], &new[new.len() - 1]);
    let (old_first, old_last) = (&old[0], &old[old.len() - 1]);
    let by_sequence = match first.sequence.max(old_first.sequence) {
        common if common <= last.sequence.min(old_last.sequence) => {
            let new = &new[(common - first.sequence) as usize];
            let old = &old[(common - old_first.sequence) as usize];
            Some((
                old.time.start - new.time.start,
                old.epoch.wrapping_sub(new.epoch),
            ))
        }
        _ => first
            .sequence
            .checked_sub(old_last.sequence + 1)
            .map(|missed| {
                let start = old_last.time.end + listing.pace.scaled(missed as f64);
                (start, old_last.epoch.wrapping_sub(first.epoch))
            }),
    };
    let edge = old_last.time.end + known.read_at.elapsed().into();
    let is_likely = |&(shift, _): &(MediaTime, u64)| match last.time.end + shift - edge {
        ahead if ahead > listing.pace.scaled(3.0) + known.listing.pace && !is_same => false,
        ahead if ahead > MediaTime::from_millis(3_600_000) => false,
        behind => is_same || !listing.is_live || behind.abs() < listing.pace.scaled(4.0),
    };
    by_sequence.filter(is_likely).unwrap_or(match is_same {
        // The encoder has been started again, and counts anew.
        true => (
            old_last.time.end,
            old_last.epoch.wrapping_add(1).wrapping_sub(first.epoch),
        ),
        false => (
            edge - last.time.end,
            old_last.epoch.wrapping_sub(last.epoch),
        ),
    })
}
