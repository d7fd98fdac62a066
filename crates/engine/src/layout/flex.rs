//! Sizes blocks and draws them into rects.

use bevy_math::{Rect, Vec2};
use kinomat_format::document::{Align, Rgba};

use super::{
    block::{Block, BlockContent},
    composer::Composer,
    direction::is_right_to_left,
    paint::{ACCENT, Paint},
    screen::{Figure, Role},
    targets::{Area, Target},
    typeset::Lines,
};
use crate::backend::Typeface;

const BACKING: Rgba = Rgba::hex(0x000000d9);
const SHADOW: Rgba = Rgba::hex(0x00000073);
const TEXT_SHADOW: Rgba = Rgba::hex(0x000000b3);

pub fn rect_at(corner: Vec2, size: Vec2) -> Rect {
    Rect {
        min: corner,
        max: corner + size,
    }
}

/// Bevy's own panics on a size that is negative or not a number, which a scene file can give.
pub fn rect_around(centre: Vec2, size: Vec2) -> Rect {
    rect_at(centre - size / 2.0, size)
}

impl Composer<'_> {
    fn set(&mut self, text: &str, paint: &Paint, width: f32) -> Lines {
        self.typesetter
            .set(text, &paint.typeface, paint.size, width)
    }

    /// The size that a block takes when it may be `room` wide.
    pub(crate) fn measure(&mut self, block: &Block, room: f32) -> Vec2 {
        let paint = &block.paint;
        let margins = paint.padding * 2.0;
        let inner = (paint.width.unwrap_or(room).min(room) - margins.x).max(0.0);
        let gaps = |count: usize| paint.gap * count.saturating_sub(1) as f32;
        let content = match &block.content {
            BlockContent::Text(text) => self.set(text, paint, inner).size,
            BlockContent::Field { .. } => Vec2::new(
                inner.min(280.0 * self.unit),
                paint.size * Typeface::LINE_HEIGHT,
            ),
            BlockContent::Bar(_) => Vec2::new(inner.min(240.0 * self.unit), 8.0 * self.unit),
            BlockContent::Picture(_, size) => {
                let by_height = paint
                    .height
                    .map(|height| (height - margins.y) / size.y.max(1e-3));
                let widest = inner / size.x.max(1e-3);
                *size
                    * if paint.width.is_some() {
                        widest
                    } else {
                        by_height.unwrap_or(1.0).min(widest)
                    }
            }
            BlockContent::Column(children) => {
                (children.iter().map(|child| self.measure(child, inner)))
                    .fold(Vec2::Y * gaps(children.len()), |sum, it| {
                        Vec2::new(sum.x.max(it.x), sum.y + it.y)
                    })
            }
            BlockContent::Row(children) => (self
                .measure_row(children, inner - gaps(children.len()))
                .into_iter())
            .fold(Vec2::X * gaps(children.len()), |sum, it| {
                Vec2::new(sum.x + it.x, sum.y.max(it.y))
            }),
        };
        let size = content + margins;
        Vec2::new(
            paint.width.unwrap_or(size.x).min(room),
            paint.height.unwrap_or(size.y),
        )
    }

    /// Kept, because measuring each child twice would double the time with every level of rows.
    fn free_size(&mut self, block: &Block) -> Vec2 {
        let size = (block.free_size.get()).unwrap_or_else(|| self.measure(block, 1e6));
        block.free_size.set(Some(size));
        size
    }

    /// Narrow children get the width that they ask for, and wide ones share the rest.
    fn measure_row(&mut self, children: &[Block], mut room: f32) -> Vec<Vec2> {
        let mut sizes: Vec<_> = children.iter().map(|it| self.free_size(it)).collect();
        if sizes.iter().map(|size| size.x).sum::<f32>() <= room + 0.01 {
            return sizes;
        }
        let mut order: Vec<_> = (0..children.len()).collect();
        let rank = |index: usize| (children[index].paint.width.is_none(), sizes[index].x);
        order.sort_by(|&a, &b| {
            rank(a)
                .partial_cmp(&rank(b))
                .unwrap_or(std::cmp::Ordering::Equal)
        });
        for (served, index) in order.into_iter().enumerate() {
            let sharers = if children[index].paint.width.is_some() {
                1
            } else {
                children.len() - served
            };
            let share = room.max(0.0) / sharers as f32;
            if sizes[index].x > share {
                sizes[index] = self.measure(&children[index], share);
            }
            room -= sizes[index].x;
        }
        sizes
    }

    /// Draws a block that stands on its own, in the direction of its first letter.
    pub(crate) fn place_root(&mut self, block: &Block, rect: Rect) {
        self.is_right_to_left = block.is_right_to_left().unwrap_or(false);
        self.place(block, rect);
    }

    /// A rect that begins `offset` from the top of `room`, and from the side where reading starts.
    fn within(&self, room: Rect, mut offset: Vec2, size: Vec2) -> Rect {
        if self.is_right_to_left {
            offset.x = room.width() - offset.x - size.x;
        }
        rect_at(room.min + offset, size)
    }

    fn place(&mut self, block: &Block, rect: Rect) {
        let paint = &block.paint;
        let inner = rect_around(
            rect.center(),
            (rect.size() - paint.padding * 2.0).max(Vec2::ZERO),
        );
        let is_editing = matches!(block.content, BlockContent::Field { caret: Some(_), .. });
        let has_body = paint.fill != Rgba::CLEAR || paint.border > 0.0;
        if has_body {
            let border_color = if is_editing {
                ACCENT
            } else {
                paint.border_color
            };
            let shadow = if paint.shadow && paint.fill.0[3] > 127 {
                SHADOW
            } else {
                Rgba::CLEAR
            };
            let Paint {
                fill,
                border,
                radius,
                ..
            } = *paint;
            self.draw(
                rect,
                paint.opacity,
                Figure::Box {
                    fill,
                    border,
                    border_color,
                    radius,
                    shadow,
                },
            );
        }
        if let Some((spot, control)) = &block.control {
            let role = if control.field.is_some() {
                Role::TextField
            } else {
                Role::Button
            };
            let (spot, control) = (spot.clone(), Some(control.clone()));
            let target = Target {
                spot,
                area: Area::Rect(rect),
                control,
                takes_clicks: true,
                is_tab_stop: true,
            };
            self.offer(target, block.words(), role, paint.radius);
        }
        match &block.content {
            BlockContent::Text(text) => {
                let lines = self.set(text, paint, inner.width());
                self.write(lines, paint, paint.color, inner);
            }
            BlockContent::Field {
                text,
                placeholder,
                caret,
            } => self.place_field(text, placeholder, *caret, paint, inner),
            BlockContent::Bar(amount) if *amount > 0.0 => {
                let filled = self.within(
                    inner,
                    Vec2::ZERO,
                    inner.size() * Vec2::new(amount.min(1.0), 1.0),
                );
                self.draw(
                    filled,
                    paint.opacity,
                    Figure::plain(paint.color, paint.radius),
                );
            }
            BlockContent::Picture(Some(surface), size) => {
                let fitted = *size * (inner.size() / size.max(Vec2::splat(1e-3))).min_element();
                let figure = Figure::Picture {
                    surface: surface.clone(),
                    opacity: 1.0,
                    radius: paint.radius,
                    warp: None,
                };
                self.draw(rect_around(inner.center(), fitted), paint.opacity, figure);
            }
            BlockContent::Column(children) => self.place_column(children, paint, inner),
            BlockContent::Row(children) => self.place_row(children, paint, inner),
            BlockContent::Bar(_) | BlockContent::Picture(None, _) => {}
        }
    }

    fn write(&mut self, lines: Lines, paint: &Paint, color: Rgba, room: Rect) {
        let mut align = paint.align.unwrap_or(Align::Start);
        let is_right_to_left = is_right_to_left(&lines.text).unwrap_or(false);
        let lead = match is_right_to_left || self.is_right_to_left {
            true => 1.0 - align.lead(),
            false => align.lead(),
        };
        let corner = room.min + (room.size() - lines.size) * Vec2::new(lead, 0.5);
        // A figure's lines are aligned by their own direction.
        if self.is_right_to_left && !is_right_to_left {
            align = match align {
                Align::Start => Align::End,
                Align::Center => Align::Center,
                Align::End => Align::Start,
            };
        }
        if paint.has_backing && !lines.text.trim().is_empty() {
            let backing = rect_around(
                corner + lines.size / 2.0,
                lines.size + paint.size * Vec2::new(0.6, 0.2),
            );
            self.draw(
                backing,
                paint.opacity,
                Figure::plain(BACKING, paint.size * 0.3),
            );
        }
        let shadow = if paint.shadow && paint.fill.0[3] <= 127 {
            TEXT_SHADOW
        } else {
            Rgba::CLEAR
        };
        let figure = Figure::Text {
            lines: lines.text,
            typeface: paint.typeface.clone(),
            size: paint.size,
            color,
            align,
            shadow,
            is_slanted: false,
        };
        self.draw(rect_at(corner, lines.size), paint.opacity, figure);
    }

    /// Shows as much of the text as fits, always with the caret.
    fn place_field(
        &mut self,
        text: &str,
        placeholder: &str,
        caret: Option<usize>,
        paint: &Paint,
        room: Rect,
    ) {
        /// More than ever fit into a field.
        const NEAR: usize = 160;

        let paint = &Paint {
            align: None,
            ..paint.clone()
        };
        let mut width_of = |text: &str| self.set(text, paint, f32::MAX).size.x;
        let at = caret.unwrap_or(0);
        let starts: Vec<_> = text[..at]
            .char_indices()
            .rev()
            .take(NEAR)
            .map(|(start, _)| start)
            .collect();
        let fitting = starts.partition_point(|&start| width_of(&text[start..at]) <= room.width());
        let start = fitting.checked_sub(1).map_or(at, |last| starts[last]);
        let ends: Vec<_> = text[at..]
            .char_indices()
            .take(NEAR)
            .map(|(end, it)| at + end + it.len_utf8())
            .collect();
        let fitting = ends.partition_point(|&end| width_of(&text[start..end]) <= room.width());
        let end = fitting.checked_sub(1).map_or(at, |last| ends[last]);
        let before_caret = width_of(&text[start..at]);

        let (shown, color) = match text {
            "" => (placeholder, paint.color.faded(0.45)),
            _ => (&text[start..end], paint.color),
        };
        let lines = self.set(shown, paint, f32::MAX);
        let caret_x = match is_right_to_left(shown) {
            Some(true) => room.max.x - before_caret - self.unit,
            _ if self.is_right_to_left => room.max.x - lines.size.x + before_caret + self.unit,
            _ => room.min.x + before_caret + self.unit,
        };
        self.write(lines, paint, color, room);
        if caret.is_some() {
            let centre = Vec2::new(caret_x, room.center().y);
            let bar = rect_around(centre, Vec2::new(2.0 * self.unit, paint.size * 1.1));
            self.draw(bar, paint.opacity, Figure::plain(ACCENT, 0.0));
        }
    }

    fn place_column(&mut self, children: &[Block], paint: &Paint, room: Rect) {
        let sizes: Vec<_> = children
            .iter()
            .map(|child| self.measure(child, room.width()))
            .collect();
        let heights = sizes.iter().map(|size| size.y);
        for ((child, size), (top, height)) in children.iter().zip(&sizes).zip(spread(
            children,
            heights,
            paint.gap,
            room.height(),
            0.5,
        )) {
            let is_text =
                matches!(child.content, BlockContent::Text(_)) && child.paint.fill == Rgba::CLEAR;
            let stretches = child.paint.width.is_none()
                && !matches!(child.content, BlockContent::Picture(..))
                && (paint.align.is_none()
                    || is_text
                    || matches!(child.content, BlockContent::Bar(_)));
            let width = if stretches { room.width() } else { size.x };
            let left = (room.width() - width) * paint.align.map_or(0.0, Align::lead);
            self.place(
                child,
                self.within(room, Vec2::new(left, top), Vec2::new(width, height)),
            );
        }
    }

    fn place_row(&mut self, children: &[Block], paint: &Paint, room: Rect) {
        let sizes = self.measure_row(
            children,
            room.width() - paint.gap * children.len().saturating_sub(1) as f32,
        );
        let spans = spread(
            children,
            sizes.iter().map(|size| size.x),
            paint.gap,
            room.width(),
            paint.align.map_or(0.0, Align::lead),
        );
        for ((child, size), (left, width)) in children.iter().zip(&sizes).zip(spans) {
            let is_rule = matches!(&child.content, BlockContent::Column(all) if all.is_empty());
            let height = if is_rule && child.paint.height.is_none() {
                room.height()
            } else {
                size.y
            };
            let top = (room.height() - height) / 2.0;
            self.place(
                child,
                self.within(room, Vec2::new(left, top), Vec2::new(width, height)),
            );
        }
    }
}

/// The start and length of each child along a row or column.
fn spread(
    children: &[Block],
    lengths: impl Iterator<Item = f32> + Clone,
    gap: f32,
    room: f32,
    lead: f32,
) -> Vec<(f32, f32)> {
    let spare = room - lengths.clone().map(|length| length + gap).sum::<f32>() + gap;
    let growers = children.iter().filter(|child| child.paint.grow).count();
    let mut next = if growers == 0 { spare * lead } else { 0.0 };
    let span = |(child, length): (&Block, f32)| {
        let length = length
            + if child.paint.grow {
                spare.max(0.0) / growers as f32
            } else {
                0.0
            };
        let start = next;
        next += length + gap;
        (start, length)
    };
    children.iter().zip(lengths).map(span).collect()
}

impl Figure {
    pub fn plain(fill: Rgba, radius: f32) -> Self {
        Self::Box {
            fill,
            border: 0.0,
            border_color: Rgba::CLEAR,
            radius,
            shadow: Rgba::CLEAR,
        }
    }
}
