//! Implements the engine's backend traits with the other modules of this crate.

mod audio;
mod media;
mod media_cache;
mod network;
mod side_by_side;
#[cfg(feature = "net")]
mod telemetry;

use std::{io, sync::Arc, thread, time::Instant};

use kinomat_engine::backend::{
    Backend, Cancellation, Connection, FileWatch, Job, Located, MediaError, MediaErrorKind,
    MediaSource, NetworkSettings, SoundEffect, StillImage, TextShaper,
};
use kinomat_format::document::{FileStamps, Location};
use tracing::warn;

pub use self::media_cache::MediaCache;
use crate::{
    audio::Effect,
    media::{DecodedImage, Media, decode_sound},
    net::{NetError, Session, cancellation},
    text::{BuiltInTypefaces, ParleyShaper},
    watch::Watch,
};

/// The backend of FFmpeg, HTTP and the system's fonts and threads.
pub struct NativeBackend {
    /// Does the work of [`Backend::locate`], since only the app knows where its assets are.
    pub locate: Box<dyn Fn(&str) -> Option<Located> + Send + Sync>,
    pub typefaces: BuiltInTypefaces,
    pub media_cache: Option<MediaCache>,
}

impl Backend for NativeBackend {
    fn locate(&self, name: &str) -> Option<Located> {
        (self.locate)(name)
    }

    fn connect(&self, settings: &NetworkSettings, is_deterministic: bool) -> Arc<dyn Connection> {
        Session::new(settings.clone(), is_deterministic)
    }

    fn open_media(&self, location: &Location) -> Result<Arc<dyn MediaSource>, MediaError> {
        Ok(match &self.media_cache {
            Some(cache) => cache.open(location)?,
            None => Media::open(location)?,
        })
    }

    fn load_image(&self, location: &Location) -> Result<Arc<dyn StillImage>, String> {
        Ok(Arc::new(DecodedImage::read(location)?))
    }

    fn load_sound(&self, location: &Location) -> Result<SoundEffect, String> {
        let samples = decode_sound(location).map_err(|error| error.message)?;
        Ok(SoundEffect(Arc::new(Effect::from(samples))))
    }

    fn text_shaper(&self) -> Box<dyn TextShaper> {
        Box::new(ParleyShaper::new(&self.typefaces))
    }

    fn error_kind(&self, location: &Location, error: &io::Error) -> MediaErrorKind {
        MediaError::from(NetError::of_io(location, error)).kind
    }

    fn now(&self) -> Instant {
        Instant::now()
    }

    fn run_in_background(&self, work: Box<dyn FnOnce() + Send>, cancellation: Cancellation) {
        spawn_worker(work, cancellation);
    }

    fn run_side_by_side(&self, tasks: Vec<Box<dyn FnOnce() + Send + '_>>) {
        side_by_side::run(tasks);
    }

    fn open_url(&self, url: &str) -> Result<(), String> {
        let url = url.to_owned();
        let open = move || open::that_detached(&url).inspect_err(|error| warn!("{url}: {error}"));
        thread::Builder::new()
            .spawn(open)
            .map(drop)
            .map_err(|error| error.to_string())
    }

    #[cfg(feature = "net")]
    fn telemetry(&self) -> Option<&dyn kinomat_engine::backend::Telemetry> {
        Some(self)
    }

    fn watch(&self, stamps: FileStamps) -> Option<FileWatch> {
        let watch = Watch::start(stamps)?;
        Some(Box::new(move || watch.has_seen_change()))
    }
}

/// Starts blocking work on a thread of its own, for code that has no [`Backend`] at hand.
pub fn start_job<T: Send + 'static>(work: impl FnOnce() -> T + Send + 'static) -> Job<T> {
    Job::start_with(spawn_worker, work)
}

fn spawn_worker(work: Box<dyn FnOnce() + Send>, cancellation: Cancellation) {
    // Parsing the most deeply nested file that is allowed takes more than the usual stack.
    let thread = thread::Builder::new()
        .name("kinomat load".into())
        .stack_size(16 << 20);
    // If no thread starts, the work is dropped, and its job reports that.
    drop(thread.spawn(move || {
        cancellation::give_up_when(move || cancellation.is_cancelled());
        work();
    }));
}
