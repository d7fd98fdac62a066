//! Where the picture lies within the element.

use bevy_math::{Rect, Vec2};
use kinomat_engine::playback::Playback;
use kinomat_format::document::Fit;

/// The whole picture in a `room` of CSS pixels. Zoomed or cropped, it reaches beyond the room.
pub fn picture_rect(playback: &Playback, room: Vec2) -> Rect {
    let size = playback.size().as_vec2().max(Vec2::ONE);
    let ratios = room / size;
    let fitted = match playback.fit() {
        Fit::Cover => size * ratios.max_element(),
        Fit::Fill => room,
        _ => size * ratios.min_element(),
    };
    let shown = fitted * playback.view.zoom as f32;
    // Along a side on which the picture overflows, it can be moved as far as its edge.
    let slack = room - shown;
    let panned = (room / 2.0 - shown * playback.view.centre)
        .max(slack)
        .min(Vec2::ZERO);
    let corner = Vec2::select(slack.cmplt(Vec2::ZERO), panned, slack / 2.0);
    Rect::from_corners(corner, corner + shown)
}

/// The part of the `picture` that lies within the room, from 0 to 1.
pub fn crop(picture: Rect, room: Vec2) -> Option<Rect> {
    let visible = picture.intersect(Rect::from_corners(Vec2::ZERO, room));
    (!visible.is_empty()).then(|| visible.normalize(picture))
}
