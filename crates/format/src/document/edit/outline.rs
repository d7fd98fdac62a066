//! Where the brackets and fields of valid RON text are.

use crate::document::tokens::{Kind, tokens};

/// A pair of brackets. Positions are byte offsets in the text.
pub(super) struct Brackets<'a> {
    text: &'a str,
    pub open: usize,
    pub close: usize,
    /// Where each field or element begins.
    pub items: Vec<usize>,
    /// The last byte of the last item, if no comma follows it.
    pub lacks_comma_after: Option<usize>,
}

impl<'a> Brackets<'a> {
    /// Those of the file's one value, which follows any `#![enable(..)]`.
    pub fn root(text: &'a str) -> Option<Self> {
        let mut from = 0;
        loop {
            let brackets = Self::first(text, from)?;
            if text[brackets.open..].starts_with('(') {
                return Some(brackets);
            }
            from = brackets.close + 1;
        }
    }

    pub fn field(&self, name: &str) -> Option<Self> {
        let is_named = |&at: &usize| {
            let rest = &self.text[at..];
            tokens(rest).next().is_some_and(|it| rest[it.span] == *name)
        };
        self.item(self.items.iter().position(is_named)?)
    }

    pub fn item(&self, index: usize) -> Option<Self> {
        Self::first(self.text, *self.items.get(index)?)
    }

    fn first(text: &'a str, from: usize) -> Option<Self> {
        let mut tokens = tokens(&text[from..]);
        let open = from + tokens.find(|it| it.kind == Kind::Open)?.span.start;
        let (mut items, mut depth, mut lacks_comma_after) = (Vec::new(), 0, None);
        for token in tokens {
            let (start, end) = (from + token.span.start, from + token.span.end);
            match (token.kind, depth) {
                (Kind::Close, 0) => {
                    return Some(Self {
                        text,
                        open,
                        close: start,
                        items,
                        lacks_comma_after,
                    });
                }
                (Kind::Comma, 0) => {
                    lacks_comma_after = None;
                    continue;
                }
                (Kind::Open, _) => depth += 1,
                (Kind::Close, _) => depth -= 1,
                _ => {}
            }
            if lacks_comma_after.replace(end - 1).is_none() {
                items.push(start);
            }
        }
        None
    }
}
