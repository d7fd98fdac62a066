use crate::document::{Location, Mistake, Position, lowercase_start};

/// What is wrong with a track file.
pub(super) enum Fault {
    Whole(String),
    At {
        line: usize,
        column: usize,
        message: String,
    },
    /// It names its file already.
    Placed(Mistake),
}

impl Fault {
    pub fn at_offset(text: &str, offset: usize, message: impl Into<String>) -> Self {
        let before = &text[..text.floor_char_boundary(offset)];
        let line = before.rsplit('\n').next().unwrap_or_default();
        Self::At {
            line: before.matches('\n').count() + 1,
            column: line.chars().count() + 1,
            message: message.into(),
        }
    }

    pub fn in_file(self, file: &Location) -> Mistake {
        match self {
            Self::Whole(message) => Mistake::new(format!("{file}: {message}")),
            Self::At {
                line,
                column,
                message,
            } => {
                let mut mistake = Mistake::new(message);
                let file = file.to_string().into();
                mistake.position = Some(Position { file, line, column });
                mistake
            }
            Self::Placed(mistake) => mistake,
        }
    }
}

impl From<String> for Fault {
    fn from(message: String) -> Self {
        Self::Whole(message)
    }
}

impl From<&str> for Fault {
    fn from(message: &str) -> Self {
        Self::Whole(message.into())
    }
}

impl From<Mistake> for Fault {
    fn from(mistake: Mistake) -> Self {
        Self::Placed(mistake)
    }
}

impl From<serde_json::Error> for Fault {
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
