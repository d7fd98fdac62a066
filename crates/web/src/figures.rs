//! Describes a player's [`Screen`] for the painter. The types mirror `web/src/paint/figures.ts`.

use std::any::Any;

use bevy_math::{Mat3, Rect, Vec2, Vec3};
use kinomat_engine::{
    backend::{Picture, StillImage},
    layout::{self, Drawn, Role, Screen, Surface, Warp},
    runtime::TabStop,
};
use kinomat_format::document::{Align, Blend, Rgba};
use serde::Serialize;

use crate::backend::{FramePicture, Image};

/// Figures that are blended with the picture as a whole.
#[derive(Serialize)]
pub struct Layer<'a> {
    blend: &'static str,
    figures: Vec<Placed<'a>>,
}

#[derive(Serialize)]
struct Placed<'a> {
    rect: [f32; 4],
    scale: f32,
    #[serde(flatten)]
    figure: Figure<'a>,
}

#[derive(Serialize)]
#[serde(
    tag = "kind",
    rename_all = "camelCase",
    rename_all_fields = "camelCase"
)]
enum Figure<'a> {
    Box {
        fill: String,
        border: f32,
        border_color: String,
        radius: f32,
        shadow: Option<String>,
    },
    Text {
        text: &'a str,
        typeface: &'a str,
        size: f32,
        color: String,
        align: &'static str,
        shadow: Option<String>,
        is_slanted: bool,
    },
    Picture {
        bitmap: u32,
        /// The same for all the frames of one video. An image has none.
        video: Option<u64>,
        opacity: f32,
        radius: f32,
        /// From the unit square to the rect's own pixels, column by column.
        transform: Option<[f32; 9]>,
        /// The triangle of the rect that is drawn, from 0 to 1.
        clip: Option<[[f32; 2]; 3]>,
    },
    Line {
        angle: f32,
        color: String,
    },
    Label {
        name: &'a str,
    },
    Button {
        key: String,
        name: &'a str,
        has_focus: bool,
    },
    Field {
        key: String,
        name: &'a str,
        has_focus: bool,
        text: String,
        typeface: &'a str,
        size: f32,
        color: String,
        padding: f32,
    },
}

pub fn rect_of(rect: Rect) -> [f32; 4] {
    [rect.min.x, rect.min.y, rect.width(), rect.height()]
}

pub fn id_of_picture(picture: &dyn Picture) -> Option<u32> {
    let picture: &FramePicture = (picture as &dyn Any).downcast_ref()?;
    Some(picture.bitmap.as_ref()?.id())
}

pub fn id_of_image(image: &dyn StillImage) -> Option<u32> {
    (image as &dyn Any).downcast_ref().map(|Image(it)| it.id())
}

/// A colour in CSS that looks as it does on the desktop.
///
/// The desktop blends in linear light and browsers in sRGB, where the same alpha makes a dark
/// colour cover more and a light one less. The alpha is changed so that both give the same result
/// over a dark grey.
pub fn css_color(Rgba([red, green, blue, alpha]): Rgba) -> String {
    const GAMMA: f32 = 2.2;
    const BACKDROP: f32 = 0.3;

    let [r, g, b, a] = [red, green, blue, alpha].map(|it| f32::from(it) / 255.0);
    let luma = 0.2126 * r + 0.7152 * g + 0.0722 * b;
    let blended = (a * luma.powf(GAMMA) + (1.0 - a) * BACKDROP.powf(GAMMA)).powf(GAMMA.recip());
    let alpha = match (luma - BACKDROP).abs() > 0.01 {
        true => ((blended - BACKDROP) / (luma - BACKDROP) * 255.0).round() as u8,
        false => alpha,
    };
    format!("#{red:02x}{green:02x}{blue:02x}{alpha:02x}")
}

fn css_shadow(color: Rgba) -> Option<String> {
    (color.0[3] > 0).then(|| css_color(color))
}

