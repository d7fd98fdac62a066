//! Turns a frame's layers into pixels, with rippling reflections.

use resvg::tiny_skia::{
    FilterQuality, Paint, Pattern, Pixmap, PixmapPaint, Rect, SpreadMode, Transform,
};
use resvg::usvg::{FontdbResolver, Options, Resolvers, Tree, fontdb};

use crate::Result;
use crate::frame::{Frame, HEIGHT, WIDTH};
use crate::motion::wave;
use crate::svg::Svg;

/// Parses a drawing, which turns its text into paths.
pub fn parse(svg: &Svg, width: u32, height: u32) -> Result<Tree> {
    let font = FontdbResolver::new(|| {
        let mut fonts = fontdb::Database::new();
        fonts.load_font_data(include_bytes!("../../assets/fonts/Manrope-ExtraBold.ttf").to_vec());
        fonts
    });
    let resolvers = Resolvers {
        font: &font,
        ..Resolvers::default()
    };
    Ok(Tree::from_str(
        &svg.document(width, height),
        &Options::default(),
        &resolvers,
    )?)
}

pub fn render(frame: &Frame) -> Result<Pixmap> {
    let (width, height) = (WIDTH as u32, HEIGHT as u32);
    let unmoved = Transform::identity();
    let mut picture = Pixmap::new(width, height).ok_or("the picture has no size")?;
    for layer in &frame.layers {
        let tree = parse(&layer.svg, width, height)?;
        let Some(waterline) = layer.waterline else {
            resvg::render(&tree, unmoved, &mut picture.as_mut());
            continue;
        };
        // The pixmap ends at the waterline, which hides whatever is under water.
        let mut dry = Pixmap::new(width, waterline.round() as u32).ok_or("a layer is sunk")?;
        resvg::render(&tree, unmoved, &mut dry.as_mut());
        reflect(&mut picture, &dry, frame.time);
        picture.draw_pixmap(0, 0, dry.as_ref(), &PixmapPaint::default(), unmoved, None);
    }
    Ok(picture)
}

/// Mirrors `dry` below its bottom edge, shifting each row by the swell at that distance.
fn reflect(picture: &mut Pixmap, dry: &Pixmap, time: f32) {
    let waterline = dry.height() as f32;
    for row in dry.height()..picture.height() {
        let y = row as f32;
        let depth = y - waterline;
        // Waves crowd together toward the horizon.
        let crest = (y - 250.0).max(1.0).ln() * 15.0;
        let swell = wave(time, 2.8, -crest) + 0.45 * wave(time, 1.9, crest * 1.7);
        let sideways = swell * (0.8 + depth * 0.045).min(7.0);
        let upward = wave(time, 3.4, -crest * 0.8) * (depth * 0.06).min(4.0);
        let mirror = Transform::from_row(1.0, 0.0, 0.0, -0.8, sideways, waterline * 1.8 + upward);
        let opacity = 0.6 * (-depth / 190.0).exp();
        let (spread, quality) = (SpreadMode::Pad, FilterQuality::Bilinear);
        let paint = Paint {
            shader: Pattern::new(dry.as_ref(), spread, quality, opacity, mirror),
            anti_alias: false,
            ..Paint::default()
        };
        if let Some(strip) = Rect::from_xywh(0.0, y, WIDTH, 1.0) {
            picture.fill_rect(strip, &paint, Transform::identity(), None);
        }
    }
}
