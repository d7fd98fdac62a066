//! Shapes text with parley, in the project's fonts and the system's.

mod fallback;
mod word_breaks;

use std::sync::{Arc, OnceLock};

use kinomat_engine::backend::{ShapedLine, ShapedText, TextRequest, TextShaper, Typeface};
use parley::{
    FontContext, FontFamily, LayoutContext, LineHeight, OverflowWrap, StyleProperty,
    fontique::{Blob, Collection, FontInfoOverride},
};

pub use self::fallback::prefer_plain_fallbacks;
use self::word_breaks::SpacedText;

/// Listing the system's fonts takes as long as opening a video, so it is done once.
static SYSTEM_FONTS: OnceLock<Collection> = OnceLock::new();

pub fn system_fonts() -> FontContext {
    let collection =
        SYSTEM_FONTS.get_or_init(|| with_plain_fallbacks(Collection::new(Default::default())));
    FontContext {
        collection: collection.clone(),
        source_cache: Default::default(),
    }
}

/// Takes a list of the system's fonts that has been made anyway, before other fonts are added to
/// it.
pub fn adopt_system_fonts(fonts: &FontContext) {
    SYSTEM_FONTS.get_or_init(|| with_plain_fallbacks(fonts.collection.clone()));
}

fn with_plain_fallbacks(mut fonts: Collection) -> Collection {
    prefer_plain_fallbacks(&mut fonts);
    fonts
}

/// The typefaces that are used where a project names none.
#[derive(Clone)]
pub struct BuiltInTypefaces {
    pub regular: Arc<Typeface>,
    pub bold: Arc<Typeface>,
}

pub(crate) struct ParleyShaper {
    built_in: BuiltInTypefaces,
    fonts: FontContext,
    layouts: LayoutContext<()>,
}

impl ParleyShaper {
    pub fn new(built_in: &BuiltInTypefaces) -> Self {
        let mut shaper = Self {
            built_in: built_in.clone(),
            fonts: system_fonts(),
            layouts: LayoutContext::new(),
        };
        shaper.add(&built_in.regular);
        shaper.add(&built_in.bold);
        shaper
    }
}

impl TextShaper for ParleyShaper {
    fn built_in(&self, bold: bool) -> Arc<Typeface> {
        if bold {
            self.built_in.bold.clone()
        } else {
            self.built_in.regular.clone()
        }
    }

    fn add(&mut self, typeface: &Typeface) -> bool {
        let alias = FontInfoOverride {
            family_name: Some(&typeface.name),
            ..Default::default()
        };
        let data = Blob::new(typeface.data.clone());
        !self
            .fonts
            .collection
            .register_fonts(data, Some(alias))
            .is_empty()
    }

    fn shape(&mut self, request: &TextRequest) -> ShapedText {
        let family = |typeface| StyleProperty::FontFamily(FontFamily::named(typeface));
        let spaced = SpacedText::new(request.text);
        let mut builder = self
            .layouts
            .ranged_builder(&mut self.fonts, &spaced.text, 1.0, false);
        builder.push_default(family(&request.typeface.name));
        builder.push_default(StyleProperty::FontSize(request.size));
        builder.push_default(StyleProperty::LineHeight(LineHeight::FontSizeRelative(
            Typeface::LINE_HEIGHT,
        )));
        builder.push_default(StyleProperty::OverflowWrap(OverflowWrap::Anywhere));
        let (bold_ranges, bold) = request.bold;
        for range in bold_ranges {
            builder.push(family(&bold.name), spaced.spaced(range));
        }
        let mut layout = builder.build(&spaced.text);
        layout.break_all_lines(Some(request.width));

        let line = |line: parley::Line<()>| {
            let mut clusters = Vec::new();
            for run in line.runs() {
                clusters.extend(
                    run.visual_clusters()
                        .map(|it| (spaced.original(it.text_range()), it.advance())),
                );
            }
            ShapedLine {
                range: spaced.original(line.text_range()),
                clusters,
            }
        };
        let lines = Vec::from_iter(layout.lines().map(line));
        let width = if lines.len() > 1 {
            layout.width()
        } else {
            layout.full_width()
        };
        ShapedText { width, lines }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn hebrew_falls_back_on_a_plain_face() {
        let mut fonts = system_fonts().collection;
        let first = fonts
            .fallback_families(parley::fontique::Script::from_bytes(*b"Hebr"))
            .next();
        assert_eq!(fonts.family_name(first.unwrap()), Some("Noto Sans Hebrew"));
    }

    #[test]
    fn thai_breaks_between_words() {
        let words = ["ภาษา", "ไทย", "ไม่มี", "ช่อง", "ว่าง", "ระหว่าง", "คำ"];
        let text = words.concat();
        let spaced = SpacedText::new(&text);
        let pieces = Vec::from_iter(spaced.text.split('\u{200b}'));
        assert!(
            ["ภาษา", "ระหว่าง", "คำ"]
                .iter()
                .all(|it| pieces.contains(it)),
            "{pieces:?}"
        );
        let last = text.len() - "คำ".len()..text.len();
        assert_eq!(&spaced.text[spaced.spaced(&last)], "คำ");
        assert_eq!(spaced.original(spaced.spaced(&last)), last);
    }
}
