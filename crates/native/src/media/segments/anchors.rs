//! Turns the timestamps within segments into the stream's time.
//!
//! DASH states how. In HLS the first picture of each epoch is tied to its time in the playlist, and
//! all renditions share that anchor, which keeps them in step however their playlists are cut.

use kinomat_format::time::MediaTime;

use super::{OpenSegment, ROUNDING, Segmented, Stop, open::unwrapped};
use crate::net::{MAIN_LANE, Segment};

const MOST_ANCHORS: usize = 4096;

/// Ties the timestamps of an epoch to the stream's time, where the manifest does not.
#[derive(Clone, Copy)]
pub(super) struct Anchor {
    epoch: u64,
    /// The start of the segment that it was taken from.
    at: MediaTime,
    offset: MediaTime,
    /// How much later than its playlist said the main lane's latest segment began.
    drift: MediaTime,
}

impl Segmented {
    /// What to add to the timestamps of a segment of some lane. It is [`Stop::Broken`] if they
    /// show that the segment is not the one for the time that was asked for.
    pub(super) fn offset_of(&self, open: &OpenSegment, lane: usize) -> Result<MediaTime, Stop> {
        /// A template only tells roughly when its segments start.
        const STATED_TOLERANCE: MediaTime = MediaTime::from_millis(20_000);

        let segment = open.segment();
        match segment.offset.map(|it| it - self.lateness) {
            Some(offset)
                if open.error_with(offset).abs() <= length_of(segment) + STATED_TOLERANCE =>
            {
                return Ok(offset);
            }
            Some(_) => {}
            None => {
                self.anchor_epoch(segment, lane)?;
                self.check_estimate(open, lane)?;
            }
        }
        Ok(self.anchor_of(open, lane))
    }

    /// The offset of the anchor that fits a segment. If none does, the segment becomes one.
    fn anchor_of(&self, open: &OpenSegment, lane: usize) -> MediaTime {
        let (segment, mut anchors) = (open.segment(), self.anchors.lock());
        if let Some(anchor) = anchors.iter_mut().find(|it| self.fits(it, open)) {
            if lane == MAIN_LANE {
                anchor.drift = open.error_with(anchor.offset);
            }
            return anchor.offset;
        }
        if anchors.len() == MOST_ANCHORS {
            anchors.remove(0);
        }
        let offset = self.nearest_frame(segment.time.start) - open.first;
        anchors.push(Anchor {
            epoch: segment.epoch,
            at: segment.time.start,
            offset,
            drift: MediaTime::ZERO,
        });
        offset
    }

    /// The durations in a playlist are rounded, and their errors add up. Any more than that is a
    /// discontinuity that the playlist does not declare.
    fn fits(&self, anchor: &Anchor, open: &OpenSegment) -> bool {
        let segment = open.segment();
        let share = if self.stream.is_live() { 1.9 } else { 0.6 };
        let slack = length_of(segment).max(self.stream.pace()).scaled(share);
        let rounding = (segment.time.start - anchor.at).abs().scaled(0.05);
        anchor.epoch == segment.epoch && open.error_with(anchor.offset).abs() <= slack + rounding
    }

    /// Checks where a rendition's playlist has been put on the timeline, by its first segment to
    /// be opened, and moves it if the timestamps disagree.
    fn check_estimate(&self, open: &OpenSegment, lane: usize) -> Result<(), Stop> {
        /// Sound is cut at its own packets, a little off the pictures.
        const SOUND_TOLERANCE: MediaTime = MediaTime::from_millis(100);

        let (segment, is_live) = (open.segment(), self.stream.is_live());
        if !self.stream.is_estimate(lane, open.level()) {
            return Ok(());
        }
        let least_error = || {
            let anchors = self.anchors.lock();
            let errors = anchors
                .iter()
                .filter(|it| it.epoch == segment.epoch)
                .map(|it| {
                    // The errors of a film's durations are not worth moving all of it for.
                    match !is_live && self.fits(it, open) {
                        true => MediaTime::ZERO,
                        false => open.error_with(it.offset) - it.drift,
                    }
                });
            errors.min_by_key(|it| it.abs())
        };
        let tolerance = if lane == MAIN_LANE {
            ROUNDING
        } else {
            SOUND_TOLERANCE
        };
        // The picture may have an undeclared discontinuity before here, which nobody has met yet.
        if lane != MAIN_LANE && least_error().is_some_and(|it| it.abs() > tolerance) {
            self.anchor_at(segment.time.start)?;
        }
        let Some(error) = least_error() else {
            return Ok(());
        };
        // Timestamps that would put it outside of the stream come from a clock of their own.
        let window = self.stream.window();
        let is_moved = (tolerance..window.end - window.start).contains(&error.abs());
        self.stream
            .confirm_times(lane, open.level(), is_moved.then_some(error));
        if is_moved { Err(Stop::Broken) } else { Ok(()) }
    }

    /// Anchors an epoch at its first picture, so that a frame has the same time however it is
    /// reached. If that cannot be had, the segment at hand will do.
    fn anchor_epoch(&self, segment: &Segment, lane: usize) -> Result<(), Stop> {
        let first = self.stream.start_of_epoch(segment.epoch);
        let Some(first) = first.filter(|_| self.epoch_offset(segment).is_none()) else {
            return Ok(());
        };
        let time = match self.stream.is_live() {
            true => segment.time.start.max(first.time.start),
            false => first.time.start,
        };
        match lane == MAIN_LANE && segment.time.start <= time + ROUNDING {
            true => Ok(()),
            false => self.anchor_at(time),
        }
    }

    /// Makes sure that the main lane's segment at `time` has an anchor that fits it.
    fn anchor_at(&self, time: MediaTime) -> Result<(), Stop> {
        if self.stream.is_audio_only() {
            return Ok(());
        }
        // A live rendition may be a segment ahead of the picture, which is not waited for.
        let time = (time + ROUNDING).min(self.stream.window().end - ROUNDING);
        let mut cursor = self.stream.cursor(MAIN_LANE, true).without_lookahead();
        match OpenSegment::find(&mut cursor, |it| it.jump_to(time)) {
            Ok(open) if self.check_estimate(&open, MAIN_LANE).is_ok() => {
                self.anchor_of(&open, MAIN_LANE);
            }
            Err(stop @ Stop::Failed(_)) => return Err(stop),
            Ok(_) | Err(_) => {}
        }
        Ok(())
    }

    fn epoch_offset(&self, segment: &Segment) -> Option<MediaTime> {
        let anchors = self.anchors.lock();
        (anchors.iter().find(|it| it.epoch == segment.epoch)).map(|it| it.offset)
    }

    /// The stream's time for a timestamp of MPEG-TS that a segment of subtitles gives. Blocks.
    pub fn time_of_timestamp(
        &self,
        segment: &Segment,
        lane: usize,
        timestamp: MediaTime,
    ) -> Option<MediaTime> {
        self.anchor_epoch(segment, lane).ok()?;
        Some(unwrapped(
            timestamp + self.epoch_offset(segment)?,
            segment.time.start,
        ))
    }
}

fn length_of(segment: &Segment) -> MediaTime {
    segment.time.end - segment.time.start
}
