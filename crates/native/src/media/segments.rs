//! Decoding HLS and DASH. Each segment is opened as a small file of its own, and its timestamps
//! are moved onto the stream's timeline, where frames follow the nominal rate.

mod feed;
mod open;
mod packets;
mod probe;

use std::sync::OnceLock;

use kinomat_format::time::MediaTime;

use self::open::{OpenSegment, Stop};
use super::sync::Monitor;
use crate::net::{MAIN_LANE, Segment, Stream};

pub(super) use self::feed::{Fed, Feed};

/// Timestamps in milliseconds are this far from where their frames belong, at most.
const ROUNDING: MediaTime = MediaTime::from_millis(2);

pub(super) struct Segmented {
    pub stream: Stream,
    /// For each audio track, its lane and its place among the audio streams of a segment.
    sounds: Vec<(usize, usize)>,
    period: MediaTime,
    /// How much later than its manifest says the first frame of a DASH stream is.
    lateness: MediaTime,
    /// Where playback begins: 0, unless it is live.
    pub opening: MediaTime,
    anchors: Monitor<Vec<Anchor>>,
    /// Known once the last frame has been decoded.
    true_end: OnceLock<MediaTime>,
}

/// Ties the timestamps of an epoch to the stream's time, where the manifest does not.
#[derive(Clone, Copy)]
struct Anchor {
    epoch: u64,
    /// The start of the segment that it was taken from.
    at: MediaTime,
    offset: MediaTime,
}

impl Segmented {
    /// For a live stream, how far it has got.
    pub fn duration(&self) -> MediaTime {
        let listed = || self.on_grid(self.stream.window().end);
        self.true_end.get().copied().unwrap_or_else(listed)
    }

    /// Takes the end of the last frame for that of the stream, unless the end is missing.
    pub fn conclude(&self, end: MediaTime) -> MediaTime {
        const LONGEST_ROUNDING: MediaTime = MediaTime::from_millis(1000);

        let listed = self.duration();
        *(self.true_end).get_or_init(|| {
            if end + LONGEST_ROUNDING < listed {
                listed
            } else {
                end
            }
        })
    }

    fn nearest_frame(&self, time: MediaTime) -> MediaTime {
        (self.period).scaled((time.as_secs_f64() / self.period.as_secs_f64()).round())
    }

    /// Undoes the rounding of a time that is meant to be the start of a frame.
    pub fn on_grid(&self, time: MediaTime) -> MediaTime {
        Some(self.nearest_frame(time))
            .filter(|&it| (it - time).abs() <= ROUNDING)
            .unwrap_or(time)
    }

    /// What to add to the timestamps of a segment of some lane.
    fn offset_of(&self, open: &OpenSegment, lane: usize) -> Result<MediaTime, Stop> {
        const MOST_ANCHORS: usize = 4096;
        /// A template only tells roughly when its segments start.
        const STATED_TOLERANCE: MediaTime = MediaTime::from_millis(20_000);

        let segment = open.segment();
        let (start, length) = (segment.time.start, segment.time.end - segment.time.start);
        let error = |offset| (open.near_segment(open.first + offset) - start).abs();
        let stated = segment.offset.map(|it| it - self.lateness);
        if let Some(offset) = stated.filter(|&it| error(it) <= length + STATED_TOLERANCE) {
            return Ok(offset);
        }
        if stated.is_none() {
            self.anchor_epoch(segment, lane)?;
        }
        // The durations in a playlist are rounded, and their errors add up. Any more than that is
        // a break that the playlist does not own up to.
        let slack = length
            .max(self.stream.pace())
            .scaled(if self.stream.is_live() { 1.9 } else { 0.6 });
        let mut anchors = self.anchors.lock();
        let fits = |it: &&Anchor| error(it.offset) <= slack + (start - it.at).abs().scaled(0.05);
        if let Some(anchor) = anchors
            .iter()
            .filter(|it| it.epoch == segment.epoch)
            .find(fits)
        {
            return Ok(anchor.offset);
        }
        if anchors.len() == MOST_ANCHORS {
            anchors.remove(0);
        }
        let offset = self.nearest_frame(start) - open.first;
        anchors.push(Anchor {
            epoch: segment.epoch,
            at: start,
            offset,
        });
        Ok(offset)
    }

    /// Anchors an epoch at its first picture, so that a frame has the same time however it is
    /// reached. If that cannot be had, the segment at hand will do.
    fn anchor_epoch(&self, segment: &Segment, lane: usize) -> Result<(), Stop> {
        if self.epoch_offset(segment).is_some() || self.stream.is_audio_only() {
            return Ok(());
        }
        let Some(first) = self.stream.start_of_epoch(segment.epoch) else {
            return Ok(());
        };
        let time = match self.stream.is_live() {
            true => segment.time.start.max(first.time.start),
            false => first.time.start,
        };
        if lane == MAIN_LANE && segment.time.start <= time + ROUNDING {
            return Ok(());
        }
        let mut cursor = self.stream.cursor(MAIN_LANE, true);
        match OpenSegment::find(&mut cursor, |it| it.jump_to(time + ROUNDING)) {
            Ok(open) if open.segment().epoch == segment.epoch => {
                let at = open.segment().time.start;
                let offset = self.nearest_frame(at) - open.first;
                self.anchors.lock().push(Anchor {
                    epoch: segment.epoch,
                    at,
                    offset,
                });
                Ok(())
            }
            Err(stop @ Stop::Failed(_)) => Err(stop),
            Ok(_) | Err(_) => Ok(()),
        }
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
        Some(open::unwrapped(
            timestamp + self.epoch_offset(segment)?,
            segment.time.start,
        ))
    }
}
