//! An open media file or stream.

use std::{any::Any, sync::Arc};

use kinomat_format::{
    document::Location,
    media::MediaInfo,
    subtitles::{ActiveCues, Cue},
    time::MediaTime,
};

use super::{
    audio::SoundDecoder,
    error::MediaError,
    network::Download,
    video::{SeekTarget, VideoDecoder},
};

/// What to do when the time of a frame is asked for before the backend has scanned that far.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WaitPolicy {
    /// Wait for it, so that every run is the same.
    Exact,
    /// Extrapolate if the frame rate has been steady; otherwise wait a second, then estimate.
    Brief,
}

/// An open media file or stream: its tracks, the times of its frames, and its decoders.
///
/// Time 0 is the start of the presentation. Frames are those of the default video track.
pub trait MediaSource: Any + Send + Sync {
    fn location(&self) -> &Location;

    fn info(&self) -> &MediaInfo;

    /// The length as far as it is known. It may change while the file is scanned or recorded.
    fn duration(&self) -> MediaTime;

    /// The number of frames, once it is known.
    fn frame_count(&self) -> Option<u64>;

    /// The nominal length of a frame, which is never zero.
    fn frame_duration(&self) -> MediaTime;

    /// When a frame starts. Without a policy for waiting, it is estimated from what is known now.
    fn start_of_frame(&self, number: u64, wait: Option<WaitPolicy>) -> MediaTime;

    /// The first start of a frame at or after `time`, or else the duration.
    fn snap(&self, time: MediaTime, wait: WaitPolicy) -> MediaTime;

    /// Starts decoding at `target`. Without a `track`, the frames have their true numbers and
    /// times and a blank picture.
    fn open_video(
        self: Arc<Self>,
        track: Option<usize>,
        target: SeekTarget,
        wait: WaitPolicy,
    ) -> Box<dyn VideoDecoder>;

    /// A track that is missing or cannot be decoded is silent.
    fn open_sound(self: Arc<Self>, track: usize) -> Box<dyn SoundDecoder>;

    /// Why a track of sound is silent, in whole or in part. Without a `track`, why none of those
    /// listed can be played.
    ///
    /// With [`WaitPolicy::Exact`] it may block, and the answer is the same on every run. Otherwise
    /// it also tells of the damage that decoders have met so far.
    fn sound_error(&self, _track: Option<usize>, _wait: WaitPolicy) -> Option<MediaError> {
        None
    }

    /// A track that is missing or is made of pictures has no cues.
    fn open_subtitles(self: Arc<Self>, track: usize) -> Box<dyn SubtitleDecoder>;

    /// The download, if a decoder may have to wait for data.
    fn download(&self) -> Option<&dyn Download> {
        None
    }

    /// Blocks until the time of every frame is known.
    fn wait_for_scan(&self) {}

    /// While pinned, [`duration`](Self::duration) does not depend on how far the scan has got, so
    /// that every run is the same. Pinning and unpinning may block.
    fn set_duration_pinned(&self, _is_pinned: bool) {}

    /// Whether the scan has found less than the header promised.
    fn is_cut_short(&self) -> bool {
        false
    }
}

/// The cues of one subtitle track.
pub trait SubtitleDecoder: Send + Sync {
    /// The cues of `time`, and those that began after `previous` and have ended since.
    fn at(&self, time: MediaTime, previous: MediaTime) -> ActiveCues;

    /// Blocks until the whole track has been read.
    fn wait(&self) {}
}

impl SubtitleDecoder for Vec<Arc<Cue>> {
    fn at(&self, time: MediaTime, previous: MediaTime) -> ActiveCues {
        ActiveCues::among(self, true, time, previous)
    }
}
