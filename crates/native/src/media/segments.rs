//! Decoding HLS and DASH. Each segment is opened as a small file of its own, and its timestamps
//! are moved onto the stream's timeline, where frames follow the nominal rate.

mod anchors;
mod contents;
mod feed;
mod losses;
mod open;
mod packets;
mod probe;

use std::sync::OnceLock;

use kinomat_format::time::MediaTime;

use self::{
    anchors::Anchor,
    open::{OpenSegment, Stop},
};
use super::sync::Monitor;
use crate::net::Stream;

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
    /// Where playback begins: 0, unless it is live, begins with a gap or asks for another time.
    pub opening: MediaTime,
    anchors: Monitor<Vec<Anchor>>,
    /// Known once the last frame has been decoded.
    true_end: OnceLock<MediaTime>,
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
}
