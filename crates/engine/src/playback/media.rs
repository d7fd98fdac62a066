//! A video as a player uses it: the backend's source, with the files that go with it.

use std::{
    ops::Range,
    sync::{Arc, Mutex, MutexGuard, PoisonError},
};

use kinomat_format::{
    document::{Diagnostic, Location},
    media::{MediaInfo, MediaKind},
    subtitles::SideSubtitles,
    time::{MediaTime, TimeRanges, TimeSpec},
};

use crate::backend::{
    Backend, Download, Job, LiveEdge, MediaError, MediaErrorKind, MediaSource, Platform,
    QualityLevel, SubtitleDecoder, WaitPolicy,
};

/// A [`MediaSource`] with its subtitle files and its audio-only version.
///
/// Two `Arc<Media>` are the same video if they point to the same allocation.
pub struct Media {
    source: Arc<dyn MediaSource>,
    /// The source's own, with a further track for each subtitle file.
    info: MediaInfo,
    side_subtitles: Vec<SideSubtitles>,
    subtitle_warnings: Vec<Diagnostic>,
    audio_only: Mutex<Option<AudioOnly>>,
}

/// A file with the same sound and no picture. It is opened when audio mode first needs it.
enum AudioOnly {
    Named {
        location: Location,
        backend: Platform,
        must_wait: bool,
    },
    Opening(Job<Result<Arc<Media>, MediaError>>, bool),
    Opened(Result<Arc<Media>, MediaError>),
}

impl std::ops::Deref for Media {
    type Target = dyn MediaSource;

    fn deref(&self) -> &Self::Target {
        &*self.source
    }
}

impl Media {
    /// Blocks.
    pub fn open(backend: &dyn Backend, location: &Location) -> Result<Arc<Self>, MediaError> {
        Ok(Self::new(
            backend.open_media(location)?,
            Vec::new(),
            Vec::new(),
        ))
    }

    /// The subtitle `files` become tracks after the source's own. The `warnings` are about further
    /// files, which could not be read.
    pub fn new(
        source: Arc<dyn MediaSource>,
        files: Vec<SideSubtitles>,
        mut warnings: Vec<Diagnostic>,
    ) -> Arc<Self> {
        let mut info = source.info().clone();
        if files.iter().any(|file| file.track.default) {
            info.subtitles
                .iter_mut()
                .for_each(|track| track.default = false);
        }
        info.subtitles
            .extend(files.iter().map(|file| file.track.clone()));
        warnings.extend(files.iter().flat_map(|file| file.warnings.clone()));
        Arc::new(Self {
            source,
            info,
            side_subtitles: files,
            subtitle_warnings: warnings,
            audio_only: Mutex::default(),
        })
    }

    pub fn source(&self) -> Arc<dyn MediaSource> {
        self.source.clone()
    }

    pub fn info(&self) -> &MediaInfo {
        &self.info
    }

    pub fn subtitle_files(&self) -> Vec<Location> {
        Vec::from_iter(self.side_subtitles.iter().map(|it| it.location.clone()))
    }

    /// The subtitle files and cues that were skipped.
    pub fn subtitle_warnings(&self) -> &[Diagnostic] {
        &self.subtitle_warnings
    }

    pub(crate) fn open_subtitle_track(&self, track: usize) -> Box<dyn SubtitleDecoder> {
        match track.checked_sub(self.source.info().subtitles.len()) {
            Some(index) => Box::new(
                self.side_subtitles
                    .get(index)
                    .map_or(Vec::new(), |file| file.cues.clone()),
            ),
            None => self.source().open_subtitles(track),
        }
    }

    /// A time as it is written, or the exact start of the frame that is meant.
    pub fn resolve(&self, time: TimeSpec, wait: WaitPolicy) -> MediaTime {
        time.to_time(self.info.frame_rate, |number| {
            self.start_of_frame(number, Some(wait))
        })
    }

    /// Like [`resolve`](Self::resolve), but from what is known now, so it never blocks.
    pub fn estimate(&self, time: TimeSpec) -> MediaTime {
        time.to_time(self.info.frame_rate, |number| {
            self.start_of_frame(number, None)
        })
    }

    /// Whether it is an image or a document.
    pub fn has_pages(&self) -> bool {
        matches!(self.info.kind, MediaKind::Image | MediaKind::Document)
    }

    /// Whether a decoder may have to wait for data.
    pub fn is_streamed(&self) -> bool {
        self.download().is_some()
    }

    pub fn live_edge(&self) -> Option<LiveEdge> {
        self.download()?.live_edge()
    }

    pub fn is_live(&self) -> bool {
        self.live_edge().is_some()
    }

    pub fn levels(&self) -> &[QualityLevel] {
        self.download().map_or(&[], Download::levels)
    }

    /// Where playback begins, unless it is told otherwise.
    pub fn opening(&self) -> MediaTime {
        self.download().map_or(MediaTime::ZERO, Download::opening)
    }

    /// The times that a seek can reach.
    pub fn seekable(&self) -> Range<MediaTime> {
        self.download()
            .map_or_else(|| MediaTime::ZERO..self.duration(), Download::seekable)
    }

    /// The times that can be played without waiting. A local file is there whole.
    pub fn buffered(&self) -> TimeRanges {
        self.download().map_or_else(
            || vec![(MediaTime::ZERO, self.duration())].into(),
            Download::buffered,
        )
    }

    /// Names a file with the same sound and no picture, for audio mode.
    pub fn offer_audio_only(&self, location: Location, backend: Platform, must_wait: bool) {
        self.lock_audio_only().get_or_insert(AudioOnly::Named {
            location,
            backend,
            must_wait,
        });
    }

    pub(crate) fn offers_audio_only(&self) -> bool {
        self.lock_audio_only().is_some()
    }

    /// That file, once it is open. The first call starts opening it.
    pub(crate) fn audio_only(&self) -> Option<Result<Arc<Self>, MediaError>> {
        let mut state = self.lock_audio_only();
        loop {
            *state = Some(match state.as_mut()? {
                AudioOnly::Named {
                    location,
                    backend,
                    must_wait,
                } => {
                    let (location, opener) = (location.clone(), backend.clone());
                    AudioOnly::Opening(
                        Job::start(&**backend, move || Self::open(&*opener, &location)),
                        *must_wait,
                    )
                }
                AudioOnly::Opening(job, must_wait) => {
                    let stopped = |cause| Err(MediaErrorKind::Decode.error(self.location(), cause));
                    AudioOnly::Opened(job.take(*must_wait).transpose()?.unwrap_or_else(stopped))
                }
                AudioOnly::Opened(opened) => return Some(opened.clone()),
            });
        }
    }

    fn lock_audio_only(&self) -> MutexGuard<'_, Option<AudioOnly>> {
        self.audio_only
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
    }
}
