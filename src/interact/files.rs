//! The images, sounds and inset videos that a project names, loaded off the main thread.

use std::{
    collections::HashMap,
    io::Cursor,
    sync::{Arc, LazyLock},
    thread,
};

use bevy::prelude::*;
use crossbeam_channel::{Receiver, TryRecvError};
use image::{ImageDecoder, RgbaImage, imageops};
use resvg::{tiny_skia, usvg};

use super::stage::Stage;
use crate::{
    audio::Effect,
    document::{Location, Mistake, decode_text, io_reason},
    media::{Media, decode_sound},
    playback::{Clock, VideoPlayer},
};

const MAX_IMAGE_SIDE: u32 = 16_384;
const MAX_IMAGE_BYTES: u64 = 256 << 20;

/// Work that blocks, on a thread of its own.
pub(super) struct Job<T>(Receiver<T>);

impl<T: Send + 'static> Job<T> {
    pub fn start(work: impl FnOnce() -> T + Send + 'static) -> Self {
        let (sender, receiver) = crossbeam_channel::bounded(1);
        let thread = thread::Builder::new()
            .name("kinomat load".into())
            .stack_size(16 << 20);
        // If no thread starts, the sender is dropped and `take` says so.
        drop(thread.spawn(move || sender.send(work()).is_ok()));
        Self(receiver)
    }

    /// The result, once.
    pub fn take(&mut self, wait: bool) -> Result<Option<T>, String> {
        let result = if wait {
            self.0.recv().map_err(Into::into)
        } else {
            self.0.try_recv()
        };
        match result {
            Ok(result) => Ok(Some(result)),
            Err(TryRecvError::Empty) => Ok(None),
            Err(TryRecvError::Disconnected) => Err("loading stopped unexpectedly".into()),
        }
    }
}

/// A kind of file that a project can name.
pub(super) trait Loadable: Send + Sync + Sized + 'static {
    fn load(location: &Location) -> Result<Arc<Self>, String>;
    fn shelf(files: &mut Files) -> &mut HashMap<String, Entry<Self>>;
}

pub(super) enum Entry<T> {
    Loading(Job<Result<Arc<T>, String>>),
    Ready(Arc<T>),
    Failed,
}

#[derive(Component, Default)]
pub(super) struct Files {
    art: HashMap<String, Entry<Art>>,
    effects: HashMap<String, Entry<Effect>>,
    videos: HashMap<String, Entry<Media>>,
}

impl Files {
    /// Loads a file now, so that it is there when it is wanted.
    pub fn preload<T: Loadable>(&mut self, scene: &Location, name: &str) -> Result<(), String> {
        if !name.contains("{{") && !T::shelf(self).contains_key(name) {
            T::shelf(self).insert(name.into(), Entry::Ready(T::load(&scene.sibling(name))?));
        }
        Ok(())
    }
}

impl Stage<'_> {
    /// A file by the project's name for it. One that was not foreseen may take some updates.
    pub(super) fn file<T: Loadable>(&mut self, name: &str) -> Option<Arc<T>> {
        const MOST_FILES: usize = 1024;

        let wait = self.own::<VideoPlayer>().clock == Clock::Stepped;
        let production = self.production.clone();
        let shelf = T::shelf(self.own_mut());
        if !shelf.contains_key(name) && shelf.len() < MOST_FILES && !name.is_empty() {
            let location = production.location.sibling(name);
            shelf.insert(
                name.into(),
                Entry::Loading(Job::start(move || T::load(&location))),
            );
        }
        let entry = shelf.get_mut(name)?;
        if let Entry::Loading(job) = entry {
            match job.take(wait).transpose()?.flatten() {
                Ok(file) => *entry = Entry::Ready(file),
                Err(message) => {
                    *entry = Entry::Failed;
                    self.report(Mistake::new(message));
                    return None;
                }
            }
        }
        match entry {
            Entry::Ready(file) => Some(file.clone()),
            Entry::Loading(_) | Entry::Failed => None,
        }
    }

    pub(super) fn is_loading<T: Loadable>(&mut self, name: &str) -> bool {
        matches!(T::shelf(self.own_mut()).get(name), Some(Entry::Loading(_)))
    }
}

