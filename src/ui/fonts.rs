//! The controls' own fonts, added to the host's egui without changing how its text looks.

use std::collections::HashSet;

use bevy_egui::egui::{
    Context, FontData, FontFamily, FontId,
    epaint::text::{FontInsert, FontPriority, InsertFontFamily},
};
use egui_phosphor::Variant;
use kinomat_native::text::system_fonts;
use parley::LayoutContext;

const TEXT: &[u8] = include_bytes!("../../assets/fonts/Manrope-Medium.ttf");
const BOLD: &[u8] = include_bytes!("../../assets/fonts/Manrope-ExtraBold.ttf");
/// Kana, and the kanji of the built-in strings. Others come from the system.
const JAPANESE: &[u8] = include_bytes!("../../assets/fonts/NotoSansJP-Subset.otf");

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Face {
    Text,
    Bold,
    Outline,
    Solid,
}

impl Face {
    fn family(self) -> FontFamily {
        let name = match self {
            Self::Text => "kinomat",
            Self::Bold => "kinomat bold",
            Self::Outline => "kinomat outline",
            Self::Solid => "kinomat solid",
        };
        FontFamily::Name(name.into())
    }

    pub fn at(self, size: f32) -> FontId {
        FontId::new(size, self.family())
    }
}

fn add(
    context: &Context,
    name: &str,
    data: FontData,
    families: impl IntoIterator<Item = FontFamily>,
) {
    let last = |family| InsertFontFamily {
        family,
        priority: FontPriority::Lowest,
    };
    context.add_font(FontInsert::new(
        name,
        data,
        families.into_iter().map(last).collect(),
    ));
}

fn families_of_text() -> [FontFamily; 4] {
    let (text, bold) = (Face::Text.family(), Face::Bold.family());
    [text, bold, FontFamily::Proportional, FontFamily::Monospace]
}

/// Returns whether they can be used, which is from the next pass on. A host may replace all
/// fonts at any time, so this is asked in every pass.
pub(crate) fn install(context: &Context) -> bool {
    if context.fonts(|it| it.definitions().families.contains_key(&Face::Text.family())) {
        return true;
    }
    let (outline, solid) = (Variant::Regular.font_bytes(), Variant::Fill.font_bytes());
    for (name, bytes, families) in [
        ("kinomat text", TEXT, &[Face::Text.family()][..]),
        ("kinomat bold", BOLD, &[Face::Bold.family()]),
        (
            "kinomat outline",
            outline,
            &[Face::Outline.family(), FontFamily::Proportional],
        ),
        ("kinomat solid", solid, &[Face::Solid.family()]),
        ("kinomat japanese", JAPANESE, &families_of_text()),
    ] {
        add(
            context,
            name,
            FontData::from_static(bytes),
            families.iter().cloned(),
        );
    }
    false
}

/// Sets all of egui's text in our font, for a window that is ours alone.
#[cfg(feature = "editor")]
pub(crate) fn make_default(context: &Context) {
    // The icons come before egui's own, some of which have the same codes, but after the letters.
    for (name, bytes) in [
        ("editor icons", Variant::Regular.font_bytes()),
        ("editor text", TEXT),
    ] {
        let first = InsertFontFamily {
            family: FontFamily::Proportional,
            priority: FontPriority::Highest,
        };
        context.add_font(FontInsert::new(
            name,
            FontData::from_static(bytes),
            vec![first],
        ));
    }
}

/// egui's own `has_glyph` denies every letter of a family's first font.
fn has(context: &Context, letter: char) -> bool {
    context.fonts_mut(|it| it.glyph_width(&Face::Text.at(14.0), letter)) > 0.0
}

/// Has the system's fonts fill in for letters that ours lack, as in a file's name.
pub(crate) fn cover(context: &Context, text: &str) {
    #[derive(Clone, Default)]
    struct Asked(HashSet<char>);

    if text.is_ascii() {
        return;
    }
    let is_new = |letter: &char| {
        context.data_mut(|it| {
            it.get_temp_mut_or_default::<Asked>("kinomat letters".into())
                .0
                .insert(*letter)
        })
    };
    let missing: String = text
        .chars()
        .filter(is_new)
        .filter(|&it| !has(context, it))
        .collect();
    if missing.is_empty() {
        return;
    }
    let (mut fonts, mut layouts) = (system_fonts(), LayoutContext::<()>::new());
    let mut layout = layouts
        .ranged_builder(&mut fonts, &missing, 1.0, false)
        .build(&missing);
    layout.break_all_lines(None);
    for line in layout.lines() {
        for run in line.runs() {
            let (bytes, index) = (run.font().data.data(), run.font().index);
            let name = format!("kinomat system {} {index}", bytes.len());
            if !context.fonts(|it| it.definitions().font_data.contains_key(&name)) {
                let data = FontData {
                    index,
                    ..FontData::from_owned(bytes.into())
                };
                add(context, &name, data, families_of_text());
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ui::Language;

    #[test]
    fn the_bundled_fonts_have_every_letter_of_every_language() {
        let context = Context::default();
        let pass = |work: &mut dyn FnMut()| {
            context.begin_pass(Default::default());
            work();
            context.end_pass().drop_without_applying_deltas();
        };
        pass(&mut || assert!(!install(&context)));
        pass(&mut || {
            assert!(install(&context) && !has(&context, '鬱'));
            for (language, name) in Language::ALL {
                for text in language.strings().map(|it| it.1).chain([name, "×←→↑↓"]) {
                    assert_eq!(text.chars().find(|&it| !has(&context, it)), None, "{text}");
                }
            }
        });
    }
}
