//! Files and streams that arrive over time.

use std::ops::Range;

use kinomat_format::{
    document::Web,
    time::{MediaTime, TimeRanges},
};
use serde::Serialize;

use super::error::{MediaError, RequestError};

/// The requests of one source, which share headers, a cache and a measure of the bandwidth.
pub trait Connection: Web {
    /// Says which URL the credentials are meant for, if that is not the first to be requested.
    fn set_home(&self, _url: &str) {}

    /// Passes on the media type that the host has given for a URL.
    fn hint_media_type(&self, _url: &str, _media_type: &str) {}

    /// The requests that have been given up since the last call.
    fn take_errors(&self) -> Vec<RequestError> {
        Vec::new()
    }
}

/// The fetching of a remote file or of a stream's segments.
pub trait Download {
    /// The media times that can be played without waiting.
    fn buffered(&self) -> TimeRanges;

    /// The times that a seek can reach: all of a video, or the window of a live stream.
    fn seekable(&self) -> Range<MediaTime>;

    /// Where playback begins, unless it is told otherwise.
    fn opening(&self) -> MediaTime;

    /// `None` unless the stream is still being recorded.
    fn live_edge(&self) -> Option<LiveEdge>;

    /// From the lowest up. A plain file has none.
    fn levels(&self) -> &[QualityLevel];

    /// Says which level and tracks to fetch.
    fn request(&self, request: StreamRequest);

    /// Says where playback is, so that what lies ahead is fetched. Called in every update.
    fn follow(&self, playhead: Playhead, tracks: NeededTracks);

    fn status(&self) -> DownloadStatus;

    /// The level that a connection of so many bits a second can carry, if there are levels.
    fn level_for(&self, bandwidth: f64) -> Option<usize>;

    /// Starts measuring the bandwidth afresh, for when little is being fetched.
    fn probe_bandwidth(&self);

    /// The bits a second that the last probe found, once.
    fn take_probed_bandwidth(&self) -> Option<f64>;

    /// The requests that have been given up since the last call, and why segments were skipped.
    fn take_errors(&self) -> (Vec<RequestError>, Vec<MediaError>);
}

/// The newest part of a live stream.
#[derive(Clone, Copy)]
pub struct LiveEdge {
    /// Where a player that keeps up with the stream is now.
    pub time: MediaTime,

    /// The usual length of a segment. An endless file has no segments.
    pub segment_duration: Option<MediaTime>,
}

/// What a player wants of a stream.
#[derive(Clone, Copy)]
pub struct StreamRequest {
    /// The level that was picked by hand. Without one, the level follows the connection.
    pub level: Option<usize>,
    /// The pixels that the picture has to fill.
    pub viewport: Option<(u32, u32)>,
    pub is_audio_only: bool,
}

/// Which tracks of a source a player is playing.
#[derive(Clone, Copy)]
pub struct NeededTracks {
    pub picture: bool,
    pub sound: bool,
}

#[derive(Clone, Copy, Default)]
pub struct DownloadStatus {
    /// Bits a second, once enough has been fetched to tell.
    pub bandwidth: Option<f64>,
    /// Bits a second, averaged over a longer time.
    pub average_bandwidth: Option<f64>,
    /// Whether more can be cached only at the cost of something else.
    pub is_cache_full: bool,
}

/// One of the encodings that a stream offers.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct QualityLevel {
    /// In pixels, or 0 if the manifest does not say.
    pub width: u32,
    /// In pixels, or 0 if the manifest does not say.
    pub height: u32,
    /// Bits a second, with the sound.
    pub bandwidth: u64,
}

/// Where the player that shows a stream is, and what it wants.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Playhead {
    pub time: MediaTime,
    pub rate: f64,
    /// Whether the time is passing, so that what is at hand is being used up.
    pub is_running: bool,
}

impl QualityLevel {
    #[doc(hidden)]
    pub fn new(width: u32, height: u32, bandwidth: u64) -> Self {
        Self {
            width,
            height,
            bandwidth,
        }
    }
}
