//! A stretch of a video, frame by frame, in either direction.

use std::{ops::Range, sync::Arc};

use kinomat_engine::backend::{SeekTarget, WaitPolicy};
use kinomat_format::time::TimeSpec;
use kinomat_native::media::{Decoded, Frame, Media, VideoStream};

use crate::FollowError;

/// Video only decodes forwards, so going backwards holds a batch of frames, of at most this size.
const BATCH_BYTES: usize = 192 << 20;
/// A thing is often lost soon, and then more would be decoded in vain.
const MOST_IN_BATCH: u64 = 256;

/// They sort in the order of the frames that they go through.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Direction {
    Backwards,
    Forwards,
}

/// Is called before each frame is decoded, and can stop the work.
pub(crate) type Checkpoint<'a> = &'a mut dyn FnMut() -> Result<(), FollowError>;

pub(crate) struct Frames {
    media: Arc<Media>,
    stream: VideoStream,
    direction: Direction,
    /// The frames that are yet to be decoded.
    left: Range<u64>,
    batch: Vec<Frame>,
    batch_length: u64,
}

impl Frames {
    pub fn new(media: &Arc<Media>, span: Range<u64>, direction: Direction) -> Self {
        let first = match direction {
            Direction::Forwards => span.start,
            Direction::Backwards => span.end - 1,
        };
        let track = media.info().default_video;
        Self {
            stream: VideoStream::start(media.clone(), track, target(first), WaitPolicy::Exact),
            media: media.clone(),
            direction,
            left: span,
            batch: Vec::new(),
            batch_length: 1,
        }
    }

    /// The frame at the near end of the span. It is called once, before [`next`](Self::next).
    pub fn first(&mut self, checkpoint: Checkpoint) -> Result<Frame, FollowError> {
        let frame = self.decode(checkpoint)?.ok_or_else(|| {
            let file = self.media.location();
            FollowError::BadTarget(format!("{file}: the frame cannot be decoded"))
        })?;
        if self.direction == Direction::Backwards {
            self.left.end = frame.number.min(self.left.end - 1);
            let fitting = BATCH_BYTES / frame.picture.bytes().max(1);
            self.batch_length = (fitting as u64).clamp(1, MOST_IN_BATCH);
        }
        Ok(frame)
    }

    pub fn next(&mut self, checkpoint: Checkpoint) -> Result<Option<Frame>, FollowError> {
        if self.direction == Direction::Forwards {
            let frame = self.decode(checkpoint)?;
            return Ok(frame.filter(|frame| frame.number < self.left.end));
        }
        checkpoint()?;
        while self.batch.is_empty() && !self.left.is_empty() {
            self.decode_batch(checkpoint)?;
        }
        Ok(self.batch.pop())
    }

    fn decode_batch(&mut self, checkpoint: Checkpoint) -> Result<(), FollowError> {
        let end = self.left.end;
        let start = end.saturating_sub(self.batch_length).max(self.left.start);
        self.left.end = start;
        self.stream.seek(target(start));
        while let Some(frame) = self.decode(checkpoint)?.filter(|it| it.number < end) {
            self.batch.push(frame);
        }
        Ok(())
    }

    fn decode(&mut self, checkpoint: Checkpoint) -> Result<Option<Frame>, FollowError> {
        checkpoint()?;
        self.stream.wait();
        match self.stream.pop() {
            Some(Decoded::Frame(frame)) => Ok(Some(frame)),
            Some(Decoded::Failed(error)) => Err(error.into()),
            Some(Decoded::End { .. }) | None => Ok(None),
        }
    }
}

#[cfg(feature = "models")]
pub(crate) fn frame_at(
    media: &Arc<Media>,
    number: u64,
    checkpoint: Checkpoint,
) -> Result<Frame, FollowError> {
    Frames::new(media, number..number + 1, Direction::Forwards).first(checkpoint)
}

fn target(frame: u64) -> SeekTarget {
    SeekTarget::At(TimeSpec::Frame(frame))
}
