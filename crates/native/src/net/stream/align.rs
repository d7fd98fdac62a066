//! Gives an HLS listing, whose times count from its own first segment, the stream's times.
//!
//! Sequence numbers join the versions of one playlist, and mean nothing between two. A rendition
//! is lined up with another by its dates, its discontinuities or its end. That is an estimate,
//! which the reader of its first segment checks against the timestamps inside.

use std::{collections::HashMap, time::Instant};

use kinomat_format::time::MediaTime;

use super::timeline::Listed;
use crate::net::{Segment, manifest::Listing};

/// A playlist has gone back to sequence numbers from before the window.
pub(super) struct Rewind {
    since: Instant,
    /// The last of those numbers at the time.
    sequence: u64,
}

/// Continues the `earlier` version of the same playlist. Returns false if the listing is empty or
/// older than that, as the answer of a stale cache is.
pub(super) fn with_earlier(listing: &mut Listing, earlier: &mut Listed) -> bool {
    /// A playlist that skips more than this has been renumbered.
    const LONGEST_OUTAGE: MediaTime = MediaTime::from_millis(3_600_000);

    let old = &earlier.listing.segments;
    let (Some((first, last)), Some((old_first, old_last))) = (ends(&listing.segments), ends(old))
    else {
        return false;
    };
    if listing.is_placed {
        return !listing.is_live || last.time.end >= old_last.time.end;
    }
    let common = first.sequence.max(old_first.sequence);
    let restart = (
        old_last.time.end,
        old_last.epoch.wrapping_add(1).wrapping_sub(first.epoch),
    );
    let (shift, epochs) = if last.sequence < old_first.sequence {
        // An encoder that was restarted counts anew. Unlike a stale copy, its playlist grows.
        let rewind = earlier.rewind.get_or_insert(Rewind {
            since: Instant::now(),
            sequence: last.sequence,
        });
        let has_lasted = MediaTime::from(rewind.since.elapsed()) > listing.pace.scaled(2.0);
        let is_restart = match last.date.zip(old_last.date) {
            Some((date, old_date)) if date > old_date => true,
            _ => !listing.is_live || has_lasted && last.sequence > rewind.sequence,
        };
        if !is_restart {
            return false;
        }
        restart
    } else if last.sequence < old_last.sequence && listing.is_live {
        return false;
    } else if common <= old_last.sequence {
        // Servers often forget to count the discontinuities that have left the window, so the
        // epochs too are taken from a segment that both versions have.
        let new = &listing.segments[(common - first.sequence) as usize];
        let old = &old[(common - old_first.sequence) as usize];
        (
            old.time.start - new.time.start,
            old.epoch.wrapping_sub(new.epoch),
        )
    } else {
        let missed = listing
            .pace
            .scaled((first.sequence - old_last.sequence - 1) as f64);
        match missed < MediaTime::from(earlier.read_at.elapsed()) + LONGEST_OUTAGE {
            true => (
                old_last.time.end + missed,
                old_last.epoch.wrapping_sub(first.epoch),
            ),
            false => restart,
        }
    };
    listing.shift(shift);
    add_to_epochs(listing, epochs);
    true
}

/// Lines a listing up with that of another rendition. Returns whether its place is certain.
pub(super) fn with_other(listing: &mut Listing, reference: &Listed, is_same_lane: bool) -> bool {
    let other = &reference.listing;
    let Some((span, other_span)) = listing.span().zip(other.span()) else {
        return false;
    };
    if other.is_live || other_span.start != MediaTime::ZERO {
        listing.shift(live_shift(listing, reference, span.end, other_span.end));
        match_epochs(listing, other);
        return false;
    }
    match_discontinuities(listing, other);
    // The levels of a film are cut alike, and each rounds its times in its own way.
    let is_cut_alike = is_same_lane && other.segments.len() == listing.segments.len();
    if is_cut_alike {
        for (segment, other) in listing.segments.iter_mut().zip(&other.segments) {
            if (segment.time.end - other.time.end).abs() < listing.pace.scaled(0.25) {
                segment.time = other.time.clone();
            }
        }
    }
    let mut next_start = None;
    for segment in listing.segments.iter_mut().rev() {
        let end = next_start.unwrap_or(segment.time.end);
        segment.time = segment.time.start.min(end)..end;
        next_start = Some(segment.time.start);
    }
    is_cut_alike || is_same_lane && (span.end - other_span.end).abs() < listing.pace.scaled(0.25)
}