impl Loadable for Effect {
    fn load(location: &Location) -> Result<Arc<Self>, String> {
        decode_sound(location)
            .map(|samples| Arc::new(samples.into()))
            .map_err(|it| it.message)
    }

    fn shelf(files: &mut Files) -> &mut HashMap<String, Entry<Self>> {
        &mut files.effects
    }
}

impl Loadable for Media {
    fn load(location: &Location) -> Result<Arc<Self>, String> {
        Self::open(location).map_err(|it| it.message)
    }

    fn shelf(files: &mut Files) -> &mut HashMap<String, Entry<Self>> {
        &mut files.videos
    }
}

/// A still image, which can be drawn sharp at any size.
pub(crate) enum Art {
    Pixels(RgbaImage),
    Vectors(Box<usvg::Tree>),
}

impl Loadable for Art {
    fn load(location: &Location) -> Result<Arc<Self>, String> {
        let bytes = location
            .read(MAX_IMAGE_BYTES)
            .map_err(|error| io_reason(&error));
        let art = bytes.and_then(|bytes| match image::guess_format(&bytes) {
            Ok(_) => Self::decode_pixels(&bytes).map_err(|error| match error {
                image::ImageError::Limits(_) => {
                    format!("it is larger than the limit of {MAX_IMAGE_SIDE} pixels a side")
                }
                other => other.to_string(),
            }),
            Err(_) => Self::decode_vectors(&bytes),
        });
        art.map(Arc::new)
            .map_err(|reason| format!("{location}: {reason}"))
    }

    fn shelf(files: &mut Files) -> &mut HashMap<String, Entry<Self>> {
        &mut files.art
    }
}

impl Art {
    fn decode_pixels(bytes: &[u8]) -> image::ImageResult<Self> {
        let mut limits = image::Limits::no_limits();
        (limits.max_image_width, limits.max_image_height) =
            (Some(MAX_IMAGE_SIDE), Some(MAX_IMAGE_SIDE));
        let mut reader = image::ImageReader::new(Cursor::new(bytes)).with_guessed_format()?;
        reader.limits(limits);
        let mut decoder = reader.into_decoder()?;
        let orientation = decoder.orientation()?;
        let mut image = image::DynamicImage::from_decoder(decoder)?;
        image.apply_orientation(orientation);
        Ok(Self::Pixels(image.into_rgba8()))
    }

    fn decode_vectors(bytes: &[u8]) -> Result<Self, String> {
        static FONTS: LazyLock<usvg::FontdbResolver> = LazyLock::new(|| {
            usvg::FontdbResolver::new(|| {
                let mut fonts = usvg::fontdb::Database::new();
                fonts.load_system_fonts();
                fonts
            })
        });

        let text = decode_text(bytes);
        let mut resolvers = usvg::Resolvers {
            font: &*FONTS,
            ..default()
        };
        // An image must not be a way to read other files.
        resolvers.image_href.resolve_string = Box::new(|_, _, _| None);
        let options = usvg::Options {
            max_depth: 64,
            ..default()
        };
        match usvg::Tree::from_str(&text, &options, &resolvers) {
            Ok(tree) => Ok(Self::Vectors(Box::new(tree))),
            Err(error) if text.contains("<svg") => Err(error.to_string()),
            Err(_) => Err("it is not a PNG, JPEG or SVG image".into()),
        }
    }

    pub fn size(&self) -> Vec2 {
        match self {
            Self::Pixels(image) => UVec2::from(image.dimensions()).as_vec2(),
            Self::Vectors(tree) => Vec2::new(tree.size().width(), tree.size().height()),
        }
    }

    /// sRGB bytes with straight alpha.
    pub fn rasterize(&self, size: UVec2) -> Vec<u8> {
        match self {
            Self::Pixels(image) if size == image.dimensions().into() => image.to_vec(),
            Self::Pixels(image) => imageops::thumbnail(image, size.x, size.y).into_raw(),
            Self::Vectors(tree) => {
                let Some(mut pixels) = tiny_skia::Pixmap::new(size.x, size.y) else {
                    return Vec::new();
                };
                let scale = size.as_vec2() / self.size();
                resvg::render(
                    tree,
                    tiny_skia::Transform::from_scale(scale.x, scale.y),
                    &mut pixels.as_mut(),
                );
                pixels.take_demultiplied()
            }
        }
    }
}
