//! A RON file that is being edited.

use super::{
    INDENT,
    bytes::Lines,
    history::History,
    notation::quoted,
    path::{Path, Step},
    splice::{self, Splice},
    syntax::{Node, Syntax},
};
use crate::document::{decode_text, encoding::TextEncoding};

/// One plain change. Values are RON, whose further lines are indented by four spaces a level.
#[derive(Clone, Debug, PartialEq)]
pub enum Edit {
    /// Replaces a value, or adds it and whatever is missing on the way to it.
    Set(Path, String),
    /// Adds an item to a list, at the index that the path ends in. The list is made if need be.
    Insert(Path, String),
    /// Takes out a field, an entry or an item, if it is there.
    Remove(Path),
    /// Changes the text directly, in places that do not overlap.
    Splice(Vec<Splice>),
}

/// Why an edit was not made.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum EditError {
    #[error("the text has a syntax error, which must be corrected first")]
    Syntax,
    #[error("there is no place for a value at {0}")]
    NoPlace(Path),
    #[error("{0}")]
    Refused(String),
}

/// A file's bytes, the text and the values that they hold, and the history of their changes.
///
/// ```
/// # use kinomat_format::document::edit::{Document, Edit, Path};
/// let mut document = Document::new(b"(version: 1) // Mine.\r\n".to_vec());
/// document.apply(&[Edit::Set(Path::ROOT.field("seed"), "7".into())])?;
/// assert_eq!(document.bytes(), b"(version: 1, seed: 7) // Mine.\r\n");
/// # Ok::<(), kinomat_format::document::edit::EditError>(())
/// ```
pub struct Document {
    bytes: Vec<u8>,
    encoding: TextEncoding,
    text: String,
    /// `None` while the text has a syntax error.
    syntax: Option<Syntax>,
    history: History,
    revision: u64,
}

impl Document {
    pub fn new(bytes: Vec<u8>) -> Self {
        let text = decode_text(&bytes);
        Self {
            encoding: TextEncoding::of(&bytes),
            syntax: Syntax::parse(&text),
            bytes,
            text,
            history: History::default(),
            revision: 0,
        }
    }

    /// What is saved.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// With `\n` for each line end.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Goes up with every change, and with every undo.
    pub fn revision(&self) -> u64 {
        self.revision
    }

    /// The file's one value, unless it has a syntax error.
    pub fn root(&self) -> Option<Node<'_>> {
        Some(Node {
            source: &self.text,
            syntax: self.syntax.as_ref()?,
        })
    }

    pub fn get(&self, path: &Path) -> Option<Node<'_>> {
        self.root()?.at(path)
    }

    /// The path that an item would have at the end of a list.
    pub fn end_of(&self, list: &Path) -> Path {
        list.index(self.get(list).map_or(0, Node::count))
    }

    /// A value as an [`Edit`] takes it, with its comments.
    pub fn copy(&self, path: &Path) -> Option<String> {
        self.get(path).map(splice::outdented)
    }

    /// Makes all the edits in turn, or none. One undo takes them all back.
    pub fn apply(&mut self, edits: &[Edit]) -> Result<(), EditError> {
        self.apply_as_step(edits, false)
    }

    /// Like [`apply`](Self::apply), but as a part of the last change, as typing and dragging are.
    pub fn amend(&mut self, edits: &[Edit]) -> Result<(), EditError> {
        self.apply_as_step(edits, true)
    }

    /// Takes other contents, as a change that can be undone.
    pub fn replace(&mut self, bytes: Vec<u8>) {
        if bytes != self.bytes {
            let before = std::mem::replace(&mut self.bytes, bytes);
            self.history.record(before, &self.bytes, false);
            self.decode();
        }
    }

    pub fn can_undo(&self) -> bool {
        self.history.can_undo()
    }

    pub fn can_redo(&self) -> bool {
        self.history.can_redo()
    }

    pub fn undo(&mut self) {
        self.history.undo(&mut self.bytes);
        self.decode();
    }

    pub fn redo(&mut self) {
        self.history.redo(&mut self.bytes);
        self.decode();
    }

    fn apply_as_step(&mut self, edits: &[Edit], continues: bool) -> Result<(), EditError> {
        let before = self.bytes.clone();
        let outcome = edits.iter().try_for_each(|edit| self.make(edit));
        if outcome.is_err() {
            self.bytes = before;
            self.decode();
        } else if self.bytes != before {
            self.history.record(before, &self.bytes, continues);
        }
        outcome
    }

    fn decode(&mut self) {
        (self.encoding, self.text) = (TextEncoding::of(&self.bytes), decode_text(&self.bytes));
        self.syntax = Syntax::parse(&self.text);
        self.revision += 1;
    }

    fn make(&mut self, edit: &Edit) -> Result<(), EditError> {
        let root = self.root().ok_or(EditError::Syntax);
        let mut splices = match edit {
            Edit::Set(path, ron) => put(root?, path, &self.escaped(ron), false)?,
            Edit::Insert(path, ron) => put(root?, path, &self.escaped(ron), true)?,
            Edit::Remove(path) => remove(root?, path),
            Edit::Splice(splices) => splices.clone(),
        };
        splices.sort_by_key(|it| it.range.start);
        if splices
            .iter()
            .any(|it| self.text.get(it.range.clone()).is_none())
        {
            return Err(EditError::Refused("the text has changed meanwhile".into()));
        }
        splices.retain(|it| self.text[it.range.clone()] != it.text);
        let Some((first, last)) = splices.first().zip(splices.last()) else {
            return Ok(());
        };
        let mut text = self.text.clone();
        for Splice { range, text: new } in splices.iter().rev() {
            text.replace_range(range.clone(), new);
        }
        // A code page is only guessed from the text, so an edit can make it unreadable. UTF-8 then
        // takes its place, and no letter is lost.
        let bytes = match self.bytes == self.text.as_bytes() {
            true => Some(text.clone().into()),
            false => Lines::of(&self.bytes, self.encoding)
                .spliced(&self.text, &splices)
                .filter(|it| decode_text(it) == text),
        };
        self.bytes = bytes.unwrap_or_else(|| {
            let has_returns = self.encoding.decode(&self.bytes).contains("\r\n");
            text.replace('\n', if has_returns { "\r\n" } else { "\n" })
                .into()
        });
        self.encoding = TextEncoding::of(&self.bytes);
        let (changed, growth) = (
            first.range.start..last.range.end,
            text.len() as isize - self.text.len() as isize,
        );
        if self
            .syntax
            .as_mut()
            .and_then(|it| it.update(&text, &changed, growth))
            .is_none()
        {
            self.syntax = Syntax::parse(&text);
        }
        (self.text, self.revision) = (text, self.revision + 1);
        match (edit, &self.syntax) {
            (Edit::Set(..) | Edit::Insert(..), None) => Err(EditError::Syntax),
            _ => Ok(()),
        }
    }

    /// Spells the letters that the file's encoding lacks as escapes, where a string allows that.
    fn escaped(&self, ron: &str) -> String {
        if ron.contains("r#\"") || self.encoding.encode(ron).is_some() {
            return ron.into();
        }
        let spell = |letter: char| match self.encoding.encode(letter.encode_utf8(&mut [0; 4])) {
            Some(_) => letter.to_string(),
            None => letter.escape_unicode().to_string(),
        };
        ron.chars().map(spell).collect()
    }
}

