//! The engine's [`Backend`], on what a page can do.

mod files;
mod loader;
mod media;
mod sound;
mod telemetry;
mod text;
mod video;

use std::{io, sync::Arc};

use bevy_math::Vec2;
use bevy_platform::time::Instant;
use kinomat_engine::backend::{
    Backend, Cancellation, Connection, Located, MediaError, MediaErrorKind, MediaSource,
    NetworkSettings, RestartableWork, SoundEffect, StillImage, Telemetry, TextShaper,
};
use kinomat_format::document::{Location, io_reason, is_url};

use self::{files::Fetch, media::Source, text::Shaper};
pub use self::{loader::Loader, sound::Mixer, video::FramePicture};
use crate::page::{Bitmap, Host, LoadError};

/// Of an image or a sound effect.
const MAX_FILE_BYTES: u64 = 64 << 20;

pub struct BrowserBackend(pub Loader);

/// A decoded image.
pub struct Image(pub Bitmap);

impl StillImage for Image {
    fn size(&self) -> Vec2 {
        Vec2::new(self.0.width(), self.0.height())
    }
}

impl BrowserBackend {
    /// Reads a whole file, and has the page decode it.
    fn decode<T>(
        &self,
        location: &Location,
        decode: fn(&Host, &str, &[u8]) -> Result<Option<T>, LoadError>,
    ) -> Result<T, String> {
        let key = format!("{:?} {:?}", location.download_url(), location.byte_range());
        (location.read(MAX_FILE_BYTES))
            .and_then(|bytes| self.0.require(|host| decode(host, &key, &bytes)))
            .map_err(|error| format!("{location}: {}", io_reason(&error)))
    }
}

impl Backend for BrowserBackend {
    fn locate(&self, name: &str) -> Option<Located> {
        let url = self.0.host().resolve_url(name, None);
        is_url(&url).then(|| Location::url(&url).into())
    }

    fn connect(&self, _: &NetworkSettings, _: bool) -> Arc<dyn Connection> {
        Arc::new(Fetch(self.0.clone()))
    }

    fn open_media(&self, location: &Location) -> Result<Arc<dyn MediaSource>, MediaError> {
        match Source::open(&self.0, location) {
            Ok(source) => Ok(Arc::new(source)),
            Err(error) => {
                Err((self.error_kind(location, &error)).error(location, io_reason(&error)))
            }
        }
    }

    fn load_image(&self, location: &Location) -> Result<Arc<dyn StillImage>, String> {
        Ok(Arc::new(Image(self.decode(location, Host::load_image)?)))
    }

    fn load_sound(&self, location: &Location) -> Result<SoundEffect, String> {
        let sound = self.decode(location, Host::load_sound)?;
        Ok(SoundEffect(Arc::new(sound)))
    }

    fn text_shaper(&self) -> Box<dyn TextShaper> {
        Box::new(Shaper::new(self.0.clone()))
    }

    fn error_kind(&self, _: &Location, error: &io::Error) -> MediaErrorKind {
        let cause = error.get_ref().and_then(|it| it.downcast_ref());
        cause.map_or(MediaErrorKind::NotFound, |it: &MediaError| it.kind)
    }

    fn now(&self) -> Instant {
        Instant::now()
    }

    fn run_in_background(&self, work: Box<dyn FnOnce() + Send>, _: Cancellation) {
        work();
    }

    fn run_restartable(&self, work: RestartableWork, cancellation: Cancellation) {
        self.0.add_job(work, cancellation);
    }

    fn open_url(&self, url: &str) -> Result<(), String> {
        self.0.host().open_url(url);
        Ok(())
    }

    fn telemetry(&self) -> Option<&dyn Telemetry> {
        Some(self.0.host())
    }
}
