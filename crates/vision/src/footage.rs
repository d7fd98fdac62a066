//! The video that is being worked on, and the coordinates that its caller uses.

use std::{ops::Range, sync::Arc};

use kinomat_engine::backend::WaitPolicy;
use kinomat_format::time::{MediaTime, TimeSpec};
use kinomat_native::media::Media;

use crate::{FollowError, FollowOptions, Target, follow::SMALLEST_SIDE, region::Region};

pub(crate) struct Footage<'a> {
    pub media: &'a Arc<Media>,
    /// The frames to stay within.
    pub limits: Range<u64>,
    pub frame_count: u64,
    pub picture: [f32; 2],
    /// The pixels of the picture in one of the caller's.
    pub zoom: [f32; 2],
}

impl<'a> Footage<'a> {
    pub fn new(media: &'a Arc<Media>, options: &FollowOptions) -> Result<Self, FollowError> {
        media.wait_for_scan();
        let count = media.frame_count().unwrap_or(0);
        let picture = [media.info().width as f32, media.info().height as f32];
        let size = options.size.map_or(picture, Into::into);
        let footage = Self {
            media,
            limits: (options.frames.clone()).map_or(0..count, |it| it.start..it.end.min(count)),
            frame_count: count,
            picture,
            zoom: [picture[0] / size[0], picture[1] / size[1]],
        };
        match media.info().has_picture {
            true => Ok(footage),
            false => Err(footage.error("it has no picture")),
        }
    }

    pub fn error(&self, reason: impl std::fmt::Display) -> FollowError {
        FollowError::BadTarget(format!("{}: {reason}", self.media.location()))
    }

    pub fn time_of(&self, frame: u64) -> MediaTime {
        (self.media).resolve(TimeSpec::Frame(frame), WaitPolicy::Exact)
    }

    pub fn check_frame(&self, frame: u64) -> Result<(), FollowError> {
        let (first, last) = (self.limits.start, self.limits.end.saturating_sub(1));
        match self.limits.contains(&frame) {
            true => Ok(()),
            false => Err(self.error(format_args!(
                "frame {frame} is not among the frames to follow, which are {first} to {last}"
            ))),
        }
    }

    /// The error for something that should be in the picture.
    pub fn outside(&self, what: impl std::fmt::Display) -> FollowError {
        let [width, height] = [0, 1].map(|axis| self.picture[axis] / self.zoom[axis]);
        self.error(format_args!(
            "{what} is outside the picture, which is {width:.0}x{height:.0}"
        ))
    }

    pub fn region_of(&self, &Target { frame, rect }: &Target) -> Result<Region, FollowError> {
        self.check_frame(frame)?;
        let ((x, y, width, height), [across, down]) = (rect, self.zoom);
        let region = Region {
            center: [(x + width / 2.0) * across, (y + height / 2.0) * down],
            size: [width * across, height * down],
        };
        if !region.size.iter().all(|&side| side >= SMALLEST_SIDE) {
            Err(self.error(format_args!(
                "the rect {rect:?} is too small to follow; a side needs {SMALLEST_SIDE} pixels"
            )))
        } else if region.share_within(self.picture) >= 0.5 {
            Ok(region)
        } else {
            Err(self.outside(format_args!("most of the rect {rect:?}")))
        }
    }

    pub fn unzoomed(&self, pair: [f32; 2]) -> (f32, f32) {
        unzoomed(pair, self.zoom)
    }
}

/// A point or a size of the picture in the caller's coordinates, to one decimal.
pub(crate) fn unzoomed(pair: [f32; 2], zoom: [f32; 2]) -> (f32, f32) {
    // Adding zero turns a negative zero into a plain one.
    let rounded = |axis: usize| (pair[axis] / zoom[axis] * 10.0).round() / 10.0 + 0.0;
    (rounded(0), rounded(1))
}
