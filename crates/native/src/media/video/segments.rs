//! The frames of an HLS or DASH stream.

use std::sync::Arc;

use ffmpeg_next::frame;
use kinomat_format::time::MediaTime;

use super::{Decoded, Demand, Frame, Reader, blank::frame_without_decoding};
use crate::media::{
    Media, MediaError, Picture,
    picture::Preparer,
    segments::{Fed, Feed},
    track::Clock,
};

/// Decoding this much more is no slower than a seek.
const SHORT_WAY: MediaTime = MediaTime::from_millis(250);

pub(super) struct SegmentReader {
    media: Arc<Media>,
    feed: Feed,
    /// With the level of the frames that it is given.
    preparer: Option<(Preparer, Option<usize>)>,
    /// Whether the preparer is giving its last pictures, and whether the feed goes on after them.
    finishing: Option<bool>,
    /// The next picture, whose start is the end of the frame before it.
    ahead: Result<Option<(MediaTime, Arc<Picture>)>, MediaError>,
    /// Where a seek has landed in a gap that has no picture before it.
    gap: Option<MediaTime>,
    last: Option<Frame>,
}

impl SegmentReader {
    pub fn new(media: Arc<Media>, feed: Feed) -> Self {
        Self {
            media,
            feed,
            preparer: None,
            finishing: None,
            ahead: Ok(None),
            gap: None,
            last: None,
        }
    }

    fn decode(&mut self) -> Decoded {
        // The picture after the gap stands in for it.
        if let (Some(start), Ok(Some((end, picture)))) = (self.gap.take(), &self.ahead) {
            return Decoded::Frame(Frame {
                number: self.media.index().number_at(start),
                start,
                end: *end,
                is_last: false,
                is_placeholder: false,
                picture: picture.clone(),
            });
        }
        let (start, picture) = match &mut self.ahead {
            Ok(ahead) => match ahead.take() {
                Some(ahead) => ahead,
                None => return Decoded::End { damage: None },
            },
            Err(error) => return Decoded::Failed(error.clone()),
        };
        self.ahead = self.next_picture();
        let nominal_end = start + self.media.frame_duration();
        Decoded::Frame(Frame {
            number: self.media.index().number_at(start),
            start,
            end: match &self.ahead {
                Ok(Some((next, _))) => *next,
                Ok(None) => self.feed.source().conclude(nominal_end).max(nominal_end),
                Err(_) => nominal_end,
            },
            is_last: matches!(self.ahead, Ok(None)),
            is_placeholder: false,
            picture,
        })
    }

    fn next_picture(&mut self) -> Result<Option<(MediaTime, Arc<Picture>)>, MediaError> {
        loop {
            if let Some((preparer, level)) = &mut self.preparer
                && let Some((start, picture)) = preparer.pop()
            {
                let size = (self.media.info().width, self.media.info().height);
                return Ok(Some((start, Arc::new(picture.of_level(*level, size)))));
            }
            match self.finishing.take() {
                Some(true) => {
                    self.preparer = self
                        .feed
                        .stream()
                        .map(|it| (Preparer::new(&it), self.feed.level()))
                }
                Some(false) => return Ok(None),
                None => {}
            }
            let mut frame = frame::Video::empty();
            let fed = self.feed.decode(&mut frame)?;
            let preparer = self.preparer.as_mut().map(|(preparer, _)| preparer);
            match (fed, preparer) {
                (Fed::Frame, Some(preparer)) => {
                    let start = Clock::FINE.time(frame.timestamp().or(frame.pts()).unwrap_or(0));
                    preparer.push(self.feed.source().on_grid(start), frame);
                }
                (Fed::Frame | Fed::Gap(_), _) => {}
                (fed @ (Fed::Seam | Fed::End), preparer) => {
                    preparer.into_iter().for_each(Preparer::finish);
                    self.finishing = Some(matches!(fed, Fed::Seam));
                }
            }
        }
    }
}

impl Reader for SegmentReader {
    fn seek(&mut self, time: MediaTime, _: &dyn Fn() -> bool) -> Result<(), MediaError> {
        self.last = None;
        if !matches!(self.ahead, Ok(Some((start, _))) if (start..start + SHORT_WAY).contains(&time))
        {
            self.feed.seek(time);
            (self.preparer, self.finishing) = (None, None);
            self.ahead = self.next_picture();
        }
        let (index, window) = (self.media.index(), self.feed.source().stream.window());
        let number = index.number_at(time);
        let is_late = matches!(self.ahead, Ok(Some((start, _))) if index.number_at(start) > number);
        self.gap = (is_late && time >= window.start).then(|| index.start_of(number));
        Ok(())
    }

    fn next(&mut self, demand: Demand) -> Decoded {
        let decoded = match self.last.take() {
            Some(last) if last.is_last => Decoded::End { damage: None },
            // A seek follows once pictures are wanted again.
            Some(last) if demand == Demand::Nothing || last.is_placeholder => {
                Decoded::Frame(Frame {
                    is_placeholder: true,
                    ..frame_without_decoding(&self.media, last.number + 1, last.picture)
                })
            }
            _ => self.decode(),
        };
        if let Decoded::Frame(frame) = &decoded {
            self.last = Some(frame.clone());
        }
        decoded
    }
}
