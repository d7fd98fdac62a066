use std::fmt;

use super::{Position, Sourced};

const SUGGESTION: &str = "; did you mean ";

/// Something wrong in what an author wrote.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, thiserror::Error)]
pub struct Diagnostic {
    pub position: Option<Position>,
    pub message: String,
}

impl Diagnostic {
    /// An error that has no line to point at; its message names the file.
    pub fn new(message: impl Into<String>) -> Self {
        Self {
            position: None,
            message: message.into(),
        }
    }

    pub fn at(source: &Sourced, message: impl Into<String>) -> Self {
        Self {
            position: source.position.clone(),
            message: message.into(),
        }
    }

    /// The name that the message says was probably meant.
    pub fn suggestion(&self) -> Option<&str> {
        quoted(self.message.rsplit_once(SUGGESTION)?.1).next()
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.position {
            Some(position) => write!(f, "{position}: {}", self.message),
            None => f.write_str(&self.message),
        }
    }
}

/// All that is wrong with a file, one error a line.
#[derive(Clone, Debug, Default, thiserror::Error)]
pub struct Diagnostics(Vec<Diagnostic>);

impl Diagnostics {
    pub fn push(&mut self, diagnostic: Diagnostic) {
        self.0.push(diagnostic);
    }

    /// The value, or nothing and a note of the error.
    pub fn note<T>(&mut self, result: Result<T, Diagnostic>) -> Option<T> {
        result.map_err(|diagnostic| self.push(diagnostic)).ok()
    }

    pub fn append(&mut self, mut others: Self) {
        self.0.append(&mut others.0);
    }

    pub(super) fn retain(&mut self, keep: impl FnMut(&Diagnostic) -> bool) {
        self.0.retain(keep);
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn iter(&self) -> impl Iterator<Item = &Diagnostic> {
        self.0.iter()
    }

    /// Says of those without a position that they are in `file`.
    pub fn attribute_to(&mut self, file: &str) {
        for diagnostic in self.0.iter_mut().filter(|it| it.position.is_none()) {
            diagnostic.message = format!("{file}: {}", diagnostic.message);
        }
    }

    /// In the order of their files and lines, and each only once.
    pub fn sorted(mut self) -> Self {
        self.0.sort();
        self.0.dedup();
        self
    }
}

impl From<Diagnostic> for Diagnostics {
    fn from(diagnostic: Diagnostic) -> Self {
        Self(vec![diagnostic])
    }
}

impl fmt::Display for Diagnostics {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const MOST_LISTED: usize = 50;

        let mut lines: Vec<_> = self
            .0
            .iter()
            .take(MOST_LISTED)
            .map(Diagnostic::to_string)
            .collect();
        if self.0.len() > MOST_LISTED {
            lines.push(format!("and {} more", self.0.len() - MOST_LISTED));
        }
        f.write_str(&lines.join("\n"))
    }
}

/// The one of the `known` names that was probably meant.
pub(super) fn nearest(name: &str, known: impl IntoIterator<Item: AsRef<str>>) -> Option<String> {
    let name: String = name.to_lowercase().chars().take(64).collect();
    let (distance, other) = (known.into_iter())
        .map(|other| {
            let distance = strsim::damerau_levenshtein(&name, &other.as_ref().to_lowercase());
            (distance, other.as_ref().to_owned())
        })
        .min()?;
    (distance <= (name.len() / 3).max(2)).then_some(other)
}

/// `"; did you mean `x`?"` if one of the `known` names is near, and otherwise nothing.
pub fn did_you_mean(name: &str, known: impl IntoIterator<Item: AsRef<str>>) -> String {
    nearest(name, known).map_or(String::new(), |other| format!("{SUGGESTION}`{other}`?"))
}

/// The names in backticks that a message is about.
pub fn quoted(message: &str) -> impl Iterator<Item = &str> {
    let statement = message.split(SUGGESTION).next().unwrap_or_default();
    statement.split('`').skip(1).step_by(2)
}

/// Says that no thing of a `kind` has this `name`.
pub fn unknown(kind: &str, name: &str, known: impl IntoIterator<Item: AsRef<str>>) -> String {
    format!("there is no {kind} `{name}`{}", did_you_mean(name, known))
}

/// A library's message, made to follow a colon.
pub fn lowercase_start(message: &str) -> String {
    let mut letters = message.chars();
    letters
        .next()
        .into_iter()
        .flat_map(char::to_lowercase)
        .chain(letters)
        .collect()
}
