//! Where the brackets and fields of valid RON text are.

use std::ops::Range;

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
        let is_named =
            |&at: &usize| (tokens(self.text, at).next()).is_some_and(|it| self.text[it] == *name);
        self.item(self.items.iter().position(is_named)?)
    }

    pub fn item(&self, index: usize) -> Option<Self> {
        Self::first(self.text, *self.items.get(index)?)
    }

    fn first(text: &'a str, from: usize) -> Option<Self> {
        let opens = |token: &Range<usize>| matches!(&text[token.clone()], "(" | "[" | "{");
        let mut tokens = tokens(text, from);
        let open = tokens.find(opens)?.start;
        let (mut items, mut depth, mut lacks_comma_after) = (Vec::new(), 0, None);
        for token in tokens {
            match (&text[token.clone()], depth) {
                (")" | "]" | "}", 0) => {
                    return Some(Self {
                        text,
                        open,
                        close: token.start,
                        items,
                        lacks_comma_after,
                    });
                }
                (",", 0) => {
                    lacks_comma_after = None;
                    continue;
                }
                (")" | "]" | "}", _) => depth -= 1,
                _ => depth += usize::from(opens(&token)),
            }
            if lacks_comma_after.replace(token.end - 1).is_none() {
                items.push(token.start);
            }
        }
        None
    }
}

/// Words, literals and punctuation, without blanks and comments.
fn tokens(text: &str, mut at: usize) -> impl Iterator<Item = Range<usize>> {
    std::iter::from_fn(move || {
        loop {
            let (start, rest) = (at, &text[at..]);
            let first = rest.chars().next()?;
            let (length, counts) = match rest.as_bytes() {
                [b'/', b'/', ..] => (rest.find('\n')?, false),
                [b'/', b'*', ..] => (block_comment(rest.as_bytes())?, false),
                [b'"' | b'\'', ..] => (literal(rest.as_bytes())?, true),
                [b'r', b'"' | b'#', ..] => (raw_string(rest).unwrap_or(1), true),
                _ if is_in_word(first) => (rest.find(|it| !is_in_word(it))?, true),
                _ => (first.len_utf8(), !first.is_whitespace()),
            };
            at += length;
            if counts {
                return Some(start..at);
            }
        }
    })
}

fn is_in_word(letter: char) -> bool {
    letter.is_alphanumeric() || letter == '_'
}

fn block_comment(bytes: &[u8]) -> Option<usize> {
    let (mut at, mut depth) = (2, 1);
    while depth > 0 {
        (at, depth) = match bytes.get(at..at + 2)? {
            b"/*" => (at + 2, depth + 1),
            b"*/" => (at + 2, depth - 1),
            _ => (at + 1, depth),
        };
    }
    Some(at)
}

fn literal(bytes: &[u8]) -> Option<usize> {
    let mut at = 1;
    while *bytes.get(at)? != bytes[0] {
        at += if bytes[at] == b'\\' { 2 } else { 1 };
    }
    Some(at + 1)
}

fn raw_string(text: &str) -> Option<usize> {
    let quoted = text[1..].trim_start_matches('#');
    let end = format!("\"{}", &text[1..text.len() - quoted.len()]);
    let inside = quoted.strip_prefix('"')?;
    Some(text.len() - inside.len() + inside.find(&end)? + end.len())
}
