//! Strings that remember where they were written, so that errors can point at them.

use std::{cell::RefCell, fmt, ops::Deref, sync::Arc};

use ron::value::RawValue;
use serde::{
    Deserialize, Deserializer, Serialize, Serializer,
    de::{DeserializeOwned, Error},
};

use super::written::Source;

/// A place in a text file, counted from 1.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Position {
    pub file: Arc<str>,
    pub line: usize,
    pub column: usize,
}

impl fmt::Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}", self.file, self.line, self.column)
    }
}

/// A string, and the position of its first character if it was read from a file.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Sourced {
    pub text: String,
    pub position: Option<Position>,
}

impl Sourced {
    /// The part of the text at a byte range, with its own position.
    pub fn slice(&self, range: std::ops::Range<usize>) -> Self {
        let before = &self.text[..range.start];
        let last_line = before.rsplit('\n').next().unwrap_or_default();
        Self {
            text: self.text[range].into(),
            position: self.position_of(
                before.matches('\n').count() + 1,
                last_line.chars().count() + 1,
            ),
        }
    }

    /// Where a line and column of the text lie in the file.
    pub fn position_of(&self, line: usize, column: usize) -> Option<Position> {
        let start = self.position.as_ref()?;
        let indent = if line <= 1 { start.column - 1 } else { 0 };
        Some(Position {
            file: start.file.clone(),
            line: start.line + line.saturating_sub(1),
            column: indent + column.max(1),
        })
    }
}

/// Source code in rhai, as [`Action::Script`](crate::document::Action::Script) and
/// [`Action::If`](crate::document::Action::If) take it: `"vars.score += 1".into()`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Code(#[doc(hidden)] pub Sourced);

impl<T: Into<String>> From<T> for Code {
    fn from(source: T) -> Self {
        Self(Sourced::from(source.into()))
    }
}

impl<T: Into<String>> From<T> for Sourced {
    fn from(text: T) -> Self {
        Self {
            text: text.into(),
            position: None,
        }
    }
}

impl Deref for Sourced {
    type Target = str;

    fn deref(&self) -> &str {
        &self.text
    }
}

impl fmt::Display for Sourced {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

/// A change that was made to a copy of a file, to read past an error.
#[derive(Clone, Copy)]
pub(super) struct Shift {
    pub at: usize,
    pub removed: usize,
    pub added: usize,
}

/// Where an offset in the copy lies in the file.
pub(super) fn unshifted(shifts: &[Shift], offset: usize) -> usize {
    (shifts.iter().rev()).fold(offset, |offset, shift| {
        match offset.checked_sub(shift.at + shift.added) {
            Some(past) => shift.at + shift.removed + past,
            None => offset.min(shift.at),
        }
    })
}

/// The RON text that this thread is parsing. serde offers no other way to hand it down.
struct Reading {
    source: Arc<Source>,
    /// Of the copy that is being parsed.
    address: usize,
    shifts: Vec<Shift>,
}

thread_local! {
    static READING: RefCell<Option<Reading>> = const { RefCell::new(None) };
}

/// Runs `parse`, which reads `text`; every [`Sourced`] gets its position in the `source`.
pub(super) fn with_positions<T>(
    source: &Arc<Source>,
    text: &str,
    shifts: &[Shift],
    parse: impl FnOnce() -> T,
) -> T {
    READING.set(Some(Reading {
        source: source.clone(),
        address: text.as_ptr().addr(),
        shifts: shifts.into(),
    }));
    let parsed = parse();
    READING.set(None);
    parsed
}

impl Reading {
    /// The position of `literal`, a slice of the text; of a string, just inside its quote.
    fn inside(&self, literal: &str) -> Option<Position> {
        let start = literal.as_ptr().addr().checked_sub(self.address)?;
        let offset = start + literal.find('"').map_or(0, |quote| quote + 1);
        Some(self.source.position(unshifted(&self.shifts, offset)))
    }
}

/// Reads a string or a number, and its position if it comes from a file.
pub(super) fn positioned<'de, D: Deserializer<'de>, T: DeserializeOwned>(
    deserializer: D,
) -> Result<(T, Option<Position>), D::Error> {
    if READING.with_borrow(Option::is_none) {
        return Ok((T::deserialize(deserializer)?, None));
    }
    let literal = <&RawValue>::deserialize(deserializer)?.trim().get_ron();
    let value = ron::from_str(literal).map_err(|error| match error.code {
        ron::Error::ExpectedString => D::Error::custom("expected text in quotes"),
        other => D::Error::custom(other),
    })?;
    Ok((
        value,
        READING.with_borrow(|reading| reading.as_ref()?.inside(literal)),
    ))
}

impl<'de> Deserialize<'de> for Sourced {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        positioned(deserializer).map(|(text, position)| Self { text, position })
    }
}

impl AsRef<str> for Sourced {
    fn as_ref(&self) -> &str {
        &self.text
    }
}

impl Serialize for Sourced {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&self.text)
    }
}
