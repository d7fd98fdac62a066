//! Pictures that stand still: an image, the pages of a document, the cover of a recording.

#[cfg(feature = "pdf")]
mod pdf;

use std::sync::Arc;

use kinomat_format::{
    document::{Content, Location},
    time::MediaTime,
};

use super::{MediaError, MediaErrorKind, Picture, Svg, picture::MAX_SIDE};
use crate::net::NetError;

/// How long an image or a page is shown when it is played.
pub(super) const PAGE_TIME: MediaTime = MediaTime::from_millis(5000);

/// The largest file that is read whole.
pub(super) const MAX_BYTES: u64 = 1 << 30;
/// The most pixels a side that a drawing gets before it is known how large it is shown.
const FIRST_SIDE: f32 = 2048.0;

/// A part of a picture, in the pixels of a screen.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Region {
    /// The size of the whole picture.
    pub whole: [u32; 2],
    pub corner: [u32; 2],
    pub size: [u32; 2],
}

impl Region {
    pub fn all_of(size: [u32; 2]) -> Self {
        Self {
            whole: size,
            corner: [0; 2],
            size,
        }
    }

    /// The scale, and then the shift, that take a drawing of some size to this region's pixels.
    pub(super) fn transform(self, drawing: [f32; 2]) -> ([f32; 2], [f32; 2]) {
        (
            [0, 1].map(|axis| self.whole[axis] as f32 / drawing[axis]),
            self.corner.map(|at| -(at as f32)),
        )
    }
}

pub(super) enum Sheets {
    Pixels(Arc<Picture>),
    Svg(Svg),
    #[cfg(feature = "pdf")]
    Pdf(pdf::Document),
}

impl Sheets {
    /// Reads a drawing or a document, and names its format. Nothing if the file is neither.
    pub fn read(location: &Location) -> Result<Option<(Self, &'static str)>, MediaError> {
        let bytes = || {
            (location.read(MAX_BYTES))
                .map_err(|error| MediaError::from(NetError::of_io(location, &error)))
        };
        let damaged = |reason| MediaErrorKind::Decode.error(location, reason);
        Ok(match Content::of(location) {
            Content::Svg => {
                let svg = Svg::parse(&bytes()?).transpose().map_err(damaged)?;
                svg.map(|svg| (Self::Svg(svg), "svg"))
            }
            #[cfg(feature = "pdf")]
            Content::Pdf => Some((
                Self::Pdf(pdf::Document::parse(bytes()?).map_err(damaged)?),
                "pdf",
            )),
            #[cfg(not(feature = "pdf"))]
            Content::Pdf => {
                let reason = "it is a PDF document, and Kinomat was built without `pdf`";
                return Err(MediaErrorKind::Unsupported.error(location, reason));
            }
            _ => None,
        })
    }

    pub fn count(&self) -> u64 {
        match self {
            Self::Pixels(_) | Self::Svg(_) => 1,
            #[cfg(feature = "pdf")]
            Self::Pdf(document) => document.pages(),
        }
    }

    #[cfg_attr(not(feature = "pdf"), expect(unused_variables, reason = "one page"))]
    pub fn display_size(&self, page: u64) -> (u32, u32) {
        let size = match self {
            Self::Pixels(picture) => return picture.display_size(),
            Self::Svg(svg) => svg.size(),
            #[cfg(feature = "pdf")]
            Self::Pdf(document) => document.size(page),
        };
        within(size, MAX_SIDE as f32).into()
    }

    pub fn picture(&self, page: u64) -> Option<Arc<Picture>> {
        if let Self::Pixels(picture) = self {
            return Some(picture.clone());
        }
        let (width, height) = self.display_size(page);
        let size = within([width as f32, height as f32], FIRST_SIDE);
        let (picture, _) = self.redraw(page, Region::all_of(size))?;
        Some(Arc::new(picture.displayed_at((width, height))))
    }

    /// A picture that is sharp on screen, and the region that it covers: at least the one asked
    /// for. Nothing if the page's own picture is as good.
    #[cfg_attr(not(feature = "pdf"), expect(unused_variables, reason = "one page"))]
    pub fn redraw(&self, page: u64, region: Region) -> Option<(Picture, Region)> {
        /// Shrunk further than this by the GPU, fine detail would break up.
        const SMOOTH: f32 = 0.75;

        let (pixels, has_alpha) = match self {
            Self::Pixels(picture) => {
                let factor = region.whole[0] as f32 / picture.display_size().0 as f32;
                let shrunk = (factor < SMOOTH).then(|| picture.shrunk(factor))??;
                return Some((shrunk, Region::all_of(region.whole)));
            }
            Self::Svg(svg) => (svg.draw(region), true),
            #[cfg(feature = "pdf")]
            Self::Pdf(document) => (document.draw(page, region)?, false),
        };
        Some((Picture::of_rgba(region.size, &pixels, has_alpha)?, region))
    }
}

/// A size in whole pixels, scaled down until no side is longer than `most`.
fn within(size: [f32; 2], most: f32) -> [u32; 2] {
    let scale = (most / size[0].max(size[1])).min(1.0);
    size.map(|side| ((side * scale).round() as u32).max(1))
}
