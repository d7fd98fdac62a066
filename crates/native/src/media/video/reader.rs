//! Numbers a track's pictures, gives each its end, and seeks to exactly one of them.

use std::sync::Arc;

use kinomat_format::time::MediaTime;

use super::{Decoded, Demand, Frame, Reader, pictures::Pictures};
use crate::media::{
    Media, MediaError, MediaErrorKind, Picture, WaitPolicy, demux::retreats, track::Track,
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
    wait_policy: WaitPolicy,
    pictures: Pictures,
    /// The next picture, whose start is the end of the frame before it.
    ahead: Option<(MediaTime, Picture)>,
    last_number: Option<u64>,
    /// The frame given last, which the next must join.
    last: Option<Frame>,
    /// Nothing is decoded before this time.
    idles_until: MediaTime,
    /// Where playback was, and how far ahead of the frames, when they began to lag.
    lag: Option<(MediaTime, MediaTime)>,
}

impl VideoReader {
    pub fn open(
        media: Arc<Media>,
        number: usize,
        wait_policy: WaitPolicy,
    ) -> Result<Self, MediaError> {
        let track = media.track("video", &media.probe().video, number)?;
        Ok(Self {
            pictures: Pictures::open(&media, track)?,
            is_indexed: number == media.info().default_video,
            media,
            track,
            wait_policy,
            ahead: None,
            last_number: None,
            last: None,
            idles_until: MediaTime::ZERO,
            lag: None,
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
        self.ahead.as_ref().is_some_and(|&(start, _)| {
            (self.pictures.skimmed_until..=time).contains(&start)
                && seek_would_reach <= start + SHORT_WAY
        })
    }

    fn number_at(&self, start: MediaTime) -> u64 {
        let index = self.media.index();
        if self.wait_policy == WaitPolicy::Exact {
            index.wait_for_time(start, self.wait_policy);
        }
        match self.last_number {
            Some(last) if self.is_indexed && !index.covers(start) => last + 1,
            _ => index.number_at(start),
        }
    }

    fn end_of_last(&self, start: MediaTime) -> MediaTime {
        self.media
            .index()
            .wait_for_facts(MediaTime::MAX, self.wait_policy);
        match self.media.scanned_duration() {
            duration if duration > start => duration,
            _ => start + self.track.period,
        }
    }

    /// Skims to catch up with playback. If that gains nothing, gives up until a keyframe.
    fn hurry(&mut self, reached: MediaTime, due: MediaTime) {
        const TRIAL: MediaTime = MediaTime::from_millis(400);
        const BEARABLE: MediaTime = MediaTime::from_millis(200);
        const LONGEST_FREEZE: MediaTime = MediaTime::from_millis(10_000);

        self.skim_until(due + BEARABLE);
        let (since, lag) = *self.lag.get_or_insert((due, due - reached));
        let is_tried = due - since > TRIAL;
        self.lag.take_if(|_| is_tried);
        let key = match is_tried && due - reached >= lag.max(BEARABLE) {
            true => self.media.index().key_after(due).map(|key| key.time),
            false => self.key_before(due).filter(|&key| key > reached + BEARABLE),
        };
        let key = key.filter(|&key| key - due < LONGEST_FREEZE);
        self.idles_until = self.idles_until.max(key.unwrap_or_default());
    }

    /// The frame after `last`, undecoded, if the index knows it.
    fn placeholder_after(&self, last: &Frame) -> Option<Frame> {
        let (index, number) = (self.media.index(), last.number + 1);
        let end = index.start_of(number + 1);
        (self.is_indexed && index.covers(end) && end > last.end).then(|| Frame {
            number,
            start: last.end,
            end,
            is_last: index.totals().is_some_and(|it| number + 1 >= it.frames),
            is_placeholder: true,
            picture: last.picture.clone(),
        })
    }

    fn frame_after(&mut self, last: &Frame, demand: Demand) -> Result<Option<Frame>, MediaError> {
        match demand {
            Demand::From(due) if due > last.end => self.hurry(last.end, due),
            _ => self.lag = None,
        }
        if (demand == Demand::Nothing || last.end < self.idles_until)
            && let Some(frame) = self.placeholder_after(last)
        {
            return Ok(Some(frame));
        }
        let ahead = |reader: &Self| reader.ahead.as_ref().map(|(start, _)| *start);
        let is_stale = |reader: &Self| ahead(reader).is_some_and(|start| start < last.end);
        if is_stale(self) {
            self.seek(last.end, &|| false)?;
        }
        while is_stale(self) {
            self.decode();
        }
        let is_missing = ahead(self).is_some_and(|start| start > last.end);
        let placeholder = is_missing.then(|| self.placeholder_after(last)).flatten();
        Ok(placeholder.or_else(|| self.decode()))
    }

    fn decode(&mut self) -> Option<Frame> {
        let (start, picture) = self.ahead.take()?;
        self.ahead = self.pictures.next();
        let number = self.number_at(start);
        self.last_number = Some(number);
        let end = match &self.ahead {
            Some((next, _)) if start < self.pictures.skimmed_until => {
                self.media.index().start_of(number + 1).min(*next)
            }
            Some((next, _)) => *next,
            None => self.end_of_last(start),
        };
        Some(Frame {
            number,
            start,
            end,
            is_last: self.ahead.is_none(),
            is_placeholder: false,
            picture: Arc::new(picture),
        })
    }
}

impl Reader for VideoReader {
    fn seek(&mut self, time: MediaTime, interrupted: &dyn Fn() -> bool) -> Result<(), MediaError> {
        if time > MediaTime::ZERO {
            self.media.index().wait_for_time(time, self.wait_policy);
        }
        (self.last, self.idles_until, self.lag) = (None, MediaTime::ZERO, None);
        if self.is_close_before(time) && self.pictures.failure().is_none() {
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
            self.pictures.failure().map_or(Ok(()), Err)?;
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

    fn skim_until(&mut self, time: MediaTime) {
        /// A deinterlacer looks at the picture before, and that at the one before it.
        const LEAD_IN: u64 = 2;

        let (index, time) = (self.media.index(), time.min(self.latest_restart()));
        if self.is_indexed && index.covers(time) {
            let first = index.number_at(time).saturating_sub(LEAD_IN);
            self.pictures.skim_until(index.start_of(first));
        }
    }

    fn next(&mut self, demand: Demand) -> Decoded {
        let frame = match self.last.take() {
            Some(last) if last.is_last => Ok(None),
            Some(last) => self.frame_after(&last, demand),
            None => Ok(self.decode()),
        };
        match self.pictures.failure().map_or(frame, Err) {
            Ok(Some(frame)) => Decoded::Frame(self.last.insert(frame).clone()),
            Ok(None) => Decoded::End {
                damage: self.media.damage(self.pictures.decoder.damaged),
            },
            Err(error) => Decoded::Failed(error),
        }
    }
}
