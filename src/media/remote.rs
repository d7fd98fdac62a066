//! What a player asks of media that comes over the network, or in segments, and tells it.

use std::{
    ops::Range,
    sync::{Arc, OnceLock},
};

use super::{Media, MediaError, sync};
use crate::{
    document::Location,
    net::{Playhead, QualityLevel, RemoteFile, Session, Stream},
    time::{MediaTime, TimeRanges},
};

/// A source of the sound alone, which is opened when it is first wanted.
pub(super) struct SoundSource {
    location: Location,
    opened: OnceLock<Arc<OnceLock<Result<Arc<Media>, MediaError>>>>,
}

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

    fn download(&self) -> Option<Arc<RemoteFile>> {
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
        let is_endless = || self.download().is_some_and(|it| it.length().is_none());
        match self.stream() {
            Some(stream) => stream.is_live(),
            None => self.probe().duration == MediaTime::ZERO && is_endless(),
        }
    }

    /// Where a player that keeps up with it is now. Nothing unless it is live.
    pub fn live_point(&self) -> Option<MediaTime> {
        match self.stream() {
            Some(stream) => stream.live_point(),
            None => self.is_live().then(|| self.duration()),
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
        let held = match (self.stream(), self.download()) {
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
        } else if let Some(file) = self.download() {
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
        self.download()
            .into_iter()
            .for_each(|it| it.probe_bandwidth());
    }

    /// Names a file with the same sound and no picture, for audio mode.
    pub fn offer_sound(&self, location: Location) {
        self.sound_source().get_or_init(|| SoundSource {
            location,
            opened: OnceLock::new(),
        });
    }

    #[cfg(feature = "ui")]
    pub fn has_sound_alone(&self) -> bool {
        self.sound_source().get().is_some()
    }

    /// That file, once it is open. The first call opens it, and only waits if runs must be exact.
    pub fn sound_alone(&self) -> Option<Result<Arc<Self>, MediaError>> {
        let source = self.sound_source().get()?;
        let opened = source.opened.get_or_init(|| {
            let (opened, location) = (Arc::new(OnceLock::new()), source.location.clone());
            let outcome = opened.clone();
            let open = move || drop(outcome.set(Self::open(&location)));
            let wait = Session::of(&source.location).is_some_and(|it| it.is_exact);
            if wait {
                open()
            } else {
                sync::spawn("load", open)
            }
            opened
        });
        opened.get().cloned()
    }

    /// The file that holds its sound, if that is another one.
    pub fn separate_sound(&self) -> Option<&Arc<Self>> {
        self.probe().separate_sound.as_ref()
    }
}
