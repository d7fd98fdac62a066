//! The images, sounds and inset videos that a project names, loaded off the main thread.

use std::{collections::HashMap, io::Cursor, sync::Arc};

use bevy::prelude::*;
use image::{ImageDecoder, RgbaImage, imageops};

use super::{job::Job, stage::Stage};
use crate::{
    audio::Effect,
    document::{Location, Mistake, io_reason, origin_of},
    media::{Media, Region, Svg, decode_sound},
    playback::{Clock, VideoPlayer},
};

const MAX_IMAGE_SIDE: u32 = 16_384;
const MAX_IMAGE_BYTES: u64 = 256 << 20;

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
            // A name that a script has put together could carry what it knows to any server.
            let server = |it: &Location| it.as_url().map(|url| origin_of(url).to_lowercase());
            let is_foreign = server(&location) != server(&production.location);
            let load = move || match is_foreign {
                true => Err(format!(
                    "{location}: a URL of another server must be written out in the scene file"
                )),
                false => T::load(&location),
            };
            shelf.insert(name.into(), Entry::Loading(Job::start(load)));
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
    Vectors(Svg),
}

impl Loadable for Art {
    fn load(location: &Location) -> Result<Arc<Self>, String> {
        Self::read(location).map(Arc::new)
    }

    fn shelf(files: &mut Files) -> &mut HashMap<String, Entry<Self>> {
        &mut files.art
    }
}

impl Art {
    /// Blocks.
    pub fn read(location: &Location) -> Result<Self, String> {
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
            Err(_) => Svg::parse(&bytes)
                .unwrap_or_else(|| Err("it is not a PNG, JPEG or SVG image".into()))
                .map(Self::Vectors),
        });
        art.map_err(|reason| format!("{location}: {reason}"))
    }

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

    pub fn size(&self) -> Vec2 {
        match self {
            Self::Pixels(image) => UVec2::from(image.dimensions()).as_vec2(),
            Self::Vectors(svg) => svg.size().into(),
        }
    }

    /// sRGB bytes with straight alpha.
    pub fn rasterize(&self, size: UVec2) -> Vec<u8> {
        match self {
            Self::Pixels(image) if size == image.dimensions().into() => image.to_vec(),
            Self::Pixels(image) => imageops::thumbnail(image, size.x, size.y).into_raw(),
            Self::Vectors(svg) => svg.draw(Region::all_of(size.into())),
        }
    }
}
