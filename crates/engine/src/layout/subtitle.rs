//! Draws the subtitles of the frame on screen.

use bevy_math::{Rect, Vec2};
use kinomat_format::{
    document::{Align, Rgba},
    subtitles::{Cue, Emphasis, Placement},
};

use super::{
    brush::Brush,
    composer::{Composer, GAP, kept_inside},
    flex::rect_at,
    screen::{ControlsTop, Figure},
    typeset::Piece,
};
use crate::{backend::Typeface, parts::Owner};

// In pixels of a 720-line picture.
const FONT_SIZE: f32 = 30.0;
const PADDING: Vec2 = Vec2::new(14.0, 7.0);
/// The room for the player's controls.
const ABOVE_CONTROLS: f32 = 84.0;

const BACKING: Rgba = Rgba::hex(0x000000eb);

impl Composer<'_> {
    pub(crate) fn add_subtitle(&mut self) {
        let mut cues = self.player.playback.cues.clone();
        // Cues with a position of their own are placed first, and the others make way for them.
        cues.sort_by_key(|cue| cue.place.y.is_none());
        let choice = (self.screen.targets.iter())
            .filter(|it| it.spot.owner == Owner::Choice)
            .fold(Rect::EMPTY, |all, it| all.union(it.area.bounds()));
        let mut taken = std::mem::take(&mut self.obstacles);
        taken.push(choice);
        self.brush = Brush::PLAIN;
        for cue in cues {
            let rect = self.add_cue(&cue, &taken);
            taken.push(rect);
        }
    }

    fn add_cue(&mut self, cue: &Cue, taken: &[Rect]) -> Rect {
        let (size, padding) = ((FONT_SIZE * self.unit).max(1.0), PADDING * self.unit);
        let line_height = size * Typeface::LINE_HEIGHT;
        let room = self.visible.width() * cue.place.max_width.unwrap_or(0.8).max(0.1);

        let lines = self
            .typesetter
            .set_runs(&cue.text, &cue.runs, size, room - padding.x * 2.0);
        let widest = lines.iter().map(|line| line.width).fold(0.0, f32::max);
        let text_size = Vec2::new(widest, lines.len() as f32 * line_height);

        let rect = self.rect_for(cue.place, text_size + padding * 2.0, line_height, taken);
        let backing = if self.high_contrast {
            Rgba::BLACK
        } else {
            BACKING
        };
        self.draw(rect, 1.0, Figure::plain(backing, 10.0 * self.unit));
        for (row, line) in lines.iter().enumerate() {
            let indent = (widest - line.width) * cue.place.align.lead();
            let start = rect.min + padding + Vec2::new(indent, row as f32 * line_height);
            for piece in &line.pieces {
                self.add_piece(piece, start, size);
            }
        }
        rect
    }

    fn rect_for(&self, place: Placement, size: Vec2, line_height: f32, taken: &[Rect]) -> Rect {
        let mut room = self.safe_area();
        room.max.y = self.visible.max.y - ABOVE_CONTROLS * self.unit;
        if let ControlsTop(Some(floor)) = self.player.floor {
            room.max.y = room.max.y.min(floor * self.screen.size.y);
        }
        let anchor = Vec2::from(place.anchor);
        let inward = if anchor.y > 0.5 { -1.0 } else { 1.0 };
        let usual = room.min + room.size() * anchor;
        let point = Vec2::new(
            place.x.map_or(usual.x, |x| x * self.screen.size.x),
            (place.y).map_or(usual.y + inward * place.lines_in * line_height, |y| {
                y * self.screen.size.y
            }),
        );
        let mut rect = kept_inside(rect_at(point - size * anchor, size), self.visible);
        let gap = GAP * self.unit;
        for _ in taken.iter().filter(|_| place.y.is_none()) {
            if let Some(other) = taken.iter().find(|it| !it.intersect(rect).is_empty()) {
                let top = match inward < 0.0 {
                    true => other.min.y - gap - size.y,
                    false => other.max.y + gap,
                };
                rect = rect_at(rect.min.with_y(top), size);
            }
        }
        kept_inside(rect, self.visible)
    }

    fn add_piece(&mut self, piece: &Piece, line_start: Vec2, size: f32) {
        let Emphasis {
            bold,
            italic,
            underline,
            color,
        } = piece.emphasis;
        let color = (color.filter(|_| !self.high_contrast)).map_or(Rgba::WHITE, legible);
        let corner = line_start + Vec2::X * piece.left;
        let figure = Figure::Text {
            lines: piece.text.clone(),
            typeface: self.typesetter.typeface(None, bold),
            size,
            color,
            align: Align::Start,
            shadow: Rgba::CLEAR,
            is_slanted: italic,
        };
        let rect = rect_at(corner, Vec2::new(piece.width, size * Typeface::LINE_HEIGHT));
        self.draw(rect, 1.0, figure);
        if underline {
            let stroke = rect_at(
                corner + Vec2::Y * size * 1.14,
                Vec2::new(piece.width, size / 14.0),
            );
            self.draw(stroke, 1.0, Figure::Line { angle: 0.0, color });
        }
    }
}

/// Dark text is meant to have a light outline, and would be lost on the backing.
fn legible(color: Rgba) -> Rgba {
    let [red, green, blue, _] = color.0;
    let opaque = Rgba([red, green, blue, 255]);
    match u32::from(red) * 3 + u32::from(green) * 6 + u32::from(blue) {
        ..600 => opaque.mixed(Rgba::WHITE, 0.5),
        _ => opaque,
    }
}
