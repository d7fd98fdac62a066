//! Measures text and breaks it into lines.

use std::{
    collections::{BTreeMap, HashMap, VecDeque},
    ops::Range,
    sync::{Arc, LazyLock},
};

use bevy::prelude::*;
use parley::{
    FontContext, FontFamily, Layout, LayoutContext, LineHeight, OverflowWrap, StyleProperty,
    fontique::{Blob, FontInfoOverride},
};

use super::system_fonts;
use crate::{
    document::{Location, Mistake, Mistakes, Sourced, io_reason},
    media::Emphasis,
};

const MAX_FONT_BYTES: u64 = 64 << 20;
/// Lets text fit again into the width that it was measured at.
const SLACK: f32 = 0.5;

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

/// A line of text whose parts differ in emphasis.
#[derive(Default)]
pub(super) struct StyledLine {
    pub width: f32,
    /// From left to right.
    pub pieces: Vec<Piece>,
}

pub(super) struct Piece {
    pub text: Arc<str>,
    pub emphasis: Emphasis,
    pub left: f32,
    pub width: f32,
}

#[derive(Component, Reflect)]
#[reflect(Component)]
pub(in crate::interact) struct Typesetter {
    #[reflect(ignore)]
    fonts: FontContext,
    #[reflect(ignore)]
    layouts: LayoutContext<()>,
    #[reflect(ignore)]
    own_typefaces: BTreeMap<String, Arc<Typeface>>,
    #[reflect(ignore)]
    known: Known,
}

/// What has been set before, as the same text is asked for in every update.
#[derive(Default)]
struct Known {
    plain: HashMap<String, Vec<(Setting, Lines)>>,
    /// The newest first.
    styled: VecDeque<Styled>,
}

#[derive(Clone, Copy, PartialEq)]
struct Setting {
    typeface: u64,
    size: f32,
    width: f32,
}

struct Styled {
    text: String,
    runs: Vec<(Range<usize>, Emphasis)>,
    size_and_width: (f32, f32),
    lines: Arc<[StyledLine]>,
}

impl Typesetter {
    pub fn new(
        files: &BTreeMap<String, Sourced>,
        scene: &Location,
        mistakes: &mut Mistakes,
    ) -> Self {
        let mut fonts = system_fonts();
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
            known: Known::default(),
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

        let end = (text.len() > MOST_LETTERS).then(|| text.char_indices().nth(MOST_LETTERS));
        let text = end.flatten().map_or(text, |(end, _)| &text[..end]);
        // Most text is not broken, and so need not be set again when its room changes.
        let unbroken = self.set_within(text, typeface, size, f32::MAX);
        match unbroken.size.x <= width.max(size) + SLACK {
            true => unbroken,
            false => self.set_within(text, typeface, size, width),
        }
    }

    fn set_within(&mut self, text: &str, typeface: &Typeface, size: f32, width: f32) -> Lines {
        const MOST_TEXTS: usize = 4096;
        const MOST_SETTINGS: usize = 16;

        let setting = Setting {
            typeface: typeface.data.id(),
            size,
            width,
        };
        let mut known = self.known.plain.get(text).into_iter().flatten();
        if let Some((_, lines)) = known.find(|it| it.0 == setting) {
            return lines.clone();
        }
        let layout = self.lay_out(text, typeface, &[], size, width);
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
        if self.known.plain.len() >= MOST_TEXTS {
            self.known.plain.clear();
        }
        let known = self.known.plain.entry(text.into()).or_default();
        known.truncate(MOST_SETTINGS - 1);
        known.insert(0, (setting, lines.clone()));
        lines
    }

    /// Sets text in the default and the bold typeface, as its `runs` ask.
    pub(super) fn set_runs(
        &mut self,
        text: &str,
        runs: &[(Range<usize>, Emphasis)],
        size: f32,
        width: f32,
    ) -> Arc<[StyledLine]> {
        const MOST_KNOWN: usize = 32;

        let size_and_width = (size, width);
        let is_same = |it: &&Styled| {
            it.text == text && it.runs == runs && it.size_and_width == size_and_width
        };
        if let Some(known) = self.known.styled.iter().find(is_same) {
            return known.lines.clone();
        }
        let lines = self.break_runs(text, runs, size, width);
        self.known.styled.truncate(MOST_KNOWN - 1);
        self.known.styled.push_front(Styled {
            text: text.into(),
            runs: runs.into(),
            size_and_width,
            lines: lines.clone(),
        });
        lines
    }

    fn break_runs(
        &mut self,
        text: &str,
        runs: &[(Range<usize>, Emphasis)],
        size: f32,
        width: f32,
    ) -> Arc<[StyledLine]> {
        let bold: Vec<_> = (runs.iter().filter(|(_, emphasis)| emphasis.bold))
            .map(|(run, _)| run.clone())
            .collect();
        let layout = self.lay_out(text, &self.typeface(None, false), &bold, size, width);
        let styled = |line: parley::Line<()>| {
            let Range { start, end } = line.text_range();
            let end = start + text.get(start..end).unwrap_or_default().trim_end().len();
            // Each is the index of its run, its bytes, and its width.
            let mut parts = Vec::<(usize, Range<usize>, f32)>::new();
            for shaped in line.runs() {
                for cluster in (shaped.visual_clusters()).filter(|it| it.text_range().start < end) {
                    let (bytes, advance) = (cluster.text_range(), cluster.advance());
                    let index = runs.partition_point(|(run, _)| run.end <= bytes.start);
                    match parts.last_mut() {
                        Some((run, all, width)) if *run == index => {
                            *all = all.start.min(bytes.start)..all.end.max(bytes.end);
                            *width += advance;
                        }
                        _ => parts.push((index, bytes, advance)),
                    }
                }
            }
            let mut styled = StyledLine::default();
            for (run, bytes, width) in parts {
                styled.pieces.push(Piece {
                    text: text.get(bytes).unwrap_or_default().into(),
                    emphasis: runs.get(run).map(|run| run.1).unwrap_or_default(),
                    left: styled.width,
                    width,
                });
                styled.width += width;
            }
            styled
        };
        layout.lines().map(styled).collect()
    }

    fn lay_out(
        &mut self,
        text: &str,
        typeface: &Typeface,
        bold: &[Range<usize>],
        size: f32,
        width: f32,
    ) -> Layout<()> {
        let bold_typeface = self.typeface(None, true);
        let mut builder = self
            .layouts
            .ranged_builder(&mut self.fonts, text, 1.0, false);
        builder.push_default(StyleProperty::FontFamily(FontFamily::named(&typeface.name)));
        builder.push_default(StyleProperty::FontSize(size));
        builder.push_default(StyleProperty::LineHeight(LineHeight::FontSizeRelative(
            Typeface::LINE_HEIGHT,
        )));
        builder.push_default(StyleProperty::OverflowWrap(OverflowWrap::Anywhere));
        for run in bold {
            let family = FontFamily::named(&bold_typeface.name);
            builder.push(StyleProperty::FontFamily(family), run.clone());
        }
        let mut layout = builder.build(text);
        layout.break_all_lines(Some(width.max(size) + SLACK));
        layout
    }
}
