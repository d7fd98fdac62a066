//! The thumbnails and the waveform of the video on screen.

use std::{collections::HashMap, sync::Arc};

use bevy_egui::egui::{
    Color32, ColorImage, Painter, Rect, Stroke, TextureHandle, TextureOptions, pos2, vec2,
};
use kinomat_format::time::MediaTime;
use kinomat_native::media::{Media, Thumbnail, Thumbnails, Waveform};

use super::Axis;
use crate::{editor::preview::PlayerView, ui::look};

const WAVE_HEIGHT: f32 = 16.0;
/// The waveform is read in no more parts than this, however far the timeline is zoomed.
const MOST_BARS: f64 = 20_000.0;

#[derive(Default)]
pub(super) struct Filmstrip(Option<Sources>);

struct Sources {
    media: Arc<Media>,
    thumbnails: Thumbnails,
    /// By the address of the thumbnail, which [`Thumbnails`] keeps, and with a time that it is of.
    textures: HashMap<usize, (MediaTime, TextureHandle)>,
    waveform: Option<Waveform>,
}

impl Filmstrip {
    pub fn draw(&mut self, painter: &Painter, player: &PlayerView, axis: &Axis, rect: Rect) {
        let media = Media::downcast(&player.shown.media);
        self.0.take_if(|it| !Arc::ptr_eq(&it.media, &media));
        let sources = self.0.get_or_insert_with(|| Sources {
            thumbnails: Thumbnails::start(media.clone()),
            textures: HashMap::new(),
            waveform: (media
                .info()
                .default_audio
                .filter(|_| media.stream().is_none()))
            .map(|track| Waveform::start(media.clone(), track)),
            media,
        });
        let painter = painter.with_clip_rect(rect);
        painter.rect_filled(rect, 0.0, look::WELL);
        let border = rect.bottom() - sources.waveform.as_ref().map_or(0.0, |_| WAVE_HEIGHT);
        sources.draw_thumbnails(&painter, player, axis, rect.with_max_y(border));
        sources.draw_waveform(&painter, axis, rect.with_min_y(border));
    }
}

impl Sources {
    fn draw_thumbnails(&mut self, painter: &Painter, player: &PlayerView, axis: &Axis, rect: Rect) {
        let size = vec2(
            (rect.height() * player.shown.size.x / player.shown.size.y).max(8.0),
            rect.height(),
        );
        // The one that is asked for last is made first, so the strip fills from the left.
        let mut missing = None;
        for index in 0..(rect.width() / size.x).ceil() as usize {
            let place = Rect::from_min_size(rect.min + vec2(index as f32 * size.x, 0.0), size);
            let time = axis.time(place.center().x);
            match self.thumbnails.at(time) {
                Some(thumbnail) => {
                    let address = Arc::as_ptr(&thumbnail).addr();
                    self.textures
                        .entry(address)
                        .or_insert_with(|| (time, upload(painter, &thumbnail)))
                        .0 = time;
                }
                None => _ = missing.get_or_insert(time),
            }
            // Until its own is there, a place shows that of a neighbour.
            let nearest = self.textures.values().min_by_key(|it| (it.0 - time).abs());
            let Some((_, texture)) =
                nearest.filter(|it| (axis.x(it.0) - place.center().x).abs() <= size.x)
            else {
                continue;
            };
            painter.image(
                texture.id(),
                place,
                Rect::from_min_max(pos2(0.0, 0.0), pos2(1.0, 1.0)),
                Color32::WHITE,
            );
        }
        missing.map(|time| self.thumbnails.at(time));
    }

    fn draw_waveform(&self, painter: &Painter, axis: &Axis, rect: Rect) {
        let Some(waveform) = &self.waveform else {
            return;
        };
        let duration = self.media.duration();
        let count = (duration.as_secs_f64() / axis.seconds_a_point() / 2.0).clamp(1.0, MOST_BARS);
        let bars = waveform.bars(count as usize, duration);
        for x in (0..rect.width() as usize)
            .step_by(2)
            .map(|it| rect.left() + it as f32)
        {
            let index = axis.time(x).as_secs_f64() / duration.as_secs_f64() * count;
            let half = (bars.get(index as usize).unwrap_or(&0.0) * rect.height() / 2.0).max(0.5);
            painter.vline(
                x,
                rect.center().y - half..=rect.center().y + half,
                Stroke::new(1.0, look::DIM),
            );
        }
    }
}

fn upload(painter: &Painter, thumbnail: &Thumbnail) -> TextureHandle {
    let image =
        ColorImage::from_rgba_unmultiplied(thumbnail.size.map(|it| it as usize), &thumbnail.pixels);
    painter
        .ctx()
        .load_texture("thumbnail", image, TextureOptions::LINEAR)
}