/// How far to move a live listing that ends at `end`, when the reference ends at `other_end`.
fn live_shift(
    listing: &Listing,
    reference: &Listed,
    end: MediaTime,
    other_end: MediaTime,
) -> MediaTime {
    let other = &reference.listing;
    // Both end at the live edge, which has moved on by whole segments since the reference grew.
    let grown = reference.grown_at.elapsed().as_secs_f64() / other.pace.as_secs_f64().max(1e-3);
    let by_edge = other_end
        + other
            .pace
            .scaled(if other.is_live { grown.floor() } else { 0.0 })
        - end;
    let is_near = |limit: f64| {
        move |shift: &MediaTime| {
            (*shift - by_edge).abs() < listing.pace.max(other.pace).scaled(limit)
        }
    };

    let last_break = |it: &Listing| Some(it.epochs().skip(1).last()?[0].time.start);
    let by_break = last_break(other)
        .zip(last_break(listing))
        .map(|(theirs, own)| theirs - own);
    // The time of day at which a listing's time 0 lies.
    let zero_date = |it: &Listing| {
        it.segments
            .last()
            .and_then(|it| Some(it.date? - it.time.start.as_secs_f64()))
    };
    let by_date = zero_date(listing)
        .zip(zero_date(other))
        .map(|(own, theirs)| MediaTime::from_secs_f64(own - theirs));
    (by_break.filter(is_near(2.5)))
        .or(by_date.filter(is_near(10.0)))
        .unwrap_or(by_edge)
}

/// Begins each epoch of a film's rendition where the other's begins. The parts of sound and picture
/// between two discontinuities differ a little in length, and that would add up.
fn match_discontinuities(listing: &mut Listing, other: &Listing) {
    if listing.epochs().count() != other.epochs().count() {
        for segment in &mut listing.segments {
            segment.epoch = epoch_beside(segment, other).unwrap_or(segment.epoch);
        }
        return;
    }
    let epochs = listing.segments.chunk_by_mut(|a, b| a.epoch == b.epoch);
    for (own, theirs) in epochs.zip(other.epochs()) {
        let shift = theirs[0].time.start - own[0].time.start;
        for segment in own {
            segment.time = segment.time.start + shift..segment.time.end + shift;
            segment.epoch = theirs[0].epoch;
        }
    }
}

/// Numbers a listing's epochs so that most of its segments agree with the other's at their time.
pub(super) fn match_epochs(listing: &mut Listing, other: &Listing) {
    let mut votes = HashMap::<u64, usize>::new();
    for segment in &listing.segments {
        if let Some(epoch) = epoch_beside(segment, other) {
            *votes.entry(epoch.wrapping_sub(segment.epoch)).or_default() += 1;
        }
    }
    if let Some((step, _)) = votes.into_iter().max_by_key(|&(step, count)| (count, step)) {
        add_to_epochs(listing, step);
    }
}

/// The epoch of the other listing in the middle of a segment, or as near to that as it reaches.
fn epoch_beside(segment: &Segment, other: &Listing) -> Option<u64> {
    let middle = segment.time.start + (segment.time.end - segment.time.start).scaled(0.5);
    Some(other.segment_at(middle).or(other.segments.last())?.epoch)
}

fn add_to_epochs(listing: &mut Listing, step: u64) {
    for segment in &mut listing.segments {
        segment.epoch = segment.epoch.wrapping_add(step);
    }
}

fn ends(segments: &[Segment]) -> Option<(&Segment, &Segment)> {
    segments.first().zip(segments.last())
}
