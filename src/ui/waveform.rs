//! A recording's name and waveform, which seeks as the bar does.

use std::sync::Arc;

use bevy_egui::egui::{Align2, Color32, Order, Rect, Sense, Vec2, epaint::RectShape, pos2, vec2};
use kinomat_format::{
    document::{Action, TrackKind},
    media::MediaKind,
};
use kinomat_native::media::{Media, Waveform};

use super::{
    Control, bar,
    chrome::Chrome,
    fonts::Face,
    images::{Images, WHOLE},
    pane::{Pane, write},
    seek_bar::{self, Ruler},
};

/// With the file and the track that it is of.
#[derive(Default)]
pub(super) struct Cache(Option<(Arc<Media>, usize, Waveform)>);

pub(super) fn show(pane: &Pane, chrome: &mut Chrome) {
    let playback = pane.playback;
    let is_wanted =
        pane.is(MediaKind::Audio) && pane.shows(Control::Waveform) && playback.error().is_none();
    let Some(media) = playback
        .media
        .as_ref()
        .filter(|_| is_wanted && !pane.screen.has_overlays())
    else {
        return chrome.waveform.0 = None;
    };
    let media = &Media::downcast(media);
    let track = playback
        .selected_track(TrackKind::Audio)
        .unwrap_or_default();
    let cache = &mut chrome.waveform.0;
    cache.take_if(|(other, number, _)| !Arc::ptr_eq(other, media) || *number != track);
    let (.., waveform) =
        cache.get_or_insert_with(|| (media.clone(), track, Waveform::start(media.clone(), track)));

    let unit = pane.unit;
    let ruler = Ruler::of(pane, show_sleeve(pane, &mut chrome.images, media));
    if media.stream().is_some() || media.is_live() {
        return;
    }
    let (middle, height) = (ruler.rect.center().y, ruler.rect.height());
    let step = 5.0 * unit;
    let count = (ruler.rect.width() / step) as usize;
    let bars = waveform.bars(count, ruler.end);
    pane.yielding_region("waveform", ruler.rect, |ui| {
        let response = pane.touch(
            ui,
            "waveform",
            ruler.rect,
            Sense::CLICK | Sense::DRAG,
            &pane.text("position"),
        );
        let can_seek = pane.allows(&Action::SeekBy(0.0));
        let pointed = can_seek
            .then(|| seek_bar::scrub(pane, &mut chrome.scrub, &response, ruler))
            .flatten();
        let played = ruler.x_of(seek_bar::position(pane, &chrome.scrub));
        for (index, level) in bars.into_iter().enumerate() {
            let x = ruler.rect.left() + (index as f32 + 0.5) * ruler.rect.width() / count as f32;
            let fill = match pointed {
                _ if x <= played => pane.accent(),
                Some(time) if x <= ruler.x_of(time) => pane.tint(0.7),
                _ => pane.tint(0.36),
            };
            let size = vec2(3.0 * unit, (height * level).max(3.0 * unit));
            ui.painter().rect_filled(
                Rect::from_center_size(pos2(x, middle), size),
                1.5 * unit,
                fill,
            );
        }
        if let Some(time) = pointed {
            pane.tooltip(
                pos2(ruler.x_of(time), ruler.rect.top() - 4.0 * unit),
                &time.to_string(),
                None,
            );
        }
    });
}

/// Draws the cover and the name, and returns the room that is left for the waveform.
fn show_sleeve(pane: &Pane, images: &mut Images, media: &Media) -> Rect {
    let (unit, painter) = (pane.unit, pane.painter(Order::Background));
    let room = pane
        .rect
        .with_max_y(bar::rect(pane).top())
        .shrink(16.0 * unit);
    painter.rect_filled(pane.rect, 0.0, pane.tint(0.0));
    let poster = pane
        .metadata
        .poster
        .as_ref()
        .filter(|_| pane.shows(Control::Poster));
    let cover = poster.or(media.has_cover().then(|| media.location()));
    let height = (room.height() * 0.72).min(340.0 * unit);
    let mut block = Rect::from_center_size(room.center(), vec2(room.width(), height));
    if let Some(file) = cover {
        let side = height.min(room.width() * 0.3);
        block = Rect::from_center_size(room.center(), vec2(room.width() * 0.92, side));
        if let Some((texture, size)) = images.get(pane.context, file, 1024.0) {
            let square =
                Rect::from_center_size(WHOLE.center(), Vec2::splat(size.min_elem()) / size);
            let place = block.with_max_x(block.left() + side);
            let shape = RectShape::filled(place, pane.controls.theme.radius * unit, Color32::WHITE);
            painter.add(shape.with_texture(texture, square));
        }
        block.min.x += side * 1.12;
    }
    let heading = (block.height() * 0.3).min(64.0 * unit);
    if pane.shows(Control::Title) {
        let size = (heading / unit * 0.5).max(15.0);
        let title = pane.galley(&pane.metadata.title, Face::Bold, size, block.width(), 1);
        write(
            &painter,
            block.left_top() + vec2(0.0, heading * 0.4),
            Align2::LEFT_CENTER,
            title,
            pane.ink(),
        );
    }
    block.with_min_y(block.top() + heading)
}