pub fn layers_of(screen: &Screen, tab_stops: Vec<TabStop>) -> Vec<Layer<'_>> {
    let mut tab_stops = tab_stops.into_iter();
    let layer = |mut run| {
        let mut figures = Vec::new();
        let blend = css_blend(run);
        while let Some(drawn) = run.split_off_first() {
            let figure = describe(drawn, &mut run, &mut tab_stops);
            figures.extend(figure.map(|figure| Placed {
                rect: rect_of(drawn.rect),
                scale: drawn.scale,
                figure,
            }));
        }
        Layer { blend, figures }
    };
    let runs = screen.drawn.chunk_by(|a, b| a.blending == b.blending);
    runs.map(layer).collect()
}

fn css_blend(run: &[Drawn]) -> &'static str {
    match run.first().and_then(|it| it.blending) {
        Some((_, Blend::Add)) => "plus-lighter",
        Some((_, Blend::Multiply)) => "multiply",
        Some((_, Blend::Screen)) => "screen",
        _ => "normal",
    }
}

/// A text field takes its text and its caret from the `rest`, since an `<input>` draws its own.
fn describe<'a>(
    drawn: &'a Drawn,
    rest: &mut &'a [Drawn],
    tab_stops: &mut impl Iterator<Item = TabStop>,
) -> Option<Figure<'a>> {
    Some(match drawn.figure {
        layout::Figure::Box {
            fill,
            border,
            border_color,
            radius,
            shadow,
        } => Figure::Box {
            fill: css_color(fill),
            border,
            border_color: css_color(border_color),
            radius,
            shadow: css_shadow(shadow),
        },
        layout::Figure::Text {
            ref lines,
            ref typeface,
            size,
            color,
            align,
            shadow,
            is_slanted,
        } => Figure::Text {
            text: lines,
            typeface: &typeface.name,
            size,
            color: css_color(color),
            align: match align {
                Align::Start => "start",
                Align::Center => "center",
                Align::End => "end",
            },
            shadow: css_shadow(shadow),
            is_slanted,
        },
        layout::Figure::Picture {
            ref surface,
            opacity,
            radius,
            warp,
        } => {
            let (bitmap, video) = match surface {
                Surface::Image(image) => (id_of_image(&**image)?, None),
                Surface::Frame(picture, video) => (id_of_picture(&**picture)?, Some(*video)),
            };
            let to_pixels = Mat3::from_scale(drawn.rect.size());
            Figure::Picture {
                bitmap,
                video,
                opacity,
                radius,
                transform: warp.map(|it| (to_pixels * it.mapping.inverse()).to_cols_array()),
                clip: warp.and_then(triangle_of),
            }
        }
        layout::Figure::Line { angle, color } => Figure::Line {
            angle,
            color: css_color(color),
        },
        layout::Figure::Name {
            ref name,
            role,
            has_focus,
        } => match role {
            Role::Label => Figure::Label { name },
            Role::Button => Figure::Button {
                key: tab_stops.next()?.key,
                name,
                has_focus,
            },
            Role::TextField => field(drawn.rect, name, has_focus, tab_stops.next()?, rest)?,
        },
    })
}

fn field<'a>(
    rect: Rect,
    name: &'a str,
    has_focus: bool,
    TabStop { key, text }: TabStop,
    rest: &mut &'a [Drawn],
) -> Option<Figure<'a>> {
    let shown = rest.split_off_first()?;
    let layout::Figure::Text {
        typeface,
        size,
        color: Rgba([red, green, blue, _]),
        ..
    } = &shown.figure
    else {
        return None;
    };
    if has_focus {
        rest.split_off_first();
    }
    Some(Figure::Field {
        key,
        name,
        has_focus,
        text: text.unwrap_or_default(),
        typeface: &typeface.name,
        size: *size,
        color: css_color(Rgba([*red, *green, *blue, 255])),
        padding: (shown.rect.min.x - rect.min.x).min(rect.max.x - shown.rect.max.x),
    })
}

/// The corners of one triangle of a mesh. A pin on a quad has the same edge three times, and is
/// not clipped.
fn triangle_of(Warp { edges, .. }: Warp) -> Option<[[f32; 2]; 3]> {
    let corners = (edges.row(0) != edges.row(1)).then(|| edges.inverse())?;
    Some(Vec3::AXES.map(|axis| Vec2::to_array(&(corners * axis).truncate())))
}
