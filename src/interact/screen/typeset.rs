//! Measures text and breaks it into lines.

use std::{
    collections::{BTreeMap, HashMap},
    sync::{Arc, LazyLock},
};

use bevy::prelude::*;
use parley::{
    FontContext, FontFamily, LayoutContext, LineHeight, OverflowWrap, StyleProperty,
    fontique::{Blob, FontInfoOverride},
};

use crate::document::{Location, Mistake, Mistakes, Sourced, io_reason};

const MAX_FONT_BYTES: u64 = 64 << 20;

static REGULAR: LazyLock<Arc<Typeface>> = LazyLock::new(|| {
    Typeface::new(
        "kinomat regular",
        include_bytes!("../../../assets/fonts/Manrope-Medium.ttf").into(),
    )
});
static BOLD: LazyLock<Arc<Typeface>> = LazyLock::new(|| {
    Typeface::new(
        "kinomat bold",
        include_bytes!("../../../assets/fonts/Manrope-ExtraBold.ttf").into(),
    )
});

/// A font file. What it has no letters for is set in one of the system's fonts.
pub(crate) struct Typeface {
    /// Unique to the file.
    pub name: String,
    pub data: Blob<u8>,
}

impl Typeface {
    /// The distance between lines, in font sizes.
    pub const LINE_HEIGHT: f32 = 1.3;

    fn new(name: &str, data: Vec<u8>) -> Arc<Self> {
        Arc::new(Self {
            name: name.into(),
            data: data.into(),
        })
    }

    fn register(&self, fonts: &mut FontContext) -> bool {
        let alias = FontInfoOverride {
            family_name: Some(&self.name),
            ..default()
        };
        !fonts
            .collection
            .register_fonts(self.data.clone(), Some(alias))
            .is_empty()
    }
}

#[derive(Clone)]
pub(super) struct Lines {
    pub text: Arc<str>,
    pub size: Vec2,
}

#[derive(Component)]
pub(in crate::interact) struct Typesetter {
    fonts: FontContext,
    layouts: LayoutContext<()>,
    own_typefaces: BTreeMap<String, Arc<Typeface>>,
    /// By text, typeface, and the bits of size and width.
    known: HashMap<(String, String, u32, u32), Lines>,
}

impl Typesetter {
    pub fn new(
        files: &BTreeMap<String, Sourced>,
        scene: &Location,
        mistakes: &mut Mistakes,
    ) -> Self {
        let mut fonts = FontContext::new();
        REGULAR.register(&mut fonts);
        BOLD.register(&mut fonts);
        let load = |(name, file): (&String, &Sourced)| {
            let location = scene.sibling(file);
            let data = location
                .read(MAX_FONT_BYTES)
                .map_err(|error| io_reason(&error));
            let typeface = data
                .map(|data| Typeface::new(&location.to_string(), data))
                .and_then(|typeface| {
                    (typeface.register(&mut fonts).then_some(typeface))
                        .ok_or("it is not a TrueType or OpenType font".into())
                });
            let typeface =
                typeface.map_err(|reason| Mistake::at(file, format!("{location}: {reason}")));
            Some((name.clone(), mistakes.note(typeface)?))
        };
        let own_typefaces = files.iter().filter_map(load).collect();
        Self {
            fonts,
            layouts: LayoutContext::new(),
            own_typefaces,
            known: HashMap::new(),
        }
    }

    /// A project's fonts named `default` and `bold` replace the built-in ones.
    pub(super) fn typeface(&self, name: Option<&str>, bold: bool) -> Arc<Typeface> {
        let names = [name, bold.then_some("bold"), Some("default")];
        let own = names
            .into_iter()
            .flatten()
            .find_map(|name| self.own_typefaces.get(name));
        own.unwrap_or(if bold { &BOLD } else { &REGULAR }).clone()
    }

    pub(super) fn set(&mut self, text: &str, typeface: &Typeface, size: f32, width: f32) -> Lines {
        /// More than a screen can show, and few enough to set on every frame.
        const MOST_LETTERS: usize = 4096;
        const MOST_KNOWN: usize = 4096;

        let text: String = text.chars().take(MOST_LETTERS).collect();
        let key = (text, typeface.name.clone(), size.to_bits(), width.to_bits());
        if let Some(lines) = self.known.get(&key) {
            return lines.clone();
        }
        let text = &key.0;
        let mut builder = self
            .layouts
            .ranged_builder(&mut self.fonts, text, 1.0, false);
        builder.push_default(StyleProperty::FontFamily(FontFamily::named(&typeface.name)));
        builder.push_default(StyleProperty::FontSize(size));
        builder.push_default(StyleProperty::LineHeight(LineHeight::FontSizeRelative(
            Typeface::LINE_HEIGHT,
        )));
        builder.push_default(StyleProperty::OverflowWrap(OverflowWrap::Anywhere));
        let mut layout = builder.build(text);
        // The slack lets text fit again into the width that it was measured at.
        layout.break_all_lines(Some(width.max(size) + 0.5));
        let rows: Vec<_> = layout
            .lines()
            .map(|line| text.get(line.text_range()).unwrap_or_default().trim_end())
            .collect();
        let lines = Lines {
            text: rows.join("\n").into(),
            size: Vec2::new(
                if rows.len() > 1 {
                    layout.width()
                } else {
                    layout.full_width()
                },
                rows.len().max(1) as f32 * size * Typeface::LINE_HEIGHT,
            ),
        };
        if self.known.len() >= MOST_KNOWN {
            self.known.clear();
        }
        self.known.insert(key, lines.clone());
        lines
    }
}
