//! Frames and pictures.

use std::{any::Any, sync::Arc};

use bevy_math::Vec2;
use kinomat_format::time::{MediaTime, TimeSpec};

use super::error::MediaError;

/// Gives the frames of one video track in order. Only [`wait`](Self::wait) blocks.
///
/// There are two kinds. FFmpeg decodes ahead, and the engine takes each frame when the player's
/// clock comes to it. A browser's `<video>` plays by itself: it obeys [`set_rate`](Self::set_rate),
/// offers each frame as it shows it, and reports its [`position`](Self::position), which the
/// player's clock then follows.
pub trait VideoDecoder: Any + Send + Sync {
    /// Drops the frames before the target. The newest seek wins.
    fn seek(&mut self, target: SeekTarget);

    /// The next frame, or the end, if it has come.
    fn peek(&mut self) -> Option<Decoded>;

    /// Moves past the next frame. An end or an error stays until the next seek.
    fn advance(&mut self);

    /// Blocks until there is something to [`peek`](Self::peek) at. Only the stepped clock calls it.
    fn wait(&mut self);

    /// Says which pictures are worth decoding.
    fn set_demand(&mut self, _demand: Demand) {}

    /// Has the frame that was last taken, which was a placeholder, come again with its own picture.
    fn refetch(&mut self) {}

    /// A decoder on standby waits at the target of a possible cut, and needs only a few frames.
    fn set_standby(&mut self, _is_on_standby: bool) {}

    /// Says at which speed the frames are being played, or that playback stands still.
    fn set_rate(&mut self, _rate: Option<f64>) {}

    /// The media time that the decoder has played to, if it has a clock of its own.
    fn position(&self) -> Option<MediaTime> {
        None
    }

    /// Whether a decoder with a clock of its own has stopped that clock to wait for data.
    fn is_starved(&self) -> bool {
        false
    }

    /// Tells a decoder on standby, in each update, how soon playback is expected to cut to it and
    /// at which rate. One that plays by itself, and is slow to start, can then start in time.
    fn expect_cut(&mut self, _after: MediaTime, _rate: f64) {}

    /// Tells the decoder of an inset video which time is to be shown. An inset has no rate, so a
    /// decoder that plays by itself keeps pace with these calls.
    fn keep_pace(&mut self, _time: MediaTime) {}
}

/// Which pictures are worth decoding. The other frames may come as placeholders.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Demand {
    #[default]
    All,
    /// Playback has got to this time, and the frames have not.
    From(MediaTime),
    /// Nobody is looking.
    Nothing,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SeekTarget {
    /// The frame on screen at a time, or else the last.
    At(TimeSpec),
    /// The first frame that starts at or after a time, or else the last.
    From(MediaTime),
}

/// What a [`VideoDecoder`] gives next. A backend may name its own type of picture as `P`.
pub enum Decoded<P: ?Sized = dyn Picture> {
    Frame(Frame<P>),
    /// Follows the last frame, with what was wrong with the file on the way there.
    End {
        damage: Option<MediaError>,
    },
    /// Not one frame could be decoded, or no more can be fetched.
    Failed(MediaError),
}

pub struct Frame<P: ?Sized = dyn Picture> {
    pub number: u64,
    pub start: MediaTime,
    /// The start of the next frame, or the end of the presentation.
    pub end: MediaTime,
    pub is_last: bool,
    /// Whether the frame was not decoded, and carries an earlier frame's picture.
    pub is_placeholder: bool,
    pub picture: Arc<P>,
}

// Deriving would ask `P` to be `Clone`, though only a pointer to it is cloned.
impl<P: ?Sized> Clone for Frame<P> {
    fn clone(&self) -> Self {
        self.with_picture(self.picture.clone())
    }
}

impl<P: ?Sized> Clone for Decoded<P> {
    fn clone(&self) -> Self {
        self.map_picture(Arc::clone)
    }
}

impl<P: ?Sized> Decoded<P> {
    /// A copy with another picture, or with the same one as another type.
    pub fn map_picture<Q: ?Sized>(&self, map: impl FnOnce(&Arc<P>) -> Arc<Q>) -> Decoded<Q> {
        match self {
            Self::Frame(frame) => Decoded::Frame(frame.with_picture(map(&frame.picture))),
            Self::End { damage } => Decoded::End {
                damage: damage.clone(),
            },
            Self::Failed(error) => Decoded::Failed(error.clone()),
        }
    }
}

impl<P: ?Sized> Frame<P> {
    fn with_picture<Q: ?Sized>(&self, picture: Arc<Q>) -> Frame<Q> {
        Frame {
            number: self.number,
            start: self.start,
            end: self.end,
            is_last: self.is_last,
            is_placeholder: self.is_placeholder,
            picture,
        }
    }
}

/// The pixels of a frame. The platform's painter downcasts it to the backend's own type.
pub trait Picture: Any + Send + Sync {
    /// The size after pixel aspect and rotation.
    fn display_size(&self) -> (u32, u32);

    /// The quality level of the stream that it comes from.
    fn level(&self) -> Option<usize> {
        None
    }
}

/// A decoded image. The platform's painter downcasts it to the backend's own type.
pub trait StillImage: Any + Send + Sync {
    fn size(&self) -> Vec2;
}
