//! Measuring text.

use std::{ops::Range, sync::Arc};

/// A font file. Letters that it lacks are set in one of the system's fonts.
pub struct Typeface {
    /// A name that is unique to the file.
    pub name: String,
    pub data: Arc<dyn AsRef<[u8]> + Send + Sync>,
}

impl Typeface {
    /// The distance between lines, in font sizes.
    pub const LINE_HEIGHT: f32 = 1.3;
}

/// Breaks text into lines and measures them, for one project.
pub trait TextShaper: Send + Sync {
    /// The typeface that is used where a project names none.
    fn built_in(&self, bold: bool) -> Arc<Typeface>;

    /// Makes a project's typeface known. Returns whether its data is a font.
    fn add(&mut self, typeface: &Typeface) -> bool;

    fn shape(&mut self, text: &TextRequest) -> ShapedText;
}

pub struct TextRequest<'a> {
    pub text: &'a str,
    pub typeface: &'a Typeface,
    /// The byte ranges that are set in another typeface, and that typeface.
    pub bold: (&'a [Range<usize>], &'a Typeface),
    pub size: f32,
    /// Lines are broken to fit this, within a word if need be.
    pub width: f32,
}

pub struct ShapedText {
    /// The width of the widest line. Trailing spaces count only if there is just one line.
    pub width: f32,
    pub lines: Vec<ShapedLine>,
}

pub struct ShapedLine {
    /// The line's bytes in the text.
    pub range: Range<usize>,
    /// The bytes and the width of each cluster of glyphs, from left to right.
    pub clusters: Vec<(Range<usize>, f32)>,
}
