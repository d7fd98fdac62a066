//! The pictures of a track in the order shown, each with its time.

use std::{collections::VecDeque, sync::Arc};

use ffmpeg_next::frame;
use kinomat_format::time::MediaTime;

use super::alpha::AlphaReader;
use crate::media::{
    Media, MediaError, Picture,
    decoder::Decoder,
    demux::Demuxer,
    picture::Preparer,
    track::{Timing, Track},
};

pub(super) struct Pictures {
    track: Track,
    demuxer: Demuxer,
    pub decoder: Decoder,
    preparer: Preparer,
    alpha: Option<AlphaReader>,
    /// The timestamps of the packets in the decoder, if they do not say when each is shown.
    unclaimed: VecDeque<i64>,
    last_start: Option<MediaTime>,
    /// Pictures that start before this may be missing.
    pub skimmed_until: MediaTime,
}

impl Pictures {
    pub fn open(media: &Arc<Media>, track: Track) -> Result<Self, MediaError> {
        let demuxer = Demuxer::open(media.clone(), track)?;
        let stream = demuxer.stream()?;
        Ok(Self {
            track,
            decoder: Decoder::open(media.location(), &stream)?,
            preparer: Preparer::new(&stream),
            alpha: (media.probe().alpha.map(|it| AlphaReader::open(media, it))).transpose()?,
            demuxer,
            unclaimed: VecDeque::new(),
            last_start: None,
            skimmed_until: MediaTime::ZERO,
        })
    }

    /// Starts again from a keyframe at or before `time`: that very one, if `is_key`.
    pub fn restart(&mut self, time: MediaTime, is_key: bool) -> Result<(), MediaError> {
        self.demuxer.seek(time)?;
        let key = self.demuxer.find_key(|key| !is_key || key >= time);
        if let Some(alpha) = &mut self.alpha {
            alpha.restart(key.unwrap_or(time))?;
        }
        self.decoder.flush();
        self.preparer.clear();
        self.unclaimed.clear();
        (self.last_start, self.skimmed_until) = (None, MediaTime::ZERO);
        Ok(())
    }

    /// Leaves out what it safely can of the pictures that start before `time`.
    pub fn skim_until(&mut self, time: MediaTime) {
        if self.track.timing == Timing::Presented
            && self.decoder.can_skim()
            && time > self.skimmed_until
        {
            self.skimmed_until = time;
            self.decoder.skims_before = Some(self.track.clock.timestamp(time));
        }
    }

    pub fn failure(&self) -> Option<MediaError> {
        self.demuxer.failure()
    }

    /// Each starts later than the one before.
    pub fn next(&mut self) -> Option<(MediaTime, Picture)> {
        let (start, picture) = self.next_without_alpha()?;
        match &mut self.alpha {
            Some(alpha) => Some((start, alpha.apply(start, picture)?)),
            None => Some((start, picture)),
        }
    }

    fn next_without_alpha(&mut self) -> Option<(MediaTime, Picture)> {
        loop {
            if let Some(picture) = self.preparer.pop() {
                return Some(picture);
            }
            let mut frame = frame::Video::empty();
            let decoded = self.decoder.decode(&mut frame, || {
                let packet = self.demuxer.read()?;
                if self.track.timing != Timing::Presented && self.track.shows(&packet) {
                    self.unclaimed.extend(packet.dts());
                }
                Some(packet)
            });
            if !decoded {
                self.preparer.finish();
                return self.preparer.pop();
            }
            if let Some(start) = self.start_of(&frame).filter(|&s| Some(s) > self.last_start) {
                self.last_start = Some(start);
                self.preparer.push(start, frame);
            }
        }
    }

    fn start_of(&mut self, frame: &frame::Video) -> Option<MediaTime> {
        let timestamp = match self.track.timing {
            Timing::Presented => frame.timestamp(),
            _ => self.claim_timestamp(frame),
        };
        match timestamp {
            Some(timestamp) if timestamp < self.track.first_shown => None,
            Some(timestamp) if timestamp == self.track.first_shown => Some(MediaTime::ZERO),
            Some(timestamp) => Some(self.track.clock.time(timestamp).max(MediaTime::ZERO)),
            None => self.last_start.map(|last| last + self.track.period),
        }
    }

    /// A frame leaves the decoder a fixed number of packets after its turn. Any earlier turns
    /// belonged to frames that were dropped, such as those that lead an open GOP.
    fn claim_timestamp(&mut self, frame: &frame::Video) -> Option<i64> {
        let released_by = frame.packet().dts;
        let depth = self.decoder.reorder_depth();
        let dropped = match self.unclaimed.iter().position(|&dts| dts == released_by) {
            Some(place) => place.saturating_sub(depth),
            None if self.last_start.is_none() => self.unclaimed.len().saturating_sub(depth.max(1)),
            None => 0,
        };
        self.unclaimed.drain(..dropped);
        self.unclaimed.pop_front()
    }
}
