//! An error or a warning, with the line that it is in.

use std::{collections::HashMap, ops::Range};

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};
use kinomat_format::document::{Diagnostic, Location, MAX_SCENE_BYTES, read_text};
use serde::Serialize;

/// A generated file can be one line of megabytes.
const LONGEST_SHOWN: usize = 16_384;

#[derive(Clone, Copy, Serialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Severity {
    Error,
    Warning,
}

#[derive(Serialize)]
pub(super) struct Finding {
    severity: Severity,
    file: String,
    line: Option<usize>,
    column: Option<usize>,
    /// Just after what is meant.
    end_column: Option<usize>,
    message: String,
    /// The name that was probably meant.
    suggestion: Option<String>,
    /// The line, and the bytes of it that are meant.
    #[serde(skip)]
    excerpt: Option<(String, Range<usize>)>,
}

impl Finding {
    pub fn all<'a>(
        check_report: impl Iterator<Item = (&'a Diagnostic, Severity)>,
        scene: &Location,
    ) -> Vec<Self> {
        let mut files = HashMap::<String, Vec<String>>::new();
        let diagnose = |(diagnostic, severity): (&Diagnostic, _)| {
            let position = diagnostic.position.as_ref();
            let file = position.map_or_else(|| scene.to_string(), |it| it.file.to_string());
            let lines = files.entry(file.clone()).or_insert_with(|| {
                let location = match file.split_once("://").filter(|_| scene.as_file().is_none()) {
                    _ if file == scene.to_string() => scene.clone(),
                    Some(_) if scene.as_url().is_some() => scene.sibling(&file),
                    Some((_, packed)) => scene.sibling(&format!("/{packed}")),
                    None => Location::file(&file),
                };
                let text = read_text(&location, MAX_SCENE_BYTES).unwrap_or_default();
                text.split('\n').map(Into::into).collect()
            });
            let excerpt = position.and_then(|it| {
                let line = lines.get(it.line.checked_sub(1)?)?;
                (line.len() <= LONGEST_SHOWN).then(|| (line.clone(), meant(line, it.column)))
            });
            let width = (excerpt.as_ref()).map_or(1, |(line, it)| line[it.clone()].chars().count());
            Self {
                severity,
                file,
                line: position.map(|it| it.line),
                column: position.map(|it| it.column),
                end_column: position.map(|it| it.column + width),
                message: diagnostic.message.clone(),
                suggestion: diagnostic.suggestion().map(Into::into),
                excerpt,
            }
        };
        check_report.map(diagnose).collect()
    }

    pub fn render(&self, has_color: bool) -> String {
        let level = match self.severity {
            Severity::Error => Level::ERROR,
            Severity::Warning => Level::WARNING,
        };
        let mut group = Group::with_title(level.primary_title(&self.message));
        if let Some((line, column)) = self.line.zip(self.column) {
            group = match &self.excerpt {
                Some((text, meant)) => {
                    let advice = self.suggestion.as_ref().map(|it| format!("try `{it}`"));
                    let mark = AnnotationKind::Primary.span(meant.clone()).label(advice);
                    let snippet = Snippet::source(text).path(&self.file).line_start(line);
                    group.element(snippet.annotation(mark))
                }
                None => group.element(Origin::path(&self.file).line(line).char_column(column)),
            };
        }
        let renderer = match has_color {
            true => Renderer::styled(),
            false => Renderer::plain(),
        };
        renderer.render(&[group]) + "\n\n"
    }
}

/// The bytes of the word or the string that begins at a column.
fn meant(line: &str, column: usize) -> Range<usize> {
    let at = (line.char_indices().nth(column.saturating_sub(1))).map_or(line.len(), |it| it.0);
    let (before, rest) = line.split_at(at);
    let is_in_word = |it: char| it.is_alphanumeric() || it == '_';
    let string = |inside: &str| inside.find(['"', '\\']).filter(|&length| length > 0);
    let length = match rest.strip_prefix('"') {
        Some(inside) => string(inside)
            .filter(|&it| inside[it..].starts_with('"'))
            .map(|it| it + 2),
        None if before.ends_with('"') && !rest.starts_with([' ', ',', ')']) => string(rest),
        None => None,
    };
    let word = || Some(rest.find(|it| !is_in_word(it)).unwrap_or(rest.len())).filter(|&it| it > 0);
    let length = (length.or_else(word)).or(rest.chars().next().map(char::len_utf8));
    at..at + length.unwrap_or(0)
}