fn put(root: Node, path: &Path, ron: &str, is_new_item: bool) -> Result<Vec<Splice>, EditError> {
    let no_place = || EditError::NoPlace(path.clone());
    let mut node = root;
    for (depth, step) in path.0.iter().enumerate() {
        let rest = &path.0[depth + 1..];
        let is_inserted = is_new_item && rest.is_empty();
        if let Some(child) = node.get(step).filter(|_| !is_inserted) {
            node = child;
            continue;
        }
        let value = nested(rest, ron).ok_or_else(no_place)?;
        if let Some(index) = node.position(step).filter(|_| !is_inserted) {
            // It is written as `None`.
            let span = node.syntax.entries[index].value.span.clone();
            return Ok(vec![Splice::new(span, value)]);
        }
        let index = match (step, node.bracket()) {
            (&Step::Index(index), Some('(' | '[')) if index <= node.count() => index,
            (Step::Field(_), Some('(')) => place_for_field(node, &value),
            (Step::Key(_), Some('{')) => node.count(),
            _ => return Err(no_place()),
        };
        return Ok(splice::insert(node, index, &entry(step, &value)));
    }
    Ok(vec![splice::replace(node, ron)])
}

/// A short field goes before those that take several lines, where it would be hard to see.
fn place_for_field(within: Node, value: &str) -> usize {
    let mut entries = within.syntax.entries.iter();
    let long = entries.position(|it| within.source[it.span()].contains('\n'));
    long.filter(|&it| it > 0 && !value.contains('\n'))
        .unwrap_or(within.count())
}

fn entry(step: &Step, value: &str) -> String {
    match step {
        Step::Field(name) => format!("{name}: {value}"),
        Step::Key(key) => format!("{}: {value}", quoted(key)),
        Step::Index(_) => value.into(),
    }
}

/// A value in the brackets that `steps` lead through.
fn nested(steps: &[Step], ron: &str) -> Option<String> {
    steps.iter().rev().try_fold(ron.to_owned(), |value, step| {
        Some(match step {
            Step::Field(_) => format!("({})", entry(step, &value)),
            Step::Key(_) => format!("{{{}}}", entry(step, &value)),
            Step::Index(0) if value.starts_with('(') => {
                format!("[\n{INDENT}{},\n]", splice::indented_once(&value))
            }
            Step::Index(0) => format!("[{value}]"),
            Step::Index(_) => return None,
        })
    })
}

fn remove(root: Node, path: &Path) -> Vec<Splice> {
    let place = path.0.last().zip(path.parent().and_then(|it| root.at(&it)));
    let place = place.and_then(|(step, within)| Some((within, within.position(step)?)));
    place.map_or(Vec::new(), |(within, index)| splice::remove(within, index))
}
