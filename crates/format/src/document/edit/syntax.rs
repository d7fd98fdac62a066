//! RON text as a tree of values, each of which knows the bytes that it is written in.

use std::{borrow::Cow, iter::Peekable, ops::Range};

use serde::de::DeserializeOwned;

use super::path::{Path, Step};
use crate::{
    document::{
        from_ron,
        tokens::{Kind, Token, tokens},
    },
    time::TimeSpec,
};

/// Deeper than the reader allows, so that it is the reader that reports the limit.
const MOST_LEVELS: usize = 128;

/// One value. Positions are byte offsets in the text.
#[derive(Debug)]
pub(super) struct Syntax {
    pub span: Range<usize>,
    /// A word, a number or a string, or the name before the brackets.
    head: Option<Token>,
    /// The positions of its opening and its closing bracket.
    pub brackets: Option<(usize, usize)>,
    pub entries: Vec<Entry>,
}

/// A field, an item or an entry of a map.
#[derive(Debug)]
pub(super) struct Entry {
    pub key: Option<Token>,
    pub value: Syntax,
    /// The position of the comma after it.
    pub comma: Option<usize>,
}

impl Entry {
    pub fn span(&self) -> Range<usize> {
        self.key
            .as_ref()
            .map_or(&self.value.span, |it| &it.span)
            .start..self.value.span.end
    }

    /// Where it ends, with its comma.
    pub fn end(&self) -> usize {
        self.comma.map_or(self.value.span.end, |comma| comma + 1)
    }
}

impl Syntax {
    /// Returns `None` unless the text is one value whose brackets, commas and colons are in order.
    pub fn parse(text: &str) -> Option<Self> {
        let mut tokens = tokens(text).peekable();
        loop {
            let value = Self::read(text, &mut tokens, 0)?;
            if &text[value.span.clone()] != "#!" {
                return tokens.next().is_none().then_some(value);
            }
            // The brackets of `#![enable(..)]`.
            Self::read(text, &mut tokens, 0)?;
        }
    }

    /// Catches up with a `text` in which the `changed` bytes have grown by so many, and reads only the
    /// innermost brackets around them again. Returns `None` if all of the text must be read.
    pub fn update(&mut self, text: &str, changed: &Range<usize>, growth: isize) -> Option<()> {
        let (open, close) = self.brackets?;
        if changed.start <= open || changed.end > close {
            return None;
        }
        let index = self
            .entries
            .partition_point(|it| it.value.span.end <= changed.start);
        let entry = self.entries.get_mut(index);
        if entry
            .and_then(|it| it.value.update(text, changed, growth))
            .is_some()
        {
            self.shift_from(index + 1, growth);
            self.entries[index]
                .comma
                .iter_mut()
                .for_each(|it| shift(it, growth));
            return Some(());
        }
        let (start, end) = (self.span.start, self.span.end.wrapping_add_signed(growth));
        let tokens = tokens(&text[start..]).map(|it| Token {
            span: start + it.span.start..start + it.span.end,
            ..it
        });
        // A new quote or bracket can make it end elsewhere.
        *self = Self::read(text, &mut tokens.peekable(), 0).filter(|it| it.span.end == end)?;
        Some(())
    }

    /// Moves its end, and all of its entries from one on.
    fn shift_from(&mut self, first: usize, growth: isize) {
        shift(&mut self.span.end, growth);
        self.brackets
            .iter_mut()
            .for_each(|(_, close)| shift(close, growth));
        for Entry { key, value, comma } in
            self.entries.iter_mut().skip(first).filter(|_| growth != 0)
        {
            let spans = key.iter_mut().chain(&mut value.head).map(|it| &mut it.span);
            let starts = [&mut value.span.start]
                .into_iter()
                .chain(value.brackets.as_mut().map(|it| &mut it.0));
            let places = spans
                .flat_map(|it| [&mut it.start, &mut it.end])
                .chain(starts)
                .chain(comma);
            places.for_each(|it| shift(it, growth));
            value.shift_from(0, growth);
        }
    }

    fn read(
        text: &str,
        tokens: &mut Peekable<impl Iterator<Item = Token>>,
        level: usize,
    ) -> Option<Self> {
        let head = tokens.next_if(|it| matches!(it.kind, Kind::Word | Kind::Text));
        let opens = |it: &Token| match &head {
            Some(head) => head.kind == Kind::Word && &text[it.span.clone()] == "(",
            None => it.kind == Kind::Open,
        };
        let Some(open) = tokens.next_if(opens).map(|it| it.span.start) else {
            return Some(Self {
                span: head.as_ref()?.span.clone(),
                head,
                brackets: None,
                entries: Vec::new(),
            });
        };
        let (mut entries, level) = (Vec::<Entry>::new(), level + 1);
        let close = loop {
            if let Some(close) = tokens.next_if(|it| it.kind == Kind::Close) {
                break close.span.start;
            }
            if level > MOST_LEVELS || entries.last().is_some_and(|it| it.comma.is_none()) {
                return None;
            }
            let first = Self::read(text, tokens, level)?;
            let (key, value) = match tokens.next_if(|it| it.kind == Kind::Colon) {
                Some(_) => (Some(first.head?), Self::read(text, tokens, level)?),
                None => (None, first),
            };
            let comma = tokens.next_if(|it| it.kind == Kind::Comma);
            entries.push(Entry {
                key,
                value,
                comma: comma.map(|it| it.span.start),
            });
        };
        let pair = [open, close].map(|at| text.as_bytes()[at]);
        matches!(&pair, b"()" | b"[]" | b"{}").then(|| Self {
            span: head.as_ref().map_or(open, |it| it.span.start)..close + 1,
            head,
            brackets: Some((open, close)),
            entries,
        })
    }
}

