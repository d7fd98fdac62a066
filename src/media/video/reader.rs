//! Numbers a track's pictures, gives each its end, and seeks to exactly one of them.

use std::sync::Arc;

use super::{Decoded, Frame, Reader, pictures::Pictures};
use crate::{
    media::{Media, MediaError, MediaErrorKind, Patience, Picture, demux::retreats, track::Track},
    time::MediaTime,
};

/// Decoding this much more is no slower than a seek.
const SHORT_WAY: MediaTime = MediaTime::from_millis(250);
/// The most frames that a decoder holds back.
const MAX_REORDER: u64 = 16;

pub(super) struct VideoReader {
    media: Arc<Media>,
    track: Track,
    /// Whether this is the track that the index describes.
    is_indexed: bool,
    patience: Patience,
    pictures: Pictures,
    /// The next picture, whose start is the end of the frame before it.
    ahead: Option<(MediaTime, Picture)>,
    last_number: Option<u64>,
}

impl VideoReader {
    pub fn open(media: Arc<Media>, number: usize, patience: Patience) -> Result<Self, MediaError> {
        let track = media.track("video", &media.probe().video, number)?;
        Ok(Self {
            pictures: Pictures::open(&media, track)?,
            is_indexed: number == media.info().default_video,
            media,
            track,
            patience,
            ahead: None,
            last_number: None,
        })
    }

    fn key_before(&self, time: MediaTime) -> Option<MediaTime> {
        let key = self.media.index().key_before(time);
        key.filter(|_| self.is_indexed).map(|key| key.time)
    }

    /// Started at an open GOP closer to the end than this, the H.264 decoder loses the last frames.
    fn latest_restart(&self) -> MediaTime {
        let index = self.media.index();
        match index.totals() {
            Some(totals) => index.start_of(totals.frames.saturating_sub(MAX_REORDER)),
            None => self.media.scanned_duration() - self.track.period.scaled(MAX_REORDER as f64),
        }
    }

    fn is_close_before(&self, time: MediaTime) -> bool {
        let seek_would_reach = self.key_before(time).unwrap_or(time);
        (self.ahead.as_ref())
            .is_some_and(|&(start, _)| start <= time && seek_would_reach <= start + SHORT_WAY)
    }

    fn number_at(&self, start: MediaTime) -> u64 {
        let index = self.media.index();
        if self.patience == Patience::Exact {
            index.wait_for_time(start, self.patience);
        }
        match self.last_number {
            Some(last) if self.is_indexed && !index.covers(start) => last + 1,
            _ => index.number_at(start),
        }
    }

    fn end_of_last(&self, start: MediaTime) -> MediaTime {
        self.media
            .index()
            .wait_for_facts(MediaTime::MAX, self.patience);
        match self.media.scanned_duration() {
            duration if duration > start => duration,
            _ => start + self.track.period,
        }
    }
}

impl Reader for VideoReader {
    fn seek(&mut self, time: MediaTime, interrupted: &dyn Fn() -> bool) -> Result<(), MediaError> {
        if time > MediaTime::ZERO {
            self.media.index().wait_for_time(time, self.patience);
        }
        if self.is_close_before(time) {
            return Ok(());
        }
        self.last_number = None;
        let first_key = self.track.clock.time(self.track.first_key);
        let mut from = time.min(self.latest_restart());
        // Not every keyframe can be decoded from at once, so check what comes out.
        for step in retreats() {
            from = from - step;
            let key = self
                .key_before(from)
                .or((from <= self.track.start()).then_some(first_key));
            from = key.unwrap_or(from);
            self.pictures.restart(from, key.is_some())?;
            self.pictures.decoder.damaged = 0;
            self.ahead = self.pictures.next();
            match &mut self.ahead {
                // Whichever picture comes first stands in for any that are damaged before it.
                Some((start, _)) if from <= first_key => *start = MediaTime::ZERO,
                Some((start, _)) if *start <= time => {}
                _ if interrupted() => self.ahead = None,
                _ if from <= first_key => break,
                _ => continue,
            }
            return Ok(());
        }
        Err(MediaErrorKind::Decode.error(self.media.location(), "its video cannot be decoded"))
    }

    fn next(&mut self) -> Decoded {
        let Some((start, picture)) = self.ahead.take() else {
            return Decoded::End {
                damage: self.media.damage(self.pictures.decoder.damaged),
            };
        };
        self.ahead = self.pictures.next();
        let number = self.number_at(start);
        self.last_number = Some(number);
        Decoded::Frame(Frame {
            number,
            start,
            end: (self.ahead.as_ref()).map_or_else(|| self.end_of_last(start), |next| next.0),
            is_last: self.ahead.is_none(),
            picture: Arc::new(picture),
        })
    }
}
