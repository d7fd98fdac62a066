//! Posters, markers and sprite sheets as egui textures, read off the main thread.

use std::{collections::HashMap, sync::Arc};

use bevy::prelude::*;
use bevy_egui::egui::{self, ColorImage, Context, TextureHandle, TextureId, TextureOptions, pos2};
use kinomat_engine::backend::{Job, SeekTarget, WaitPolicy};
use kinomat_format::{document::Location, media::MediaKind};
use kinomat_native::{
    media::{Decoded, DecodedImage, Media, VideoStream},
    start_job,
};

pub(super) const WHOLE: egui::Rect = egui::Rect::from_min_max(pos2(0.0, 0.0), pos2(1.0, 1.0));
/// Images that are not on screen are let go beyond this many.
const MOST_KEPT: usize = 8;

enum Texture {
    Loading(Job<Result<(ColorImage, Vec2), String>>),
    /// With the size of the file's own picture.
    Ready(TextureHandle, Vec2),
    Failed,
}

#[derive(Default)]
pub(super) struct Images {
    /// With the pass that last wanted each.
    textures: HashMap<Location, (Texture, u64)>,
    /// Looking for a file by its name goes to the disk.
    named: HashMap<String, Location>,
    pass: u64,
}

impl Images {
    pub fn begin_pass(&mut self) {
        self.pass += 1;
        if self.textures.len() > MOST_KEPT {
            self.textures.retain(|_, (_, used)| *used + 1 >= self.pass);
        }
    }

    /// A marker's image, by the name that a project has for it.
    pub fn named(
        &mut self,
        context: &Context,
        base: &Location,
        name: &str,
    ) -> Option<(TextureId, egui::Vec2)> {
        let file = self
            .named
            .entry(name.into())
            .or_insert_with(|| base.sibling(name))
            .clone();
        self.get(context, &file, 64.0)
    }

    /// A texture with no side longer than `most`, and the size of the file's own picture.
    pub fn get(
        &mut self,
        context: &Context,
        file: &Location,
        most: f32,
    ) -> Option<(TextureId, egui::Vec2)> {
        let (texture, used) = self.textures.entry(file.clone()).or_insert_with(|| {
            let (file, most) = (
                file.clone(),
                most.min(context.input(|it| it.max_texture_side) as f32),
            );
            (Texture::Loading(start_job(move || read(&file, most))), 0)
        });
        *used = self.pass;
        if let Texture::Loading(job) = texture {
            *texture = match job.take(false).transpose()?.flatten() {
                Ok((image, size)) => Texture::Ready(
                    context.load_texture(file.to_string(), image, TextureOptions::LINEAR),
                    size,
                ),
                Err(message) => {
                    warn!("{message}");
                    Texture::Failed
                }
            };
        }
        match texture {
            Texture::Ready(handle, size) => Some((handle.id(), egui::vec2(size.x, size.y))),
            _ => None,
        }
    }
}

fn read(file: &Location, most: f32) -> Result<(ColorImage, Vec2), String> {
    let decoded = match Media::open(file) {
        Ok(media) if media.info().kind == MediaKind::Audio => through_ffmpeg(media),
        Ok(media) => DecodedImage::read(file)
            .ok()
            .or_else(|| through_ffmpeg(media)),
        Err(error) => return Err(error.message),
    };
    let decoded = decoded.ok_or_else(|| format!("{file}: it holds no picture"))?;
    let scale = match (&decoded, most / decoded.size().max_element()) {
        (DecodedImage::Pixels(_), scale) => scale.min(1.0),
        (DecodedImage::Vectors(_), scale) => scale,
    };
    let size = (decoded.size() * scale).round().as_uvec2().max(UVec2::ONE);
    let image = ColorImage::from_rgba_unmultiplied(
        [size.x as usize, size.y as usize],
        &decoded.rasterize(size),
    );
    Ok((image, decoded.size()))
}

/// The cover of a recording, or WebP, AVIF and the like.
fn through_ffmpeg(media: Arc<Media>) -> Option<DecodedImage> {
    let start = SeekTarget::At(default());
    let mut frames = VideoStream::start(media, 0, start, WaitPolicy::Brief);
    frames.wait();
    let Decoded::Frame(frame) = frames.pop()? else {
        return None;
    };
    let (width, height) = frame.picture.display_size();
    image::RgbaImage::from_raw(width, height, frame.picture.to_rgba()).map(DecodedImage::Pixels)
}
