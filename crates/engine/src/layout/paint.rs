//! The look of each widget: its defaults, what it inherits, and what its author says.

use std::sync::Arc;

use bevy_math::Vec2;
use bevy_utils::default;
use kinomat_format::document::{Align, Look, Rgba, Style};

use super::{
    typeset::Typesetter,
    view::{View, ViewKind},
};
use crate::backend::Typeface;

pub const ACCENT: Rgba = Rgba::hex(0xffc24bff);
pub const PANEL: Rgba = Rgba::hex(0x14121ffa);
const INK: Rgba = Rgba::hex(0x1c1508ff);

/// A style with nothing left open. Lengths are in the picture's coordinates.
#[derive(Clone)]
pub struct Paint {
    pub color: Rgba,
    pub fill: Rgba,
    pub border: f32,
    pub border_color: Rgba,
    pub radius: f32,
    pub shadow: bool,
    /// Whether a dark box sets it off from the video. It takes no room.
    pub has_backing: bool,
    pub opacity: f32,
    pub size: f32,
    pub typeface: Arc<Typeface>,
    pub align: Option<Align>,
    pub width: Option<f32>,
    pub height: Option<f32>,
    pub padding: Vec2,
    pub gap: f32,
    pub grow: bool,
}

/// What a widget takes from those around it.
#[derive(Clone, Default)]
pub struct Inherited {
    color: Option<Rgba>,
    size: Option<f32>,
    bold: Option<bool>,
    font: Option<String>,
    align: Option<Align>,
    opacity: Option<f32>,
    /// Whether something behind the text already sets it off from the video.
    is_backed: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Touch {
    None,
    Hovered,
    Pressed,
}

pub struct Theme {
    /// The length of one pixel of a 720-line picture, which defaults are given in.
    pub unit: f32,
    /// The length of one pixel of the style.
    pub style_unit: f32,
    pub high_contrast: bool,
}

impl Theme {
    /// The widget's paint, and what its children inherit.
    pub fn paint(
        &self,
        view: &View,
        around: &Inherited,
        touch: Touch,
        typesetter: &Typesetter,
    ) -> (Paint, Inherited) {
        let (kind, style) = (&view.kind, &view.style);
        let is_button = matches!(kind, ViewKind::Button(..));
        let is_field = matches!(kind, ViewKind::Input(..));
        let (fill, radius, padding) = match kind {
            ViewKind::Button(..) => (ACCENT, 12.0, Vec2::new(22.0, 11.0)),
            ViewKind::Input(..) => (Rgba::hex(0x0a0912fa), 10.0, Vec2::new(14.0, 11.0)),
            ViewKind::Progress(..) => (Rgba::hex(0x484263ff), 99.0, Vec2::ZERO),
            ViewKind::Panel(..) if !view.has_children => (PANEL, 0.0, Vec2::ZERO),
            ViewKind::Panel(..) => (PANEL, 18.0, Vec2::splat(20.0)),
            ViewKind::Text(..)
                if style.fill.is_some() || self.high_contrast && !around.is_backed =>
            {
                (Rgba::CLEAR, 10.0, Vec2::new(14.0, 7.0))
            }
            _ => (Rgba::CLEAR, 0.0, Vec2::ZERO),
        };
        let length = |given: Option<f32>| {
            given
                .filter(|it| it.is_finite())
                .map(|it| (it * self.style_unit).clamp(0.0, 16_384.0))
        };
        let fill = style.fill.unwrap_or(fill);
        let color = style.color.unwrap_or(match kind {
            ViewKind::Button(..) if fill.is_light() && fill.0[3] > 127 => INK,
            ViewKind::Button(..) | ViewKind::Input(..) => Rgba::WHITE,
            ViewKind::Progress(..) => ACCENT,
            _ => around.color.unwrap_or(Rgba::WHITE),
        });
        let size = length(style.size).or(around.size);
        let (bold, font) = (
            style.bold.or(around.bold),
            style.font.as_ref().or(around.font.as_ref()),
        );
        let border_width = if style.border_color.is_some() || is_field {
            2.0
        } else {
            0.0
        };
        let is_bare_text =
            matches!(kind, ViewKind::Text(..)) && !around.is_backed && fill.0[3] < 64;

        let mut paint = Paint {
            color,
            fill,
            border: length(style.border).unwrap_or(border_width * self.unit),
            border_color: style.border_color.unwrap_or(if is_field {
                Rgba::hex(0x5d567dff)
            } else {
                Rgba::WHITE
            }),
            radius: length(style.radius).unwrap_or(radius * self.unit),
            shadow: style
                .shadow
                .unwrap_or(is_bare_text && color.is_light() || is_button && !around.is_backed),
            has_backing: is_bare_text
                && color == Rgba::WHITE
                && !self.high_contrast
                && (style.color, style.fill, style.shadow) == (None, None, None),
            opacity: style.opacity.unwrap_or(1.0),
            size: size
                .unwrap_or(self.unit * if is_button || is_field { 22.0 } else { 26.0 })
                .clamp(1.0, 1024.0),
            typeface: typesetter.typeface(font.map(String::as_str), bold.unwrap_or(is_button)),
            align: match kind {
                ViewKind::Button(..) => style.align.or(Some(Align::Center)),
                ViewKind::Text(..) => style.align.or(around.align),
                _ => style.align,
            },
            width: length(style.width),
            height: length(style.height),
            padding: length(style.padding).map_or(padding * self.unit, Vec2::splat),
            gap: length(style.gap).unwrap_or(12.0 * self.unit),
            grow: style.grow,
        };
        paint.respond(touch, style, is_button);
        paint.opacity = paint.opacity.clamp(0.0, 1.0) * around.opacity.unwrap_or(1.0);
        if self.high_contrast {
            paint.raise_contrast(view, touch, self.unit);
        }
        let inherited = Inherited {
            color: Some(paint.color),
            size,
            bold,
            font: font.cloned(),
            align: if matches!(kind, ViewKind::Row(..)) {
                None
            } else {
                style.align.or(around.align)
            },
            opacity: Some(paint.opacity),
            is_backed: around.is_backed || paint.fill.0[3] >= 64,
        };
        (paint, inherited)
    }
}

impl Paint {
    fn respond(&mut self, touch: Touch, style: &Style, is_button: bool) {
        let shaded = |towards: Rgba| Look {
            fill: Some(self.fill.mixed(towards, 0.18)),
            ..default()
        };
        let hover = style.hover.or(is_button.then(|| shaded(Rgba::WHITE)));
        let pressed = style.pressed.or(is_button.then(|| shaded(Rgba::BLACK)));
        let looks = [
            hover.filter(|_| touch != Touch::None),
            pressed.filter(|_| touch == Touch::Pressed),
        ];
        for look in looks.into_iter().flatten() {
            self.color = look.color.unwrap_or(self.color);
            self.fill = look.fill.unwrap_or(self.fill);
            self.border_color = look.border_color.unwrap_or(self.border_color);
            self.opacity = look.opacity.unwrap_or(self.opacity);
        }
    }

    /// Shapes that hold no text, such as a tint over an object, keep their colours.
    fn raise_contrast(&mut self, view: &View, touch: Touch, unit: f32) {
        let kind = &view.kind;
        match kind {
            ViewKind::Button(..) | ViewKind::Input(..) => {
                let is_inverted = touch != Touch::None && matches!(kind, ViewKind::Button(..));
                (self.color, self.fill) = if is_inverted {
                    (Rgba::BLACK, Rgba::WHITE)
                } else {
                    (Rgba::WHITE, Rgba::BLACK)
                };
                (self.border, self.border_color) = (self.border.max(2.0 * unit), Rgba::WHITE);
            }
            ViewKind::Text(..) => {
                (self.color, self.fill, self.shadow) = (Rgba::WHITE, Rgba::BLACK, false)
            }
            _ if view.has_children && self.fill != Rgba::CLEAR => self.fill = Rgba::BLACK,
            _ => {}
        }
    }
}
