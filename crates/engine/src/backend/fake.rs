//! A platform for tests: files in memory, videos without pixels, and a clock that is wound by hand.
//!
//! Jobs run to their end as soon as they are started, so a test needs no thread and never waits.

mod sound;
mod telemetry;
mod video;

use std::{
    collections::HashMap,
    io::{self, Cursor},
    path::{Path, PathBuf},
    sync::{Arc, Mutex, MutexGuard, PoisonError},
    time::Duration,
};

use bevy_math::Vec2;
use bevy_platform::time::Instant;
use kinomat_format::document::{Location, ReadSeek, Store, Web, io_reason};

pub use self::{sound::FakeSound, telemetry::FakePost, video::FakeVideo};
use super::{
    Backend, Cancellation, Connection, Located, MediaError, MediaErrorKind, MediaSource,
    NetworkSettings, ShapedLine, ShapedText, SoundEffect, SoundSchedule, StillImage, Telemetry,
    TextRequest, TextShaper, Typeface,
};

/// A [`Backend`] and an [`AudioOutput`](super::AudioOutput). Its clones share their state.
#[derive(Clone)]
pub struct FakeBackend {
    started: Instant,
    state: Arc<Mutex<State>>,
}

#[derive(Default)]
struct State {
    files: HashMap<PathBuf, Vec<u8>>,
    videos: HashMap<String, FakeVideo>,
    elapsed: Duration,
    is_decoding_stalled: bool,
    sounds: SoundSchedule,
    opened_urls: Vec<String>,
    posts: Vec<FakePost>,
    id_count: u128,
}

impl Default for FakeBackend {
    fn default() -> Self {
        Self {
            started: Instant::now(),
            state: Arc::default(),
        }
    }
}

impl FakeBackend {
    /// Adds or replaces a file.
    pub fn write(&self, name: &str, contents: impl Into<Vec<u8>>) {
        self.state().files.insert(name.into(), contents.into());
    }

    pub fn add_video(&self, name: &str, video: FakeVideo) {
        self.write(name, [0; 16]);
        self.state().videos.insert(name.into(), video);
    }

    /// Moves the wall clock on.
    pub fn advance(&self, time: Duration) {
        self.state().elapsed += time;
    }

    /// While stalled, no decoder gives a frame.
    pub fn set_stalled(&self, is_stalled: bool) {
        self.state().is_decoding_stalled = is_stalled;
    }

    /// What a player last asked to be played.
    pub fn scheduled_sounds(&self) -> SoundSchedule {
        self.state().sounds.clone()
    }

    pub fn opened_urls(&self) -> Vec<String> {
        self.state().opened_urls.clone()
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn require(file: &Location) -> Result<(), String> {
    file.open()
        .map(drop)
        .map_err(|error| format!("{file}: {}", io_reason(&error)))
}

impl Backend for FakeBackend {
    fn locate(&self, name: &str) -> Option<Located> {
        (!name.contains("://")).then(|| Location::stored(Arc::new(self.clone()), name).into())
    }

    fn connect(&self, _: &NetworkSettings, _: bool) -> Arc<dyn Connection> {
        Arc::new(Offline)
    }

    fn open_media(&self, location: &Location) -> Result<Arc<dyn MediaSource>, MediaError> {
        require(location).map_err(|message| MediaError {
            kind: MediaErrorKind::NotFound,
            message,
        })?;
        let video = self.state().videos.get(&location.to_string()).copied();
        let video = video
            .ok_or_else(|| MediaErrorKind::Decode.error(location, "it is not a media file"))?;
        Ok(video.open(self, location))
    }

    fn load_image(&self, location: &Location) -> Result<Arc<dyn StillImage>, String> {
        require(location).map(|()| Arc::new(Square) as _)
    }

    fn load_sound(&self, location: &Location) -> Result<SoundEffect, String> {
        require(location).map(|()| SoundEffect(Arc::new(())))
    }

    fn text_shaper(&self) -> Box<dyn TextShaper> {
        Box::new(Monospace(Arc::new(Typeface {
            name: "fake".into(),
            data: Arc::new([]),
        })))
    }

    fn now(&self) -> Instant {
        self.started + self.state().elapsed
    }

    fn run_in_background(&self, work: Box<dyn FnOnce() + Send>, _: Cancellation) {
        work();
    }

    fn open_url(&self, url: &str) -> Result<(), String> {
        self.state().opened_urls.push(url.into());
        Ok(())
    }

    fn telemetry(&self) -> Option<&dyn Telemetry> {
        Some(self)
    }
}

impl Store for FakeBackend {
    fn name(&self) -> &str {
        ""
    }

    fn open(&self, path: &Path) -> io::Result<Box<dyn ReadSeek>> {
        let bytes = self.state().files.get(path).cloned();
        Ok(Box::new(Cursor::new(bytes.ok_or(io::ErrorKind::NotFound)?)))
    }
}

struct Offline;

impl Connection for Offline {}

impl Web for Offline {
    fn join(&self, _: &str, reference: &str) -> String {
        reference.into()
    }

    fn open(&self, _: &str) -> io::Result<Box<dyn ReadSeek>> {
        Err(io::Error::other("there is no network"))
    }

    fn extension(&self, _: &str, _: &str) -> Option<&'static str> {
        None
    }
}

/// What every image is.
struct Square;

impl StillImage for Square {
    fn size(&self) -> Vec2 {
        Vec2::splat(64.0)
    }
}

/// Makes each letter half as wide as the font's size, and breaks a line wherever it is full.
struct Monospace(Arc<Typeface>);

impl TextShaper for Monospace {
    fn built_in(&self, _: bool) -> Arc<Typeface> {
        self.0.clone()
    }

    fn add(&mut self, _: &Typeface) -> bool {
        true
    }

    fn shape(&mut self, request: &TextRequest) -> ShapedText {
        let advance = request.size / 2.0;
        let letters = request
            .text
            .char_indices()
            .map(|(at, letter)| (at..at + letter.len_utf8(), advance));
        let letters = Vec::from_iter(letters);
        let in_a_line = ((request.width / advance) as usize).max(1);
        let lines = letters.chunks(in_a_line).map(|line| ShapedLine {
            range: line[0].0.start..line[line.len() - 1].0.end,
            clusters: line.into(),
        });
        ShapedText {
            width: letters.len().min(in_a_line) as f32 * advance,
            lines: lines.collect(),
        }
    }
}
