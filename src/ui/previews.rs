//! The picture over the seek bar: from a sprite sheet, or else from the video.

use std::{ops::Range, sync::Arc};

use bevy::log::warn;
use bevy_egui::egui::{
    ColorImage, Rect, TextureHandle, TextureId, TextureOptions, Vec2, pos2, vec2,
};
use kinomat_engine::backend::Job;
use kinomat_format::{document::Location, subtitles::read_webvtt, time::MediaTime};
use kinomat_native::{
    media::{Media, Thumbnail, Thumbnails},
    start_job,
};

use super::{
    images::{Images, WHOLE},
    pane::Pane,
};

#[derive(Clone, Copy)]
pub(super) struct Preview {
    pub texture: TextureId,
    /// Of the texture, from 0 to 1.
    pub part: Rect,
    pub size: Vec2,
}

struct Sprite {
    time: Range<MediaTime>,
    file: Location,
    /// Nothing for the whole image.
    part: Option<Fragment>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Fragment {
    Pixels(Rect),
    Percent(Rect),
}

enum Sheet {
    Reading(Job<Vec<Sprite>>),
    Read(Vec<Sprite>),
}

#[derive(Default)]
pub(super) struct Previews {
    sheet: Option<(Location, Sheet)>,
    made: Option<(Arc<Media>, Thumbnails)>,
    /// It stays until the next is made, so that the preview does not blink.
    last: Option<(Arc<Thumbnail>, TextureHandle)>,
}

impl Previews {
    pub fn at(
        &mut self,
        pane: &Pane,
        images: &mut Images,
        time: MediaTime,
        is_main_video: bool,
    ) -> Option<Preview> {
        if let Some(file) = pane.metadata.thumbnails.as_ref().filter(|_| is_main_video) {
            let sprites = self.sprites(file)?;
            if let Some(sprite) = sprites
                .iter()
                .rfind(|it| it.time.start <= time)
                .or(sprites.first())
            {
                let (texture, whole) = images.get(pane.context, &sprite.file, 8192.0)?;
                let part = match sprite.part {
                    None => WHOLE,
                    Some(Fragment::Percent(part)) => part / 100.0,
                    Some(Fragment::Pixels(part)) => Rect::from_min_size(
                        (part.min.to_vec2() / whole).to_pos2(),
                        part.size() / whole,
                    ),
                };
                let size = part.size() * whole;
                return Some(Preview {
                    texture,
                    part,
                    size,
                });
            }
        }
        self.made_at(pane, time)
    }

    fn sprites(&mut self, file: &Location) -> Option<&[Sprite]> {
        self.sheet.take_if(|(other, _)| other != file);
        let (_, sheet) = self.sheet.get_or_insert_with(|| {
            let own = file.clone();
            (file.clone(), Sheet::Reading(start_job(move || read(&own))))
        });
        if let Sheet::Reading(job) = sheet {
            *sheet = Sheet::Read(job.take(false).transpose()?.unwrap_or_default());
        }
        match sheet {
            Sheet::Read(sprites) => Some(sprites),
            Sheet::Reading(_) => None,
        }
    }

    fn made_at(&mut self, pane: &Pane, time: MediaTime) -> Option<Preview> {
        let media = pane.playback.media.as_ref()?;
        // Fetching one would take bandwidth from playback.
        if media.is_live()
            || pane.playback.is_audio_mode()
            || !media.buffered().contains(time) && media.is_streamed()
        {
            return None;
        }
        let media = &Media::downcast(media);
        if self
            .made
            .take_if(|(other, _)| !Arc::ptr_eq(other, media))
            .is_some()
        {
            self.last = None;
        }
        let (_, thumbnails) = self
            .made
            .get_or_insert_with(|| (media.clone(), Thumbnails::start(media.clone())));
        let is_new = |it: &Arc<Thumbnail>| {
            self.last
                .as_ref()
                .is_none_or(|(last, _)| !Arc::ptr_eq(last, it))
        };
        if let Some(thumbnail) = thumbnails.at(time).filter(is_new) {
            let image = ColorImage::from_rgba_unmultiplied(
                thumbnail.size.map(|it| it as usize),
                &thumbnail.pixels,
            );
            self.last = Some((
                thumbnail,
                pane.context
                    .load_texture("kinomat preview", image, TextureOptions::LINEAR),
            ));
        }
        self.last.as_ref().map(|(_, texture)| Preview {
            texture: texture.id(),
            part: WHOLE,
            size: texture.size_vec2(),
        })
    }
}

/// None if the file is no use; then the video's own pictures are shown.
fn read(file: &Location) -> Vec<Sprite> {
    let cues = read_webvtt(file).inspect_err(|diagnostic| warn!("{diagnostic}"));
    let mut last: Option<(String, Location)> = None;
    let mut sprites = Vec::new();
    for cue in cues.unwrap_or_default() {
        let Some((name, part)) = parse(cue.payload.trim()) else {
            warn!("{file}: the cue at {} names no part of an image", cue.start);
            continue;
        };
        last.take_if(|(other, _)| other != name);
        let (_, image) = last.get_or_insert_with(|| (name.into(), file.sibling(name)));
        sprites.push(Sprite {
            time: cue.start..cue.end,
            file: image.clone(),
            part,
        });
    }
    sprites.sort_by_key(|sprite| sprite.time.start);
    sprites
}

/// An image's name, and perhaps a spatial media fragment.
fn parse(payload: &str) -> Option<(&str, Option<Fragment>)> {
    let lower = payload.to_ascii_lowercase();
    let Some((name, fragment)) = lower.rsplit_once("#xywh=") else {
        return (!payload.is_empty()).then_some((payload, None));
    };
    let (kind, numbers): (fn(Rect) -> Fragment, _) = match fragment.strip_prefix("percent:") {
        Some(numbers) => (Fragment::Percent, numbers),
        None => (Fragment::Pixels, fragment.trim_start_matches("pixel:")),
    };
    let numbers = numbers.split(',').map(|it| it.trim().parse::<f32>().ok());
    let [x, y, width, height] = numbers.collect::<Option<Vec<_>>>()?.try_into().ok()?;
    let rect = Rect::from_min_size(pos2(x, y), vec2(width, height));
    (rect.is_positive() && rect.is_finite()).then(|| (&payload[..name.len()], Some(kind(rect))))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_each_kind_of_fragment() {
        let rect = Rect::from_min_size(pos2(10.0, 0.0), vec2(20.0, 5.0));
        assert_eq!(
            parse("A #1.jpg#XYWH=10, 0,20,5"),
            Some(("A #1.jpg", Some(Fragment::Pixels(rect))))
        );
        assert_eq!(
            parse("a.jpg#xywh=percent:10,0,20,5"),
            Some(("a.jpg", Some(Fragment::Percent(rect))))
        );
        assert_eq!(parse("a.jpg"), Some(("a.jpg", None)));
        for bad in ["", "a#xywh=1,2,3", "a#xywh=1,2,0,4", "a#xywh=1,2,inf,4"] {
            assert_eq!(parse(bad), None, "{bad}");
        }
    }
}
