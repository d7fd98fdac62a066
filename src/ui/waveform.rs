//! A recording's name and waveform, which seeks as the bar does.

use std::sync::Arc;

use bevy_egui::egui::{Align2, Order, Rect, Sense, pos2, vec2};

use super::{
    Control, bar,
    chrome::Chrome,
    fonts::Face,
    pane::{Pane, color, write},
    seek_bar::{self, Ruler},
};
use crate::{
    document::{Action, TrackKind},
    media::{Media, MediaKind, Waveform},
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
    let track = playback
        .selected_track(TrackKind::Audio)
        .unwrap_or_default();
    let cache = &mut chrome.waveform.0;
    cache.take_if(|(other, number, _)| !Arc::ptr_eq(other, media) || *number != track);
    let (.., waveform) =
        cache.get_or_insert_with(|| (media.clone(), track, Waveform::start(media.clone(), track)));

    let (unit, room) = (pane.unit, pane.rect.with_max_y(bar::rect(pane).top()));
    let has_cover = media.has_cover() || pane.billing.poster.is_some();
    let height = (room.height() * if has_cover { 0.16 } else { 0.36 }).min(220.0 * unit);
    let middle = if has_cover {
        room.bottom() - height / 2.0 - 12.0 * unit
    } else {
        room.center().y + 20.0 * unit
    };
    let ruler = Ruler {
        rect: Rect::from_center_size(
            pos2(room.center().x, middle),
            vec2(room.width() - 32.0 * unit, height),
        ),
        duration: playback.duration(),
    };
    let backdrop = pane.painter(Order::Background);
    let heading = ruler.rect.left_top() - vec2(0.0, 14.0 * unit);
    let behind = if has_cover {
        pane.rect.with_min_y(heading.y - 44.0 * unit)
    } else {
        pane.rect
    };
    backdrop.rect_filled(
        behind,
        0.0,
        color(
            pane.controls
                .theme
                .panel
                .faded(if has_cover { 0.97 } else { 1.0 }),
        ),
    );
    if pane.shows(Control::Title) {
        let title = pane.galley(&pane.billing.title, Face::Bold, 22.0, ruler.rect.width(), 1);
        write(&backdrop, heading, Align2::LEFT_BOTTOM, title, pane.ink());
    }

    let step = 5.0 * unit;
    let count = (ruler.rect.width() / step) as usize;
    let bars = waveform.bars(count, ruler.duration);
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