fn shift(place: &mut usize, growth: isize) {
    *place = place.wrapping_add_signed(growth);
}

/// A value in a [`Document`](super::Document). `Some(x)` is read as `x`, and `None` as missing.
#[derive(Clone, Copy)]
pub struct Node<'a> {
    pub(super) source: &'a str,
    pub(super) syntax: &'a Syntax,
}

impl<'a> Node<'a> {
    pub fn span(self) -> Range<usize> {
        self.syntax.span.clone()
    }

    /// As it is written.
    pub fn ron(self) -> &'a str {
        &self.source[self.span()]
    }

    /// The name of its variant or struct. Of a number or a bool, all of it.
    pub fn name(self) -> &'a str {
        let word = self.syntax.head.as_ref().filter(|it| it.kind == Kind::Word);
        word.map_or("", |it| &self.source[it.span.clone()])
    }

    /// `(`, `[` or `{`.
    pub fn bracket(self) -> Option<char> {
        Some(self.source.as_bytes()[self.syntax.brackets?.0].into())
    }

    pub fn string(self) -> Option<Cow<'a, str>> {
        let literal = self.syntax.head.as_ref().filter(|it| it.kind == Kind::Text);
        Some(literal?.value(self.source))
    }

    pub fn number(self) -> Option<f64> {
        self.name().replace('_', "").parse().ok()
    }

    pub fn time(self) -> Option<TimeSpec> {
        self.string().unwrap_or(self.name().into()).parse().ok()
    }

    pub fn read<T: DeserializeOwned>(self) -> Option<T> {
        from_ron("", self.ron()).ok()
    }

    /// How many fields, entries or items it has.
    pub fn count(self) -> usize {
        self.syntax.entries.len()
    }

    pub fn get(self, step: &Step) -> Option<Self> {
        self.child(&self.syntax.entries[self.position(step)?])
    }

    pub fn field(self, name: &str) -> Option<Self> {
        self.child(&self.syntax.entries[self.position_named(name)?])
    }

    pub fn item(self, index: usize) -> Option<Self> {
        self.get(&Step::Index(index))
    }

    pub fn at(self, path: &Path) -> Option<Self> {
        path.0.iter().try_fold(self, Self::get)
    }

    /// Where the key of an entry is written, with its quotes.
    pub fn key_span(self, key: &str) -> Option<Range<usize>> {
        Some(
            self.syntax.entries[self.position_named(key)?]
                .key
                .as_ref()?
                .span
                .clone(),
        )
    }

    /// The string in a field.
    pub fn string_in(self, field: &str) -> Option<Cow<'a, str>> {
        self.field(field)?.string()
    }

    /// The items of the list in a field, each with its index.
    pub fn items_in(self, field: &str) -> impl Iterator<Item = (usize, Self)> + use<'a> {
        let list = self.field(field);
        (0..list.map_or(0, Self::count)).filter_map(move |index| Some((index, list?.item(index)?)))
    }

    pub fn children(self) -> impl Iterator<Item = (Step, Self)> {
        let entries = self.syntax.entries.iter().enumerate();
        entries.filter_map(move |(index, it)| Some((self.step_to(index), self.child(it)?)))
    }

    /// The path to the innermost value that is written at an offset, or whose name is.
    pub fn path_at(self, offset: usize) -> Path {
        let (mut node, mut path) = (self, Path::ROOT);
        loop {
            let mut entries = node.syntax.entries.iter();
            let index = entries.position(|it| it.span().contains(&offset));
            let Some((index, child)) =
                index.and_then(|it| Some((it, node.child(&node.syntax.entries[it])?)))
            else {
                return path;
            };
            path.0.push(node.step_to(index));
            node = child;
        }
    }

    pub(super) fn position(self, step: &Step) -> Option<usize> {
        match step {
            Step::Field(name) | Step::Key(name) => self.position_named(name),
            &Step::Index(index) => (index < self.count()).then_some(index),
        }
    }

    fn position_named(self, name: &str) -> Option<usize> {
        let is_named = |it: &Entry| {
            it.key
                .as_ref()
                .is_some_and(|it| it.value(self.source) == name)
        };
        self.syntax.entries.iter().position(is_named)
    }

    fn step_to(self, index: usize) -> Step {
        match &self.syntax.entries[index].key {
            Some(key) if key.kind == Kind::Text => Step::Key(key.value(self.source).into()),
            Some(key) => Step::Field(key.value(self.source).into()),
            None => Step::Index(index),
        }
    }

    fn child(self, entry: &'a Entry) -> Option<Self> {
        let child = Self {
            source: self.source,
            syntax: &entry.value,
        };
        match child.name() {
            "Some" => child.item(0),
            "None" => None,
            _ => Some(child),
        }
    }
}
