//! SVG images.

use std::sync::LazyLock;

use kinomat_format::document::decode_text;
use resvg::{tiny_skia, usvg};

use super::Region;

pub struct Svg(Box<usvg::Tree>);

impl Svg {
    /// Nothing if it does not even claim to be one.
    pub fn parse(bytes: &[u8]) -> Option<Result<Self, String>> {
        static FONTS: LazyLock<usvg::FontdbResolver> = LazyLock::new(|| {
            usvg::FontdbResolver::new(|| {
                let mut fonts = usvg::fontdb::Database::new();
                fonts.load_system_fonts();
                fonts
            })
        });

        let text = decode_text(bytes);
        let mut resolvers = usvg::Resolvers {
            font: &*FONTS,
            ..Default::default()
        };
        // An image must not be a way to read other files.
        resolvers.image_href.resolve_string = Box::new(|_, _, _| None);
        let options = usvg::Options {
            max_depth: 64,
            ..Default::default()
        };
        match usvg::Tree::from_str(&text, &options, &resolvers) {
            Ok(tree) => Some(Ok(Self(Box::new(tree)))),
            Err(error) => text.contains("<svg").then(|| Err(error.to_string())),
        }
    }

    pub fn size(&self) -> [f32; 2] {
        [self.0.size().width(), self.0.size().height()]
    }

    /// sRGB bytes with straight alpha.
    pub fn draw(&self, region: Region) -> Vec<u8> {
        let Some(mut pixels) = tiny_skia::Pixmap::new(region.size[0], region.size[1]) else {
            return Vec::new();
        };
        let ([scale_x, scale_y], [x, y]) = region.transform(self.size());
        let transform = tiny_skia::Transform::from_row(scale_x, 0.0, 0.0, scale_y, x, y);
        resvg::render(&self.0, transform, &mut pixels.as_mut());
        pixels.take_demultiplied()
    }
}
