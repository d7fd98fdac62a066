//! Works out the least change to the text that adds or removes an entry, in its neighbours' layout.

use std::ops::Range;

use super::{
    INDENT,
    syntax::{Entry, Node},
};
use crate::document::tokens::{Kind, tokens};

/// A new entry that would make a line longer than this begins another.
const LINE_WIDTH: usize = 100;

/// Some bytes of the text, and what takes their place.
#[derive(Clone, Debug, PartialEq)]
pub struct Splice {
    pub range: Range<usize>,
    pub text: String,
}

impl Splice {
    pub fn new(range: Range<usize>, text: impl Into<String>) -> Self {
        Self {
            range,
            text: text.into(),
        }
    }

    fn insertion(at: usize, text: impl Into<String>) -> Self {
        Self::new(at..at, text)
    }

    /// The one that turns `old` into `new`, without what they share at either end.
    pub fn between(old: &str, new: &str) -> Self {
        let (range, replacement) = difference(old.as_bytes(), new.as_bytes());
        let start = old.floor_char_boundary(range.start);
        let end = old.ceil_char_boundary(range.end);
        Self::new(start..end, &new[start..replacement.end + end - range.end])
    }
}

/// The range of each in which two slices differ.
pub(super) fn difference(old: &[u8], new: &[u8]) -> (Range<usize>, Range<usize>) {
    let start = old.iter().zip(new).take_while(|(a, b)| a == b).count();
    let ends = old[start..].iter().rev().zip(new[start..].iter().rev());
    let shared = ends.take_while(|(a, b)| a == b).count();
    (start..old.len() - shared, start..new.len() - shared)
}

pub(super) fn replace(node: Node, ron: &str) -> Splice {
    let text = node.source;
    Splice::new(
        node.span(),
        indented(text, ron, margin(text, node.span().start)),
    )
}

/// Adds an entry to some brackets, before the one at `index`.
pub(super) fn insert(within: Node, index: usize, entry: &str) -> Vec<Splice> {
    let (text, entries) = (within.source, &within.syntax.entries);
    let Some((open, _)) = within.syntax.brackets else {
        // A variant that was written without its brackets.
        return vec![Splice::insertion(within.span().end, format!("({entry})"))];
    };
    let before = index.checked_sub(1).map(|index| &entries[index]);
    let Some(neighbour) = before.or(entries.first()) else {
        return vec![fill(within, entry)];
    };
    let start = neighbour.span().start;
    let comma = before.filter(|it| it.comma.is_none());
    let mut splices = Vec::from_iter(comma.map(|it| Splice::insertion(it.end(), ",")));
    let at = before.map_or(open + 1, Entry::end);
    let own_comma = if comma.is_some() { "" } else { "," };
    let next_start = entries.get(index).map(|it| it.span().start);

    let lined_up = entries.iter().rev().map(|it| it.span().start);
    let lined_up = [start]
        .into_iter()
        .chain(lined_up)
        .find(|&it| begins_line(text, it));
    let has_line_each =
        begins_line(text, start) && next_start.is_none_or(|it| begins_line(text, it));
    let first_line = entry.lines().next().unwrap_or_default();
    let is_too_long = line_around(text, at).len() + first_line.len() > LINE_WIDTH;
    splices.push(if has_line_each || is_too_long && before.is_some() {
        let margin = match lined_up {
            Some(start) => margin(text, start).into(),
            None => format!("{}{}", margin(text, open), indent_step(text)),
        };
        let entry = indented(text, entry, &margin);
        Splice::insertion(
            past_comments(text, at),
            format!("\n{margin}{entry}{own_comma}"),
        )
    } else {
        let entry = indented(text, entry, margin(text, at));
        match before {
            Some(_) => Splice::insertion(at, format!(" {entry}{own_comma}")),
            None => Splice::insertion(start, format!("{entry}, ")),
        }
    });
    splices
}

/// Gives empty brackets their first entry. A part of the project gets a line of its own.
fn fill(within: Node, entry: &str) -> Splice {
    let (text, (open, close)) = (within.source, within.syntax.brackets.unwrap_or_default());
    let (outer, step) = (margin(text, open), indent_step(text));
    let inner = format!("{outer}{step}");
    let line = format!("\n{inner}{},", indented(text, entry, &inner));
    if begins_line(text, close) {
        Splice::insertion(close - margin(text, close).len() - 1, line)
    } else if within.bracket() == Some('[') && entry.starts_with('(') {
        Splice::insertion(close, format!("{line}\n{outer}"))
    } else {
        Splice::insertion(close, indented(text, entry, outer))
    }
}

