use crate::document::{Diagnostic, Location, Position, lowercase_start};

/// What is wrong with a track file.
pub(super) enum ImportError {
    Whole(String),
    At {
        line: usize,
        column: usize,
        message: String,
    },
    /// It names its file already.
    Placed(Diagnostic),
}

impl ImportError {
    pub fn at_offset(text: &str, offset: usize, message: impl Into<String>) -> Self {
        let before = &text[..text.floor_char_boundary(offset)];
        let line = before.rsplit('\n').next().unwrap_or_default();
        Self::At {
            line: before.matches('\n').count() + 1,
            column: line.chars().count() + 1,
            message: message.into(),
        }
    }

    pub fn in_file(self, file: &Location) -> Diagnostic {
        match self {
            Self::Whole(message) => Diagnostic::new(format!("{file}: {message}")),
            Self::At {
                line,
                column,
                message,
            } => {
                let mut diagnostic = Diagnostic::new(message);
                let file = file.to_string().into();
                diagnostic.position = Some(Position { file, line, column });
                diagnostic
            }
            Self::Placed(diagnostic) => diagnostic,
        }
    }
}

impl From<String> for ImportError {
    fn from(message: String) -> Self {
        Self::Whole(message)
    }
}

impl From<&str> for ImportError {
    fn from(message: &str) -> Self {
        Self::Whole(message.into())
    }
}

impl From<Diagnostic> for ImportError {
    fn from(diagnostic: Diagnostic) -> Self {
        Self::Placed(diagnostic)
    }
}

impl From<serde_json::Error> for ImportError {
    fn from(error: serde_json::Error) -> Self {
        let text = lowercase_start(&error.to_string());
        let message = match text.rsplit_once(" at line ") {
            _ if error.is_eof() => "the file ends too early".into(),
            Some(("expected value", _)) => "expected a value; JSON has no NaN or Infinity".into(),
            Some((message, _)) => message.into(),
            None => return Self::Whole(text),
        };
        Self::At {
            line: error.line(),
            column: error.column().max(1),
            message,
        }
    }
}
