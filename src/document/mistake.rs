use std::fmt;

use super::{Position, Sourced};

const SUGGESTION: &str = "; did you mean ";

/// Something wrong in what an author wrote.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, thiserror::Error)]
pub(crate) struct Mistake {
    pub position: Option<Position>,
    pub message: String,
}

impl Mistake {
    /// A mistake that has no line to point at; its message names the file.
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
    #[cfg(feature = "cli")]
    pub fn suggestion(&self) -> Option<&str> {
        quoted(self.message.rsplit_once(SUGGESTION)?.1).next()
    }
}

impl fmt::Display for Mistake {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.position {
            Some(position) => write!(f, "{position}: {}", self.message),
            None => f.write_str(&self.message),
        }
    }
}

/// All that is wrong with a file, one mistake a line.
#[derive(Clone, Debug, Default, thiserror::Error)]
pub(crate) struct Mistakes(Vec<Mistake>);

impl Mistakes {
    pub fn push(&mut self, mistake: Mistake) {
        self.0.push(mistake);
    }

    /// The value, or nothing and a note of the mistake.
    pub fn note<T>(&mut self, result: Result<T, Mistake>) -> Option<T> {
        result.map_err(|mistake| self.push(mistake)).ok()
    }

    pub fn append(&mut self, mut others: Self) {
        self.0.append(&mut others.0);
    }

    pub fn retain(&mut self, keep: impl FnMut(&Mistake) -> bool) {
        self.0.retain(keep);
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    #[cfg(feature = "cli")]
    pub fn iter(&self) -> impl Iterator<Item = &Mistake> {
        self.0.iter()
    }

    /// Says of those without a position that they are in `file`.
    pub fn attribute_to(&mut self, file: &str) {
        for mistake in self.0.iter_mut().filter(|it| it.position.is_none()) {
            mistake.message = format!("{file}: {}", mistake.message);
        }
    }

    /// In the order of their files and lines, and each only once.
    pub fn sorted(mut self) -> Self {
        self.0.sort();
        self.0.dedup();
        self
    }
}

impl From<Mistake> for Mistakes {
    fn from(mistake: Mistake) -> Self {
        Self(vec![mistake])
    }
}

impl fmt::Display for Mistakes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const MOST_LISTED: usize = 50;

        let mut lines: Vec<_> = self
            .0
            .iter()
            .take(MOST_LISTED)
            .map(Mistake::to_string)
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
pub(crate) fn did_you_mean(name: &str, known: impl IntoIterator<Item: AsRef<str>>) -> String {
    nearest(name, known).map_or(String::new(), |other| format!("{SUGGESTION}`{other}`?"))
}

/// The names in backticks that a message is about.
pub(crate) fn quoted(message: &str) -> impl Iterator<Item = &str> {
    let statement = message.split(SUGGESTION).next().unwrap_or_default();
    statement.split('`').skip(1).step_by(2)
}

/// Says that no thing of a `kind` has this `name`.
pub(crate) fn unknown(
    kind: &str,
    name: &str,
    known: impl IntoIterator<Item: AsRef<str>>,
) -> String {
    format!("there is no {kind} `{name}`{}", did_you_mean(name, known))
}

/// A library's message, made to follow a colon.
pub(crate) fn lowercase_start(message: &str) -> String {
    let mut letters = message.chars();
    letters
        .next()
        .into_iter()
        .flat_map(char::to_lowercase)
        .chain(letters)
        .collect()
}
