//! What a platform gives the engine, as traits.
//!
//! The engine decodes nothing, draws nothing and starts no thread. It asks a [`Backend`], which
//! hands out objects for the separate jobs:
//!
//! | From | Comes | For |
//! |---|---|---|
//! | [`Backend::open_media`] | a [`MediaSource`], and from that its decoders | frames, sound and subtitles |
//! | [`Backend::connect`] | a [`Connection`] | the bytes of URLs |
//! | [`Backend::text_shaper`] | a [`TextShaper`] | the size of text |
//! | [`Backend::telemetry`] | a [`Telemetry`] | sending xAPI statements |
//! | the [`Speakers`] resource | an [`AudioChannel`] | playing sound |
//!
//! Pictures, images and sound effects pass through the engine unopened, from the backend that
//! decoded them to the platform's painter or mixer. Methods that concern streaming, scanning or
//! watching have defaults that suit a platform without them. [`fake`] is the smallest backend.

mod audio;
mod error;
pub mod fake;
mod job;
mod media;
mod network;
mod settings;
mod telemetry;
mod text;
mod video;

use std::{io, sync::Arc};

use bevy_ecs::prelude::*;
use bevy_platform::time::Instant;
use kinomat_format::document::{FileStamps, Location};

pub use audio::{
    AudioChannel, AudioOutput, ScheduledSound, SoundBuffer, SoundDecoder, SoundEffect,
    SoundSchedule, Speakers,
};
pub use error::{MediaError, MediaErrorKind, RequestError};
pub(crate) use job::map_side_by_side;
pub use job::{CancelOnDrop, Cancellation, Job, RestartableWork};
pub use media::{MediaSource, SubtitleDecoder, WaitPolicy};
pub use network::{
    Connection, Download, DownloadStatus, LiveEdge, NeededTracks, Playhead, QualityLevel,
    StreamRequest,
};
pub use settings::{Headers, NetworkSettings};
pub use telemetry::{PendingResponse, PostRequest, PostResponse, Telemetry};
pub use text::{ShapedLine, ShapedText, TextRequest, TextShaper, Typeface};
pub use video::{Decoded, Demand, Frame, Picture, SeekTarget, StillImage, VideoDecoder};

/// The services of a platform. Methods that block are called only from within a [`Job`].
pub trait Backend: Send + Sync + 'static {
    /// Finds a source that a host has named by a path, or by a scheme other than `http`, `https`
    /// and `file`. Returns `None` if the scheme is unknown.
    fn locate(&self, name: &str) -> Option<Located>;

    /// Begins the requests of one source. If `is_deterministic`, nothing that the engine sees may
    /// depend on the speed of the connection.
    fn connect(&self, settings: &NetworkSettings, is_deterministic: bool) -> Arc<dyn Connection>;

    /// Reads the header of a media file or the manifest of a stream. Blocks.
    fn open_media(&self, location: &Location) -> Result<Arc<dyn MediaSource>, MediaError>;

    /// Decodes a PNG, JPEG or SVG image. The error names the file. Blocks.
    fn load_image(&self, location: &Location) -> Result<Arc<dyn StillImage>, String>;

    /// Decodes the whole of a short sound. The error names the file. Blocks.
    fn load_sound(&self, location: &Location) -> Result<SoundEffect, String>;

    /// Makes a shaper for one project, which knows the built-in typefaces. Blocks.
    fn text_shaper(&self) -> Box<dyn TextShaper>;

    /// Tells what kind of error it is that a [`Location`] could not be read with.
    fn error_kind(&self, _location: &Location, _error: &io::Error) -> MediaErrorKind {
        MediaErrorKind::NotFound
    }

    /// Reads the wall clock.
    fn now(&self) -> Instant;

    /// Runs slow work away from the update. Its reads should fail rather than wait, once
    /// `cancellation` says that nobody wants the result.
    fn run_in_background(&self, work: Box<dyn FnOnce() + Send>, cancellation: Cancellation);

    /// Runs tasks that mostly wait for servers, side by side if the platform can, and blocks until
    /// all are done. The first is the most urgent.
    fn run_side_by_side(&self, tasks: Vec<Box<dyn FnOnce() + Send + '_>>) {
        tasks.into_iter().for_each(|task| task());
    }

    /// Runs slow work that may be begun more than once. A platform that cannot block, such as a
    /// browser, fails the reads that would have to wait, and begins again when their data is there.
    fn run_restartable(&self, work: RestartableWork, cancellation: Cancellation) {
        self.run_in_background(Box::new(move || work()()), cancellation);
    }

    /// Opens an address in the viewer's browser or mail program.
    fn open_url(&self, url: &str) -> Result<(), String>;

    /// Returns `None` if the platform cannot send requests.
    fn telemetry(&self) -> Option<&dyn Telemetry> {
        None
    }

    /// Watches files for a change from their `stamps`, for as long as the result is kept.
    fn watch(&self, _stamps: FileStamps) -> Option<FileWatch> {
        None
    }
}

/// The [`Backend`] of all the players in a world.
#[derive(Resource, Clone)]
pub struct Platform(pub Arc<dyn Backend>);

impl std::ops::Deref for Platform {
    type Target = dyn Backend;

    fn deref(&self) -> &Self::Target {
        &*self.0
    }
}

/// Where a source is.
pub struct Located {
    pub location: Location,
    /// The same file as one of the host's assets. A scene file is read from there if it can be.
    pub asset: Option<Location>,
}

impl From<Location> for Located {
    fn from(location: Location) -> Self {
        Self {
            location,
            asset: None,
        }
    }
}

/// Tells whether one of the watched files has been saved.
pub type FileWatch = Box<dyn Fn() -> bool + Send + Sync>;
