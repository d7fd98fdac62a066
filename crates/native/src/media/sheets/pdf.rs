//! The pages of a PDF document.

use hayro::{
    RenderCache,
    hayro_interpret::util::TransformExt,
    hayro_syntax::{LoadPdfError, Pdf},
    kurbo::Affine,
    vello_cpu::{Pixmap, RasterizerSettings, RenderContext, TargetInit, color::palette::css},
};

use super::Region;

/// 144 dots an inch.
const PIXELS_PER_POINT: f32 = 2.0;

pub(in crate::media) struct Document(Box<Pdf>);

impl Document {
    pub fn parse(bytes: Vec<u8>) -> Result<Self, String> {
        match Pdf::new(bytes) {
            Ok(pdf) if pdf.pages().is_empty() => Err("the document has no pages".into()),
            Ok(pdf) => Ok(Self(Box::new(pdf))),
            Err(LoadPdfError::Decryption(_)) => Err("the document needs a password".into()),
            Err(LoadPdfError::Invalid) => Err("the document is damaged".into()),
        }
    }

    pub fn pages(&self) -> u64 {
        self.0.pages().len() as u64
    }

    pub fn size(&self, page: u64) -> [f32; 2] {
        let page = self.0.pages().get(page as usize);
        let points = page.map_or([1.0; 2], |page| page.render_dimensions().into());
        points.map(|side| side * PIXELS_PER_POINT)
    }

    /// Opaque sRGB bytes, on white paper.
    pub fn draw(&self, page: u64, region: Region) -> Option<Vec<u8>> {
        let page = self.0.pages().get(page as usize)?;
        let (width, height) = (
            region.size[0].try_into().ok()?,
            region.size[1].try_into().ok()?,
        );
        let ([scale_x, scale_y], [x, y]) = region.transform(page.render_dimensions().into());
        let transform = Affine::new([scale_x, 0.0, 0.0, scale_y, x, y].map(f64::from));
        let mut context = RenderContext::new(width, height);
        hayro::render_into(
            page,
            &RenderCache::new(),
            &Default::default(),
            &Default::default(),
            &mut context,
            transform * page.initial_transform(true).to_kurbo(),
        );
        context.flush();
        let mut pixels = Pixmap::new(width, height);
        let settings = RasterizerSettings {
            target_init: TargetInit::Clear(css::WHITE),
            ..Default::default()
        };
        context.render_with(&mut pixels, &mut Default::default(), settings);
        Some(pixels.data_as_u8_slice().into())
    }
}
