//! Measures text and breaks it into lines.

use std::{
    collections::{BTreeMap, HashMap, VecDeque},
    ops::Range,
    sync::Arc,
};

use bevy_ecs::prelude::*;
use bevy_math::Vec2;
use kinomat_format::{
    document::{Diagnostic, Diagnostics, Location, Sourced, io_reason},
    subtitles::Emphasis,
};

use crate::backend::{ShapedLine, ShapedText, TextRequest, TextShaper, Typeface};

const MAX_FONT_BYTES: u64 = 64 << 20;
/// Lets text fit again into the width that it was measured at.
const SLACK: f32 = 0.5;

#[derive(Clone)]
pub struct Lines {
    pub text: Arc<str>,
    pub size: Vec2,
}

/// A line of text whose parts differ in emphasis.
#[derive(Default)]
pub struct StyledLine {
    pub width: f32,
    /// From left to right.
    pub pieces: Vec<Piece>,
}

pub struct Piece {
    pub text: Arc<str>,
    pub emphasis: Emphasis,
    pub left: f32,
    pub width: f32,
}

/// A project's fonts, and the text that has been measured in them.
#[derive(Component)]
pub struct Typesetter {
    shaper: Box<dyn TextShaper>,
    own_typefaces: BTreeMap<String, Arc<Typeface>>,
    cache: TextCache,
}

/// Text that has been measured before. The same text is asked for in every update.
#[derive(Default)]
struct TextCache {
    plain: HashMap<String, Vec<(Setting, Lines)>>,
    /// The newest first.
    styled: VecDeque<Styled>,
}

#[derive(Clone, Copy, PartialEq)]
struct Setting {
    /// The address of the typeface, which lives as long as the typesetter.
    typeface: usize,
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
    /// Reads the font `files` that a project names. Blocks.
    pub fn new(
        mut shaper: Box<dyn TextShaper>,
        files: &BTreeMap<String, Sourced>,
        scene: &Location,
        errors: &mut Diagnostics,
    ) -> Self {
        let load = |(name, file): (&String, &Sourced)| {
            let location = scene.sibling(file);
            let data = location
                .read(MAX_FONT_BYTES)
                .map_err(|error| io_reason(&error));
            let typeface = data
                .map(|data| {
                    Arc::new(Typeface {
                        name: location.to_string(),
                        data: Arc::new(data),
                    })
                })
                .and_then(|typeface| {
                    (shaper.add(&typeface).then_some(typeface))
                        .ok_or("it is not a TrueType or OpenType font".into())
                });
            let typeface =
                typeface.map_err(|reason| Diagnostic::at(file, format!("{location}: {reason}")));
            Some((name.clone(), errors.note(typeface)?))
        };
        let own_typefaces = files.iter().filter_map(load).collect();
        Self {
            shaper,
            own_typefaces,
            cache: TextCache::default(),
        }
    }

    /// A project's fonts named `default` and `bold` replace the built-in ones.
    pub(crate) fn typeface(&self, name: Option<&str>, bold: bool) -> Arc<Typeface> {
        let names = [name, bold.then_some("bold"), Some("default")];
        let own = names
            .into_iter()
            .flatten()
            .find_map(|name| self.own_typefaces.get(name));
        own.cloned().unwrap_or_else(|| self.shaper.built_in(bold))
    }

    pub(crate) fn set(&mut self, text: &str, typeface: &Typeface, size: f32, width: f32) -> Lines {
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
            typeface: std::ptr::from_ref(typeface).addr(),
            size,
            width,
        };
        let mut known = self.cache.plain.get(text).into_iter().flatten();
        if let Some((_, lines)) = known.find(|it| it.0 == setting) {
            return lines.clone();
        }
        let layout = self.lay_out(text, typeface, &[], size, width);
        let rows: Vec<_> = layout
            .lines
            .iter()
            .map(|line| text.get(line.range.clone()).unwrap_or_default().trim_end())
            .collect();
        let lines = Lines {
            text: rows.join("\n").into(),
            size: Vec2::new(
                layout.width,
                rows.len().max(1) as f32 * size * Typeface::LINE_HEIGHT,
            ),
        };
        if self.cache.plain.len() >= MOST_TEXTS {
            self.cache.plain.clear();
        }
        let known = self.cache.plain.entry(text.into()).or_default();
        known.truncate(MOST_SETTINGS - 1);
        known.insert(0, (setting, lines.clone()));
        lines
    }

    /// Sets text in the default and the bold typeface, as its `runs` ask.
    pub(crate) fn set_runs(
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
        if let Some(known) = self.cache.styled.iter().find(is_same) {
            return known.lines.clone();
        }
        let lines = self.break_runs(text, runs, size, width);
        self.cache.styled.truncate(MOST_KNOWN - 1);
        self.cache.styled.push_front(Styled {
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
        let styled = |line: ShapedLine| {
            let Range { start, end } = line.range;
            let end = start + text.get(start..end).unwrap_or_default().trim_end().len();
            // Each is the index of its run, its bytes, and its width.
            let mut parts = Vec::<(usize, Range<usize>, f32)>::new();
            for (bytes, advance) in line
                .clusters
                .into_iter()
                .filter(|(bytes, _)| bytes.start < end)
            {
                let index = runs.partition_point(|(run, _)| run.end <= bytes.start);
                match parts.last_mut() {
                    Some((run, all, width)) if *run == index => {
                        *all = all.start.min(bytes.start)..all.end.max(bytes.end);
                        *width += advance;
                    }
                    _ => parts.push((index, bytes, advance)),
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
        layout.lines.into_iter().map(styled).collect()
    }

    fn lay_out(
        &mut self,
        text: &str,
        typeface: &Typeface,
        bold: &[Range<usize>],
        size: f32,
        width: f32,
    ) -> ShapedText {
        let bold_typeface = self.typeface(None, true);
        self.shaper.shape(&TextRequest {
            text,
            typeface,
            bold: (bold, &bold_typeface),
            size,
            width: width.max(size) + SLACK,
        })
    }
}
