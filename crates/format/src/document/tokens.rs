//! The words and brackets of RON text, which need not be sound.

use std::{borrow::Cow, ops::Range};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Open,
    Close,
    Comma,
    Colon,
    /// A string, with its quotes.
    Text,
    /// A name, a number, or anything else.
    Word,
}

#[derive(Clone, Debug)]
pub struct Token {
    pub kind: Kind,
    pub span: Range<usize>,
}

impl Token {
    /// A word as it stands, or what a string holds.
    pub fn value<'a>(&self, text: &'a str) -> Cow<'a, str> {
        let written = &text[self.span.clone()];
        match self.kind {
            Kind::Text if written.starts_with('"') && !written.contains('\\') => {
                written.trim_matches('"').into()
            }
            Kind::Text => ron::from_str::<String>(written).unwrap_or_default().into(),
            _ => written.into(),
        }
    }

    /// The offset of its first character; of a string, just inside its quote.
    pub fn inside(&self, text: &str) -> usize {
        let quote = text[self.span.clone()].find('"');
        self.span.start + quote.map_or(0, |quote| quote + 1)
    }
}

/// Leaves out blanks and comments. A string or comment that is not closed runs to the end.
pub fn tokens(text: &str) -> impl Iterator<Item = Token> {
    let mut at = 0;
    std::iter::from_fn(move || {
        while at < text.len() {
            let (kind, length) = first_token(&text[at..]);
            let span = at..at + length;
            at = span.end;
            if let Some(kind) = kind {
                return Some(Token { kind, span });
            }
        }
        None
    })
}

fn first_token(text: &str) -> (Option<Kind>, usize) {
    let bytes = text.as_bytes();
    let past = |from: usize, end: &str| {
        (text[from..].find(end)).map_or(text.len(), |at| from + at + end.len())
    };
    match bytes {
        [b' ' | b'\t' | b'\n' | b'\r', ..] => (None, 1),
        [b'(' | b'[' | b'{', ..] => (Some(Kind::Open), 1),
        [b')' | b']' | b'}', ..] => (Some(Kind::Close), 1),
        [b',', ..] => (Some(Kind::Comma), 1),
        [b':', ..] => (Some(Kind::Colon), 1),
        [b'/', b'/', ..] => (None, past(2, "\n")),
        [b'/', b'*', ..] => (None, comment_length(bytes)),
        [b'"', ..] => {
            let mut at = 1;
            while at < bytes.len() && bytes[at] != b'"' {
                at += if bytes[at] == b'\\' { 2 } else { 1 };
            }
            (Some(Kind::Text), (at + 1).min(text.len()))
        }
        [b'r', b'"' | b'#', ..] if text[1..].trim_start_matches('#').starts_with('"') => {
            let quote = past(1, "\"");
            let end = format!("\"{}", &text[1..quote - 1]);
            (Some(Kind::Text), past(quote, &end))
        }
        _ => {
            let ends_word = |byte: &u8| b" \t\n\r()[]{},:\"/".contains(byte);
            let rest = bytes[1..].iter().position(ends_word);
            (Some(Kind::Word), rest.map_or(text.len(), |rest| rest + 1))
        }
    }
}

/// Block comments nest.
fn comment_length(bytes: &[u8]) -> usize {
    let (mut at, mut depth) = (2, 1);
    while at < bytes.len() && depth > 0 {
        (at, depth) = match bytes[at..] {
            [b'/', b'*', ..] => (at + 2, depth + 1),
            [b'*', b'/', ..] => (at + 2, depth - 1),
            _ => (at + 1, depth),
        };
    }
    at
}

/// The index of the bracket that a token stands in. A closing one stands in its partner.
pub(super) fn opening(tokens: &[Token], index: usize) -> Option<usize> {
    first_outside(tokens, (0..index).rev(), Kind::Close, &[Kind::Open])
}

/// The tokens between the commas or brackets on either side of one. A comma or a closing bracket
/// counts with the entry before it.
pub(super) fn entry_around(tokens: &[Token], index: usize) -> Option<Range<usize>> {
    let (before, after) = ((0..index).rev(), index..tokens.len());
    let start = first_outside(tokens, before, Kind::Close, &[Kind::Open, Kind::Comma])?;
    let end = first_outside(tokens, after, Kind::Open, &[Kind::Close, Kind::Comma])?;
    Some(start + 1..end)
}

/// The tokens between the brackets that one stands in.
pub(super) fn group_around(tokens: &[Token], index: usize) -> Option<Range<usize>> {
    let end = first_outside(tokens, index..tokens.len(), Kind::Open, &[Kind::Close])?;
    Some(opening(tokens, index)? + 1..end)
}

/// The first token on a walk that is `wanted`, and not within brackets that the walk has entered.
fn first_outside(
    tokens: &[Token],
    mut walk: impl Iterator<Item = usize>,
    entering: Kind,
    wanted: &[Kind],
) -> Option<usize> {
    let mut depth = 0_usize;
    walk.find(|&index| {
        let kind = tokens[index].kind;
        let is_found = depth == 0 && wanted.contains(&kind);
        match kind {
            _ if kind == entering => depth += 1,
            Kind::Open | Kind::Close => depth = depth.saturating_sub(1),
            _ => {}
        }
        is_found
    })
}
