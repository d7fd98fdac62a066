//! Connections and downloads, as the engine sees them.

use std::ops::Range;

use kinomat_engine::backend::{
    Connection, Download, DownloadStatus, LiveEdge, MediaError, NeededTracks, Playhead,
    QualityLevel, RequestError, StreamRequest,
};
use kinomat_format::time::{MediaTime, TimeRanges};

use crate::{
    media::Media,
    net::{Session, Stream},
};

impl Connection for Session {
    fn set_home(&self, url: &str) {
        self.set_home(url);
    }

    fn hint_media_type(&self, url: &str, media_type: &str) {
        self.hint_media_type(url, media_type);
    }

    fn take_errors(&self) -> Vec<RequestError> {
        self.take_failures().into_iter().map(Into::into).collect()
    }
}

impl Download for Media {
    fn buffered(&self) -> TimeRanges {
        self.buffered()
    }

    fn seekable(&self) -> Range<MediaTime> {
        self.seekable()
    }

    fn opening(&self) -> MediaTime {
        self.opening()
    }

    fn live_edge(&self) -> Option<LiveEdge> {
        let time = match self.stream() {
            Some(stream) => stream.live_point(),
            None => self.is_live().then(|| self.duration()),
        };
        Some(LiveEdge {
            time: time?,
            segment_duration: self.stream().map(Stream::pace),
        })
    }

    fn levels(&self) -> &[QualityLevel] {
        self.levels()
    }

    fn request(&self, request: StreamRequest) {
        if let Some(stream) = self.stream() {
            stream.set_wishes(request.level, request.viewport, request.is_audio_only);
        }
    }

    fn follow(&self, playhead: Playhead, tracks: NeededTracks) {
        let separate_sound = self.separate_sound().filter(|_| tracks.sound);
        if let Some(sound) = separate_sound {
            sound.follow(playhead);
        }
        // A plain file holds its sound among its pictures, and a stream knows what to leave out.
        if tracks.picture || tracks.sound && separate_sound.is_none() {
            self.follow(playhead);
        }
        if let Some(session) = self.session() {
            session.set_may_fill(tracks.picture);
        }
    }

    fn status(&self) -> DownloadStatus {
        self.session()
            .map_or_else(DownloadStatus::default, |session| DownloadStatus {
                bandwidth: session.bandwidth(),
                average_bandwidth: session.average_bandwidth(),
                is_cache_full: session.is_cache_full(),
            })
    }

    fn level_for(&self, bandwidth: f64) -> Option<usize> {
        Some(self.stream()?.level_for(bandwidth))
    }

    fn probe_bandwidth(&self) {
        self.probe_bandwidth();
    }

    fn take_probed_bandwidth(&self) -> Option<f64> {
        self.session()?.take_probed_bandwidth()
    }

    fn take_errors(&self) -> (Vec<RequestError>, Vec<MediaError>) {
        let requests = self.session().map(|session| session.take_errors());
        let skipped = self.stream().into_iter().flat_map(Stream::take_skipped);
        (
            requests.unwrap_or_default(),
            skipped.map(Into::into).collect(),
        )
    }
}
