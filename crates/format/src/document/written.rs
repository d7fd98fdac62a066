//! The text that a project was read from, for pointing at things that do not know their place.

use std::{
    collections::BTreeSet,
    fmt,
    sync::{Arc, OnceLock},
};

use super::{
    Diagnostic, Diagnostics, Position, Sourced,
    diagnostic::quoted,
    tokens::{Kind, Token, group_around, tokens},
};

/// A text file.
pub(super) struct Source {
    pub file: Arc<str>,
    pub text: String,
    line_starts: Vec<usize>,
    tokens: OnceLock<Vec<Token>>,
}

impl Source {
    /// Counting characters along a generated one-line file would take quadratic time.
    const LONGEST_COUNTED: usize = 4096;

    pub fn new(file: &str, text: String) -> Arc<Self> {
        let breaks = text.match_indices('\n').map(|(at, _)| at + 1);
        Arc::new(Self {
            file: file.into(),
            line_starts: std::iter::once(0).chain(breaks).collect(),
            text,
            tokens: OnceLock::new(),
        })
    }

    pub fn position(&self, offset: usize) -> Position {
        let offset = self.text.floor_char_boundary(offset);
        let line = self.line_starts.partition_point(|&start| start <= offset);
        let before = &self.text[self.line_starts[line - 1]..offset];
        let column = match before.len() {
            ..Self::LONGEST_COUNTED => before.chars().count(),
            bytes => bytes,
        };
        Position {
            file: self.file.clone(),
            line,
            column: column + 1,
        }
    }

    pub fn diagnostic(&self, offset: usize, message: impl Into<String>) -> Diagnostic {
        Diagnostic {
            position: Some(self.position(offset)),
            message: message.into(),
        }
    }

    pub fn offset(&self, position: &Position) -> Option<usize> {
        let line = (position.file == self.file).then(|| position.line.checked_sub(1))??;
        let start = *self.line_starts.get(line)?;
        let within = match position.column.saturating_sub(1) {
            letters @ ..Self::LONGEST_COUNTED => self.text[start..].char_indices().nth(letters)?.0,
            bytes => bytes,
        };
        Some(self.text.floor_char_boundary(start + within))
    }

    /// The last of `words`, which stand in that order within the brackets around `near`.
    fn find(&self, near: Option<&Position>, words: &[&str]) -> Option<usize> {
        let all = self.tokens.get_or_init(|| tokens(&self.text).collect());
        let group = match near {
            Some(near) => {
                let offset = self.offset(near)?;
                &all[group_around(all, all.partition_point(|it| it.span.end <= offset))?]
            }
            None => all,
        };
        let named: Vec<_> = (group.iter())
            .filter(|it| matches!(it.kind, Kind::Word | Kind::Text))
            .collect();
        let is = |token: &Token, word: &str| token.value(&self.text) == word;
        let side_by_side = (named.windows(words.len().max(1)))
            .find(|row| row.iter().zip(words).all(|(token, word)| is(token, word)));
        let mut rest = named.iter();
        let apart = (words.iter()).map_while(|word| rest.find(|token| is(token, word)));
        let found = side_by_side.map_or_else(|| apart.last(), <[_]>::last)?;
        Some(found.inside(&self.text))
    }
}

/// How a project was written. It is empty for one that was not read from a file.
#[derive(Clone, Default)]
pub struct Written {
    pub(super) source: Option<Arc<Source>>,
    /// Those that the reader went past.
    pub(super) errors: Diagnostics,
    /// The names and strings in what the reader had to leave out.
    pub(super) lost: BTreeSet<String>,
}

impl Written {
    /// Adds the reader's errors, and takes out those that may only follow from them.
    pub fn add_to(&self, errors: &mut Diagnostics) {
        errors.retain(|it| !quoted(&it.message).any(|name| self.lost.contains(name)));
        errors.append(self.errors.clone());
    }

    /// Whether a string stands in the file itself.
    pub fn holds(&self, string: &Sourced) -> bool {
        (self.source.as_ref().zip(string.position.as_ref()))
            .and_then(|(source, position)| source.text.get(source.offset(position)?..))
            .and_then(|rest| rest.strip_prefix(&**string))
            .is_some_and(|rest| rest.starts_with('"'))
    }

    /// An error at the last of some `words`, which stand in the same brackets as `near`, or
    /// anywhere in the file without it.
    pub fn diagnostic(
        &self,
        near: Option<&Sourced>,
        words: &[&str],
        message: impl Into<String>,
    ) -> Diagnostic {
        Diagnostic {
            position: self.position_of(near, words),
            message: message.into(),
        }
    }

    /// A string that stands in the same brackets as `near`, with its position.
    pub fn string(&self, near: Option<&Sourced>, text: &str) -> Sourced {
        Sourced {
            text: text.into(),
            position: self.position_of(near, &[text]),
        }
    }

    fn position_of(&self, near: Option<&Sourced>, words: &[&str]) -> Option<Position> {
        // What a host has overridden is not in the file.
        let near = match near {
            Some(near) => Some(near.position.as_ref()?),
            None => None,
        };
        let source = self.source.as_ref();
        let found = source.and_then(|it| Some(it.position(it.find(near, words)?)));
        found.or_else(|| near.cloned())
    }

    /// Moves an error within a string past the backslashes that the file has and the string lacks.
    pub fn within(&self, string: &Sourced, mut diagnostic: Diagnostic) -> Diagnostic {
        let exact = diagnostic.position.as_ref();
        diagnostic.position =
            (exact.and_then(|it| self.past_escapes(string, it))).or(diagnostic.position);
        diagnostic
    }

    fn past_escapes(&self, string: &Sourced, position: &Position) -> Option<Position> {
        let (source, start) = (self.source.as_ref()?, string.position.as_ref()?);
        let mut offset = source.offset(start)?;
        let is_raw = source.text[..offset]
            .strip_suffix('"')?
            .ends_with(['r', '#']);
        if is_raw || position.file != start.file {
            return None;
        }
        let (mut line, mut column) = (start.line, start.column);
        for letter in string.chars() {
            if (line, column) >= (position.line, position.column) {
                break;
            }
            (line, column) = match letter {
                '\n' => (line + 1, 1),
                _ => (line, column + 1),
            };
            let rest = source.text.get(offset..)?;
            offset += match rest.as_bytes() {
                [b'\\', b'u', b'{', ..] => rest.find('}')? + 1,
                [b'\\', b'x', ..] => 4,
                [b'\\', ..] => 2,
                _ => letter.len_utf8(),
            };
        }
        Some(source.position(offset))
    }
}

impl fmt::Debug for Written {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (f.debug_struct("Written").field("errors", &self.errors)).finish_non_exhaustive()
    }
}
