//! What a player asks of media that comes over the network, or in segments, and tells it.

use std::{ops::Range, sync::Arc};

use kinomat_format::time::{MediaTime, TimeRanges};

use super::Media;
use crate::net::{Playhead, QualityLevel, RemoteFile, Session, Stream};

impl Media {
    pub fn stream(&self) -> Option<&Stream> {
        self.probe().segments.as_ref().map(|it| &it.stream)
    }

    /// Nothing for a plain file that is at hand.
    pub fn session(&self) -> Option<Arc<Session>> {
        match self.stream() {
            Some(stream) => Some(stream.session().clone()),
            None => Session::of(self.location()).filter(|_| self.location().is_remote()),
        }
    }

    fn remote_file(&self) -> Option<Arc<RemoteFile>> {
        let url = self
            .location()
            .download_url()
            .filter(|_| self.stream().is_none())?;
        Some(Session::of(self.location())?.file(url))
    }

    /// Whether a reader may have to wait for data.
    pub fn is_streamed(&self) -> bool {
        self.location().is_remote() || self.stream().is_some()
    }

    pub fn is_live(&self) -> bool {
        // Such as a radio station's, which neither its server nor its header gives a length.
        let is_endless = || self.remote_file().is_some_and(|it| it.length().is_none());
        match self.stream() {
            Some(stream) => stream.is_live(),
            None => self.probe().duration == MediaTime::ZERO && is_endless(),
        }
    }

    pub fn levels(&self) -> &[QualityLevel] {
        self.stream().map_or(&[], |it| &it.levels)
    }

    /// Where playback begins unless it is told otherwise: 0, or near the edge of a live stream.
    pub fn opening(&self) -> MediaTime {
        self.probe()
            .segments
            .as_ref()
            .map_or(MediaTime::ZERO, |it| it.opening)
    }

    /// All of it, or of a live stream what its server still has, up to where it is played live.
    pub fn seekable(&self) -> Range<MediaTime> {
        match self.stream() {
            Some(stream) => {
                stream.window().start..stream.live_point().unwrap_or_else(|| self.duration())
            }
            None => MediaTime::ZERO..self.duration(),
        }
    }

    /// The times that are at hand. Those of a plain file are in proportion to its bytes.
    pub fn buffered(&self) -> TimeRanges {
        let whole = TimeRanges::from(vec![(MediaTime::ZERO, self.duration())]);
        let held = match (self.stream(), self.remote_file()) {
            (Some(stream), _) if self.location().is_remote() => stream.buffered(),
            (_, Some(file)) => {
                let length = file.length().or(file.held().last().map(|it| it.end));
                let time = |byte: u64| {
                    self.duration()
                        .scaled(byte as f64 / length.unwrap_or(1).max(1) as f64)
                };
                Vec::from_iter(
                    file.held()
                        .into_iter()
                        .map(|it| (time(it.start), time(it.end))),
                )
                .into()
            }
            _ => return whole,
        };
        held.intersection(&whole)
    }

    /// To be told in every update while it is on screen, so that what lies ahead is fetched.
    pub fn follow(&self, playhead: Playhead) {
        if let Some(stream) = self.stream() {
            stream.follow(playhead);
        } else if let Some(file) = self.remote_file() {
            let share = playhead.time.fraction_of(MediaTime::ZERO, self.duration());
            file.follow(
                (!self.is_live()).then(|| self.duration().as_secs_f64()),
                share.into(),
            );
        }
    }

    /// Has the bandwidth measured afresh. Its session has the result a little later.
    pub fn probe_bandwidth(&self) {
        self.stream().into_iter().for_each(Stream::probe_bandwidth);
        self.remote_file()
            .into_iter()
            .for_each(|it| it.probe_bandwidth());
    }

    /// The file that holds its sound, if that is another one.
    pub fn separate_sound(&self) -> Option<&Arc<Self>> {
        self.probe().separate_sound.as_ref()
    }
}