/// Takes an entry out of some brackets. Comments beside it stay.
pub(super) fn remove(within: Node, index: usize) -> Vec<Splice> {
    let (text, entries) = (within.source, &within.syntax.entries);
    let (entry, before) = (&entries[index], index.checked_sub(1).map(|it| &entries[it]));
    let mut span = entry.span();
    let mut splices = Vec::new();
    match entry.comma.or(before.and_then(|it| it.comma)) {
        Some(comma) if comma >= span.end && text[span.end..comma].trim().is_empty() => {
            span.end = comma + 1;
        }
        Some(comma) => splices.push(Splice::new(comma..comma + 1, "")),
        None => {}
    }
    let rest = text[span.end..].trim_start_matches([' ', '\t']);
    let blank_before = text[..span.start].trim_end_matches([' ', '\t']).len();
    let ends_line = rest.starts_with('\n');
    let ends_brackets = rest.starts_with([')', ']', '}']);
    let range = match begins_line(text, span.start) {
        true if ends_line => blank_before..text.len() - rest.len() + 1,
        // The bracket may move up a line, unless that would put it into a comment.
        true if ends_brackets && !line_around(text, blank_before - 1).contains("//") => {
            blank_before - 1..span.end
        }
        false if ends_line || ends_brackets => blank_before..span.end,
        _ => span.start..text.len() - rest.len(),
    };
    splices.retain(|it| !range.contains(&it.range.start));
    splices.push(Splice::new(range, ""));
    splices
}

/// A value as it would be written at the left edge, with the usual indentation.
pub(super) fn outdented(node: Node) -> String {
    let (margin, step) = (
        margin(node.source, node.span().start),
        indent_step(node.source),
    );
    with_margins(node.ron(), |old| {
        old.strip_prefix(margin).unwrap_or("").replace(step, INDENT)
    })
}

/// The reverse of [`outdented`], for a place in `text` whose line has this `margin`.
fn indented(text: &str, ron: &str, margin: &str) -> String {
    if !ron.contains('\n') {
        return ron.into();
    }
    let step = indent_step(text);
    with_margins(ron, |old| format!("{margin}{}", old.replace(INDENT, step)))
}

pub(super) fn indented_once(ron: &str) -> String {
    with_margins(ron, |old| format!("{INDENT}{old}"))
}

/// Changes the blanks that begin each line but the first. The lines of a string are its contents.
fn with_margins(ron: &str, change: impl Fn(&str) -> String) -> String {
    let strings = tokens(ron).filter(|it| it.kind == Kind::Text);
    let mut strings = strings.map(|it| it.span).peekable();
    let (mut changed, mut at) = (String::new(), 0);
    for line in ron.split_inclusive('\n') {
        while strings.next_if(|it| it.end <= at).is_some() {}
        let words = line.trim_start_matches([' ', '\t']);
        if at == 0 || words == "\n" || strings.peek().is_some_and(|it| it.start < at) {
            changed += line;
        } else {
            changed += &change(&line[..line.len() - words.len()]);
            changed += words;
        }
        at += line.len();
    }
    changed
}

/// What the file indents by: the margin of its first indented field.
fn indent_step(text: &str) -> &str {
    let starts = tokens(text).take(64).map(|it| it.span.start);
    let mut margins = starts
        .filter(|&it| begins_line(text, it))
        .map(|it| margin(text, it));
    (margins
        .find(|it| !it.is_empty())
        .filter(|it| it.len() <= INDENT.len()))
    .unwrap_or(INDENT)
}

/// The end of the line if only a comment follows `at` in it, and otherwise `at`.
fn past_comments(text: &str, at: usize) -> usize {
    let rest = text[at..].lines().next().unwrap_or_default();
    match rest.trim_start() {
        comment if comment.is_empty() || comment.starts_with("//") => at + rest.len(),
        _ => at,
    }
}

fn line_start(text: &str, at: usize) -> usize {
    text[..at].rfind('\n').map_or(0, |end| end + 1)
}

fn line_around(text: &str, at: usize) -> &str {
    text[line_start(text, at)..]
        .lines()
        .next()
        .unwrap_or_default()
}

/// The blanks that begin the line in which `at` lies.
fn margin(text: &str, at: usize) -> &str {
    let line = &text[line_start(text, at)..at];
    &line[..line.len() - line.trim_start_matches([' ', '\t']).len()]
}

fn begins_line(text: &str, at: usize) -> bool {
    text[..at].trim_end_matches([' ', '\t']).ends_with('\n')
}
